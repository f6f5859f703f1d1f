"""Mediation: how much of an association runs through other variables."""

from icframe.plugins.analyses.mediation.analysis import Mediation

__all__ = ["Mediation"]

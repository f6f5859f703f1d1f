"""The analysis `specification-curve`."""

from icframe.plugins.analyses.curve.analysis import SpecificationCurve

__all__ = ["SpecificationCurve"]

"""The analysis `regression`."""

from icframe.plugins.analyses.regression.analysis import Regression

__all__ = ["Regression"]

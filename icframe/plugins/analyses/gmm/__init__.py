"""The analysis `gmm`."""

from icframe.plugins.analyses.gmm.analysis import GMM

__all__ = ["GMM"]

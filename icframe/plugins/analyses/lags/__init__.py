"""The analysis `distributed-lag`."""

from icframe.plugins.analyses.lags.analysis import DistributedLag

__all__ = ["DistributedLag"]

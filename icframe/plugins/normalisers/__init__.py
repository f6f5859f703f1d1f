"""The built-in normalisers."""

from icframe.plugins.normalisers.distance_to_reference import DistanceToReference
from icframe.plugins.normalisers.distance_to_target import DistanceToTarget
from icframe.plugins.normalisers.goalposts import Goalposts
from icframe.plugins.normalisers.impute_interpolate import ImputeInterpolate
from icframe.plugins.normalisers.impute_knn import ImputeKNN
from icframe.plugins.normalisers.impute_last import ImputeLast
from icframe.plugins.normalisers.impute_mean import ImputeMean
from icframe.plugins.normalisers.impute_median import ImputeMedian
from icframe.plugins.normalisers.impute_peers import ImputePeers
from icframe.plugins.normalisers.impute_zero import ImputeZero
from icframe.plugins.normalisers.log import Log
from icframe.plugins.normalisers.minmax import MinMax
from icframe.plugins.normalisers.none import Unchanged
from icframe.plugins.normalisers.normal_range import NormalRange
from icframe.plugins.normalisers.percentile import Percentile
from icframe.plugins.normalisers.rank import Rank
from icframe.plugins.normalisers.robust_z import RobustZ
from icframe.plugins.normalisers.share_of_max import ShareOfMax
from icframe.plugins.normalisers.winsorise import Winsorise
from icframe.plugins.normalisers.zscore import ZScore

__all__ = [
    "DistanceToReference",
    "DistanceToTarget",
    "Goalposts",
    "ImputeInterpolate",
    "ImputeKNN",
    "ImputeLast",
    "ImputeMean",
    "ImputeMedian",
    "ImputePeers",
    "ImputeZero",
    "Log",
    "MinMax",
    "NormalRange",
    "Percentile",
    "Rank",
    "RobustZ",
    "ShareOfMax",
    "Unchanged",
    "Winsorise",
    "ZScore",
]

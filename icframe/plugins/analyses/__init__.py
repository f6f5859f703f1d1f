"""The built-in analyses."""

from icframe.plugins.analyses.clusters import Clusters
from icframe.plugins.analyses.correlations import Correlations
from icframe.plugins.analyses.curve import SpecificationCurve
from icframe.plugins.analyses.dea_peers import DEAPeers
from icframe.plugins.analyses.describe import Describe
from icframe.plugins.analyses.gmm import GMM
from icframe.plugins.analyses.lags import DistributedLag
from icframe.plugins.analyses.malmquist import Malmquist
from icframe.plugins.analyses.mediation import Mediation
from icframe.plugins.analyses.nonlinear import BinaryRegression, QuantileRegression
from icframe.plugins.analyses.paths import PathModel
from icframe.plugins.analyses.regression import Regression

__all__ = [
    "GMM",
    "BinaryRegression",
    "Clusters",
    "Correlations",
    "DEAPeers",
    "Describe",
    "DistributedLag",
    "Malmquist",
    "Mediation",
    "PathModel",
    "QuantileRegression",
    "Regression",
    "SpecificationCurve",
]

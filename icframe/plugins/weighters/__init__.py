"""The built-in weighters."""

from icframe.plugins.weighters.ahp import AHP
from icframe.plugins.weighters.critic import Critic
from icframe.plugins.weighters.entropy import Entropy
from icframe.plugins.weighters.equal import Equal
from icframe.plugins.weighters.expert import Expert
from icframe.plugins.weighters.factor_loadings import FactorLoadings
from icframe.plugins.weighters.first_component import FirstComponent
from icframe.plugins.weighters.optimised import Optimised
from icframe.plugins.weighters.pca import PCA

__all__ = [
    "AHP",
    "PCA",
    "Critic",
    "Entropy",
    "Equal",
    "Expert",
    "FactorLoadings",
    "FirstComponent",
    "Optimised",
]

"""The built-in aggregators."""

from icframe.plugins.aggregators.arithmetic import Arithmetic
from icframe.plugins.aggregators.benefit_of_the_doubt import BenefitOfTheDoubt
from icframe.plugins.aggregators.copeland import Copeland
from icframe.plugins.aggregators.fuzzy import Fuzzy
from icframe.plugins.aggregators.geometric import Geometric
from icframe.plugins.aggregators.harmonic import Harmonic
from icframe.plugins.aggregators.mazziotta_pareto import MazziottaPareto
from icframe.plugins.aggregators.minimum import Minimum
from icframe.plugins.aggregators.power_mean import PowerMean
from icframe.plugins.aggregators.product import Product
from icframe.plugins.aggregators.sum import Sum
from icframe.plugins.aggregators.topsis import Topsis

__all__ = [
    "Arithmetic",
    "BenefitOfTheDoubt",
    "Copeland",
    "Fuzzy",
    "Geometric",
    "Harmonic",
    "MazziottaPareto",
    "Minimum",
    "PowerMean",
    "Product",
    "Sum",
    "Topsis",
]

"""The built-in valuers."""

from icframe.plugins.valuers.comparables import Comparables
from icframe.plugins.valuers.component_sum import ComponentSum
from icframe.plugins.valuers.cost import Cost
from icframe.plugins.valuers.dcf import DiscountedCashFlow
from icframe.plugins.valuers.dea import DEA
from icframe.plugins.valuers.eva import EconomicValueAdded
from icframe.plugins.valuers.excess_earnings import ExcessEarnings
from icframe.plugins.valuers.knowledge_earnings import KnowledgeEarnings
from icframe.plugins.valuers.market_to_book import MarketToBook
from icframe.plugins.valuers.patent_citations import PatentCitations
from icframe.plugins.valuers.tobins_q import TobinsQ
from icframe.plugins.valuers.vaic import VAIC
from icframe.plugins.valuers.value_explorer import ValueExplorer

__all__ = [
    "DEA",
    "VAIC",
    "Comparables",
    "ComponentSum",
    "Cost",
    "DiscountedCashFlow",
    "EconomicValueAdded",
    "ExcessEarnings",
    "KnowledgeEarnings",
    "MarketToBook",
    "PatentCitations",
    "TobinsQ",
    "ValueExplorer",
]

"""Reports and figures.

A figure's `comparison`, `explanation` or `multiverse` is what `icframe.compare`, `icframe.explain`
or `icframe.multiverse` gave. Its `result` is what `icframe.run` gave, unless it says otherwise.

Each figure draws on `ax`, or on new axes, and returns the axes. `period` is by default the latest
one that is well covered. Where there are many entities a figure chooses some, and says which.
"""

from icframe.core.contract.paper_table import PaperTable
from icframe.paper.paper import paper_tables
from icframe.report.bundle import write_report
from icframe.report.figures.agreement import agreement_heatmap, dendrogram
from icframe.report.figures.analyses import (
    analysis_figure,
    estimate_curve,
    lag_profile,
    measure_forest,
)
from icframe.report.figures.claims import claims_chart
from icframe.report.figures.ranks import rank_chart, rank_intervals
from icframe.report.figures.scores import entity_profile, score_chart, trends
from icframe.report.figures.structure import indicator_tree, loadings
from icframe.report.figures.uncertainty import sensitivity_bars, specification_curve

__all__ = [
    "PaperTable",
    "agreement_heatmap",
    "analysis_figure",
    "claims_chart",
    "dendrogram",
    "entity_profile",
    "estimate_curve",
    "indicator_tree",
    "lag_profile",
    "loadings",
    "measure_forest",
    "paper_tables",
    "rank_chart",
    "rank_intervals",
    "score_chart",
    "sensitivity_bars",
    "specification_curve",
    "trends",
    "write_report",
]

"""An example of each figure. The site runs the examples, and shows what they draw."""

from generators.docstrings import summary
from generators.markup import prose
from icframe import report

_PLANTS = 'icframe.compare("aircraft-repair")'
_PCA = 'icframe.run("aircraft-repair", "pca")'
_MULTIVERSE = """icframe.multiverse(
    "aircraft-repair",
    normaliser=["minmax", "percentile", "zscore"],
    weighter=["equal", "pca", "critic"],
    aggregator=["arithmetic", "geometric", "topsis"],
)"""
_CURVE = 'icframe.analyse("simulated-firms", "curve")'

EXAMPLES = {
    "rank_chart": _PLANTS,
    "agreement_heatmap": _PLANTS,
    "dendrogram": _PLANTS,
    "score_chart": _PCA,
    "trends": 'icframe.run("displaced-universities", "breus")',
    "entity_profile": 'icframe.explain("aircraft-repair", "pca", "Lviv")',
    "indicator_tree": 'icframe.run("simulated-firms", "pca-index")',
    "loadings": _PCA,
    "rank_intervals": 'icframe.robustness("aircraft-repair", "pca", measurement_noise=0.2)',
    "specification_curve": _MULTIVERSE,
    "sensitivity_bars": _MULTIVERSE,
    "lag_profile": 'icframe.analyse("simulated-firms", "planted-lag")',
    "claims_chart": f"[{_CURVE}]",
    "estimate_curve": _CURVE,
    "measure_forest": _CURVE,
}
"""For each figure, the code of the result that it draws."""


def figures() -> str:
    """A section for each figure. A result that the next figure also draws is computed once."""
    parts, previous = [], ""
    for name, result in EXAMPLES.items():
        if name in report.__all__:
            computing = f"result = {result}\n" if result != previous else ""
            example = f"```python figure\n{computing}axes = report.{name}(result)\n```"
            parts += [f"## {name}", prose(summary(getattr(report, name))), example]
            previous = result
    return "\n\n".join(parts)

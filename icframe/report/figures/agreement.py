"""Which methods, or which entities, are alike."""

import numpy as np
from matplotlib.axes import Axes

from icframe import figures
from icframe.comparison.agreement.pairs import SAME_STORY, as_matrix, main_basis, method_linkage
from icframe.comparison.side_by_side import Comparison
from icframe.core.compute.result import AnalysisResult
from icframe.core.errors import CannotRunError
from icframe.figures import style
from icframe.report.figures import naming
from icframe.report.figures.analyses import analysis_figure


def agreement_heatmap(comparison: Comparison, *, ax: Axes | None = None) -> Axes:
    """Spearman's correlation for each pair of methods.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.compare("aircraft-repair")
    >>> bool(agreement_heatmap(found).get_title("left"))
    True
    """
    pairs = main_basis(comparison.agreement)
    if pairs.empty:
        raise CannotRunError("no two methods score three or more entities or periods in common.")
    matrix = as_matrix(pairs)
    names, size = naming.method_names(matrix.index, comparison.study.labels(), 22), len(matrix) - 1
    below = np.where(np.tri(size + 1, k=-1, dtype=bool), matrix.to_numpy(), np.nan)[1:, :-1]
    ax = style.axes(ax, min(0.36 * size + 0.4, 6), min(0.6 * size + 0.3, 6.2))
    style.grid(ax, below, names[1:], names[:-1], "Spearman")
    return style.finish(
        ax,
        "Agreement on " + ("ranks" if pairs["basis"].iloc[0] == "ranks" else "movement over time"),
    )


def dendrogram(result: Comparison | AnalysisResult, *, ax: Axes | None = None) -> Axes:
    """The tree of a comparison's methods, or of the entities that an analysis clustered.

    Parameters
    ----------
    result
        A comparison, or the result of an analysis of clusters.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.compare("aircraft-repair")
    >>> bool(dendrogram(found).get_title("left"))
    True
    """
    if not isinstance(result, Comparison):
        return analysis_figure(result, "clusters", ax=ax)
    ax = style.axes(ax, 1)
    (methods, merges), labels = method_linkage(result.agreement), result.study.labels()
    figures.tree(naming.method_names(methods, labels), merges, ax, labels)
    cut = ax.axvline(1 - SAME_STORY, color=style.GREY, linestyle=":", linewidth=1)
    style.legend(ax, [cut], [f"Spearman {SAME_STORY}"])
    ax.set_xlabel("1 − Spearman (average linkage)")
    return style.finish(ax, "Methods that tell the same story")

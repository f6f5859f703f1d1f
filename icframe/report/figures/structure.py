"""The tree of indicators, and the loadings behind its weights."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from icframe.comparison.explanation.whatif import used_weights
from icframe.core.compute.result import Result, workings
from icframe.core.compute.tree import ROOT
from icframe.core.errors import CannotRunError, StudyError
from icframe.core.names import unknown
from icframe.figures import style
from icframe.report.figures import naming

_ROWS = 64


def indicator_tree(result: Result, *, ax: Axes | None = None) -> Axes:
    """Every group and indicator with its share of the overall weight, averaged over the rows.

    Parameters
    ----------
    result
        What `icframe.run` gave for an index.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.run("aircraft-repair", "pca")
    >>> bool(indicator_tree(found).get_title("left"))
    True
    """
    tree_scores = workings(result).tree_scores
    if tree_scores is None:
        raise CannotRunError("a valuer has no tree of indicators.")
    tree = tree_scores.plan.tree
    shares = used_weights(tree_scores, slice(None), rescaled=False)
    weight = {node: float(share.mean()) for node, share in shares.items()}
    nodes, depth = [n for n in tree.top_down()[1:] if not np.isnan(weight[n])], {ROOT: -1}
    if not nodes:
        raise CannotRunError(f'the aggregator of method "{result.method.name}" uses no weights.')
    for node in nodes:
        depth[node] = depth[tree.node(node).group] + 1
    title = f"Weights under {naming.method_name(result)}"
    if any(len(found.labels) > 1 for found in tree_scores.weights.values()):
        title += ", averaged over samples"
    if len(nodes) > _ROWS:
        kept = set(sorted(nodes, key=lambda node: (-weight[node], depth[node]))[:_ROWS])
        title += f": the {_ROWS} heaviest of {len(nodes):,}"
        nodes = [node for node in nodes if node in kept]
    ax = style.axes(ax, 0.17 * len(nodes) + 0.2, 4.2)
    colours = [style.GREY if node in tree.children else style.BLUE for node in nodes]
    bars = ax.barh(np.arange(len(nodes)), [weight[node] for node in nodes], 0.7, color=colours)
    ax.bar_label(bars, [f"{weight[node]:.1%}" for node in nodes], padding=3)
    names = [
        "    " * depth[node] + name
        for node, name in zip(nodes, naming.node_names(nodes, result), strict=True)
    ]
    style.rows_down(ax, [name.replace(" ", "\u00a0") for name in names])
    ax.tick_params(axis="y", pad=5.4 * max(map(len, names)) + 8)
    for node, label in zip(nodes, ax.get_yticklabels(), strict=True):
        label.set(ha="left", weight="bold" if node in tree.children else "normal")
    ax.margins(x=0.14)
    ax.xaxis.set_major_formatter(
        PercentFormatter(1, decimals=0 if max(map(weight.__getitem__, nodes)) > 0.2 else None)
    )
    ax.set_xlabel("Share of the overall weight")
    return style.finish(ax, title)


def loadings(result: Result, *, slice: str | None = None, ax: Axes | None = None) -> Axes:
    """Each member's loading on its own group's components, in one slice: by default the last.

    Parameters
    ----------
    result
        What `icframe.run` gave for an index.
    slice
        The sample whose loadings to show, such as a period. The default is the last.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.run("aircraft-repair", "pca")
    >>> bool(loadings(found).get_title("left"))
    True
    """
    working = result.working
    table = working[working["item"].astype(str).str.fullmatch(r"loading_\d+")]
    if table.empty:
        raise CannotRunError(f'method "{result.method.name}" has no loadings.')
    slices = list(table["slice"].unique())
    chosen = slices[-1] if slice is None else slice
    if chosen not in slices:
        raise StudyError(unknown("slice", chosen, slices))
    table = table[table["slice"] == chosen]
    table = table.assign(item=table["item"].str.removeprefix("loading_").astype(int))
    members = table.drop_duplicates("node").head(_ROWS)
    values = table.pivot(index="node", columns="item", values="value").loc[members["node"]]
    pairs = zip(
        naming.node_names(members["group"], result, 14),
        naming.node_names(members["node"], result, 40),
        strict=True,
    )
    names = [
        f"{group}: {node}" if members["group"].nunique() > 1 else node for group, node in pairs
    ]
    ax = style.axes(ax, 0.2 * len(names) + 0.3, min(0.7 * values.shape[1] + 0.4, 5))
    style.grid(ax, values.to_numpy(float), names, [str(n) for n in values.columns], "Loading")
    ax.set_xlabel("Component of the group")
    for y in np.flatnonzero(members["group"].to_numpy()[1:] != members["group"].to_numpy()[:-1]):
        ax.axhline(y + 0.5, color="black", linewidth=0.7)
    where = f", for {style.short([chosen])[0]}" if chosen else ""
    return style.finish(ax, f"Loadings under {naming.method_name(result)}{where}")

"""Scores in one period, over time, and for one entity."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter

from icframe.comparison.explanation.explain import Explanation
from icframe.core.compute.result import Result, workings
from icframe.core.compute.tree import ROOT
from icframe.core.data.period_choice import in_period
from icframe.core.errors import CannotRunError
from icframe.figures import style
from icframe.report.figures import naming
from icframe.report.figures.ranks import in_words, spread_out

_LINES = 8
_THOUSANDS = FuncFormatter(lambda value, _: f"{value:z,.0f}".replace("-", "−"))
_UNITS = {"index": "Score", "ratio": "Ratio", "money": "Value, in the data's money"}


def score_chart(result: Result, *, period: str | int | None = None, ax: Axes | None = None) -> Axes:
    """The entities' scores in one period, best first.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.run("aircraft-repair", "pca")
    >>> bool(score_chart(found).get_title("left"))
    True
    """
    rows, when = in_period(workings(result).dataset, result.overall, "rank", period)
    if len(rows) < 2:
        raise CannotRunError("a score chart needs two or more ranked entities.")
    rows, choice = spread_out(rows.sort_values("rank", kind="stable"))
    ax = style.axes(ax, 0.19 * len(rows) + 0.3)
    ax.barh(np.arange(len(rows)), rows["score"], 0.7, color=style.BLUE)
    names, footnote = naming.entity_names(rows, result)
    style.rows_down(ax, names)
    ax.set_xlabel(_UNITS[result.unit] + footnote)
    _plain_numbers(ax.xaxis)
    ax.locator_params(axis="x", nbins=6)
    ax.grid(axis="x", color="#EEEEEE")
    return style.finish(ax, f"{naming.method_name(result)}{in_words(when)}{choice}")


def trends(result: Result, entities: list[str] | None = None, *, ax: Axes | None = None) -> Axes:
    """Scores over time, against the method's bands of levels.

    Of many entities it draws the best, middle and worst on average, over the spread of all.

    Parameters
    ----------
    result
        What `icframe.run` gave, on data with periods.
    entities
        The entities to draw. By default the figure chooses some.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.run("displaced-universities", "breus")
    >>> bool(trends(found).get_title("left"))
    True
    """
    dataset, scores = workings(result).dataset, workings(result).values[ROOT]
    scored = ~np.isnan(scores)
    periods, members = np.unique(dataset.period[scored]), np.unique(dataset.entity[scored])
    if len(periods) < 2:
        raise CannotRunError("trends need scores in two or more periods.")
    grid = np.full((len(dataset.entities), len(dataset.timeline.labels)), np.nan)
    grid[dataset.entity, dataset.period] = scores
    grid, x = grid[:, periods], dataset.timeline.ordinals[periods]
    chosen = list(members) if entities is None else [dataset.find_entity(name) for name in entities]
    ax, title = style.axes(ax, 2.8), f"{naming.method_name(result)} over time"
    marks, names = [], []
    if entities is None and len(members) > _LINES:
        counts = (~np.isnan(grid[members])).sum(axis=1)
        full = members[2 * counts >= counts.max()]
        ordered = full[np.argsort(-np.nanmean(grid[full], axis=1), kind="stable")]
        chosen = list(dict.fromkeys(ordered[[0, len(ordered) // 2, -1]]))
        spread = np.nanquantile(grid[members], [0.1, 0.5, 0.9], axis=0)
        low, middle, high = np.where((~np.isnan(grid)).sum(axis=0) >= 5, spread, np.nan)
        marks = [
            ax.fill_between(x, low, high, color=style.GREY, alpha=0.22, linewidth=0),
            *ax.plot(x, middle, "--", color="black", linewidth=1.1),
        ]
        names = ["middle 80%", "median"]
        title += f": the best, middle and worst of {len(members):,} on average"
    lines = [ax.plot(x, grid[entity], **style.line_style(n))[0] for n, entity in enumerate(chosen)]
    shown = np.arange(len(periods))[:: -(-len(periods) // 10)]
    style.columns_across(ax, style.short(dataset.timeline.labels[periods[shown]], 14), x[shown])
    ax.set_ylabel(_UNITS[result.unit])
    _plain_numbers(ax.yaxis)
    _bands(ax, result)
    labels = [name or naming.method_name(result) for name in dataset.entities[chosen]]
    style.legend(
        ax,
        [*lines, *marks],
        [*style.short(labels), *names],
        loc="upper left",
        bbox_to_anchor=(0, -0.2),
        ncols=max(int(style.inches(ax) / (0.6 + 0.07 * np.clip(max(map(len, labels)), 10, 30))), 1),
        borderaxespad=0,
    )
    return style.finish(ax, title)


def _plain_numbers(axis: Axis) -> None:
    if 5_000 < np.ptp(axis.get_view_interval()) < 1e13:
        axis.set_major_formatter(_THOUSANDS)


def _bands(ax: Axes, result: Result) -> None:
    """Shade the levels of an interpreter that has `edges`, one fewer than its levels."""
    own = result.method.nodes.get(ROOT)
    interpreter = (own and own.interpreter) or result.method.interpreter
    edges, levels = getattr(interpreter, "edges", None), workings(result).levels.get(ROOT)
    if not edges or not levels or len(edges) + 1 != len(levels.names):
        return
    low, high = ax.get_ylim()
    spans = itertools.pairwise(np.clip([low, *edges, high], low, high))
    for number, (name, (start, end)) in enumerate(
        zip(style.short(levels.names, 24), spans, strict=True)
    ):
        ax.axhspan(start, end, color=style.BLUE, alpha=0.07 * (number % 2), linewidth=0, zorder=0)
        if low < end < high:
            ax.axhline(end, color=style.PALE, linewidth=0.7, zorder=0)
        if end - start > 0.06 * (high - low):
            ax.text(
                1.01,
                (start + end) / 2,
                name,
                va="center",
                color=style.GREY,
                transform=ax.get_yaxis_transform(),
            )
    ax.set_ylim(low, high)


def entity_profile(explanation: Explanation, *, ax: Axes | None = None) -> Axes:
    """The indicators that lift an entity above the average, and those that hold it down.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.explain("aircraft-repair", "pca", "Lviv")
    >>> bool(entity_profile(found).get_title("left"))
    True
    """
    table = explanation.table("contributions")
    if "versus_average" not in table:
        raise CannotRunError("a profile needs an index; a valuer's parts are in different units.")
    leaves = table[~table["node"].isin(table["group"])]
    rows = leaves.loc[leaves["versus_average"].abs().nlargest(30).index].sort_values(
        "versus_average", ascending=False
    )
    ax = style.axes(ax, 0.19 * len(rows) + 0.3)
    colours = [style.BLUE if value >= 0 else style.ORANGE for value in rows["versus_average"]]
    ax.barh(np.arange(len(rows)), rows["versus_average"], 0.7, color=colours)
    ax.axvline(0, color="black", linewidth=0.8)
    style.rows_down(ax, naming.node_names(rows["node"], explanation.result))
    ax.set_xlabel("Points of score above or below the average")
    place = style.short([explanation.entity])[0] + in_words(explanation.period)
    return style.finish(ax, f"{place.lstrip(', ')} under {naming.method_name(explanation.result)}")

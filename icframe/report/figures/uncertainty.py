"""Where the uncertainty in ranks comes from."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from icframe.comparison.uncertainty.multiverse import Multiverse
from icframe.comparison.uncertainty.robustness import Robustness
from icframe.core.compute.result import workings
from icframe.core.data.period_choice import in_period
from icframe.core.errors import CannotRunError
from icframe.figures import style
from icframe.report.figures.ranks import in_words
from icframe.studies.variants import STAGES


def specification_curve(
    multiverse: Multiverse,
    entity: str | None = None,
    *,
    period: str | int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One entity's rank under every specification, over the steps of each.

    By default it is the entity with the widest interval.

    Parameters
    ----------
    entity
        The entity to follow. By default the figure chooses one, and names it.

    Examples
    --------
    >>> import icframe
    >>> steps = {"normaliser": ["minmax"], "weighter": ["equal", "pca"]}
    >>> found = icframe.multiverse("aircraft-repair", **steps)
    >>> bool(specification_curve(found).get_title("left"))
    True
    """
    dataset = workings(multiverse.result).dataset
    rows, when = in_period(dataset, multiverse.ranks, "median", period)
    if entity is not None:
        rows = rows[rows["entity"] == dataset.entities[dataset.find_entity(entity)]]
    if rows.empty:
        raise CannotRunError(
            f"there is no such rank to draw{in_words(when)}. Choose another period."
        )
    row = int(rows.index[int((rows["p95"] - rows["p05"]).argmax())])
    ranks = multiverse.rank_matrix[:, row]
    order = np.argsort(ranks, kind="stable")[: (~np.isnan(ranks)).sum()]
    steps = multiverse.specifications.query("valid").take(order)
    options = [
        (n, stage, step) for n, stage in enumerate(STAGES) for step in sorted(steps[stage].unique())
    ]
    lower = 0.17 * len(options) + 0.1
    ax = style.axes(ax, lower + 1.7)
    ax.set_axis_off()
    split = lower / (lower + 1.7)
    top, bottom = ax.inset_axes((0, split + 0.03, 1, 0.97 - split)), ax.inset_axes((0, 0, 1, split))
    x, worst = np.arange(len(order)) + 1, float(ranks[order][-1])
    top.plot(x, ranks[order], "o", color="black", markersize=2.5)
    top.set(
        ylim=(worst * 1.06 + 0.3, 0.7 - worst * 0.06),
        yticks=style.rank_ticks(worst)[::2],
        ylabel="Rank (1 is best)",
        xticks=[],
    )
    top.grid(axis="y", color="#EEEEEE")
    for y, (n, stage, step) in enumerate(options):
        used = x[steps[stage] == step]
        bottom.plot(
            used,
            np.full(len(used), y),
            "|",
            color=style.COLOURS[n],
            markersize=7,
            markeredgewidth=min(4, 280 / len(x)),
        )
    for n, stage in enumerate(STAGES):
        own = [y for y, option in enumerate(options) if option[0] == n]
        bottom.text(
            1.01,
            float(np.mean(own)),
            stage,
            color=style.COLOURS[n],
            va="center",
            transform=bottom.get_yaxis_transform(),
        )
        bottom.axhline(own[0] - 0.5, color=style.PALE, linewidth=0.8)
    style.rows_down(bottom, style.short(option[2] for option in options))
    bottom.set(xlabel="Specifications, from best rank to worst", xticks=style.rank_ticks(len(x)))
    for part in (top, bottom):
        part.set_xlim(0, len(x) + 1)
    name = style.short([dataset.entity_labels[row]], 44)[0]
    return style.finish(ax, f"Specification curve of {name}{in_words(when)}")


def sensitivity_bars(result: Multiverse | Robustness, *, ax: Axes | None = None) -> Axes:
    """Each choice's share of the variance of ranks, alone and with its interactions.

    Parameters
    ----------
    result
        What `icframe.multiverse` or `icframe.robustness` gave.

    Examples
    --------
    >>> import icframe
    >>> steps = {"normaliser": ["minmax"], "weighter": ["equal", "pca"]}
    >>> found = icframe.multiverse("aircraft-repair", **steps)
    >>> bool(sensitivity_bars(found).get_title("left"))
    True
    """
    table = result.sensitivity.dropna(subset="total").sort_values("total", ascending=False)
    if len(table) < 2 or not table["total"].any():
        raise CannotRunError("sensitivity needs two or more choices, and ranks that vary.")
    ax, y, bars = style.axes(ax, 0.42 * len(table) + 0.2), np.arange(len(table)), []
    for offset, name, colour in (
        (-0.19, "first_order", style.BLUE),
        (0.19, "total", style.COLOURS[4]),
    ):
        bars.append(ax.barh(y + offset, table[name], 0.36, color=colour))
        if f"{name}_low" in table:
            ax.hlines(
                y + offset, table[f"{name}_low"], table[f"{name}_high"], color="black", linewidth=1
            )
        for at, value, end in zip(
            y + offset, table[name], table.get(f"{name}_high", table[name]), strict=True
        ):
            ax.text(max(value, end) + 0.01, at, f"{value:.0%}", va="center")
    style.rows_down(ax, style.short(table["choice"].str.replace("_", " ")))
    ax.set(xlim=(0, 1.08), xlabel="Share of the variance of ranks")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    style.legend(ax, bars, ["alone", "with interactions"])
    return style.finish(ax, "Which choice matters")

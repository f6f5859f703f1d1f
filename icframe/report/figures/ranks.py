"""Ranks across methods, and rank intervals."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from icframe.comparison.side_by_side import Comparison
from icframe.comparison.uncertainty.multiverse import Multiverse
from icframe.comparison.uncertainty.robustness import Robustness
from icframe.core.compute.result import tiny_rows
from icframe.core.data.denominators import DAGGER
from icframe.core.data.period_choice import in_period
from icframe.core.errors import CannotRunError
from icframe.figures import style
from icframe.report.figures import naming

_ROWS = 30


def in_words(period: str) -> str:
    """A period as the end of a title."""
    return f", {period}" if period else ""


def spread_out(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Sorted rows cut down to the best and an even sample of the rest, and words that say so."""
    if len(rows) <= _ROWS + 5:
        return rows, ""
    half = _ROWS // 2
    chosen = np.unique([*range(half), *np.linspace(half, len(rows) - 1, half + 1)[1:].round()])
    words = f": the best {half} of {len(rows):,}, then {half} evenly spaced"
    return rows.take(chosen.astype(int)), words


def rank_chart(
    comparison: Comparison, *, period: str | int | None = None, ax: Axes | None = None
) -> Axes:
    """A line for each entity through its rank under each method.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.compare("aircraft-repair")
    >>> bool(rank_chart(found).get_title("left"))
    True
    """
    consensus, when = in_period(comparison.study.dataset, comparison.consensus, "rank", period)
    scores = comparison.scores[comparison.scores["period"] == when].dropna(subset="rank")
    methods = list(scores["method"].unique())
    if len(methods) < 2 or len(consensus) < 2:
        raise CannotRunError("a rank chart needs two methods that rank two or more entities.")
    ranks = scores.pivot(index="entity", columns="method", values="rank")[methods].astype(float)
    chosen, title = list(consensus["entity"]), f"Rank under each method{in_words(when)}"
    if len(chosen) > 10:
        rest = consensus.iloc[4:]
        disputed = rest["entity"].take(
            np.argsort((rest["best"] - rest["worst"]).to_numpy(int), kind="stable")[:3]
        )
        chosen = [*chosen[:4], *disputed]
        title += f": the 4 leaders and the 3 most disputed of {len(consensus):,}"
    ax = style.axes(ax, 3, min(max(0.5 * len(methods), 3.4), style.WIDTH))
    if len(ranks) <= 80:
        ax.plot(ranks.drop(index=chosen).to_numpy().T, color="#E8E8E8", linewidth=0.6, zorder=1)
    # Tied entities are nudged apart sideways, so that each marker can be seen.
    nudge = np.linspace(-0.06, 0.06, len(chosen))
    lines = [
        ax.plot(
            np.arange(len(methods)) + nudge[n], ranks.loc[name].to_numpy(), **style.line_style(n)
        )[0]
        for n, name in enumerate(chosen)
    ]
    worst = float(np.nanmax(ranks.to_numpy()))
    ax.set(
        ylim=(worst * 1.03 + 0.3, 0.7 - worst * 0.03),
        yticks=style.rank_ticks(worst),
        ylabel="Rank (1 is best)",
    )
    if worst > 100:
        ax.set_yscale("log")
        ticks = [tick for power in range(9) for tick in (10**power, 3 * 10**power) if tick <= worst]
        ax.set_yticks(ticks, [f"{tick:,}" for tick in ticks])
        ax.set(ylim=(worst * 1.25, 0.8), ylabel="Rank (1 is best; log scale)")
        ax.minorticks_off()
    style.columns_across(ax, naming.method_names(methods, comparison.study.labels(), 20))
    _mark_tiny(ax, comparison, ranks.loc[chosen], when)
    style.legend(ax, lines, style.short(chosen, 26))
    return style.finish(ax, title)


def _mark_tiny(ax: Axes, comparison: Comparison, ranks: pd.DataFrame, period: str) -> None:
    dataset = comparison.study.dataset
    for one in (one for one in comparison.compared if one.name in ranks):
        tiny = tiny_rows(one.result, dataset) & (dataset.period_labels == period)
        for rank in ranks.loc[ranks.index.isin(dataset.entity_labels[tiny]), one.name].dropna():
            ax.text(list(ranks).index(one.name) + 0.1, rank, DAGGER, va="center")
            ax.set_xlabel(naming.TINY_WORDS.strip())


def rank_intervals(
    result: Robustness | Multiverse, *, period: str | int | None = None, ax: Axes | None = None
) -> Axes:
    """Each entity's median rank and 90% interval, beside its rank with nothing varied.

    Parameters
    ----------
    result
        What `icframe.multiverse` or `icframe.robustness` gave.

    Examples
    --------
    >>> import icframe
    >>> steps = {"normaliser": ["minmax"], "weighter": ["equal", "pca"]}
    >>> found = icframe.multiverse("aircraft-repair", **steps)
    >>> bool(rank_intervals(found).get_title("left"))
    True
    """
    rows, when = in_period(result.study.dataset, result.ranks, "median", period)
    if len(rows) < 2:
        raise CannotRunError("rank intervals need two or more ranked entities.")
    rows, choice = spread_out(rows.sort_values(["median", "p95", "rank"]))
    values = {
        name: rows[name].to_numpy(float, na_value=np.nan)
        for name in ("p05", "p95", "median", "rank")
    }
    ax, y = style.axes(ax, 0.19 * len(rows) + 0.3), np.arange(len(rows))
    ax.hlines(y, values["p05"], values["p95"], color=style.BLUE, alpha=0.45, linewidth=4)
    marks = [
        *ax.plot([], [], color=style.BLUE, alpha=0.45, linewidth=4),
        *ax.plot(values["median"], y, "o", color=style.BLUE, markersize=4.5),
        *ax.plot(values["rank"], y, "|", color=style.ORANGE, markersize=9, markeredgewidth=1.6),
    ]
    names, footnote = naming.entity_names(rows, result.result)
    style.rows_down(ax, names)
    ax.set(
        xticks=style.rank_ticks(float(np.nanmax([values["p95"], values["rank"]]))),
        xlabel=f"Rank (1 is best){footnote}",
    )
    ax.grid(axis="both", color="#EEEEEE")
    method = naming.method_names([result.result.method.name], result.study.labels(), 16)[0]
    style.legend(ax, marks, ["90% interval", "median", f"{method} as it is"])
    return style.finish(ax, f"Rank intervals{in_words(when)}{choice}")

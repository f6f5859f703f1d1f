"""What each command prints for a reader, when no single table is asked for."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from icframe.cli.terminal import FEW_ROWS, bullets, heading, print_table, say
from icframe.core.compute.result import Result, tiny_rows, workings
from icframe.core.compute.result_base import Tables
from icframe.core.compute.tree import ROOT
from icframe.core.data.denominators import DAGGER, FOOTNOTE
from icframe.core.data.period_choice import in_period
from icframe.core.formatting import figure, printable
from icframe.core.types import Array
from icframe.studies.study import Study

if TYPE_CHECKING:
    from icframe.comparison.diagnostics.diagnose import Diagnostics
    from icframe.comparison.side_by_side import Comparison
    from icframe.comparison.uncertainty.first_place.answer import FirstPlace
    from icframe.comparison.uncertainty.multiverse import Multiverse
    from icframe.comparison.uncertainty.robustness import Robustness

_METHODS = 8
"""The most methods whose ranks stand beside the consensus, unless all are asked for."""


def _when(study: Study, period: str, asked: str | None) -> str:
    several = len(np.unique(study.dataset.period)) > 1 and not asked
    return f" in {period}{' (--period shows another)' if several else ''}" if period else ""


def _print_entities(table: pd.DataFrame, tiny: Array, keys: int, everything: bool) -> None:
    """Print rows of entities, marking those that rest on a tiny denominator."""
    marks = np.where(tiny[table.index], f" {DAGGER}", "")
    if any(marks):
        table = table.copy()
        table.isetitem(0, (table.iloc[:, 0] + marks).to_numpy())
    print_table(table, keys=keys, everything=everything, most=FEW_ROWS)
    if any(marks[: None if everything else FEW_ROWS]):
        say(FOOTNOTE)


def tables(result: Tables, names: list[str], everything: bool) -> None:
    """Some of a result's tables, each under its name."""
    for name in names:
        heading(name.capitalize())
        print_table(result.table(name), everything=everything)


def diagnostics(found: "Diagnostics", everything: bool) -> None:
    """Weights beside influence, with the clear gaps first, and the consistency of each group."""
    table = found.influence
    if table["influence"].notna().any():
        heading(
            "Weight and real influence, as shares of each group. Where there are enough entities, "
            "low to high is the 95% interval of the influence."
        )
        if not everything:
            gaps = (table["influence"] - table["weight"]).abs().where(table["differs"] != "", 0)
            table = table.iloc[np.argsort(-gaps.to_numpy(float), kind="stable")]
            table = table.drop(columns=["r", "entities"])
            if np.allclose(table["declared"], table["weight"]):
                table = table.drop(columns="declared")
        print_table(table.round(3), everything=everything, most=FEW_ROWS)
    tables(found, ["indicators", "groups"] if everything else ["groups"], everything)


def scores(study: Study, result: Result, period: str | None, everything: bool) -> None:
    """Entities down, and the overall score and its parts across."""
    work, table = workings(result), result.overall
    parts = pd.DataFrame({node: values for node, values in work.values.items() if node != ROOT})
    table = pd.concat([table, parts], axis=1)
    title = (
        f"{result.method.name}: {result.method.title}"
        if result.method.title
        else result.method.name
    )
    if period or (
        result.ranked
        and not everything
        and len(table) > FEW_ROWS
        and len(work.dataset.entities) > 1
    ):
        rows, chosen = in_period(study.dataset, result.overall, "score", period)
        table, title = table.loc[rows.index], title + _when(study, chosen, period)
    if result.ranked:
        table = table.take(
            np.lexsort(
                (
                    table.iloc[:, 3].fillna(len(work.dataset) + 1).to_numpy(),
                    work.dataset.period[table.index],
                )
            )
        )
    heading(title)
    _print_entities(table, tiny_rows(result), 2, everything)
    if everything and "rollup" in result.table_names:
        heading("Rolled up")
        print_table(
            result.rollup[result.rollup["node"] == ROOT].drop(columns="node"), everything=everything
        )


def comparison(found: "Comparison", period: str | None, everything: bool) -> None:
    """Ranks side by side. With `everything`, also their agreement, profile and prediction."""
    from icframe.comparison.agreement.pairs import as_matrix
    from icframe.comparison.prediction.trials import PREDICTION_GUIDE, for_reading
    from icframe.comparison.profile.traits import profile_guide

    _side_by_side(found, period, everything)
    if not everything:
        return
    for basis, words in (
        ("ranks", "Rank agreement"),
        ("movement", "Agreement on movement over time"),
    ):
        pairs = found.agreement[found.agreement["basis"] == basis]
        if pairs["spearman"].notna().any():
            matrix = as_matrix(pairs)
            below = matrix.where(np.tri(len(matrix), k=-1, dtype=bool)).map(
                lambda r: f"{r:z5.2f}" if r == r else ""
            )
            below.columns = pd.Index([f"{number + 1:>5}" for number in range(len(matrix))])
            below.insert(0, "method", [f"{n + 1:>2} {name}" for n, name in enumerate(matrix.index)])
            heading(f"{words} (Spearman)")
            print_table(below, everything=True)
    if found.traits and found.profile[found.traits[0].name].notna().any():
        heading(f"What each method measures. {profile_guide(found.profile, found.traits)}")
        print_table(found.profile, everything=everything)
    if "prediction" in found.table_names and len(found.prediction):
        heading(f"Predicting {found.settings.outcome}. {PREDICTION_GUIDE}")
        print_table(for_reading(found.prediction), keys=2, everything=everything)
    bullets("Caveats in the study file", found.study.settings.caveats)


def _side_by_side(found: "Comparison", period: str | None, everything: bool) -> None:
    dataset, compared = found.study.dataset, found.compared
    scored = np.any([~np.isnan(one.scores) for one in compared], axis=0)
    table = pd.DataFrame(dataset.key_columns())
    ranked = all(one.result.ranked for one in compared) and len(dataset.entities) > 1
    consensus = table.merge(found.consensus, how="left", on=["entity", "period"])["rank"]
    when = ""
    if period or (
        not everything
        and (
            ranked
            or (scored.sum() > FEW_ROWS and consensus.notna().any() and len(dataset.entities) > 1)
        )
    ):
        marked = table.assign(scored=np.where(scored, 1, np.nan))
        rows, chosen = in_period(dataset, marked, "scored", period)
        order = consensus[rows.index].sort_values(kind="stable").index
        table, when = table.drop(columns="period"), _when(found.study, chosen, period)
    elif ranked:
        order = pd.Index(np.lexsort((consensus.fillna(len(table) + 1).to_numpy(), dataset.period)))
    else:
        order = table.index
    order = order[scored[order]]
    columns = [table.loc[order]]
    if len(compared) > 1 and len(dataset.entities) > 1:
        columns.append(consensus[order].rename("consensus"))
    voting = [one for one in compared if one.votes or not ranked]
    shown = compared if everything or not voting else voting[:_METHODS]
    marked_any = False
    for one in shown:
        use_ranks = one.result.ranked and len(dataset.entities) > 1
        values = one.ranks[order] if use_ranks else one.scores[order]
        texts = [
            "–"
            if v != v
            else str(int(v))
            if use_ranks
            else (figure(float(v)) if one.result.unit == "money" else f"{v:z.2f}")
            for v in values
        ]
        room = max(map(len, texts), default=0)
        tiny = tiny_rows(one.result, dataset)[order]
        marked_any |= bool(tiny[: None if everything else FEW_ROWS].any())
        texts = [
            f"{t:>{room}}{DAGGER if mark else ''}" for t, mark in zip(texts, tiny, strict=True)
        ]
        # Beside ranks, levels would make the table too wide to take in.
        codes = one.levels[order] if everything or not use_ranks else np.full(len(order), -1)
        levels = np.array([*one.level_names, ""])[codes]
        columns.append(
            pd.Series(
                [f"{t} {level}".rstrip() for t, level in zip(texts, levels, strict=True)],
                order,
                name=one.name,
            )
        )
    if len(dataset.entities) == 1 or not any(one.result.ranked for one in compared):
        heading(f"Scores and levels{when}")
    else:
        kind = "Ranks" if ranked else "Ranks, or scores where a method ranks nobody,"
        some = f", under {len(shown)} of the methods" if len(shown) < len(voting) else ""
        heading(f"{kind}{when}{some}. Rank 1 is best.")
    ranks = pd.concat(columns, axis=1)
    print_table(ranks, keys=table.shape[1], everything=everything, most=FEW_ROWS)
    if marked_any:
        say(FOOTNOTE)


def first_place(found: "FirstPlace", everything: bool) -> None:
    """The weights that put an entity first, and a method that has them."""
    if found.table.empty:
        return
    table = found.table.drop(columns=["entity", "period"])
    if not everything:
        change = np.abs(table["weight"] - table["now"]).round(3).to_numpy()
        table = table.iloc[np.argsort(-change, kind="stable")[: np.count_nonzero(change) or None]]
    heading(f"The weights{'' if everything else ' that change'}, as shares of their group")
    print_table(table, everything=everything, most=FEW_ROWS)
    heading("The method was run again with these weights. To use them, add this to the study file:")
    print("", *map(printable, found.toml.split("\n")), sep="\n")


def intervals(found: "Multiverse | Robustness", period: str | None, everything: bool) -> None:
    """Rank intervals. With `everything`, also what they come from."""
    from icframe.comparison.uncertainty.multiverse import Multiverse

    rows, chosen = in_period(found.study.dataset, found.ranks, "median", period)
    name = found.result.method.name
    heading(
        f"Ranks{_when(found.study, chosen, period)} over {found.varied}. The column rank is the "
        f"rank under {name} itself, p05 to p95 is the 90% interval, and p_top is the chance of "
        f"being in the top {found.top}."
    )
    rows = rows.sort_values(["median", "rank"]).drop(columns="period")
    _print_entities(rows, tiny_rows(found.result), 1, everything)
    if not everything:
        return
    if isinstance(found, Multiverse):
        title, lost = "Invalid specifications", found.invalid
    else:
        title, lost = "Failed draws", found.failures[["draws", "reason"]]
    if len(lost):
        heading(title)
        print_table(lost, everything=everything)
    if isinstance(found, Multiverse) or len(found.factors) > 1:
        heading("Share of the variance of ranks due to each choice")
        print_table(found.sensitivity.round(3))

"""What one method's ranks show in one period, and when they show nothing."""

import pandas as pd

from icframe.core.data.denominators import TINY
from icframe.core.findings import Finding
from icframe.core.formatting import figure, percent
from icframe.core.names import joined

_MANY_TIES = 1 / 3
_LEADERS = 10
_THIN = 0.5


def during(period: str) -> str:
    """The words " in 2020", or nothing for data without periods."""
    return f" in {period}" if period else ""


def why_no_order(method: str, ranks: "pd.Series[int]", period: str) -> Finding | None:
    """The reason why a method's ranks in one period order nobody, or None if they do."""
    count = int(ranks.count())
    if count < 2:
        scored = "only one entity" if count else "no entity"
        text = f"{method} gives a score to {scored}{during(period)}, so there is no ranking."
        return Finding("too-few", method, text, period, count, rank="warning")
    if ranks.nunique() == 1:
        text = (
            f"{method} gives all {count:,} entities the same score{during(period)}, so it does "
            "not tell them apart."
        )
        return Finding("all-tied", method, text, period, count, rank="warning")
    return None


def many_ties(method: str, ranks: "pd.Series[int]", period: str) -> list[Finding]:
    """A warning if more than a third of the entities share one rank."""
    largest, count = int(ranks.value_counts().max()), int(ranks.count())
    if largest < 3 or largest <= _MANY_TIES * count:
        return []
    text = (
        f"{method} gives {largest:,} of {count:,} entities one and the same score{during(period)}, "
        "so it does not tell those apart. Tied entities share the better rank."
    )
    return [Finding("many-ties", method, text, period, largest, rank="warning")]


def tiny_findings(method: str, rows: pd.DataFrame, period: str) -> list[Finding]:
    """A warning if any of these rows, which rest on a tiny denominator, is among the leaders."""
    leading = rows[rows["rank"].le(_LEADERS).fillna(False)].sort_values("rank", kind="stable")
    if leading.empty:
        return []
    names = joined(leading["entity"], most=3)
    ranks = "the rank of {} rests" if len(leading) == 1 else "the ranks of {} rest"
    text = f"Under {method}, {ranks.format(names)} on a tiny denominator{during(period)}."
    return [Finding(TINY, names, text, period, len(leading), rank="warning")]


def thin_findings(rows: pd.DataFrame, period: str) -> list[Finding]:
    """A warning if any of the leaders among these rows has under half of its indicators.

    The rows have entity, rank and coverage, and an entity may have a row for each method.
    """
    rows = rows[rows["rank"].le(_LEADERS).fillna(False) & (rows["coverage"] < _THIN - 1e-9)]
    rows = rows.sort_values(["rank", "coverage"], kind="stable").drop_duplicates("entity")
    if rows.empty:
        return []
    first, *others = rows.to_dict("records")
    text = (
        f"{first['entity']} reaches rank {first['rank']:.0f}{during(period)} with values for only "
        f"{percent(first['coverage'])} of the indicators, by weight."
    )
    if others:
        names = joined((row["entity"] for row in others), most=3)
        text += f" Most values are missing for {names} too."
    text += f" To leave such entities unranked, give the method min_coverage = {_THIN}."
    return [
        Finding("thin-coverage", first["entity"], text, period, first["coverage"], rank="warning")
    ]


def rank_findings(method: str, rows: pd.DataFrame, period: str, *, ranked: bool) -> list[Finding]:
    """The first and the last of one period's rows, which have entity, score and rank."""
    if not ranked:
        text = (
            f"{method} measures each entity against its own history. Its scores show change over "
            "time, and do not rank the entities."
        )
        return [Finding("unranked", method, text)]
    if reason := why_no_order(method, rows["rank"], period):
        return [reason]
    findings = []
    for code, word, place in (("first", "highest", 1), ("last", "lowest", rows["rank"].max())):
        end = rows[rows["rank"] == place]
        names, score = joined(end["entity"], most=3), float(end["score"].iloc[0])
        text = (
            f"{names} {'has' if len(end) == 1 else 'share'} the {word} score of the "
            f"{len(rows):,} entities{during(period)}: {figure(score)}."
        )
        findings.append(Finding(code, names, text, period, score))
    return findings + many_ties(method, rows["rank"], period)

"""What a multiverse or a Monte Carlo simulation shows about the ranks."""

from collections.abc import Iterator

import attrs
import pandas as pd

from icframe.core.compute.rank_findings import during, many_ties, why_no_order
from icframe.core.findings import Finding
from icframe.core.formatting import percent
from icframe.core.names import counted, joined

_SURE = 0.95


@attrs.frozen
class Cases:
    """The draws or specifications behind a table of ranks.

    Attributes
    ----------
    noun
        What one of them is called.
    count
        How many of them gave ranks.
    varied
        A phrase that says what they varied.
    """

    method: str
    noun: str
    count: int
    varied: str
    top: int


def interval_findings(rows: pd.DataFrame, period: str, cases: Cases) -> Iterator[Finding]:
    """What the rank intervals of one period show."""
    reason = why_no_order(cases.method, rows["rank"], period)
    if reason and not (rows["median"] > 1).any():
        yield reason
        return
    yield from [reason] if reason else many_ties(cases.method, rows["rank"], period)
    ranked_in = rows[f"{cases.noun}s"]
    if not (rows["worst"] > rows["best"]).any():
        text = f"Over {cases.varied}, no rank changes{during(period)}."
        yield Finding("stable-ranks", cases.method, text, period, 0)
    else:
        widths = rows["p95"] - rows["p05"] + 1
        typical = int(widths.quantile(0.5, interpolation="higher"))
        text = (
            f"Over {cases.varied}, the 90% interval of a rank{during(period)} typically spans "
            f"{counted(typical, 'place')} of the {len(rows):,}."
        )
        yield Finding("interval-width", cases.method, text, period, typical)
        yield from _best_median(rows, period, cases)
        if widths.max() > 1:
            yield _widest(rows[widths == widths.max()], period)
        if 1 < cases.top < len(rows):
            yield _sure_of_top(rows, rows["p_top"] * ranked_in / cases.count, period, cases)
    if len(partly := rows.loc[ranked_in < cases.count, "entity"]):
        names = joined(partly, most=3)
        text = (
            f"Some {cases.noun}s give no score to {names}. The figures for "
            f"{'this entity' if len(partly) == 1 else 'these entities'} rest on the other "
            f"{cases.noun}s."
        )
        yield Finding("partly-ranked", names, text, period, len(partly), rank="warning")


def _best_median(rows: pd.DataFrame, period: str, cases: Cases) -> Iterator[Finding]:
    best = rows[rows["median"] == rows["median"].min()]
    if len(best) == len(rows):
        return
    names, first = joined(best["entity"], most=3), best.iloc[0]
    text = f"{names} share the best median rank, {first['median']}."
    if len(best) == 1:
        span = f"between {first['p05']} and {first['p95']}"
        scored = first[f"{cases.noun}s"]
        among = (
            f"{scored:,} {cases.noun}s that score it" if scored < cases.count else f"{cases.noun}s"
        )
        text = (
            f"{names} has the best median rank, {first['median']}. Its rank is "
            f"{span if first['p95'] > first['p05'] else first['p05']} in at least 90% of the "
            f"{among}."
        )
    yield Finding("best-median", names, text, period, int(first["median"]))


def _widest(rows: pd.DataFrame, period: str) -> Finding:
    names, first = joined(rows["entity"], most=3), rows.iloc[0]
    width = int(first["p95"] - first["p05"] + 1)
    text = f"The ranks of {names} are the least certain: each 90% interval spans {width} places."
    if len(rows) == 1:
        text = (
            f"The rank of {names} is the least certain: its 90% interval runs from "
            f"{first['p05']} to {first['p95']}."
        )
    return Finding("most-fragile", names, text, period, width, rank="detail")


def _sure_of_top(
    rows: pd.DataFrame, chances: "pd.Series[float]", period: str, cases: Cases
) -> Finding:
    sure = rows[chances >= _SURE].sort_values("median", kind="stable")["entity"]
    where = f"the top {cases.top} in at least {_SURE:.0%} of the {cases.noun}s"
    if len(sure) > cases.top:
        text = (
            f"Nobody can be called sure of the top {cases.top}: {len(sure):,} entities reach it "
            "almost always, which is only possible because their scores are tied."
        )
        return Finding("tied-top", cases.method, text, period, len(sure), rank="warning")
    if not len(sure):
        return Finding("sure-of-top", "", f"No entity is in {where}.", period, 0)
    names = joined(sure, most=6)
    text = f"{names} {'is' if len(sure) == 1 else 'are'} in {where}."
    return Finding("sure-of-top", names, text, period, len(sure))


def choice_findings(table: pd.DataFrame, limit: str) -> Iterator[Finding]:
    """Which choice the variance of ranks comes from. `limit` says what the answer depends on."""
    table = table.dropna(subset="total").sort_values("total", ascending=False, kind="stable")
    if len(table) < 2 or not table["total"].iloc[0] > 0:
        return
    names = [str(choice).replace("left_out", "omitted indicator") for choice in table["choice"]]
    names = [name.replace("_", " ") for name in names]
    shares = joined(f"{n} {percent(s)}" for n, s in zip(names, table["total"], strict=True))
    first, others = table.iloc[0], table.iloc[1:]
    if "total_low" in table:
        clear = first["total_low"] > others["total_high"].max()
    else:
        clear = percent(first["total"]) != percent(others["total"].max())
    opening = f"The {names[0]} matters most" if clear else "No one choice clearly matters most"
    text = (
        f"{opening} for the ranks. The shares of their variance in which each choice has a part "
        f"are: {shares}. {limit}"
    )
    subject = str(first["choice"]) if clear else ""
    yield Finding(
        "main-choice" if clear else "no-main-choice",
        subject,
        text,
        value=first["total"],
        rank="detail",
    )

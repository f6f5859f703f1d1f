"""What the test of prediction shows."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from icframe.comparison.prediction.forecasts import FEWEST_TESTED
from icframe.core.findings import LEVEL, Finding
from icframe.core.formatting import p_text, percent
from icframe.core.names import counted, joined
from icframe.stats import smallest_effect
from icframe.stats.verdicts import origin_warning


def prediction_findings(table: pd.DataFrame, outcome: str) -> Iterator[Finding]:
    """The claims that the table `prediction` supports, or why it supports none."""
    ahead = table[table["lag"] > 0]
    tested = ahead.dropna(subset="adjusted_p_value")
    passed = tested[(tested["adjusted_p_value"] < LEVEL) & (tested["skill"] > 0)]
    passed = passed.sort_values("skill", ascending=False, kind="stable").drop_duplicates("method")
    tries = f", allowing for the {len(ahead)} forecasts tried" if len(ahead) > 1 else ""
    for row in passed.to_dict("records"):
        yield _predicts(row, outcome, tries)
    blocked = ahead[(ahead["arithmetic"] != "") & ~ahead["method"].isin(passed["method"])]
    blocked = blocked[blocked["skill"] > 0].drop_duplicates("method")
    for row in blocked.to_dict("records"):
        text = (
            f"{row['method']} improves the forecast of {outcome}, but both are computed from "
            f"{row['shared']}, so that may be only arithmetic. {row['arithmetic']}"
        )
        yield Finding("shared-inputs", row["method"], text, "", row["skill"], rank="detail")
    if len(passed):
        yield from _best(passed.iloc[0].to_dict(), outcome)
    elif len(tested):
        text = (
            f"No method predicts {outcome} reliably better than the entity's own earlier "
            f"{outcome} does, in the periods held out for testing."
        )
        if len(blocked):
            text = f"No method is shown to predict {outcome} beyond what arithmetic explains."
        least = tested["detectable"].median()
        if least > 0:
            text += " " + smallest_effect(
                least, outcome, "rise from the lowest score to the highest"
            )
        yield Finding("no-prediction", outcome, text, p_value=tested["adjusted_p_value"].min())
    else:
        needs = "a lag of 1 or more, with enough periods before and after"
        if len(ahead) and ahead["entities"].max() < FEWEST_TESTED:
            needs = f"{FEWEST_TESTED} or more entities, and it has {ahead['entities'].max()}"
        elif len(ahead):
            needs = "an outcome that its own past and the period do not fully explain"
        text = f"No method can be said to predict {outcome}, because the test needs {needs}."
        yield Finding("untestable", outcome, text)
    circular = table[table["circular"].astype(bool)]
    if len(circular):
        names = joined(circular["method"].unique())
        each = [set(shared.split(", ")) for shared in circular["shared"]]
        common = set.intersection(*each)
        inputs = joined(sorted(common)) if common else joined(sorted(set.union(*each)), "or")
        text = (
            f"Like {outcome}, the scores of {names} are computed from {inputs}. Their association "
            f"with {outcome} in the same period (lag 0) may be only arithmetic, and is no evidence "
            "of an effect."
        )
        yield Finding("shared-inputs", names, text, rank="detail")


def _predicts(row: dict[Any, Any], outcome: str, tries: str) -> Finding:
    text = (
        f"{row['method']} helps to predict {outcome} {counted(row['lag'], 'period')} ahead. In the "
        f"periods held out for testing, it removes {percent(row['skill'])} of the squared error "
        f"that the entity's own earlier {outcome} leaves "
        f"({p_text(row['adjusted_p_value'])}{tries})."
    )
    if row["slope"] < 0:
        text += f" Higher scores go with lower {outcome}, all else equal."
    if row["circular"]:
        text += f" Both are computed from {row['shared']}, but it adds information beyond that."
    if row["unknown"]:
        text += f" {origin_warning([row['unknown']])}"
    return Finding(
        "predicts", row["method"], text, "", row["skill"], row["adjusted_p_value"], "detail"
    )


def _best(row: dict[Any, Any], outcome: str) -> Iterator[Finding]:
    if not row["runner_up"] or pd.isna(row["paired_p_value"]):
        return
    name, rival, chance = row["method"], row["runner_up"], row["paired_p_value"]
    if chance < LEVEL:
        text = (
            f"{name} predicts {outcome} best: it beats the runner-up, {rival}, in a paired test "
            f"({p_text(chance)})."
        )
        yield Finding("predicts-best", name, text, "", row["skill"], chance)
    else:
        text = (
            f"No method can be called the best predictor: {name} does not clearly beat the "
            f"runner-up, {rival}, in a paired test ({p_text(chance)})."
        )
        yield Finding("no-best", name, text, p_value=chance)


def prediction_answer(table: pd.DataFrame, outcome: str, found: Sequence[Finding]) -> list[Finding]:
    """One sentence for all the methods that predict, and a warning if their origin is unknown."""
    names = [one.subject for one in found if one.code == "predicts"]
    if not names:
        return []
    own = table[table["method"].isin(names) & (table["adjusted_p_value"] < LEVEL)]
    falling = set(own.loc[own["slope"] < 0, "method"])
    named = [f"{name} (inversely)" if name in falling else name for name in names]
    text = (
        f"{joined(named, most=4)} {'helps' if len(names) == 1 else 'help'} to predict {outcome} "
        "beyond its own past, in the periods held out for testing."
    )
    answer = [Finding("answer", joined(named, most=4), text)]
    if unknown := [name for name in own["unknown"].unique() if name]:
        answer.append(Finding("unknown-origin", outcome, origin_warning(unknown), rank="warning"))
    return answer

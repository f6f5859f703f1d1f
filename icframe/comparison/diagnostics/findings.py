"""What the diagnostics of an index show."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from icframe.comparison.diagnostics.influence import FEWEST_TO_JUDGE, MATCHING_WEIGHTER, intended
from icframe.core.compute.plan import Plan
from icframe.core.findings import FEWEST_ENTITIES, Finding
from icframe.core.formatting import percent
from icframe.core.names import joined

_CONSISTENT = 0.7
_NAMED = 3


def diagnostic_findings(
    method: str, leaves: pd.DataFrame, groups: pd.DataFrame
) -> Iterator[Finding]:
    """Which indicator drives the index, and which indicators do not belong together."""
    if leaves["r_overall"].isna().all():
        text = f"{method} has too few different scores to show which indicators drive it."
        yield Finding("too-few", method, text)
        return
    most = leaves["effective"].max()
    top = leaves[leaves["effective"] > most - 1e-9]
    names = joined(top["node"])
    text = f"{names} drive the index equally: each accounts for {percent(most)} of its variation."
    if len(top) == 1:
        text = (
            f"{names} drives the index most in these data. It accounts for {percent(most)} of the "
            f"index's variation, and its nominal weight is {percent(top['nominal'].iloc[0])}."
        )
    if leaves["nominal"].isna().any():
        closest = leaves.nlargest(1, "r_overall").to_dict("records")[0]
        names, most = closest["node"], closest["r_overall"]
        text = f"{method} uses no fixed weights. It follows {names} most (correlation {most:.2f})."
    yield Finding("main-indicator", names, text, value=most)
    enough = groups[groups["entities"] >= FEWEST_ENTITIES]
    against = leaves[(leaves["r_rest"] < -0.005) & leaves["group"].isin(enough["group"])]
    for leaf in against.to_dict("records"):
        text = (
            f"{leaf['node']} moves against the rest of the group {leaf['group']} in these data "
            f"(correlation {leaf['r_rest']:.2f}). Check its direction."
        )
        yield Finding("pulls-against", leaf["node"], text, value=leaf["r_rest"], rank="warning")
    for group in enough[enough["alpha"] < _CONSISTENT - 0.005].to_dict("records"):
        text = (
            f"Cronbach's alpha of the group {group['group']} is {group['alpha']:z.2f}, below the "
            f"usual {_CONSISTENT}. Its members may not measure one thing."
        )
        yield Finding("low-alpha", group["group"], text, value=group["alpha"], rank="warning")
    few = groups.loc[(groups["entities"] < FEWEST_ENTITIES) & (groups["members"] > 1), "group"]
    if len(few):
        text = (
            f"Fewer than {FEWEST_ENTITIES} entities have every indicator of {joined(few)}, which "
            "is too few to judge whether those indicators belong together."
        )
        yield Finding("too-few", joined(few), text, rank="detail")


def influence_findings(plan: Plan, table: pd.DataFrame) -> Iterator[Finding]:
    """Where a member's influence parts from its weight, or why the data cannot tell."""
    column = {branch.name: intended(branch) for branch in plan.branches}
    aims = [row[column[row["group"]]] for row in table.to_dict("records")]
    table = table.assign(aim=aims, gap=(table["influence"] - aims).abs()).dropna(subset="aim")
    judged, apart = table[table["low"].notna()], table[table["differs"] != ""]
    if len(apart):
        widest = apart.sort_values("gap", ascending=False, kind="stable").head(_NAMED)
        sentences = [_gap(row) for row in widest.to_dict("records")]
        if len(apart) > _NAMED:
            sentences.append(f"The table influence marks {len(apart) - _NAMED} more.")
        if any(column[group] == "weight" for group in apart["group"]):
            sentences.append(
                f'The weighter "{MATCHING_WEIGHTER}" looks for weights that give each member the '
                "influence that you declare."
            )
        text = f"Weight and real influence differ. {' '.join(sentences)}"
        names, gap = joined(widest["node"]), widest["gap"].iloc[0]
        yield Finding("influence-differs", names, text, value=gap, rank="warning")
    elif len(judged):
        text = "These data show no large and clear gap between weight and real influence."
        yield Finding("no-clear-gap", plan.method.name, text)
    if len(few := table.loc[table["entities"] < FEWEST_TO_JUDGE, "group"].unique()):
        text = (
            f"Fewer than {FEWEST_TO_JUDGE} entities have values for some members of "
            f"{joined(few)}, which is too few to compare weight with real influence there."
        )
        yield Finding("too-few-for-influence", joined(few), text, rank="warning")


def _gap(row: dict[Any, Any]) -> str:
    against = row["differs"] == "more" and row["r"] < 0
    return (
        f"{row['node']} has {percent(row['aim'])} of the weight in {row['group']}, but "
        f"{percent(round(row['influence'], 4))} of the influence on that group's score"
        f"{', against which it moves' if against else ''}."
    )

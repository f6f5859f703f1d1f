"""What the diagnostics of an index show."""

from collections.abc import Iterator

import pandas as pd

from icframe.core.findings import FEWEST_ENTITIES, Finding
from icframe.core.formatting import percent
from icframe.core.names import joined

_CONSISTENT = 0.7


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

"""What the explanation of one entity's score shows."""

from collections.abc import Iterator, Mapping

import pandas as pd

from icframe.core.compute.rank_findings import during
from icframe.core.compute.tree import ROOT
from icframe.core.findings import Finding, Rank
from icframe.core.formatting import figure
from icframe.core.names import joined

OTHERS = "(weights and reference sample)"
"""The row of the table `change` for what the entity's own indicators did not cause."""


def explanation_findings(
    tables: Mapping[str, pd.DataFrame],
    method: str,
    entity: str,
    period: str,
    ranks: "pd.Series[int]",
) -> Iterator[Finding]:
    """The score, what lifts and lowers it, and what the further tables show.

    `ranks` are those of all the entities in the period.
    """
    parts = tables["contributions"].set_index("node")
    score, place = float(parts["score"][ROOT]), parts["rank"][ROOT]
    text = f"{entity} scores {figure(score)} under {method}{during(period)}"
    if ranks.nunique() > 1:
        tied = int((ranks == place).sum()) - 1
        text += f", and ranks {place} of {ranks.count():,}"
        if tied > 0:
            text += f", tied with {tied:,} more"
    yield Finding("score", entity, f"{text}.", period, score)
    # What the user asked for besides the score comes before its strengths and weaknesses.
    rank: Rank = "detail" if {"change", "improvement"} & set(tables) else "answer"
    if "versus_average" in parts:
        leaves = parts.loc[~parts.index.isin(parts["group"]), "versus_average"].drop(
            ROOT, errors="ignore"
        )
        for code, verb, sign in (("strength", "lifts", 1), ("weakness", "lowers", -1)):
            most = (sign * leaves).max()
            if most > 1e-9:
                names = list(leaves.index[sign * leaves > most - 1e-9])
                text = (
                    f"Against the average, {joined(names)} {'each ' * (len(names) > 1)}"
                    f"{verb if len(names) == 1 else verb[:-1]} the score most, by {figure(most)}."
                )
                yield Finding(code, joined(names), text, period, sign * most, rank=rank)
        if parts["contribution"].isna().any():
            text = (
                "Some contributions are left empty, because this way of combining the indicators "
                "has no fair split of the score. Read the column versus_average instead."
            )
            yield Finding("no-parts", entity, text, period, rank="warning")
    if "change" in tables:
        effects = tables["change"].set_index("node")["effect"]
        text = f"The score changed by {figure(effects[ROOT])} between the two periods."
        if OTHERS in effects:
            text += (
                " The entity's own indicators account for "
                f"{figure(effects[ROOT] - effects[OTHERS])},"
                f" and the other {figure(effects[OTHERS])} comes from changes in the scales and "
                "weights, as when the other entities move."
            )
        yield Finding("change", entity, text, period, effects[ROOT])
    if "improvement" in tables:
        moves = tables["improvement"].query("effort > 0")
        steps = [
            f"{node} from {figure(now)} to {then:,.10g}"
            for node, now, then in moves[["node", "raw", "together"]].itertuples(index=False)
        ]
        text = f"{entity} already reaches the target."
        if steps:
            text = f"{entity} reaches the target by moving {joined(steps)}, if nobody else changes."
        yield Finding("target", entity, text, period, moves["effort"].sum())

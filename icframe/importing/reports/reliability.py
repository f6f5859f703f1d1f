"""How good the counts are: each item's precision, and how far two coders agree."""

import math
from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from icframe.importing.reports.decisions import ACCEPT, verdict

EVERY_HIT, RANDOM, CHOSEN = "every hit", "random sample", "chosen hits"
ALL_ITEMS = "(all items)"
_Z = 1.959963984540054

Decided = Mapping[str, Mapping[str, str]]
"""The rows on which anything was entered, by the id of the hit."""


def krippendorff_alpha(pairs: Collection[tuple[str, str]]) -> float:
    """Alpha for two coders who each chose one of two values.

        alpha = 1 − (n − 1) × disagreements / (n₀ × n₁)

    where n₀ and n₁ count the uses of each value, and n is their sum. It is undefined if only one
    value was ever used.

    >>> krippendorff_alpha([("accept", "accept"), ("reject", "reject")])
    1.0
    """
    accepted = sum(value == ACCEPT for pair in pairs for value in pair)
    rejected = 2 * len(pairs) - accepted
    if not accepted or not rejected:
        return math.nan
    disagreements = sum(first != second for first, second in pairs)
    return 1 - (2 * len(pairs) - 1) * disagreements / (accepted * rejected)


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """Wilson's 95% interval for a share."""
    centre = successes + _Z**2 / 2
    margin = _Z * math.sqrt(successes * (trials - successes) / trials + _Z**2 / 4)
    scale = trials + _Z**2
    return max((centre - margin) / scale, 0), min((centre + margin) / scale, 1)


def precision_table(
    names: Sequence[str],
    hits: Sequence[int],
    samples: Sequence[Collection[str]],
    decided: Sequence[Decided],
) -> pd.DataFrame:
    """item, hits, reviewed, accepted, precision, low, high, basis.

    Coders tend to pick out the wrong hits, so only a random sample gets an interval.
    """
    rows = []
    for name, count, sample, own in zip(names, hits, samples, decided, strict=True):
        verdicts = {hit: said for hit, row in own.items() if (said := verdict(row))}
        if not verdicts:
            basis = ""
        elif len(verdicts) == count:
            basis = EVERY_HIT
        elif all(hit in verdicts for hit in sample):
            basis, verdicts = RANDOM, {hit: verdicts[hit] for hit in sample}
        else:
            basis = CHOSEN
        reviewed, accepted = len(verdicts), sum(said == ACCEPT for said in verdicts.values())
        share = accepted / reviewed if reviewed else math.nan
        ends = (share, share) if basis == EVERY_HIT else (math.nan, math.nan)
        ends = wilson_interval(accepted, reviewed) if basis == RANDOM else ends
        rows.append((name, count, reviewed, accepted, share, *ends, basis))
    columns = ["item", "hits", "reviewed", "accepted", "precision", "low", "high", "basis"]
    return pd.DataFrame(rows, columns=columns)


def agreement_table(names: Sequence[str], decided: Sequence[Decided]) -> pd.DataFrame:
    """item, hits, agreed, alpha: first for all the hits that both coders judged, then by item."""
    by_item = {
        name: [pair for row in own.values() if all(pair := (row["coder_1"], row["coder_2"]))]
        for name, own in zip(names, decided, strict=True)
    }
    everything = [pair for pairs in by_item.values() for pair in pairs]
    rows = [
        (
            name,
            len(pairs),
            sum(first == second for first, second in pairs),
            krippendorff_alpha(pairs),
        )
        for name, pairs in [(ALL_ITEMS, everything), *by_item.items()]
        if pairs
    ]
    return pd.DataFrame(rows, columns=["item", "hits", "agreed", "alpha"])

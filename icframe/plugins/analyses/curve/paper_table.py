"""The curve's summary as a paper prints it."""

from collections.abc import Sequence

import pandas as pd

from icframe.formatting import number, percent, probability
from icframe.interfaces import Claim, Labels, PaperTable

_HEAD = (
    *("Measure", "Outcome", "Models", "Median", "Positive", "Negative"),
    *("Joint p", "Placebo", "Verdict"),
)
_NOTE = (
    "Median is the median estimate, in standard deviations of the outcome and the measure. "
    "Positive and Negative are the shares of models with an estimate of that sign and p < 0.05. "
    "The joint test resamples whole entities under the hypothesis of no association. Placebo is "
    "the share of draws with p < 0.05 after any real link was removed by shuffling; chance alone "
    "gives 5%."
)


def paper_table(summary: pd.DataFrame, claims: Sequence[Claim], labels: Labels) -> PaperTable:
    """Each measure over all of its specifications, beside its placebo."""
    rows = [
        [
            *(labels(row[name]) for name in ("measure", "outcome")),
            f"{row['models']:,}",
            number(row["median"]),
            *(percent(row[name]) for name in ("positive", "negative")),
            probability(row["p_value"]),
            percent(row["placebo"]),
            labels.phrase(claim.verdict),
        ]
        for row, claim in zip(summary.to_dict("records"), claims, strict=True)
    ]
    title = labels.phrase("The association under every measure and specification")
    head = [labels.phrase(text) for text in _HEAD]
    return PaperTable.of("specification-curve", title, head, rows, [_NOTE], align="lrrrrrrc")

"""What an import of annual reports shows, in sentences."""

from collections.abc import Iterator

import pandas as pd

from icframe.core.findings import Finding
from icframe.core.formatting import number, percent
from icframe.core.names import counted, joined
from icframe.importing.reports.decisions import REJECT, Decisions, verdict
from icframe.importing.reports.reliability import CHOSEN, EVERY_HIT, RANDOM
from icframe.importing.reports.tally import Tally
from icframe.importing.reports.workbook import SET_ASIDE

_RISK_SHARE = 0.2


def count_findings(tally: Tally, sections: pd.DataFrame) -> Iterator[Finding]:
    """How much was found, and where."""
    hits, read, listed = sum(tally.hits), len(tally.counted), len(tally.listed)
    reports = counted(read, "report") if read == listed else f"{read:,} of the {listed:,} reports"
    text = (
        f"The terms have {counted(hits, 'hit')} in {reports}, for "
        f"{sum(map(bool, tally.hits))} of the scheme's {counted(len(tally.hits), 'item')}."
    )
    yield Finding("counted", "", text, value=hits)
    if left_out := list(dict.fromkeys(sections["section"][sections["hits"].isna()])):
        yield Finding("left-out", "", f"These sections are left out: {joined(left_out, most=20)}.")
    risks = sections[sections["section"] == "risk-factors"]
    if in_risks := risks["hits"].sum():
        share = in_risks / sections.merge(risks[["firm", "year"]])["hits"].sum()
        if _RISK_SHARE <= share < 1:
            text = (
                f"The risk factors hold {percent(share)} of the hits in the "
                f"{counted(len(risks), 'report')} with such a section. A risk is seldom a "
                "resource, so consider leaving out the section risk-factors."
            )
            yield Finding("risk-factors", "", text, value=share, rank="warning")
    for text in tally.scheme.caveats[:1]:
        yield Finding("scheme", "", text, rank="warning")


def review_findings(tally: Tally, decisions: Decisions) -> Iterator[Finding]:
    """What became of the coders' decisions."""
    rows = [row for own in tally.decided for row in own.values()]
    verdicts = [said for row in rows if (said := verdict(row))]
    if verdicts:
        rejected = verdicts.count(REJECT)
        text = (
            f"Coders have accepted {counted(len(verdicts) - rejected, 'hit')} and rejected "
            f"{rejected:,}. Every hit counts unless it is rejected."
        )
        yield Finding("reviewed", "", text, value=len(verdicts))
    if disputed := sum(bool(row["coder_1"]) and not verdict(row) for row in rows):
        text = (
            f"The coders disagree on {counted(disputed, 'hit')}. Such a hit counts until you "
            "reject it in the column final."
        )
        yield Finding("disputed", "", text, value=disputed, rank="warning")
    if decisions.clashes:
        text = (
            f"The app and the workbook differ on {counted(decisions.clashes, 'decision')}. The "
            "workbook's stands, and the app's is in the column comment."
        )
        yield Finding("clash", "", text, value=decisions.clashes, rank="warning")
    if aside := len(tally.set_aside()):
        text = (
            f"This run did not find {counted(aside, 'hit')} that coders had marked. The entries "
            f'wait on the sheet "{SET_ASIDE}", and apply again if the hits return.'
        )
        yield Finding("set-aside", "", text, value=aside, rank="warning")


def reliability_findings(precision: pd.DataFrame, agreement: pd.DataFrame) -> Iterator[Finding]:
    """How good the counts are, as far as coders have checked."""
    known = precision[precision["basis"].isin([EVERY_HIT, RANDOM])]
    if len(known):
        worst = known.sort_values("precision", kind="stable").iloc[0]
        ends = f"95% interval {percent(worst['low'])} to {percent(worst['high'])}"
        text = (
            f"Precision is known for {len(known)} of the {(precision['hits'] > 0).sum()} items "
            f"with hits. It is lowest for {worst['item']}, at {percent(worst['precision'])} "
            f"({ends if worst['basis'] == RANDOM else 'every hit was reviewed'})."
        )
        yield Finding("precision", worst["item"], text, value=worst["precision"])
    if partial := precision["item"][precision["basis"] == CHOSEN].tolist():
        text = (
            f"The random sample is not fully decided for {joined(partial, most=3)}, so the "
            "precision there may be biased. Decide the rows in which sample is yes."
        )
        yield Finding("unfinished-sample", "", text, value=len(partial), rank="warning")
    if len(agreement):
        _, hits, agreed, alpha = agreement.iloc[0]
        text = (
            f"The two coders agree on {agreed:,} of the {counted(hits, 'hit')} that both judged. "
        )
        if pd.isna(alpha):
            text += "Krippendorff's alpha is undefined, because all their decisions are the same."
        else:
            text += f"Krippendorff's alpha is {number(alpha, 2)}."
        yield Finding("agreement", "", text, value=alpha)

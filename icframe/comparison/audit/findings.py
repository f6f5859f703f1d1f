"""What an audit shows about each paper."""

from collections.abc import Iterator, Sequence

import pandas as pd

from icframe.comparison.audit.conclusions import SURVIVES, UNTESTABLE, VERDICTS
from icframe.comparison.audit.figures import levels_changed
from icframe.core.findings import Finding, Rank
from icframe.core.names import counted, joined
from icframe.files.config.audits import AuditedPaper

_PLURALS = {
    "survives": "survive",
    "depends on the method": "depend on the method",
    "holds in part": "hold in part",
    "fails": "fail",
}


def audit_findings(
    papers: Sequence[AuditedPaper],
    conclusions: pd.DataFrame,
    final: pd.DataFrame,
    figures: pd.DataFrame,
) -> Iterator[Finding]:
    """The verdict on the conclusions, then on the final indices, then on every figure."""
    concluding = {str(name): rows for name, rows in conclusions.groupby("paper")}
    if len(concluding) > 1:
        text = f"{_main_conclusions(conclusions)} {_tally(conclusions)}".strip()
        yield Finding("conclusions", "papers", text, value=_surviving(conclusions))
    for name, rows in concluding.items():
        verdicts = rows.loc[rows["main"] & any(rows["verdict"] != UNTESTABLE), "verdict"]
        main = "".join(f"The main conclusion {verdict}. " for verdict in verdicts)
        yield Finding(
            "paper-conclusions",
            name,
            f"{name}: {main}{_tally(rows)}",
            value=_surviving(rows),
            rank="detail" if len(concluding) > 1 else "answer",
        )
    indices = {str(name): rows for name, rows in final.groupby("paper")}
    if len(indices) > 1 and not final["agrees"].all():
        parts = [f"{t['agrees'].sum()} of {len(t)} for {name}" for name, t in indices.items()]
        text = (
            "When each method is run from end to end, these printed values of the final index "
            f"agree: {joined(parts)}."
        )
        yield Finding("final-indices", "papers", text, value=final["agrees"].sum(), rank="warning")
    for paper in papers:
        if paper.name in indices:
            warns = len(indices) == 1 and not final["agrees"].all()
            yield _end_to_end(paper, indices[paper.name], figures, "warning" if warns else "detail")
    if len(agrees := figures["agrees"]):
        yield Finding(
            "reproduced",
            "printed figures",
            f"{agrees.sum()} of {len(agrees)} printed figures agree with the recomputation.",
            value=int(agrees.sum()),
            rank="detail" if len(concluding) > 1 else "answer",
        )


def _surviving(rows: pd.DataFrame) -> int:
    return int((rows["verdict"] == SURVIVES).sum())


def _main_conclusions(conclusions: pd.DataFrame) -> str:
    main = conclusions[conclusions["main"]]
    parts = [
        f"{verdict} for {joined(names)}"
        for verdict in VERDICTS
        if len(names := main.loc[main["verdict"] == verdict, "paper"])
    ]
    return f"The main conclusion {'; it '.join(parts)}.".replace("..", ".") if parts else ""


def _tally(rows: pd.DataFrame) -> str:
    tested = rows.loc[rows["verdict"] != UNTESTABLE, "verdict"]
    if tested.empty:
        return "No conclusion can be tested from printed data."
    parts = [
        f"{count} {verdict if count == 1 else _PLURALS[verdict]}"
        for verdict in VERDICTS
        if (count := int((tested == verdict).sum()))
    ]
    return f"Of {counted(len(tested), 'conclusion')} that can be tested, {joined(parts)}."


def _end_to_end(
    paper: AuditedPaper, rows: pd.DataFrame, figures: pd.DataFrame, rank: Rank
) -> Finding:
    steps = figures[(figures["paper"] == paper.name) & (figures["table"] == paper.final)]
    agreeing, count = int(rows["agrees"].sum()), len(rows)
    text = (
        f"{paper.name}: {agreeing} of {count} printed values of the final index agree with the "
        f"whole method, run on {paper.start}"
    )
    if (stepwise := int(steps["agrees"].sum())) != agreeing:
        text += f", although {stepwise} agree when only the last step is redone"
    sentences = [text]
    if agreeing < count and (rows["level"] != "").any():
        sentences.append(f"The level changes in {levels_changed(rows).sum()} of {count} rows")
    if agreeing < count and rows["entity"].duplicated().any():
        several = rows[rows["entity"].duplicated(keep=False)]
        best = several.groupby("entity")[["printed", "end_to_end"]].idxmax()
        same = int((best["printed"] == best["end_to_end"]).sum())
        sentences.append(f"The best period stays the same for {same} of {len(best)} entities")
    return Finding(
        "end-to-end",
        paper.name,
        f"{'. '.join(sentences)}.",
        value=agreeing,
        rank=rank,
    )

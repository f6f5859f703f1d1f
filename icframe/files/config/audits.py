"""`audit.toml`: a paper's printed figures and conclusions, and how to compute or test each."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import attrs
import pandas as pd

from icframe.core.contract.declarations import Citation
from icframe.core.errors import StudyError, located
from icframe.core.names import unknown
from icframe.core.options import Options, option
from icframe.files.config.documents import read_document

AUDIT_FILE = "audit.toml"
_COLUMNS = ["table", "entity", "period", "item", "printed", "reason"]


@attrs.frozen(kw_only=True)
class AuditedTable(Options):
    """One `[[tables]]` entry."""

    paper: str = option(doc="A short name for the paper.")
    name: str = option(doc="The table, as the printed file calls it.")
    printed: str = option(doc="A CSV file: table, entity, period, item, printed, reason.")
    study: str = option("study.toml", doc="The study file to run.")
    method: str | None = option(None, doc="The method to run.")
    analysis: str | None = option(None, doc="Or the analysis to run.")
    result: str = option(doc="The table of the result to look in.")
    value: str = option(doc="Its column to compare.")
    match: Mapping[str, str] = option(attrs.Factory(dict), doc="Result column = printed column.")
    where: Mapping[str, str] = option(attrs.Factory(dict), doc="Result column = fixed text.")
    items: Mapping[str, str] = option(attrs.Factory(dict), doc="Printed item = its name here.")
    only: tuple[str, ...] | None = option(None, doc="Cover only these items.")
    tolerance: float = option(at_least=0, doc="The largest difference that rounding explains.")


@attrs.frozen(kw_only=True)
class Check(Options):
    """Something that must be true of the rows of a table, if a conclusion holds."""

    value: str = option("score", doc="The column to test.")
    where: Mapping[str, tuple[str, ...]] = option(
        attrs.Factory(dict), doc="Test only these rows: a column, and the list of its texts."
    )
    measure: Literal["value", "change", "same direction"] = option(
        "value",
        doc="Test each value, each change from the first period to the last, or that an "
        "entity's nodes all change in the same direction.",
    )
    above: float | None = option(None, doc="It must be above this number.")
    below: float | None = option(None, doc="It must be below this number.")
    among: tuple[str, ...] = option((), doc="Or it must be one of these texts, such as levels.")
    most: bool = option(False, doc="More than half of the rows are enough.")

    def validate(self) -> None:
        bounded = self.above is not None or self.below is not None
        if bounded + bool(self.among) + (self.measure == "same direction") != 1:
            raise StudyError(
                'a check needs one test: above or below, among, or measure = "same direction".'
            )
        if self.among and self.measure == "change":
            raise StudyError("a change is a number. Test it with above or below, not with among.")


@attrs.frozen(kw_only=True)
class Conclusion(Options):
    """One `[[papers.conclusions]]` entry."""

    text: str = option(doc="The conclusion, in your own words.")
    place: str = option("", doc="Where the paper states it.")
    main: bool = option(False, doc="True for the paper's main conclusion.")
    reading: str = option("", doc="How you read it, if its words leave room for doubt.")
    untestable: str = option("", doc="Why the printed data cannot test it, in place of checks.")
    checks: tuple[Check, ...] = option((), doc="What must be true if it holds.")
    study: str | None = option(None, doc="A study file, in place of the paper's.")
    method: str | None = option(None, doc="A method, in place of the paper's.")
    analysis: str | None = option(None, doc="Or an analysis.")
    result: str = option("scores", doc='The table to check, or "data" for the study\'s own data.')
    others: tuple[str, ...] = option(
        (), doc="Other methods, analyses or study files to check it under."
    )

    def validate(self) -> None:
        if bool(self.checks) == bool(self.untestable):
            raise StudyError(f'"{self.text}" needs either checks or untestable. Give one of them.')
        if self.result == "data" and not all(name.endswith(".toml") for name in self.others):
            raise StudyError(
                f'"{self.text}" is checked on the data, which no method changes. Remove others.'
            )


@attrs.frozen(kw_only=True)
class AuditedPaper(Options):
    """One `[[papers]]` entry."""

    name: str = option(doc="The paper's short name, as in its tables.")
    study: str = option("study.toml", doc="The study file that holds its earliest data.")
    method: str | None = option(None, doc="Its whole method.")
    final: str | None = option(None, doc="The name of the printed table of its final index.")
    start: str = option("the raw data", doc="What the data of that study are, in a few words.")
    conclusions: tuple[Conclusion, ...] = option((), doc="What the paper concludes.")
    paraphrased_by: str = option("", doc="Who put the conclusions into these words.")
    caveats: tuple[str, ...] = option((), doc="What a reader of the verdicts should know.")
    sources: tuple[Citation, ...] = option((), doc="The paper, if no study cites it.")

    def validate(self) -> None:
        if sum(conclusion.main for conclusion in self.conclusions) > 1:
            raise StudyError(f'"{self.name}" has several main conclusions. Mark only one.')


@attrs.frozen(kw_only=True)
class Audit(Options):
    """A whole audit file."""

    reasons: Mapping[str, str] = option(attrs.Factory(dict), doc="Explanations, by key.")
    tables: tuple[AuditedTable, ...] = option(doc="The tables to check.")
    papers: tuple[AuditedPaper, ...] = option((), doc="The papers' conclusions and final indices.")
    methods: Mapping[str, Any] = option(attrs.Factory(dict), doc="Methods for this audit alone.")

    def validate(self) -> None:
        if not self.tables:
            raise StudyError("tables is empty. Add a [[tables]] entry for a printed table.")

    def final_table(self, paper: AuditedPaper) -> AuditedTable:
        """The entry of the table that holds a paper's final index."""
        own = {entry.name: entry for entry in self.tables if entry.paper == paper.name}
        if paper.final not in own:
            raise StudyError(f"final: {unknown('table of this paper', str(paper.final), own)}")
        return own[paper.final]


def read_audit(folder: Path) -> Audit:
    """The audit of a study's folder."""
    with located(f"{folder.name}/{AUDIT_FILE}"):
        return Audit.from_table(read_document(folder / AUDIT_FILE))


def read_printed(folder: Path, audit: Audit, entry: AuditedTable) -> pd.DataFrame:
    """The printed figures that one entry covers."""
    try:
        rows = pd.read_csv(
            folder / entry.printed, dtype=str, keep_default_na=False, usecols=_COLUMNS
        )
        rows = rows.astype({"printed": float})
    except (OSError, ValueError) as error:
        raise StudyError(f"cannot read {entry.printed}: {error}") from None
    rows = rows[rows["table"] == entry.name]
    rows = rows if entry.only is None else rows[rows["item"].isin(entry.only)]
    if rows.empty:
        raise StudyError(f"{entry.printed} has no such figures. Correct name or only.")
    for key in set(rows["reason"]) - {"", *audit.reasons}:
        raise StudyError(f"{entry.printed}: {unknown('reason', key, audit.reasons)}")
    return rows

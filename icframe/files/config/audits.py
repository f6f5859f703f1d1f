"""`audit.toml`: where a paper's printed figures are, and how to compute each."""

from collections.abc import Mapping
from pathlib import Path

import attrs
import pandas as pd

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
class Audit(Options):
    """A whole audit file."""

    reasons: Mapping[str, str] = option(attrs.Factory(dict), doc="Explanations, by key.")
    tables: tuple[AuditedTable, ...] = option(doc="The tables to check.")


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

"""A paper's printed figures beside the same figures computed now."""

import functools
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from icframe.core.compute.result_base import Tables
from icframe.core.contract.declarations import Citation
from icframe.core.errors import StudyError, located
from icframe.core.findings import Finding
from icframe.core.names import listing
from icframe.files.config import catalog
from icframe.files.config.audits import AUDIT_FILE, Audit, AuditedTable, read_audit, read_printed
from icframe.studies.loading import load_study, study_path
from icframe.studies.run import analyse, run
from icframe.studies.study import Study

_COLUMNS = ["table", "entity", "period", "item", "printed", "computed", "agrees", "paper", "reason"]


class Reproduction(Tables):
    """The printed figures of papers beside their recomputation. `icframe.reproduce` makes one.

    Each table is an attribute: `figures`, `summary`, `discrepancies` and `findings`.

    Attributes
    ----------
    sources : list of Citation
        The papers that were audited.

    Examples
    --------
    >>> import icframe
    >>> icframe.reproduce("leading-universities").summary.columns.tolist()
    ['paper', 'table', 'figures', 'agree', 'differ']
    """

    _tables = ("figures", "summary", "discrepancies", "findings")

    def __init__(self, figures: pd.DataFrame, sources: list[Citation]) -> None:
        self.sources = sources
        self._figures = figures

    def _findings(self, period: str | int | None) -> Iterable[Finding]:
        agrees = self.figures["agrees"]
        text = f"{agrees.sum()} of {len(agrees)} printed figures agree with the recomputation."
        return [Finding("reproduced", "printed figures", text, value=int(agrees.sum()))]

    @property
    def figures(self) -> pd.DataFrame:
        """table, entity, period, item, printed, computed, agrees, paper, reason."""
        return self._figures

    @functools.cached_property
    def summary(self) -> pd.DataFrame:
        """paper, table, figures, agree, differ."""
        agrees = self.figures.groupby(["paper", "table"], sort=False)["agrees"]
        table = agrees.agg(figures="size", agree="sum").reset_index()
        return table.assign(differ=table["figures"] - table["agree"])

    @functools.cached_property
    def discrepancies(self) -> pd.DataFrame:
        """paper, figures, reason: each explanation, and how many figures it covers."""
        differing = self.figures[~self.figures["agrees"]]
        counts = differing.groupby(["paper", "reason"], sort=False).size()
        return counts.reset_index(name="figures")[["paper", "figures", "reason"]]


def reproduce(study: str | Path | None = None) -> Reproduction:
    """Recompute the figures that a paper printed, and show which of them agree.

    Parameters
    ----------
    study
        The name or path of a study that has an `audit.toml` beside it. The default is every such
        study of the catalog.

    Returns
    -------
    Reproduction
        Each printed figure beside the computed one, with the reason for any difference.

    Examples
    --------
    >>> import icframe
    >>> len(icframe.reproduce("leading-universities").figures)
    84
    """
    audited = {
        n: e.path.parent
        for n, e in catalog.entries("study").items()
        if (e.path.parent / AUDIT_FILE).is_file()
    }
    folders = list(audited.values()) if study is None else [study_path(study).parent]
    if not (folders[0] / AUDIT_FILE).is_file():
        raise StudyError(
            f'study "{study}" records no printed figures. Those that do: {listing(audited)}.'
        )
    parts: list[pd.DataFrame] = []
    sources: list[Citation] = []
    for folder in folders:
        audit = read_audit(folder)
        for entry in audit.tables:
            with located(f'{folder.name}/{AUDIT_FILE}, table "{entry.name}"'):
                source = load_study(folder / entry.study)
                parts.append(_check(source, read_printed(folder, audit, entry), audit, entry))
                sources += source.sources
    return Reproduction(pd.concat(parts, ignore_index=True)[_COLUMNS], sources)


def _check(study: Study, printed: pd.DataFrame, audit: Audit, entry: AuditedTable) -> pd.DataFrame:
    found = analyse(study, entry.analysis) if entry.analysis else run(study, entry.method)
    ours = found.table(entry.result)
    absent = {entry.value, *entry.match, *entry.where} - set(ours.columns)
    if absent:
        raise StudyError(f"the result has no column {listing(sorted(absent))}. Correct the audit.")
    for column, text in entry.where.items():
        ours = ours[ours[column].astype(str) == text]
    computed = []
    for figure in printed.to_dict("records"):
        wanted = {**figure, "item": entry.items.get(figure["item"], figure["item"])}
        rows = ours
        for column, source in entry.match.items():
            rows = rows[rows[column].astype(str) == wanted.get(source)]
        if len(rows) != 1:
            place = listing(filter(None, (figure[key] for key in ("entity", "period", "item"))))
            raise StudyError(f"{len(rows)} computed rows match {place}. Correct match or where.")
        computed.append(float(rows[entry.value].iloc[0]))
    agrees = np.abs(printed["printed"].to_numpy(float) - computed) <= entry.tolerance
    reasons = [audit.reasons.get(key, "No explanation is recorded.") for key in printed["reason"]]
    return printed.assign(
        computed=computed, agrees=agrees, paper=entry.paper, reason=np.where(agrees, "", reasons)
    )

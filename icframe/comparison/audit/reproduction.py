"""A paper's printed figures and conclusions, beside what its data give now."""

import functools
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from icframe.comparison.audit.conclusions import CONCLUSION_COLUMNS, judge
from icframe.comparison.audit.figures import FINAL_COLUMNS, end_to_end, levels_changed, step_by_step
from icframe.comparison.audit.findings import audit_findings
from icframe.comparison.audit.runs import Runs
from icframe.core.compute.result_base import Tables
from icframe.core.contract.declarations import Citation
from icframe.core.errors import StudyError, located
from icframe.core.findings import Finding
from icframe.core.names import listing
from icframe.files.config import catalog
from icframe.files.config.audits import AUDIT_FILE, AuditedPaper, read_audit
from icframe.studies.loading import study_path

_COLUMNS = ["table", "entity", "period", "item", "printed", "computed", "agrees", "paper", "reason"]


class Reproduction(Tables):
    """The figures and conclusions of papers, recomputed. `icframe.reproduce` makes one.

    Each table is an attribute: `figures`, `conclusions`, `final`, `summary`, `discrepancies` and
    `findings`.

    Attributes
    ----------
    sources : list of Citation
        The papers that were audited.
    caveats : dict of str to list of str
        What a reader of each paper's verdicts should know, by the paper's name.

    Examples
    --------
    >>> import icframe
    >>> icframe.reproduce("leading-universities").summary.columns[:5].tolist()
    ['paper', 'table', 'figures', 'agree', 'differ']
    """

    _tables = ("figures", "conclusions", "final", "summary", "discrepancies", "findings")

    def __init__(
        self,
        figures: pd.DataFrame,
        sources: list[Citation],
        papers: Sequence[AuditedPaper] = (),
        conclusions: Sequence[dict[str, object]] = (),
        final: Sequence[pd.DataFrame] = (),
    ) -> None:
        self.sources, self._figures, self._papers = sources, figures, papers
        self._conclusions, self._final = conclusions, final
        self.caveats: dict[str, list[str]] = {name: [] for name in figures["paper"]}
        for paper in papers:
            self.caveats[paper.name] = list(paper.caveats)
            if paper.conclusions and paper.paraphrased_by:
                label = f"The paraphrases and their tests were written by {paper.paraphrased_by}."
                self.caveats[paper.name].append(label)

    def _findings(self, period: str | int | None) -> Iterable[Finding]:
        return audit_findings(self._papers, self.conclusions, self.final, self.figures)

    @property
    def figures(self) -> pd.DataFrame:
        """table, entity, period, item, printed, computed, agrees, paper, reason."""
        return self._figures

    @functools.cached_property
    def conclusions(self) -> pd.DataFrame:
        """paper, text, verdict, evidence, reading, place, main, counts, paraphrased_by."""
        table = pd.DataFrame(self._conclusions, columns=CONCLUSION_COLUMNS).astype({"main": bool})
        writers = {paper.name: paper.paraphrased_by for paper in self._papers}
        return table.assign(paraphrased_by=table["paper"].map(writers))

    @functools.cached_property
    def final(self) -> pd.DataFrame:
        """paper, table, entity, period, printed, step_by_step, end_to_end, agrees, two levels."""
        if not self._final:
            return pd.DataFrame(columns=FINAL_COLUMNS)
        return pd.concat(self._final, ignore_index=True)

    @functools.cached_property
    def summary(self) -> pd.DataFrame:
        """paper, table, figures, agree, differ, agree_end_to_end, levels_changed."""
        keys = ["paper", "table"]
        table = self.figures.groupby(keys, sort=False)["agrees"].agg(figures="size", agree="sum")
        final = self.final.assign(
            changed=levels_changed(self.final).where(self.final["level"] != "")
        )
        whole = final.groupby(keys)[["agrees", "changed"]].sum(min_count=1).reindex(table.index)
        summary: pd.DataFrame = table.assign(
            differ=table["figures"] - table["agree"],
            agree_end_to_end=whole["agrees"].astype(float).astype("Int64"),
            levels_changed=whole["changed"].astype(float).astype("Int64"),
        )
        return summary.reset_index()

    @functools.cached_property
    def discrepancies(self) -> pd.DataFrame:
        """paper, figures, reason: each explanation, and how many figures it covers."""
        differing = self.figures[~self.figures["agrees"]]
        counts = differing.groupby(["paper", "reason"], sort=False).size()
        return counts.reset_index(name="figures")[["paper", "figures", "reason"]]


def reproduce(study: str | Path | None = None) -> Reproduction:
    """Recompute the figures that a paper printed, and say whether its conclusions survive.

    Parameters
    ----------
    study
        The name or path of a study that has an `audit.toml` beside it. The default is every such
        study of the catalog.

    Returns
    -------
    Reproduction
        A verdict on each conclusion, the final index from end to end, and each printed figure
        beside the computed one, with the reason for any difference.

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
    figures, final, conclusions = [], [], []
    papers: list[AuditedPaper] = []
    sources: list[Citation] = []
    for folder in folders:
        runs, file = Runs(folder, read_audit(folder)), f"{folder.name}/{AUDIT_FILE}"
        for entry in runs.audit.tables:
            with located(f'{file}, table "{entry.name}"'):
                figures.append(step_by_step(runs, entry))
        for paper in runs.audit.papers:
            if paper.final:
                with located(f'{file}, paper "{paper.name}"'):
                    final.append(end_to_end(runs, paper))
            for number, conclusion in enumerate(paper.conclusions, 1):
                with located(f'{file}, paper "{paper.name}", conclusion {number}'):
                    conclusions.append(judge(runs, paper, conclusion))
        papers += runs.audit.papers
        sources += [source for one in runs.studies.values() for source in one.sources]
        sources += [source for paper in runs.audit.papers for source in paper.sources]
    table = pd.concat(figures, ignore_index=True)[_COLUMNS]
    return Reproduction(table, sources, papers, conclusions, final)

"""Several analyses of one study, as the tables of a paper."""

import collections
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs
import pandas as pd

from icframe.comparison.line_up import line_up
from icframe.comparison.profile.traits import profile_guide, profile_table, profiles, traits_of
from icframe.core.compute.claims import answer_first
from icframe.core.compute.result import AnalysisResult, Result, claims_of, findings_of, runs_of
from icframe.core.compute.result_base import Tables
from icframe.core.contract.guards import fault, guarded
from icframe.core.contract.paper_table import PaperTable
from icframe.core.errors import StudyError
from icframe.core.findings import CLAIMS, VERDICTS, Finding
from icframe.core.names import joined, listing, unknown
from icframe.core.notes import Note, notes_table
from icframe.paper.models import Column, model_tests_table, models_table, verdicts_table
from icframe.paper.plain import plain_table
from icframe.paper.variables import Definition, definitions, definitions_table, sample_table
from icframe.studies.loading import StudyLike, as_study
from icframe.studies.study import Study

_SIDE_BY_SIDE = 6


class Paper(Tables):
    """The tables of some analyses, from the `Output` of each.

    `profile` is a table of what the methods measure, with its note. Without it, the methods that
    the analyses read are profiled.
    """

    def __init__(
        self,
        results: Iterable[AnalysisResult],
        study: Study,
        *,
        notes: Iterable[Note] = (),
        profile: tuple[pd.DataFrame, str] | None = None,
    ) -> None:
        self.results, self.study = list(results), study
        if not all(isinstance(found, AnalysisResult) for found in self.results):
            raise StudyError("the tables of a paper need a list of what icframe.analyse gave.")
        self.labels, self.models = study.labels(), list[Column]()
        self.samples: dict[str, pd.DataFrame] = {}
        self.definitions: list[Definition] = []
        tables = self._of_analyses(profile or self._profile())
        self.tables = _named_apart(table for table in tables if table is not None)
        self.claims, self._notes = claims_of(*self.results), list(notes)
        if unused := self._unused_labels():
            message = f"[labels] has no effect for {listing(unused)}. Check the spelling."
            self._notes.append(Note("no-effect", message))

    @property
    def methods(self) -> list[Result]:
        """The methods that the analyses and the fields read."""
        used = {r.method.name: r for found in self.results for r in found.methods_used}
        return list((self.study.methods_in_fields | used).values())

    def _runs(self) -> Iterator[tuple[str, str, AnalysisResult]]:
        """Each analysis, or each of its groups under `by`, with its title and its group."""
        return (run for found in self.results for run in runs_of(found))

    def _of_analyses(self, profile: tuple[pd.DataFrame, str] | None) -> list[PaperTable | None]:
        labels, runs = self.labels, list(self._runs())
        for title, _, run in runs:
            if model := run.output.model:
                number = f"({len(self.models) + 1})"
                self.models.append(Column(number, title, model, run.output.claims))
                self.samples[number] = run.table("sample")
                labels.outcomes.add(model.outcome)
        own = [(table, title, run) for title, _, run in runs for table in self._own(title, run)]
        for found in (r for r in self.results if r.runs_by_group and r.output.paper_tables):
            own += [(table, labels(found.name), found) for table in self._own("", found)]
        titles = collections.Counter(table.title for table, _, _ in own)
        early, late = list[PaperTable](), list[PaperTable]()
        for table, title, run in own:
            whole = f"{table.title}: {title}" if titles[table.title] > 1 else table.title
            (early if run.output.descriptive else late).append(attrs.evolve(table, title=whole))
        if profile:
            title, (frame, note) = labels.phrase("What each measure follows"), profile
            late += filter(None, [plain_table("measures", title, frame, labels, note, [*frame])])
        models = [column.model for column in self.models]
        variables = [name for m in models for name in (m.outcome, *(t.variable for t in m.terms))]
        variables += [name for _, _, run in runs for name in run.output.variables]
        blocks = _even_blocks(self.models)
        self.definitions = definitions(filter(None, variables), self.study, self.methods, labels)
        self.samples = self.samples or {title: run.table("sample") for title, _, run in runs}
        return [
            definitions_table(self.definitions, labels),
            sample_table(self.samples, labels),
            *early,
            *(
                make(block, labels)
                for make in (models_table, model_tests_table, verdicts_table)
                for block in blocks
            ),
            *late,
        ]

    def _own(self, title: str, run: AnalysisResult) -> Iterator[PaperTable]:
        """The tables that an analysis lays out itself, or else its main table."""
        for make in run.output.paper_tables:
            with guarded(run.analysis):
                table = make(self.labels)
            if not isinstance(table, PaperTable):
                raise fault(run.analysis, "has a function in paper_tables that gave no PaperTable")
            yield table
        if not (run.output.paper_tables or run.output.model):
            main = run.table(run.table_names[0])
            yield from filter(None, [plain_table(run.name, title, main, self.labels)])

    def _unused_labels(self) -> list[str]:
        """The entries that were not printed, and that name nothing in the study either."""
        study = self.study
        options = repr([analysis.to_table() for analysis in study.analyses.values()])
        known = {*study.analyses, *study.method_names, *study.tree.top_down(), *self.labels.used}
        return [
            name
            for name in study.settings.labels
            if not (name in known or study.dataset.has(name) or repr(name) in options)
        ]

    def _profile(self) -> tuple[pd.DataFrame, str] | None:
        dataset, size = self.study.dataset, self.study.settings.comparison.size
        traits = traits_of(dataset, size)
        compared = [one for one in line_up(self.study, self.methods, size)[0] if one.votes]
        table = profile_table(profiles(dataset, compared, traits), traits)
        known = traits and table[traits[0].name].notna().any()
        return (table, profile_guide(table, traits)) if known else None

    @property
    def table_names(self) -> tuple[str, ...]:
        return (
            *["coefficients"] * bool(self.models),
            *(t.name for t in self.tables),
            "findings",
            "notes",
        )

    def table(self, name: str) -> pd.DataFrame:
        if name == "coefficients" and self.models:
            rows = [
                {"analysis": run.name, "group": group, **row}
                for _, group, run in self._runs()
                for row in _estimates(run)
            ]
            return pd.DataFrame(rows)
        if name in ("findings", "notes"):
            notes = [note for own in self.notes_by_method.values() for note in own]
            return self.findings if name == "findings" else notes_table(notes)
        for table in (table for table in self.tables if table.name == name):
            return table.frame
        raise StudyError(unknown("table", name, self.table_names))

    def _findings(self, period: str | int | None) -> Iterator[Finding]:
        """Each sentence once, with the analyses that it holds for."""
        owners: dict[tuple[str, str], tuple[Finding, list[str]]] = {}
        for found in self.results:
            # Beside a claim, what merely describes the data is a detail.
            aside = self.claims and any(run.output.descriptive for _, _, run in runs_of(found))
            for one in findings_of(found):
                finding = attrs.evolve(one, rank="detail") if aside else one
                entry = owners.setdefault((finding.code, finding.text), (finding, []))
                entry[1].append(self.labels(found.name))
        for finding, names in owners.values():
            place = f"{joined(dict.fromkeys(names), most=99)}: " * (len(self.results) > 1)
            yield attrs.evolve(finding, text=place + finding.text)

    def _to_rank(self, period: str | int | None) -> Iterable[Finding]:
        return answer_first(self.claims, self._listed(period))

    @property
    def headlines(self) -> list[str]:
        """The answer, its warnings, every claim that is made, and what no table says already."""
        tabled = set(VERDICTS) - {*CLAIMS, "untestable"}
        minor = {f.text for f in self._listed(None) if f.rank == "detail" or f.code in tabled}
        return [f.text for f in self.ranked_findings() if f.rank != "detail" or f.text not in minor]

    @property
    def notes_by_method(self) -> Mapping[str, Sequence[Note]]:
        return {"": self._notes} | {
            found.name: found.notes_by_method[""] for found in self.results if found.name
        }

    @property
    def heading(self) -> str:
        return f"The tables of {joined(found.name for found in self.results)}"


def _estimates(run: AnalysisResult) -> Iterator[dict[str, object]]:
    for term in run.output.model.terms if run.output.model else ():
        figures = {n: getattr(term, n) for n in ("estimate", "std_error", "p_value", "low", "high")}
        yield {"term": term.name, **figures, "t": term.estimate / (term.std_error or math.nan)}


def _even_blocks(models: Sequence[Column]) -> list[Sequence[Column]]:
    """Seven models become tables of four and three, not of six and one."""
    count = -(-len(models) // _SIDE_BY_SIDE)
    size = -(-len(models) // max(count, 1))
    return [models[start * size : (start + 1) * size] for start in range(count)]


def _named_apart(tables: Iterable[PaperTable]) -> list[PaperTable]:
    named, taken = [], {"coefficients", "findings", "notes"}
    for table in tables:
        name, count = table.name, 1
        while name in taken:
            count += 1
            name = f"{table.name}-{count}"
        taken.add(name)
        named.append(attrs.evolve(table, name=name))
    return named


def paper_tables(results: Iterable[AnalysisResult], study: StudyLike) -> list[PaperTable]:
    """Lay out the results of analyses as a paper prints them.

    `write_report` puts the same tables in paper.docx and paper.tex. Variables and analyses are
    called by their entries in the study's `[labels]`.

    Parameters
    ----------
    results
        What `icframe.analyse` gave. Models stand side by side in this order, up to six in a table.
    study
        The study of those results, or its path or name.

    Returns
    -------
    list of PaperTable
        The definitions of the variables, the sample, any descriptive statistics and correlations,
        the models with their tests, and the main table of each other analysis.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.analyse("aircraft-repair")
    >>> [table.name for table in paper_tables([found], "aircraft-repair")][:3]
    ['variables', 'sample-selection', 'models']
    """
    return Paper(
        [results] if isinstance(results, AnalysisResult) else results, as_study(study)
    ).tables

"""Running one analysis of a study: on the rows of its `where`, and once for each group of `by`."""

import functools
from collections.abc import Callable, Mapping

import attrs
import numpy as np
import pandas as pd

from icframe.core import limits
from icframe.core.compute.result import AnalysisResult, findings_of
from icframe.core.compute.valuations import note_within
from icframe.core.contract.guards import fault, guarded
from icframe.core.contract.output import Claim, Output
from icframe.core.contract.panel import Panel, usage
from icframe.core.contract.roles import Analysis
from icframe.core.data.dataset import Dataset
from icframe.core.errors import CannotRunError, IcframeError, located
from icframe.core.findings import CLAIMS, LEVEL, Finding
from icframe.core.formatting import p_text
from icframe.core.notes import Note
from icframe.core.parallel import Workers
from icframe.core.types import Array
from icframe.studies.contents import StudyContents
from icframe.studies.plain_tables import as_output
from icframe.studies.sample import require_test
from icframe.studies.selection import dropped_rows, early_exits
from icframe.studies.series import RunMethod, enter
from icframe.studies.view import AnalysisView

_Steps = list[tuple[str, Array]]
_BRIEFLY = {
    "selected-sample": "The sample is selected on the outcome, which weakens this.",
    "early-exits": "Entities that leave the data early weaken this.",
}


def run_analysis(
    study: StudyContents,
    analysis: str | Analysis | None,
    run: RunMethod,
    within: tuple[str, ...],
    workers: Workers | None = None,
) -> AnalysisResult:
    """Run an analysis. `within` names the methods and analyses that are waiting for the result."""
    name, plugin = study.analysis(analysis)
    within = enter(within, f'analysis "{name}"')
    series, where, by = (
        AnalysisView(study, run, within, workers=workers or Workers()),
        _own(plugin, "where"),
        _own(plugin, "by"),
    )
    with located(within[-1]):
        steps = [(f"Rows where {where}", _where(series, where))] if where else []
        if by:
            return _by_group(name, plugin, series, steps, by)
        return _run(name, plugin, series, steps, steps)


def _own(plugin: Analysis, key: str) -> str | None:
    """The value of `where` or `by`, unless the plugin has redefined that option as its own."""
    base = attrs.fields_dict(Analysis)[key]  # type: ignore[type-abstract]
    ours = base.metadata == attrs.fields_dict(type(plugin))[key].metadata
    return getattr(plugin, key) if ours else None


def _where(series: AnalysisView, formula: str) -> Array:
    with located("where"):
        test = series.values(formula)
        require_test(formula, test)
        if not (test == 1).any():
            raise CannotRunError(f'no row passes the test "{formula}". Check its names and values.')
    return np.asarray(test == 1)


def _run(
    name: str,
    plugin: Analysis,
    series: AnalysisView,
    steps: _Steps,
    chosen_by: _Steps,
    work: Callable[[Panel], Mapping[str, pd.DataFrame]] | None = None,
) -> AnalysisResult:
    """`chosen_by` holds the steps less any that picks a group, since groups are meant to differ."""
    dataset = series.study.dataset
    rows = steps[-1][1] if steps else None
    panel = Panel(dataset, rows=rows, study=series)
    with guarded(plugin):
        given = (work or plugin.analyse)(panel)
        tables = dict(given)
    if not tables or not all(isinstance(table, pd.DataFrame) for table in tables.values()):
        raise fault(plugin, "did not return DataFrames by name")
    used, chosen = usage(panel), np.arange(len(dataset)) if rows is None else np.flatnonzero(rows)
    later = [(text, np.isin(np.arange(len(dataset)), chosen[kept])) for text, kept in used.steps]
    with guarded(plugin):
        output = given if isinstance(given, Output) else as_output(plugin, tables, used.findings)
        said = {(finding.code, finding.text) for finding in used.findings}
        for claim in reversed([c for c in output.claims if (c.code, c.text) not in said]):
            claim.report(panel)
            used.findings.insert(0, used.findings.pop())
    among = steps[-1][1] if len(steps) > len(chosen_by) else np.ones(len(dataset), bool)
    warnings, differences = _selection(output, series, [*chosen_by, *later], among)
    for warning in warnings:
        brief = _BRIEFLY[warning.code]
        _revise(output, used.findings, functools.partial(_warned, warning=warning, brief=brief))
    used.findings += warnings
    sample = _sample(series.study, [*steps, *later])
    output.setdefault(
        "sample", sample.assign(differs=[differences.get(s, "") for s in sample["step"]])
    )
    text = f"The analysis {plugin.name} draws no conclusion of its own. Read its tables."
    findings = used.findings or [Finding("not-assessed", name, text, rank="detail")]
    notes = series.notes(used.columns)
    if rows is not None:
        notes = [kept for note in notes if len(kept := note_within(note, dataset.take(rows)))]
    notes = [*used.notes, *notes]
    methods, labels = series.results.values(), series.study.labels()
    return AnalysisResult(name, plugin, dataset, output, notes, methods, findings, labels=labels)


def _selection(
    output: Output, series: AnalysisView, steps: _Steps, among: Array
) -> tuple[list[Finding], dict[str, str]]:
    """The warnings on how the sample came about, and how the rows dropped at each step differ."""
    dataset, found, differences = series.study.dataset, [], {}
    outcomes = [output.model.outcome] if output.model else []
    for outcome in filter(None, dict.fromkeys([*outcomes, *(c.outcome for c in output.claims)])):
        try:
            y = np.where(among, series.values(outcome), np.nan)
        except IcframeError:
            # A plugin may give its outcome a name that the study does not know.
            continue
        is_profit = any(read.input == "profit" for read in series.lineage.of(outcome))
        for finding, how in dropped_rows(dataset, steps, outcome, y, is_profit):
            found.append(finding)
            differences[finding.subject] = how
        used = np.logical_and.reduce([among, *(rows for _, rows in steps)])
        found += early_exits(dataset, used, outcome, y)
    return found, differences


def _warned(claim: Claim, warning: Finding, brief: str) -> Claim:
    if claim.code not in CLAIMS or warning.code in claim.warnings:
        return claim
    return claim.warned(warning.code, warning.text, brief)


def _revise(output: Output, findings: list[Finding], revised: Callable[[Claim], Claim]) -> None:
    """Change each claim, and its finding with it."""
    for position, old in enumerate(output.claims):
        output.claims[position] = new = revised(old)
        for at, one in enumerate(findings):
            if (one.code, one.subject, one.text) == (old.code, old.subject, old.text):
                findings[at] = attrs.evolve(one, code=new.code, text=new.text, p_value=new.p_value)


def _sample(study: StudyContents, steps: _Steps) -> pd.DataFrame:
    """step, rows, entities, dropped. A step that drops nothing is shown too."""

    def size(dataset: Dataset, rows: Array | slice = slice(None)) -> tuple[int, int]:
        return len(dataset.entity[rows]), len(np.unique(dataset.entity[rows]))

    sizes = [("Rows read from the data", *size(study.read))]
    sizes += [(step.words, *size(study.read, step.rows)) for step in study.sample_steps]
    kept = np.ones(len(study.dataset), bool)
    for text, rows in steps:
        kept = kept & rows
        sizes.append((text, *size(study.dataset, kept)))
    table = pd.DataFrame(sizes, columns=["step", "rows", "entities"])
    return table.assign(dropped=-np.diff(table["rows"], prepend=table["rows"][0]))


def _by_group(
    name: str, plugin: Analysis, series: AnalysisView, steps: _Steps, by: str
) -> AnalysisResult:
    dataset = series.study.dataset
    with located("by"):
        labels = Panel(dataset, lookup=series.lookup).labels(by)
        among = steps[-1][1] if steps else np.ones(len(dataset), bool)
        groups = sorted(set(labels[among]) - {""}, key=_natural)
        limits.require_within(
            len(groups), limits.GROUPS, "the number of groups", "Name a column of categories."
        )
    message = f"The column {by} is empty, so the row belongs to no group and is left out."
    notes = dataset.note("no-group", message, among & (labels == ""), by)
    runs, reasons = {}, []
    for group in groups:
        step = (f"Rows where {by} is {group}", among & (labels == group))
        try:
            runs[group] = _run(name, plugin, series, [*steps, step], steps)
        except CannotRunError as error:
            reasons.append(f"The analysis could not run where {by} is {group}: {error}")
    if not runs:
        raise CannotRunError(reasons[0] if reasons else f"by: the column {by} is empty.")
    notes += [Note("group-skipped", reason, column=by) for reason in reasons]
    findings = []
    for group, found in runs.items():
        for note in found.notes_by_method[""]:
            whole = isinstance(note.entity, str) and isinstance(note.slice, str)
            notes.append(attrs.evolve(note, slice=f"{by} {group}") if whole else note)
        findings += [_in_group(f, f"Where {by} is {group}", len(runs)) for f in findings_of(found)]
        # The paper prints each group's own claims, which must allow for the other groups too.
        for at, claim in enumerate(found.output.claims):
            same = Finding(claim.code, claim.subject, claim.text, p_value=claim.p_value)
            same = _in_group(same, f"Where {by} is {group}", len(runs))
            found.output.claims[at] = attrs.evolve(claim, code=same.code, p_value=same.p_value)
    names = dict.fromkeys(table for found in runs.values() for table in found.table_names)
    tables = {t: _stacked(runs, t, by) for t in names if t not in ("findings", "notes")}
    if {"finding", "adjusted_p_value"} <= set(claims := tables.get("claims", pd.DataFrame())):
        claims["adjusted_p_value"] = (claims["adjusted_p_value"] * len(runs)).clip(upper=1)
        lost = claims["finding"].isin(CLAIMS) & (claims["adjusted_p_value"] >= LEVEL)
        claims.loc[lost, "finding"] = "no-effect"
    first = next(iter(runs.values()))
    output = Output(tables, shown=first.output.shown)
    if len(runs) > 1 and type(plugin).compare_groups is not Analysis.compare_groups:
        every = [*steps, (f"Rows with a group of {by}", among & np.isin(labels, list(runs)))]
        try:
            compared = _run(name, plugin, series, every, steps, plugin.compare_groups)
        except CannotRunError as error:
            notes.append(Note("groups-not-compared", f"The groups are not compared: {error}"))
        else:
            _add_comparison(compared, output, findings, notes)
    used = series.results.values()
    return AnalysisResult(name, plugin, dataset, output, notes, used, findings, runs, first.labels)


def _add_comparison(
    compared: AnalysisResult, output: Output, findings: list[Finding], notes: list[Note]
) -> None:
    """Add what the groups' own runs have not said already."""
    own = compared.output
    output |= {name: table for name, table in own.items() if name not in output}
    output.claims, output.paper_tables = own.claims, own.paper_tables
    output.shown += own.shown
    subjects, said = {claim.subject for claim in own.claims}, {note.message for note in notes}
    findings += [one for one in findings_of(compared) if one.subject in subjects]
    notes += [note for note in compared.notes_by_method[""] if note.message not in said]


def _natural(label: str) -> tuple[float, str]:
    """Numbers in order of size, then names in the order of the alphabet."""
    try:
        return float(label), ""
    except ValueError:
        return np.inf, label.casefold()


def _in_group(finding: Finding, place: str, groups: int) -> Finding:
    """Each group is one more chance of a false claim, which Bonferroni's correction allows for."""
    text = f"{place}: {finding.text}"
    if finding.code not in CLAIMS or groups == 1:
        return attrs.evolve(finding, text=text)
    p_value = min(finding.p_value * groups, 1)
    allowance = f"after allowing for the {groups} groups tried ({p_text(p_value)})"
    if p_value < LEVEL:
        return attrs.evolve(finding, text=f"{text} This holds {allowance}.", p_value=p_value)
    text = f"{place}: {finding.subject} does not differ clearly from zero {allowance}."
    return attrs.evolve(finding, code="no-effect", text=text, p_value=p_value)


def _stacked(runs: dict[str, AnalysisResult], table: str, by: str) -> pd.DataFrame:
    parts = {group: run.table(table) for group, run in runs.items() if table in run.table_names}
    column = f"{by} (group)" if any(by in part for part in parts.values()) else by
    stacked = pd.concat(parts, names=[column]).reset_index(level=0)
    return stacked.reset_index(drop=True)

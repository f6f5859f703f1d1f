"""Step 5, continued: running the study's analyses, and showing them."""

import attrs
import pandas as pd
from htmltools import Tag, TagChild, TagList, tags

import icframe
from icframe import report
from icframe.app import controls, display
from icframe.app.runs import Run
from icframe.app.worker import announce
from icframe.app.workspace import Workspace, action, call
from icframe.core.errors import IcframeError, StudyError
from icframe.studies.study import Study

_RUN = "analyses"
_ALIGNED = {"r": "number", "c": "centred"}


@attrs.frozen(eq=False)
class Analysed:
    """One analysis as the screen shows it. One that `leads` has claims that no model prints."""

    name: str
    title: str
    leads: bool
    findings: pd.DataFrame
    pictures: list[display.Picture]
    notes: list[str]


@attrs.frozen(eq=False)
class Analyses:
    """Every analysis that ran, their tables, and the errors of those that did not."""

    each: list[Analysed]
    tables: list[report.PaperTable]
    errors: list[str]


def analyse_all(study: Study) -> Analyses:
    results, errors = [], []
    for number, name in enumerate(study.analyses, 1):
        announce(f"Analysis {number} of {len(study.analyses)}")
        try:
            results.append(icframe.analyse(study, name, progress=True))
        except IcframeError as error:
            errors.append(str(error))
    if not results:
        raise StudyError("\n".join(errors))
    announce("Drawing the figures")
    each = [
        Analysed(
            found.name,
            found.labels(found.name),
            bool(found.output.claims and not found.output.model),
            found.findings_in(None),
            [
                d
                for n in found.output.figures
                if (d := display.draw(report.analysis_figure, found, n))
            ],
            display.note_texts(found.notes_by_method, len(study.dataset)),
        )
        for found in results
    ]
    return Analyses(each, report.paper_tables(results, study), errors)


def _key(space: Workspace) -> str:
    return space.text_without("compare", "robustness")


def start(space: Workspace) -> None:
    """Run every analysis of the study."""
    space.runs.start(Run(_RUN, _key(space), "Estimating the models", analyse_all, (space.study,)))


def results(space: Workspace) -> TagChild:
    if not space.study.analyses:
        text = (
            "Choose an outcome, the measures and any controls. You get a regression for each "
            "measure, a specification curve over the choices around them, and a placebo that shows "
            "whether a finding is only arithmetic."
        )
        return display.card("Results", tags.p(text, class_="placeholder"))
    run = space.runs.latest.get(_RUN)
    due = not space.runs.is_current(_RUN, _key(space)) and not (run and run.active)
    button = controls.button(space, call(run_analyses), "Run the study's analyses")
    body = display.outcome(space, _RUN, _key(space), lambda found: _shown(space, found))
    return display.card("Results", body, tools=button if due else None)


def _shown(space: Workspace, found: Analyses) -> TagList:
    leading = [one for one in found.each if one.leads]
    models = [table for table in found.tables if table.name.startswith("models")]
    others = [table for table in found.tables if table not in models]
    return TagList(
        [controls.mistake(space, error) for error in found.errors],
        [display.findings(f"leading {one.name}", one.findings) for one in leading],
        [TagList(tags.h3(table.title), _printed(table)) for table in models],
        [
            TagList(
                tags.h3(one.title),
                [display.picture(drawn) for drawn in one.pictures],
                display.notes(f"notes {one.name}", one.notes),
            )
            for one in leading
        ],
        tags.h3("The other tables of a paper") if others else None,
        [display.folded(f"table {one.name}", one.title, _printed(one)) for one in others],
        tags.h3("Findings of each analysis") if len(found.each) > len(leading) else None,
        [_details(one, open=not leading) for one in found.each if one not in leading],
    )


def _details(one: Analysed, *, open: bool) -> Tag:
    return display.folded(
        f"analysis {one.name}",
        one.name,
        display.findings(f"findings {one.name}", one.findings),
        [display.picture(drawn) for drawn in one.pictures],
        display.notes(f"notes {one.name}", one.notes),
        open=open,
    )


def _printed(table: report.PaperTable) -> TagList:
    kinds = [_ALIGNED.get(letter, "wrap") for letter in table.align.ljust(table.frame.shape[1])]
    head = [tags.th(str(text), class_=kind) for text, kind in zip(table.frame, kinds, strict=False)]
    rows = [
        tags.tr(
            [tags.td(cell, class_=kind) for cell, kind in zip(row, kinds, strict=False)],
            class_="ruled" if position in table.rules else None,
        )
        for position, row in enumerate(table.frame.head(display.ROWS).itertuples(index=False))
    ]
    whole = tags.table(tags.thead(tags.tr(head)), tags.tbody(rows), id=f"paper-{table.name}")
    return TagList(
        tags.div(display.scrolling(table.title, whole), class_="printed"),
        display.cut_short(len(table.frame)),
        display.hint(table.note),
    )


@action
def run_analyses(space: Workspace, _: None) -> None:
    start(space)

"""Step 5, continued: running the study's analyses, and showing them."""

import re

import attrs
from htmltools import Tag, TagChild, TagList, tags

import icframe
from icframe import report
from icframe.app import controls, display
from icframe.app.runs import Run
from icframe.app.worker import announce
from icframe.app.workspace import Workspace, action, call
from icframe.core.compute.result import AnalysisResult, claims_of, runs_of
from icframe.core.digest import Digest, digest
from icframe.core.errors import IcframeError, StudyError
from icframe.core.names import joined
from icframe.paper.paper import Paper
from icframe.studies.study import Study

_RUN = "analyses"
_ALIGNED = {"r": "number", "c": "centred"}


@attrs.frozen(eq=False)
class Analysed:
    """One analysis as the screen shows it.

    One that `stands_apart` has claims that no model prints. `rows` is the size of its sample.
    """

    name: str
    title: str
    stands_apart: bool
    rows: int
    said: Digest
    pictures: list[display.Picture]


@attrs.frozen(eq=False)
class Headline:
    """The answer of the models that the table prints, so the two cannot rest on different rows."""

    said: Digest
    picture: display.Picture | None
    rows: dict[str, int]


@attrs.frozen(eq=False)
class Analyses:
    """Every analysis that ran, their tables, and the errors of those that did not.

    `idle` has a sentence on each filter that leaves out no row.
    """

    headline: Headline | None
    each: list[Analysed]
    tables: list[report.PaperTable]
    errors: list[str]
    idle: list[str]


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
    models = [one for one in results if any(run.output.model for *_, run in runs_of(one))]
    each = [
        Analysed(
            found.name,
            found.labels(found.name),
            bool(claims_of(found)) and found not in models,
            sum(_rows(run) for *_, run in runs_of(found)),
            display.digest_of(found, len(study.dataset)),
            [
                drawn
                for name in found.output.figures
                if (drawn := display.draw(report.analysis_figure, found, name))
            ],
        )
        for found in results
    ]
    idle = [text for found in results if (text := _idle_filter(found))]
    headline = _headline(models, study) if claims_of(*models) else None
    return Analyses(headline, each, report.paper_tables(results, study), errors, idle)


def _rows(run: AnalysisResult) -> int:
    model = run.output.model
    return model.n if model and model.n is not None else int(run.table("sample")["rows"].iloc[-1])


def _headline(models: list[AnalysisResult], study: Study) -> Headline:
    notes = {found.labels(found.name): found.notes_by_method[""] for found in models}
    said = digest(Paper(models, study).ranked_findings(), notes, len(study.dataset))
    rows = {title: _rows(run) for found in models for title, _, run in runs_of(found)}
    return Headline(said, display.draw(report.claims_chart, models), rows)


def _idle_filter(found: AnalysisResult) -> str:
    """A filter that only asks for complete rows is not meant to leave any out."""
    where, steps = found.analysis.where, next(runs_of(found))[2].table("sample")
    if not where or re.fullmatch(r"not missing\([^()]*\)", where):
        return ""
    idle = (steps["step"] == f"Rows where {where}") & (steps["dropped"] == 0)
    text = f"The filter of {found.labels(found.name)} leaves out no row. Check it: {where}"
    return text if idle.any() else ""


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
    headline, apart = found.headline, [one for one in found.each if one.stands_apart]
    models = [table for table in found.tables if table.name.startswith("models")]
    others = [table for table in found.tables if table not in models]
    rest = [one for one in found.each if not one.stands_apart]
    return TagList(
        [controls.mistake(space, error) for error in found.errors],
        [tags.p(text, class_="notice") for text in found.idle],
        _answer(headline) if headline else None,
        [_apart(one, headline) for one in apart],
        [TagList(tags.h3(table.title), _printed(table)) for table in models],
        tags.h3("The other tables of a paper") if others else None,
        [display.folded(f"table {one.name}", one.title, _printed(one)) for one in others],
        tags.h3("Findings of each analysis") if rest else None,
        [
            display.folded(
                f"analysis {one.name}",
                one.title,
                display.answer(one.said),
                [display.picture(drawn) for drawn in one.pictures],
                display.details(f"of {one.name}", one.said),
                open=not (headline or apart),
            )
            for one in rest
        ],
    )


def _answer(headline: Headline) -> Tag:
    sizes = set(headline.rows.values())
    rows = f"{min(sizes):,} rows"
    if len(sizes) > 1 and len(headline.rows) > 3:
        rows = f"{min(sizes):,} to {max(sizes):,} rows"
    elif len(sizes) > 1:
        rows = "different rows: " + joined(f"{n:,} in {name}" for name, n in headline.rows.items())
    models = "model" if len(headline.rows) == 1 else f"{len(headline.rows)} models"
    return tags.div(
        display.answer(headline.said),
        display.hint(f"This answer comes from the {models} in the table below, on {rows}."),
        display.picture(headline.picture),
        display.details("headline", headline.said),
        id="headline",
    )


def _apart(one: Analysed, headline: Headline | None) -> Tag:
    rows = f"It starts from {one.rows:,} rows."
    if headline and {one.rows} != set(headline.rows.values()):
        rows = f"This is a separate check on a sample of its own, with {one.rows:,} rows."
    pictures, said = [display.picture(drawn) for drawn in one.pictures], one.said
    if headline:
        # Most of its warnings repeat those of the headline with other figures.
        later, count = [*said.warnings, *said.details], len(said.warnings) + said.unshown
        said = attrs.evolve(said, warnings=[], details=later, unshown=count)
    return tags.div(
        tags.h3(one.title),
        display.answer(said),
        display.hint(rows),
        display.folded(f"figures {one.name}", "Figures", pictures, open=not headline)
        if pictures
        else None,
        display.details(f"of {one.name}", said),
        class_="apart" if headline else None,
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

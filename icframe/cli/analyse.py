"""Run a study's analyses, and write the tables of a paper."""

import argparse
from typing import TYPE_CHECKING

from icframe.cli import arguments

if TYPE_CHECKING:
    from icframe.studies.study import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_study(parser)
    parser.add_argument(
        "--analysis", metavar="A,B", help="run only these analyses of the study (default all)"
    )
    arguments.add_output(
        parser,
        "for one analysis coefficients, fit, sample, findings, notes or another that it gives; for "
        "several also models, descriptives, correlation-matrix and the paper's other tables",
    )
    arguments.add_workers(parser)
    arguments.add_report(parser)


def execute(args: argparse.Namespace) -> int:
    study = arguments.study_of(args)
    if args.analysis is None:
        names = list(study.analyses)
    else:
        names = (
            [args.analysis] if args.analysis in study.analyses else arguments.names(args.analysis)
        )
    if len(set(names)) > 1:
        return _several(study, list(dict.fromkeys(names)), args)
    _one(study, names[0] if names else None, args)
    return 0


def _one(study: "Study", name: str | None, args: argparse.Namespace) -> None:
    from icframe.cli import output, overviews, terminal
    from icframe.studies.run import analyse

    found = analyse(study, name, **arguments.workers_of(args))

    def overview() -> None:
        first, *others = (name for name in found.table_names if name not in ("notes", "findings"))
        overviews.tables(found, [first, *others] if args.all else [first], args.all)
        if others and not args.all:
            terminal.heading(f"More with --table: {', '.join(others)}")

    title = f"{study.title}: {found.name} ({found.analysis.name})"
    output.present(found, args, title, overview, study)


def _several(study: "Study", names: list[str], args: argparse.Namespace) -> int:
    """One analysis that the data cannot support does not stop the others."""
    from icframe.cli import output, paper_view, terminal
    from icframe.core.errors import CannotRunError, PluginError
    from icframe.core.notes import Note
    from icframe.paper.paper import Paper
    from icframe.studies.run import analyse

    results, errors = [], []
    for name in [study.analysis(name)[0] for name in names]:
        try:
            results.append(analyse(study, name, **arguments.workers_of(args)))
        except (CannotRunError, PluginError) as error:
            if "traceback" in args:
                raise
            errors.append(error)
    if not results:
        reasons = "".join(f"\n  {error}" for error in errors)
        raise CannotRunError(f"none of the analyses can run on this data.{reasons}")
    paper = Paper(results, study, notes=[Note("skipped", f"Left out: {e}") for e in errors])
    output.present(paper, args, study.title, lambda: paper_view.show(paper, args.all), study)
    if args.out and not output.wants_table(args):
        terminal.say("Beside it, paper.docx and paper.tex hold the tables of the paper.")
    return 2 if errors and args.analysis else 0

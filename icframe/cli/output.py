"""Printing a result as the user asked, and writing its report."""

import argparse
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from icframe.cli import terminal
from icframe.core.compute.result_base import Tables
from icframe.core.digest import digest
from icframe.core.errors import StudyError
from icframe.core.names import counted, joined
from icframe.core.note_summary import summarise
from icframe.files.writing.formats import leading_keys, to_csv, to_json, to_markdown
from icframe.files.writing.latex import to_latex
from icframe.studies.study import Study

if TYPE_CHECKING:
    from icframe.comparison.uncertainty.multiverse import Multiverse

_WRITERS = {"csv": to_csv, "json": to_json, "markdown": to_markdown, "latex": to_latex}


def print_frame(frame: pd.DataFrame, args: argparse.Namespace) -> None:
    """One table in the chosen format."""
    if args.format == "table":
        terminal.print_table(frame, keys=leading_keys(frame), everything=args.all)
    else:
        sys.stdout.write(_WRITERS[args.format](frame))


def present(
    result: Tables,
    args: argparse.Namespace,
    title: str,
    tables: Callable[[], None],
    study: Study | None,
    instead: Mapping[str, pd.DataFrame] | None = None,
) -> None:
    """Print a result, and write its report if `--out` asks."""
    print_result(result, args, title, tables, study, instead)
    if getattr(args, "out", None):
        write_out(result, args, study)


def wants_table(args: argparse.Namespace) -> bool:
    """Whether `--table` or `--format` asks for one table and nothing else."""
    return bool(args.table or args.format != "table")


def print_result(
    result: Tables,
    args: argparse.Namespace,
    title: str,
    tables: Callable[[], None],
    study: Study | None,
    instead: Mapping[str, pd.DataFrame] | None = None,
) -> None:
    """The answer and what `tables` prints, or else the one table that the user asks for."""
    if getattr(args, "figures", None) and not args.out:
        raise StudyError("--figures says how to write the report's figures. Add --out DIR.")
    if wants_table(args):
        print_one_table(result, args, study, instead or {})
    else:
        _print_answer(result, args, title, tables, len(study.dataset) if study else 0)
    sys.stdout.flush()
    if getattr(args, "out", None) and sys.stderr.isatty():
        terminal.warn("\nPreparing the report…", wrap=False)


def print_one_table(
    result: Tables,
    args: argparse.Namespace,
    study: Study | None,
    instead: Mapping[str, pd.DataFrame],
) -> None:
    """The table on standard output, and the notes on standard error."""
    name, period = args.table or result.table_names[0], getattr(args, "period", None)
    if name in instead:
        frame = instead[name]
    elif name == "findings" and period:
        frame = result.findings_in(period)
    else:
        frame = result.table(name)
    if study and period and "period" in frame:
        timeline = study.dataset.timeline
        frame = frame[frame["period"].isin([timeline.labels[timeline.find(period)], ""])]
    print_frame(frame, args)
    if name != "notes" and study:
        terminal.print_notes(summarise(result.notes_by_method, len(study.dataset)))


def _print_answer(
    result: Tables, args: argparse.Namespace, title: str, tables: Callable[[], None], rows: int
) -> None:
    findings = result.ranked_findings(getattr(args, "period", None))
    said = digest(findings, result.notes_by_method, rows)
    terminal.say(title)
    if said.answer:
        terminal.heading(said.answer)
    tables()
    terminal.bullets("Warnings", said.warnings)
    if args.all:
        terminal.bullets("Details", said.details)
        terminal.print_notes(said.notes)
        return
    counts = {
        "more warning": said.unshown,
        "more finding": len(said.details) - said.unshown,
        "note": len(said.notes),
    }
    rest = [counted(count, noun) for noun, count in counts.items() if count]
    terminal.heading(f"Add --all for {joined([*rest, 'the full tables'])}.")
    if "out" in args and not args.out:
        terminal.say("For a report with figures, run:")
        terminal.suggest("icframe", *args.typed, "--out", "report")


def write_out(
    result: Tables,
    args: argparse.Namespace,
    study: Study | None,
    multiverse: "bool | Multiverse" = True,
) -> None:
    """Write the report that `--out` asks for, and say where it is."""
    from icframe.report.bundle import PAGE, write_folder
    from icframe.report.resolved import far_tables

    folder, period = Path(args.out), getattr(args, "period", None)
    progress = sys.stderr.isatty()
    remarks = write_folder(result, folder, study, args.figures, period, multiverse, progress)
    stream = sys.stdout if args.format == "table" else sys.stderr
    print(f"\nReport: {(folder / PAGE).resolve()}", file=stream)
    if study and (copied := far_tables(study, folder)):
        remarks.append(
            f"The report holds a copy of the data in {joined(copied)}, which lies too far away to "
            "move with it."
        )
    for remark in remarks:
        terminal.warn(remark)

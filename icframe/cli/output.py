"""Printing a result as the user asked, and writing its report."""

import argparse
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from icframe.cli import terminal
from icframe.core.compute.result_base import Tables
from icframe.core.errors import StudyError
from icframe.core.names import joined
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
    overview: Callable[[], None],
    study: Study | None,
    instead: Mapping[str, pd.DataFrame] | None = None,
    findings: list[str] | None = None,
) -> None:
    """Print a result, and write its report if `--out` asks."""
    print_result(result, args, overview, study, instead, findings)
    if getattr(args, "out", None):
        write_out(result, args, study)


def print_result(
    result: Tables,
    args: argparse.Namespace,
    overview: Callable[[], None],
    study: Study | None,
    instead: Mapping[str, pd.DataFrame] | None = None,
    findings: list[str] | None = None,
) -> None:
    """One table if `--table` or `--format` asks, else the overview and findings; then the notes."""
    if getattr(args, "figures", None) and not args.out:
        raise StudyError("--figures says how to write the report's figures. Add --out DIR.")
    period = getattr(args, "period", None)
    if args.table or args.format != "table":
        name = args.table or result.table_names[0]
        if instead and name in instead:
            frame = instead[name]
        elif name == "findings" and period:
            frame = result.findings_in(period)
        else:
            frame = result.table(name)
        if study and period and "period" in frame:
            timeline = study.dataset.timeline
            frame = frame[frame["period"].isin([timeline.labels[timeline.find(args.period)], ""])]
        print_frame(frame, args)
    else:
        overview()
        texts = result.findings_in(period)["text"] if findings is None else findings
        terminal.bullets("Findings", texts)
    if args.table != "notes" and study:
        terminal.summarise_notes(result.notes_by_method, len(study.dataset))
    sys.stdout.flush()
    if getattr(args, "out", None) and sys.stderr.isatty():
        terminal.warn("\nPreparing the report…", wrap=False)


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
            f"The report holds a copy of {joined(copied)}, which lies too far away to move with it."
        )
    for remark in remarks:
        terminal.warn(remark)

"""The part of `icframe import` that counts a scheme's terms in annual reports."""

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from icframe.cli import arguments

if TYPE_CHECKING:
    from icframe.importing.reports.disclosure import ImportedReports

TABLES = (
    *("counts", "indices", "evidence", "sections", "precision", "agreement", "scheme", "notes"),
    "findings",
)
FLAGS = ("reports", "sections", "without_sections", "decisions", "sample", "jobs")
_SHOWN = 10
_TITLES = {
    "missing": "These reports have missing counts",
    "not-listed": "These files were left out",
    "doubt": "These reports were counted, but need a look",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("counting in annual reports")
    group.add_argument(
        "--scheme",
        help="a scheme of the catalog, or a spreadsheet with the columns category, item and terms; "
        "with no PATH, the scheme itself is printed, or written to --out",
    )
    group.add_argument(
        "--reports",
        type=Path,
        metavar="LIST",
        help="a spreadsheet with the columns file, firm and year; without it, one is drafted",
    )
    for flag, purpose in (("--sections", "count only in"), ("--without-sections", "leave out")):
        group.add_argument(
            flag,
            type=arguments.names,
            action="extend",
            metavar="A,B",
            help=f"{purpose} these sections, such as risk-factors",
        )
    group.add_argument(
        "--decisions",
        type=Path,
        action="append",
        metavar="WORKBOOK",
        help="also take the decisions in a coder's copy of the evidence; may be repeated",
    )
    group.add_argument(
        "--sample",
        type=int,
        metavar="N",
        help="how many hits of each item to draw for review (default 20)",
    )
    group.add_argument(
        "--jobs", type=int, metavar="N", help="the number of processes (default: one on each core)"
    )


def execute(args: argparse.Namespace) -> None:
    from icframe.cli import output, terminal
    from icframe.core.errors import StudyError
    from icframe.core.names import unknown
    from icframe.importing.reports.disclosure import import_reports
    from icframe.importing.reports.saving import outputs_of

    if args.table and args.table not in TABLES:
        raise StudyError(unknown("table", args.table, TABLES))
    if not args.paths and not args.reports:
        return _give_scheme(args)
    one_table = output.wants_table(args)
    out = args.out or Path("disclosure.csv")
    writes = bool(args.out or not one_table)
    book = outputs_of(out, overwrite=args.force or not writes or not args.reports).evidence
    reading: dict[str, Any] = {
        "cache": args.cache or out.with_name("report-texts"),
        "jobs": -1 if args.jobs is None else args.jobs,
        "progress": sys.stderr.isatty(),
    }
    if not args.reports:
        return _draft_list(args, out.with_name(f"{out.stem}-reports.csv"), reading)
    result = import_reports(
        args.paths,
        args.scheme,
        args.reports,
        sections=args.sections or (),
        without_sections=args.without_sections or (),
        decisions=([book] if book.exists() else []) + (args.decisions or []),
        sample=20 if args.sample is None else args.sample,
        **reading,
    )
    others = sorted(book.parent.glob("*-evidence.xlsx"))
    if others and not book.exists() and not args.decisions:
        terminal.warn(
            f"No decisions were used. If {others[0].name} holds yours, name it in --decisions."
        )
    written = result.save(out, overwrite=args.force) if writes else []
    if one_table:
        output.print_frame(result.table(args.table or "counts"), args)
    else:
        _overview(result, args)
    if args.table != "notes":
        _print_notes(result, str(written[2]) if written else "--table notes")
    if not one_table:
        terminal.heading(f"Wrote {out} and {written[1].name}. Every hit is in {book}.")
        for kept in written[4:]:
            terminal.say(f"The workbook as you last saved it is kept as {kept.name}.")
        terminal.say("Accept or reject hits there or in the app, then import again with --force.")
        terminal.suggest("icframe", "app", book, lead="To review the hits, run: ")
        terminal.suggest("icframe", "init", out, lead="To draft a study, run: ")
    return None


def _give_scheme(args: argparse.Namespace) -> None:
    from icframe.cli import output, terminal
    from icframe.core.errors import OutputError
    from icframe.files.writing.formats import to_spreadsheet_csv
    from icframe.files.writing.replacing import write_files
    from icframe.importing.reports.schemes import read_scheme

    scheme = read_scheme(args.scheme)
    if args.out is None:
        output.print_frame(scheme.to_frame(), args)
    elif args.out.suffix.lower() != ".csv" or os.path.lexists(args.out):
        raise OutputError(
            f"no reports were named, so the scheme would be copied to {args.out}. Name the "
            "reports, or name a new .csv file for the copy."
        )
    else:
        write_files({args.out: to_spreadsheet_csv(scheme.to_frame())})
        terminal.say(f"No reports were named, so the scheme was copied to {args.out} for editing.")
    for caveat in scheme.caveats[:1]:
        terminal.warn(caveat)


def _draft_list(args: argparse.Namespace, path: Path, reading: dict[str, Any]) -> None:
    from icframe.cli import terminal
    from icframe.core.errors import OutputError
    from icframe.core.names import counted
    from icframe.files.writing.formats import to_spreadsheet_csv
    from icframe.files.writing.replacing import write_files
    from icframe.importing.reports.disclosure import list_reports
    from icframe.importing.reports.schemes import read_scheme

    read_scheme(args.scheme)
    if os.path.lexists(path):
        raise OutputError(
            f"the list {path} exists. To count by it, add --reports and its name. To get a new "
            "draft, delete it."
        )
    drafted = list_reports(args.paths, **reading)
    write_files({path: to_spreadsheet_csv(drafted)})
    terminal.print_table(drafted[["file", "firm", "year"]], everything=args.all, most=_SHOWN)
    terminal.heading(
        f"Nothing is counted yet. {path} holds a guess at the firm and fiscal year of "
        f"{counted(len(drafted), 'file')}. Check every row, and spell each firm as your accounts "
        "do. Then run:"
    )
    terminal.suggest("icframe", *args.typed, "--reports", path)


def _overview(result: "ImportedReports", args: argparse.Namespace) -> None:
    from icframe.cli import terminal

    said = result.ranked_findings()
    terminal.say(" ".join(one.text for one in said if one.rank != "warning"))
    print()
    columns = ["firm", "year", "words", "hits", "disclosed", "weighted", "density"]
    terminal.print_table(result.indices[columns], keys=2, everything=args.all, most=_SHOWN + 2)
    terminal.heading(
        "Disclosed is the share of the items that have a hit. Weighted gives more for a number or "
        "a sum of money. Density is the hits for each 1,000 words."
    )
    terminal.bullets("Warnings", (one.text for one in said if one.rank == "warning"))


def _print_notes(result: "ImportedReports", in_full: str) -> None:
    from icframe.cli import terminal
    from icframe.core.names import counted, joined

    for code, title in _TITLES.items():
        notes = result.notes[result.notes["code"] == code]
        groups = list(notes.groupby("message", sort=False)["file"])
        if groups:
            terminal.warn("")
            terminal.warn(f"{title} (in full: {in_full})")
        for message, files in groups[:_SHOWN]:
            terminal.warn(f"- {joined(files, most=5)}: {message}")
        if len(groups) > _SHOWN:
            terminal.warn(f"- and others, for {counted(len(groups) - _SHOWN, 'more reason')}")

"""Turn public filings or annual reports into a table of firms and years."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from icframe.cli import arguments, importing_reports

if TYPE_CHECKING:
    from icframe.importing.filings import ImportedFilings

_TABLES = ("firms", "cells", "coverage", "valuers", "skipped", "notes", "findings")
_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        type=Path,
        metavar="PATH",
        help="files, folders or zip archives: SEC company facts, xBRL-JSON, or Brazil's CVM; with "
        "--scheme, annual reports as PDF, HTML or text",
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="where to write the table (firms.csv or disclosure.csv, or nowhere with --table or "
        "--format)",
    )
    parser.add_argument("--force", action="store_true", help="replace existing output files")
    parser.add_argument(
        "--as-first-filed",
        action="store_true",
        help="keep each figure as it was first reported, not as it was later restated",
    )
    parser.add_argument(
        "--year-rule",
        choices=("end", "compustat"),
        default="end",
        help="end: a fiscal year takes the year in which it ends (the default); compustat: one "
        "that ends in January to May takes the year before",
    )
    tables = f"{', '.join(_TABLES)}; with --scheme: {', '.join(importing_reports.TABLES)}"
    arguments.add_output(parser, tables)
    importing_reports.add_arguments(parser)
    group = parser.add_argument_group("downloading from the SEC")
    group.add_argument(
        "--sec", nargs="+", default=[], metavar="TICKER", help="tickers or CIKs to download"
    )
    group.add_argument(
        "--contact", metavar='"NAME EMAIL"', help="your name and email, which the SEC requires"
    )
    group.add_argument(
        "--cache",
        type=Path,
        metavar="DIR",
        help="where downloads are kept (sec-filings, beside the table), or with --scheme the "
        "reports' texts (report-texts)",
    )
    group.add_argument("--refresh", action="store_true", help="download cached files again")


def execute(args: argparse.Namespace) -> None:
    from icframe.core.errors import StudyError, argument

    if args.scheme is None:
        for name in importing_reports.FLAGS:
            if getattr(args, name) is not None:
                raise StudyError(f"{argument(name)} is for annual reports. Add --scheme SCHEME.")
        _import_filings(args)
        return
    given = [
        name for name in ("as_first_filed", "sec", "contact", "refresh") if getattr(args, name)
    ]
    if given or args.year_rule != "end":
        flag = argument(given[0] if given else "year_rule")
        raise StudyError(f"{flag} is for filings of accounts. Import those without --scheme.")
    importing_reports.execute(args)


def _import_filings(args: argparse.Namespace) -> None:
    from icframe.cli import output, terminal
    from icframe.core.errors import StudyError
    from icframe.core.names import unknown
    from icframe.core.note_summary import summarise
    from icframe.importing.filings import import_filings, output_paths

    if not args.sec and (args.contact or args.cache or args.refresh):
        raise StudyError("--contact, --cache and --refresh are for downloads. Add --sec TICKER.")
    if args.table and args.table not in _TABLES:
        raise StudyError(unknown("table", args.table, _TABLES))
    one_table = args.table or args.format != "table"
    out = args.out or (None if one_table else Path("firms.csv"))
    if out:
        output_paths(out, overwrite=args.force)
    cache = args.cache or (out.parent if out else Path()) / "sec-filings"
    result = import_filings(
        args.paths,
        as_first_filed=args.as_first_filed,
        year_rule=args.year_rule,
        sec=[ticker for text in args.sec for ticker in text.split(",") if ticker],
        contact=args.contact,
        cache=cache,
        refresh=args.refresh,
        progress=sys.stderr.isatty(),
    )
    written = result.save(out, overwrite=args.force) if out else []
    if one_table:
        output.print_frame(result.table(args.table or "firms"), args)
    else:
        _overview(result)
    in_full = str(written[2]) if written else "--table notes"
    if args.table not in ("notes", "skipped"):
        _name_skipped(result, in_full)
        terminal.print_notes(summarise(result.notes_by_method, len(result.firms)), in_full)
    if not one_table:
        if args.sec:
            terminal.heading(f"Downloads are kept in {cache}. Add --refresh to get newer filings.")
        terminal.heading(f"Wrote {out}. {written[1]} gives the tag and filing of every figure.")
        terminal.suggest("icframe", "init", written[0], lead="To draft a study, run: ")


def _overview(result: "ImportedFilings") -> None:
    from icframe.cli import terminal

    def texts(*codes: str) -> list[str]:
        return result.findings["text"][result.findings["code"].isin(codes)].tolist()

    for text in texts("imported", "currencies", "restated", "blanked"):
        terminal.say(text)
    terminal.heading("How many firms, years and rows have each field")
    shares = result.coverage["share"]
    terminal.print_table(result.coverage.assign(share=shares.map("{:4.0%}".format)))
    terminal.bullets("Valuation methods that have their fields", texts("can-run", "needs-rates"))
    unable = result.valuers.query("rows == 0").groupby("lacks", sort=False)["method"]
    terminal.bullets(
        "Valuation methods that cannot run, and the fields that they lack",
        (
            f"{', '.join(methods)}: {str(lacks) or 'no single row has all of the fields'}"
            for lacks, methods in unable
        ),
    )


def _name_skipped(result: "ImportedFilings", in_full: str) -> None:
    from icframe.cli import terminal
    from icframe.core.names import counted, joined

    by_reason: dict[str, list[str]] = {}
    for file, reason in result.skipped.itertuples(index=False):
        by_reason.setdefault(reason, []).append(Path(file).name)
    if by_reason:
        terminal.warn("")
        terminal.warn(f"Left out (in full: {in_full})")
    for reason, names in list(by_reason.items())[:_SHOWN]:
        terminal.warn(f"- {joined(names, most=_SHOWN)}: {reason}")
    if len(by_reason) > _SHOWN:
        terminal.warn(f"- and others, for {counted(len(by_reason) - _SHOWN, 'more reason')}")

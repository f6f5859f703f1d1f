"""The arguments that several commands share."""

import argparse
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from icframe.studies.study import Study

FORMATS = ("table", "csv", "json", "markdown", "latex")
ROLES = ("normaliser", "weighter", "aggregator", "interpreter", "valuer", "analysis")
KINDS = (*ROLES, "method", "framework", "study", "scheme")


def add_study(parser: argparse.ArgumentParser) -> None:
    """STUDY, and what may replace parts of it."""
    parser.add_argument(
        "study", metavar="STUDY", help="a study file, or the name of a catalog study"
    )
    parser.add_argument("--data", metavar="FILE", help="a table to use in place of the study's")
    parser.add_argument("--framework", metavar="NAME", help="a framework to use as the indicators")


def study_of(args: argparse.Namespace) -> "Study":
    """The study that `add_study`'s arguments name."""
    from icframe.studies.loading import load_study

    return load_study(args.study, data=args.data, framework=args.framework)


def study_words(args: argparse.Namespace) -> list[str]:
    """The words that name the same study in another command."""
    given = {"data": args.data, "framework": args.framework}
    return [args.study, *(w for key, value in given.items() if value for w in (f"--{key}", value))]


def add_method(parser: argparse.ArgumentParser) -> None:
    """--method."""
    parser.add_argument("--method", metavar="M", help="a method of the study or of the catalog")


def add_period(parser: argparse.ArgumentParser) -> None:
    """--period."""
    parser.add_argument("--period", metavar="P", help="show this period only")


def add_output(parser: argparse.ArgumentParser, tables: str = "") -> None:
    """How to print, and which of the named tables."""
    if tables:
        parser.add_argument("--table", metavar="T", help=f"print one table: {tables}")
    parser.add_argument(
        "--format",
        choices=FORMATS,
        default="table",
        help="how to print; csv and json keep every digit",
    )
    parser.add_argument(
        "--all", action="store_true", help="print every row, table, finding and note"
    )


def add_report(parser: argparse.ArgumentParser) -> None:
    """--out, and the formats of its figures."""
    parser.add_argument(
        "--out", metavar="DIR", help="write the report, workbook, tables and figures"
    )
    parser.add_argument(
        "--figures",
        type=names,
        default=[],
        metavar="pdf,png",
        help="with --out: formats besides SVG",
    )


def add_steps(parser: argparse.ArgumentParser, purpose: str) -> None:
    """Lists of steps for each stage."""
    for stage in ROLES[:3]:
        parser.add_argument(f"--{stage}", type=names, metavar="A,B", help=f"{stage}s {purpose}")


def add_workers(parser: argparse.ArgumentParser) -> None:
    """Where long work runs."""
    parser.add_argument(
        "--jobs",
        type=int,
        default=1,
        metavar="N",
        help="the number of processes, or -1 for one on each core",
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler"
    )


def workers_of(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords that `add_workers`' arguments stand for."""
    return {"jobs": args.jobs, "scheduler": args.scheduler, "progress": sys.stderr.isatty()}


def names(text: str) -> list[str]:
    """A list given with commas."""
    found = [name.strip() for name in text.split(",") if name.strip()]
    if not found:
        raise argparse.ArgumentTypeError("expected one or more names, separated by commas")
    return found

"""Run several methods side by side, and show where they disagree."""

import argparse
import contextlib
import importlib
import traceback
from typing import TYPE_CHECKING

from icframe.cli import arguments

if TYPE_CHECKING:
    from icframe.comparison.side_by_side import Comparison
    from icframe.comparison.uncertainty.multiverse import Multiverse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_study(parser)
    parser.add_argument(
        "--methods",
        type=arguments.names,
        metavar="A,B",
        help="the methods to compare, in place of the study's own",
    )
    parser.add_argument(
        "--outcome",
        metavar="COLUMN",
        help="test whether the methods predict this column, method or formula",
    )
    parser.add_argument(
        "--lags",
        type=int,
        metavar="T",
        help="the longest lag at which to predict the outcome (default 2)",
    )
    parser.add_argument(
        "--size",
        metavar="COLUMN",
        help="divide sums of money by this column (default total_assets)",
    )
    parser.add_argument(
        "--top", type=int, metavar="K", help="how many leading entities count as the top"
    )
    parser.add_argument(
        "--votes",
        choices=("method", "cluster"),
        help="give one vote in the consensus to each method (default), or to each cluster of them",
    )
    arguments.add_period(parser)
    arguments.add_output(
        parser,
        "scores, agreement, consensus, disagreement, clusters, profile, prediction, skipped, "
        "findings, notes",
    )
    arguments.add_report(parser)
    parser.add_argument(
        "--no-multiverse", action="store_true", help="with --out: leave the multiverse out"
    )


def execute(args: argparse.Namespace) -> int:
    from icframe.cli import output, overviews, terminal
    from icframe.comparison.side_by_side import compare
    from icframe.core.second_core import SecondCore, can_fork

    study = arguments.study_of(args)
    found = compare(
        study,
        args.methods,
        outcome=args.outcome,
        lags=args.lags,
        size=args.size,
        top=args.top,
        votes=args.votes,
    )
    for method, reason in found.skipped.itertuples(index=False):
        if "traceback" in args:
            traceback.print_exception(found.errors[method])
        # Otherwise the findings say so.
        if output.wants_table(args):
            terminal.warn(f"Skipped {method}: {reason}")
    explore = bool(args.out) and not args.no_multiverse
    ahead = [lambda: _multiverse_ahead(found, args.period)] if explore and can_fork() else []
    # The report's multiverse runs while this process prints, and loads the libraries that draw.
    with SecondCore(ahead) as helper:
        output.print_result(
            found,
            args,
            study.title,
            lambda: overviews.comparison(found, args.period, args.all),
            study,
        )
        if ahead:
            importlib.import_module("icframe.report")
        ready = dict(helper.answers()).get(0)
    if args.out:
        output.write_out(found, args, study, ready or explore)
        if not output.wants_table(args):
            _suggest_explaining(found, args)
    return 2 if args.methods and len(found.skipped) else 0


def _suggest_explaining(found: "Comparison", args: argparse.Namespace) -> None:
    """The command that explains the widest gap between two methods' ranks, if there is one."""
    from icframe.cli import terminal
    from icframe.core.data.period_choice import in_period

    period = in_period(found.study.dataset, found.scores, "score", args.period)[1]
    rows, names = found.disagreement, list(found.results)
    own = rows["best_method"].isin(names) & rows["worst_method"].isin(names)
    rows = rows[own & (rows["period"] == period) & (rows["places"] > 0)]
    for row in rows.head(1).to_dict("records"):
        terminal.say(f"To see why the methods disagree on {row['entity']}, run:")
        terminal.suggest(
            *("icframe", "explain", *arguments.study_words(args), "--entity", row["entity"]),
            *("--method", row["best_method"], "--versus", row["worst_method"]),
            *(("--period", period) if period else ()),
        )


def _multiverse_ahead(found: "Comparison", period: str | None) -> "Multiverse | None":
    """The multiverse with its tables made. If it fails, the report tries again and says why."""
    from icframe.comparison.uncertainty.multiverse import leading_multiverse
    from icframe.core.errors import IcframeError

    with contextlib.suppress(IcframeError):
        if result := leading_multiverse(found):
            result.findings_in(period)
            return result
    return None

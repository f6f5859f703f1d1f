"""Rank under every valid combination of normaliser, weighter and aggregator."""

import argparse

from icframe.cli import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_study(parser)
    arguments.add_method(parser)
    arguments.add_steps(parser, "to try, instead of all that suit")
    arguments.add_workers(parser)
    arguments.add_period(parser)
    arguments.add_output(parser, "ranks, specifications, sensitivity, curve, findings, notes")
    arguments.add_report(parser)


def execute(args: argparse.Namespace) -> None:
    from icframe.cli import output, overviews
    from icframe.comparison.uncertainty.multiverse import multiverse

    study = arguments.study_of(args)
    found = multiverse(
        study,
        args.method,
        normaliser=args.normaliser,
        weighter=args.weighter,
        aggregator=args.aggregator,
        **arguments.workers_of(args),
    )
    output.present(
        found,
        args,
        study.title,
        lambda: overviews.intervals(found, args.period, args.all),
        study,
    )

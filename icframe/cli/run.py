"""Score a study by one method."""

import argparse

from icframe.cli import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_study(parser)
    arguments.add_method(parser)
    arguments.add_period(parser)
    arguments.add_output(
        parser,
        "scores, findings, weights, notes, normalised, working, coverage, memberships, rollup",
    )
    arguments.add_report(parser)


def execute(args: argparse.Namespace) -> None:
    from icframe.cli import output, overviews
    from icframe.studies.run import run

    study = arguments.study_of(args)
    result = run(study, args.method)
    output.present(
        result,
        args,
        study.title,
        lambda: overviews.scores(study, result, args.period, args.all),
        study,
    )

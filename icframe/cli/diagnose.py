"""Check whether an index's indicators hang together, and which drive it."""

import argparse

from icframe.cli import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_study(parser)
    arguments.add_method(parser)
    arguments.add_output(parser, "indicators, influence, groups, correlations, findings, notes")


def execute(args: argparse.Namespace) -> None:
    from icframe.cli import output, overviews
    from icframe.comparison.diagnostics.diagnose import diagnose

    study = arguments.study_of(args)
    found = diagnose(study, args.method)
    title = f"{study.title}: {found.result.method.name}"
    output.present(found, args, title, lambda: overviews.diagnostics(found, args.all), study)

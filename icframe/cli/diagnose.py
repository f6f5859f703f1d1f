"""Check whether an index's indicators hang together, and which drive it."""

import argparse

from icframe.cli import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_study(parser)
    arguments.add_method(parser)
    arguments.add_output(parser, "indicators, groups, correlations, findings, notes")


def execute(args: argparse.Namespace) -> None:
    from icframe.cli import output, overviews, terminal
    from icframe.comparison.diagnostics.diagnose import diagnose

    study = arguments.study_of(args)
    found = diagnose(study, args.method)

    def overview() -> None:
        terminal.say(f"{study.title}: {found.result.method.name}")
        overviews.tables(found, ["indicators", "groups"], args.all)

    output.present(found, args, overview, study)

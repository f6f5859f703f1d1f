"""List the plugins, methods, frameworks and studies that are installed."""

import argparse

from icframe.cli import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "kind",
        nargs="?",
        choices=arguments.KINDS,
        metavar="KIND",
        help=f"one of: {', '.join(arguments.KINDS)}",
    )
    arguments.add_output(parser)


def execute(args: argparse.Namespace) -> None:
    from icframe.cli import output
    from icframe.files.config.describing import installed

    table = installed()
    table = table[table["kind"] == args.kind] if args.kind else table
    if args.format == "table":
        outside = (table["distribution"] + " " + table["version"]).where(
            table["distribution"] != "icframe", ""
        )
        table, args.all = table[["kind", "name", "summary"]].assign(**{"from": outside}), True
    output.print_frame(table, args)

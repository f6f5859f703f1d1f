"""Describe a plugin, method, framework or study: its formula, options and sources."""

import argparse

from icframe.cli import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME")
    parser.add_argument(
        "--kind",
        choices=arguments.KINDS,
        help="the kind to show, if things of several kinds have the name",
    )
    arguments.add_output(parser)


def execute(args: argparse.Namespace) -> None:
    import pandas as pd

    from icframe.cli import output, terminal
    from icframe.files.config.describing import describe

    rows = []
    for number, found in enumerate(describe(args.name, args.kind)):
        if args.format != "table":
            entries = (
                []
                if found.table is None
                else [
                    (f"{found.table.columns[0]} {first}", "; ".join(filter(None, rest)))
                    for first, *rest in found.table.itertuples(index=False)
                ]
            )
            facts = [
                ("from", str(found.origin)),
                ("description", found.text),
                *found.facts,
                *entries,
            ]
            rows += [(found.kind, found.name, *fact) for fact in facts]
            continue
        print("\n" * bool(number), end="")
        terminal.say(f"{found.name}: {found.kind}, from {found.origin}")
        for paragraph in found.text.split("\n\n"):
            lines = paragraph.splitlines()
            laid_out = any(line.startswith((" ", "- ")) for line in lines)
            print("", *(map(terminal.wrapped, lines if laid_out else [" ".join(lines)])), sep="\n")
        print()
        for item, value in found.facts:
            print(terminal.wrapped(value, f"{item:<13}", " " * 13))
        if found.table is not None:
            print()
            terminal.print_table(found.table, everything=True)
    if rows:
        output.print_frame(pd.DataFrame(rows, columns=["kind", "name", "item", "value"]), args)

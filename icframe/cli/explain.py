"""Show where one entity's score comes from."""

import argparse

from icframe.cli import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_study(parser)
    arguments.add_method(parser)
    parser.add_argument("--entity", required=True, metavar="E", help="the entity to explain")
    parser.add_argument(
        "--period", metavar="P", help="the period to explain (default: the latest with a score)"
    )
    parser.add_argument(
        "--versus", metavar="M", help="explain why this other method ranks the entity differently"
    )
    parser.add_argument("--since", metavar="P", help="explain the change since this period")
    parser.add_argument(
        "--target",
        type=_target,
        metavar="T",
        help="find the least improvement that reaches this score or level",
    )
    arguments.add_output(parser, "contributions, gap, change, improvement, findings, notes")


def _target(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


_HEADINGS = {
    "contributions": "Contributions",
    "gap": "The gap between the two methods; each step shows the rank before and after one swap",
    "change": "The change between the two periods",
    "improvement": "Raw values that reach the target: each indicator alone, or the cheapest mix",
}


def execute(args: argparse.Namespace) -> None:
    from icframe.cli import output, terminal
    from icframe.comparison.explanation.explain import explain
    from icframe.core.formatting import figure

    study = arguments.study_of(args)
    found = explain(
        study,
        args.method,
        args.entity,
        period=args.period,
        versus=args.versus,
        since=args.since,
        target=args.target,
    )

    def overview() -> None:
        names = [name for name in found.table_names if name in _HEADINGS]
        # The contributions come first, and give way to whatever else was asked for.
        for name in names if args.all else names[1:] or names:
            table = found.table(name)
            if "group" in table:
                depth = {"": -1}
                for node, group in zip(table["node"], table["group"], strict=True):
                    depth[node] = depth[group] + 1
                table = table.assign(node=["  " * depth[n] + n for n in table["node"]]).drop(
                    columns="group"
                )
            if name == "gap":
                sides = ("first", "second", "difference")
                table = table.assign(
                    **{
                        c: table[c].map(lambda v: "" if v != v else f"{figure(v):>10}")
                        for c in sides
                    }
                )
            if name == "improvement":
                # In full, since a value that is rounded for display may no longer reach the target.
                exact = {
                    c: table[c].map("{:>12.10g}".format, "ignore") for c in ("alone", "together")
                }
                table = table.assign(**exact)
            valued = name == "contributions" and "contribution" not in table
            terminal.heading("The score and its parts" if valued else _HEADINGS[name])
            terminal.print_table(table, everything=True)

    output.present(found, args, found.heading, overview, study)

"""Show a paper's printed figures beside their recomputation."""

import argparse

from icframe.cli import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study",
        nargs="?",
        metavar="STUDY",
        help="the study to audit (default: every audited study)",
    )
    arguments.add_output(parser, "figures, summary, discrepancies, findings")
    arguments.add_report(parser)


def execute(args: argparse.Namespace) -> None:
    from icframe.cli import output, terminal
    from icframe.comparison.audit import reproduce

    found = reproduce(args.study)

    def every_figure() -> None:
        reasons = {
            reason: str(n + 1) for n, reason in enumerate(found.discrepancies["reason"].unique())
        }
        for (paper, table), rows in found.figures.groupby(["paper", "table"], sort=False):
            terminal.heading(f"{paper}, {table}: {rows['agrees'].sum()} of {len(rows)} agree")
            shown = rows.assign(
                why=rows["reason"].map(reasons),
                **{c: rows[c].map(_digits) for c in ("printed", "computed")},
            )
            terminal.print_table(shown.drop(columns=["paper", "table", "reason"]), everything=True)
        terminal.heading("Why figures differ")
        listed = found.discrepancies.assign(why=found.discrepancies["reason"].map(reasons))
        terminal.print_table(listed[["why", "figures", "reason"]], everything=True)

    def tables() -> None:
        if args.all:
            every_figure()
        terminal.heading("Summary")
        terminal.print_table(found.summary, everything=True)

    output.present(found, args, "Printed figures beside their recomputation", tables, None)


def _digits(value: float) -> str:
    return f"{value:z12,.0f}" if abs(value) >= 10_000 else f"{value:z12.4f}"

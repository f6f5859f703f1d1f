"""Say whether a paper's conclusions and printed figures survive recomputation."""

import argparse

from icframe.cli import arguments

_VALUES = ("printed", "step_by_step", "end_to_end")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study",
        nargs="?",
        metavar="STUDY",
        help="the study to audit (default: every audited study)",
    )
    arguments.add_output(parser, "figures, conclusions, final, summary, discrepancies, findings")
    arguments.add_report(parser)


def execute(args: argparse.Namespace) -> None:
    from icframe.cli import output, terminal
    from icframe.comparison.audit import reproduce
    from icframe.comparison.audit.accounts import accounts
    from icframe.comparison.audit.figures import levels_changed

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

    def verdicts() -> None:
        for paper in accounts(found):
            terminal.bullets(paper.paper, [f"{c.verdict}: {c.text}" for c in paper.conclusions])
        terminal.heading(found.findings.set_index("code")["text"]["reproduced"])
        terminal.say(
            "A language model paraphrased the conclusions and chose their tests. For the evidence, "
            "name a study or add --all."
        )

    def tables() -> None:
        papers = accounts(found)
        for paper in papers:
            texts = [str(one) if args.all else one.brief for one in paper.conclusions]
            terminal.bullets(
                terminal.wrapped(paper.answer if len(papers) > 1 else paper.paper), texts
            )
            if paper.caveats:
                print(terminal.wrapped(f"Note: {' '.join(paper.caveats)}", "  ", "  "))
            final = paper.final if args.all else paper.final[levels_changed(paper.final)]
            if paper.end_to_end and found.final["paper"].nunique() > 1:
                terminal.heading(paper.end_to_end)
            if len(final):
                terminal.heading(
                    "The final index" + ("" if args.all else ", where its level changes")
                )
                digits = {c: [_digits(value, len(c)) for value in final[c]] for c in _VALUES}
                terminal.print_table(
                    final.assign(**digits).drop(columns="agrees"), keys=2, everything=True
                )
        if args.all:
            every_figure()
        if args.all or found.conclusions.empty:
            terminal.heading("Summary")
            terminal.print_table(found.summary, keys=2, everything=True)
        elif len(papers) > 1:
            terminal.heading(found.findings.set_index("code")["text"]["reproduced"])

    title = "Do the papers' conclusions follow from their data?"
    output.present(found, args, title, tables if args.study or args.all else verdicts, None)


def _digits(value: float, room: int = 12) -> str:
    return f"{value:z{room},.0f}" if abs(value) >= 10_000 else f"{value:z{room}.4f}"

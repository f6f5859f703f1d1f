"""Show a study's table as it was understood, and what was detected."""

import argparse

from icframe.cli import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_study(parser)
    arguments.add_output(parser, "data, detected, notes")


def execute(args: argparse.Namespace) -> None:
    import pandas as pd

    from icframe.cli import output, terminal
    from icframe.core.compute.result_base import NamedTables
    from icframe.core.note_summary import summarise
    from icframe.files.writing import toml_text

    study = arguments.study_of(args)
    dataset = study.dataset
    dataset.require_readable()
    keys = [
        (key, toml_text.value(value)) for key, value in {**dataset.keys, **study.detected}.items()
    ]
    notes = [*dataset.notes, *study.notes]
    tables = {"data": study.data, "detected": pd.DataFrame(keys, columns=["key", "value"])}
    found = NamedTables(tables, (), notes)

    if output.wants_table(args):
        output.print_one_table(found, args, study, {})
        return
    terminal.say(dataset.summary())
    terminal.say("Read as: " + ", ".join(f"{key} = {value}" for key, value in keys))
    print()
    # No thousands marks here: to many readers 1,125 is just over one, the very thing to check.
    table = study.data if args.all else study.data.head(12)
    for name in table.select_dtypes("number"):
        texts = ["" if value != value else f"{value:.12g}" for value in table[name]]
        table = table.assign(**{str(name): [text.rjust(max(map(len, texts))) for text in texts]})
    terminal.print_table(table, keys=2, everything=True)
    if len(dataset) > 12 and not args.all:
        terminal.say("These are the first 12 rows. Add --all, or --format csv.")
    terminal.print_notes(summarise(found.notes_by_method, len(dataset)))

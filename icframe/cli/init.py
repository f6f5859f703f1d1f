"""Draft a study file from a table, or for a framework."""

import argparse
import re
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="your table; with --framework, a blank one is written if it does not exist",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("study.toml"),
        metavar="STUDY",
        help="the study file to write (default study.toml)",
    )
    parser.add_argument("--framework", metavar="NAME", help="adopt this framework's indicators")
    parser.add_argument(
        "--set",
        type=_setting,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a [data] key, such as decimal=, or sheet=2; may be repeated",
    )
    parser.add_argument(
        "--paper",
        action="store_true",
        help="also draft a paper's variables, descriptives, correlations and panel models",
    )
    parser.add_argument(
        "--accounts",
        type=Path,
        metavar="TABLE",
        help="if FILE was counted from annual reports: the accounts to join it to",
    )
    parser.add_argument("--force", action="store_true", help="replace an existing study file")


def _setting(text: str) -> tuple[str, object]:
    import tomllib

    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("expected KEY=VALUE")
    key = key.strip().removeprefix("data.")
    try:
        parsed = tomllib.loads(f"v = {value}")["v"]
    except ValueError:
        parsed = value.replace("\\t", "\t")
    listed = key in ("missing", "text", "ignore", "fill_down", "skip_rows", "keep_rows", "scales")
    return key, [parsed] if listed and not isinstance(parsed, list) else parsed


def _keys(settings: list[tuple[str, object]]) -> dict[str, object]:
    """A list that is given twice grows."""
    keys: dict[str, object] = {}
    for key, value in settings:
        before = keys.get(key)
        keys[key] = (
            before + value if isinstance(before, list) and isinstance(value, list) else value
        )
    return keys


def execute(args: argparse.Namespace) -> None:
    from icframe.cli import terminal
    from icframe.core.errors import DataError, StudyError
    from icframe.core.names import counted, joined
    from icframe.core.note_summary import summarise
    from icframe.drafting.study_file import draft_blank, draft_study
    from icframe.files.writing.replacing import write_files

    if args.framework and not (args.file and args.file.exists()):
        if args.paper:
            raise StudyError("--paper drafts from a filled table. Name one, or leave --paper out.")
        table = args.file or args.out.with_name(f"{args.out.stem}-data.csv")
        if table.suffix.lower() != ".csv" or table.resolve() == args.out.resolve():
            raise StudyError(f"there is no {table}. To get a blank table, name a new .csv file.")
        text, blank = draft_blank(args.framework, table, args.out)
        write_files({args.out: text, table: blank}, [table], overwrite=args.force)
        terminal.say(f"Wrote {args.out}, which describes each input, and the blank table {table}.")
        terminal.suggest("icframe", "compare", args.out, lead="Fill in the table, then run: ")
        return
    if args.file is None:
        raise StudyError("name your table (icframe init FILE), or a framework (--framework NAME).")
    try:
        keys = _keys(args.set)
        draft = draft_study(args.file, args.out, keys, args.framework, args.paper, args.accounts)
    except DataError as error:
        key = re.search(r"\bdata\.(?!csv|txt|xls)(\w+)", str(error))
        hint = ""
        if key and "--set" not in str(error):
            hint = f"\nTo give init such a key, add --set {key[1]}=VALUE."
        raise DataError(f"{error}{hint}") from None
    write_files({args.out: draft.text}, [args.file, *draft.study.files], overwrite=args.force)
    study = draft.study
    terminal.say(study.read.summary())
    terminal.bullets("What was guessed", draft.guesses)
    if draft.questionnaire:
        terminal.heading(f"Wrote {args.out}. Check its items and its paths, then run:")
    elif draft.disclosure:
        terminal.heading(f"The study compares {joined(study.settings.compare or (), most=99)}.")
        terminal.say(f"Wrote {args.out}. Check it, then run:")
        terminal.suggest("icframe", "compare", args.out)
    else:
        terminal.heading(
            f"The study has {counted(len(study.tree.indicators), 'indicator')}, and compares "
            f"{joined(study.settings.compare or (), most=99)}."
        )
        terminal.say(f"Wrote {args.out}. Check each indicator's direction in it, then run:")
        terminal.suggest("icframe", "compare", args.out)
    if args.paper or draft.questionnaire:
        terminal.suggest("icframe", "analyse", args.out, "--out", "paper")
    notes = summarise({"": [*study.dataset.notes, *study.notes]}, len(study.dataset))
    terminal.print_notes(notes, "icframe data STUDY --table notes")

"""Text and tables that fit the terminal."""

import itertools
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from icframe.core.contract.registry import registry
from icframe.core.formatting import printable
from icframe.core.names import counted
from icframe.core.note_summary import Summary
from icframe.core.shell import command, own_command
from icframe.files.writing.formats import blocks, is_numeric, shown

ROWS, FEW_ROWS = 40, 10
_NAME, _SHORT_NAME, _GAP, _NOTES = 34, 20, 2, 8
_PROSE = (
    "message",
    "reason",
    "summary",
    "meaning",
    "label",
    "takes",
    "formula",
    "item",
    "text",
    "step",
)


def width() -> int:
    """The columns to fill: the terminal's, or 100."""
    return max(min(shutil.get_terminal_size((100, 24)).columns, 160), 60)


def wrapped(text: str, first: str = "", rest: str = "") -> str:
    """Text broken into lines that fit."""
    return textwrap.fill(
        printable(text),
        min(width(), 100),
        initial_indent=first,
        subsequent_indent=rest,
        break_on_hyphens=False,
    )


def say(text: str = "") -> None:
    """Print a paragraph."""
    print(wrapped(text))


def heading(text: str) -> None:
    """Print a paragraph after an empty line."""
    print(f"\n{wrapped(text)}")


def suggest(program: str, *words: str | Path, lead: str = "") -> None:
    """Print a command to paste. It is never wrapped, because a shell would run each line."""
    text = own_command(*words) if program == "icframe" else command(program, *words)
    lines = f"{lead}{text}".split("\n")
    print(*map(printable, lines), sep="\n")


def bullets(title: str, texts: Iterable[str]) -> None:
    """Print a titled list, unless it is empty."""
    if lines := [wrapped(text, "- ", "  ") for text in texts]:
        print("", title, *lines, sep="\n")


def warn(text: str, *, wrap: bool = True) -> None:
    """Print on standard error, after whatever is waiting for standard output."""
    sys.stdout.flush()
    print(
        wrapped(text, "", "  ") if wrap else "\n".join(map(printable, text.split("\n"))),
        file=sys.stderr,
    )


def report_faults(tracebacks: bool = False) -> None:
    """Say which installed packages failed, if plugins were looked for at all."""
    if registry.cache_info().currsize:
        for text in registry().tracebacks if tracebacks else ():
            warn(text, wrap=False)
        for origin, problem in registry().faults:
            warn(f"Plugin package {origin}: {problem}")


def print_notes(summaries: Sequence[Summary], more: str = "--table notes") -> None:
    """Each message once on standard error, those that matter most first."""
    if summaries:
        warn("")
        warn(f"Notes (every place is listed by {more})")
    for summary in summaries[:_NOTES]:
        warn(f"- {summary}")
    if len(summaries) > _NOTES:
        warn(f"- Not shown here: {counted(len(summaries) - _NOTES, 'lesser note')}.")


def _size(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def _clip(text: str, room: int) -> str:
    """Long names often differ only at their ends, so the middle is what goes."""
    keep = room
    while _size(text) > room:
        keep -= 1
        short = text[: keep - keep // 3] + "…" + text[len(text) - keep // 3 :]
        if _size(short) <= room:
            return short
    return text


def print_table(
    frame: pd.DataFrame, *, keys: int = 1, everything: bool = False, most: int = ROWS
) -> None:
    """Print a table, in several blocks if it is wide. Each repeats the first `keys` columns.

    A long table shows its first `most` rows, unless `everything` is asked for.
    """
    if frame.empty:
        print("(no rows)")
        return
    part = frame if everything else frame.head(most)
    columns = [
        (printable(str(name)), shown(values), is_numeric(values)) for name, values in part.items()
    ]
    keys = sum(any(cells) for _, cells, _ in columns[:keys])
    columns = [column for column in columns if any(column[1])]
    widths = [max(min(_size(name), _NAME), *map(_size, cells)) for name, cells, _ in columns]
    prose = [n for n, (name, _, _) in enumerate(columns) if name in _PROSE]
    names = [n for n, (_, _, numeric) in enumerate(columns) if not numeric and n not in prose]
    # Names are cut only if the table would not fit otherwise, and only as far as that takes.
    for group, least in ((names, _NAME), (prose, 24)):
        while group and sum(widths) + _GAP * (len(widths) - 1) > width():
            widest = max(group, key=lambda n: widths[n])
            if widths[widest] <= least:
                break
            widths[widest] -= 1
    excess = sum(widths) + _GAP * (len(widths) - 1) - width()
    if excess > 0 and widths[0] - excess >= _SHORT_NAME and not columns[0][2]:
        widths[0] -= excess
    for number, block in enumerate(blocks(widths, keys, width(), _GAP)):
        lines = _lines([(*columns[n], widths[n], n in prose) for n in block])
        print(*([""] if number else []), *lines, sep="\n")
    if hidden := len(frame) - len(part):
        say(f"{hidden:,} of {len(frame):,} rows are not shown. Add --all, or --format csv.")


def _lines(columns: list[tuple[str, list[str], bool, int, bool]]) -> list[str]:
    def line(cells: Iterable[str]) -> str:
        padded = []
        for cell, (_, _, right, room, _) in zip(cells, columns, strict=True):
            cell = _clip(cell, room)
            space = " " * (room - _size(cell))
            padded.append(space + cell if right else cell + space)
        return (" " * _GAP).join(padded).rstrip()

    lines = [line(column[0] for column in columns), line("─" * column[3] for column in columns)]
    for row in range(len(columns[0][1])):
        pieces = [
            textwrap.wrap(cells[row], room) or [""] if prose else [cells[row]]
            for _, cells, _, room, prose in columns
        ]
        lines += map(line, itertools.zip_longest(*pieces, fillvalue=""))
    return lines

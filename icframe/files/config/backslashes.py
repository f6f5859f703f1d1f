"""Explaining what went wrong when a Windows path was pasted into a study file."""

import os
import re

from icframe.core.errors import StudyError

CURE = (
    "Inside double quotes, a backslash (\\) changes the character after it. Write / in place of "
    "each backslash, or put the path in single quotes in the study file."
)
_ESCAPES = {"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"}
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")


def spoils_toml(text: str, error: ValueError) -> bool:
    """Whether the line that tomllib stopped at has a backslash inside double quotes."""
    place = re.search(r"\(at line (\d+)", str(error))
    lines = text.split("\n")
    line = lines[int(place[1]) - 1] if place else lines[-1]
    strings = re.findall(r"""#.*|'[^']*'|"[^"]*"?""", line)
    return any(string.startswith('"') and "\\" in string for string in strings)


def refuse_escapes(path: str) -> None:
    """Raise if a path that was not found has a character that an escape such as `\\f` makes."""
    if _CONTROL.search(path):
        typed = _CONTROL.sub(lambda c: _ESCAPES.get(c[0], f"\\u{ord(c[0]):04x}"), path)
        raise StudyError(f'the path "{typed}" names no file. {CURE}')


def refuse_backslashes(path: str) -> None:
    """Raise if backslashes, as escapes or as they stand, explain why a path was not found."""
    refuse_escapes(path)
    if "\\" in path and os.sep != "\\":
        raise StudyError(
            f"the path '{path}' names no file. Only Windows puts a backslash (\\) between "
            "folders. Write / in its place, which works on every system."
        )

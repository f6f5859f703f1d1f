"""Commands for the user to paste, quoted for the shells of the user's system."""

import re
import shlex
import sys
from pathlib import PurePath

_PLAIN = re.compile(r"[\w./:-]+")
# Inside double quotes, cmd still acts on the first of these, and PowerShell on the rest.
_ACTIVE = re.compile("[%$`“”„]")


def command(*words: str | PurePath, windows: bool = sys.platform == "win32") -> str:
    """The words as a command, or part of one, from which a shell gets the same words back.

    On Windows one line nearly always suits both cmd and PowerShell. Where no quotes suit both,
    the first line is for PowerShell, and a second line says so and gives the form for cmd.

    >>> print(command("icframe", "init", "my firms.csv", windows=False))
    icframe init 'my firms.csv'
    >>> print(command("icframe", "init", "my firms.csv", windows=True))
    icframe init "my firms.csv"
    """
    texts = [_path_text(word) if isinstance(word, PurePath) else word for word in words]
    if not windows:
        return shlex.join(texts)
    for_cmd = " ".join(map(_for_cmd, texts))
    if not any(map(_ACTIVE.search, texts)):
        return for_cmd
    for_powershell = " ".join(map(_for_powershell, texts))
    return f"{for_powershell}\nThat is for PowerShell. In cmd, write: {for_cmd}"


def _path_text(path: PurePath) -> str:
    """A path with slashes, which every system reads, that cannot be taken for a flag."""
    text = path.as_posix()
    return f"./{text}" if text.startswith("-") else text


def _for_cmd(text: str) -> str:
    if _PLAIN.fullmatch(text):
        return text
    # In %"OS"% the quotes are part of the name, so cmd finds no variable and changes nothing.
    return "%".join(map(_in_double_quotes, text.split("%")))


def _in_double_quotes(text: str) -> str:
    # A Windows program takes a backslash as an escape only before a quote.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""')
    return f'"{escaped}"'


def _for_powershell(text: str) -> str:
    if _PLAIN.fullmatch(text):
        return text
    escaped = re.sub("(['‘’‚‛])", r"\1\1", text)
    return f"'{escaped}'"

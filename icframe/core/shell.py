"""Commands for the user to paste, quoted for the shells of the user's system."""

import re
import shlex
import shutil
import sys
from pathlib import Path, PurePath

_PLAIN = re.compile(r"[\w./:-]+")
# Inside double quotes, cmd still acts on the first of these, and PowerShell on the rest.
_ACTIVE = re.compile("[%$`“”„]")
_FOR_CMD = "\nThat is for PowerShell. In cmd, write: "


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
    return f"{for_powershell}{_FOR_CMD}{for_cmd}"


def own_command(*words: str | PurePath, windows: bool = sys.platform == "win32") -> str:
    """A command that starts icframe as it was started now, which need not be by its name alone."""
    program, *flags = _program()
    rest = command(*flags, *words, windows=windows)
    if not windows:
        return f"{shlex.quote(program)} {rest}"
    first, _, second = rest.partition(_FOR_CMD)
    if _PLAIN.fullmatch(program.replace("\\", "/")):
        return f"{program} {first}{_FOR_CMD}{program} {second}" if second else f"{program} {first}"
    # PowerShell takes a quoted first word for text, unless & stands before it.
    return f"& {_for_powershell(program)} {first}{_FOR_CMD}{_for_cmd(program)} {second or first}"


def _program() -> list[str]:
    started = Path(sys.argv[0])
    if started.parts[-2:] == ("icframe", "__main__.py"):
        path, flags = Path(sys.executable), ["-m", "icframe"]
    elif started.stem == "icframe":
        path, flags = started.absolute(), []
    else:
        return ["icframe"]
    name = path.name.removesuffix(".exe")
    if (found := shutil.which(name)) and Path(found).absolute().parent == path.parent:
        return [name, *flags]
    inside = Path.cwd() in path.parent.parents
    return [str(path.relative_to(Path.cwd()) if inside else path), *flags]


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

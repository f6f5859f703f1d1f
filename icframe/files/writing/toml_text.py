"""Writing lines of TOML that people will read and edit."""

import re
import textwrap
from collections.abc import Mapping
from typing import Any

import tomli_w

from icframe.core.formatting import printable


def key(name: str) -> str:
    """A key, quoted if it has to be."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else value(name)


def value(item: Any) -> str:
    """Any value, on one line."""
    if isinstance(item, Mapping):
        return "{ " + ", ".join(line(k, v) for k, v in item.items()) + " }" if item else "{}"
    if isinstance(item, list | tuple):
        return "[" + ", ".join(map(value, item)) + "]"
    return tomli_w.dumps({"v": item}).removeprefix("v = ").rstrip("\n")


def line(name: str, item: Any) -> str:
    """`key = value`."""
    return f"{key(name)} = {value(item)}"


def comment(text: str, indent: str = "") -> list[str]:
    """Text as comment lines, whatever it holds."""
    return textwrap.wrap(
        printable(text),
        98,
        initial_indent="# " + indent,
        subsequent_indent="#   " + indent if indent else "# ",
    )

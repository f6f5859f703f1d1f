"""Changing a study file's text in place, so that its comments and layout stay."""

import tomllib
from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from icframe.core.errors import StudyError
from icframe.files.writing import toml_text

Document = dict[str, Any]
"""A study file's tables as plain data."""

_NAMED_TABLES = ("methods", "analyses")


def rewritten(text: str, wanted: Document) -> str:
    """The text with only those lines changed that differ from `wanted`.

    >>> print(rewritten("a = 1  # checked", {"a": 2}))
    a = 2  # checked
    """
    windows = "\r\n" in text
    try:
        parsed = tomlkit.parse(text.replace("\r\n", "\n"))
        _update(parsed, tomllib.loads(text), wanted, ())
        result = parsed.as_string()
        # The numbers on the screen come from this text, so it must say exactly what was meant.
        if _without_empty(tomllib.loads(result)) == _without_empty(wanted):
            return result.replace("\n", "\r\n") if windows else result
    except (TOMLKitError, ValueError):
        pass
    raise StudyError(
        "this change cannot be written into the study file as it is laid out. Make it in a text "
        "editor, and open the study again."
    )


def _without_empty(document: Document) -> Document:
    return {key: value for key, value in document.items() if value != {}}


def _update(table: Any, old: Document, new: Document, path: tuple[str, ...]) -> None:
    for key, value in new.items():
        if key in old and _same(old[key], value):
            continue
        if _is_block(table.get(key)) and isinstance(value, Mapping):
            _update(table[key], old[key], dict(value), (*path, key))
        else:
            if _is_block(table.get(key)):
                del table[key]
            table[key] = _inline(value) if key in table else _item(value, (*path, key))
    for key in old.keys() - new.keys():
        del table[key]


def _same(first: Any, second: Any) -> bool:
    return bool(first == second) and isinstance(first, bool) == isinstance(second, bool)


def _is_block(item: object) -> bool:
    return isinstance(item, Mapping) and not isinstance(item, InlineTable)


def _inline(value: Any) -> Any:
    return tomlkit.value(toml_text.value(value))


def _item(value: Any, path: tuple[str, ...]) -> Any:
    """A new entry, laid out as `icframe init` would write it."""
    named = path[0] in _NAMED_TABLES
    if not isinstance(value, Mapping) or len(path) > 1 + named:
        return _inline(value)
    table = tomlkit.table(is_super_table=named and len(path) == 1)
    for key, entry in value.items():
        table[key] = _item(entry, (*path, key))
    return table

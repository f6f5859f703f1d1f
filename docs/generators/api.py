"""The reference of the public modules."""

import functools
import importlib
import inspect
import textwrap
from collections.abc import Iterator
from typing import Any

import icframe
from generators.docstrings import rendered, sections, signature, summary
from generators.markup import code, table
from icframe.core.compute.result_base import Tables

PUBLIC_MODULES = (
    "icframe",
    "icframe.report",
    "icframe.interfaces",
    "icframe.stats",
    "icframe.figures",
    "icframe.formatting",
    "icframe.arrays",
    "icframe.sources",
    "icframe.testing",
    "icframe.sklearn",
)


def own_members(cls: type) -> Iterator[tuple[str, Any]]:
    """The documented public methods and properties that a class itself defines."""
    inherited = vars(cls.__mro__[1]) if cls is icframe.Study else {}
    for name, member in {**vars(cls), **inherited}.items():
        member = getattr(member, "__func__", member)
        known = inspect.isfunction(member) or isinstance(
            member, property | functools.cached_property
        )
        # Most of a study is internal, and its docstring names the members that are not.
        public = cls is not icframe.Study or f"`{name}`" in str(cls.__doc__)
        if known and public and member.__doc__ and not name.startswith("_"):
            yield name, member


def call_of(name: str, member: Any) -> str:
    """A method with its arguments, or the name of a property."""
    return signature(name, member) if inspect.isfunction(member) else name


def _function(name: str, function: Any) -> str:
    call = textwrap.fill(signature(name, function), 84, subsequent_indent="    ")
    return f"```python signature\n{call}\n```\n\n{rendered(function)}"


def _class(name: str, cls: type) -> str:
    """The docstring, a table of the members that a sentence describes, then the other methods."""
    brief, full = [], []
    for key, member in own_members(cls):
        if len(sections(member)) == 1 or not inspect.isfunction(member):
            brief.append((code(call_of(key, member)), summary(member)))
        else:
            full.append(f"#### {name}.{key}\n\n{_function(key, member)}")
    listed = table(brief, "Member", "Meaning").strip() if brief else ""
    return "\n\n".join(filter(None, [rendered(cls), listed, *full]))


def modules() -> str:
    """Each public module: its functions, its classes, then its other names."""
    parts, shown = ["## Every result", _class("result", Tables)], set()
    for name in PUBLIC_MODULES:
        module = importlib.import_module(name)
        parts.append(f"## {name}\n\n{rendered(module)}")
        items = {key: getattr(module, key) for key in module.__all__}
        for is_kind, written in ((inspect.isfunction, _function), (inspect.isclass, _class)):
            for key, item in list(items.items()):
                own = is_kind(item) and item.__module__.startswith(("icframe", "hypothesis"))
                if own and item not in shown:
                    parts.append(f"### {key}\n\n{written(key, items.pop(key))}")
                    shown.add(item)
        if items:
            parts.append(f"### Other names\n\nThis module also has {', '.join(map(code, items))}.")
    return "\n\n".join(parts)

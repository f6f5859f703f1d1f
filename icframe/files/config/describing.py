"""What is installed, and each thing's description, from its own declarations."""

import inspect
from typing import Any

import attrs
import pandas as pd

from icframe.core.compute.tree import Tree
from icframe.core.contract.declarations import UNKNOWN, Citation
from icframe.core.contract.registry import Origin, registry
from icframe.core.contract.roles import ROLES, Aggregator, Normaliser, Plugin, Step, Valuer
from icframe.core.errors import IcframeError, StudyError
from icframe.core.names import unknown
from icframe.core.options import annotations, in_words
from icframe.files.config import catalog
from icframe.files.config.catalog_schemes import load_scheme
from icframe.files.config.frameworks import load_framework
from icframe.files.config.method_tables import read_method
from icframe.files.config.settings import Settings
from icframe.files.writing import toml_text

KINDS = (*ROLES, *catalog.KINDS)


@attrs.frozen(eq=False)
class Description:
    """One plugin or catalog entry: prose, short facts, and a table of options or indicators."""

    kind: str
    name: str
    origin: Origin
    text: str
    facts: list[tuple[str, str]]
    table: pd.DataFrame | None = None


def manual(cls: type[Plugin]) -> str:
    """A plugin's docstring, without its Python example."""
    return (
        inspect.cleandoc(cls.__doc__ or "")
        .split("\n>>>")[0]
        .split("\nParameters\n---")[0]
        .split("\nExamples\n---")[0]
        .strip()
    )


def installed() -> pd.DataFrame:
    """kind, name, summary, distribution, version."""
    rows = [
        (
            role,
            registry().name_of(cls),
            " ".join(manual(cls).split("\n\n")[0].split()),
            registry().origins[cls],
        )
        for role in ROLES
        for cls in registry().of_role(role)
    ]
    for kind in catalog.KINDS:
        for entry in catalog.entries(kind).values():
            try:
                rows.append((kind, entry.name, str(entry.read().get("title", "")), entry.origin))
            except IcframeError as error:
                registry().faults.append((entry.origin, str(error)))
    flat = [(*row[:3], row[3].distribution, row[3].version) for row in rows]
    return pd.DataFrame(flat, columns=["kind", "name", "summary", "distribution", "version"])


def describe(name: str, kind: str | None = None) -> list[Description]:
    """Everything of this name: `geometric` is an aggregator and a method."""
    classes = {key: cls for key, cls in registry().classes.items() if kind in (None, key[0])}
    entries = [e for k in catalog.KINDS if kind in (None, k) for e in catalog.entries(k).values()]
    found = [describe_plugin(cls) for (_, own), cls in classes.items() if name in (own, cls.name)]
    found += [
        _DESCRIBERS[entry.kind](entry)
        for entry in entries
        if name in (entry.name, entry.name.rpartition(":")[2])
    ]
    if not found:
        known = [*(own for _, own in classes), *(entry.name for entry in entries)]
        raise StudyError(unknown(kind or "name", name, known))
    return found


def options_table(cls: type, skip: tuple[str, ...] = ()) -> pd.DataFrame:
    """option, takes, default, meaning."""
    rows = []
    for field in (field for field in attrs.fields(cls) if field.name not in skip):
        bounds = [
            f"{w.replace('_', ' ')} {b:g}" for w, b in field.metadata.get("bounds", {}).items()
        ]
        hint = annotations(cls)[field.name]
        takes = ", ".join(["a step" if hint is Any else in_words(hint), *bounds])
        rows.append((field.name, takes, _default(field.default), field.metadata.get("doc", "")))
    return pd.DataFrame(rows, columns=["option", "takes", "default", "meaning"])


def _default(value: Any) -> str:
    if value is attrs.NOTHING:
        return "required"
    empty = value is None or value in ((), "") or hasattr(value, "factory")
    return (
        ""
        if empty
        else toml_text.value(value)
        if isinstance(value, bool | int | float | str | tuple)
        else repr(value)
    )


def _cited(sources: tuple[Citation, ...]) -> list[tuple[str, str]]:
    return [("source", str(source)) for source in sources]


def declarations(plugin: Plugin) -> list[tuple[str, str]]:
    """What a plugin declares, in words."""
    facts = []
    if isinstance(plugin, Valuer):
        needs = "; ".join(need.replace("|", "or") for need in plugin.needs)
        facts += [("needs", needs), ("unit", plugin.unit), ("family", plugin.family)]
    if isinstance(plugin, Step):
        facts.append(("accepts", str(plugin.accepts)))
    if isinstance(plugin, Normaliser | Aggregator):
        returns = plugin.returns(UNKNOWN)
        facts.append(
            ("returns", str(returns) if returns.known else "a range that depends on its input")
        )
    return facts + [("law", law.value) for law in sorted(plugin.laws, key=str)]


def describe_plugin(cls: type[Plugin]) -> Description:
    """A plugin, as its first example declares itself."""
    try:
        facts = declarations(cls.from_table(cls.examples[0]))
    except IcframeError:
        facts = []
    if cls.examples[0]:
        facts.append(("example", toml_text.value({"use": cls.name, **cls.examples[0]})))
    own_scope = issubclass(cls, Step) and attrs.fields(cls).scope.default is not None
    options = options_table(cls, () if own_scope else ("scope",))
    origin = registry().origins[cls]
    return Description(
        cls.role,
        cls.name,
        origin,
        manual(cls),
        facts + _cited(cls.sources),
        options if len(options) else None,
    )


def steps_of(table: dict[str, Any]) -> list[tuple[str, str]]:
    """The keys of a resolved method that decide its numbers, as in a study file."""
    prose = ("name", "title", "description", "sources", "variant")
    return [
        (key, toml_text.value(item))
        for key, item in table.items()
        if key not in prose and item != {}
    ]


def _method(entry: catalog.Entry) -> Description:
    method = read_method(entry.name, {})
    text = "\n\n".join(filter(None, (method.title, method.description)))
    facts = steps_of(method.to_table()) + _cited(method.sources)
    return Description("method", entry.name, entry.origin, text.strip(), facts)


def indicators_table(tree: Tree) -> pd.DataFrame:
    """indicator, group, direction, formula, label."""
    rows = [
        (name, leaf.group, leaf.direction, leaf.formula or "", leaf.label or "")
        for name, leaf in tree.indicators.items()
    ]
    return pd.DataFrame(rows, columns=["indicator", "group", "direction", "formula", "label"])


def _framework(entry: catalog.Entry) -> Description:
    found = load_framework(entry.name)
    facts = [*(("caveat", text) for text in found.caveats), *_cited(found.sources)]
    text = f"{found.title}\n\n{found.description}".strip()
    return Description(
        "framework",
        entry.name,
        entry.origin,
        text,
        facts,
        indicators_table(Tree(found.indicators, found.groups)),
    )


def _study(entry: catalog.Entry) -> Description:
    found = Settings.from_table(entry.read())
    lists = {"compare": found.compare or (), "methods": found.methods, "analyses": found.analyses}
    facts = [(key, ", ".join(names)) for key, names in lists.items() if names]
    facts += [
        *(("caveat", text) for text in found.caveats),
        *_cited(found.sources),
        ("file", str(entry.path)),
    ]
    return Description(
        "study", entry.name, entry.origin, f"{found.title}\n\n{found.description}".strip(), facts
    )


def _scheme(entry: catalog.Entry) -> Description:
    found = load_scheme(entry.name)
    facts = [*(("caveat", text) for text in found.caveats), *_cited(found.sources)]
    rows = [(item, category, terms) for category, item, terms in found.rows()]
    table = pd.DataFrame(rows, columns=["item", "category", "text"])
    text = f"{found.title}\n\n{found.description}".strip()
    return Description("scheme", entry.name, entry.origin, text, facts, table)


_DESCRIBERS = {"method": _method, "framework": _framework, "study": _study, "scheme": _scheme}

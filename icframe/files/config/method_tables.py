"""Method tables: `based_on`, the catalog, and the defaults of the study file."""

from collections.abc import Mapping
from typing import Any

import attrs

from icframe.core.compute.method import Method
from icframe.core.contract.registry import registry
from icframe.core.errors import StudyError, located
from icframe.files.config import catalog

DEFAULTS = {
    "scope": "pooled",
    "normaliser": "minmax",
    "weighter": "expert",
    "aggregator": "arithmetic",
}


def complete(method: Method) -> Method:
    """The method with a default for each step that it leaves out."""
    if not method.is_index:
        return method
    absent: dict[str, Any] = {k: step for k, step in DEFAULTS.items() if getattr(method, k) is None}
    return attrs.evolve(method, **absent) if absent else method


def installed_methods() -> list[str]:
    """The catalog's methods, and the valuers, each of which is a method by itself."""
    valuers = (registry().name_of(cls) for cls in registry().of_role("valuer"))
    return list(dict.fromkeys([*catalog.entries("method"), *valuers]))


def read_method(name: str, own: Mapping[str, Any]) -> Method:
    """The method called `name` among a study's `own` tables, else in the catalog."""
    if isinstance(own.get(name), Method):
        return complete(attrs.evolve(own[name], name=name))
    if name not in own and name not in installed_methods():
        # This raises the error for an unknown name, which needs no place in front.
        _table(name, own, ())
    with located(f"methods.{name}" if name in own else f'catalog method "{name}"'):
        return complete(Method.from_table({**_table(name, own, ()), "name": name}))


def _table(name: str, own: Mapping[str, Any], trail: tuple[str, ...]) -> dict[str, Any]:
    # A study's method may be based on the catalog method of its own name.
    if name in own and name not in trail:
        table = own[name].to_table() if isinstance(own[name], Method) else own[name]
    elif name in catalog.entries("method") and trail.count(name) < 2:
        table = catalog.find("method", name).read()
    elif name in trail and (name not in installed_methods() or name in catalog.entries("method")):
        raise StudyError(f"based_on forms a cycle: {' → '.join([*trail, name])}. Break it.")
    elif any(name in (cls.name, registry().name_of(cls)) for cls in registry().of_role("valuer")):
        table = {"valuer": name}
    else:
        raise catalog.not_found("method", name, [*own, *installed_methods()])
    if not isinstance(table, Mapping):
        raise StudyError(f'expected a table such as {{ valuer = "name" }}, not {table!r}.')
    changes = {key: value for key, value in table.items() if key != "based_on"}
    if "based_on" not in table:
        return changes
    with located("based_on"):
        parent = _table(str(table["based_on"]), own, (*trail, name))
    merged = {**parent, **changes}
    if isinstance(changes.get("nodes"), Mapping) and changes["nodes"]:
        nodes = merged["nodes"] = dict(parent.get("nodes", {}))
        for group, steps in changes["nodes"].items():
            nodes[group] = (
                {**nodes.get(group, {}), **steps} if isinstance(steps, Mapping) else steps
            )
    if isinstance(changes.get("weights"), Mapping) and changes["weights"]:
        merged["weights"] = {**parent.get("weights", {}), **changes["weights"]}
    if "title" in parent and "title" not in changes:
        merged["title"] = f"Based on: {parent['title']}"
    return merged

"""Frameworks: indicator trees that a study adopts and maps its own columns to."""

from collections.abc import Mapping
from typing import Any

import attrs

from icframe.core.compute.tree import Group, Indicator, Tree
from icframe.core.contract.declarations import Citation
from icframe.core.data.dataset import Dataset
from icframe.core.data.formulas import parse_formula, quote
from icframe.core.errors import StudyError, located
from icframe.core.names import listing, unknown
from icframe.core.notes import Note
from icframe.core.options import Options, option
from icframe.files.config import catalog


@attrs.frozen(kw_only=True)
class Framework(Options):
    """A file of `catalog/frameworks`."""

    title: str = option(doc="Its name in words.")
    description: str = option("", doc="What it is for and what it assumes.")
    sources: tuple[Citation, ...] = option((), doc="Where it was published.")
    caveats: tuple[str, ...] = option((), doc="What to know before using it.")
    inputs: Mapping[str, str] = option(doc="Each column to collect, and what it holds.")
    indicators: Mapping[str, Indicator] = option(doc="As in a study file.")
    groups: Mapping[str, Group] = option(attrs.Factory(dict), doc="As in a study file.")

    def validate(self) -> None:
        for name, leaf in self.indicators.items():
            for column in leaf.reads(name):
                if column not in self.inputs:
                    raise StudyError(f"indicators.{name}: {unknown('input', column, self.inputs)}")


@attrs.frozen(kw_only=True)
class Adoption(Options):
    """A study's `framework` key."""

    use: str = option(doc="The framework's name.")
    columns: Mapping[str, str] = option(attrs.Factory(dict), doc="Its inputs, as your columns.")
    drop: tuple[str, ...] = option((), doc="Indicators or groups to leave out.")


def load_framework(name: str) -> Framework:
    """A framework of the catalog."""
    entry = catalog.find("framework", name)
    with located(f'framework "{name}"'):
        return Framework.from_table(entry.read())


def mapped_fields(adoption: Adoption) -> dict[str, str]:
    """The study's columns under the names of the framework's inputs, as formulas."""
    inputs = load_framework(adoption.use).inputs
    for name in adoption.columns:
        if name not in inputs:
            raise StudyError(f"framework.columns: {unknown('input', name, inputs)}")
    return {name: quote(column) for name, column in adoption.columns.items()}


def adopt(
    adoption: Adoption, dataset: Dataset, indicators: Mapping[str, Any], groups: Mapping[str, Any]
) -> tuple[Tree, list[Note]]:
    """The framework's tree with the study's changes, cut down to what the data can supply."""
    framework = load_framework(adoption.use)
    tree = Tree(
        _merged(Indicator, "indicators", framework.indicators, indicators),
        _merged(Group, "groups", framework.groups, groups),
    )
    dropped = list(adoption.drop)
    for name in dropped:
        if name not in tree.indicators and name not in tree.children:
            known = [*tree.indicators, *tree.children]
            raise StudyError(f"framework.drop: {unknown('indicator', name, known)}")
        dropped += tree.children.get(name, ())
    notes, wanted = [], set()
    for name, leaf in tree.without(dropped).indicators.items():
        if name in framework.indicators and "formula" not in indicators.get(name, {}):
            absent = [column for column in leaf.reads(name) if not _supplied(dataset, column)]
            if not dataset.timeline.exists and parse_formula(leaf.formula or "0").looks_back:
                absent.append("a period column")
            if absent:
                message = f"Left out of the framework for want of {listing(absent)}."
                notes.append(Note("framework-input", message, column=name))
                dropped.append(name)
                wanted.update(absent)
    tree = tree.without(dropped)
    if not tree.indicators:
        raise StudyError(
            f'framework "{adoption.use}": the data supplies none of its indicators. Fill in, or '
            f"map under framework.columns, inputs such as {listing(sorted(wanted), most=6)}."
        )
    return tree, notes


def _supplied(dataset: Dataset, column: str) -> bool:
    if not dataset.has(column):
        return False
    values = dataset.numbers(column)
    return bool((values == values).any())


def _merged(
    kind: type[Group], key: str, base: Mapping[str, Any], changes: Mapping[str, Any]
) -> dict[str, Any]:
    nodes = dict(base)
    for name, table in changes.items():
        with located(f"{key}.{name}"):
            known = name in base and isinstance(table, Mapping)
            nodes[name] = kind.from_table({**base[name].to_table(), **table} if known else table)
    return nodes

"""The indicator tree."""

import functools
from collections.abc import Collection, Mapping
from typing import Any, Literal, Self

import attrs
import numpy as np

from icframe.core import limits
from icframe.core.compute.method import as_chain
from icframe.core.data.dataset import Dataset
from icframe.core.data.evaluation import evaluate
from icframe.core.data.formulas import parse_formula
from icframe.core.data.printed import is_printed, printed_column
from icframe.core.errors import StudyError, located
from icframe.core.names import unknown
from icframe.core.notes import Note
from icframe.core.options import Options, option
from icframe.core.types import Array

ROOT = "overall"


@attrs.frozen(kw_only=True)
class Group(Options):
    """A branch of the tree."""

    group: str = option(ROOT, doc="The group that it belongs to.")
    weight: float = option(1.0, at_least=0, doc="Its weight, relative to the rest of its group.")
    label: str | None = option(None, doc="What it measures, in words.")


@attrs.frozen(kw_only=True)
class Indicator(Group):
    """A leaf of the tree: the column of its own name, or a formula."""

    formula: str | None = option(None, doc="How to compute it from columns.")
    direction: Literal["+", "-"] = option("+", doc='"-" if less is better.')
    goalposts: tuple[float, float] | None = option(None, doc="[low, high] in raw units.")
    normaliser: Any = option(None, doc="Steps to use in place of the method's normaliser.")

    def validate(self) -> None:
        if self.goalposts and self.goalposts[0] >= self.goalposts[1]:
            raise StudyError(
                f"goalposts must be [low, high] whatever the direction, not {list(self.goalposts)}."
            )
        if self.formula is not None:
            parse_formula(self.formula)
        object.__setattr__(self, "normaliser", as_chain(self.normaliser))

    def is_printed_rank(self, name: str, dataset: Dataset) -> bool:
        """Whether it is a column in which less is better, with ties or bands such as 201-250."""
        return self.formula is None and self.direction == "-" and is_printed(dataset, name)

    def reads(self, name: str) -> tuple[str, ...]:
        """The columns that the indicator called `name` needs."""
        return (name,) if self.formula is None else parse_formula(self.formula).columns


@attrs.frozen(eq=False, slots=False)
class Tree:
    """Indicators under groups of any depth. A group exists once something belongs to it."""

    indicators: Mapping[str, Indicator] = attrs.Factory(dict)
    groups: Mapping[str, Group] = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        parents = {node.group for node in (*self.indicators.values(), *self.groups.values())}
        if ROOT in self.groups or ROOT in self.indicators:
            raise StudyError(f'"{ROOT}" is the root of the tree. Use another name for this entry.')
        for name in self.indicators:
            if name in parents or name in self.groups:
                raise StudyError(f'"{name}" is both an indicator and a group. Rename one.')
        for name in self.groups:
            self._check_ancestry(name)
        for name in self.groups:
            if name not in parents:
                message = unknown("group", name, sorted(parents))
                raise StudyError(f"groups.{name}: nothing belongs to it; {message}")

    def _check_ancestry(self, name: str) -> None:
        path = [name]
        while path[-1] != ROOT:
            parent = self.node(path[-1]).group
            if parent in path:
                raise StudyError(
                    f"groups: these form a cycle: {' → '.join([*path, parent])}. Put one of them "
                    f'in "{ROOT}".'
                )
            path.append(parent)
            limits.require_within(len(path), limits.TREE_DEPTH, "the tree's depth", "Flatten it.")

    def node(self, name: str) -> Group:
        """An indicator or a group, declared or not."""
        return self.indicators.get(name) or self.groups.get(name) or Group()

    @functools.cached_property
    def children(self) -> dict[str, tuple[str, ...]]:
        """Each group's members, with every group after its own subgroups."""
        members: dict[str, dict[str, None]] = {}
        for name in self.indicators:
            while name != ROOT:
                parent = self.node(name).group
                members.setdefault(parent, {})[name] = None
                name = parent
        ordered: dict[str, tuple[str, ...]] = {}

        def visit(group: str) -> None:
            for member in members[group]:
                if member in members:
                    visit(member)
            ordered[group] = tuple(members[group])

        if members:
            visit(ROOT)
        return ordered

    @functools.cached_property
    def leaves(self) -> tuple[str, ...]:
        """The indicators, with those of one group side by side."""
        members = (name for names in self.children.values() for name in names)
        return tuple(name for name in members if name in self.indicators)

    def top_down(self, node: str = ROOT) -> list[str]:
        """A node and all below it, each group before its members."""
        return [node, *(n for child in self.children.get(node, ()) for n in self.top_down(child))]

    def without(self, names: Collection[str]) -> Self:
        """The tree less some indicators, and less the groups that this leaves empty."""
        kept = {name: leaf for name, leaf in self.indicators.items() if name not in names}
        alive = set()
        for name in kept:
            while name != ROOT:
                alive.add(name)
                name = self.node(name).group
        return type(self)(kept, {name: g for name, g in self.groups.items() if name in alive})

    def only(self, names: Collection[str] | None) -> Self:
        """The part of the tree under some indicators and groups. None keeps all of it."""
        if names is None:
            return self
        known = self.top_down()
        for name in (name for name in names if name not in known):
            raise StudyError(f"indicators: {unknown('indicator or group', name, known[1:])}")
        wanted = {below for name in names for below in self.top_down(name)}
        return self.without(self.indicators.keys() - wanted)

    def column(self, name: str, dataset: Dataset) -> tuple[Array, list[Note]]:
        """One indicator's raw values."""
        formula = self.indicators[name].formula
        with located(f"indicators.{name}"):
            if self.indicators[name].is_printed_rank(name, dataset):
                return printed_column(dataset, name)
            if formula is None:
                return dataset.numbers(name), []
            return evaluate(parse_formula(formula), dataset, name)

    def values(self, dataset: Dataset) -> tuple[Array, list[Note]]:
        """The raw values as `(rows, leaves)`."""
        matrix = np.empty((len(dataset), len(self.leaves)), order="F")
        notes = []
        for position, name in enumerate(self.leaves):
            matrix[:, position], found = self.column(name, dataset)
            notes += found
        return matrix, notes

"""The constructs of a model, their items, and the paths among them."""

import graphlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from icframe.formatting import joined
from icframe.interfaces import Panel, StudyError, unknown

Paths = Mapping[str, Sequence[str]]

_MOST_POINTS = 11


class Construct(NamedTuple):
    """A group of indicators, or a variable that stands for itself.

    `members` are nodes. The items are the first nodes, and the constructs follow them. `items` are
    all the items below it, and `height` is 1 unless it is made of other constructs.
    """

    name: str
    members: tuple[int, ...]
    items: tuple[int, ...]
    formative: bool
    height: int


class Structure(NamedTuple):
    """A model. A term is a construct's position, or else follows them as one of the `products`.

    `equations` gives each target's terms, with every target after those that it depends on.
    For each item, `declared` says whether it is an indicator, and `asked` whether it may be an
    answer to a question. A column with only a few values may be one, even if it is no indicator.
    """

    items: tuple[str, ...]
    declared: tuple[bool, ...]
    asked: tuple[bool, ...]
    constructs: tuple[Construct, ...]
    products: tuple[tuple[int, int], ...]
    equations: Mapping[int, tuple[int, ...]]

    @property
    def paths(self) -> list[tuple[int, int]]:
        """Each path's term and target."""
        return [(term, target) for target, terms in self.equations.items() for term in terms]

    @property
    def linked(self) -> list[int]:
        """The constructs that the paths name."""
        return sorted({end for path in self.paths for end in path if end < len(self.constructs)})

    def factors(self, term: int) -> tuple[int, ...]:
        """The one construct that a term is, or the two that it multiplies."""
        count = len(self.constructs)
        return (term,) if term < count else self.products[term - count]

    def name(self, term: int) -> str:
        """A term as the study writes it."""
        return ":".join(self.constructs[factor].name for factor in self.factors(term))

    def node_name(self, node: int) -> str:
        """The name of an item or of a construct."""
        return self.items[node] if node < len(self.items) else self.name(node - len(self.items))


def require_sound(paths: Paths) -> None:
    """Refuse paths that no data could support."""
    if not paths:
        raise StudyError('paths is empty. Write it as { target = ["source", "other source"] }.')
    for target, sources in paths.items():
        if not sources:
            raise StudyError(f'paths: nothing leads to "{target}". Name a source, or remove it.')
        terms = [sorted(_factors(source, sources)) for source in sources]
        for source, term in zip(sources, terms, strict=True):
            if terms.count(term) > 1:
                raise StudyError(f'paths: "{source}" leads to "{target}" twice. Name it once.')
    _in_order(paths)


def _factors(source: str, sources: Sequence[str]) -> list[str]:
    """A colon marks a product only between two other sources of the same target."""
    parts = [part.strip() for part in source.split(":")]
    return parts if len(parts) == 2 and set(parts) <= set(sources) else [source]


def _in_order(paths: Paths) -> list[str]:
    try:
        return [name for name in graphlib.TopologicalSorter(paths).static_order() if name in paths]
    except graphlib.CycleError as error:
        raise StudyError(
            f"paths: these form a cycle: {' → '.join(error.args[1])}. A path model cannot have "
            "one, so remove one of these paths."
        ) from None


def structure_of(panel: Panel, paths: Paths, formative: Sequence[str]) -> Structure:
    """The model that some paths describe, over the study's groups of indicators."""
    groups, ordered = panel.groups, {target: paths[target] for target in _in_order(paths)}
    terms = {target: [_factors(s, own) for s in own] for target, own in ordered.items()}
    sources = [name for own in terms.values() for term in own for name in term]
    named = list(dict.fromkeys([*(name for name in sources if name not in terms), *terms]))
    for name in named:
        _require_known(panel, name)
    leaves = {name: _leaves(groups, name) for name in named}
    _require_apart(leaves)
    items = [item for own in leaves.values() for item in own]
    constructs: list[Construct] = []

    def add(name: str) -> int:
        members = groups.get(name, [name])
        nodes = [len(items) + add(one) if one in groups else items.index(one) for one in members]
        below = [constructs[node - len(items)].height for node in nodes if node >= len(items)]
        own = tuple(map(items.index, _leaves(groups, name)))
        formed = name in formative and len(nodes) > 1
        constructs.append(Construct(name, tuple(nodes), own, formed, 1 + max(below, default=0)))
        return len(constructs) - 1

    place = {name: add(name) for name in named}
    known = [construct.name for construct in constructs]
    for name in (name for name in formative if name not in known):
        raise StudyError(f"formative: {unknown('construct', name, known)}")
    pairs = [(place[t[0]], place[t[1]]) for own in terms.values() for t in own if len(t) == 2]
    products = list(dict.fromkeys(pairs))

    def term_of(names: list[str]) -> int:
        first, last = place[names[0]], place[names[-1]]
        return first if len(names) == 1 else len(constructs) + products.index((first, last))

    equations = {place[target]: tuple(map(term_of, own)) for target, own in terms.items()}
    indicators = {member for members in groups.values() for member in members}
    declared = tuple(item in indicators for item in items)
    asked = tuple(item in indicators or is_answer(panel, item) for item in items)
    for item in (item for item, own in zip(items, asked, strict=True) if not own):
        _require_no_score(panel, item, sorted(indicators - set(groups)))
    return Structure(tuple(items), declared, asked, tuple(constructs), tuple(products), equations)


def is_answer(panel: Panel, name: str) -> bool:
    """Whether something has as few values as a question's scale does, and more than a dummy."""
    values = panel.oriented(name)
    return 2 < len(np.unique(values[~np.isnan(values)])) <= _MOST_POINTS


def _require_no_score(panel: Panel, name: str, indicators: Sequence[str]) -> None:
    """A ready score would hide its items from the scorings and from the method share."""
    if name in panel:
        return
    for item in indicators:
        if panel.shared_inputs(name, item).names and is_answer(panel, item):
            group = next(group for group, members in panel.groups.items() if item in members)
            raise StudyError(
                f'paths: "{name}" is computed from the item {item}, and the model must score the '
                f"items itself. Name a construct, such as {group}, in its place."
            )


def _leaves(groups: Paths, name: str) -> list[str]:
    return (
        [leaf for one in groups[name] for leaf in _leaves(groups, one)]
        if name in groups
        else [name]
    )


def _require_known(panel: Panel, name: str) -> None:
    if name in panel.groups:
        return
    try:
        panel.oriented(name)
    except StudyError as error:
        if ":" in name:
            raise StudyError(
                f'paths: the product "{name}" needs exactly two factors, and each must also lead '
                "to the same target by itself. Add them to its list."
            ) from None
        if any(sign in name for sign in "(`*/+."):
            raise error from None
        raise StudyError(
            f"paths: {unknown('construct', name, panel.groups)} A construct is a group of "
            f'indicators. To make one, write group = "{name}" beside each of its items.'
        ) from None


def _require_apart(leaves: Paths) -> None:
    owners: dict[str, list[str]] = {}
    for name, own in leaves.items():
        for item in own:
            owners.setdefault(item, []).append(name)
    for item, names in owners.items():
        if len(names) > 1:
            raise StudyError(
                f'paths: {joined(names)} share the item "{item}". Name a higher-order construct or '
                "its parts, but not both."
            )

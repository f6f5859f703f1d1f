"""Levels by fixed edges."""

import itertools

import attrs
import numpy as np

from icframe.interfaces import (
    Array,
    Context,
    IncompatibleError,
    Interpreter,
    Law,
    Reading,
    State,
    StudyError,
    option,
)
from icframe.plugins.citations import SMOKVINA

_NOISE = 1e-12


@attrs.frozen(kw_only=True)
class Bands(Interpreter):
    """Gives a score the label of the band that it falls in, such as low, medium or high.

        level = labels[the number of edges at or below the score]

    A score that is exactly on an edge belongs to the band above it. Rounding errors are allowed
    for.

    To give a single value a level of its own, list it twice in `edges`. If that value is the
    highest possible score, list it only once. If it is the lowest possible score, list it once and
    set `closed_lowest`.

    >>> Bands(edges=[0, 0], labels=["loss", "even", "gain"])([-2, 0, 3]).tolist()
    ['loss', 'even', 'gain']
    """

    name = "bands"
    sources = (SMOKVINA,)
    laws = (Law.MONOTONE,)
    examples = (
        {"edges": [0.33, 0.66], "labels": ["low", "medium", "high"]},
        {"edges": [0, 0.5, 0.5, 1], "closed_lowest": True},
    )

    edges: tuple[float, ...] = option(
        doc="The scores at which one band ends and the next begins, in rising order."
    )
    labels: tuple[str, ...] | None = option(
        None,
        doc="The names of the bands, lowest first. Give one more name than there are edges. By "
        "default each band is named by its range.",
    )
    closed_lowest: bool = option(
        False, doc="Whether a score exactly on the first edge belongs to the lowest band."
    )

    def validate(self) -> None:
        edges = list(self.edges)
        if not edges or edges != sorted(edges):
            raise StudyError(f"edges must be one or more numbers in rising order, not {edges}.")
        if any(edges.count(edge) + (self.closed_lowest and edge == edges[0]) > 2 for edge in edges):
            raise StudyError(
                f"edges {edges} leave a band that no score can fall in. List each edge at most "
                "twice. With closed_lowest, list the first edge only once."
            )
        if len(self.levels) != len(edges) + 1:
            raise StudyError(
                f"labels must name {len(edges) + 1} bands, one more than the edges, "
                f"not {len(self.levels)}."
            )
        if len(set(self.levels)) < len(self.levels) or not all(self.levels):
            raise StudyError(f"labels must be distinct and not empty, not {list(self.levels)}.")

    @property
    def levels(self) -> tuple[str, ...]:
        if self.labels is not None:
            return self.labels
        edges = [f"{edge:.12g}" for edge in self.edges]
        inner = [a if a == b else f"{a} to {b}" for a, b in itertools.pairwise(edges)]
        first = f"up to {edges[0]}" if self.closed_lowest else f"below {edges[0]}"
        last = f"above {edges[-1]}" if self._left_behind[-1] else f"from {edges[-1]}"
        return (first, *inner, last)

    def check(self, context: Context) -> None:
        worst, best = self._codes(np.array([context.domain.low, context.domain.high]))
        if worst == best:
            raise IncompatibleError(
                f"the scores are {context.domain}, so the edges {list(self.edges)} put every one "
                f'in "{self.levels[worst]}". Give edges on the scale of the scores.'
            )
        low, high = context.domain.low, context.domain.high
        if context.domain.bounded and low < self.edges[-1] <= 1 and high - low >= 50:
            raise IncompatibleError(
                f"the scores are {context.domain}, but the edges {list(self.edges)} suit a scale "
                "that ends at 1. Give edges on the scale of the scores."
            )

    def interpret(self, scores: Array, children: Array, state: State, context: Context) -> Reading:
        return Reading(np.where(np.isnan(scores), -1, self._codes(scores)))

    @property
    def _left_behind(self) -> list[bool]:
        """Which edges belong to the band below them."""
        return [self.closed_lowest, *(a == b for a, b in itertools.pairwise(self.edges))]

    def _codes(self, scores: Array) -> Array:
        noise = _NOISE * np.maximum(np.abs(self.edges), 1)
        thresholds = self.edges + np.where(self._left_behind, noise, -noise)
        return np.asarray(np.searchsorted(np.sort(thresholds), scores, side="right"))

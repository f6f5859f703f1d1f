"""How well the items measure their constructs."""

import itertools
from typing import NamedTuple

import numpy as np

from icframe.interfaces import Array
from icframe.plugins.analyses.paths.matrices import FLAT, dot, root, times
from icframe.plugins.analyses.paths.structure import Structure
from icframe.plugins.analyses.paths.weights import Scores, among


class Consistent(NamedTuple):
    """Dijkstra and Henseler's rho_A and corrected loadings of one reflective construct."""

    rho_a: Array
    loadings: Array

    @property
    def proper(self) -> Array:
        """Whether the reliability and every loading are possible."""
        possible = (self.rho_a > 0) & (self.rho_a <= 1 + FLAT)
        return np.asarray(possible & (np.abs(self.loadings) <= 1 + FLAT).all(axis=1))


def consistent(scores: Scores, construct: int) -> Consistent:
    """A single item is taken to have no error."""
    weights = scores.weights[construct]
    if weights.shape[1] == 1:
        return Consistent(weights[:, 0] ** 2, weights)
    squares = dot(weights, weights)
    apart = squares**2 - dot(weights**2, weights**2)
    shared = dot(weights, times(scores.within[construct], weights)) - squares
    factor = shared / np.where(apart > FLAT, apart, np.nan)
    return Consistent((squares**2 * factor)[:, 0], weights * root(factor))


def reliabilities(structure: Structure, scores: Scores) -> Array:
    """The share of each score that is not error, or NaN where the estimate is impossible.

    A formative construct has only the error that it inherits from any lower constructs.
    """
    count = len(structure.items)
    found = np.ones((len(scores.on_items), count + len(structure.constructs)))
    for at, construct in enumerate(structure.constructs):
        if construct.formative:
            errors = dot(scores.weights[at] ** 2, 1 - found[:, construct.members])[:, 0]
            found[:, count + at] = np.where(errors < 1, 1 - errors, np.nan)
        else:
            own = consistent(scores, at)
            found[:, count + at] = np.where(own.proper, own.rho_a, np.nan)
    return found[:, count:]


def alpha(within: Array) -> float:
    """Cronbach's alpha of standardised items, from their correlations."""
    count, total = len(within), within.sum()
    return float(count / (count - 1) * (1 - count / total)) if total > FLAT else np.nan


def pairs(structure: Structure) -> list[tuple[int, int]]:
    """The pairs of constructs, apart from a higher-order construct with one of its own parts."""
    return [
        (first, second)
        for (first, a), (second, b) in itertools.combinations(enumerate(structure.constructs), 2)
        if not set(a.items) & set(b.items)
    ]


def htmt(structure: Structure, correlations: Array, scores: Scores) -> Array:
    """The heterotrait–monotrait ratio of each of the `pairs`, from absolute correlations.

    It is NaN for a formative construct, whose items need not correlate.
    """
    owners = {node: at for at, one in enumerate(structure.constructs) for node in one.members}
    nodes = sorted(owners)
    belongs = np.eye(len(structure.constructs))[[owners[node] for node in nodes]]
    sums = belongs.T @ np.abs(among(correlations, scores.on_items, nodes)) @ belongs
    sizes = belongs.sum(axis=0)
    inside = (np.einsum("bii->bi", sums) - sizes) / np.maximum(sizes * (sizes - 1), 1)
    inside[:, sizes == 1] = 1
    inside[:, [one.formative for one in structure.constructs]] = np.nan
    first, second = np.array(pairs(structure)).T
    between = sums[:, first, second] / (sizes[first] * sizes[second])
    return np.asarray(between / root(inside[:, first] * inside[:, second]))

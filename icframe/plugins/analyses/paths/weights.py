"""The weights that turn items into construct scores, from the items' correlations alone.

PLS follows Lohmöller's algorithm with the path weighting scheme. A higher-order construct takes two
stages. First its parts stand in for it in every path, and then their scores become its items.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from icframe.interfaces import Array
from icframe.plugins.analyses.paths.matrices import block, dot, inverse, root, times
from icframe.plugins.analyses.paths.structure import Structure

MOST_ROUNDS = 300
_SETTLED = 1e-7


class Scores(NamedTuple):
    """The constructs' scores in a batch of resamples, with NaN where there is no solution.

    Attributes
    ----------
    on_items
        The weights `(batch, items, constructs)` that give each score a variance of 1.
    weights, within
        For each construct, the weights of its own members, and the correlations among them.
    """

    on_items: Array
    weights: Mapping[int, Array]
    within: Mapping[int, Array]

    def loadings(self, construct: int) -> Array:
        """The correlation of each member with the score."""
        return times(self.within[construct], self.weights[construct])


def score(structure: Structure, correlations: Array, scoring: str) -> Scores:
    """The scores by "pls", "sum" or "pca"."""
    count = len(structure.items)
    on_items = np.zeros((len(correlations), count, len(structure.constructs)))
    weights, within = {}, {}
    for height in range(1, max(one.height for one in structure.constructs) + 1):
        parts = {at: _standing_for(structure, count + at, height) for at in structure.linked}
        nodes = [node for own in parts.values() for node in own]
        members = [structure.constructs[n - count].members if n >= count else (n,) for n in nodes]
        ends = np.cumsum([0, *map(len, members)])
        spans = list(map(slice, ends, ends[1:]))
        matrix = among(correlations, on_items, [member for own in members for member in own])
        if scoring == "pls":
            formative = [n >= count and structure.constructs[n - count].formative for n in nodes]
            found = _pls(matrix, spans, formative, _sources(structure, parts, nodes))
        elif scoring == "pca":
            found = np.hstack([_first_component(matrix[:, span, span]) for span in spans])
        else:
            found = np.ones(matrix.shape[:2])
        for node, own, span in zip(nodes, members, spans, strict=True):
            if (at := node - count) >= 0:
                within[at] = matrix[:, span, span]
                weights[at] = _standardised(found[:, span], within[at])
                on_items[:, :, at] = times(_on_items(on_items, own), weights[at])
    return Scores(on_items, weights, within)


def among(correlations: Array, on_items: Array, nodes: Sequence[int]) -> Array:
    """The correlations among some items and constructs."""
    if list(nodes) == list(range(correlations.shape[1])):
        return correlations
    if max(nodes) < correlations.shape[1]:
        return block(correlations, nodes)
    weights = _on_items(on_items, nodes)
    return np.asarray(weights.mT @ correlations @ weights)


def _on_items(on_items: Array, nodes: Sequence[int]) -> Array:
    batch, count, _ = on_items.shape
    found = np.zeros((batch, count, len(nodes)))
    for place, node in enumerate(nodes):
        if node < count:
            found[:, node, place] = 1
        else:
            found[:, :, place] = on_items[:, :, node - count]
    return found


def _standing_for(structure: Structure, node: int, height: int) -> list[int]:
    """The nodes that take a construct's place, at the stage that scores those of this height."""
    at = node - len(structure.items)
    if at < 0 or structure.constructs[at].height <= height:
        return [node]
    members = structure.constructs[at].members
    return [part for member in members for part in _standing_for(structure, member, height)]


def _sources(
    structure: Structure, parts: Mapping[int, list[int]], nodes: list[int]
) -> dict[int, list[int]]:
    """The paths among one stage's nodes, by their positions. Products play no part in weights."""
    return {
        nodes.index(node): [nodes.index(part) for term in terms for part in parts.get(term, ())]
        for target, terms in structure.equations.items()
        for node in parts[target]
    }


def _standardised(weights: Array, within: Array) -> Array:
    """Scaled to give a variance of 1, and turned so that the loadings are positive on balance."""
    loadings = times(within, weights)
    sign = np.where(loadings.sum(axis=1, keepdims=True) < 0, -1, 1)
    return np.asarray(weights * sign / root(dot(weights, loadings)))


def _first_component(within: Array) -> Array:
    """A resample in which an item does not vary has no component."""
    known = np.isfinite(within).all(axis=(1, 2))
    found = np.full(within.shape[:2], np.nan)
    found[known] = np.linalg.eigh(within[known])[1][:, :, -1]
    return found


def _pls(
    matrix: Array,
    spans: Sequence[slice],
    formative: Sequence[bool],
    sources: Mapping[int, Sequence[int]],
) -> Array:
    """Each resample leaves the loop when its weights have settled."""
    owner = np.concatenate([np.full(s.stop - s.start, at) for at, s in enumerate(spans)])
    belongs = np.eye(len(spans))[owner]
    formed = [span for span, is_formed in zip(spans, formative, strict=True) if is_formed]
    inverses = [inverse(matrix[:, span, span]) for span in formed]
    single = belongs.sum(axis=0)[owner] == 1
    found, waiting = np.full(matrix.shape[:2], np.nan), np.arange(len(matrix))
    weights, before = np.ones(matrix.shape[:2]), np.zeros(matrix.shape[:2])
    for _ in range(MOST_ROUNDS):
        spread = weights[:, :, None] * belongs
        with_scores = matrix @ spread
        covariances = spread.mT @ with_scores
        deviation = root(np.einsum("bii->bi", covariances))
        inner = _inner_weights(covariances / deviation[:, None] / deviation[:, :, None], sources)
        scaled = weights / deviation[:, owner]
        change, before = np.abs(np.abs(scaled) - np.abs(before)).max(axis=1), scaled
        weights = np.einsum("bik,bik->bi", with_scores, (inner / deviation[:, None])[:, owner])
        for span, inverted in zip(formed, inverses, strict=True):
            weights[:, span] = times(inverted, weights[:, span])
        weights[:, single] = 1
        # Weak paths give tiny weights, whose variance would be taken for none.
        sizes = np.abs(weights) @ belongs
        weights /= np.where(sizes > 0, sizes, np.nan)[:, owner]
        if not (going := change >= _SETTLED).all():
            found[waiting[change < _SETTLED]] = scaled[change < _SETTLED]
            waiting, matrix, weights, before = (
                a[going] for a in (waiting, matrix, weights, before)
            )
            inverses = [inverted[going] for inverted in inverses]
            if not len(waiting):
                break
    return found


def _inner_weights(correlations: Array, sources: Mapping[int, Sequence[int]]) -> Array:
    """A construct's row has the slopes of its sources, and its correlations with its targets."""
    inner = np.zeros_like(correlations)
    for target, own in sources.items():
        inner[:, own, target] = with_target = correlations[:, own, target]
        inner[:, target, own] = times(inverse(block(correlations, own)), with_target)
    return inner

"""One row's score under other values, with every scale and weight held as it is."""

import itertools
import math
from collections.abc import Callable

import attrs
import numpy as np

from icframe.core.compute.indices import score_index
from icframe.core.compute.plan import Branch
from icframe.core.compute.result import Result, workings
from icframe.core.compute.stage_runner import StageRunner
from icframe.core.compute.tree import ROOT
from icframe.core.compute.tree_scores import TreeScores, normalise, presence, score_tree
from icframe.core.contract.guards import title
from icframe.core.errors import CannotRunError
from icframe.core.types import Array

_EXACT_UP_TO = 10
_ORDERS = 100


@attrs.frozen(eq=False)
class WhatIf:
    """Scores many versions of one row of an index's result at once."""

    result: Result
    tree_scores: TreeScores
    row: int

    def __attrs_post_init__(self) -> None:
        for stage in self.tree_scores.plan.stages():
            if not stage.plugin.freezes:
                raise CannotRunError(
                    f"{title(stage.plugin)} cannot score values that it has not seen, so the "
                    "score cannot be taken apart. Use a plugin that learns in fit(), or give "
                    "as_plugin rowwise=True if that is so."
                )

    def _runner(self, count: int) -> StageRunner:
        work = workings(self.result)
        copies = attrs.evolve(work.dataset, columns={}).take(np.full(count, self.row))
        return StageRunner(copies, None, dict(work.fitted or {}))

    @property
    def _observed(self) -> Array | None:
        return presence(np.asarray(workings(self.result).raw)[self.row][None])

    def normalised(self, versions: Array) -> Array:
        """Each row of raw `(versions, leaves)` on the row's own scales."""
        return np.asarray(
            normalise(self.tree_scores.plan, versions[None], self._runner(len(versions)))[0]
        )

    def aggregated(self, branch: Branch, members: Array) -> float:
        """What a group's aggregator makes of one value for each member."""
        runner, x = self._runner(1), members[None, None]
        return float(runner.aggregate(branch.aggregator, x, runner.weigh(branch.weighter, x))[0, 0])

    def parts(self, branch: Branch, members: Array) -> Array | None:
        """The members' parts of that score, if the aggregator gives any."""
        runner, x = self._runner(1), members[None, None]
        parts = runner.parts(branch.aggregator, x, runner.weigh(branch.weighter, x))
        return None if parts is None else parts[0, 0]

    def from_normalised(self, versions: Array) -> Array:
        """The overall score of each row of normalised `(versions, leaves)`."""
        tree_scores = score_tree(
            self.tree_scores.plan, versions[None], self._observed, self._runner(len(versions))
        )
        return np.asarray(tree_scores.scores[ROOT][0])

    def from_raw(self, versions: Array) -> tuple[Array, Array]:
        """The overall score of each row of raw values, and the code of its level or -1."""
        plan, runner = self.tree_scores.plan, self._runner(len(versions))
        tree_scores = score_tree(
            plan, normalise(plan, versions[None], runner), self._observed, runner
        )
        root, scores = plan.branches[-1], tree_scores.scores[ROOT]
        if root.interpreter is None:
            return scores[0], np.full(len(versions), -1)
        return scores[0], runner.interpret(
            root.interpreter, scores, tree_scores.members(root)
        ).codes

    def rerun(self, versions: Array) -> tuple[Array, Array]:
        """As `from_raw`, but with each version typed into the data and everything learnt anew."""
        work, plan = workings(self.result), self.tree_scores.plan
        plan = attrs.evolve(plan, method=attrs.evolve(plan.method, rollup=None))
        raw, found = np.array(work.raw), np.full((2, len(versions)), -1.0)
        for number, version in enumerate(versions):
            raw[self.row] = version
            again = workings(score_index(plan, work.dataset, raw, []))
            found[0, number] = again.values[ROOT][self.row]
            if ROOT in again.levels:
                found[1, number] = again.levels[ROOT].codes[self.row]
        return found[0], found[1]


def shapley(score: Callable[[Array], Array], start: Array, end: Array) -> Array:
    """Each value's part in the change of score from `start` to `end`. The parts add up exactly.

    Up to ten changed values it is exact. Beyond, it averages over seeded orders and their
    reverses, which is exact when values interact at most in pairs.
    """
    changed = np.flatnonzero(~((start == end) | (np.isnan(start) & np.isnan(end))))
    count, parts = len(changed), np.zeros(len(start))
    if not count:
        return parts

    def worth(switched: Array) -> Array:
        versions = np.tile(start, (len(switched), 1))
        versions[:, changed] = np.where(switched, end[changed], start[changed])
        scores = score(versions)
        return np.where(np.isnan(scores), scores[0], scores)

    if count <= _EXACT_UP_TO:
        subsets = np.array(list(itertools.product((False, True), repeat=count)))
        values, sizes = worth(subsets), subsets.sum(axis=1)
        chance = np.array([1 / (count * math.comb(count - 1, size)) for size in range(count)])
        for position, leaf in enumerate(changed):
            has = subsets[:, position]
            parts[leaf] = chance[sizes[~has]] @ (values[has] - values[~has])
        return parts
    generator = np.random.default_rng(0)
    orders = np.array(
        [generator.permutation(count) for _ in range(max(min(_ORDERS, 2_000 // count), 1))]
    )
    orders = np.vstack([orders, count - 1 - orders])
    switched = orders[:, None, :] < np.arange(count + 1)[:, None]
    gains = np.diff(worth(switched.reshape(-1, count)).reshape(len(orders), -1), axis=1)
    parts[changed] = np.take_along_axis(gains, orders, axis=1).mean(axis=0)
    return parts


def nominal_weights(
    tree_scores: TreeScores, rows: Array | slice, *, rescaled: bool = True
) -> dict[str, Array]:
    """Each node's share of the overall weight in some rows: the product down the tree.

    With `rescaled`, a missing member's weight goes to the rest of its group, as in the score.
    """
    shares = {ROOT: np.ones(tree_scores.scores[ROOT][0, rows].shape)}
    for branch in reversed(tree_scores.plan.branches):
        weights = tree_scores.weights[branch.name].by_row()[rows]
        if rescaled:
            weights = np.where(np.isnan(tree_scores.members(branch)[0, rows]), 0, weights)
            weights = weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-300)
        for position, child in enumerate(branch.children):
            shares[child] = shares[branch.name] * weights[:, position]
    return shares


def used_weights(
    tree_scores: TreeScores, rows: Array | slice, *, rescaled: bool = True
) -> dict[str, Array]:
    """As `nominal_weights`, but missing below an aggregator that does not use its weights."""
    shares = nominal_weights(tree_scores, rows, rescaled=rescaled)
    for branch in tree_scores.plan.branches:
        if len(branch.children) > 1 and not branch.uses_weights:
            for node in tree_scores.plan.tree.top_down(branch.name)[1:]:
                shares[node] = shares[node] * np.nan
    return shares

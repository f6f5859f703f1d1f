"""The index engine: normalise the leaves, then weigh and aggregate each group up the tree."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import attrs
import numpy as np

from icframe.core.compute.plan import Branch, Plan
from icframe.core.compute.stage_runner import StageRunner, Weights
from icframe.core.types import Array


@attrs.define(eq=False)
class TreeScores:
    """Every node's values as `(draws, rows)`, and each group's weights and coverage."""

    plan: Plan
    normalised: Array
    scores: dict[str, Array] = attrs.Factory(dict)
    weights: dict[str, Weights] = attrs.Factory(dict)
    coverage: dict[str, Array] = attrs.Factory(dict)

    def members(self, branch: Branch) -> Array:
        """A group's members as `(draws, rows, members)`."""
        return _side_by_side(self.plan, branch, self.normalised, self.scores)


def _side_by_side(plan: Plan, branch: Branch, leaves: Array, groups: Mapping[str, Array]) -> Array:
    names = plan.tree.leaves
    if not any(child in groups for child in branch.children):
        start = names.index(branch.children[0])
        return leaves[..., start : start + len(branch.children)]
    columns = [groups[c] if c in groups else leaves[..., names.index(c)] for c in branch.children]
    return np.moveaxis(np.stack(np.broadcast_arrays(*columns), axis=1), 1, -1)


def normalise(plan: Plan, raw: Array, runner: StageRunner) -> Array:
    """Raw `(draws, rows, leaves)` through each leaf's chain of normalisers."""
    if len(plan.chains) == 1:
        for stage in plan.chains[0].stages:
            raw = runner.normalise(stage, raw)
        return raw
    result = np.empty_like(raw)
    for chain in plan.chains:
        values = raw[..., chain.leaves]
        for stage in chain.stages:
            values = runner.normalise(stage, values)
        result[..., chain.leaves] = values
    return result


Weigh: TypeAlias = Callable[[StageRunner, Branch, Array], Weights]
"""Gives a group's weights from its members' values, in place of its own weighter."""


def score_tree(
    plan: Plan,
    normalised: Array,
    observed: Array | None,
    runner: StageRunner,
    weigh: Weigh | None = None,
) -> TreeScores:
    """Score every group. `observed` says which raw cells were present; None if all were."""
    tree_scores, minimum = TreeScores(plan, normalised), plan.method.min_coverage
    covered = _covered(normalised, observed) if minimum or runner.notes is not None else None
    counted: dict[str, Array] = {}
    for branch in plan.branches:
        x = tree_scores.members(branch)
        weights = weigh(runner, branch, x) if weigh else runner.weigh(branch.weighter, x)
        scores = runner.aggregate(branch.aggregator, x, weights)
        if np.isnan(x.sum()):
            scores = _blank_empty_rows(branch, x, weights, scores, runner)
        if covered is not None:
            # Declared weights, since a data-driven weighter gives none to what it cannot see.
            declared = branch.weighter.context.weights
            declared = declared if declared.any() else np.ones(len(declared))
            shares = _side_by_side(plan, branch, covered, counted) @ (declared / declared.sum())
            coverage = tree_scores.coverage[branch.name] = shares.clip(0, 1)
            if minimum:
                thin = coverage < minimum - 1e-12
                message = (
                    f"The group has values for under {minimum:.0%} of its weight, so it has no "
                    "score."
                )
                runner.note("low-coverage", message, thin[0] & ~np.isnan(scores[0]), branch.name)
                scores = np.where(thin, np.nan, scores)
            counted[branch.name] = np.where(np.isnan(scores), 0, coverage)
        for stage in branch.rescalers:
            scores = runner.normalise(stage, scores[..., None])[..., 0]
        tree_scores.weights[branch.name], tree_scores.scores[branch.name] = weights, scores
    return tree_scores


def _covered(normalised: Array, observed: Array | None) -> Array | None:
    """The cells that were observed and that came through the normaliser; None if all."""
    if not np.isnan(normalised.sum()):
        return observed
    return ~np.isnan(normalised) if observed is None else observed & ~np.isnan(normalised)


def _blank_empty_rows(
    branch: Branch, x: Array, weights: Weights, scores: Array, runner: StageRunner
) -> Array:
    """A row with no value that carries weight has no score, whatever the aggregator made of it."""
    missing: Array = np.isnan(x)
    empty: Array = weights.total(~missing) == 0
    if runner.notes is not None:
        message = (
            "A value is missing, so the score uses the rest of its group, with larger weights."
        )
        for position in np.flatnonzero(missing[0].any(axis=0)):
            rows = missing[0, :, position] & ~empty[0]
            runner.note("missing", message, rows, branch.children[position])
        message = "Every weighted member of the group is missing, so the group has no score."
        runner.note("no-score", message, empty[0], branch.name)
    return np.where(empty, np.nan, scores) if empty.any() else scores


def presence(raw: Array) -> Array | None:
    """The `observed` argument of `score_tree` for raw `(rows, leaves)`."""
    missing = np.isnan(raw)
    return ~missing[None] if missing.any() else None

"""Sharing one row's score out among its groups and indicators, from the top of the tree down.

Each group's score is split by the first of these rules that applies:

1. The aggregator gives its own `parts`.
2. The score is the weighted mean or sum of the members, so each part is weight × value.
3. The members are scaled and not negative, so the parts are in proportion to weight × value.

If none applies, the members get no contribution, because any split would mislead.
"""

from typing import cast

import numpy as np

from icframe.comparison.explanation.whatif import WhatIf
from icframe.core.compute.plan import Branch, Plan
from icframe.core.compute.tree import ROOT
from icframe.core.contract.roles import Aggregator, Normaliser
from icframe.core.types import Array

_NOISE = 1e-9


def contributions_of(whatif: WhatIf) -> dict[str, float]:
    """Each node's part of the overall score, or NaN. A group's members add up to the group."""
    tree_scores, row = whatif.tree_scores, whatif.row
    found = {ROOT: float(tree_scores.scores[ROOT][0, row])}
    # What a point of a group's score adds to the overall score, where that is a constant.
    slopes = {ROOT: 1.0}
    for branch in reversed(tree_scores.plan.branches):
        x, own = tree_scores.members(branch)[0, row], found[branch.name]
        score, slope = tree_scores.scores[branch.name][0, row], slopes[branch.name]
        weights = np.where(np.isnan(x), 0, tree_scores.weights[branch.name].by_row()[row])
        shares, rates = np.zeros(len(x)), np.zeros(len(x))
        if not np.isnan(score):
            weights = weights / weights.sum()
            parts = _parts(whatif, branch, x, weights)
            rates = _rates(parts, weights, np.nan_to_num(x), score) * slope
            shares = rates * np.nan_to_num(x)
            if np.isnan(rates).any():
                shares = _in_proportion(own, parts)
        found |= dict(zip(branch.children, shares + 0.0, strict=True))
        slopes |= dict(zip(branch.children, rates, strict=True))
    return found


def _parts(whatif: WhatIf, branch: Branch, x: Array, weights: Array) -> Array:
    """Amounts in proportion to the members' parts of their group's score, or NaN."""
    products: Array = weights * np.nan_to_num(x)
    if np.count_nonzero(weights) == 1:
        return products if products.any() else weights * whatif.aggregated(branch, x)
    if (parts := whatif.parts(branch, x)) is not None:
        return parts
    score, mean = whatif.aggregated(branch, x), products.sum()
    totals = np.array([1, branch.aggregator.context.weights.sum()])
    if (np.abs(score - mean * totals) <= _NOISE * np.abs(products).sum() * totals).any():
        return products
    weighted = cast(Aggregator, branch.aggregator.plugin).uses_weights
    if weighted and (products >= 0).all() and not _in_own_units(whatif.tree_scores.plan, branch):
        return products if mean else weights
    return products * np.nan


def _in_own_units(plan: Plan, branch: Branch) -> bool:
    """Whether some member still has the data's units, which would then decide the proportions."""
    below = set(plan.tree.top_down(branch.name))
    return not branch.aggregator.context.domain.known and any(
        all(cast(Normaliser, stage.plugin).keeps_units for stage in chain.stages)
        for chain in plan.chains
        if below & set(chain.stages[0].context.names)
    )


def _rates(parts: Array, weights: Array, x: Array, score: float) -> Array:
    """What a point of each member adds to the score, if the parts follow weight × value; or NaN."""
    products = weights * x
    size, total = np.abs(products).sum(), products.sum()
    if np.allclose(parts * size, products * np.abs(parts).sum(), _NOISE, 0):
        if abs(total) > _NOISE * size and score / total >= 0:
            return np.asarray(weights * score / total)
        if abs(score) <= _NOISE * size:
            # Members that cancel out keep their parts, although the score is 0.
            return weights
    return weights * np.nan


def _in_proportion(amount: float, parts: Array) -> Array:
    """Parts of both signs are not scaled up, since a small total would then make them huge."""
    total = parts.sum()
    if (parts >= 0).all() or (amount <= 0 and (parts <= 0).all()):
        if total:
            return np.asarray(parts * amount / total)
        if amount == 0:
            return parts
    return parts if np.isclose(total, amount, _NOISE, _NOISE) else parts * np.nan

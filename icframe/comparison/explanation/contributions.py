"""Sharing one row's score out among its groups and indicators, from the top of the tree down.

Each group's score is split by the first of these rules that applies:

1. The aggregator gives its own `parts`.
2. The score is the weighted mean or sum of the members, so each part is weight × value.
3. The members are scaled and not negative, so the parts are in proportion to weight × value.

If none applies, the members get no contribution, because any split would mislead. If the score is
rescaled afterwards, its parts are scaled with it.
"""

from typing import cast

import numpy as np

from icframe.comparison.explanation.whatif import WhatIf
from icframe.core.compute.plan import Branch, Plan
from icframe.core.compute.tree import ROOT
from icframe.core.contract.roles import Normaliser
from icframe.core.types import Array

_NOISE = 1e-9


def contributions_of(whatif: WhatIf) -> dict[str, float]:
    """Each node's part of the overall score, or NaN. A group's members add up to the group."""
    tree_scores, row = whatif.tree_scores, whatif.row
    found = {ROOT: float(tree_scores.scores[ROOT][0, row])}
    # What a point of a group's score adds to the overall score, or NaN if that is no constant.
    slopes = {ROOT: 1.0}
    for branch in reversed(tree_scores.plan.branches):
        x, score = tree_scores.members(branch)[0, row], tree_scores.scores[branch.name][0, row]
        weights = np.where(np.isnan(x), 0, tree_scores.weights[branch.name].by_row()[row])
        shares, rates = np.zeros((2, len(x)))
        if not np.isnan(score):
            weights, slope = weights / weights.sum(), slopes[branch.name]
            parts = _scaled_to(score, _parts(whatif, branch, x, weights), weights)
            rates = _rates(parts, weights, np.nan_to_num(x)) * slope
            own = found[branch.name]
            shares = _scaled_to(own, parts, weights) if np.isnan(slope) else parts * slope
        found |= dict(zip(branch.children, shares + 0.0, strict=True))
        slopes |= dict(zip(branch.children, rates, strict=True))
    return found


def _parts(whatif: WhatIf, branch: Branch, x: Array, weights: Array) -> Array:
    """The members' parts of what the aggregator makes of them, or NaN."""
    if (parts := whatif.parts(branch, x)) is not None:
        return parts
    products: Array = weights * np.nan_to_num(x)
    score = whatif.aggregated(branch, x)
    for total in (1.0, float(branch.aggregator.context.weights.sum())):
        if _add_up_to(score, products * total):
            return products * total
    plan = whatif.tree_scores.plan
    if branch.uses_weights and (products >= 0).all() and not _in_own_units(plan, branch):
        return _scaled_to(score, products, weights)
    return products * np.nan


def _in_own_units(plan: Plan, branch: Branch) -> bool:
    """Whether some member still has the data's units, which would then decide the proportions."""
    below = set(plan.tree.top_down(branch.name))
    return not branch.aggregator.context.domain.known and any(
        all(cast(Normaliser, stage.plugin).keeps_units for stage in chain.stages)
        for chain in plan.chains
        if below & set(chain.stages[0].context.names)
    )


def _add_up_to(amount: float, parts: Array) -> bool:
    return bool(abs(parts.sum() - amount) <= _NOISE * np.abs(parts).sum())


def _scaled_to(amount: float, parts: Array, weights: Array) -> Array:
    """The parts in proportion, so that they add up to an amount; or NaN.

    Parts of both signs are not scaled, since a small total would make them huge. Nor is a sign
    ever turned round, since the best member would then count most against the score.
    """
    if _add_up_to(amount, parts):
        return parts
    if np.count_nonzero(weights) == 1 or not parts.any():
        return weights * amount
    if (parts * amount >= 0).all() and not parts.min() < 0 < parts.max():
        return np.asarray(parts * amount / parts.sum())
    return parts * np.nan


def _rates(parts: Array, weights: Array, x: Array) -> Array:
    """What a point of each member adds to the score, if the parts follow weight × value; or NaN."""
    size = np.abs(weights * x).sum()
    rates: Array = weights * (np.abs(parts).sum() / size if size else 1)
    return rates if np.allclose(rates * x, parts, _NOISE, 0) else rates * np.nan

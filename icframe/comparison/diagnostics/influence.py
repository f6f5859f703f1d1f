"""How much each member really moves its group's score, beside the weight that it was given.

The measure is the correlation ratio, Var(E[score | member]) / Var(score), of Becker, Saisana,
Paruolo and Vandecasteele (2017). Where the link is a straight line, it is the squared correlation.
"""

import numpy as np
import pandas as pd

from icframe.core.compute.plan import Branch
from icframe.core.compute.tree_scores import TreeScores
from icframe.core.findings import FEWEST_ENTITIES, LEVEL
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.stats import normal_p_value, t_critical

FEWEST_TO_JUDGE = 20
"""With fewer entities, an influence gets no interval and is not compared with its weight."""

MATCHING_WEIGHTER = "optimised"
"""The weighter that takes the declared weights as the influence to aim for."""

COLUMNS = [
    *("node", "group", "declared", "weight", "influence", "low", "high", "differs"),
    *("r", "correlation_ratio", "entities"),
]
_LEAST_GAP = 0.2
_CURVED = 0.1
_RESAMPLES, _BLOCKS = 4_000, 250
_ENTITIES_PER_PIECE, _MOST_PIECES = 15, 6


def influence_table(tree_scores: TreeScores, entity: Array, notes: list[Note]) -> pd.DataFrame:
    """A row for each member of each group that has several, from the top of the tree down."""
    branches = [b for b in reversed(tree_scores.plan.branches) if len(b.children) > 1]
    tried = sum(len(branch.children) for branch in branches)
    parts = [_of_group(tree_scores, branch, entity, tried, notes) for branch in branches]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=COLUMNS)


def intended(branch: Branch) -> str:
    """The column that says how much each member of a group is meant to count."""
    return "declared" if branch.weighter.plugin.name == MATCHING_WEIGHTER else "weight"


def _of_group(
    tree_scores: TreeScores, branch: Branch, entity: Array, tried: int, notes: list[Note]
) -> pd.DataFrame:
    x, y = tree_scores.members(branch)[0], tree_scores.scores[branch.name][0]
    seen = ~np.isnan(x + y[:, None])
    entities = np.array([len(np.unique(entity[rows])) for rows in seen.T])
    declared = branch.weighter.context.weights
    table = pd.DataFrame({"node": branch.children, "group": branch.name}).reindex(columns=COLUMNS)
    table = table.assign(declared=_shares(declared), differs="", entities=entities)
    scored = ~np.isnan(y)
    if scored.any() and branch.uses_weights:
        table["weight"] = tree_scores.weights[branch.name].by_row()[scored].mean(axis=0)
    if seen.sum(axis=0).min() < FEWEST_ENTITIES:
        return table
    sums = _sums(x, y, seen, entity)
    r = _correlations(sums.sum(axis=0))
    ratios = np.array(
        [correlation_ratio(x[rows, n], y[rows], entities[n]) for n, rows in enumerate(seen.T)]
    )
    table = table.assign(influence=_shares(r**2), r=r, correlation_ratio=ratios)
    message = (
        "The link with the group's score is far from a straight line, so the column influence "
        "understates it. Read correlation_ratio."
    )
    notes += [Note("curved", message, column=n) for n in table["node"][ratios - r**2 > _CURVED]]
    if entities.min() < FEWEST_TO_JUDGE or not r.any():
        return table
    draws = _resampled(sums)
    low, high = _interval(draws, LEVEL, entities.min())
    least, most = _interval(draws, LEVEL / tried, entities.min())
    aim = table[intended(branch)].to_numpy()
    # A gap counts only if it is there whether the links are taken as straight or as curved.
    both = np.stack([_shares(r**2), _shares(ratios)])
    more = (least > aim) & (both.min(axis=0) > aim * (1 + _LEAST_GAP))
    less = (most < aim) & (both.max(axis=0) < aim * (1 - _LEAST_GAP))
    return table.assign(low=low, high=high, differs=np.select([more, less], ["more", "less"], ""))


def correlation_ratio(x: Array, y: Array, entities: int) -> float:
    """The share of the variance of y that a curve in x explains.

    The curve has straight pieces that meet at quantiles of x. Their number is chosen by the
    Bayesian information criterion, counting each entity once, so a small sample gets one line.
    """
    if _is_constant(x) or _is_constant(y):
        return 0.0
    x, y = (x - x.mean()) / x.std(), (y - y.mean()) / y.std()
    fits = []
    for pieces in range(1, min(max(entities // _ENTITIES_PER_PIECE, 1), _MOST_PIECES) + 1):
        knots = np.quantile(x, np.arange(1, pieces) / pieces)
        basis = np.column_stack([np.ones(len(x)), x, np.maximum(x[:, None] - knots, 0)])
        left = np.mean((y - basis @ np.linalg.lstsq(basis, y, rcond=None)[0]) ** 2)
        fits.append((entities * np.log(max(left, 1e-12)) + pieces * np.log(entities), left))
    return float(max(1 - min(fits)[1], 0))


def _is_constant(values: Array) -> bool:
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def _shares(values: Array) -> Array:
    total = values.sum(axis=-1, keepdims=True)
    return np.asarray(values / np.where(total > 0, total, np.nan))


def _sums(x: Array, y: Array, seen: Array, entity: Array) -> Array:
    """The six sums behind a correlation, as `(blocks, 6, members)`.

    A block is one entity with all its periods, or a random set of entities if there are many.
    """
    codes = np.unique(entity[seen.any(axis=1)], return_inverse=True)[1]
    block = np.zeros(len(x), int)
    block[seen.any(axis=1)] = np.random.default_rng(0).permutation(codes.max() + 1)[codes] % _BLOCKS
    sums = np.zeros((block.max() + 1, 6, x.shape[1]))
    for member, rows in enumerate(seen.T):
        a, b = (
            np.zeros(len(v)) if _is_constant(v) else (v - v.mean()) / v.std()
            for v in (x[rows, member], y[rows])
        )
        for position, terms in enumerate((np.ones(len(a)), a, b, a * a, b * b, a * b)):
            sums[:, position, member] = np.bincount(block[rows], terms, len(sums))
    return sums


def _correlations(sums: Array) -> Array:
    """Pearson's r from sums `(..., 6, members)`. It is 0 where either side does not vary."""
    n, a, b, aa, bb, ab = np.moveaxis(sums, -2, 0)
    spread = (n * aa - a * a) * (n * bb - b * b)
    return np.asarray((n * ab - a * b) / np.sqrt(np.where(spread > 1e-12 * n**4, spread, np.inf)))


def _resampled(sums: Array) -> Array:
    """The influences in bootstrap samples of whole blocks, as `(samples, members)`."""
    blocks = len(sums)
    picks = np.random.default_rng(0).integers(blocks, size=(_RESAMPLES, blocks))
    picks += blocks * np.arange(_RESAMPLES)[:, None]
    counts = np.bincount(picks.ravel(), minlength=picks.size).reshape(picks.shape)
    return _shares(_correlations(np.tensordot(counts.astype(float), sums, 1)) ** 2)


def _interval(draws: Array, level: float, entities: int) -> Array:
    """Percentiles of the bootstrap, widened for a small sample as a t interval is."""
    reach = t_critical(1 - level, entities - 1) * np.sqrt(entities / (entities - 1))
    tail = normal_p_value(reach) / 2
    return np.asarray(np.nanquantile(draws, [tail, 1 - tail], axis=0))

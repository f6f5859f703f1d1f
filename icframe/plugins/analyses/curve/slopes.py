"""Many regressions on the same rows, each reduced to the slope of one measure.

By the Frisch–Waugh–Lovell theorem, that slope and its clustered error need only what the effects
and controls leave of the measure and the outcome. So the effects are absorbed once for all columns,
and each set of controls once for all measures. Every table here is `(columns, rows)`.
"""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from icframe.interfaces import Array
from icframe.stats import Effects, absorb, t_p_value

FEWEST_ENTITIES = 3
"""With two entities, the scores that a clustered error is made of mirror each other."""

# Shares of a sum of squares, or of a column's size, below which what is left is rounding noise.
_NOTHING_LEFT, _CONSTANT = 1e-14, 1e-12


def winsorised(table: Array, share: float) -> Array:
    """Each column winsorised by `share` in each tail."""
    if share:
        ordered = np.sort(table, axis=1)
        last = table.shape[1] - 1
        at, part = int(share * last), share * last % 1
        low = ordered[:, at] + part * (ordered[:, min(at + 1, last)] - ordered[:, at])
        high = ordered[:, -1 - at] + part * (
            ordered[:, max(last - at - 1, 0)] - ordered[:, -1 - at]
        )
        # A dummy has no outliers, and winsorising would erase a rare one.
        dummy = (ordered[:, 1:] != ordered[:, :-1]).sum(axis=1) == 1
        low[dummy], high[dummy] = -np.inf, np.inf
        table = table.clip(low[:, None], high[:, None])
    return table


def standardised(table: Array, share: float) -> Array:
    """Each column winsorised, then as z-scores. A constant becomes 0."""
    table = winsorised(table, share)
    mean = table.mean(axis=1, keepdims=True)
    centred = table - mean
    spread = np.sqrt(np.vecdot(centred, centred) / max(table.shape[1] - 1, 1))[:, None]
    return np.asarray(centred / np.where(spread > _CONSTANT * np.abs(mean), spread, np.inf))


@attrs.frozen(eq=False)
class Slopes:
    """One entry for each measure, which is NaN where the slope cannot be estimated.

    Attributes
    ----------
    scores
        `(measures, entities)`: each entity's part in the slope, if the true slope is 0. Each row
        has a length of 1, so that its sum is a z statistic. It is 0 for a missing slope.
    """

    estimate: Array
    std_error: Array
    p_value: Array
    scores: Array


@attrs.frozen(eq=False)
class Residuals:
    """What effects and controls leave of some standardised columns.

    Attributes
    ----------
    starts
        The first row of each entity. An entity's rows stand together.
    clusters, informative
        The numbers of entities and rows, less those that an entity effect fits exactly.
    parameters
        The effects and controls, less the entity effects, which are nested in the clusters.
    """

    table: Array
    starts: Array
    clusters: int
    informative: int
    parameters: int

    @classmethod
    def of(cls, table: Array, entities: Array, periods: Array, effects: Effects) -> Self:
        """Absorb the fixed effects."""
        found = absorb(table.T, entities, periods, effects)
        starts = np.flatnonzero(np.diff(entities, prepend=-1))
        sizes = np.bincount(entities)[entities[starts]]
        nested = effects in ("entity", "both")
        alone = int((sizes == 1).sum()) if nested else 0
        return cls(
            np.ascontiguousarray(found.within.T),
            starts,
            len(sizes) - alone,
            len(entities) - alone,
            found.count - (len(sizes) - 1 if nested else 0),
        )

    def holding(self, controls: Sequence[int]) -> Self:
        """Hold these columns constant too. A control that adds nothing is passed over."""
        if not controls:
            return self
        basis, lengths, _ = np.linalg.svd(self.table[list(controls)].T, full_matrices=False)
        basis = basis[:, lengths**2 > _NOTHING_LEFT * len(basis)]
        table = self.table - (self.table @ basis) @ basis.T
        return attrs.evolve(self, table=table, parameters=self.parameters + basis.shape[1])

    def slopes(self, outcome: int, measures: Sequence[int]) -> Slopes:
        """Regress the outcome on each measure in turn, with CR1 errors as `regression` has them."""
        x, y, n = self.table[list(measures)], self.table[outcome], self.informative
        products = np.add.reduceat(x * y, self.starts, axis=1)
        squares = np.add.reduceat(x * x, self.starts, axis=1)
        total, spare = squares.sum(axis=1), n - self.parameters - 1
        usable = (total > _NOTHING_LEFT * n) & (spare > 0) & (self.clusters >= FEWEST_ENTITIES)
        total = np.where(usable, total, 1)
        estimate = products.sum(axis=1) / total
        influence = products - estimate[:, None] * squares
        variance = np.vecdot(influence, influence) / total**2
        unexplained = y @ y - estimate**2 * total
        # The clustered variance is 0 if the fit is exact, or if only one entity bears on the slope.
        usable &= (unexplained > _CONSTANT * n) & (variance * total * n > _CONSTANT * unexplained)
        degrees = max(self.clusters - 1, 1)
        variance *= self.clusters / degrees * (n - 1) / max(spare, 1)
        estimate, error = np.where(usable, (estimate, np.sqrt(np.abs(variance))), np.nan)
        lengths = np.where(usable, np.sqrt(np.vecdot(products, products)), np.inf)
        p_value = t_p_value(estimate / error, degrees)
        return Slopes(estimate, error, p_value, products / lengths[:, None])

"""Which choice the uncertainty comes from: Sobol indices of a whole vector of ranks.

An index is a share of the variance summed over entities (Gamboa, Janon, Klein and Lagnoux, 2014).
"""

from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from icframe.core.compute.ranking import groups_of
from icframe.core.types import Array

FEWEST_DRAWS = 200
"""With fewer draws than this, the bootstrap intervals cover too seldom."""

_RESAMPLES = 1_000
_BLOCKS = 2_000
_CELLS_AT_ONCE = 1_000_000
_COLUMNS = [
    "choice",
    "first_order",
    "total",
    "first_order_low",
    "first_order_high",
    "total_low",
    "total_high",
    "draws",
]


def distances(model: Callable[[Collection[str]], Array], factors: Sequence[str]) -> Array:
    """The squared distances behind Jansen's estimators, as `(draws, 1 + 2 × factors)`.

    `model(second)` gives `(draws, outputs)` with the factors in `second` redrawn. The columns are
    A to B, then for each factor A to AB and B to AB. A failed draw gives NaN.
    """

    def apart(x: Array, y: Array) -> Array:
        squares = (x - y) ** 2
        return np.where(np.isnan(squares).all(axis=1), np.nan, np.nansum(squares, axis=1))

    first, second = model(()), model(factors)
    columns = [apart(first, second)]
    for factor in factors:
        mixed = model((factor,)) if len(factors) > 1 else second
        columns += [apart(first, mixed), apart(second, mixed)]
    return np.column_stack(columns)


def sobol_table(found: Array, factors: Sequence[str], seed: int) -> pd.DataFrame:
    """Indices with 95% bootstrap intervals. `draws` counts those on which no run failed."""
    found = found[~np.isnan(found).any(axis=1)]
    if not len(found) or not found[:, 0].any():
        return pd.DataFrame(
            [(f, *[0.0 if len(found) else np.nan] * 6, len(found)) for f in factors],
            columns=_COLUMNS,
        )
    blocks = np.add.reduceat(found, np.arange(0, len(found), -(-len(found) // _BLOCKS)))
    chances = np.full(len(blocks), 1 / len(blocks))
    resamples = np.random.default_rng(seed).multinomial(len(blocks), chances, _RESAMPLES)
    sums = np.vstack([blocks.sum(axis=0), resamples @ blocks])
    sums = sums[sums[:, 0] > 0]
    first, total = 1 - sums[:, 2::2] / sums[:, :1], sums[:, 1::2] / sums[:, :1]
    ends = [np.quantile(values[1:], q, axis=0) for values in (first, total) for q in (0.025, 0.975)]
    figures = np.clip([first[0], total[0], *ends], 0, 1)
    return pd.DataFrame(dict(zip(_COLUMNS, [factors, *figures, len(found)], strict=True)))


def factorial_table(ranks: Array, choices: Mapping[str, Array]) -> pd.DataFrame:
    """Exact shares for a grid of specifications, some of which may be absent.

    `total` is the variance left when the other choices are held fixed, and `first_order` the part
    of that which one shift for each option explains. On a full grid these are Sobol's indices; on
    a ragged one, a choice that cannot matter still gets 0.
    """
    designs = []
    for stage, own in choices.items():
        others = np.column_stack(
            [own * 0, *(codes for name, codes in choices.items() if name != stage)]
        )
        cell = np.unique(others, axis=0, return_inverse=True)[1].ravel()
        options = _within(np.eye(own.max() + 1)[own], cell)
        designs.append((cell, options, np.linalg.pinv(options, 1e-10)))
    variance, sums = 0.0, np.zeros((len(designs), 2))
    for block in np.array_split(ranks, ranks.size // _CELLS_AT_ONCE + 1, axis=1):
        ranked = block[:, ~np.isnan(block).all(axis=0)].astype(float)
        centred = np.nan_to_num(ranked - np.nanmean(ranked, axis=0))
        variance += (centred**2).sum()
        for row, (cell, options, inverse) in zip(sums, designs, strict=True):
            left = _within(centred, cell)
            row += ((options @ (inverse @ left)) ** 2).sum(), (left**2).sum()
    shares = np.round(sums / (variance or 1), 12)
    rows = [
        (stage, *share, len(np.unique(own)))
        for (stage, own), share in zip(choices.items(), shares, strict=True)
    ]
    return pd.DataFrame(rows, columns=["choice", "first_order", "total", "options"])


def _within(values: Array, cell: Array) -> Array:
    left = values.copy()
    for rows in groups_of(cell):
        left[rows] -= values[rows].mean(axis=0)
    return left

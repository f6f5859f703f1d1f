"""The linear programmes behind DEA and the benefit of the doubt, solved many at a time.

Each row looks for the weights that suit it best, and every rival limits that choice. The solver's
tolerances are absolute, so callers give it figures of about size 1.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from icframe.interfaces import Array, CannotRunError

Breaches: TypeAlias = Callable[[Array, Array | None], Array]

TOLERANCE = 1e-9
_ROWS_AT_ONCE = 100
_FEW_RIVALS = 30


def batches(rows: int) -> Iterator[Array]:
    """The positions of the rows, in lots that are small enough for `best_weights`."""
    for start in range(0, rows, _ROWS_AT_ONCE):
        yield np.arange(start, min(start + _ROWS_AT_ONCE, rows))


def best_weights(
    aims: Array, fences: Array, limits: Array, rivals: Array, ceiling: float, breaches: Breaches
) -> tuple[Array, Array]:
    """For each row, the v ≥ 0 with the greatest aim·v that lifts no rival·v above the ceiling.

    Few rivals bind any one row. Each programme therefore starts with a few, and gains those that
    its solution lifts too high until none is left. It stays small however large the sample is.

    Parameters
    ----------
    aims
        What each row maximises, as `(rows, columns)`.
    fences, limits
        Each row's own constraints F v ≤ limits, as `(rows, fences, columns)` and `(fences,)`.
    rivals, ceiling
        The constraints that all rows share, as `(rivals, columns)` and a number.
    breaches
        Takes the positions of some rows and their weights, which are None at first. It says how
        far each rival is too high, as `(rows, rivals)`, with −∞ for one that can be ignored.

    Returns
    -------
    tuple of numpy.ndarray
        The weights, and the shadow price of each rival as `(rows, rivals)`.
    """
    weights, prices = np.empty(aims.shape), np.zeros((len(aims), len(rivals)))
    added = len(rivals) if len(rivals) <= _FEW_RIVALS else min(aims.shape[1], len(rivals))
    pending, joined = np.arange(len(aims)), np.empty((len(aims), 0), np.intp)
    over, blocks = breaches(pending, None), fences
    while len(pending):
        worst = np.argpartition(over, -added, axis=1)[:, -added:]
        wanted = np.take_along_axis(over, worst, axis=1) > -np.inf
        joined = np.hstack([joined, worst])
        blocks = np.concatenate([blocks, rivals[worst] * wanted[..., None]], axis=1)
        bounds = np.append(limits, np.full(joined.shape[1], ceiling))
        weights[pending], shadow = solve(aims[pending], blocks, bounds)
        over = breaches(pending, weights[pending])
        np.put_along_axis(over, joined, -np.inf, axis=1)
        again = over.max(axis=1) > TOLERANCE
        done = ~again
        np.add.at(prices, (pending[done, None], joined[done]), shadow[done, len(limits) :])
        pending, joined, over, blocks = (part[again] for part in (pending, joined, over, blocks))
    return weights, prices


def solve(aims: Array, blocks: Array, limits: Array) -> tuple[Array, Array]:
    """For each row, the v ≥ 0 with the greatest aim·v under block v ≤ limits, and shadow prices.

    The rows' programmes are the blocks of one, since a call costs more than a small block.
    """
    from scipy import optimize, sparse

    matrix = sparse.bsr_array((blocks, np.arange(len(aims)), np.arange(len(aims) + 1))).tocsr()
    matrix.eliminate_zeros()
    found = optimize.linprog(
        -(aims / size_of(aims)).ravel(),
        A_ub=matrix,
        b_ub=np.broadcast_to(limits, blocks.shape[:2]).ravel(),
        method="highs-ds",
        options={
            "presolve": False,
            "primal_feasibility_tolerance": TOLERANCE,
            "dual_feasibility_tolerance": TOLERANCE,
        },
    )
    if not found.success:
        raise CannotRunError(
            f"a linear programme could not be solved ({found.message}). Look for figures that are "
            "millions of times larger or smaller than the rest, and correct or remove them."
        )
    prices = -found.ineqlin.marginals.reshape(blocks.shape[:2]) * size_of(aims)
    return found.x.reshape(aims.shape).clip(0), prices.clip(0)


def size_of(rows: Array) -> Array:
    """The largest absolute value of each row, or 1 for a row of zeros."""
    size = np.abs(rows).max(axis=-1, keepdims=True)
    return np.where(size > 0, size, 1)

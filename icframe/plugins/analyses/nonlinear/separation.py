"""Finding the terms that predict an outcome of 0 or 1 without error."""

import numpy as np

from icframe.interfaces import Array

_TOLERANCE = 1e-6


def separating(y: Array, x: Array) -> list[int]:
    """The positions of some columns that separate the outcome, none of them needlessly.

    The first column is the intercept. The list is empty if the likelihood has a maximum.
    """
    kept = list(range(1, x.shape[1]))
    if not _separated(y, x):
        return []
    for column in reversed(kept.copy()):
        others = [at for at in kept if at != column]
        if _separated(y, x[:, [0, *others]]):
            kept = others
    return kept


def _separated(y: Array, x: Array) -> bool:
    """Whether some plane has no row on its wrong side, and at least one on its right side."""
    from scipy.optimize import linprog

    signed = x * ((2 * y - 1) / np.linalg.norm(x, axis=1))[:, None]
    found = linprog(-signed.sum(axis=0), A_ub=-signed, b_ub=np.zeros(len(y)), bounds=(-1, 1))
    return bool(found.success and -found.fun > _TOLERANCE)

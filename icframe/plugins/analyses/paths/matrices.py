"""Algebra on many small matrices at once. The first axis is the batch."""

from collections.abc import Sequence

import numpy as np

from icframe.interfaces import Array

FLAT = 1e-10


def block(matrices: Array, rows: Sequence[int]) -> Array:
    """Some rows of each matrix, and the same columns."""
    return matrices.take(rows, axis=1).take(rows, axis=2)


def times(matrices: Array, vectors: Array) -> Array:
    """Each matrix times its vector."""
    return np.asarray(np.einsum("bij,bj->bi", matrices, vectors))


def dot(first: Array, second: Array) -> Array:
    """The products of pairs of vectors, as a column."""
    return np.asarray(np.einsum("bi,bi->b", first, second)[:, None])


def inverse(matrices: Array) -> Array:
    """The inverses, with NaN for each matrix that is not positive definite.

    NumPy's own would stop the whole batch at one singular matrix, and accept an indefinite one.
    """
    work = matrices.transpose(1, 2, 0).copy()
    for at in range(len(work)):
        pivot = np.where(work[at, at] > FLAT, work[at, at], np.nan)
        row, column = work[at] / pivot, work[:, at].copy()
        work -= column[:, None] * row
        work[at], work[:, at] = row, -column / pivot
        work[at, at] = 1 / pivot
    return np.ascontiguousarray(work.transpose(2, 0, 1))


def root(values: Array) -> Array:
    """Square roots, with NaN where a value is not clearly positive."""
    return np.asarray(np.sqrt(np.where(values > FLAT, values, np.nan)))

"""Allowing for the number of tests that were tried."""

import numpy as np
from numpy.typing import ArrayLike

from icframe.interfaces import Array


def holm(p_values: ArrayLike, tried: int = 0) -> Array:
    """Holm's adjusted p-values. Tests that were `tried` but are not listed count as p = 1.

    >>> holm([0.01, 0.04, 0.03]).round(2).tolist(), holm([0.01], tried=5).tolist()
    ([0.03, 0.06, 0.06], [0.05])
    """
    given = np.asarray(p_values, float)
    order = np.argsort(given)
    left = max(tried, len(given)) - np.arange(len(given))
    return np.asarray(np.maximum.accumulate(given[order] * left).clip(max=1)[order.argsort()])

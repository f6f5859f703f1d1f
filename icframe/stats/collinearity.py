"""How far several columns repeat each other."""

import numpy as np

from icframe.interfaces import Array

HIGH_VIF = 10
"""The usual limit above which a variance inflation factor counts as high."""

_SINGULAR = 1e-15
_INFINITE = 1e13


def inflation_factors(correlation: Array) -> Array:
    """Each column's VIF, from their correlation matrix; infinite if the others give it exactly."""
    values, vectors = np.linalg.eigh(correlation)
    factors = (vectors**2 / values.clip(min=_SINGULAR)).sum(axis=1)
    return np.where(factors > _INFINITE, np.inf, factors)

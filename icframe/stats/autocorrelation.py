"""Estimating and removing first-order autocorrelation in the errors of one series."""

import numpy as np

from icframe.interfaces import Array

# The last value stands for a random walk.
_GRID = np.array([*np.arange(-18, 19) / 20, 0.93, 0.96, 0.98, 0.99, 0.9999])
_CHI_SQUARED_90 = 2.706


def prais_winsten(columns: Array, *, rho: float, times: Array) -> Array:
    """Transform `(rows, columns)` so that errors with autocorrelation `rho` become independent.

    Across a gap of g periods, the correlation is `rho` to the power g.
    """
    carried = _carried(rho, times)[:, None]
    return np.asarray((columns - carried * np.roll(columns, 1, axis=0)) / np.sqrt(1 - carried**2))


def plausible_autocorrelations(basis: Array, residuals: Array, times: Array) -> list[float]:
    """The most likely autocorrelation of the errors, then the ends of its 90% interval.

    The likelihood is the restricted one (REML), since the residuals' own autocorrelation is far too
    low in a short or trending series.
    """
    table, (n, width) = np.column_stack([basis, residuals]), basis.shape
    deviance = np.empty(len(_GRID))
    for at, rho in enumerate(_GRID):
        triangle = np.asarray(np.linalg.qr(prais_winsten(table, rho=rho, times=times), mode="r"))
        logs = 2 * np.log(np.abs(np.diag(triangle)))
        spread = np.log(1 - _carried(rho, times) ** 2).sum()
        deviance[at] = spread + logs[:-1].sum() + (n - width) * logs[-1]
    inside = _GRID[deviance <= deviance.min() + _CHI_SQUARED_90]
    return list(dict.fromkeys(map(float, (_GRID[deviance.argmin()], inside[0], inside[-1]))))


def _carried(rho: float, times: Array) -> Array:
    """The correlation of each row's error with that of the row before."""
    return np.concatenate([[0.0], rho ** np.diff(times).round().clip(min=1)])

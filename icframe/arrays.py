"""Statistics for plugins, over the rows of an array, skipping missing values.

`x` is an array `(..., rows, columns)`, with NaN for a missing value. Column statistics keep the
rows axis, as `(..., 1, columns)`, so that they broadcast against it. A column with no value gives
NaN. None of these functions warns.
"""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from icframe.core.contract import missing_amounts
from icframe.core.data.denominators import is_extreme
from icframe.core.types import Array

__all__ = [
    "constant",
    "correlation",
    "count",
    "is_extreme",
    "maximum",
    "mean",
    "minimum",
    "quantile",
    "shares",
    "std",
    "weighted_mean",
]

_BLOCK_ROWS = 20_000
_NOISE = 1e-12


def count(x: Array) -> Array:
    """How many values each column has.

    Examples
    --------
    >>> count(np.array([[1, 4], [3, np.nan], [8, 6]])).tolist()
    [[3, 2]]
    """
    return np.asarray(x.shape[-2] - np.isnan(x).sum(axis=-2, keepdims=True))


def minimum(x: Array) -> Array:
    """Each column's least value.

    Examples
    --------
    >>> minimum(np.array([[1, 4], [3, np.nan], [8, 6]])).tolist()
    [[1.0, 4.0]]
    """
    return np.asarray(np.fmin.reduce(x, axis=-2, keepdims=True))


def maximum(x: Array) -> Array:
    """Each column's greatest value.

    Examples
    --------
    >>> maximum(np.array([[1, 4], [3, np.nan], [8, 6]])).tolist()
    [[8.0, 6.0]]
    """
    return np.asarray(np.fmax.reduce(x, axis=-2, keepdims=True))


def constant(low: Array, high: Array) -> Array:
    """Which columns, given their extremes, vary by no more than rounding noise or are empty.

    Parameters
    ----------
    low, high
        The results of `minimum` and `maximum`.

    Returns
    -------
    numpy.ndarray
        True for each constant or empty column.

    Examples
    --------
    >>> constant(np.array([1, 2]), np.array([1, 5])).tolist()
    [True, False]
    """
    return np.asarray(~(high - low > _NOISE * np.maximum(np.abs(low), np.abs(high))))


def mean(x: Array) -> Array:
    """Each column's mean.

    Examples
    --------
    >>> mean(np.array([[1, 4], [3, np.nan], [8, 6]])).tolist()
    [[4.0, 5.0]]
    """
    result = x.mean(axis=-2, keepdims=True)
    if not np.isnan(result).any():
        return np.asarray(result)
    seen = ~np.isnan(x)
    total = np.where(seen, x, 0).sum(axis=-2, keepdims=True)
    return _ratio(total, seen.sum(axis=-2, keepdims=True))


def std(x: Array, ddof: int = 1) -> Array:
    """Each column's standard deviation, dividing by the number of values less `ddof`.

    Examples
    --------
    >>> std(np.array([[1, 4], [3, np.nan], [8, 6]]), ddof=0).round(2).tolist()
    [[2.94, 1.0]]
    """
    rows, squares = 0, 0
    for centred, seen in _centred(x):
        rows = rows + (centred.shape[-2] if seen is None else seen.sum(axis=-2))
        squares = squares + np.einsum("...ij,...ij->...j", centred, centred)
    return np.asarray(np.sqrt(_ratio(np.asarray(squares), np.asarray(rows - ddof)))[..., None, :])


def quantile(x: Array, q: float) -> Array:
    """Each column's quantile at the share `q`, from 0 to 1, interpolated linearly.

    Examples
    --------
    >>> quantile(np.array([[1, 4], [3, np.nan], [8, 6]]), 0.5).tolist()
    [[3.0, 5.0]]
    """
    ordered = np.sort(x, axis=-2)
    position = q * np.maximum(count(x) - 1, 0)
    below = np.take_along_axis(ordered, np.floor(position).astype(np.intp), axis=-2)
    above = np.take_along_axis(ordered, np.ceil(position).astype(np.intp), axis=-2)
    return np.asarray(below + (above - below) * (position - np.floor(position)))


def correlation(x: Array) -> Array:
    """Pearson's r as `(..., columns, columns)`, each pair over the rows where both are present.

    It is 0 where undefined, as for a constant column, whose diagonal entry is 0 too.

    Examples
    --------
    >>> correlation(np.array([[1.0, 6], [2, 4], [3, 2]])).round(9).tolist()
    [[1.0, -1.0], [-1.0, 1.0]]
    """
    products, *partial = functools.reduce(
        lambda so_far, more: tuple(map(np.add, so_far, more)),
        itertools.starmap(_pair_sums, _centred(x)),
    )
    if not partial:
        spread = np.einsum("...ii->...i", products)[..., None]
        spread = np.broadcast_to(spread, products.shape)
    else:
        pairs, sums, squares = np.maximum(partial[0], 1), *partial[1:]
        products = products - sums * np.swapaxes(sums, -1, -2) / pairs
        spread = squares - sums**2 / pairs
        spread = np.where(spread > _NOISE * squares, spread, 0)
    flat = np.swapaxes(constant(minimum(x), maximum(x)), -1, -2)
    deviation = np.sqrt(np.where(flat, 0, spread))
    r = _ratio(products, deviation * np.swapaxes(deviation, -1, -2))
    return np.asarray(np.where(np.isnan(r), 0, r).clip(-1, 1))


def shares(amounts: Array) -> Array:
    """Amounts scaled to sum to 1.

    A missing amount counts as 0, and the weights are equal where every amount is 0 or missing.
    Inside a weighter, the engine leaves a note on each missing amount of a column that has
    values.

    Parameters
    ----------
    amounts
        Non-negative numbers, with the shape `(..., columns)`.

    Returns
    -------
    numpy.ndarray
        Weights of the same shape.

    Examples
    --------
    >>> shares(np.array([1.0, 3.0])).tolist()
    [0.25, 0.75]
    """
    missing = np.isnan(amounts)
    missing_amounts.record(missing)
    amounts = np.where(missing, 0, amounts)
    total = amounts.sum(axis=-1, keepdims=True)
    return np.where(total > 0, _ratio(amounts, total), 1 / amounts.shape[-1])


def weighted_mean(x: Array, weights: Array) -> Array:
    """Each row's mean as `(..., rows)`, with the weights rescaled over the values present.

    Parameters
    ----------
    weights
        An array `(..., columns)`.

    Examples
    --------
    >>> weighted_mean(np.array([[1, 4], [3, np.nan], [8, 6]]), np.array([1, 1])).tolist()
    [2.5, 3.0, 7.0]
    """
    total = _weighted_sum(x, weights / weights.sum(axis=-1, keepdims=True))
    if not np.isnan(total.sum()):
        return total
    seen = ~np.isnan(x)
    total = _weighted_sum(np.where(seen, x, 0), weights)
    return _ratio(total, _weighted_sum(seen.astype(float), weights))


def _weighted_sum(x: Array, weights: Array) -> Array:
    if x.ndim > 2 and weights.ndim == x.ndim - 1 and len(x) == 1 < len(weights):
        # Many sets of weights for the same values are one matrix product, not one a set.
        product = np.moveaxis(weights, 0, -2) @ np.swapaxes(x[0], -1, -2)
        return np.asarray(np.moveaxis(product, -2, 0))
    return np.asarray((x @ weights[..., None])[..., 0])


def _centred(x: Array) -> Iterator[tuple[Array, Array | None]]:
    """Deviations from the mean, with 0 for missing; and which are present, None if all are.

    They come in blocks of rows, so that a large table is never copied whole.
    """
    centre = x.mean(axis=-2, keepdims=True)
    complete = not np.isnan(centre).any()
    centre = centre if complete else mean(x)
    for block in np.array_split(x, 1 + x.shape[-2] // _BLOCK_ROWS, axis=-2):
        centred = block - centre
        if complete:
            yield centred, None
        else:
            missing = np.isnan(centred)
            centred[missing] = 0
            yield centred, ~missing


def _pair_sums(centred: Array, seen: Array | None) -> tuple[Array, ...]:
    """Each pair's sum of products. With gaps, also its count, sums and sums of squares."""
    across = np.swapaxes(centred, -1, -2)
    if seen is None:
        return (across @ centred,)
    present = seen.astype(float)
    pairs = np.swapaxes(present, -1, -2) @ present
    return across @ centred, pairs, across @ present, across**2 @ present


def _ratio(top: Array, bottom: Array) -> Array:
    return np.asarray(top / np.where(bottom > 0, bottom, np.nan))

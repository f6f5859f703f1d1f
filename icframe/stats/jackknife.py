"""Jackknife (CR3) standard errors, with Satterthwaite's degrees of freedom.

The variance of an estimate is the sum of its squared changes when each cluster is left out in turn.
With one row in each cluster, that is HC3. The degrees of freedom are those of Bell and McCaffrey's
method applied to this variance: they fall when a few clusters carry most of the information.
Nothing is refitted, and memory grows linearly with the rows.
"""

from collections.abc import Iterator

import numpy as np

from icframe.interfaces import Array
from icframe.stats.least_squares import Fit

_CELLS = 500_000
_SINGULAR = 1e-10
_UNBOUNDED = 1e5


def jackknife(
    fit: Fit, gradients: Array, clusters: Array, crossed: Array | None = None
) -> tuple[Array, Array]:
    """The standard error and the degrees of freedom of each term.

    Parameters
    ----------
    fit
        The fitted equation.
    gradients
        A row for each term, with its gradient in the parameters.
    clusters
        The cluster of each fitted row, as a non-negative integer.
    crossed
        The codes of fixed effects that cut across the clusters, if there are any. Their leverage
        is exact unless the fit has two-way effects on an unbalanced panel. That of the
        equation's categories is allowed for as if each cluster had an equal share of a category.

    Returns
    -------
    errors, degrees
        The error is NaN for a term that cannot be estimated without one of the clusters.
    """
    basis, weights = fit.basis, (gradients @ fit.to_units).T
    if fit.equation.effects != "none" or fit.equation.categories:
        # The fixed effects span the constant, whose leverage must not be counted twice.
        basis, weights = basis[:, 1:], weights[1:]
    table = np.column_stack([basis, fit.residuals])
    if crossed is not None:
        sizes = np.bincount(crossed)[crossed]
        table *= np.sqrt(sizes / (sizes - 1).clip(min=1))[:, None]
    for codes in fit.equation.categories.values():
        sizes = _clusters_in(codes[fit.rows], clusters)
        table *= np.sqrt(sizes / (sizes - 1).clip(min=1))[:, None]
    scale = np.linalg.norm(weights, axis=0)
    weights = weights / scale
    width, terms = weights.shape

    # The variance is a quadratic form in the errors. Its matrix has `own` on the diagonal, and the
    # products of `spill` elsewhere; the degrees of freedom need only its trace and its norm.
    variance, trace, squares, largest = np.zeros((4, terms))
    products = np.zeros((terms, width, width))
    for blocks in _blocks(table, clusters, terms):
        x, residuals = blocks[:, :, :-1], blocks[:, :, -1:]
        plain = x @ weights
        inflated = _inflate(x, plain)
        own, spill = (plain * inflated).sum(axis=1), x.mT @ inflated
        spilt = (spill**2).sum(axis=1)
        variance += ((residuals * inflated).sum(axis=1) ** 2).sum(axis=0)
        trace += own.sum(axis=0)
        squares += (own**2 - spilt**2).sum(axis=0)
        by_term = np.ascontiguousarray(spill.T)
        products += by_term @ by_term.mT
        largest = np.maximum(largest, spilt.max(axis=0))
    usable = (largest < _UNBOUNDED**2) & (variance > _SINGULAR * fit.rss / fit.n)
    norm = np.maximum(squares + (products**2).sum(axis=(1, 2)), _SINGULAR)
    most = max(int(np.count_nonzero(np.bincount(clusters))) - 1, 1)
    return np.where(usable, np.sqrt(variance) * scale, np.nan), (trace**2 / norm).clip(1, most)


def _clusters_in(cells: Array, clusters: Array) -> Array:
    """For each row, the number of clusters that have a row in its cell."""
    from scipy import sparse

    seen = sparse.csr_array((np.ones(len(cells), bool), (cells, clusters)))
    return np.asarray(np.diff(seen.indptr)[cells])


def _blocks(table: Array, clusters: Array, terms: int) -> Iterator[Array]:
    """Stacks of equally large clusters, as `(clusters, rows, columns)` of bounded size."""
    order, sizes = np.argsort(clusters, kind="stable"), np.bincount(clusters)
    starts, width = sizes.cumsum() - sizes, table.shape[1]
    for size in np.unique(sizes[sizes > 0]):
        first = starts[sizes == size]
        step = max(_CELLS // (width * max(size, terms)), 1)
        for at in range(0, len(first), step):
            blocks = table[order[first[at : at + step, None] + np.arange(size)]]
            # Only cross-products matter, and a long cluster's triangle has the same ones.
            yield np.asarray(np.linalg.qr(blocks, mode="r")) if size > 3 * width else blocks


def _inflate(x: Array, plain: Array) -> Array:
    """Solve (I − x x′) z = plain in each cluster, even where its leverage reaches 1."""
    rest = np.eye(x.shape[1]) - x @ x.mT
    heavy = (x**2).sum(axis=(1, 2)) > 0.9
    values, vectors = np.linalg.eigh(rest[heavy])
    rest[heavy] = np.eye(x.shape[1])
    solved = np.linalg.solve(rest, plain)
    solved[heavy] = vectors @ (vectors.mT @ plain[heavy] / values.clip(min=_SINGULAR)[:, :, None])
    return np.asarray(solved)

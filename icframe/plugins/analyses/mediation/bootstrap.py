"""The paths, and their bootstrap over whole entities.

Least squares needs only the cross-products of its columns. Those of a draw are the sum of its
entities' own, so no draw touches the rows.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from icframe import stats
from icframe.formatting import joined
from icframe.interfaces import Array, CannotRunError

_CELLS, _MOST_PRODUCTS = 500_000, 100_000_000
_FLAT = 1e-12
_MOST_LOST = 0.05


def paths_table(
    fit: stats.Fit,
    predictor: str,
    mediators: Sequence[str],
    draws: int,
    seed: int,
    confidence: float,
) -> pd.DataFrame:
    """term, estimate, low, high, std_error, p_value. `fit` is the outcome's equation."""
    names = [predictor, *mediators]
    products, width = _by_entity(fit, names)
    batches = [
        _paths(counts @ products, width, mediators) for counts in _counts(products, draws, seed)
    ]
    found = pd.concat([paths for paths, _ in batches])
    flat = np.concatenate([flat for _, flat in batches])
    if lost := int(flat.any(axis=1).sum()):
        which = joined(f'"{name}"' for name, own in zip(names, flat.T, strict=True) if own.any())
        why = f"{which} has no variation of its own in {lost:,} of the {draws:,} draws"
        if lost > _MOST_LOST * draws:
            raise CannotRunError(f"{why}, as it varies in too few entities. Replace or remove it.")
        fit.panel.note("draws-left-out", f"{why}, so those draws are left out.")
    values = found.to_numpy()[~flat.any(axis=1)]
    low, high = np.quantile(values, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)
    beyond = np.minimum((values <= 0).sum(axis=0), (values >= 0).sum(axis=0))
    whole = _paths(products.sum(axis=0)[None], width, mediators)[0]
    return pd.DataFrame(
        {
            "term": whole.columns,
            "estimate": whole.to_numpy()[0],
            "low": low,
            "high": high,
            "std_error": values.std(axis=0, ddof=1),
            "p_value": np.minimum(2 * (beyond + 1) / (len(values) + 1), 1),
        }
    )


def _by_entity(fit: stats.Fit, names: Sequence[str]) -> tuple[Array, int]:
    """A row of cross-products for each entity, and the number of columns behind them.

    The columns are whatever is held constant, then the predictor, the mediators and the outcome.
    """
    equation, rows = fit.equation, fit.rows & ~fit.alone
    entities = stats.renumber(fit.panel.entity_codes[rows])
    periods = stats.renumber(fit.panel.period_codes[rows])
    levels = int(periods.max()) if equation.effects in ("period", "both") else 0
    width = levels + len(equation.regressors) + 2
    if (entities.max() + 1) * width**2 > _MOST_PRODUCTS:
        raise CannotRunError(
            f"there are too many entities and periods to draw {levels + 1:,} period effects again "
            'and again. Set effects = "entity" or "none", or choose fewer rows with where.'
        )
    order = [*(name for name in equation.regressors if name not in names), *names]
    columns = [*(equation.regressors[name][rows] for name in order), equation.y[rows]]
    table = np.array([*(periods == level for level in range(levels)), *columns], float).T
    table -= stats.group_means(table, entities) if fit.has_entity_effects else table.mean(axis=0)
    table = np.vstack([np.ones(len(table)), table.T])
    products = np.hstack(
        [stats.group_sums((table[i:] * table[i]).T, entities) for i in range(width)]
    )
    # The entities are put in the order of their data, so that renaming them changes no draw.
    sums = [np.bincount(entities, column) for column in columns]
    return products[np.lexsort(sums)], width


def _counts(products: Array, draws: int, seed: int) -> Iterator[Array]:
    """How often each entity is in each draw, in batches of bounded size."""
    random, entities = np.random.default_rng(seed), len(products)
    step = max(_CELLS // max(products.shape), 1)
    for start in range(0, draws, step):
        drawn = random.integers(entities, size=(min(step, draws - start), entities))
        yield np.array([np.bincount(one, minlength=entities) for one in drawn], float)


def _paths(products: Array, width: int, mediators: Sequence[str]) -> tuple[pd.DataFrame, Array]:
    """The paths of each draw, and whether its predictor and each mediator had no variation."""
    left = np.zeros((len(products), width, width))
    first, second = np.triu_indices(width)
    left[:, first, second] = left[:, second, first] = products
    sizes = left.diagonal(axis1=1, axis2=2).copy()
    slopes, flat = np.zeros_like(left), np.zeros(sizes.shape, bool)
    # Gaussian elimination. A column that a draw lacks, such as a period's dummy, is passed over.
    for at in range(width - 1):
        flat[:, at] = left[:, at, at] <= _FLAT * np.maximum(
            sizes[:, at], _FLAT * sizes[:, at].max()
        )
        slopes[:, at] = left[:, at] / np.where(flat[:, at], np.inf, left[:, at, at])[:, None]
        left[:, at:, at:] -= left[:, at:, at, None] * slopes[:, None, at, at:]
    x, own = width - len(mediators) - 2, slice(-len(mediators) - 1, -1)
    a, total = slopes[:, x, own], slopes[:, x, -1]
    chain = np.triu(slopes[:, own, own], 1) + np.eye(len(mediators))
    b = np.linalg.solve(chain, slopes[:, own, -1:])[:, :, 0]
    paths = {
        f"{kind}:{name}": values[:, at]
        for kind, values in (("a", a), ("b", b), ("indirect", a * b))
        for at, name in enumerate(mediators)
    }
    indirect = (a * b).sum(axis=1)
    if len(mediators) > 1:
        paths["indirect"] = indirect
    return pd.DataFrame({**paths, "direct": total - indirect, "total": total}), flat[:, x:-1]

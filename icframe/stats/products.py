"""The slope of a term that also enters a product or a square.

Its own coefficient is the slope where the other factor is 0, which may be far outside the data. The
mean slope over the rows is judged instead. Products are found by their numbers, so it does not
matter whether a formula or a spreadsheet made them.
"""

from collections.abc import Collection, Mapping

import numpy as np

from icframe.interfaces import Array, Panel

_SAMPLE, _FEWEST_ROWS = 200, 12
_AGREEING, _ROUNDING = 0.8, 0.01


def centred_product(factors: Mapping[str, Array], rows: Array) -> Array:
    """The product of two columns, each less its mean over those of these rows that have both."""
    first, second = factors.values()
    known = rows & np.isfinite(first) & np.isfinite(second)
    if not known.any():
        return np.full(len(rows), np.nan)
    return np.asarray((first - first[known].mean()) * (second - second[known].mean()))


def mean_slopes(
    columns: Mapping[str, Array], panel: Panel, rows: Array, judged: Collection[str] | None = None
) -> dict[str, dict[str, float]]:
    """For each column that is a factor of others, the weight of their slopes in its mean slope.

    Only the products of the `judged` columns are looked for, if those are given.
    """
    if len(columns) < 2 or rows.sum() < _FEWEST_ROWS:
        return {}
    table = {name: values[rows] for name, values in columns.items()}
    # The other factor need not be in the model, if the product's formula names it.
    for name in columns:
        for part in panel.parts_of(name):
            if part not in table and np.isfinite(panel[part][rows]).all():
                table[part] = panel[part][rows]
    products = _products(table, list(columns), list(columns if judged is None else judged))

    def derivative(name: str, of: str, seen: frozenset[str]) -> Array | float:
        if name == of or name not in products or name in seen:
            return float(name == of)
        first, second, (a, b, both) = products[name]
        left, right = (derivative(factor, of, seen | {name}) for factor in (first, second))
        return np.asarray(left * (a + both * table[second]) + right * (b + both * table[first]))

    found = {}
    for name in columns:
        slopes = {
            other: derivative(other, name, frozenset()) for other in products if other != name
        }
        if weights := {other: float(np.mean(d)) for other, d in slopes.items() if np.any(d)}:
            found[name] = weights
    return found


def _products(
    table: Mapping[str, Array], names: list[str], factors: list[str]
) -> dict[str, tuple[str, str, Array]]:
    """Each of `names` that equals c + a × first + b × second + both × first × second."""
    step = -(-len(table[names[0]]) // _SAMPLE)
    sample = {name: values[::step] for name, values in table.items()}
    found: dict[str, tuple[str, str, Array]] = {}
    targets = np.column_stack([sample[name] for name in names])
    rounding = {name: _rounding(values) for name, values in sample.items()}
    own = np.array([rounding[name] for name in names])
    spread = np.median(np.abs(targets - np.median(targets, axis=0)), axis=0)
    # The list grows while it is read, since a product may be a factor of another.
    for first, second in ((one, other) for one in factors for other in table):
        if second in factors[: factors.index(first)]:
            continue
        u, v = sample[first], sample[second]
        linear = np.column_stack([np.ones(len(u)), u, v])
        design = np.column_stack([linear, u * v])
        scale = np.linalg.norm(design, axis=0).clip(min=1e-300)
        slopes = np.linalg.lstsq(design / scale, targets)[0] / scale[:, None]
        plain = targets - linear / scale[:3] @ np.linalg.lstsq(linear / scale[:3], targets)[0]
        slack = _ROUNDING * np.median(np.abs(plain), axis=0) - 1e-9 * np.abs(targets).max(axis=0)
        # The plain product is tried by itself too, since a winsorised one would bend the fit.
        exact = (np.abs(targets - design[:, 3:]) < slack).mean(axis=0) >= _AGREEING
        # A spreadsheet multiplies before it rounds, and then exports all three columns rounded.
        lost = (np.abs(u) * rounding[second] + np.abs(v) * rounding[first])[:, None] + own
        rounded = (np.abs(targets - design[:, 3:]) <= 1.01 * lost).mean(axis=0) >= _AGREEING
        exact |= rounded & (np.median(lost, axis=0) < 0.75 * spread)
        fitted = (np.abs(targets - design @ slopes) < slack).mean(axis=0) >= _AGREEING
        for at in np.flatnonzero(exact | fitted):
            if names[at] not in (first, second, *found):
                found[names[at]] = (
                    first,
                    second,
                    np.array([0, 0, 1.0]) if exact[at] else slopes[1:, at],
                )
                factors += [] if names[at] in factors else [names[at]]
    return found


def _rounding(values: Array) -> float:
    """The most that rounding can have changed a value. A few whole numbers are taken as exact."""
    digits = next((n for n in range(7) if (values.round(n) == values).all()), None)
    if digits is None or (digits == 0 and len(np.unique(values)) < 20):
        return 0.0
    return 0.5 / 10.0**digits

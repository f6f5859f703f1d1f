"""The equations in differences and in levels, stacked, with their instruments."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np

from icframe.interfaces import Array, CannotRunError, Panel
from icframe.plugins.analyses.gmm.model import DynamicModel, Regressor

Sparse: TypeAlias = Any
"""A SciPy sparse array. SciPy is imported only when an analysis runs."""

MOST_INSTRUMENTS = 2000
"""The weighting matrix has a row and a column for each instrument, and must be inverted."""

_Column: TypeAlias = tuple[Array, Array]
"""The equations in which an instrument has a value, and those values."""


@attrs.frozen(kw_only=True, eq=False)
class Equations:
    """A row for each equation: first those in differences, then any in levels.

    Attributes
    ----------
    x
        The terms, followed by the intercept and the period dummies if there are any.
    errors
        How each equation's error is made from the errors in levels, which have a column each.
    error_entities
        The entity of each of those columns.
    differenced, in_levels
        The rows of the panel that give each kind of equation.
    for_levels
        The columns of `z` that hold earlier differences, for the equations in levels.
    """

    terms: Sequence[Regressor]
    y: Array
    x: Sparse
    z: Sparse
    errors: Sparse
    entities: Array
    error_entities: Array
    differenced: Array
    in_levels: Array
    for_levels: Sequence[int]

    @property
    def rows(self) -> Array:
        """The rows of the panel that are used."""
        return self.in_levels if len(self.in_levels) else self.differenced

    @property
    def reported(self) -> int:
        """How many of the first columns of `x` are terms or the intercept."""
        return len(self.terms) + bool(len(self.in_levels))

    @property
    def entity_count(self) -> int:
        """How many entities have an equation."""
        return int(self.entities.max()) + 1


def stack(model: DynamicModel, panel: Panel) -> Equations:
    """Every equation for which the outcome and all terms have values."""
    from scipy import sparse

    y, terms = model.values(model.outcome, panel), model.terms(panel)
    now = np.column_stack([y, *(term.now for term in terms)])
    before = np.column_stack([panel.lag(y), *(term.before for term in terms)])
    complete = np.isfinite(now).all(axis=1)
    differenced = np.flatnonzero(complete & np.isfinite(before).all(axis=1))
    in_levels = np.flatnonzero(complete & model.system)
    if not len(differenced):
        raise CannotRunError(
            f"no entity has the {model.lags + 2} consecutive periods that this model needs, with a "
            "value for every variable. Add periods, or use fewer lags or predictors."
        )
    rows = np.concatenate([differenced, in_levels])
    values = np.vstack([now[differenced] - before[differenced], now[in_levels]])
    errors, error_rows, error_times = _errors(panel, differenced, in_levels)
    dummies, dummy_instruments = _dummies(model, panel, errors, error_times, differenced, in_levels)

    columns = [*dummy_instruments]
    first, second = np.split(np.arange(len(rows)), [len(differenced)])
    for position, term in enumerate(terms, 1):
        if not term.instrumented:
            columns.append((first, values[first, position]))
            if model.exogenous_in_levels:
                columns.append((second, values[second, position]))
    for_levels = []
    for column in _earlier_values(model, panel, differenced, in_levels):
        if column[0][0] >= len(differenced):
            for_levels.append(len(columns))
        columns.append(column)
        _require_few(len(columns))
    codes = np.unique(panel.entity_codes[rows])
    return Equations(
        terms=terms,
        y=values[:, 0],
        x=sparse.hstack([sparse.csr_array(values[:, 1:]), dummies], format="csr"),
        z=_matrix(columns, len(rows)),
        errors=errors,
        entities=np.searchsorted(codes, panel.entity_codes[rows]),
        error_entities=np.searchsorted(codes, panel.entity_codes[error_rows]),
        differenced=differenced,
        in_levels=in_levels,
        for_levels=for_levels,
    )


def _errors(panel: Panel, differenced: Array, in_levels: Array) -> tuple[Sparse, Array, Array]:
    """The matrix that turns errors in levels into the equations' errors, and whose each error is.

    The second and third results give, for each error, a row of its entity and its time.
    """
    from scipy import sparse

    size, count = len(panel), len(differenced)
    previous = panel.lag(np.arange(size, dtype=float))[differenced]
    # A previous period that `where` left out has no row, and is numbered after the rows.
    previous = np.where(np.isnan(previous), size + differenced, previous).astype(np.int64)
    cells, columns = np.unique(
        np.concatenate([differenced, in_levels, previous]), return_inverse=True
    )
    equations = np.concatenate([np.arange(count + len(in_levels)), np.arange(count)])
    signs = np.repeat([1.0, -1.0], [count + len(in_levels), count])
    times = panel.times[cells % size] - (cells >= size)
    return sparse.csr_array((signs, (equations, columns))), cells % size, times.round(6)


def _dummies(
    model: DynamicModel,
    panel: Panel,
    errors: Sparse,
    times: Array,
    differenced: Array,
    in_levels: Array,
) -> tuple[Sparse, list[_Column]]:
    """The intercept and the period dummies, as regressors and as instruments."""
    from scipy import sparse

    count, size = len(differenced), errors.shape[0]
    constant = [(count + np.arange(len(in_levels)), np.ones(len(in_levels)))] * model.system
    if not model.period_effects:
        return _matrix(constant, size), constant
    when = panel.times.round(6)
    if not model.system:
        columns = list(_by_period(np.arange(count), np.ones(count), when[differenced]))
        _require_few(len(columns))
        return _matrix(columns, size), columns
    seen = np.unique(when[in_levels])
    _require_few(len(seen))
    others = np.flatnonzero(times != seen[0])
    in_errors = _matrix(list(_by_period(others, np.ones(len(others)), times[others])), len(times))
    # The effect of a period that has no equation in levels shows only in the next difference.
    lone = np.flatnonzero(~np.isin((panel.times[differenced] - 1).round(6), seen))
    instruments = [
        *_by_period(*constant[0], when[in_levels]),
        *_by_period(lone, np.ones(len(lone)), when[differenced[lone]]),
    ]
    return sparse.hstack([_matrix(constant, size), errors @ in_errors]), instruments


def _earlier_values(
    model: DynamicModel, panel: Panel, differenced: Array, in_levels: Array
) -> Iterator[_Column]:
    """Earlier levels for the differences, and one earlier difference for the levels."""

    def columns(values: Array, rows: Array, start: int) -> Iterator[_Column]:
        known = np.flatnonzero(np.isfinite(values[rows]))
        if not model.collapse:
            yield from _by_period(start + known, values[rows[known]], panel.times[rows[known]])
        elif len(known):
            yield start + known, values[rows[known]]

    # Periods before the panel's first row exist if `where` left them out.
    reach = np.ptp(panel.times) + panel.period_codes.min()
    for name in model.instrumenting:
        series, first = model.values(name, panel), model.first_lag(name)
        for steps in range(first, model.instrument_lags[1] + 1):
            earlier = panel.lag(series, steps)
            if steps > reach and np.isnan(earlier).all():
                break
            yield from columns(earlier, differenced, 0)
        change = panel.lag(series, first - 1) - panel.lag(series, first)
        yield from columns(change, in_levels, len(differenced))


def _by_period(equations: Array, values: Array, times: Array) -> Iterator[_Column]:
    """One column split into a column for each period."""
    if len(times):
        order = np.argsort(times, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(times[order])) + 1):
            yield equations[part], values[part]


def _matrix(columns: Sequence[_Column], size: int) -> Sparse:
    from scipy import sparse

    if not columns:
        return sparse.csr_array((size, 0))
    equations, values = (np.concatenate(parts) for parts in zip(*columns, strict=True))
    starts = np.cumsum([0, *(len(rows) for rows, _ in columns)])
    return sparse.csc_array((values, equations, starts), shape=(size, len(columns))).tocsr()


def _require_few(instruments: int) -> None:
    if instruments > MOST_INSTRUMENTS:
        raise CannotRunError(
            f"this model has more than {MOST_INSTRUMENTS:,} instruments. Set collapse = true, "
            'shorten instrument_lags, or set effects = "none". GMM is meant for few periods.'
        )

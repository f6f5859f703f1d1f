"""Fitting one linear equation, or saying plainly why it cannot be fitted."""

import functools
from collections.abc import Callable, Collection, Mapping
from typing import TypeAlias

import attrs
import numpy as np

from icframe.formatting import joined
from icframe.interfaces import Array, CannotRunError, Panel
from icframe.stats.effects import Effects, absorb, absorb_factors, is_nested

Contrast: TypeAlias = tuple[float, Array]
"""An estimate, and its gradient in the intercept and slopes."""

# Shares of a column's length below which what is left of it counts as rounding noise.
_CONSTANT, _DEPENDENT, _EXACT = 1e-12, 1e-7, 1e-10

_NO_VARIATION = {
    "none": "is constant over the rows used",
    "entity": "does not vary within entities, so the entity effects absorb it",
    "period": "does not vary within periods, so the period effects absorb it",
    "both": "varies only by entity and period, so the effects absorb it",
}


@attrs.frozen(eq=False)
class Source:
    """What a regressor is made from, so that its claim can be guarded against arithmetic.

    Attributes
    ----------
    variable, lag
        A name that the panel can look up, and the latest lag of it that the regressor reads.
    make
        Turns that variable's values into the regressor, if a lag is not all that it takes.
    """

    variable: str
    lag: int = 0
    make: Callable[[Array], Array] | None = None


@attrs.frozen(kw_only=True, eq=False)
class Equation:
    """An outcome and its regressors, by name, over all the rows of a panel.

    Attributes
    ----------
    effects
        "none", "entity", "period" or "both".
    instruments
        The instruments by name. Without `endogenous`, each has the name of its regressor.
    endogenous
        The regressors that all the instruments stand in for together.
    nuisance
        Columns that are only held constant, such as dummies. Redundant ones are left out.
    transform
        For generalised least squares: a linear map of the `(rows, columns)` that are fitted,
        which makes the errors independent.
    sources
        The `Source` of each regressor whose name the panel cannot look up.
    cells
        Codes that take the place of the periods in the effects, such as industries by year.
    categories
        The codes of further categories to hold constant. They act as dummies would, but are
        absorbed, so they may have thousands of levels. They cannot be combined with a transform.
    clusters
        The codes of groups, such as industries, whose errors may move together. A claim must then
        hold with errors clustered by each.
    products
        For each regressor that is a `centred_product`, its two factors by name. It is then guarded
        against the arithmetic of both.
    """

    outcome: str
    y: Array
    regressors: Mapping[str, Array]
    effects: Effects = "none"
    instruments: Mapping[str, Array] = attrs.Factory(dict)
    endogenous: Collection[str] = ()
    nuisance: Mapping[str, Array] = attrs.Factory(dict)
    transform: Callable[[Array], Array] | None = None
    sources: Mapping[str, Source] = attrs.Factory(dict)
    cells: Array | None = None
    categories: Mapping[str, Array] = attrs.Factory(dict)
    clusters: Mapping[str, Array] = attrs.Factory(dict)
    products: Mapping[str, Mapping[str, Array]] = attrs.Factory(dict)

    def factors(self, panel: Panel, rows: Array) -> list[Array]:
        """The codes in these rows of everything that is absorbed: effects, then categories."""
        found = []
        if self.effects in ("entity", "both"):
            found.append(panel.entity_codes)
        if self.effects in ("period", "both"):
            found.append(panel.period_codes if self.cells is None else self.cells)
        return [codes[rows] for codes in (*found, *self.categories.values())]

    @property
    def columns(self) -> Array:
        """The outcome, the regressors, the nuisance columns and the instruments, side by side."""
        parts = (self.regressors, self.nuisance, self.instruments)
        return np.array([self.y, *(column for part in parts for column in part.values())]).T

    @property
    def why_flat(self) -> str:
        """Why nothing may be left of a column under these effects, as the rest of a sentence."""
        if self.categories:
            effects = "" if self.effects == "none" else "the effects and "
            return f"varies only with {effects}{joined(self.categories)}, which absorb it"
        return _NO_VARIATION[self.effects]

    @property
    def complete(self) -> Array:
        """Which rows have every value."""
        return np.asarray(np.isfinite(self.columns).all(axis=1))


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Fit:
    """A fitted equation.

    Attributes
    ----------
    rows
        Which of the panel's rows it was fitted on.
    parameters
        The intercept, then the slopes of the regressors and of the nuisance columns. Under fixed
        effects the intercept is their mean. A column that was left out has a slope of 0.
    basis
        Orthonormal columns that span the design, the constant first. Errors are computed on these,
        so that they are accurate whatever the units. Under instrumental variables, they span the
        second stage.
    to_units
        The matrix that turns coefficients on the basis into parameters.
    residuals
        What the fit leaves unexplained, after the equation's transform if it has one.
    absorbed
        The number of fixed effects, the intercept included.
    tss
        The outcome's sum of squares once the fixed effects are taken out.
    omitted
        The columns that were left out, each with the columns that it is a combination of.
    levels
        The number of parameters that the equation's categories add to the fixed effects.
    """

    equation: Equation
    panel: Panel
    rows: Array
    parameters: Array
    basis: Array
    to_units: Array
    residuals: Array
    absorbed: int
    tss: float
    omitted: Mapping[str, tuple[str, ...]]
    levels: int = 0

    @property
    def n(self) -> int:
        """The number of rows."""
        return len(self.residuals)

    @property
    def size(self) -> int:
        """The number of parameters, effects included."""
        return self.absorbed + self.levels + int(self.basis.shape[1]) - 1

    @property
    def rss(self) -> float:
        """The residual sum of squares, held at rounding level so that its logarithm exists."""
        return max(float(self.residuals @ self.residuals), _EXACT**2 * self.tss)

    @property
    def exact(self) -> bool:
        """Whether the residuals are only rounding noise."""
        return self.rss <= _EXACT**2 * self.tss

    @property
    def identified(self) -> Array:
        """Which parameters keep their meaning although columns were left out."""
        mixed = {name for left, others in self.omitted.items() for name in (left, *others)}
        names = [*self.equation.regressors, *self.equation.nuisance]
        return np.array([True, *(name not in mixed for name in names)])

    @property
    def slopes(self) -> dict[str, Contrast]:
        """The intercept and each regressor's slope."""
        unit, names = np.eye(len(self.parameters)), ["intercept", *self.equation.regressors]
        return {name: (self.parameters[i], unit[i]) for i, name in enumerate(names)}

    @property
    def predicted(self) -> Array:
        """The intercept plus slopes times columns, in each fitted row, without the effects."""
        columns = [*self.equation.regressors.values(), *self.equation.nuisance.values()]
        total = np.full(self.n, self.parameters[0])
        for slope, column in zip(self.parameters[1:], columns, strict=True):
            total += slope * column[self.rows]
        return total

    @property
    def has_entity_effects(self) -> bool:
        """Whether each entity has a fixed effect."""
        return self.equation.effects in ("entity", "both")

    @functools.cached_property
    def alone(self) -> Array:
        """Which of the panel's rows have an entity effect to themselves, and so tell nothing."""
        sizes = np.bincount(self.panel.entity_codes, self.rows)[self.panel.entity_codes]
        return np.asarray(self.rows & (sizes == 1) & self.has_entity_effects)

    @property
    def one_series(self) -> bool:
        """Whether all the rows that inform the fit belong to one entity."""
        return bool(np.ptp(self.panel.entity_codes[self.rows & ~self.alone]) == 0)

    @property
    def holds_periods(self) -> bool:
        """Whether each period has a level of its own, by effects or by dummies."""
        if self.equation.effects in ("period", "both"):
            return True
        periods = self.panel.period_codes[self.rows]
        if any(is_nested(codes[self.rows], periods) for codes in self.equation.categories.values()):
            return True
        dummies = (column[self.rows] for column in self.equation.nuisance.values())
        own = {
            periods[d.argmax()] for d in dummies if (d == (periods == periods[d.argmax()])).all()
        }
        return len(own) >= len(np.unique(periods)) - 1

    @property
    def statistics(self) -> dict[str, float]:
        """The measures of fit. They count parameters as a regression on dummies would."""
        variance = self.rss / (self.n - self.size)
        deviance = self.n * (np.log(2 * np.pi * self.rss / self.n) + 1)
        # These criteria need a likelihood, which a transformed or a two-stage fit does not have.
        criteria = {"aic": deviance + 2 * self.size, "bic": deviance + np.log(self.n) * self.size}
        return {
            "n": self.n,
            "r_squared": 1 - self.rss / self.tss,
            "adjusted_r_squared": 1 - variance * (self.n - self.absorbed) / self.tss,
            "standard_error": np.sqrt(variance),
            "rss": self.rss,
            **({} if self.equation.transform or self.equation.endogenous else criteria),
        }


def solve(equation: Equation, panel: Panel, rows: Array, *, omit: bool = False) -> Fit:
    """Fit an equation by least squares, in two stages if it has instruments.

    Parameters
    ----------
    equation
        What to fit.
    panel
        The panel that gives each row's entity and period.
    rows
        A mask of the rows to use, which must have every value.
    omit
        Whether to leave out a regressor that adds nothing to the others, instead of refusing it.

    Raises
    ------
    CannotRunError
        If there are too few rows, or a column has no variation of its own.
    """
    names, n = [*equation.regressors, *equation.nuisance], int(rows.sum())
    required = 0 if omit else len(equation.regressors)
    _require_rows(n, required + 1)
    raw = equation.columns.T.compress(rows, axis=1).T
    cells = panel.period_codes if equation.cells is None else equation.cells
    # An R² counts what the categories explain, so the outcome is also needed with them left in.
    own = raw[:, :1] if equation.categories else raw
    found = absorb(own, panel.entity_codes[rows], cells[rows], equation.effects)
    within, count = found.within, found.count
    if equation.categories:
        within, count = absorb_factors(raw, equation.factors(panel, rows))
    _require_rows(n, required + count)
    lengths = _lengths(within)
    flat = lengths <= _CONSTANT * _lengths(raw)
    _require_variation(equation, flat, omit)
    lengths[flat] = np.inf
    unit = within / lengths

    table = np.array([np.full(n, n**-0.5), *unit.T[1 : len(names) + 1], within[:, 0]]).T
    # This has the same lengths and angles as the table's columns, in only a few rows.
    small = np.asarray(np.linalg.qr(table, mode="r"))
    kept, omitted = _independent(small[:, 1:-1], names, len(equation.regressors))
    _require_rows(n, len(kept) + count)
    if not omit:
        _require_independence(equation, omitted)
    # Position 0 holds the outcome among the columns, and the intercept among the parameters.
    at = kept + 1
    if omitted:
        table, small = table.T[[0, *at, -1]].T, small[:, [0, *at, -1]]
    if equation.transform is not None:
        table = small = equation.transform(table)
    x, y = table[:, :-1], table[:, -1]
    tss = float(y @ y - (x[:, 0] @ y) ** 2 / (x[:, 0] @ x[:, 0]))
    if equation.categories:
        tss = float(np.square(found.within).sum())
    if equation.instruments:
        stage = _first_stage(equation, x, [names[i] for i in kept], unit[:, len(names) + 1 :])
        table = small = np.column_stack([stage, y])
    triangle = np.asarray(np.linalg.qr(small, mode="r"))
    inverse, projected = np.linalg.inv(triangle[:-1, :-1]), triangle[:-1, -1]

    mean = raw.mean(axis=0)
    rescale = np.zeros((len(names) + 1, len(kept) + 1))
    rescale[0] = [n**-0.5, *-mean[at] / lengths[at]]
    rescale[at, np.arange(1, len(kept) + 1)] = 1 / lengths[at]
    parameters = rescale @ inverse @ projected
    parameters[0] += mean[0]
    return Fit(
        equation=equation,
        panel=panel,
        rows=rows,
        parameters=parameters,
        basis=np.matmul(table[:, :-1], inverse, order="F"),
        to_units=rescale @ inverse,
        residuals=y - x @ (inverse @ projected),
        absorbed=found.count,
        tss=tss,
        omitted=omitted,
        levels=count - found.count,
    )


def _lengths(columns: Array) -> Array:
    return np.asarray(np.sqrt(np.einsum("ij,ij->j", columns, columns)))


def _require_independence(equation: Equation, omitted: Mapping[str, tuple[str, ...]]) -> None:
    """Refuse a regressor that is a combination of other columns."""
    for name in equation.regressors:
        if omitted.get(name):
            others = ", ".join(f'"{other}"' for other in omitted[name])
            raise CannotRunError(
                f'"{name}" is perfectly collinear with {others}, so their effects cannot be told '
                "apart. Remove one of them."
            )


def _independent(
    small: Array, names: list[str], regressors: int
) -> tuple[Array, dict[str, tuple[str, ...]]]:
    """The positions of the columns that add something, and what each other one is made of.

    The nuisance columns are taken first, so that a regressor which repeats them is the one named.
    """
    span = np.empty((len(small), 0))
    kept: list[int] = []
    omitted = {}
    for at in [*range(regressors, len(names)), *range(regressors)]:
        rest = small[:, at]
        for _ in range(2):  # A second pass removes the rounding error of the first.
            rest = rest - span @ (span.T @ rest)
        if (length := np.linalg.norm(rest)) >= _DEPENDENT:
            span = np.column_stack([span, rest / length])
            kept.append(at)
        else:
            shares = np.abs(np.linalg.lstsq(small[:, kept], small[:, at])[0])
            parts = np.flatnonzero(shares > _DEPENDENT)
            omitted[names[at]] = tuple(names[kept[part]] for part in parts)
    return np.sort(np.array(kept, int)), omitted


def _first_stage(equation: Equation, x: Array, names: list[str], excluded: Array) -> Array:
    """The part of `x`, which holds the constant and the named columns, that instruments explain."""
    instrumented = equation.endogenous or equation.instruments
    exogenous = x[:, [True, *(name not in instrumented for name in names)]]
    instruments = np.column_stack([exogenous, excluded])
    predicted: Array = instruments @ np.linalg.lstsq(instruments, x, rcond=_DEPENDENT)[0]
    if np.linalg.matrix_rank(predicted, _DEPENDENT) == x.shape[1]:
        return predicted
    if equation.endogenous:
        terms = joined(f'"{name}"' for name in equation.endogenous)
        raise CannotRunError(
            f"the instruments do not identify {terms}, since they add too little to the effects "
            "and the other terms. Each endogenous predictor needs an instrument with variation of "
            "its own."
        )
    raise CannotRunError(
        "the instrument adds no information to the other regressors. "
        'Use estimator = "ols", or another shape.'
    )


def _require_rows(n: int, parameters: int) -> None:
    if n <= parameters:
        raise CannotRunError(
            f"too few rows: {parameters} parameters need at least {parameters + 1} rows with every "
            f"value, and the data has {n}. Add rows, or use fewer predictors, lags or effects."
        )


def _require_variation(equation: Equation, flat: Array, omit: bool) -> None:
    labels = [f'"{equation.outcome}"']
    labels += ["" if omit else f'"{name}"' for name in equation.regressors]
    labels += ["" for _ in equation.nuisance]
    if equation.endogenous:
        labels += ["" if omit else f'the instrument "{name}"' for name in equation.instruments]
    else:
        labels += [f'the instrument of "{name}"' for name in equation.instruments]
    for label, constant in zip(labels, flat, strict=True):
        if label and constant:
            cure = "" if equation.effects == "none" else ', or set effects = "none"'
            raise CannotRunError(f"{label} {equation.why_flat}. Replace or remove it{cure}.")

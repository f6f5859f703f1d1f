"""Linear GMM on stacked equations: the estimates, their covariance and the tests."""

import math

import attrs
import numpy as np

from icframe.interfaces import Array, CannotRunError, Panel
from icframe.plugins.analyses.gmm.equations import Equations, Sparse
from icframe.stats import chi2_p_value, normal_p_value

_SINGULAR = 1e-12
"""An eigenvalue of a matrix of cross-products counts as zero below this share of the largest."""

_EXACT = 1e-9


@attrs.frozen
class Statistic:
    """A test's result. A standard normal statistic has no degrees of freedom."""

    statistic: float
    df: float
    p_value: float


class Moments:
    """The moment conditions, in a basis in which the first step's weighting matrix is the identity.

    The basis drops instruments that repeat others, and makes every result independent of the units
    of the variables. Nothing here has a row and a column for each equation, so memory is linear.
    """

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        on_errors = equations.errors.T @ equations.z
        products = (on_errors.T @ on_errors).toarray()
        scale = np.sqrt(np.diag(products))
        scale[scale == 0] = 1
        values, vectors = np.linalg.eigh(products / np.outer(scale, scale))
        kept = values > _SINGULAR * values.max(initial=0)
        self.basis: Array = vectors[:, kept] / np.sqrt(values[kept]) / scale[:, None]

    def __len__(self) -> int:
        return int(self.basis.shape[1])

    def total(self, columns: Sparse | Array) -> Array:
        """Z′ times some columns."""
        products = self.equations.z.T @ columns
        dense = products if isinstance(products, np.ndarray) else products.toarray()
        return np.asarray(self.basis.T @ dense)

    def by_entity(self, residuals: Array) -> Array:
        """Z′ times the residuals, with a row for each entity."""
        return np.asarray(self.sums(self.equations.z, residuals) @ self.basis)

    def sums(self, columns: Sparse, weights: Array) -> Array:
        """Each entity's weighted sum of some columns."""
        from scipy import sparse

        summing = sparse.csr_array((weights, (self.equations.entities, np.arange(len(weights)))))
        return np.asarray((summing @ columns).toarray())

    def combined(self, weights: Array) -> Array:
        """Z times a weight for each moment."""
        return np.asarray(self.equations.z @ (self.basis @ weights))


@attrs.frozen(eq=False)
class Step:
    """One step's estimates. `influence` turns moments into estimates: (X′Z W Z′X)⁻¹ X′Z W."""

    parameters: Array
    residuals: Array
    bread: Array
    influence: Array


@attrs.frozen(kw_only=True, eq=False)
class Estimate:
    """An estimated model. `singular` says whether the moments' covariance could not be inverted."""

    moments: Moments
    first: Step
    step: Step
    covariance: Array
    hansen: Statistic | None
    singular: bool

    @property
    def equations(self) -> Equations:
        """The equations that were estimated."""
        return self.moments.equations

    @property
    def errors(self) -> Array:
        """The standard errors of the terms, and of the intercept if there is one."""
        return np.asarray(np.sqrt(np.diag(self.covariance)[: self.equations.reported]))

    def serial_correlation(self, panel: Panel, order: int) -> Statistic | None:
        """Arellano and Bond's test on the residuals in differences; None if it is undefined."""
        equations, count = self.equations, len(self.equations.differenced)
        # As in R's plm, the residuals in levels play no part, even in the variance.
        residuals = np.where(np.arange(len(equations.y)) < count, self.step.residuals, 0)
        on_rows, earlier = np.zeros(len(panel)), np.zeros(len(residuals))
        on_rows[equations.differenced] = residuals[:count]
        earlier[:count] = np.nan_to_num(panel.lag(on_rows, order)[equations.differenced])
        products = np.bincount(equations.entities, residuals * earlier)
        slope = equations.x.T @ earlier
        with_moments = self.moments.by_entity(residuals).T @ products
        variance = (
            products @ products
            - 2 * slope @ self.step.influence @ with_moments
            + slope @ self.covariance @ slope
        )
        if not variance > 0:
            return None
        z = products.sum() / math.sqrt(variance)
        return Statistic(z, math.nan, normal_p_value(z))

    def sargan(self) -> Statistic | None:
        """Sargan's test at the first step. It assumes independent errors of equal variance."""
        residuals = self.first.residuals[: len(self.equations.differenced)]
        rows = len(residuals) - len(self.first.parameters)
        if self.hansen is None or rows < 1:
            return None
        total = self.moments.total(self.first.residuals)
        statistic = float(total @ total / (residuals @ residuals / (2 * rows)))
        return Statistic(statistic, self.hansen.df, chi2_p_value(statistic, self.hansen.df))

    def difference_in_hansen(self) -> Statistic | None:
        """What the earlier differences, as instruments for the levels, add to Hansen's statistic.

        Both statistics take their weights from the same residuals, so the rise is never negative.
        """
        equations = self.equations
        if self.hansen is None or not equations.for_levels or self.singular:
            return None
        others = np.delete(np.arange(equations.z.shape[1]), equations.for_levels)
        fewer = Moments(attrs.evolve(equations, z=equations.z[:, others]))
        slopes, degrees = fewer.total(equations.x), len(self.moments) - len(fewer)
        if degrees < 1 or _first_dependent(slopes.T @ slopes) is not None:
            return None
        weights, _ = _weights(fewer.by_entity(self.first.residuals))
        rest = _hansen(fewer, _step(fewer, equations.y, equations.x, weights), weights)
        rise = max(self.hansen.statistic - rest.statistic, 0.0)
        return Statistic(rise, degrees, chi2_p_value(rise, degrees))

    def relevance(self, term: int) -> Statistic:
        """A test of whether the instruments explain a term, beyond what the other terms do.

        It is Hansen's test in the regression of that term on the others (Windmeijer 2021).
        """
        x = self.equations.x
        y, others = x[:, [term]].toarray().ravel(), x[:, np.arange(x.shape[1]) != term]
        first = _step(self.moments, y, others, np.eye(len(self.moments)))
        weights, _ = _weights(self.moments.by_entity(first.residuals))
        return _hansen(self.moments, _step(self.moments, y, others, weights), weights)

    def effective_entities(self, term: int) -> float:
        """How many equally informative entities would tell as much about a term.

        If each entity's share of the term's variance under independent errors is s, this is
        1 / Σ s². It is small when a few entities hold most of the term's variation.
        """
        on_errors = self.equations.errors.T @ self.moments.combined(self.step.influence[term])
        shares = np.bincount(self.equations.error_entities, on_errors**2)
        return float(1 / ((shares / shares.sum()) ** 2).sum())


def estimate(equations: Equations, steps: int) -> Estimate:
    """One-step GMM with errors clustered by entity, or two-step GMM with Windmeijer's errors."""
    moments, y, x = Moments(equations), equations.y, equations.x
    _require_identified(moments)
    first = _step(moments, y, x, np.eye(len(moments)))
    if not np.abs(first.residuals).max() > _EXACT * np.abs(y).max():
        raise CannotRunError(
            "the terms explain the outcome exactly, so there is no error to test. Remove the "
            "predictors from which the outcome is computed, or add entities."
        )
    by_entity = moments.by_entity(first.residuals)
    weights, singular = _weights(by_entity)
    second = _step(moments, y, x, weights)
    spread = by_entity @ first.influence.T
    covariance = spread.T @ spread
    if steps == 2:
        shift = _shift(moments, first, second, weights, by_entity)
        cross = shift @ second.bread
        covariance = second.bread + cross + cross.T + shift @ covariance @ shift.T
    if equations.entity_count < 2 or not (np.diag(covariance)[: equations.reported] > 0).all():
        raise CannotRunError(
            "there are too few entities to give every term a standard error. Add entities, or use "
            "fewer predictors and instruments."
        )
    return Estimate(
        moments=moments,
        first=first,
        step=second if steps == 2 else first,
        covariance=covariance,
        hansen=_hansen(moments, second, weights) if len(moments) > x.shape[1] else None,
        singular=singular,
    )


def _step(moments: Moments, y: Array, x: Sparse, weights: Array) -> Step:
    slopes = moments.total(x)
    scale = np.linalg.norm(slopes, axis=0)
    weighted = weights @ (slopes / scale)
    bread = np.linalg.inv((slopes / scale).T @ weighted) / np.outer(scale, scale)
    influence = bread @ (weighted * scale).T
    parameters = influence @ moments.total(y)
    return Step(parameters, y - x @ parameters, bread, influence)


def _weights(by_entity: Array) -> tuple[Array, bool]:
    """The second step's weighting matrix, and whether the moments' covariance was singular.

    A direction in which no entity's moments vary keeps its relative weight from the first step. A
    generalised inverse would give it none, and so lose the dummy of a period with one entity.
    """
    values, vectors = np.linalg.eigh(by_entity.T @ by_entity)
    flat = values <= _SINGULAR * values[-1]
    if flat.all():
        return np.eye(len(values)), True
    values[flat] = values.mean()
    return (vectors / values) @ vectors.T, bool(flat.any())


def _shift(moments: Moments, first: Step, second: Step, weights: Array, by_entity: Array) -> Array:
    """The derivative of the two-step estimates in the one-step ones, through the weights."""
    from scipy import sparse

    equations = moments.equations
    pull = weights @ moments.total(second.residuals)
    of_entity = (by_entity @ pull)[equations.entities]
    change = moments.total(sparse.diags(of_entity) @ equations.x)
    change = change + by_entity.T @ moments.sums(equations.x, moments.combined(pull))
    return np.asarray(second.influence @ change)


def _hansen(moments: Moments, second: Step, weights: Array) -> Statistic:
    degrees = len(moments) - len(second.parameters)
    total = moments.total(second.residuals)
    j = float(total @ weights @ total)
    return Statistic(j, degrees, chi2_p_value(j, degrees))


def _require_identified(moments: Moments) -> None:
    equations = moments.equations
    names = [term.name for term in equations.terms]
    # The dummies go first, so that the blame for a dependence falls on a term.
    order = np.roll(np.arange(equations.x.shape[1]), -len(names))
    x = equations.x[:, order]
    dummies = len(order) - len(names)
    position = _first_dependent((x.T @ x).toarray())
    if position is not None:
        raise CannotRunError(
            f"{names[max(position - dummies, 0)]} cannot be told apart from the entity effects, "
            "the period effects and the terms before it. Remove it. A variable that is fixed "
            "for each entity, or that changes alike for all of them as age does, is absorbed."
        )
    slopes = moments.total(x)
    if _first_dependent(slopes.T @ slopes) is not None:
        raise CannotRunError(
            f"the {len(moments)} instruments cannot identify all {len(order)} coefficients, "
            "counting the period effects. Widen instrument_lags, use fewer lags, or add periods."
        )


def _first_dependent(products: Array) -> int | None:
    """The first column that the earlier columns explain, given their cross-products."""
    left, sizes = products.copy(), np.diag(products)
    for position, size in enumerate(sizes):
        if not left[position, position] > _SINGULAR * size:
            return position
        left -= np.outer(left[position] / left[position, position], left[position])
    return None

"""Covariance estimators, and the tables that report a fit on them."""

from collections.abc import Mapping

import attrs
import numpy as np
import pandas as pd

from icframe.formatting import joined
from icframe.interfaces import Array, CannotRunError
from icframe.stats.distributions import f_p_value, t_critical, t_p_value
from icframe.stats.effects import absorb_factors, group_sums, is_nested, renumber
from icframe.stats.least_squares import Contrast, Fit

_SINGULAR = 1e-10
_MOST_PAIRED = 5000


@attrs.frozen(eq=False)
class Inference:
    """A fit with the covariance of the coefficients on its basis, and its degrees of freedom.

    `about` holds the number of clusters, or the periods and bandwidth, that the covariance rests
    on. It is empty for errors that take an entity's periods as independent. `name` is what a paper
    calls the errors, if `about` does not tell.
    """

    fit: Fit
    covariance: Array
    degrees: int
    about: Mapping[str, float] = attrs.Factory(dict)
    name: str = ""

    @property
    def units(self) -> str:
        """The word for its clusters."""
        return "clusters" if self.name else "entities"

    def table(self, terms: Mapping[str, Contrast], confidence: float = 0.95) -> pd.DataFrame:
        """Test each term, given as its estimate and its gradient in the parameters."""
        estimate = np.array([value for value, _ in terms.values()])
        gradient = np.array([slope for _, slope in terms.values()]) @ self.fit.to_units
        variance = ((gradient @ self.covariance) * gradient).sum(axis=1)
        if not (variance > 0).all():
            raise _no_spread()
        return estimates_table(list(terms), estimate, np.sqrt(variance), self.degrees, confidence)

    def f_test(self, positions: Array | None = None) -> dict[str, float]:
        """Wald's test that some parameters are all 0; by default, the regressors' slopes.

        The result is empty if there are too few clusters or periods for the test.
        """
        if positions is None:
            positions = np.arange(len(self.fit.equation.regressors)) + 1
        # Orthonormal restrictions state the same hypothesis, and keep the covariance well scaled.
        axes, triangle = np.linalg.qr(self.fit.to_units[positions].T)
        slopes = np.linalg.solve(triangle.T, self.fit.parameters[positions])
        covariance = axes.T @ self.covariance @ axes
        spread = np.linalg.eigvalsh(covariance)
        grouped = "clusters" in self.about or "periods" in self.about
        if grouped and (len(spread) > self.degrees or spread[0] <= 0):
            return {}
        f = float(slopes @ np.linalg.solve(covariance, slopes)) / len(slopes)
        return {"f": f, "p_value": f_p_value(f, len(slopes), self.degrees)}

    def summary(self, **more: float) -> pd.DataFrame:
        """The `fit` table. Leaves notes on whatever weakens the tests."""
        test, panel = self.f_test(), self.fit.panel
        message = (
            "An entity with only one usable row is fitted exactly by its fixed effect, so that row "
            "does not affect the slopes. It counts as an observation, but not as a cluster."
        )
        panel.note("singleton", message, rows=self.fit.alone)
        if not test:
            units = "periods" if "periods" in self.about else self.units
            message = f"There are too few {units} to test all slopes together, so F is left out."
            panel.note("no-f-test", message)
        if self.fit.exact:
            panel.note(
                "exact-fit",
                "The model fits the outcome exactly, so standard errors and p-values reflect only "
                "rounding. Check whether the outcome is computed from the predictors.",
            )
        measures = list(self.fit.statistics.items())
        tests = {**test, "degrees_of_freedom": self.degrees, **self.about}
        return statistics_table({**dict(measures[:3]), **tests, **dict(measures[3:]), **more})


def estimates_table(
    names: list[str], estimate: Array, error: Array, degrees: float, confidence: float
) -> pd.DataFrame:
    """term, estimate, std_error, p_value, low, high, t. Infinite `degrees` give a z test."""
    t, margin = estimate / error, t_critical(confidence, degrees) * error
    figures = {"estimate": estimate, "std_error": error, "p_value": t_p_value(t, degrees)}
    ends = {"low": estimate - margin, "high": estimate + margin}
    return pd.DataFrame({"term": names, **figures, **ends, "t": t})


def statistics_table(values: Mapping[str, float]) -> pd.DataFrame:
    """Named figures as statistic, value."""
    return pd.DataFrame({"statistic": list(values), "value": np.array([*values.values()], float)})


def classical(fit: Fit) -> Inference:
    """Standard errors that assume independent rows of equal variance."""
    degrees = fit.n - fit.size
    return Inference(fit, np.eye(fit.basis.shape[1]) * fit.rss / degrees, degrees)


def heteroskedastic(fit: Fit) -> Inference:
    """HC1 errors, which assume independent rows but allow them unequal variances."""
    if fit.exact:
        return classical(fit)
    influence, degrees = fit.basis * fit.residuals[:, None], fit.n - fit.size
    covariance = influence.T @ influence * fit.n / degrees
    name = "Robust to heteroskedasticity (HC1)"
    return _with_spread(Inference(fit, covariance, degrees, name=name))


def robust(fit: Fit, bandwidth: int | None = None) -> Inference:
    """Standard errors clustered by entity, or Newey–West errors if there is one series."""
    if fit.exact:
        return classical(fit)
    if not fit.one_series:
        return attrs.evolve(clustered(fit, {"entity": fit.panel.entity_codes}), name="")
    informative, degrees = ~fit.alone[fit.rows], fit.n - fit.size
    influence = (fit.basis * fit.residuals[:, None])[informative]
    times = fit.panel.times[fit.rows][informative]
    bandwidth = _bandwidth(len(times), bandwidth)
    covariance = _newey_west(influence, times, bandwidth) * len(times) / degrees
    return _with_spread(Inference(fit, covariance, degrees, {"bandwidth": bandwidth}))


def clustered(fit: Fit, clusters: Mapping[str, Array]) -> Inference:
    """Errors clustered by one or two named columns, each with a code for every row of the panel."""
    if fit.exact:
        return classical(fit)
    informative = ~fit.alone[fit.rows]
    influence = (fit.basis * fit.residuals[:, None])[informative]
    whole = [codes[fit.rows] for codes in clusters.values()]
    own = [renumber(codes[informative]) for codes in whole]
    count, name = min((int(c.max()) + 1, name) for c, name in zip(own, clusters, strict=True))
    if count < 2:
        raise CannotRunError(
            f'clustered errors need several clusters, and "{name}" has one value in the rows used. '
            "Cluster by another column."
        )

    def spread(codes: Array) -> Array:
        sums = group_sums(influence, codes)
        return np.asarray(sums.T @ sums)

    covariance = spread(own[0])
    if len(own) == 2:
        pairs = np.unique(own[0] * (own[1].max() + 1) + own[1], return_inverse=True)[1]
        covariance = _positive(fit, covariance + spread(own[1]) - spread(pairs))
    # Effects nested in the clusters cost no degrees of freedom (Cameron and Miller, 2015).
    factors = fit.equation.factors(fit.panel, fit.rows)
    nested = [factor for factor in factors if any(is_nested(factor, codes) for codes in whole)]
    free, n = absorb_factors(np.zeros((fit.n, 1)), nested)[1] - 1, len(influence)
    covariance *= count / (count - 1) * (n - 1) / (n - fit.size + free)
    name = f"Clustered by {joined(clusters)}"
    return _with_spread(Inference(fit, covariance, count - 1, {"clusters": count}, name))


def _positive(fit: Fit, covariance: Array) -> Array:
    """Set a two-way covariance's negative eigenvalues to 0, if they reach the printed terms."""
    axes = np.linalg.qr(fit.to_units[1 : len(fit.equation.regressors) + 1].T)[0]
    intercept = fit.to_units[0] @ covariance @ fit.to_units[0]
    values, vectors = np.linalg.eigh(covariance)
    if np.linalg.eigvalsh(axes.T @ covariance @ axes)[0] <= 0:
        fit.panel.note(
            "negative-variance",
            "Two-way clustering gave some combination of the slopes a negative variance, so the "
            "negative part was removed. Other programs may give other errors. This happens when "
            "a column has few clusters, so consider clustering only by the other.",
        )
        return np.asarray(vectors * values.clip(min=0) @ vectors.T)
    if min(intercept, covariance[0, 0]) <= 0:
        # The mean of fixed effects has almost no variance of its own. The constant is the first
        # column of the basis, and no slope depends on it.
        covariance[0, 1:] = covariance[1:, 0] = 0
        covariance[0, 0] = max(covariance[0, 0], 0)
        if fit.to_units[0] @ covariance @ fit.to_units[0] <= 0:
            raise _no_spread()
    return covariance


def driscoll_kraay(fit: Fit, bandwidth: int | None = None) -> Inference:
    """Newey–West errors on each period's sum over entities, with t on periods − 1."""
    times, periods = _periods(fit, "Driscoll–Kraay")
    if fit.exact:
        return classical(fit)
    sums = group_sums(fit.basis * fit.residuals[:, None], periods)
    bandwidth = _bandwidth(len(times), bandwidth)
    covariance = _newey_west(sums, times, bandwidth) * fit.n / (fit.n - fit.size)
    about = {"periods": len(times), "bandwidth": bandwidth}
    degrees = min(len(times) - 1, fit.n - fit.size)
    return _with_spread(Inference(fit, covariance, degrees, about))


def panel_corrected(fit: Fit) -> Inference:
    """Beck and Katz's errors. Each pair of entities has a covariance, from its common periods."""
    times, periods = _periods(fit, "panel-corrected")
    entities = renumber(fit.panel.entity_codes[fit.rows])
    count, width = int(entities.max()) + 1, fit.basis.shape[1]
    if count > _MOST_PAIRED:
        raise CannotRunError(
            f"panel-corrected errors are meant for few entities and allow {_MOST_PAIRED:,}, and "
            f'the rows used have {count:,}. Set errors = "clustered" or "driscoll-kraay".'
        )
    if fit.exact:
        return classical(fit)
    residuals, seen = np.zeros((2, count, len(times)))
    x = np.zeros((count, len(times), width))
    residuals[entities, periods], seen[entities, periods] = fit.residuals, 1
    x[entities, periods] = fit.basis
    pairs = residuals @ residuals.T / (seen @ seen.T).clip(min=1)
    covariance = x.reshape(-1, width).T @ (pairs @ x.reshape(count, -1)).reshape(-1, width)
    return _with_spread(Inference(fit, covariance, fit.n - fit.size, name="Panel-corrected"))


def _periods(fit: Fit, errors: str) -> tuple[Array, Array]:
    """The times that a fit has, and each row's position among them."""
    times, periods = np.unique(fit.panel.times[fit.rows], return_inverse=True)
    if len(times) < 3:
        raise CannotRunError(
            f"{errors} errors need many periods, and the rows used have {len(times)}. "
            'Set errors = "clustered".'
        )
    return times, periods


def _bandwidth(periods: int, given: int | None) -> int:
    if given is not None and given >= periods:
        raise CannotRunError(
            f"bandwidth is {given}, and the rows used have only {periods} periods. Give a number "
            "well below that, or remove bandwidth."
        )
    return int(4 * (periods / 100) ** (2 / 9)) if given is None else given


def _with_spread(inference: Inference) -> Inference:
    """Refuse a covariance in which a slope's variance has cancelled out to rounding noise."""
    fit = inference.fit
    slopes = fit.to_units[1 : len(fit.equation.regressors) + 1]
    ours, usual = (
        ((slopes @ i.covariance) * slopes).sum(axis=1) for i in (inference, classical(fit))
    )
    if (ours < _SINGULAR * usual).any():
        raise _no_spread()
    return inference


def _newey_west(influence: Array, times: Array, bandwidth: int) -> Array:
    """Bartlett weights by distance in time. statsmodels goes by position, and so jumps gaps."""
    total: Array = influence.T @ influence
    for apart in range(1, len(times)):
        weights = (1 - (times[apart:] - times[:-apart]) / (bandwidth + 1)).clip(min=0)
        if not weights.any():
            break
        cross = (influence[apart:] * weights[:, None]).T @ influence[:-apart]
        total += cross + cross.T
    return total


def _no_spread() -> CannotRunError:
    return CannotRunError(
        "too few entities bear on a coefficient to give it a robust standard error. "
        "Add entities, or use fewer effects or controls."
    )

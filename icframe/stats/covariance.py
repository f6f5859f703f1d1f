"""Covariance estimators, and the tables that report a fit on them."""

from collections.abc import Mapping

import attrs
import numpy as np
import pandas as pd

from icframe.interfaces import Array, CannotRunError
from icframe.stats.distributions import f_p_value, t_critical, t_p_value
from icframe.stats.effects import group_sums
from icframe.stats.least_squares import Contrast, Fit

_SINGULAR = 1e-10


@attrs.frozen(eq=False)
class Inference:
    """A fit with the covariance of the coefficients on its basis, and its degrees of freedom.

    `about` holds the number of clusters, or the periods and bandwidth, that the covariance rests
    on. It is empty for classical errors.
    """

    fit: Fit
    covariance: Array
    degrees: int
    about: Mapping[str, float] = attrs.Factory(dict)

    def table(self, terms: Mapping[str, Contrast], confidence: float = 0.95) -> pd.DataFrame:
        """Test each term, given as its estimate and its gradient in the parameters."""
        estimate = np.array([value for value, _ in terms.values()])
        gradient = np.array([slope for _, slope in terms.values()]) @ self.fit.to_units
        error = np.sqrt(((gradient @ self.covariance) * gradient).sum(axis=1))
        if not (error > 0).all():
            raise _no_spread()
        return estimates_table(list(terms), estimate, error, self.degrees, confidence)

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
            units = "periods" if "periods" in self.about else "entities"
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


def robust(fit: Fit) -> Inference:
    """Standard errors clustered by entity, or Newey–West errors if there is one series."""
    if fit.exact:
        return classical(fit)
    entities, informative = fit.panel.entity_codes[fit.rows], ~fit.alone[fit.rows]
    influence = (fit.basis * fit.residuals[:, None])[informative]
    clusters, n = int(np.count_nonzero(np.bincount(entities[informative]))), len(influence)
    if clusters == 1:
        bandwidth = _bandwidth(n)
        degrees, about = fit.n - fit.size, {"bandwidth": bandwidth}
        times = fit.panel.times[fit.rows][informative]
        covariance = _newey_west(influence, times, bandwidth) * n / degrees
    else:
        # Effects nested in the clusters cost no degrees of freedom (Cameron and Miller, 2015).
        nested = int(np.count_nonzero(np.bincount(entities))) - 1 if fit.has_entity_effects else 0
        sums = group_sums(influence, entities[informative])
        degrees, about = clusters - 1, {"clusters": clusters}
        covariance = sums.T @ sums * clusters / degrees * (n - 1) / (n - fit.size + nested)
    return _with_spread(Inference(fit, covariance, degrees, about))


def driscoll_kraay(fit: Fit) -> Inference:
    """Newey–West errors on each period's sum over entities, with t on periods − 1."""
    times, periods = np.unique(fit.panel.times[fit.rows], return_inverse=True)
    if len(times) < 3:
        raise CannotRunError(
            f"Driscoll–Kraay errors need many periods, and the rows used have {len(times)}. "
            'Set errors = "clustered".'
        )
    if fit.exact:
        return classical(fit)
    sums, bandwidth = (
        group_sums(fit.basis * fit.residuals[:, None], periods),
        _bandwidth(len(times)),
    )
    covariance = _newey_west(sums, times, bandwidth) * fit.n / (fit.n - fit.size)
    about = {"periods": len(times), "bandwidth": bandwidth}
    degrees = min(len(times) - 1, fit.n - fit.size)
    return _with_spread(Inference(fit, covariance, degrees, about))


def _bandwidth(periods: int) -> int:
    return int(4 * (periods / 100) ** (2 / 9))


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

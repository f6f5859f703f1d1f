"""Out-of-sample errors of a linear forecast, and tests on them with one observation an entity."""

import functools

import attrs
import numpy as np

from icframe.core.compute.ranking import rank_within
from icframe.core.types import Array

FEWEST_TESTED = 10
"""With fewer entities in the test periods than this, a gain in accuracy is not tested."""

_NOISE = 1e-9


def net_of(values: Array, groups: Array) -> Array:
    """Each value less the mean of its group."""
    return np.asarray(values - (np.bincount(groups, values)[groups] / np.bincount(groups)[groups]))


def percentiles(values: Array, periods: Array) -> Array:
    """The share of its period that each value beats, with ties counting half."""
    counts = np.bincount(periods, ~np.isnan(values))[periods]
    return np.asarray(
        1 - (rank_within(values, periods, average=True) - 0.5) / np.maximum(counts, 1)
    )


@attrs.frozen(eq=False)
class Gain:
    """How much a score adds to a baseline.

    Attributes
    ----------
    by_entity
        Each tested entity's fall in squared error, as a share of the baseline's total; NaN for
        an entity that has no test row. The shares add up to the skill.
    adjusted
        The same with Clark and West's (2007) adjustment, which adds back the squared difference
        between the two forecasts. That much is lost just by having to estimate one more slope.
    error
        The standard error that the test rows alone would give the slope.
    """

    by_entity: Array
    adjusted: Array
    rmse: float
    baseline_rmse: float
    slope: float
    error: float

    @property
    def skill(self) -> float:
        """The share of the baseline's squared error that the score removes."""
        return float(np.nansum(self.by_entity)) if self.baseline_rmse else np.nan

    @property
    def p_value(self) -> float:
        """The p-value of the gain.

        It is doubled, because a lasting chance relation of either sign shows as a gain.
        """
        return float(np.minimum(2 * above_zero(self.adjusted), 1)) if self.baseline_rmse else np.nan


def above_zero(by_entity: Array) -> float:
    """The p-value of a one-sided t test that the mean over entities is positive."""
    from scipy.special import stdtr

    values = by_entity[~np.isnan(by_entity)]
    if len(values) < FEWEST_TESTED:
        return np.nan
    if np.abs(values).sum() < _NOISE or not values.std() > 0:
        return 1.0
    return float(stdtr(len(values) - 1, -values.mean() / values.std(ddof=1) * len(values) ** 0.5))


@attrs.frozen(eq=False, slots=False)
class Forecast:
    """An outcome and its baseline predictors on complete rows, net of the means of `groups`."""

    y: Array
    baseline: list[Array]
    groups: Array
    entity: Array
    train: Array
    entities: int

    def gain(self, score: Array) -> Gain:
        """What a score adds to the baseline in the rows that are not for training."""
        plain, tested = self._plain, self.entity[~self.train]
        errors, slopes = self._errors([*self.baseline, score])
        total, absent = (plain @ plain) or 1, np.bincount(tested, minlength=self.entities) == 0
        falls, adjusted = (
            np.where(absent, np.nan, np.bincount(tested, fall, self.entities) / total)
            for fall in (plain**2 - errors**2, 2 * plain * (plain - errors))
        )
        sizes = (float(np.mean(e**2) ** 0.5) for e in (errors, plain))
        # The two forecasts differ by the slope times what the baseline leaves of the score.
        own = (plain - errors) / (slopes[-1] or np.nan)
        error = np.linalg.norm(np.bincount(tested, own * errors)) / ((own @ own) or np.nan)
        return Gain(falls, adjusted, next(sizes), next(sizes), float(slopes[-1]), float(error))

    @functools.cached_property
    def _plain(self) -> Array:
        errors = self._errors(self.baseline)[0]
        exact = errors @ errors <= _NOISE**2 * (self.y @ self.y)
        return np.zeros_like(errors) if exact else errors

    def _errors(self, predictors: list[Array]) -> tuple[Array, Array]:
        """The test rows' errors, and the slopes over all training rows.

        An entity is forecast from slopes fitted on the other entities. Otherwise a chance match
        between lasting differences in score and in outcome would pass for prediction.
        """
        y, train = net_of(self.y, self.groups), self.train
        if not predictors:
            return y[~train], np.empty(0)
        x = np.column_stack([net_of(column, self.groups) for column in predictors])
        scale = np.linalg.norm(x[train], axis=0)
        # What is left of a column that the groups explain fully is rounding noise.
        scale[scale <= _NOISE * np.linalg.norm(predictors, axis=1)] = np.inf
        x, width = x / scale, x.shape[1]
        both, owner = np.column_stack([x, y])[train], self.entity[train]
        own = np.empty((self.entities, width, width + 1))
        for i, j in np.ndindex(width, width + 1):
            own[:, i, j] = np.bincount(owner, both[:, i] * both[:, j], self.entities)
        whole = own.sum(axis=0, keepdims=True)
        sums = np.concatenate([whole, whole - own * (len(np.unique(owner)) > 2)])
        # The tiny ridge shares a slope between duplicate columns and leaves the forecast as it is.
        ridge = 1e-11 * np.eye(width)
        slopes = np.linalg.solve(sums[..., :width] + ridge, sums[..., width:])[..., 0]
        forecast = (x[~train] * slopes[1:][self.entity[~train]]).sum(axis=1)
        return y[~train] - forecast, slopes[0] / scale

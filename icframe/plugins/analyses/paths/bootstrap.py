"""The bootstrap, in batches of bounded size that each have their own random stream."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from icframe import stats
from icframe.interfaces import Array, Panel
from icframe.plugins.analyses.paths.answers import Answers
from icframe.plugins.analyses.paths.equations import Solution, solve_all
from icframe.plugins.analyses.paths.measurement import consistent, htmt
from icframe.plugins.analyses.paths.structure import Structure

_CELLS = 400_000
_Z = 1.959964

Figures = dict[str, Array]


class Drawn(NamedTuple):
    """Some figures of the sample, and the same in each draw. A draw with no solution has NaN."""

    estimate: Array
    draws: Array

    @property
    def lost(self) -> Array:
        """The share of the draws that have no solution."""
        return np.asarray(np.isnan(self.draws).mean(axis=0))

    def _each(self, summary: Callable[[Array], float]) -> Array:
        kept = (column[~np.isnan(column)] for column in self.draws.T)
        found = np.array([summary(column) if len(column) > 1 else np.nan for column in kept])
        return np.where(np.isnan(self.estimate), np.nan, found)

    @property
    def std_error(self) -> Array:
        """The standard deviation over the draws."""
        return self._each(lambda column: float(column.std(ddof=1)))

    def quantile(self, share: float) -> Array:
        """One of the draws' own values, so that it may be infinite."""
        return self._each(lambda column: float(np.quantile(column, share, method="nearest")))

    def columns(self, confidence: float) -> dict[str, Array]:
        """The columns estimate, std_error, low, high and p_value of a table."""
        error = self.std_error
        return {
            "estimate": self.estimate,
            "std_error": error,
            "low": self.quantile((1 - confidence) / 2),
            "high": self.quantile((1 + confidence) / 2),
            "p_value": stats.normal_p_value(self.estimate / np.where(error > 1e-9, error, np.nan)),
        }

    @property
    def interval_p_value(self) -> Array:
        """A p-value that is under 0.05 just when the 95% percentile interval excludes 0.

        Its error is taken from the interval's end that is nearer to 0. A few wild draws, which
        consistent PLS often has, would swamp the standard deviation.
        """
        end = np.where(self.estimate > 0, self.quantile(0.025), self.quantile(0.975))
        room = np.maximum((self.estimate - end) * np.sign(self.estimate), 1e-12)
        return np.asarray(stats.normal_p_value(_Z * self.estimate / room))


def batches(structure: Structure, answers: Answers, draws: int) -> Iterator[tuple[int, int]]:
    """The number and the size of each batch."""
    rows, width = answers.values.shape
    scores = (len(structure.constructs) if structure.products else 1) * rows
    step = max(_CELLS // max(width**2, scores // 4), 1)
    return enumerate(min(step, draws - start) for start in range(0, draws, step))


def bootstrap(
    panel: Panel,
    structure: Structure,
    answers: Answers,
    solutions: Mapping[str, Solution],
    scoring: str,
    draws: int,
    seed: Sequence[int],
) -> dict[str, Drawn]:
    """The figures that have intervals, from the sample's `solutions` and from each draw.

    The figures are each scoring's paths under its name and their "shares" beside it, and then the
    "weights", "loadings" and "htmt" of the chosen scoring.
    """
    whole = _figures(structure, answers.whole().correlations, solutions, scoring)
    kept = {name: np.empty((draws, values.shape[1])) for name, values in whole.items()}
    work = functools.partial(_batch, structure, answers, scoring, seed)
    start = 0
    for found in panel.spread(work, list(batches(structure, answers, draws)), "Bootstrap"):
        for name, values in found.items():
            kept[name][start : start + len(values)] = values
        start += len(values)
    return {name: Drawn(whole[name][0], values) for name, values in kept.items()}


def _batch(
    structure: Structure, answers: Answers, scoring: str, seed: Sequence[int], task: tuple[int, int]
) -> Figures:
    (number, size), units = task, answers.size
    drawn = np.random.default_rng([*seed, number]).integers(units, size=(size, units))
    cells = (drawn + units * np.arange(size)[:, None]).ravel()
    counts = np.bincount(cells, minlength=size * units).reshape(size, units)
    moments = answers.moments(counts.astype(float))
    solutions = solve_all(structure, answers, moments)
    return _figures(structure, moments.correlations, solutions, scoring)


def _figures(
    structure: Structure, correlations: Array, solutions: Mapping[str, Solution], scoring: str
) -> Figures:
    scores = solutions[scoring].scores
    loadings = [
        consistent(scores, at).loadings
        if scoring == "plsc" and not construct.formative
        else scores.loadings(at)
        for at, construct in enumerate(structure.constructs)
    ]
    return {
        **{name: solution.estimates for name, solution in solutions.items()},
        **{f"{name} shares": solution.shares for name, solution in solutions.items()},
        "weights": np.hstack([scores.weights[at] for at in range(len(structure.constructs))]),
        "loadings": np.hstack(loadings),
        "htmt": htmt(structure, correlations, scores),
    }

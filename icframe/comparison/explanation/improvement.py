"""The smallest improvement in the indicators that reaches a target."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from icframe import arrays
from icframe.comparison.explanation.whatif import WhatIf
from icframe.core.compute.result import workings
from icframe.core.compute.tree import ROOT
from icframe.core.errors import CannotRunError, StudyError
from icframe.core.names import match, unknown
from icframe.core.types import Array

_STEPS = np.array([1 / 64, 1 / 16, 1 / 4, 1])
_HALVINGS = 40


def improvement_table(whatif: WhatIf, target: float | str) -> pd.DataFrame:
    """node, raw, alone, together, effort.

    An indicator may move as far as the best value in the data, or its goalpost. Effort is the
    move as a share of the indicator's range. `alone` is the value that would do by itself;
    `together` is the mix of least total effort that a greedy search finds, which is the true
    least for weighted means of linear scales.

    The search holds the scales and weights still, which is quick. New values can move those, so
    each answer is then checked, and extended if need be, by running the method again on it.
    """
    tree, raw = whatif.tree_scores.plan.tree, np.asarray(workings(whatif.result).raw)
    leaves = [tree.indicators[name] for name in tree.leaves]
    posts = np.array([leaf.goalposts or (np.nan, np.nan) for leaf in leaves])
    low = np.fmin(arrays.minimum(raw)[0], posts[:, 0])
    high = np.fmax(arrays.maximum(raw)[0], posts[:, 1])
    now, span = raw[whatif.row], np.where(high > low, high - low, np.nan)
    best = _best(whatif, now, np.vstack([low, high, raw]))
    room, cost = np.nan_to_num(best - now), np.nan_to_num(np.abs(best - now) / span)
    passes = _goal(whatif, target)

    def trial(shares: Array) -> tuple[Array, Array]:
        scores, levels = whatif.from_raw(now + shares * room)
        return scores, passes(scores, levels)

    def rerun(shares: Array) -> tuple[Array, Array]:
        scores, levels = whatif.rerun(now + shares * room)
        return scores, passes(scores, levels)

    count = len(leaves)
    ends = np.vstack([np.eye(count), np.ones(count)])
    plans = np.vstack([_shortest(trial, np.zeros_like(ends), ends), _greedy(trial, cost)])
    ends = np.vstack([ends, np.nan_to_num(plans[-1]) > 0])
    plans = np.array([_confirmed(rerun, *pair) for pair in zip(plans, ends, strict=True)])
    if np.isnan(plans).all():
        raise CannotRunError(
            "the target is out of reach: with every indicator at the best value in the data, the "
            f"score is {rerun(np.ones((1, count)))[0][0]:.4g}. Choose a lower target."
        )
    values = np.array([_typeable(whatif, passes, now + plan * room, now, span) for plan in plans])
    effort = np.where(np.isnan(plans), np.nan, np.nan_to_num(np.abs(values - now) / span))
    cheapest = np.nanargmin(effort.sum(axis=1))
    return pd.DataFrame(
        {
            "node": tree.leaves,
            "raw": now,
            "alone": np.diag(values[:count]),
            "together": values[cheapest],
            "effort": effort[cheapest],
        }
    )


def _confirmed(rerun: Callable[[Array], tuple[Array, Array]], plan: Array, end: Array) -> Array:
    """The plan if it passes when the method is run again, else the first point beyond that does."""
    start = np.nan_to_num(plan)
    if rerun(start[None])[1][0]:
        return start
    if not rerun(end[None])[1][0]:
        return plan * np.nan
    return np.asarray(_shortest(rerun, start[None], end[None])[0])


def _typeable(
    whatif: WhatIf, passes: Callable[[Array, Array], Array], values: Array, now: Array, span: Array
) -> Array:
    """The values rounded so that they still pass, away from where they are now.

    On a scale of ranks, 30.000000001 beats a rival's 30 and 30.0 does not. Such a value is moved on
    to the fourth digit of the indicator's range, where a reader can see it.
    """
    moved = np.abs(values - now) > 0
    if not moved.any():
        return values
    sign = np.sign(values - now)
    fine, coarse = (10 ** (np.floor(np.log10(span)) - digits) for digits in (8, 3))
    nearest, next_up = np.round(values / fine) * fine, np.ceil(sign * values / fine) * fine * sign
    beyond = (np.floor(sign * nearest / coarse + 1e-6) + 1) * coarse * sign
    options = np.where(moved, [nearest - sign * 10 * fine, nearest, next_up, beyond], values)
    options = np.array([[float(f"{value:.12g}") for value in row] for row in options])
    scores, levels = whatif.rerun(np.vstack([np.where(moved, options, values), values]))
    jumps = not abs(scores[-1] - scores[0]) < 1e-5 * max(abs(scores[-1]), 1e-300)
    order = (1, 3) if jumps else (1, 2, 3)
    return next(
        (np.where(moved, options[n], values) for n in order if passes(scores, levels)[n]), values
    )


def _best(whatif: WhatIf, now: Array, seen: Array) -> Array:
    """The nearest raw value at which each indicator scores highest, which may be inside a range."""
    shares = np.linspace(0, 1, 129)
    even = seen[0] + shares[:, None] * (seen[1] - seen[0])
    options = np.vstack([now, seen[:2], even, *(arrays.quantile(seen, share) for share in shares)])
    scaled = whatif.normalised(options)
    highest = scaled >= arrays.maximum(scaled) - 1e-12
    nearest = np.where(highest & ~np.isnan(options - now), np.abs(options - now), np.inf).argmin(
        axis=0
    )
    return np.asarray(options[nearest, np.arange(len(now))])


def _goal(whatif: WhatIf, target: float | str) -> Callable[[Array, Array], Array]:
    if not isinstance(target, str):
        return lambda scores, levels: np.asarray(scores >= target)
    known = workings(whatif.result).levels.get(ROOT)
    if known is None:
        raise StudyError("the method has no levels. Give a score as the target.")
    name = match(target, known.names)
    if name is None:
        raise StudyError(unknown("level", target, known.names))
    code = known.names.index(name)
    return lambda scores, levels: np.asarray(levels >= code)


def _shortest(trial: Callable[[Array], tuple[Array, Array]], starts: Array, ends: Array) -> Array:
    """The first passing point on each line from a start to an end; NaN if the end fails."""
    low, high = np.zeros((len(ends), 1)), np.ones((len(ends), 1))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        passed = trial(starts + middle * (ends - starts))[1][:, None]
        low, high = np.where(passed, low, middle), np.where(passed, middle, high)
    found = np.where(trial(ends)[1][:, None], starts + high * (ends - starts), np.nan)
    return np.where(trial(starts)[1][:, None], starts, found)


def _greedy(trial: Callable[[Array], tuple[Array, Array]], cost: Array) -> Array:
    """Take the move with the most score for its effort, again and again."""
    count = len(cost)
    moves = (np.vstack([np.eye(count), np.ones(count)])[None] * _STEPS[:, None, None]).reshape(
        -1, count
    )
    here = np.zeros(count)
    for _ in range(64 * count + 1):
        options = np.vstack([here, np.minimum(here + moves, 1)])
        scores, passed = trial(options)
        if passed[0]:
            break
        effort = (options - here) @ cost
        rate = np.nan_to_num(
            (scores - scores[0]) / np.where(effort > 0, effort, np.nan), nan=-np.inf
        )
        # Of equally good moves the longest is taken, which saves steps where the score is linear.
        chosen = int(np.where(rate >= rate.max() - 1e-9 * abs(rate.max()), effort, -1).argmax())
        if passed[chosen]:
            return _shortest(trial, here[None], options[chosen][None])
        here = options[chosen]
    return _shortest(trial, here[None], np.ones((1, count)))

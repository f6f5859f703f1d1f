"""What can be settled exactly: by dominance, or by a linear programme."""

import attrs
import numpy as np

from icframe.comparison.uncertainty.first_place.contest import Contest
from icframe.core.compute.plan import Plan, learns
from icframe.core.compute.ranking import NOISE
from icframe.core.compute.stage_runner import StageRunner
from icframe.core.contract.declarations import Law
from icframe.core.types import Array

_POWERS = {"arithmetic": 1.0, "sum": 1.0, "geometric": 0.0, "harmonic": -1.0}
_SPARE = 0.002
"""How much weight may be moved beyond the least, so that the lead survives rounding."""


def order_only(plan: Plan) -> Plan:
    """The plan without a last rescaling that can put no entity of a period ahead of another."""
    *below, root = plan.branches
    keeps_order = all(
        Law.MONOTONE in stage.plugin.laws and stage.scope in ("pooled", "period")
        for stage in root.rescalers
    )
    if not keeps_order:
        return plan
    return attrs.evolve(plan, branches=(*below, attrs.evolve(root, rescalers=())))


def dominating(contest: Contest) -> Array:
    """The rivals that are at least as good on every indicator, if that settles the order.

    It does if no step of a group ever lowers a score for a better value, and both rows are scored
    against the same sample.
    """
    stages = [stage for b in contest.plan.branches for stage in (b.aggregator, *b.rescalers)]
    rivals = contest.alike
    if not all(Law.MONOTONE in stage.plugin.laws for stage in stages):
        return rivals[:0]
    runner = StageRunner(contest.dataset, None)
    for stage in (stage for stage in stages if learns(stage.plugin)):
        codes = runner.slices(stage.scope).codes
        rivals = rivals[codes[rivals] == codes[contest.row]]
    rivals = rivals[~(contest.normalised[rivals] < contest.normalised[contest.row]).any(axis=1)]
    # A law is only a plugin's promise, so one that is seen to be broken proves nothing.
    scores = contest.trials[1]
    own = scores[:, [contest.row]]
    return np.asarray(rivals[~(scores[:, rivals] < own - NOISE * np.abs(own)).any(axis=0)])


@attrs.frozen(eq=False)
class Programme:
    """The entity beats `rivals` exactly when `gaps @ shares` is positive in every row.

    `gaps` is `(rivals, leaves)`. Only the `usable` indicators may have weight. The programme is
    `whole` if it leaves out no rival and no indicator.
    """

    gaps: Array
    rivals: Array
    usable: Array
    whole: bool

    def blockers(self) -> Array:
        """Rivals of which one always scores at least as high as the entity, if there are such.

        The proof is a mixture of rivals that is at least as good on every indicator. It is checked
        here by plain arithmetic, so it does not rest on the solver's tolerances.
        """
        gaps, count = self.gaps[:, self.usable], len(self.rivals)
        found = _solved(
            np.append(np.zeros(count), 1),
            np.column_stack([gaps.T, -np.ones(gaps.shape[1])]),
            np.zeros(gaps.shape[1]),
            np.append(np.ones(count), 0),
            [(0, None)] * count + [(None, None)],
        )
        if found is None:
            return self.rivals[:0]
        mixture = np.where(found[:count] > NOISE, found[:count], 0)
        proved = (mixture @ gaps <= NOISE * (mixture @ np.abs(gaps))).all()
        order = np.argsort(-mixture, kind="stable")[: np.count_nonzero(mixture) if proved else 0]
        return np.asarray(self.rivals[order])

    def nearest(self, start: Array) -> tuple[Array, float] | None:
        """Shares that win, and the least weight that any winning shares move from `start`."""
        count, same = len(start), np.eye(len(start))
        # The unknowns are the shares, how much each of them rises, and the lead.
        rises = np.concatenate([np.zeros(count), np.ones(count), [0]])
        lead = np.append(np.zeros(2 * count), 1)
        total = np.concatenate([np.ones(count), np.zeros(count + 1)])
        rows = np.vstack(
            [
                np.column_stack([-self.gaps, np.zeros_like(self.gaps), np.ones(len(self.gaps))]),
                np.column_stack([same, -same, np.zeros(count)]),
            ]
        )
        limits = np.concatenate([np.zeros(len(self.gaps)), start])
        bounds: list[tuple[float | None, float | None]] = [(0, float(u)) for u in self.usable]
        bounds += [(0, 1)] * (count + 1)
        tie = _solved(rises, rows, limits, total, bounds)
        if tie is None:
            return None
        least = float(rises @ tie)
        win = _solved(
            -lead, np.vstack([rows, rises]), np.append(limits, least + _SPARE), total, bounds
        )
        return None if win is None else (win[:count].clip(0), least)


def _solved(
    costs: Array,
    rows: Array,
    limits: Array,
    total: Array,
    bounds: list[tuple[float | None, float | None]],
) -> Array | None:
    from scipy.optimize import linprog

    found = linprog(costs, rows, limits, total[None], [1], bounds, method="highs-ds")
    return np.asarray(found.x) if found.status == 0 else None


def programme(contest: Contest) -> Programme | None:
    """The contest as a linear programme, if every group takes the same kind of mean.

    A mean of means of one kind is one mean of all the indicators, and a power or the logarithm
    makes it a weighted sum. Rivals that do not fit are left out, which can only help the entity.
    """
    if any(branch.rescalers for branch in contest.plan.branches):
        return None
    steps = [b.aggregator.plugin for b in contest.plan.branches if len(b.children) > 1]
    powers = {
        getattr(step, "power", None) if step.name == "power-mean" else _POWERS.get(step.name)
        for step in steps
    }
    if len(powers) != 1 or (power := powers.pop()) is None:
        return None
    own, rivals = contest.normalised[contest.row], contest.alike
    present = ~np.isnan(own)
    usable = present
    if power <= 0:
        # Any weight on a 0 makes the score 0, which is never ahead.
        usable = present & (own > 0)
        rivals = rivals[(contest.normalised[rivals][:, usable] > 0).all(axis=1)]
    if not len(rivals) or not usable.any() or not _is_one_mean(contest, rivals, power):
        return None
    gaps = np.zeros((len(rivals), len(own)))
    with np.errstate(all="ignore"):
        values = _straight(contest.normalised[[contest.row, *rivals]][:, usable], power)
        gaps[:, usable] = values[0] - values[1:]
    if not np.isfinite(gaps).all():
        return None
    sizes = np.abs(gaps).max(axis=1, keepdims=True)
    whole = bool(present.all()) and len(rivals) == len(contest.rivals)
    return Programme(gaps / np.where(sizes > 0, sizes, 1), rivals, usable, whole)


def _straight(values: Array, power: float) -> Array:
    """The rising function under which a power mean is an arithmetic one."""
    return np.asarray(values**power / power if power else np.log(values))


def _is_one_mean(contest: Contest, rivals: Array, power: float) -> bool:
    """Whether the engine's scores are a multiple of that mean, so that no option has changed it."""
    rows, present = [contest.row, *rivals], ~np.isnan(contest.normalised[contest.row])
    trials, scores = contest.trials
    shares = np.array([contest.present_shares(one) for one in trials])[:, present]
    values = contest.normalised[rows][:, present].T
    with np.errstate(all="ignore"):
        means = (
            (shares @ values**power) ** (1 / power) if power else np.exp(shares @ np.log(values))
        )
        ours, theirs = (table / np.abs(table).max() for table in (means, scores[:, rows]))
    return bool(np.allclose(ours, theirs, rtol=0, atol=1e-9))

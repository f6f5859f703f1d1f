"""One entity against the others of its period, under any declared weights.

A choice of weights is held as `shares`: each indicator's share of the whole weight, which is the
product of the weights on its way up the tree.
"""

import functools

import attrs
import numpy as np

from icframe.core.compute.plan import Branch, Plan
from icframe.core.compute.slices import Slices
from icframe.core.compute.stage_runner import StageRunner, Weights
from icframe.core.data.dataset import Dataset
from icframe.core.errors import IcframeError
from icframe.core.types import Array
from icframe.studies.variants import overall

_CELLS_AT_ONCE = 4_000_000


@attrs.frozen(eq=False, slots=False)
class Contest:
    """`row` is the entity's row, and `rivals` are the rows that it must beat.

    `now` has the weights that each group's members have at present, in the entity's row.
    """

    plan: Plan
    dataset: Dataset
    raw: Array
    normalised: Array
    row: int
    rivals: Array
    now: dict[str, Array]
    _cuts: dict[str, Slices] = attrs.field(init=False, factory=dict)

    @functools.cached_property
    def below(self) -> dict[str, Array]:
        """For each group, `(members, leaves)`: which indicators lie under each member."""
        tree = self.plan.tree
        return {
            group: np.array([np.isin(tree.leaves, tree.top_down(member)) for member in members])
            for group, members in tree.children.items()
        }

    @functools.cached_property
    def start(self) -> Array:
        """The present shares."""
        return self.shares_of(self.now)

    def shares_of(self, weights: dict[str, Array]) -> Array:
        """The shares that each group's weights give."""
        shares = np.ones(len(self.plan.tree.leaves))
        for group, below in self.below.items():
            within = weights[group] / weights[group].sum()
            shares = shares * np.where(below.any(axis=0), within @ below, 1)
        return shares

    def weights_of(self, shares: Array, group: str) -> Array:
        """A group's weights under `(..., leaves)` shares. A group that gets none keeps its own."""
        sums = shares @ self.below[group].T
        sums = np.where(sums.sum(axis=-1, keepdims=True) > 0, sums, self.now[group])
        return np.asarray(sums / sums.sum(axis=-1, keepdims=True))

    def moved(self, shares: Array) -> Array:
        """How much of the whole weight must pass between indicators to reach these shares."""
        return np.asarray(np.abs(shares - self.start).sum(axis=-1) / 2)

    def scores(self, shares: Array) -> Array:
        """The scores of all the rows under `(choices, leaves)` shares, or NaN where none run."""
        size = max(_CELLS_AT_ONCE // self.raw.size, 1)
        return np.concatenate(
            [self._run(shares[n : n + size]) for n in range(0, len(shares), size)]
        )

    def _run(self, shares: Array) -> Array:
        def weigh(runner: StageRunner, branch: Branch, x: Array) -> Weights:
            own = runner.weigh(branch.weighter, x[:1])
            values = self.weights_of(shares, branch.name)[:, None]
            return attrs.evolve(own, values=np.repeat(values, own.values.shape[1], axis=1))

        try:
            return overall(self.plan, self.dataset, self.raw[None], self._cuts, weigh)
        except IcframeError:
            return np.full((len(shares), len(self.dataset)), np.nan)

    def leads(self, shares: Array) -> Array:
        """The lead over the best rival, as a share of the range of the scores.

        Weights that leave anyone without a score win nothing, and get the lowest lead, -1.
        """
        scores = self.scores(shares)[:, [self.row, *self.rivals]]
        lead, spread = scores[:, 0] - scores[:, 1:].max(axis=1), np.ptp(scores, axis=1)
        return np.asarray(np.nan_to_num(lead / np.where(spread > 0, spread, np.nan), nan=-1))

    @functools.cached_property
    def trials(self) -> tuple[Array, Array]:
        """Some seeded shares and their scores, against which an argument can be checked."""
        shares = np.random.default_rng(0).dirichlet(np.full(len(self.start), 2), 8)
        return shares, self.scores(shares)

    @functools.cached_property
    def alike(self) -> Array:
        """The rivals that lack the same values as the entity, and so share its weights."""
        gaps = np.isnan(self.normalised)
        if self.plan.method.min_coverage:
            gaps = np.hstack([gaps, np.isnan(self.raw)])
        return np.asarray(self.rivals[(gaps[self.rivals] == gaps[self.row]).all(axis=1)])

    def present_shares(self, shares: Array) -> Array:
        """The shares for the entity, whose missing members pass their weight to their group."""
        present = ~np.isnan(self.normalised[self.row])
        weights = {
            group: self.weights_of(shares, group) * ((below @ present) | ~(below @ present).any())
            for group, below in self.below.items()
        }
        return np.asarray(self.shares_of(weights) * present)

"""Monte Carlo draws of one method.

Every source of uncertainty has its own random stream, in which draw i always reads the same
numbers. So results do not depend on how draws are chunked or spread, and any draw can be replayed.
"""

import abc
import zlib
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from icframe.core.compute.method import Method
from icframe.core.compute.plan import Branch, Plan, make_plan
from icframe.core.compute.ranking import groups_of, rank_within
from icframe.core.compute.slices import Slices
from icframe.core.compute.stage_runner import StageRunner, Weights
from icframe.core.compute.tree import ROOT, Tree
from icframe.core.compute.valuations import value_parts
from icframe.core.contract.panel import Panel, Usage
from icframe.core.data.dataset import Dataset
from icframe.core.errors import IcframeError, located
from icframe.core.types import Array
from icframe.files.config.settings import Uncertainty
from icframe.studies.variants import STAGES, as_step, label, overall, require_ranks, swapped

_CELLS_AT_ONCE = 4_000_000


@attrs.frozen
class Draws:
    """A run of draws. The factors in `second` read their second stream, as Sobol designs need."""

    start: int
    count: int
    second: Collection[str] = ()


@attrs.define(eq=False, kw_only=True)
class Experiment(abc.ABC):
    """What varies in a method, and its ranks under any draws."""

    method: Method
    dataset: Dataset
    settings: Uncertainty

    @property
    @abc.abstractmethod
    def factors(self) -> list[str]:
        """The sources of uncertainty."""

    @property
    def chunk_size(self) -> int:
        """How many draws to hold in memory at once."""
        return max(_CELLS_AT_ONCE // (8 * len(self.dataset)), 1)

    @abc.abstractmethod
    def scores(self, draws: Draws, failures: Counter[str]) -> Array:
        """`(draws, rows)`. A failed draw is all missing, and its reason is counted."""

    def ranks(self, draws: Draws, failures: Counter[str]) -> Array:
        """`(draws, rows)` ranks within each period."""
        before = failures.total()
        scores = self.scores(draws, failures)
        if blank := int(np.isnan(scores).all(axis=1).sum()) - (failures.total() - before):
            failures["No row gets a score."] += blank
        return rank_within(scores, self.dataset.period)

    def uniform(self, factor: str, draws: Draws, width: int = 1) -> Array:
        """`(draws, width)` numbers in [0, 1). Each takes one step of the generator."""
        stream = [self.settings.seed, zlib.crc32(factor.encode()), int(factor in draws.second)]
        bits = np.random.PCG64(stream)
        bits.advance(draws.start * width)
        return np.random.Generator(bits).random((draws.count, width))

    def noise(self, factor: str, draws: Draws, size: float, width: int = 1) -> Array:
        """`(draws, width)` factors in [1 - size, 1 + size]."""
        return np.asarray(1 + size - 2 * size * self.uniform(factor, draws, width))


def chunks(start: int, stop: int, size: int) -> Iterator[Draws]:
    """Consecutive runs of at most `size` draws."""
    return (Draws(first, min(size, stop - first)) for first in range(start, stop, size))


@attrs.define(eq=False, kw_only=True)
class IndexExperiment(Experiment):
    """Draws that share their steps and their left-out indicator run as one batch."""

    tree: Tree
    raw: Array
    _options: dict[str, list[Any]] = attrs.field(init=False, factory=dict)
    _plans: dict[tuple[int, ...], Plan] = attrs.field(init=False, factory=dict)
    _cuts: dict[str, Slices] = attrs.field(init=False, factory=dict)

    def __attrs_post_init__(self) -> None:
        for stage in STAGES:
            with located(f"robustness.{stage}"):
                others = [
                    as_step(stage, step, self.method) for step in getattr(self.settings, stage)
                ]
            distinct = {label(step): step for step in others}
            if not any(getattr(node, stage, None) for node in self.method.nodes.values()):
                distinct.pop(label(getattr(self.method, stage)), None)
            if distinct:
                self._options[stage] = [None, *distinct.values()]
        if self.settings.leave_out and len(self.tree.leaves) > 1:
            self._options["left_out"] = sorted(self.tree.leaves)

    @property
    def factors(self) -> list[str]:
        noises = ("weight_noise", "measurement_noise")
        return [*(name for name in noises if getattr(self.settings, name)), *self._options]

    @property
    def chunk_size(self) -> int:
        return max(4 * _CELLS_AT_ONCE // ((len(self.tree.leaves) + 16) * len(self.dataset)), 1)

    def scores(self, draws: Draws, failures: Counter[str]) -> Array:
        picks = [
            (self.uniform(f, draws)[:, 0] * len(o)).astype(int) for f, o in self._options.items()
        ]
        sizes = [len(options) for options in self._options.values()]
        keys = np.ravel_multi_index(picks, sizes) if picks else np.zeros(draws.count, int)
        shake = self._by_name("weight_noise", draws, [*self.tree.leaves, *self.tree.children])
        error = self._by_name("measurement_noise", draws, list(self.tree.leaves), len(self.dataset))
        scores = np.full((draws.count, len(self.dataset)), np.nan)
        batches = list(groups_of(np.asarray(keys)))
        for batch in batches:
            try:
                plan = self._plan(tuple(int(pick[batch[0]]) for pick in picks))
            except IcframeError as refusal:
                failures[str(refusal)] += len(batch)
                continue
            try:
                scores[batch] = self._run(plan, batch, shake, error)
            except IcframeError as refusal:
                if len(batch) > 1 and (shake or error):
                    batches += list(batch[:, None])
                else:
                    failures[str(refusal)] += len(batch)
        return scores

    def _by_name(
        self, factor: str, draws: Draws, names: list[str], each: int = 1
    ) -> dict[str, Array]:
        """Noise is dealt out in alphabetical order, so the study's own order cannot matter."""
        size = getattr(self.settings, factor)
        if not size:
            return {}
        noise = self.noise(factor, draws, size, len(names) * each).reshape(draws.count, -1, each)
        return {name: noise[:, position] for position, name in enumerate(sorted(names))}

    def _plan(self, picks: tuple[int, ...]) -> Plan:
        if picks not in self._plans:
            chosen = {f: o[pick] for (f, o), pick in zip(self._options.items(), picks, strict=True)}
            tree = (
                self.tree.without([chosen.pop("left_out")]) if "left_out" in chosen else self.tree
            )
            method = swapped(self.method, {stage: step for stage, step in chosen.items() if step})
            plan = make_plan(on_tree(method, tree), tree)
            require_ranks(method, plan.ranked)
            self._plans[picks] = plan
        return self._plans[picks]

    def _run(
        self, plan: Plan, batch: Array, shake: Mapping[str, Array], error: Mapping[str, Array]
    ) -> Array:
        raw = self.raw[None]
        if plan.tree is not self.tree:
            raw = raw[..., [self.tree.leaves.index(name) for name in plan.tree.leaves]]
        if error:
            raw = raw * np.stack([error[name][batch] for name in plan.tree.leaves], axis=-1)

        def shaken(runner: StageRunner, branch: Branch, x: Array) -> Weights:
            weights = runner.weigh(branch.weighter, x)
            factors = np.concatenate([shake[name] for name in branch.children], axis=1)[batch]
            values = weights.values * factors[:, None]
            return attrs.evolve(weights, values=values / values.sum(axis=-1, keepdims=True))

        return overall(plan, self.dataset, raw, self._cuts, shaken if shake else None)


def on_tree(method: Method, tree: Tree) -> Method:
    """The method without its steps and weights for what a pruned tree has lost."""
    nodes = {name: steps for name, steps in method.nodes.items() if name in tree.children}
    kept = {*tree.children, *tree.indicators}
    weights = {name: weight for name, weight in method.weights.items() if name in kept}
    return attrs.evolve(method, nodes=nodes, weights=weights)


@attrs.define(eq=False, kw_only=True)
class ValuerExperiment(Experiment):
    """Each rate is a factor of its own. `whole` is what the valuer sees, `keep` what is ranked."""

    whole: Dataset
    keep: Array | None
    usage: Usage

    @property
    def factors(self) -> list[str]:
        noise = ["measurement_noise"] if self.settings.measurement_noise else []
        return [*(self.usage.rates if self.settings.rate_noise else ()), *noise]

    def scores(self, draws: Draws, failures: Counter[str]) -> Array:
        rates = {
            name: self.noise(name, draws, self.settings.rate_noise) for name in self.usage.rates
        }
        scores = np.full((draws.count, len(self.dataset)), np.nan)
        for number in range(draws.count):
            factors = {name: float(noise[number, 0]) for name, noise in rates.items()}
            measured = self._measured(Draws(draws.start + number, 1, draws.second))
            try:
                values = value_parts(self.method.valuer, Panel(measured, rate_factors=factors))[
                    ROOT
                ]
                scores[number] = values if self.keep is None else values[self.keep]
            except IcframeError as refusal:
                failures[str(refusal)] += 1
        return scores

    def _measured(self, draw: Draws) -> Dataset:
        if not self.settings.measurement_noise:
            return self.whole
        amounts = set(self.usage.columns) - set(self.usage.rates.values())
        names = sorted({self.whole.find(name) for name in amounts})
        size, width = self.settings.measurement_noise, len(names) * len(self.whole)
        noise = self.noise("measurement_noise", draw, size, width).reshape(len(names), -1)
        changed = {
            name: self.whole.columns[name] * row for name, row in zip(names, noise, strict=True)
        }
        return attrs.evolve(self.whole, columns={**self.whole.columns, **changed})

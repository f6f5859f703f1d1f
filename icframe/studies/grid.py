"""Running a grid of specifications so that no stage is computed twice."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from icframe.core import limits
from icframe.core.compute.method import Method
from icframe.core.compute.plan import Branch, Plan, make_plan, replan
from icframe.core.compute.ranking import rank_within
from icframe.core.compute.result import Result, workings
from icframe.core.compute.slices import Slices
from icframe.core.compute.stage_runner import StageRunner, Weights
from icframe.core.compute.tree import ROOT, Tree
from icframe.core.compute.tree_scores import normalise, presence, score_tree
from icframe.core.contract.registry import registry
from icframe.core.contract.roles import Step
from icframe.core.data.dataset import Dataset
from icframe.core.errors import CannotRunError, IcframeError, StudyError, located
from icframe.core.names import joined
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.studies.contents import StudyContents
from icframe.studies.variants import STAGES, as_step, label, overall, require_ranks, swapped


@attrs.define(eq=False)
class SpecificationGrid:
    """The data of a multiverse, and its weighters and aggregators."""

    method: Method
    tree: Tree
    dataset: Dataset
    raw: Array
    weighters: list[Any]
    aggregators: list[Any]
    cuts: dict[str, Slices] = attrs.Factory(dict)

    def run(self, chain: Any, *, ranked: bool = True) -> tuple[Array, list[str]]:
        """The ranks under one normaliser, by weighter then aggregator, and why any are absent.

        Unless `ranked`, it gives the scores themselves.
        """
        shape = (len(self.weighters), len(self.aggregators))
        ranks = np.full((*shape, len(self.dataset)), np.nan, np.float32 if ranked else float)
        reasons = np.full(shape, "", object)
        shared, plan = _Shared(self), None
        for column, aggregator in enumerate(self.aggregators):
            batches: dict[str, dict[int, Plan]] = {}
            for row, weighter in enumerate(self.weighters):
                steps = {"normaliser": chain, "weighter": weighter, "aggregator": aggregator}
                try:
                    method = swapped(self.method, steps)
                    plan = replan(plan, method) if plan else make_plan(method, self.tree)
                    if not plan.ranked:
                        raise CannotRunError(
                            "its scores are relative to each entity's own history."
                        )
                    batches.setdefault(plan.branches[0].weighter.scope, {})[row] = plan
                except IcframeError as error:
                    reasons[row, column] = str(error)
            waiting = list(batches.values())
            for plans in waiting:
                try:
                    scores = shared.scores(plans)
                    ranks[list(plans), column] = (
                        rank_within(scores, self.dataset.period) if ranked else scores
                    )
                except IcframeError as error:
                    if len(plans) > 1:
                        waiting += [{row: one} for row, one in plans.items()]
                    else:
                        reasons[next(iter(plans)), column] = str(error)
        reasons[(reasons == "") & np.isnan(ranks).all(axis=-1)] = "No row gets a score."
        return ranks.reshape(-1, len(self.dataset)), list(reasons.ravel())


@attrs.define(eq=False)
class _Shared:
    """The normalised values, and the weights of the groups that hold only indicators."""

    grid: SpecificationGrid
    normalised: Array | None = None
    weights: dict[tuple[int, str], Weights] = attrs.Factory(dict)

    def scores(self, plans: dict[int, Plan]) -> Array:
        """Plans that differ only in their weighter run as one batch, with a draw for each."""
        grid, first = self.grid, next(iter(plans.values()))
        raw = grid.raw[None]
        if first.method.base is not None:
            return np.concatenate(
                [overall(p, grid.dataset, raw, grid.cuts) for p in plans.values()]
            )
        runner = StageRunner(grid.dataset, cuts=grid.cuts)
        if self.normalised is None:
            self.normalised = normalise(first, raw, runner)

        def weigh(_: StageRunner, branch: Branch, x: Array) -> Weights:
            lowest = all(child in grid.tree.indicators for child in branch.children)
            found = []
            for draw, (row, plan) in enumerate(plans.items()):
                if not lowest or (row, branch.name) not in self.weights:
                    stage = plan.branches[first.branches.index(branch)].weighter
                    own = StageRunner(grid.dataset, cuts=grid.cuts)
                    self.weights[row, branch.name] = own.weigh(stage, x[draw % len(x)][None])
                found.append(self.weights[row, branch.name])
            return attrs.evolve(found[0], values=np.concatenate([one.values for one in found]))

        observed = presence(grid.raw) if first.method.min_coverage else None
        scores = score_tree(first, self.normalised, observed, runner, weigh).scores[ROOT]
        return np.broadcast_to(scores, (len(plans), len(grid.dataset)))


def lay_out_grid(
    study: StudyContents, result: Result, given: Mapping[str, Sequence[Any] | None]
) -> tuple[dict[str, list[Any]], SpecificationGrid, list[Note]]:
    """The steps to try at each stage: those `given`, else the study's, else all that suit."""
    if not result.method.is_index:
        raise StudyError(
            "a valuer or a ready score has no stages to vary. Name an index, or vary a valuer's "
            "rates with robustness."
        )
    require_ranks(result.method, result.ranked)
    options = {}
    notes: list[Note] = []
    for stage in STAGES:
        steps = given.get(stage)
        steps = getattr(study.settings.multiverse, stage) if steps is None else steps
        with located(f"multiverse.{stage}"):
            if isinstance(steps, str) or (steps is not None and not len(steps)):
                raise StudyError("expected a list of one or more steps.")
            steps = _installed(stage, result, notes) if steps is None else steps
            options[stage] = list(
                {label(s): s for s in (as_step(stage, s, result.method) for s in steps)}.values()
            )
    work, count = workings(result), math.prod(map(len, options.values()))
    cure = "List fewer steps under [multiverse]."
    limits.require_within(count, limits.SPECIFICATIONS, "the number of specifications", cure)
    limits.require_within(count * len(work.dataset), limits.RANK_CELLS, "the number of ranks", cure)
    grid = SpecificationGrid(
        result.method,
        study.tree.only(result.method.indicators),
        work.dataset,
        np.asarray(work.raw),
        options["weighter"],
        options["aggregator"],
    )
    return options, grid, notes


def variant_scores(study: StudyContents, result: Result) -> dict[str, Array]:
    """An index's scores under each valid specification of the study's multiverse."""
    options, grid, _ = lay_out_grid(study, result, {})
    pairs = list(itertools.product(options["weighter"], options["aggregator"]))
    variants = {}
    for chain in options["normaliser"]:
        scores, reasons = grid.run(chain, ranked=False)
        for steps, values, reason in zip(pairs, scores, reasons, strict=True):
            if not reason:
                variants[", ".join(map(label, (chain, *steps)))] = values
    return variants


def _evenly_weighted(result: Result) -> bool:
    tree_scores = workings(result).tree_scores
    contexts = (
        [branch.weighter.context for branch in tree_scores.plan.branches] if tree_scores else []
    )
    return all(np.ptp(context.weights) == 0 for context in contexts)


def _installed(stage: str, result: Result, notes: list[Note]) -> list[Any]:
    steps: list[Any] = [
        cls()
        for cls in registry().of_role(stage)
        if issubclass(cls, Step)
        and cls.in_multiverse
        and all(field.default is not attrs.NOTHING for field in attrs.fields(cls))
        and not cls.examples[0]
    ]
    slow = [s for s in steps if len(workings(result).dataset) > (s.slow_above or math.inf)]
    if slow:
        message = (
            f"The multiverse leaves out {joined(step.name for step in slow)}, which would be slow "
            "on so many rows. To include it, list it under [multiverse]."
        )
        notes.append(Note("slow-step", message))
    steps = [step for step in steps if step not in slow]
    if stage == "weighter" and _evenly_weighted(result):
        # The declared weights are then the equal ones, which should not count twice.
        steps = [step for step in steps if step.name != "expert"]
    return [step for step in steps if stage != "normaliser" or step.applies_direction]

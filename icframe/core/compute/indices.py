"""Scoring a dataset by an index, on its own scales or on a frozen base."""

from typing import cast

import attrs
import numpy as np

from icframe.core.compute.idle import idle_notes
from icframe.core.compute.method import Method
from icframe.core.compute.plan import Plan, Stage
from icframe.core.compute.result import Levels, Result, Workings
from icframe.core.compute.rollup import roll_up
from icframe.core.compute.stage_runner import Frozen, StageRunner
from icframe.core.compute.tree_scores import TreeScores, Weigh, normalise, presence, score_tree
from icframe.core.contract.guards import title
from icframe.core.contract.roles import Interpreter
from icframe.core.data.dataset import Dataset
from icframe.core.errors import CannotRunError
from icframe.core.notes import Note
from icframe.core.types import Array

_NOT_IN_BASE = (
    "The indicator has no value in the base periods, so it cannot be scaled and is skipped."
)


def base_rows(method: Method, dataset: Dataset) -> Array | None:
    """Which rows the method learns from, if not all."""
    return None if method.base is None else dataset.in_periods(cast(tuple[str], method.base))


def freeze(
    plan: Plan,
    dataset: Dataset,
    raw: Array,
    notes: list[Note] | None = None,
    weigh: Weigh | None = None,
) -> Frozen:
    """Learn every scale and weight from raw `(draws, rows, leaves)`.

    A stage that learns within each period is not kept: it learns anew from each new period.
    """
    for stage in plan.stages():
        if not stage.plugin.freezes:
            raise CannotRunError(
                f"{title(stage.plugin)} cannot score new rows on a frozen base. Use a plugin "
                "that learns in fit(), or give as_plugin rowwise=True if that is so."
            )
    if not len(dataset):
        raise CannotRunError("no row lies in the base periods. Choose another base.")
    runner = StageRunner(dataset, notes)
    tree_scores = score_tree(plan, normalise(plan, raw, runner), presence(raw[0]), runner, weigh)
    for branch in plan.branches:
        if branch.interpreter:
            runner.interpret(
                branch.interpreter, tree_scores.scores[branch.name], tree_scores.members(branch)
            )
    local = {stage.key for stage in plan.stages() if stage.scope in ("period", "peers")}
    return {key: state for key, state in runner.fitted.items() if key not in local}


def score_index(
    plan: Plan, dataset: Dataset, raw: Array, notes: list[Note], frozen: Frozen | None = None
) -> Result:
    """Run an index on raw `(rows, leaves)`."""
    notes = [*notes, *plan.notes]
    no_history = dataset.timeline.exists and np.diff(dataset.entity).all()
    if plan.method.scope == "entity" and frozen is None and no_history:
        raise CannotRunError(
            'scope "entity" learns from each entity\'s own history, and no entity has more than '
            'one period. Use scope = "pooled".'
        )
    base = base_rows(plan.method, dataset) if frozen is None else None
    if base is not None:
        learning: list[Note] = []
        frozen = freeze(plan, dataset.take(base), raw[None, base], learning)
        # Notes on rows come again when the base is scored; those on whole slices do not.
        notes += [note for note in learning if not isinstance(note.slice, str)]
    runner = StageRunner(dataset, notes, dict(frozen or {}))
    tree_scores = score_tree(plan, normalise(plan, raw[None], runner), presence(raw), runner)
    notes[:0] = idle_notes(tree_scores, dataset, raw)
    if frozen:
        _note_frozen(tree_scores, raw, base, runner)
    stages = {branch.name: branch.interpreter for branch in plan.branches}
    levels = {
        b.name: read_levels(
            runner, b.interpreter, tree_scores.scores[b.name], tree_scores.members(b)
        )
        for b in plan.branches
        if b.interpreter
    }
    values = {name: scores[0] for name, scores in tree_scores.scores.items()}
    inputs = [column for name, leaf in plan.tree.indicators.items() for column in leaf.reads(name)]
    rolled = roll_up(
        plan.method,
        dataset,
        values,
        {b.name: attrs.evolve(b.aggregator, returns=b.last.returns) for b in plan.branches},
        stages,
        notes,
        ranked=plan.ranked,
    )
    work = Workings(
        dataset,
        values,
        levels,
        tuple(notes),
        tuple(inputs),
        None,
        raw,
        tree_scores,
        rolled,
        runner.fitted,
    )
    return Result(plan.method, "index", plan.ranked, work)


def _note_frozen(
    tree_scores: TreeScores, raw: Array, base: Array | None, runner: StageRunner
) -> None:
    """Say where a frozen base lost a value, or supplied one that may be stale."""
    later = np.ones(len(raw), bool) if base is None else ~base
    was, now = np.isnan(raw), np.isnan(tree_scores.normalised[0])
    for position in np.flatnonzero((was != now).any(axis=0)):
        name, had, has = (
            tree_scores.plan.tree.leaves[position],
            ~was[:, position],
            ~now[:, position],
        )
        runner.note("not-in-base", _NOT_IN_BASE, had & ~has, name)
        message = (
            "A missing value was filled in from the base periods alone, so it may be out of date."
        )
        runner.note("imputed-from-base", message, has & ~had & later, name)


def read_levels(runner: StageRunner, stage: Stage, scores: Array, children: Array) -> Levels:
    """The level that an interpreter gives to each score."""
    reading = runner.interpret(stage, scores, children)
    return Levels(tuple(cast(Interpreter, stage.plugin).levels), reading.codes, reading.degrees)

"""Passing scores from entities up to the units that they belong to."""

from collections.abc import Mapping
from typing import cast

import attrs
import numpy as np
import pandas as pd

from icframe.core.compute.method import Method, RollUp
from icframe.core.compute.plan import Stage, learns, make_stage
from icframe.core.compute.ranking import groups_of, rank_within
from icframe.core.compute.result_base import texts, whole_numbers
from icframe.core.compute.slices import Slices
from icframe.core.compute.stage_runner import StageRunner, Weights
from icframe.core.contract.context import Context
from icframe.core.contract.declarations import UNKNOWN
from icframe.core.contract.guards import title
from icframe.core.contract.roles import Aggregator, Interpreter, Step
from icframe.core.data.dataset import Dataset
from icframe.core.errors import DataError, IncompatibleError, StudyError
from icframe.core.notes import Note
from icframe.core.types import Array


def roll_up(
    method: Method,
    dataset: Dataset,
    values: Mapping[str, Array],
    aggregators: Mapping[str, Stage],
    interpreters: Mapping[str, Stage | None],
    notes: list[Note],
    *,
    ranked: bool,
) -> pd.DataFrame | None:
    """Score each level of units from the level below, node by node.

    A unit carries the summed weight of its scored members up to the next level.
    """
    rules = method.rollup
    if rules is None:
        return None
    paths = _paths(dataset, rules.to)
    size = dataset.numbers(rules.weight) if rules.weight else np.ones(len(dataset))
    if not (size >= 0).all():
        place = dataset.describe(int(np.argmin(size >= 0)))
        raise DataError(
            f'rollup.weight: "{rules.weight}" is missing or negative for {place}. Correct it.'
        )
    carried = {node: np.where(np.isnan(scores), 0, size) for node, scores in values.items()}
    below, values, tables = dataset, dict(values), []
    for depth, unit in enumerate(rules.to):
        names, codes = np.unique(paths[depth], return_inverse=True)
        cells = codes * len(dataset.timeline.labels) + below.period
        _, first, owner = np.unique(cells, return_index=True, return_inverse=True)
        units = attrs.evolve(
            below,
            entities=names,
            entity=codes[first],
            period=below.period[first],
            peer=below.peer[first],
            columns={},
        )
        members = list(groups_of(owner))
        for node in values:
            stage = _stage(method, rules, aggregators.get(node), node)
            sizes = 1.0 * (carried[node] > 0) if _accumulates(stage.plugin) else carried[node]
            values[node] = _combine(stage, units, members, values[node], sizes, notes)
            carried[node] = np.bincount(owner, carried[node], len(units))
        count = np.bincount(owner)
        for node, scores in values.items():
            ranks = rank_within(scores, units.period) if ranked else scores * np.nan
            table = {"unit": unit, **units.key_columns(), "node": node, "score": scores}
            level = _levels(interpreters.get(node), units, scores)
            tables.append(
                pd.DataFrame(
                    {**table, "rank": whole_numbers(ranks), "level": level, "members": count}
                )
            )
        below, paths = units, [path[first] for path in paths]
    return pd.concat(tables, ignore_index=True)


def _paths(dataset: Dataset, columns: tuple[str, ...]) -> list[Array]:
    """Each row's unit at each level. A name used under two parents gets its parent in front."""
    paths = [dataset.labels(column) for column in columns]
    for column, labels in zip(columns, paths, strict=True):
        if (labels == "").any():
            place = dataset.describe(int(np.argmax(labels == "")))
            raise DataError(f'rollup.to: "{column}" is empty for {place}. Fill in the cell.')
    for depth in reversed(range(len(paths) - 1)):
        own, parent = paths[depth], paths[depth + 1]
        if len(set(zip(own, parent, strict=True))) > len(set(own)):
            paths[depth] = parent + " / " + own
    return paths


def _accumulates(plugin: Step) -> bool:
    return cast(Aggregator, plugin).accumulates


def _stage(method: Method, rules: RollUp, own: Stage | None, node: str) -> Stage:
    plugin = rules.aggregator or (own.plugin if own else None)
    if plugin is None:
        raise StudyError(
            "rollup: only an index has an aggregator of its own. Name one in rollup.aggregator."
        )
    if learns(plugin):
        raise IncompatibleError(
            f"rollup: {title(plugin)} compares rows with each other, so it cannot combine the "
            "members of one unit. Name another in rollup.aggregator."
        )
    if rules.weight and _accumulates(plugin):
        raise IncompatibleError(
            f"rollup: {title(plugin)} counts each member once, so it cannot use rollup.weight. "
            "Remove that key, or name a mean in rollup.aggregator."
        )
    context = attrs.evolve(Context.of(1), domain=own.returns if own else UNKNOWN, group=node)
    stage = make_stage(("rollup",), plugin, method, context, [own] if own else [])
    return attrs.evolve(stage, scope="entity")


def _combine(
    stage: Stage,
    units: Dataset,
    members: list[Array],
    scores: Array,
    sizes: Array,
    notes: list[Note],
) -> Array:
    """Each unit is a slice of one row, whose columns are its members."""
    result = np.full(len(units), np.nan)
    for chosen in groups_of(np.array([len(rows) for rows in members])):
        rows = np.stack([members[unit] for unit in chosen])
        total = sizes[rows].sum(axis=1)
        chosen, rows, total = chosen[total > 0], rows[total > 0], total[total > 0]
        if not len(chosen):
            continue
        part = units.take(chosen)
        own = Slices(part, "entity", np.arange(len(part)), part.entity_labels)
        runner = StageRunner(part, notes, cuts={"entity": own})
        weights = Weights(own.labels, (sizes[rows] / total[:, None])[None], {}, own.codes)
        names = [f"member {number + 1}" for number in range(rows.shape[1])]
        context = attrs.evolve(
            Context.of(names, domain=stage.context.domain), group=stage.context.group
        )
        result[chosen] = runner.aggregate(
            attrs.evolve(stage, context=context), scores[rows][None], weights
        )[0]
    return result


def _levels(stage: Stage | None, units: Dataset, scores: Array) -> pd.Index:
    """Only an interpreter that reads the score alone applies to a unit."""
    if stage is None or learns(stage.plugin):
        return texts([], np.full(len(scores), -1))
    children = np.full((1, len(scores), len(stage.context.names)), np.nan)
    reading = StageRunner(units).interpret(stage, scores[None], children)
    return texts(cast(Interpreter, stage.plugin).levels, reading.codes)

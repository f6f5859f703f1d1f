"""A method with some of its steps swapped, as the multiverse and Monte Carlo draws need."""

import itertools
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from icframe.core.compute.indices import base_rows, freeze
from icframe.core.compute.method import Method, as_chain
from icframe.core.compute.plan import Plan
from icframe.core.compute.slices import Slices
from icframe.core.compute.stage_runner import StageRunner
from icframe.core.compute.tree import ROOT
from icframe.core.compute.tree_scores import Weigh, normalise, presence, score_tree
from icframe.core.contract.declarations import Law
from icframe.core.contract.registry import build
from icframe.core.contract.roles import ROLES, Normaliser, Plugin
from icframe.core.data.dataset import Dataset
from icframe.core.errors import CannotRunError
from icframe.core.types import Array

STAGES = ("normaliser", "weighter", "aggregator")


def as_step(stage: str, step: Any, method: Method) -> Any:
    """An alternative to one of a method's stages.

    A lone scaling step keeps the treatments before the method's own, and any imputation after it.
    """
    if stage != "normaliser":
        return build(ROLES[stage], step)
    chain = as_chain(step) or ()
    if isinstance(step, list | tuple) or not chain or not chain[0].applies_direction:
        return chain

    def fills(own: Normaliser) -> bool:
        return not own.applies_direction and Law.KEEPS_MISSING not in own.laws

    steps = method.normaliser if fills(method.normaliser[-1]) else method.normaliser[:-1]
    before = list(itertools.takewhile(lambda own: not own.applies_direction, steps))
    fillers = filter(fills, steps[len(before) :])
    return (*before, *chain, *fillers)


def label(step: Plugin | tuple[Plugin, ...]) -> str:
    """A step's name, with the options that differ from its defaults."""
    if isinstance(step, tuple):
        return " + ".join(map(label, step))
    table = step.to_table()
    changed = [
        f"{field.name}={table.get(field.name)}"
        for field in attrs.fields(type(step))
        if getattr(step, field.name)
        != (field.default.factory() if hasattr(field.default, "factory") else field.default)
    ]
    return f"{table['use']}({', '.join(changed)})" if changed else str(table["use"])


def swapped(method: Method, steps: Mapping[str, Any]) -> Method:
    """The method with these stages replaced at every node, and only what ranks depend on."""
    cleared = {stage: None for stage in (*steps, "interpreter") if stage != "normaliser"}
    nodes = {name: attrs.evolve(node, **cleared) for name, node in method.nodes.items()}
    return attrs.evolve(method, **steps, nodes=nodes, interpreter=None, rollup=None)


def require_ranks(method: Method, ranked: bool) -> None:
    """Refuse a method that has no ranks to be uncertain about."""
    if not ranked:
        raise CannotRunError(
            f'method "{method.name}" measures each entity against its own history, so it has no '
            'ranks. Use a method whose scope is "pooled", "period" or "peers".'
        )


def overall(
    plan: Plan, dataset: Dataset, raw: Array, cuts: dict[str, Slices], weigh: Weigh | None = None
) -> Array:
    """The root's scores, `(draws, rows)`, for raw `(draws, rows, leaves)`, keeping no notes."""
    base = base_rows(plan.method, dataset)
    frozen = {} if base is None else freeze(plan, dataset.take(base), raw[:, base], None, weigh)
    runner = StageRunner(dataset, None, frozen, cuts)
    observed = presence(raw[0]) if plan.method.min_coverage else None
    return np.asarray(
        score_tree(plan, normalise(plan, raw, runner), observed, runner, weigh).scores[ROOT]
    )

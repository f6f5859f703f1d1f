"""Why two methods rank one entity differently."""

import attrs
import numpy as np
import pandas as pd

from icframe.comparison.explanation.standing import field_of, find_row, rank_of
from icframe.comparison.explanation.whatif import used_weights
from icframe.core.compute.method import Method, NodeSteps
from icframe.core.compute.result import Result, workings
from icframe.core.compute.tree import ROOT
from icframe.core.data.dataset import Dataset
from icframe.core.errors import IcframeError
from icframe.studies.run import run
from icframe.studies.study import Study
from icframe.studies.variants import STAGES, label


def _same_row(result: Result, dataset: Dataset, row: int) -> int:
    return find_row(result, dataset.entity_labels[row], dataset.period_labels[row])


def gap_table(study: Study, first: Result, second: Result, row: int) -> pd.DataFrame:
    """kind, item, first, second, difference: ranks, the steps between them, and weights."""
    dataset = workings(first).dataset
    sides = [(first, row), (second, _same_row(second, dataset, row))]
    ranks = [{n: rank_of(r, v, at) for n, v in workings(r).values.items()} for r, at in sides]
    rows = [("score", ROOT, *(workings(r).values[ROOT][at] for r, at in sides))]
    if first.ranked and second.ranked:
        rows.append(("field", "entities ranked", *(field_of(result, at) for result, at in sides)))
    for node in dict.fromkeys([ROOT, *ranks[0], *ranks[1]]):
        rows.append(("rank", node, *(side.get(node, np.nan) for side in ranks)))
    scored_trees = [
        (tree_scores, at) for r, at in sides if (tree_scores := workings(r).tree_scores)
    ]
    if len(scored_trees) == 2:
        if first.ranked and second.ranked:
            rows += _steps_between(study, first, second, row, ranks[0][ROOT], ranks[1][ROOT])
        weights = [used_weights(tree_scores, np.array([at])) for tree_scores, at in scored_trees]
        rows += [
            ("weight", leaf, *(side[leaf][0] if leaf in side else 0 for side in weights))
            for leaf in study.tree.leaves
            if any(leaf in side for side in weights)
        ]
    table = pd.DataFrame(rows, columns=["kind", "item", "first", "second"])
    comparable = (table["kind"] != "score") | (first.unit == second.unit)
    return table.assign(difference=(table["second"] - table["first"]).where(comparable))


def _steps_between(
    study: Study, first: Result, second: Result, row: int, start: float, end: float
) -> list[tuple[str, str, float, float]]:
    """Swap one stage at a time. A swap that cannot run alone is taken with the next."""
    here, goal = attrs.evolve(first.method, interpreter=None), second.method
    rows, pending = [], []
    for stage in ("indicators", "scope", "weights", *STAGES, "rescale"):
        was, will_be = _choice(here, stage), _choice(goal, stage)
        if was == will_be:
            continue
        nodes = dict(here.nodes)
        if stage in ("weighter", "aggregator", "rescale"):
            for name in {*here.nodes, *goal.nodes}:
                step = getattr(goal.nodes.get(name), stage, None)
                nodes[name] = attrs.evolve(nodes.get(name, NodeSteps()), **{stage: step})
        here = attrs.evolve(here, **{stage: getattr(goal, stage)}, nodes=nodes)
        pending.append(f"{stage}: {was} → {will_be}")
        try:
            between = run(study, here)
            rank = rank_of(
                between,
                workings(between).values[ROOT],
                _same_row(between, workings(first).dataset, row),
            )
        except IcframeError:
            continue
        rows.append(("step", "; ".join(pending), start, rank))
        start, pending = rank, []
    if pending or start != end:
        rows.append(("step", "; ".join(pending) or "sample, base or coverage", start, end))
    return rows


def _choice(method: Method, stage: str) -> str:
    if stage == "scope":
        return str(method.scope)
    if stage == "indicators":
        return ", ".join(sorted(method.indicators or ["all"]))
    if stage == "weights":
        own = ", ".join(f"{name} {weight:g}" for name, weight in sorted(method.weights.items()))
        return own or "the study's"
    local = [
        f"{label(step or ()) or 'none'} at {name}"
        for name, node in method.nodes.items()
        if (step := getattr(node, stage, None)) is not None
    ]
    return ", ".join([label(getattr(method, stage) or ()) or "none", *local])

"""Running an index step as a study would: in slices, in draws, on a frozen base, and explained."""

import numpy as np
import pandas as pd

from icframe.comparison.explanation.explain import contributions
from icframe.core.compute.method import Method
from icframe.core.compute.plan import make_plan
from icframe.core.compute.result import workings
from icframe.core.contract.declarations import Law
from icframe.core.contract.roles import Aggregator, Normaliser, Step
from icframe.core.types import Array
from icframe.studies.run import run
from icframe.studies.study import Study
from icframe.studies.variants import overall
from icframe.testing.cases import Case, context_of, learn, outcome
from icframe.testing.search import require, same

_ENTITIES, _PERIODS = 7, 3
_SLACK = 1e-7


def in_a_study(plugin: Step, case: Case) -> None:
    """It runs inside the engine: pooled, by period, over several draws and on a frozen base"""
    low, high = case.finite_range
    values = np.random.default_rng(0).uniform(low, high, (_ENTITIES * _PERIODS, len(case.names)))
    entity, period = np.divmod(np.arange(len(values)), _PERIODS)
    frame = pd.DataFrame(values, columns=list(case.names))
    # One row fewer gives the periods different lengths, which the engine batches apart.
    frame = frame.assign(
        entity=[f"e{n + 1}" for n in entity], period=2001 + period, peers=entity % 2
    )[:-1]
    indicators = {name: {"goalposts": [8, 48]} for name in case.names}
    study = Study.from_frame(
        frame, entity="entity", period="period", peers="peers", indicators=indicators
    )
    steps: dict[str, object] = {"normaliser": {"use": "minmax", "range": [low, high]}}
    steps[plugin.role] = plugin
    if isinstance(plugin, Normaliser) and not plugin.applies_direction:
        steps["normaliser"] = [plugin, "none"]
    settings: list[dict[str, object]] = [
        {"scope": "pooled"},
        {"scope": "period"},
    ]
    if plugin.freezes:
        settings.append({"base": [2001, 2002]})
    for keys in settings:
        method = study.method(Method.from_table({**steps, **keys}))
        result = run(study, method)
        for name in result.table_names:
            result.table(name)
        raw = np.asarray(workings(result).raw)
        overall(make_plan(method, study.tree), study.dataset, np.stack([raw, raw[::-1]]), {})


def explanation(plugin: Aggregator, case: Case) -> None:
    """Contributions add up to the score, and more of a good thing never counts against it"""
    parts = plugin.parts(case.x, case.weights, learn(plugin, case), context_of(plugin, case))
    if parts is not None:
        require(np.shape(parts) == case.x.shape, f"its parts have shape {np.shape(parts)}")
        for x, own, score in zip(case.x, parts, outcome(plugin, case), strict=True):
            _fair(x, own, score)
    if not plugin.freezes:
        return
    # Columns of very different sizes, with one gap, are explained both raw and scaled.
    sizes = np.geomspace(1, 1 / 1024, len(case.names)) if plugin.accepts.low <= 0 else 1
    frame = pd.DataFrame(case.spread_out(6).x * sizes, columns=list(case.names))
    frame.iloc[0, 1:2] = np.nan
    indicators = {name: {"weight": w} for name, w in zip(case.names, case.weights, strict=True)}
    study = Study.from_frame(
        frame.assign(entity=[*"abcdef"]), entity="entity", indicators=indicators
    )
    for normaliser in ({"use": "minmax", "range": case.finite_range}, "none"):
        result = run(study, Method.from_table({"normaliser": normaliser, "aggregator": plugin}))
        means = np.nanmean(result.normalised["normalised"].to_numpy().reshape(frame.shape), axis=0)
        for row in np.flatnonzero(result.overall["score"].notna())[::2]:
            table = contributions(result, int(row))
            x, own, lead = table[["score", "contribution", "versus_average"]].to_numpy(float)[1:].T
            if not np.isnan(own).all():
                _fair(x, own, table["score"][0])
            if Law.MONOTONE in plugin.laws:
                shown = f"{x.tolist()} differs from the means {means.tolist()} by {lead.tolist()}"
                require(~(lead * np.sign(x - means) < -_SLACK), f"the score of {shown}")


def _fair(x: Array, parts: Array, score: float) -> None:
    if not np.isnan(score):
        shown = f"the score {score} of {x.tolist()} has the parts {parts.tolist()}"
        same(np.array(score), parts.sum(), f"as the sum of the parts {parts.tolist()}")
        require(parts[np.isnan(x)] == 0, f"{shown}, although a missing value has none")
        require(score < 0 or (parts[x >= 0] >= -_SLACK).all(), shown)

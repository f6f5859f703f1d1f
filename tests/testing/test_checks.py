"""Each check can fail: a deliberately broken plugin for every one."""

import itertools

import numpy as np
import pandas as pd
import pytest

import icframe
from icframe import Method, arrays
from icframe.interfaces import (
    UNIT,
    Aggregator,
    Analysis,
    Interpreter,
    Law,
    Normaliser,
    Reading,
    Valuer,
    Weighter,
    Weighting,
)
from icframe.testing import (
    BrokenLawError,
    check_method,
    check_plugin,
    checks_of,
    panel_roles,
    steps,
)

mean, COUNTER = arrays.weighted_mean, itertools.count()


def broken(role, *laws, **members):
    """Its class cannot be imported, so it cannot be pickled either."""
    return type("Broken", (role,), {"name": "broken", "laws": laws, **members})()


def aggregator(formula, *laws, **members):
    return broken(
        Aggregator, *laws, aggregate=lambda self, x, w, state, context: formula(x, w), **members
    )


def normaliser(formula, *laws):
    return broken(Normaliser, *laws, apply=lambda self, x, state, context: formula(x))


def valuer(formula, *laws):
    declared = {"needs": ("revenue", "equity"), "unit": "money", "family": "direct"}
    return broken(Valuer, *laws, value=lambda self, panel: {"overall": formula(panel)}, **declared)


def lopsided(self, x, w, state, context):
    """Parts that add up, but count the first member against the score."""
    parts = np.where(np.isnan(x), 0, x * w) / np.fmax(~np.isnan(x) @ w, 1e-300)[..., None]
    moved = ~np.isnan(x[..., 0] + x[..., -1]) * 1e3
    parts[..., 0] -= moved
    parts[..., -1] += moved
    return parts


def in_place(x):
    x += 1
    return x


STEPS = {
    "shapes": aggregator(lambda x, w: x),
    "in_a_study": aggregator(mean, fit=lambda self, x, w, context: (x.min(), x.max())),
    "skips_missing": aggregator(lambda x, w: mean(np.nan_to_num(x), w)),
    "honours_directions": normaliser(np.tanh),
    "uses_weights": aggregator(lambda x, w: mean(x, np.ones_like(w))),
    "explanation": aggregator(mean, parts=lambda self, x, w, state, context: np.nan_to_num(x)),
    "declared_range": aggregator(lambda x, w: 2 * mean(x, w), returns=lambda self, given: UNIT),
    "missing_values": aggregator(lambda x, w: (x * w[..., None, :]).sum(axis=-1)),
    "one_row": normaliser(lambda x: x - x[..., 1:2, :]),
    "constant_columns": normaliser(lambda x: (x - arrays.mean(x)) / arrays.std(x)),
    "row_order": normaliser(lambda x: x - x[..., :1, :]),
    "column_order": aggregator(lambda x, w: x[..., 0]),
    "batch_equals_loop": normaliser(lambda x: x - np.nanmax(np.append(x, 0))),
    "frozen_scale": normaliser(lambda x: x - arrays.mean(x)),
    "inputs_untouched": normaliser(in_place),
    "determinism": normaliser(lambda x: x + next(COUNTER)),
    "pickling": aggregator(mean),
    "bounded": aggregator(lambda x, w: 1.1 * mean(x, w), Law.BOUNDED),
    "monotone": aggregator(lambda x, w: -mean(x, w), Law.MONOTONE),
    "idempotent": aggregator(lambda x, w: mean(x, w) ** 2, Law.IDEMPOTENT),
    "homogeneous": aggregator(lambda x, w: mean(x, w) + 1, Law.HOMOGENEOUS),
    "scale_invariant": normaliser(lambda x: x, Law.SCALE_INVARIANT),
    "shift_invariant": normaliser(lambda x: x, Law.SHIFT_INVARIANT),
    "keeps_missing": normaliser(np.nan_to_num, Law.KEEPS_MISSING),
    "keeps_observed": normaliser(lambda x: x / 2, Law.KEEPS_OBSERVED),
    "ignores_constant": broken(
        Weighter,
        Law.IGNORES_CONSTANT,
        weigh=lambda self, x, context: Weighting(arrays.shares(np.ones(x.shape[-1]))),
    ),
    "ignores_zero_weight": aggregator(lambda x, w: np.fmin.reduce(x, -1), Law.IGNORES_ZERO_WEIGHT),
}
PANELS = {
    "shapes": valuer(lambda panel: panel["undeclared"]),
    "missing_values": valuer(lambda panel: np.nan_to_num(panel["revenue"])),
    "one_row": valuer(lambda panel: panel["revenue"] - panel["revenue"][1]),
    "constant_columns": broken(
        Analysis,
        analyse=lambda self, panel: {"t": pd.DataFrame({"r": [1 / float(np.ptp(panel["y"]))]})},
    ),
    "row_order": valuer(lambda panel: panel["revenue"].cumsum()),
    "determinism": valuer(lambda panel: panel["revenue"] + next(COUNTER)),
    "pickling": valuer(lambda panel: panel["revenue"]),
    "homogeneous": valuer(lambda panel: panel["revenue"] + 1, Law.HOMOGENEOUS),
    "scale_invariant": valuer(lambda panel: panel["revenue"], Law.SCALE_INVARIANT),
}
OTHERS = [
    ("explanation", aggregator(mean, parts=lopsided)),
    ("explanation", aggregator(lambda x, w: 1 - mean(x, w), Law.MONOTONE)),
    (
        "declared_range",
        broken(Weighter, weigh=lambda self, x, context: Weighting(np.ones(x.shape[-1]))),
    ),
    ("missing_values", aggregator(lambda x, w: np.nansum(x * w, axis=-1))),
    (
        "monotone",
        broken(
            Interpreter,
            Law.MONOTONE,
            levels=("low", "high"),
            interpret=lambda self, s, c, state, context: Reading(1 * (s < 0.5)),
        ),
    ),
    ("shapes", normaliser(lambda x: print("working") or x)),
]


def check_named(plugin, name):
    return next(check for check in checks_of(plugin, max_examples=30) if check.name == name)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "plugin"), [*STEPS.items(), *PANELS.items(), *OTHERS])
def test_a_broken_plugin_fails_with_the_law_and_a_counter_example(name, plugin):
    check = check_named(plugin, name)
    with pytest.raises(BrokenLawError, match="Smallest counter-example") as failure:
        check()
    assert check.law in str(failure.value)


def test_no_check_lacks_a_broken_plugin():
    for suite, covered, samples in (
        (steps, STEPS, [aggregator(mean), normaliser(np.tanh)]),
        (panel_roles, [*PANELS, "keeps_no_state"], [valuer(len)]),
    ):
        general = [check.__name__ for sample in samples for check in suite.general_checks(sample)]
        assert {*general, *(law.name.lower() for law in suite.DECLARED)} == set(covered)


def test_the_counter_example_is_shrunk():
    with pytest.raises(BrokenLawError, match=r"x = \[\[0.0, 0.0\], \[0.0, 0.0\]\]"):
        check_named(STEPS["homogeneous"], "homogeneous")()


def test_refusing_everything_is_no_way_to_pass():
    plugin = broken(Normaliser, apply=lambda self, x, state, context: context.refuse("no."))
    with pytest.raises(BrokenLawError, match="refused every case"):
        check_plugin(plugin)


def test_a_method_that_leaves_its_bounds_fails():
    with pytest.raises(BrokenLawError, match=r"outside values in \[0, 1\]"):
        check_method(Method(normaliser="zscore"), bounds=(0, 1), max_examples=10)


def weighter(amounts, working=lambda x: {}):
    def weigh(self, x, context):
        return Weighting(arrays.shares(amounts(x)), working(x))

    return broken(Weighter, weigh=weigh)


def analysis(figure):
    return broken(Analysis, analyse=lambda self, panel: {"t": pd.DataFrame({"v": [figure(panel)]})})


FIRST = {}


@pytest.mark.parametrize(
    ("plugin", "check", "words"),
    [
        (STEPS["in_a_study"], "in_a_study", "returned tuple from fit"),
        (
            aggregator(mean, fit=lambda self, x, w, context: {"k": 2.0}),
            "in_a_study",
            "leading axes",
        ),
        (weighter(lambda x: np.ones(x.shape[-1]), lambda x: {"all": x}), "in_a_study", "shape"),
        (weighter(lambda x: x.std(axis=-2)), "skips_missing", "amounts that were missing"),
        (weighter(lambda x: np.nan_to_num(x.std(axis=-2))), "skips_missing", "without that row"),
        (aggregator(mean, uses_weights=False), "uses_weights", "its reverse"),
        (analysis(lambda panel: panel["y"][0]), "row_order", "entities reversed"),
        (
            analysis(lambda panel: FIRST.setdefault(0, panel["y"].mean())),
            "keeps_no_state",
            "two different",
        ),
    ],
)
def test_a_plugin_that_would_fail_in_a_study_fails_its_check(plugin, check, words):
    with pytest.raises(BrokenLawError, match=words):
        next(one for one in checks_of(plugin, max_examples=20) if one.name == check)()


def test_weights_from_missing_amounts_get_a_note(frame, study_of):
    plugin = weighter(lambda x: x.std(axis=-2))
    frame.loc[0, "a"] = np.nan
    notes = icframe.run(study_of(frame), Method(weighter=plugin)).notes
    assert notes.query("code == 'weights-missing'")["column"].tolist() == ["a"]
    frame.loc[0, list("abcd")] = np.nan
    notes = icframe.run(study_of(frame), Method(weighter=plugin)).notes
    assert "equal weights" in notes.query("code == 'weights-missing'")["message"].item()

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import icframe
from icframe import Method
from icframe.comparison.uncertainty.sensitivity import factorial_table
from icframe.plugins.normalisers import MinMax

TREE = {
    "a": {"group": "g", "weight": 2},
    "b": {"group": "g", "direction": "-"},
    "c": {"group": "h"},
    "d": {},
}
GRID = {
    "normaliser": ["minmax", "zscore"],
    "weighter": ["expert", "critic", "entropy"],
    "aggregator": ["arithmetic", "geometric", "topsis"],
}


@pytest.mark.parametrize(
    "keys", [{}, {"scope": "peers", "min_coverage": 0.7}, {"base": [2015, 2016]}]
)
def test_each_specification_equals_running_it_alone(frame, study_of, keys):
    frame.loc[[4, 20], "a"] = frame.loc[4, "d"] = np.nan
    study = study_of(frame, TREE)
    found = icframe.multiverse(study, Method(**keys), **GRID)
    ranks = []
    for spec, steps in zip(
        found.specifications.itertuples(), itertools.product(*GRID.values()), strict=True
    ):
        assert spec.valid == (steps[0] == "minmax" or not {"entropy", "geometric"} & set(steps))
        assert bool(spec.reason) != spec.valid
        if spec.valid:
            alone = icframe.run(
                study, Method(**keys, **dict(zip(GRID, steps, strict=True)))
            ).overall["rank"]
            assert (
                found.curve.query("specification == @spec.specification")["rank"].tolist()
                == alone.tolist()
            )
            ranks.append(alone.to_numpy(float, na_value=np.nan))
    scored = ~np.isnan(ranks).all(axis=0)
    expected = np.nanquantile(
        np.array(ranks)[:, scored], [0.05, 0.5, 0.95], axis=0, method="inverted_cdf"
    )
    assert_array_equal(found.ranks[["p05", "median", "p95"]][scored].to_numpy(float).T, expected)


def test_a_stage_that_cannot_matter_gets_zero_even_on_a_ragged_grid(frame, study_of):
    grid = {**GRID, "weighter": ["equal", "expert"]}
    shares = icframe.multiverse(study_of(frame), **grid).sensitivity.set_index("choice")
    assert shares.loc["weighter", ["first_order", "total"]].tolist() == [0, 0]
    assert shares.loc["aggregator", "total"] > 0.1


def test_shares_on_a_full_grid_are_sobols():
    # y = 2a + b + ab on a, b = ±1 has variance 4 + 1 + 1.
    a, b = np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1])
    y = 2 * (2 * a - 1) + (2 * b - 1) + (2 * a - 1) * (2 * b - 1)
    table = factorial_table(y[:, None].astype(float), {"a": a, "b": b})
    assert_allclose(table[["first_order", "total"]], np.array([[4, 5], [1, 2]]) / 6)


def test_a_shared_stage_is_computed_once(frame, study_of):
    calls = []

    class Counted(MinMax):
        def fit(self, x, context):
            calls.append("normaliser")
            return super().fit(x, context)

    weighter = icframe.as_plugin(lambda x: calls.append("weighter") or x.std(axis=0), "weighter")
    icframe.multiverse(
        study_of(frame),
        normaliser=[Counted()],
        weighter=[weighter, "equal"],
        aggregator=GRID["aggregator"],
    )
    assert calls == ["normaliser", "weighter"]


def test_a_registered_plugin_joins_and_the_study_can_narrow_the_grid(frame, study_of):
    icframe.as_plugin(lambda x: x.max(axis=1), "aggregator", name="best")
    study = study_of(
        frame, multiverse={"normaliser": [["winsorise", "minmax"]], "weighter": ["equal"]}
    )
    specs = icframe.multiverse(study).specifications
    assert "best" in set(specs["aggregator"])
    assert set(specs["normaliser"]) == {"winsorise + minmax"}


@pytest.mark.slow
def test_jobs_change_nothing(frame, study_of):
    one, two = (icframe.multiverse(study_of(frame, TREE), jobs=jobs, **GRID) for jobs in (1, 2))
    assert_frame_equal(one.curve, two.curve)


def test_specifications_that_tie_many_entities_are_pointed_out(study_of):
    table = pd.DataFrame({"firm": list("PQRS"), "a": [0, 1, 5, 9], "b": [3, 0, 5, 9]})
    found = icframe.multiverse(
        study_of(table, ["a", "b"]),
        normaliser=["minmax"],
        weighter=["equal"],
        aggregator=["arithmetic", "geometric"],
    )
    assert found.specifications["tied"].tolist() == [0, 0.5]
    assert "many-ties" in set(found.notes["code"])

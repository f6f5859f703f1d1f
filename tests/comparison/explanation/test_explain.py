import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import icframe
from icframe import Method
from icframe.comparison.explanation.whatif import shapley

TABLE = pd.DataFrame(
    {"firm": list("PPQQ"), "year": [1, 2, 1, 2], "a": [2, 4, 0, 10], "b": [80, 60, 100, 0]}
)
INDICATORS = {"a": {"weight": 3}, "b": {"direction": "-"}}


@pytest.fixture
def study(study_of):
    return study_of(TABLE, INDICATORS)


def test_under_a_weighted_mean_a_contribution_is_weight_times_score(study):
    table = icframe.explain(study, "weighted-sum", "p").contributions.set_index("node")
    assert table["contribution"].to_dict() == pytest.approx({"overall": 0.4, "a": 0.3, "b": 0.1})
    assert table["versus_average"].to_dict() == pytest.approx(
        {"overall": -0.3, "a": -0.225, "b": -0.075}
    )


@pytest.mark.parametrize("aggregator", ["geometric", "fuzzy", "topsis", "minimum"])
def test_contributions_add_up_under_any_aggregator(frame, study_of, aggregator):
    frame.loc[frame["firm"] == "f03", "c"] = np.nan
    study = study_of(frame, {"a": {"group": "g"}, "b": {"group": "g"}, "c": {}, "d": {}})
    table = icframe.explain(
        study, Method(scope="period", weighter="critic", aggregator=aggregator), "f03", period=2017
    ).contributions.set_index("node")
    assert table.loc[list("abcd"), "contribution"].sum() == pytest.approx(
        table.loc["overall", "score"]
    )
    assert table.loc["c", "contribution"] == 0


@pytest.mark.parametrize("count", [3, 14])
def test_shapley_shares_a_pairs_product_equally(count):
    parts = shapley(lambda x: x[:, 0] * x[:, 1] + 5 * x[:, 2], np.zeros(count), np.ones(count))
    assert_allclose(parts, [0.5, 0.5, 5, *[0] * (count - 3)], atol=1e-12)


def test_the_change_between_periods(study):
    effects = icframe.explain(study, "weighted-sum", "P", since=1).change.set_index("node")[
        "effect"
    ]
    assert effects.to_dict() == pytest.approx({"a": 0.15, "b": 0.05, "overall": 0.2})


def test_the_gap_between_methods_is_put_down_to_a_stage(study_of):
    study = study_of(
        pd.DataFrame({"firm": list("PQR"), "a": [1, 0.45, 0], "b": [0, 0.45, 1]}),
        {"a": {"weight": 2}, "b": {}},
    )
    gap = icframe.explain(
        study, "weighted-sum", "P", versus=Method(weighter="equal", aggregator="geometric")
    ).gap
    assert gap.query("kind == 'step'")[["item", "first", "second"]].to_numpy().tolist() == [
        ["weighter: expert → equal", 1, 1],
        ["aggregator: arithmetic → geometric", 1, 2],
    ]


def test_the_least_improvement_uses_the_heaviest_indicator_first(study):
    near = icframe.explain(study, "weighted-sum", "P", target=0.55).improvement
    assert_allclose(near[["alone", "together"]], [[6, 6], [0, 60]], atol=1e-6)
    far = icframe.explain(study, "weighted-sum", "P", target=0.9).improvement
    assert_allclose(far[["alone", "together"]], [[np.nan, 10], [np.nan, 40]], atol=1e-6)
    level = icframe.explain(study, "weighted-sum", "P", target="high").improvement
    assert level["together"][0] == pytest.approx(4 + 10 * 0.26 / 0.75)


def test_under_a_geometric_mean_the_least_improvement_is_balanced(study):
    # The least a + b with √(ab) = 0.7 is at a = b.
    found = icframe.explain(
        study, Method(weighter="equal", aggregator="geometric"), "P", target=0.7
    ).improvement
    assert_allclose(found["together"], [7, 30], rtol=0.03)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"target": 2}, "out of reach"),
        ({"target": "hihg"}, 'Did you mean "high"'),
        ({"period": 7}, "unknown period"),
    ],
)
def test_refusals(study, keys, words):
    with pytest.raises(icframe.IcframeError, match=words):
        icframe.explain(study, "weighted-sum", "P", **keys)


def test_a_group_below_its_coverage_contributes_nothing(study_of):
    table = pd.DataFrame(
        {"firm": list("PQR"), "a": [9, 0, 10], "b": [np.nan, 0, 1], "c": [2, 0, 10]}
    )
    study = study_of(table, {"a": {"group": "g"}, "b": {"group": "g"}, "c": {"weight": 3}})
    found = icframe.explain(study, Method(min_coverage=0.7), "P", target=0.5)
    assert found.contributions.set_index("node")["contribution"][
        ["g", "c"]
    ].tolist() == pytest.approx([0, 0.2])
    assert found.improvement.set_index("node")["together"]["c"] == pytest.approx(5)


def test_an_indicator_that_is_best_inside_a_range_moves_towards_it(study_of):
    study = study_of(pd.DataFrame({"firm": list("PQR"), "a": [9, 1.5, 0]}), ["a"])
    method = Method(normaliser={"use": "normal-range", "low": 1, "high": 2})
    assert icframe.explain(study, method, "P", target=1).improvement["alone"][0] == pytest.approx(
        2, abs=0.01
    )


@pytest.mark.slow
@pytest.mark.parametrize("normaliser", ["percentile", "rank", "zscore", "minmax", "robust-z"])
@pytest.mark.parametrize("weighter", ["equal", "critic"])
def test_advised_values_reach_the_target_when_typed_in(study_of, normaliser, weighter):
    table = pd.DataFrame({"firm": list("PQRSTU"), "a": [3.0, 9, 14, 20, 27, 41]})
    table["b"] = [8.0, 7, 9, 3, 2, 5]
    method, tree = (
        Method(normaliser=normaliser, weighter=weighter),
        {"a": {}, "b": {"direction": "-"}},
    )
    target = icframe.run(study_of(table, tree), method).overall["score"].median()
    plan = icframe.explain(study_of(table, tree), method, "P", target=target).improvement
    table.loc[0, ["a", "b"]] = plan["together"].round(6).to_numpy()
    assert icframe.run(study_of(table, tree), method).overall["score"][0] >= target - 1e-6


def test_the_rivals_movement_is_not_put_down_to_an_indicator(study_of):
    table = pd.DataFrame(
        {
            "firm": list("PPQQRR"),
            "year": [1, 2] * 3,
            "a": [6, 8, 0, 4, 10, 44],
            "b": [1, 1, 0, 0, 2, 2],
        }
    )
    found = icframe.explain(study_of(table, ["a", "b"]), Method(scope="period"), "P", since=1)
    effects = found.change.set_index("node")["effect"]
    # Two points are 2/10 of the first year's range and 2/40 of the second's, at a weight of 1/2.
    assert effects["a"] == pytest.approx((2 / 10 + 2 / 40) / 2 / 2)
    assert effects["overall"] == pytest.approx((4 / 40 - 6 / 10) / 2)
    assert effects.drop("overall").sum() == pytest.approx(effects["overall"])

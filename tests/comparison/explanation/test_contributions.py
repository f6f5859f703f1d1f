import numpy as np
import pandas as pd
import pytest

import icframe
from icframe import Method
from icframe.report.figures.structure import indicator_tree

TABLE = pd.DataFrame(
    {"firm": list("PQR"), "a": [2000, 4000, 0], "b": [0.2, 0.2, 0.4], "c": [1, 0, 4]}
)
NESTED = {"a": {"group": "g", "weight": 3}, "b": {"group": "g"}, "c": {}}


def explained(study, **steps):
    return icframe.explain(study, Method(**steps), "P").contributions.set_index("node")


def test_the_benefit_of_the_doubt_shows_own_weights_times_values(study_of):
    # P at (2000, 0.2) is measured against the line a / 8000 + b / 0.4 = 1, through Q and R.
    study = study_of(TABLE, ["a", "b"])
    table = explained(study, normaliser="none", aggregator="benefit-of-the-doubt")
    assert table["contribution"].tolist() == pytest.approx([0.75, 0.25, 0.5])
    assert table["weight"][["a", "b"]].isna().all()
    with pytest.raises(icframe.IcframeError, match="uses no weights"):
        indicator_tree(icframe.run(study, Method(aggregator="benefit-of-the-doubt")))


@pytest.mark.parametrize("unit", [1, 1e-6])
def test_topsis_shares_by_squared_distance_in_any_unit(study_of, unit):
    study = study_of(TABLE.assign(a=TABLE["a"] * unit), ["a", "c"])
    table = explained(study, normaliser="none", aggregator={"use": "topsis", "vector": True})
    ahead, behind = np.array([4 / 20, 1 / 17]), np.array([4 / 20, 9 / 17])
    score = 1 / (1 + np.sqrt(behind.sum() / ahead.sum()))
    assert table["contribution"][1:].tolist() == pytest.approx(score * ahead / ahead.sum())


def test_a_geometric_mean_is_shared_in_proportion_to_weight_times_score(study_of):
    table = explained(study_of(TABLE, ["a", "c"]), aggregator="geometric")
    assert table["contribution"].tolist() == pytest.approx(np.array([1, 2 / 3, 1 / 3]) / 8**0.5)


def test_a_sum_gives_each_declared_weight_times_its_value(study_of):
    table = explained(study_of(TABLE, NESTED), normaliser="none", aggregator="sum")
    assert table["contribution"][list("abc")].tolist() == pytest.approx([6000, 0.2, 1])


def test_members_that_cancel_keep_their_parts(study_of):
    table = pd.DataFrame({"firm": list("PQR"), "a": [1, 0, -1], "b": [-1, 0, 1], "c": [1, 0, -1]})
    study = study_of(table, {"a": {"group": "g"}, "b": {"group": "g"}, "c": {}})
    found = explained(study, normaliser="none")["contribution"]
    assert found[list("gabc")].tolist() == pytest.approx([0, 0.25, -0.25, 0.5])


@pytest.mark.parametrize(
    "steps",
    [
        {"normaliser": "none", "aggregator": "copeland"},
        {"normaliser": "none", "aggregator": "product"},
        {"rescale": "zscore"},
        {"normaliser": "zscore", "rescale": {"use": "minmax", "range": [1, 100]}},
        {"normaliser": "zscore", "aggregator": {"use": "mazziotta-pareto", "form": "classic"}},
    ],
)
def test_a_split_that_would_mislead_is_left_out_with_a_warning(study_of, steps):
    found = icframe.explain(study_of(TABLE, list("abc")), Method(**steps), "P")
    assert found.contributions["contribution"].isna().tolist() == [False, True, True, True]
    assert "no-parts" in set(found.findings["code"])


@pytest.mark.parametrize("aggregator", ["benefit-of-the-doubt", "topsis", "minimum", "fuzzy"])
def test_every_group_is_the_sum_of_its_members(frame, study_of, aggregator):
    table = explained(
        study_of(frame.replace("f03", "P"), NESTED | {"d": {}}),
        aggregator=aggregator,
        indicators=["g", "c"],
    )
    parts = table["contribution"]
    assert parts.between(0, table["score"]["overall"] + 1e-12).all()
    sums = parts.groupby(table["group"]).sum()[["overall", "g"]]
    assert sums.tolist() == pytest.approx([table["score"]["overall"], parts["g"]])


def test_parts_follow_a_rescaled_score(study_of):
    # g is 3/8 for P and at best 3/4, so P gets 1/2. Overall, P has 3/8 and the best has 2/3.
    table = explained(study_of(TABLE, NESTED), rescale="share-of-max")
    expected = {"overall": 9 / 16, "g": 3 / 8, "a": 3 / 8, "b": 0, "c": 3 / 16}
    assert table["contribution"].to_dict() == pytest.approx(expected)


def test_the_gap_between_methods_names_a_rescaling(study_of):
    found = icframe.explain(study_of(TABLE, NESTED), Method(), "P", versus=Method(rescale="rank"))
    assert found.gap.query("kind == 'step'")["item"].tolist() == ["rescale: none → rank"]


def test_a_published_score_is_shown_without_parts(study_of):
    assert explained(study_of(TABLE, ["a"]), column="c")["score"].to_dict() == {"overall": 1}

"""What rebuilding a published index needs: its own scores, some indicators, and rescaling."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import icframe

TABLE = pd.DataFrame(
    {
        "name": list("ABCDEFG"),
        "place": ["1", "=2", "=2", "201-250", "201–250", "1001+", "Reporter"],
        "score": [90.0, 80, 80, 55, 52, 20, np.nan],
        "a": [10.0, 8, 6, 4, 5, 1, 2],
        "b": [30.0, 40, 20, 10, 0, 5, 15],
        "c": [2.0, 1, 4, 3, 1, 0, 2],
    }
)
TREE = {"a": {"group": "one", "weight": 3}, "b": {"group": "one"}, "c": {"group": "two"}}


def study(table=TABLE, indicators=TREE, **methods):
    return icframe.Study.from_frame(table, entity="name", indicators=indicators, methods=methods)


def scores(node="overall", **method):
    return icframe.run(study(own=method), "own").scores.query("node == @node")


def scaled(name):
    return (TABLE[name] - TABLE[name].min()) / np.ptp(TABLE[name])


def test_a_published_score_or_rank_is_a_method():
    assert_allclose(scores(column="score")["score"], TABLE["score"])
    assert scores(column="place", direction="-")["rank"].tolist()[:6] == [1, 2, 2, 4, 4, 6]
    both = study(score={"column": "score"}, place={"column": "place", "direction": "-"})
    expected = TABLE["score"][:6].corr(pd.Series([6, 5, 5, 3, 3, 1]), "spearman")
    assert icframe.compare(both).agreement["spearman"].item() == pytest.approx(expected)


def test_printed_places_can_be_an_indicator_but_other_text_cannot():
    found = icframe.run(study(indicators={"place": {"direction": "-"}}))
    assert_allclose(found.normalised["raw"], [1, 2, 2, 225.5, 225.5, 1001, np.nan])
    odd = TABLE.replace("1001+", "last")
    with pytest.raises(icframe.DataError, match='F: cannot read "last"'):
        icframe.run(study(odd, own={"column": "place"}))
    with pytest.raises(icframe.DataError, match="cannot read"):
        study(odd, indicators={"place": {"direction": "-"}})
    with pytest.raises(icframe.DataError, match="cannot read"):
        study(indicators=["place"])


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ({"column": "score", "weighter": "pca"}, "a column cannot have weighter"),
        ({"column": "score", "valuer": "vaic"}, "cannot have column"),
        ({"direction": "-"}, "direction needs a column"),
        ({"indicators": ["onee"]}, 'Did you mean "one"'),
        ({"indicators": []}, "empty list"),
    ],
)
def test_contradictory_keys_are_refused(method, message):
    with pytest.raises(icframe.StudyError, match=message):
        scores(**method)


@pytest.mark.parametrize("vary", [icframe.multiverse, icframe.robustness, icframe.fit])
def test_a_published_score_has_nothing_to_vary(vary):
    with pytest.raises(icframe.StudyError, match=r"ready score|as they are"):
        vary(study(own={"column": "score"}), "own")


def test_a_method_uses_only_its_own_indicators_with_their_weights():
    assert_allclose(scores(indicators=["one"])["score"], (3 * scaled("a") + scaled("b")) / 4)
    assert_allclose(scores(indicators=["b", "two"])["score"], (scaled("b") + scaled("c")) / 2)
    part = study(own={"indicators": ["one"]})
    alone = study(indicators={name: TREE[name] for name in "ab"}, own={})
    for vary in (icframe.multiverse, lambda s, m: icframe.robustness(s, m, leave_out=True)):
        pd.testing.assert_frame_equal(vary(part, "own").ranks, vary(alone, "own").ranks)
    gap = icframe.explain(part, "own", "C", versus="weighted-sum").gap
    assert gap.query("kind == 'weight' and item == 'c'")[["first", "second"]].values.tolist() == [
        [0, 0.5]
    ]


def test_a_groups_score_is_rescaled_before_it_enters_the_next():
    best = {"use": "share-of-max", "best": 100}
    one = (3 * TABLE["a"] + TABLE["b"]) / 4
    one, two = 100 * one / one.max(), 100 * TABLE["c"] / 4
    whole = (one + two) / 2
    method = {"normaliser": "none", "rescale": best}
    assert_allclose(scores("one", **method)["score"], one)
    assert_allclose(scores(**method)["score"], 100 * whole / whole.max())
    assert_allclose(scores(**method, nodes={"overall": {"rescale": False}})["score"], whole)
    rescaled = study(own=method)
    parts = icframe.explain(rescaled, "own", "D").contributions.set_index("node")["contribution"]
    assert parts[["a", "b", "c"]].sum() == pytest.approx(100 * whole[3] / whole.max())
    again = icframe.Method.from_table(rescaled.method("own").to_table())
    assert again == rescaled.method("own")


def test_a_lead_that_rests_on_few_values_gets_a_warning():
    table = TABLE.assign(a=TABLE["a"].replace(2, 99), b=TABLE["b"][:6], c=TABLE["c"][:6])
    thin = study(table, own={}, strict={"min_coverage": 0.5})
    for found in (icframe.run(thin, "own"), icframe.compare(thin, ["own", "geometric"])):
        [text] = found.findings.query("code == 'thin-coverage'")["text"]
        assert "G reaches rank 1 with values for only 38%" in text
    for found in (icframe.run(thin, "strict"), icframe.run(study(own={}))):
        assert "thin-coverage" not in set(found.findings["code"])


def test_no_table_shows_weights_that_the_aggregator_does_not_use():
    doubt = study(own={"aggregator": "benefit-of-the-doubt"})
    found = icframe.diagnose(doubt, "own")
    assert found.indicators.query("group == 'one'")[["nominal", "effective"]].isna().all(axis=None)
    assert "uses no fixed weights" in found.findings["text"].str.cat()


def test_sums_roll_up_as_sums():
    table = TABLE.assign(team=list("ppqqqrs"), firm=list("XXXXXYY"))
    method = {"normaliser": "none", "aggregator": "sum", "rollup": {"to": ["team", "firm"]}}
    found = icframe.run(study(table, ["a", "b"], own=method)).rollup.query("unit == 'firm'")
    assert_allclose(found["score"], (table["a"] + table["b"]).groupby(table["firm"]).sum())
    with pytest.raises(icframe.IncompatibleError, match="counts each member once"):
        icframe.run(study(table, ["a"], own=method | {"rollup": {"to": ["firm"], "weight": "c"}}))


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        (["minmax", "impute-zero"], ["rank", "impute-zero"]),
        ("impute-zero", ["impute-zero", "rank"]),
    ],
)
def test_a_multiverse_keeps_counting_missing_values_as_0(own, expected):
    gappy = study(TABLE.assign(c=TABLE["c"][1:]), own={"normaliser": own})
    steps = {"normaliser": ["rank"], "weighter": ["equal"], "aggregator": ["arithmetic"]}
    [chain] = icframe.multiverse(gappy, "own", **steps).grid["normaliser"]
    assert [step.name for step in chain] == expected

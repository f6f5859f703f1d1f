"""The placebo, the joint test, and what is claimed from them."""

import itertools

import numpy as np
import pytest

import icframe
from icframe.plugins.analyses import Regression
from icframe.plugins.analyses.curve.joint import joint_tests


@pytest.fixture(scope="module")
def found(curve):
    return curve(measures=["vaic", "skill", "noise"], lags=[0, 1], winsorise=0.02, draws=200)


def test_only_the_real_link_is_claimed(found):
    assert found.table_names[0] == "summary"
    findings = found.findings.set_index("subject")
    expected = {"vaic": "placebo-explains", "skill": "effect", "noise": "no-effect"}
    assert findings["code"][list(expected)].to_dict() == expected
    assert found.summary["finding"].tolist() == list(expected.values())
    assert found.summary["p_value"][0] < 0.01
    for words in ("computed from profit", "200 of 200 draws", "lag", "Choose an outcome"):
        assert words in findings["text"]["vaic"]


def test_the_placebo_is_significant_only_through_shared_inputs(found):
    placebo = found.placebo.set_index("measure")
    assert placebo["significant"]["vaic"] == 1
    assert placebo["significant"][["skill", "noise"]].between(0.01, 0.11).all()
    assert placebo["low"]["skill"] < 0 < placebo["high"]["skill"]
    assert found.specifications.groupby("measure")["circular"].all().to_dict() == {
        "vaic": True,
        "skill": False,
        "noise": False,
    }


def test_the_summary_counts_the_specifications(found):
    own = found.specifications.query("measure == 'skill'")
    row = found.summary.set_index("measure").loc["skill"]
    assert row["median"] == own["estimate"].median()
    assert row["positive"] == ((own["p_value"] < 0.05) & (own["estimate"] > 0)).mean() > 0
    assert row["negative"] == 0
    assert row["placebo"] == found.placebo["significant"][1]


def test_each_outcome_has_its_own_row_and_placebo(curve):
    summary = curve(measures="vaic", outcome=["roa", "skill"]).summary
    assert summary["finding"].tolist() == ["placebo-explains", "effect"]


def test_a_lag_of_a_persistent_shared_input_is_not_claimed(curve):
    found = curve(measures="vaic", lags=1, effects="period", draws=100)
    row = found.summary.iloc[0]
    assert row["p_value"] < 0.05
    assert row["placebo"] < 0.2
    assert row["finding"] == "shared-inputs"


def test_a_shared_trend_fools_the_usual_test_but_not_the_finding(curve, accounts):
    frame = accounts.assign(x=accounts.noise + accounts.year, y=accounts.age + accounts.year)
    found = curve(frame, measures="x", outcome="y", effects="entity")
    row = found.summary.iloc[0]
    assert (row["positive"], row["placebo"], row["finding"]) == (1, 1, "placebo-explains")
    assert row["p_value"] > 0.05


def test_five_firms_support_no_claim(curve, accounts):
    found = curve(accounts[accounts.firm.between(101, 105)], measures="skill", draws=100)
    assert found.summary["finding"].item() == "untestable"
    assert "few-entities" in set(found.notes["code"])


def test_the_seed_changes_the_draws_but_not_the_estimates(curve):
    first, second = (curve(measures="noise", seed=seed) for seed in (1, 2))
    assert first.specifications.equals(second.specifications)
    assert first.placebo["median"].item() != second.placebo["median"].item()


def test_the_joint_test_agrees_with_counting_every_change_of_sign():
    scores = np.random.default_rng(3).normal([[1.2], [0.5], [0]], 1, (3, 12))
    unit = scores / np.linalg.norm(scores, axis=1, keepdims=True)
    observed = np.abs(unit.sum(axis=1)) * np.sqrt(11 / 12)
    resampled = np.abs(np.array(list(itertools.product((-1, 1), repeat=12))) @ unit.T)
    expected, least = {}, 0
    for at in np.argsort(-observed):
        rest = resampled[:, observed <= observed[at]].max(axis=1)
        expected[at] = least = max(least, (rest >= observed[at]).mean())
    found = joint_tests({(at, "y"): own for at, own in enumerate(scores)}, seed=0)
    for at, p_value in expected.items():
        assert found[at, "y"].p_value == pytest.approx(p_value, abs=4 * (p_value / 9999) ** 0.5)


def test_a_plain_regression_on_shared_inputs_points_to_a_lag(accounts):
    study = icframe.Study.from_frame(accounts, entity="firm", period="year")
    plain = Regression(outcome="net_profit / total_assets", predictors=["vaic"])
    assert "Test an earlier value, with lag()" in icframe.analyse(study, plain).findings["text"][0]

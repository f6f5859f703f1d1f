"""The baselines and tests of a prediction, against one regression for each firm left out."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import icframe
from benchmarks.calibration import panels

PLAIN = ["before", "before_place"]
LONGER = [*PLAIN, "history", "history_place"]
LAST_TRAINED = 2008


def simulated(firms):
    """Twelve years, in which both scores lead the outcome. x2 has many ties."""
    generator = np.random.default_rng(0)
    x1, x2, noise = generator.normal(size=(3, firms, 12))
    led = np.roll(x1 + 0.7 * x2, 1, axis=1) + 0.5 * np.roll(x1, 2, axis=1)
    y = led + generator.normal(size=(firms, 1)) + np.arange(12) + noise
    return panels.study_of({"x1": x1, "x2": x2.round(), "y": y})


def known_at(study, score, lag):
    """The outcome, and what was known `lag` years before it, net of each year's mean."""
    rows = study.data.astype({"period": int})
    net = rows.y - rows.groupby("period").y.transform("mean")
    rows["mean_so_far"] = net.groupby(rows.entity).transform(lambda own: own.expanding().mean())
    by_firm = rows.groupby("entity")
    rows["score"], rows["before"] = by_firm[score].shift(lag), by_firm.y.shift(lag)
    # At lag 0, the history must stop short of the outcome that is to be explained.
    rows["history"] = by_firm.mean_so_far.shift(lag or 1).fillna(0)
    rows = rows.dropna()
    for name in ("score", "before", "history"):
        rows[f"{name}_place"] = (rows.groupby("period")[name].rank() - 0.5) / rows.entity.nunique()
    names = ["y", "score_place", *LONGER]
    rows[names] -= rows.groupby("period")[names].transform("mean")
    return rows


def slopes(rows, names):
    train = rows[rows.period <= LAST_TRAINED]
    return np.linalg.lstsq(train[names], train.y)[0]


def errors(rows, names):
    tested = rows[rows.period > LAST_TRAINED].groupby("entity")
    return pd.concat(
        own.y - own[names] @ slopes(rows[rows.entity != firm], names) for firm, own in tested
    )


def gains(rows, baseline):
    """Each firm's part in the skill, without and with Clark and West's adjustment."""
    without, ours = errors(rows, baseline), errors(rows, [*baseline, "score_place"])
    fall = without**2 - ours**2
    both = (fall, fall + (without - ours) ** 2)
    return [one.groupby(rows.entity).sum() / (without**2).sum() for one in both]


def prediction(study):
    return icframe.compare(study, outcome="y", lags=3).prediction.set_index(["method", "lag"])


@pytest.fixture(scope="module")
def study():
    return simulated(20)


@pytest.fixture(scope="module")
def found(study):
    return prediction(study)


@pytest.mark.parametrize("score", ["x1", "x2"])
@pytest.mark.parametrize("lag", [1, 2, 3])
def test_both_baselines_know_the_outcome_only_up_to_the_time_of_the_score(study, found, score, lag):
    rows, row = known_at(study, score, lag), found.loc[f"only-{score}", lag]
    assert row.baseline_rmse == pytest.approx(np.sqrt((errors(rows, PLAIN) ** 2).mean()))
    assert row.skill == pytest.approx(gains(rows, PLAIN)[0].sum())
    assert row.added_skill == pytest.approx(gains(rows, LONGER)[0].sum())


def test_at_lag_0_the_history_ends_in_the_year_before(study, found):
    want = gains(known_at(study, "x1", 0), ["history", "history_place"])[0].sum()
    assert found.added_skill["only-x1", 0] == pytest.approx(want)


def test_the_slope_is_that_of_the_scores_percentile_over_all_training_rows(study, found):
    want = slopes(known_at(study, "x2", 1), [*PLAIN, "score_place"])[-1]
    assert found.slope["only-x2", 1] == pytest.approx(want)


def test_the_leader_meets_the_runner_up_in_a_two_sided_paired_test(study, found):
    first, second = (gains(known_at(study, score, 1), PLAIN)[0] for score in ("x1", "x2"))
    want = stats.ttest_rel(first, second).pvalue
    assert found.paired_p_value.dropna().to_dict() == {("only-x1", 1): pytest.approx(want)}
    assert found.runner_up["only-x1", 1] == "only-x2"


def test_ten_firms_are_enough_for_a_test():
    study = simulated(10)
    want = stats.ttest_1samp(gains(known_at(study, "x1", 1), PLAIN)[1], 0).pvalue
    assert prediction(study).p_value["only-x1", 1] == pytest.approx(want)

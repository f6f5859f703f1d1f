import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import icframe
from benchmarks.calibration import panels


def simulated(seed=0, size=0.8, shape=(30, 9)):
    generator = np.random.default_rng(seed)
    x1, x2, noise = generator.normal(size=(3, *shape))
    return {"x1": x1, "x2": x2, "y": size * np.roll(x1, 1, axis=1) + noise + np.arange(shape[1])}


def codes(found):
    return set(found.findings["code"])


def test_skill_and_its_test_against_one_regression_for_each_firm():
    study = panels.study_of(simulated())
    table = study.data.astype({"period": int})
    table[["x", "before"]] = table.groupby("entity")[["x1", "y"]].shift()
    table = table.dropna()
    table[["x", "place"]] = (table.groupby("period")[["x", "before"]].rank() - 0.5) / 30
    names = ["y", "before", "place", "x"]
    table[names] -= table.groupby("period")[names].transform("mean")
    errors = []
    for firm, own in table.query("period > 2006").groupby("entity"):
        others = table[(table["period"] <= 2006) & (table["entity"] != firm)]
        fits = [(sm.OLS(others["y"], others[used]).fit(), used) for used in (names[1:3], names[1:])]
        first, second = (fit.predict(own[used]) for fit, used in fits)
        gaps = (own["y"] - first, own["y"] - second, first - second)
        errors.append([(gap**2).sum() for gap in gaps])
    plain, ours, apart = np.transpose(errors)

    found = icframe.compare(study, outcome="y").prediction.set_index(["method", "lag"])
    row = found.loc["only-x1", 1]
    assert row["skill"] == pytest.approx(1 - ours.sum() / plain.sum())
    assert row["baseline_rmse"] == pytest.approx(np.sqrt(plain.sum() / 90))
    expected = 2 * stats.ttest_rel(plain, ours - apart, alternative="greater").pvalue
    assert row["p_value"] == pytest.approx(expected, abs=0, rel=1e-5)
    assert row["adjusted_p_value"] == pytest.approx(4 * expected, abs=0, rel=1e-5)
    assert found.xs(0, level="lag")["adjusted_p_value"].isna().all()


def test_a_real_signal_is_claimed_and_named_best():
    found = icframe.compare(panels.study_of(simulated(size=1.5)), outcome="y").findings
    claims = found[found["code"].isin(["predicts", "predicts-best"])]
    assert claims[["code", "subject"]].to_numpy().tolist() == [
        ["predicts", "only-x1"],
        ["predicts-best", "only-x1"],
    ]


def test_a_copy_of_the_winner_leaves_no_best():
    columns = simulated(size=1.5)
    found = icframe.compare(panels.study_of({**columns, "x2": 2 * columns["x1"]}), outcome="y")
    assert {"predicts", "no-best"} <= codes(found) and "predicts-best" not in codes(found)


def test_an_association_in_the_same_period_supports_no_claim():
    columns = simulated(size=0)
    found = icframe.compare(panels.study_of({**columns, "y": columns["x1"]}), outcome="y")
    assert found.prediction.query("lag == 0")["skill"].max() > 0.8
    assert "no-prediction" in codes(found)


@pytest.mark.parametrize("firms", [1, 3, 9])
def test_few_firms_are_not_tested(firms):
    study = panels.study_of(simulated(size=5, shape=(firms, 20)))
    assert codes(icframe.compare(study, outcome="y")) & {"predicts", "untestable"} == {"untestable"}


def accounts():
    generator = np.random.default_rng(0)
    rows = pd.MultiIndex.from_product([range(12), range(2011, 2019)], names=["firm", "year"])
    names = "operating_profit PAT staff_costs depreciation equity total_assets market_value"
    names += " total_liabilities tangible_book_value revenue"
    return pd.DataFrame(generator.uniform(1, 9, (96, 10)), rows, names.split()).reset_index()


@pytest.mark.parametrize(
    ("outcome", "method", "shared", "circular"),
    [
        ("roa", "vaic", "profit", True),
        ("PAT / revenue", "vaic", "depreciation, profit, staff_costs", True),
        ("roa", "tobins-q", "profit, total_assets", True),
        ("roa", "market-to-book", "profit", True),
        ("staff_costs / total_assets", "market-to-book", "", False),
        ("staff_costs / total_assets", "market-to-book/size", "total_assets", False),
        ("tobins-q", "market-to-book", "market_value, profit", True),
    ],
)
def test_shared_inputs_are_traced(study_of, outcome, method, shared, circular):
    study = study_of(
        accounts(), [], fields={"net_profit": "PAT", "roa": "net_profit / total_assets"}
    )
    found = icframe.compare(study, [method.removesuffix("/size")], outcome=outcome)
    row = found.prediction.set_index("method").loc[method].iloc[0]
    assert (row["shared"], row["circular"]) == (shared, circular)


def test_a_score_that_reads_the_future_is_left_out(study_of):
    study = study_of(accounts(), ["next"], fields={"next": "lead(revenue)"})
    found = icframe.compare(study, ["weighted-sum", "vaic"], outcome="revenue")
    assert set(found.prediction["method"]) == {"vaic"}
    assert "not-predicted" in set(found.notes["code"])

"""The checks against arithmetic, beside the same models fitted by statsmodels on dummies."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import icframe
from benchmarks.calibration import arithmetic as worlds
from benchmarks.calibration.accounts import Accounts
from icframe.plugins.analyses import GMM, DistributedLag

EFFECTS = " + C(firm) + C(year)"


def run(frame, analysis, **keys):
    study = icframe.Study.from_frame(frame, entity="firm", period="year", **{**frame.attrs, **keys})
    return icframe.analyse(study, analysis)


def slope(formula, frame):
    return smf.ols(formula, frame).fit().params["x"]


def code(frame, analysis, **keys):
    return run(frame, analysis, **keys).output.claims[0].code


@pytest.fixture(scope="module")
def skilled():
    return Accounts(firms=60, years=8, skill=1.2)(np.random.default_rng(0))


def vaic(frame, profit, equity):
    added = profit + frame["staff_costs"] + frame["depreciation"]
    return added / frame["staff_costs"] + 1 - frame["staff_costs"] / added + added / equity


def test_the_three_models_of_added_information(skilled):
    assets = skilled["total_assets"]
    y, profit, equity = (skilled[n] / assets for n in ("net_profit", "operating_profit", "equity"))
    usual = [
        share.groupby(skilled["year"]).transform("median") * assets for share in (profit, equity)
    ]
    now = {"x": vaic(skilled, profit * assets, equity * assets), "twin": vaic(skilled, *usual)}
    earlier = (
        pd.DataFrame(now | {"past": y, "profit": profit, "equity": equity})
        .groupby(skilled["firm"])
        .shift()
    )
    rows = earlier.assign(y=y, firm=skilled["firm"], year=skilled["year"]).dropna()
    expected = [
        slope("y ~ x + past + profit" + EFFECTS, rows),
        slope("y ~ x + past + profit + equity" + EFFECTS, rows),
        slope("y ~ x" + EFFECTS, rows.assign(x=rows["twin"])),
    ]
    found = run(skilled, worlds.model("roa", worlds.LAGGED))
    checks = found.checks.drop_duplicates("model")
    assert checks["estimate"].tolist() == pytest.approx(expected)
    assert found.findings["code"][0] == "adds-information"
    assert found.findings["value"][0] == pytest.approx(expected[0])


@pytest.mark.parametrize(
    ("outcome", "predictor", "expected"),
    [
        ("roa", "vaic", "shared-inputs"),
        ("roa", "winsorise(earlier, 0.01, 0.99)", "adds-information"),
        ("lead(roa)", "vaic", "adds-information"),
        ("roa", "lead(vaic)", "shared-inputs"),
        ("roa", "diff(vaic)", "shared-inputs"),
        ("diff(roa)", "earlier", "shared-inputs"),
        ("turnover", "earlier", "shared-inputs"),
        ("turnover", "staff_costs / total_assets", "shared-inputs"),
        ("roa", "lag(`tobins-q`)", "shared-inputs"),
        ("roa", "ln(total_assets)", "shared-inputs"),
    ],
)
def test_what_counts_is_when_each_side_reads_the_shared_input(
    skilled, outcome, predictor, expected
):
    fields = skilled.attrs["fields"] | {"earlier": "lag(vaic)"}
    assert code(skilled, worlds.model(outcome, predictor), fields=fields) == expected


def test_lags_and_gmm_follow_the_same_rule(skilled):
    codes = {claim.subject: claim.code for claim in run(skilled, worlds.SPREAD).output.claims}
    assert codes == {
        "lag0": "shared-inputs",
        "lag1": "adds-information",
        "long_run": "shared-inputs",
    }
    assert code(skilled, worlds.DYNAMIC) == "adds-information"
    echo = Accounts(memory=0.8)(np.random.default_rng(1))
    assert run(echo, worlds.model("roa", worlds.LAGGED)).coefficients["p_value"][1] < 0.001
    assert (
        code(echo, worlds.model("roa", worlds.LAGGED)) == code(echo, worlds.DYNAMIC) == "no-effect"
    )


def test_the_steady_twin_drops_what_is_made_of_the_denominator():
    frame = worlds.ratios(unequal=1)(np.random.default_rng(0))
    mean = np.exp(np.log(frame["total_assets"]).groupby(frame["firm"]).transform("mean"))
    rows = frame.assign(x=frame["rd_costs"] / mean, y=frame["exports"] / frame["total_assets"])
    found = run(frame, worlds.model(controls=["1 / total_assets"]))
    twin = found.checks[found.checks["guard"] == "divisor"]
    assert twin["estimate"].iloc[0] == pytest.approx(slope("y ~ x" + EFFECTS, rows))
    assert found.coefficients["p_value"][1] < 0.001
    assert found.findings["code"][0] == "no-effect"


@pytest.mark.parametrize(
    "analysis",
    [
        worlds.model(),
        worlds.curve(),
        GMM(outcome="y", predictors=["x"]),
        DistributedLag(outcome="y", predictor="x", shape="almon", lags=2, degree=1, effects="both"),
    ],
    ids=lambda analysis: analysis.name,
)
def test_one_denominator_is_no_link_and_hides_no_real_one(analysis):
    assert code(worlds.ratios()(np.random.default_rng(3)), analysis) == "no-effect"
    assert code(worlds.ratios(slope=1)(np.random.default_rng(3)), analysis) == "effect"


def test_a_cross_section_has_no_twin_and_asks_for_another_denominator():
    frame = worlds.ratios(slope=1)(np.random.default_rng(0))
    found = run(frame, worlds.model(effects="none", period=1900))
    assert found.findings["code"][0] == "shared-inputs"
    assert "other than total_assets" in found.findings["text"][0]


def test_a_ready_made_ratio_gets_the_twin_of_its_formula():
    frame = worlds.ratios(slope=1)(np.random.default_rng(0))
    ready = frame.assign(z=frame["rd_costs"] / frame["total_assets"]).drop(columns="rd_costs")
    keys = {
        "fields": {"y": "exports / total_assets"},
        "origins": {"z": ["rd_costs", "total_assets"]},
    }
    ours, theirs = (
        run(ready, worlds.model("y", "z"), **keys).checks,
        run(frame, worlds.model()).checks,
    )
    assert ours["estimate"].tolist() == pytest.approx(theirs["estimate"].tolist())


@pytest.mark.parametrize("industries", [6, 45])
def test_peers_are_compared_within_each_year(industries):
    frame = worlds.industries()(np.random.default_rng(0)).sample(frac=0.95, random_state=0)
    frame["industry"] = frame["firm"] % industries
    expected = slope(
        "y ~ x + C(firm) + C(cell)", frame.assign(cell=frame["industry"] * 9999 + frame["year"])
    )
    if industries < 45:
        checks = run(frame, worlds.model()).checks
        assert checks["estimate"][checks["guard"] == "peers"].iloc[0] == pytest.approx(expected)
    crossed = run(frame, worlds.model(effects="entity", dummies=[["industry", "year"]]))
    assert crossed.coefficients["estimate"][1] == pytest.approx(expected)


def test_many_cells_are_absorbed_exactly():
    random = np.random.default_rng(0)
    firm, cell, x = (
        random.integers(400, size=3000),
        random.integers(350, size=3000),
        random.normal(size=(3000, 1)),
    )
    within = icframe.stats.absorb(x, firm, cell, "both").within[:, 0]
    dummies = np.hstack([np.eye(400)[firm], np.eye(350)[cell]])
    assert within == pytest.approx(
        x[:, 0] - dummies @ np.linalg.lstsq(dummies, x[:, 0])[0], abs=1e-8
    )


def test_a_predictor_that_all_peers_share_is_clustered_by_group():
    frame = worlds.industries()(np.random.default_rng(0))
    frame["x"] = frame.groupby(["industry", "year"])["x"].transform("mean")
    assert "jackknife errors clustered by peer group" in set(
        run(frame, worlds.model()).checks["errors"]
    )


@pytest.mark.parametrize("terms", [["m", "x * m"], ["m", "typed"], ["x * m"], ["m", "x * (m - 5)"]])
def test_a_factor_of_a_product_is_judged_by_its_mean_slope(terms):
    frame = worlds.product(1)(np.random.default_rng(0))
    frame["typed"] = (frame["x"] * frame["m"]).round(4)
    held = " + m" if "m" in terms else ""
    fitted = smf.ols(f"y ~ x + x:m{held}" + EFFECTS, frame).fit().params
    claim = run(frame, worlds.model("y", "x", *terms)).output.claims[0]
    assert fitted["x"] < 0
    assert claim.estimate == pytest.approx(
        fitted["x"] + fitted["x:m"] * frame["m"].mean(), rel=1e-3
    )
    assert "positive association between y and x, at the mean" in claim.text


def test_a_square_gmm_and_lags_do_not_judge_a_slope_outside_the_data():
    frame = worlds.product(1)(np.random.default_rng(0))
    curved = frame.assign(y=frame["y"] + (frame["m"] - 8) ** 2)
    square = run(curved, worlds.model("y", "m", "m ** 2")).output.claims[0]
    assert square.estimate == pytest.approx(4, abs=0.3)
    dynamic = run(frame, GMM(outcome="y", predictors=["x"], controls=["m", "x * m"]))
    assert dynamic.output.claims[0].estimate == pytest.approx(1, abs=0.2)
    spread = DistributedLag(outcome="y", predictor="x", lags=0, controls=["m", "x * m"])
    assert code(frame, spread) == "untestable"


def test_controls_are_printed_but_neither_claimed_nor_counted():
    frame, controls = worlds.controlled(np.random.default_rng(0)), [f"c{n}" for n in range(5)]
    held, counted = (
        run(frame, m) for m in (worlds.model(controls=controls), worlds.model("y", "x", *controls))
    )
    pd.testing.assert_frame_equal(held.coefficients, counted.coefficients)
    assert held.claims[["term", "tried"]].to_numpy().tolist() == [["x", 1]]
    assert held.claims["adjusted_p_value"][0] == held.claims["p_value"][0]
    for analysis in (
        GMM(outcome="y", predictors=["x"], controls=controls),
        DistributedLag(outcome="y", predictor="x", controls=controls),
    ):
        found = run(frame, analysis)
        assert "c0" in set(found.coefficients["term"]) - set(found.findings["subject"])


def test_a_null_result_says_how_much_it_rules_out():
    from scipy import stats

    found = run(worlds.pair(50, 8)(np.random.default_rng(0)), worlds.model())
    [check], [claim] = found.checks.to_dict("records"), found.output.claims
    shift = claim.detectable / check["std_error"]
    assert stats.nct.sf(stats.t.ppf(0.975, check["df"]), check["df"], shift) == pytest.approx(
        0.8, abs=0.01
    )
    assert f"{claim.detectable:.3f} in y for each unit of x" in claim.text


def test_the_curves_smallest_effect_is_in_the_outcomes_units():
    frame = worlds.pair(50, 8)(np.random.default_rng(0))
    ours = run(frame.assign(y=100 * frame["y"]), worlds.curve()).output.claims[0]
    plain = run(frame, worlds.model()).output.claims[0]
    assert ours.detectable == pytest.approx(100 * plain.detectable * frame["x"].std(), rel=0.05)


def test_feedback_is_tested_and_said_beside_the_claim():
    frames = [worlds.feedback(np.random.default_rng(seed), firms=200) for seed in range(5)]
    for analysis in (worlds.model(), worlds.curve()):
        claims = [run(frame, analysis).output.claims[0] for frame in frames]
        texts = [claim.text for claim in claims if claim.code == "effect"]
        assert texts
        assert all("y also predicts later values of x" in text for text in texts)
    real = worlds.pair(50, 8, slope=1)(np.random.default_rng(0))
    assert "feedback" not in run(real, worlds.model()).output.claims[0].warnings


@pytest.mark.parametrize(
    ("world", "expected"), [(Accounts(memory=0.8), False), (Accounts(firms=300, skill=1.2), True)]
)
def test_a_forecast_from_shared_profit_must_add_information(world, expected):
    assert worlds.claims(world, "vaic", "", "", np.random.default_rng(0)) == expected


@pytest.mark.parametrize(
    ("outcome", "predictor"), [("roa", "lag(vaic.hce)"), ("roe", "rd_costs / total_assets")]
)
def test_assets_that_swing_make_no_claim(outcome, predictor):
    frames = (worlds.swings(np.random.default_rng(seed)) for seed in range(3))
    assert {code(frame, worlds.model(outcome, predictor)) for frame in frames} == {"no-effect"}


def test_a_product_is_found_although_its_factors_were_rounded():
    x, m, noise = np.random.default_rng(0).normal(size=(3, 100, 6))
    frame = worlds.table(x=x + 5, m=m + 10, xm=(x + 5) * (m + 10), y=x + 0.5 * x * m + noise)
    claim = run(frame.round(2), worlds.model("y", "x", "m", "xm")).output.claims[0]
    assert claim.estimate == pytest.approx(1, abs=0.15)

"""Distributed lags on simulated panels, against statsmodels with explicit dummies."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter
from statsmodels.sandbox.regression.gmm import IV2SLS

import icframe
from icframe.interfaces import CannotRunError, StudyError
from icframe.plugins.analyses import DistributedLag

PLANTED = (0.5, 1.0, 0.25)
LAGS = ["lag0", "lag1", "lag2"]
DUMMIES = {"none": "", "entity": " + C(firm)", "both": " + C(firm) + C(year)"}


def simulate(firms=12, years=14, *, noise=0.5, holes=0.0, decay=0.0, planted=PLANTED, level=1.0):
    """y = firm's level + planted lags of x + 0.3 z + noise, after 30 periods of run-in."""
    rng = np.random.default_rng(7)
    x, z, e = rng.normal(size=(3, firms, years + 30))
    own = level * rng.normal(size=(firms, 1))
    x += own
    y = 2 + own + lfilter(planted, [1, -decay], x) + noise * e + (0 if decay else 0.3 * z)
    columns = {name: values[:, 30:].ravel() for name, values in {"x": x, "y": y, "z": z}.items()}
    names = np.repeat([f"f{i:03}" for i in range(firms)], years)
    frame = pd.DataFrame({"firm": names, "year": np.tile(range(years), firms) + 1900, **columns})
    return frame[rng.random(len(frame)) >= holes]


def analyse(frame, **options):
    study = icframe.Study.from_frame(frame, entity="firm", period="year")
    return icframe.analyse(study, DistributedLag(**{"outcome": "y", "predictor": "x", **options}))


def lagged(frame, depth=2):
    """The rows that have every lag, found by joining on the year."""
    found = frame.assign(lag0=frame.x)
    for lag in range(1, depth + 1):
        past = frame[["firm", "year", "x", "y"]].assign(year=frame.year + lag)
        found = found.merge(past.rename(columns={"x": f"lag{lag}", "y": f"y{lag}"}))
    return found.dropna().reset_index(drop=True)


def clustered(formula, rows):
    groups = {"groups": pd.factorize(rows.firm)[0]}
    return smf.ols(formula, rows).fit(cov_type="cluster", cov_kwds=groups, use_t=True)


def terms(result):
    return result.coefficients.set_index("term")


def figures(result):
    return result.fit.set_index("statistic").value


def test_a_pooled_panel_equals_statsmodels_with_clustered_errors():
    frame = simulate(holes=0.1)
    result = analyse(frame, controls=["z"], confidence=0.9)
    want = clustered("y ~ lag0 + lag1 + lag2 + z", lagged(frame))
    assert list(terms(result).index) == ["intercept", *LAGS, "long_run", "z"]
    table = np.column_stack([want.params, want.bse, want.pvalues, want.conf_int(0.1), want.tvalues])
    assert_allclose(terms(result).drop("long_run"), table, rtol=1e-8)
    total = want.t_test("lag0 + lag1 + lag2")
    assert_allclose(terms(result).loc["long_run"][:2], [total.effect.item(), total.sd.item()])
    assert_allclose(
        figures(result)[["n", "r_squared", "adjusted_r_squared", "f", "p_value", "rss"]],
        [want.nobs, want.rsquared, want.rsquared_adj, want.fvalue, want.f_pvalue, want.ssr],
    )


@pytest.mark.parametrize("effects", ["entity", "both"])
@pytest.mark.parametrize(("firms", "years"), [(25, 12), (6, 30)])
def test_absorbed_effects_equal_dummies_on_an_unbalanced_panel(effects, firms, years):
    frame = simulate(firms, years, holes=0.07)
    rows = lagged(frame)
    assert rows.groupby("firm").size().min() > 1
    result = analyse(frame, effects=effects)
    want = clustered("y ~ lag0 + lag1 + lag2" + DUMMIES[effects], rows)
    null = smf.ols("y ~ 1" + DUMMIES[effects], rows).fit()
    # statsmodels counts the dummies that are nested in the clusters.
    errors = want.bse[LAGS] * np.sqrt(want.df_resid / (want.df_resid + firms - 1))
    got = terms(result).loc[LAGS]
    assert_allclose(got.estimate, want.params[LAGS])
    assert_allclose(got.std_error, errors)
    assert_allclose(got.high - got.estimate, stats.t.ppf(0.975, firms - 1) * errors)
    assert_allclose(
        figures(result)[["r_squared", "adjusted_r_squared", "aic", "bic"]],
        [1 - want.ssr / null.ssr, 1 - want.scale / null.scale, want.aic, want.bic],
    )
    mean_effect = (rows.y - rows[LAGS] @ want.params[LAGS]).mean()
    assert terms(result).estimate["intercept"] == pytest.approx(mean_effect)


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
def test_firms_that_never_share_a_year_need_one_effect_fewer():
    frame = simulate(8, 6)
    frame.loc[frame.firm > "f003", "year"] += 20
    want = smf.ols("y ~ x + C(firm) + C(year)", frame).fit()
    result = analyse(frame, lags=0, effects="both")
    assert want.df_resid == 48 - (1 + 8 + 12 - 2)
    assert terms(result).estimate["lag0"] == pytest.approx(want.params["x"])
    assert figures(result)["standard_error"] ** 2 == pytest.approx(want.scale)


def test_a_firm_with_one_row_is_counted_but_does_not_sway_the_errors():
    frame = simulate()
    extra = pd.concat([frame, frame.head(3).assign(firm="new")])
    before, after = (analyse(rows, effects="entity") for rows in (frame, extra))
    assert_allclose(terms(after).loc[LAGS], terms(before).loc[LAGS])
    assert figures(after)["n"] == figures(before)["n"] + 1
    assert list(after.notes.query("code == 'singleton'").entity) == ["new"]


def test_one_series_has_newey_west_errors():
    frame = simulate(1, 102)
    options = {"maxlags": 4, "use_correction": True}
    model = smf.ols("y ~ lag0 + lag1 + lag2", lagged(frame))
    want = model.fit(cov_type="HAC", cov_kwds=options, use_t=True)
    result = analyse(frame)
    got = terms(result).drop("long_run")[["std_error", "p_value"]]
    assert_allclose(got, np.column_stack([want.bse, want.pvalues]))
    assert_allclose(figures(result)[["bandwidth", "f"]], [4, want.fvalue])


def test_newey_west_weighs_pairs_by_time_across_a_gap():
    frame = simulate(1, 60, holes=0.3)
    fit = smf.ols("y ~ x", frame).fit()
    n, years = len(frame), frame.year.to_numpy()
    kernel = np.maximum(1 - np.abs(years[:, None] - years) / 4, 0)
    influence = np.linalg.pinv(fit.model.exog) * fit.resid.to_numpy()
    want = np.sqrt(np.diag(influence @ kernel @ influence.T) * n / (n - 2))
    assert_allclose(terms(analyse(frame, lags=0)).std_error[:2], want)


def test_planted_lags_are_recovered_once_effects_remove_the_firms_levels():
    frame = simulate(300, 10)
    got = terms(analyse(frame, effects="entity", controls=["z"])).estimate
    assert_allclose(got[[*LAGS, "long_run", "z"]], [*PLANTED, 1.75, 0.3], atol=0.04)
    assert terms(analyse(frame)).estimate["long_run"] > 2.2


def test_almon_equals_a_regression_on_powers_of_the_lag():
    frame = simulate()
    rows, powers = lagged(frame, 4), np.vander(range(5), 3, increasing=True)
    names = [f"lag{i}" for i in range(5)]
    rows[["a", "b", "c"]] = rows[names].to_numpy() @ powers
    want = clustered("y ~ a + b + c", rows).t_test(np.column_stack([np.zeros(5), powers]))
    got = terms(analyse(frame, shape="almon", lags=4)).loc[names]
    assert_allclose(got[["estimate", "std_error"]], np.column_stack([want.effect, want.sd]))


def test_multipliers_add_up_the_lags():
    frame = simulate()
    want = clustered("y ~ lag0 + lag1 + lag2", lagged(frame)).t_test(np.tri(4)[1:] * [0, 1, 1, 1])
    got = analyse(frame).multipliers[["lag", "cumulative", "std_error"]]
    assert_allclose(got, np.column_stack([range(3), want.effect, want.sd]))


def test_koyck_has_delta_method_errors_and_warns_of_its_biases():
    frame = simulate(planted=[1], decay=0.6)
    want = clustered("y ~ lag0 + y1", lagged(frame, 1))
    _, b, d = want.params
    result = analyse(frame, shape="koyck")
    assert list(terms(result).index) == ["intercept", "lag0", "decay", "long_run"]
    assert_allclose(terms(result).estimate, [*want.params, b / (1 - d)])
    gradients = np.array([[0, 1 / (1 - d), b / (1 - d) ** 2], [0, 1 + d + d**2, b * (1 + 2 * d)]])
    errors = [terms(result).std_error["long_run"], result.multipliers.std_error[2]]
    assert_allclose(errors, want.t_test(gradients).sd)
    assert "koyck-ols" in set(result.notes.code)
    assert "nickell-bias" in set(analyse(frame, shape="koyck", effects="entity").notes.code)


def test_instrumented_koyck_equals_two_stage_least_squares():
    frame = simulate(planted=[1], decay=0.6, holes=0.05)
    rows = lagged(frame, 1).assign(one=1.0)
    x, z = rows[["one", "lag0", "y1"]], rows[["one", "lag0", "lag1"]]
    want = IV2SLS(rows.y, x, z).fit()
    sums = z.mul(want.resid, axis=0).groupby(rows.firm).sum().to_numpy()
    influence = np.linalg.solve(z.T @ x, sums.T)
    variance = (influence**2).sum(axis=1) * 12 / 11 * (len(rows) - 1) / (len(rows) - 3)
    result = analyse(frame, shape="koyck", estimator="iv")
    assert_allclose(terms(result).iloc[:3, :2], np.column_stack([want.params, variance**0.5]))
    first = clustered("y1 ~ lag0 + lag1", rows).tvalues["lag1"] ** 2
    assert figures(result)["first_stage_f"] == pytest.approx(first)


def test_the_instrument_recovers_a_decay_that_least_squares_misses():
    frame = simulate(300, 12, planted=[1], decay=0.6, noise=1.0)
    decay = {
        way: terms(analyse(frame, shape="koyck", estimator=way, effects="entity")).estimate["decay"]
        for way in ("ols", "iv")
    }
    assert decay["iv"] == pytest.approx(0.6, abs=0.05)
    assert decay["ols"] < 0.4


def test_an_explosive_koyck_model_has_no_long_run():
    frame = simulate(planted=[1], decay=1.05)
    result = analyse(frame, shape="koyck")
    assert "long_run" not in terms(result).index
    assert "no-long-run" in set(result.notes.code)
    with pytest.raises(CannotRunError, match="no long-run effect"):
        analyse(frame, shape="koyck", target=1)


@pytest.mark.parametrize("effects", DUMMIES)
def test_depths_share_their_rows_and_are_tested_on_the_last_periods(effects):
    frame = simulate(holes=0.04)
    rows = lagged(frame)
    train, test = rows[rows.year < 1911], rows[rows.year >= 1911]
    depths = analyse(frame, effects=effects, holdout=3).depths
    assert list(depths.model) == ["static", "lags 0..1", "lags 0..2"]
    for depth in range(3):
        formula = "y ~ " + " + ".join(LAGS[: depth + 1]) + DUMMIES[effects]
        whole = smf.ols(formula, rows).fit()
        errors = test.y - smf.ols(formula, train).fit().predict(test.assign(year=1910))
        if effects == "both":
            errors -= errors.groupby(test.year).transform("mean")
        want = [len(rows), whole.ssr, whole.aic, whole.bic, np.sqrt((errors**2).mean())]
        assert_allclose(depths[["n", "rss", "aic", "bic", "out_of_sample"]].loc[depth], want)


def test_bic_finds_the_planted_depth_where_rss_takes_the_deepest():
    frame = simulate(60, 16)
    by_bic, by_rss = (analyse(frame, lags=5, effects="entity", select=s) for s in ("bic", "rss"))
    assert (figures(by_bic)["lags"], figures(by_rss)["lags"]) == (2, 5)
    assert figures(by_bic)["n"] == 60 * 14
    assert set(by_bic.depths.n) == {60 * 11}


def test_the_outcome_that_responds_beats_one_that_a_control_explains():
    frame = simulate()
    frame["other"] = 50 * frame.z + np.random.default_rng(1).normal(size=len(frame))
    frame.loc[5, "other"] = np.nan
    result = analyse(frame, outcome=["other", "y"], controls=["z"])
    rows = lagged(frame.drop(columns="other")).query("not (firm == 'f000' and year == 1905)")
    full, bare = (smf.ols(f, rows).fit().ssr for f in ("y ~ lag0 + lag1 + lag2 + z", "y ~ z"))
    assert list(result.outcomes.chosen) == [False, True]
    assert result.outcomes.r_squared[0] > result.outcomes.r_squared[1]
    assert result.outcomes.partial_r_squared[1] == pytest.approx(1 - full / bare)
    assert_allclose(terms(result), terms(analyse(frame, controls=["z"])))


@pytest.mark.parametrize("effects", DUMMIES)
@pytest.mark.parametrize("shape", ["free", "koyck"])
def test_holding_the_needed_level_gives_the_target(effects, shape):
    frame = simulate(holes=0.05)
    rows = lagged(frame, 2 if shape == "free" else 1)
    dynamic = "lag1 + lag2" if shape == "free" else "y1"
    model = smf.ols(f"y ~ lag0 + {dynamic} + z" + DUMMIES[effects], rows).fit()
    needed = analyse(frame, shape=shape, effects=effects, controls=["z"], target=4).target.needed
    steady = rows.groupby("firm").tail(1).assign(y1=4, **dict.fromkeys(LAGS, needed.to_numpy()))
    assert_allclose(model.predict(steady), 4)


def test_a_target_beyond_the_data_is_noted():
    assert (analyse(simulate(), target=1000).notes.code == "extrapolated").sum() == 12


def test_row_order_and_units_change_nothing():
    frame = simulate(holes=0.1)
    other = frame.sample(frac=1, random_state=0).assign(x=frame.x * 1e12, z=frame.z * 1e-9 + 1e-4)
    first, second = (terms(analyse(f, effects="both", controls=["z"])) for f in (frame, other))
    assert_allclose(second.p_value[1:], first.p_value[1:], rtol=1e-6)
    assert_allclose(second.estimate[LAGS] * 1e12, first.estimate[LAGS], rtol=1e-6)


def test_every_row_that_is_left_out_has_a_note():
    frame = simulate(3, 8)
    frame.loc[4, "x"] = np.nan
    notes = analyse(frame, lags=1).notes.query("entity == 'f000'")
    assert sorted(zip(notes.period, notes.code, strict=True)) == [
        ("1900", "no-history"),
        ("1904", "row-dropped"),
        ("1905", "no-history"),
    ]


def test_tests_that_the_data_cannot_support_are_left_out_with_notes():
    result = analyse(simulate(3, 6), effects="entity", holdout=4)
    assert {"few-clusters", "no-f-test", "no-out-of-sample"} <= set(result.notes.code)
    assert "f" not in figures(result)
    assert not any(result.table(name).isna().any(axis=None) for name in result.table_names)


def test_an_exact_relation_is_estimated_and_noted():
    result = analyse(simulate(noise=0, level=0), lags=4, controls=["z"], select="aic")
    assert_allclose(terms(result).estimate, [2, *PLANTED, 1.75, 0.3])
    assert "exact-fit" in set(result.notes.code)


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (simulate(1, 5), {}, "too few rows: 4 parameters .* has 3"),
        (simulate(5, 2), {}, "too few rows.* has 0"),
        (simulate(9, 3), {"effects": "entity"}, "too few rows"),
        (simulate(2, 20), {"effects": "both"}, "too few entities"),
        (simulate().assign(y=0.1), {}, '"y" is constant'),
        (simulate().eval("x = year * 0.1"), {}, "perfectly collinear"),
        (simulate().eval("x = year * 0.1"), {"effects": "both"}, "only by entity and period"),
        (simulate().eval("z = 3 * x + 1"), {"controls": ["z"]}, '"z" .* with "x, lag 0", so'),
        (
            simulate().assign(x=lambda rows: rows.groupby("firm").x.transform("first")),
            {"effects": "entity"},
            "does not vary within entities",
        ),
        (simulate(), {"select": "out-of-sample", "holdout": 40}, "Lower lags or holdout"),
    ],
)
def test_what_cannot_be_estimated_is_refused_plainly(frame, options, message):
    with pytest.raises(CannotRunError, match=message):
        analyse(frame, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outcome": []}, "empty list"),
        ({"controls": ["x"]}, "named twice"),
        ({"controls": ["lag1"]}, "name of a term"),
        ({"degree": 1}, "degree belongs"),
        ({"shape": "almon", "degree": 3}, "Raise lags"),
        ({"estimator": "iv"}, 'belongs to shape = "koyck"'),
        ({"shape": "koyck", "estimator": "iv", "select": "aic"}, "cannot judge"),
        ({"outcome": ["y", "z"], "target": 1}, "one outcome"),
    ],
)
def test_contradictory_options_are_refused(options, message):
    with pytest.raises(StudyError, match=message):
        DistributedLag(**{"outcome": "y", "predictor": "x", **options})

"""Panel regressions on simulated firms, against linearmodels and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from linearmodels import PanelOLS, RandomEffects
from numpy.testing import assert_allclose

import icframe
from icframe.interfaces import CannotRunError
from icframe.plugins.analyses import Regression

FIXED = {
    "none": ("", ""),
    "entity": (" + EntityEffects", " + C(firm)"),
    "period": (" + TimeEffects", " + C(year)"),
    "both": (" + EntityEffects + TimeEffects", " + C(firm) + C(year)"),
}
THREE = ["r_squared_within", "r_squared_between", "r_squared_overall"]


@pytest.fixture
def frame():
    rng = np.random.default_rng(11)
    firm, year = np.divmod(np.arange(40 * 9), 9)
    level, age = rng.normal(size=(2, 40))[:, firm]
    a, b, noise = rng.normal(size=(3, len(firm)))
    rows = pd.DataFrame({"firm": firm, "year": year + 2010, "a": a + level / 2, "b": b, "age": age})
    rows["sector"] = np.array(["steel", "banks", "media"])[firm % 3]
    rows["y"] = 1 + rows.a - b / 2 + level + np.sin(year) + noise
    return rows[rng.random(len(rows)) > 0.15].reset_index(drop=True)


def regress(frame, predictors=("a", "b"), **options):
    study = icframe.Study.from_frame(frame, entity="firm", period="year")
    return icframe.analyse(study, Regression(outcome="y", predictors=predictors, **options))


def indexed(frame):
    return frame.set_index(["firm", "year"])


def figures(result):
    return result.fit.set_index("statistic").value


def peers_three(fit):
    return [fit.corr_squared_within, fit.corr_squared_between, fit.corr_squared_overall]


@pytest.mark.parametrize("effects", FIXED)
def test_fixed_effects_equal_linearmodels(frame, effects):
    want = PanelOLS.from_formula("y ~ 1 + a + b" + FIXED[effects][0], indexed(frame)).fit()
    result = regress(frame, effects=effects)
    got = result.coefficients[["estimate", "std_error", "p_value"]]
    assert_allclose(got, np.column_stack([want.params, want.std_errors, want.pvalues]), atol=1e-9)
    assert_allclose(
        figures(result)[["entities", "r_squared", "f", *THREE]],
        [40, want.rsquared, want.f_statistic.stat, *peers_three(want)],
    )
    fitted = smf.ols("y ~ a + b" + FIXED[effects][1], frame).fit().fittedvalues
    assert_allclose(result.residuals.fitted, fitted)


@pytest.mark.parametrize("effects", FIXED)
def test_clustered_errors_do_not_count_the_effects_nested_in_firms(frame, effects):
    model = smf.ols("y ~ a + b" + FIXED[effects][1], frame)
    want = model.fit(cov_type="cluster", cov_kwds={"groups": frame.firm})
    nested = 39 if effects in ("entity", "both") else 0
    errors = want.bse[["a", "b"]] * np.sqrt(want.df_resid / (want.df_resid + nested))
    assert_allclose(
        regress(frame, effects=effects, errors="clustered").coefficients.std_error[1:], errors
    )


@pytest.mark.parametrize("effects", FIXED)
def test_driscoll_kraay_errors_equal_linearmodels(frame, effects):
    model = PanelOLS.from_formula("y ~ 1 + a + b" + FIXED[effects][0], indexed(frame))
    want = model.fit(cov_type="kernel", bandwidth=2)
    result = regress(frame, effects=effects, errors="driscoll-kraay")
    assert_allclose(result.coefficients.std_error, want.std_errors)
    assert list(figures(result)[["bandwidth", "degrees_of_freedom"]]) == [2, 8]
    assert "few-periods" in set(result.notes.code)


@pytest.mark.parametrize("dummies", [[], ["sector"]])
@pytest.mark.parametrize("errors", ["classical", "clustered"])
def test_random_effects_equal_linearmodels(frame, errors, dummies):
    model = RandomEffects.from_formula(
        " + ".join(["y ~ 1 + a + b + age", *dummies]), indexed(frame)
    )
    options = {"cov_type": "clustered", "cluster_entity": True, "group_debias": True}
    want = model.fit(**options if errors == "clustered" else {})
    result = regress(frame, ["a", "b", "age"], effects="random", errors=errors, dummies=dummies)
    names = ["Intercept", "a", "b", "age"]
    assert_allclose(result.coefficients.estimate, want.params[names])
    # The two programs' small-sample factors for clusters differ by n / (n − 1).
    assert_allclose(result.coefficients.std_error, want.std_errors[names], rtol=2e-3)
    assert_allclose(figures(result)[THREE], peers_three(want))
    variances = figures(result)[["sigma_u", "sigma_e"]] ** 2
    assert_allclose(variances, want.variance_decomposition[["Effects", "Residual"]])
    assert_allclose(result.residuals.fitted, model.exog.values2d @ want.params)


def test_dummies_equal_statsmodels_and_stay_out_of_the_coefficients(frame):
    want = smf.ols("y ~ a + b + C(year) + C(sector)", frame).fit()
    result = regress(frame, dummies=["year", "sector"])
    assert_allclose(result.coefficients.estimate, want.params[["Intercept", "a", "b"]])
    assert_allclose(result.coefficients.std_error, want.bse[["Intercept", "a", "b"]])
    assert_allclose(result.dummies.estimate, want.params.filter(like="C("))
    assert list(result.dummies.category[-3:]) == ["2018", "media", "steel"]
    assert_allclose(
        figures(result)[["r_squared", "f"]], [want.rsquared, want.f_test("a, b").fvalue]
    )


def test_year_dummies_and_period_effects_give_the_same_slopes(frame):
    first = regress(frame, effects="entity", dummies=["year"], errors="clustered")
    second = regress(frame, effects="both", errors="clustered")
    pd.testing.assert_frame_equal(first.coefficients[1:], second.coefficients[1:])
    assert dict(first.model.to_numpy())["period effects"] == "Fixed"


def test_dummies_that_the_effects_cover_are_noted(frame):
    result = regress(frame, effects="entity", dummies=["sector"])
    assert list(result.notes.query("code == 'no-effect'")["column"]) == ["sector"]
    pd.testing.assert_frame_equal(
        result.coefficients, regress(frame, effects="entity").coefficients
    )


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("age", {"effects": "entity"}),
        ("age + year", {"effects": "both"}),
        ("year * year", {"dummies": ["year"]}),
    ],
)
def test_an_absorbed_predictor_is_named_and_the_others_are_estimated(frame, name, options):
    result = regress(frame, ["a", name, "b"], **options)
    assert list(result.findings.query("code == 'absorbed'").subject) == [name]
    pd.testing.assert_frame_equal(result.coefficients, regress(frame, **options).coefficients)
    with pytest.raises(CannotRunError, match=r"absorb|collinear"):
        regress(frame, [name], **options)


def test_each_step_of_the_sample_is_recorded(frame):
    frame.loc[:2, "b"] = np.nan
    frame.loc[2:6, "sector"] = None
    sample = regress(frame, dummies=["sector"]).sample
    assert list(sample.dropped) == [0, 3, 4]
    assert sample.step.iloc[-1] == "Rows with a value of sector"


def test_the_outcomes_own_past_is_not_claimed_and_its_bias_is_noted(frame):
    result = regress(frame, ["lag(y, 1)", "a"], effects="entity")
    codes = dict(zip(result.findings.subject, result.findings.code, strict=True))
    assert (codes["lag(y, 1)"], codes["a"]) == ("persistence", "effect")
    assert "nickell-bias" in set(result.notes.code)


def test_units_change_no_test(frame):
    first = regress(frame, effects="random")
    second = regress(frame.eval("a = a * 1e12").eval("b = b * 1e-7 + 1e-3"), effects="random")
    assert_allclose(second.tests.statistic, first.tests.statistic, rtol=1e-6)
    assert_allclose(second.claims.p_value, first.claims.p_value, rtol=1e-6)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("year == 2012", {"effects": "random"}, "several periods"),
        ("firm == 3", {"effects": "both"}, "several entities"),
        ("firm == 3", {"errors": "clustered"}, "one series"),
        ("firm < 3", {"effects": "random"}, "more entities"),
        ("year < 2012", {"errors": "driscoll-kraay"}, "many periods"),
    ],
)
def test_options_that_the_data_cannot_bear_are_refused(frame, rows, options, message):
    with pytest.raises(CannotRunError, match=message):
        regress(frame.query(rows), **options)

"""Regression on simulated data, against statsmodels and textbook formulas."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.stats.outliers_influence import variance_inflation_factor

import icframe
from icframe.interfaces import CannotRunError, StudyError
from icframe.plugins.analyses import Regression

NAMES = ["a", "b", "c"]


@pytest.fixture
def frame():
    a, b, c, noise = np.random.default_rng(3).normal(size=(4, 40))
    columns = {"a": a, "b": a + b, "c": 100 + 20 * c, "y": 1 + 2 * a - c + noise}
    return pd.DataFrame(columns, index=[f"e{i:02}" for i in range(40)])


def regress(frame, predictors=NAMES, **options):
    analysis = Regression(outcome="y", predictors=predictors, **options)
    return icframe.analyse(icframe.Study.from_frame(frame), analysis)


@pytest.mark.parametrize(("errors", "kind"), [("classical", "nonrobust"), ("robust", "HC1")])
def test_estimates_and_errors_equal_statsmodels(frame, errors, kind):
    want = sm.OLS(frame.y, sm.add_constant(frame[NAMES])).fit(cov_type=kind)
    result = regress(frame.iloc[::-1], errors=errors)
    assert list(result.coefficients.term) == ["intercept", *NAMES]
    assert_allclose(result.coefficients.estimate, want.params)
    assert_allclose(result.coefficients.std_error, want.bse)
    assert_allclose(result.residuals.fitted, want.fittedvalues)


def test_tests_and_fit_equal_statsmodels(frame):
    want = sm.OLS(frame.y, sm.add_constant(frame[NAMES])).fit()
    result = regress(frame)
    got = result.coefficients[["p_value", "low", "high"]]
    assert_allclose(got, np.column_stack([want.pvalues, want.conf_int()]))
    fit = result.fit.set_index("statistic").value
    assert_allclose(
        fit[["adjusted_r_squared", "f", "p_value", "standard_error", "aic", "bic"]],
        [want.rsquared_adj, want.fvalue, want.f_pvalue, want.scale**0.5, want.aic, want.bic],
    )


def test_predictors_have_vifs_and_population_deviations(frame):
    design = sm.add_constant(frame[NAMES]).to_numpy()
    got = regress(frame).predictors
    assert_allclose(got.vif, [variance_inflation_factor(design, i) for i in (1, 2, 3)])
    assert_allclose(got.std_dev, frame[NAMES].std(ddof=0))
    assert_allclose(got["mean"], frame[NAMES].mean())


def test_farrar_glauber_for_two_predictors_follows_from_their_correlation(frame):
    fit = regress(frame, ["a", "b"]).fit.set_index("statistic").value
    assert fit["farrar_glauber"] == pytest.approx(-37.5 * np.log(1 - frame.a.corr(frame.b) ** 2))
    assert fit["farrar_glauber_critical"] == pytest.approx(1.959964**2)
    assert "farrar_glauber" not in set(regress(frame, ["a"]).fit.statistic)


def test_a_missing_cell_costs_its_row_and_leaves_a_note(frame):
    frame.loc["e07", "b"] = np.nan
    result = regress(frame)
    assert result.coefficients.equals(regress(frame.dropna()).coefficients)
    assert result.notes[["entity", "column", "code"]].to_numpy().tolist() == [
        ["e07", "b", "row-dropped"]
    ]


def test_nearly_collinear_predictors_are_noted(frame):
    notes = regress(frame.eval("b = a + b / 100")).notes
    assert list(notes.query("code == 'collinear'")["column"]) == ["a", "b"]


def test_a_panel_with_classical_errors_is_noted(frame):
    rows = frame.assign(firm=np.arange(40) // 4, year=np.arange(40) % 4)
    study = icframe.Study.from_frame(rows, entity="firm", period="year")
    result = icframe.analyse(study, Regression(outcome="y", predictors=["a"]))
    assert list(result.notes.code) == ["repeated-entities"]


def test_one_period_of_a_panel_is_a_cross_section(frame):
    rows = frame.assign(firm=np.arange(40) // 2, year=2020 + np.arange(40) % 2)
    study = icframe.Study.from_frame(rows, entity="firm", period="year")
    result = icframe.analyse(study, Regression(outcome="y", predictors=NAMES, period=2021))
    pd.testing.assert_frame_equal(result.coefficients, regress(frame[1::2]).coefficients)
    assert result.notes.empty


def test_too_few_rows_and_perfect_collinearity_are_refused(frame):
    with pytest.raises(CannotRunError, match="too few rows"):
        regress(frame.head(4))
    with pytest.raises(CannotRunError, match='"c" is perfectly collinear with "a", "b"'):
        regress(frame.eval("c = a - 2 * b + 5"))
    with pytest.raises(CannotRunError, match='"a" is constant'):
        regress(frame.assign(a=0.0))


@pytest.mark.parametrize("predictors", [[], ["a", "a"], ["y"], ["intercept"]])
def test_impossible_predictors_are_refused(predictors):
    with pytest.raises(StudyError):
        Regression(outcome="y", predictors=predictors)

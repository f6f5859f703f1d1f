"""Logit and probit, against published figures and independent calculations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from statsmodels.datasets import spector
from statsmodels.discrete.tests.results.results_discrete import Spector
from statsmodels.tools.numdiff import approx_fprime, approx_hess

import icframe
from icframe.interfaces import CannotRunError
from icframe.plugins.analyses import BinaryRegression
from icframe.plugins.analyses.nonlinear import binary


@pytest.fixture
def run(firms, as_study):
    def analyse(rows=firms, **options):
        given = {"outcome": "up", "predictors": ["x"], **options}
        return icframe.analyse(as_study(rows), BinaryRegression(**given))

    return analyse


@pytest.mark.parametrize("link", ["logit", "probit"])
def test_spector_and_mazzeo_equal_the_reference_figures_of_statsmodels(link):
    study, want = icframe.Study.from_frame(spector.load().data), getattr(Spector, link)
    model = BinaryRegression(outcome="GRADE", predictors=["GPA", "TUCE", "PSI"], link=link)
    result = icframe.analyse(study, model)
    assert_allclose(result.coefficients.estimate, np.roll(want.params, 1), rtol=1e-5)
    figures = result.table("fit").set_index("statistic").value
    assert_allclose(
        figures[["log_likelihood", "pseudo_r_squared"]], [want.llf, want.prsquared], 1e-5
    )


@pytest.mark.parametrize(("link", "law"), [("logit", stats.logistic), ("probit", stats.norm)])
def test_errors_and_marginal_effects_equal_numerical_derivatives(firms, run, link, law):
    firms["w"] /= 20
    x = np.column_stack([np.ones(300), firms[["x", "w", "d"]]])

    def each(b):
        return law.logcdf((2 * firms.up.to_numpy() - 1) * (x @ b))

    def effects(b):
        without = x[:, :3] @ b[:3]
        jump = law.cdf(without + b[3]) - law.cdf(without)
        return np.array([*law.pdf(x @ b).mean() * b[1:3], jump.mean()])

    b = optimize.minimize(lambda b: -each(b).sum(), np.zeros(4)).x
    sums = approx_fprime(b, each, centered=True).reshape(60, 5, 4).sum(axis=1)
    parts = sums @ np.linalg.inv(approx_hess(b, lambda b: each(b).sum()))
    parts *= np.sqrt(60 / 59 * 299 / 296)
    result = run(controls=["w", "d"], link=link)
    assert_allclose(result.coefficients.estimate, b, atol=1e-4)
    assert_allclose(result.coefficients.std_error, np.linalg.norm(parts, axis=0), rtol=1e-3)
    got, slopes = result.table("marginal-effects"), approx_fprime(b, effects, centered=True)
    assert_allclose(got.estimate, effects(b), atol=1e-5)
    assert_allclose(got.std_error, np.linalg.norm(parts @ slopes.T, axis=0), rtol=1e-3)


def test_units_change_no_test(firms, run):
    want = run().coefficients.t[1]
    assert_allclose(run(firms.assign(x=1e12 * (firms.x + 1000))).coefficients.t[1], want)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outcome": "y"}, '"y" must be 0 or 1. Write a test'),
        ({"outcome": "y > 99"}, "is constant"),
        ({"controls": ["y", "w"]}, 'separation: some values of "y" always.*Remove'),
        ({"controls": ["y > 2"]}, 'separation: some values of "y > 2" always'),
        ({"controls": ["w", "y - x"]}, 'separation: some values of "x" and "y - x" always'),
        ({"controls": ["2 * x"]}, 'collinear with "x".*Remove'),
    ],
)
def test_what_cannot_be_fitted_is_refused(run, options, message):
    with pytest.raises(CannotRunError, match=message):
        run(**options)


def test_a_fit_that_does_not_converge_gives_no_number(run, monkeypatch):
    monkeypatch.setattr(binary, "_STEPS", 2)
    with pytest.raises(CannotRunError, match=r'did not converge.*"x".*winsorise'):
        run()


def test_an_outlier_is_not_taken_for_separation(firms, run):
    want = run(firms.drop(index=firms.y.idxmax())).coefficients.estimate
    firms.loc[firms.y.idxmax(), "x"] = 1e6
    assert_allclose(run(firms).coefficients.estimate, want, atol=1e-5)


def test_products_get_no_marginal_effect_and_their_mean_slope_is_judged(firms, run):
    result = run(controls=["w", "x * w", "d"])
    assert list(result.table("marginal-effects").term) == ["d"]
    b = result.coefficients.set_index("term").estimate
    assert_allclose(result.output.claims[0].estimate, b["x"] + b["x * w"] * firms.w.mean())


def test_controls_and_the_outcomes_past_are_not_judged(run):
    result = run(predictors=["x", "w", "lag(up, 1)"], controls=["d"])
    assert [(c.subject, c.code) for c in result.output.claims] == [
        ("x", "effect"),
        ("w", "no-effect"),
    ]
    assert set(result.table("claims").tried) == {2}
    assert "in its probability" in result.output.claims[1].text


def test_an_outcome_of_a_few_firms_is_untestable(firms, run):
    [claim] = run(firms.assign(up=firms.up * (firms.firm < 6))).output.claims
    assert claim.code == "untestable"


def test_the_paper_has_the_model_its_verdicts_and_its_marginal_effects(firms, run, as_study):
    tables = {t.name: t for t in icframe.report.paper_tables([run()], as_study(firms))}
    assert "Logit" in tables["models"].note
    assert "Holds (+)" in tables["verdicts"].frame.to_numpy()
    assert tables["marginal-effects"].frame.iloc[0, 0] == "x"

"""The tests of a panel regression, against R's plm and against their definitions."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from linearmodels import RandomEffects
from numpy.testing import assert_allclose

import icframe
from benchmarks.calibration.effects import analyse, pair, regression
from icframe.plugins.analyses import Regression

NAMES = ["value", "capital"]


@pytest.fixture(scope="module")
def whole():
    return pd.read_csv(Path(__file__).parents[4] / "catalog/studies/grunfeld/firms.csv")


@pytest.fixture(scope="module")
def gappy(whole):
    return whole[(whole.index % 7 != 3) & (whole.index >= 8)]


def statistics(frame, effects="entity"):
    study = icframe.Study.from_frame(frame, entity="firm", period="year")
    result = icframe.analyse(study, Regression(outcome="invest", predictors=NAMES, effects=effects))
    return result.tests.set_index("test").statistic


def within_residuals(frame):
    return smf.ols("invest ~ value + capital + C(firm)", frame).fit().resid


def clustered(formula, rows):
    groups = {"groups": pd.factorize(rows.firm)[0]}
    return smf.ols(formula, rows).fit(cov_type="cluster", cov_kwds=groups)


def test_grunfelds_firms_give_the_figures_of_plm(whole, gappy):
    """plm 2.6.2: pFtest, plmtest(type = "bp"), pcdtest and phtest."""
    names = ["effects-f", "breusch-pagan-lm", "pesaran-cd"]
    assert_allclose(statistics(whole)[names], [49.207080949, 874.752039078, 5.822822470])
    assert_allclose(statistics(gappy)[names], [51.281413285, 722.541216463, 3.874797625])
    assert statistics(whole)["hausman"] == pytest.approx(3.967531716)
    assert statistics(gappy, "both")["effects-f"] == pytest.approx(18.754765870)


def test_wooldridge_regresses_differenced_residuals_on_their_lag(gappy):
    def with_last_year(rows):
        return rows.merge(rows.assign(year=rows.year + 1), on=["firm", "year"], suffixes=("", "_1"))

    pairs = with_last_year(gappy)
    changes = pd.DataFrame({name: pairs[name] - pairs[f"{name}_1"] for name in ["invest", *NAMES]})
    residuals = smf.ols("invest ~ 0 + value + capital", changes).fit().resid
    second = clustered("e ~ 0 + e_1", with_last_year(pairs[["firm", "year"]].assign(e=residuals)))
    assert statistics(gappy)["wooldridge"] == pytest.approx(second.f_test("e_1 = -0.5").fvalue)


def test_modified_wald_sums_each_firms_squared_distance_from_the_common_variance(gappy):
    squares = within_residuals(gappy) ** 2
    by_firm = squares.groupby(gappy.firm)
    want = ((by_firm.mean() - squares.mean()) ** 2 / by_firm.sem() ** 2).sum()
    assert statistics(gappy)["modified-wald"] == pytest.approx(want)


def test_mundlak_tests_the_firms_means_in_the_quasi_demeaned_model(gappy):
    model = RandomEffects.from_formula(
        "invest ~ 1 + value + capital", gappy.set_index(["firm", "year"])
    )
    theta = gappy.firm.map(model.fit().theta.theta)
    means = gappy.groupby("firm")[["invest", *NAMES]].transform("mean")
    rows = gappy[means.columns] - means.mul(theta, axis=0)
    rows = rows.assign(
        firm=gappy.firm, one=1 - theta, v=means.value * (1 - theta), c=means.capital * (1 - theta)
    )
    want = clustered("invest ~ 0 + one + value + capital + v + c", rows).f_test("v, c").fvalue
    assert statistics(gappy)["hausman-robust"] == pytest.approx(want)


def test_pesaran_skips_pairs_that_share_too_few_years(gappy):
    early = gappy.firm.isin(gappy.firm.unique()[:5])
    rows = gappy[np.where(early, gappy.year < 1945, gappy.year > 1943)]
    wide = rows.assign(e=within_residuals(rows)).pivot(index="year", columns="firm", values="e")
    common = [wide[list(two)].dropna() for two in itertools.combinations(wide, 2)]
    terms = [np.sqrt(len(c)) * c.corr().iloc[0, 1] for c in common if len(c) > 1]
    assert len(terms) < len(common)
    assert statistics(rows)["pesaran-cd"] == pytest.approx(sum(terms) / np.sqrt(len(terms)))


@pytest.mark.parametrize("effects", ["entity", "random"])
def test_every_test_has_a_finding_with_its_figures(effects):
    result = analyse(pair(30, 6, levels=1), regression(effects=effects), np.random.default_rng(0))
    found = result.findings.query("code == 'diagnostic'")
    assert len(found) == 7
    assert list(found.subject) == list(result.tests.test)
    assert_allclose(found[["value", "p_value"]], result.tests[["statistic", "p_value"]])


def test_tests_that_two_periods_do_not_allow_are_left_out_with_notes():
    result = analyse(pair(30, 2), regression(effects="entity"), np.random.default_rng(0))
    assert list(result.tests.test) == ["effects-f", "breusch-pagan-lm", "hausman", "hausman-robust"]
    assert (result.notes.code == "no-test").sum() == 3


def test_pesaran_says_when_it_uses_only_some_firms_of_a_large_unbalanced_panel():
    def world(rng):
        return pair(1_200, 5, shocks=0.5)(rng)[1:]

    result = analyse(world, regression(), np.random.default_rng(0))
    finding = result.findings.set_index("subject").loc["pesaran-cd"]
    assert finding.p_value < 0.001
    assert "one entity in every 2" in finding.text


def test_pesaran_draws_no_conclusion_under_period_effects():
    result = analyse(pair(30, 20), regression(effects="both"), np.random.default_rng(0))
    finding = result.findings.set_index("subject").loc["pesaran-cd"]
    assert finding.p_value < 0.05
    assert "cannot be trusted" in finding.text

"""The jackknife, against refitting without each cluster and against the full hat matrix."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import icframe
from icframe.plugins.analyses import DistributedLag, Regression

DUMMIES = {"none": "", "entity": " + C(firm)", "both": " + C(firm) + C(year)"}


def simulate(lengths):
    rng = np.random.default_rng(5)
    keys = [(f"f{firm:02}", 1950 + year) for firm, n in enumerate(lengths) for year in range(n)]
    rows = pd.DataFrame(keys, columns=["firm", "year"])
    x, z = rng.lognormal(size=(2, len(rows)))
    return rows.assign(x=x, z=z, y=x + z * rng.normal(size=len(rows)))


def analyse(rows, analysis):
    return icframe.analyse(icframe.Study.from_frame(rows, entity="firm", period="year"), analysis)


def first_check(rows, effects):
    analysis = DistributedLag(outcome="y", predictor="x", controls=["z"], lags=0, effects=effects)
    return analyse(rows, analysis).checks.query("term == 'lag0'").iloc[0]


@pytest.mark.parametrize(
    ("effects", "lengths"),
    [("none", [1, 2, 3, 3, 9, 40]), ("entity", [2, 3, 3, 9, 40]), ("both", [6] * 7)],
)
def test_the_error_sums_the_changes_from_leaving_out_each_firm(effects, lengths):
    rows, formula = simulate(lengths), "y ~ x + z" + DUMMIES[effects]
    whole = smf.ols(formula, rows).fit().params["x"]
    parts = [smf.ols(formula, rows[rows.firm != f]).fit().params["x"] for f in set(rows.firm)]
    assert first_check(rows, effects).std_error == pytest.approx(np.linalg.norm(parts - whole))


@pytest.mark.parametrize("effects", ["none", "entity"])
def test_degrees_of_freedom_match_the_eigenvalues_of_the_quadratic_form(effects):
    rows = simulate([2, 3, 3, 5, 9, 9, 40])
    model = smf.ols("y ~ x + z" + DUMMIES[effects], rows)
    weights = np.linalg.pinv(model.exog)[model.exog_names.index("x")]
    rest = np.eye(len(rows)) - model.exog @ np.linalg.pinv(model.exog)
    changes = np.array(
        [
            weights[own] @ np.linalg.pinv(rest[np.ix_(own, own)], rcond=1e-9) @ rest[own]
            for own in rows.groupby("firm").indices.values()
        ]
    )
    values = np.linalg.eigvalsh(changes @ changes.T)
    assert first_check(rows, effects).df == pytest.approx(values.sum() ** 2 / (values**2).sum())


def test_a_cross_section_has_hc3_errors():
    rows = simulate([1] * 30)
    checks = analyse(rows, Regression(outcome="y", predictors=["x", "z"])).checks
    got = checks[checks.errors.str.contains("HC3")].std_error
    assert_allclose(got, smf.ols("y ~ x + z", rows).fit().HC3_se[1:])


def test_a_term_that_rests_on_one_firm_cannot_be_tested():
    rows = simulate([6] * 20)
    rows["chosen"] = (rows.firm == "f03") * 1.0
    rows["y"] += 30 * rows.chosen
    result = analyse(rows, Regression(outcome="y", predictors=["x", "chosen"], errors="robust"))
    assert result.coefficients.p_value[2] < 0.001
    assert list(result.findings.code[:2]) == ["effect", "untestable"]

"""Crossed dummies, and the choices of standard errors."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from linearmodels import PooledOLS
from numpy.testing import assert_allclose
from statsmodels.stats.sandwich_covariance import cov_cluster

from icframe import CannotRunError, StudyError

pytestmark = pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
CELLS = "C(sector):C(year)"


def slopes(result, column="std_error"):
    return result.coefficients.set_index("term").loc[["a", "b"], column]


@pytest.mark.parametrize(
    ("effects", "dummies", "formula"),
    [
        ("none", [["sector", "year"]], CELLS),
        ("none", ["region", ["sector", "year"]], f"C(region) + {CELLS}"),
        ("both", [["sector", "year"]], f"C(firm) + {CELLS}"),
        ("period", [["sector", "region"]], "C(year) + C(sector):C(region)"),
        ("entity", [["sector", "year"], ["region", "year"]], f"C(firm)+{CELLS}+C(region):C(year)"),
    ],
)
def test_absorbed_cells_equal_their_dummies(firms, run, effects, dummies, formula):
    want = smf.ols(f"y ~ a + b + {formula}", firms).fit()
    result = run(firms, effects=effects, dummies=dummies)
    fit = result.fit.set_index("statistic").value
    assert_allclose(slopes(result, "estimate"), want.params[["a", "b"]])
    assert_allclose(slopes(result), want.bse[["a", "b"]])
    assert_allclose(result.residuals.residual, want.resid, atol=1e-9)
    assert fit["degrees_of_freedom"] == want.df_resid
    if effects == "none":
        assert_allclose(
            fit[["r_squared", "adjusted_r_squared"]], [want.rsquared, want.rsquared_adj]
        )


def test_cells_may_be_many_and_name_what_they_absorb(firms, run):
    firms["trade"] = firms.firm // 2
    firms["cycle"] = np.sin(firms.trade * firms.year)
    rows = pd.concat([firms, firms.assign(firm=firms.firm + 90, trade=firms.trade + 45)])
    result = run(rows, ["a", "b", "cycle"], dummies=[["trade", "year"]])
    net = rows[["y", "a", "b"]] - rows.groupby(["trade", "year"])[["y", "a", "b"]].transform("mean")
    assert rows.groupby(["trade", "year"]).ngroups > 500
    assert_allclose(slopes(result, "estimate"), smf.ols("y ~ 0 + a + b", net).fit().params)
    [text] = result.findings.query("code == 'absorbed'").text
    assert "cycle varies only with trade × year" in text


@pytest.mark.parametrize("cell", [["sector", "year"], ["sector", "region"]])
def test_the_jackknife_of_absorbed_cells_is_near_that_of_refitting(firms, run, cell):
    def slope(rows):
        net = rows[["y", "a"]] - rows.groupby(cell)[["y", "a"]].transform("mean")
        return net.y @ net.a / (net.a @ net.a)

    changes = [slope(firms[firms.firm != firm]) - slope(firms) for firm in firms.firm.unique()]
    check = run(firms, ["a"], dummies=[cell]).checks.iloc[0]
    assert 0.98 < check.std_error / np.linalg.norm(changes) < 1.08


@pytest.mark.parametrize(("effects", "more"), [("none", ""), ("entity", "+ C(firm)")])
def test_hc1(firms, run, effects, more):
    want = smf.ols(f"y ~ a + b {more}", firms).fit(cov_type="HC1", use_t=True)
    result = run(firms, effects=effects, errors="heteroskedastic")
    assert_allclose(slopes(result), want.bse[["a", "b"]])
    assert_allclose(slopes(result, "p_value"), want.pvalues[["a", "b"]])
    assert "repeated-entities" in set(result.notes.code)


def test_clusters_of_another_column_also_decide_the_claim(firms, run):
    codes = pd.factorize(firms.region)[0]
    want = smf.ols("y ~ a + b", firms).fit().get_robustcov_results("cluster", groups=codes)
    result = run(firms, errors="clustered", cluster=["region"])
    assert_allclose(result.coefficients.std_error, want.bse)
    assert_allclose(result.coefficients.p_value, want.pvalues)
    assert result.output.model.errors == "Clustered by region"

    def slope(rows):
        return smf.ols("y ~ a + b + C(year)", rows).fit().params["a"]

    changes = [slope(firms[firms.region != one]) - slope(firms) for one in "NESWC"]
    [error] = result.checks.query("term == 'a' and errors.str.endswith('region')").std_error
    assert error == pytest.approx(np.linalg.norm(changes), rel=0.15)


@pytest.mark.parametrize(("effects", "more"), [("none", ""), ("both", "+ C(firm) + C(year)")])
def test_two_way_clusters(firms, run, effects, more):
    fit = smf.ols(f"y ~ a + b {more}", firms).fit()
    parts = (firms.firm.to_numpy(), firms.year.to_numpy(), np.arange(len(firms)))
    first, second, both = (np.diag(cov_cluster(fit, c, use_correction=False))[-2:] for c in parts)
    scale = 8 / 7 * (len(firms) - 1) / (len(firms) - 3)
    result = run(firms, effects=effects, errors="clustered", cluster=["firm", "year"])
    assert_allclose(slopes(result), np.sqrt((first + second - both) * scale))
    assert result.fit.set_index("statistic").value["degrees_of_freedom"] == 7


def test_a_negative_two_way_variance_is_repaired_with_a_note(firms, run):
    terms = ["a", "b", "m", "z", "v"]
    result = run(firms[firms.year < 2013], terms, errors="clustered", cluster=["sector", "year"])
    assert "negative-variance" in set(result.notes.code)
    assert (result.coefficients.std_error > 0).all()


def test_panel_corrected_errors_use_each_pairs_common_years(firms, run):
    fit = smf.ols("y ~ a + b", firms).fit()
    wide = firms.assign(e=fit.resid).pivot(index="firm", columns="year", values="e").to_numpy()
    pairs = np.ma.masked_invalid(wide[:, None] * wide).mean(axis=2).filled(0)
    firm, year = firms.firm.to_numpy(), firms.year.to_numpy()
    omega = pairs[np.ix_(firm, firm)] * (year[:, None] == year)
    solver = np.linalg.pinv(fit.model.exog)
    got = run(firms, errors="panel-corrected").coefficients.std_error
    assert_allclose(got, np.sqrt(np.diag(solver @ omega @ solver.T)))


@pytest.mark.parametrize("lags", [0, 1, 4])
def test_the_bandwidth_is_the_number_of_lags(firms, run, lags):
    model = PooledOLS.from_formula("y ~ 1 + a + b", firms.set_index(["firm", "year"]))
    want = model.fit(cov_type="kernel", bandwidth=lags).std_errors
    assert_allclose(
        run(firms, errors="driscoll-kraay", bandwidth=lags).coefficients.std_error, want
    )


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"cluster": ["sector"]}, StudyError, 'needs errors = "clustered"'),
        ({"errors": "clustered", "cluster": [*"abz"]}, StudyError, "one or two columns"),
        ({"errors": "driscoll-kraay", "bandwidth": 8}, CannotRunError, "only 8 periods"),
        (
            {"errors": "clustered", "cluster": ["sector"], "where": "sector == 'banks'"},
            CannotRunError,
            '"sector" has one value',
        ),
    ],
)
def test_errors_that_cannot_be_had_are_refused(firms, run, options, error, words):
    with pytest.raises(error, match=words):
        run(firms, **options)

"""Quantile regression, against linear programming and independent calculations."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import icframe
from icframe.interfaces import CannotRunError, StudyError
from icframe.plugins.analyses import QuantileRegression
from icframe.plugins.analyses.nonlinear import quantile


@pytest.fixture
def run(firms, as_study):
    def analyse(rows=firms, **options):
        given = {"outcome": "y", "predictors": ["x"], **options}
        return icframe.analyse(as_study(rows), QuantileRegression(**given))

    return analyse


@pytest.mark.parametrize("q", [0.1, 0.5, 0.75])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_estimates_equal_the_linear_programme_and_errors_the_sandwich(firms, run, q, unit):
    x, y = np.column_stack([np.ones(300), firms[["x", "w"]]]), firms.y.to_numpy()
    b = -optimize.linprog(-y, A_eq=x.T, b_eq=(1 - q) * x.sum(axis=0), bounds=(0, 1)).eqlin.marginals
    e, normal = (y - x @ b).round(9), stats.norm
    z = normal.ppf(q)
    h = (1.5 * normal.pdf(z) ** 2 / (2 * z**2 + 1) * normal.ppf(0.975) ** 2 / 300) ** (1 / 3)
    c = min(e.std(), stats.iqr(e) / 1.34) * (normal.ppf(q + h) - normal.ppf(q - h))
    bread = np.linalg.inv(x.T * (abs(e) <= c) @ x / (2 * c))
    sums = (x.T * (q - (e <= 0))).reshape(3, 60, 5).sum(axis=2)
    variance = np.diag(bread @ sums @ sums.T @ bread) * 60 / 59 * 299 / 297
    got = run(firms.assign(y=y * unit), controls=["w"], quantiles=[q]).coefficients
    assert_allclose(got.estimate / unit, b, atol=1e-5)
    assert_allclose(got.std_error / unit, np.sqrt(variance), rtol=1e-4)


def test_repeating_each_firms_rows_adds_no_precision(firms, run):
    again = pd.concat([firms.assign(year=firms.year + 5 * n) for n in range(4)])
    once, often = (run(rows, quantiles=[0.5]).coefficients.std_error for rows in (firms, again))
    # Errors that took the rows for independent would be halved.
    assert (often > 0.8 * once).all()


def test_every_predictor_at_every_quantile_is_counted_but_no_control(run):
    claims = run(predictors=["x", "w"], controls=["d"]).table("claims")
    assert list(claims.finding) == ["effect"] * 3 + ["no-effect"] * 3
    assert set(claims.tried) == {6}
    assert (claims.detectable[3:] > 0).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outcome": "up", "predictors": ["d"]}, "too many rows lie exactly"),
        ({"outcome": "y * up", "quantiles": [0.1]}, "too many rows lie exactly"),
        ({"outcome": "2 * x"}, "exactly"),
        ({"quantiles": [0.999]}, "too few rows for the 0.999 quantile"),
        ({"controls": ["2 * x"]}, 'collinear with "x".*Remove'),
    ],
)
def test_what_cannot_be_fitted_is_refused(run, options, message):
    with pytest.raises(CannotRunError, match=message):
        run(**options)


def test_one_series_is_refused(firms, run):
    with pytest.raises(CannotRunError, match="too few entities"):
        run(firms.assign(firm=1, year=range(1701, 2001)))


def test_the_linear_programme_finishes_what_statsmodels_would_reach(run, monkeypatch):
    monkeypatch.setattr(quantile, "_STEPS", 20_000)
    want = run().coefficients
    monkeypatch.setattr(quantile, "_STEPS", 3)
    pd.testing.assert_frame_equal(run().coefficients, want, atol=1e-4)


def test_a_fit_that_does_not_converge_gives_no_number(run, monkeypatch):
    monkeypatch.setattr(quantile, "_STEPS", 3)
    monkeypatch.setattr(
        optimize, "linprog", lambda *_, **__: optimize.OptimizeResult(success=False)
    )
    with pytest.raises(CannotRunError, match=r'did not converge.*"x".*winsorise'):
        run()


@pytest.mark.parametrize("quantiles", [[], [0.5, 0.5], [0], [25]])
def test_bad_quantiles_are_refused(run, quantiles):
    with pytest.raises(StudyError, match="quantiles"):
        run(quantiles=quantiles)


def test_the_papers_verdicts_allow_for_the_groups(firms, run, as_study):
    firms["half"] = firms.firm % 2
    for slope in np.arange(0.2, 1, 0.03):
        firms["v"] = firms.y + (slope - 1) * firms.x
        result = run(outcome="v", quantiles=[0.5], by="half")
        if result.table("claims").adjusted_p_value.between(0.05, 0.1).any():
            break
    else:
        pytest.fail("No slope lay between the two levels.")
    tables = icframe.report.paper_tables([result], as_study(firms))
    got = [t.frame.iloc[2, 1] == "Holds" for t in tables if t.name.startswith("quantiles")]
    assert got == list(result.table("claims").adjusted_p_value < 0.05)


@pytest.mark.slow
def test_the_report_has_the_table_and_a_figure_for_each_predictor(firms, run, as_study, tmp_path):
    icframe.report.write_report([run(predictors=["x", "w"])], tmp_path, study=as_study(firms))
    assert "Quantile regressions of y" in (tmp_path / "paper.tex").read_text(encoding="utf-8")
    page = next(tmp_path.glob("*.html")).read_text(encoding="utf-8")
    assert all(f"The slope of y on {name} at each quantile" in page for name in "xw")

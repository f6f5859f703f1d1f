"""Bandwidths, and the limits that few clusters set, against their definitions."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from statsmodels.stats.sandwich_covariance import cov_hac

import icframe
from icframe.interfaces import Panel
from icframe.stats import Equation, jackknife, panel_statistics, robust, solve


def simulated(firms, years):
    firm, year = np.indices((firms, years)).reshape(2, -1)
    a, b, noise = np.random.default_rng(6).normal(size=(3, len(firm)))
    return pd.DataFrame({"firm": firm, "year": 1200 + year, "a": a, "b": b, "y": a + noise})


def fitted(frame, names=("a", "b")):
    panel = Panel(icframe.Study.from_frame(frame, entity="firm", period="year").dataset)
    equation = Equation(outcome="y", y=panel["y"], regressors={n: panel[n] for n in names})
    return solve(equation, panel, equation.complete)


@pytest.mark.parametrize("periods", [27, 28, 99, 100, 272, 273])
def test_the_bandwidth_steps_up_where_the_default_of_statsmodels_does(periods):
    frame = simulated(1, periods)
    fit, want = fitted(frame), cov_hac(smf.ols("y ~ a + b", frame).fit())
    assert_allclose(robust(fit).table(fit.slopes).std_error, np.sqrt(np.diag(want)))


def test_three_firms_are_just_enough_to_test_two_slopes_together():
    frame = simulated(3, 10)
    model = smf.ols("y ~ a + b", frame)
    want = model.fit(cov_type="cluster", cov_kwds={"groups": frame.firm}, use_t=True)
    assert robust(fitted(frame)).f_test() == pytest.approx(
        {"f": want.fvalue, "p_value": want.f_pvalue}
    )
    assert robust(fitted(simulated(2, 10))).f_test() == {}


def test_firms_with_one_design_give_the_jackknife_one_degree_fewer_than_their_number():
    frame = simulated(7, 5).eval("a = year - 1200")
    _, degrees = jackknife(fitted(frame, ["a"]), np.array([[0.0, 1.0]]), frame.firm.to_numpy())
    assert degrees == pytest.approx([6])


def test_two_firms_have_no_between_r_squared_since_it_would_always_be_1():
    assert "r_squared_between" not in panel_statistics(fitted(simulated(2, 10)))
    assert "r_squared_between" in panel_statistics(fitted(simulated(3, 10)))

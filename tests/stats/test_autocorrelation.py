"""Autocorrelated errors, against generalised least squares on the full covariance matrix."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import icframe
from icframe.plugins.analyses import Regression


@pytest.fixture
def series():
    rng = np.random.default_rng(2)
    x, noise = lfilter([1], [1, -0.6], rng.normal(size=(2, 45)))
    rows = pd.DataFrame({"year": np.arange(45) + 1950, "x": x, "y": x + noise})
    return rows.drop([7, 8, 20])


def gls(rows, rho):
    time = (rows.year - 1970).to_numpy()
    design = np.column_stack([rows.x, time**0, time, time**2])
    return sm.GLS(rows.y.to_numpy(), design, sigma=rho ** np.abs(time[:, None] - time)).fit()


def restricted_deviance(rows, rho):
    fit = gls(rows, rho)
    information = fit.model.wexog.T @ fit.model.wexog
    logs = np.linalg.slogdet(fit.model.sigma)[1] + np.linalg.slogdet(information)[1]
    return logs + fit.df_resid * np.log(fit.ssr)


def test_each_check_is_gls_at_the_best_autocorrelation_or_an_end_of_its_interval(series):
    study = icframe.Study.from_frame(series, period="year")
    checks = icframe.analyse(study, Regression(outcome="y", predictors=["x"])).checks
    checks = checks[checks.errors.str.startswith("Prais")]
    grid = np.array([*np.arange(1, 19) / 20, 0.93, 0.96, 0.98, 0.99, 0.9999])
    deviance = np.array([restricted_deviance(series, rho) for rho in grid])
    inside = grid[deviance < deviance.min() + 1.645**2]
    fits = [gls(series, rho) for rho in (grid[deviance.argmin()], inside[0], inside[-1])]
    want = [[fit.params[0], fit.bse[0], fit.pvalues[0]] for fit in fits]
    assert_allclose(checks[["estimate", "std_error", "p_value"]], want, rtol=1e-6)

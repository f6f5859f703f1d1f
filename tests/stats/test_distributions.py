import numpy as np
import pytest
from scipy import stats

from icframe import stats as own


@pytest.mark.parametrize("df", [0, 1, 2.5, 400])
@pytest.mark.parametrize("x", [-1e-9, 0.3, 9, np.nan])
def test_they_are_those_of_scipy_stats(x, df):
    pairs = [
        (own.t_p_value(x, np.inf), 2 * stats.norm.sf(abs(x))),
        (own.normal_p_value(x), 2 * stats.norm.sf(abs(x))),
        (own.t_critical(0.9, np.inf), stats.norm.ppf(0.95)),
        (own.t_p_value(x, df), 2 * stats.t.sf(abs(x), df)),
        (own.t_critical(0.9, df), stats.t.ppf(0.95, df)),
        (own.chi2_p_value(x, df), stats.chi2.sf(x, df)),
        (own.chi2_critical(0.05, df), stats.chi2.ppf(0.95, df)),
        (own.f_p_value(x, 3, df), stats.f.sf(x, 3, df)),
    ]
    np.testing.assert_allclose(*zip(*pairs, strict=True), rtol=1e-9)

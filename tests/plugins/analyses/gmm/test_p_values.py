"""The p-values of GMM's tests and of its claim, against dense algebra on a balanced panel."""

import numpy as np
import pytest
from numpy.linalg import inv
from scipy import stats

from benchmarks.calibration.dynamic import Process, analysed

FIRMS, YEARS = 300, 7


@pytest.fixture(scope="module")
def frame():
    process = Process(firms=FIRMS, years=YEARS, effect=0.4, simultaneity=0.5)
    return process.frame(np.random.default_rng(1))


@pytest.fixture(scope="module")
def result(frame):
    """The default options, which are also those of the cautious version of the model."""
    return analysed(frame, endogenous=["x"])


def test_hansens_test_is_chi_squared_and_the_serial_tests_are_two_sided(result):
    hansen, *serial, sargan = result.tests.statistic
    # Three lags each of y and x are the instruments of two terms.
    want = [stats.chi2.sf(hansen, 4), *2 * stats.norm.sf(np.abs(serial)), stats.chi2.sf(sargan, 4)]
    assert list(result.tests.p_value) == pytest.approx(want, abs=0, rel=1e-6)


def test_a_claim_allows_for_the_instruments_strength_and_the_effective_firms(frame, result):
    y, x = (frame.pivot(index="firm", columns="year", values=name).to_numpy() for name in "yx")
    # Each array has an axis for the firms, one for their equations, and one for its columns.
    dummies = np.tile(np.eye(YEARS - 2), (FIRMS, 1, 1))
    earlier = [np.pad(v, [(0, 0), (k, 0)])[:, 2:YEARS] for v in (y, x) for k in (2, 3, 4)]
    z = np.dstack([*earlier, dummies])
    terms = np.dstack([np.diff(x)[:, 1:], np.diff(y)[:, :-1], dummies])
    differencing = np.diff(np.eye(YEARS - 1), axis=0)

    def two_steps(outcome, columns):
        """Hansen's statistic, and the matrix that turns moments into estimates."""
        weights = inv((z.mT @ differencing @ differencing.T @ z).sum(axis=0))
        zx, zy = (z.mT @ columns).sum(axis=0), np.einsum("itk,it->k", z, outcome)
        for _ in range(2):
            influence = inv(zx.T @ weights @ zx) @ zx.T @ weights
            moments = np.einsum("itk,it->ik", z, outcome - columns @ influence @ zy)
            hansen = moments.sum(axis=0) @ weights @ moments.sum(axis=0)
            weights = inv(moments.T @ moments)
        return hansen, influence

    # The strength is Hansen's statistic for x on the other terms, with five spare instruments.
    strength = two_steps(terms[..., 0], terms[..., 1:])[0]
    bias = 0.7 * (5 - 1) / np.sqrt(strength - 5)
    on_x = two_steps(np.diff(y)[:, 1:], terms)[1][0]
    variances = ((z @ on_x @ differencing) ** 2).sum(axis=1)
    effective = variances.sum() ** 2 / (variances**2).sum()

    t = result.coefficients.set_index("term").t["x"]
    want = 2 * stats.t.sf(t - bias, effective - 1)
    got = result.findings.set_index("subject").p_value["x"]
    assert got == pytest.approx(want, abs=0, rel=1e-6)

import numpy as np
import pytest
from scipy import stats

from icframe.comparison.agreement.concordance import kendall


@pytest.mark.parametrize("size", [3, 200, 201, 256, 257, 40_000])
@pytest.mark.parametrize("levels", [3, 10**9])
def test_kendalls_tau_is_scipys_with_and_without_ties(size, levels):
    generator = np.random.default_rng(size)
    x = generator.integers(0, levels, (3, size)) + np.arange(size) % 2 / 2
    y = x * [[1], [0], [-1]] + generator.integers(0, levels, x.shape) + np.arange(size) % 3 / 4
    expected = [stats.kendalltau(a, b).statistic for a, b in zip(x, y, strict=True)]
    found = kendall(stats.rankdata(x, axis=1), stats.rankdata(y, axis=1))
    assert found == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("size", [5, 210])
def test_a_method_that_ties_everyone_leaves_no_group_to_correlate(size):
    assert kendall(np.empty((0, size)), np.empty((0, size))).shape == (0,)

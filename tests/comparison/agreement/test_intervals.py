import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from icframe.comparison.agreement.intervals import without_each


@pytest.mark.parametrize(("size", "levels", "tolerance"), [(12, 4, 1e-12), (300, 40, 5e-5)])
def test_each_entity_left_out_against_ranking_again(size, levels, tolerance):
    generator = np.random.default_rng(0)
    x = generator.integers(0, levels, (2, size))
    y = x + generator.integers(0, levels, (2, size))
    expected = [
        [stats.spearmanr(np.delete(a, k), np.delete(b, k)).statistic for k in range(size)]
        for a, b in zip(x, y, strict=True)
    ]
    found = without_each(stats.rankdata(x, axis=1), stats.rankdata(y, axis=1))
    assert_allclose(found, expected, atol=tolerance)

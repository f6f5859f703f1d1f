"""Holm's adjustment, against statsmodels."""

import pytest
from numpy.testing import assert_allclose
from statsmodels.stats.multitest import multipletests

from icframe.stats import holm

P_VALUES = [0.04, 0.6, 0.001, 0.041, 0.7, 0.012, 0.012]


@pytest.mark.parametrize("unlisted", [0, 4])
def test_holm_equals_statsmodels_with_unlisted_tests_at_1(unlisted):
    want = multipletests(P_VALUES + [1] * unlisted, method="holm")[1]
    assert_allclose(holm(P_VALUES, tried=len(P_VALUES) + unlisted), want[: len(P_VALUES)])

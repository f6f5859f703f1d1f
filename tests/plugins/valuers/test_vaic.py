from math import nan

import pytest
from numpy.testing import assert_allclose

from icframe.interfaces import CannotRunError
from icframe.plugins.valuers import VAIC


def test_sums_the_three_efficiencies(valued):
    found = valued(VAIC(), value_added=3_273_234, staff_costs=866_146, capital_employed=9_180_466)
    assert_allclose(found.overall, [4.87], atol=0.005)


def test_builds_value_added_from_the_accounts_and_falls_back_on_equity(valued):
    found = valued(VAIC(), operating_profit=50, staff_costs=40, depreciation=10, equity=200)
    assert_allclose([found.hce, found.sce, found.cee, found.overall], [[2.5], [0.6], [0.5], [3.6]])
    assert found.notes == {"stand-in"}


def test_never_falls_back_cell_by_cell(valued):
    others = {"operating_profit": 50, "staff_costs": 40, "depreciation": 10, "equity": 200}
    found = valued(VAIC(), value_added=[nan, 80, 80], capital_employed=[80, nan, 80], **others)
    assert_allclose(found.overall, [nan, nan, 2 + 0.5 + 1])


@pytest.mark.parametrize("field", ["value_added", "staff_costs", "capital_employed"])
def test_is_undefined_unless_each_input_is_positive(valued, field):
    figures = {"value_added": 100, "staff_costs": 40, "capital_employed": 200, field: [-300, 0]}
    found = valued(VAIC(), **figures)
    assert_allclose(found.overall, [nan, nan])
    assert found.notes - {"negative-cost"} == {"not-positive"}


def test_mvaic_adds_marketing_over_value_added(valued):
    figures = {"value_added": 100, "staff_costs": 40, "capital_employed": 200}
    found = valued(VAIC(variant="mvaic"), marketing_costs=15, **figures)
    assert_allclose([found.rce, found.overall], [[0.15], [3.75]])
    with pytest.raises(CannotRunError, match="lacks marketing_costs"):
        valued(VAIC(variant="mvaic"), **figures)


ACCOUNTS = {
    "value_added": 120,
    "operating_profit": 50,
    "net_profit": 22,
    "income_tax": -2,
    "interest_expense": 10,
    "staff_costs": 40,
    "depreciation": 10,
    "capital_employed": 600,
    "equity": 200,
    "total_assets": 1000,
    "total_liabilities": 760,
    "intangible_assets": 200,
}


@pytest.mark.parametrize(
    ("options", "added"),
    [
        ({"value_added_from": "operating-profit"}, 100),
        ({"value_added_from": "operating-profit", "add_depreciation": False}, 90),
        ({"value_added_from": "bottom-up"}, 80),
        ({"value_added_from": "bottom-up", "add_depreciation": False}, 70),
    ],
)
def test_a_chosen_definition_of_value_added_overrides_the_column(valued, options, added):
    found = valued(VAIC(**options), **ACCOUNTS)
    assert_allclose(found.overall, [added / 40 + (added - 40) / added + added / 600])
    assert found.notes == set()


def test_depreciation_cannot_be_left_out_of_a_given_column(valued):
    found = valued(VAIC(add_depreciation=False), **ACCOUNTS)
    assert_allclose(found.hce, [3])
    assert found.notes == {"no-effect"}


def test_depreciation_is_not_needed_when_it_is_left_out(valued):
    found = valued(VAIC(add_depreciation=False), operating_profit=60, staff_costs=40, equity=200)
    assert_allclose(found.overall, [2.5 + 0.6 + 0.5])


@pytest.mark.parametrize(
    ("capital", "more", "cee"),
    [
        ("auto", {}, 0.2),
        ("equity", {}, 0.6),
        ("net-assets", {}, 0.5),
        ("net-assets", {"total_liabilities": 1200}, nan),
        ("tangible-assets", {}, 0.15),
        ("tangible-assets", {"tangible_assets": 400}, 0.3),
    ],
)
def test_each_definition_of_capital(valued, capital, more, cee):
    assert_allclose(valued(VAIC(capital=capital), **ACCOUNTS | more).cee, [cee])

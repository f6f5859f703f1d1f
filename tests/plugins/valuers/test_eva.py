from math import nan

import pytest
from numpy.testing import assert_allclose

from icframe.files.config.method_tables import read_method
from icframe.interfaces import StudyError
from icframe.plugins.valuers import EconomicValueAdded


def test_deducts_the_charge_for_capital(valued):
    valuer = EconomicValueAdded(tax_rate=0, cost_of_capital=0.0828)
    found = valued(valuer, operating_profit=5911, capital_employed=49_066)
    assert_allclose(found.overall, [1848], atol=0.5)


@pytest.mark.parametrize(
    ("capital", "expected"), [("closing", [35, 15]), ("opening", [nan, 35]), ("average", [nan, 25])]
)
def test_charges_for_the_chosen_capital_after_tax(valued, capital, expected):
    valuer = EconomicValueAdded(tax_rate=0.25, cost_of_capital=0.1, capital=capital)
    found = valued(valuer, operating_profit=100, capital_employed=[400, 600])
    assert_allclose(found.overall, expected)


def test_capitalised_outlays_raise_both_profit_and_capital(valued):
    valuer = EconomicValueAdded(
        tax_rate=0.25,
        cost_of_capital=0.1,
        capitalise=["rd_costs", "training_costs"],
        amortisation_rate={"rd_costs": 0.2, "training_costs": 0.5},
    )
    found = valued(
        valuer, operating_profit=100, capital_employed=400, rd_costs=[50, 60], training_costs=10
    )
    assert_allclose(found.nopat, [75 + 50 + 10, 75 + (60 - 10) + (10 - 5)])
    assert_allclose(found.capital, [400 + 50 + 10, 400 + 100 + 15])
    assert_allclose(found.overall, [135 - 46, 130 - 51.5])


def test_negative_capital_earns_no_credit(valued):
    valuer = EconomicValueAdded(tax_rate=0, cost_of_capital=0.1)
    found = valued(valuer, operating_profit=10, capital_employed=-400)
    assert_allclose(found.overall, [nan])
    assert found.notes == {"not-positive"}


def test_refuses_amortisation_with_nothing_to_amortise():
    with pytest.raises(StudyError, match="no effect unless capitalise"):
        EconomicValueAdded(amortisation_rate=0.2)


def test_the_catalog_offers_stewarts_charge_on_opening_capital(valued):
    valuer = read_method("eva-opening", {}).valuer
    rates = {"tax_rate": 0.25, "cost_of_capital": 0.1}
    found = valued(valuer, operating_profit=100, capital_employed=[400, 600], **rates)
    assert_allclose(found.overall, [nan, 75 - 40])

"""Signs, units and currencies in a draft."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import icframe


@pytest.mark.parametrize("costs", ["Staff costs,D&A", "staff_costs,depreciation"])
def test_costs_that_are_always_negative_are_turned(draft, costs):
    study, text, printed = draft(f"firm,{costs},EBIT,equity\nP,-20,-5,15,80\nQ,(10),0,20,60\n")
    scores = icframe.run(study, "vaic").overall["score"]
    assert_allclose(scores, [40 / 20 + 20 / 40 + 40 / 80, 30 / 10 + 20 / 30 + 30 / 60])
    assert "sign is turned" in printed and "sign is turned" in text


def test_a_vendors_formula_reads_a_turned_cost_once(draft):
    study, _, _ = draft("firm,OPM %,Operating Profit,Depreciation\nP,5,30,-4\nQ,7,50,-6\n")
    assert study.data["operating_profit"].tolist() == [26, 44]


def test_tax_is_turned_only_with_other_costs(draft):
    table = "firm,Payroll,Tax expense\nP,{0}5,-2\nQ,{0}6,-3\nR,{0}7,1\n"
    assert draft(table.format("-"))[0].data["income_tax"].tolist() == [2, 3, -1]
    assert draft(table.format(""))[0].data["income_tax"].tolist() == [-2, -3, 1]


def test_a_cost_of_mixed_sign_is_kept_and_named(draft):
    study, _, printed = draft("firm,Staff costs,Sales\nP,20,90\nQ,-10,70\n")
    assert study.data["staff_costs"].tolist() == [20, -10]
    assert "negative in others, such as Q" in printed and "abs(`Staff costs`)" in printed


def test_a_written_study_keeps_its_negative_cost_with_a_note():
    frame = pd.DataFrame({"firm": ["P", "Q"], "Staff costs": [20, -10], "sales": [100, 50]})
    indicators = {"pay": {"formula": "`Staff costs` / sales"}}
    study = icframe.Study.from_frame(frame, entity="firm", indicators=indicators)
    notes = icframe.run(study).notes
    assert notes.query("code == 'negative-cost'")["entity"].tolist() == ["Q"]


def test_units_are_converted_before_lines_are_added(draft):
    study, _, _ = draft(
        "firm,Wages (EUR m),Social charges (EUR th),Employees (thousands)\n"
        "P,-2,-400,1.5\nQ,-3,-500,2\n"
    )
    assert study.data["staff_costs"].tolist() == [2400, 3500]
    assert study.data["employees"].tolist() == [1500, 2000]


def test_liabilities_that_equal_assets_lose_their_equity(draft):
    table = "firm,Ativo Total,Passivo Total,Patrimônio Líquido\nP,100,{},30\nQ,50,{},10\n"
    for owed in ((100, 50), (70, 40)):
        assert draft(table.format(*owed))[0].data["total_liabilities"].tolist() == [70, 40]


def test_headings_in_two_currencies_are_named(draft):
    assert "(EUR and USD)" in draft("firm,Sales (USD),Assets (EUR)\nP,1,2\nQ,3,5\n")[2]


@pytest.mark.parametrize(
    ("heading", "pair", "mixed"),
    [("Moeda", ("Real", "Dólar"), True), ("x", ("SEK", "JPY"), True), ("x", ("EUR", "eur"), False)],
)
def test_a_paper_has_no_size_in_mixed_currencies(draft, heading, pair, mixed):
    names = ["revenue", "staff_costs", "net_profit", "total_assets", "equity"]
    table = pd.DataFrame(np.random.default_rng(0).uniform(10, 90, (20, 5)), columns=names)
    table = table.assign(firm=[f"F{n}" for n in range(20)], **{heading: pair * 10})
    study, _, printed = draft(table.to_csv(index=False), "--paper")
    assert ("mixes currencies" in printed) == mixed
    assert ("size" in study.fields) != mixed and "leverage" in study.fields

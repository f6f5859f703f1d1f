"""What `init` drafts from financial statements."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import icframe
from icframe.core.contract.registry import Origin, registry
from icframe.files.config.vocabularies import vocabularies


def statements(firms=200):
    generator = np.random.default_rng(0)
    size = generator.lognormal(6, 2, firms)
    names = "revenue staff_costs rd_costs selling_admin total_assets net_profit pretax_profit"
    names += " tangible_assets Inventories"
    table = pd.DataFrame({name: size * generator.uniform(0.2, 1, firms) for name in names.split()})
    codes = {
        "sic": generator.integers(1000, 9999, firms),
        "Report date": 20200101 + np.arange(firms) % 28,
    }
    return table.assign(firm=[f"F{n}" for n in range(firms)], **codes)


def test_the_index_of_statements_does_not_rank_by_size(draft):
    study, _, printed = draft(statements().to_csv(index=False))
    groups = {name: leaf.group for name, leaf in study.tree.indicators.items()}
    assert set(groups.values()) == {"human", "structural", "relational"}
    scores = icframe.run(study, "weighted-sum").overall["score"]
    assert abs(scores.corr(study.data["total_assets"], "spearman")) < 0.2
    assert "the indicators are ratios" in printed


def test_a_valuer_that_lacks_only_rates_gets_lines_that_work(draft, tmp_path):
    _, text, _ = draft(statements().to_csv(index=False))
    lines = re.search(r"# \[methods.excess-earnings\]\n# valuer.*", text)[0]
    filled = text.replace(lines, lines.replace("# ", "").replace("...", "0.2"))
    (tmp_path / "s.toml").write_text(filled, encoding="utf-8")
    valuer = icframe.load_study(tmp_path / "s.toml").method("excess-earnings").valuer
    assert (valuer.tax_rate, valuer.discount_rate) == (0.2, 0.2)


def test_sums_that_it_cannot_name_get_a_warning(draft):
    table = statements().iloc[:, :4].set_axis(list("abcd"), axis=1)
    assert (
        "mostly ranks by size"
        in draft(table.assign(firm=statements()["firm"]).to_csv(index=False))[2]
    )


def test_compustat(draft):
    study, _, printed = draft(
        "gvkey,datadate,fyear,indfmt,conm,at,ceq,dp,oiadp,xlr,sich\n"
        "0017,20200531,2019,INDL,OAK,90,40,3,8,20,3711\n0017,20200531,2019,FS,OAK,1,1,1,1,1,3711\n"
        "0023,20191231,2019,INDL,YEW,70,25,2,9,10,7372\n"
    )
    assert_allclose(
        icframe.run(study, "vaic").scores.query("node == 'hce'")["score"], [31 / 20, 21 / 10]
    )
    assert study.data["entity"].tolist() == ["OAK", "YEW"] and list(study.tree.indicators) == [
        "pay_share"
    ]
    assert 'Only "INDL" is kept' in printed


def test_orbis_with_years_across_and_mixed_units(draft):
    heads = [
        f'"{name}\n{unit} USD {year}"'
        for name, unit in (("Operating revenue (Turnover)", "m"), ("Costs of employees", "th"))
        for year in (2020, 2021)
    ]
    study, _, _ = draft(
        f"Company name Latin alphabet,BvD ID number,{','.join(heads)}\n"
        "OAK,GB01,2,4,500,n.s.\nYEW,GB02,8,9,1600,900\n"
    )
    assert_allclose(study.data["staff_costs"] / study.data["revenue"], [0.25, np.nan, 0.2, 0.1])


def test_screeners_total_liabilities_lose_their_equity(draft):
    study, _, _ = draft(
        "Company Name,Year,Sales,OPM %,Equity Capital,Reserves,Total Liabilities\n"
        "Oak,Mar-20,50,10,5,15,100\nYew,Mar-20,70,12,10,30,90\n"
    )
    assert study.data["total_liabilities"].tolist() == [80, 50]


def test_one_firms_statement_is_one_entity(draft):
    study, _, _ = draft(
        "name,TTM,2022,2023\nTotalRevenue,9,7,8\nGrossProfit,5,3,5\nOtherThing,1,2,1\n"
    )
    assert study.data["revenue"].tolist() == [7, 8] and len(study.dataset.entities) == 1
    assert "TTM" in study.dataset.notes[0].message


def test_a_renamed_firm_stays_one_firm(draft):
    study, text, _ = draft(
        "code,name,year,x\n7,Oak,2020,1\n7,New Oak,2021,2\n8,Yew,2020,3\n8,Yew,2021,5\n"
    )
    assert study.data["entity"].tolist() == ["New Oak", "New Oak", "Yew", "Yew"]
    assert list(tomllib.loads(text)["indicators"]) == ["x"]


def test_different_year_ends_are_compared_by_fiscal_year(draft):
    study, _, printed = draft(
        "firm,Period ending,x\nP,2020-12-31,1\nP,2022-01-01,2\nQ,2020-06-30,3\nQ,2021-06-30,4\n"
        "Q,2021-12-31,5\n"
    )
    assert study.data["period"].tolist() == ["2020", "2021"] * 2
    assert study.data["x"].tolist() == [1, 2, 3, 5] and "twice in one year" in printed


def test_a_package_can_add_a_vendor(draft, write, tmp_path):
    write(
        "own/vocabularies/ledger.toml",
        'title = "Ledger"\nsignature = ["L0"]\n[fields]\nrevenue = ["= L0 * 2"]',
    )
    registry().catalogs.append((tmp_path / "own", Origin("ledger")))
    assert draft("firm,L0\nP,1\nQ,4\n")[0].data["revenue"].tolist() == [2, 8]
    assert len(vocabularies()) == 8 and not registry().faults


@pytest.mark.parametrize("firms", [2, 40])
def test_minor_lines_are_never_indicators(draft, firms):
    table = statements(firms).drop(columns=["sic", "Report date"])
    generator = np.random.default_rng(1)
    large = {f"Line {letter}": generator.normal(0, 900, firms) for letter in "abcdefghijkl"}
    small = {"Deferred items": generator.uniform(1, 9, firms), "Quick ratio": 1 + np.arange(firms)}
    study, _, _ = draft(table.assign(**large, **small).to_csv(index=False))
    columns = [name for name, leaf in study.tree.indicators.items() if not leaf.formula]
    assert columns == ["Quick ratio"] and "pay_share" in study.tree.indicators


@pytest.mark.parametrize("heading", ["reportId", "ReportID", "reportid", "Record number"])
def test_a_record_number_is_no_indicator(draft, heading):
    study, _, _ = draft(f"firm,year,{heading},paid\nP,2020,871,1\nP,2021,455,2\nQ,2020,90,4\n")
    assert list(study.tree.indicators) == ["paid"]


def test_morningstars_rival_lines_are_settled(draft):
    study, _, _ = draft(
        "firm,TotalRevenue,OperatingRevenue,OperatingIncome,EBIT,ReconciledDepreciation\n"
        "P,50,48,7,9,2\nQ,80,77,5,6,3\n"
    )
    fields = study.data[["revenue", "operating_profit", "depreciation"]]
    assert fields.to_numpy().tolist() == [[50, 7, 2], [80, 5, 3]]


@pytest.mark.parametrize("scaled", [True, False])
def test_a_ratio_under_the_name_of_an_item_is_not_taken_for_the_sum(draft, scaled):
    table = statements()[["firm", "revenue", "total_assets"]]
    share = np.random.default_rng(1).uniform(0.1, 0.5, len(table))
    # The true sums are as small as the ratios, but rise with size.
    table = table.assign(Intangibles=share if scaled else share * table["total_assets"] / 1e5)
    study, _, printed = draft(table.to_csv(index=False))
    assert study.dataset.has("intangible_assets") != scaled
    assert ('seem to hold ratios: "Intangibles"' in printed) == scaled


def test_sums_are_no_indicators_even_if_no_ratio_can_be_drafted(draft):
    table = statements()[["firm", "total_assets", "Inventories"]]
    age, board, record = np.random.default_rng(1).integers(5, 60, (3, len(table)))
    study, _, _ = draft(table.assign(age=age, board=board, ratioTTMId=record).to_csv(index=False))
    assert set(study.tree.indicators) == {"age", "board"}


def test_a_balance_sheet_alone_gives_a_warning_that_its_lines_are_sums(draft):
    lines = ["Total assets", "Current assets", "Equity", "Stock", "Debtors", "Buildings"]
    rows = "".join(f"{line},{900 - 50 * n},{990 - 70 * n}\n" for n, line in enumerate(lines))
    assert "mostly ranks by size" in draft(f"Item,2019,2020\n{rows}")[2]


def test_a_stroke_marks_a_ratio_only_before_something_to_divide_by(draft):
    table = statements()
    ratio = np.random.default_rng(1).uniform(200, 900, len(table))
    more = {"Claims on spot/forward": table["revenue"] / 3, "Sales/employee": ratio}
    study, _, _ = draft(table.assign(**more).to_csv(index=False))
    assert set(more) & set(study.tree.indicators) == {"Sales/employee"}

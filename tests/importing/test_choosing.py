import pytest
from hypothesis import given
from hypothesis import strategies as st

import icframe


def by_year(result, field):
    return result.firms.set_index("year")[field].dropna().to_dict()


def noted(result, code):
    return result.notes.query("code == @code")["period"].tolist()


def test_the_latest_filing_wins_even_under_another_tag(imported, report):
    reports = (
        report("2020-12-31", "2021-03-01", Revenues=100),
        report("2020-12-31", "2021-06-01", form="10-K/A", Revenues=95),
        report("2020-12-31", "2022-03-01", SalesRevenueNet=90),
    )
    latest = imported(*reports)
    assert latest.cells[["value", "tag", "filed", "other_value"]].values.tolist() == [
        [90, "us-gaap:SalesRevenueNet", "2022-03-01", 95]
    ]
    assert latest.findings.set_index("code")["value"]["restated"] == 1
    assert by_year(imported(*reports, as_first_filed=True), "revenue") == {2020: 100}


@pytest.mark.parametrize(
    "tag", ["IntangibleAssetsNetExcludingGoodwill", "OtherIntangibleAssetsNet"]
)
def test_a_part_in_a_later_filing_does_not_replace_the_whole(imported, report, tag):
    result = imported(
        report("2020-12-31", "2021-03-01", Goodwill=7, **{tag: 3}),
        report("2020-12-31", "2023-03-01", Goodwill=7),
    )
    assert by_year(result, "intangible_assets") == {2020: 10}


@pytest.mark.parametrize("rule", ["end", "compustat"])
def test_years_of_52_and_53_weeks_follow_each_other(imported, report, rule):
    result = imported(
        report("2021-01-02", "2021-03-01", "2019-12-29", Revenues=1),
        report("2022-01-01", "2022-03-01", "2021-01-03", Revenues=2),
        report("2022-12-31", "2023-03-01", "2022-01-02", Revenues=3),
        year_rule=rule,
    )
    assert by_year(result, "revenue") == {2020: 1, 2021: 2, 2022: 3}
    assert noted(result, "year-before") == ["2020", "2021"]
    assert not noted(result, "year-end-changed")


def test_compustats_rule_moves_a_year_to_march_back(imported, report):
    facts = report("2022-03-31", "2022-06-01", Revenues=1)
    assert by_year(imported(facts), "revenue") == {2022: 1}
    assert by_year(imported(facts, year_rule="compustat"), "revenue") == {2021: 1}
    with pytest.raises(icframe.StudyError, match='Did you mean "compustat"'):
        imported(facts, year_rule="compustats")


def test_a_transition_period_is_left_out_and_the_change_is_noted(imported, report):
    result = imported(
        report("2020-06-30", "2020-09-01", Revenues=100, Assets=1000),
        report("2020-12-31", "2021-03-01", "2020-07-01", "10-KT", Revenues=55, Assets=1050),
        report("2021-12-31", "2022-03-01", Revenues=120, Assets=1100),
    )
    assert by_year(result, "revenue") == {2020: 100, 2021: 120}
    assert by_year(result, "total_assets") == {2020: 1000, 2021: 1100}
    assert noted(result, "not-a-year-end") == ["2020"]
    assert noted(result, "year-end-changed") == ["2021"]


def test_two_closings_in_one_year_are_never_mixed(imported, report):
    result = imported(
        report("2020-06-30", "2020-09-01", Revenues=100, NetIncomeLoss=9, Assets=1000),
        report("2020-12-31", "2021-03-01", Revenues=110, Assets=1050),
    )
    assert result.firms.iloc[0, 3:].tolist() == ["2020-12-31", "USD", 110, 1050]
    assert noted(result, "two-year-ends") == ["2020"]


def test_one_closing_under_two_nearby_dates_is_one_year(imported, report):
    result = imported(
        report("2020-09-26", "2020-11-01", Revenues=100, Assets=1000),
        report("2020-09-30", "2021-11-01", Revenues=101),
    )
    assert result.firms[["revenue", "total_assets"]].values.tolist() == [[101, 1000]]


def test_opening_balances_make_no_row_and_replace_no_closing_balance(imported, report):
    result = imported(
        report("2019-12-31", "2021-03-01", StockholdersEquity=40),
        report("2020-12-31", "2021-03-01", Revenues=1, Assets=100, StockholdersEquity=50),
        report("2021-01-01", "2022-03-01", Assets=103, StockholdersEquity=53),
    )
    assert by_year(result, "equity") == {2020: 50}


def test_a_row_holds_one_currency(imported, report):
    ifrs = {"form": "20-F", "taxonomy": "ifrs-full"}
    result = imported(
        report("2019-12-31", "2020-03-01", unit="CHF", Revenue=80, **ifrs),
        report("2020-12-31", "2021-03-01", unit="CHF", Revenue=90, ProfitLoss=9, Assets=9, **ifrs),
        report("2020-12-31", "2022-03-01", unit="EUR", Revenue=85, ProfitLoss=8, **ifrs),
        report("2021-12-31", "2022-03-01", unit="EUR", Revenue=95, **ifrs),
        report("2021-12-31", "2022-03-01", unit="USD", Revenue=110, Assets=500, **ifrs),
    )
    assert result.firms[["currency", "revenue"]].values.tolist() == [
        ["CHF", 80],
        ["EUR", 85],
        ["EUR", 95],
    ]
    assert "total_assets" not in result.firms
    assert noted(result, "currency-changed") == ["2020"]
    assert "currencies" in set(result.findings["code"])


def test_files_of_one_firm_merge_and_namesakes_stay_apart(filer, report, write, plain, tmp_path):
    write("a.json", plain(1, "Old Name"))
    newer = report("2021-12-31", "2022-03-01", Revenues=7)
    write("b.json", filer(newer, cik="0000000001", name="Acme"))
    write("c.json", plain(2, "ACME"))
    write("copy of c.json", plain(2, "ACME"))
    assert icframe.import_filings(tmp_path).firms[["firm", "year", "revenue"]].values.tolist() == [
        ["Acme (CIK0000000001)", 2020, 100],
        ["Acme (CIK0000000001)", 2021, 7],
        ["ACME (CIK0000000002)", 2020, 200],
    ]


@given(
    st.dictionaries(
        st.tuples(st.integers(2015, 2018), st.integers(1, 3)), st.integers(1, 10**13), min_size=1
    ),
    st.randoms(use_true_random=False),
    st.booleans(),
)
def test_the_order_of_files_does_not_matter(filer, report, write, values, random, first):
    paths = [
        write(
            f"{year}-{delay}.json",
            filer(report(f"{year}-12-31", f"{year + delay}-03-01", Revenues=value)),
        )
        for (year, delay), value in values.items()
    ]
    random.shuffle(paths)
    expected = {year: values[year, delay] for year, delay in sorted(values, reverse=first)}
    assert by_year(icframe.import_filings(paths, as_first_filed=first), "revenue") == expected

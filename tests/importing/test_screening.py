import pytest


@pytest.mark.parametrize(
    ("equity", "floats", "kept"),
    [
        (100, [80, 0, 90], [80, 90]),
        (100, [80_000, 85_000, 90], [90]),
        (100, [80_000], []),
        (100, [12, 11_000, 13], [12, 13]),
        (100, [80, 0.08, 90], [80, 90]),
        (800, [20_000, 45_000], [20_000, 45_000]),
        (-5, [2_000, 3_000], [2_000, 3_000]),
    ],
)
def test_floats_in_the_wrong_unit_are_blanked_and_high_ones_kept(
    imported, report, equity, floats, kept
):
    sheet = {"Revenues": 50, "Assets": 1000, "StockholdersEquity": equity}
    result = imported(
        *(
            report(f"{year}-12-31", f"{year + 1}-03-01", EntityPublicFloat=value, **sheet)
            for year, value in enumerate(floats, 2018)
        )
    )
    assert result.cells.query("field == 'public_float'")["value"].tolist() == kept
    assert (result.notes["column"] == "public_float").sum() == len(floats) - len(kept)


def test_negative_costs_are_blanked_but_losses_and_zeros_stay(imported, report):
    tags = {"LaborAndRelatedExpense": -5, "NetIncomeLoss": -3, "Revenues": 0}
    result = imported(report("2020-12-31", "2021-03-01", **tags))
    assert result.firms.iloc[:, 5:].to_dict("records") == [{"revenue": 0, "net_profit": -3}]
    assert result.notes[["column", "code"]].values.tolist() == [["staff_costs", "negative"]]
    assert result.findings.set_index("code")["value"]["blanked"] == 1


def test_a_restatement_by_a_thousand_times_is_pointed_out(imported, report):
    result = imported(
        report("2020-12-31", "2021-03-01", Revenues=5_000_000, NetIncomeLoss=10),
        report("2020-12-31", "2022-03-01", Revenues=5_000, NetIncomeLoss=12),
    )
    assert result.notes[["column", "code"]].values.tolist() == [["revenue", "rescaled"]]


def test_a_partly_restated_balance_sheet_is_pointed_out(imported, report):
    sheet = {"Assets": 100, "Liabilities": 60, "StockholdersEquity": 40}
    first = report("2020-12-31", "2021-03-01", Revenues=1, **sheet)
    later = report("2020-12-31", "2023-03-01", StockholdersEquity=30)
    assert imported(first, later).notes["code"].tolist() == ["unbalanced"]
    assert imported(first, later, as_first_filed=True).notes.empty


def test_an_identity_takes_its_allowances_from_the_filing_that_it_tests(imported, report):
    ifrs = {"taxonomy": "ifrs-full", "ProfitLoss": 70, "IncomeTaxExpenseContinuingOperations": 20}
    first = report("2020-12-31", "2021-03-01", ProfitLossBeforeTax=90, **ifrs)
    restated = {"ProfitLossBeforeTax": 60, "ProfitLossFromDiscontinuedOperations": 30}
    later = report("2020-12-31", "2022-03-01", **restated, **ifrs)
    assert imported(first, later).notes.empty
    assert imported(first, later, as_first_filed=True).notes.empty


@pytest.mark.parametrize("first", [False, True])
@pytest.mark.parametrize("taxes", [(20, -20), (-20, 20), (20, -20, 21)])
def test_a_figure_filed_with_both_signs_is_noted_and_enters_no_sum(imported, report, taxes, first):
    reports = [
        report("2020-12-31", f"{2024 - n}-03-01", NetIncomeLoss=70, IncomeTaxExpenseBenefit=tax)
        for n, tax in enumerate(taxes[::-1] if first else taxes, 3 - len(taxes))
    ]
    result = imported(*reports, as_first_filed=first)
    assert result.notes.query("code == 'opposite-signs'")["column"].tolist() == ["income_tax"]
    assert "pretax_profit" not in result.firms


@pytest.mark.parametrize(
    ("oldest", "codes"),
    [
        ({"IncomeTaxExpenseBenefit": 2}, ["stray-year"]),
        ({"NetIncomeLoss": 5}, ["stray-year"]),
        ({"Revenues": 80, "NetIncomeLoss": 5}, []),
    ],
)
def test_a_year_from_a_note_to_the_accounts_is_pointed_out(imported, report, oldest, codes):
    whole = {"Revenues": 90, "CostOfRevenue": 50, "NetIncomeLoss": 6, "Assets": 70}
    result = imported(
        report("2020-12-31", "2021-03-01", StockholdersEquity=30, **whole),
        report("2018-12-31", "2021-03-01", StockholdersEquity=20, **oldest),
        report("2017-12-31", "2021-03-01", StockholdersEquity=9, NoninterestIncome=1),
    )
    assert result.firms["year"].tolist() == [2018, 2020]
    assert result.notes.query("period == '2018'")["code"].tolist() == codes


@pytest.mark.parametrize("total", ["Liabilities", "LiabilitiesAndStockholdersEquity"])
def test_totals_that_a_later_filing_repeats_leave_the_balance_sheet_sound(imported, report, total):
    totals = {"Revenues": 5, "Assets": 100, "StockholdersEquity": 30}
    rest = {"MinorityInterest": 10, total: 60 if total == "Liabilities" else 100}
    result = imported(
        report("2020-12-31", "2021-03-01", **totals, **rest),
        report("2020-12-31", "2023-03-01", **totals),
    )
    assert (result.firms["total_liabilities"].item(), len(result.notes)) == (60, 0)

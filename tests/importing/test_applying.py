"""The built-in rules on invented accounts. Each expected figure is worked out from the inputs."""

import pytest

from icframe.importing import installed
from icframe.importing.tag_maps import NEVER_NEGATIVE

YEAR = ("2020-12-31", "2021-03-01")
US, IFRS = "us-gaap", "ifrs-full"
BEFORE_TAX = "IncomeLossFromContinuingOperationsBeforeIncomeTaxes"
LONG = {
    "Pretax": f"{BEFORE_TAX}ExtraordinaryItemsNoncontrollingInterest",
    "Narrow": f"{BEFORE_TAX}MinorityInterestAndIncomeLossFromEquityMethodInvestments",
    "Investees": "IncomeLossFromEquityMethodInvestments",
    "Associates": "ShareOfProfitLossOfAssociatesAndJointVenturesAccountedForUsingEquityMethod",
    "Continuing": "IncomeLossFromContinuingOperations",
    "Discontinued": "IncomeLossFromDiscontinuedOperationsNetOfTax",
    "Minority": "NetIncomeLossAttributableToNoncontrollingInterest",
    "UsTax": "IncomeTaxExpenseBenefit",
    "Tax": "IncomeTaxExpenseContinuingOperations",
    "Finite": "FiniteLivedIntangibleAssetsNet",
    "Indefinite": "IndefiniteLivedIntangibleAssetsExcludingGoodwill",
    "Redeemable": "TemporaryEquityCarryingAmountAttributableToParent",
    "RedeemableMinority": "RedeemableNoncontrollingInterestEquityCarryingAmount",
    "Maturing": "LongTermDebtAndCapitalLeaseObligationsCurrent",
    "Parent": "EquityAttributableToOwnersOfParent",
}


@pytest.fixture
def read(imported, report):
    """The row and the notes of one filing, whose tags are written as "Assets=90 Goodwill=7"."""

    def call(taxonomy, text):
        pairs = (pair.split("=") for pair in text.split())
        tags = {LONG.get(tag, tag): float(value) for tag, value in pairs}
        result = imported(report(*YEAR, taxonomy=taxonomy, **tags))
        return result.firms.iloc[0], result.notes.query("code != 'balances-only'")

    return call


@pytest.mark.parametrize(
    ("taxonomy", "tags", "pretax"),
    [
        (US, "Continuing=50 NetIncomeLoss=50 Minority=20 UsTax=30", 100),
        (US, "Continuing=70 ProfitLoss=70 NetIncomeLoss=50 UsTax=30", 100),
        (US, "NetIncomeLoss=58 Minority=20 Discontinued=8 UsTax=30", 100),
        (US, "Narrow=88 Investees=12 UsTax=30 NetIncomeLoss=70", 100),
        (US, "Narrow=100 Investees=12 UsTax=30 NetIncomeLoss=70", 100),
        (US, "Narrow=88 Investees=12", 100),
        (US, "Pretax=88 Investees=12 UsTax=30 NetIncomeLoss=70", 100),
        (US, "Pretax=100 Investees=12", 100),
        (IFRS, "ProfitLossBeforeTax=88 Associates=12 Tax=30 ProfitLoss=70", 100),
        (IFRS, "ProfitLoss=60 ProfitLossFromDiscontinuedOperations=-10 Tax=30", 100),
        (IFRS, "ProfitLossFromContinuingOperations=-70 ProfitLoss=-70 Tax=-30", -100),
    ],
)
def test_pretax_profit_is_the_whole_groups_with_its_investees(read, taxonomy, tags, pretax):
    row, notes = read(taxonomy, tags)
    assert (row["pretax_profit"], len(notes)) == (pretax, 0)


@pytest.mark.parametrize(
    ("taxonomy", "tags", "tax", "noted"),
    [
        (IFRS, "ProfitLossBeforeTax=90 Tax=-20 ProfitLoss=70", 20, True),
        (IFRS, "AccountingProfit=90 Tax=-20 ProfitLoss=70", 20, True),
        (IFRS, "ProfitLossBeforeTax=-90 Tax=20 ProfitLoss=-70", -20, True),
        (IFRS, "ProfitLossBeforeTax=90 Tax=-20 ProfitLoss=110", -20, False),
        (IFRS, "ProfitLossBeforeTax=90 Tax=0 ProfitLoss=90", 0, False),
        (US, "Pretax=90 UsTax=-20 NetIncomeLoss=65 Minority=5", 20, True),
        (US, "Pretax=90 UsTax=-20 NetIncomeLoss=70 Discontinued=-40", -20, False),
    ],
)
def test_the_profits_before_and_after_tax_decide_its_sign(read, taxonomy, tags, tax, noted):
    row, notes = read(taxonomy, tags)
    assert (row["income_tax"], abs(row["pretax_profit"])) == (tax, 90)
    assert notes["column"].tolist() == (["income_tax"] if noted else [])


def test_a_tax_credit_that_nothing_confirms_gives_no_pretax_profit(read):
    row, notes = read(IFRS, "Tax=-20 ProfitLoss=70")
    assert (row["income_tax"], notes["column"].item()) == (-20, "income_tax")
    assert "pretax_profit" not in row


@pytest.mark.parametrize(
    ("taxonomy", "tags", "field"),
    [
        (IFRS, "GrossProfit=30 CostOfSales=-70", "revenue"),
        (IFRS, "DistributionCosts=9 AdministrativeExpense=-4", "selling_admin"),
        (IFRS, "WagesAndSalaries=9 SocialSecurityContributions=-2", "staff_costs"),
        (IFRS, "ProfitLossBeforeTax=9 FinanceCosts=-2", "operating_profit"),
        (US, "SellingAndMarketingExpense=9 GeneralAndAdministrativeExpense=-4", "selling_admin"),
        (US, "ShortTermBorrowings=9 LongTermDebtCurrent=-4", "short_term_debt"),
        (US, "StockholdersEquity=40 Redeemable=-4", "total_liabilities"),
    ],
)
def test_an_impossible_amount_enters_no_sum(read, taxonomy, tags, field):
    row, notes = read(taxonomy, f"Assets=500 {tags}")
    assert field not in row
    assert notes.set_index("column")["code"][field] == "negative"


def test_a_part_that_stands_in_for_an_impossible_sum_says_so(read):
    row, notes = read(US, "Depreciation=9 AmortizationOfIntangibleAssets=-4")
    assert row["depreciation"] == 9
    assert notes["message"].str.contains("impossible sign").any()


def test_every_part_of_a_cost_or_a_balance_has_a_known_sign():
    for one in installed.tag_maps().by_prefix.values():
        for field in NEVER_NEGATIVE.intersection(one.rules):
            for rule in one.rules[field]:
                if len({term.sign for term in rule.terms}) == 1:
                    assert {t.name for t in rule.terms if ":" in t.name} <= one.signs.keys()
        assert {name for name in one.signs if ":" in name} <= one.names


@pytest.mark.parametrize(
    ("tags", "revenue", "words"),
    [
        ("Revenue=95 RevenueFromInterest=80 InterestExpense=50", 45, "is deducted"),
        ("Revenue=95 RevenueFromInterest=80 InterestRevenueExpense=30", 45, "is deducted"),
        ("Revenue=45 RevenueFromInterest=80 InterestExpense=50", 45, ""),
        ("RevenueAndOperatingIncome=52 InterestRevenueExpense=30 InterestExpense=50", 52, ""),
        ("Revenue=130 RevenueFromInterest=80 InterestExpense=50", 130, "may be before"),
        ("Revenue=95", 95, "may be before"),
    ],
)
def test_a_banks_revenue_is_after_interest_expense_or_has_a_note(read, tags, revenue, words):
    row, notes = read(IFRS, f"DepositsFromCustomers=900 FeeAndCommissionIncome=15 {tags}")
    assert row["revenue"] == revenue
    assert [words in message for message in notes["message"]] == ([True] if words else [])


@pytest.mark.parametrize(
    ("taxonomy", "tags", "field", "value"),
    [
        (US, "ShortTermBorrowings=3 Maturing=8", "short_term_debt", 11),
        (US, "CommercialPaper=3 OtherShortTermBorrowings=1 Maturing=8", "short_term_debt", 12),
        (US, "ShortTermBorrowings=8 LongTermDebtCurrent=8", "short_term_debt", 8),
        (US, "ShortTermBorrowings=8 CommercialPaper=5", "short_term_debt", 8),
        (US, "Goodwill=20 Indefinite=6", "intangible_assets", 26),
        (US, "Finite=3 Indefinite=6", "intangible_assets", 9),
        (US, "Goodwill=20 OtherIntangibleAssetsNet=5 Finite=3", "intangible_assets", 25),
        (US, "Assets=90 StockholdersEquity=30 Redeemable=15", "total_liabilities", 45),
        (US, "Assets=90 StockholdersEquity=30 RedeemableMinority=7", "total_liabilities", 53),
        (US, "ProfitLoss=30 Minority=4", "net_profit", 26),
        (US, "InterestExpenseOperating=3 InterestExpenseNonoperating=4", "interest_expense", 7),
        (US, "CostOfRevenue=50 DepreciationAndAmortization=2 Depreciation=9", "depreciation", 9),
        (IFRS, "Parent=30 NoncontrollingInterests=4", "equity", 34),
        (IFRS, "Assets=90 Parent=30 NoncontrollingInterests=4", "total_liabilities", 56),
        (IFRS, "SellingExpense=5 DistributionCosts=3 AdministrativeExpense=9", "selling_admin", 17),
    ],
)
def test_a_sum_counts_each_of_its_parts_once(read, taxonomy, tags, field, value):
    row, _ = read(taxonomy, tags)
    assert row[field] == value
    assert not [name for name in row.index if name.startswith("_")]


@pytest.mark.parametrize(
    ("taxonomy", "tags", "failing"),
    [
        (US, "Assets=90 Liabilities=50 StockholdersEquity=30", "total_assets"),
        (US, "Assets=90 Liabilities=50 StockholdersEquity=30 MinorityInterest=4 Redeemable=6", ""),
        (US, "Assets=900 Liabilities=500 StockholdersEquity=399", ""),
        (US, "Pretax=90 UsTax=20 NetIncomeLoss=60", "pretax_profit"),
        (US, "Pretax=90 UsTax=20 NetIncomeLoss=60 Minority=4 Discontinued=-6", ""),
        (US, "Revenues=90 CostOfRevenue=50 GrossProfit=30", "gross_profit"),
        (US, "Assets=90 AssetsCurrent=900", "current_assets"),
        (US, "Liabilities=9 LiabilitiesCurrent=20", "current_liabilities"),
        (US, "DebtCurrent=30 LiabilitiesCurrent=20", "short_term_debt"),
        (IFRS, "Assets=90 Liabilities=50 Equity=30", "total_assets"),
        (IFRS, "Assets=90 Liabilities=50 Equity=40 NoncontrollingInterests=4", ""),
        (IFRS, "ProfitLossBeforeTax=90 Tax=20 ProfitLoss=-70", "pretax_profit"),
        (IFRS, "AccountingProfit=90 Tax=20 ProfitLoss=5 ProfitLossFromContinuingOperations=70", ""),
        (IFRS, "SellingGeneralAndAdministrativeExpense=2 AdministrativeExpense=9", "selling_admin"),
    ],
)
def test_an_identity_that_fails_gets_a_note(read, taxonomy, tags, failing):
    _, notes = read(taxonomy, tags)
    expected = [[failing, "unbalanced"]] if failing else []
    assert notes[["column", "code"]].values.tolist() == expected

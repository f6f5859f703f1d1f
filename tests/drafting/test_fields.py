"""The fields that `init` builds from the lines of a statement."""

import pytest


def test_the_ukrainian_form_has_losses_and_charges_on_their_own_lines(draft):
    study, _, _ = draft(
        "Підприємство;Витрати на оплату праці;Відрахування на соціальні заходи;"
        "Чистий фінансовий результат: прибуток;Чистий фінансовий результат: збиток;Баланс\n"
        "А;100;22;7;;500\nБ;50;11;;4;300\nВ;10;2;0;(3);90\nГ;20;4;5;0;80\n"
    )
    assert study.data["staff_costs"].tolist() == [122, 61, 12, 24]
    assert study.data["net_profit"].tolist() == [7, -4, -3, 5]
    assert study.data["total_assets"].tolist() == [500, 300, 90, 80]


def test_wages_alone_stand_in_with_a_caution(draft):
    study, _, printed = draft("firm,Wynagrodzenia,Aktywa razem\nP,3,10\nQ,4,30\n")
    assert study.data["staff_costs"].tolist() == [3, 4] and "without social charges" in printed


@pytest.mark.parametrize(
    ("headings", "field", "values"),
    [
        ("Depreciation,Amortisation", "depreciation", [12, 20]),
        ("Depreciación,Amortización", "depreciation", [12, 20]),
        ("Amortización,Otros", "depreciation", [10, 20]),
        ("Penyusutan dan Amortisasi,Amortisasi", "depreciation", [10, 20]),
        ("Lợi nhuận thuần từ hoạt động kinh doanh,Chi phí lãi vay", "operating_profit", [12, 20]),
        ("Doanh thu thuần,Doanh thu bán hàng và cung cấp dịch vụ", "revenue", [10, 20]),
    ],
)
def test_two_lines_give_one_field(draft, headings, field, values):
    study, _, _ = draft(f"firm,{headings},x\nP,10,2,1\nQ,20,,2\n")
    assert study.data[study.dataset.find(field)].tolist() == values


def test_equally_good_columns_are_a_choice_unless_they_agree(draft):
    assert "Choose one" in draft("firm,Sales,Net sales\nP,1,2\nQ,3,4\n")[2]
    assert draft("firm,Sales,Net sales\nP,1,1\nQ,3,3\n")[0].data["revenue"].tolist() == [1, 3]


@pytest.mark.parametrize("heading", ["NI", "NPAT", "PAT", "PAT (Rs. Crore)"])
def test_the_usual_initials_of_net_profit_are_recognised(draft, heading):
    study, _, printed = draft(f"firm,{heading},Sales,Total assets\nP,3,10,20\nQ,-4,30,25\n")
    assert study.data["net_profit"].tolist() == [3, -4]
    assert ("may count patents" in printed) == heading.startswith("PAT")


def test_pat_is_not_taken_beside_a_column_that_is_surely_net_profit(draft):
    study, _, _ = draft("firm,PAT,Net income,Sales,Total assets\nP,7,3,10,20\nQ,0,-4,30,25\n")
    assert study.data["net_profit"].tolist() == [3, -4]

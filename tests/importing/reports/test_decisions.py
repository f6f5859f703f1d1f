from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from icframe import DataError, OutputError
from icframe.importing.reports import workbook
from icframe.importing.reports.review import Review

BOOK = Path("disclosure-evidence.xlsx")
FILES = {"a.txt": "Our brand is old. A brand new lorry cost $5. The brand grew. We own a patent."}


@pytest.fixture
def again(imported):
    """Saves a first import, and gives a function that imports and saves once more."""
    imported(FILES).save("disclosure.csv")

    def run(*copies, **options):
        found = imported(decisions=[BOOK, *copies], **options)
        found.save("disclosure.csv", overwrite=True)
        return found

    return run


def hit_with(review, words):
    return next(hit.id for hit in review.hits.values() if words in hit.sentence)


def test_a_rejected_hit_leaves_the_counts_and_stays_rejected(again, enter):
    assert again().indices["weighted_relational"].item() == pytest.approx(3 / 6)
    enter({"lorry": {"coder_1": " No", "comment": "1+1 <b>"}, "old": {"coder_1": "accept"}})
    saved = BOOK.read_bytes()
    for _ in range(3):
        found = again()
        assert found.counts["brands"].item() == 2
        assert found.indices["weighted_relational"].item() == pytest.approx(1 / 6)
    rows = pd.read_excel(BOOK, engine="openpyxl", keep_default_na=False)
    assert rows["coder_1"].tolist() == ["accept", "reject", "", ""]
    assert rows["comment"][1] == "1+1 <b>"
    assert [path.read_bytes() for path in Path().glob("*-edited-*")] == [saved]


def test_decisions_outlast_a_renamed_firm_and_a_scheme_that_drops_the_item(again, enter):
    enter({"lorry": {"coder_1": "reject"}})
    Path("list.csv").write_text("file,firm,year\na.txt,Renamed,2022", encoding="utf-8")
    Path("scheme.csv").write_text("category,item,terms\ns,patents,patent", encoding="utf-8")
    for _ in range(2):
        assert "set-aside" in again().findings["code"].tolist()
    assert "lorry" in pd.read_excel(BOOK, "Set aside", engine="openpyxl")["sentence"].item()
    Path("scheme.csv").write_text("category,item,terms\nr,brands,logo; brand", encoding="utf-8")
    assert again().counts["brands"].item() == 2
    assert openpyxl.load_workbook(BOOK).sheetnames == ["Hits"]


def test_a_second_coders_copy_is_merged_and_the_final_decision_settles(again, enter):
    enter({"lorry": {"coder_2": "reject"}, "old": {"coder_2": "reject"}}, save_as="copy.xlsx")
    enter({"lorry": {"coder_1": "reject"}, "old": {"coder_1": "accept"}})
    found = again("copy.xlsx")
    assert found.counts["brands"].item() == 2 and "disputed" in found.findings["code"].tolist()
    assert found.agreement.iloc[0].tolist()[:3] == ["(all items)", 2, 1]
    enter({"old": {"final": "reject"}})
    assert again().counts["brands"].item() == 1


def test_copies_that_contradict_each_other_are_refused(again, enter):
    enter({"lorry": {"coder_1": "accept"}}, save_as="copy.xlsx")
    enter({"lorry": {"coder_1": "reject"}})
    with pytest.raises(DataError, match=r'copy\.xlsx, sheet "Hits", row 3: coder_1 is accept'):
        again("copy.xlsx")


@pytest.mark.parametrize(
    ("cells", "message"),
    [({"coder_1": "maybe"}, 'row 3, column "coder_1"'), ({"final": "yes", "id": None}, "no id")],
)
def test_an_entry_that_cannot_be_read_stops_the_run(again, enter, cells, message):
    enter({"lorry": cells})
    saved = BOOK.read_bytes()
    with pytest.raises(DataError, match=message):
        again()
    assert BOOK.read_bytes() == saved


def test_decisions_that_were_not_read_are_never_replaced(again, imported, enter):
    early = imported(decisions=BOOK)
    enter({"lorry": {"coder_1": "reject"}})
    with pytest.raises(OutputError, match="changed during the import"):
        early.save("disclosure.csv", overwrite=True)
    with pytest.raises(OutputError, match="has not read"):
        imported().save("disclosure.csv", overwrite=True)


def test_the_apps_decisions_move_into_the_workbook(again, enter):
    enter({"old": {"coder_1": "accept"}})
    review = Review(BOOK)
    review.decide(hit_with(review, "lorry"), "coder_1", "reject")
    for decision in ("", "reject"):
        review.decide(hit_with(review, "old"), "coder_1", decision)
    assert again().counts["brands"].item() == 1
    assert not Path("disclosure-evidence-app.csv").exists()
    assert pd.read_excel(BOOK, engine="openpyxl")["coder_1"].tolist()[:2] == ["reject", "reject"]


def test_a_later_entry_in_the_workbook_is_not_overwritten_by_the_app(again, enter):
    review = Review(BOOK)
    for decision in ("accept", "reject"):
        review.decide(hit_with(review, "lorry"), "coder_1", decision)
    enter({"lorry": {"coder_1": "accept"}})
    found = again()
    assert found.counts["brands"].item() == 3 and "clash" in found.findings["code"].tolist()
    assert found.evidence["comment"][1] == "In the app, coder_1 chose reject."


def test_a_reports_text_stays_text_in_the_workbook(imported):
    sentence = '=HYPERLINK("a") <b>brand</b> & _x0041_'
    imported({"=a.txt": sentence}).save("disclosure.csv")
    row = list(openpyxl.load_workbook(BOOK)["Hits"].iter_rows())[1]
    assert {row[0].data_type, row[6].data_type} == {"s"}
    assert [(hit.firm, hit.sentence) for hit in Review(BOOK).hits.values()] == [("=a", sentence)]


def test_many_hits_take_several_sheets_and_are_read_back(again, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 3)
    again()
    book = openpyxl.load_workbook(BOOK)
    assert [sheet.max_row for sheet in book] == [4, 2]
    book["Hits 2"]["I2"] = "reject"
    book.save(BOOK)
    assert again().counts["patents"].item() == 0


def test_a_comment_of_several_lines_is_taken_over_once(again, enter):
    enter({"lorry": {"coder_2": "reject", "comment": "second\nthought"}})
    Path("copy.xlsx").write_bytes(BOOK.read_bytes())
    for _ in range(3):
        again(Path("copy.xlsx"))
    assert pd.read_excel(BOOK, engine="openpyxl")["comment"][1].count("thought") == 1


def test_leaving_out_a_section_does_not_pass_a_decision_to_the_same_sentence_elsewhere(imported):
    filler = "Other words fill this section. " * 60
    headings = ["Item 1. Business", "Item 1A. Risk Factors", "Item 7. Management's Discussion"]
    text = "".join(f"\n\n{name}\n\n{filler}Our brand is old. {filler}" for name in headings)
    whole = imported({"a.txt": text}).evidence
    part = imported(without_sections="risk-factors").evidence
    assert whole["section"].nunique() == 3
    assert part["id"].tolist() == whole.query("section != 'risk-factors'")["id"].tolist()

from pathlib import Path

import pytest

from icframe import StudyError

HEADINGS = [
    "Item 1. Business",
    "Item 1A. Risk Factors",
    "Item 2. Properties",
    "Item 8. Financial Statements",
]
FILLER = "Nothing happened here at all. " * 20
FORM = "\f".join(
    [
        "Cover\n"
        + "".join(f"{head} {page}\n" for page, head in enumerate(HEADINGS, 2))
        + FILLER
        + "A brand.",
        f"{HEADINGS[0]}\nOur brand is described in\nItem 8. Financial Statements\nand in\n"
        f"Item 1A. Risk Factors\n{FILLER}Two brands.",
        f"{HEADINGS[1]}\n{FILLER}The brand may fail.",
        f"{HEADINGS[2]}\n{FILLER}",
        f"{HEADINGS[3].upper()}\n{FILLER}A brand at cost.",
        "Exhibit 21.1\nThe brand company.",
    ]
)


def test_neither_the_contents_nor_a_reference_starts_a_section(imported):
    assert imported({"a.txt": FORM}).evidence["section"].tolist() == [
        *("front", "business", "business", "risk-factors", "financial-statements", "exhibits")
    ]


def test_the_words_follow_the_sections_that_are_counted(imported):
    whole = imported({"a.txt": FORM}).counts.iloc[0]
    only = imported(sections="Risk factors").counts.iloc[0]
    found = imported(without_sections=["risk-factors"])
    assert "These sections are left out: risk-factors." in found.findings["text"].tolist()
    rest = found.counts.iloc[0]
    assert (only["brands"], only["words"]) == (1, 4 + 100 + 4)
    assert (rest["brands"], rest["words"]) == (5, whole["words"] - 108)


def test_a_chinese_reports_sections(imported):
    text = "封面\n第三节 公司业务概要\n品牌\n第九节 公司治理\n品牌\n第十一节 财务报告\n品牌"
    found = imported({"a.txt": text}, "category,item,terms\nr,brands,品牌")
    assert found.evidence["section"].tolist() == ["business", "governance", "financial-statements"]


def test_a_report_that_lacks_the_section_is_named(imported):
    only = imported({"a.txt": "A brand."}, sections="business")
    assert only.counts["brands"].isna().all() and only.notes["code"].tolist() == ["missing"]
    rest = imported(without_sections="risk-factors")
    assert rest.counts["brands"].tolist() == [1]
    assert "No section risk-factors" in rest.notes["message"].item()


def test_the_list_can_give_a_reports_sections(imported, lay_out):
    lay_out({"a.txt": "brand\fbrand brand\fbrand brand brand"})
    listed = "file,firm,year,sections\na.txt,A,2023,My review 2; accounts {}"
    Path("list.csv").write_text(listed.format(3), encoding="utf-8")
    assert imported(sections="my review").counts["brands"].tolist() == [2]
    Path("list.csv").write_text(listed.format(9), encoding="utf-8")
    assert "last page is 3" in imported().notes["message"].item()


def test_a_misspelt_section_is_refused(imported):
    with pytest.raises(StudyError, match='Did you mean "risk-factors"'):
        imported({"a.txt": FORM}, without_sections="risk-factor")

import collections
from pathlib import Path

import pandas as pd
import pytest

import icframe
from icframe import DataError
from icframe.importing.reports.schemes import read_scheme

HEAD = "category,item,terms\n"


def test_the_indices_by_a_separate_calculation(imported):
    text = "We have 40 employees. Employees like us. The brand cost $5. Nothing else is said."
    row = imported({"a.txt": text}).indices.iloc[0]
    expected = {"words": 15, "hits": 3, "disclosed": 2 / 4, "weighted": (2 + 3) / 12}
    expected |= {"density": 200, "disclosed_human": 1, "disclosed_relational": 1 / 2}
    expected |= {"weighted_human": 2 / 3, "weighted_structural": 0, "density_human": 2000 / 15}
    assert row[list(expected)].tolist() == pytest.approx(list(expected.values()))


def test_the_catalogs_scheme_has_the_papers_three_categories():
    scheme = read_scheme("li-pike-haniffa")
    sizes = collections.Counter(item.category for item in scheme.items)
    assert sizes == {"human": 22, "structural": 18, "relational": 21}
    assert "model-written and unvalidated" in scheme.caveats[0]


def test_a_scheme_as_excel_saves_it(tmp_path):
    text = (
        'Category;Item;Terms\nЛюди;Навчання;"навчання; тренінг*"\n;Досвід;досвід\n;навчання;курси\n'
    )
    (tmp_path / "a.csv").write_bytes(text.encode("cp1251"))
    pd.read_csv(tmp_path / "a.csv", sep=";", encoding="cp1251").to_excel(tmp_path / "a.xlsx")
    for name in ("a.csv", "a.xlsx"):
        assert read_scheme(tmp_path / name).items == (
            ("Люди", "Навчання", ("навчання", "тренінг*", "курси")),
            ("Люди", "Досвід", ("досвід",)),
        )


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        ("item,terms\na,b", "needs the columns category, item and terms"),
        (HEAD, "has no items"),
        (HEAD + "h,a,", "row 2: the cell under terms is empty"),
        (HEAD + "h,Words,b", "its own column"),
        (HEAD + "h,a,b\ns,A,c", "row 3: .* also under h"),
        (HEAD + "h,a,staff,people", "row 2 has more cells"),
        (HEAD + 'h,a,"staff, people"', "semicolon between terms"),
        (HEAD + "h,a,organi*ation", "row 2: .* not at the end of a word"),
    ],
)
def test_a_faulty_scheme_is_refused(imported, scheme, message):
    with pytest.raises(DataError, match=message):
        imported({"a.txt": "text"}, scheme)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a.txt,A,", "row 2: the year is empty"),
        ("a.txt,A,2022/23", 'cannot read "2022/23" as a year'),
        ("a.txt,A,2023\nb.txt,a,2023", "row 3: a.txt is already the report"),
        ("a.txt,A,2023\ndocs\\A.TXT,B,2023", "is also in list.csv, row 2"),
        ("b.txt,B,2023", "could be .* Add its folder"),
        ("c.txt,C,2023", "none of the files"),
    ],
)
def test_a_faulty_list_is_refused(imported, lay_out, rows, message):
    lay_out({"a.txt": "text", "b.txt": "text"})
    Path("docs/old").mkdir()
    Path("docs/old/b.txt").write_bytes(b"text")
    Path("list.csv").write_text(f"file,firm,year\n{rows}", encoding="utf-8")
    with pytest.raises(DataError, match=message):
        imported()


def test_absent_unlisted_and_repeated_files_are_named(imported, lay_out):
    lay_out({"a.txt": "brand", "copy.txt": "brand", "gone.txt": "brand"})
    Path("docs/gone.txt").rename("docs/extra.txt")
    found = imported()
    codes = {Path(file).name: code for file, code in found.notes[["file", "code"]].values}
    assert codes == {"gone.txt": "missing", "extra.txt": "not-listed", "copy.txt": "doubt"}
    assert found.evidence["id"].is_unique and len(found.evidence) == 2


def test_the_drafted_list_prefers_the_report_to_its_name(lay_out):
    cover = "For the fiscal year ended June 30, 2019\nOak Corp.\n(Exact name of registrant)"
    tagged = (
        '<p><ix:nonNumeric name="dei:EntityRegistrantName">Ash <b>Inc.</b></ix:nonNumeric> report'
        '<ix:hidden><ix:nonNumeric name="dei:DocumentFiscalYearFocus">2020</ix:nonNumeric>'
    )
    named = "Annual Report 2018\nWe bought Small AG. We are Yew plc, and Yew plc grew."
    lay_out({"1-2020.txt": cover, "2-2021.html": tagged, "3.txt": named, "Fir_AR_2017.pdf": "cut"})
    assert icframe.list_reports("docs", jobs=1)[["firm", "year"]].values.tolist() == [
        *(["Oak Corp.", "2019"], ["Ash Inc.", "2020"], ["Yew plc", "2018"], ["Fir", "2017"])
    ]


def test_the_shipped_reports_are_those_that_the_script_writes(simulation, tmp_path):
    simulation["simulate"](tmp_path)
    shipped, written = (
        {path.name: path.read_bytes().replace(b"\r\n", b"\n") for path in folder.iterdir()}
        for folder in (simulation["FOLDER"], tmp_path)
    )
    assert shipped == written

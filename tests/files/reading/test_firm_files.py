"""Files as databases export them."""

import datetime as dt
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlsxwriter

import icframe
from icframe.core.data.periods import parse_period
from icframe.files.reading.encodings import detect_encoding
from icframe.files.reading.numerals import is_missing, read_numeral
from icframe.files.writing.toml_text import line


@pytest.fixture
def load(write):
    def read(content, name="t.csv", more="", **keys):
        write(name, content)
        keys = {"file": name, "entity": "firm", "period": "year", **keys}
        lines = [line(key, value) for key, value in keys.items() if value is not None]
        return icframe.load_study(write("s.toml", "\n".join(["[data]", *lines, more])))

    return read


def codes(study):
    return [note.code for note in study.dataset.notes]


CLOSING = "firm,year,x\nP,2019-12-28,1\nP,2021-01-02,2\nQ,2020-03-31,3\nQ,2021-03-31,4\n"


def test_closing_dates_become_fiscal_years(load):
    study = load(CLOSING, frequency="year")
    assert study.data["period"].tolist() == ["2019", "2020", "2020", "2021"]
    assert codes(study) == ["fiscal-year"]
    study = load(CLOSING, frequency="year", fiscal_years="compustat")
    assert study.data["period"].tolist() == ["2019", "2020", "2019", "2020"]


def test_without_frequency_the_dates_stay_and_a_note_names_it(load):
    study = load(CLOSING)
    assert study.data["period"][1] == "2021-01-02"
    assert 'frequency = "year"' in study.dataset.notes[0].message
    assert not codes(load("firm,year,x\nP,2020-03-31,1\nP,2020-06-30,2\nQ,2020-03-31,3\n"))


@pytest.mark.parametrize(
    ("dates", "years"),
    [
        (["2020-01-01", "2021-01-01"], ["2020", "2021"]),
        (["2020-12-31", "2021-01-02"], ["2020", "2021"]),
    ],
)
def test_first_days_and_daily_series_keep_their_calendar_year(load, dates, years):
    text = "firm,year,x\n" + "".join(f"P,{date},1\n" for date in dates)
    assert load(text, frequency="year").data["period"].tolist() == years


def test_a_moved_year_end_is_settled_by_date_not_by_row(load):
    text = "firm,year,x\nP,2020-12-31,2\nP,2020-03-31,1\nP,2019-03-31,0\n"
    with pytest.raises(icframe.DataError, match="moves its year end"):
        load(text, frequency="year")
    assert load(text, frequency="year", repeats="last").data["x"].tolist() == [0, 2]


def test_rows_that_differ_are_never_advised_away(load):
    with pytest.raises(icframe.DataError, match='differ in "kind"') as error:
        load("firm,year,kind,x\nP,2020,A,1\nP,2020,B,2\nQ,2020,A,3\nR,2020,A,3\n")
    assert "Remove" not in str(error.value)


@pytest.mark.parametrize(
    ("text", "label"),
    [("Mar-21", "2021-03"), ("Sept 99", "1999-09"), ("31-Mar-21", "2021-03-31"), ("FY21", "2021")],
)
def test_short_years(text, label):
    assert parse_period(text).label == label


def test_a_word_that_starts_like_a_month_is_none():
    with pytest.raises(icframe.DataError):
        parse_period("Margin 2021")


def test_serial_numbers_are_dates(load):
    assert load("firm,year,x\nP,44196,1\nP,44561,2\n").data["period"].tolist() == [
        str(dt.date(1899, 12, 30) + dt.timedelta(days)) for days in (44196, 44561)
    ]


def test_a_code_identifies_and_the_latest_name_labels(load):
    text = "firm,name,year,x\n01,Old,2020,1\n01,New,2021,2\n02,Twin,2020,3\n03,Twin,2020,4\n"
    study = load(text, label="name", more="[indicators]\nx = {}")
    assert study.data["entity"].tolist() == ["New", "New", "Twin (02)", "Twin (03)"]
    assert icframe.explain(study, None, "01").entity == "New"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Rp1.200.500", 1200500),
        ("Rp. 1.200.500,-", 1200500),
        ("1.200,50 TL", 1200.5),
        ("%12,5", 0.125),
        ("-%12,5", -0.125),
        ("12,5％", 0.125),
        ("1 200,5 Kč", 1200.5),
        ("(RM 12,5)", -12.5),
    ],
)
def test_signs_in_any_position(text, value):
    assert read_numeral(text).readings[","] == pytest.approx(value)


def test_vendors_marks():
    assert all(
        map(is_missing, ["#N/A N/A", "#N/A Field Not Applicable", "n.s.", "$$ER: E100", ".a"])
    )
    assert not any(map(is_missing, ["N/A Holdings", "ns"]))


WORDS = {
    "cp1250": [
        "Spółka Łódź Przychody Koszty Zakłady Śląskie Żywiec",
        "Tržby Počet Škoda Plzeň Osobní",
    ],
    "cp1254": ["Şirket Yıl Satışlar Doğan Çelik Gübre", "ŞİRKET YIL SATIŞLAR"],
    "cp1257": ["Įmonė Pajamos Šiaulių Žemaitijos Darbuotojų"],
    "koi8_u": ["Підприємство Рік Дохід Витрати Київський завод", "ПРЕДПРИЯТИЕ ГОД ВЫРУЧКА РАСХОДЫ"],
    "cp866": ["Предприятие Год Выручка Расходы Первый завод"],
    "cp1253": ["Εταιρεία Έτος Πωλήσεις Έξοδα Τράπεζα", "ΕΤΑΙΡΕΙΑ ΕΤΟΣ ΠΩΛΗΣΕΙΣ ΤΡΑΠΕΖΑ ΠΕΙΡΑΙΩΣ"],
    "cp1256": ["الشركة السنة الإيرادات الرواتب مصنع النور"],
    "cp1255": ["חברה שנה הכנסות משכורות בנק לאומי"],
    "gb18030": ["公司 年份 营业收入 研发费用 总资产"],
    "big5": ["公司 年度 營業收入 研發費用 總資產"],
    "cp932": ["会社 年度 売上高 人件費 トヨタ"],
    "cp949": ["회사 연도 매출액 인건비 연구개발비 자산총계"],
    "cp874": ["บริษัท ปี รายได้ ค่าใช้จ่าย"],
}


@pytest.mark.parametrize(
    ("encoding", "text"), [(e, t) for e, texts in WORDS.items() for t in texts]
)
def test_a_code_page_is_decoded_or_asked_for_with_the_right_choice(encoding, text):
    found, question = detect_encoding(text.encode(encoding))
    assert f'"{encoding}"' in question if question else text.encode(encoding).decode(found) == text


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1251", "Підприємство Рік Дохід ТОВ ПрАТ"),
        ("cp1251", "ПРЕДПРИЯТИЕ ГОД ВЫРУЧКА"),
        ("cp1252", "Société Générale Année Côte"),
        ("cp1252", "Razão Patrimônio Líquido Nº m³ €"),
        ("cp1252", "Müller Nestlé São España"),
    ],
)
def test_the_commonest_code_pages_are_not_doubted(encoding, text):
    assert detect_encoding(text.encode(encoding)) == (encoding, "")


def test_a_doubtful_encoding_stops_init_and_warns_a_saved_study(cli, load, tmp_path):
    study = load("firm,year,x\nΕταιρεία Άλφα,2020,1\nΤράπεζα Βήτα,2020,2\n".encode("cp1253"))
    assert "encoding-doubt" in codes(study)
    message = cli("init", tmp_path / "t.csv", "--out", tmp_path / "n.toml", status=2).err
    assert "Εταιρεία" in message and "--set encoding=" in message


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ("P,,12.5,3\nQ,,20.1,8\nR,,7.3,5\nYhteensä,,39.9,16\nKeskiarvo,,13.3,5.3", "PQR"),
        ("Alles,,39.9,16\nP,,12.5,3\nQ,,20.1,8\nR,,7.3,5", "PQR"),
        ("P,,1,10\nQ,,2,20\nR,,3,30", "PQR"),
        ("P,,12.5,3\nQ,,20.1,8\nR,,7.3,5\nS,,39.9,2\nT,,4,4", "PQRST"),
    ],
)
def test_a_total_is_known_by_its_arithmetic(load, rows, kept):
    study = load(f"firm,z,x,y\n{rows}\n", period=None)
    assert "".join(study.data["entity"]) == kept
    assert (
        len(load(f"firm,z,x,y\n{rows}\n", period=None, totals="keep").data) == rows.count("\n") + 1
    )


def test_a_total_in_each_year_of_a_large_panel(load):
    values = np.random.default_rng(0).lognormal(5, 1, (2, 300, 3)).round(1)
    frames = [pd.DataFrame(v, [f"f{n}" for n in range(300)], list("abc")) for v in values]
    years = {2020 + n: pd.concat([f, f.sum().to_frame("Összesen").T]) for n, f in enumerate(frames)}
    study = load(pd.concat(years, names=["year", "firm"]).round(1).to_csv())
    assert len(study.data) == 600 and "Összesen" not in study.dataset.entities


def test_cells_under_an_empty_heading_are_left_out_but_a_shifted_row_is_refused(load):
    study = load("firm,year,x,,\nP,2020,1,,\nQ,2020,2,,7\nR,2020,4,,\n")
    assert study.data["x"].tolist() == [1, 2, 4] and codes(study) == ["dropped-column"]
    with pytest.raises(icframe.DataError, match="row 3 has more cells") as error:
        load("firm,year,x,,\nP,2020,1,,\nQ,2020,2,500,,\nR,2020,4,,\n")
    assert "skip_rows" not in str(error.value)


def workbook(cells):
    book = xlsxwriter.Workbook(content := io.BytesIO())
    sheet = book.add_worksheet()
    for row, values in cells.items():
        sheet.write_row(row - 1, 0, values)
    book.close()
    return content.getvalue()


TABLE = {3: ["firm", "year", "x", "y"], 4: ["P", 2020, 1, 5], 5: ["Q", 2020, 3, 7]}


def test_uncalculated_formulas_matter_only_where_they_are_read(load):
    inside = workbook({**TABLE, 5: ["Q", 2020, 3, "=C5*2"]})
    with pytest.raises(icframe.DataError, match="cell D5: a formula has no saved value"):
        load(inside, "t.xlsx")
    assert load(inside, "t.xlsx", ignore=["y"]).data["x"].tolist() == [1, 3]
    assert len(load(workbook({1: ["Sum", "=1+1"], **TABLE}), "t.xlsx", header=3).data) == 2


@pytest.mark.parametrize("cell", ["A1048576", "XFD1048576"])
def test_a_space_in_the_last_row_is_not_read(load, cell):
    book = openpyxl.load_workbook(io.BytesIO(workbook(TABLE)))
    book.active[cell] = " "
    book.save(content := io.BytesIO())
    study = load(content.getvalue(), "t.xlsx")
    assert study.data["y"].tolist() == [5, 7] and sum(map(len, study.dataset.notes)) < 5


def test_spss_and_stata(load, tmp_path):
    table = pd.DataFrame({"firm": [1.0, 2.0], "year": [2020.0, 2020.0], "x": [1.5, -9]})
    names = {"firm": {1: "Oak", 2: "Yew"}}
    pyreadstat.write_sav(
        table, tmp_path / "a.sav", variable_value_labels=names, missing_ranges={"x": [-9]}
    )
    found = load((tmp_path / "a.sav").read_bytes(), "t.sav").data
    assert found["entity"].tolist() == ["Oak", "Yew"] and found["x"].count() == 1
    table = table.assign(firm=[1, 2], year=pd.Timestamp("2020-01-01"))
    twins = {"firm": {1: "Oak", 2: "Oak"}}
    table.to_stata(
        tmp_path / "a.dta", convert_dates={"year": "ty"}, value_labels=twins, write_index=False
    )
    found = load((tmp_path / "a.dta").read_bytes(), "t.dta", periods=["2020-01-01"]).data
    assert found[["entity", "period"]].to_numpy().tolist() == [["1", "2020"], ["2", "2020"]]


MAIN = "firm,year,x\nOAK,2020,1\nOAK,2021,2\nYEW,2020,3\n"


def test_a_joined_file_may_name_its_own_keys(load, write):
    write("o.csv", "Company,FY,p\nOAK,2020,7\nOAK,2021,8\n")
    with pytest.raises(icframe.DataError, match='period = "FY"'):
        load(MAIN, join=[{"file": "o.csv", "entity": "Company"}])
    study = load(MAIN, join=[{"file": "o.csv", "entity": "Company", "period": "FY"}])
    assert study.data["p"].tolist()[:2] == [7, 8]
    assert "matched 2 of the 3 rows" in study.dataset.notes[0].message


def test_a_join_that_matches_nothing_says_why_when_it_is_used(load, write):
    write("o.csv", "firm,year,p\nOak,2020,7\nYew.,2020,8\n")
    with pytest.raises(
        icframe.DataError, match=r'matched 0 of the 3 .* "OAK" and "Oak"; "YEW" and'
    ):
        load(MAIN, join=["o.csv"], more="[indicators]\np = {}")


def test_a_newer_error_of_excel_is_a_missing_value(load):
    plain, spilt = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(plain) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(
            [["firm", "year", "x", "y"], ["A", 2020, 1, 2], ["B", 2020, 3]]
        ):
            sheet.write_row(number, 0, row)
        sheet.write_formula(2, 3, "=NA()", None, "#N/A")
    # XlsxWriter stores only the older errors as errors.
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(spilt, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"#N/A", b"#SPILL!"))
    np.testing.assert_array_equal(load(spilt.getvalue(), "t.xlsx").data["y"], [2, np.nan])

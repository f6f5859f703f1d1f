"""One table, saved in many ways, must give one result."""

import io
import string
import unicodedata
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from numpy.testing import assert_array_equal

import icframe
from icframe.core import limits
from icframe.files.reading import content as text_content

NAMES = ["007", "007", "NA", "NA"]
VALUES = [[1234.5, 0.125], [-2000, np.nan], [3, 0.5], [0.25, 0.07]]
PLAIN = """firm,year,sales,share
007,2015,1234.5,0.125
007,2016,-2000,
NA,2015,3,0.5
NA,2016,0.25,0.07
"""
ROWS = [
    ["firm", "year", "sales", "share"],
    *(
        [name, 2015 + n % 2, *("" if v != v else v for v in values)]
        for n, (name, values) in enumerate(zip(NAMES, VALUES, strict=True))
    ),
]
SPELLINGS = {
    "plain": PLAIN,
    "BOM and CRLF": "\ufeff" + PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no BOM": PLAIN.encode("utf-16-be"),
    "sep line": "sep=|\n" + PLAIN.replace(",", "|"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "spaces": PLAIN.replace(",\n", ",NA\n").replace(",", "   "),
    "odd names": PLAIN.replace("firm,year,sales", " FIRM ,Year\u00a0,Sales"),
    "trimmings": (
        "firm;year;sales;share\n007;FY2015;1 234,5 грн;12,5%\n007;2016.0;(2 "
        "000);н/д\nNA;YR2015;3 p;50%\n NA ;2016;0,25*;7 %\n"
    ).encode("cp1251"),
    "quoted thousands": (
        'firm,year,sales,share\n007,2015,"$1,234.50",0.125\n007,2016,"−2,000",#DIV/0!\nNA,2015,3,.5\nNA,2016,0.25,7e-2\n'
    ),
    "titles and footers": "Annual report,,,\nUpdated:,2024-01-05,,\n,,,\n"
    + PLAIN.replace("NA,2015", ",,,\nThe others,,,\nNA,2015")
    + "Total,,-762.25,\n\nSource: accounts,,,\n",
    "empty columns": "".join(f",{line.replace(',', ',,', 1)},\n" for line in PLAIN.splitlines()),
    "header rows": ",,Results,\n" + PLAIN.replace("share\n", "share\n,,(UAH),(fraction)\n"),
    "a row of units": PLAIN.replace("share\n", "share\n,,-,-\n"),
    "numbered columns": PLAIN.replace("share\n", "share\nА,1,2,3\n"),
    "repeated header": PLAIN.replace("NA,2015", "firm,year,sales,share\nNA,2015"),
    "names written once": PLAIN.replace("007,2016", ",2016").replace("NA,2016", ",2016"),
    "years in names": (
        "firm,sales 2015,sales "
        "2016,share_2015,share_2016\n007,1234.5,-2000,0.125,..\nNA,3,0.25,0.5,0.07\n"
    ),
    "years inside names": (
        "firm;sales 2015 р.;sales 2016 р.;share2015;share (2016);Change "
        "2016/2015\n007;1234,5;-2000;0,125;( - );1\nNA;3;0,25;0,5;0,07;2\n"
    ),
    "years written once": (
        "year,firm,sales,share\n2015,007,1234.5,0.125\n,NA,3,0.5\n2016,007,-2000,\n,NA,0.25,0.07\n"
    ),
    "a total in words": PLAIN + "Усього по галузі,2016,1,1\n",
    "years under names": (
        "firm,sales,,share,\n,2015,2016,2015,2016\n007,1234.5,-2000,0.125,\nNA,3,0.25,0.5,0.07\n"
    ),
    "names under years": (
        ",2015,,2016,\nfirm,sales,share,sales,share\n007,1234.5,0.125,-2000,\nNA,3,0.5,0.25,0.07\n"
    ),
    "a row a variable": (
        "firm,Series Name,Series Code,2015 [YR2015],2016 "
        "[YR2016]\n007,sales,S.1,1234.5,-2000\n007,share,S.2,0.125,..\nNA,sales,S.1,3,0.25\nNA,share,S.2,0.5,0.07\n"
    ),
    "joined keys": (
        "unit,firm\\time\t2015 \t2016 \nsales,007\t1234.5 e\t-2000 \nshare,007\t0.125 \t: "
        "c\nsales,NA\t3 \t0.25 p\nshare,NA\t0.5 \t0.07\n"
    ),
    "a row a value": "firm,year,item,value\n"
    + "".join(
        f"{r[0]},{r[1]},{name},{v}\n"
        for r in ROWS[1:]
        for name, v in zip(("sales", "share"), r[2:], strict=True)
        if v != ""
    ),
}


@pytest.fixture
def load(write):
    def read(content, name="t.csv", keys='entity = "firm"\nperiod = "year"', more=""):
        write(name, content)
        return icframe.load_study(write("s.toml", f'[data]\nfile = "{name}"\n{keys}\n{more}'))

    return read


def assert_is_the_table(study):
    data = study.data.rename(columns=str.lower)
    assert data["entity"].tolist() == NAMES
    assert data["period"].tolist() == ["2015", "2016"] * 2
    assert_array_equal(data[["sales", "share"]], VALUES)


@pytest.mark.parametrize("large", [False, True], ids=["small", "as if large"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_text_files(load, monkeypatch, spelling, large):
    monkeypatch.setattr(text_content, "LARGE", 0 if large else 10**9)
    assert_is_the_table(load(SPELLINGS[spelling]))


def xlsx(fill):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        fill(book)
    return buffer.getvalue()


def test_a_workbook_with_contents_in_front_merged_names_and_an_error(load):
    def fill(book):
        book.add_worksheet("Contents").write_row(0, 0, ["Table", 1])
        sheet = book.add_worksheet("Data")
        sheet.merge_range(0, 1, 0, 4, "Results")
        for number, row in enumerate(ROWS):
            sheet.write_row(number + 2, 1, row)
        sheet.merge_range(3, 1, 4, 1, "007")
        sheet.write_formula(4, 4, "=1/0", None, "#DIV/0!")

    assert_is_the_table(load(xlsx(fill), "t.xlsx"))


def test_xls(load):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for (row, column), cell in np.ndenumerate(np.array(ROWS, object)):
        sheet.write(row, column, cell)
    book.save(buffer)
    assert_is_the_table(load(buffer.getvalue(), "t.xls"))


def test_ods(load):
    def cell(value):
        kind = (
            f'"string"><text:p>{value}</text:p>'
            if isinstance(value, str)
            else f'"float" office:value="{value}">'
        )
        return f"<table:table-cell office:value-type={kind}</table:table-cell>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            "<office:spreadsheet><table:table "
            f'table:name="Data">{rows}</table:table></office:spreadsheet>',
        )
    assert_is_the_table(load(buffer.getvalue(), "t.ods"))


def test_stata_parquet_and_dataframes(load):
    frame = pd.DataFrame(VALUES, columns=["sales", "share"]).assign(
        firm=NAMES, year=[2015, 2016] * 2
    )
    stata = io.BytesIO()
    frame.astype({"share": "float32", "firm": "category"}).to_stata(stata, write_index=False)
    assert_is_the_table(load(stata.getvalue(), "t.dta"))
    assert_is_the_table(load(frame.set_index(["firm", "year"]).to_parquet(), "t.parquet"))
    spelt = frame.assign(share=["12,5%", None, "50%", "7%"]).astype({"sales": "Float64"})
    assert_is_the_table(icframe.Study.from_frame(spelt, entity="firm", period="year"))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Київський завод", "cp1251"),
        ("Ґудзик і Є", "cp1251"),
        ("Comércio São João", "cp1252"),
        ("Müller", "cp1252"),
    ],
)
def test_legacy_encodings(load, name, encoding):
    assert (
        load(f"firm;x\n{name};1\nB;2\n".encode(encoding), keys='entity = "firm"')
        .data["entity"]
        .tolist()
        .count(name)
        == 1
    )


def test_names_match_in_any_unicode_form(load):
    table = unicodedata.normalize("NFD", "firm,Їхній дохід\nA,1\nB,2\n")
    assert load(table, keys='entity = "firm"', more='[indicators]\n"їхній дохід" = {}').data[
        "Їхній дохід"
    ].tolist() == [1, 2]


def test_each_dropped_row_leaves_a_note(load, cli_table, tmp_path):
    load(SPELLINGS["titles and footers"])
    places = cli_table("data", tmp_path / "s.toml", "--table", "notes").query(
        "code == 'dropped-row'"
    )["slice"]
    assert sorted(places.str.extract(r"row (\d+)")[0].astype(int)) == [1, 2, 3, 7, 8, 11, 12, 13]


def test_a_firm_called_total_stays_but_a_sum_goes(load):
    assert len(load("firm,x\nA,1\nB,2\nTotal,7\n", keys='entity = "firm"').data) == 3
    assert len(load("firm,x\nA,1\nB,2\nTotal,3\n", keys='entity = "firm"').data) == 2
    assert (
        len(load("firm,x\nA,1\nB,2\nTotal,3\n", keys='entity = "firm"\ntotals = "keep"').data) == 3
    )


@pytest.mark.parametrize(
    ("other", "expected"), [("0,5", 1.234), ("0.5", 1234), ("1.000.000", 1.234)]
)
def test_the_rest_of_the_file_settles_a_doubtful_column(load, other, expected):
    assert (
        load(f"firm\tx\ty\nA\t1,234\t{other}\nB\t2,345\t1\n", keys='entity = "firm"').data["x"][0]
        == expected
    )


@pytest.mark.parametrize(
    ("table", "words", "cure", "expected"),
    [
        ("firm;x\nA;1,234\nB;2,345\n", "ambiguous.*data.decimal", 'decimal = ","', [1.234, 2.345]),
        (
            'firm,x\nA,"1,234"\nB,"2,345"\n',
            "ambiguous.*data.decimal",
            'decimal = "."',
            [1234, 2345],
        ),
        (
            "firm,x\nA,1\nB,secret\nC,3\n",
            r't\.csv, row 3, column "x": cannot read "secret".*data.missing',
            'missing = ["secret", 3]',
            [1, np.nan, np.nan],
        ),
        (
            "firm,x\nA,12a\nB,2\nC,3\n",
            'row 2, column "x": cannot read "12a"',
            "skip_rows = [2]",
            [2, 3],
        ),
        (
            "firm;x\nA;1.5\nB;2,5\nC;3.5\n",
            'row 3.*decimal mark is "."',
            "skip_rows = [3]",
            [1.5, 3.5],
        ),
        ("firm,x\nA,10%\nB,20\nC,30%\n", "row 3.*in %", "last_row = 2", [0.1]),
        ("firm,x\nA,$1\nB,$2\nC,€3\n", r"row 4.*in \$", "last_row = 3", [1, 2]),
        ("firm,x,x\nA,1,2\nB,3,4\n", '"x" occurs twice.*data.repeats', 'repeats = "last"', [2, 4]),
        (
            "firm,x\nA,1\nB,2\nC,5\nA,3\n",
            'rows 2 and 5: "A" occurs twice.*data.repeats',
            'repeats = "number"',
            [1, 3, 2, 5],
        ),
        (
            "firm,item,value\nA,x,1\nA,x,2\nA,y,0\nB,x,3\nB,y,0\n",
            'rows 2 and 3: the label "x"',
            'repeats = "first"',
            [1, 3],
        ),
        ("firm,x\nA,1\nB, Ltd,2\nC,3\n", "row 3 has more cells", "skip_rows = [3]", [1, 3]),
        ("firm,x\nA,1\n,2\nC,3\nD,4\n", "row 3.*entity is empty", "skip_rows = [3]", [1, 3, 4]),
        (
            "firm;КВЕД;x\nA;62.01;1,125\nB;62.02;1,250\n",
            "ambiguous",
            'decimal = ","',
            [1.125, 1.25],
        ),
        ("firm\tx\nA\t1,125\nB\t3.5\nC\t2,250\n", "ambiguous", 'decimal = "."', [1125, 3.5, 2250]),
        ("firm;x;y\nA;<5;<5\nB;6;7\nC;8;9\n", 'row 2.*"<5"', 'missing = ["<5"]', [np.nan, 6, 8]),
        (
            "firm,x,y,\nA,1,2,\nB,4,5,6,\nC,3,4,\n",
            "row 3 has more cells",
            "skip_rows = [3]",
            [1, 3],
        ),
        ("firm x y\nA 1 2\nB   5\nC 3 4\n", "row 3 has too few", "skip_rows = [3]", [1, 3]),
        ("item,A,B\nx,1,2\ny,3,4\n", 'unknown column "firm"', 'layout = "transposed"', [1, 2]),
    ],
)
def test_a_doubt_is_an_error_that_a_key_settles(load, table, words, cure, expected):
    with pytest.raises(icframe.DataError, match=words):
        load(table, keys='entity = "firm"', more="[indicators]\nx = {}")
    assert_array_equal(
        load(table, keys=f'entity = "firm"\n{cure}', more="[indicators]\nx = {}").data["x"],
        expected,
    )


def test_an_error_in_a_reshaped_table_names_the_files_own_cell(load):
    with pytest.raises(
        icframe.DataError, match=r'row 4, column "2016 \[YR2016\]": cannot read "0.2S"'
    ):
        load(SPELLINGS["a row a variable"].replace("0.25", "0.2S"), more="[indicators]\nsales = {}")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"firm,year,x\n", "no rows"),
        (b'firm,year,x\n"A,2015,1\nB,2015,2\n', "never closed"),
        (b"PK\x03\x04junk", "cannot read the workbook"),
        (b"<html><table>", "web page"),
        (bytes(range(256)) * 3, "data.encoding"),
    ],
)
def test_what_is_no_table_is_refused(load, content, words):
    with pytest.raises(icframe.DataError, match=words):
        load(content)


def test_a_formula_with_no_saved_value_is_not_a_missing_value(load):
    import openpyxl

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in [*ROWS, ["B", 2015, "=1+1", 0]]:
        book.active.append(row)
    book.save(buffer)
    with pytest.raises(icframe.DataError, match="cell C6: a formula has no saved value"):
        load(buffer.getvalue(), "t.xlsx")


def test_one_far_off_cell_is_refused_before_it_fills_memory(load):
    def fill(book):
        sheet = book.add_worksheet()
        sheet.write(0, 0, "firm")
        sheet.write(1_000_000, 16_000, 1)

    with pytest.raises(icframe.LimitError, match="stray cells"):
        load(xlsx(fill), "t.xlsx")


@pytest.mark.parametrize(
    "limit", ["FILE_BYTES", "UNPACKED_BYTES", "CELLS", "COLUMNS", "STUDY_BYTES"]
)
def test_limits(load, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(icframe.LimitError, match="past the limit of 3"):
        load(xlsx(lambda book: book.add_worksheet().write_row(0, 0, ROWS[0])), "t.xlsx")


def test_two_columns_for_one_period_are_not_merged(load):
    table = "firm,x 2020,x 2021,x_2021\nA,1,2,30\n"
    with pytest.raises(icframe.DataError, match="one variable in one period"):
        load(table)
    assert load(table, more='repeats = "first"').data["x"].tolist() == [1, 2]


def test_codes_keep_their_zeros_in_a_large_file(load, monkeypatch):
    monkeypatch.setattr(text_content, "LARGE", 0)
    rows = "".join(
        f"{firm},2020,{code},{code}5\n" for firm in "AB" for code in ("010", "7.1", "7.10")
    )
    assert list(load("firm,year,code,value\n" + rows).data)[2:] == ["010", "7.1", "7.10"]


def test_a_mistyped_year_is_refused(load):
    with pytest.raises(icframe.DataError, match='row 4, column "year": "20211" is not a year'):
        load("firm,year,x\nA,2020,1\nA,2021,2\nB,20211,3\n")


@pytest.mark.parametrize("block", [1, 2, 3, 5])
def test_a_large_file_is_checked_across_the_parts_in_which_it_is_read(load, monkeypatch, block):
    monkeypatch.setattr(text_content, "LARGE", 0)
    monkeypatch.setattr(text_content, "_BLOCK", block)
    table = "firm,year,x\nЯсен,2020,1.5\n".encode()
    assert load(table).data["entity"].tolist() == ["Ясен"]
    # The two bytes would be one letter, but for the text between them.
    with pytest.raises(icframe.DataError, match="line 3: this is not utf-8 text"):
        load(table + b"\xd0 and some text \xaf,2020,2.5\n", more='encoding = "utf-8"')


@pytest.mark.parametrize(("place", "kept"), [(10, True), (26, False)])
def test_sum_is_a_firm_among_tickers_but_a_total_under_them(load, place, kept):
    rows = [f"{letter}QX,2020,{n * n}\n" for n, letter in enumerate(string.ascii_uppercase)]
    rows.insert(place, "SUM,2020,7\n")
    assert ("SUM" in load("firm,year,x\n" + "".join(rows)).data["entity"].tolist()) == kept

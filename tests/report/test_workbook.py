import io
import shutil
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape
from python_calamine import CalamineWorkbook

from icframe.files.writing import columns
from icframe.files.writing.columns import Table
from icframe.report import workbook
from icframe.report.table_files import table_files

TEXTS = [
    "=1+1",
    "<r><t>x</t></r>",
    '"/></c><c><f>1+1</f></c>]]>&amp;',
    " spaces ",
    "two\nlines\tand a tab",
    "bell\x07 escape\x1b",
    "_x0041_",
    "007",
    "#N/A",
    "Київ 株 🙂",
]


def written(**tables):
    file = io.BytesIO()
    with workbook.Workbook(tables, file) as book:
        for name, table in tables.items():
            book.fill([name], Table(table))
        book.finish()
    return io.BytesIO(file.getvalue())


def by_calamine(file, name="a"):
    return CalamineWorkbook.from_filelike(file).get_sheet_by_name(name).to_python()


def test_text_stays_the_same_text_for_two_readers():
    texts = [*TEXTS, "nul\x00a", "nul\x00b", "return\r"]
    file = written(a=pd.DataFrame({"<r>=head</r>": pd.Series(texts, dtype=object)}))
    assert by_calamine(file) == [[text] for text in ["<r>=head</r>", *texts]]
    cells = openpyxl.load_workbook(file)["a"]["A"][1:]
    assert [(unescape(c.value), c.data_type) for c in cells] == [(text, "s") for text in texts]


def test_characters_that_xml_forbids_do_not_break_the_file():
    file = written(a=pd.DataFrame({"x": pd.Series(["a\ud800\uffff"], dtype=object)}))
    assert unescape(openpyxl.load_workbook(file)["a"]["A2"].value) == "a\ud800\uffff"


def test_every_kind_of_value_keeps_its_type_and_every_digit():
    table = pd.DataFrame(
        {
            "float": [0.1 + 0.2, np.nan, -1e-300],
            "int": [1, 2, 3],
            "rank": pd.array([1, None, 1], "Int64"),
            "flag": [True, False, True],
            "mixed": [True, 1, "x"],
            "endless": [np.inf, 1.5, -np.inf],
            "kind": pd.Categorical(["b", None, "a"]),
        }
    )
    rows = list(openpyxl.load_workbook(written(a=table), read_only=True)["a"].values)[1:]
    expected = [
        (0.1 + 0.2, 1, 1, True, True, "inf", "b"),
        (None, 2, None, False, 1, 1.5, None),
        (-1e-300, 3, 1, True, "x", "-inf", "a"),
    ]
    assert repr(rows) == repr(expected)


def test_no_number_format_shows_a_small_number_as_zero():
    table = pd.DataFrame({"share": [0.5, 0.6, 0.00004], "money": [2e12, 3e6, 0.3]})
    found = openpyxl.load_workbook(written(a=table))["a"]
    assert [cell.number_format for cell in found[2]] == ["#,##0.0000", "#,##0"]
    assert [cell.number_format for cell in found[4]] == ["General", "General"]
    assert found.column_dimensions["B"].width > len("2,000,000,000,000")
    assert (found["A1"].font.b, found.freeze_panes, found.auto_filter.ref) == (True, "A2", "A1:B4")


def test_text_past_the_limit_of_a_cell_is_cut_and_marked():
    table = pd.DataFrame({"x": ["&" * 32_767, "&" * 40_000, "🙂" * 20_000]})
    cells = [row[0] for row in by_calamine(written(a=table))[1:]]
    assert cells == ["&" * 32_767, "&" * 32_766 + "…", "🙂" * 16_383 + "…"]


def test_a_table_past_the_limits_of_a_sheet_takes_several(monkeypatch):
    monkeypatch.setattr(workbook, "_SHEET_ROWS", 5)
    monkeypatch.setattr(workbook, "_SHEET_COLUMNS", 28)
    monkeypatch.setattr(columns, "_CELLS_AT_ONCE", 60)
    table = pd.DataFrame(np.arange(7 * 30).reshape(7, 30)).add_prefix("x")
    parts = pd.read_excel(written(a=table), sheet_name=None, engine="openpyxl")
    assert list(parts) == ["a", "a (2)", "a (3)", "a (4)"]
    a, b, c, d = parts.values()
    assert pd.concat([a.join(b), c.join(d)], ignore_index=True).equals(table)


def test_equal_tables_share_their_work_and_unequal_ones_do_not():
    tables = {name: pd.DataFrame({"x": [x]}) for name, x in zip("abc", (1, 2, 1), strict=True)}
    done = []
    files = table_files(tables, io.BytesIO, done.append)
    ends = [files[f"tables/{name}.csv"].getvalue()[-2:] for name in "abc"]
    assert ends == [b"1\n", b"2\n", b"1\n"]
    sheets = pd.read_excel(files["results.xlsx"], sheet_name=None, engine="openpyxl")
    assert [(name, s["x"][0]) for name, s in sheets.items()] == [("a", 1), ("b", 2), ("c", 1)]
    assert sum(done) == 3


def test_a_table_that_is_written_in_blocks_gives_the_same_files(monkeypatch):
    numbers = np.random.default_rng(0).normal(size=40) * np.logspace(-6, 12, 40)
    tables = {"a": pd.DataFrame({"name": TEXTS * 4, "x": numbers, "n": range(40)})}
    whole = table_files(tables, io.BytesIO, print)
    monkeypatch.setattr(columns, "_CELLS_AT_ONCE", 21)
    parts = table_files(tables, io.BytesIO, print)
    assert parts["tables/a.csv"].getvalue() == whole["tables/a.csv"].getvalue()
    rows = by_calamine(io.BytesIO(parts["results.xlsx"].getvalue()))[1:]
    assert rows == tables["a"].to_numpy().tolist()


@pytest.mark.slow
def test_a_thread_that_outlives_the_main_one_can_write(tmp_path):
    program = """
import pathlib, threading, pandas
from icframe.files.writing.columns import Table
from icframe.report.workbook import Workbook

def serve():
    threading.main_thread().join()
    table = pandas.DataFrame({"x": [7]})
    with pathlib.Path("a.xlsx").open("wb") as file, Workbook({"a": table}, file) as book:
        book.fill(["a"], Table(table))
        book.finish()

threading.Thread(target=serve).start()
"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    assert pd.read_excel(tmp_path / "a.xlsx", engine="calamine")["x"].tolist() == [7]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("localc"), reason="needs LibreOffice Calc")
def test_libreoffice_shows_text_as_text_and_small_numbers_with_their_digits(tmp_path):
    table = pd.DataFrame({"text": TEXTS, "x": [0.00004, *[1234.5] * (len(TEXTS) - 1)]})
    (tmp_path / "a.xlsx").write_bytes(written(a=table).getvalue())
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    as_shown = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,true"
    command = ["localc", profile, "--headless", "--convert-to", as_shown, "a.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    back = pd.read_csv(tmp_path / "a.csv", dtype=str, keep_default_na=False)
    assert back["text"].tolist() == TEXTS
    assert (float(back["x"][0]), back["x"][1]) == (0.00004, "1,234.5000")

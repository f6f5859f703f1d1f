import contextlib
import io
import json
import sys

import numpy as np
import pandas as pd
import pytest

import icframe
from icframe.files.writing import formats
from icframe.files.writing.latex import to_latex
from icframe.files.writing.replacing import replace_folder, write_files


def test_csv_and_json_keep_full_precision():
    frame = pd.DataFrame(
        {"name": ['a,"b"', "=1+1"], "x": [0.1 + 0.2, np.nan], "n": pd.array([1, None], "Int64")}
    )
    assert formats.to_csv(frame) == 'name,x,n\n"a,""b""",0.30000000000000004,1\n=1+1,,\n'
    assert json.loads(formats.to_json(frame)) == [
        {"name": 'a,"b"', "x": 0.1 + 0.2, "n": 1},
        {"name": "=1+1", "x": None, "n": None},
    ]


def test_a_spreadsheet_runs_no_text_as_a_formula():
    frame = pd.DataFrame({"=head": ["=1+1", "+1", "-x", "@a", "\t=1", "plain"], "x": -1.5})
    back = pd.read_csv(io.StringIO(formats.to_spreadsheet_csv(frame)))
    assert back["'=head"].tolist() == ["'=1+1", "'+1", "'-x", "'@a", "'\t=1", "plain"]
    assert set(back["x"]) == {-1.5}


def test_a_spreadsheet_does_not_take_a_bracketed_error_for_a_negative_number():
    written = formats.to_spreadsheet_csv(pd.DataFrame({"model": ["(0.012)", "(net)"]}))
    assert written.splitlines()[1:] == ["'(0.012)", "(net)"]


def test_a_spreadsheets_csv_is_what_pandas_writes():
    generator = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "float": [0.0, -0.0, np.nan, np.inf, 1e16, 1e-5],
            "wide": generator.normal(size=6) * 10.0 ** generator.integers(-30, 30, 6),
            "single": generator.normal(size=6).astype(np.float32),
            "int": np.arange(6) % 2,
            "rank": pd.array([1, None] * 3, "Int64"),
            "flag": [True, False] * 3,
            'te,"xt': ['a,"b"', "two\nlines", "", None, "Київ", "Київ"],
            "mixed": [1, True, 1.0, "x", None, (1, 2)],
            "date": pd.to_datetime(["2020-01-31", None] * 3),
            "kind": pd.Categorical(["b", None, "a"] * 2),
        }
    )
    for part in (frame, frame[["rank"]], frame.head(0)):
        expected = part.to_csv(index=False, lineterminator="\n")
        assert formats.to_spreadsheet_csv(part) == "\ufeff" + expected


def test_markup_is_escaped():
    frame = pd.DataFrame({"a_b": ["$5 & 10%_\\x", "[a](b) | <i>\n"], "x": [-1.5, 2]})
    assert r"\$5 \& 10\%\_\textbackslash{}x & $-$1.500 \\" in to_latex(frame)
    assert r"| \[a\](b) \| &lt;i&gt;  | 2.000 |" in formats.to_markdown(frame)


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([0.5, 0.25], ["0.500", "0.250"]),
        ([1234567.8, 20], ["1,234,568", "20"]),
        ([0.00076854, 0.00035], ["0.000769", "0.000350"]),
        ([5000.5, 0.587], ["5,000", "0.587"]),
    ],
)
def test_numbers_keep_their_figures_for_reading(values, texts):
    assert formats.shown(pd.Series(values)) == texts


@pytest.mark.parametrize(
    ("name", "common", "odd", "texts"),
    [
        ("share", 0.5, 0.0068, ["0.500", "0.007"]),
        ("share", 0.5, 0.0004, ["0.500", "0.00040"]),
        ("share", 0.5, -1e-17, ["0.500", "0.000"]),
        ("estimate", 0.5, 0.0014, ["0.500", "0.0014"]),
        ("ratio", 4.5, 123.4567, ["4.500", "123.457"]),
        ("money", 5000.5, 7.25, ["5,000", "7"]),
        ("money", 5000.5, 0.25, ["5,000", "0.25"]),
    ],
)
def test_a_long_column_keeps_its_decimals_unless_a_number_would_vanish(name, common, odd, texts):
    assert formats.shown(pd.Series([*[common] * 99, odd], name=name))[-2:] == texts


def test_a_small_number_keeps_its_digits_in_every_format():
    frame = pd.DataFrame({"x": [0.5, 0.25, 0.75, -0.0004], "ok": [True, False] * 2})
    assert r"$-$0.00040 & no \\" in to_latex(frame)
    assert "| -0.00040 | no |" in formats.to_markdown(frame)


def test_an_input_is_not_overwritten_through_a_symbolic_link(write, tmp_path):
    old, source, link = write("old.txt", "old"), write("input.csv", "data"), tmp_path / "link.csv"
    with contextlib.suppress(OSError):
        link.symlink_to(source)
    if sys.platform == "win32" and not link.is_symlink():
        pytest.skip("Windows does not let this user make a symbolic link")
    with pytest.raises(icframe.OutputError, match="is an input"):
        write_files({old: "new", link: "new"}, [source])
    assert (old.read_text(), source.read_text()) == ("old", "data")
    assert link.is_symlink()


def test_nothing_is_written_if_any_file_cannot_be(write, tmp_path):
    old, source = write("old.txt", "old"), write("input.csv", "data")
    for bad in (source, source / "inside.txt"):
        with pytest.raises(icframe.OutputError):
            write_files({old: "new", bad: "new"}, [source])
    assert (old.read_text(), source.read_text()) == ("old", "data")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["input.csv", "old.txt"]


def test_p_values_and_counts_read_as_in_a_journal():
    assert formats.shown(pd.Series([1e-9, 0.2704], name="p_value")) == ["<0.001", "0.270"]
    assert formats.shown(pd.Series([10, 0.5871], name="value")) == ["10", "0.587"]


def test_a_wide_latex_table_is_split_and_says_what_it_needs():
    frame = pd.DataFrame({"entity": ["Київ"], **{f"indicator {n}": 0.5 for n in range(12)}})
    text = to_latex(frame)
    assert text.count(r"\begin{tabular}") == text.count("Київ") > 1
    assert "T2A" in text


def test_a_second_write_removes_its_own_stale_files_and_nobody_elses(write, tmp_path):
    replace_folder(tmp_path, {"tables/old.csv": "1", "edited.csv": "2", "kept.csv": "3"}, [])
    write("edited.csv", "mine")
    write("tables/added.csv", "mine")
    replace_folder(tmp_path, {"kept.csv": "4"}, [])
    assert sorted(p.name for p in tmp_path.rglob("*.csv")) == [
        "added.csv",
        "edited.csv",
        "kept.csv",
    ]

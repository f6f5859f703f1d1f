import sys
from pathlib import Path

import pandas as pd
import pytest

FILINGS = Path(__file__).parents[2] / "examples" / "filings"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_writes_the_panel_and_names_what_it_left_out(cli, write):
    printed = cli("import", FILINGS, write("empty.json", ""))
    assert pd.read_csv("firms.csv")["revenue"].tolist() == [9_250_000, 10_100_000]
    assert "vaic has its fields in 2 rows" in printed.out
    assert "market-to-book" in printed.out.partition("cannot run")[2]
    assert "empty.json: The file is empty" in printed.err
    assert "--force" in cli("import", FILINGS, "--as-first-filed", status=2).err
    cli("import", FILINGS, "--as-first-filed", "--force")
    assert pd.read_csv("firms.csv")["revenue"].tolist() == [9_400_000, 10_100_000]


def test_printing_a_table_writes_nothing(cli_table, tmp_path):
    assert set(cli_table("import", FILINGS, "--table", "coverage")["rows"]) == {2}
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "name the files"),
        (("absent.json",), "there is no absent.json"),
        (("*.json",), "no file matches *.json"),
        ((FILINGS, "--refresh"), "Add --sec"),
        ((FILINGS, "--table", "cell"), 'Did you mean "cells"'),
    ],
)
def test_a_mistake_is_explained(cli, arguments, words):
    assert words in cli("import", *arguments, status=2).err


@pytest.mark.parametrize("pattern", ["*.json", "filer-?.json"])
def test_a_pattern_that_the_shell_left_is_expanded(cli, write, pattern):
    (filing,) = FILINGS.glob("*.json")
    write("filings [2024]/filer-1.json", filing.read_bytes())
    write("filings [2024]/filer-2.json", "")
    write("filings [2024]/other.txt", "")
    printed = cli("import", f"filings [2024]/{pattern}")
    assert pd.read_csv("firms.csv")["revenue"].tolist() == [9_250_000, 10_100_000]
    assert "filer-2.json: The file is empty" in printed.err
    assert "other.txt" not in printed.err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows forbids * in a file's name")
def test_a_file_whose_name_looks_like_a_pattern_is_read_alone(cli, write):
    (filing,) = FILINGS.glob("*.json")
    write("empty.json", "")
    assert "empty.json" not in cli("import", write("*.json", filing.read_bytes())).err

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

REPORTS = Path(__file__).parents[2] / "examples/reports"
IMPORT = ("import", REPORTS, "--scheme", "li-pike-haniffa", "--jobs", 1)
LISTED = (*IMPORT, "--reports", REPORTS / "reports.csv")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_without_a_list_one_is_drafted_and_never_replaced(cli):
    assert "Check every row" in " ".join(cli(*IMPORT).out.split())
    drafted = pd.read_csv("disclosure-reports.csv").drop(columns="basis")
    pd.testing.assert_frame_equal(drafted, pd.read_csv(REPORTS / "reports.csv"))
    assert not Path("disclosure.csv").exists()
    assert "add --reports" in cli(*IMPORT, "--force", status=2).err


def test_a_second_run_needs_force_and_keeps_the_decisions(cli, cli_table):
    assert "model-written" in cli(*LISTED).out
    before = pd.read_csv("disclosure-indices.csv")["hits"].sum()
    book = openpyxl.load_workbook("disclosure-evidence.xlsx")
    book["Hits"]["I2"] = "reject"
    book.save("disclosure-evidence.xlsx")
    assert "add --force" in cli(*LISTED, status=2).err
    assert cli_table(*LISTED, "--table", "precision")["reviewed"].sum() == 1
    assert "disclosure-evidence-edited-1.xlsx" in cli(*LISTED, "--force").out
    assert pd.read_csv("disclosure-indices.csv")["hits"].sum() == before - 1


def test_a_copy_of_the_scheme_gives_the_same_counts(cli, cli_table):
    cli("import", "--scheme", "li-pike-haniffa", "--out", "mine.csv")
    pd.testing.assert_frame_equal(cli_table(*LISTED), cli_table(*LISTED, "--scheme", "mine.csv"))
    cli("import", "--scheme", "li-pike-haniffa", "--out", "mine.csv", "--force", status=2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("import", REPORTS, "--sections", "business"), "Add --scheme"),
        ((*LISTED, "--as-first-filed"), "for filings of accounts"),
        ((*LISTED, "--scheme", "lee"), "there is no scheme lee"),
        ((*LISTED, "--sample", 0), "--sample must be"),
        ((*LISTED, "--out", "counts.xlsx"), "must end in .csv"),
        (("import", REPORTS / "alder-2022.pdf"), "--scheme"),
    ],
)
def test_mistakes_are_named(cli, words, message):
    assert message in cli(*words, status=2).err

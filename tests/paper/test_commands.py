import docx
import pytest


@pytest.fixture
def draft(cli, write, tmp_path):
    def make(table):
        cli(
            "init",
            write("t.csv", table.to_csv(index=False)),
            "--paper",
            "--out",
            tmp_path / "s.toml",
        )
        return tmp_path / "s.toml"

    return make


@pytest.mark.slow
def test_two_commands_lead_from_a_file_to_the_tables(cli, draft, accounts, tmp_path):
    printed = cli("analyse", draft(accounts), "--all", "--out", tmp_path / "out").out
    assert "(1)" in printed
    assert "(6)" in printed
    assert max(map(len, printed.split("Report:")[0].splitlines())) <= 100
    document = docx.Document(tmp_path / "out" / "paper.docx")
    text = " ".join(paragraph.text for paragraph in document.paragraphs)
    for caption in (
        "Definitions",
        "Sample",
        "Descriptive",
        "Correlations",
        "Regressions of ROA",
        "every measure",
    ):
        assert caption in text
    assert len(document.inline_shapes) == 3


def test_listed_analyses_keep_their_order_and_every_digit(cli_table, draft, accounts):
    study = draft(accounts)
    both = cli_table("analyse", study, "--analysis", "fixed,pooled")
    assert list(both["analysis"].unique()) == ["fixed", "pooled"]
    alone = cli_table("analyse", study, "--analysis", "pooled")
    assert both.query("analysis == 'pooled'")["estimate"].tolist() == alone["estimate"].tolist()


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.query("year == 2020"),
        lambda table: table.drop(columns="staff_costs"),
        lambda table: table.assign(size="large", roa=1.0, hce=table["revenue"]),
    ],
    ids=["one year", "no VAIC", "names taken"],
)
def test_other_tables_get_a_draft_that_runs(cli, draft, accounts, change):
    printed = cli("analyse", draft(change(accounts)), "--all")
    assert "Regressions of ROA" in printed.out
    assert "Left out" not in printed.out


def test_a_table_without_profit_is_refused(cli, write, accounts, tmp_path):
    path = write(
        "t.csv", accounts.drop(columns=["net_profit", "operating_profit"]).to_csv(index=False)
    )
    assert (
        "lacks an outcome"
        in cli("init", path, "--paper", "--out", tmp_path / "s.toml", status=2).err
    )
    assert not (tmp_path / "s.toml").exists()


def test_an_analysis_that_cannot_run_is_named_and_the_rest_are_kept(cli, draft, accounts):
    study = draft(accounts)
    extra = '\n[analyses.none]\nuse = "describe"\ncolumns = ["roa"]\nwhere = "year > 3000"\n'
    study.write_text(study.read_text("utf-8") + extra, "utf-8")
    printed = cli("analyse", study, "--analysis", "none,pooled", "--all", status=2)
    assert 'Left out: analysis "none"' in printed.out
    assert "Regressions of ROA" in printed.out

from pathlib import Path

import pandas as pd
import pytest

import icframe

REPORTS = Path(__file__).parents[2] / "examples/reports"
SCHEME = """\
category,item,terms
Human capital,employees,employee*; staff
Structural,patents,patent*
Structural,revenue,research
Зв'язки,brands,brand*; customer*
"""


@pytest.fixture(autouse=True)
def counted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scheme.csv").write_text(SCHEME, encoding="utf-8")
    found = icframe.import_reports(REPORTS, "scheme.csv", REPORTS / "reports.csv", jobs=1)
    found.save("disclosure.csv")
    return pd.read_csv("disclosure.csv")


def scores(method, node="overall"):
    table = icframe.run("study.toml", method).scores
    return table[table["node"] == node]["score"].to_numpy()


def test_the_drafted_indices_follow_from_the_counts(cli, counted):
    cli("init", "disclosure.csv")
    items = counted.iloc[:, 4:]
    assert scores("items-disclosed") == pytest.approx((items > 0).mean(axis=1))
    assert scores("hit-density") == pytest.approx(1000 * items.sum(axis=1) / counted["words"])
    structural = (items[["patents", "revenue"]] > 0).mean(axis=1)
    assert scores("items-disclosed", "structural_disclosed") == pytest.approx(structural)


def test_no_count_of_words_stands_in_for_a_field_of_the_accounts(cli):
    accounts = pd.read_csv(REPORTS / "accounts.csv").rename(columns={"firm": "Company"})
    accounts.assign(patent_citations=5, obsolescence_rate=0.1).to_csv("firms.csv", index=False)
    cli("init", "disclosure.csv", "--accounts", "firms.csv")
    study = icframe.load_study("study.toml")
    assert {"vaic", "tobins-q"} < set(study.settings.compare)
    assert study.dataset.numbers("revenue").tolist() == accounts["revenue"].tolist()
    with pytest.raises(icframe.CannotRunError, match="lacks patents"):
        icframe.run(study, "patent-citations")


def test_the_profile_shows_how_far_each_measure_follows_length(cli, counted):
    cli("init", "disclosure.csv")
    counted["density"] = counted.iloc[:, 4:].sum(axis=1) / counted["words"]
    yearly = [
        rows["density"].corr(rows["words"], "spearman") for _, rows in counted.groupby("year")
    ]
    profile = icframe.compare("study.toml").profile.set_index("method")
    assert profile.loc["hit-density", "length"] == pytest.approx(sum(yearly) / 2)


def test_counts_that_were_edited_or_moved_alone_are_refused(cli, counted):
    counted.assign(patents=counted["patents"] + 1).to_csv("disclosure.csv", index=False)
    assert "no longer agree" in cli("init", "disclosure.csv", status=2).err
    Path("disclosure-indices.csv").unlink()
    assert "is not beside it" in cli("init", "disclosure.csv", status=2).err


def test_accounts_that_match_no_report_are_refused(cli):
    accounts = pd.read_csv(REPORTS / "accounts.csv")
    accounts.assign(firm=accounts["firm"].str[:-4]).to_csv("firms.csv", index=False)
    said = cli("init", "disclosure.csv", "--accounts", "firms.csv", status=2).err
    assert "Spell them alike" in said


def test_a_report_without_counts_keeps_its_row_and_has_no_score(cli):
    listed = (REPORTS / "reports.csv").read_text(encoding="utf-8") + "absent.pdf,Yew,2023\n"
    Path("list.csv").write_text(listed, encoding="utf-8")
    icframe.import_reports(REPORTS, "scheme.csv", "list.csv", jobs=1).save("gaps.csv")
    cli("init", "gaps.csv")
    assert pd.isna(scores("weighted-score")).tolist() == [False] * 12 + [True]


@pytest.mark.slow
def test_the_drafted_study_gives_a_report_with_every_indicator(cli):
    cli("init", "disclosure.csv", "--accounts", REPORTS / "accounts.csv")
    cli("compare", "study.toml", "--out", "report")
    raw = pd.read_excel("report/results.xlsx", "raw-indicators", engine="openpyxl")
    assert {"disclosed", "weighted", "density_structural"} < set(raw)

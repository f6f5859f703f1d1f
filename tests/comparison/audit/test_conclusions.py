"""Verdicts on invented data with known answers, and on the papers by independent figures."""

import html
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import icframe
from icframe.files.config import catalog

RECOMPUTED = Path(__file__).parents[2] / "catalog" / "recomputed"
STUDY = """
[data]
file = "firms.csv"
entity = "firm"
period = "year"
[indicators]
a = {}
b = {}
[methods.own]
normaliser = "none"
interpreter = { use = "bands", edges = [4], labels = ["low", "high"] }
"""
AUDIT = """
[[tables]]
paper = "P"
name = "index"
printed = "printed.csv"
result = "scores"
value = "score"
match = { entity = "entity", period = "period", node = "item" }
tolerance = 0.01
[methods.mostly-b]
based_on = "own"
weights = { b = 9 }
[[papers]]
name = "P"
final = "index"
[[papers.conclusions]]
text = "It is so."
"""


@pytest.fixture
def audited(write):
    """The score of A goes from 2 to 4.5, and that of B from 5 to 3. Under mostly-b both fall."""
    write("firms.csv", "firm,year,a,b\nA,2020,1,3\nA,2021,7,2\nB,2020,5,5\nB,2021,3,3\n")
    write(
        "printed.csv",
        "table,entity,period,item,printed,reason\nindex,A,2020,overall,2,\nindex,A,2021,overall,3,",
    )

    def audit(conclusion):
        write("audit.toml", AUDIT + conclusion)
        return icframe.reproduce(write("study.toml", STUDY))

    return audit


@pytest.mark.parametrize(
    ("check", "verdict", "words"),
    [
        ('where.entity = ["B"], measure = "change", below = 0', "survives", "from 5.000 to 3.000"),
        ('where.entity = ["A"], measure = "change", above = 0', "depends on the method", "2.500"),
        ('measure = "change", above = 0', "holds in part", "false in 1 of 2 cases: B goes"),
        ("above = 5", "fails", "false in 4 of 4"),
        ('value = "level", among = ["high"], most = true', "fails", "only 2 of 4"),
        ("above = 2.6, below = 9, most = true", "survives", "true in 3 of 4"),
    ],
)
def test_each_verdict(audited, check, verdict, words):
    row = audited(f'others = ["mostly-b"]\nchecks = [{{ {check} }}]').conclusions.iloc[0]
    assert row["verdict"] == verdict and words in row["evidence"]


def test_a_conclusion_without_data_is_not_counted(audited):
    found = audited('untestable = "There are no data."')
    assert found.conclusions["verdict"].tolist() == ["cannot be tested"]
    assert "No conclusion can be tested" in found.ranked_findings()[0].text
    levels = found.final[["agrees", "printed_level", "level"]].to_numpy().tolist()
    assert levels == [[True, "low", "low"], [False, "low", "high"]]


@pytest.mark.parametrize(
    ("conclusion", "words"),
    [
        ("", "either checks or untestable"),
        ("checks = [{}]", "needs one test"),
        ('checks = [{ where.entity = ["A", "Z"], above = 0 }]', 'conclusion 1.*"Z"'),
        ('checks = [{ value = "size", above = 0 }]', 'no column "size"'),
        ('checks = [{ value = "level", above = 0 }]', "holds no numbers"),
        ('checks = [{ where.period = ["2020"], measure = "change", above = 0 }]', "one period"),
        ('checks = [{ measure = "same direction" }]', "two nodes or more"),
        ('checks = [{ value = "level", among = ["hihg"] }]', 'Did you mean "high"'),
    ],
)
def test_a_faulty_check_is_refused_and_gives_no_verdict(audited, conclusion, words):
    with pytest.raises(icframe.StudyError, match=words):
        audited(conclusion)


@pytest.fixture(scope="module")
def papers():
    return icframe.reproduce()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("paper", "file", "edges"),
    [
        ("Breus et al.", "breus.csv", [0.2, 0.4, 0.6, 0.8]),
        ("Khaustova and Denysenko 2018", "khaustova-2018.csv", [-0.5, 0, 0.5]),
    ],
)
def test_the_final_index_from_the_raw_data(papers, paper, file, edges):
    expected = pd.read_csv(RECOMPUTED / file)["overall"]
    rows = papers.final[papers.final["paper"] == paper]
    assert_allclose(rows["end_to_end"], expected, atol=1e-6)
    changed = np.digitize(rows["printed"], edges) != np.digitize(expected, edges)
    assert (rows["printed_level"] != rows["level"]).tolist() == changed.tolist()
    summary = papers.summary.query("paper == @paper").iloc[-1]
    assert summary[["agree", "agree_end_to_end", "levels_changed"]].tolist() == [9, 0, sum(changed)]


@pytest.mark.slow
def test_the_main_conclusions_against_independent_figures(papers):
    main = papers.conclusions.query("main").set_index("paper")
    assert len(main) == 5 and (main["paraphrased_by"] == "a language model").all()
    below = (pd.read_csv(RECOMPUTED / "breus.csv")["overall"] < 0.6).sum()
    assert f"true in {below} of 12" in main["evidence"]["Breus et al."]
    both = pd.read_csv(RECOMPUTED / "khaustova-2018.csv").groupby("university")
    moves = both.last() - both.first()
    together = (moves["human"] * moves["innovative"] > 0).sum()
    assert main["cases_held"]["Khaustova and Denysenko 2018"] == together
    folder = catalog.find("study", "leading-universities").path.parent
    parts = pd.read_csv(folder / "components.csv").groupby("university")[
        ["human", "organisational"]
    ]
    grew = (parts.last() > parts.first()).to_numpy().sum()
    assert main["cases_held"]["Khaustova and Denysenko 2021"] == grew < 28
    assert main["verdict"]["Progressive method"] == "fails"
    assert "0.270" in main["evidence"]["Progressive method"]
    assert main["verdict"]["Smokvina 2016"] == "cannot be tested"


def test_a_verdict_follows_the_data(tmp_path):
    source = catalog.find("study", "leading-universities").path.parent
    table = shutil.copytree(source, tmp_path / "copy") / "components.csv"
    text = table.read_text(encoding="utf-8").replace("0.2251", "-0.2").replace("0.2292", "-0.2")
    table.write_text(text, encoding="utf-8")
    assert icframe.reproduce(table.parent).conclusions["verdict"][0] == "survives"


@pytest.mark.slow
def test_the_terminal_and_the_report_give_every_verdict(cli, tmp_path):
    out = " ".join(cli("reproduce", "leading-universities", "--out", tmp_path).out.split())
    page = html.unescape(re.sub(r"\s+", " ", (tmp_path / "report.html").read_text("utf-8")))
    for row in pd.read_csv(tmp_path / "tables" / "conclusions.csv").itertuples():
        said = f"{row.verdict.capitalize()}: {row.text}"
        assert said in out and said in page
    assert "language model" in out and "language model" in page

"""`icframe init` on league tables: ranks run downwards, and the total is no indicator."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import icframe

EXAMPLES = Path(__file__).parents[2] / "examples"
PARTS = ["Teaching", "Research", "Citations", "Industry"]


@pytest.fixture
def league():
    return pd.read_csv(EXAMPLES / "simulated-league.csv")


@pytest.fixture
def draft(cli, tmp_path):
    def run(table):
        table.to_csv(tmp_path / "league.csv", index=False)
        said = cli("init", tmp_path / "league.csv", "--out", tmp_path / "study.toml", "--force").out
        study = icframe.load_study(tmp_path / "study.toml")
        directions = {name: leaf.direction for name, leaf in study.tree.indicators.items()}
        return study, directions, " ".join(said.split())

    return run


def test_the_example_is_what_its_script_simulates(league):
    simulated = runpy.run_path(str(EXAMPLES / "simulate_league.py"))["simulate"]()
    pd.testing.assert_frame_equal(league, simulated.reset_index(drop=True), check_dtype=False)


@pytest.mark.parametrize("heading", ["Overall score", "HUX"])
def test_the_published_total_becomes_a_method(draft, league, heading):
    study, directions, _ = draft(league.rename(columns={"Overall score": heading}))
    assert directions == dict.fromkeys(PARTS, "+")
    assert study.methods["published"].column == heading
    assert "published" in study.settings.compare


def test_without_a_total_the_printed_places_are_the_method(draft, league):
    study = draft(league.drop(columns="Overall score"))[0]
    ranks = icframe.run(study, "published").overall.set_index("entity")["rank"]
    assert ranks[league["University"]].tolist()[19:] == [20, *[21] * 10, *[31] * 10]


@pytest.mark.parametrize(
    ("suffix", "keep", "why"),
    [
        ("", ["Rank"], 'whole numbers from 1 that rise with "Rank"'),
        (" rank", ["Rank"], "its heading says so"),
        ("", [], "the places from 1 to the last"),
    ],
)
def test_columns_of_ranks_run_downwards(draft, league, suffix, keep, why):
    ranks = league[PARTS[:3]].rank(ascending=False, method="min").add_suffix(suffix)
    study, directions, said = draft(league[[*keep, "University"]].join(ranks))
    assert directions == dict.fromkeys(ranks, "-") and why in said
    found = icframe.run(study, "weighted-sum").overall.set_index("entity")["rank"]
    assert found[league["University"][0]] <= 3


def test_counts_and_unrelated_scores_stay_as_they_are(draft, league):
    random = np.random.default_rng(0)
    table = league[["University", *PARTS]].assign(
        Score=random.uniform(size=40), Prizes=[1, *random.integers(1, 30, 39)]
    )
    study, directions, _ = draft(table)
    assert directions == dict.fromkeys([*PARTS, "Score", "Prizes"], "+")
    assert "published" not in study.methods


def test_ranks_with_a_long_tie_at_the_bottom_run_downwards_and_a_national_rank_is_left_out(draft):
    places = np.arange(1, 201)
    table = pd.DataFrame({"World rank": places, "University": [f"U{n}" for n in places]})
    noise = np.random.default_rng(0).normal(0, 10, (3, 200))
    for name, own in zip(PARTS, places + noise, strict=False):
        table[name] = pd.Series(own).rank().clip(upper=30)
    table["National rank"] = (places + 1) // 2
    assert draft(table)[1] == dict.fromkeys(PARTS[:3], "-")


def test_a_total_that_rises_with_the_rank_runs_downwards(draft, league):
    study, _, said = draft(league.assign(**{"Overall score": 200 - league["Overall score"]}))
    ranks = icframe.run(study, "published").overall.set_index("entity")["rank"]
    assert ranks[league["University"][0]] == 1 and "goes with a better rank" in said


def test_a_grade_or_a_subtotal_is_no_published_result(draft, league):
    counts = league[PARTS[:3]].round()
    table = counts.assign(Staff=counts.sum(axis=1), Rank=1 + np.arange(40) % 5)
    assert "published" not in draft(league[["University"]].join(table))[0].methods

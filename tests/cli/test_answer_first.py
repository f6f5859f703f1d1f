import shlex
import sys

import numpy as np
import pandas as pd
import pytest

from icframe.core.shell import own_command


def test_the_demo_fits_one_screen_and_all_gives_the_rest(cli, cli_table):
    brief, whole = (cli("compare", "aircraft-repair", *flags) for flags in ([], ["--all"]))
    assert len((brief.out + brief.err).splitlines()) <= 30
    everything = " ".join((whole.out + whole.err).split())
    for text in cli_table("compare", "aircraft-repair", "--table", "findings")["text"]:
        assert everything.count(text) == 1


@pytest.mark.slow
def test_the_next_command_writes_the_report(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    last = cli("run", "aircraft-repair", "--method", "pca").out.splitlines()[-1]
    cli(*shlex.split(last)[1:])
    assert (tmp_path / "report" / "report.html").is_file()


def test_a_printed_command_starts_the_program_that_is_running(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(tmp_path / "my env" / "icframe")])
    program, word = shlex.split(own_command("list", windows=False))
    assert (tmp_path / program, word) == (tmp_path / "my env" / "icframe", "list")
    assert own_command("list", windows=True).startswith("& ")


def test_a_rank_that_rests_on_almost_no_equity_has_a_dagger(cli, write):
    table = pd.DataFrame({"firm": [f"Firm{n}" for n in range(9)], "equity": 500.0})
    table = table.assign(staff_costs=100, operating_profit=np.arange(50, 59), depreciation=10)
    table.loc[3, "equity"] = 0.5
    write("firms.csv", table.to_csv(index=False))
    study = write("study.toml", '[data]\nfile = "firms.csv"\nentity = "firm"\n')
    lines = cli("run", study, "--method", "vaic").out.splitlines()
    marked = [line for line in lines if line.startswith("Firm") and "†" in line]
    assert len(marked) == 1 and marked[0].startswith("Firm3")


@pytest.mark.slow
def test_the_long_run_of_each_predictor_is_a_claim_of_its_own(cli, tmp_path):
    said = " ".join(cli("analyse", "simulated-firms", "--out", tmp_path).out.split())
    assert "PCA index in the long run Holds" in said
    assert "True capital in the long run Holds" in said
    assert " long_run" not in said
    assert "goalposts" not in said
    assert "Long run &" in (tmp_path / "paper.tex").read_text(encoding="utf-8")
    assert "controls: Size" in (tmp_path / "figures/estimates-curve.svg").read_text("utf-8")

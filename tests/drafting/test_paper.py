"""The variables that `init --paper` chooses."""

import numpy as np
import pandas as pd

import icframe


def firms(*names):
    table = pd.DataFrame(np.random.default_rng(0).uniform(1, 9, (24, len(names))), columns=names)
    return table.assign(firm=[f"F{n:02}" for n in range(24)])


def test_a_sparse_control_is_left_out_so_that_the_models_run(draft):
    table = firms("ROA", "VAIC", "SIZE", "DER")
    table.loc[3:, "DER"] = np.nan
    study, _, printed = draft(table.to_csv(index=False), "--paper")
    assert study.settings.analyses["pooled"]["controls"] == ["SIZE"]
    assert "DER is left out of the controls" in printed and "cannot run" not in printed


def test_a_ready_made_roa_comes_before_a_computed_margin(draft):
    table = firms("ROA", "VAIC", "revenue", "net_profit")
    study, _, _ = draft(table.to_csv(index=False), "--paper")
    assert study.settings.analyses["pooled"]["outcome"] == "ROA"


def test_a_stata_file_with_labels_gives_a_study_with_both_kinds_of_label(cli, tmp_path):
    table = firms("ROA", "VAIC", "total_assets")
    table.to_stata(tmp_path / "t.dta", write_index=False, variable_labels={"ROA": "Profitability"})
    cli("init", tmp_path / "t.dta", "--paper", "--out", tmp_path / "s.toml")
    labels = icframe.load_study(tmp_path / "s.toml").labels()
    assert (labels("ROA"), labels("size")) == ("Profitability", "Size")


def test_a_part_of_vaic_that_was_not_found_is_named(draft):
    table = firms("ROA", "VAIC", "HCE", "SCE", "CCE")
    assert "No column was recognised as CEE" in draft(table.to_csv(index=False), "--paper")[2]


def test_an_index_that_stands_in_for_vaic_comes_with_a_caution(draft):
    printed = draft(firms("ROA", "age", "board").to_csv(index=False), "--paper")[2]
    assert "measures intellectual capital only if they do" in printed

"""The variables that `init --paper` chooses."""

import numpy as np
import pandas as pd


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

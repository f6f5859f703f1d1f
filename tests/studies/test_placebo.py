import numpy as np
import pytest
from numpy.testing import assert_allclose

import icframe
from icframe.core.contract.panel import Panel
from icframe.studies.scoring import run_method
from icframe.studies.view import AnalysisView

FIELDS = {"net_profit": "PAT", "roa": "net_profit / total_assets", "hce": "vaic.hce"}


@pytest.fixture
def panel(accounts, study_of):
    table = accounts.assign(
        operating_profit=accounts["a"], PAT=accounts["a"] / 2, total_assets=accounts["d"] ** 2
    )
    study = study_of(table, ["b", "c"], fields=FIELDS, multiverse={"weighter": ["equal"]})
    return Panel(study.dataset, study=AnalysisView(study, run_method))


def test_each_firm_gets_another_firms_profitability_and_keeps_the_rest(panel, accounts):
    shuffled = panel.placebo("hce", "roa", [1, 2])
    assert not np.allclose(shuffled["roa"], panel["roa"])
    for year in set(panel.periods):
        rows = panel.periods == year
        assert_allclose(np.sort(shuffled["roa"][rows]), np.sort(panel["roa"][rows]))
    # Operating profit is twice net profit, and value added holds it beside costs of 2a.
    added = 2 * accounts["a"] + 2 * shuffled["roa"] * accounts["d"] ** 2
    assert_allclose(shuffled["hce"], added / accounts["b"])
    assert_allclose(shuffled["vaic.hce"], shuffled["hce"])
    assert_allclose(shuffled["equity"], panel["equity"])
    assert_allclose(panel.placebo("hce", "roa", [1, 2])["roa"], shuffled["roa"])


def test_series_that_share_nothing_have_no_such_placebo(panel):
    with pytest.raises(icframe.CannotRunError, match="share no input"):
        panel.placebo("weighted-sum", "roa", [0])


def test_variants_and_sizes(panel, accounts):
    z = (accounts[["b", "c"]] - accounts[["b", "c"]].mean()) / accounts[["b", "c"]].std()
    assert_allclose(panel.variants("weighted-sum")["zscore, equal, arithmetic"], z.mean(axis=1))
    assert [panel.size_of(n) for n in ("net_profit", "vaic", "roa")] == ["total_assets", None, None]

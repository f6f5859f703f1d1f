import runpy
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import icframe
from icframe.files.config import catalog
from icframe.plugins import valuers

GENERATOR = runpy.run_path(str(Path(__file__).parents[2] / "examples/simulate_firms.py"))
METHODS = catalog.find("study", "simulated-firms").read()["methods"]


@pytest.fixture(scope="module")
def study():
    return icframe.load_study("simulated-firms")


def overall(study, method):
    scores = icframe.run(study, method).scores.query("node == 'overall'")
    return scores.merge(study.data[["entity", "period", "latent_capital"]])


def test_the_shipped_table_is_what_the_generator_writes():
    shipped = pd.read_csv(GENERATOR["TABLE"])
    pd.testing.assert_frame_equal(shipped, GENERATOR["simulate"](), check_dtype=False, rtol=1e-12)


@pytest.mark.slow
def test_the_panel_is_unbalanced_and_has_gaps(study):
    years = study.data.groupby("entity").size()
    assert (len(years), years.max(), (years < 12).sum()) == (200, 12, 12)
    assert 0 < study.data.graduate_share.isna().mean() < 0.03


@pytest.mark.parametrize(
    ("total", "parts"),
    [
        ("total_assets", "equity + total_liabilities"),
        ("total_assets", "tangible_assets + intangible_assets"),
        ("tangible_assets", "physical_assets + financial_assets"),
        ("total_liabilities", "current_liabilities + long_term_debt"),
        ("capital_employed", "equity + long_term_debt"),
        ("revenue", "total_costs + net_profit"),
        ("gross_profit", "operating_profit + selling_admin + rd_costs"),
        ("value_added", "operating_profit + staff_costs + depreciation"),
        ("roa", "net_profit / total_assets"),
    ],
)
def test_the_accounts_add_up(study, total, parts):
    assert_allclose(study.data[total], study.data.eval(parts), rtol=0, atol=6e-6)


@pytest.mark.slow
def test_every_valuer_has_a_method(study):
    used = {type(method.valuer).__name__ for method in study.methods.values()}
    assert used >= set(valuers.__all__)


@pytest.mark.parametrize("method", [name for name in METHODS if "valuer" in METHODS[name]])
def test_a_valuer_values_every_firm_in_the_last_year(study, method):
    scores = overall(study, method).query("period == '2023'").score
    assert scores.count() == 200
    assert scores.nunique() > 100


@pytest.mark.parametrize(
    "name", sorted({getattr(valuers, n).name for n in valuers.__all__} - {"value-explorer", "dea"})
)
def test_a_catalog_method_reads_its_rates_from_columns(study, name):
    rates = {n: 0.1 for n, field in catalog.standard_fields().items() if field.unit == "rate"}
    frame = study.data.assign(**{**rates, "growth_rate": 0.02})
    bare = icframe.Study.from_frame(frame, entity="entity", period="period", peers="industry")
    assert overall(bare, name).query("period == '2023'").score.count() == 200


def test_the_index_tracks_the_latent_capital(study):
    scores = overall(study, "pca-index")
    assert scores.score.corr(scores.latent_capital) > 0.85


def test_the_lag_model_recovers_the_planted_lag(study):
    planted = GENERATOR["PLANTED_LAG"]
    terms = icframe.analyse(study, "planted-lag").coefficients.set_index("term")
    found = terms.loc[["lag0", "lag1", "lag2", "lag3", "long_run"]]
    assert (found.std_error < 0.001).all()
    assert ((found.estimate - [*planted, sum(planted)]).abs() < 3 * found.std_error).all()
    assert all(f"{effect:.3f}" in study.settings.description for effect in planted)


def test_the_index_shows_the_peak_of_the_lag(study):
    terms = icframe.analyse(study, "payoff").coefficients.set_index("term").estimate
    assert terms.filter(like="lag").idxmax() == "lag1"

"""Findings of the regressions: what is claimed, what is not, and the figures behind each."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.multitest import multipletests

import icframe
from benchmarks.calibration import effects
from benchmarks.calibration.effects import accounts, lags, pair, regression

RUNS = 20


def run(simulate, analysis, seed=0):
    return effects.analyse(simulate, analysis, np.random.default_rng(seed))


def codes(result):
    findings = result.findings.query("code != 'diagnostic'")
    return dict(zip(findings.subject, findings.code, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("world", effects.WORLDS, ids=lambda world: f"{world.claim}: {world.world}")
def test_a_short_calibration_does_not_contradict_the_target(world):
    hits = round(world.rate(RUNS) * RUNS)
    target, side = {"false": (0.05, "greater"), "true": (0.8, "less"), "interval": (0.95, "less")}[
        world.kind
    ]
    assert stats.binomtest(hits, RUNS, target, alternative=side).pvalue > 0.002


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shape", [(1, 30), (8, 9), (50, 9)])
def test_every_finding_follows_from_the_tables(shape, seed):
    result = run(pair(*shape, slope=0.4, lag=1, shocks=0.3), lags(), seed)
    claims, checks = result.claims.set_index("term"), result.checks
    printed = result.coefficients.set_index("term").estimate[claims.index]
    assert_allclose(
        checks.p_value, 2 * stats.t.sf(abs(checks.estimate / checks.std_error), checks.df)
    )
    assert_allclose(checks.high - checks.estimate, stats.t.isf(0.025, checks.df) * checks.std_error)
    agrees = checks.estimate * checks.term.map(printed) > 0
    worst = checks.p_value.where(agrees, 1).groupby(checks.term).max()[claims.index]
    adjusted = multipletests(worst, method="holm")[1]
    assert_allclose(claims.adjusted_p_value, adjusted)
    assert_allclose(claims.low, checks.groupby("term").low.min()[claims.index])
    assert_allclose(result.findings[["value", "p_value"]], np.column_stack([printed, adjusted]))
    assert list(result.findings.code == "effect") == list(adjusted < 0.05)
    for text, estimate in zip(result.findings.text, printed, strict=True):
        said = text.partition("(estimate ")[2].partition(", ")[0].replace("−", "-")
        assert float(said) == pytest.approx(estimate, rel=0.005)


def test_a_claim_does_not_depend_on_the_printed_errors():
    world = pair(30, 6, levels=1, slope=0.5)
    first, second = (run(world, regression(errors=errors)) for errors in ("classical", "robust"))
    pd.testing.assert_frame_equal(first.claims, second.claims)


def test_a_printed_p_value_that_a_shared_trend_explains_is_disowned():
    result = run(pair(50, 9, trend=0.5), regression(errors="robust"))
    finding = result.findings.iloc[0]
    assert finding.code == "no-effect"
    assert "shows p < 0.001, but" in finding.text
    assert "with period effects" in finding.text
    assert "narrow-intervals" in set(result.notes.code)


def test_a_search_counts_every_term_of_every_model():
    result = run(effects.outcomes, lags(outcome=["y", "a"], select="aic"))
    # Depths 0, 1 and 2 have 1, 3 and 4 terms, as the long run counts only where there are lags.
    assert set(result.claims.tried) == {2 * (1 + 3 + 4)}


def test_a_predictor_that_is_the_same_for_all_firms_cannot_be_told_from_time():
    def world(rng):
        return pair(30, 8, shocks=1)(rng).assign(x=lambda rows: np.sin(rows.year))

    assert codes(run(world, regression())) == {"x": "untestable"}


def test_an_exact_fit_is_no_evidence():
    result = run(lambda rng: pair(20, 1)(rng).eval("y = 2 * x"), regression())
    assert codes(result) == {"x": "untestable"}


@pytest.mark.parametrize(
    ("analysis", "blocked"),
    [
        (regression(), {"x"}),
        (lags(), {"lag0", "long_run"}),
        (lags(shape="koyck"), {"lag0", "long_run"}),
        (lags(shape="almon", degree=1), {"lag0", "lag1", "lag2", "long_run"}),
    ],
)
def test_terms_that_include_the_outcomes_own_profit_are_not_claimed(analysis, blocked):
    result = run(accounts(0.7), analysis)
    assert {term for term, code in codes(result).items() if code == "shared-inputs"} == blocked
    assert "effect" not in codes(result).values()
    assert "profit" in result.notes.query("code == 'shared-inputs'").message.item()


def test_koycks_decay_is_described_and_its_bias_between_firms_is_noted():
    result = run(pair(50, 9, levels=2, slope=1), lags(shape="koyck"))
    assert codes(result) == {"lag0": "effect", "long_run": "effect", "decay": "persistence"}
    assert "between-bias" in set(result.notes.code)
    assert "may be biased" in result.findings.text[1]
    assert "between-bias" not in set(run(pair(1, 30), lags(shape="koyck")).notes.code)


@pytest.mark.parametrize(
    ("firms", "options", "unused"),
    [
        (9, {"holdout": 2}, ["holdout"]),
        (9, {"holdout": 2, "select": "out-of-sample"}, []),
        (9, {"lags": 0, "select": "bic"}, ["select"]),
        (9, {"shape": "almon"}, ["shape"]),
        (9, {"shape": "almon", "lags": 3, "effects": "entity"}, []),
        (1, {"effects": "entity"}, ["effects"]),
    ],
)
def test_an_option_without_effect_is_noted(firms, options, unused):
    notes = run(pair(firms, 20), lags(**options)).notes.query("code == 'no-effect'")
    assert [message.split()[2] for message in notes.message] == unused


def test_a_row_that_lacks_several_values_is_counted_once():
    rows = effects.many(np.random.default_rng(0))
    rows.loc[4, ["x0", "x1", "x2"]] = np.nan
    study = icframe.Study.from_frame(rows, entity="firm")
    notes = icframe.analyse(study, regression(predictors=["x0", "x1", "x2"])).notes
    assert list(notes.query("code == 'row-dropped'").entity) == ["4"]

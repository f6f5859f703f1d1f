"""What GMM claims and what it declines to claim, on simulated data."""

import numpy as np
import pytest

import icframe
from benchmarks.calibration.dynamic import WORLDS, Process, analysed
from icframe.plugins.analyses import GMM


def simulated(**process):
    return Process(**{"effect": 0.6, **process}).frame(np.random.default_rng(7))


def finding(result, subject):
    return result.findings.set_index("subject").loc[subject]


def test_a_clear_effect_is_claimed_and_each_test_is_explained():
    result = analysed(simulated(), predictors=["x", "a"])
    assert list(result.findings.code) == ["effect", "no-effect", "hansen", "ar1", "ar2"]
    assert finding(result, "x").value == result.coefficients.estimate[1]
    assert finding(result, "a").p_value >= min(2 * result.coefficients.p_value[2], 1)
    assert result.notes.empty


@pytest.mark.parametrize(
    ("process", "options", "reason", "note"),
    [
        ({"firms": 20}, {}, "at least 30 entities", "few-clusters"),
        (
            {"firms": 40, "years": 12},
            {"collapse": False, "instrument_lags": [2, 99]},
            "The 66 instruments outnumber the 40 entities",
            "many-instruments",
        ),
        ({"firms": 2000, "carry_over": 0.8}, {}, "rejects the instruments", None),
        ({"years": 4}, {}, "AR(2) test could not be computed", None),
        ({}, {"instrument_lags": [2, 2]}, "more instruments than coefficients", None),
        ({"memory": 0, "confounding": 0}, {"endogenous": ["x"]}, "weak", "weak-instruments"),
    ],
)
def test_a_strong_effect_is_not_claimed_where_gmm_cannot_be_trusted(process, options, reason, note):
    result = analysed(simulated(**process), **options)
    assert finding(result, "x").code == "untestable"
    assert reason in finding(result, "x").text
    assert note is None or note in set(result.notes.code)


def test_later_instruments_are_judged_by_the_later_test():
    result = analysed(simulated(firms=2000, carry_over=-0.5), instrument_lags=[3, 5])
    assert "instruments from lag 3 allow" in finding(result, "ar2").text
    assert finding(result, "ar3").p_value > 0.05
    assert finding(result, "x").code == "effect"


def test_a_fixed_trait_has_a_coefficient_in_system_gmm_but_no_claim():
    frame = simulated(confounding=0)
    frame = frame.assign(a=frame.groupby("firm").y.transform("mean") > 0).astype({"a": float})
    result = analysed(frame, predictors=["a"], system=True)
    assert result.coefficients.p_value[1] < 0.05
    assert "lasting differences" in finding(result, "a").text


def test_a_predictor_made_from_the_outcome_gives_no_effect_now_or_a_year_later():
    frame = simulated(firms=400, effect=0)
    fields = {"mixed": "y + a", "outcome": "2 * y"}
    study = icframe.Study.from_frame(frame, entity="firm", period="year", fields=fields)
    now = icframe.analyse(study, GMM(outcome="outcome", predictors=["mixed"]))
    assert now.coefficients.p_value[1] < 0.001
    assert finding(now, "mixed").code == "shared-inputs"
    later = icframe.analyse(study, GMM(outcome="outcome", predictors=["lag(mixed, 1)"]))
    assert later.coefficients.p_value[1] < 0.001
    assert finding(later, "lag(mixed, 1)").code in ("no-effect", "untestable")
    assert "not-exogenous" in set(later.notes.code)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["false", "true", "interval"])
def test_a_short_calibration(kind):
    rates = [world.rate(10) for world in WORLDS if world.kind == kind]
    low, high = {"false": (0, 0.075), "true": (0.7, 1), "interval": (0.9, 1)}[kind]
    assert low <= np.mean(rates) <= high
    assert all(rate <= 0.3 if kind == "false" else rate >= 0.6 for rate in rates)

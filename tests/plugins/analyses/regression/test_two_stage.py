"""Two-stage least squares against linearmodels, and what blocks its claims."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from linearmodels.iv import IV2SLS, IVGMM
from numpy.testing import assert_allclose

from benchmarks.calibration.effects import analyse
from benchmarks.calibration.models import (
    LAGGED,
    RATIO_AS_INSTRUMENT,
    SMALL,
    THREE_RATIOS,
    confounded,
    model,
    two_stage,
)
from icframe import CannotRunError, StudyError

IV = {"endogenous": ["a"], "instruments": ["z", "v"]}
ONE = {"endogenous": ["x"], "instruments": ["z0"]}
FORMULA = "y ~ 1 + b + [a ~ z + v]"


@pytest.mark.parametrize(
    ("options", "more", "kind"),
    [
        ({}, "", "unadjusted"),
        ({"errors": "heteroskedastic"}, "", "robust"),
        ({"errors": "clustered"}, "", "clustered"),
        ({"effects": "both"}, "+ C(firm) + C(year)", "unadjusted"),
        ({"dummies": [["year"]]}, "+ C(year)", "unadjusted"),
    ],
)
def test_estimates_and_errors(firms, run, options, more, kind):
    clusters = {"clusters": firms.firm} if kind == "clustered" else {}
    want = IV2SLS.from_formula(FORMULA + more, firms).fit(cov_type=kind, debiased=True, **clusters)
    got = run(firms, **IV, **options).coefficients[1:]
    assert_allclose(got.estimate, want.params[["a", "b"]])
    assert_allclose(got.std_error, want.std_errors[["a", "b"]])


def test_the_first_stage_and_the_tests(firms, run):
    first = smf.ols("a ~ z + v + b", firms).fit()
    wider = smf.ols("y ~ a + b + rest", firms.assign(rest=first.resid)).fit()
    gmm = IVGMM.from_formula(FORMULA, firms, weight_type="clustered", clusters=firms.firm).fit()
    sargan, strength = IV2SLS.from_formula(FORMULA, firms).fit().sargan, first.f_test("z, v")
    want = {
        "first-stage-f": (strength.fvalue, strength.pvalue),
        "sargan": (sargan.stat, sargan.pval),
        "hansen": (gmm.j_stat.stat, gmm.j_stat.pval),
        "wu-hausman": (wider.tvalues["rest"] ** 2, wider.pvalues["rest"]),
    }
    result = run(firms, **IV)
    assert list(result.tests.test) == list(want)
    assert_allclose(result.tests[["statistic", "p_value"]], list(want.values()))
    assert_allclose(result.table("first-stage").estimate, first.params)
    assert result.output.model.instruments == "z and v for a"


def test_two_predictors_that_follow_one_instrument_are_weakly_identified(firms, run):
    firms["twin"] = firms.a + firms.m
    assert smf.ols("twin ~ z + v", firms).fit().fvalue > 100
    rest = IV2SLS.from_formula("twin ~ 1 + [a ~ z + v]", firms).fit().resids
    want = 2 * smf.ols("rest ~ z + v", firms.assign(rest=rest)).fit().fvalue
    result = run(firms, ["twin", "a"], endogenous=["twin", "a"], instruments=["z", "v"])
    assert result.tests.statistic[0] == pytest.approx(want, rel=0.01)
    assert {claim.code for claim in result.output.claims} == {"untestable"}


@pytest.mark.parametrize(
    ("world", "count", "code", "words"),
    [
        (confounded(0.6, -0.6), 1, "effect", "you must assume"),
        (confounded(0.05, 1), 1, "untestable", "instruments of x are weak"),
        (confounded(0.6, 1, count=3, leak=0.8), 3, "untestable", "Hansen's test rejects"),
    ],
)
def test_the_instruments_decide_whether_anything_is_claimed(world, count, code, words):
    [claim] = analyse(world, two_stage(count), np.random.default_rng(0)).output.claims
    assert claim.code == code
    assert words in claim.text


def test_a_claim_is_never_stronger_than_the_reduced_form():
    for seed in range(5):
        rows = confounded(0.35, 0.3)(np.random.default_rng(seed))
        result = analyse(lambda _, rows=rows: rows, model(effects="none", **ONE), None)
        groups = {"cov_type": "cluster", "cov_kwds": {"groups": rows.firm}, "use_t": True}
        reduced = smf.ols("y ~ z0", rows).fit(**groups).pvalues["z0"]
        want = max(reduced, result.checks.p_value.max())
        assert result.output.claims[0].p_value == pytest.approx(want)


def test_an_instrument_may_hold_no_input_of_the_outcome():
    analysis = model("roa", "staff_costs", endogenous=["staff_costs"], instruments=[LAGGED])
    [claim] = analyse(SMALL, analysis, np.random.default_rng(0)).output.claims
    assert claim.code == "shared-inputs"
    assert claim.text.endswith("Choose another instrument.")


def test_a_shared_denominator_is_held_steady_in_the_instrument_too():
    result = analyse(THREE_RATIOS, RATIO_AS_INSTRUMENT, np.random.default_rng(0))
    assert result.coefficients.p_value[1] < 0.001
    assert result.output.claims[0].code == "no-effect"
    assert "held steady in x and imports" in result.output.claims[0].text


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"endogenous": ["a", "b"], "instruments": ["z"]}, StudyError, 'identify "a" and "b"'),
        ({"instruments": ["z"]}, StudyError, "needs endogenous"),
        ({"endogenous": ["m"], "instruments": ["z"]}, StudyError, '"m" is in endogenous'),
        ({"endogenous": ["a"], "instruments": ["b"]}, StudyError, '"b" is both'),
        (IV | {"effects": "random"}, StudyError, "random effects"),
        (IV | {"moderator": "m"}, StudyError, "moderator"),
        (IV | {"instruments": ["2 * b"]}, CannotRunError, 'do not identify "a"'),
        (IV | {"instruments": ["age"], "effects": "entity"}, CannotRunError, 'identify "a"'),
        (IV | {"instruments": ["z", "age"], "effects": "entity"}, CannotRunError, '"age" does not'),
        (IV | {"instruments": ["z", "2 * z"]}, CannotRunError, 'collinear with "z"'),
        (
            {"controls": ["age"], "endogenous": ["age"], "instruments": ["z"], "effects": "entity"},
            CannotRunError,
            'absorb the endogenous predictor "age"',
        ),
    ],
)
def test_a_model_that_is_not_identified_names_the_term(firms, run, options, error, words):
    with pytest.raises(error, match=words):
        run(firms, **options)

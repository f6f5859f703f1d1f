"""The options, tables and refusals of GMM, on simulated data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from benchmarks.calibration.dynamic import Process, analysed
from icframe.interfaces import CannotRunError, StudyError
from icframe.plugins.analyses import GMM


@pytest.fixture(scope="module")
def frame():
    return Process(firms=100, years=7, effect=0.5).frame(np.random.default_rng(4))


def test_the_tables_follow_the_conventions_of_a_paper(frame):
    result = analysed(frame, lags=2, predictors=["x", "lag(x, 1)", "a"], endogenous=["x"])
    table = result.coefficients
    assert list(table) == ["term", "estimate", "std_error", "p_value", "low", "high", "t"]
    assert list(table.term) == ["lag(y, 1)", "lag(y, 2)", "x", "lag(x, 1)", "a"]
    assert_allclose(table.high - table.estimate, 1.959964 * table.std_error, rtol=1e-6)
    # Four differences a firm; three lags each of y and x, then a, and four period dummies.
    assert dict(result.fit.values) == {"n": 400, "entities": 100, "instruments": 11}
    assert list(result.tests.test) == ["hansen", "ar1", "ar2", "sargan"]
    assert list(result.sample.rows) == [700, 600, 400]
    assert dict(result.table("model").values) == {
        "estimator": "Two-step difference GMM",
        "outcome": "y",
        "entity effects": "Fixed",
        "period effects": "Fixed",
        "errors": "Clustered by entity, with Windmeijer's correction",
        "instruments": "Lags 2 to 4 of y, x, collapsed; treated as exogenous: a",
    }


def test_a_term_names_an_outcome_with_spaces_as_a_formula_would(frame):
    result = analysed(frame.rename(columns={"y": "net margin"}), outcome="net margin")
    assert result.coefficients.term[0] == "lag(`net margin`, 1)"


def test_a_lag_of_the_outcome_among_the_predictors_is_never_its_own_instrument(frame):
    typed = analysed(frame, predictors=["lag( Y,2)", "x"]).coefficients.drop(columns="term")
    assert_frame_equal(typed, analysed(frame, lags=2).coefficients.drop(columns="term"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"endogenous": ["z"]}, '"z" is in endogenous, but neither'),
        ({"endogenous": ["y"]}, "always endogenous"),
        ({"predictors": ["lag(y, 1)"]}, "through the option lags"),
        ({"instrument_lags": [4, 2]}, "the first lag and then the last"),
        ({"instrument_lags": [1, 4]}, "at least 2"),
    ],
)
def test_contradictory_options_are_refused(options, message):
    with pytest.raises(StudyError, match=message):
        GMM(**{"outcome": "y", "predictors": ["x"], **options})


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda f: f[f.year != 2003].query("year < 2006"), {}, "3 consecutive periods"),
        (lambda f: f.assign(a=f.firm % 2), {"predictors": ["a", "x"]}, "a cannot be told apart"),
        (lambda f: f.assign(a=f.year - f.firm), {"predictors": ["x", "a"]}, "a cannot be told"),
        (lambda f: f.assign(a=2 * f.x), {"predictors": ["x", "a"]}, "a cannot be told apart"),
        (lambda f: f.assign(y=f.x + f.a), {"predictors": ["x", "a"]}, "the outcome exactly"),
        (lambda f: f, {"lags": 2, "instrument_lags": [2, 2]}, "Widen instrument_lags"),
        (lambda f: f[f.firm == 0], {"effects": "none"}, "Add entities|add entities"),
    ],
)
def test_data_that_cannot_identify_the_model_are_refused(frame, change, options, message):
    with pytest.raises(CannotRunError, match=message):
        analysed(change(frame), **options)


def test_a_long_panel_with_every_instrument_is_refused_before_it_fills_memory():
    long = Process(firms=5, years=80).frame(np.random.default_rng(5))
    with pytest.raises(CannotRunError, match="more than 2,000 instruments"):
        analysed(long, collapse=False, instrument_lags=[2, 99])

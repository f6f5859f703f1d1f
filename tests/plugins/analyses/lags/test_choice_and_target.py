"""The tables that compare depths and outcomes, and invert the model, against statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import icframe
from icframe.plugins.analyses import DistributedLag


def simulated(decay=0.5):
    """Six firms over the twenty years from 2001."""
    x, noise, other = np.random.default_rng(9).normal(size=(3, 6, 20))
    firm, year = np.indices(x.shape)
    y = lfilter([1], [1, -decay], x + noise / 2)
    columns = {"firm": firm, "year": 2001 + year, "x": x, "y": y, "other": other}
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def analyse(frame, **options):
    study = icframe.Study.from_frame(frame, entity="firm", period="year")
    return icframe.analyse(study, DistributedLag(**{"outcome": "y", "predictor": "x", **options}))


def test_the_last_fifth_of_the_periods_is_held_out_by_default():
    frame = simulated()
    train, test = frame[frame.year <= 2016], frame[frame.year > 2016]
    errors = test.y - smf.ols("y ~ x", train).fit().predict(test)
    got = analyse(frame, lags=0).depths.out_of_sample.item()
    assert got == pytest.approx(np.sqrt((errors**2).mean()))


def test_a_held_out_period_with_one_firm_does_not_pass_for_a_perfect_forecast():
    frame = simulated().query("year < 2020 or firm == 0")
    train, test = frame[frame.year < 2019], frame[frame.year == 2019]
    errors = test.y - smf.ols("y ~ x + C(firm) + C(year)", train).fit().predict(
        test.assign(year=2018)
    )
    got = analyse(frame, lags=0, effects="both", holdout=2).depths.out_of_sample.item()
    assert got == pytest.approx(errors.std(ddof=0))


def test_each_outcomes_cumulative_effect_adds_up_all_its_lags():
    frame, names = simulated(), ["other", "y"]
    rows = frame.assign(before=frame.groupby("firm").x.shift())
    want = [smf.ols(f"{name} ~ x + before", rows).fit().params[1:].sum() for name in names]
    assert_allclose(analyse(frame, outcome=names, lags=1).outcomes.cumulative, want)


def test_a_swing_that_grows_has_no_long_run():
    estimates = (
        analyse(simulated(decay=-1.1), shape="koyck").coefficients.set_index("term").estimate
    )
    assert estimates["decay"] == pytest.approx(-1.1, abs=0.05)
    assert "long_run" not in estimates


@pytest.mark.parametrize(("target", "beyond"), [(-50, 6), (0.5, 0), (50, 6)])
def test_the_change_leads_from_the_last_level_to_the_needed_one(target, beyond):
    frame = simulated()
    intercept, slope = smf.ols("y ~ x", frame).fit().params
    needed, last = (target - intercept) / slope, frame.x[frame.year == 2020]
    result = analyse(frame, lags=0, target=target)
    assert_allclose(result.target[["current", "change"]], np.column_stack([last, needed - last]))
    assert (result.notes.code == "extrapolated").sum() == beyond

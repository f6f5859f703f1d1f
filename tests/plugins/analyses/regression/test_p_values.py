"""The distributions behind the tests of a panel regression, and Hausman's fallback."""

import numpy as np
import pandas as pd
import pytest
from linearmodels import PanelOLS, RandomEffects
from scipy import stats

import icframe
from icframe.plugins.analyses import Regression

FIRMS, YEARS = 12, 10


def simulated(related):
    """The firms' effects are weak, unless they are `related` to the predictor a."""
    generator = np.random.default_rng(1)
    firm, year = np.indices((FIRMS, YEARS)).reshape(2, -1)
    a, b, noise = generator.normal(size=(3, len(firm)))
    level, other = generator.normal(size=(2, FIRMS))[:, firm]
    rows = pd.DataFrame({"firm": firm, "year": 2001 + year, "a": a + level, "b": b})
    return rows.assign(y=rows.a - b + related * level + other / 2 + noise)


def diagnostics(frame):
    study = icframe.Study.from_frame(frame, entity="firm", period="year")
    analysis = Regression(outcome="y", predictors=["a", "b"], effects="entity")
    return icframe.analyse(study, analysis).tests.set_index("test")


@pytest.fixture(scope="module")
def found():
    return diagnostics(simulated(related=0))


@pytest.mark.parametrize(
    ("name", "distribution"),
    [
        ("effects-f", stats.f(FIRMS - 1, FIRMS * YEARS - FIRMS - 2)),
        ("breusch-pagan-lm", stats.chi2(1)),
        ("hausman", stats.chi2(2)),
        ("hausman-robust", stats.f(2, FIRMS - 1)),
        ("wooldridge", stats.f(1, FIRMS - 1)),
        ("modified-wald", stats.chi2(FIRMS)),
        ("pesaran-cd", stats.halfnorm()),
    ],
)
def test_each_p_value_comes_from_the_textbook_distribution(found, name, distribution):
    want = distribution.sf(abs(found.statistic[name]))
    assert want > 0, "a p-value that underflows would fit any distribution"
    assert found.p_value[name] == pytest.approx(want, abs=0, rel=1e-6)


def test_hausman_uses_one_error_variance_where_the_usual_difference_is_not_positive():
    frame = simulated(related=3)
    rows = frame.set_index(["firm", "year"])
    fixed = PanelOLS.from_formula("y ~ 1 + a + b + EntityEffects", rows).fit()
    random = RandomEffects.from_formula("y ~ 1 + a + b", rows).fit()
    wide, narrow = (fit.cov.to_numpy()[1:, 1:] for fit in (fixed, random))
    assert np.linalg.eigvalsh(wide - narrow).min() < 0
    gap = (fixed.params - random.params).to_numpy()[1:]
    want = gap @ np.linalg.solve(wide - narrow * fixed.s2 / random.s2, gap)
    assert diagnostics(frame).statistic["hausman"] == pytest.approx(want)

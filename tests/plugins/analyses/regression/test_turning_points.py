"""The turning point of a square, its test, and the claim of a U."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import icframe
from benchmarks.calibration.effects import analyse
from benchmarks.calibration.models import SMALL, SQUARED, curved, model
from icframe.figures import style
from icframe.paper.paper import Paper


@pytest.fixture
def bent(firms):
    return firms.assign(y=firms.y - 0.3 * firms.a**2)


@pytest.mark.parametrize("square", ["a**2", "a * a", "(a - 2)**2 / 10"])
def test_the_point_its_interval_and_its_test(bent, run, square):
    want = smf.ols("y ~ a + I(a**2) + b", bent).fit()
    [row] = run(bent, ["a", square, "b"]).table("turning-points").itertuples()

    def t_at(x):
        return want.t_test([0, 1, 2 * x, 0]).tvalue.item()

    critical = stats.t.isf(0.025, want.df_resid)
    assert row.shape == "inverted U"
    assert row.estimate == pytest.approx(-want.params.iloc[1] / (2 * want.params.iloc[2]))
    assert (t_at(row.low), t_at(row.high)) == pytest.approx((critical, -critical))
    weaker = min(t_at(bent.a.min()), -t_at(bent.a.max()))
    assert row.p_value == pytest.approx(stats.t.sf(weaker, want.df_resid), rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("formula", "code", "words"),
    [
        ("-(x - 1.2) ** 2", "effect", "There is an inverted U between y and x"),
        ("(x - 1.2) ** 2", "effect", "There is a U between y and x"),
        ("(x + 1) ** 2", "no-effect", "outside the data"),
    ],
)
def test_the_finding_names_the_shape(formula, code, words):
    claim = analyse(curved(formula), SQUARED, np.random.default_rng(0)).output.claims[-1]
    assert claim.code == code
    assert words in claim.text


def test_a_curve_that_only_flattens_passes_the_usual_test_but_is_not_claimed():
    result = analyse(curved("x - abs(x - 1.2)"), SQUARED, np.random.default_rng(0))
    assert result.table("turning-points").p_value[0] < 0.001
    assert result.output.claims[-1].code == "no-effect"
    assert " above " in result.output.claims[-1].text


def test_a_curve_of_shared_inputs_is_not_claimed():
    analysis = model("roa - 30 * (roa - 0.075)**2", "vaic.overall", "vaic.overall**2")
    assert (
        analyse(SMALL, analysis, np.random.default_rng(0)).output.claims[-1].code == "shared-inputs"
    )


def test_only_a_lone_square_has_a_turning_point(bent, run):
    assert "turning-points" not in run(bent, ["a", "m", "a * m"]).table_names
    cubic = run(bent, ["a", "a**2", "a**3"])
    assert "turning-points" not in cubic.table_names
    assert "no-turning-point" in set(cubic.notes.code)


def test_the_paper_and_the_figure_show_the_curve(bent):
    study = icframe.Study.from_frame(bent, entity="firm", period="year", labels={"a": "Training"})
    result = icframe.analyse(study, model("y", "a", "a**2"))
    paper = Paper([result], study)
    assert dict(paper.table("verdicts").to_numpy())["Turning point of Training"] == "Holds"
    assert dict(paper.table("turning-points").to_numpy())["Shape tested"] == "inverted U"
    ax = style.blank()
    result.output.figures["curve of a"](ax, result.labels)
    x, y = ax.lines[0].get_data()
    assert x[y.argmax()] == pytest.approx(result.table("turning-points").estimate[0], abs=0.1)

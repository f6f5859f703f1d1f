"""The figures of a specification curve."""

import pytest
from matplotlib.text import Text
from numpy.testing import assert_allclose

import icframe
from icframe.figures import style
from icframe.plugins.analyses import SpecificationCurve
from icframe.report import estimate_curve, measure_forest
from icframe.report.drawing import render


@pytest.fixture(scope="module")
def study():
    return icframe.load_study("simulated-firms")


@pytest.fixture(scope="module")
def found(study):
    return icframe.analyse(study, "curve")


def texts(ax):
    return [text.get_text() for text in ax.findobj(Text)]


@pytest.mark.slow
def test_the_curve_draws_each_estimate_over_its_own_choices(found):
    ax = estimate_curve(found, ax=style.blank())
    top, bottom = ax.child_axes
    x, y = top.collections[1].get_offsets().T
    table = found.specifications
    blocks = [sorted(own) for _, own in table.groupby("measure", sort=False)["estimate"]]
    assert_allclose(y[x.argsort()].reshape(4, -1), blocks)
    row = [label.get_text() for label in bottom.get_yticklabels()].index("lag: 2")
    marked = y[[at in bottom.collections[row].get_offsets()[:, 0] for at in x]]
    assert_allclose(sorted(marked), sorted(table.query("lag == 2")["estimate"]))
    assert ax.get_title("left") == "Even in shuffled data, VAIC seems linked to ROA"
    assert texts(ax).count("May be arithmetic") == 1


def test_the_forest_draws_the_medians_and_the_placebo(found):
    left, right = measure_forest(found, ax=style.blank()).child_axes
    assert_allclose(left.lines[-1].get_xdata(), found.summary["median"])
    assert_allclose(
        [bar.get_width() for bar in right.patches], found.placebo["significant"].fillna(0)
    )


@pytest.mark.slow
@pytest.mark.parametrize("draw", [estimate_curve, measure_forest])
@pytest.mark.parametrize(
    ("outcome", "measures"),
    [("roa", ["patents"]), (["roa", "eva"], ["patents", "vaic.hce", "pca-index", "price_index"])],
    ids=["one model", "many pairs, some without an estimate"],
)
def test_the_smallest_and_wider_grids_are_drawn(study, draw, outcome, measures):
    curve = SpecificationCurve(outcome=outcome, measures=measures, draws=20)
    ax = draw(icframe.analyse(study, curve), ax=style.blank())
    assert b"patents" in render(ax, "svg")


@pytest.mark.parametrize("draw", [estimate_curve, measure_forest])
def test_other_results_are_refused(study, draw):
    with pytest.raises(icframe.CannotRunError, match="unknown figure"):
        draw(icframe.analyse("aircraft-repair"))
    curve = SpecificationCurve(outcome="roa", measures="patents", draws=20, by="industry")
    grouped = icframe.analyse(study, curve)
    with pytest.raises(icframe.CannotRunError, match="once for each group"):
        draw(grouped)
    assert "patents" in texts(draw(grouped.runs_by_group["food"], ax=style.blank()))

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

import icframe
from icframe.interfaces import CannotRunError, StudyError
from icframe.plugins.efficiency.envelopment import envelop
from icframe.plugins.valuers import DEA

MODELS = list(itertools.product(["constant", "variable"], ["input", "output"]))


def firms(seed, count, ties=False):
    """Two inputs and two outputs. Small whole numbers give many ties and much slack."""
    generator = np.random.default_rng(seed)
    if ties:
        return generator.integers(1, 5, (count, 4)).astype(float)
    return generator.lognormal(0, 2, (count, 1)) * generator.lognormal(0, 0.7, (count, 4))


def two_whole_programmes(figures, row, returns, orientation):
    """The textbook's score, and then its largest slack, with every firm as a variable."""
    signed = figures * [1, 1, -1, -1] / np.exp(np.log(figures).mean(axis=0))
    moving = signed[row] * ([1, 1, 0, 0] if orientation == "input" else [0, 0, 1, 1])
    first, ones = np.append(1.0, np.zeros(len(figures))), np.ones(len(figures))
    convex = [{"A_eq": [sums], "b_eq": [1]} for sums in (1 - first, ones)]
    convex = convex if returns == "variable" else [{}, {}]
    cost = first if orientation == "input" else -first
    matrix = np.column_stack([-moving, signed.T])
    factor = optimize.linprog(cost, matrix, signed[row] - moving, **convex[0]).x[0]
    radial = signed[row] + (factor - 1) * moving
    least = optimize.linprog(signed.sum(axis=1), signed.T, radial, **convex[1]).fun
    return min(factor, 1 / factor), least


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize(("returns", "orientation"), MODELS)
def test_scores_and_slack_agree_with_two_whole_programmes_a_firm(returns, orientation, ties):
    figures = firms(0, 130, ties)
    found = envelop(figures, 2, returns, orientation)
    rows = np.union1d(np.arange(0, 130, 9), np.flatnonzero(found.scores == 1)[:10])
    scores, least = np.transpose(
        [two_whole_programmes(figures, row, returns, orientation) for row in rows]
    )
    reached = found.targets / np.exp(np.log(figures).mean(axis=0)) @ [1, 1, -1, -1]
    np.testing.assert_allclose(found.scores[rows], scores, rtol=1e-7)
    np.testing.assert_allclose(reached[rows], least, rtol=1e-6, atol=1e-6)
    assert set(found.scores[found.peers]) == {1}


@settings(max_examples=30)
@given(st.integers(0, 999), st.integers(2, 45), st.booleans(), st.sampled_from(MODELS))
def test_scores_are_shares_that_ignore_units_and_never_rise_with_a_rival(seed, count, ties, model):
    figures = firms(seed, count + 1, ties)
    units = 10 ** np.random.default_rng(seed).uniform(-9, 9, 4)
    scores, rescaled, fewer = (
        envelop(table, 2, *model).scores for table in (figures, figures * units, figures[:-1])
    )
    assert scores.min() > 0
    assert scores.max() == 1
    np.testing.assert_allclose(rescaled, scores, rtol=1e-8)
    assert (scores[:-1] <= fewer * (1 + 1e-8)).all()


@pytest.mark.parametrize(
    ("returns", "orientation", "expected"),
    [
        ("constant", "input", [1 / 2, 1, 3 / 4, 2 / 5]),
        ("constant", "output", [1 / 2, 1, 3 / 4, 2 / 5]),
        # The frontier joins (2, 1), (4, 4) and (8, 6). It makes 2 from 8/3, and 4.5 from 5.
        ("variable", "input", [1, 1, 1, 8 / 15]),
        ("variable", "output", [1, 1, 1, 4 / 9]),
    ],
)
def test_one_input_and_one_output_by_hand(valued, returns, orientation, expected):
    valuer = DEA(inputs=["x"], outputs=["y"], returns=returns, orientation=orientation)
    found = valued(valuer, firm=list("ABCD"), year=2001, x=[2, 4, 8, 5], y=[1, 4, 6, 2])
    assert found.overall == pytest.approx(expected)
    assert found.notes == {"small-sample"}


def test_a_target_includes_slack(valued):
    # C cannot cut both inputs, so it scores 1, but B makes as much with less of the first.
    valuer = DEA(inputs=["a", "b"], outputs=["y"])
    found = valued(valuer, firm=list("ABCD"), year=2001, a=[1, 3, 5, 4], b=[3, 1, 1, 4], y=1)
    assert found.overall == pytest.approx([1, 1, 1, 0.5])
    assert found.target_a == pytest.approx([1, 3, 3, 2])
    assert found.target_b == pytest.approx([3, 1, 1, 2])


def test_each_period_has_its_own_frontier_of_positive_rows(valued):
    found = valued(
        DEA(inputs=["x"], outputs=["y"]),
        firm=list("AAABBCC"),
        year=[1, 2, 3, 1, 2, 1, 2],
        x=[1, 1, 1, 1, 1, 0, 1],
        y=[1, 8, 9, 2, 4, 9, -3],
    )
    np.testing.assert_allclose(found.overall, [0.5, 1, np.nan, 1, 0.5, np.nan, np.nan])
    assert found.notes == {"not-positive", "no-rivals", "small-sample"}


@pytest.mark.parametrize(("count", "warned"), [(11, True), (12, False)])
def test_four_variables_need_twelve_firms(valued, count, warned):
    columns = dict(zip("abcd", firms(0, count).T.tolist(), strict=True))
    valuer = DEA(inputs=["a", "b"], outputs=["c", "d"])
    found = valued(valuer, firm=[f"f{n}" for n in range(count)], year=2001, **columns)
    assert ("small-sample" in found.notes) == warned


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"x": [1, 2], "y": [1, 2]}, "no period has two"),
        ({"firm": ["A", "B"], "year": 1, "x": [-1, -2], "y": [1, 2]}, "x has no positive value"),
    ],
)
def test_data_without_a_frontier_is_refused(valued, columns, words):
    with pytest.raises(CannotRunError, match=words):
        valued(DEA(inputs=["x"], outputs=["y"]), **columns)


@pytest.mark.parametrize(("outputs", "words"), [([], "empty list"), (["x"], "named twice")])
def test_lists_that_make_no_model_are_refused(outputs, words):
    with pytest.raises(StudyError, match=words):
        DEA(inputs=["x"], outputs=outputs)


@pytest.mark.slow
def test_a_link_that_is_only_arithmetic_is_not_claimed():
    generator = np.random.default_rng(0)
    frame = pd.DataFrame({"firm": np.arange(160) // 4, "year": 2001 + np.arange(160) % 4})
    frame["total_assets"] = assets = generator.lognormal(8, 1, 160)
    frame["staff_costs"] = assets * generator.uniform(0.1, 0.3, 160)
    frame["net_profit"] = assets * generator.uniform(0.01, 0.2, 160)
    valuer = DEA(inputs=["staff_costs", "total_assets"], outputs=["net_profit"])
    study = icframe.Study.from_frame(
        frame,
        entity="firm",
        period="year",
        fields={"roa": "net_profit / total_assets"},
        methods={"score": icframe.Method(valuer=valuer), "other": {"column": "staff_costs"}},
        analyses={
            "model": {"use": "regression", "outcome": "roa", "predictors": ["score"]},
            "curve": {"use": "specification-curve", "outcome": "roa", "measures": ["score"]}
            | {"lags": [0], "draws": 20},
        },
    )
    model, curve = (icframe.analyse(study, name) for name in ("model", "curve"))
    assert model.coefficients.set_index("term")["p_value"]["score"] < 0.001
    assert [claim.code for claim in model.output.claims] == ["shared-inputs"]
    assert [claim.code for claim in curve.output.claims] == ["placebo-explains"]
    assert icframe.compare(study, ["score", "other"]).skipped.empty

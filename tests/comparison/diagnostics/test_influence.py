import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import icframe
from benchmarks.calibration.influence import WORLDS
from benchmarks.calibration.worlds import TARGETS
from icframe import Method
from icframe.comparison.diagnostics.influence import correlation_ratio


def diagnosed(values, indicators=None, firms=None, **steps):
    frame = pd.DataFrame(values).add_prefix("x")
    rows = np.arange(len(frame))
    firms = firms or len(frame)
    study = icframe.Study.from_frame(
        frame.assign(firm=rows % firms, year=2001 + rows // firms),
        entity="firm",
        period="year",
        indicators=indicators or list(frame),
    )
    return icframe.diagnose(study, Method(**{"normaliser": "none", **steps}))


def uncorrelated(rows, columns):
    noise = np.random.default_rng(0).normal(size=(rows, columns))
    return np.linalg.qr(noise - noise.mean(axis=0))[0]


def test_uncorrelated_members_of_one_spread_have_influence_as_the_square_of_their_weight():
    found = diagnosed(uncorrelated(900, 3), weights={"x0": 2})
    assert_allclose(found.influence["declared"], [1 / 2, 1 / 4, 1 / 4])
    assert_allclose(found.influence["influence"], [4 / 6, 1 / 6, 1 / 6])
    assert_allclose(found.influence["correlation_ratio"], [4 / 6, 1 / 6, 1 / 6])
    assert found.influence["differs"].tolist() == ["more", "less", "less"]
    [text] = found.findings.query("code == 'influence-differs'")["text"]
    assert "x1 has 25% of the weight in overall, but 17%" in text and '"optimised"' in text


def test_influence_is_taken_within_each_group_over_the_values_present():
    values = pd.DataFrame(np.random.default_rng(1).normal(size=(40, 3))).add_prefix("x")
    values.loc[:4, "x0"] = np.nan
    tree = {"x0": {"group": "pair"}, "x1": {"group": "pair"}, "x2": {}}
    table = diagnosed(values.to_numpy(), tree).influence.set_index("node")
    pair = values[["x0", "x1"]].mean(axis=1)
    top = pd.DataFrame({"pair": pair, "x2": values["x2"]})
    for members, score in ((values[["x0", "x1"]], pair), (top, top.mean(axis=1))):
        squares = members.corrwith(score) ** 2
        assert_allclose(table.loc[squares.index, "influence"], squares / squares.sum())


def test_the_correlation_ratio_sees_a_curve():
    """For y = |x| + u, with x on [-1, 1] and u on [0, 1], each term has half of the variance."""
    generator = np.random.default_rng(2)
    x = generator.uniform(-1, 1, 20_000)
    y = np.abs(x) + generator.random(len(x))
    assert correlation_ratio(x, y, len(x)) == pytest.approx(0.5, abs=0.015)
    assert correlation_ratio(x, y, 12) == pytest.approx(stats.pearsonr(x, y)[0] ** 2)


def test_a_curved_link_is_not_called_a_lack_of_influence():
    aggregator = icframe.as_plugin(
        lambda x, weights: 2 * np.abs(x[:, 0]) + x[:, 1], "aggregator", rowwise=True
    )
    found = diagnosed(np.random.default_rng(3).uniform(-1, 1, (900, 2)), aggregator=aggregator)
    assert found.influence["influence"][0] < 0.05 and not any(found.influence["differs"])
    assert found.notes.query("code == 'curved'")["column"].tolist() == ["x0"]


def test_many_years_of_few_firms_support_no_verdict():
    found = diagnosed(uncorrelated(400, 2), firms=10, weights={"x0": 3})
    assert found.influence["low"].isna().all() and not any(found.influence["differs"])
    codes = set(found.findings["code"])
    assert "too-few-for-influence" in codes and not codes & {"influence-differs", "no-clear-gap"}


def test_weights_that_play_no_part_are_not_judged():
    found = diagnosed(uncorrelated(400, 2), weights={"x0": 9}, aggregator="minimum")
    assert found.influence["weight"].isna().all()
    assert not set(found.findings["code"]) & {"influence-differs", "no-clear-gap"}


def test_a_method_is_held_to_the_weights_that_it_uses_and_to_its_own_indicators():
    found = diagnosed(
        uncorrelated(400, 3), weights={"x0": 9}, weighter="equal", indicators=["x0", "x1"]
    )
    assert found.influence[["declared", "weight"]].to_numpy().T.tolist() == [[0.9, 0.1], [0.5, 0.5]]
    assert "no-clear-gap" in set(found.findings["code"])


def test_a_constant_member_has_no_influence_and_a_lone_one_no_row():
    values = np.column_stack([uncorrelated(30, 1), np.full(30, 0.1)])
    assert diagnosed(values).influence["influence"].tolist() == [1, 0]
    assert diagnosed(values[:, :1]).influence.empty


@pytest.mark.slow
@pytest.mark.parametrize("world", WORLDS, ids=lambda world: world.world)
def test_a_world_is_not_far_off_its_target(world):
    low, high = TARGETS[world.kind]
    made = round(world.rate(12) * 12)
    assert stats.binom.ppf(0.001, 12, low) <= made <= stats.binom.ppf(0.999, 12, high)

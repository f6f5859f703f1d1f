import numpy as np
import pytest
from scipy import optimize

from icframe.interfaces import CannotRunError, Context, StudyError
from icframe.plugins import frontier
from icframe.plugins.aggregators import Arithmetic, BenefitOfTheDoubt

WEIGHTS = np.array([0.1, 0.2, 0.3, 0.4])
X = np.random.default_rng(0).random((110, 4)) * [1, 10, 100, 0.1]


def one_whole_programme(row, rivals, limits=None, limit_on="weights"):
    """The textbook programme, with every rival as a constraint."""
    constraints, bounds = list(rivals), [1] * len(rivals)
    measure = row if limit_on == "shares" else np.ones(4)
    for own, weight in zip(np.diag(measure), WEIGHTS, strict=True) if limits else ():
        constraints += [limits[0] * weight * measure - own, own - limits[1] * weight * measure]
        bounds += [0, 0]
    return -optimize.linprog(-row, A_ub=constraints, b_ub=bounds).fun


@pytest.mark.parametrize(
    "options", [{}, {"limits": [0.5, 2]}, {"limits": [0.2, 1.5], "limit_on": "shares"}]
)
def test_agrees_with_one_whole_programme_a_row(options):
    expected = [one_whole_programme(row, X, **options) for row in X]
    np.testing.assert_allclose(BenefitOfTheDoubt(**options)(X, WEIGHTS), expected, atol=1e-7)


def test_the_score_is_the_share_of_the_way_to_the_frontier():
    # The ray through (2, 2) meets the line from (4, 2) to (2, 4) at (3, 3).
    scores = BenefitOfTheDoubt()([[4, 2], [2, 4], [2, 2], [1, 0], [0, 0]])
    assert scores == pytest.approx([1, 1, 2 / 3, 1 / 4, 0])


def test_rows_on_the_frontier_tie_exactly():
    angles = np.linspace(0, np.pi / 2, 50)
    assert set(BenefitOfTheDoubt()(np.column_stack([np.cos(angles), np.sin(angles)]))) == {1}


def test_limits_with_no_room_give_the_weighted_mean_over_the_best():
    means = Arithmetic()(X, WEIGHTS)
    np.testing.assert_allclose(BenefitOfTheDoubt(limits=[1, 1])(X, WEIGHTS), means / means.max())


@pytest.mark.parametrize("options", [{}, {"limits": [0.5, 2], "limit_on": "shares"}])
def test_units_change_nothing_without_limits_on_weights(options):
    score = BenefitOfTheDoubt(**options)
    np.testing.assert_allclose(score(X * [1e9, 1, 1e-9, 7]), score(X), atol=1e-9)


def test_a_lower_limit_on_shares_scores_a_zero_as_zero():
    scores = BenefitOfTheDoubt(limits=[0.5, 2], limit_on="shares")([[0, 1], [0.5, 0.5]])
    assert scores == pytest.approx([0, 1])


def test_a_row_is_judged_on_the_members_it_has():
    x = [[4, 1], [1, 4], [2, np.nan], [np.nan, np.nan]]
    np.testing.assert_allclose(BenefitOfTheDoubt(limits=[0.5, 2])(x), [1, 1, 0.5, np.nan])


def test_new_rows_are_scored_against_the_base_and_held_at_one():
    plugin, context, weights = BenefitOfTheDoubt(), Context.of(2), np.full(2, 0.5)
    state = plugin.fit(np.array([[4.0, 2], [2, 4]]), weights, context)
    new = np.array([[2.0, 2], [90, 90]])
    assert plugin.aggregate(new, weights, state, context) == pytest.approx([2 / 3, 1])


def test_draws_of_weights_are_solved_once_without_limits(monkeypatch):
    calls, solve = [], frontier.solve
    monkeypatch.setattr(frontier, "solve", lambda *given: calls.append(1) or solve(*given))
    draws = np.random.default_rng(1).random((50, 1, 4))
    assert BenefitOfTheDoubt()(X[None, None, :10], draws).shape == (50, 1, 10)
    assert len(calls) == 1


@pytest.mark.parametrize("options", [{"limits": [0.1, 0.5]}, {"limit_on": "shares"}])
def test_limits_that_cannot_hold_are_refused(options):
    with pytest.raises(StudyError, match=r"\[0.5, 2\]"):
        BenefitOfTheDoubt(**options)


def test_a_sample_past_the_limit_is_refused():
    with pytest.raises(CannotRunError, match=r"100,000.*scope"):
        BenefitOfTheDoubt()(np.ones((10_001, 10)))
    with pytest.raises(CannotRunError, match="201 members"):
        BenefitOfTheDoubt().check(Context.of(201))


@pytest.mark.parametrize("options", [{}, {"limits": [0.5, 2]}])
def test_the_parts_are_values_times_weights_that_no_rival_beats(options):
    plugin, context = BenefitOfTheDoubt(**options), Context.of(4)
    parts = plugin.parts(X, WEIGHTS, plugin.fit(X, WEIGHTS, context), context)
    expected = [one_whole_programme(row, X, **options) for row in X]
    np.testing.assert_allclose(parts.sum(axis=1), expected, atol=1e-7)
    assert parts.min() >= 0
    assert ((parts / X) @ X.T).max() < 1 + 1e-9
    assert context.noted == ["own-weights"]

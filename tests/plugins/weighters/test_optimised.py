import numpy as np
import pytest
from scipy import optimize

from icframe.interfaces import Context
from icframe.plugins.weighters import Optimised

NOISE = np.random.default_rng(0).normal(size=(300, 5))
X = (NOISE[:, :4] + NOISE[:, 4:] * [1, 1, 1, 0]) * [1, 10, 0.1, 5]


def influence(x, weights):
    squares = np.corrcoef(x @ weights, x.T)[0, 1:] ** 2
    return squares / squares.sum()


def test_each_member_gets_its_declared_influence():
    context = Context.of(4, weights=[3, 3, 2, 2])
    found = Optimised().weigh(X, context)
    assert influence(X, found.weights) == pytest.approx([0.3, 0.3, 0.2, 0.2], abs=1e-6)
    assert found.working["influence"] == pytest.approx(influence(X, found.weights))
    assert context.noted == []


def test_an_impossible_target_gets_the_closest_weights_and_a_note():
    target = np.array([0.6, 0.01, 0.19, 0.2])
    context = Context.of(4, weights=target)
    weights = Optimised()(X, context)

    def distance(w):
        return np.sum((np.sqrt(influence(X, w)) - np.sqrt(target)) ** 2)

    search = optimize.minimize(lambda z: distance(z / X.std(0)), np.ones(4), bounds=[(0, 9)] * 4)
    assert distance(weights) == pytest.approx(search.fun, abs=1e-6)
    assert weights[1] == 0
    assert context.noted == ["influence-unmet", "no-weight"]


def test_copies_share_a_weight_and_a_declared_zero_stays_zero():
    x = X[:, [0, 0, 3, 1]]
    weights = Optimised()(x, Context.of(4, weights=[1, 1, 1, 0]))
    assert weights[0] == pytest.approx(weights[1])
    assert weights[3] == 0
    assert influence(x[:, :3], weights[:3]) == pytest.approx([1 / 3] * 3, abs=1e-6)

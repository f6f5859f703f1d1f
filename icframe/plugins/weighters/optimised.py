"""Weights under which each member has the influence that was declared for it."""

import attrs
import numpy as np

from icframe import arrays
from icframe.interfaces import Array, Citation, Context, Law, Weighter, Weighting
from icframe.plugins.weighters.expert import require_some_weight
from icframe.plugins.weighters.variation import find_varying, share_out

# This small penalty makes members that are perfectly correlated share their weight.
_RIDGE = 1e-4
_CLOSE = 0.02


@attrs.frozen(kw_only=True)
class Optimised(Weighter):
    """Finds the weights under which each member's influence matches its declared weight.

        influence = r² / Σ r²,   where r is a member's correlation with the group's score
        w × standard deviation ∝ R⁻¹ √(declared weights)

    Members that are correlated support each other, and so have more influence than their weights
    suggest. This weighter corrects for that. R is the matrix of the members' correlations. The
    score is taken to be the weighted arithmetic mean, so the match does not hold under other kinds
    of aggregator. Becker and others also allow for curved relations, which r does not.

    No weight may be negative. If an exact match would need one, the closest match is used, and a
    note says so. A member gets weight 0 if it does not vary or if its declared weight is 0. The
    table `working` shows each member's target and the influence that it has.

    >>> Optimised()([[0, 0], [0, 3], [1, 0], [1, 3]]).round(3).tolist()
    [0.75, 0.25]
    """

    name = "optimised"
    interface = 4
    sources = (
        Citation(
            authors="Becker, W. and Saisana, M. and Paruolo, P. and Vandecasteele, I.",
            year=2017,
            title="Weights and importance in composite indicators: Closing the gap",
            venue="Ecological Indicators 80, 12–22",
            doi="10.1016/j.ecolind.2017.03.056",
        ),
    )
    laws = (Law.SHIFT_INVARIANT, Law.IGNORES_CONSTANT)
    batched = False
    in_multiverse = False

    def check(self, context: Context) -> None:
        require_some_weight(context)

    def weigh(self, x: Array, context: Context) -> Weighting:
        varying = find_varying(x, context)
        target = share_out(context.weights, varying)
        used = varying & (target > 0)
        if used.sum() < 2:
            return Weighting(target)
        weights, influence = np.zeros((2, len(target)))
        weights[used] = _closest(x[:, used], target[used])
        score = arrays.weighted_mean(x, weights)
        r = arrays.correlation(np.column_stack([score, x[:, used]]))[0, 1:]
        influence[used] = np.sign(r) * arrays.shares(r**2)
        message = (
            "The member's influence could not be brought close to its declared weight, because of "
            "its correlations with the others or its missing values. See the table working."
        )
        context.note("influence-unmet", message, columns=np.abs(influence - target) > _CLOSE)
        message = (
            "The member gets no weight, because its correlation with the others already gives it "
            "influence enough. Its own values therefore change no score."
        )
        context.note("no-weight", message, columns=used & (weights == 0))
        return Weighting(weights, {"target": target, "influence": influence})


def _closest(x: Array, target: Array) -> Array:
    """The weights that bring the correlations with the score nearest in direction to √target."""
    from scipy import optimize

    system = np.vstack([arrays.correlation(x), _RIDGE * np.eye(len(target))])
    amounts = optimize.nnls(system, np.append(np.sqrt(target), np.zeros(len(target))))[0]
    amounts = np.where(amounts > 1e-6, amounts, 0)
    return arrays.shares(amounts / arrays.std(x)[0]) if amounts.any() else target

"""The paths among the constructs' scores, under each of the four scorings."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from icframe.interfaces import Array
from icframe.plugins.analyses.paths.answers import Answers, Moments
from icframe.plugins.analyses.paths.matrices import FLAT, block, dot, inverse, times
from icframe.plugins.analyses.paths.measurement import reliabilities
from icframe.plugins.analyses.paths.structure import Structure
from icframe.plugins.analyses.paths.weights import Scores, score

SCORINGS = {
    "pls": "PLS",
    "plsc": "consistent PLS",
    "sum": "sum scores",
    "pca": "principal components",
}
"""The scorings, and what a sentence calls each."""


class Solution(NamedTuple):
    """One scoring's figures for a batch of resamples. An equation with no solution has NaN.

    Attributes
    ----------
    covariances
        Those of the terms: the constructs, then the products.
    estimates, f_squared, vif, shares
        A column for each path. The last is the share of method variance at which the path is 0,
        and is infinite if no possible share makes it so.
    r_squared
        For each target.
    equalised
        Under consistent PLS, the constructs whose own correction is impossible. They have equal
        weights instead, and so are corrected by Cronbach's alpha.
    """

    scores: Scores
    covariances: Array
    estimates: Array
    f_squared: Array
    vif: Array
    shares: Array
    r_squared: Mapping[int, Array]
    equalised: Array


def solve_all(structure: Structure, answers: Answers, moments: Moments) -> dict[str, Solution]:
    """The solution under each scoring."""
    scores = {name: score(structure, moments.correlations, name) for name in ("pls", "sum", "pca")}
    found = {name: solve(structure, answers, moments, own) for name, own in scores.items()}
    reliability = reliabilities(structure, scores["pls"])
    equalised = np.isnan(reliability) & np.isfinite(scores["pls"].on_items).all(axis=1)
    reliability = np.where(equalised, reliabilities(structure, scores["sum"]), reliability)
    on_items = np.where(equalised[:, None], scores["sum"].on_items, scores["pls"].on_items)
    mixed = scores["pls"]._replace(on_items=on_items)
    found["plsc"] = solve(structure, answers, moments, mixed, reliability)._replace(
        scores=scores["pls"], equalised=equalised
    )
    return {name: found[name] for name in SCORINGS}


def solve(
    structure: Structure,
    answers: Answers,
    moments: Moments,
    scores: Scores,
    reliability: Array | None = None,
) -> Solution:
    """Least squares among the scores, corrected for their errors if `reliability` is given."""
    weights, count = scores.on_items, len(structure.constructs)
    if reliability is not None:
        weights = weights / np.sqrt(reliability)[:, None]
    observed = weights.mT @ moments.correlations @ weights
    covariances = np.where(np.eye(count, dtype=bool), 1, observed)
    if structure.products:
        covariances = _with_products(structure, answers, moments, weights, observed, covariances)
    # A method factor that loads alike on every item loads on a score by the sum of its weights.
    exposure = np.zeros(covariances.shape[:2])
    exposure[:, :count] = weights[:, structure.asked].sum(axis=1)
    parts = [_equation(covariances, exposure, *own) for own in structure.equations.items()]
    estimates, f_squared, vif, shares, explained = map(np.hstack, zip(*parts, strict=True))
    r_squared = dict(zip(structure.equations, explained.T, strict=True))
    nowhere = np.zeros((len(weights), count), bool)
    return Solution(scores, covariances, estimates, f_squared, vif, shares, r_squared, nowhere)


def _equation(
    covariances: Array, exposure: Array, target: int, terms: tuple[int, ...]
) -> tuple[Array, ...]:
    """The slopes, their f², VIFs and shares of method variance, and R²."""
    among, with_target = block(covariances, terms), covariances[:, terms, target]
    inverted = inverse(among)
    slopes = times(inverted, with_target)
    left = 1 - dot(slopes, with_target)
    slopes, left = (np.where(left > FLAT, values, np.nan) for values in (slopes, left))
    own = np.einsum("bii->bi", inverted)
    # Removing a share m of method variance subtracts m times the outer product of the exposures.
    # By the Sherman–Morrison formula, each slope is then 0 at one share, which is found exactly.
    pull = times(inverted, exposure[:, terms])
    reach = dot(pull, exposure[:, terms])
    beyond = exposure[:, [target]] - dot(slopes, exposure[:, terms])
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = slopes / (beyond * pull + slopes * reach)
        most = np.minimum(1 / (reach + beyond**2 / left), 1)
    shares = np.where((shares >= 0) & (shares < most * (1 - FLAT)), shares, np.inf)
    return slopes, slopes**2 / own / left, own * np.einsum("bii->bi", among), shares, 1 - left


def _with_products(
    structure: Structure,
    answers: Answers,
    moments: Moments,
    weights: Array,
    observed: Array,
    true: Array,
) -> Array:
    """The covariances of the constructs and their products. `true` is free of measurement error."""
    raw = weights / moments.deviation[:, :, None]
    scores = answers.values @ raw - moments.mean[:, None] @ raw
    first, second = np.array(structure.products).T
    products = scores[:, :, first] * scores[:, :, second]
    total = moments.counts.sum(axis=1)[:, None, None]
    products -= moments.counts[:, None] @ products / total
    weighted = (products * moments.counts[:, :, None]).mT / (total - 1)

    def crossed(matrix: Array) -> Array:
        a, b = matrix[:, first], matrix[:, second]
        return np.asarray(a[:, :, first] * b[:, :, second] + a[:, :, second] * b[:, :, first])

    # Normal errors add this much to the covariance of two products, and nothing to the others.
    among = weighted @ products - (crossed(observed) - crossed(true))
    with_scores = weighted @ scores
    return np.block([[true, with_scores.mT], [with_scores, among]])

"""Predicting the targets' items for respondents that the model has not seen.

This follows PLSpredict (Shmueli and others, 2016). The benchmark is a linear regression of each
item on all the items of the constructs that no path leads to.
"""

import numpy as np
import pandas as pd

from icframe.interfaces import Array
from icframe.plugins.analyses.paths.answers import Answers
from icframe.plugins.analyses.paths.equations import solve
from icframe.plugins.analyses.paths.matrices import block, inverse
from icframe.plugins.analyses.paths.structure import Structure
from icframe.plugins.analyses.paths.weights import score

FOLDS, REPEATS = 10, 5


def prediction_table(
    structure: Structure, answers: Answers, scoring: str, seed: int
) -> pd.DataFrame:
    """construct, item, q_squared, rmse, rmse_linear. An error is in the item's own units."""
    owners = {
        i: target for target in structure.equations for i in structure.constructs[target].items
    }
    items, random = list(owners), np.random.default_rng(seed)
    folds = np.array([random.permutation(answers.size) % FOLDS for _ in range(REPEATS)])
    held_out = (folds[:, None] == np.arange(FOLDS)[:, None]).reshape(-1, answers.size)
    moments = answers.moments(1.0 - held_out)
    # The correction of consistent PLS is for constructs, and observed answers need none.
    scores = score(structure, moments.correlations, scoring.replace("plsc", "pls"))
    estimates = solve(structure, answers, moments, scores).estimates
    loadings = (moments.correlations @ scores.on_items)[:, items, list(owners.values())]
    known = [item for item in range(len(structure.items)) if item not in owners]
    linear = (
        inverse(block(moments.correlations, known)) @ moments.correlations[:, known][..., items]
    )
    squares, count = np.zeros((3, len(items))), np.zeros(len(items))
    for fold in np.flatnonzero(~np.isnan(estimates).any(axis=1)):
        rows, deviation = held_out[fold, answers.units], moments.deviation[fold]
        z = (answers.values - moments.mean[fold]) / deviation
        expected = _along_paths(structure, z @ scores.on_items[fold], estimates[fold], ~rows)
        by_model = expected[rows][:, list(owners.values())] * loadings[fold]
        given = answers.given[rows][:, items]
        for total, guess in zip(
            squares, (by_model, z[rows][:, known] @ linear[fold], 0), strict=True
        ):
            total += (((z[rows][:, items] - guess) * deviation[items]) ** 2 * given).sum(axis=0)
        count += given.sum(axis=0)
    model, benchmark, mean = (
        np.sqrt(squares / np.where(count, count, np.nan)) * answers.scale[items]
    )
    return pd.DataFrame(
        {
            "construct": [structure.name(target) for target in owners.values()],
            "item": [structure.items[item] for item in items],
            "q_squared": 1 - (model / mean) ** 2,
            "rmse": model,
            "rmse_linear": benchmark,
        }
    )


def _along_paths(structure: Structure, scores: Array, estimates: Array, training: Array) -> Array:
    """The scores, with each target's replaced by what the earliest constructs imply."""
    slopes = iter(estimates)
    for target, terms in structure.equations.items():
        values = [scores[:, structure.factors(term)].prod(axis=1) for term in terms]
        scores[:, target] = sum(next(slopes) * (one - one[training].mean()) for one in values)
    return scores

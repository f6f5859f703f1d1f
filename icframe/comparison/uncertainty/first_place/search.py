"""A seeded search for winning weights, where no programme gives them. Failure proves nothing."""

import numpy as np

from icframe.comparison.uncertainty.first_place.contest import Contest
from icframe.core.types import Array

_ROUNDS, _BROOD, _PARENTS = 40, 48, 4
_MARGIN = 0.001
"""The lead to aim for, so that it survives rounding."""


def search(contest: Contest, hints: list[Array]) -> Array:
    """The best shares found: of those that win, the nearest to the present ones."""
    generator, start = np.random.default_rng(0), contest.start
    corners = np.eye(len(start))
    brood = np.vstack(
        [
            *hints,
            start,
            corners,
            (corners + start) / 2,
            generator.dirichlet(np.full(len(start), 0.3), 4 * _BROOD),
        ]
    )
    parents, merits = brood[:0], np.empty(0)
    for _ in range(_ROUNDS):
        leads = contest.leads(brood)
        merits = np.append(merits, np.where(leads > _MARGIN, 2 - contest.moved(brood), leads))
        best = np.argsort(-merits, kind="stable")[:_PARENTS]
        parents, merits = np.vstack([parents, brood])[best], merits[best]
        chosen = parents[generator.integers(len(parents), size=_BROOD)]
        brood = _varied(chosen, start, generator, won=merits[0] >= 1)
    return np.asarray(parents[0])


def _varied(shares: Array, start: Array, generator: np.random.Generator, won: bool) -> Array:
    """Pass some weight from one indicator to another. After a win, also step towards `start`."""
    count, size = shares.shape
    rows = np.arange(count)
    giver = (generator.random(shares.shape) * (shares > 0)).argmax(axis=1)
    passed = shares[rows, giver] * np.minimum(10 ** generator.uniform(-2, 0.5, count), 1)
    if won:
        passed *= generator.random(count) < 0.8
    shares[rows, giver] -= passed
    shares[rows, generator.integers(size, size=count)] += passed
    back = won * (generator.random((count, 1)) < 0.5) * 10 ** generator.uniform(-2.5, 0, (count, 1))
    return np.asarray(shares + back * (start - shares))

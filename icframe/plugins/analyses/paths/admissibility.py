"""Refusing a model that has no solution under the chosen scoring, with the reason."""

from collections.abc import Mapping

import numpy as np

from icframe.formatting import fraction, joined, percent
from icframe.interfaces import Array, CannotRunError, Panel
from icframe.plugins.analyses.paths.bootstrap import Drawn
from icframe.plugins.analyses.paths.equations import SCORINGS, Solution
from icframe.plugins.analyses.paths.matrices import FLAT, block, inverse
from icframe.plugins.analyses.paths.measurement import consistent
from icframe.plugins.analyses.paths.structure import Structure
from icframe.plugins.analyses.paths.weights import MOST_ROUNDS

_MOST_LOST = 0.5


def require_solution(
    structure: Structure, correlations: Array, solution: Solution, scoring: str
) -> None:
    """`solution` is that of the sample itself."""
    if np.isnan(solution.scores.on_items).any():
        raise CannotRunError(_no_weights(structure, correlations, scoring))
    if scoring == "plsc" and (fault := _improper(structure, solution)):
        raise CannotRunError(
            f"consistent PLS has no admissible solution: {fault}. This happens when constructs "
            "overlap, when items do not reflect one common factor, or when respondents are few. "
            'Set scoring = "pls", and read its tables "constructs" and "validity".'
        )
    for target, terms in structure.equations.items():
        if np.isnan(solution.r_squared[target][0]):
            names = joined(map(structure.name, (*terms, target)))
            raise CannotRunError(
                f"the paths to {structure.name(target)} have no admissible solution, because one "
                f"of {names} follows exactly from the others. Remove one of them."
            )


def _no_weights(structure: Structure, correlations: Array, scoring: str) -> str:
    for construct in structure.constructs:
        within = block(correlations, construct.items)
        if within.sum() < FLAT:
            return (
                f"the items of {construct.name} cancel each other exactly. Give the reversed ones "
                'direction = "-".'
            )
        if construct.formative and np.isnan(inverse(within)).any():
            return (
                f"an item of {construct.name} follows exactly from its other items, as a total or "
                "a copy does, so its formative weights cannot be found. Remove that item."
            )
    return (
        f"the weights of {SCORINGS[scoring]} do not converge in {MOST_ROUNDS} rounds. This happens "
        "when a construct is unrelated to all its neighbours, or repeats one of them. Remove such "
        'a construct, or set scoring = "sum".'
    )


def _improper(structure: Structure, solution: Solution) -> str:
    for at, construct in enumerate(structure.constructs):
        own = consistent(solution.scores, at)
        if construct.formative or own.proper[0]:
            continue
        if not 0 < own.rho_a[0] <= 1:
            return f"the reliability rho_A of {construct.name} is not between 0 and 1"
        worst = structure.node_name(construct.members[np.abs(own.loadings[0]).argmax()])
        return f"the corrected loading of {worst} on {construct.name} is above 1"
    linked = structure.linked
    corrected = block(solution.covariances, linked)[0]
    if np.isnan(corrected).any():
        return "a higher-order construct has no reliable variance"
    if np.linalg.eigvalsh(corrected)[0] > FLAT:
        return ""
    closeness = np.abs(np.triu(corrected, 1))
    first, second = np.unravel_index(closeness.argmax(), closeness.shape)
    return (
        "the corrected correlations among the constructs are impossible, because their matrix is "
        f"not positive definite. The largest is {fraction(closeness.max())}, between "
        f"{structure.name(linked[first])} and {structure.name(linked[second])}"
    )


def check_draws(panel: Panel, drawn: Mapping[str, Drawn], scoring: str) -> None:
    """Say how many draws had no solution, and refuse if most had none."""
    if (lost := float(drawn[scoring].lost.max())) > _MOST_LOST:
        raise CannotRunError(
            f"{percent(lost)} of the bootstrap draws have no admissible solution under "
            f"{SCORINGS[scoring]}, so the model is too unstable for intervals. Remove items that "
            'hardly vary and constructs that overlap, or set scoring = "sum".'
        )
    shares = {
        words: float(drawn[name].lost[~np.isnan(drawn[name].estimate)].max(initial=0))
        for name, words in SCORINGS.items()
    }
    if some := [f"{percent(share)} under {words}" for words, share in shares.items() if share]:
        message = f"Draws with no admissible solution are left out: up to {joined(some)}."
        panel.note("draws-left-out", message)

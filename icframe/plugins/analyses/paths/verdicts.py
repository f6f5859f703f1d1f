"""Which paths can be claimed: those on which all four scorings agree."""

import itertools
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from icframe import stats
from icframe.formatting import fraction, joined, p_text, percent
from icframe.interfaces import Array, Claim, Panel, SharedInputs
from icframe.plugins.analyses.paths.bootstrap import Drawn
from icframe.plugins.analyses.paths.equations import SCORINGS
from icframe.plugins.analyses.paths.structure import Structure
from icframe.plugins.analyses.paths.tables import Fitted

_MOST_LOST = 0.1
_MOST_ANSWERS = 12
_DETECTABLE = 2.8
"""An effect of this many standard errors is found by one test four times in five."""


def heading(structure: Structure, term: int) -> tuple[str, ...]:
    """The parts of a term's name, each of which gets its label."""
    first, *second = map(structure.name, structure.factors(term))
    return (first, "×", *second) if second else (first,)


def subject(structure: Structure, term: int, target: int) -> str:
    """A path's name in a sentence."""
    return f"{' '.join(heading(structure, term))} → {structure.name(target)}"


def least_evidence(drawn: Mapping[str, Drawn]) -> Array:
    """Each figure's largest p-value over the scorings.

    It is 1 where their signs differ, and NaN where one of them has no stable solution.
    """
    own = [drawn[name] for name in SCORINGS]
    signs = np.sign([one.estimate for one in own])
    p_values = np.where(np.ptp(signs, axis=0) > 0, 1, np.max([o.interval_p_value for o in own], 0))
    return np.where(np.max([one.lost for one in own], axis=0) > _MOST_LOST, np.nan, p_values)


def adjusted(p_values: Array) -> Array:
    """Holm's correction over the figures that could be tested."""
    found, tested = p_values.copy(), ~np.isnan(p_values)
    found[tested] = stats.holm(p_values[tested].tolist())
    return found


def judge(fitted: Fitted, panel: Panel, shares: Sequence[float]) -> list[Claim]:
    """The claim of each path. `shares` are those of method variance that would explain each."""
    structure, own = fitted.structure, fitted.drawn[fitted.scoring].columns(fitted.confidence)
    inputs = {target: shared_inputs(structure, panel, target) for target in structure.equations}
    shared = [inputs[target] for _, target in structure.paths]
    p_values = adjusted(np.where(list(map(bool, shared)), np.nan, least_evidence(fitted.drawn)))
    tried, claims = int(np.isfinite(p_values).sum()), []
    passes = {name: fitted.drawn[name].interval_p_value < stats.LEVEL for name in SCORINGS}
    for at, (term, target) in enumerate(structure.paths):
        claim = Claim(
            "no-effect",
            subject(structure, term, target),
            "",
            **{column: own[column][at] for column in ("estimate", "low", "high")},
            p_value=p_values[at],
            outcome=structure.name(target),
            heading=heading(structure, term),
            checked=True,
        )
        if shared[at]:
            reason = (
                f"{claim.outcome} and one of its sources are both computed from "
                f"{joined(shared[at], most=4)}, so arithmetic may explain it"
            )
            claim = _withheld(claim, "shared-inputs", "is not claimed", reason)
        elif np.isnan(p_values[at]):
            claim = _withheld(claim, "untestable", "cannot be tested", unstable(fitted.drawn, at))
        elif p_values[at] < stats.LEVEL:
            claim = _weakened(_made(claim, fitted, tried, shares[at]), fitted, panel, term, target)
        else:
            failing = [SCORINGS[name] for name in SCORINGS if not passes[name][at]]
            reason = f"the evidence is too weak when {tried} paths are tried"
            if len(failing) == len(SCORINGS):
                reason = "its interval includes 0 under every scoring"
            elif failing:
                reason = f"its interval includes 0 under {joined(failing)}"
            elif len({np.sign(fitted.drawn[name].estimate[at]) for name in SCORINGS}) > 1:
                reason = "the scorings give it different signs"
            claim = attrs.evolve(claim, detectable=_DETECTABLE * own["std_error"][at])
            claim = _withheld(
                claim, "no-effect", f"({_figures(claim, fitted)}) is not shown", reason
            )
        claims.append(claim)
    _say_disagreement(fitted, panel, claims, passes)
    _say_method_variance(panel, claims, shares)
    return claims


def _ties(structure: Structure, panel: Panel, term: int, target: int) -> list[SharedInputs]:
    sources = [item for at in structure.factors(term) for item in structure.constructs[at].items]
    pairs = itertools.product(sources, structure.constructs[target].items)
    return [panel.shared_inputs(structure.items[a], structure.items[b]) for a, b in pairs]


def shared_inputs(structure: Structure, panel: Panel, target: int) -> list[str]:
    """The figures that a target and any of its sources are computed from, or divided by.

    One such source bends the paths of the others too, so it counts against them all.
    """
    ties = (one for t in structure.equations[target] for one in _ties(structure, panel, t, target))
    return sorted({name for one in ties for name in one.names})


def _weakened(claim: Claim, fitted: Fitted, panel: Panel, term: int, target: int) -> Claim:
    """The warnings for a model whose variables are not the answers of one survey."""
    unknown = {name for one in _ties(fitted.structure, panel, term, target) for name in one.unknown}
    claim = stats.unknown_origin(
        claim, [name for name in sorted(unknown) if len(set(panel.labels(name))) > _MOST_ANSWERS]
    )
    if np.ptp(panel.period_codes[fitted.answers.rows]):
        warning = "The periods are pooled, so a trend that both ends share may explain the path."
        claim = claim.warned("pooled-periods", warning)
    return claim


def unstable(drawn: Mapping[str, Drawn], at: int) -> str:
    """Why the scorings cannot be compared on one figure, as a clause."""
    names = [
        name
        for name in SCORINGS
        if np.isnan(drawn[name].estimate[at]) or drawn[name].lost[at] > _MOST_LOST
    ]
    reason = f"it has no stable solution under {joined(SCORINGS[name] for name in names)}"
    if names == ["plsc"]:
        reason += ", as happens when constructs overlap, are unreliable or should be formative"
    return reason


def _withheld(claim: Claim, code: str, verdict: str, reason: str) -> Claim:
    text = f"The path {claim.subject} {verdict}, because {reason}."
    return attrs.evolve(claim, code=code, text=text, reason=reason)


def _figures(claim: Claim, fitted: Fitted) -> str:
    return (
        f"estimate {fraction(claim.estimate)}, {fitted.confidence * 100:g}% interval "
        f"{fraction(claim.low)} to {fraction(claim.high)}"
    )


def _made(claim: Claim, fitted: Fitted, tried: int, share: float) -> Claim:
    allowing = f" after allowing for {tried} paths" if tried > 1 else ""
    text = (
        f"The path {claim.subject} is {'positive' if claim.estimate > 0 else 'negative'} under all "
        f"four scorings ({_figures(claim, fitted)}, {p_text(claim.p_value)}{allowing})."
    )
    if not np.isnan(share):
        text += f" A share of {percent(share)} of common method variance would explain it away."
    return attrs.evolve(claim, code="effect", text=text)


def _say_disagreement(
    fitted: Fitted, panel: Panel, claims: Sequence[Claim], passes: Mapping[str, Array]
) -> None:
    """The paths that another program would report, with the chosen scoring alone."""
    agreed = np.all(list(passes.values()), axis=0)
    doubts = {
        "scorings-differ": (~agreed, "not under every scoring"),
        "many-paths": (agreed, f"not after allowing for the {len(claims)} paths that are tried"),
    }
    for code, (applies, why) in doubts.items():
        alone = [
            claim.subject
            for at, claim in enumerate(claims)
            if claim.code == "no-effect" and passes[fitted.scoring][at] and applies[at]
        ]
        if alone:
            text = (
                f"{joined(alone, most=3)} {'looks' if len(alone) == 1 else 'look'} significant "
                f"under {SCORINGS[fitted.scoring]}, but {why}."
            )
            panel.finding(code, alone[0], text, value=len(alone), rank="warning")
    if blocked := [claim for claim in claims if claim.code == "untestable"]:
        text = blocked[0].text
        if len(blocked) > 1:
            text += f" Nor can {joined((claim.subject for claim in blocked[1:]), most=3)}."
        panel.finding("unstable", blocked[0].subject, text, value=len(blocked), rank="warning")


def _say_method_variance(panel: Panel, claims: Sequence[Claim], shares: Sequence[float]) -> None:
    made = sorted(
        (share, claim.subject)
        for claim, share in zip(claims, shares, strict=True)
        if claim.code == "effect" and not np.isnan(share)
    )
    if not made:
        return
    (least, weakest), (most, strongest) = made[0], made[-1]
    text = (
        f"If {percent(least)} of each item's variance came from the way people answer, that alone "
        f"would explain away {weakest}."
    )
    if len(made) > 1:
        text += f" For {strongest} it would take {percent(most)}."
    panel.finding("method-variance", weakest, text, value=least, rank="warning")

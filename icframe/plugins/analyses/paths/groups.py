"""Whether the paths differ between groups of respondents, and whether the constructs do."""

import functools
import itertools
from collections.abc import Mapping

import numpy as np
import pandas as pd

from icframe import stats
from icframe.formatting import fraction, joined, p_text
from icframe.interfaces import Array, Claim, Output, Panel
from icframe.plugins.analyses.paths.answers import Answers
from icframe.plugins.analyses.paths.bootstrap import Drawn, batches
from icframe.plugins.analyses.paths.equations import SCORINGS
from icframe.plugins.analyses.paths.printing import differences_table, invariance_table
from icframe.plugins.analyses.paths.structure import Structure
from icframe.plugins.analyses.paths.tables import Fitted
from icframe.plugins.analyses.paths.verdicts import (
    adjusted,
    heading,
    least_evidence,
    shared_inputs,
    subject,
    unstable,
)
from icframe.plugins.analyses.paths.weights import score

_PERMUTATIONS = 1000


def compare(
    panel: Panel,
    by: str,
    fits: Mapping[str, Fitted],
    pooled: Mapping[tuple[str, str], Answers],
    seed: int,
) -> Output:
    """`fits` has each group's own model, and `pooled` the answers of each pair of groups."""
    some = next(iter(fits.values()))
    structure, labels = some.structure, panel.labels(by)
    gaps = {
        name: _gaps([(fits[a].drawn[name], fits[b].drawn[name]) for a, b in pooled])
        for name in SCORINGS
    }
    cases = list(itertools.product(pooled, structure.paths))
    shared = [bool(shared_inputs(structure, panel, target)) for _, (_, target) in cases]
    p_values = adjusted(np.where(shared, np.nan, least_evidence(gaps)))
    differences = pd.DataFrame(
        [(structure.name(term), structure.name(target), *pair) for pair, (term, target) in cases],
        columns=["source", "target", "first", "second"],
    ).assign(**gaps[some.scoring].columns(some.confidence), adjusted_p_value=p_values)
    invariance = pd.concat(
        [
            _invariance(structure, own, labels[own.rows] == a, some.scoring, seed).assign(
                first=a, second=b
            )
            for (a, b), own in pooled.items()
        ],
        ignore_index=True,
    )[["first", "second", "construct", "correlation", "p_value"]]
    claims = []
    for at, ((a, b), (term, target)) in enumerate(cases):
        row = differences.iloc[at]
        code, verdict = _verdict(row["adjusted_p_value"], row["estimate"], a, b, len(cases))
        if shared[at]:
            code, verdict = "shared-inputs", "is not compared, because arithmetic may explain it"
        elif code == "untestable":
            verdict += f", because {unstable(gaps, at)}"
        claim = Claim(
            code,
            f"{subject(structure, term, target)}, {b} against {a}",
            f"By {by}, the path {subject(structure, term, target)} {verdict}.",
            **{column: row[column] for column in ("estimate", "low", "high")},
            p_value=row["adjusted_p_value"],
            outcome=structure.name(target),
            heading=(
                *heading(structure, term),
                "×",
                f"{by} {b}" + f" (against {a})" * (len(fits) > 2),
            ),
            checked=True,
        )
        ends = [structure.name(end) for end in (*structure.factors(term), target)]
        own = invariance[(invariance["first"] == a) & (invariance["second"] == b)]
        unlike = [name for name in own["construct"][own["p_value"] < stats.LEVEL] if name in ends]
        if unlike and code == "effect":
            claim = claim.warned(
                "not-invariant",
                f"The groups weigh the items of {joined(unlike)} differently, so they may not "
                "mean the same by them.",
            )
        claims.append(claim)
    output = Output({"differences": differences, "invariance": invariance}, shown=["differences"])
    output.claims = claims
    output.paper_tables.append(functools.partial(differences_table, output, by))
    if len(invariance):
        output.paper_tables.append(functools.partial(invariance_table, invariance))
    return output


def _gaps(pairs: list[tuple[Drawn, Drawn]]) -> Drawn:
    """The second group's paths less the first's, for one pair of groups after another."""
    return Drawn(
        np.hstack([second.estimate - first.estimate for first, second in pairs]),
        np.hstack([second.draws - first.draws for first, second in pairs]),
    )


def _verdict(p_value: float, gap: float, a: str, b: str, tried: int) -> tuple[str, str]:
    if np.isnan(p_value):
        return "untestable", f"cannot be compared between {a} and {b}"
    allowing = f" after allowing for {tried} comparisons" if tried > 1 else ""
    figures = f"(difference {fraction(gap)}, {p_text(p_value)}{allowing})"
    if p_value < stats.LEVEL:
        side = "higher" if gap > 0 else "lower"
        return "effect", f"is {side} for {b} than for {a} under all four scorings {figures}"
    return "no-effect", f"does not differ clearly between {a} and {b} {figures}"


def _invariance(
    structure: Structure, answers: Answers, in_first: Array, scoring: str, seed: int
) -> pd.DataFrame:
    """Compositional invariance, which is the second step of MICOM (Henseler and others, 2016).

    Each construct is scored by both groups' weights, and the two scores are correlated. The p-value
    says how often groups that are made by chance give a correlation as low.
    """
    tested = [at for at, one in enumerate(structure.constructs) if len(one.members) > 1]
    tested = [] if scoring == "sum" else tested
    whole, random = answers.whole().correlations, np.random.default_rng(seed)
    # A unit that has rows in both groups cannot be dealt to one, so then each row is dealt.
    whole_units = len(set(zip(answers.units, in_first, strict=True))) == answers.size
    dealt = answers if whole_units else answers._replace(units=np.arange(len(in_first)))
    sides = np.zeros((1, dealt.size))
    sides[0, dealt.units] = in_first

    def likeness(first: Array) -> Array:
        a, b = (
            score(
                structure, dealt.moments(side).correlations, scoring.replace("plsc", "pls")
            ).on_items[:, :, tested]
            for side in (first, 1 - first)
        )
        aa, ab, bb = (
            (left * (whole @ right)).sum(axis=1) for left, right in ((a, a), (a, b), (b, b))
        )
        return np.asarray(ab / np.sqrt(aa * bb))

    found = likeness(sides)[0]
    chance = np.vstack(
        [
            likeness(random.permuted(sides.repeat(size, axis=0), axis=1))
            for _, size in batches(structure, dealt, _PERMUTATIONS)
        ]
    )
    p_values = ((chance <= found + 1e-12).sum(axis=0) + 1) / (np.isfinite(chance).sum(axis=0) + 1)
    names = list(map(structure.name, tested))
    return pd.DataFrame({"construct": names, "correlation": found, "p_value": p_values})

"""Whether the slopes differ between the groups of `by`."""

import functools
from collections.abc import Callable, Mapping, Sequence

import attrs
import numpy as np
import pandas as pd

from icframe import stats
from icframe.formatting import number, probability
from icframe.interfaces import (
    Array,
    CannotRunError,
    Claim,
    Labels,
    Output,
    Panel,
    PaperTable,
)
from icframe.plugins.analyses.regression.dummies import codes_of
from icframe.plugins.analyses.regression.moderation import MOST_CATEGORIES, Moderator

_FIGURES = ("difference", "std_error", "f", "df", "df_denominator", "p_value")


def compare_slopes(
    equation: stats.Equation,
    panel: Panel,
    rows: Array,
    by: str,
    predictors: Sequence[str],
    infer: Callable[[stats.Fit], stats.Inference],
    confidence: float,
) -> Output:
    """Fit one model in which every term, effect and category is crossed with the group."""
    codes = codes_of(panel, [by])
    _require_comparable(panel, codes, rows, by)
    groups = Moderator.of(panel, by, rows, categorical=True)
    terms = list(equation.regressors)
    factors = stats.mean_slopes(equation.regressors, panel, rows)
    fit = stats.solve(_crossed(equation, panel, groups, codes), panel, rows, omit=True)
    position = {name: at for at, name in enumerate(fit.equation.regressors, 1)}
    # A factor's own coefficient is its slope where the other factor is 0, which means nothing.
    own = {
        x: [position[f"{x}:{g}"] for g in groups.columns]
        for x in terms
        if x not in factors and x != by
    }
    own = {x: at for x, at in own.items() if fit.identified[at].all()}
    if not own:
        raise CannotRunError("no slope can be estimated in every group.")
    inference = infer(fit)
    table = pd.DataFrame([{"term": x, **_tested(inference, at)} for x, at in own.items()])
    table = table.reindex(columns=["term", *_FIGURES])
    judged = {x: at for x, at in own.items() if x in predictors}
    claims, checks = _judge(fit, groups, judged, codes, confidence)
    printed = functools.partial(
        _table, table, claims, equation.outcome, groups.name, groups.categories
    )
    return Output(
        {"differences": table, "difference-checks": checks},
        claims=claims,
        paper_tables=[printed],
        shown=["differences"],
    )


def _require_comparable(panel: Panel, codes: Array, rows: Array, by: str) -> None:
    entities = pd.Series(panel.entity_codes[rows]).groupby(codes[rows]).nunique()
    if len(entities) > MOST_CATEGORIES:
        raise CannotRunError(f"{by} has more than {MOST_CATEGORIES} of them.")
    if entities.min() < 2:
        raise CannotRunError("each needs at least two entities.")


def _within(codes: Array, groups: Array) -> Array:
    return np.asarray(pd.factorize(codes * (groups.max() + 1) + groups)[0])


def _crossed(
    equation: stats.Equation, panel: Panel, groups: Moderator, codes: Array
) -> stats.Equation:
    held = dict(equation.categories)
    if equation.effects in ("period", "both"):
        held[" period"] = panel.period_codes
    if equation.effects in ("entity", "both"):
        held[" entity"] = panel.entity_codes
    crossed = {name: _within(own, codes) for name, own in held.items()}
    if " entity" in held and crossed[" entity"].max() + 1 == len(np.unique(panel.entity_codes)):
        del crossed[" entity"]  # No entity changes its group.
    wider = groups.added_to(equation, list(equation.regressors), own_terms=True)
    return attrs.evolve(wider, categories={groups.name: codes, **crossed})


def _tested(inference: stats.Inference, at: list[int]) -> dict[str, float]:
    test = inference.f_test(np.array(at)) | {"df": len(at), "df_denominator": inference.degrees}
    if len(at) == 1:
        row = inference.table({"": list(inference.fit.slopes.values())[at[0]]}).iloc[0]
        test |= {"difference": row["estimate"], "std_error": row["std_error"]}
    return test


def _judge(
    fit: stats.Fit,
    groups: Moderator,
    positions: Mapping[str, list[int]],
    codes: Array,
    confidence: float,
) -> tuple[list[Claim], pd.DataFrame]:
    """Judge each group's slope against the mean of the others'. The clearest speaks for a term."""
    names, equation, by = groups.categories, fit.equation, groups.name
    contrasts = (np.eye(len(names)) * len(names) - 1)[:, 1:] / (len(names) - 1)
    subjects, weights, owners = {}, {}, {}
    for x, at in positions.items():
        for group, contrast in list(zip(names, contrasts, strict=True))[len(names) == 2 :]:
            others = f"where it is {names[0]}" if len(names) == 2 else "in the other groups"
            slope, place = f"the slope of {equation.outcome} on {x}", f"where {by} is {group}"
            higher, lower, different = (
                f"{slope} is {word} {place} than {others}"
                for word in ("higher", "lower", "different")
            )
            name = f"{x} {place}"
            words = f"the difference in the slope of {x} between the groups of {by}"
            subjects[name] = stats.Subject(words, statements=(higher, lower, different), unit=x)
            weights[name], owners[name] = (at, contrast), x

    def terms(parameters: Array) -> dict[str, stats.Contrast]:
        found = {}
        for name, (at, contrast) in weights.items():
            gradient = np.zeros(len(parameters))
            gradient[at] = contrast
            found[name] = (float(gradient @ parameters), gradient)
        return found

    variants = []
    if equation.effects not in ("period", "both") and np.ptp(fit.panel.period_codes[fit.rows]):
        shocks = {**equation.categories, " period": _within(fit.panel.period_codes, codes)}
        wider = attrs.evolve(equation, categories=shocks)
        variants.append(stats.Variant("with each group's own period effects", wider))
    verdicts = stats.judge(fit, None, subjects, terms, variants=variants, confidence=confidence)
    claims = []
    for x in positions:
        own = [claim for claim in verdicts.claims if owners[claim.subject] == x]
        best = min(own, key=lambda c: (np.nan_to_num(c.p_value, nan=2), -abs(c.estimate)))
        claims.append(attrs.evolve(best, subject=f"{x} by {by}", heading=(x, "by", by)))
    return claims, verdicts.tables["checks"]


def _table(
    table: pd.DataFrame,
    claims: Sequence[Claim],
    outcome: str,
    by: str,
    groups: Sequence[str],
    labels: Labels,
) -> PaperTable:
    verdicts = {claim.subject: labels.phrase(claim.verdict) for claim in claims}
    pair = ["Difference", "Standard error"] if len(groups) == 2 else []
    rows = [
        [
            labels(row["term"]),
            *(number(row[name]) for name in _FIGURES[: len(pair)]),
            number(row["f"], 2),
            probability(row["p_value"]),
            verdicts.get(f"{row['term']} by {by}", ""),
        ]
        for row in table.to_dict("records")
    ]
    notes = [
        "The tests come from one model in which every term and effect is crossed with the group.",
        f"A difference is the slope for {groups[-1]} less that for {groups[0]}." if pair else "",
        "The verdict rests on stricter tests than the p-value.",
    ]
    head = [labels.phrase(text) for text in ("Variable", *pair, "F", "p", "Verdict")]
    title = f"Differences in the slopes of {labels(outcome)} by {labels(by)}"
    return PaperTable.of("differences", title, head, rows, notes)

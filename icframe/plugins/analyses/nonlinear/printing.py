"""The paper's tables and the figure of the quantile and binary regressions."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from icframe import figures
from icframe.formatting import STARS
from icframe.interfaces import Claim, Labels, PaperTable
from icframe.plugins.analyses.nonlinear.verdicts import subject_of
from icframe.plugins.analyses.printing import estimate_rows


def effects_table(
    effects: pd.DataFrame, outcome: str, link: str, errors: str, labels: Labels
) -> PaperTable:
    """Each term's average marginal effect."""
    head = [labels.phrase(text) for text in ("Variable", "Marginal effect")]
    rows = [
        row
        for name, own in effects.groupby("term", sort=False)
        for row in estimate_rows(labels(str(name)), own)
    ]
    title = f"Average marginal effects on the probability of {labels(outcome)} ({link})"
    notes = [
        "For a variable that is 0 or 1, the effect is that of a change from 0 to 1.",
        _errors(errors, labels),
        "The stars do not decide a finding. The table of verdicts does.",
    ]
    return PaperTable.of("marginal-effects", title, head, rows, notes, align="c")


def quantiles_table(
    coefficients: pd.DataFrame,
    claims: Sequence[Claim],
    outcome: str,
    errors: str,
    n: int,
    entities: int,
    labels: Labels,
) -> PaperTable:
    """A column for each quantile, with the verdict under each predictor's slope."""
    quantiles = list(dict.fromkeys(coefficients["quantile"]))
    verdicts, rows = {claim.subject: labels.phrase(claim.verdict) for claim in claims}, []
    intercept, *names = dict.fromkeys(coefficients["term"])
    for name in [*names, intercept]:
        heading = labels.phrase("Constant") if name == intercept else labels(name)
        rows += estimate_rows(heading, coefficients[coefficients["term"] == name])
        if any(words := [verdicts.get(subject_of(name, q), "") for q in quantiles]):
            rows.append(["", *words])
    for heading, count in ((labels.phrase("Observations"), n), (labels.entities, entities)):
        rows.append([heading, *[f"{count:,}"] * len(quantiles)])
    head = [labels.phrase("Variable"), *(f"{labels.phrase('Quantile')} {q:g}" for q in quantiles)]
    notes = [
        _errors(errors, labels),
        "The verdict under a slope rests on stricter tests than the stars, and allows for every "
        "predictor and quantile. The findings give its reasons and any warnings.",
    ]
    title = f"Quantile regressions of {labels(outcome)}"
    return PaperTable.of("quantiles", title, head, rows, notes, align="c", rules=[len(rows) - 2])


def draw_slopes(
    coefficients: pd.DataFrame, outcome: str, name: str, ax: Any, labels: Labels
) -> str:
    """One predictor's slope at each quantile, with its interval."""
    own = coefficients[coefficients["term"] == name]
    ax.axhline(0, color=figures.GREY, linewidth=0.8)
    ax.vlines(own["quantile"], own["low"], own["high"], color=figures.BLUE)
    ax.plot(own["quantile"], own["estimate"], "o-", color=figures.BLUE)
    ax.set_xlim(0, 1)
    ax.set_xlabel(f"Quantile of {labels(outcome)}")
    ax.set_ylabel("Slope, with 95% interval")
    return f"The slope of {labels(outcome)} on {labels(name)} at each quantile"


def _errors(errors: str, labels: Labels) -> str:
    kind = errors.lower().replace("entity", labels.entity.lower())
    return f"Standard errors are in brackets, and are {kind}. {STARS}"

"""What each method really measures: how its ranks follow the ordinary traits of a firm."""

from collections.abc import Sequence

import attrs
import numpy as np
import pandas as pd

from icframe.comparison.agreement.pairs import Correlation, correlate
from icframe.comparison.line_up import ComparedMethod
from icframe.core.compute.ranking import groups_of, rank
from icframe.core.data.dataset import Dataset
from icframe.core.data.evaluation import evaluate
from icframe.core.data.formulas import parse_formula, quote
from icframe.core.names import joined
from icframe.core.types import Array
from icframe.files.config.catalog import own_file


@attrs.frozen(eq=False)
class Trait:
    """A trait such as size: its formula, its values, and words for having much or little of it."""

    name: str
    formula: str
    values: Array
    high: str
    low: str


@attrs.frozen(eq=False)
class MethodProfile:
    """One method's correlation with each trait and with its own last score."""

    name: str
    traits: dict[Trait, Correlation]
    stability: Correlation
    industry: float
    coverage: float


def traits_of(dataset: Dataset, size: str | None) -> list[Trait]:
    """The catalog's traits that the data has fields for. `size` replaces the usual size."""
    traits = []
    for name, entry in own_file("traits.toml").items():
        for text in [quote(size)] if size and name == "size" else entry["formulas"]:
            formula = parse_formula(text)
            if all(
                dataset.has(c) and dataset.find(c) not in dataset.unreadable
                for c in formula.columns
            ):
                values = evaluate(formula, dataset, name)[0]
                if " / " in text and not formula.is_name:
                    # A ratio to a negative figure would put the worst rows among the best.
                    divisor = dataset.numbers(text.rpartition(" / ")[2])
                    values = np.where(divisor > 0, values, np.nan)
                if not np.isnan(values).all():
                    traits.append(Trait(name, text, values, entry["high"], entry["low"]))
                    break
    return traits


def profiles(
    dataset: Dataset, compared: Sequence[ComparedMethod], traits: Sequence[Trait]
) -> list[MethodProfile]:
    """The profile of each method that ranks entities."""

    def against(one: ComparedMethod, values: Array) -> Correlation:
        return correlate(one.scores, values, dataset.period, entity=dataset.entity)

    return [
        MethodProfile(
            one.name,
            {trait: against(one, trait.values) for trait in traits},
            against(
                one,
                dataset.lagged(one.scores, 1) if dataset.timeline.exists else one.scores * np.nan,
            ),
            _industry_share(dataset, one.scores),
            float(np.mean(~np.isnan(one.scores))),
        )
        for one in compared
        if one.result.ranked
    ]


def _industry_share(dataset: Dataset, scores: Array) -> float:
    """The adjusted R² of ranks on peer groups, with the sums of squares pooled over periods.

    Unadjusted, many small groups would seem to explain much of any score, even of noise.
    """
    squares, freedom = np.zeros(2), np.zeros(2)
    for rows in groups_of(dataset.period):
        rows = rows[~np.isnan(scores[rows]) & (dataset.peer[rows] >= 0)]
        groups = np.unique(dataset.peer[rows], return_inverse=True)[1]
        if len(rows) and 0 < groups.max() < len(rows) - 1:
            places = rank(scores[rows], average=True) / len(rows)
            means = np.bincount(groups, places) / np.bincount(groups)
            squares += [((places - mean) ** 2).sum() for mean in (means[groups], places.mean())]
            freedom += [len(rows) - len(means), len(rows) - 1]
    if squares[1] < 1e-12:
        return np.nan
    within, total = squares / freedom
    return max(float(1 - within / total), 0.0)


def profile_table(found: Sequence[MethodProfile], traits: Sequence[Trait]) -> pd.DataFrame:
    """method, a column for each trait, industry, stability, coverage."""
    rows = [
        (
            one.name,
            *(one.traits[trait].spearman for trait in traits),
            *(one.industry, one.stability.spearman, one.coverage),
        )
        for one in found
    ]
    names = [trait.name for trait in traits]
    return pd.DataFrame(rows, columns=["method", *names, "industry", "stability", "coverage"])


def profile_guide(table: pd.DataFrame, traits: Sequence[Trait]) -> str:
    """How to read the columns of the table that hold a figure."""
    named = [f"{t.name.replace('_', ' ')} ({t.formula.replace('_', ' ')})" for t in traits]
    sentences = [
        f"The figures for {joined(named)} are Spearman correlations with the method's scores, "
        "taken within each period and averaged."
    ] * bool(traits)
    meanings = {
        "industry": "Industry is the share of the variance of its ranks that peer groups explain "
        "(adjusted R²).",
        "stability": "Stability is the Spearman correlation of its scores with those of the period "
        "before.",
        "coverage": "Coverage is the share of rows that it scores.",
    }
    sentences += [text for name, text in meanings.items() if table[name].notna().any()]
    return " ".join(sentences)

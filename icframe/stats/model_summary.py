"""What a paper prints under a model's coefficients: its three R², and the model in words."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from icframe.interfaces import Model, ModelTest, Term, unlagged
from icframe.stats.arithmetic import own_past
from icframe.stats.covariance import Inference
from icframe.stats.effects import group_sums, renumber
from icframe.stats.least_squares import Fit

_ESTIMATORS = {
    "entity": "Fixed effects",
    "period": "Period fixed effects",
    "both": "Two-way fixed effects",
}
_R_SQUARED = {
    "none": "Ordinary R²",
    "entity": "Within R², net of entity effects",
    "period": "R² net of period effects",
    "both": "R² net of entity and period effects",
}

_NOTES = {
    "Overall R²": "The within, between and overall R² are squared correlations between the outcome "
    "and its prediction from the variables and dummies.",
    "Adjusted net R²": "A net R² is the explained share of the variation that the fixed effects "
    "leave.",
}


def panel_statistics(fit: Fit) -> dict[str, float]:
    """The number of entities, and the within, between and overall R² where they exist.

    Each R² is the squared correlation of the outcome with `predicted`: in deviations from each
    entity's mean, in those means, and in the rows as they are.
    """
    entities = renumber(fit.panel.entity_codes[fit.rows])
    pair = np.array([fit.equation.y[fit.rows], fit.predicted]).T
    means = group_sums(pair, entities) / np.bincount(entities)[:, None]
    found: dict[str, float] = {"entities": len(means)}
    if fit.equation.categories:
        # The effects of absorbed categories are not told apart, so there is no such prediction.
        within = {"r_squared_within": 1 - fit.rss / fit.tss}
        return found | within if fit.equation.effects == "entity" else found
    for name, part in (("within", pair - means[entities]), ("between", means), ("overall", pair)):
        varies = (part.std(axis=0) > 1e-12 * np.abs(pair).max(axis=0)).all()
        if varies and len(part) > 2:
            found[f"r_squared_{name}"] = np.asarray(np.corrcoef(part.T))[0, 1] ** 2
    return found


def terms_of(coefficients: pd.DataFrame, about: Mapping[str, Mapping[str, Any]]) -> list[Term]:
    """The rows of a table of estimates. `about` gives any term's `variable`, `lag` or `role`.

    By default, a term is a predictor whose name the panel can look up.
    """
    terms = []
    for row in coefficients.to_dict("records"):
        name = row["term"]
        own = dict[str, Any](zip(("variable", "lag"), unlagged(name), strict=True))
        if name == "intercept":
            own = {"role": "intercept"}
        figures = {key: row[key] for key in ("estimate", "std_error", "p_value", "low", "high")}
        terms.append(Term(name=name, **figures, **{**own, **about.get(name, {})}))
    return terms


def model_of(
    inference: Inference,
    coefficients: pd.DataFrame,
    about: Mapping[str, Mapping[str, Any]] | None = None,
) -> Model:
    """Describe a least-squares fit for a paper. `about` is as in `terms_of`."""
    fit, panel = inference.fit, inference.fit.panel
    effects, lengths = fit.equation.effects, np.bincount(panel.entity_codes[fit.rows])
    pooled = np.count_nonzero(lengths) > 1 and lengths.max() > 1
    estimator = _ESTIMATORS.get(effects, "Pooled OLS" if pooled else "OLS")
    if fit.equation.instruments:
        estimator = "2SLS" if effects == "none" else f"{estimator}, 2SLS"
    figures = fit.statistics | panel_statistics(fit)
    shown, tests = _r_squared_rows(fit, figures), _model_test(inference)
    past = {name: {"role": "past"} for name in own_past(fit)}
    several = np.ptp(panel.period_codes[fit.rows]) > 0
    return Model(
        outcome=fit.equation.outcome,
        terms=terms_of(coefficients, {**(about or {}), **past}),
        n=fit.n,
        entities=int(figures["entities"]),
        estimator=estimator,
        errors=_errors(inference, repeated=bool(lengths.max() > 1)),
        r_squared=_R_SQUARED[effects],
        entity_effects="Fixed" if fit.has_entity_effects else "No",
        period_effects="Fixed" if several and fit.holds_periods else "No",
        dummies=(),
        statistics=shown | {test.title: test.statistic for test in tests},
        tests=tests,
        notes=[note for row, note in _NOTES.items() if row in shown],
    )


def _r_squared_rows(fit: Fit, figures: Mapping[str, float]) -> dict[str, float]:
    """Each R² has one heading, which means the same figure in every column of a table."""
    plain, adjusted = figures["r_squared"], figures["adjusted_r_squared"]
    effects = fit.equation.effects
    if effects == "none" and fit.equation.transform is None:
        return {"R²": plain, "Adjusted R²": adjusted}
    rows = {}
    if effects != "period":
        for kind in ("within", "between", "overall"):
            if f"r_squared_{kind}" in figures:
                rows[f"{kind.title()} R²"] = figures[f"r_squared_{kind}"]
    # Net of entity effects alone, the R² is the within R².
    if effects in ("period", "both"):
        rows["Net R²"] = plain
    if effects != "none":
        rows["Adjusted net R²"] = adjusted
    return rows


def _model_test(inference: Inference) -> list[ModelTest]:
    if inference.fit.exact or not (test := inference.f_test()):
        return []
    return [
        ModelTest(
            name="model-f",
            title="F of the model",
            statistic=test["f"],
            p_value=test["p_value"],
            df=len(inference.fit.equation.regressors),
            df_denominator=inference.degrees,
            decisive=True,
        )
    ]


def _errors(inference: Inference, *, repeated: bool) -> str:
    about = inference.about
    if inference.name:
        return inference.name
    if "bandwidth" in about:
        name = "Driscoll–Kraay" if "periods" in about else "Newey–West"
        return f"{name}, bandwidth {about['bandwidth']:.0f}"
    if "clusters" in about:
        return "Clustered by entity" if repeated else "Robust to heteroskedasticity (HC1)"
    return "Classical"

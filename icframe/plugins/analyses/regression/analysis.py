"""Multiple regression, on a cross-section, a time series or a panel."""

from typing import Literal

import attrs
import numpy as np
import pandas as pd

from icframe.formatting import figure
from icframe.interfaces import (
    Analysis,
    Array,
    CannotRunError,
    Citation,
    Claim,
    Model,
    Output,
    Panel,
    StudyError,
    option,
)
from icframe.plugins.analyses.options import note_unused, require_terms
from icframe.plugins.analyses.regression.diagnostic import report_tests, tests_table
from icframe.plugins.analyses.regression.dummies import dummies_table, make_dummies, name_of
from icframe.plugins.analyses.regression.panel_tests import panel_tests
from icframe.plugins.analyses.regression.random_effects import (
    RandomEffects,
    random_effects,
    variance_parts,
)
from icframe.stats import (
    HIGH_VIF,
    Equation,
    Fit,
    Inference,
    Variant,
    chi2_critical,
    chi2_p_value,
    classical,
    driscoll_kraay,
    inflation_factors,
    judge_slopes,
    model_of,
    note_coverage,
    panel_statistics,
    present,
    robust,
    solve,
)

_ROWS_PER_PREDICTOR = 5
_EXAMPLE = {"outcome": "y", "predictors": ["x1", "x2"]}


@attrs.frozen(kw_only=True)
class Regression(Analysis):
    """Regresses an outcome on several predictors: pooled, or with fixed or random effects.

        y = α + β(1) x(1) + ... + β(m) x(m) + effects + dummies
        VIF(j) = 1 / (1 − R² of x(j) on the other predictors)
        Farrar–Glauber χ² = −(n − 1 − (2m + 5) / 6) ln det R

    R is the correlation matrix of the predictors. If χ² is above `farrar_glauber_critical`, the
    predictors are correlated. A row with a missing value is left out. So is a predictor that the
    fixed effects or dummies absorb, and a finding names it. Random effects use Swamy and Arora's
    variances, with the harmonic mean of the entities' numbers of rows.

    Classical errors assume independent rows of equal variance, which an entity's successive periods
    seldom are. Clustered errors (CR1) allow any correlation within an entity, and equal HC1 in a
    cross-section. "robust" means clustered errors, or Newey–West errors on one series.
    Driscoll–Kraay errors also allow correlation between entities, but need many periods. The
    findings rest on stricter tests than any of these, so they do not depend on `errors`.

    In the table `fit`, F tests all the predictors but not the dummies, and `standard_error` is that
    of the residuals. `r_squared` is net of any fixed effects. The within, between and overall R²
    are squared correlations between the outcome and the prediction from predictors and dummies.
    The other tables are:

        predictors      each predictor's mean, standard deviation (on n) and VIF
        correlations    the matrix R
        residuals       each row's fitted value, which includes fixed but not random effects
        tests           on a panel, the tests of the effects and of the errors
        model           the estimator, effects and errors in words
        dummies         how far each category lies above the first one of its column
        claims          the test behind each finding, with a safer interval
        checks          every check that a predictor had to pass
    """

    name = "regression"
    sources = (
        Citation(
            authors="Farrar, Donald E. and Glauber, Robert R.",
            year=1967,
            title="Multicollinearity in Regression Analysis: The Problem Revisited",
            venue="The Review of Economics and Statistics 49(1), 92–107",
        ),
    )
    examples = (
        {"outcome": "y", "predictors": ["x1", "x2", "x3"]},
        {"outcome": "y", "predictors": ["x1"], "errors": "robust"},
        {**_EXAMPLE, "effects": "entity", "errors": "clustered"},
        {**_EXAMPLE, "effects": "both", "errors": "driscoll-kraay"},
        {**_EXAMPLE, "effects": "random", "dummies": ["period", "peers"]},
    )

    outcome: str = option(doc="The column, method or formula to explain.")
    predictors: tuple[str, ...] = option(doc="The columns, methods or formulas that explain it.")
    period: str | int | None = option(None, doc="Use only this period, or range of periods.")
    errors: Literal["classical", "robust", "clustered", "driscoll-kraay"] = option(
        "classical", doc='The standard errors of the coefficients. On a panel, use "clustered".'
    )
    confidence: float = option(
        0.95, above=0, below=1, doc="The confidence level of the intervals and of Farrar–Glauber."
    )
    effects: Literal["none", "entity", "period", "both", "random"] = option(
        "none", doc="Fixed effects for each entity, each period or both, or random entity effects."
    )
    dummies: tuple[str | tuple[str, ...], ...] = option(
        (),
        doc="Columns of categories to hold constant, such as the industry or the year. A list "
        'inside the list is crossed, as in [["industry", "year"]].',
    )
    controls: tuple[str, ...] = option(
        (),
        doc="Further terms to fit and print. They are never claimed, and cost the tests no power.",
    )

    def validate(self) -> None:
        if not self.predictors:
            raise StudyError("predictors is an empty list. Name at least one column or method.")
        if () in self.dummies:
            raise StudyError(
                "dummies holds an empty list. Name the columns to cross, or remove it."
            )
        require_terms(self.outcome, [*self.predictors, *self.controls, *map(name_of, self.dummies)])

    def analyse(self, panel: Panel) -> Output:
        terms = [*self.predictors, *self.controls]
        categories = [
            name for one in self.dummies for name in ([one] if isinstance(one, str) else one)
        ]
        rows = present(panel, [self.outcome, *terms], self.period, categories)
        self._check_effects(panel, rows)
        dummies = make_dummies(panel, self.dummies, rows)
        equation = Equation(
            outcome=self.outcome,
            y=panel[self.outcome],
            regressors={name: panel[name] for name in terms},
            effects="none" if self.effects == "random" else self.effects,
            nuisance={dummy.name: dummy.values for dummy in dummies},
        )
        fit, absorbed = _solve_without_absorbed(equation, panel, rows)
        random = random_effects(fit.equation, panel, rows) if self.effects == "random" else None
        fit = random.fit if random else fit
        inference = self._inference(fit)
        coefficients = inference.table(fit.slopes, self.confidence)
        verdicts = judge_slopes(
            fit,
            coefficients,
            controls=self.controls,
            variants=_variants(random),
            confidence=self.confidence,
        )
        claims = [*verdicts.claims, *absorbed]
        for claim in claims:
            claim.report(panel)
        note_coverage(inference, coefficients, verdicts)

        names = list(fit.equation.regressors)
        x = np.array([column[rows] for column in fit.equation.regressors.values()]).T
        correlation = np.atleast_2d(np.corrcoef(x, rowvar=False))
        pairs = pd.MultiIndex.from_product([names, names], names=["first", "second"])
        figures = _farrar_glauber(correlation, fit.n, self.confidence) | panel_statistics(fit)
        tables = {
            "coefficients": coefficients,
            "fit": inference.summary(
                **figures, **(random.statistics if random else variance_parts(fit))
            ),
            "predictors": _describe(names, x, correlation, panel),
            "correlations": pairs.to_frame(index=False).assign(correlation=correlation.ravel()),
            "residuals": _residuals(fit, panel),
        }
        tests = report_tests(panel_tests(equation, fit, random, panel), panel)
        model = self._model(inference, coefficients, tables["predictors"])
        model = attrs.evolve(model, tests=[*model.tests, *tests])
        _describe_past(model, panel)
        tables |= {"tests": tests_table(tests), "model": model.in_words()}
        if self.dummies:
            tables["dummies"] = dummies_table(model.dummies or (), dummies, fit, panel)
        return Output(
            tables | verdicts.tables,
            model=model,
            claims=claims,
            shown=["fit"],
            workings=["correlations", "residuals", *verdicts.tables],
        )

    def _model(
        self, inference: Inference, coefficients: pd.DataFrame, predictors: pd.DataFrame
    ) -> Model:
        model = model_of(inference, coefficients, {n: {"role": "control"} for n in self.controls})
        vif = {"Largest VIF": predictors["vif"].max()} if len(predictors) > 1 else {}
        model = attrs.evolve(
            model, dummies=list(map(name_of, self.dummies)), statistics={**model.statistics, **vif}
        )
        if self.effects != "random":
            return model
        return attrs.evolve(
            model,
            estimator="Random effects",
            entity_effects="Random",
            r_squared="R² of the quasi-demeaned regression",
        )

    def _check_effects(self, panel: Panel, rows: Array) -> None:
        if self.effects == "none" or not rows.any():
            return
        lengths = np.bincount(panel.entity_codes[rows])
        if self.effects != "period" and lengths.max() == 1:
            raise CannotRunError(
                f'effects = "{self.effects}" needs entities that appear in several periods, and '
                "each has only one usable row. Remove effects, or use more periods."
            )
        if np.count_nonzero(lengths) == 1:
            if self.effects != "entity":
                raise CannotRunError(
                    f'effects = "{self.effects}" needs several entities, and the data are one '
                    "series. Remove effects."
                )
            note_unused(panel, self, "effects", "because the data hold only one entity")
        elif np.ptp(panel.period_codes[rows]) == 0:
            note_unused(panel, self, "effects", "because the rows used are all of one period")

    def _inference(self, fit: Fit) -> Inference:
        if self.errors == "classical":
            return classical(fit)
        if self.errors == "driscoll-kraay":
            return driscoll_kraay(fit)
        if self.errors == "clustered" and fit.one_series:
            raise CannotRunError(
                "clustered errors need several entities, and the data are one series. "
                'Set errors = "robust" for Newey–West errors.'
            )
        return robust(fit)


def _describe_past(model: Model, panel: Panel) -> None:
    for term in (term for term in model.terms if term.role == "past"):
        text = (
            f"The coefficient of {term.name} is {figure(term.estimate)}. It measures how "
            f"{model.outcome} follows its own past for any reason, so it is not tested as an "
            "association."
        )
        panel.finding("persistence", term.name, text, value=term.estimate, rank="detail")
        if model.entity_effects != "No":
            panel.note(
                "nickell-bias",
                "The outcome's own past is a predictor. With entity effects and few periods, that "
                'biases the coefficients and their intervals. Compare with use = "gmm".',
            )


def _variants(random: RandomEffects | None) -> list[Variant]:
    """Random effects are biased if the effects move with a predictor, and fixed effects are not."""
    if random is None:
        return []
    known = zip(random.fit.equation.regressors, random.within.identified[1:], strict=False)
    varying = [name for name, identified in known if identified]
    return [Variant("with fixed entity effects", random.within.equation, varying)]


def _solve_without_absorbed(
    equation: Equation, panel: Panel, rows: Array
) -> tuple[Fit, list[Claim]]:
    """Fit the equation. A predictor that the effects or dummies absorb is named and left out."""
    if equation.effects == "none" and not equation.nuisance:
        return solve(equation, panel, rows), []
    fit = solve(equation, panel, rows, omit=True)
    omitted = {name: fit.omitted[name] for name in equation.regressors if name in fit.omitted}
    if not omitted:
        return fit, []
    absorbed = [name for name, parts in omitted.items() if set(parts) <= set(equation.nuisance)]
    kept = {name: x for name, x in equation.regressors.items() if name not in absorbed}
    # With nothing left, or with predictors that repeat each other, this raises and names them.
    fit = solve(attrs.evolve(equation, regressors=kept or equation.regressors), panel, rows)
    claims = []
    for name in absorbed:
        why = equation.why_flat
        if omitted[name]:
            why = "varies only with the categories of the dummies, so they absorb it"
        text = f"{name} {why}. It is left out of the model, and has no coefficient."
        panel.note("absorbed", text, column=name)
        claims.append(Claim("absorbed", name, text))
    return fit, claims


def _farrar_glauber(correlation: Array, n: int, confidence: float) -> dict[str, float]:
    """The test that the columns are uncorrelated. One column has no such test."""
    m = len(correlation)
    if m == 1:
        return {}
    chi_squared, df = (
        -(n - 1 - (2 * m + 5) / 6) * np.linalg.slogdet(correlation)[1],
        m * (m - 1) // 2,
    )
    return {
        "farrar_glauber": chi_squared,
        "farrar_glauber_critical": chi2_critical(1 - confidence, df),
        "farrar_glauber_p_value": chi2_p_value(chi_squared, df),
    }


def _describe(names: list[str], x: Array, correlation: Array, panel: Panel) -> pd.DataFrame:
    if len(x) < _ROWS_PER_PREDICTOR * len(names):
        panel.note(
            "small-sample",
            "There are fewer than five rows for each predictor, so the estimates are fragile. "
            "Add rows, or use fewer predictors.",
        )
    vif = inflation_factors(correlation)
    for name, factor in zip(names, vif, strict=True):
        if factor > HIGH_VIF:
            message = (
                f"The variance inflation factor (VIF) of {name} is above 10, so its coefficient "
                "is hard to tell from those of the other predictors."
            )
            panel.note("collinear", message, column=name)
    figures = {"mean": x.mean(axis=0), "std_dev": x.std(axis=0), "vif": vif}
    return pd.DataFrame({"predictor": names, **figures})


def _residuals(fit: Fit, panel: Panel) -> pd.DataFrame:
    y = fit.equation.y[fit.rows]
    residuals = fit.residuals if fit.equation.transform is None else y - fit.predicted
    keys = {"entity": panel.entities[fit.rows], "period": panel.periods[fit.rows]}
    return pd.DataFrame({**keys, "observed": y, "fitted": y - residuals, "residual": residuals})

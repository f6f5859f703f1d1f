"""Multiple regression, on a cross-section, a time series or a panel."""

import functools
from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np
import pandas as pd

from icframe.formatting import figure, joined
from icframe.interfaces import (
    Analysis,
    Array,
    CannotRunError,
    Citation,
    Model,
    Output,
    Panel,
    StudyError,
    option,
)
from icframe.plugins.analyses.options import note_unused, require_distinct, require_terms
from icframe.plugins.analyses.regression.absorbed import solve_without_absorbed
from icframe.plugins.analyses.regression.diagnostic import report_tests, tests_table
from icframe.plugins.analyses.regression.differences import compare_slopes
from icframe.plugins.analyses.regression.dummies import (
    Dummy,
    codes_of,
    dummies_table,
    make_dummies,
    name_of,
)
from icframe.plugins.analyses.regression.errors import Errors, infer
from icframe.plugins.analyses.regression.moderation import Moderator, curved_variants, holds_text
from icframe.plugins.analyses.regression.panel_tests import panel_tests
from icframe.plugins.analyses.regression.random_effects import (
    fixed_variants,
    random_effects,
    variance_parts,
)
from icframe.plugins.analyses.regression.tables import describe_fit
from icframe.plugins.analyses.regression.turning_points import parabolas, report_turning_points
from icframe.plugins.analyses.regression.two_stage import TwoStage
from icframe.stats import (
    Equation,
    judge_slopes,
    model_of,
    note_coverage,
    panel_statistics,
    present,
)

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
    Driscoll–Kraay errors also allow correlation between entities, but need many periods.
    "heteroskedastic" errors are HC1, and "panel-corrected" errors are Beck and Katz's. The findings
    rest on stricter tests than any of these, so they do not depend on `errors`. They must also hold
    with errors clustered by each column of `cluster`.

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
        slopes          with a moderator, each predictor's slope at some of its values
        first-stage     with instruments, each endogenous predictor's regression on them
        turning-points  where a predictor's curve turns, if the model has its square
        differences     under `by`, whether each slope differs between the groups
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
        {**_EXAMPLE, "dummies": [["peers", "period"]], "errors": "heteroskedastic"},
        {**_EXAMPLE, "moderator": "x3", "effects": "entity"},
        {**_EXAMPLE, "endogenous": ["x1"], "instruments": ["x3"]},
    )

    outcome: str = option(doc="The column, method or formula to explain.")
    predictors: tuple[str, ...] = option(doc="The columns, methods or formulas that explain it.")
    period: str | int | None = option(None, doc="Use only this period, or range of periods.")
    errors: Errors = option(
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
    cluster: tuple[str, ...] = option(
        (), doc='One or two columns for errors = "clustered". By default, it is the entity.'
    )
    bandwidth: int | None = option(
        None,
        at_least=0,
        doc="The number of lags in Driscoll–Kraay or Newey–West errors. By default it grows with "
        "the number of periods.",
    )
    moderator: str | None = option(
        None,
        doc="A column, method or formula by which each predictor's slope may change. Text is read "
        "as categories, and so are numbers if the column is in dummies too.",
    )
    endogenous: tuple[str, ...] = option(
        (), doc="The predictors or controls to instrument, by two-stage least squares."
    )
    instruments: tuple[str, ...] = option(
        (),
        doc="Columns, methods or formulas that move the endogenous predictors, and have no other "
        "link with the outcome.",
    )

    def validate(self) -> None:
        if not self.predictors:
            raise StudyError("predictors is an empty list. Name at least one column or method.")
        if () in self.dummies:
            raise StudyError(
                "dummies holds an empty list. Name the columns to cross, or remove it."
            )
        if len(self.cluster) > 2:
            raise StudyError("cluster takes one or two columns. Remove the others.")
        if self.cluster and self.errors != "clustered":
            raise StudyError('cluster needs errors = "clustered". Set that, or remove cluster.')
        require_distinct(self.cluster)
        if self.moderator:
            require_terms(self.outcome, [self.moderator])
            if self.predictors == (self.moderator,):
                raise StudyError(
                    "the moderator is the only predictor. Add the one that it moderates."
                )
        require_terms(self.outcome, [*self.predictors, *self.controls, *map(name_of, self.dummies)])
        if self.endogenous or self.instruments:
            self._validate_instruments()

    def _validate_instruments(self) -> None:
        terms = (*self.predictors, *self.controls)
        require_distinct(self.endogenous)
        if not self.endogenous:
            raise StudyError("instruments needs endogenous. Name the predictors to instrument.")
        for name in (name for name in self.endogenous if name not in terms):
            raise StudyError(f'"{name}" is in endogenous, but not in predictors. Add it there.')
        for name in (name for name in self.instruments if name in terms):
            raise StudyError(
                f'"{name}" is both an instrument and a term of the model. Remove it from one of '
                "them. The other terms serve as their own instruments without being listed."
            )
        require_terms(self.outcome, self.instruments)
        if len(self.instruments) < len(self.endogenous):
            names = joined(f'"{name}"' for name in self.endogenous)
            raise StudyError(
                f"there are too few instruments to identify {names}. List at least one under "
                "instruments for each endogenous predictor."
            )
        if self.effects == "random":
            raise StudyError('endogenous cannot have random effects. Set effects = "entity".')
        if self.moderator:
            raise StudyError(
                "endogenous cannot be combined with moderator. Write the product among the "
                'predictors, as in "x * m", and give it an instrument such as "z * m".'
            )

    def analyse(self, panel: Panel) -> Output:
        rows = self._rows(panel)
        self._check_effects(panel, rows)
        dummies = make_dummies(panel, self._listed, rows)
        equation, moderator = self._equation(panel, dummies), None
        if self.moderator:
            categorical = self._is_categorical(panel, self.moderator)
            moderator = Moderator.of(panel, self.moderator, rows, categorical=categorical)
            own_terms = self.moderator not in self._categories
            equation = moderator.added_to(equation, self.predictors, own_terms=own_terms)
        fit, absorbed = solve_without_absorbed(equation, panel, rows)
        random = random_effects(fit.equation, panel, rows) if self.effects == "random" else None
        fit = random.fit if random else fit
        if self.errors != "driscoll-kraay" and not (self.errors == "robust" and fit.one_series):
            note_unused(panel, self, "bandwidth", "without Driscoll–Kraay or Newey–West errors")
        with_errors = functools.partial(infer, errors=self.errors, bandwidth=self.bandwidth)
        stages = TwoStage(fit, with_errors) if self.endogenous else None
        inference = with_errors(fit)
        coefficients = inference.table(fit.slopes, self.confidence)
        controls = [
            n for n in equation.regressors if n not in (*self.predictors, *equation.products)
        ]
        verdicts = judge_slopes(
            fit,
            coefficients,
            controls=controls,
            variants=[*fixed_variants(random), *curved_variants(fit.equation)],
            confidence=self.confidence,
            about=moderator.subjects(equation)
            if moderator
            else stages.subjects()
            if stages
            else {},
        )
        curves = list(parabolas(inference, self.predictors, self.confidence))
        claims = [*verdicts.claims, *(curve.claim(len(curves)) for curve in curves), *absorbed]
        for claim in claims:
            claim.report(panel)
        note_coverage(inference, coefficients, verdicts)

        described, figures = describe_fit(fit, self.confidence)
        figures |= panel_statistics(fit) | (random.statistics if random else variance_parts(fit))
        tables = {"coefficients": coefficients, "fit": inference.summary(**figures), **described}
        tests = report_tests(
            stages.tests() if stages else panel_tests(equation, fit, random, panel), panel
        )
        about = moderator.terms(equation) if moderator else {}
        about |= {name: {**about.get(name, {}), "role": "control"} for name in controls}
        model = self._model(model_of(inference, coefficients, about), tables["predictors"])
        strength = {test.title: test.statistic for test in tests if test.name == "first-stage-f"}
        model = attrs.evolve(
            model, tests=[*model.tests, *tests], statistics={**model.statistics, **strength}
        )
        _describe_past(model, panel)
        tables |= {"tests": tests_table(tests), "model": model.in_words()}
        if self._listed:
            tables["dummies"] = dummies_table(list(map(name_of, self._listed)), dummies, fit, panel)
        output = Output(
            tables | verdicts.tables,
            model=model,
            claims=claims,
            shown=["fit"],
        )
        if moderator:
            moderator.report(inference, self.confidence, output)
        if stages:
            stages.report(self.confidence, output)
        report_turning_points(curves, output)
        return output

    def compare_groups(self, panel: Panel) -> Output:
        if self.moderator or self.endogenous:
            raise CannotRunError("that needs a model without a moderator or instruments.")
        if self.effects == "random":
            message = "The groups are compared under fixed effects, in place of random ones."
            panel.note("compared-as-fixed", message)
            return attrs.evolve(self, effects="entity").compare_groups(panel)
        # As a list inside the list, every column of dummies is absorbed.
        crossed = tuple((one,) if isinstance(one, str) else one for one in self.dummies)
        equation, rows = attrs.evolve(self, dummies=crossed)._equation(panel, []), self._rows(panel)
        with_errors = functools.partial(infer, errors=self.errors, bandwidth=self.bandwidth)
        return compare_slopes(
            equation, panel, rows, str(self.by), self.predictors, with_errors, self.confidence
        )

    @property
    def _categories(self) -> list[str]:
        return [name for one in self.dummies for name in ([one] if isinstance(one, str) else one)]

    @property
    def _listed(self) -> list[str | tuple[str, ...]]:
        """The dummies that are columns. Random effects transform the rows, and so absorb none."""
        return [one for one in self.dummies if isinstance(one, str) or self.effects == "random"]

    def _is_categorical(self, panel: Panel, name: str) -> bool:
        return name in self._categories or holds_text(panel, name)

    def _rows(self, panel: Panel) -> Array:
        numbers = [self.outcome, *self.predictors, *self.controls, *self.instruments]
        categories = [*self._categories, *self.cluster]
        if self.moderator:
            kind = categories if self._is_categorical(panel, self.moderator) else numbers
            kind.append(self.moderator)
        return present(panel, numbers, self.period, categories)

    def _equation(self, panel: Panel, dummies: Sequence[Dummy]) -> Equation:
        crossed = [one for one in self.dummies if one not in self._listed]
        return Equation(
            outcome=self.outcome,
            y=panel[self.outcome],
            regressors={name: panel[name] for name in (*self.predictors, *self.controls)},
            effects="none" if self.effects == "random" else self.effects,
            endogenous=self.endogenous,
            instruments={name: panel[name] for name in self.instruments},
            nuisance={dummy.name: dummy.values for dummy in dummies},
            categories={name_of(one): codes_of(panel, one) for one in crossed},
            clusters={name: codes_of(panel, [name]) for name in self.cluster},
        )

    def _model(self, model: Model, predictors: pd.DataFrame) -> Model:
        vif = {"Largest VIF": predictors["vif"].max()} if len(predictors) > 1 else {}
        model = attrs.evolve(
            model, dummies=list(map(name_of, self.dummies)), statistics={**model.statistics, **vif}
        )
        if self.endogenous:
            words = f"{joined(self.instruments, most=99)} for {joined(self.endogenous, most=99)}"
            return attrs.evolve(model, instruments=words)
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

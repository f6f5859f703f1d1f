"""Distributed lags."""

import functools
import re
from typing import Literal

import attrs

from icframe import figures
from icframe.interfaces import Analysis, Citation, Output, Panel, StudyError, option
from icframe.plugins.analyses.lags.choice import Criterion, choose_depth, choose_outcome
from icframe.plugins.analyses.lags.findings import judge_lags
from icframe.plugins.analyses.lags.koyck import diagnose_koyck
from icframe.plugins.analyses.lags.model import LagModel, Shape
from icframe.plugins.analyses.lags.target import needed_for
from icframe.plugins.analyses.options import note_unused, require_distinct
from icframe.stats import Fit, model_of, note_coverage, panel_statistics, present, robust, solve

_EXAMPLE = {"outcome": "y", "predictor": "x1"}


@attrs.frozen(kw_only=True)
class DistributedLag(Analysis):
    """Estimates how an outcome responds to a predictor, now and over the following periods.

        free     y(t) = α + β(0) x(t) + ... + β(lags) x(t − lags)
        almon    the same, with β(i) a polynomial of `degree` in i
        koyck    y(t) = α + β(0) x(t) + decay × y(t − 1), so that β(i) = β(0) × decay^i

    The long run is the change in the outcome after a lasting rise of one unit in the predictor. It
    is Σ β(i), or for Koyck β(0) / (1 − decay), with a standard error by the delta method. Koyck's
    `estimator = "iv"` uses x(t − 1) as the instrument of y(t − 1). Controls enter without lags.
    The result is an association, not a cause: a good outcome may equally pay for a high index.

    On a panel, the table `coefficients` has standard errors clustered by entity (CR1, with t on
    clusters − 1 degrees of freedom). Their small-sample correction does not count entity effects,
    nor entities whose only row such an effect absorbs. On one series it has Newey–West errors, with
    bandwidth ⌊4 (n / 100)^(2/9)⌋ and the factor n / (n − parameters). F is Wald's test of all the
    slopes, on the same errors. With fixed effects, R² is the within R², the intercept is the mean
    effect, and AIC and BIC count every effect. With "iv", do not choose a model by R², AIC or BIC.

    The findings rest on stricter tests than that table, which allow for every term, depth and
    outcome tried. The other tables are:

        multipliers    the cumulative effect of a lasting rise of one unit, lag by lag
        depths         the static model and each lagged one, on the rows that all of them can use
        outcomes       if there are several, the share of each that the predictor explains beyond
                       the other terms. The outcome with the largest share is analysed
        target         if there is a target, the lasting level of the predictor that reaches it,
                       with controls and effects as in each entity's last row
        model          the estimator, effects and errors in words
        claims         the test behind each finding, with a safer interval
        checks         every check that a term had to pass

    `select` takes the best model of `depths` and refits it on all the rows that it can use.
    `out_of_sample` is the root mean squared error in the last `holdout` periods, net of period
    effects, of a model fitted on the earlier periods. An index whose scales or weights come from
    all periods has already seen the held-out ones, so give that method a `base` for a strict test.
    """

    name = "distributed-lag"
    sources = (
        Citation(
            authors="Koyck, L. M.",
            year=1954,
            title="Distributed Lags and Investment Analysis",
            venue="North-Holland",
        ),
        Citation(
            authors="Almon, Shirley",
            year=1965,
            title="The Distributed Lag Between Capital Appropriations and Expenditures",
            venue="Econometrica 33(1), 178–196",
        ),
        Citation(
            authors="Cameron, A. Colin and Miller, Douglas L.",
            year=2015,
            title="A Practitioner's Guide to Cluster-Robust Inference",
            venue="Journal of Human Resources 50(2), 317–372",
        ),
    )
    examples = (
        _EXAMPLE,
        {**_EXAMPLE, "effects": "both", "controls": ["x2"], "select": "bic", "target": 1},
        {**_EXAMPLE, "shape": "almon", "lags": 3, "effects": "entity"},
        {**_EXAMPLE, "shape": "koyck"},
        {**_EXAMPLE, "shape": "koyck", "estimator": "iv"},
        {**_EXAMPLE, "outcome": ["y", "x3"], "select": "out-of-sample"},
    )

    outcome: str | tuple[str, ...] = option(
        doc="The column or method to explain. Of a list, the one that is best explained is used."
    )
    predictor: str = option(doc="The column or method whose effect is spread over time.")
    lags: int = option(
        2,
        at_least=0,
        at_most=100,
        doc="The deepest lag. For Koyck, it is the last multiplier that is shown.",
    )
    shape: Shape = option("free", doc="How the coefficients of the lags are tied together.")
    degree: int | None = option(
        None, at_least=0, doc="The degree of Almon's polynomial. The default is 2."
    )
    estimator: Literal["ols", "iv"] = option(
        "ols", doc='For Koyck: least squares ("ols") or instrumental variables ("iv").'
    )
    effects: Literal["none", "entity", "both"] = option(
        "none", doc='Fixed effects: for each entity, or ("both") for each entity and each period.'
    )
    controls: tuple[str, ...] = option(
        (), doc="Further terms to hold constant. They are never claimed."
    )
    select: Criterion | None = option(
        None, doc="The criterion that chooses the number of lags, from 0 up to lags."
    )
    holdout: int | None = option(
        None,
        at_least=1,
        doc="How many of the last periods test the forecasts. The default is a fifth of them.",
    )
    target: float | None = option(
        None, doc="A value of the outcome, for which to find the level of the predictor needed."
    )
    confidence: float = option(0.95, above=0, below=1, doc="The confidence level of the intervals.")

    def validate(self) -> None:
        if not self._outcomes:
            raise StudyError("outcome is an empty list. Name at least one column or method.")
        require_distinct([*self._outcomes, self.predictor, *self.controls])
        for name in self.controls:
            if re.fullmatch(r"intercept|long_run|decay|lag\d+", name):
                raise StudyError(
                    f'the control "{name}" has the name of a term of the model. Rename it.'
                )
        if self.degree is not None and self.shape != "almon":
            raise StudyError('degree belongs to shape = "almon". Set that shape, or remove degree.')
        if self.shape == "almon" and self._degree > self.lags:
            raise StudyError(
                f"degree {self._degree} needs at least as many lags. Raise lags, or lower degree."
            )
        if self.estimator == "iv" and self.shape != "koyck":
            raise StudyError(
                'estimator = "iv" belongs to shape = "koyck". Set that shape, or remove estimator.'
            )
        if self.estimator == "iv" and self.select not in (None, "out-of-sample"):
            raise StudyError(
                f'{self.select} cannot judge an "iv" fit. Use select = "out-of-sample".'
            )
        if self.target is not None and len(self._outcomes) > 1:
            raise StudyError("a target is in the units of one outcome. Name only that outcome.")

    @property
    def _outcomes(self) -> tuple[str, ...]:
        return (self.outcome,) if isinstance(self.outcome, str) else self.outcome

    @property
    def _degree(self) -> int:
        return 2 if self.degree is None else self.degree

    def analyse(self, panel: Panel) -> Output:
        models = [self._model(outcome) for outcome in self._outcomes]
        model, further = models[0], {}
        if len(models) > 1:
            model, further["outcomes"] = choose_outcome(models, panel)
        tried = sum(len(c.tested_terms) for c in model.candidates()) if self.select else 0
        model, depths = choose_depth(model, panel, self.select, self.holdout)
        equation = model.equation(panel)
        fit = solve(equation, panel, equation.complete)
        _note_rows(model, fit, panel)
        self._note_unused(fit, panel)
        more = diagnose_koyck(model, fit, panel) if model.koyck else {"lags": model.lags}

        inference = robust(fit)
        coefficients = inference.table(model.terms(fit.parameters), self.confidence)
        path = {str(lag): term for lag, term in enumerate(model.multipliers(fit.parameters))}
        multipliers = inference.table(path, self.confidence).astype({"term": int})
        if self.target is not None:
            further["target"] = needed_for(self.target, model, fit, coefficients, panel)
        if len(models) > 1:
            tried = len(models) * max(tried, len(model.tested_terms))
        verdicts = judge_lags(model, fit, coefficients, panel, self.confidence, tried)
        note_coverage(inference, coefficients, verdicts)
        printed = model_of(inference, coefficients, model.about)
        printed = attrs.evolve(printed, estimator=f"{printed.estimator}, {model.words}")
        tables = {
            "coefficients": coefficients,
            "fit": inference.summary(**more, **panel_statistics(fit)),
            "multipliers": multipliers.rename(columns={"term": "lag", "estimate": "cumulative"}),
            "depths": depths,
            **further,
            "model": printed.in_words(),
        }
        lags = [term for term in printed.terms if term.role == "predictor"]
        whole = (model.predictor, "in the long run")
        return Output(
            tables | verdicts.tables,
            model=printed,
            claims=[
                attrs.evolve(claim, heading=whole) if claim.subject == "long_run" else claim
                for claim in verdicts.claims
            ],
            figures={"lags": functools.partial(figures.lag_profile, lags, self.confidence)},
            shown=["fit"],
        )

    def _note_unused(self, fit: Fit, panel: Panel) -> None:
        if self.select != "out-of-sample":
            why = 'unless select = "out-of-sample", except on the table depths'
            note_unused(panel, self, "holdout", why)
        if self.lags == 0 and self.shape != "koyck":
            note_unused(panel, self, "select", "because lags = 0 leaves only one model to choose")
        if self.shape == "almon" and self._degree == self.lags:
            why = (
                "because a polynomial whose degree equals lags fits any coefficients. Lower degree"
            )
            note_unused(panel, self, "shape", why)
        if fit.one_series and fit.absorbed == 1:
            note_unused(panel, self, "effects", "because the data hold only one entity")

    def _model(self, outcome: str) -> LagModel:
        return LagModel(
            outcome=outcome,
            predictor=self.predictor,
            controls=self.controls,
            effects=self.effects,
            shape=self.shape,
            lags=self.lags,
            degree=self._degree,
            instrumented=self.estimator == "iv",
        )


def _note_rows(model: LagModel, fit: Fit, panel: Panel) -> None:
    whole = present(panel, [model.outcome, model.predictor, *model.controls])
    message = "Rows that lack an earlier value which the lags need are left out of the analysis."
    panel.note("no-history", message, rows=whole & ~fit.rows)
    if (whole & ~fit.rows).any():
        panel.sample_step("Rows with the earlier values that the lags need", fit.rows)

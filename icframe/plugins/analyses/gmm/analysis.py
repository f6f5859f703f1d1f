"""Difference and system GMM for dynamic panels."""

from typing import Literal

import attrs
import numpy as np
import pandas as pd

from icframe.interfaces import (
    Analysis,
    Citation,
    Model,
    ModelTest,
    Output,
    Panel,
    StudyError,
    option,
    unlagged,
)
from icframe.plugins.analyses.gmm.findings import (
    LEVELS,
    Tested,
    fit_and_test,
    note_limits,
    report_tests,
)
from icframe.plugins.analyses.gmm.model import DynamicModel, is_lag_of
from icframe.plugins.analyses.gmm.verdicts import judge_effects
from icframe.plugins.analyses.options import require_distinct, require_terms
from icframe.stats import estimates_table, present, statistics_table, terms_of


@attrs.frozen(kw_only=True)
class GMM(Analysis):
    """Explains an outcome by its own past and by predictors, with difference or system GMM.

        y(i, t) = α(1) y(i, t − 1) + ... + β x(i, t) + entity effect + period effect + error

    Differencing removes the entity effects. Earlier levels of the outcome, and of each `endogenous`
    predictor, are the instruments of the differences. Those of a `predetermined` predictor start
    one lag nearer. Every other predictor is its own instrument, which assumes that it never
    responds to the outcome. `system = true` adds the equations in levels, whose instruments are
    earlier differences. That helps with persistent series, but assumes that those differences, and
    the exogenous predictors, are unrelated to the entity effects.

    One step has errors clustered by entity, and two steps have Windmeijer's corrected errors.
    P-values and intervals use the normal distribution. Lags follow the calendar, so a gap costs the
    equations that would span it. An instrument that is missing counts as zero.

    `tests` holds Hansen's test of the instruments, which always comes from the second step, and
    Arellano and Bond's tests of serial correlation in the differences. It also has Sargan's test
    from the first step and, in system GMM, the difference-in-Hansen test of the instruments for the
    levels. `fit` counts the rows, the entities, and the instruments that do not repeat others.
    `model` describes the model in words.
    """

    name = "gmm"
    interface = 2
    sources = (
        Citation(
            authors="Arellano, Manuel and Bond, Stephen",
            year=1991,
            title="Some Tests of Specification for Panel Data: Monte Carlo Evidence and an "
            "Application to Employment Equations",
            venue="The Review of Economic Studies 58(2), 277–297",
        ),
        Citation(
            authors="Blundell, Richard and Bond, Stephen",
            year=1998,
            title="Initial Conditions and Moment Restrictions in Dynamic Panel Data Models",
            venue="Journal of Econometrics 87(1), 115–143",
        ),
        Citation(
            authors="Windmeijer, Frank",
            year=2005,
            title="A Finite Sample Correction for the Variance of Linear Efficient Two-Step GMM "
            "Estimators",
            venue="Journal of Econometrics 126(1), 25–51",
        ),
        Citation(
            authors="Windmeijer, Frank",
            year=2021,
            title="Testing Underidentification in Linear Models, with Applications to Dynamic "
            "Panel and Asset Pricing Models",
            venue="Journal of Econometrics, 105104",
        ),
    )
    examples = (
        {"outcome": "y", "predictors": ["x1", "x2"]},
        {"outcome": "y", "predictors": ["x1"], "endogenous": ["x1"], "system": True, "steps": 1},
    )

    outcome: str = option(doc="The column, method or formula to explain.")
    lags: int = option(1, at_least=1, at_most=20, doc="How many lags of the outcome explain it.")
    predictors: tuple[str, ...] = option(
        (), doc="The other columns, methods or formulas that explain it."
    )
    endogenous: tuple[str, ...] = option(
        (), doc="The predictors that may respond to the outcome. Their lags are endogenous too."
    )
    instrument_lags: tuple[int, int] = option(
        (2, 4),
        at_least=2,
        doc="The first and last lag of the outcome and of each endogenous predictor that are used "
        "as instruments. [2, 99] uses all of them.",
    )
    collapse: bool = option(
        True, doc="Use one instrument for each lag, instead of one for each lag and period."
    )
    system: bool = option(False, doc="Add the equations in levels, which gives system GMM.")
    steps: Literal[1, 2] = option(2, doc="One-step GMM, or two-step GMM with corrected errors.")
    effects: Literal["period", "both", "entity", "none"] = option(
        "period",
        doc='"period" and "both" add period effects, and "entity" and "none" do not. The model '
        "always allows for entity effects.",
    )
    confidence: float = option(0.95, above=0, below=1, doc="The level of the intervals.")
    controls: tuple[str, ...] = option(
        (), doc="Further terms to fit and print. They are never claimed, and may be endogenous too."
    )
    predetermined: tuple[str, ...] = option(
        (),
        doc="The predictors that may respond to the outcome's earlier shocks, but not to its "
        "present one. Their instruments start one lag nearer than instrument_lags says.",
    )

    def validate(self) -> None:
        terms = (*self.predictors, *self.controls)
        require_terms(self.outcome, terms)
        require_distinct([*self.endogenous, *self.predetermined])
        if self.instrument_lags[0] > self.instrument_lags[1]:
            raise StudyError("instrument_lags takes the first lag and then the last, as in [2, 4].")
        for name in terms:
            if (
                is_lag_of(name, self.outcome)
                and unlagged(name)[1] - unlagged(self.outcome)[1] <= self.lags
            ):
                raise StudyError(
                    f'the model already has "{name}", through the option lags. Remove it from '
                    "predictors."
                )
        for source in (*self.endogenous, *self.predetermined):
            kind = "endogenous" if source in self.endogenous else "predetermined"
            if is_lag_of(source, self.outcome):
                raise StudyError(
                    f'the outcome and its lags are always endogenous. Remove "{source}" from '
                    f"{kind}."
                )
            if not any(is_lag_of(name, source) for name in terms):
                raise StudyError(
                    f'"{source}" is in {kind}, but neither it nor a lag of it is in '
                    "predictors. Add it to predictors, or correct its spelling."
                )

    def analyse(self, panel: Panel) -> Output:
        model = DynamicModel(
            outcome=self.outcome,
            lags=self.lags,
            predictors=(*self.predictors, *self.controls),
            endogenous=self.endogenous,
            predetermined=self.predetermined,
            instrument_lags=self.instrument_lags,
            collapse=self.collapse,
            system=self.system,
            steps=self.steps,
            period_effects=self.effects in ("period", "both"),
            exogenous_in_levels=self.system,
        )
        present(panel, [self.outcome, *model.predictors])
        tested = fit_and_test(model, panel)
        equations = tested.fit.equations
        used = np.isin(np.arange(len(panel)), equations.rows)
        panel.sample_step("Rows with the earlier periods that the model needs", used)
        note_limits(tested, panel)
        claims = list(judge_effects(tested, self.predictors, panel))
        for claim in claims:
            claim.report(panel)
        report_tests(tested, panel)
        counts = {
            "n": len(equations.rows),
            "entities": equations.entity_count,
            "instruments": len(tested.fit.moments),
        }
        tests = [(name, *attrs.astuple(test)) for name, test in tested.tests.items()]
        names = tested.names + ["intercept"] * self.system
        estimate, error = tested.fit.step.parameters[: len(names)], tested.fit.errors
        coefficients = estimates_table(names, estimate, error, np.inf, self.confidence)
        printed = _described(tested, coefficients, self.controls)
        tables = {
            "coefficients": coefficients,
            "fit": statistics_table(counts),
            "tests": pd.DataFrame(tests, columns=["test", "statistic", "df", "p_value"]),
            "model": printed.in_words(),
        }
        return Output(tables, model=printed, claims=claims, shown=["fit"])


def _described(tested: Tested, coefficients: pd.DataFrame, controls: tuple[str, ...]) -> Model:
    model = tested.model
    first, last = model.instrument_lags
    lags = f"Lags {first} to {last}" if last < 99 else f"All lags from {first}"
    sources = ", ".join([model.outcome, *model.endogenous])
    parts = [f"{lags if first < last else f'Lag {first}'} of {sources}"]
    if model.system:
        parts[0] += f" for the differences, and lag {first - 1} of the differences for the levels"
    if model.collapse:
        parts[0] += ", collapsed"
    if model.predetermined:
        parts.append(f"predetermined, from lag {first - 1}: {', '.join(model.predetermined)}")
    if model.exogenous:
        parts.append(f"treated as exogenous: {', '.join(model.exogenous)}")
    steps, kind = ("One", "Two")[model.steps - 1], "system" if model.system else "difference"
    corrected = ", with Windmeijer's correction" if model.steps == 2 else ""
    past = {name: {"role": "past"} for name in tested.names if is_lag_of(name, model.outcome)}
    titles = {name: f"AR({name[2:]})" for name in tested.tests}
    titles |= {"hansen": "Hansen", "sargan": "Sargan", LEVELS: "Difference in Hansen"}
    return Model(
        outcome=model.outcome,
        terms=terms_of(coefficients, {name: {"role": "control"} for name in controls} | past),
        n=len(tested.fit.equations.rows),
        entities=tested.fit.equations.entity_count,
        estimator=f"{steps}-step {kind} GMM",
        errors=f"Clustered by entity{corrected}",
        instruments="; ".join(parts),
        entity_effects="Fixed",
        period_effects="Fixed" if model.period_effects else "No",
        statistics={"Instruments": len(tested.fit.moments)},
        tests=[
            ModelTest(
                name=name, title=titles[name], decisive=name != "sargan", **attrs.asdict(test)
            )
            for name, test in tested.tests.items()
        ],
    )

"""The options of a mediation analysis, and the order of its work."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np
import pandas as pd

from icframe import stats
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
from icframe.plugins.analyses.mediation.bootstrap import paths_table
from icframe.plugins.analyses.mediation.printing import draw_paths, paper_table
from icframe.plugins.analyses.mediation.verdicts import judge_paths
from icframe.plugins.analyses.options import require_terms

_FEWEST_ENTITIES, _ENOUGH_ENTITIES = 5, 30
_EXAMPLE = {"outcome": "y", "predictor": "x1", "draws": 100}


@attrs.frozen(kw_only=True)
class Mediation(Analysis):
    """Splits a predictor's association with an outcome into a direct part and parts via mediators.

        mediator(j) = a(j) predictor + controls + effects
        outcome = direct × predictor + b(1) mediator(1) + ... + controls + effects
        indirect(j) = a(j) b(j), and total = direct + the sum of the indirect parts

    All the equations use the same rows, and the mediators stand side by side, not in a chain. The
    intervals are percentiles of a bootstrap that draws whole entities. An indirect path is claimed
    only if both of its steps pass the checks of `regression`. The tables are:

        paths           each path, with its bootstrap interval, error and p-value
        coefficients    each equation, with errors clustered by entity
        checks          every check that a step had to pass
    """

    name = "mediation"
    interface = 3
    sources = (
        Citation(
            authors="Preacher, K. J. and Hayes, A. F.",
            year=2008,
            title="Asymptotic and Resampling Strategies for Assessing and Comparing Indirect "
            "Effects in Multiple Mediator Models",
            venue="Behavior Research Methods 40(3), 879–891",
            doi="10.3758/brm.40.3.879",
        ),
    )
    examples = (
        {**_EXAMPLE, "mediators": ["x2"]},
        {**_EXAMPLE, "mediators": ["x2", "x3"], "effects": "both"},
    )

    outcome: str = option(doc="The column, method or formula to explain.")
    predictor: str = option(doc="The column, method or formula that explains it.")
    mediators: tuple[str, ...] = option(
        doc="The columns, methods or formulas through which the predictor may act."
    )
    controls: tuple[str, ...] = option((), doc="Further terms to hold constant in every equation.")
    effects: stats.Effects = option(
        "none", doc="Fixed effects for each entity, each period or both."
    )
    draws: int = option(5000, at_least=100, at_most=100_000, doc="The number of bootstrap draws.")
    seed: int = option(0, at_least=0, below=2**32, doc="The random seed of the bootstrap.")
    confidence: float = option(0.95, above=0, below=1, doc="The level of the intervals.")

    def validate(self) -> None:
        if not self.mediators:
            raise StudyError("mediators is an empty list. Name at least one column or method.")
        require_terms(self.outcome, [self.predictor, *self.mediators, *self.controls])

    def analyse(self, panel: Panel) -> Output:
        rows = stats.present(panel, [self.outcome, self.predictor, *self.mediators, *self.controls])
        whole = self._fit(panel, rows, self.outcome, self.mediators)
        _check_sample(whole)
        first = [self._fit(panel, rows, mediator, []) for mediator in self.mediators]
        paths = paths_table(
            whole, self.predictor, self.mediators, self.draws, self.seed, self.confidence
        )
        claims, checks = judge_paths(first, whole, self.predictor, paths, self.confidence)
        inferences = {fit.equation.outcome: stats.robust(fit) for fit in (*first, whole)}
        equations = {n: i.table(i.fit.slopes, self.confidence) for n, i in inferences.items()}
        stacked = pd.concat(equations, names=["outcome"]).reset_index(level=0)
        output = Output(
            {"paths": paths, "coefficients": stacked.reset_index(drop=True), "checks": checks},
            model=self._model(inferences[self.outcome], equations[self.outcome], paths),
            claims=claims,
        )
        about = (paths, self.predictor, self.mediators, self.outcome, self.confidence)
        output.paper_tables.append(functools.partial(paper_table, *about, self.draws))
        output.figures["paths"] = functools.partial(draw_paths, *about)
        return output

    def _fit(self, panel: Panel, rows: Array, outcome: str, mediators: Sequence[str]) -> stats.Fit:
        equation = stats.Equation(
            outcome=outcome,
            y=panel[outcome],
            regressors={name: panel[name] for name in (self.predictor, *mediators, *self.controls)},
            effects=self.effects,
        )
        return stats.solve(equation, panel, rows)

    def _model(
        self, inference: stats.Inference, coefficients: pd.DataFrame, paths: pd.DataFrame
    ) -> Model:
        """The outcome's equation, with a row for each indirect path."""
        roles = {name: {"role": "control"} for name in self.controls}
        model = stats.model_of(inference, coefficients, roles)
        terms = [
            attrs.evolve(t, name="direct") if t.name == self.predictor else t for t in model.terms
        ]
        about = {
            f"indirect:{name}": {
                "variable": "",
                "role": "derived",
                "heading": (self.predictor, "through", name),
            }
            for name in self.mediators
        }
        note = (
            "A row with “through” is an indirect path, whose error and stars come from "
            f"{self.draws:,} bootstrap draws. The predictor's own row is then its direct path."
        )
        return attrs.evolve(
            model,
            terms=[*terms, *stats.terms_of(paths[paths["term"].isin(about)], about)],
            notes=[*model.notes, note],
        )


def _check_sample(fit: stats.Fit) -> None:
    entities = len(np.unique(fit.panel.entity_codes[fit.rows & ~fit.alone]))
    if entities < _FEWEST_ENTITIES:
        raise CannotRunError(
            f"the bootstrap draws whole entities and needs at least {_FEWEST_ENTITIES}, and the "
            f'rows used have {entities}. Add entities, or fit each step with use = "regression".'
        )
    if fit.exact:
        raise CannotRunError(
            f'the other variables give "{fit.equation.outcome}" exactly, so its paths are only '
            "arithmetic. Remove the mediators or controls from which it is computed."
        )
    if entities < _ENOUGH_ENTITIES:
        message = (
            f"With fewer than {_ENOUGH_ENTITIES} entities, bootstrap intervals are too narrow."
        )
        fit.panel.note("few-clusters", message)

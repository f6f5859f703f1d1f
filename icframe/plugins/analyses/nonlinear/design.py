"""The rows and columns of a pooled model, checked before anything is fitted to them."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np
import pandas as pd

from icframe import stats
from icframe.interfaces import Array, CannotRunError, Panel, StudyError
from icframe.plugins.analyses.options import require_terms

_ENOUGH_ENTITIES = 30
_LAGS = range(1, 5)


def require_model(outcome: str, predictors: Sequence[str], controls: Sequence[str]) -> None:
    """Refuse a model that has no predictor, or that names a column twice."""
    if not predictors:
        raise StudyError("predictors is an empty list. Name at least one column or method.")
    require_terms(outcome, [*predictors, *controls])


@attrs.frozen(eq=False)
class Design:
    """A model's data over the rows that it uses.

    Attributes
    ----------
    linear
        The same model by least squares.
    names, x
        The terms and their columns, with the intercept first.
    entities
        Each row's entity, numbered from 0.
    past
        The lag of each term that is the outcome's own past.
    products
        The weights of `stats.mean_slopes`.
    """

    linear: stats.Fit
    controls: Sequence[str]
    names: list[str]
    y: Array
    x: Array
    entities: Array
    past: dict[str, int]
    products: dict[str, dict[str, float]]

    @classmethod
    def of(
        cls, panel: Panel, outcome: str, predictors: Sequence[str], controls: Sequence[str]
    ) -> Self:
        """Gather the data, and refuse too few rows or entities and constant or collinear terms."""
        y, columns = panel[outcome], {name: panel[name] for name in [*predictors, *controls]}
        rows = stats.present(panel, [outcome, *columns])
        linear = stats.solve(stats.Equation(outcome=outcome, y=y, regressors=columns), panel, rows)
        entities = stats.renumber(panel.entity_codes[rows])
        if entities.max() < len(columns) + 1:
            raise CannotRunError(
                f"too few entities: errors that are clustered by entity need more entities than "
                f"the model's {len(columns) + 1} parameters, and the data has "
                f'{entities.max() + 1}. Add entities, use fewer terms, or set use = "regression".'
            )
        if entities.max() + 1 < _ENOUGH_ENTITIES:
            panel.note(
                "few-clusters",
                "With fewer than 30 entities, robust standard errors tend to be too small, and the "
                'coefficients\' intervals too narrow. The table "claims" has safer intervals.',
            )
        past = {
            name: lag
            for lag in (_LAGS if np.ptp(panel.period_codes) else ())
            for name, column in columns.items()
            if (column == panel.lag(y, lag))[rows].all()
        }
        x = np.column_stack([np.ones(len(panel)), *columns.values()])[rows]
        products = stats.mean_slopes(columns, panel, rows)
        return cls(linear, controls, ["intercept", *columns], y[rows], x, entities, past, products)

    @property
    def outcome(self) -> str:
        """The outcome's name."""
        return self.linear.equation.outcome

    @property
    def clusters(self) -> int:
        """The number of entities."""
        return int(self.entities.max()) + 1

    @property
    def errors(self) -> str:
        """The standard errors in a paper's words."""
        repeated = self.clusters < len(self.y)
        return "Clustered by entity" if repeated else "Robust to heteroskedasticity"

    def gradient(self, name: str) -> Array:
        """The weight of each parameter in a term's mean slope."""
        weights = {name: 1.0, **self.products.get(name, {})}
        return np.array([weights.get(term, 0) for term in self.names])

    def table(self, names: list[str], estimates: Array, errors: Array) -> pd.DataFrame:
        """Estimates with their tests and 95% intervals, from t on entities − 1."""
        return stats.estimates_table(names, estimates, errors, self.clusters - 1, 0.95)

"""Logit and probit models of an outcome that is 0 or 1."""

import functools
import warnings
from typing import Any, Literal

import attrs
import numpy as np
import pandas as pd

from icframe import stats
from icframe.formatting import joined
from icframe.interfaces import (
    Analysis,
    Array,
    CannotRunError,
    Citation,
    Model,
    Output,
    Panel,
    option,
)
from icframe.plugins.analyses.nonlinear.design import Design, require_model
from icframe.plugins.analyses.nonlinear.printing import effects_table
from icframe.plugins.analyses.nonlinear.separation import separating
from icframe.plugins.analyses.nonlinear.verdicts import Fitted, judge

_STEPS = 100
_ROWS_PER_TERM = 10
_SCALES = {"logit": "log-odds", "probit": "probit index"}


@attrs.frozen(kw_only=True)
class BinaryRegression(Analysis):
    """Explains an outcome that is 0 or 1, such as a loss, by a pooled logit or probit model.

        P(y = 1) = F(α + β(1) x(1) + ... + β(m) x(m))

    F is the logistic or the normal distribution. The errors are clustered by entity. A row with a
    missing value is left out. A predictor is claimed only if a linear probability model with the
    same terms confirms it under the checks of `regression`. The tables are:

        coefficients       the estimates, on the scale of the log-odds or the probit index
        marginal-effects   the change in probability for a unit of each term, averaged over the
                           rows; for a term that is 0 or 1, the change from 0 to 1
        fit                the counts, the log-likelihood and McFadden's pseudo R²
        claims             the test behind each finding, with a safer interval
        checks             every check of the linear model, in the coefficients' units
    """

    name = "binary-regression"
    interface = 3
    sources = (
        Citation(
            authors="McFadden, D.",
            year=1974,
            title="Conditional Logit Analysis of Qualitative Choice Behavior",
            venue="In P. Zarembka (ed.), Frontiers in Econometrics, Academic Press, 105–142",
        ),
    )
    examples = (
        {"outcome": "x2 > x3", "predictors": ["x1"]},
        {"outcome": "x2 > x3", "predictors": ["x1"], "controls": ["y"], "link": "probit"},
    )

    outcome: str = option(doc='A column of 0 and 1, or a test such as "net_profit < 0".')
    predictors: tuple[str, ...] = option(doc="The columns, methods or formulas that explain it.")
    controls: tuple[str, ...] = option(
        (),
        doc="Further terms to fit and print. They are never claimed, and cost the tests no power.",
    )
    link: Literal["logit", "probit"] = option(
        "logit", doc="The logistic or the normal distribution."
    )

    def validate(self) -> None:
        require_model(self.outcome, self.predictors, self.controls)

    def analyse(self, panel: Panel) -> Output:
        y = panel[self.outcome]
        panel.refuse(
            f'the outcome "{self.outcome}" must be 0 or 1. Write a test such as '
            '"net_profit < 0", or set use = "regression".',
            rows=np.isfinite(y) & (y != 0) & (y != 1),
        )
        design = Design.of(panel, self.outcome, self.predictors, self.controls)
        to_units = _standardiser(design.x)
        found = self._fit(design, design.x @ to_units)
        fitted = Fitted(
            words=f"the {_SCALES[self.link]} of {self.outcome}",
            parameters=to_units @ found.params,
            covariance=to_units @ found.cov_params() @ to_units.T,
            marked=y == 1,
            density=float(np.mean(_densities(found))),
        )
        coefficients = design.table(design.names, fitted.parameters, fitted.errors)
        effects = _marginal_effects(design, found, np.diag(to_units)[1:])
        verdicts, figures = judge(design, [fitted]), _figures(design, found)
        tables = {"coefficients": coefficients, "marginal-effects": effects}
        table = functools.partial(effects_table, effects, self.outcome, self.link, design.errors)
        return Output(
            {**tables, "fit": stats.statistics_table(figures), **verdicts.tables},
            model=self._model(design, coefficients, figures),
            claims=verdicts.claims,
            paper_tables=[table] if len(effects) else [],
            shown=["marginal-effects", "fit"],
        )

    def _fit(self, design: Design, x: Array) -> Any:
        from statsmodels.discrete.discrete_model import Logit, Probit

        if columns := separating(design.y, x):
            names = joined([f'"{design.names[at]}"' for at in columns], most=99)
            raise CannotRunError(
                f'perfect separation: some values of {names} always give the same "{self.outcome}"'
                ", so no finite coefficient fits best. Remove such a term, or add rows."
            )
        model = (Logit if self.link == "logit" else Probit)(design.y, x)
        clustered = {"cov_type": "cluster", "cov_kwds": {"groups": design.entities}}
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                found = model.fit(maxiter=_STEPS, disp=False, **clustered)
                # statsmodels clips smaller probabilities, and may then stop at a false maximum.
                least = model.cdf((2 * design.y - 1) * (x @ found.params)).min()
                floor = np.finfo(float).eps if self.link == "probit" else 0
                if found.mle_retvals["converged"] and least > floor and (found.bse > 0).all():
                    return found
        except np.linalg.LinAlgError:
            pass
        extreme = design.names[1 + np.abs(x[:, 1:]).max(axis=0).argmax()]
        raise CannotRunError(
            f"the {self.link} model did not converge. The term with the most extreme values is "
            f'"{extreme}". Treat it with winsorise() or ln(), or remove it.'
        )

    def _model(
        self, design: Design, coefficients: pd.DataFrame, figures: dict[str, float]
    ) -> Model:
        roles = dict.fromkeys(self.controls, "control") | dict.fromkeys(design.past, "past")
        return Model(
            outcome=self.outcome,
            terms=stats.terms_of(coefficients, {n: {"role": role} for n, role in roles.items()}),
            n=len(design.y),
            entities=design.clusters,
            estimator=self.link.title(),
            errors=design.errors,
            entity_effects="No",
            period_effects="No",
            statistics={"Events": int(figures["events"]), "Pseudo R²": figures["pseudo_r_squared"]},
            notes=["Events are the rows whose outcome is 1. The pseudo R² is McFadden's."],
        )


def _standardiser(x: Array) -> Array:
    """The matrix that centres and scales the columns. Those of 0 and 1 stay as they are."""
    matrix = np.eye(x.shape[1])
    for at in np.flatnonzero(~np.isin(x, (0, 1)).all(axis=0)).tolist():
        centre = np.median(x[:, at])
        distance = np.abs(x[:, at] - centre)
        # The 3 keeps a column of two other values from turning into one of 0 and 1.
        matrix[[0, at], at] = np.array([-centre, 1]) / (3 * np.median(distance[distance > 0]))
    return matrix


def _densities(found: Any) -> Array:
    """How fast each row's probability rises with its index. Both densities are symmetric."""
    return np.asarray(found.model.pdf(np.abs(found.fittedvalues)))


def _marginal_effects(design: Design, found: Any, scales: Array) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        margins = found.get_margeff(at="overall", dummy=True)
    table = design.table(design.names[1:], margins.margeff * scales, margins.margeff_se * scales)
    panel = design.linear.panel
    tied = {name for factor, products in design.products.items() for name in (factor, *products)}
    for name in sorted(tied):
        message = (
            "A product or a square cannot change while its factors stay the same, so these terms "
            "have no marginal effect of their own. Read their coefficients and the findings."
        )
        panel.note("no-marginal-effect", message, column=name)
    return table[~table["term"].isin(tied)].reset_index(drop=True)


def _figures(design: Design, found: Any) -> dict[str, float]:
    counts = np.bincount(design.y.astype(int))
    if counts.min() < _ROWS_PER_TERM * (len(design.names) - 1):
        design.linear.panel.note(
            "small-sample",
            "The rarer outcome has fewer than ten rows for each term, so the estimates are "
            "fragile. Add rows, or use fewer terms.",
        )
    with np.errstate(over="ignore"):
        likelihood = found.llf
    return {
        "n": len(design.y),
        "entities": design.clusters,
        "events": counts[1],
        "log_likelihood": likelihood,
        "pseudo_r_squared": 1 - likelihood / (counts @ np.log(counts / counts.sum())),
    }

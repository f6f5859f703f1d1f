"""Inverting a distributed lag: the predictor that a target outcome calls for."""

import numpy as np
import pandas as pd

from icframe.interfaces import CannotRunError, Panel
from icframe.plugins.analyses.lags.model import LagModel
from icframe.stats import Fit


def needed_for(
    target: float, model: LagModel, fit: Fit, coefficients: pd.DataFrame, panel: Panel
) -> pd.DataFrame:
    """The lasting level of the predictor at which each entity's outcome settles at `target`.

    Controls and effects stay as in the last of the entity's rows that the fit used.
    """
    found = coefficients[coefficients["term"] == "long_run"]
    if found.empty or found["estimate"].item() == 0:
        raise CannotRunError(
            "the model has no long-run effect, so no level of the predictor reaches the target. "
            "Remove target, or try another shape."
        )
    if found["low"].item() <= 0 <= found["high"].item():
        message = (
            "The interval of the long-run effect includes 0, so it may be that no level of the "
            "predictor reaches the target."
        )
        panel.note("target-uncertain", message)

    used = np.flatnonzero(fit.rows)
    last = np.diff(panel.entity_codes[used], append=-1) != 0
    rows, dynamic = used[last], slice(1, 1 + model.width + model.koyck)
    fitted = fit.equation.y[rows] - fit.residuals[last]
    rest = fitted - fit.equation.columns[rows, dynamic] @ fit.parameters[dynamic]
    needed = (target - rest / (1 - model.decay(fit.parameters))) / found["estimate"].item()

    x, beyond = panel[model.predictor], np.zeros(len(panel), bool)
    beyond[rows] = (needed < np.nanmin(x)) | (needed > np.nanmax(x))
    message = "The level of the predictor that the target needs is outside the observed range."
    panel.note("extrapolated", message, rows=beyond, column=model.predictor)
    return pd.DataFrame(
        {
            "entity": panel.entities[rows],
            "period": panel.periods[rows],
            "target": target,
            "current": x[rows],
            "needed": needed,
            "change": needed - x[rows],
        }
    )

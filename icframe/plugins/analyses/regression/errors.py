"""The choice of standard errors."""

from typing import Literal, TypeAlias

from icframe import stats
from icframe.interfaces import CannotRunError

Errors: TypeAlias = Literal[
    "classical", "robust", "clustered", "driscoll-kraay", "heteroskedastic", "panel-corrected"
]


def infer(fit: stats.Fit, errors: Errors, bandwidth: int | None) -> stats.Inference:
    """A fit with the errors that the user asked for."""
    if errors == "classical":
        return stats.classical(fit)
    if errors == "heteroskedastic":
        return stats.heteroskedastic(fit)
    if errors == "panel-corrected":
        return stats.panel_corrected(fit)
    if errors == "driscoll-kraay":
        return stats.driscoll_kraay(fit, bandwidth)
    if fit.equation.clusters:
        return stats.clustered(fit, fit.equation.clusters)
    if errors == "clustered" and fit.one_series:
        raise CannotRunError(
            "clustered errors need several entities, and the data are one series. "
            'Set errors = "robust" for Newey–West errors.'
        )
    return stats.robust(fit, bandwidth)

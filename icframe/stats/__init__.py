"""Least squares, standard errors and the checks behind a claim, for any analysis to use.

>>> import icframe
>>> from icframe.interfaces import Panel
>>> panel = Panel(icframe.load_study("grunfeld").dataset)
>>> columns = {name: panel[name] for name in ("value", "capital")}
>>> equation = Equation(outcome="invest", y=panel["invest"], regressors=columns, effects="entity")
>>> fit = solve(equation, panel, equation.complete)
>>> robust(fit).table(fit.slopes)["estimate"].round(2).tolist()[1:]
[0.11, 0.31]
"""

from icframe.core.findings import CLAIMS, LEVEL
from icframe.stats.checks import Variant
from icframe.stats.collinearity import HIGH_VIF, inflation_factors
from icframe.stats.covariance import (
    Inference,
    classical,
    clustered,
    driscoll_kraay,
    estimates_table,
    heteroskedastic,
    panel_corrected,
    robust,
    statistics_table,
)
from icframe.stats.coverage import note_coverage
from icframe.stats.distributions import (
    chi2_critical,
    chi2_p_value,
    f_p_value,
    normal_p_value,
    t_critical,
    t_p_value,
)
from icframe.stats.effects import (
    Effects,
    absorb,
    absorb_factors,
    group_means,
    group_sums,
    peer_cells,
    renumber,
)
from icframe.stats.jackknife import jackknife
from icframe.stats.least_squares import Contrast, Equation, Fit, Source, solve
from icframe.stats.model_summary import model_of, panel_statistics, terms_of
from icframe.stats.multiple_tests import holm
from icframe.stats.power import detectable, smallest_effect
from icframe.stats.products import centred_product, mean_slopes
from icframe.stats.sample import is_constant, present
from icframe.stats.slopes import judge_slopes
from icframe.stats.verdicts import Subject, Verdicts, judge, unknown_origin

__all__ = [
    "CLAIMS",
    "HIGH_VIF",
    "LEVEL",
    "Contrast",
    "Effects",
    "Equation",
    "Fit",
    "Inference",
    "Source",
    "Subject",
    "Variant",
    "Verdicts",
    "absorb",
    "absorb_factors",
    "centred_product",
    "chi2_critical",
    "chi2_p_value",
    "classical",
    "clustered",
    "detectable",
    "driscoll_kraay",
    "estimates_table",
    "f_p_value",
    "group_means",
    "group_sums",
    "heteroskedastic",
    "holm",
    "inflation_factors",
    "is_constant",
    "jackknife",
    "judge",
    "judge_slopes",
    "mean_slopes",
    "model_of",
    "normal_p_value",
    "note_coverage",
    "panel_corrected",
    "panel_statistics",
    "peer_cells",
    "present",
    "renumber",
    "robust",
    "smallest_effect",
    "solve",
    "statistics_table",
    "t_critical",
    "t_p_value",
    "terms_of",
    "unknown_origin",
]

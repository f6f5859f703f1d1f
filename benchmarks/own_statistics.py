"""The statistics that icframe computes itself, beside statsmodels doing the same."""

import subprocess
import sys

import numpy as np
import pandas as pd

import icframe
from benchmarks.measuring import Case, Rival
from icframe import stats
from icframe.interfaces import Panel


def _firms(firms: int) -> tuple[pd.DataFrame, Panel]:
    firm, year = np.indices((firms, 10)).reshape(2, -1)
    x, noise = np.random.default_rng(0).normal(size=(2, len(firm)))
    frame = pd.DataFrame({"firm": firm + 10_000, "year": 2001 + year, "x": x, "y": x + noise})
    return frame, Panel(icframe.Study.from_frame(frame, entity="firm", period="year").dataset)


def _fit(panel: Panel, effects: stats.Effects) -> stats.Fit:
    equation = stats.Equation(
        outcome="y", y=panel["y"], regressors={"x": panel["x"]}, effects=effects
    )
    return stats.solve(equation, panel, equation.complete)


def effects() -> Case:
    """statsmodels cannot absorb effects, so it needs a dummy for each."""
    import statsmodels.formula.api as smf

    frame, panel = _firms(1_000)
    return Case(
        "Least squares with two-way effects, 1,000 firms × 10 years",
        lambda: _fit(panel, "both"),
        lambda fit: fit.parameters[1],
        [
            Rival(
                "statsmodels", lambda: smf.ols("y ~ x + C(firm) + C(year)", frame).fit().params["x"]
            )
        ],
    )


def jackknife() -> Case:
    """statsmodels has no jackknife over clusters, so it fits again without each."""
    import statsmodels.api as sm

    frame, panel = _firms(1_000)
    x, y, firm = sm.add_constant(frame["x"].to_numpy()), frame["y"].to_numpy(), panel.entity_codes

    def refitted() -> float:
        slopes = np.array(
            [sm.OLS(y[firm != n], x[firm != n]).fit().params[1] for n in range(1_000)]
        )
        return float(np.linalg.norm(slopes - sm.OLS(y, x).fit().params[1]))

    return Case(
        "Jackknife over 1,000 firms",
        lambda: stats.jackknife(_fit(panel, "none"), np.array([[0.0, 1.0]]), firm),
        lambda found: found[0][0],
        [Rival("a loop over statsmodels", refitted, tolerance=1e-7)],
    )


def holm() -> Case:
    """A new process that has SciPy's special functions already, as every regression has."""

    def process(code: str) -> float:
        command = [sys.executable, "-c", f"import icframe.stats, scipy.special; {code}"]
        return float(subprocess.run(command, capture_output=True, check=True).stdout)

    theirs = "from statsmodels.stats.multitest import multipletests as m; "
    theirs += "print(m([0.01, 0.04], method='holm')[1][0])"
    return Case(
        "Start Python and apply Holm's method",
        lambda: process("print(icframe.stats.holm([0.01, 0.04])[0])"),
        float,
        [Rival("statsmodels", lambda: process(theirs))],
    )

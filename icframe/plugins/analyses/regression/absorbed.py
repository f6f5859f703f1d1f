"""Predictors that the effects or dummies leave no variation."""

import attrs

from icframe.interfaces import Array, Claim, Panel
from icframe.stats import Equation, Fit, solve


def solve_without_absorbed(
    equation: Equation, panel: Panel, rows: Array
) -> tuple[Fit, list[Claim]]:
    """Fit the equation. A predictor that the effects or dummies absorb is named and left out."""
    if equation.effects == "none" and not (equation.nuisance or equation.categories):
        return solve(equation, panel, rows), []
    fit = solve(equation, panel, rows, omit=True)
    omitted = {name: fit.omitted[name] for name in equation.regressors if name in fit.omitted}
    if not omitted:
        return fit, []
    absorbed = [name for name, parts in omitted.items() if set(parts) <= set(equation.nuisance)]
    kept = {name: x for name, x in equation.regressors.items() if name not in absorbed}
    # With nothing left, or with predictors that repeat each other, this raises and names them.
    fit = solve(attrs.evolve(equation, regressors=kept or equation.regressors), panel, rows)
    claims = []
    for name in absorbed:
        why = equation.why_flat
        if omitted[name]:
            why = "varies only with the categories of the dummies, so they absorb it"
        text = f"{name} {why}. It is left out of the model, and has no coefficient."
        panel.note("absorbed", text, column=name)
        claims.append(Claim("absorbed", name, text))
    return fit, claims

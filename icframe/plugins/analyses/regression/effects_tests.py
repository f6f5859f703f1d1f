"""Tests that choose between pooled, fixed-effects and random-effects models."""

import attrs
import numpy as np

from icframe.interfaces import CannotRunError, Panel
from icframe.plugins.analyses.regression.diagnostic import Diagnostic, NotRun, few_entities
from icframe.plugins.analyses.regression.random_effects import RandomEffects
from icframe.stats import LEVEL, Fit, chi2_p_value, classical, f_p_value, group_means, robust, solve

_LEVELS = {"entity": "entities", "period": "periods", "both": "entities or periods"}
_NO_WITHIN = "no predictor varies within entities"


def effects_f(fixed: Fit, pooled: Fit) -> Diagnostic | NotRun:
    """The F test that all the fixed effects are equal."""
    title, df, rest = (
        "The F test of the fixed effects",
        fixed.size - pooled.size,
        fixed.n - fixed.size,
    )
    if df < 1:
        return NotRun(title, "the effects add nothing to the other terms")
    f = max(pooled.rss - fixed.rss, 0) / df / (fixed.rss / rest)
    p_value, levels = f_p_value(f, df, rest), _LEVELS[fixed.equation.effects]
    if p_value < LEVEL:
        result = f"finds that {levels} differ in ways that the predictors do not explain"
        advice = "Prefer a model with effects to the pooled model."
    else:
        result = f"finds no clear differences between {levels} beyond the predictors"
        advice = "The pooled model may be enough."
    return Diagnostic("effects-f", title, result, advice, f, p_value, df, rest)


def breusch_pagan(pooled: Fit, panel: Panel) -> Diagnostic:
    """The Lagrange multiplier test for random effects, in its form for unbalanced panels."""
    entities, n = panel.entity_codes[pooled.rows], pooled.n
    excess = (np.bincount(entities, pooled.residuals) ** 2).sum() / pooled.rss - 1
    statistic = n**2 / (2 * ((np.bincount(entities) ** 2).sum() - n)) * excess**2
    p_value = chi2_p_value(statistic, 1)
    if p_value >= LEVEL:
        result = "finds no clear sign of lasting differences between entities"
        advice = "It gives no reason to prefer random effects to the pooled model."
    elif excess > 0:
        result = "finds lasting differences between entities in the pooled model's errors"
        advice = "Prefer random or fixed effects to the pooled model."
    else:
        result = "finds that an entity's errors are negatively correlated"
        advice = "Random effects cannot describe that, so use clustered errors."
    title = "The Breusch–Pagan test"
    return Diagnostic("breusch-pagan-lm", title, result, advice, statistic, p_value, 1)


def hausman(random: RandomEffects) -> Diagnostic | NotRun:
    """Hausman's comparison of the predictors' slopes under fixed and random effects."""
    title, fits = "The Hausman test", (random.within, random.fit)
    at = np.flatnonzero(random.within.identified[1 : len(random.fit.equation.regressors) + 1]) + 1
    if not len(at):
        return NotRun(title, _NO_WITHIN)
    fixed, efficient = (f.to_units[at] @ classical(f).covariance @ f.to_units[at].T for f in fits)
    # In these coordinates the fixed-effects covariance is the identity, whatever the units.
    whiten = np.linalg.inv(np.linalg.cholesky(fixed))
    gap = whiten @ (random.within.parameters[at] - random.fit.parameters[at])
    shares, axes = np.linalg.eigh(whiten @ efficient @ whiten.T)
    advice = (
        "It assumes independent errors of equal variance, so prefer the robust Hausman test where "
        "the two disagree."
    )
    if shares.max() >= 1:
        # With one error variance for both fits, the difference cannot be negative.
        shares *= random.residual_variance / (random.fit.rss / (random.fit.n - random.fit.size))
        advice += (
            " Both models were given the fixed-effects error variance, since the usual difference "
            "of covariances was not positive definite."
        )
    used = 1 - shares > 1e-9
    if not used.any():
        return NotRun(title, "the two models give the same slopes by construction")
    statistic = float(((axes.T @ gap)[used] ** 2 / (1 - shares[used])).sum())
    p_value = chi2_p_value(statistic, used.sum())
    if p_value < LEVEL:
        result = (
            "finds that fixed and random effects give different slopes, favouring fixed effects"
        )
    else:
        result = "finds no clear difference between the slopes under fixed and random effects"
    return Diagnostic("hausman", title, result, advice, statistic, p_value, used.sum())


def mundlak(random: RandomEffects, panel: Panel) -> Diagnostic | NotRun:
    """Add each entity's means to the random-effects model, and test them on clustered errors."""
    title, equation, rows = (
        "The robust Hausman test (Mundlak)",
        random.fit.equation,
        random.fit.rows,
    )
    columns = {**equation.regressors, **equation.nuisance}
    varying = [name for name in columns if name not in random.within.omitted]
    if not set(varying) & set(equation.regressors):
        return NotRun(title, _NO_WITHIN)
    means = np.zeros((len(panel), len(varying)))
    values = np.array([columns[name][rows] for name in varying], float).T
    means[rows] = group_means(values, panel.entity_codes[rows])
    # The dummies' means are held constant too, since they vary in an unbalanced panel.
    added = {f" mean of {name}": column for name, column in zip(varying, means.T, strict=True)}
    wider = attrs.evolve(equation, nuisance={**equation.nuisance, **added})
    tested = {f" mean of {name}" for name in equation.regressors}
    try:
        fit = solve(wider, panel, rows, omit=True)
        names = enumerate([*wider.regressors, *wider.nuisance], 1)
        at = np.array([i for i, name in names if name in tested and name not in fit.omitted], int)
        if not len(at):
            return NotRun(title, "the predictors' means are the same for all entities")
        inference = robust(fit)
        test = inference.f_test(at)
    except CannotRunError:
        test = {}
    if not test:
        return NotRun(title, "there are too few entities")
    if test["p_value"] < LEVEL:
        result = "finds that the entities' effects are correlated with the predictors"
        advice = "Random effects would then be biased, so report fixed effects."
    else:
        result = "finds no clear correlation between the entities' effects and the predictors"
        advice = "Random effects are not rejected, and fixed effects are valid either way."
    figures = (test["f"], test["p_value"], len(at), inference.degrees)
    return Diagnostic(
        "hausman-robust", title, result, advice + few_entities(inference.degrees + 1), *figures
    )

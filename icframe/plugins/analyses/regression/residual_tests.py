"""Tests of a panel model's errors: over time, in variance, and across entities."""

import numpy as np

from icframe.interfaces import Array, Panel
from icframe.plugins.analyses.regression.diagnostic import Diagnostic, NotRun, few_entities
from icframe.stats import (
    LEVEL,
    Fit,
    absorb_factors,
    chi2_p_value,
    f_p_value,
    normal_p_value,
    renumber,
)

_PAIRED_ENTITIES = 1_000
_PAIRED_CELLS = 5_000_000
_ROUNDING = 1e-10


def wooldridge(fit: Fit, panel: Panel) -> Diagnostic | NotRun:
    """Test for serial correlation, as Stata's xtserial does.

    If the errors are independent over time, their first differences have a correlation of −0.5.
    """
    title, rows = "The Wooldridge test", fit.rows
    entities, times = panel.entity_codes[rows], panel.times[rows]
    follows = (np.diff(entities) == 0) & (np.diff(times) == 1)
    twice = follows[1:] & follows[:-1]
    clusters = int(np.count_nonzero(np.bincount(entities[2:][twice])))
    if clusters < 2:
        return NotRun(title, "it needs two entities with three consecutive periods")
    changes = np.diff(fit.equation.columns.T.compress(rows, axis=1)).compress(follows, axis=1).T
    lengths = np.linalg.norm(changes, axis=0)
    changes = changes / np.where(lengths > 0, lengths, 1)
    # A difference has no effect left of a category that the entity never leaves.
    if moving := [c for c in fit.equation.factors(panel, rows) if np.diff(c)[follows].any()]:
        changes = absorb_factors(changes, [codes[1:][follows] for codes in moving])[0]
    y, x = changes[:, 0], changes[:, 1:]
    residuals = np.zeros(len(follows))
    residuals[follows] = y - x @ np.linalg.lstsq(x, y, rcond=_ROUNDING)[0]
    now, before = residuals[1:][twice], residuals[:-1][twice]
    if before @ before < _ROUNDING**2:
        return NotRun(title, "the changes in the outcome leave no residuals")
    slope = now @ before / (before @ before)
    sums = np.bincount(entities[2:][twice], before * (now - slope * before))
    variance = sums @ sums / (before @ before) ** 2 * clusters / (clusters - 1)
    if variance < _ROUNDING**2:
        return NotRun(title, "there are too few entities")
    f = (slope + 0.5) ** 2 / variance
    p_value = f_p_value(f, 1, clusters - 1)
    if p_value < LEVEL:
        result = "finds that an entity's errors are correlated from one period to the next"
        advice = "Classical standard errors are then wrong, while clustered ones allow for it."
    else:
        result = "finds no clear correlation of the errors from one period to the next"
        advice = "Clustered standard errors are still the safer choice."
    advice += few_entities(clusters)
    return Diagnostic("wooldridge", title, result, advice, f, p_value, 1, clusters - 1)


def modified_wald(within: Fit, panel: Panel) -> Diagnostic | NotRun:
    """Test that all entities have the same error variance, as Stata's xttest3 does."""
    title, entities = "The modified Wald test", renumber(panel.entity_codes[within.rows])
    squares, lengths = within.residuals**2, np.bincount(entities)
    own = np.bincount(entities, squares) / lengths
    spread = np.bincount(entities, (squares - own[entities]) ** 2) / lengths
    # Two residuals around their own mean have equal squares, so their spread is only rounding.
    used = (lengths > 2) & (spread > _ROUNDING**2 * squares.mean() ** 2)
    if used.sum() < 2:
        return NotRun(title, "it needs two entities with three periods")
    statistic = ((own - squares.mean())[used] ** 2 * (lengths[used] - 1) / spread[used]).sum()
    p_value = chi2_p_value(statistic, used.sum())
    if p_value < LEVEL:
        result = "rejects equal error variances across entities"
        advice = (
            "That is weak evidence, since in short panels it usually rejects even when they are "
            "equal. Clustered standard errors allow for unequal variances in any case."
        )
    else:
        result = "does not reject equal error variances across entities"
        advice = "It gives no reason to distrust classical standard errors."
    return Diagnostic("modified-wald", title, result, advice, statistic, p_value, used.sum())


def pesaran(fit: Fit, panel: Panel) -> Diagnostic | NotRun:
    """Pesaran's CD: the scaled sum of the correlations between the entities' residuals."""
    title = "The Pesaran CD test"
    entities = renumber(panel.entity_codes[fit.rows])
    periods = renumber(panel.period_codes[fit.rows])
    count, length = int(entities.max()) + 1, int(periods.max()) + 1
    residuals, scope = fit.residuals / np.sqrt(fit.rss / fit.n), ""
    if fit.n == count * length:
        total, pairs = _balanced_sum(residuals.reshape(count, length))
    else:
        # Each pair has its own common periods, so the work grows with the square of the entities.
        step = -(-count // max(min(_PAIRED_ENTITIES, _PAIRED_CELLS // length), 2))
        chosen = entities % step == 0
        table = np.full((-(-count // step), length), np.nan)
        table[entities[chosen] // step, periods[chosen]] = residuals[chosen]
        total, pairs = _pairwise_sum(table)
        if step > 1:
            scope = f" To save time, it used one entity in every {step}."
    if not pairs or length < 3:
        return NotRun(title, "it needs entities whose residuals vary over three common periods")
    z = total / np.sqrt(pairs)
    p_value = normal_p_value(z)
    if fit.holds_periods:
        result = "cannot be trusted in this model"
        advice = (
            "Period effects force the residuals of each period to sum to zero, which biases the "
            "test. They also remove the shocks that hit all entities alike."
        )
    elif p_value < LEVEL:
        result = "finds that the errors of different entities move together"
        advice = (
            "Errors clustered by entity do not allow for that. Add period effects or, with many "
            'periods, set errors = "driscoll-kraay".'
        )
    else:
        result, advice = (
            "finds no clear sign that the errors of different entities move together",
            "It gives no reason to use Driscoll–Kraay errors.",
        )
    return Diagnostic("pesaran-cd", title, result, (advice + scope).strip(), z, p_value)


def _balanced_sum(table: Array) -> tuple[float, int]:
    """The sum of √periods × correlation over pairs of rows, and the number of pairs."""
    centred = table - table.mean(axis=1, keepdims=True)
    squares = (centred**2).sum(axis=1)
    unit = centred[squares > _ROUNDING] / np.sqrt(squares[squares > _ROUNDING, None])
    total = ((unit.sum(axis=0) ** 2).sum() - len(unit)) / 2
    return float(total * np.sqrt(table.shape[1])), len(unit) * (len(unit) - 1) // 2


def _pairwise_sum(table: Array) -> tuple[float, int]:
    """As `_balanced_sum`, with each pair compared on the periods that both have."""
    seen = np.isfinite(table) * 1.0
    values = np.nan_to_num(table - np.nanmean(table, axis=1, keepdims=True))
    common, sums = seen @ seen.T, values @ seen.T
    means = sums / common.clip(min=1)
    squares = values**2 @ seen.T - sums * means
    varies = squares > _ROUNDING
    used = np.triu(varies & varies.T, 1)
    products = (values @ values.T - sums * means.T)[used]
    weights = np.sqrt(common[used] / (squares[used] * squares.T[used]))
    return float(products @ weights), int(used.sum())

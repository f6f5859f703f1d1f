"""Random entity effects, by feasible generalised least squares."""

import functools

import attrs
import numpy as np

from icframe.interfaces import Array, CannotRunError, Panel
from icframe.stats import Equation, Fit, Variant, absorb, group_means, group_sums, renumber, solve


@attrs.frozen(eq=False)
class RandomEffects:
    """A random-effects fit, with the two fits and the variances that it is built from.

    Attributes
    ----------
    fit, pooled, within
        The equation under random effects, no effects and fixed entity effects.
    entity_variance, residual_variance
        The variance of the entities' effects, and that of the rest of the error.
    """

    fit: Fit
    pooled: Fit
    within: Fit
    entity_variance: float
    residual_variance: float

    @property
    def statistics(self) -> dict[str, float]:
        """The two standard deviations, and the effects' share of the variance, by Stata's names."""
        return _parts(self.entity_variance, self.residual_variance)


def variance_parts(fit: Fit) -> dict[str, float]:
    """The same figures under fixed entity effects, where each entity's effect counts once."""
    if not fit.has_entity_effects or fit.one_series or fit.equation.categories:
        return {}
    panel, rows = fit.panel, fit.rows
    entities, left = panel.entity_codes[rows], fit.equation.y[rows] - fit.predicted
    found = absorb(left[:, None], entities, panel.period_codes[rows], fit.equation.effects)
    effects = found.entity_part[np.diff(entities, prepend=-1) != 0]
    return _parts(float(effects.var(ddof=1)), fit.rss / (fit.n - fit.size))


def _parts(entity: float, residual: float) -> dict[str, float]:
    return {"sigma_u": entity**0.5, "sigma_e": residual**0.5, "rho": entity / (entity + residual)}


def random_effects(equation: Equation, panel: Panel, rows: Array) -> RandomEffects:
    """Fit an equation with Swamy and Arora's variances, using the harmonic mean of the lengths."""
    equation = attrs.evolve(equation, effects="none")
    pooled = solve(equation, panel, rows)
    within = solve(attrs.evolve(equation, effects="entity"), panel, rows, omit=True)
    if within.exact:
        raise CannotRunError(
            "the predictors explain all the variation within entities, so random effects have no "
            'variance to work with. Set effects = "entity".'
        )
    residual = within.rss / (within.n - within.size)

    entities = renumber(panel.entity_codes[rows])
    lengths = np.bincount(entities)
    means = group_sums(np.column_stack([pooled.basis, pooled.residuals]), entities)
    means /= lengths[:, None]
    # The pooled residuals stand in for the outcome: the two differ only by columns of the design.
    slopes, _, rank, _ = np.linalg.lstsq(means[:, :-1], means[:, -1], rcond=1e-10)
    if len(lengths) <= rank:
        raise CannotRunError(
            f"random effects need more entities than the {rank} parameters that differ between "
            f'entities, and the data has {len(lengths)}. Set effects = "entity", or add entities.'
        )
    between = ((means[:, -1] - means[:, :-1] @ slopes) ** 2).sum() / (len(lengths) - rank)
    variance = max(float(between - residual * (1 / lengths).mean()), 0.0)
    shares = 1 - np.sqrt(residual / (lengths * variance + residual))
    transform = functools.partial(_quasi_demean, entities=entities, shares=shares)
    fit = solve(attrs.evolve(equation, transform=transform), panel, rows)
    return RandomEffects(fit, pooled, within, variance, residual)


def _quasi_demean(columns: Array, *, entities: Array, shares: Array) -> Array:
    return np.asarray(columns - shares[entities, None] * group_means(columns, entities))


def fixed_variants(random: RandomEffects | None) -> list[Variant]:
    """Random effects are biased if the effects move with a predictor, and fixed effects are not."""
    if random is None:
        return []
    known = zip(random.fit.equation.regressors, random.within.identified[1:], strict=False)
    varying = [name for name, identified in known if identified]
    return [Variant("with fixed entity effects", random.within.equation, varying)]

"""Which tests of its assumptions a panel regression gets."""

from collections.abc import Iterator

import attrs
import numpy as np

from icframe.interfaces import CannotRunError, Panel
from icframe.plugins.analyses.regression.diagnostic import Diagnostic, NotRun
from icframe.plugins.analyses.regression.effects_tests import (
    breusch_pagan,
    effects_f,
    hausman,
    mundlak,
)
from icframe.plugins.analyses.regression.random_effects import RandomEffects, random_effects
from icframe.plugins.analyses.regression.residual_tests import modified_wald, pesaran, wooldridge
from icframe.stats import Equation, Fit, solve


def panel_tests(
    asked: Equation, fit: Fit, random: RandomEffects | None, panel: Panel
) -> Iterator[Diagnostic | NotRun]:
    """The tests that suit a fit. `random` is given if the fit is one of random effects.

    `asked` still has the predictors that fixed effects absorb. The pooled and the random-effects
    model keep those, so that a pair of models has the same tests whichever of them is printed.
    """
    lengths = np.bincount(panel.entity_codes[fit.rows])
    if fit.exact or np.count_nonzero(lengths) < 2 or lengths.max() < 2:
        return
    within = random.within if random else fit
    if within.equation.effects != "none":
        pooled = random.pooled if random else _pooled(asked, fit)
        yield effects_f(within, pooled)
        if within.equation.effects == "entity":
            yield breusch_pagan(pooled, panel)
            yield from _hausman_tests(pooled, random, panel)
    yield wooldridge(fit, panel)
    if within.has_entity_effects:
        yield modified_wald(within, panel)
    yield pesaran(fit, panel)


def _pooled(asked: Equation, fixed: Fit) -> Fit:
    """The model without effects, less any predictor that even it cannot estimate."""
    # The absorbed predictors go last, so that a dependence among the predictors falls on them.
    regressors = {**fixed.equation.regressors, **asked.regressors}
    plain = attrs.evolve(asked, effects="none", regressors=regressors)
    pooled = solve(plain, fixed.panel, fixed.rows, omit=True)
    kept = {name: x for name, x in regressors.items() if name not in pooled.omitted}
    if len(kept) == len(regressors):
        return pooled
    return solve(attrs.evolve(plain, regressors=kept), fixed.panel, fixed.rows)


def _hausman_tests(
    pooled: Fit, random: RandomEffects | None, panel: Panel
) -> list[Diagnostic | NotRun]:
    if pooled.equation.categories:
        return [NotRun("The Hausman test", "random effects cannot absorb crossed dummies")]
    try:
        random = random or random_effects(pooled.equation, panel, pooled.rows)
    except CannotRunError:
        return [NotRun("The Hausman test", "there are too few entities to fit random effects")]
    return [hausman(random), mundlak(random, panel)]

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
from icframe.stats import Fit, solve


def panel_tests(
    fit: Fit, random: RandomEffects | None, panel: Panel
) -> Iterator[Diagnostic | NotRun]:
    """The tests that suit a fit. `random` is given if the fit is one of random effects."""
    lengths = np.bincount(panel.entity_codes[fit.rows])
    if fit.exact or np.count_nonzero(lengths) < 2 or lengths.max() < 2:
        return
    within = random.within if random else fit
    if within.equation.effects != "none":
        plain = attrs.evolve(fit.equation, effects="none")
        pooled = random.pooled if random else solve(plain, panel, fit.rows)
        yield effects_f(within, pooled)
        if within.equation.effects == "entity":
            yield breusch_pagan(pooled, panel)
            yield from _hausman_tests(fit, random, panel)
    yield wooldridge(fit, panel)
    if within.has_entity_effects:
        yield modified_wald(within, panel)
    yield pesaran(fit, panel)


def _hausman_tests(
    fit: Fit, random: RandomEffects | None, panel: Panel
) -> list[Diagnostic | NotRun]:
    try:
        random = random or random_effects(fit.equation, panel, fit.rows)
    except CannotRunError:
        return [NotRun("The Hausman test", "there are too few entities to fit random effects")]
    return [hausman(random), mundlak(random, panel)]

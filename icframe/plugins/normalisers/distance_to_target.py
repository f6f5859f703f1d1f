"""Attainment of a target."""

from collections.abc import Mapping

import attrs
import numpy as np

from icframe.interfaces import (
    UNIT,
    UNKNOWN,
    Array,
    CannotRunError,
    Context,
    Domain,
    Law,
    Normaliser,
    State,
    StudyError,
    option,
)
from icframe.plugins.citations import HANDBOOK
from icframe.plugins.normalisers import scales


@attrs.frozen(kw_only=True)
class DistanceToTarget(Normaliser):
    """Scores a value as 1 at a target, and lower in proportion to how far it falls short.

        1 + (x − target) / |target|, or 1 − (x − target) / |target| for direction "-"

    For a positive target and direction "+", this equals x / target, as in the OECD Handbook. For
    direction "-", a value that is 20% above its target scores 0.8.

    Give targets in the units of the data. Nothing is estimated from the data. A target cannot be 0:
    use the normaliser "goalposts" or "normal-range" for such an indicator.

    >>> DistanceToTarget(target=40)([[10], [40], [50]]).ravel().tolist()
    [0.25, 1.0, 1.0]
    """

    name = "distance-to-target"
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.KEEPS_MISSING)
    examples = ({"target": 40}, {"target": {"x1": 10, "x2": -5}, "clip": False})
    needs_raw_units = True
    in_multiverse = False

    target: float | Mapping[str, float] = option(
        doc="One target for all indicators, or a table with a target for each indicator."
    )
    clip: bool = option(
        True,
        doc="Whether to keep scores within [0, 1], so that beating a target earns nothing extra.",
    )

    def validate(self) -> None:
        if 0 in (self.target.values() if isinstance(self.target, Mapping) else [self.target]):
            raise StudyError(
                "a target of 0 cannot be used, because the score divides by the target. Use the "
                'normaliser "goalposts" or "normal-range".'
            )

    def returns(self, given: Domain) -> Domain:
        return UNIT if self.clip else UNKNOWN

    def check(self, context: Context) -> None:
        self._targets(context)

    def apply(self, x: Array, state: State, context: Context) -> Array:
        for name in self.target if isinstance(self.target, Mapping) else ():
            if name not in context.names:
                message = (
                    f'The entry "{name}" in the option target has no effect, because {self.name} '
                    "scales no indicator of that name. Check its spelling, or remove it."
                )
                context.note("no-effect", message)
        score = scales.relative_to(x, self._targets(context), context)
        if not self.clip:
            return score
        message = (
            "The value beats its target or misses it by more than 100%, so its score is limited "
            "to 1 or 0. Set clip = false to let such values count in full."
        )
        return scales.clip_to_unit(score, message, context)

    def _targets(self, context: Context) -> Array:
        if not isinstance(self.target, Mapping):
            return np.full(len(context.names), self.target)
        for name in context.names:
            if name not in self.target:
                raise CannotRunError(
                    f'"{name}" has no target. Add one for it to the option target.'
                )
        return np.array([self.target[name] for name in context.names])

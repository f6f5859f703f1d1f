"""Scaling between fixed goalposts."""

import attrs
import numpy as np

from icframe.interfaces import (
    UNKNOWN,
    Array,
    CannotRunError,
    Context,
    Domain,
    Law,
    Normaliser,
    State,
    option,
)
from icframe.plugins.citations import HANDBOOK
from icframe.plugins.idle_options import note_no_effect
from icframe.plugins.normalisers import scales


@attrs.frozen(kw_only=True)
class Goalposts(Normaliser):
    """Scales each indicator between fixed goalposts, as the Human Development Index does.

        (x − low) / (high − low), or (high − x) / (high − low) for direction "-"

    The result is then stretched to `range`. Declare each indicator's goalposts as [low, high] in
    the units of the data, whatever its direction. A value beyond a goalpost gets that goalpost's
    score, with a note. With `clip = false` the scale continues beyond the goalposts instead.

    Nothing is estimated from the data, so a value gets the same score in any sample and period.

    >>> Goalposts()([[20], [72], [90]], Context.of(1, goalposts=[20, 85])).ravel().tolist()
    [0.0, 0.8, 1.0]
    """

    name = "goalposts"
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.KEEPS_MISSING)
    examples = ({}, {"default": [0, 10], "range": [1, 100]}, {"clip": False})
    needs_raw_units = True
    in_multiverse = False

    range: tuple[float, float] = option(
        (0.0, 1.0), doc="The scores at the worse and at the better goalpost, as [low, high]."
    )
    default: tuple[float, float] | None = option(
        None, doc="The goalposts, as [low, high], for indicators that declare none of their own."
    )
    clip: bool = option(True, doc="Whether a value beyond a goalpost gets that goalpost's score.")

    def validate(self) -> None:
        scales.require_ascending("range", self.range)
        scales.require_ascending("default", self.default)

    def returns(self, given: Domain) -> Domain:
        return Domain(*self.range) if self.clip else UNKNOWN

    def check(self, context: Context) -> None:
        absent = np.isnan(context.goalposts[:, 0])
        if self.default is None and absent.any():
            raise CannotRunError(
                f'"{context.names[absent.argmax()]}" has no goalposts. Add goalposts = [low, high] '
                "to each indicator, or default = [low, high] to this step."
            )

    def apply(self, x: Array, state: State, context: Context) -> Array:
        self.check(context)
        if not np.isnan(context.goalposts).any():
            reason = "every indicator that it scales declares its own goalposts"
            note_no_effect(self, ["default"], reason, context.note)
        low, high = np.where(np.isnan(context.goalposts), self.default or 0, context.goalposts).T
        share = np.where(context.directions > 0, x - low, high - x) / (high - low)
        if self.clip:
            message = (
                "The value is beyond its goalposts, so it gets the score of the nearer goalpost. "
                "Widen the goalposts, or set clip = false, to let such values count in full."
            )
            share = scales.clip_to_unit(share, message, context)
        return scales.stretch(share, self.range)

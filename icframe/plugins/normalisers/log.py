"""The logarithm."""

import math

import attrs
import numpy as np

from icframe.interfaces import Array, Context, Domain, Law, Normaliser, State, option
from icframe.plugins.citations import HANDBOOK


@attrs.frozen(kw_only=True)
class Log(Normaliser):
    """Takes natural logarithms, so that equal ratios become equal differences.

        ln(x + shift)

    Logarithms suit indicators with a long upper tail, such as sizes and counts. If the data has
    zeros, set `shift = 1`. With a shift, the result depends on the unit of measurement.

    This step does not rescale, so follow it with a scaling step such as "minmax".

    >>> Log(shift=1)([[0], [9], [99]]).round(3).ravel().tolist()
    [0.0, 2.303, 4.605]
    """

    name = "log"
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.KEEPS_MISSING)
    examples = ({}, {"shift": 1})
    advice = "Raise the option shift. For example, use shift = 1 for data with zeros."
    applies_direction = False
    in_multiverse = False

    shift: float = option(
        0.0, doc="A number that is added to every value before the logarithm is taken."
    )

    @property
    def accepts(self) -> Domain:
        return Domain(0 - self.shift, open_low=True)

    def returns(self, given: Domain) -> Domain:
        ends = (given.low + self.shift, given.high + self.shift)
        return Domain(*(math.log(end) if end > 0 else -math.inf for end in ends), known=given.known)

    def apply(self, x: Array, state: State, context: Context) -> Array:
        context.refuse(
            f"the value plus shift is 0 or less, so it has no logarithm. {self.advice}",
            cells=self.accepts.outside(x),
        )
        return np.asarray(np.log(x + self.shift))

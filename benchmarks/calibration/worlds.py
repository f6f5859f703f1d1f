"""A simulated world, and the rate at which a claim is made in it."""

import zlib
from collections.abc import Callable
from typing import Literal

import attrs
import numpy as np

TARGETS = {"false": (0.0, 0.075), "true": (0.7, 1.0), "strong": (0.8, 1.0), "interval": (0.92, 1.0)}
"""The lowest and highest acceptable rate for each kind of world."""


@attrs.frozen
class World:
    """One claim in one simulated world.

    `trial` simulates the world once. It returns whether the claim was made or, for an interval,
    whether the interval covered the true value.
    """

    claim: str
    world: str
    kind: Literal["false", "true", "strong", "interval"]
    trial: Callable[[np.random.Generator], bool]

    def rate(self, runs: int) -> float:
        """The share of seeded runs in which the trial returned true."""
        stream = zlib.crc32(f"{self.claim} {self.world}".encode())
        trials = (self.trial(np.random.default_rng([stream, run])) for run in range(runs))
        return sum(map(bool, trials)) / runs

    def holds(self, rate: float) -> bool:
        """Whether a rate meets the target for this kind of world."""
        low, high = TARGETS[self.kind]
        return low <= rate <= high

"""A smoke test of the worlds of `make calibration`.

So few runs only catch a claim that has become nearly always wrong. They cannot tell 5% from 20%,
so the rates in docs/calibration.md come from `make calibration` alone.
"""

import pytest
from scipy import stats

from benchmarks.calibration import arithmetic, curve, intervals, prediction
from benchmarks.calibration.worlds import TARGETS

WORLDS = [*prediction.WORLDS, *intervals.WORLDS, *curve.WORLDS, *arithmetic.WORLDS]


@pytest.mark.slow
@pytest.mark.parametrize("world", WORLDS, ids=lambda w: f"{w.claim}: {w.world}")
def test_a_world_runs_and_is_not_far_off_its_target(world):
    runs = 150 if world.claim == "Sobol index" else 12
    low, high = TARGETS[world.kind]
    made = round(world.rate(runs) * runs)
    assert stats.binom.ppf(0.001, runs, low) <= made <= stats.binom.ppf(0.999, runs, high)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["lagged VAIC, persistent profit", "one denominator", "shocks to industries"]
)
def test_the_main_guards_hold_their_level_in_enough_runs_to_tell(name):
    # A true rate of 15% would pass with a chance of under 0.1%.
    [world] = (world for world in arithmetic.WORLDS if world.world == name)
    assert world.holds(world.rate(200))

"""A smoke test of the simulated worlds. So few runs measure no rate."""

import pytest
from scipy import stats

from benchmarks.calibration.models import WORLDS
from benchmarks.calibration.worlds import TARGETS


@pytest.mark.slow
@pytest.mark.parametrize("world", WORLDS, ids=lambda world: f"{world.claim}: {world.world}")
def test_a_world_runs_and_is_not_far_off_its_target(world):
    runs, (low, high) = 4, TARGETS[world.kind]
    made = round(world.rate(runs) * runs)
    assert stats.binom.ppf(0.001, runs, low) <= made <= stats.binom.ppf(0.999, runs, high)

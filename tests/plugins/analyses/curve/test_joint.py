"""The joint p-values of a curve, from the data up, against counting every change of sign."""

import itertools

import numpy as np
import pandas as pd
import pytest

RESAMPLES = 9_999


def simulated(firms, slopes, seed):
    """Six years with a shared trend. The control z is related to every measure."""
    generator = np.random.default_rng(seed)
    firm, year = np.indices((firms, 6)).reshape(2, -1)
    z, noise, *own = generator.normal(size=(2 + len(slopes), len(firm)))
    level = generator.normal(size=firms)[firm]
    measures = {f"x{n}": x + z / 2 + level + year for n, x in enumerate(own)}
    y = np.dot(slopes, own) + z / 2 - level + year + noise
    return pd.DataFrame({"firm": firm, "year": 2001 + year, "y": y, "z": z, **measures})


def parts(frame, measure, held):
    """Each firm's part in one model's z statistic, if the measure has no effect."""
    design = pd.get_dummies(frame[held].astype({"year": str}), dtype=float)
    if "firm" in held:
        design = pd.get_dummies(design, columns=["firm"], dtype=float)
    pair = frame[[measure, "y"]].to_numpy()
    left = pair - design.to_numpy() @ np.linalg.lstsq(design, pair)[0]
    sums = np.bincount(frame.firm, left.prod(axis=1))
    return sums / np.linalg.norm(sums)


def exact(frame, measures, models):
    """Each measure's p-value, by Westfall and Young's step-down maximum."""
    scores = np.array([sum(parts(frame, name, held) for held in models) for name in measures])
    scores /= np.linalg.norm(scores, axis=1, keepdims=True)
    firms = scores.shape[1]
    observed = np.abs(scores.sum(axis=1)) * np.sqrt((firms - 1) / firms)
    resampled = np.abs(np.array(list(itertools.product((-1, 1), repeat=firms))) @ scores.T)
    own = np.array([(resampled[:, observed <= z].max(axis=1) >= z).mean() for z in observed])
    return np.array([own[observed >= z].max() for z in observed])


def joint(curve, frame, measures, **options):
    found = curve(frame, study={"fields": {}}, outcome="y", measures=measures, **options)
    return found.summary["p_value"].to_numpy()


def assert_within_sampling_error(got, want):
    np.testing.assert_array_less(np.abs(got - want), 4 * np.sqrt(want * (1 - want) / RESAMPLES))


def test_every_model_counts_once_and_with_period_effects(curve):
    frame, measures = simulated(12, [0.6, 0.3, 0], seed=1), ["x0", "x1", "x2"]
    models = [["year"], ["year", "z"], ["year", "firm"], ["year", "firm", "z"]]
    got = joint(curve, frame, measures, effects=["none", "entity", "both"], controls=[[], ["z"]])
    assert_within_sampling_error(got, exact(frame, measures, models))


def test_six_firms_are_enough_for_a_test(curve):
    frame = simulated(6, [0.5], seed=2)
    want = exact(frame, ["x0"], [["year", "firm"]])
    assert_within_sampling_error(joint(curve, frame, ["x0"]), want)


def test_the_observed_data_count_as_one_resample_so_no_p_value_is_zero(curve):
    assert joint(curve, simulated(60, [5], seed=3), ["x0"]) == pytest.approx([1 / (RESAMPLES + 1)])

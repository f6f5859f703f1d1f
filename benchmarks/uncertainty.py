"""Many versions of one index: weight draws, and a multiverse."""

import itertools
from collections.abc import Callable

import numpy as np
import pandas as pd

import icframe
from benchmarks.indices import minmax
from benchmarks.measuring import Case, Rival, simulated, study_of
from icframe.comparison.uncertainty.experiment import Draws

GRID = {
    "normaliser": [{"use": "minmax", "range": [1, 100]}, "minmax", "percentile", "share-of-max"],
    "weighter": ["equal", "entropy", "critic", "pca", "first-component"],
    "aggregator": ["arithmetic", "geometric", "harmonic", "power-mean", "topsis"],
}


def intervals(ranks: np.ndarray) -> np.ndarray:
    return np.quantile(ranks, [0.05, 0.5, 0.95], axis=0, method="inverted_cdf").T


def read_intervals(table: pd.DataFrame) -> np.ndarray:
    return table[["p05", "median", "p95"]].to_numpy(float)


def draws_job(draws: int) -> Callable[[], pd.DataFrame]:
    study = study_of(simulated(200, 50))
    return lambda: icframe.robustness(study, draws=draws, weight_noise=0.25).ranks


def weight_draws(scale: int = 1) -> Case:
    x, count = simulated(200, 50), 10_000 * scale
    # The rivals are handed icframe's own draws, so that the answers must be the very same.
    study = study_of(x)
    experiment = icframe.robustness(study, draws=2, weight_noise=0.25)._experiment
    noise = experiment._by_name("weight_noise", Draws(0, count), [*study.tree.leaves, "overall"])  # type: ignore[attr-defined]
    weights = np.hstack([noise[name] for name in study.tree.leaves])
    weights /= weights.sum(axis=1, keepdims=True)

    def with_pymcdm() -> np.ndarray:
        from pymcdm import methods, normalizations

        model, types = methods.WSM(normalizations.minmax_normalization), np.ones(50)
        return intervals(
            np.array([model.rank(model(x, w, types, validation=False)) for w in weights])
        )

    def with_numpy() -> np.ndarray:
        return intervals((-weights @ minmax(x).T).argsort(axis=1).argsort(axis=1) + 1)

    rivals = [Rival("pymcdm loop", with_pymcdm, 1 / 50), Rival("NumPy", with_numpy)]
    return Case(f"{count:,} weight draws, 200 × 50", draws_job(count), read_intervals, rivals)


def multiverse(scale: int = 1) -> Case:
    study = study_of(simulated(2_000 * scale, 30))
    methods = [
        icframe.Method(**dict(zip(GRID, steps, strict=True)))
        for steps in itertools.product(*GRID.values())
    ]

    def one_at_a_time() -> np.ndarray:
        return intervals(
            np.array([icframe.run(study, m).scores["rank"].to_numpy(float) for m in methods])
        )

    return Case(
        f"Multiverse of {len(methods)}, {2_000 * scale:,} × 30",
        lambda: icframe.multiverse(study, **GRID).ranks,  # type: ignore[arg-type]
        read_intervals,
        [Rival("one at a time", one_at_a_time, 1 / 5)],
    )

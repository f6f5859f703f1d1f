import numpy as np
import pandas as pd
import pytest

import icframe
from icframe.plugins.analyses import Regression


@pytest.fixture
def firms():
    """A simulated, unbalanced panel. `age` is fixed for each firm, and `z` and `v` move `a`."""
    rng = np.random.default_rng(3)
    firm, year = np.divmod(np.arange(90 * 8), 8)
    level, age = rng.normal(size=(2, 90))[:, firm]
    a, b, m, z, v, noise = rng.normal(size=(6, len(firm)))
    rows = pd.DataFrame({"firm": firm, "year": year + 2010, "b": b, "z": z, "v": v, "age": age})
    rows["a"], rows["m"] = 2 + a + level / 2 + z + v / 2, 5 + m
    rows["sector"] = np.array(["steel", "banks", "media"])[firm % 3]
    rows["region"] = np.array(list("NESWC"))[rng.integers(5, size=90)][firm]
    rows["y"] = 1 + rows.a - b / 2 + level + age + np.sin(year * (1 + firm % 3)) + noise
    return rows[rng.random(len(rows)) > 0.15].reset_index(drop=True)


@pytest.fixture
def run():
    """Regresses y, by default on a and b. Columns of the frame are declared independent."""

    def regress(frame, predictors=("a", "b"), outcome="y", **options):
        origins = {name: [] for name in frame.select_dtypes(float)}
        study = icframe.Study.from_frame(frame, entity="firm", period="year", origins=origins)
        return icframe.analyse(study, Regression(outcome=outcome, predictors=predictors, **options))

    return regress

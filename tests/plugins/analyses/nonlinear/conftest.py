import numpy as np
import pandas as pd
import pytest

import icframe


@pytest.fixture
def firms():
    """Sixty firms over five years, in which x moves y and w does not."""
    rng = np.random.default_rng(5)
    firm, year = np.indices((60, 5)).reshape(2, -1)
    x, w, noise = rng.normal(size=(3, 300)) + 0.6 * rng.normal(size=(3, 60))[:, firm]
    columns = {"x": x, "w": 50 + 20 * w, "d": rng.integers(0, 2, 300), "y": x + noise}
    rows = pd.DataFrame({"firm": firm, "year": 2001 + year, **columns})
    return rows.assign(up=(rows.y > 0) * 1)


@pytest.fixture
def as_study():
    return lambda rows, **keys: icframe.Study.from_frame(rows, entity="firm", period="year", **keys)

import numpy as np
import pandas as pd
import pytest

import icframe

TABLE = pd.DataFrame({"firm": list("PQRS"), "a": [2, 4, 10, np.nan]})


@pytest.mark.parametrize(
    ("steps", "direction", "expected", "warned"),
    [
        (["impute-zero", "minmax"], "+", [0.2, 0.4, 1, 0], False),
        (["impute-zero", "minmax"], "-", [0.8, 0.6, 0, 1], True),
        (["minmax", "impute-zero"], "-", [1, 0.75, 0, 0], False),
        ([{"use": "minmax", "range": [1, 9]}, "impute-zero"], "+", [1, 3, 9, 0], False),
    ],
)
def test_it_fills_raw_or_scaled_values(study_of, steps, direction, expected, warned):
    study = study_of(TABLE, {"a": {"direction": direction}})
    result = icframe.run(study, icframe.Method(normaliser=steps))
    assert result.overall["score"].tolist() == pytest.approx(expected)
    assert result.notes.query("code == 'imputed'")["entity"].tolist() == ["S"]
    assert ("zero-is-good" in set(result.notes["code"])) == warned

"""The keys `scales`, `entity = "row"` and `repeats = "mean"`."""

import numpy as np
import pandas as pd
import pytest

import icframe

TABLE = pd.DataFrame(
    {
        "firm": ["A", "A", "B", "B"],
        "town": ["Lviv", "Lviv", "Kyiv", "Odesa"],
        "q1": ["Poor", "good ", "Fair", "n/a"],
        "q2": ["Good", "OK", "Good", "Poor"],
    }
)
SCALE = "Poor < Fair = OK < Good"


def read(table=TABLE, indicators=("q1", "q2"), **data):
    return icframe.Study.from_frame(
        table, data={"entity": "row", **data}, indicators=indicators
    ).data


def test_words_become_their_places_and_rows_are_numbered():
    found = read(scales=[SCALE])
    assert found["entity"].tolist() == ["1", "2", "3", "4"]
    np.testing.assert_array_equal(found[["q1", "q2"]].T, [[1, 3, 2, np.nan], [3, 2, 3, 1]])
    assert found["town"].tolist() == TABLE["town"].tolist()


def test_a_word_that_is_on_no_scale_is_named():
    with pytest.raises(icframe.DataError, match='row 2, column "q2": cannot read "OK"'):
        read(scales=["Poor < Fair < Good"])


def test_two_scales_that_fit_one_column_need_their_columns():
    longer = "Awful < Poor < Fair = OK < Good"
    with pytest.raises(icframe.DataError, match='column "q1" fit both'):
        read(scales=[SCALE, longer])
    found = read(scales=[SCALE, {"answers": longer, "columns": ["*2"], "start": 10}])
    assert found["q1"][0] == 1 and found["q2"].tolist() == [13, 12, 13, 11]


@pytest.mark.parametrize("scale", ["Poor<Good", "Poor < Good < poor", {"missing": [9]}])
def test_what_is_no_scale_is_refused(scale):
    with pytest.raises(icframe.StudyError, match="scale"):
        read(scales=[scale])


def test_rows_are_averaged_and_text_is_kept_only_where_they_agree():
    found = read(scales=[SCALE], entity="firm", repeats="mean")
    np.testing.assert_array_equal(found[["q1", "q2"]], [[2, 2.5], [2, 2]])
    assert found["town"][0] == "Lviv" and pd.isna(found["town"][1])

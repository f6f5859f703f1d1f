import pandas as pd
import pytest

from icframe.files.writing.formats import shown
from icframe.formatting import p_text, probability, stars


@pytest.mark.parametrize(
    ("p_value", "text"),
    [(0.0497, "0.049"), (0.05, "0.050"), (0.0097, "0.009"), (0.09999, "0.099"), (0.0312, "0.031")],
)
def test_a_p_value_reads_the_same_everywhere_and_agrees_with_its_stars(p_value, text):
    assert probability(p_value) == text
    assert p_text(p_value) == f"p = {text}"
    assert shown(pd.Series([p_value], name="p_value")) == [text]
    assert stars(float(text)) == stars(p_value)

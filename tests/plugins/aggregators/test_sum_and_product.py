import numpy as np
import pandas as pd
import pytest

import icframe
from icframe.interfaces import CannotRunError

TABLE = pd.DataFrame({"firm": list("PQ"), "a": [2, 3], "b": [5, np.nan], "c": [4, 12]})


def scores(study, aggregator, normaliser="none"):
    method = icframe.Method(normaliser=normaliser, aggregator=aggregator)
    return icframe.run(study, method).overall["score"].tolist()


def test_declared_weights_multiply_the_terms_and_raise_the_factors(study_of):
    study = study_of(TABLE, {"a": {"weight": 2}, "c": {"weight": 0.5}})
    assert scores(study, "sum") == pytest.approx([6, 12])
    assert scores(study, "product") == pytest.approx([8, 9 * 12**0.5])


def test_the_others_stand_in_for_a_missing_value_unless_it_is_made_zero(study_of):
    study = study_of(TABLE, list("abc"))
    assert scores(study, "sum") == pytest.approx([11, 22.5])
    assert scores(study, "product") == pytest.approx([40, 216])
    assert scores(study, "sum", "impute-zero") == pytest.approx([11, 15])


@pytest.mark.parametrize("size", [1e9, 1e-9])
def test_a_product_beyond_the_range_of_numbers_is_refused(study_of, size):
    study = study_of(TABLE.assign(a=size), {"a": {"weight": 60}, "c": {"weight": 40}})
    with pytest.raises(CannotRunError, match="smaller weights"):
        scores(study, "product")

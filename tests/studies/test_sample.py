"""`[sample]`, against the same rows chosen with pandas."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

import icframe
from icframe.core.errors import IcframeError

STEPS = {"Without the north": 'sector != "north"', "Usual a": "a == winsorise(a, 0.1, 0.9)"}


def test_each_step_is_counted_and_the_model_uses_the_rows_that_remain(frame, study_of):
    model = {"use": "regression", "outcome": "b", "predictors": ["c"]}
    study = study_of(frame, sample=STEPS, data={"periods": ["2016..2020"]}, analyses={"m": model})
    recent = frame[frame["year"] >= 2016]
    south = recent[recent["sector"] == "south"]
    usual = south[south["a"].between(*south["a"].quantile([0.1, 0.9]))]
    found = icframe.analyse(study)
    assert found.sample["step"][2:4].tolist() == list(STEPS)
    assert found.sample["rows"][:4].tolist() == [len(frame), len(recent), len(south), len(usual)]
    assert found.coefficients["estimate"][1] == pytest.approx(
        smf.ols("b ~ c", usual).fit().params["c"]
    )
    assert list(study.dataset.entities) == sorted(set(usual["firm"]))
    assert icframe.run(study).overall["entity"].tolist() == usual["firm"].tolist()


def test_a_field_lags_over_every_row_and_is_winsorised_over_the_sample(frame, study_of):
    fields = {"before": "lag(a)", "b": "winsorise(b, 0.25, 0.75)"}
    found = study_of(frame, fields=fields, sample={"One year": "year == 2019"}).data
    now, before = (frame[frame["year"] == year].set_index("firm") for year in (2019, 2018))
    np.testing.assert_allclose(found["before"], before["a"].reindex(now.index))
    np.testing.assert_allclose(found["b"], now["b"].clip(*now["b"].quantile([0.25, 0.75])))


def test_a_step_tests_a_field_as_it_is_before_winsorising(frame, study_of):
    frame.loc[0, "a"] = -5
    study = study_of(frame, fields={"a": "winsorise(a, 0.1, 0.9)"}, sample={"Positive": "a > 0"})
    assert len(study.data) == len(frame) - 1


def test_a_step_that_matches_nothing_or_drops_missing_values_leaves_a_note(frame, study_of):
    frame.loc[:2, "a"] = np.nan
    study = study_of(frame, sample={"Typed": 'sector != "nroth"', "Known": "a > 0"})
    notes = icframe.run(study).notes.set_index("code")["message"]
    assert 'Did you mean "north"' in notes["no-such-value"]
    assert '"Typed" of the sample leaves out no row' in notes["excludes-nothing"]
    assert "leaves out 3 rows because" in notes["row-dropped"]


@pytest.mark.parametrize(
    ("test", "words"), [("a", "not a test"), ("a < 0", "no row"), ("e > 0", "unknown column")]
)
def test_a_bad_step_is_named(frame, study_of, test, words):
    with pytest.raises(IcframeError, match=f'sample."Mine".*{words}'):
        study_of(frame, sample={"Mine": test})

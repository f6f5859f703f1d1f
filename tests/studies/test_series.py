import pytest
from numpy.testing import assert_allclose

import icframe
from icframe.studies.arithmetic.lineage import Lineage
from icframe.studies.scoring import run_method
from icframe.studies.series import Series


def looked_up(study, name):
    series = Series(study, run_method)
    values = series.values(name)
    return values, {note.code: note.message for note in series.notes([name])}


@pytest.mark.parametrize("heading", ["VAIC", "vaic"])
def test_a_column_that_hides_a_method_gets_a_note(accounts, study_of, heading):
    study = study_of(accounts.assign(**{heading: accounts["d"]}))
    values, notes = looked_up(study, "vaic")
    assert_allclose(values, accounts["d"])
    assert f'"{heading}"' in notes["shadowed"] and "vaic.overall" in notes["shadowed"]
    assert "shadowed" not in looked_up(study, "vaic.overall")[1]


def test_a_method_that_hides_a_column_gets_a_note(accounts, study_of):
    study = study_of(accounts.assign(VAIC=1), methods={"vaic": {"valuer": "vaic"}})
    values, notes = looked_up(study, "vaic")
    assert values.std() > 0 and '"VAIC"' in notes["shadowed"]


def test_a_field_that_replaces_a_column_gets_a_note(accounts, study_of):
    assert "shadowed" in looked_up(study_of(accounts, fields={"a": "b"}), "a")[1]
    assert "shadowed" not in looked_up(study_of(accounts, fields={"a": "2 * a"}), "a")[1]


def test_an_indicators_treatment_is_not_applied_and_a_note_says_so(frame, study_of):
    study = study_of(frame, {"a": {"normaliser": {"use": "winsorise", "quantiles": [0.2, 0.8]}}})
    values, notes = looked_up(study, "a")
    assert_allclose(values, frame["a"])
    assert "winsorise(a, " in notes["no-effect"]


def test_a_formula_may_read_methods_and_is_traced(accounts, study_of):
    series = Series(study_of(accounts), run_method)
    assert_allclose(
        series.values("vaic.hce - year"), 3 * accounts["a"] / accounts["b"] - accounts["year"]
    )
    assert Lineage(series).shared("ln(vaic)", "equity / d").names == ("equity",)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("weighted-summ", 'Did you mean "weighted-sum"'),
        ("ln(weighted-sum)", "in backticks"),
        ("ln(equty)", 'Did you mean "equity"'),
        ("staff costs", 'Did you mean "staff_costs"'),
    ],
)
def test_an_unknown_name(accounts, study_of, name, words):
    with pytest.raises(icframe.StudyError, match=words):
        looked_up(study_of(accounts), name)

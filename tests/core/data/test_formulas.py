import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import icframe
from icframe.core.data.evaluation import evaluate
from icframe.core.data.formulas import parse_formula, quote
from icframe.interfaces import unlagged

NAN = np.nan
TABLE = pd.DataFrame(
    {
        "firm": list("AAABB"),
        "year": [2015, 2016, 2018, 2016, 2017],
        "x": [2, 4, 8, 0, 5],
        "R&D spend": [1, 2, 3, 4, NAN],
        "yield": 3,
        "Дохід": 10,
    }
)


def study(**fields):
    return icframe.Study.from_frame(TABLE, entity="firm", period="year", fields=fields)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-x ** 2 + 1e1 / 4", [-1.5, -13.5, -61.5, 2.5, -22.5]),
        ("`r&d  SPEND` * yield + дохід", [13, 16, 19, 22, NAN]),
        ("max(x, 3, `R&D spend`) - min(x, 1)", [2, 3, 7, 4, NAN]),
        ("sqrt(abs(-x * x)) * exp(log(2))", [4, 8, 16, 0, 10]),
        ("`R&D spend` ** 0", [1, 1, 1, 1, NAN]),
        ("lag(x, 1)", [NAN, 2, NAN, NAN, 0]),
        ("lag(x, 2)", [NAN, NAN, 4, NAN, NAN]),
        ("growth(x)", [NAN, 1, NAN, NAN, NAN]),
        ("1 / (1 / x)", [2, 4, 8, NAN, 5]),
        ("007", [7] * 5),
        ("year - 2000", [15, 16, 18, 16, 17]),
        ('year >= "2017"', [0, 0, 1, 0, 1]),
        ("2016 <= year < 2018", [0, 1, 0, 1, 1]),
        ("firm == 'a' AND not (x > 2)", [1, 0, 0, 0, 0]),
        ("`R&D spend` > 2", [0, 0, 1, 1, NAN]),
        ("`R&D spend` > 2 and x < 1", [0, 0, 0, 1, 0]),
        ("`R&D spend` > 2 or x < 1", [0, 0, 1, 1, NAN]),
        ("missing(`R&D spend`) or `R&D spend` < 2", [1, 0, 0, 0, 1]),
        ("where(`R&D spend` > 2, x, -1)", [-1, -1, 8, 0, NAN]),
        ("ln(exp(x))", [2, 4, 8, 0, 5]),
        ("lead(x)", [4, NAN, NAN, 5, NAN]),
        ("diff(x) + 0 * diff(x, 0)", [NAN, 2, NAN, NAN, 5]),
        ("winsorise(x, 0.1, 0.9)", [2, 4, 6.8, 0.8, 5]),
        ("x - period_mean(x)", [0, 2, 0, -2, 0]),
    ],
)
def test_values(formula, expected):
    assert_allclose(study(y=formula).data["y"], expected)


def test_division_by_zero_leaves_a_note_only_where_the_field_is_used():
    def notes(indicator):
        found = icframe.Study.from_frame(
            TABLE,
            entity="firm",
            period="year",
            fields={"y": "1 / x", "z": "y"},
            indicators=[indicator],
        )
        return icframe.run(found).notes.query("code == 'undefined'")[["entity", "period", "column"]]

    assert notes("z").to_numpy().tolist() == [["B", "2016", "y"]]
    assert notes("x").empty


def test_fields_may_come_in_any_order_and_rework_their_own_column():
    assert study(z="y + 1", y="x * 2", x="x / 2").data["z"].tolist() == [3, 5, 9, 1, 6]


def test_a_cycle_is_named():
    with pytest.raises(icframe.StudyError, match=r"cycle: (p → q → p|q → p → q)"):
        study(p="q + 1", q="p")


@pytest.mark.parametrize(
    "formula",
    [
        "__import__('os')",
        "x.real.imag",
        "x[0]",
        "x if x else 1",
        "x = 1",
        "x is 1",
        "'text' + 1",
        "'a' == 'a'",
        "firm < 'B'",
        "firm + 1",
        "winsorise(x, 1, 99)",
        "mean(x)",
        "(x, x)",
        "x ^ 2",
        "open(x)",
        "log(x, x)",
        "lag(x, -1)",
        "lag(x, x)",
        "",
        "x y",
        "9**9**9",
        "1/0",
        "(x)(x)",
        "max(*x, 1)",
        "x // 2",
        "1e999",
        "`x",
    ],
)
def test_code_and_nonsense_are_refused_with_their_place(formula):
    with pytest.raises(icframe.StudyError, match=r"fields\.y"):
        study(y=formula)


@pytest.mark.parametrize(
    "formula", ["x+" * 3000 + "x", "(" * 300 + "x" + ")" * 300, "-" * 1000 + "x"]
)
def test_limits(formula):
    with pytest.raises(icframe.LimitError):
        parse_formula(formula)


PIECES = [
    "x",
    "`x`",
    "1",
    "0",
    ".5",
    "9e9",
    "+",
    "-",
    "*",
    "**",
    "/",
    "(",
    ")",
    ",",
    " ",
    "log(",
    "lag(",
    "max(",
    "growth(",
    "`",
    "é",
    " and ",
    " not ",
    "==",
    "<",
    "'A'",
    "firm",
    "where(",
    "missing(",
]


@given(st.text(max_size=20) | st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
@settings(max_examples=400)
def test_any_text_gives_finite_values_or_our_own_error(text):
    with contextlib.suppress(icframe.IcframeError):
        values, _ = evaluate(parse_formula(text), DATASET, "y")
        assert not np.isinf(values).any()


DATASET = study().dataset


@given(st.text(min_size=1, max_size=10))
def test_any_column_name_can_be_quoted(name):
    assert parse_formula(f"{quote(name)} + 1").columns == (name,)


def test_columns_called_and_or_not_are_still_columns():
    table = TABLE.assign(**{"and": 1, "or": 2, "not": 3})
    fields = {"y": "not - and * or + (not)"}
    found = icframe.Study.from_frame(table, entity="firm", period="year", fields=fields)
    assert set(found.data["y"]) == {4}


def test_a_branch_that_is_not_taken_leaves_no_note():
    assert not study(y="where(x > 0, ln(x), 0)").dataset.notes
    assert [note.code for note in study(y="firm == 'C'").dataset.notes] == ["no-such-value"]


def test_peers_and_the_studys_own_rows(frame, study_of):
    fields = {"middle": "peer_median(a)", "held": "winsorise(a, 0.2, 0.8)", "before": "lag(a)"}
    found = study_of(frame, fields=fields, data={"periods": ["2019..2020"]}).data
    kept = frame.query("year >= 2019")
    assert_allclose(found["middle"], kept.groupby(["sector", "year"])["a"].transform("median"))
    assert_allclose(found["held"], kept["a"].clip(*kept["a"].quantile([0.2, 0.8])))
    assert found["before"].count() > len(found) - 3


def test_quarters_are_fractions_of_their_year():
    table = pd.DataFrame({"when": ["2020Q4", "2021Q1", "2021Q2"], "x": 1})
    found = icframe.Study.from_frame(table, period="when", fields={"y": "when"})
    assert found.data["y"].tolist() == [2020.75, 2021, 2021.25]


def test_a_long_chain_of_fields():
    fields = {f"f{n + 1}": f"F{n} + 1" for n in reversed(range(5000))}
    assert study(**fields, f0="x").data["f5000"].tolist() == [5002, 5004, 5008, 5000, 5005]


@pytest.mark.parametrize(
    ("text", "source", "steps"),
    [
        ("lag(w)", "w", 1),
        ("lag(lag(ln(w), 2), 1)", "ln(w)", 3),
        ("lag(`a, (b`, 2)", "a, (b", 2),
        ("lead(lag(w, 1 + 2), max(1, 2))", "w", 1),
        ("R&D (old)", "R&D (old)", 0),
        ("lag(max(w, 2))", "max(w, 2)", 1),
        ("lag(w, 1) * lag(k, 1)", "lag(w, 1) * lag(k, 1)", 0),
        ("lag(w, -1)", "lag(w, -1)", 0),
    ],
)
def test_a_formula_is_traced_to_what_it_lags(text, source, steps):
    assert unlagged(text) == (source, steps)

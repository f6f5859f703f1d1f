import math
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from icframe.files.reading.numerals import is_missing, read_numeral

LOCALES = [
    (".", ""),
    (",", ""),
    (".", ","),
    (",", "."),
    (",", " "),
    (",", "\u00a0"),
    (",", "\u202f"),
    (".", "'"),
    (".", "’"),
    (".", " "),
]
NEGATIVES = ["-{}", "−{}", "–{}", "({})", "{}-"]
TRIMMINGS = [
    "{}",
    "${}",
    "{} €",
    "{} грн",
    "R$ {}",
    "{}*",
    "{}¹",
    "{} p",
    "{} ep",
    "{} [1]",
    "{} (a)",
    " {} ",
]


@given(
    st.decimals(-(10**12), 10**12, places=3) | st.integers(-(10**12), 10**12).map(Decimal),
    st.sampled_from(LOCALES),
    st.sampled_from(NEGATIVES),
    st.sampled_from([*TRIMMINGS, "{}%"]),
)
@settings(max_examples=500)
def test_every_locales_spelling_reads_back(number, locale, negative, trimming):
    text = f"{abs(number):,f}".translate({ord("."): locale[0], ord(","): locale[1]})
    text = trimming.format(negative.format(text) if number < 0 else text)
    assert read_numeral(text).readings[locale[0]] == float(
        number / 100 if "%" in trimming else number
    )


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_pythons_own_spelling_reads_back(number):
    assert read_numeral(repr(number)).readings["."] == number


@given(st.text(max_size=12) | st.text("019.,' ()-%eE$p", max_size=10))
@settings(max_examples=500)
def test_anything_gives_finite_readings_or_nothing(text):
    numeral = read_numeral(text)
    assert numeral is None or all(map(math.isfinite, numeral.readings.values()))
    assert not (numeral and is_missing(text))


@pytest.mark.parametrize(
    "text",
    [
        "12a",
        "1O0",
        "12,5 (est)",
        "5 k",
        "5 m",
        "3 bn",
        "1,23,4",
        "1.2.3",
        "12 34",
        "(5",
        "1,234)",
        "--5",
        "(-5)",
        "inf",
        "1e999",
        "<5",
        "1-2",
        "5 % $",
        "1_000",
        "1/2",
    ],
)
def test_what_is_not_a_number(text):
    assert read_numeral(text) is None


@pytest.mark.parametrize(
    ("text", "ambiguous"),
    [
        ("1,234", True),
        ("1.234", True),
        ("0,234", False),
        ("1234,567", False),
        ("1,23", False),
        ("41612", False),
    ],
)
def test_only_three_digits_after_a_short_head_are_ambiguous(text, ambiguous):
    assert read_numeral(text).ambiguous == ambiguous


@pytest.mark.parametrize("text", ["－１，２３４．５", "（１２３４．５）", "-١٬٢٣٤٫٥", "-۱۲۳۴٫۵"])
def test_the_digits_of_other_scripts(text):
    assert read_numeral(text).readings == {".": -1234.5}

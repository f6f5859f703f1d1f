import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from icframe import DataError
from icframe.importing.reports.document import cleaned
from icframe.importing.reports.matching import Matcher, parse_term


def found(terms, text):
    text = cleaned(text)
    return [text[one.start : one.end] for one in Matcher([terms.split("; ")]).find(text)[0]]


@pytest.mark.parametrize(
    ("terms", "text", "count"),
    [
        ("train", "Train, constrain, trains and a re-train.", 2),
        ("skill*", "Skills, unskilled and SKILL", 2),
        ("r&d", "Our R&D's cost, not the car&driver's", 1),
        ("market share", "market\nshare, market\u00a0 share, market-share, market - share", 3),
        ("market share", "the market. Share prices", 0),
        ("know-how", "know how and know-how", 2),
        ("patent*", "pat-\nents and non-\npatented", 2),
        ("long term employee training", "long-\nterm em-\nployee training", 1),
        ("employee training", "em-\nployee train-\ning", 1),
        ("patent", "pa\u00adtent and pa\u00ad\ntent", 2),
        ("office", "oﬃce and ｏｆｆｉｃｅ", 2),
        ("brand", "brand™ and brand¹", 2),
        ("研发", "加大研\n发投入和研发", 2),
        ("r&d", "公司R&D投入", 1),
        ("พนักงาน", "จำนวนพนักงานของบริษัท", 1),
        ("işçi", "İŞÇİ", 1),
        ("πελάτης", "ΠΕΛΆΤΗΣ", 1),
        ("комп'ютер*", "Комп’ютерні системи", 1),
        ("कर", "कर और करें", 1),
        ("trade mark; mark owner*; trade", "trade mark owners trade", 2),
        ("a", "", 0),
    ],
)
def test_the_rules_of_matching(terms, text, count):
    assert len(found(terms, text)) == count


def test_a_hit_across_a_hyphen_keeps_its_place_in_a_long_text():
    filler = "nothing here " * 100
    text = f"{filler}our em-\nployees {filler} of pat-\nents {filler}"
    assert found("employees; patents", text) == ["em\ufffeployees", "pat\ufffeents"]


def test_two_items_may_share_a_word():
    hits = Matcher([["new customers"], ["customers"]]).find("new customers")[0]
    assert [hit.item for hit in hits] == [0, 1]


@given(st.text("ab .\n", max_size=60), st.sampled_from(["a", "ab*", "a b", "b* ab", "ba a*"]))
def test_the_hits_are_those_of_a_regular_expression(text, term):
    pattern = r"\b(?=(" + term.replace("*", r"\w*").replace(" ", r"\s+") + r")\b)"
    spans = [one.span(1) for one in re.finditer(pattern, text)]
    apart = [s for n, s in enumerate(spans) if all(s[0] >= end for _, end in spans[:n])]
    hits, words = Matcher([[term]]).find(text)
    assert [hit[:2] for hit in hits] == apart
    assert len(words) == len(re.findall(r"\w+", text))


@pytest.mark.parametrize("term", ["*", "*brand", "organi*ation", "brand *", "&"])
def test_a_term_that_cannot_mean_what_it_seems_to_is_refused(term):
    with pytest.raises(DataError, match=re.escape(term)):
        parse_term(term)

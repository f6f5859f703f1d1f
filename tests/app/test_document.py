import copy
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from icframe.app.document import rewritten
from icframe.files.config import catalog

TEXT = """\
# top
title = "t"  # title

[indicators]
# above a
a = { group = "g" }  # after a
"b c" = {}

[methods.m]  # header
valuer.use = "value-explorer"  # dotted
valuer.discount_rate = 0.12

[comparison]
lags = 1  # lags

[methods.m.valuer.competences]
design = { share = 0.2 }  # out of order
"""
COMMENTS = [line[line.index("#") :] for line in TEXT.splitlines() if "#" in line]
PLACES = [
    ("compare",),
    ("indicators", "a", "weight"),
    ("indicators", "b c", "direction"),
    ("indicators", 'new "one"\n', "formula"),
    ("groups", "g", "weight"),
    ("methods", "m", "valuer", "discount_rate"),
    ("methods", "m", "valuer", "years"),
    ("methods", "m", "valuer", "competences", "design", "life"),
    ("methods", "m", "title"),
    ("methods", "new one", "weights", "a"),
    ("analyses", "x", "use"),
    ("comparison", "lags"),
]
VALUES = st.one_of(
    st.floats(allow_nan=False, allow_infinity=False),
    st.booleans(),
    st.text(max_size=8),
    st.lists(st.lists(st.text(max_size=3), max_size=2), max_size=2),
    st.dictionaries(st.text(max_size=3), st.integers(0, 9), min_size=1, max_size=2),
)


@given(st.lists(st.tuples(st.sampled_from(PLACES), VALUES), max_size=5))
def test_any_changes_are_written_and_every_comment_stays(changes):
    text, wanted = TEXT, tomllib.loads(TEXT)
    for (*path, key), value in changes:
        table = wanted
        for part in path:
            table = table.setdefault(part, {})
        table[key] = value
        text = rewritten(text, copy.deepcopy(wanted))
    assert tomllib.loads(text) == wanted
    assert all(comment in text for comment in COMMENTS)


def test_only_the_changed_line_differs_and_windows_line_ends_stay():
    text, wanted = TEXT.replace("\n", "\r\n"), tomllib.loads(TEXT)
    wanted["indicators"]["a"]["weight"] = 2
    assert rewritten(text, wanted) == text.replace('"g" }', '"g", weight = 2 }')


@pytest.mark.parametrize("name", catalog.entries("study"))
def test_each_method_of_a_catalog_study_can_be_changed_and_removed(name):
    text = catalog.find("study", name).path.read_text(encoding="utf-8")
    wanted = tomllib.loads(text)
    assert rewritten(text, wanted) == text
    for method in wanted.get("methods", {}).values():
        method["valuer" if "valuer" in method else "weighter"] = "other"
        method["weights"] = {"a": 1.5}
    text = rewritten(text, wanted)
    assert tomllib.loads(text) == wanted
    wanted.pop("methods", None)
    assert tomllib.loads(rewritten(text, wanted)) == wanted

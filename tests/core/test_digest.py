from icframe.core.digest import digest
from icframe.core.findings import Finding, by_rank
from icframe.core.notes import Note


def ranks(*findings):
    return [(one.code, one.rank) for one in by_rank(findings)]


def test_the_answer_comes_first_and_then_the_warnings():
    given = [Finding(rank, "", "Text.", rank=rank) for rank in ("detail", "warning", "answer")]
    assert [code for code, _ in ranks(*given)] == ["answer", "warning", "detail"]


def test_an_answer_beyond_three_sentences_becomes_a_detail():
    texts = {"a": "One is 0.5. Two.", "b": "Three.", "c": "Four."}
    found = ranks(*(Finding(code, "", text) for code, text in texts.items()))
    assert found == [("a", "answer"), ("b", "answer"), ("c", "detail")]


def test_many_warnings_of_one_kind_do_not_hide_another_kind():
    alike = [Finding("same", str(n), f"Same {n}.", rank="warning") for n in range(6)]
    said = digest([*alike, Finding("other", "", "Other.", rank="warning")], {}, 10)
    assert (said.warnings, said.unshown) == (["Same 0.", "Other."], 5)
    assert said.details == [one.text for one in alike[1:]]


def test_a_note_that_a_finding_has_said_is_not_repeated():
    notes = {"": [Note("gap", "Two rows have a gap."), Note("odd", "One row is odd.")]}
    said = digest([Finding("a", "", "Elm leads. Two rows have a gap.")], notes, 10)
    assert [note.message for note in said.notes] == ["One row is odd."]

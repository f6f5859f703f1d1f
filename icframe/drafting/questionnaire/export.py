"""A survey tool's export: its header, the rows that are responses, and the columns to leave out."""

import contextlib
import itertools
import re
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from icframe.core.data.dataset import as_label
from icframe.core.errors import DataError
from icframe.core.names import counted, fold, joined
from icframe.drafting.questionnaire.items import Counts
from icframe.drafting.questionnaire.wordings import is_no_answer
from icframe.files.config.settings import Data
from icframe.files.reading import frames, read_raw, read_sheets, vocabulary
from icframe.files.reading.cells import Raw
from icframe.files.reading.headers import is_period, kind_of
from icframe.files.reading.scales import answer_of

_CONTACT = re.compile(r"[\w.+-]+@[\w-]+\.\w|\b\d{1,3}(?:\.\d{1,3}){3}\b|\b(?:[0-9a-f]{1,4}:){4}")
_NO_RESPONSES = {
    "status": ("preview", {"1", "2", "8", "9", "17", "survey preview", "survey test", "spam"}),
    "finished": ("unfinished response", {"0", "false"}),
}
_ANSWER = re.compile(r"-\d+|\d|10|9+[789]")
_MOST_CATEGORIES = 30


def read_export(path: Path, given: Data) -> tuple[Raw, Data]:
    """The table as it was saved, and `given` with the keys that reading it took."""
    if given.header is None and path.suffix.lower() not in frames.SUFFIXES:
        given = attrs.evolve(
            given, header=_header(next(iter(read_sheets(path, given, {}).values())).top)
        )
    try:
        return read_raw(path, given, {}), given
    except DataError as error:
        if given.repeats or "occurs twice" not in str(error):
            raise
    given = attrs.evolve(given, repeats="number")
    return read_raw(path, given, {}), given


def _header(top: list[list[Any]]) -> int | tuple[int, ...] | None:
    """Answers in words look like further headings, so a form's header is known by its own signs."""
    rows = [[as_label(cell) for cell in row] for row in top[:8]]
    if len(rows) < 3 or not rows[0]:
        return None
    for number, (above, row) in enumerate(itertools.pairwise(rows), 1):
        # A thesis numbers the items afresh under each construct's name.
        under = [cell for name, cell in zip(above, row, strict=False) if kind_of(name) == "text"]
        if under.count("1") > 1 and not row[0] and "1,2" in ",".join(row):
            return number, number + 1
    first, second, third = (
        sum(vocabulary.is_word("form_record", cell) for cell in row) for row in rows[:3]
    )
    if second > 1:
        return (1, 2, 3) if any("ImportId" in cell for cell in rows[2]) else (1, 2)
    if first and not any(rows[1][:first]) and "" in rows[0]:
        return 1, 2
    named = all(kind_of(cell) == "text" for cell in top[0][1:]) and len(top[0]) >= len(top[1])
    repeats = len(set(filter(None, rows[1]))) < 0.7 * len(list(filter(None, rows[1])))
    return 1 if (first and not third) or (named and repeats) else None


def value_labels(path: Path) -> Mapping[str, Mapping[float, str]]:
    """The words that an SPSS or Stata file gives to each column's codes."""
    if path.suffix.lower() not in (".sav", ".zsav", ".dta"):
        return {}
    import pyreadstat

    read = pyreadstat.read_dta if path.suffix.lower() == ".dta" else pyreadstat.read_sav
    with contextlib.suppress(pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError):
        found = read(str(path), metadataonly=True)[1].variable_value_labels
        return {
            name: {code: text for code, text in own.items() if not isinstance(code, str)}
            for name, own in found.items()
        }
    return {}


def texts_of(raw: Raw, name: str) -> list[str]:
    """All that the file calls a column, with run-together words set apart."""
    texts = filter(None, (name, *raw.columns[name].parts, raw.titles.get(name)))
    return [re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text) for text in texts if "ImportId" not in text]


def is_record(raw: Raw, name: str) -> bool:
    """Whether the survey tool added this column."""
    return any(vocabulary.is_word("form_record", text) for text in texts_of(raw, name))


def responses(raw: Raw, given: Data, said: list[str]) -> Data:
    """`given` with a `where` that leaves out Qualtrics's previews and unfinished responses."""
    names = {fold(text): n for n, c in raw.columns.items() for text in (*c.parts[::-1], n)}
    if not _NO_RESPONSES.keys() <= names.keys():
        return given
    where, gone, counts = dict(given.where), np.zeros(len(raw.rows), bool), []
    for key, (what, marks) in _NO_RESPONSES.items():
        labels = raw.columns[names[key]].labels()
        dropped = np.array([fold(label) in marks for label in labels], bool)
        if names[key] not in where and dropped.any() and not dropped.all():
            where[names[key]] = tuple(dict.fromkeys(labels[~dropped]))
            counts.append(counted(int((dropped & ~gone).sum()), what))
            gone |= dropped
    if counts:
        said.append(f"The key where under [data] leaves out {joined(counts)}.")
    return attrs.evolve(given, where=where)


def summary_rows(raw: Raw, columns: Collection[str], most: int) -> int:
    """How many of the last rows sum up these columns, by their figures or by their label."""
    cells = {name: column.labels()[-most:] for name, column in raw.columns.items()}
    names, count = [name for name in list(cells)[:3] if name not in columns], 0
    for place in range(1, min(most, len(raw.rows) - 1) + 1):
        row = [cells[name][-place] for name in columns]
        odd = [not _ANSWER.fullmatch(answer_of(c)) for c in row if c and not is_no_answer(c)]
        called = any(vocabulary.is_word("summary", cells[name][-place]) for name in names)
        # A respondent may be called Max, but then also has a number.
        called &= sum(bool(cells[name][-place]) for name in names) == 1
        count = place if called or (odd and np.mean(odd) > 0.5) else count
    return count


def firm_column(raw: Raw, counts: Counts) -> str | None:
    """The column that says which firm a respondent speaks for, unless it holds addresses."""
    for name in raw.columns:
        called = any(vocabulary.is_word("respondents_firm", text) for text in texts_of(raw, name))
        if called and len(counts[name]) > 1 and not holds_addresses(counts[name]):
            return name
    return None


def holds_addresses(texts: Collection[str]) -> bool:
    """Whether any of some cells has an email or an IP address."""
    return any(_CONTACT.search(text.lower()) for text in texts)


def left_out(raw: Raw, counts: Counts, kept: Collection[str]) -> tuple[list[str], list[str]]:
    """The columns that may identify a person, and those that are the tool's own records."""
    private, records, exported = [], [], is_export(raw)
    for name in (name for name in raw.columns if name not in kept):
        own, texts = counts[name], texts_of(raw, name)
        kinds = Counter(map(kind_of, list(own)[:200]))
        free = kinds["text"] > kinds["number"] and (
            len(own) > _MOST_CATEGORIES or 2 * len(own) > own.total()
        )
        dated = bool(own) and all(len(text) > 7 and is_period(text) for text in list(own)[:20])
        if any(vocabulary.mentions("personal", text) for text in texts) or holds_addresses(own):
            private.append(name)
        elif dated or (exported and is_record(raw, name)):
            records.append(name)
        elif free or (kinds["number"] and all(re.fullmatch(r"\+?[\d -]{8,}", t) for t in own)):
            private.append(name)
    return private, records


def is_export(raw: Raw) -> bool:
    """Whether a survey tool made the table, as a response's number or its time of day shows."""
    for name in (name for name in raw.columns if is_record(raw, name)):
        times = (
            re.search(r"\d:\d\d", as_label(c).removesuffix(" 00:00:00"))
            for c in raw.columns[name].cells[:5]
        )
        if any(times) or any(re.fullmatch(r"respon\w+ id", fold(t)) for t in texts_of(raw, name)):
            return True
    return False


def has_people(raw: Raw) -> bool:
    """Whether any heading suggests names or addresses, or any column identifies the responses."""
    texts = [text for name in raw.columns for text in texts_of(raw, name)]
    return any(vocabulary.mentions("personal", t) or fold(t).startswith("respon") for t in texts)

"""The sections of a report, from the numbered headings of a 10-K or a Chinese annual report.

Headings without numbers are not guessed at, because a subheading would often be taken for one.
"""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from icframe.importing.reports.document import PAGE_BREAK, Document

FRONT, UNDIVIDED = "front", "undivided"
_TITLES = {
    "business": r"(?:description of |our )?business|公司业务概要",
    "risk-factors": r"risk factors",
    "cybersecurity": r"cybersecurity",
    "properties": r"(?:description of )?propert",
    "legal-proceedings": r"legal proceedings",
    "shares": r"market (?:for|price)|(?:普通股)?股份变动|优先股",
    "management-discussion": r"management.?s discussion|经营情况讨论|管理层讨论|董事会报告",
    "market-risk": r"qua\w+ and qua",
    "financial-statements": r"(?:consolidated )?financial statements|财务报告",
    "governance": r"controls and|directors|executive (?:comp|off)|security own|certain rel|"
    r"principal acc|公司治理|董事、监事",
    "responsibility": r"环境[和与]社会",
    "other": r"unresolved|mine safety|submission of|selected|.?(?:removed and )?reserved|"
    r"changes in|other information|disclosures? regarding|exhibit|form 10-k summary|"
    r"[\u4e00-\u9fff]",
}
LABELS = (FRONT, *_TITLES, "shareholder-report", "exhibits", UNDIVIDED)

_TITLE = re.compile("|".join(f"({pattern})" for pattern in _TITLES.values()))
_HEADING = re.compile(
    r"[\n\f][ \t]*(?:(?:PART|Part) [IV]+[ .,:–—-]+)?"
    r"(?:I(?:tems?|TEMS?)\s+(\d\d?)\(?([A-Ca-c]?)\)?(?:\.? (?:and|AND) \d)?[\s.:–—-]+"
    r"|第([一二三四五六七八九十]{1,2})[节章]\s*)(?=([^\n\f]*))"
)
_REFERENCE = re.compile(r'[“”"]|\b(?:of|in) this\b|\b(?:above|below)\b|\. ?\. ?\.')
_RUNS_ON = re.compile(r"(?:\b(?:[a-z]+|See)|[,“]) *\Z")
_EXHIBIT = re.compile(r"\f\s*(?:Exhibit|EXHIBIT) \d+[\d.()a-z]* *\n")
_NUMERALS = "一二三四五六七八九十"
_CONTENTS_GAP, _CONTENTS_LINES, _FEWEST, _MOST = 400, 4, 3, 1_000


class _Heading(NamedTuple):
    place: int
    order: tuple[int, str]
    label: str


def sections_of(
    document: Document, page_starts: Sequence[int], given: Sequence[tuple[int, str]]
) -> list[tuple[int, str]]:
    """The place at which each section starts, from 0. `given` holds the user's first pages."""
    on_pages = [(page_starts[page - 1], label) for page, label in given or document.parts]
    if given:
        return [(0, FRONT), *on_pages]
    text = document.text[: on_pages[0][0]] if on_pages else document.text
    headings = _in_order(_without_contents(_candidates(text)))
    if len(headings) < _FEWEST:
        return [(0, UNDIVIDED), *on_pages]
    found = [(0, FRONT), *((one.place, one.label) for one in headings)]
    if exhibit := _EXHIBIT.search(text, headings[-1].place):
        found.append((exhibit.start(), "exhibits"))
    return found + on_pages


def page_starts_of(text: str) -> list[int]:
    """The place at which each page starts."""
    return [0, *(found.end() for found in re.finditer(PAGE_BREAK, text))]


def _candidates(text: str) -> list[_Heading]:
    headings = []
    for found in itertools.islice(_HEADING.finditer(text), _MOST):
        number, letter, chinese, line = found.groups()
        place = found.start()
        title = _TITLE.match(" ".join(text[found.end() : found.end() + 80].lower().split()))
        runs_on = text[place] == "\n" and _RUNS_ON.search(text, max(place - 20, 0), place)
        if title and title.lastindex and not runs_on and not _REFERENCE.search(line):
            rank = sum(_NUMERALS.index(sign) + 1 for sign in chinese) if chinese else int(number)
            label = list(_TITLES)[title.lastindex - 1]
            headings.append(_Heading(place, (rank, (letter or "").lower()), label))
    return headings


def _without_contents(headings: list[_Heading]) -> list[_Heading]:
    """A table of contents is a close run of headings, most of which come again later."""
    runs: list[list[_Heading]] = []
    for one in headings:
        last = runs[-1][-1] if runs else None
        if last and one.place - last.place < _CONTENTS_GAP and one.order > last.order:
            runs[-1].append(one)
        else:
            runs.append([one])
    latest = {one.order: one.place for one in headings}
    kept = []
    for run in runs:
        again = sum(latest[one.order] > one.place for one in run)
        if len(run) < _CONTENTS_LINES or 2 * again <= len(run):
            kept += run
    # An index of the items, with no such headings in the text, divides nothing.
    spread = len(kept) > 1 and kept[-1].place - kept[0].place
    return [] if len(runs) == 1 and len(kept) > 10 and spread < 150 * len(kept) else kept


def _in_order(headings: list[_Heading]) -> list[_Heading]:
    """The longest series whose numbers rise. That drops references and repeated headings."""
    series: list[list[_Heading]] = []
    for one in headings:
        earlier = [chain for chain in series if chain[-1].order < one.order]
        series.append([*max(earlier, key=len, default=[]), one])
    return max(series, key=len, default=[])

"""Text files, among them the SEC's submissions, which wrap several documents in tags."""

import re

from icframe.importing.reports.document import PAGE_BREAK, Document, paged
from icframe.importing.reports.markup import read_html

_SUBMISSION = re.compile(r"<DOCUMENT>\s*<TYPE>")
_HTML = re.compile(r"<(?:!doctype html|html|body|div|p|font)[\s>]", re.IGNORECASE)
_NOT_PROSE = re.compile(r"GRAPHIC|ZIP|EXCEL|PDF|XML|JSON|EX-10[01]\b")
_ENCODED = re.compile(r"\s*(?:<PDF>\s*)?begin \d{3} ")
_LAYOUT_TAG = re.compile(r"</?[A-Z][A-Z0-9&-]*>")
_START = 20_000


def read_text(source: str, *, is_html: bool = False) -> Document:
    """Markup is recognised by the content, whatever the file is called."""
    if _SUBMISSION.search(source, 0, _START):
        return _submission(source)
    if is_html or _HTML.search(source, 0, _START):
        return read_html(source)
    return Document(paged(source.rstrip().split(PAGE_BREAK)))


def _submission(source: str) -> Document:
    """The form and its exhibits, without the SEC's header, pictures and XBRL data."""
    header, *documents = _SUBMISSION.split(source)
    texts: list[str] = []
    parts, pages, year = [], 0, ""
    for document in documents:
        kind = document.partition("\n")[0].strip().upper()
        body = document.partition("<TEXT>")[2].partition("</TEXT>")[0]
        if _NOT_PROSE.match(kind) or _ENCODED.match(body):
            continue
        read = read_html(body) if _HTML.search(body, 0, _START) else _plain(body)
        if texts:
            # Exhibit 13 is the report to shareholders, which often holds most of the narrative.
            parts.append((pages + 1, "shareholder-report" if kind[:5] == "EX-13" else "exhibits"))
        texts.append(read.text)
        pages, year = pages + read.pages, year or read.year
    firm = re.search(r"COMPANY CONFORMED NAME:\s*(.+)", header)
    period = re.search(r"CONFORMED PERIOD OF REPORT:\s*(\d{4})", header)
    year = year or (period[1] if period else "")
    return Document(PAGE_BREAK.join(texts), parts, firm[1].strip() if firm else "", year)


def _plain(body: str) -> Document:
    pages = [_LAYOUT_TAG.sub(" ", page) for page in body.split("<PAGE>")]
    return Document(paged(page for page in pages if page.strip()))

"""The visible text of HTML and inline XBRL. Nothing that a page points to is fetched."""

import re
from collections.abc import Mapping
from typing import Any

from lxml import etree

from icframe.importing.reports.document import PAGE_BREAK, Document, paged

_UNSEEN = {"head", "title", "script", "style", "template", "ix:header", "ix:hidden"}
_BLOCKS = {
    *("address", "article", "aside", "blockquote", "caption", "center", "dd", "details", "div"),
    *("dl", "dt", "figcaption", "figure", "footer", "form", "h1", "h2", "h3", "h4", "h5", "h6"),
    *("header", "hr", "li", "main", "nav", "ol", "option", "p", "pre", "section", "summary"),
    *("table", "td", "text", "th", "tr", "ul"),
}
_FACTS = {
    "dei:EntityRegistrantName": "firm",
    "ifrs-full:NameOfReportingEntityOrOtherMeansOfIdentification": "firm",
    "dei:DocumentFiscalYearFocus": "year",
}
_STYLE = re.compile(r"display\s*:\s*(none|block)|break-(before|after)\s*:\s*(?:always|page)")
# The source's own line breaks mean nothing, so these stand for ours until those are gone.
_LINE, _PARAGRAPH, _PAGE = "\x01", "\x02", "\x03"
_BREAKS = re.compile("[\x01\x02][ \x01\x02]*")

# Some versions of the parser stop at these tags, while a browser shows whatever follows them.
_LAST_TAGS = re.compile(r"</(?:body|html)\s*>", re.IGNORECASE)


def read_html(source: str) -> Document:
    """A page ends wherever the style says that a printed page would."""
    reader = _Reader()
    # The parser needs only the methods that a target has, though its type asks for more.
    target: Any = reader
    parser = etree.HTMLParser(target=target, huge_tree=True, no_network=True)
    parser.feed(_LAST_TAGS.sub(" ", re.sub("[\x00-\x03]", " ", source)) or " ")
    text = _BREAKS.sub(_line_breaks, " ".join(parser.close().split()))
    pages = [page.strip() for page in text.split(_PAGE)]
    facts = {key: " ".join(value.split()) for key, value in reader.facts.items()}
    whole = paged(page for page in pages if page).strip(PAGE_BREAK)
    return Document(whole, firm=facts.get("firm", ""), year=facts.get("year", ""))


def _line_breaks(found: re.Match[str]) -> str:
    return "\n\n" if _PARAGRAPH in found[0] else "\n"


class _Reader:
    """Receives the parser's events, so that no tree is built however deep the tags go."""

    def __init__(self) -> None:
        self.facts: dict[str, str] = {}
        self._pieces: list[str] = []
        self._open: list[tuple[str, bool, str]] = []
        self._hidden = self._rows = self._preformatted = 0
        self._fact = ""

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        styles = {a or b for a, b in _STYLE.findall(attributes.get("style", "").lower())}
        hides = tag in _UNSEEN or "none" in styles or "hidden" in attributes
        fact = _FACTS.get(attributes.get("name", ""), "")
        if fact in self.facts:
            fact = ""
        elif fact:
            self._fact, self.facts[fact] = fact, ""
        self._hidden += hides
        edge = ""
        if tag in _BLOCKS or "block" in styles:
            # A row of a table is one statement, however its cells are marked up.
            edge = _LINE if self._rows and tag != "tr" else _PARAGRAPH
        self._add(_PAGE if "before" in styles else _LINE if tag == "br" else edge)
        self._open.append((_PAGE if "after" in styles else edge, hides, fact))
        self._rows += tag == "tr"
        self._preformatted += tag == "pre"

    def end(self, tag: str) -> None:
        edge, hides, fact = self._open.pop()
        self._add(edge)
        self._hidden -= hides
        self._rows -= tag == "tr"
        self._preformatted -= tag == "pre"
        if fact:
            self._fact = ""

    def data(self, text: str) -> None:
        if self._fact:
            self.facts[self._fact] += text
        if self._preformatted:
            text = text.replace("\n\n", _PARAGRAPH).replace("\n", _LINE)
        self._add(text)

    def close(self) -> str:
        return "".join(self._pieces)

    def _add(self, text: str) -> None:
        if text and not self._hidden:
            self._pieces.append(text)

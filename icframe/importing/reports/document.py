"""A report's visible text, in the one form that every kind of file is brought to."""

import re
import unicodedata
from collections.abc import Iterable

import attrs

PAGE_BREAK = "\f"
LINE_HYPHEN = "\ufffe"
"""Stands for a hyphen and the line break after it, as it does in pdfium."""

_SOFT_HYPHEN = re.compile("\u00ad(?:[ \t]*\n[ \t]*)?")
_INVISIBLE = re.compile("[\u200b\u200c\u200d\u200e\u200f\u2060\ufeff]")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\uffff]")
# NFKC turns these into letters and digits, which would lengthen the word before them.
_RAISED = re.compile("[™℠¹²³⁰⁴-⁹]+")
_HYPHEN_AT_END = re.compile(r"-(?<=[^\W\d_]-)[ \t]*\n\s*(?=[^\W\d_])")


@attrs.frozen
class Document:
    """The text of a report. An empty line ends a paragraph, and `PAGE_BREAK` ends a page.

    Attributes
    ----------
    parts
        The section that starts on some pages, where the file itself says so. Pages count from 1.
    firm, year
        What the file's own tags say, if it has any.
    remarks
        What a reader should know about the text.
    """

    text: str
    parts: list[tuple[int, str]] = attrs.Factory(list)
    firm: str = ""
    year: str = ""
    remarks: list[str] = attrs.Factory(list)

    @property
    def pages(self) -> int:
        """How many pages the text has."""
        return self.text.count(PAGE_BREAK) + 1


def cleaned(text: str) -> str:
    """Text in NFKC, without invisible marks, and with each hyphen at a line's end marked."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = _INVISIBLE.sub("", _SOFT_HYPHEN.sub("", text))
        text = unicodedata.normalize("NFKC", _RAISED.sub(r" \g<0>", text)).replace("\u2010", "-")
    return _HYPHEN_AT_END.sub(LINE_HYPHEN, _UNPRINTABLE.sub(" ", text))


def paged(pages: Iterable[str]) -> str:
    """The cleaned pages as one text."""
    return PAGE_BREAK.join(map(cleaned, pages))

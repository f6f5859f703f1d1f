"""Guessing a report's firm and fiscal year from its tags, its first pages or its file's name."""

import collections
import re
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from icframe.importing.reports.extraction import Published, document_of

_FRONT = 30_000
_YEAR = r"((?:19|20)\d\d)(?!\d)"
_YEARS = (
    rf"fiscal\s+year\s+ended:?\s[^\f]{{0,30}}?{_YEAR}",
    rf"{_YEAR}\s*(?:年\s*年?度报告|annual\s+report)",
    rf"(?:annual\s+report|report\s+and\s+accounts)\D{{0,40}}{_YEAR}",
    rf"year\s+ended\s[^\f]{{0,30}}?{_YEAR}",
)
_FIRMS = (
    r"([^\n\f]{2,80}?)[\s_-]*\((?i:exact\s+name\s+of)",
    r"([\u4e00-\u9fff]{2,30}有限公司)",
)
_COMPANY = re.compile(
    r"\b(?:[A-Z][\w&'’-]* ){1,5}(?:plc|PLC|Ltd|Limited|Inc\.|AG|SE|N\.V\.|S\.A\.|Berhad|Tbk)(?!\w)"
)
_NOT_A_NAME = re.compile(r"(?i)\b(?:annual|reports?|and accounts|10 ?k|ar|fy|\d+)\b")


class Cover(NamedTuple):
    """A guess at the firm and the year, and where each was found."""

    firm: str
    year: str
    basis: str


def cover_of(file: Published, cache: Path | None) -> Cover:
    """The name comes last, because its year is often that of filing."""
    document = document_of(file, cache)[0]
    front, named = document.text[:_FRONT], from_name(file.name)
    printed_firm = _first(_FIRMS, front, re.NOFLAG) or _most_named(document.text)
    printed_year = _first(_YEARS, front, re.IGNORECASE)
    firm, firm_basis = _best(document.firm, printed_firm, named.firm)
    year, year_basis = _best(document.year, printed_year, named.year)
    return Cover(firm, year, f"firm: {firm_basis}; year: {year_basis}")


def from_name(name: str) -> Cover:
    """The guess that a file's name alone allows."""
    stem = PurePosixPath(name).stem
    years = re.findall(rf"(?<!\d){_YEAR}", stem)
    words = _NOT_A_NAME.sub(" ", re.sub(rf"[\W_]+|{_YEAR}", " ", stem))
    return Cover(" ".join(words.split()), years[-1] if years else "", "the file's name")


def _first(patterns: tuple[str, ...], text: str, flags: re.RegexFlag) -> str:
    found = next(filter(None, (re.search(pattern, text, flags) for pattern in patterns)), None)
    return " ".join(found[1].split()) if found else ""


def _most_named(text: str) -> str:
    """A report names other companies too, but uses the first word of its own name most often."""
    names = collections.Counter[str](name.removeprefix("The ") for name in _COMPANY.findall(text))
    likely = [name for name, _ in names.most_common(10)]
    return max(likely, key=lambda name: text.count(name.split()[0]), default="")


def _best(tagged: str, printed: str, named: str) -> tuple[str, str]:
    guesses = ((tagged, "its tags"), (printed, "its text"), (named, "the file's name"))
    return next((guess for guess in guesses if guess[0]), ("", "not found"))

"""The sentence around a hit, and whether it holds a number or a sum of money."""

import bisect
import re

from icframe.importing.reports.document import LINE_HYPHEN

_REACH = 400
"""The most characters that are shown on either side of a hit."""
_ENDS = re.compile(
    r"""[.!?\n\f。।؟•●▪■◦](?:(?<=[.!?])["”’)]*\s+|(?<=\n)[ \t]*\n\s*|(?<![.!?\n])\s*)"""
)
_ABBREVIATION = re.compile(r"(?<!&)\b(?:Inc|Corp|Co|Ltd|No|Mr|Mrs|Ms|Dr|St|vs|[A-Z]|e\.g|i\.e)\Z")
_BETWEEN_CHINESE = re.compile("\n(?<=[\u3040-\u9fff]\n)(?=[\u3040-\u9fff])")

_MONTH = (
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[a-z]{0,4}(?:ary|ber)|ch|il|e|y|ust|t)?"
)
_DIGITS = re.compile(r"\d+(?:[.,]\d+)*")
_YEAR = re.compile(r"(?:19|20)\d\d|\d\d?\.\d\d?\.\d{4}")
_LABEL_BEFORE = re.compile(
    rf"(?:[a-z]-?|\d[/-]|(?:19|20)\d\d–|第|\b(?:{_MONTH}|items?|notes?|pages?|sections?|parts?|forms?|rules?|"
    r"exhibits?|articles?|tables?|figures?|levels?|tier|phase|no|iso|ifrs|ias|frs|asc|asu)\.? )\Z"
)
_LABEL_AFTER = re.compile(rf"/\d|-[kqf]\b|(?:st|nd|rd|th)\b| {_MONTH}\b| ?[年月日]|、")
_MARKER = re.compile(r"\(?\d\d?(?:\.\d\d?)?[.)]")
_CODES = (
    "usd|eur|gbp|jpy|cny|rmb|inr|idr|myr|brl|uah|rub|pln|chf|cad|aud|zar|ngn|vnd|sek|nok|dkk|krw|"
    "pkr|bdt|lkr|thb|sgd|hkd|twd|nzd|mxn|egp|aed|sar|kes|ghs|czk|huf"
)
_MONEY_BEFORE = re.compile(rf"(?:[$€£¥₹₴₽₺₩₫₦฿]|\b(?:{_CODES}|rs|rp|rm)\.?) ?\(?\Z")
_RANDS = re.compile(r"\br\d[\d.,]* ?(?:million|billion|bn|m)\b")
_COUNTED = re.compile(r" (?:people|persons|employees|staff|workers|hours|patents|customers)\b")
_MONEY_AFTER = re.compile(
    r" ?(?:(?:thousand|million|billion|mn|bn|m|mil|mln|тис|тыс|млн|млрд)\.? ?|[万萬亿億千百]+)?"
    rf"(?:[€₴₽₺₫元円원]|美元|港元|(?:{_CODES}|(?:u\.?s\.? )?dollars?|euros?|pounds|yuan|yen|"
    r"rupees?|rupiah|ringgit|reais|rands?|naira|zł|đồng|tl)\b|грн|грив|руб)"
)


class Sentences:
    """Where the sentences of one text end."""

    def __init__(self, text: str) -> None:
        self._text = text
        ends = [found.end() for found in _ENDS.finditer(text) if self._ends_here(found)]
        self._edges = [0, *ends, len(text)]

    def _ends_here(self, found: re.Match[str]) -> bool:
        start, end = found.span()
        if found[0][0] not in ".!?\n" or "\f" in found[0]:
            return True
        # Names such as iPhone start with a small letter, so the next one is looked at too.
        if self._text[end : end + 1].islower() and self._text[end : end + 2].islower():
            return False
        short = found[0][0] == "." and _ABBREVIATION.search(self._text, max(start - 5, 0), start)
        return not short or "\n\n" in found[0]

    def around(self, start: int, end: int) -> tuple[str, str, str]:
        """The sentence's words before a hit, the hit, and the words after it, on one line."""
        first = self._edges[bisect.bisect_right(self._edges, start) - 1]
        last = self._edges[bisect.bisect_left(self._edges, end)]
        before, after = self._text[first:start], self._text[end:last]
        if len(before) > _REACH:
            before = "… " + before[-_REACH:].split(" ", 1)[-1]
        if len(after) > _REACH:
            after = after[:_REACH].rsplit(" ", 1)[0] + " …"
        whole = f"{before}\0{self._text[start:end]}\0{after}".replace(LINE_HYPHEN, "-")
        before, hit, after = " ".join(_BETWEEN_CHINESE.sub("", whole).split()).split("\0")
        return before, hit, after.rstrip("•●▪■◦ ")


def figures_in(sentence: str) -> tuple[bool, bool]:
    """Whether a sentence holds a number in digits, and whether it holds a sum of money.

    Years, dates, the marks of a list and references such as "Note 3" are not numbers.
    """
    text, number = sentence.lower(), False
    if _RANDS.search(text):
        return True, True
    for found in _DIGITS.finditer(text):
        start, end = found.span()
        lead = max(start - 12, 0)
        if _MONEY_BEFORE.search(text, lead, start) or _MONEY_AFTER.match(text, end):
            return True, True
        number = number or not (
            (
                _YEAR.fullmatch(found[0])
                and not (found[0].endswith("00") and _COUNTED.match(text, end))
            )
            or _LABEL_BEFORE.search(text, lead, start)
            or _LABEL_AFTER.match(text, end)
            or (start < 2 and _MARKER.match(text, 0, end + 1))
            or (len(found[0]) == 1 and text[start - 1 : end + 1] == f"({found[0]})")
        )
    return number, False

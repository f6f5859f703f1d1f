"""Finding the rows that name the columns, and making one name of several rows."""

import datetime as dt
import functools
import re
import statistics
from collections import Counter
from typing import Any, Literal, NamedTuple, TypeAlias

from icframe.core.data.dataset import as_label
from icframe.core.data.periods import are_serial_dates, parse_period
from icframe.core.errors import DataError
from icframe.core.names import fold, tidy
from icframe.files.config.settings import Source
from icframe.files.reading import vocabulary
from icframe.files.reading.numerals import is_missing, looks_numeric

Kind: TypeAlias = Literal["empty", "missing", "period", "number", "text"]

_TOP, _DATA_ROWS = 200, 40
_EMPTY: Kind = "empty"
_YEAR_LIKE = re.compile(r"(?:1[89]|2[01])\d\d")
_DAY = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])")
_SHORT_YEAR = re.compile(r"(?:\d{1,2}[ -]?)?[A-Za-z]{2,9}\W{0,2}\d\d|\d{1,2}/\d{1,2}/\d\d")
_EMBEDDED = re.compile(
    r"(?:\b(?:FY|YR))?(?<![\d/])(?:19\d\d|20[0-4]\d)(?:[Qq][1-4]|"
    r"/\d\d(?:\d\d)?)?(?![\d/])(?: ?[рг]\b\.?)?"
)


def rows_needed(source: Source) -> int:
    """How many of a file's first rows to look at."""
    return _TOP + max(source.header_rows or [0])


@functools.lru_cache(maxsize=65536)
def is_period(cell: Any) -> bool:
    """Whether a cell reads as a period of recent centuries, as opposed to any whole number."""
    if isinstance(cell, dt.date):
        return True
    if not _YEAR_LIKE.search(as_label(cell)) and not _SHORT_YEAR.fullmatch(as_label(cell)):
        return False
    for order in ("dmy", "mdy"):
        try:
            period = parse_period(cell, date_order=order)
        except DataError:
            continue
        if period.kind == "year":
            return 1800 <= period.ordinal <= 2100
        return not looks_numeric(cell)
    return False


def kind_of(cell: Any) -> Kind:
    """What a cell appears to be."""
    if not as_label(cell):
        return "empty"
    if is_period(cell):
        return "period"
    if looks_numeric(cell):
        return "number"
    return "missing" if is_missing(str(cell)) else "text"


def split_period(parts: list[str]) -> tuple[str, str]:
    """The period that a heading names, if any, and the rest of the heading."""
    for position, part in enumerate(parts):
        if is_period(part) or _DAY.fullmatch(part):
            return part, " ".join(filter(None, parts[:position] + parts[position + 1 :]))
    heading = " ".join(filter(None, parts))
    found = list(_EMBEDDED.finditer(heading))
    if len(found) != 1 or not is_period(found[0][0]):
        return "", ""
    before, after = heading[: found[0].start()], heading[found[0].end() :]
    if before.endswith("(") and after.startswith(")"):
        before, after = before[:-1], after[1:]
    return found[0][0], (before.rstrip(" _.,:-") + after).strip(" _.,:-")


def find_header(
    top: list[list[Any]], keys: list[str], name: str, data_rows: tuple[int, ...]
) -> list[int]:
    """The header's rows, from 0: the fullest row above the data, and its neighbours that belong."""
    width = max(map(len, top), default=0)
    kinds: list[list[Kind]] = []
    enough = _DATA_ROWS
    for cells in top:
        kinds.append([*map(kind_of, cells), *[_EMPTY] * (width - len(cells))])
        enough -= "number" in kinds[-1]
        if not enough:
            break
    top = top[: len(kinds)]
    _reconsider_opening(top, kinds)
    fill = [width - row.count("empty") for row in kinds]
    numeric = [n for n, row in enumerate(kinds) if "number" in row and fill[n] > 1]
    usual = statistics.median(fill[n] for n in numeric) if numeric else max(fill, default=0)
    solid = next(
        (n for n in numeric if fill[n] > 0.6 * usual and fill[n] >= min(usual, 3)), len(top)
    )
    above = [n for n in range(min(solid + 1, len(top))) if fill[n] > 1 and "text" in kinds[n]]
    wanted = {fold(key) for key in keys}
    hits = [
        n
        for n in above
        if wanted & {fold(as_label(cell)) for cell in top[n]} and 2 * fill[n] >= usual
    ]
    above = [n for n in range(solid) if fill[n] > 1]
    if not hits and not above:
        if solid < len(top) and _is_numbering(top[solid], after_labels=True):
            return [solid]
        raise DataError(
            f"{name}: no row that names the columns was found above the numbers. Add one, or give "
            "its number in data.header; if the cells run together, set data.separator."
        )
    words = [row.count("text") + row.count("missing") + row.count("period") for row in kinds]
    near = [n for n in above if words[n] >= 0.6 * max(words[m] for m in above)]
    first = last = max(hits, key=lambda n: fill[n]) if hits else _last_block(near, fill)
    below = [[kinds[n][c] for n in numeric if n > last] for c in range(width)]
    keyed = {c for c, cell in enumerate(top[last]) if fold(as_label(cell)) in wanted}
    values = [c for c in range(width) if c not in keyed and _holds_values(below[c])]
    dates = [
        c
        for c in range(width)
        if set(below[c]) == {"period"}
        or _are_numbered_days([cell for n in numeric if n > last for cell in top[n][c : c + 1]])
    ]
    while (
        last + 1 < len(top)
        and last + 2 not in data_rows
        and _continues(top, kinds, last + 1, values, dates, _tells_apart(top[first : last + 1]))
    ):
        last += 1
    while first > 0 and _spans(kinds[first - 1], top[first], values):
        # Over several rows that name every column already, a single cell is a title.
        single = sum(kinds[first - 1][c] != "empty" for c in values) == 1
        if single and last > first and _tells_apart(top[first : last + 1]):
            break
        first -= 1
    return list(range(first, last + 1))


def _reconsider_opening(top: list[list[Any]], kinds: list[list[Kind]]) -> None:
    """Above the first figures, count a row of numbered days as periods and a title as empty."""
    opening = []
    for n, (cells, own) in enumerate(zip(top, kinds, strict=True)):
        numbers = {as_label(c) for c, kind in zip(cells, own, strict=False) if kind == "number"}
        if len(numbers) > 2 and all(map(_DAY.fullmatch, numbers)):
            own[:] = ["period" if kind == "number" else kind for kind in own]
        elif numbers:
            break
        opening += [n] if len(own) - own.count("empty") > 1 else []
    # The last of these rows is needed for the header, whatever it looks like.
    for n in opening[:-1]:
        if _is_title(top[n]):
            kinds[n] = [_EMPTY] * len(kinds[n])


def _are_numbered_days(cells: list[Any]) -> bool:
    """Whether some numbers are all dates, as 20201231 and a spreadsheet's 44196 are."""
    days = (_DAY.fullmatch(as_label(cell)) for cell in cells)
    return bool(cells) and (all(days) or are_serial_dates(cells))


def _is_title(row: list[Any]) -> bool:
    """Whether a row of several cells speaks of the whole table, and not of its columns."""
    texts = [text for cell in row if (text := as_label(cell))]
    merged = len(set(texts)) == 1 and bool(as_label(row[0]))
    pairs = all(text.endswith(":") != bool(n % 2) for n, text in enumerate(texts))
    unit = len(texts) == 2 < len(row) and vocabulary.is_word("table_unit", texts[1])
    return merged or pairs or unit


def _tells_apart(header: list[list[Any]]) -> bool:
    """Whether no two columns would have the same name under these rows."""
    names = [head.name for head in name_columns(header, max(map(len, header))) if head.name]
    return len(set(names)) == len(names)


def _last_block(rows: list[int], fill: list[int]) -> int:
    """The first of the last run of rows that no empty row divides, if that run is as full."""
    start = rows[0]
    for row in rows[1:]:
        if (0 in fill[start:row] and fill[row] >= fill[start]) or fill[row] > 1.3 * fill[start]:
            start = row
    return start


def _holds_values(kinds: list[Kind]) -> bool:
    return kinds.count("number") > kinds.count("text") + kinds.count("period")


def _is_numbering(row: list[Any], *, after_labels: bool = False) -> bool:
    """Official forms number their columns (А, Б, 1, 2, 3) in a row under the header."""
    cells = [as_label(cell) for cell in row if as_label(cell)]
    while cells and cells[0].isalpha() and (after_labels or cells[0] in "АБВГ"):
        del cells[0]
    return len(cells) > 2 and cells == [str(n + 1) for n in range(len(cells))]


def _continues(
    top: list[list[Any]],
    kinds: list[list[Kind]],
    row: int,
    values: list[int],
    dates: list[int],
    complete: bool,
) -> bool:
    """Whether a row under the header is more header: words or years over the columns of values.

    The header is `complete` if it tells the columns apart without this row.
    """
    own, over = kinds[row], kinds[row - 1]
    if _is_numbering(top[row]):
        labelled = not as_label(top[row][0]).isdigit()
        return labelled or (
            own[0] == "number" and any(k[0] == "text" for k in kinds[row + 1 : row + 2])
        )
    said = [c for c in values if own[c] in ("text", "period")]
    if "number" in own or not said:
        return False
    unlabelled = all(own[c] in ("empty", "missing") for c in range(values[0]))
    merged = any(over[c] == "empty" for c in said)
    # A row with a name of its own is data, unless it is needed or has words for periods too.
    worded = (bool(dates) or not complete) and all(own[c] == "text" for c in (*values, *dates))
    return (unlabelled and values[0] > 0) or merged or worded


def _spans(kinds: list[Kind], below: list[Any], values: list[int]) -> bool:
    """Whether a row over the header is more header, as opposed to a title or a line of metadata."""
    said = [c for c, kind in enumerate(kinds) if kind != "empty"]
    if "number" in kinds or not set(said) & set(values):
        return False
    names = [as_label(cell) for cell in below]
    needed = len(set(filter(None, names))) < len(list(filter(None, names)))
    gaps = any(c >= len(names) or not names[c] for c in said)
    return needed or gaps or (any(map(is_period, below)) and said[0] > 0 and len(said) > 1)


class Head(NamedTuple):
    """What the header says of a column. The name is "" where it says nothing."""

    name: str = ""
    period: str = ""
    stem: str = ""
    parts: tuple[str, ...] = ()


def name_columns(header: list[list[Any]], width: int) -> list[Head]:
    """What the header says of each column.

    The row with the most distinct words gives the names. Where that leaves a column unnamed or
    two alike, all the rows are joined, with merged cells carried to the right.
    """
    rows = [[_heading(cell) for cell in row] + [""] * (width - len(row)) for row in header]
    if len(rows) > 1:
        rows = [row for row in rows if not _is_numbering(row)]
    main = max(
        rows, key=lambda row: len({c for c in row if c and c[0] != "(" and not is_period(c)})
    )
    carried = [list(row) for row in rows]
    for depth, row in enumerate(carried[:-1]):
        for c in range(1, width):
            opens = any(upper[c] for upper in rows[:depth])
            if not row[c] and not opens and any(len(lower[c]) > 1 for lower in rows[depth + 1 :]):
                row[c] = row[c - 1] if any(lower[c - 1] for lower in rows[depth + 1 :]) else ""
    parts = [list(dict.fromkeys(filter(None, column))) for column in zip(*carried, strict=True)]
    short = [main[c] or " ".join(parts[c]) for c in range(width)]
    repeats = Counter(short)
    spread = any(is_period(part) for column in parts for part in column) and main is not rows[-1]
    spans = [
        spread and c + 1 < width and not main[c + 1] and carried[rows.index(main)][c + 1]
        for c in range(width)
    ]
    names = [
        " ".join(parts[c]) if repeats[short[c]] > 1 or spans[c] else short[c] for c in range(width)
    ]
    levels = list(zip(*carried, strict=True))
    dated = [split_period(column) for column in parts]
    if not any(period for period, _ in dated):
        dated = _counted_back(parts) or dated
    return [Head(names[c], *dated[c], levels[c]) for c in range(width)]


def _counted_back(parts: list[list[str]]) -> list[tuple[str, str]]:
    """As `split_period` for each heading, if years are counted back from the latest, which is 0."""
    pattern, found = re.compile(vocabulary.pattern("years_back").pattern, re.IGNORECASE), []
    for column in parts:
        back = next(filter(None, map(pattern.search, column)), None)
        rest = [text for part in column if (text := pattern.sub("", part).strip())]
        years = re.sub(r"\D", "", back[0]) if back else ""
        found.append((f"-{years}" if years else "0", rest[-1]) if back and rest else ("", ""))
    return found if {"0", "-1"} <= {period for period, _ in found} else []


def _heading(cell: Any) -> str:
    if isinstance(cell, dt.date):
        return cell.isoformat()[:10]
    return tidy(as_label(cell))

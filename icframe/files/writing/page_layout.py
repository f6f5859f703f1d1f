"""Fitting a table to the width of a page, for Word and for LaTeX alike."""

import re

import attrs

from icframe.core.contract.paper_table import PaperTable, split_stars
from icframe.files.writing.formats import blocks

# In digits of 9-point type: the width of the text on A4, and the gap between two columns.
LINE, _GAP = 100, 2
_NARROW_NAMES, _WIDE_NAMES, _WORD = 16, 90, 16


@attrs.frozen
class Part:
    """Some columns of a table. `widths` include the gaps, and add up to at most `LINE`."""

    head: list[str]
    rows: list[list[str]]
    align: str
    widths: list[float]


def parts_of(table: PaperTable) -> list[Part]:
    """The table in one part if it fits, or else in several that each repeat its first column."""
    head = [str(name) for name in table.frame.columns]
    rows = [list(row) for row in table.frame.itertuples(index=False)]
    columns = list(zip(head, *rows, strict=True))
    least = [_least(cells, letter) for cells, letter in zip(columns, table.align, strict=True)]
    wanted = [
        max(min(max(map(len, cells)), _WIDE_NAMES if letter == "l" else _WORD), own)
        for cells, letter, own in zip(columns, table.align, least, strict=True)
    ]
    # Models side by side look best in columns of one width, if there is room for that.
    centred = [n for n, letter in enumerate(table.align) if letter == "c"]
    even = [max(least[n] for n in centred) if n in centred else w for n, w in enumerate(least)]
    if sum(even) + _GAP * len(even) <= LINE:
        widest = max((wanted[n] for n in centred), default=0)
        least, wanted = even, [widest if n in centred else w for n, w in enumerate(wanted)]
    parts = []
    for block in blocks(least, 1, LINE - _GAP, _GAP):
        spare = LINE - sum(least[n] + _GAP for n in block)
        # Names get the spare room first, so that a row's label seldom takes two lines.
        widths = [float(least[n] + _GAP) for n in block]
        for letters in ("l", "cr"):
            wishes = [(wanted[n] - least[n]) * (table.align[n] in letters) for n in block]
            share = min(max(spare, 0) / max(sum(wishes), 1), 1)
            widths = [width + wish * share for width, wish in zip(widths, wishes, strict=True)]
            spare = LINE - round(sum(widths))
        parts.append(
            Part(
                [head[n] for n in block],
                [[row[n] for n in block] for row in rows],
                "".join(table.align[n] for n in block),
                [width + min(max(spare, 0) / len(block), 4) for width in widths],
            )
        )
    return parts


def _least(cells: tuple[str, ...], letter: str) -> int:
    """The width that breaks no word and no figure. Stars hang on one side of a centred figure."""
    widths = [1]
    for cell in cells:
        text, stars = split_stars(cell)
        if stars:
            widths.append(len(text) + len(stars))
        else:
            limit = 2 * _WORD if re.fullmatch(r"\W?[\d.,]+\W?", cell) else _WORD
            widths += [min(len(word), limit) for word in cell.split()]
    names = min(max(map(len, cells)), _NARROW_NAMES) if letter == "l" else 0
    return max(*widths, names)

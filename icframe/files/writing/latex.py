"""Tables in LaTeX: any one table by itself, or a paper's tables as a whole document."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from icframe.core.contract.paper_table import PaperTable, split_stars
from icframe.files.writing.columns import Column, Table, as_table
from icframe.files.writing.formats import blocks, leading_keys
from icframe.files.writing.latex_text import latex_text, packages
from icframe.files.writing.page_layout import LINE, Part, parts_of

_ONE_PAGE = 45
# In characters: a line of A4 at 10 points, the gap between columns, the longest unbroken cell.
_LINE, _GAP, _CELL = 88, 3, 30
_ALIGN = {"l": r"\raggedright", "c": r"\centering", "r": r"\raggedleft"}


def to_tex(
    title: str,
    tables: Sequence[PaperTable],
    figures: Sequence[tuple[str, str]] = (),
    prose: Mapping[str, Sequence[str]] | None = None,
) -> str:
    """The document. Each figure is a caption and the path of its image.

    `prose` has paragraphs by heading.
    """
    body = [rf"\section*{{{latex_text(title)}}}"]
    for name, paragraphs in (prose or {}).items():
        if paragraphs:
            body += [rf"\subsection*{{{latex_text(name)}}}", *map(latex_text, paragraphs)]
    body += [_table(table, number) for number, table in enumerate(tables, 1)]
    body += [
        "\n".join(
            [
                r"\begin{figure}[!htbp]",
                r"\centering",
                rf"\caption{{{latex_text(caption)}}}",
                rf"\includegraphics[width=\linewidth,height=0.8\textheight,keepaspectratio]{{{path}}}",
                r"\end{figure}",
            ]
        )
        for caption, path in figures
    ]
    text = "\n\n".join(body)
    preamble = [
        r"\documentclass[a4paper]{article}",
        r"\usepackage[margin=2.5cm]{geometry}",
        r"\usepackage{array,booktabs,caption,graphicx,longtable}",
        *packages(text),
    ]
    return "\n".join([*preamble, r"\begin{document}", "", text, "", r"\end{document}", ""])


def _table(table: PaperTable, number: int) -> str:
    parts = parts_of(table)
    caption = rf"\caption{{{latex_text(table.title)}}}\label{{table:{number}}}"
    note = rf"\parbox{{\linewidth}}{{\scriptsize {latex_text(table.note)}}}" if table.note else ""
    size = r"\footnotesize\setlength{\tabcolsep}{3pt}"
    if sum(map(_height, parts)) <= _ONE_PAGE:
        grids = "\n\\par\\medskip\n".join(_part(part, table.rules, False) for part in parts)
        lines = [r"\begin{table}[!htbp]", r"\centering", caption, size, grids]
        if note:
            lines.append(r"\par\smallskip" + note)
        return "\n".join([*lines, r"\end{table}"])
    # A longtable does not float, so earlier tables are printed first. Each part takes a number.
    grids = "\n\\addtocounter{table}{-1}\n".join(
        _part(part, table.rules, True, "" if position else caption + r" \\")
        for position, part in enumerate(parts)
    )
    return "\n".join([r"\clearpage", "{" + size, grids, r"\noindent" + note, r"\par}"])


def _height(part: Part) -> int:
    """About how many lines a part takes, with its wrapped cells."""
    return sum(
        max(int(len(cell) // width) + 1 for cell, width in zip(row, part.widths, strict=True))
        for row in [part.head, *part.rows]
    )


def _part(part: Part, rules: Sequence[int], long: bool, caption: str = "") -> str:
    columns = "".join(
        rf">{{{_ALIGN[letter]}\arraybackslash}}"
        rf"p{{\dimexpr{width / LINE - 0.0005:.3f}\linewidth-2\tabcolsep}}"
        for letter, width in zip(part.align, part.widths, strict=True)
    )
    rows = [list(map(_cell, cells, part.align)) for cells in [part.head, *part.rows]]
    in_head = rules[0] + 1 if rules and not part.rows[0][0] else 1
    return _grid(columns, rows, long, in_head, [rule + 1 for rule in rules], caption)


def _grid(
    columns: str,
    rows: Sequence[Sequence[str]],
    long: bool,
    in_head: int = 1,
    rules: Sequence[int] = (),
    caption: str = "",
) -> str:
    """A booktabs table of ready cells, with a line under its heading and above each of `rules`."""
    lines = [" & ".join(cells) + r" \\" for cells in rows]
    for rule in (rule for rule in rules if in_head < rule < len(lines)):
        lines[rule] = f"\\midrule\n{lines[rule]}"
    head = [r"\toprule", *lines[:in_head], r"\midrule"]
    if long:
        head = [caption, *head, r"\endfirsthead", *head] if caption else head
        head.append(r"\endhead")
    kind = "longtable" if long else "tabular"
    ends = [r"\bottomrule", rf"\end{{{kind}}}"]
    return "\n".join([rf"\begin{{{kind}}}{{{columns}}}", *head, *lines[in_head:], *ends])


def _cell(text: str, letter: str) -> str:
    figure, stars = split_stars(text) if letter != "l" else (text, "")
    return latex_text(figure) + (rf"\rlap{{$^{{{stars}}}$}}" if stars else "")


def to_latex(frame: pd.DataFrame | Table) -> str:
    """booktabs tables that fit a page: a long one is a longtable, and a wide one is split."""
    table = as_table(frame)
    keys = sum(any(column.readable) for column in table.columns[: leading_keys(table.frame)])
    columns = [column for column in table.columns if any(column.readable)] or table.columns
    widths = [min(_width(column), _CELL) for column in columns]
    text = "\n\\bigskip\n\n".join(
        _tabular([columns[n] for n in block]) for block in blocks(widths, keys, _LINE, _GAP)
    )
    # The last line names the packages. Whatever else the letters need can go with the table.
    lines = packages(text)
    needs = [line for line in lines if line.startswith(r"\usepackage")]
    if rest := [line for line in lines if line not in needs]:
        text = "\n".join([r"\begingroup", *rest, text + r"\endgroup", ""])
    return f"{text}% Needs: {' '.join(needs)}\n"


def _width(column: Column) -> int:
    return max(map(len, [column.name, *column.readable]))


def _cells(column: Column) -> list[str]:
    """A column's heading and rows."""
    if not column.numeric:
        return [latex_text(column.name), *column.spread(map(latex_text, column.readable))]
    signs = {"-": "$-$", "<": latex_text("<")}
    texts = [signs[t[0]] + t[1:] if t[0] in signs else t for t in column.readable]
    return [re.sub("^-", "$-$", latex_text(column.name)), *column.spread(texts)]


def _tabular(columns: list[Column]) -> str:
    wrapped = [not column.numeric and _width(column) > _CELL for column in columns]
    kinds = "".join(
        "p{5.2cm}" if wrap else "r" if column.numeric else "l"
        for wrap, column in zip(wrapped, columns, strict=True)
    )
    rows = list(zip(*map(_cells, columns), strict=True))
    long = len(rows) - 1 > (_ONE_PAGE // 4 if any(wrapped) else _ONE_PAGE)
    return _grid(kinds, rows, long) + "\n"

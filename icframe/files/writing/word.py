"""A paper's tables as a Word document, with real tables."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from icframe.core.contract.paper_table import PaperTable, split_stars
from icframe.core.formatting import printable
from icframe.files.writing.page_layout import LINE, Part, parts_of

_FONT, _TEXT_WIDTH, _ONE_PAGE = "Times New Roman", 16.0, 50
_ALIGN = {
    "l": WD_ALIGN_PARAGRAPH.LEFT,
    "c": WD_ALIGN_PARAGRAPH.CENTER,
    "r": WD_ALIGN_PARAGRAPH.RIGHT,
}


def to_word(
    title: str,
    tables: Sequence[PaperTable],
    figures: Sequence[tuple[str, bytes]] = (),
    findings: Sequence[str] = (),
    prose: Mapping[str, Sequence[str]] | None = None,
) -> bytes:
    """The document. Each figure is a caption and a PNG image. `prose` has paragraphs by heading."""
    document = _blank(printable(title))
    document.add_paragraph(printable(title), "Title")
    for name, paragraphs in (prose or {}).items():
        if paragraphs:
            document.add_paragraph(name, "Caption")
        for text in paragraphs:
            document.add_paragraph(printable(text))
    for number, table in enumerate(tables, 1):
        for position, part in enumerate(parts_of(table)):
            if position:
                document.add_paragraph(f"Table {number}, continued", "Caption")
            else:
                _caption(document, "Table", number, table.title)
            _add_table(document, part, table.rules)
        document.add_paragraph(table.note, "Table Note").paragraph_format.keep_together = True
    for number, (caption, image) in enumerate(figures, 1):
        _caption(document, "Figure", number, printable(caption))
        picture = document.add_picture(io.BytesIO(image))
        scale = min(Cm(_TEXT_WIDTH) / picture.width, Cm(21) / picture.height, 1)
        picture.width, picture.height = int(picture.width * scale), int(picture.height * scale)
    if findings:
        heading = document.add_paragraph("Findings, for the author to read", "Caption")
        heading.paragraph_format.page_break_before = True
        for text in findings:
            document.add_paragraph(printable(text), "List Bullet")
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()


def _blank(title: str) -> Any:
    document: Any = docx.Document()
    about = document.core_properties
    about.title, about.author, about.comments = title[:255], "", ""
    page = document.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2.5)
    for name in ("Table Text", "Table Note"):
        document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    for name, size, before, after in (
        ("Normal", 10, 0, 6),
        ("Title", 14, 0, 6),
        ("Caption", 10, 14, 4),
        ("Table Text", 9, 1, 1),
        ("Table Note", 8, 3, 6),
    ):
        style = document.styles[name]
        # The template names its fonts and a border through its theme, which would win over ours.
        for inherited in style.element.xpath("w:rPr/w:rFonts | w:rPr/w:spacing | w:pPr/w:pBdr"):
            inherited.getparent().remove(inherited)
        style.font.name, style.font.size, style.font.color.rgb = _FONT, Pt(size), RGBColor(0, 0, 0)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    document.styles["Caption"].paragraph_format.keep_with_next = True
    return document


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _caption(document: Any, kind: str, number: int, text: str) -> None:
    """The number is a field, so Word renumbers it when the table moves into a manuscript."""
    paragraph = document.add_paragraph(f"{kind} ", "Caption")
    field = _element("fldSimple", instr=f"SEQ {kind} \\* ARABIC")
    field.append(paragraph.add_run(str(number)).element)
    paragraph._p.append(field)
    paragraph.add_run(f". {text}")


def _add_table(document: Any, part: Part, rules: Sequence[int]) -> None:
    rows, style = [part.head, *part.rows], document.styles["Table Text"].style_id
    table = document.add_table(len(rows), len(part.head))
    table.autofit = False
    margins = _element("tblCellMar")
    margins.extend(_element(side, w="60", type="dxa") for side in ("left", "right"))
    table._tbl.tblPr.find(qn("w:tblLook")).addprevious(margins)
    widths = [Cm(_TEXT_WIDTH * width / LINE) for width in part.widths]
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    # Where the first rows belong to the heading, its line is drawn under them.
    under_head = rules[0] + 1 if rules and not rows[1][0] else 1
    lines = {0: "8", under_head: "4", **{rule + 1: "4" for rule in rules}}
    for position, (row, texts) in enumerate(zip(table.rows, rows, strict=True)):
        properties = row._tr.get_or_add_trPr()
        properties.append(_element("cantSplit"))
        if position < under_head:
            properties.append(_element("tblHeader"))
        sides = {"top": lines.get(position), "bottom": "8" * (position == len(rows) - 1)}
        for cell, text, letter, width in zip(row.cells, texts, part.align, widths, strict=True):
            cell.width = width
            if any(sides.values()):
                borders = _element("tcBorders")
                borders.extend(_element(s, val="single", sz=sz) for s, sz in sides.items() if sz)
                cell._tc.get_or_add_tcPr().append(borders)
            paragraph = cell.paragraphs[0]
            paragraph._p.style, paragraph.alignment = style, _ALIGN[letter]
            paragraph.paragraph_format.keep_with_next = len(rows) <= _ONE_PAGE
            figure, stars = split_stars(text) if letter != "l" else (text, "")
            paragraph.add_run(figure)
            if stars:
                paragraph.add_run(stars).font.superscript = True

"""The text layer of a PDF. Forms, scripts, links and attachments are never opened."""

import contextlib

import pypdfium2 as pdfium

from icframe.core.errors import DataError
from icframe.core.limits import require_within
from icframe.importing.reports import limits
from icframe.importing.reports.document import Document, paged

_STAMP = 100
"""A page with a picture and fewer characters than this is taken for a picture of a page."""
_SHORT_LINE = 0.6
_LOCKS = (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY)


def read_pdf(content: bytes) -> Document:
    """Raises DataError for a scan, and for a file that is locked or damaged."""
    try:
        with contextlib.closing(pdfium.PdfDocument(content)) as document:
            pages, pictures = _pages(document)
    except pdfium.PdfiumError as error:
        if error.err_code in _LOCKS:
            raise DataError("The PDF needs a password. Save a copy that has none.") from None
        raise DataError("The PDF is damaged or cut short. Download it again.") from None
    if 2 * pictures > len(pages) or not any(map(str.strip, pages)):
        raise DataError(
            "The PDF is a scan, with little or no text. Add a text layer with an OCR program."
        )
    remarks = []
    if 10 * pictures > len(pages):
        remarks.append(
            f"{pictures} of its {len(pages)} pages are pictures. Any words in them are not counted."
        )
    return Document(paged(map(_in_paragraphs, pages)), remarks=remarks)


def _pages(document: pdfium.PdfDocument) -> tuple[list[str], int]:
    """Each page's text, and the number of pages that are only pictures."""
    require_within(len(document), limits.PAGES, "The number of pages", limits.CURE)
    pages, pictures, size = [], 0, 0
    for page in document:
        with contextlib.closing(page):
            text = page.get_textpage().get_text_range()
            if len(text.strip()) < _STAMP:
                pictures += any(True for _ in page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE]))
        pages.append(text)
        size += len(text)
        require_within(size, limits.CHARACTERS, "The number of characters", limits.CURE)
    return pages, pictures


def _in_paragraphs(page: str) -> str:
    """Add an empty line after each heading and each row of figures, since a PDF marks neither."""
    lines = [line.strip() for line in page.split("\r\n")]
    marked = []
    for before, line, after in zip(["", *lines], lines, [*lines[1:], ""], strict=False):
        short = len(line) < _SHORT_LINE * max(len(before), len(after))
        figure = line[-1:].isdigit() or line.endswith("%")
        ends = (short and not after[:1].islower()) or (figure and after[:1].isupper())
        marked.append(f"{line}\n" if ends else line)
    return "\n".join(marked)

"""From a file's bytes to its text, which is kept so that no file is extracted twice."""

import codecs
import contextlib
import json
import os
import re
import zlib
from pathlib import Path

import attrs

from icframe.core.errors import DataError
from icframe.core.limits import require_within
from icframe.importing.reports import limits
from icframe.importing.reports.document import Document

HTML_SUFFIXES = (".htm", ".html", ".xhtml")
SUFFIXES = (".pdf", ".txt", *HTML_SUFFIXES)

_VERSION = 1
"""Raise this whenever the same file would give another text, so that kept texts are renewed."""
_DECLARED = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
# Browsers read these declarations as the larger encodings that contain them.
_WIDER = {"iso8859-1": "cp1252", "gb2312": "gb18030", "gbk": "gb18030"}
_UNMAPPED = re.compile("[\ue000-\uf8ff\ufffd]")
_SAMPLE = 5_000


@attrs.frozen
class Published:
    """A report as it was published: its file's name, its bytes, and their hash."""

    name: str
    content: bytes
    digest: str


def document_of(file: Published, cache: Path | None) -> tuple[Document, bool]:
    """The file's text, and whether it came from the folder `cache`."""
    if cache is None:
        return extract(file), False
    path = cache / f"{file.digest}-{_VERSION}.json.z"
    with contextlib.suppress(OSError, ValueError, TypeError, zlib.error):
        return Document(**json.loads(zlib.decompress(path.read_bytes()))), True
    document = extract(file)
    packed = zlib.compress(json.dumps(attrs.asdict(document)).encode(), 1)
    # A text that cannot be kept is only extracted again.
    with contextlib.suppress(OSError):
        staged = path.with_suffix(f".{os.getpid()}")
        staged.write_bytes(packed)
        staged.replace(path)
    return document, False


def extract(file: Published) -> Document:
    """Raises DataError if the file has no text that can be counted."""
    name = file.name.lower()
    if b"%PDF-" in file.content[:1024] or name.endswith(".pdf"):
        from icframe.importing.reports.pdf import read_pdf

        document = read_pdf(file.content)
    else:
        from icframe.importing.reports.edgar import read_text

        source, doubt = _decoded(file.content)
        document = read_text(source, is_html=name.endswith(HTML_SUFFIXES))
        document.remarks.extend(doubt)
    require_within(len(document.text), limits.CHARACTERS, "The number of characters", limits.CURE)
    sample = "".join(document.text[:: len(document.text) // _SAMPLE + 1].split())
    letters = sum(map(str.isalpha, sample))
    if not letters:
        raise DataError("The file shows no text. If it is a scan, add text with an OCR program.")
    if letters < max(len(sample) / 5, 2 * len(_UNMAPPED.findall(sample))):
        raise DataError(
            "The text is mostly signs, not words. Find another copy, or read this one with an OCR "
            "program."
        )
    return document


def _decoded(content: bytes) -> tuple[str, list[str]]:
    """The text, and a remark if its encoding had to be guessed."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace"), []
    if b"\0" in content[:1024]:
        raise DataError("The file is not PDF, HTML or text. Save it as one of those.")
    with contextlib.suppress(UnicodeDecodeError):
        return content.decode("utf-8-sig"), []
    if declared := _DECLARED.search(content, 0, 4096):
        with contextlib.suppress(LookupError, UnicodeError):
            name = codecs.lookup(declared[1].decode()).name
            return content.decode(_WIDER.get(name, name)), []
    from icframe.files.reading.encodings import detect_encoding

    encoding, doubt = detect_encoding(content)
    remark = f"Its encoding is in doubt, and {encoding} was used. Save the file as UTF-8."
    return content.decode(encoding, "replace"), [remark] if doubt else []

"""A text file's content as UTF-8. A large file that is UTF-8 already is never held in memory."""

import codecs
import contextlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import attrs

from icframe.core.errors import DataError
from icframe.files.reading.encodings import detect_encoding

LARGE = 500_000
"""Above this many bytes, a file is left on disk, and pandas parses its columns of plain numbers."""

_BLOCK = 1 << 17
_END_OF_FILE = b"\x1a"


@attrs.frozen(kw_only=True)
class Content:
    """UTF-8 text without a null character.

    Attributes
    ----------
    origin
        The text, or a file that holds it.
    start
        How many bytes of a byte-order mark come before the text.
    quoted
        Whether it has a quotation mark anywhere.
    encoding
        That of the file. If it is not certain, `doubt` is a sentence that asks for the right one.
    """

    origin: bytes | Path
    start: int = 0
    size: int
    quoted: bool
    encoding: str = "utf-8"
    doubt: str = ""

    @property
    def large(self) -> bool:
        """Whether it is worth handing to pandas."""
        return self.size > LARGE

    @contextlib.contextmanager
    def opened(self) -> Iterator[BinaryIO]:
        """The text as a file."""
        origin = self.origin
        with origin.open("rb") if isinstance(origin, Path) else io.BytesIO(origin) as file:
            file.seek(self.start)
            yield file

    def blocks(self) -> Iterator[bytes]:
        """The text, a part at a time."""
        with self.opened() as file:
            while block := file.read(_BLOCK):
                yield block


def content_of(path: Path, encoding: str | None) -> Content:
    """A file's text, in the encoding that is given or else detected."""
    large = path.stat().st_size > LARGE
    if large and encoding in (None, "utf-8") and (content := _as_saved(path)):
        return content
    saved = path.read_bytes()
    encoding, doubt = (encoding, "") if encoding else detect_encoding(saved)
    try:
        text = _as_utf8(saved, encoding, path.name)
    except DataError as error:
        raise DataError(
            f"{path.name} is not {encoding} text. {doubt}" if doubt else str(error)
        ) from None
    if b"\0" in text:
        raise DataError(
            f"{path.name} is neither text nor a workbook. Save it as CSV or xlsx, or set "
            "data.encoding."
        )
    return Content(origin=text, size=len(text), quoted=b'"' in text, encoding=encoding, doubt=doubt)


def _as_saved(path: Path) -> Content | None:
    """The file itself, if all of it is UTF-8 text that needs no change."""
    decoder, quoted, mark = codecs.getincrementaldecoder("utf-8")(), False, codecs.BOM_UTF8
    with path.open("rb") as file:
        block = first = file.read(_BLOCK)
        try:
            while block:
                if b"\0" in block or block.endswith(_END_OF_FILE):
                    return None
                if not block.isascii() or decoder.getstate()[0]:
                    decoder.decode(block)
                quoted = quoted or b'"' in block
                block = file.read(_BLOCK)
            decoder.decode(b"", final=True)
        except UnicodeError:
            return None
        size = file.tell()
    if first.startswith(2 * mark):
        return None
    start = len(mark) if first.startswith(mark) else 0
    return Content(origin=path.absolute(), start=start, size=size, quoted=quoted)


def _as_utf8(content: bytes, encoding: str, name: str) -> bytes:
    if encoding != "utf-8" or not content.isascii():
        try:
            content = content.decode(encoding).lstrip("\ufeff").encode()
        except LookupError:
            raise DataError(
                f'unknown encoding "{encoding}". Set data.encoding to one like "cp1251".'
            ) from None
        except UnicodeError as error:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise DataError(
                f"{name}, line {line}: this is not {encoding} text. If the other lines read well, "
                "correct this one. Otherwise set data.encoding."
            ) from None
    return content.removesuffix(_END_OF_FILE)

"""Every file under some paths, one at a time. Archives are read in place, and never unpacked."""

import codecs
import contextlib
import functools
import glob
import io
import os
import posixpath
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, NamedTuple

from icframe.core import limits
from icframe.core.errors import DataError, IcframeError
from icframe.sources import File

_HEAD_BYTES = 8192
_NESTING = 3
# The SEC's bulk archive unpacks to far more than UNPACKED_BYTES, at about 15 times its own size.
_EXPANSION = 100
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)


class Found(NamedTuple):
    """A file, or the reason why it cannot be opened. `path` is the file or archive on disk."""

    place: str
    path: Path
    file: File | str


def matching(path: Path) -> list[Path]:
    """The path if it exists, or else those that its `*` and `?` match, in order of name.

    cmd and PowerShell leave wildcards to the program. As in cmd, a square bracket is plain text.
    """
    if os.path.lexists(path):
        return [path]
    if "*" not in str(path) and "?" not in str(path):
        raise DataError(f"there is no {path}. Check the path.")
    found = glob.glob(str(path).replace("[", "[[]"))  # noqa: PTH207 (the path may be absolute)
    if not found:
        raise DataError(f"no file matches {path}. Check the folder and the pattern.")
    return sorted(map(Path, found))


def walk(paths: Iterable[Path]) -> Iterator[Found]:
    """The files in order of name within each path. Hidden files in a folder are passed over."""
    for given in paths:
        if not given.is_dir():
            yield from _on_disk(given)
            continue
        closed: list[OSError] = []
        for folder, folders, names in os.walk(given, onerror=closed.append):
            folders[:] = sorted(name for name in folders if not _hidden(name))
            for name in sorted(name for name in names if not _hidden(name)):
                yield from _on_disk(Path(folder, name))
        for error in closed:
            reason = f"The folder cannot be opened: {error.strerror}."
            yield Found(str(error.filename), given, reason)


def _hidden(name: str) -> bool:
    return name == "__MACOSX" or (name.startswith(".") and name not in (".", ".."))


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except IcframeError:
        raise
    except _DAMAGE as error:
        if isinstance(error, OSError) and error.filename:
            raise DataError(f"The file cannot be opened: {error.strerror}.") from None
        raise DataError("The archive is damaged or cut short. Download it again.") from None


def _within_limit(size: int) -> None:
    cure = "No single filing is that large, so check the file."
    limits.require_within(size, limits.FILE_BYTES, "The file's size in bytes", cure)


def _on_disk(path: Path) -> Iterator[Found]:
    def read(source: Path, most: int | None = None) -> bytes:
        with _reading(), source.open("rb") as stream:
            if most is None:
                _within_limit(source.stat().st_size)
            return stream.read(most)

    def beside(name: str) -> bytes | None:
        with _reading():
            others = (other for other in path.parent.iterdir() if other.is_file())
            return next((read(o) for o in others if o.name.lower() == name.lower()), None)

    try:
        with _reading():
            if not path.is_file():
                raise DataError("This is not an ordinary file, or is a broken link.")
            if path.suffix.lower() == ".zip":
                budget = _Budget(max(limits.UNPACKED_BYTES, _EXPANSION * path.stat().st_size))
                yield from _in_archive(path, str(path), path, budget, 1)
            else:
                yield Found(
                    str(path), path, _file(path.name, functools.partial(read, path), beside)
                )
    except IcframeError as error:
        yield Found(str(path), path, str(error))


class _Budget:
    """The bytes that one archive on disk may unpack to, with the archives inside it."""

    def __init__(self, limit: int) -> None:
        self.limit, self.spent = limit, 0

    def spend(self, size: int) -> None:
        what, cure = "The archive's unpacked size in bytes", "Unpack it, and import the folder."
        limits.require_within(self.spent + size, self.limit, what, cure)
        self.spent += size


def _in_archive(
    content: Path | IO[bytes], place: str, path: Path, budget: _Budget, depth: int
) -> Iterator[Found]:
    def read(member: zipfile.ZipInfo, most: int | None = None) -> bytes:
        # zipfile bounds what it decompresses at a time under these two methods only.
        usual = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if member.flag_bits & 1 or not usual:
            raise DataError(
                "The file is encrypted or unusually compressed. Unpack the archive, and import "
                "the folder."
            )
        if most is None:
            _within_limit(member.file_size)
        with _reading(), archive.open(member) as stream:
            return stream.read(most or member.file_size + 1)

    def beside(folder: str, name: str) -> bytes | None:
        sought = posixpath.join(folder, name).lower()
        return next((read(member) for full, member in members if full.lower() == sought), None)

    with _reading():
        archive = zipfile.ZipFile(content)
    with archive:
        named = ((member.filename.replace("\\", "/"), member) for member in archive.infolist())
        members = sorted(
            (
                (full, member)
                for full, member in named
                if not full.endswith("/") and not any(map(_hidden, full.split("/")))
            ),
            key=lambda pair: pair[0],
        )
        if not members:
            raise DataError("The archive is empty.")
        budget.spend(sum(m.file_size for _, m in members if m.file_size <= limits.FILE_BYTES))
        for full, member in members:
            inner, (folder, name) = f"{place}/{full}", posixpath.split(full)
            try:
                if not name.lower().endswith(".zip"):
                    own = functools.partial(read, member)
                    yield Found(inner, path, _file(name, own, functools.partial(beside, folder)))
                elif depth < _NESTING:
                    yield from _in_archive(io.BytesIO(read(member)), inner, path, budget, depth + 1)
                else:
                    raise DataError("The archive lies inside too many others. Unpack it first.")
            except IcframeError as error:
                yield Found(inner, path, str(error))


def _file(name: str, read: Callable[..., bytes], beside: Callable[[str], bytes | None]) -> File:
    start = read(_HEAD_BYTES)
    wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    head = start.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    if not head.strip() and len(start) < _HEAD_BYTES:
        raise DataError("The file is empty. Download it again.")
    return File(name=name, head=head, read=read, beside=beside)

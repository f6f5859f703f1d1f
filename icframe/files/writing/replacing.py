"""Writing files whole or not at all, and never over an input or over a user's edits."""

import contextlib
import errno
import hashlib
import io
import itertools
import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, TypeAlias

from icframe.core.errors import OutputError

Content: TypeAlias = str | bytes | IO[bytes]

_IN_MEMORY = 4_000_000
_MANIFEST = ".icframe-files"
_ABANDONED = 600
"""The seconds after which a temporary file cannot belong to a run that is still going."""


def write_files(
    files: Mapping[Path, Content],
    inputs: Iterable[Path] = (),
    *,
    overwrite: bool = True,
    leaving: Mapping[Path, Path | None] | None = None,
) -> None:
    """Check every path, write every file beside its place, and only then move them in.

    `leaving` gives files that go in the same step: to another name, or for good. All the old
    files go before a new one comes, so that even a killed run never leaves a mixture.
    """
    _check(files, list(inputs), overwrite)
    leaving = dict(leaving or {})
    if len(files) > 1:
        there = [path for path in reversed(list(files)) if path.exists() and path not in leaving]
        leaving |= dict.fromkeys(there)
    staged = {path: _temporary(path) for path in files}
    discarded = {path: _temporary(path) for path, kept in leaving.items() if kept is None}
    moves = [(path, kept or discarded[path]) for path, kept in leaving.items()]
    try:
        for path, content in files.items():
            with _naming(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                with staged[path].open("wb") as file:
                    shutil.copyfileobj(_stream(content), file)
        _move_all([*moves, *((temporary, path) for path, temporary in staged.items())])
    finally:
        _remove(staged.values())
    _remove(discarded.values())
    for folder in {path.parent for path in [*files, *leaving]}:
        with contextlib.suppress(OSError):
            found = folder.glob(".icframe-*.tmp")
            _remove([old for old in found if time.time() - old.stat().st_mtime > _ABANDONED])


def _check(paths: Iterable[Path], inputs: list[Path], overwrite: bool) -> None:
    for path in paths:
        with _naming(path):
            if not path.exists():
                continue
            if _is_input(path, inputs):
                raise OutputError(
                    f"{path} is an input, and will not be overwritten. Write elsewhere."
                )
            if path.is_dir():
                raise OutputError(f"{path} is a folder, where a file should go. Write elsewhere.")
            if not overwrite:
                raise OutputError(
                    f"{path} exists. Choose another --out, or add --force to replace it."
                )


def _is_input(path: Path, inputs: Iterable[Path]) -> bool:
    return any(source.exists() and path.samefile(source) for source in inputs)


def _move_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """Make every move, or undo those that were made."""
    with contextlib.ExitStack() as undo:
        for source, target in moves:
            with _naming(target if source.suffix == ".tmp" else source):
                source.replace(target)
            undo.callback(target.replace, source)
        undo.pop_all()


@contextlib.contextmanager
def _naming(path: Path | str) -> Iterator[None]:
    """Turn the system's refusal into an error with the file and the cure."""
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        cure = "Free some space on that disk" if full else "Close it if it is open"
        raise OutputError(
            f"cannot write {path}: {error.strerror}. Nothing was replaced. {cure}, or write "
            "elsewhere."
        ) from None


def _temporary(path: Path) -> Path:
    return path.with_name(f".icframe-{secrets.token_hex(6)}.tmp")


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def _stream(content: Content) -> IO[bytes]:
    if isinstance(content, str | bytes):
        return io.BytesIO(content.encode() if isinstance(content, str) else content)
    content.seek(0)
    return content


@contextlib.contextmanager
def scratch_files() -> Iterator[Callable[[], IO[bytes]]]:
    """Gives a function that opens a new file, which stays in memory while it is small."""
    with _naming("a temporary file"), contextlib.ExitStack() as stack:
        yield lambda: stack.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY))


def replace_folder(
    folder: Path, files: Mapping[str, Content], inputs: Sequence[Path]
) -> dict[Path, Path]:
    """Write files in place of an earlier write's, and give the new names of those set aside.

    A list in the folder holds each file's hash. A file that differs from the list is the user's:
    it gets another name if its own is needed, and otherwise it stays as it is.
    """
    entries = {name: _entry(name, _stream(content)) for name, content in files.items()}
    manifest = "".join(f"{entry}\n" for entry in entries.values())
    try:
        earlier = set((folder / _MANIFEST).read_text(encoding="utf-8").splitlines())
    except (OSError, UnicodeError):
        earlier = set()
    aside, stale = {}, []
    for name, entry in entries.items():
        with _naming(path := folder / name):
            found = _entry_on_disk(name, path) if path.is_file() else entry
        if found != entry and found not in earlier:
            names = (f"{path.stem}-edited{f'-{n}' * (n > 1)}" for n in itertools.count(1))
            aside[path] = next(p for p in map(path.with_stem, names) if not os.path.lexists(p))
    for line in earlier:
        path = folder / (name := line.partition(" ")[2])
        with contextlib.suppress(OSError, ValueError):
            ours = path.resolve().is_relative_to(folder.resolve()) and name not in files
            if ours and line == _entry_on_disk(name, path) and not _is_input(path, inputs):
                stale.append(path)
    write_files(
        {folder / name: content for name, content in {_MANIFEST: manifest, **files}.items()},
        inputs,
        leaving={**dict.fromkeys(stale), **aside},
    )
    return aside


def _entry(name: str, file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while chunk := file.read(_IN_MEMORY):
        digest.update(chunk)
    return f"{digest.hexdigest()} {name}"


def _entry_on_disk(name: str, path: Path) -> str:
    with path.open("rb") as file:
        return _entry(name, file)


def relative_to(path: Path, folder: Path) -> str:
    """A path as a study file in `folder` should give it: relative where the two can move together.

    That holds on one drive, or under one top-level folder, unless the way leads into the home
    folder and so would show its name.
    """
    path, folder = path.resolve(), folder.resolve()
    home = Path(os.path.expanduser("~")).resolve()  # noqa: PTH111, as Path.home fails without one.
    shared = 1 if path.drive else 2
    near = path.parts[:shared] == folder.parts[:shared] and (
        folder.is_relative_to(home) or not path.is_relative_to(home)
    )
    if near or path.is_relative_to(folder):
        return Path(os.path.relpath(path, folder)).as_posix()
    return path.as_posix()

"""Writing files whole or not at all, and never over an input."""

import contextlib
import hashlib
import os
import secrets
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from icframe.core.errors import OutputError

_MANIFEST = ".icframe-files"


def write_files(
    files: Mapping[Path, str | bytes], inputs: Iterable[Path] = (), *, overwrite: bool = True
) -> None:
    """Check every path, write every file beside its place, and only then move them in."""
    inputs, staged = list(inputs), {}
    try:
        for path in filter(Path.exists, files):
            if any(source.exists() and path.samefile(source) for source in inputs):
                raise OutputError(
                    f"{path} is an input, and will not be overwritten. Write elsewhere."
                )
            if path.is_dir():
                raise OutputError(f"{path} is a folder, where a file should go. Write elsewhere.")
            if not overwrite:
                raise OutputError(
                    f"{path} exists. Choose another --out, or add --force to replace it."
                )
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".{secrets.token_hex(6)}.tmp")
            staged[path].write_bytes(content.encode() if isinstance(content, str) else content)
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise OutputError(
            f"cannot write {error.filename2 or error.filename}: {error.strerror}. Close it if it "
            "is open, or write elsewhere."
        ) from None
    finally:
        for temporary in staged.values():
            temporary.unlink(missing_ok=True)


def replace_folder(folder: Path, files: Mapping[str, str | bytes], inputs: Sequence[Path]) -> None:
    """Write files, and remove those of an earlier write that would now be stale.

    A list in the folder holds each file's hash, so that nothing a user added or edited is removed.
    """
    contents = {n: c.encode() if isinstance(c, str) else c for n, c in files.items()}
    try:
        earlier = set((folder / _MANIFEST).read_text(encoding="utf-8").splitlines())
    except (OSError, UnicodeError):
        earlier = set()
    manifest = "".join(f"{_entry(name, content)}\n" for name, content in contents.items())
    write_files(
        {folder / n: c for n, c in {**contents, _MANIFEST: manifest.encode()}.items()}, inputs
    )
    for line in earlier:
        name = line.partition(" ")[2]
        path = folder / name
        with contextlib.suppress(OSError, ValueError):
            ours = path.resolve().is_relative_to(folder.resolve()) and name not in contents
            if (
                ours
                and line == _entry(name, path.read_bytes())
                and not any(map(path.samefile, inputs))
            ):
                path.unlink()


def _entry(name: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()} {name}"


def relative_to(path: Path, folder: Path) -> str:
    """A path as a study file in `folder` should give it: relative where the two are near."""
    path, folder = path.resolve(), folder.resolve()
    near = path.parts[:2] == folder.parts[:2] or path.is_relative_to(folder)
    return (Path(os.path.relpath(path, folder)) if near else path).as_posix()

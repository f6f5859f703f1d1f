"""Drafts: work that is not saved yet, kept on the user's disk so that a later run can offer it.

A draft is a folder. It holds the study's text, a record of where the study came from, and copies
of any uploaded tables. A table that the app was started on stays where it is.
"""

import contextlib
import json
import os
import secrets
import shutil
import sys
import time
from pathlib import Path

import attrs

from icframe.app.edited import EditedStudy
from icframe.app.opening import Origin, Version, read_version
from icframe.core.errors import IcframeError, OutputError, StudyError
from icframe.files.writing.replacing import write_files

_STUDY, _RECORD, _TABLES = "study.toml", "draft.json", "tables"


def drafts_folder() -> Path:
    """The folder that ICFRAME_DRAFTS names, or else the system's place for a program's files."""
    if given := os.environ.get("ICFRAME_DRAFTS"):
        return Path(given).absolute()
    variable, usual = {
        "win32": ("LOCALAPPDATA", "~/AppData/Local"),
        "darwin": ("XDG_STATE_HOME", "~/Library/Application Support"),
    }.get(sys.platform, ("XDG_STATE_HOME", "~/.local/state"))
    home = os.environ.get(variable) or os.path.expanduser(usual)  # noqa: PTH111 (it never raises)
    return Path(home, "icframe", "drafts").absolute()


@attrs.frozen
class Draft:
    """A draft on the disk. `digest` is the fingerprint of the data that it was made on."""

    folder: Path
    title: str
    changed: float
    digest: str
    said: tuple[str, ...]
    origin: Origin


def _read(folder: Path) -> Draft:
    record = json.loads((folder / _RECORD).read_bytes())
    origin = Origin(
        {name: folder / place for name, place in record["tables"].items()},
        record["path"] and Path(record["path"]),
        record["text"],
    )
    changed = (folder / _STUDY).stat().st_mtime
    return Draft(
        folder, str(record["title"]), changed, record["digest"], tuple(record["said"]), origin
    )


def recover(draft: Draft, private: Path) -> Version:
    """Open a draft. Its copies of uploads go into the folder `private`, as a new upload would."""
    try:
        text = (draft.folder / _STUDY).read_bytes().decode()
        tables = {
            name: Path(shutil.copy(path, private)) if path.is_relative_to(draft.folder) else path
            for name, path in draft.origin.tables.items()
        }
        version = read_version(text, attrs.evolve(draft.origin, tables=tables))
        return attrs.evolve(version, said=draft.said)
    except (IcframeError, OSError, UnicodeError) as error:
        raise StudyError(
            f"the draft cannot be opened: {str(error).rstrip('.')}. Your choices are still in "
            f"{draft.folder / _STUDY}. You can drop that file here together with its tables."
        ) from None


class Drafts:
    """The drafts of earlier runs, and one for each study that this run has changed.

    Attributes
    ----------
    earlier
        The drafts that were there at the start, the latest first.
    trouble
        Why the present study's draft could not be written, if it could not.
    """

    def __init__(self, folder: Path, private: Path) -> None:
        self.folder, self._private, self.trouble = folder, private, ""
        self._own: dict[Origin, Path] = {}
        self._written: object = None
        self.earlier: list[Draft] = []
        for record in folder.glob(f"*/{_RECORD}"):
            # A damaged draft is left on the disk, and must not hide the others.
            with contextlib.suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
                self.earlier.append(_read(record.parent))
        self.earlier.sort(key=lambda draft: -draft.changed)

    def find(self, name: str) -> Draft:
        """The earlier draft whose folder has this name. The name is never taken as a path."""
        for draft in self.earlier:
            if draft.folder.name == name:
                return draft
        raise StudyError("that draft is no longer there. Choose another.")

    def delete(self, draft: Draft) -> None:
        """Remove an earlier draft, with its copies of the tables."""
        try:
            shutil.rmtree(draft.folder)
        except OSError as error:
            if draft.folder.exists():
                raise OutputError(
                    f"cannot delete {draft.folder}: {error.strerror}. Close any of its files."
                ) from None
        self.earlier.remove(draft)

    def keep(self, edited: EditedStudy) -> None:
        """Bring the study's draft up to date. A study without unsaved changes has none."""
        state, origin = (edited.version, edited.saved_text), edited.version.origin
        if state == self._written:
            return
        self.trouble, self._written = "", None
        try:
            if edited.version.text != edited.saved_text:
                name = f"{time.strftime('%Y-%m-%d')}-{secrets.token_hex(4)}"
                self._write(edited, self._own.setdefault(origin, self.folder / name))
            elif origin in self._own:
                shutil.rmtree(self._own.pop(origin), ignore_errors=True)
            self._written = state
        except (OSError, OutputError) as error:
            cause = error.strerror if isinstance(error, OSError) else "a file cannot be written"
            self.trouble = (
                f"no draft can be kept in {self.folder}: {cause}. Download the study in the last "
                "step before you stop the app."
            )

    def _write(self, edited: EditedStudy, folder: Path) -> None:
        origin, places = edited.version.origin, {}
        self.folder.mkdir(parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        for name, path in origin.tables.items():
            uploaded = path.is_relative_to(self._private)
            places[name] = f"{_TABLES}/{path.name}" if uploaded else str(path)
            if uploaded and not (folder / places[name]).exists():
                (folder / _TABLES).mkdir(exist_ok=True)
                shutil.copyfile(path, folder / "copying")
                (folder / "copying").replace(folder / places[name])
        record = {
            "title": edited.study.title,
            "digest": edited.study.read.digest,
            "tables": places,
            "path": origin.path and str(origin.path),
            "said": edited.version.said,
            "text": edited.saved_text,
        }
        # Each file is replaced in one step, so a power cut leaves the last version or this one.
        write_files({folder / _STUDY: edited.version.text})
        write_files({folder / _RECORD: json.dumps(record)})

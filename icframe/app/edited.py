"""The study that is being edited: its versions, undo and redo, and saving it."""

import contextlib
import copy
import stat
import tomllib
from collections.abc import Callable

import attrs

from icframe.app.document import Document, rewritten
from icframe.app.opening import Origin, Version, settings_of, study_text
from icframe.core.errors import IcframeError, OutputError
from icframe.files.writing.replacing import write_files
from icframe.studies.study import Study, assemble

_UNDO_STEPS = 200


class EditedStudy:
    """A study file's text, and the study that this text gives.

    The study is always built from the text, so the file gives the same numbers as the app.

    Attributes
    ----------
    version, document, study
        The present version: as text, as plain tables, and checked against its data.
    """

    def __init__(self, version: Version) -> None:
        self._earlier: list[Version] = []
        self._later: list[Version] = []
        self._gesture: object = None
        self._saved: dict[Origin, str] = {}
        self._show(version)

    def _show(self, version: Version, check: Callable[[Study], object] | None = None) -> None:
        document = tomllib.loads(version.text)
        study = assemble(settings_of(document), version.loaded)
        if check:
            check(study)
        self.version, self.document, self.study = version, document, study
        self._saved.setdefault(version.origin, version.origin.text or version.text)

    def adopt(
        self,
        version: Version,
        check: Callable[[Study], object] | None = None,
        gesture: object = None,
    ) -> None:
        """Go to a new version, unless it or `check` raises an error.

        Changes in a row with the same `gesture`, such as the moves of a slider, are undone as one.
        """
        before = self.version
        self._show(version, check)
        if gesture is None or gesture != self._gesture:
            self._earlier = [*self._earlier, before][-_UNDO_STEPS:]
        self._later, self._gesture = [], gesture

    def draft(self) -> Document:
        """A copy of the study's tables, to change and then pass to `change`."""
        return copy.deepcopy(self.document)

    def change(
        self,
        document: Document,
        check: Callable[[Study], object] | None = None,
        gesture: object = None,
    ) -> None:
        """Make these the study's tables. Other `[data]` keys need `adopt`, with the data reread."""
        # The periods are chosen after the table is read.
        if {**document["data"], "periods": ()} != {**self.document["data"], "periods": ()}:
            raise ValueError("a change to [data] needs the data to be read again")
        if document != self.document:
            text = rewritten(self.version.text, document)
            self.adopt(attrs.evolve(self.version, text=text), check, gesture)

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._later)

    def undo(self) -> None:
        """Go back by one change, if there is one."""
        self._move(self._earlier, self._later)

    def redo(self) -> None:
        """Make the change again that was last undone."""
        self._move(self._later, self._earlier)

    def _move(self, source: list[Version], target: list[Version]) -> None:
        if source:
            before = self.version
            self._show(source[-1])
            source.pop()
            target.append(before)
            self._gesture = None

    @property
    def saved_text(self) -> str:
        """The study's text when it was opened or last saved."""
        return self._saved[self.version.origin]

    @property
    def saved(self) -> bool:
        """Whether the study is the same as when its file was opened or last saved."""
        return self.version.origin.path is not None and self.version.text == self.saved_text

    def changed_elsewhere(self) -> bool:
        """Whether another program has changed the study's file since it was opened or saved."""
        path = self.version.origin.path
        try:
            return path is not None and study_text(path) != self.saved_text
        except IcframeError:
            return True

    def save(self) -> None:
        """Replace the study file that the app was started on, whole or not at all."""
        path = self.version.origin.path
        if path is None:
            raise OutputError("the app was not started on this study's file. Download the study.")
        mode = stat.S_IMODE(path.stat().st_mode) if path.exists() else None
        if mode is not None and not mode & stat.S_IWUSR:
            raise OutputError(f"{path} is read-only. Download the study instead.")
        write_files({path: self.version.text}, self.version.origin.tables.values())
        if mode is not None:
            # Some file systems have no permissions to set.
            with contextlib.suppress(OSError):
                path.chmod(mode)
        self._saved[self.version.origin], self._gesture = self.version.text, None

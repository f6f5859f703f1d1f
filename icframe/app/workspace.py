"""All that the app remembers. It lives in the server, so reloading the page loses nothing."""

import json
import os
import re
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import attrs
import pandas as pd

from icframe.app import opening
from icframe.app.drafts import Drafts, drafts_folder
from icframe.app.edited import EditedStudy
from icframe.app.opening import Version
from icframe.app.runs import Run, Runs
from icframe.app.worker import in_plain_words
from icframe.core.errors import DataError, IcframeError, StudyError
from icframe.importing.reports.review import Review, is_evidence
from icframe.studies.study import Study

Action = TypeVar("Action", bound=Callable[..., None])
_ACTIONS: dict[str, Callable[..., None]] = {}


def action(function: Action) -> Action:
    """Let a control call a function, with the workspace, its value, and any fixed arguments."""
    if _ACTIONS.setdefault(function.__name__, function).__module__ != function.__module__:
        raise ValueError(f"two actions are called {function.__name__}")
    return function


def call(function: Callable[..., None], *arguments: object) -> str:
    """An action with its fixed arguments. This text also identifies the control."""
    return json.dumps([function.__name__, *arguments])


@attrs.frozen
class Refusal:
    """Why a control's value was not accepted, and that value."""

    message: str
    value: Any


@attrs.define
class Choices:
    """What the user is looking at. None of it belongs in the study file."""

    period: str | None = None
    first_row: int = 0
    only_gaps: bool = False
    valuer: str | None = None
    category: str | None = None
    variable: str | None = None
    index: str | None = None
    pinned: tuple[str, pd.DataFrame] | None = None
    search: str = ""
    orders: dict[str, tuple[str, bool]] = attrs.Factory(dict)
    as_scores: bool = False
    followed: str | None = None
    entity: str | None = None
    explained: str | None = None
    varied: str | None = None
    editing: str | None = None
    adding: str | None = None
    paper: str | None = None
    all_figures: bool = False
    asking_to_save: bool = False
    deleting: str | None = None


def _rows(study: Study) -> bytes:
    """What tells one sample from another."""
    return study.sample_steps[-1].rows.tobytes() if study.sample_steps else b""


class Workspace:
    """The study, the runs and the choices of one user.

    Attributes
    ----------
    folder
        A private folder for uploads and downloads, which is removed when the app stops.
    unread
        A table that could not be read yet, for which the user can give `[data]` keys.
    last_control
        The control that was last used, if it changed the study.
    review
        The hits in annual reports, if the app was started on their workbook.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.runs, self.choices, self.step = Runs(), Choices(), "data"
        self.refusals: dict[str, Refusal] = {}
        self.unread: Path | None = None
        self.last_control = ""
        self.review: Review | None = None
        self.drafts = Drafts(drafts_folder(), folder)
        self._edited: EditedStudy | None = None
        self._told: tuple[object, tuple[str, ...]] = (None, ())

    @property
    def is_open(self) -> bool:
        return self._edited is not None

    @property
    def edited(self) -> EditedStudy:
        if self._edited is None:
            raise StudyError("no study is open. Choose a file or a catalog study first.")
        return self._edited

    @property
    def study(self) -> Study:
        return self.edited.study

    @property
    def text(self) -> str:
        """The study file. Every result depends on it, so it is part of each run's key."""
        return self.edited.version.text

    def text_without(self, *tables: str) -> str:
        """A key for a run that does not depend on these tables of the study."""
        return repr({key: item for key, item in self.edited.document.items() if key not in tables})

    def new_folder(self) -> Path:
        """An empty folder inside the private one."""
        return Path(tempfile.mkdtemp(dir=self.folder))

    def without_folder(self, text: str) -> str:
        """A message that names an uploaded file by its name, not by where the app keeps it."""
        return re.sub(re.escape(f"{self.folder}{os.sep}") + r"\w+[/\\]", "", text)

    def start_on(self, start: str) -> None:
        """Open what the command was given. A table's faults are shown in the app, to be cured."""
        path = Path(start)
        if is_evidence(path):
            self.review, self.step = Review(path), "review"
        elif not opening.is_table(path):
            self.show(opening.open_start(start, self.new_folder()))
        elif os.path.isfile(path):  # noqa: PTH113 (unlike Path.is_file, it never raises)
            self.open(opening.open_table, path, {}, table=path)
        else:
            raise DataError(f"there is no {path}. Check the path.")

    def open_uploads(self, paths: Sequence[Path]) -> None:
        """Open files that were uploaded together."""
        tables = self.edited.version.origin.tables.values() if self.is_open else ()
        earlier = {path.name: path for path in [*tables, *filter(None, [self.unread])]}
        table = paths[0] if len(paths) == 1 and opening.is_table(paths[0]) else None
        self.open(opening.open_uploads, paths, earlier, self.new_folder(), table=table)

    def open(self, work: Callable[..., Version], *given: Any, table: Path | None = None) -> None:
        """Start to open something. The present study stays until that has succeeded."""
        self.unread, self.step, self.refusals = table, "data", {}
        self.runs.start(Run("open", None, "Reading the data", work, given, self.show))

    def show(self, version: Version) -> None:
        """Make a newly opened study the present one. Undo leads back to the one before."""
        if self._edited is None:
            self._edited = EditedStudy(version)
        else:
            self._edited.adopt(version)
        self.unread = None
        self.start_afresh()

    def start_afresh(self) -> None:
        """Drop the results and choices that belong to other data."""
        self.runs.forget(*self.runs.latest, *self.runs.good)
        self.choices, self.refusals = Choices(), {}

    def keep_draft(self) -> None:
        """Write any unsaved change to the disk."""
        if self._edited:
            self.drafts.keep(self._edited)

    def tell(self, *sentences: str) -> None:
        """Say what a change did. The words show on this step until the next change."""
        self._told = ((self.edited.version, self.step), sentences)

    @property
    def told(self) -> tuple[str, ...]:
        about, sentences = self._told
        return sentences if self._edited and about == (self._edited.version, self.step) else ()

    def keep_typed(self, control: str, values: Mapping[str, Any]) -> None:
        """Leave a form as it was sent, while a run decides whether its values are good."""
        self.refusals[control] = Refusal("", dict(values))

    def perform(self, control: str, value: Any) -> None:
        """Do what a control asks. If that is refused, keep the reason to show beside it."""
        # A form keeps what was typed into it. Any other control has gone back to its old value.
        self.refusals = {
            key: refusal
            for key, refusal in self.refusals.items()
            if isinstance(refusal.value, dict) and key != control
        }
        before, self.last_control = self._edited and self._edited.version, ""
        rows = self._edited and _rows(self._edited.study)
        try:
            name, *arguments = json.loads(control)
            if name not in _ACTIONS:
                raise IcframeError("this page is out of date. Reload it.")
            _ACTIONS[name](self, value, *arguments)
        except Exception as error:
            self.refusals[control] = Refusal(in_plain_words(error), value)
        if self._edited and before and self._edited.version is not before:
            self.last_control = control
            if self._edited.version.loaded is not before.loaded:
                self.start_afresh()
            elif _rows(self.study) != rows:
                # Ranks among other rows say nothing about weights, and the period may be gone.
                self.choices.period = self.choices.pinned = self.choices.entity = None
                self.runs.forget("ranks", "compare", "explain", "intervals")

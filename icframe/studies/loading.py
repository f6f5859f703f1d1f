"""From a study file and its data to a study."""

import os
from pathlib import Path
from typing import TypeAlias

import attrs
import pandas as pd

from icframe.core.errors import ON_COMMAND_LINE, StudyError, located
from icframe.files.config import catalog
from icframe.files.config.documents import read_document
from icframe.files.config.settings import Data, Settings
from icframe.files.loading import load_data
from icframe.files.reading import SUFFIXES
from icframe.studies.study import Study, assemble

StudyLike: TypeAlias = Study | str | os.PathLike[str]
"""A study, the path of a study file, or the name of a catalog study."""


def study_path(study: str | os.PathLike[str]) -> Path:
    """The file that a path, a folder or the name of a catalog study stands for."""
    path = Path(study)
    if path.suffix.lower() in SUFFIXES:
        cure = "Draft a study from it with the command: icframe init FILE"
        if not ON_COMMAND_LINE.get():
            cure = f"Read it with pandas and call icframe.Study.from_frame. Or d{cure[1:]}"
        raise StudyError(f"{path} is a table, not a study. {cure}")
    for candidate in (path, path / "study.toml"):
        if os.path.isfile(candidate):  # noqa: PTH113 (unlike Path.is_file, it never raises)
            return candidate
    if path.suffix or len(path.parts) > 1:
        raise StudyError(f"there is no study file {path}. Check the path.")
    return catalog.find("study", str(study)).path


def load_study(
    study: str | os.PathLike[str],
    *,
    data: str | os.PathLike[str] | pd.DataFrame | None = None,
    framework: str | None = None,
) -> Study:
    """Read a study file, or a catalog study by name.

    Parameters
    ----------
    study
        The path of a study file, a folder that holds `study.toml`, or the name of a catalog study.
    data
        A file or a DataFrame to use in place of the study's own table.
    framework
        The name of a framework to use in place of the study's own indicators.

    Returns
    -------
    Study
        The study, with its data read and checked.

    Examples
    --------
    >>> import icframe
    >>> len(icframe.load_study("aircraft-repair").data)
    10
    """
    _require_path(study)
    path = study_path(study)
    document = read_document(path)
    if framework is not None:
        document |= {"framework": framework, "indicators": {}, "groups": {}}
    with located(str(study)):
        settings = Settings.from_table(document)
        source: Data = settings.data
        if data is not None and not isinstance(data, pd.DataFrame):
            source = attrs.evolve(source, file=str(Path(data).absolute()))
        loaded = load_data(source, path.parent, data if isinstance(data, pd.DataFrame) else None)
        return assemble(attrs.evolve(settings, data=source), loaded, path)


def as_study(study: StudyLike) -> Study:
    """The study that a function was given, loaded first if it was given by name or path."""
    return study if isinstance(study, Study) else load_study(study)


def _require_path(study: object) -> None:
    if isinstance(study, pd.DataFrame):
        raise StudyError(
            "a DataFrame is not yet a study. Make one with icframe.Study.from_frame(frame, "
            'entity="firm", period="year", indicators=[...]), and pass that.'
        )
    if not isinstance(study, str | os.PathLike):
        raise StudyError(
            "expected a Study, the path of a study file or the name of a catalog study, not "
            f"{type(study).__name__}."
        )

"""Finding the reports under some paths, and handing each to the process that reads it."""

import hashlib
import os
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import attrs

from icframe.core.errors import DataError, IcframeError, OutputError
from icframe.core.parallel import Workers, progress_bar
from icframe.importing.reports import limits, pool
from icframe.importing.reports.extraction import SUFFIXES, Published
from icframe.importing.walking import matching, walk
from icframe.sources import File

Answer = TypeVar("Answer")

_OTHER_DOCUMENTS = (".doc", ".docx", ".rtf", ".odt", ".rar", ".7z")
_USUAL_BYTES = 8_000_000
_FEW, _MOST_PROCESSES = 4, 8
"""Fewer reports than `_FEW` are read sooner than another process would start."""


@attrs.frozen
class Files:
    """The files under some paths.

    Attributes
    ----------
    places
        Where each file is. That of a file in an archive starts with the archive's path.
    faults
        Why some of them cannot be opened, or cannot be reports.
    """

    paths: list[Path]
    places: list[str]
    faults: dict[str, str]

    @property
    def reports(self) -> list[str]:
        """The files whose names are those of reports."""
        return [place for place in self.places if place.lower().endswith(SUFFIXES)]

    def read(
        self,
        wanted: Collection[str],
        work: Callable[..., Answer],
        arguments: Callable[[str, Published], tuple[Any, ...]],
        workers: Workers,
    ) -> Iterator[tuple[str, Answer | str]]:
        """The answer of `work` for each wanted file, or the reason why there is none."""
        left, failed = set(wanted), list[tuple[str, str]]()

        def tasks() -> Iterator[tuple[str, tuple[Any, ...]]]:
            for place, _, file in walk(self.paths):
                if place in left:
                    left.remove(place)
                    try:
                        published = _published(file)
                    except IcframeError as error:
                        failed.append((place, str(error)))
                    else:
                        yield place, (published, *arguments(place, published))

        answers = pool.each(work, tasks(), _processes(workers.jobs, len(wanted)))
        yield from progress_bar("Reading", len(wanted), answers) if workers.progress else answers
        yield from failed


def find_files(given: Sequence[str | os.PathLike[str]]) -> Files:
    """Look under files, folders, zip archives and patterns."""
    found = [path for one in given for path in matching(Path(one))]
    paths = list({path.resolve(): path for path in found}.values())
    if not paths:
        raise DataError("no reports were named. Name their files, their folder or a zip archive.")
    places, faults = dict[str, None](), dict[str, str]()
    for place, _, file in walk(paths):
        places[place] = None
        if isinstance(file, str):
            faults[place] = file
        elif place.lower().endswith(_OTHER_DOCUMENTS):
            faults[place] = "The file is not PDF, HTML or text. Save it as one of those."
    return Files(paths, list(places), faults)


def cache_folder(given: str | os.PathLike[str] | None) -> Path | None:
    """The folder in which texts are kept, once it exists."""
    if given is None:
        return None
    try:
        Path(given).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(
            f"cannot keep the texts in {given}: {error.strerror}. Choose another cache."
        ) from None
    return Path(given).absolute()


def _published(file: File | str) -> Published:
    if isinstance(file, str):
        raise DataError(file)
    read: Callable[..., bytes] = file.read
    content = read(_USUAL_BYTES)
    if len(content) == _USUAL_BYTES:
        content = read(limits.BYTES + 1)
    if len(content) > limits.BYTES:
        raise DataError(f"The file is past the limit of {limits.BYTES:,} bytes. {limits.CURE}")
    return Published(file.name, content, hashlib.sha256(content).hexdigest()[:32])


def _processes(jobs: int, reports: int) -> int:
    if jobs != -1:
        return jobs
    if reports < _FEW:
        return 1
    import joblib

    return int(min(joblib.cpu_count(), reports, _MOST_PROCESSES))

"""Opening a study, a table or filings, and the only files that the study may then read.

A study file names a path in two places: `data.file` and `data.join`. Frameworks, methods and
plugins are looked up by name in what is installed. The app never opens a path as the study gives
it. It looks the text up among the tables that it was started on or that were uploaded.
"""

import codecs
import os
import posixpath
import re
import tomllib
import zipfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

import icframe
from icframe.app.document import Document, rewritten
from icframe.core.contract.registry import registry
from icframe.core.errors import DataError, StudyError, located
from icframe.core.formatting import printable
from icframe.core.names import listing
from icframe.drafting.study_file import draft_study
from icframe.files.config import catalog
from icframe.files.config.backslashes import refuse_escapes
from icframe.files.config.documents import read_document
from icframe.files.config.settings import Settings
from icframe.files.loading import Loaded, load_data
from icframe.files.reading import SUFFIXES
from icframe.importing.reports.review import is_evidence
from icframe.importing.walking import walk
from icframe.studies.loading import study_path
from icframe.studies.study import assemble

STUDY_FILE = "study.toml"


@attrs.frozen(eq=False)
class Origin:
    """Where a study came from.

    Attributes
    ----------
    tables
        The file behind each path that the study names.
    path
        The user's own study file, which is the only file that the app may replace.
    text
        The study's text before the user changed it, if that is not the text that was opened.
    """

    tables: Mapping[str, Path]
    path: Path | None = None
    text: str | None = None


@attrs.frozen(eq=False)
class Version:
    """The text of a study file, with its data, and sentences on what was guessed or imported."""

    text: str
    origin: Origin
    loaded: Loaded
    said: tuple[str, ...] = ()


def settings_of(document: Document) -> Settings:
    """The checked keys of a study file."""
    return Settings.from_table({key: item for key, item in document.items() if key != "format"})


def file_name(name: str) -> str:
    """The last part of a path from any system, made safe to use as the name of a file.

    >>> file_name("../../a/b.csv"), file_name("C:\\\\x\\\\b?.csv"), file_name("..")
    ('b.csv', 'b_.csv', 'table')
    """
    last = re.sub(r'[<>:"|?*\t\r\n]', "_", printable(re.split(r"[/\\]", name)[-1])).strip(". ")
    last = last.encode(errors="replace")[-200:].decode(errors="ignore")
    # Windows takes these names for devices, whatever follows the dot.
    device = re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", last, re.IGNORECASE)
    return f"_{last}" if device else last or "table"


def named_paths(document: Document) -> list[str]:
    """Every path that a study names, its main table first."""
    data = settings_of(document).data
    joins = [entry if isinstance(entry, str) else entry.file for entry in data.join]
    return list(dict.fromkeys([*([] if data.file is None else [data.file]), *joins]))


def with_paths(document: Document, place: Callable[[str], str]) -> Document:
    """A copy of a study in which each path is replaced."""

    def moved(table: Any) -> Any:
        if isinstance(table, str):
            return place(table)
        return {**table, "file": place(table["file"])} if "file" in table else dict(table)

    data = moved(document.get("data", {}))
    if "join" in data:
        data["join"] = [moved(entry) for entry in data["join"]]
    return {**document, "data": data}


def read_version(text: str, origin: Origin) -> Version:
    """Read the data of a study, and check the study against it."""
    document = tomllib.loads(text)
    if strangers := [name for name in named_paths(document) if name not in origin.tables]:
        raise StudyError(f"the app was not given {listing(strangers)}. Upload it with the study.")
    data = settings_of(with_paths(document, lambda name: str(origin.tables[name]))).data
    loaded = load_data(data, Path())
    assemble(settings_of(document), loaded)
    return Version(text, origin, loaded)


def study_text(path: Path) -> str:
    """The text of a study file, once it is known to be valid TOML."""
    read_document(path)
    raw = path.read_bytes()
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return raw.decode("utf-16" if wide else "utf-8-sig")


def open_study(path: Path) -> Version:
    """A study that the user named on the command line, or one of the catalog. It is trusted."""
    text, real = study_text(path), path.resolve()
    installed = any(real.is_relative_to(home.resolve()) for home, _ in registry().catalogs)
    with located(path.name):
        names = named_paths(tomllib.loads(text))
        tables = {name: (path.parent / name).absolute() for name in names}
        return read_version(text, Origin(tables, None if installed else real))


def open_catalog(name: str) -> Version:
    """A study of the catalog. The name is never taken as a path."""
    return open_study(catalog.find("study", name).path)


def open_uploaded_study(path: Path, given: Mapping[str, Path]) -> Version:
    """An uploaded study. Its paths are cut down to file names, which must be among `given`."""
    text = study_text(path)
    document = tomllib.loads(text)
    with located(path.name):
        paths = named_paths(document)
        names = [file_name(name) for name in paths]
        if absent := [name for name in names if name not in given]:
            refuse_escapes(paths[names.index(absent[0])])
            raise StudyError(
                f"it needs {listing(absent)}. An uploaded study can read only uploaded tables, so "
                "choose the study and its tables together."
            )
        if len(set(names)) < len(names):
            raise StudyError(f"two of its tables have one name: {listing(paths)}. Rename one.")
        text = rewritten(text, with_paths(document, file_name))
        return read_version(text, Origin({name: given[name] for name in names}))


def _study_within(path: Path) -> str | None:
    """The place of the study file, if this is an archive that holds one."""
    if path.suffix.lower() != ".zip":
        return None
    try:
        with zipfile.ZipFile(path) as archive:
            names = [name.replace("\\", "/") for name in archive.namelist()]
    except (OSError, ValueError, zipfile.BadZipFile):
        return None
    # Whoever unpacks the archive and packs it again often puts it inside one more folder.
    return min((n for n in names if n.split("/")[-1] == STUDY_FILE), key=len, default=None)


def open_archive(path: Path, study: str, folder: Path) -> Version:
    """The study.zip of the last step. Only the study and its tables are unpacked, into `folder`."""

    def unpacked(member: str) -> Path:
        # An archive is open only while it is walked. A fault of the whole has the archive's place.
        for place, _, file in walk([path]):
            if place in (str(path), f"{path}/{member}"):
                if isinstance(file, str):
                    raise DataError(f"{path.name}: {file}")
                (folder / file_name(member)).write_bytes(file.read())
                return folder / file_name(member)
        raise DataError(f"{path.name} lacks {member}. Choose the study and its tables instead.")

    own, start = unpacked(study), study.removesuffix(STUDY_FILE)
    with located(path.name):
        names = named_paths(tomllib.loads(study_text(own)))
    tables = [unpacked(posixpath.normpath(start + name.replace("\\", "/"))) for name in names]
    return open_uploaded_study(own, {table.name: table for table in tables})


def open_table(path: Path, keys: Mapping[str, Any], said: Sequence[str] = ()) -> Version:
    """A study drafted for a table. `keys` holds any `[data]` keys that the user has given."""
    draft = draft_study(path, path.with_name("study.toml"), keys, None)
    # The app has boxes for rates, so the advice to type them into the file does not apply.
    guesses = [guess for guess in draft.guesses if not guess.startswith("To run ")]
    # A study of disclosure reads the indices that lie beside the table of counts.
    read = draft.study.files[0] if draft.disclosure else path.absolute()
    tables = dict.fromkeys(named_paths(tomllib.loads(draft.text)), read)
    return attrs.evolve(read_version(draft.text, Origin(tables)), said=(*said, *guesses))


def open_filings(paths: Sequence[Path], folder: Path) -> Version:
    """A study drafted for the panel in some filings, which is written into `folder`."""
    found = icframe.import_filings(paths, progress=True)
    panel = found.save(folder / "filings.csv")[0]
    return open_table(panel, {}, list(found.findings["text"]))


def is_table(path: Path) -> bool:
    """Whether a file's name is that of a table."""
    return path.suffix.lower() in SUFFIXES


def open_uploads(paths: Sequence[Path], earlier: Mapping[str, Path], folder: Path) -> Version:
    """Whatever was uploaded together. `earlier` holds the tables that the app already has."""
    studies = [path for path in paths if path.suffix.lower() == ".toml"]
    if len(studies) > 1:
        raise StudyError("these files hold more than one study. Choose one, with its tables.")
    if studies:
        return open_uploaded_study(studies[0], {**earlier, **{path.name: path for path in paths}})
    if book := next(filter(is_evidence, paths), None):
        raise DataError(
            f"{book.name} holds hits to review. Your decisions must be saved beside the workbook "
            "itself, so start the app on it: icframe app FILE"
        )
    if len(paths) == 1 and is_table(paths[0]):
        return open_table(paths[0], {})
    if len(paths) == 1 and (study := _study_within(paths[0])):
        return open_archive(paths[0], study, folder)
    try:
        return open_filings(paths, folder)
    except DataError as error:
        raise DataError(
            f"this is not one table ({', '.join(SUFFIXES)}), so it was read as filings, but {error}"
        ) from None


def open_start(start: str, folder: Path) -> Version:
    """What the command was given, unless it is a table: a study, its archive, or filings."""
    path = Path(start)
    if study := _study_within(path):
        return open_archive(path, study, folder)
    a_folder = os.path.isdir(path) and not (path / STUDY_FILE).exists()  # noqa: PTH112
    a_filing = path.suffix.lower() in (".json", ".zip")
    if a_filing or (a_folder and start not in catalog.entries("study")):
        return open_filings([path], folder)
    return open_study(study_path(start))

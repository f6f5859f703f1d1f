"""Step 6: download the report, the tables and the study file, or save the study."""

import shutil
import tomllib
import zipfile
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from htmltools import Tag, TagChild, tags

import icframe
from icframe import report
from icframe.app import controls, display
from icframe.app.document import rewritten
from icframe.app.opening import STUDY_FILE, Origin, file_name, with_paths
from icframe.app.runs import Run
from icframe.app.worker import announce
from icframe.app.workspace import Workspace, action, call
from icframe.core.errors import OutputError, StudyError
from icframe.core.names import joined

Made = dict[str, Path]


def _laid_out(text: str, origin: Origin, folder: Path) -> Path:
    """Write the study with copies of its tables, so that the folder can be moved as a whole."""
    names: dict[str, str] = {}
    for written, path in origin.tables.items():
        name = file_name(written)
        # On Windows and macOS, names that differ only in case are one file.
        taken = name.casefold() in map(str.casefold, names.values())
        names[written] = f"{len(names)}-{name}" if taken else name
        (folder / "data").mkdir(parents=True, exist_ok=True)
        try:
            shutil.copyfile(path, folder / "data" / names[written])
        except OSError as error:
            raise OutputError(f"cannot copy {path}: {error.strerror}.") from None
    document = with_paths(tomllib.loads(text), lambda written: f"data/{names[written]}")
    (folder / STUDY_FILE).write_bytes(rewritten(text, document).encode())
    return folder / STUDY_FILE


def _load(text: str, origin: Origin, folder: Path, digest: str) -> icframe.Study:
    """The study as the command line will read it, if its data is still what the app shows."""
    study = icframe.load_study(_laid_out(text, origin, folder))
    if study.read.digest != digest:
        raise StudyError(
            "the data file has changed since it was opened. To read it again, press Apply in step "
            "1."
        )
    return study


def make_report(text: str, origin: Origin, folder: Path, digest: str, period: str | None) -> Made:
    """The comparison's page and workbook, and an archive of all its files with the study."""
    study, out = _load(text, origin, folder / "study", digest), folder / "study" / "report"
    announce("Comparing the methods")
    found = icframe.compare(study)
    announce("Analyses, figures and tables")
    report.write_report(found, out, period=period, progress=True)
    archive = Path(shutil.make_archive(str(folder / "study"), "zip", folder / "study"))
    return {path.name: path for path in (out / "report.html", out / "results.xlsx", archive)}


def make_paper(text: str, origin: Origin, folder: Path, digest: str, _: str | None) -> Made:
    """The tables of every analysis, for Word and for LaTeX."""
    study, out = _load(text, origin, folder, digest), folder / "paper"
    results = []
    for number, name in enumerate(study.analyses, 1):
        announce(f"Analysis {number} of {len(study.analyses)}")
        results.append(icframe.analyse(study, name, progress=True))
    announce("Figures and tables")
    report.write_report(results, out, study=study)
    archive = folder / "latex.zip"
    with zipfile.ZipFile(archive, "w") as latex:
        for path in (out / "paper.tex", *out.glob("figures/paper-*.pdf")):
            latex.write(path, path.relative_to(out))
    return {path.name: path for path in (out / "paper.docx", archive)}


_MAKERS: dict[str, tuple[str, Callable[..., Made]]] = {
    "report": ("Writing the report", make_report),
    "paper": ("Writing the paper's tables", make_paper),
}
_FILES = {
    "report.html": ("report", "Report", "The findings, figures and ranks, as one page."),
    "results.xlsx": ("report", "Workbook", "Every table of the comparison, for Excel."),
    "paper.docx": ("paper", "Word tables", "The tables of step 5, laid out for a paper."),
    "latex.zip": ("paper", "LaTeX tables", "The same tables as paper.tex, with its figures."),
    "study.zip": ("report", "Folder", "The study file, your data, and the report's files."),
}


def _key(space: Workspace) -> object:
    return space.text, space.choices.period


def _uploaded(space: Workspace) -> dict[str, Path]:
    tables = space.edited.version.origin.tables
    return {name: path for name, path in tables.items() if path.is_relative_to(space.folder)}


def study_file(space: Workspace) -> str:
    """The study for download. It names a table on disk in full, and an uploaded one by name."""
    tables, uploaded = space.edited.version.origin.tables, _uploaded(space)
    document = with_paths(
        space.edited.document,
        lambda name: name if name in uploaded else tables[name].resolve().as_posix(),
    )
    return rewritten(space.text, document)


def offered(space: Workspace) -> dict[str, Path | bytes]:
    """What can be downloaded now, by name. A file made for an earlier version is not offered."""
    if not space.is_open:
        return {}
    files: dict[str, Path | bytes] = {**_uploaded(space), STUDY_FILE: study_file(space).encode()}
    for name in _MAKERS:
        files |= space.runs.result(name) if space.runs.is_current(name, _key(space)) else {}
    return files


def screen(space: Workspace) -> TagChild:
    ready, uploaded = offered(space), list(_uploaded(space))
    rows = [_offer(space, name, name in ready) for name in _FILES]
    place = f" Keep it in one folder with {joined(uploaded)}." if uploaded else ""
    results = display.card(
        "Results", tags.ul(rows, class_="offers"), [display.trouble(space, n) for n in _MAKERS]
    )
    study = display.card(
        "Study file",
        tags.p(
            "It holds every choice that you made here. ",
            tags.code(f"icframe compare {STUDY_FILE}"),
            f" gives the same numbers.{place}",
        ),
        tags.div([_link(name) for name in (STUDY_FILE, *uploaded)], class_="buttons"),
        _saving(space),
        display.scrolling("The study file", tags.pre(study_file(space))),
    )
    return tags.div(tags.div(results), tags.div(study), class_="columns even")


def _link(name: str, **attributes: str) -> Tag:
    address = f"download/{quote(name, safe='')}"
    return tags.a(
        {"class": "button", **attributes}, f"Download {name}", href=address, download=name
    )


def _offer(space: Workspace, name: str, ready: bool) -> Tag:
    maker, title, text = _FILES[name]
    control, run = call(make_file, name), space.runs.latest.get(maker)
    idle = maker == "paper" and not space.study.analyses
    element: TagChild = _link(name, id=controls.identity(control))
    if not ready:
        waiting = bool(run and run.active and run.key == _key(space))
        label = "Writing…" if waiting else f"Download {name}"
        element = controls.button(space, control, label, disabled=idle, data_fetches=True)
    about = tags.span(tags.b(title), tags.small("Test a claim in step 5 first." if idle else text))
    return tags.li(about, element)


def _saving(space: Workspace) -> TagChild:
    path = space.edited.version.origin.path
    if path is None:
        return display.hint(
            "If you stop the app, it offers your changes as a draft at the next start. To keep "
            "them for good, download study.zip. The app opens that file again."
        )
    if space.choices.asking_to_save:
        changed = space.edited.changed_elsewhere()
        warning = (
            " Another program has changed that file meanwhile, and those changes will be lost."
        )
        return tags.div(
            tags.p(
                f"Replace {path} with this version? Its comments are kept.",
                tags.b(warning) if changed else None,
            ),
            tags.div(
                controls.button(space, call(save, changed), "Replace the file", class_="primary"),
                controls.button(space, call(ask_to_save, False), "Keep it", data_takes_focus=True),
                class_="buttons",
            ),
            class_="notice",
            role="alertdialog",
            aria_label="Replace the study file?",
        )
    if space.edited.saved:
        return tags.p(f"This version is the one in {path}.", class_="hint", id="saved")
    ask = controls.button(space, call(ask_to_save, True), f"Save over {path.name}…")
    return tags.div(ask, class_="buttons")


@action
def make_file(space: Workspace, _: None, name: str) -> None:
    maker, version = _FILES[name][0], space.edited.version
    label, work = _MAKERS[maker]
    run = space.runs.latest.get(maker)
    if not (run and run.active and run.key == _key(space)):
        digest, period = space.study.read.digest, space.choices.period
        given = (version.text, version.origin, space.new_folder(), digest, period)
        space.runs.start(Run(maker, _key(space), label, work, given))


@action
def ask_to_save(space: Workspace, _: None, asking: bool) -> None:
    space.choices.asking_to_save = asking


@action
def save(space: Workspace, _: None, warned: bool) -> None:
    """Save, unless the file changed after the question was put. It is then put again."""
    if space.choices.asking_to_save and (warned or not space.edited.changed_elsewhere()):
        space.edited.save()
        space.choices.asking_to_save = False

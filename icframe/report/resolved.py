"""A study file with every default spelt out, which reruns to the same numbers."""

from pathlib import Path
from typing import Any

import attrs
import tomli_w

from icframe.core.contract.registry import LOCAL, registry
from icframe.core.options import Options
from icframe.files.config.documents import FORMAT
from icframe.files.config.settings import Data, Join
from icframe.files.writing.formats import to_csv
from icframe.files.writing.replacing import relative_to
from icframe.files.writing.toml_text import comment
from icframe.report.contents import Contents
from icframe.report.references import plugins_used
from icframe.studies.study import Study

STUDY_FILE, DATA_FILE = "resolved-study.toml", "resolved-data.txt"


def resolved_files(contents: Contents, study: Study, folder: Path) -> dict[str, str | bytes]:
    """The study file by name; and the data too, if no relative path leads to it."""
    methods = {
        **study.methods,
        **{result.method.name: result.method for result in contents.results},
    }
    analyses = {**study.analyses, **{found.name: found.analysis for found in contents.analyses}}
    document: dict[str, Any] = {
        "format": FORMAT,
        **_plain(attrs.evolve(study.settings, framework=None, methods={}, analyses={})),
        **contents.settings,
        "title": study.title,
        "sources": [_plain(source) for source in study.sources],
        "fields": dict(study.fields),
        "indicators": {name: leaf.to_table() for name, leaf in study.tree.indicators.items()},
        "groups": {name: group.to_table() for name, group in study.tree.groups.items()},
        "methods": {
            name: {k: v for k, v in m.to_table().items() if k != "name"}
            for name, m in methods.items()
        },
        "analyses": {name: analysis.to_table() for name, analysis in analyses.items()},
    }
    if contents.results:
        document["compare"] = [result.method.name for result in contents.results]
    files: dict[str, str | bytes] = {}
    # A copy of the user's file would carry the columns that were left out, such as names.
    if study.folder is None or (_ignores_columns(study) and far_tables(study, folder)):
        table, keys = (
            study.read.to_frame(),
            {key: key for key in ("entity", "period") if key in study.dataset.keys},
        )
        files[DATA_FILE] = to_csv(
            table.drop(columns=[k for k in ("entity", "period") if k not in keys])
        )
        document["data"] = _own_data(study, keys)
    else:
        document["data"] = _source_data(study, study.folder, folder, files)
    head = comment("The study with every option as it was resolved.")
    if local := {p.name for p in plugins_used(contents) if registry().origin(p) == LOCAL}:
        head += comment(
            "These steps were Python objects, which a file cannot hold, so rerun their methods "
            f"from the program that defines them: {', '.join(sorted(local))}."
        )
    return {STUDY_FILE: "\n".join([*head, tomli_w.dumps(document)]), **files}


def _ignores_columns(study: Study) -> bool:
    data = study.settings.data
    return any(source.ignore for source in (data, *data.join) if not isinstance(source, str))


def _plain(options: Options) -> dict[str, Any]:
    return {key: value for key, value in options.to_table().items() if value not in ([], {}, "")}


def _in_catalog(path: Path) -> bool:
    return any(path.resolve().is_relative_to(home.resolve()) for home, _ in registry().catalogs)


def far_tables(study: Study, folder: Path) -> list[str]:
    """The names of the user's tables that a report in `folder` has to copy."""
    data = study.settings.data
    names = [str(data.file), *(j if isinstance(j, str) else j.file for j in data.join)]
    paths = [study.folder / name for name in names] if study.folder else []
    return [
        p.name for p in paths if not _in_catalog(p) and Path(relative_to(p, folder)).is_absolute()
    ]


def _source_data(
    study: Study, origin: Path, folder: Path, files: dict[str, str | bytes]
) -> dict[str, Any]:
    """A table stays where it is if it can move with the report, and is copied if it cannot."""

    def place(file: str) -> str:
        path = (origin / file).resolve()
        if _in_catalog(path):
            copy = f"data/{path.parent.name}-{path.name}"
        elif Path(way := relative_to(path, folder)).is_absolute():
            copy = f"data/{path.name}"
        else:
            return way
        content = path.read_bytes()
        while files.setdefault(copy, content) != content:
            copy = copy.replace("data/", "data/other-", 1)
        return copy

    data = study.settings.data
    joins = [Join(file=entry) if isinstance(entry, str) else entry for entry in data.join]
    return {
        **study.detected,
        **_plain(data),
        "file": place(str(data.file)),
        "join": [{**_plain(join), "file": place(join.file)} for join in joins],
        "sha256": study.dataset.digest,
    }


def _own_data(study: Study, keys: dict[str, str]) -> dict[str, Any]:
    dataset = study.read
    data = Data(
        file=DATA_FILE,
        header=1,
        separator=",",
        decimal=".",
        layout="rows",
        totals="keep",
        entity=keys.get("entity"),
        period=keys.get("period"),
        peers=dataset.keys.get("peers"),
        periods=study.settings.data.periods,
        period_step=dataset.timeline.step,
        period_order=study.settings.data.period_order,
        text=tuple(name for name in dataset.unreadable if name in dataset.columns),
    )
    return _plain(data)

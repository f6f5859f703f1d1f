"""Handing each file to its source, and keeping one file's fault from harming the others."""

from collections.abc import Iterable
from pathlib import Path

import attrs
from tqdm import tqdm

from icframe.core.contract.registry import Origin
from icframe.core.errors import DataError, IcframeError
from icframe.core.formatting import printable
from icframe.core.names import joined, tidy
from icframe.importing import installed
from icframe.importing.choosing import Firm
from icframe.importing.statements import Statement, statements
from icframe.importing.tag_maps import TagMaps
from icframe.importing.walking import walk
from icframe.sources import File, Source


@attrs.define
class Gathered:
    """The firms by id, the files on disk that hold filings, and what was left out and why."""

    firms: dict[str, Firm] = attrs.Factory(dict)
    inputs: set[Path] = attrs.Factory(set)
    skipped: list[tuple[str, str]] = attrs.Factory(list)


def gather(paths: Iterable[Path], *, as_first_filed: bool, progress: bool) -> Gathered:
    """Read every filing under the paths. Only one file is in memory at a time."""
    sources, maps, gathered = installed.sources(), installed.tag_maps(), Gathered()
    files = tqdm(walk(paths), "Reading", unit=" files", disable=not progress, delay=1, leave=False)
    for found, path, file in files:
        place = printable(found)
        if isinstance(file, str):
            gathered.skipped.append((place, file))
            continue
        try:
            source, origin = _source_of(file, sources)
            gathered.inputs.add(path)
            read = _read(source, origin, file, place, maps)
        except IcframeError as error:
            gathered.skipped.append((place, printable(str(error))))
            continue
        gathered.skipped += [(place, printable(str(warning))) for warning in file.warnings]
        for firm_id, name, statement in read:
            if firm_id not in gathered.firms:
                gathered.firms[firm_id] = Firm(as_first_filed)
            gathered.firms[firm_id].add(name, statement)
    return gathered


def _source_of(file: File, sources: list[tuple[Source, Origin]]) -> tuple[Source, Origin]:
    for source, origin in sources:
        try:
            if source.recognises(file):
                return source, origin
        except (Exception, SystemExit) as error:
            problem = f'source "{source.name}" failed in recognises: {type(error).__name__}.'
            installed.record_fault(origin, problem)
    names = joined((source.name for source, _ in sources), "or")
    is_report = file.name.lower().endswith((".pdf", ".htm", ".html", ".xhtml"))
    cure = " To count words in an annual report, use icframe import --scheme." if is_report else ""
    raise DataError(f"The file is not a filing of a known kind ({names}).{cure}")


def _read(
    source: Source, origin: Origin, file: File, place: str, maps: TagMaps
) -> list[tuple[str, str, Statement]]:
    """All of a file's statements or none, so that a late error leaves no half of a firm."""
    found, any_filing = [], False
    try:
        for filing in source.read(file, maps.wanted):
            any_filing = True
            firm_id, name = tidy(printable(filing.id)), tidy(printable(filing.firm))
            filing = attrs.evolve(filing, reference=printable(filing.reference))
            found += [(firm_id, name, one) for one in statements(filing, maps, source.name, place)]
    except (IcframeError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise DataError(
            f'The source "{source.name}" failed on the file ({type(error).__name__}: '
            f"{str(error)[:200]}). If the file is sound, report this to the authors of {origin}."
        ) from error
    if any_filing and not found:
        raise DataError("The file holds no yearly figure that a tag map knows.")
    return found

"""The list of reports, which says whose report each file is, and for which year."""

import collections
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePosixPath

import attrs

from icframe.core.errors import DataError, located
from icframe.core.names import fold, joined, tidy
from icframe.importing.reports.sheets import rows_of

_COLUMNS = ("file", "firm", "year")


@attrs.frozen(eq=False)
class Listed:
    """One row of the list. `sections` holds the first page and the label of the user's own."""

    place: str
    file: str
    firm: str
    year: int
    sections: list[tuple[int, str]]


def read_list(path: Path) -> list[Listed]:
    """The rows, once each is known to be complete and to stand for a firm and year of its own."""
    listed: dict[tuple[str, int], Listed] = {}
    for place, row in rows_of(path, _COLUMNS):
        with located(place):
            if empty := [name for name in _COLUMNS if not row[name]]:
                raise DataError(f"the {empty[0]} is empty. Fill it in, or delete the row.")
            if not re.fullmatch(r"[12]\d{3}", row["year"]):
                raise DataError(f'cannot read "{row["year"]}" as a year. Write one such as 2023.')
            sections = _sections(row.get("sections", ""))
            one = Listed(place, row["file"], tidy(row["firm"]), int(row["year"]), sections)
            if other := listed.get((fold(one.firm), one.year)):
                raise DataError(
                    f"{other.file} is already the report of {one.firm} for {one.year}. Correct or "
                    "delete one row. If a report has several files, join them into one."
                )
        listed[fold(one.firm), one.year] = one
    if not listed:
        raise DataError(f"{path.name} lists no reports. Add a row for each.")
    return list(listed.values())


def label_of(text: str) -> str:
    """A section's label, however its case and spaces were typed."""
    return re.sub(r"[\s_]+", "-", fold(text))


def _sections(text: str) -> list[tuple[int, str]]:
    sections = []
    for part in filter(None, map(tidy, text.split(";"))):
        found = re.fullmatch(r"([^,]*[^\d\s,:=-])[\s:=]+([1-9]\d{0,5})", part)
        if not found:
            raise DataError(
                f'cannot read the section "{part}". Give each its name and first page, as in '
                '"review 3; accounts 34".'
            )
        sections.append((int(found[2]), label_of(found[1])))
    return sorted(sections)


def match_files(listed: Iterable[Listed], places: Iterable[str]) -> dict[str, Listed]:
    """The row of each file that the list names. A row may give any ending of the file's path."""
    by_ending = collections.defaultdict(list)
    for place in places:
        for ending in _endings(place):
            by_ending[fold(ending)].append(place)
    matched: dict[str, Listed] = {}
    for one in listed:
        found = by_ending[fold(_endings(one.file)[-1])]
        if len(found) > 1:
            raise DataError(
                f"{one.place}: {one.file} could be {joined(found, 'or', 3)}. Add its folder."
            )
        if found and (other := matched.setdefault(found[0], one)) is not one:
            raise DataError(f"{one.place}: {one.file} is also in {other.place}. Delete one row.")
    return matched


def short_names(places: Sequence[str]) -> Iterator[str]:
    """For each file, the shortest ending of its path that no other file has."""
    uses = collections.Counter(fold(ending) for place in places for ending in _endings(place))
    for endings in map(_endings, places):
        yield next((ending for ending in endings if uses[fold(ending)] == 1), endings[-1])


def _endings(place: str) -> list[str]:
    parts = [part for part in PurePosixPath(place.replace("\\", "/")).parts if part != "/"]
    return ["/".join(parts[start:]) for start in reversed(range(len(parts)))] or [""]

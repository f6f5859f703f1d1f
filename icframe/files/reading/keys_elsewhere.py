"""Making columns of the keys that stand elsewhere: in sheets' names, in headings or in a label."""

import re
from collections import Counter
from collections.abc import Mapping

import attrs
import numpy as np

from icframe.core import limits
from icframe.core.errors import DataError
from icframe.core.names import fold
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.config.settings import Source
from icframe.files.reading.cells import Column, Raw, as_objects, filled
from icframe.files.reading.columns import holds_numbers

SHEET, ROW = "sheet", "row"
_PATTERN = re.compile(r"([^{}]*)\{([^{}]+)\}([^{}]*)\{([^{}]+)\}([^{}]*)")
_SHORT_YEAR = re.compile(r"\d\d(?:[QM]\d\d?)?")


def stack(tables: Mapping[str, Raw], name: str, sheet: list[str] | str) -> Raw:
    """The tables of several sheets under one another, with a column of the sheets' names.

    Columns are matched by heading. A first column of labels may have another heading in each sheet.
    """
    first = next(iter(tables.values()))
    corner = next(iter(first.columns))
    spelt: dict[str, Column] = {}
    parts: list[dict[str, Column]] = []
    for raw in tables.values():
        columns = {fold(heading): column for heading, column in raw.columns.items()}
        own, lead = next(iter(columns.items()))
        if fold(corner) not in columns and not holds_numbers(lead):
            columns = {fold(corner): columns.pop(own), **columns}
        parts.append(columns)
        spelt |= {key: column for key, column in columns.items() if key not in spelt}
    sizes = [len(raw.rows) for raw in tables.values()]
    what = f"the number of cells in the sheets of {name}"
    limits.require_within(sum(sizes) * len(spelt), limits.CELLS, what, "Check data.sheet.")
    places = [f'{row} of sheet "{title}"' for title, raw in tables.items() for row in raw.rows]
    rows, stacked = np.array(places, object), {}
    for key, model in spelt.items():
        pieces = [
            as_objects(part[key].cells) if key in part else np.full(size, "", object)
            for part, size in zip(parts, sizes, strict=True)
        ]
        stacked[str(model.heading)] = attrs.evolve(model, cells=np.concatenate(pieces), rows=rows)
    notes = [note for raw in tables.values() for note in raw.notes]
    for heading, lacking in _lacking(tables, parts, spelt):
        message = "Some sheets have no column with this heading, so it is missing for them."
        notes.append(Note("sheet", message, column=heading, slice=lacking))
    # Only a guess that holds for every sheet may be written down as a setting.
    detected = {
        key: value
        for key, value in first.detected.items()
        if all(raw.detected.get(key) == value for raw in tables.values())
    }
    raw = Raw(
        name=name, columns=stacked, rows=rows, detected=detected | {SHEET: sheet}, notes=notes
    )
    return raw.with_labels(SHEET, np.array(list(tables), object).repeat(sizes))


def _lacking(
    tables: Mapping[str, Raw], parts: list[dict[str, Column]], spelt: dict[str, Column]
) -> list[tuple[str, Array]]:
    found = {
        str(model.heading): [t for t, part in zip(tables, parts, strict=True) if key not in part]
        for key, model in spelt.items()
        if not model.period
    }
    return [(heading, np.array(titles, object)) for heading, titles in found.items() if titles]


def headings_down(raw: Raw, source: Source, keys: Mapping[str, str]) -> Raw:
    """A row for each figure, with the rows of its heading in "heading 1", "heading 2" and so on."""
    named = raw.present([*keys.values(), *source.labels, *source.ignore])
    named += raw.present(filter(None, [source.quarter, source.month]))
    kept = {
        name: column
        for name, column in raw.columns.items()
        if name in named or (filled(column.cells).any() and not holds_numbers(column))
    }
    across = [c for name, c in raw.columns.items() if name not in kept and any(c.parts)]
    if not across:
        raise DataError(f"{raw.name}: no column holds numbers. Correct data.layout or data.header.")
    count = len(raw.rows)
    long = attrs.evolve(raw, columns=kept).take(np.tile(np.arange(count), len(across)))
    levels = [(c.stem, c.period) if c.period and len(c.parts) == 1 else c.parts for c in across]
    for level in reversed(range(max(map(len, levels)))):
        texts = ["".join(parts[level : level + 1]) for parts in levels]
        long = long.with_labels(f"heading {level + 1}", np.array(texts, object).repeat(count))
    value = source.value or "value"
    long = long.with_labels(value, np.concatenate([as_objects(c.cells) for c in across]))
    headings = np.array([column.heading for column in across], object).repeat(count)
    long.columns[value] = attrs.evolve(long.columns.pop(value), heading=headings)
    return long


def split_labels(raw: Raw, source: Source, keys: Mapping[str, str]) -> Raw:
    """Make two columns of each column that `split` names."""
    for name, pattern in source.split.items():
        found = _PATTERN.fullmatch(pattern)
        if not found:
            raise DataError(
                f'data.split: "{pattern}" is no pattern. Name two parts in braces, with the text '
                'between them, as in "{firm} - {year}".'
            )
        whole = raw.find(name, "split")
        column = raw.columns[whole]
        raw = attrs.evolve(raw, columns={n: c for n, c in raw.columns.items() if n != whole})
        halves = halve(column.labels(), found[1], found[3], found[5])
        for part, cells in ((found[4], halves[1]), (found[2], halves[0])):
            if fold(part) in map(fold, [*keys.values(), *source.variables]) and "" in cells:
                place = column.place(cells.tolist().index(""))
                raise DataError(
                    f'{raw.name}, {place}: the label does not fit "{pattern}". Correct the cell '
                    "or data.split. If the row holds no data, list it in data.skip_rows."
                )
            if fold(part) == fold(keys.get("period", "")) and all(
                map(_SHORT_YEAR.fullmatch, cells)
            ):
                cells[:] = [("20" if cell < "50" else "19") + cell for cell in cells]
                message = "Years of two digits were taken to lie between 1950 and 2049."
                raw.notes.append(Note("short-years", message, column=part))
            raw = raw.with_labels(part, cells)
    return raw


def halve(labels: Array, start: str, between: str, end: str) -> tuple[Array, Array]:
    """Each label's two parts. The second is empty if the label has only one.

    A label with several places to be cut is cut where its parts are most common among the other
    labels. With nothing `between` the parts, the place is where digits and letters meet.
    """
    mark = re.escape(between) or r"(?<=\D)(?=\d)|(?<=\d)(?=\D)"
    cuts = {}
    for label in dict.fromkeys(labels.tolist()):
        inner = label.removeprefix(start).removesuffix(end)
        # A word processor turns a hyphen between spaces into a dash.
        inner = re.sub(" [–—] ", " - ", inner) if between == " - " else inner
        places = reversed(list(re.finditer(mark, inner)))
        cuts[label] = [(inner[: m.start()].strip(), inner[m.end() :].strip()) for m in places]
    lefts, rights = (Counter(cut[n] for ways in cuts.values() for cut in ways) for n in (0, 1))
    best = {
        label: max(ways, key=lambda cut: lefts[cut[0]] * rights[cut[1]], default=(label, ""))
        for label, ways in cuts.items()
    }
    both = np.array([best[label] for label in labels], object).reshape(-1, 2)
    return both[:, 0], both[:, 1]

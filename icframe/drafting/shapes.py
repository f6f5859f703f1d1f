"""Guessing where the entity, the period and the variable lie, when it is not in columns."""

import contextlib
import functools
import itertools
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from icframe.core.errors import DataError
from icframe.core.names import listing
from icframe.core.types import Array
from icframe.drafting.keys import are_variables, guess_columns, guess_keys
from icframe.drafting.sheets import guess_sheets
from icframe.files.config.settings import Data
from icframe.files.reading import read_raw, shape, vocabulary
from icframe.files.reading.blocks import BLOCK
from icframe.files.reading.cells import Raw
from icframe.files.reading.columns import holds_numbers
from icframe.files.reading.headers import is_period
from icframe.files.reading.keys_elsewhere import SHEET, halve, split_labels
from icframe.files.reading.layouts import dated_columns, row_codes

_BETWEEN = (" - ", "-", "_", "|", ":", ".", "/", " ", "")


def survey(path: Path, given: Data) -> tuple[Data, list[str]]:
    """`given` with a guess for each key that it leaves open, and sentences on the bold guesses."""
    said: list[str] = []
    if given.sheet is None:
        given = guess_sheets(path, given, said)
    if given.layout == "entities-across" and given.period is None:
        # A column of years has to be named before the others are taken for entities.
        plain = attrs.evolve(given, layout=None, entity="", variable=None, split={}, where={})
        given = attrs.evolve(given, period=_plain_guess(read_raw(path, plain, {}), plain).period)
    raw = read_raw(path, given, given.keys)
    if not len(raw.rows):
        raise DataError(f"{raw.name} has no rows of data. Fill it in first.")
    for guess in (_across, _combined, functools.partial(_blocks, path)):
        if given.layout != "transposed" and (changes := guess(raw, given, said)):
            given = attrs.evolve(given, **changes)
            raw = read_raw(path, given, given.keys)
    return guess_keys(raw, given, said), said


def _plain_guess(raw: Raw, given: Data) -> Data:
    with contextlib.suppress(DataError):
        return guess_columns(raw, given)
    return given


def _is_grid(first: Array, second: Array) -> bool:
    """Whether several of one thing each go with much the same several of another."""
    pairs = set(zip(first, second, strict=True))
    a, b = len(set(first)), len(set(second))
    return min(a, b) > 1 and len(pairs) >= max(a * b / 4, 1.5 * max(a, b))


def _roles(first: Array, second: Array) -> dict[str, int]:
    """Which of two crossed labels is the entity, and which is the period or the variable."""
    both = [list(dict.fromkeys(side)) for side in (first, second)]
    if not _is_grid(first, second):
        return {}
    for role, fits in (("period", _are_periods), ("variable", are_variables)):
        for other in (1, 0):
            if fits(both[other]):
                firms = not (are_variables(both[1 - other]) or _are_periods(both[1 - other]))
                return {"entity": 1 - other, role: other} if firms else {}
    return {"entity": 0, "variable": 1} if len(both[0]) > 2 else {}


def _are_periods(texts: list[str]) -> bool:
    """Whether all are periods, or years of two digits that follow one another."""
    if all(len(text) == 2 and text.isdigit() for text in texts):
        years = sorted((int(text) + 50) % 100 for text in texts)
        return len(years) > 1 and years[-1] - years[0] < 2 * len(years)
    return all(is_period(text) or is_period(f"20{text}") for text in texts) and not any(
        len(text) == 1 for text in texts
    )


def _across(raw: Raw, given: Data, said: list[str]) -> dict[str, Any]:
    """Entities that stand in the header, above their variables or their periods."""
    found = _plain_guess(raw, given)
    if given.layout or given.entity or found.entity or not found.period:
        return {}
    changes: dict[str, Any] = {"layout": "entities-across", "period": found.period}
    changes["variable"] = found.variable
    trial = attrs.evolve(given, **changes)
    try:
        long = shape(raw.take(np.arange(min(len(raw.rows), 50))), trial, trial.keys)
    except DataError:
        return {}
    levels = {n: c.labels() for n, c in long.columns.items() if n.startswith("heading ")}
    names = [name for name, labels in levels.items() if len(set(labels)) > 1]
    wanted = "variable" if raw.present([found.period]) else "period"
    # A third row, such as the name of each statement, tells fewer columns apart.
    pair = max(itertools.combinations(names, 2), key=lambda p: row_codes(long, p).max(), default=())
    roles = _roles(*(levels[name] for name in pair)) if pair else {}
    if wanted in roles and (wanted == "variable" or found.variable):
        said.append(f"The entities stand across the top: {_some(levels[pair[roles['entity']]])}.")
        return changes | {role: pair[place] for role, place in roles.items()}
    combined = wanted == "variable" and any(any(_splits(levels[n], wanted)) for n in names)
    return changes if combined else {}


def _splits(labels: Array, role: str) -> Iterator[tuple[str, dict[str, int], tuple[Array, Array]]]:
    """The patterns that cut labels into an entity and the `role`, with the parts that they give."""
    labels = np.array(list(dict.fromkeys(labels)), object)
    if 2 * sum(map(is_period, labels[:20])) > len(labels[:20]):
        return
    start = "_" * all(label.startswith("_") for label in labels)
    _, closed, tail = labels[0].rpartition(")")
    bracket = [("(", closed + tail)] if closed else []
    for between, end in [*bracket, *((between, "") for between in _BETWEEN)]:
        parts = halve(labels, start, between, end)
        whole = parts[1] != ""
        roles = _roles(parts[0][whole], parts[1][whole]) if whole.mean() > 0.7 else {}
        if role == "period" and role not in roles:
            # A few odd labels must not turn a panel into a cross-section. The reader names them.
            whole &= _recur(parts[0]) & _recur(parts[1])
            roles = _roles(parts[0][whole], parts[1][whole]) if whole.mean() > 0.7 else {}
        # Any two words have a space between them, so a name is cut there only if it is known.
        sure = role == "period" or between in ("(", " - ", "|")
        if role in roles and (sure or are_variables(parts[roles[role]])):
            yield f"{start}{{}}{between}{{}}{end}", roles, parts


def _recur(labels: Array) -> Array:
    counts = Counter(labels)
    return np.array([counts[label] > 1 for label in labels])


def _combined(raw: Raw, given: Data, said: list[str]) -> dict[str, Any]:
    """A label that holds the entity together with the period or the variable."""
    found = _plain_guess(raw, given)
    across = given.layout == "entities-across"
    dated = [raw.columns[name] for name in dated_columns(raw)]
    one_value = across or (dated and not any(column.stem for column in dated))
    role = "variable" if one_value else "" if found.period and found.entity else "period"
    if not role or given.split or given.entity or getattr(given, role):
        return {}
    split, keys = {}, dict[str, Any]()
    for name, column in raw.columns.items():
        labels = column.labels()
        apart = across or len(set(labels)) > 0.7 * len(labels)
        if name == given.period or holds_numbers(column) or not apart:
            continue
        for pattern, roles, parts in _splits(labels, role):
            # Of a name and a code that say the same, the code is the surer key.
            coded = "(" in pattern
            own = {"entity": "firm code" if coded else "firm"}
            own[role] = "year" if role == "period" else "item code" if coded else "item"
            if own["entity"] in keys.values() or raw.present(own.values()):
                break
            split[name] = pattern.format(
                *(f"{{{own[r]}}}" for r in sorted(own, key=roles.__getitem__))
            )
            if (role == "period" or "" not in parts[1]) and (coded or "entity" not in keys):
                keys |= own
            keys |= {} if coded else {"label": "firm"}
            break
    if role not in keys:
        return {}
    said += [f'The column "{name}" is split as "{pattern}".' for name, pattern in split.items()]
    if "label" in keys and not _names_each(raw, given, split, keys["entity"], keys["label"]):
        del keys["label"]
    return {"split": split} | keys


def _names_each(raw: Raw, given: Data, split: dict[str, str], entity: str, label: str) -> bool:
    """Whether another part than the entity's own gives each entity one name."""
    if label == entity:
        return False
    parted = split_labels(raw, attrs.evolve(given, split=split), {})
    return bool(row_codes(parted, [entity, label]).max() == row_codes(parted, [entity]).max())


def _blocks(path: Path, raw: Raw, given: Data, said: list[str]) -> dict[str, Any]:
    """Blocks under one another: one for each entity or period, or the parts of a statement."""
    found = _plain_guess(raw, given)
    inner = raw.present([*found.variables, *filter(None, [found.entity, found.period])])
    inner = [name for name in inner if name != SHEET]
    if not inner or given.split or given.layout == "entities-across" or raw.present([BLOCK]):
        return {}
    repeated = row_codes(raw, [*inner, *raw.present([SHEET])]).max() + 1 < len(raw.rows)
    role = "entity" if not found.entity else "period" if not found.period else ""
    if repeated and role and getattr(given, role) is None:
        titled = read_raw(path, attrs.evolve(given, text=(*given.text, BLOCK)), given.keys)
        titles = titled.columns[BLOCK].labels() if BLOCK in titled.columns else np.array([])
        if _are_blocks(titles, row_codes(titled, inner), role):
            said.append(f"The title of each block is taken as its {role}: {_some(titles)}.")
            return {role: BLOCK, "variable": found.variable}
    if not found.variable or given.repeats or found.entity not in (None, SHEET):
        return {}
    changes: dict[str, Any] = {"variable": found.variable, "repeats": "block"}
    named = read_raw(path, attrs.evolve(given, **changes), given.keys)
    repeated |= not found.entity and row_codes(raw, inner).max() + 1 < len(raw.rows)
    if repeated or set(named.columns[inner[0]].labels()) != set(raw.columns[inner[0]].labels()):
        said.append(
            "A line whose name is taken, or whose block holds percentages, is also named after its "
            'block (repeats = "block").'
        )
        return changes
    return {}


def _are_blocks(titles: Array, inner: Array, role: str) -> bool:
    """Whether most rows of every block come again in the others, under a title that fits."""
    names = list(dict.fromkeys(titles))
    if len(names) < 2 or any(vocabulary.mentions("relative", name) for name in names):
        return False
    uses = Counter(key for _, key in set(zip(titles, inner, strict=True)))
    common = np.mean([uses[key] > len(names) / 2 for key in inner]) > 0.6
    fits = _are_periods(names) if role == "period" else not are_variables(names)
    return bool(common and fits)


def _some(labels: Array) -> str:
    return listing(list(dict.fromkeys(labels)), most=3)

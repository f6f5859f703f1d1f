"""Recognising a ready-made column, such as VAIC or ROA, by its heading or by its numbers."""

import functools
import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.dataset import Dataset
from icframe.core.data.evaluation import evaluate
from icframe.core.data.formulas import parse_formula
from icframe.core.types import Array
from icframe.files.config.catalog import own_file, standard_fields

_SAMPLE, _FEWEST_ROWS = 300, 8
_AGREEING = 0.8
"""An identity may fail in the other rows, since columns are often winsorised or mistyped."""

_SEARCHED = 40
"""With more columns than this, VAIC is recognised by its numbers only beside HCE and SCE."""

_SAME_RANKS, _RANKED_ROWS, _RANKED_ENTITIES = 0.99, 30, 10
_DIVISORS = ("total_assets", "revenue", "equity", "capital_employed", "staff_costs", "employees")


@attrs.frozen(kw_only=True)
class Kind:
    """A usual ready-made column. `formulas` holds the ways to compute it from standard fields."""

    label: str
    formulas: Sequence[str]
    words: Sequence[str] = ()
    headings: Sequence[str] = ()
    outcome: bool = False
    control: bool = False

    @property
    def inputs(self) -> tuple[str, ...]:
        """The standard fields in its usual formula."""
        return parse_formula(self.formulas[0]).columns


@functools.cache
def kinds() -> dict[str, Kind]:
    """The columns that the catalog describes."""
    document, found = _document(), {}
    for name, entry in document["columns"].items():
        keys = {key: value for key, value in entry.items() if key != "formula"}
        ways = dict.fromkeys(entry["formula"].replace("VA", va) for va in document["value_added"])
        found[name] = Kind(formulas=list(ways), **keys)
    return found


@functools.cache
def is_balance_sheet(name: str) -> bool:
    """Whether a name is that of a large part of the balance sheet."""
    plain = f" {' '.join(re.findall(r'[a-z]+', name.casefold()))} "
    return any(f" {word} " in plain for word in _document()["balance_sheet"])


@functools.cache
def _document() -> dict[str, Any]:
    return own_file("origins.toml")


def by_heading(heading: str) -> Kind | None:
    """What a heading usually means, whatever its case and whatever is added to it."""
    if re.fullmatch(r"[^\W\d_][\d_. ]+", heading):
        # Q12 is a question of a survey, and not Tobin's q.
        return None
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|\b(?i:ln|log|lag)(?=\w)", r"\g<0> ", heading)
    spellings = {" ".join(re.findall(r"[^\W\d_]+", text.casefold())) for text in (heading, apart)}
    for kind, text in itertools.product(kinds().values(), spellings):
        if text in kind.headings or any(f" {word} " in f" {text} " for word in kind.words):
            return kind
    return None


def by_numbers(
    dataset: Dataset, names: Sequence[str], field: Callable[[str], Array | None]
) -> dict[str, Kind]:
    """What the numbers show some columns to be. `field` gives a standard field, if it is there."""
    names = [name for name in names if _is_continuous(dataset.columns[name])]
    if not names:
        return {}
    filled = sum(np.isfinite(dataset.columns[name]) for name in names)
    rows = np.flatnonzero(filled >= np.median(filled))
    rows = rows[:: -(-len(rows) // _SAMPLE)]
    columns = {name: dataset.columns[name][rows] for name in names}
    with np.errstate(all="ignore"):
        found = {name: kinds()[kind] for name, kind in _parts_of_vaic(columns)}
        if len(np.unique(dataset.entity[rows])) >= _RANKED_ENTITIES:
            found = dict(_ratios(dataset, rows, columns, field)) | found
    return found


def _is_continuous(values: Array) -> bool:
    known = values[np.isfinite(values)][: 10 * _SAMPLE]
    return len(np.unique(known)) >= _FEWEST_ROWS and bool((known != known.round()).any())


def _rounding(values: Array) -> float:
    """Half of the last decimal place that a column keeps."""
    known = values[np.isfinite(values)]
    kept = (n for n in range(1, 7) if np.mean(np.abs(known - known.round(n)) < 1e-12) > _AGREEING)
    return 0.51 * 10.0 ** -next(kept, 6) if len(known) else 0.0


def _agree(gaps: Array, slack: Array) -> Array:
    """Whether two sides of an identity are equal but for rounding, along the last axis."""
    known = np.isfinite(gaps).sum(axis=-1)
    return np.asarray(
        (known >= _FEWEST_ROWS) & ((np.abs(gaps) <= slack).sum(-1) >= _AGREEING * known)
    )


def _parts_of_vaic(columns: Mapping[str, Array]) -> Iterator[tuple[str, str]]:
    """The columns for which SCE = 1 − 1 / HCE, ICE = HCE + SCE or VAIC = ICE + CEE."""
    names, table = np.array(list(columns), object), np.array(list(columns.values()))
    rounding = np.array([_rounding(values) for values in table])[:, None]
    for at, hce in enumerate(table):
        sce, slack = 1 - 1 / hce, rounding[at] / hce**2
        # A column that barely moves would agree with anything, within the rounding.
        known = np.isfinite(hce + sce + slack).any()
        if not (known and np.nanmedian(hce) > 0 and np.nanstd(sce) > 3 * np.nanmedian(slack)):
            continue
        others = np.arange(len(names)) != at
        structural = others & _agree(table - sce, rounding + slack)
        if not structural.any() and len(names) > _SEARCHED:
            continue
        ice, slack = hce + sce, slack + rounding[at] + rounding[structural].max(initial=0)
        found = [(name, "sce") for name in names[structural]]
        found += [(name, "ice") for name in names[others & _agree(table - ice, rounding + slack)]]
        for whole in np.flatnonzero(others):
            rest = (
                others
                & ~structural
                & _agree(table[whole] - ice - table, rounding[whole] + rounding + slack)
            )
            for name in names[rest]:
                found += [(names[whole], "vaic"), (name, "cee")]
        if found:
            yield from [(names[at], "hce"), *found]


def _ratios(
    dataset: Dataset,
    rows: Array,
    columns: Mapping[str, Array],
    field: Callable[[str], Array | None],
) -> Iterator[tuple[str, Kind]]:
    """The columns that rank the rows as a formula of the file's own accounts does."""
    there = [name for name in standard_fields() if field(name) is not None]
    money = [name for name in there if standard_fields()[name].unit == "money"]
    ratios = [f"{top} / {low}" for top in money for low in _DIVISORS if low in there and low != top]
    candidates = {text: Kind(label=text, formulas=[text]) for text in ratios}
    for kind in kinds().values():
        candidates |= {
            t: kind for t in kind.formulas if set(parse_formula(t).columns) <= set(there)
        }
    if not candidates:
        return
    part, values = dataset.take(rows), {name: np.asarray(field(name))[rows] for name in there}
    made = np.array([evaluate(parse_formula(text), part, "", values.get)[0] for text in candidates])
    ranks = pd.DataFrame(made.T).rank().to_numpy().T
    for name, own in columns.items():
        both = np.isfinite(ranks) & np.isfinite(own)
        pair = [np.where(both, one, 0) for one in (ranks, pd.Series(own).rank().to_numpy())]
        a, b = (np.where(both, one - (one.sum(1) / both.sum(1))[:, None], 0) for one in pair)
        alike = np.nan_to_num(np.vecdot(a, b) / np.sqrt(np.vecdot(a, a) * np.vecdot(b, b)))
        alike[both.sum(axis=1) < _RANKED_ROWS] = 0
        if alike.max() >= _SAME_RANKS:
            yield name, list(candidates.values())[int(alike.argmax())]

"""Drafting the `[indicators]` table, so that an index measures more than size."""

import re
from collections.abc import Collection
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe.core.compute.tree import ROOT
from icframe.core.data.dataset import Dataset
from icframe.core.data.evaluation import evaluate
from icframe.core.data.formulas import parse_formula
from icframe.core.data.periods import are_serial_dates
from icframe.core.names import fold, joined
from icframe.drafting.fields import Mapped, numeric_columns
from icframe.drafting.headings import Headings, field_for, line_for
from icframe.files.config.catalog import own_file, standard_fields
from icframe.files.config.vocabularies import Vocabulary
from icframe.files.reading import vocabulary
from icframe.files.reading.vocabulary import words
from icframe.studies.recognition import by_heading

_SIZE = "a sum of money or a count, which mostly measures size"
_FILLED, _FOLLOWS_SIZE, _MANY_ROWS, _SAMPLE = 0.5, 0.6, 100, 2_000
_MANY_FIELDS, _LARGEST_RATIO = 6, 100
_RECORD = re.compile(r"(?:report|record|filing|row|serial) ?(?:id|key|no\.?|num|number)")
_HEADS = re.compile(r"share|employee|worker|staff|capita|^ ?\w{1,4}$")
_RATIO = re.compile(r"%|\b(?:ratio|margin|per|score|index|intensity|turnover)\b")


@attrs.define
class Chosen:
    """The indicators, those that are written as comments with a reason, and what was done."""

    indicators: dict[str, dict[str, Any]] = attrs.Factory(dict)
    spare: dict[str, tuple[dict[str, Any], str]] = attrs.Factory(dict)
    said: list[str] = attrs.Factory(list)


def choose_indicators(
    dataset: Dataset,
    mapped: Mapped,
    vendor: Vocabulary | None,
    apart: Collection[str],
    ready: Collection[str],
) -> Chosen:
    """`dataset` already holds the mapped fields.

    A table of financial statements gets ratios. Any other keeps its own columns, except
    those that a paper sets `apart`. Columns that are `ready` are known to be ratios.
    """
    columns = [name for name in numeric_columns(dataset) if name not in mapped.formulas]
    reasons = {name: why for name in columns if (why := _useless(dataset, name, vendor))}
    reasons |= dict.fromkeys(apart, "is an outcome or a control of the paper")
    read = {column for text in mapped.formulas.values() for column in parse_formula(text).columns}
    usable = [name for name in columns if name not in reasons]
    sizes = [name for name in usable if name in read or _is_size(name)]
    sizes = [name for name in sizes if not _is_count_of_interest(name)]
    own = [name for name in usable if name not in sizes]
    chosen = _ratios(dataset)
    unsure = [name for name in own if name not in ready]
    sizes_too = own if vendor else _minor_lines(dataset, unsure)
    outnumber = len(sizes) + len(sizes_too) > len(own) - len(sizes_too)
    if chosen.indicators and (outnumber or len(sizes) >= _MANY_FIELDS):
        reasons |= dict.fromkeys(sizes + sizes_too, _SIZE)
        reasons |= {name: "a measure of performance" for name in own if _is_outcome(name)}
        extra = {"group": "other", "direction": "+"}
        chosen.said.append(
            f"The table holds financial statements, so the indicators are ratios: "
            f"{joined(chosen.indicators)}. They are rough proxies for intellectual capital. Check "
            "that they suit your firms."
        )
    else:
        chosen, extra = Chosen(), {"direction": "+"}
        sums = _minor_lines(dataset, unsure) if len(sizes) > 2 else _following(dataset, unsure)
        if len(own) - len(sums) >= 2:
            reasons |= dict.fromkeys(sizes + sums, _SIZE)
            kept = _like_sums(dataset, [name for name in unsure if name not in sums])
        else:
            reasons |= dict.fromkeys(sizes if len(own) >= 2 else (), _SIZE)
            kept = [name for name in sizes + sums if name not in reasons]
        if kept:
            chosen.said.append(
                f"No ratio could be drafted, so the indicators include {joined(kept, most=4)}. An "
                "index of such sums mostly ranks by size. Replace them with ratios of your own."
            )
    for name in columns:
        if name in reasons:
            if name not in read and not field_for(name):
                chosen.spare[name] = extra, reasons[name]
        elif name == ROOT or (
            "group" in extra and name in ("human", "structural", "relational", "other")
        ):
            chosen.indicators[f"{name} (column)"] = {**extra, "formula": name}
        else:
            chosen.indicators[name] = extra
    return chosen


def _useless(dataset: Dataset, name: str, vendor: Vocabulary | None) -> str:
    values, plain = dataset.columns[name], _apart(name)
    known = values[~np.isnan(values)]
    listed = (*vendor.codes, *vendor.entity, *vendor.period, *vendor.peers) if vendor else ()
    coded = any(vocabulary.is_word("identifier", text) for text in (plain, name))
    if coded or _RECORD.fullmatch(plain) or Headings([name]).among(listed):
        return "seems to be a code or a rank"
    if re.fullmatch(r"column \d+", name):
        return "has no heading"
    if not len(known) or known.min() == known.max():
        return "does not vary"
    whole = (known == known.round()).all()
    dated = vocabulary.is_word("period", plain) or re.search(r"date\b|\byear\b|found|listed", plain)
    years = known.min() >= 1800 and known.max() <= 2100
    days = known.min() >= 19_000_101 and known.max() <= 21_001_231
    if whole and dated and (years or days or are_serial_dates(known[:50])):
        return "seems to be a date"
    if whole and vocabulary.mentions("peers", plain) and len(plain.split()) < 3:
        return "seems to be the code of a group"
    field = field_for(name)
    return "a rate that valuers use" if field and standard_fields()[field].unit == "rate" else ""


def _apart(name: str) -> str:
    """A heading's words, even if they are run together as in "reportId"."""
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=Id\b)", " ", name))


def _is_called_ratio(name: str) -> bool:
    """A stroke often means "or", so it marks a ratio only before something to divide by."""
    _, stroke, low = _apart(name).rpartition("/")
    divides = line_for(low) or vocabulary.mentions("statement_line", low) or _HEADS.search(low)
    return bool(_RATIO.search(_apart(name)) or (stroke and divides))


def _minor_lines(dataset: Dataset, names: list[str]) -> list[str]:
    """The columns of unknown meaning that seem to be sums of money, if the table is a statement."""
    unknown = [name for name in names if not (field_for(name) or _is_called_ratio(name))]
    large = [n for n in unknown if np.nanmax(np.abs(dataset.columns[n])) > _LARGEST_RATIO]
    sums = [name for name in names if name in large or _follows_size(dataset, name)]
    # Among many sums, a column of small figures is most likely a small sum.
    many = len(sums) > 2 and 2 * len(sums) >= len(unknown)
    return [name for name in names if name in sums or (many and name in unknown)]


def _following(dataset: Dataset, names: list[str]) -> list[str]:
    """The columns that rise with assets or revenue, and range as widely as sums of money do."""
    return [name for name in map(str, _wide(dataset, names)) if _follows_size(dataset, name)]


def _wide(dataset: Dataset, names: list[str]) -> pd.DataFrame:
    """A sample of those columns that span a wide range, and are not called ratios."""
    names = [name for name in names if not _is_called_ratio(name)]
    table = pd.DataFrame({name: dataset.columns[name][:_SAMPLE] for name in names})
    return table.loc[:, table.quantile(0.9) > 10 * table.quantile(0.1).abs()]


def _is_size(name: str) -> bool:
    field = field_for(name)
    if field is None:
        return line_for(name) is not None
    return standard_fields()[field].unit == "money" or field == "employees"


def _is_count_of_interest(name: str) -> bool:
    """Patents and the like are indicators in their own right."""
    return field_for(name) is not None and not _is_size(name)


def _is_outcome(name: str) -> bool:
    kind = by_heading(name)
    return kind is not None and kind.outcome


def _follows_size(dataset: Dataset, name: str) -> bool:
    """Whether a column of unknown meaning ranks the rows much as assets or revenue do."""
    size = next((field for field in ("total_assets", "revenue") if dataset.has(field)), None)
    if size is None or dataset.find(size) in dataset.unreadable or fold(name) == size:
        return False
    pair = pd.DataFrame({"own": np.abs(dataset.numbers(name)), "size": dataset.numbers(size)})
    enough = len(np.unique(dataset.entity[pair.notna().all(axis=1)])) >= 10
    return enough and bool(pair.corr("spearman").to_numpy()[0, 1] > _FOLLOWS_SIZE)


def _like_sums(dataset: Dataset, names: list[str]) -> list[str]:
    """The columns that look like sums of money: they span a wide range, and rise together."""
    wide = _wide(dataset, names[:50])
    if len(dataset.entities) < 10 or wide.shape[1] < 2:
        return []
    together = (wide.corr("spearman") > _FOLLOWS_SIZE).sum() > 1
    return list(together.index[together]) if 2 * together.sum() > len(names[:50]) else []


def _ratios(dataset: Dataset) -> Chosen:
    chosen = Chosen()
    for name, entry in own_file("ratios.toml").items():
        text, filled = fullest(dataset, entry["formulas"])
        if not text:
            continue
        keys = {"group": entry["group"], "formula": guarded(dataset, text), "label": entry["label"]}
        grouped = any(other["group"] == entry["group"] for other in chosen.indicators.values())
        name = f"{name}_ratio" if dataset.has(name) else name
        if filled < _FILLED:
            chosen.spare[name] = keys, f"has a value in only {filled:.0%} of the rows"
        elif "spare" in entry and grouped:
            chosen.spare[name] = keys, entry["spare"]
        else:
            chosen.indicators[name] = keys
    return chosen


def fullest(dataset: Dataset, formulas: list[str]) -> tuple[str, float]:
    """The first formula that fills half of the rows, or else the fullest, with its share."""
    numbers = set(map(fold, numeric_columns(dataset)))
    options = [text for text in formulas if set(parse_formula(text).columns) <= numbers]
    filled = {text: _share_filled(dataset, text) for text in options}
    if not any(filled.values()):
        return "", 0
    text = next((t for t in options if filled[t] >= _FILLED), max(filled, key=filled.__getitem__))
    return text, filled[text]


def _share_filled(dataset: Dataset, text: str) -> float:
    values = evaluate(parse_formula(text), dataset, "")[0]
    return float(np.mean(~np.isnan(values)))


def guarded(dataset: Dataset, ratio: str) -> str:
    """A ratio that is missing where its divisor is negative, and winsorised if rows are many."""
    top, _, divisor = ratio.rpartition(" / ")
    if top and (dataset.numbers(divisor) < 0).any():
        ratio = f"{top} / max({divisor}, 0)"
    return winsorised(dataset, ratio)


def winsorised(dataset: Dataset, formula: str) -> str:
    """A formula with its outliers limited, if there are rows enough to tell which they are."""
    return f"winsorise({formula}, 0.01, 0.99)" if len(dataset) >= _MANY_ROWS else formula

"""The plugins, the catalog, and the keys and limits of a study file."""

from typing import Any

import attrs
import pandas as pd

from generators.markup import code, escaped, prose, table
from icframe.core import limits
from icframe.core.compute.method import Method, RollUp, Sample
from icframe.core.compute.tree import Indicator
from icframe.core.contract.registry import BUILT_IN, registry
from icframe.core.contract.roles import ROLES
from icframe.core.data.formula_functions import FUNCTIONS
from icframe.core.data.periods import Calendar
from icframe.files.config import audits, catalog, frameworks, settings
from icframe.files.config.describing import Description, describe, describe_plugin, options_table
from icframe.files.config.vocabularies import Vocabulary
from icframe.plugins.fuzzy_sets import MOST_TERMS

_READING = tuple(attrs.fields_dict(settings.Source))[1:]
KEYS = {
    "top": (settings.Settings, ()),
    "data": (settings.Data, (*_READING, *attrs.fields_dict(Calendar))),
    "join": (settings.Join, _READING),
    "reading": (settings.Source, ("file",)),
    "scale": (settings.Scale, ()),
    "periods": (Calendar, ()),
    "indicator": (Indicator, ()),
    "method": (Method, ("name",)),
    "sample": (Sample, ()),
    "rollup": (RollUp, ()),
    "adoption": (frameworks.Adoption, ()),
    "framework": (frameworks.Framework, ()),
    "vocabulary": (Vocabulary, ()),
    "comparison": (settings.Comparing, ()),
    "multiverse": (settings.Grid, ()),
    "robustness": (settings.Uncertainty, ()),
    "audit": (audits.AuditedTable, ()),
    "audited": (audits.AuditedPaper, ()),
    "conclusion": (audits.Conclusion, ()),
    "check": (audits.Check, ()),
}
"""For each table of keys: its class, and the keys that another table explains."""

LIMITS = {
    "FILE_BYTES": "Bytes in a table's file",
    "UNPACKED_BYTES": "Bytes in an unpacked workbook",
    "STUDY_BYTES": "Bytes in a study file",
    "CELLS": "Cells in a table",
    "COLUMNS": "Columns in a table",
    "TREE_DEPTH": "Levels in a tree of indicators",
    "FORMULA_LENGTH": "Characters in a formula",
    "FORMULA_NESTING": "Nested operations in a formula",
    "LAG": "Periods in a formula's lag",
    "GROUPS": "Groups of an analysis's `by`",
    "DRAWS": "Monte Carlo draws",
    "SPECIFICATIONS": "Specifications in a multiverse",
    "RANK_CELLS": "Ranks held at once (rows × the fewer of draws and entities)",
}


def built_in(role: str) -> list[Any]:
    """icframe's own plugin classes of one role, whatever else is installed."""
    return [c for c in registry().of_role(role) if registry().origins[c].distribution == BUILT_IN]


def _options(found: pd.DataFrame, first: str, *, takes: bool = True) -> str:
    columns = {
        first: map(code, found["option"]),
        "Takes": found["takes"] if takes else None,
        "Default": [text if text == "required" else code(text) for text in found["default"]],
        "Meaning": found["meaning"],
    }
    used = {name: list(cells) for name, cells in columns.items() if cells is not None}
    used = {name: cells for name, cells in used.items() if any(cells)}
    return table(zip(*used.values(), strict=True), *used)


def keys(which: str) -> str:
    """The keys of one table of a study file or a catalog file."""
    nested = which in ("top", "method", "framework", "vocabulary")
    return _options(options_table(*KEYS[which]), "Key", takes=not nested)


def _section(found: Description, options: str = "") -> str:
    facts = ""
    for item, text in found.facts:
        is_toml = text.startswith(("{", "[", '"'))
        if item != "file":
            facts += f"- {item.capitalize()}: {code(text) if is_toml else escaped(text)}\n"
    return "\n".join(
        filter(None, [f"### {found.name}\n", f"{prose(found.text)}\n", facts, options])
    )


def plugins() -> str:
    """Every built-in plugin, by role."""
    parts = []
    for role in ROLES:
        parts.append(f"## {'Analyses' if role == 'analysis' else role.capitalize() + 's'}\n")
        for found in map(describe_plugin, built_in(role)):
            parts.append(
                _section(found, "" if found.table is None else _options(found.table, "Option"))
            )
    return "\n".join(parts)


def catalog_entries(kind: catalog.Kind) -> str:
    """The built-in methods, frameworks or studies."""
    own = [e for e in catalog.entries(kind).values() if e.origin.distribution == BUILT_IN]
    return "\n".join(_section(describe(entry.name, kind)[0]) for entry in own)


def valuers() -> str:
    """What each valuer needs with only its required options set, the least demanding first."""
    rows = []
    for cls in built_in("valuer"):
        defaults = {field.name: field.default for field in attrs.fields(cls)}
        valuer = cls.from_table(
            {key: value for key, value in cls.examples[0].items() if defaults[key] is attrs.NOTHING}
        )
        needs = "; ".join(valuer.needs).replace("|", "or")
        rows.append(
            (needs, code(valuer.name), {"money": "A sum of money"}.get(valuer.unit, "A ratio"))
        )
    return table(
        sorted(rows, key=lambda row: row[0].count(";")), "If you have", "Valuer", "It gives"
    )


def fields() -> str:
    """The standard fields."""
    rows = [(code(n), f.unit, f.description) for n, f in catalog.standard_fields().items()]
    return table(rows, "Field", "Unit", "Meaning")


def functions() -> str:
    """The functions of formulas."""
    return table([(code(f.form), f.meaning) for f in FUNCTIONS.values()], "Function", "Result")


def ratios() -> str:
    """The indicators that `icframe init` drafts from financial statements."""
    rows = [
        (code(name), entry["group"], ", or else ".join(map(code, entry["formulas"])))
        for name, entry in catalog.own_file("ratios.toml").items()
    ]
    return table(rows, "Indicator", "Group", "Formula")


def traits() -> str:
    """The traits of a firm that a comparison's profile sets each method against."""
    rows = [
        (code(name), ", or else ".join(map(code, entry["formulas"])))
        for name, entry in catalog.own_file("traits.toml").items()
    ]
    return table(rows, "Trait", "Formula")


def input_limits() -> str:
    """The limits on input."""
    rows = [(what, f"{getattr(limits, key):,}") for key, what in LIMITS.items()]
    return table([*rows, ("Terms of a fuzzy scale", f"{MOST_TERMS}")], "What", "At most")

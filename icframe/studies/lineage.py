"""Tracing a score or an outcome back to the columns of the data that it is computed from."""

import functools
from collections.abc import Iterable

from icframe.core.compute.result import Result, workings
from icframe.core.contract.panel import SharedInputs
from icframe.core.data.formulas import parse_formula
from icframe.core.names import fold
from icframe.files.config.catalog import standard_fields
from icframe.studies.contents import StudyContents

DEFAULT_SIZE = "total_assets"


def inputs_behind(study: StudyContents, columns: Iterable[str]) -> set[str]:
    """The data's own columns behind some columns or fields, with each family as one name.

    The catalog puts related fields in a family: operating profit, net profit and value added all
    move with "profit", although no formula of the study says so. A field that only renames a
    column, such as `net_profit = "PAT"`, passes its family on to that column.
    """
    dataset = study.dataset
    families = {
        name: standard_fields()[field].family for name, field in family_fields(study).items()
    }
    made = {
        fold(name) for name, reads in dataset.derived.items() if fold(name) not in map(fold, reads)
    }
    behind = dataset.behind(columns)
    own = {name for name in behind - made if name not in families}
    return own | {families[name] for name in behind if name in families}


def shared_inputs(
    study: StudyContents, first: Iterable[str], second: Iterable[str], size: str | None = None
) -> SharedInputs:
    """What two series have in common, given the columns that each reads."""
    ours, theirs = inputs_behind(study, first), inputs_behind(study, second)
    common = ours & theirs
    divisors = inputs_behind(study, [size or size_column(study) or DEFAULT_SIZE])
    # A series that is nothing but size, such as its logarithm, shares size and no more.
    circular = bool(common - divisors) or (bool(common) and ours == theirs)
    spelt = {fold(name): name for name in study.dataset.columns}
    return SharedInputs(tuple(sorted(spelt.get(name, name) for name in common)), circular)


def looks_ahead(study: StudyContents, result: Result) -> bool:
    """Whether any formula behind a method's score reads a later period."""
    behind = study.dataset.behind(workings(result).inputs)
    texts = [text for name, text in study.fields.items() if fold(name) in behind]
    if result.unit == "index":
        texts += [leaf.formula for leaf in study.tree.indicators.values() if leaf.formula]
    return any(parse_formula(text).looks_ahead for text in texts)


def size_column(study: StudyContents) -> str | None:
    """The column that sums of money are divided by, if the data has one."""
    return study.settings.comparison.size or (
        DEFAULT_SIZE if study.dataset.has(DEFAULT_SIZE) else None
    )


def family_fields(study: StudyContents) -> dict[str, str]:
    """For each folded name of a family's member or relative, the standard field that lists it."""
    fields = dict(_listed())
    for name, reads in study.dataset.derived.items():
        if fold(name) in fields and len(reads) == 1:
            fields.setdefault(fold(reads[0]), fields[fold(name)])
    return fields


@functools.cache
def _listed() -> dict[str, str]:
    return {
        fold(spelling): name
        for name, field in standard_fields().items()
        if field.family
        for alias in (name, *field.aliases, *field.relatives, *field.ratios)
        for spelling in (alias, alias.replace("_", " "), alias.replace(" ", "_"))
    }

"""What the vendors of company data call their columns. Any catalog may add a vendor."""

from collections.abc import Mapping

import attrs

from icframe.core.contract.registry import registry
from icframe.core.data.formulas import parse_formula
from icframe.core.errors import IcframeError, StudyError, located
from icframe.core.names import unknown
from icframe.core.options import Options, option
from icframe.files.config.catalog import standard_fields
from icframe.files.config.documents import read_document


@attrs.frozen(kw_only=True)
class Vocabulary(Options):
    """A file in a catalog's folder `vocabularies/`."""

    title: str = option(doc="The vendor's name.")
    checked: str = option("", doc="What the headings were checked against.")
    signature: tuple[str, ...] = option(
        (), doc="Headings that only this vendor uses. One of them, or three fields, identifies it."
    )
    sheet: str = option("", doc="The sheet of its workbooks that holds the raw figures.")
    entity: tuple[str, ...] = option((), doc="Its columns of firm codes, the best first.")
    label: tuple[str, ...] = option((), doc="Its columns of firm names.")
    period: tuple[str, ...] = option((), doc="Its columns of periods.")
    peers: tuple[str, ...] = option((), doc="Its columns of industries.")
    codes: tuple[str, ...] = option((), doc="Other codes and dates, which are never indicators.")
    missing: tuple[str, ...] = option((), doc="Its marks for a missing value.")
    notes: tuple[str, ...] = option((), doc="Traps that init writes into the study as comments.")
    where: Mapping[str, str | tuple[str, ...]] = option(
        attrs.Factory(dict),
        doc="Columns that tell kinds of report apart, and the kind to keep, or its spellings.",
    )
    fields: Mapping[str, tuple[str, ...]] = option(
        attrs.Factory(dict),
        doc="For each standard field its headings, the best first. One that starts with = is a "
        "formula over headings.",
    )

    def validate(self) -> None:
        for field, entries in self.fields.items():
            if field not in standard_fields():
                raise StudyError(f"fields: {unknown('standard field', field, standard_fields())}")
            for entry in entries:
                headings_of(entry)


def headings_of(entry: str) -> tuple[str, ...]:
    """The headings that one entry of `fields` reads."""
    return parse_formula(entry[1:].strip()).columns if entry.startswith("=") else (entry,)


def vocabularies() -> list[Vocabulary]:
    """Those of every catalog. A broken one is reported as its package's fault, and skipped."""
    found = []
    for folder, origin in registry().catalogs:
        for path in sorted(folder.glob("vocabularies/*.toml")):
            try:
                with located(f"vocabularies/{path.name}"):
                    found.append(Vocabulary.from_table(read_document(path)))
            except IcframeError as error:
                if (origin, str(error)) not in registry().faults:
                    registry().faults.append((origin, str(error)))
    return found


def usual_headings() -> list[tuple[str, list[str]]]:
    """Each line of a statement with its headings, once for each built-in file that lists it."""
    paths = sorted(registry().catalogs[0][0].glob("headings/*.toml"))
    return [pair for path in paths for pair in read_document(path).items()]

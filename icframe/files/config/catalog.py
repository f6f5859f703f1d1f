"""Finding the methods, frameworks, studies and schemes that installed packages offer."""

import functools
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, TypeAlias

import attrs

from icframe.core.contract.registry import BUILT_IN, Origin, qualified, registry, shared_name
from icframe.core.errors import StudyError
from icframe.core.names import unknown
from icframe.files.config.documents import read_document

Kind: TypeAlias = Literal["method", "framework", "study", "scheme"]
KINDS: tuple[Kind, ...] = ("method", "framework", "study", "scheme")
_PATTERNS = {
    "method": "methods/*.toml",
    "framework": "frameworks/*.toml",
    "study": "studies/*/study.toml",
    "scheme": "schemes/*.toml",
}


@attrs.frozen
class Entry:
    """A file of some catalog."""

    kind: Kind
    name: str
    path: Path
    origin: Origin

    def read(self) -> dict[str, Any]:
        """Its tables."""
        return read_document(self.path)


def entries(kind: Kind) -> dict[str, Entry]:
    """The entries of one kind, by name. A name that two packages use becomes "package:name"."""
    offers: dict[str, list[Entry]] = {}
    for folder, origin in dict(registry().catalogs).items():
        for path in _files(folder, kind):
            name = path.parent.name if kind == "study" else path.stem
            offers.setdefault(name, []).append(Entry(kind, name, path, origin))
    found: dict[str, Entry] = {}
    for name, (first, *others) in offers.items():
        holder = first if not others or first.origin.distribution == BUILT_IN else None
        if holder and len(others) == 1 and kind == "method" and first.read().get("variant"):
            # A package may have had its own "mvaic" before the built-in variant existed.
            holder = others[0]
        for entry in (first, *others):
            own = name if entry is holder else qualified(entry.origin, name)
            found[own] = attrs.evolve(entry, name=own) if others else entry
            if holder and entry is not holder:
                text = (
                    f'the name of {kind} "{name}" is taken by {holder.origin}. Ask for it as '
                    f'"{own}".'
                )
                if (entry.origin, text) not in registry().faults:
                    registry().faults.append((entry.origin, text))
    return dict(sorted(found.items()))


def not_found(kind: Kind, name: str, also: Iterable[str] = ()) -> StudyError:
    """The error for a name that no entry has, or that several have."""
    known = entries(kind)
    rivals = [other for other in known if other.partition(":")[2] == name]
    return (
        shared_name(kind, name, rivals)
        if rivals
        else StudyError(unknown(kind, name, [*also, *known]))
    )


@functools.cache
def _files(folder: Path, kind: Kind) -> list[Path]:
    return sorted(folder.glob(_PATTERNS[kind]))


def default_methods() -> list[str]:
    """The catalog's methods less the variants, which would outvote the rest in a consensus."""
    names = []
    for name, entry in entries("method").items():
        try:
            variant = entry.read().get("variant")
        except StudyError:
            # A broken file stays in the list, so that running it reports what is wrong.
            variant = False
        names += [] if variant is True else [name]
    return names


def find(kind: Kind, name: str) -> Entry:
    """One entry, by name."""
    found = entries(kind)
    if name not in found:
        raise not_found(kind, name)
    return found[name]


@attrs.frozen(kw_only=True)
class StandardField:
    """A column that valuers know by name.

    Fields of one `family` move together by accounting identity, and `relatives` names other sums of
    money in it. A field that `follows` a family is partly made of it, `because` of the reason
    given. One that `contains` another is that other field plus some `costs`. An `expense` is a
    cost that must be given as a positive amount.
    """

    description: str
    unit: str
    aliases: list[str] = attrs.Factory(list)
    expense: bool = False
    family: str = ""
    follows: str = ""
    because: str = ""
    contains: str = ""
    costs: list[str] = attrs.Factory(list)
    relatives: list[str] = attrs.Factory(list)


def own_file(name: str) -> dict[str, Any]:
    """A file at the top of the built-in catalog."""
    return read_document(registry().catalogs[0][0] / name)


@functools.cache
def standard_fields() -> dict[str, StandardField]:
    """The fields that the built-in catalog describes."""
    document = own_file("fields.toml")
    return {name: StandardField(**table) for name, table in document.items()}

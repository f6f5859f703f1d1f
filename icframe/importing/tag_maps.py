"""Tag maps: the files that say which tags, or sums of tags, give each standard field."""

import functools
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from icframe.core.errors import StudyError, located
from icframe.core.names import unknown
from icframe.files.config.catalog import standard_fields
from icframe.files.config.documents import read_document

KEY_COLUMNS = ("firm", "id", "year", "period_end", "currency")
_SUM = re.compile(r"(- )?\S+( [-+] \S+)*")


class Rule(NamedTuple):
    """One way to get a field: signed terms, each a tag with its prefix or an earlier field."""

    terms: tuple[tuple[int, str], ...]
    when: str
    fallback: bool
    note: str
    if_larger: bool


Rules = dict[str, tuple[Rule, ...]]


@attrs.frozen
class Kind:
    """A kind of firm, such as a bank, whose filings need other rules for some fields."""

    when: frozenset[str]
    unless: frozenset[str]
    rules: Rules


@attrs.frozen
class TagMap:
    """One taxonomy or chart of accounts. `names` holds every tag that it mentions."""

    rules: Rules
    kinds: list[Kind]
    patterns: dict[str, re.Pattern[str]]
    cover: frozenset[str]
    names: frozenset[str]

    def rules_for(self, names: Collection[str]) -> Rules:
        """The rules for a filing that holds these tags."""
        for kind in self.kinds:
            if not kind.when.isdisjoint(names) and kind.unless.isdisjoint(names):
                return kind.rules
        return self.rules


class TagMaps:
    """All tag maps, by the prefix that their tags carry. `money` holds the tags of amounts."""

    def __init__(self, by_prefix: Mapping[str, TagMap]) -> None:
        self.by_prefix = by_prefix
        self.cover = frozenset(name for one in by_prefix.values() for name in one.cover)
        amounts = {name for name, field in standard_fields().items() if field.unit == "money"}
        self.money = frozenset(
            name
            for one in by_prefix.values()
            for rules in (one.rules, *(kind.rules for kind in one.kinds))
            for field in amounts.intersection(rules)
            for rule in rules[field]
            for _, name in rule.terms
        )
        self.names_of = functools.lru_cache(maxsize=20_000)(self._names_of)

    def wanted(self, tag: str) -> bool:
        """Whether any rule reads this tag."""
        return bool(self.names_of(tag))

    def _names_of(self, tag: str) -> tuple[str, ...]:
        """The names under which rules know a tag: its own, or those of the patterns it fits."""
        prefix, _, local = tag.partition(":")
        if (found := self.by_prefix.get(prefix)) is None:
            return ()
        if tag in found.names and tag not in found.patterns:
            return (tag,)
        return tuple(name for name, pattern in found.patterns.items() if pattern.fullmatch(local))


def read_tag_map(path: Path) -> TagMap:
    """The tag map in a file, whose name is the prefix of its tags."""
    document, prefix = read_document(path), path.stem
    with located(str(path)):
        _table(document, "the file", ("fields", "kinds", "patterns", "cover"))
        general = _table(document.get("fields"), "fields")
        rules = _rules(general, prefix)
        kinds = []
        for name, table in _table(document.get("kinds", {}), "kinds").items():
            _table(table, f"kinds.{name}", ("when", "unless", "fields"))
            own = _rules(general | _table(table.get("fields"), f"kinds.{name}.fields"), prefix)
            kinds.append(Kind(_tags(table, "when", prefix), _tags(table, "unless", prefix), own))
        patterns = {
            f"{prefix}:{name}": _pattern(name, text)
            for name, text in _table(document.get("patterns", {}), "patterns").items()
        }
        cover = _tags(document, "cover", prefix)
    names = {name for kind in kinds for name in kind.when | kind.unless}
    for group in (rules, *(kind.rules for kind in kinds)):
        for rule in (rule for ways in group.values() for rule in ways):
            names |= {rule.when, *(name for _, name in rule.terms)}
    return TagMap(rules, kinds, patterns, cover, frozenset(n for n in names if ":" in n))


def _table(value: Any, place: str, keys: tuple[str, ...] = ()) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise StudyError(f"{place} must be a table, such as [{place}].")
    for key in value:
        if keys and key not in keys:
            raise StudyError(f"{place} has an {unknown('key', key, keys)}")
    return value


def _tags(table: dict[str, Any], key: str, prefix: str) -> frozenset[str]:
    given = table.get(key, [])
    if not isinstance(given, list) or not all(isinstance(tag, str) for tag in given):
        raise StudyError(f'{key} takes a list of tags, such as ["Assets"].')
    return frozenset(f"{prefix}:{tag}" for tag in given)


def _pattern(name: str, text: Any) -> re.Pattern[str]:
    try:
        return re.compile(text, re.IGNORECASE)
    except (re.error, TypeError) as error:
        raise StudyError(f"patterns.{name} is not a regular expression: {error}.") from None


def _rules(fields: dict[str, Any], prefix: str) -> Rules:
    rules: Rules = {}
    for field, ways in fields.items():
        if field in KEY_COLUMNS or not re.fullmatch(r"[a-z][a-z0-9_]*", field):
            raise StudyError(f'"{field}" cannot name a field. Use a name such as "staff_costs".')
        if not isinstance(ways, list):
            raise StudyError(f'{field} takes a list of tags or sums, such as ["A", "B + C"].')
        with located(field):
            rules[field] = tuple(_rule(way, prefix, fields, rules) for way in ways)
    return rules


def _rule(way: Any, prefix: str, fields: Collection[str], earlier: Collection[str]) -> Rule:
    table = way if isinstance(way, dict) else {"use": way}
    _table(table, "a rule", ("use", "when", "fallback", "note", "if_larger"))
    use, when, note = (table.get(key, "") for key in ("use", "when", "note"))
    fallback, if_larger = (table.get(key, False) for key in ("fallback", "if_larger"))
    if not (isinstance(use, str) and _SUM.fullmatch(use)):
        raise StudyError(f'{use!r} is not a sum of tags. Write "A + B - C", with the spaces.')
    if list(map(type, (when, note, fallback, if_larger))) != [str, str, bool, bool]:
        raise StudyError("when and note take text, and fallback and if_larger take true or false.")
    words = use.split() if use.startswith("- ") else ["+", *use.split()]
    terms = []
    for sign, name in zip(words[::2], words[1::2], strict=True):
        if name in fields and name not in earlier:
            raise StudyError(f"{name} is used before it is defined. Move it higher up.")
        terms.append((1 if sign == "+" else -1, name if name in fields else f"{prefix}:{name}"))
    return Rule(tuple(terms), f"{prefix}:{when}" if when else "", fallback, note, if_larger)

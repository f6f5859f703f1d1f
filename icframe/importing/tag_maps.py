"""Tag maps: the files that say which tags, or sums of tags, give each standard field."""

import functools
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from icframe.core.errors import StudyError, located
from icframe.core.names import unknown
from icframe.files.config.catalog import standard_fields
from icframe.files.config.documents import read_document
from icframe.importing.formulas import Comparison, Term, read_comparison, read_sum

KEY_COLUMNS = ("firm", "id", "year", "period_end", "currency")
NEVER_NEGATIVE = frozenset(
    (
        *("cost_of_sales", "staff_costs", "depreciation", "selling_admin", "rd_costs"),
        *("marketing_costs", "interest_expense", "total_assets", "current_assets"),
        *("gross_fixed_assets", "intangible_assets", "tangible_assets", "total_liabilities"),
        *("current_liabilities", "short_term_debt", "long_term_debt", "employees"),
    )
)


def is_working(name: str) -> bool:
    """Whether a field is a working figure, which rules use but the panel does not show."""
    return name.startswith("_") and ":" not in name


class Rule(NamedTuple):
    """One way to get a field: signed terms, each a tag with its prefix or an earlier field.

    `rank` is 0 for a full figure, 1 for a fallback, and 2 for a fallback that needs a note.
    """

    terms: tuple[Term, ...]
    when: str
    conditions: tuple[Comparison, ...]
    rank: int
    note: str
    if_larger: bool


class Identity(NamedTuple):
    """What the fields of a row must satisfy, and the note for a row that does not."""

    test: Comparison
    note: str


Rules = dict[str, tuple[Rule, ...]]


@attrs.frozen
class Kind:
    """A kind of firm, such as a bank, whose filings need other rules for some fields."""

    when: frozenset[str]
    unless: frozenset[str]
    rules: Rules


@attrs.frozen
class TagMap:
    """One taxonomy or chart of accounts.

    `names` holds every tag that it mentions, and `signs` the sign of each tag that has only one.
    """

    rules: Rules
    kinds: list[Kind]
    patterns: dict[str, re.Pattern[str]]
    cover: frozenset[str]
    names: frozenset[str]
    signs: dict[str, int]
    identities: list[Identity]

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
        self.signs = {name: sign for one in by_prefix.values() for name, sign in one.signs.items()}
        amounts = {name for name, field in standard_fields().items() if field.unit == "money"}
        self.money = frozenset(
            term.name
            for one in by_prefix.values()
            for field, rule in _every_rule(one.rules, one.kinds)
            if field in amounts or is_working(field)
            for term in rule.terms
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
        _table(
            document, "the file", ("fields", "kinds", "patterns", "cover", "signs", "identities")
        )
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
        signs = _signs(document.get("signs", {}), prefix, rules, kinds)
        identities = [
            _identity(name, table, rules)
            for name, table in _table(document.get("identities", {}), "identities").items()
        ]
    names = {name for kind in kinds for name in kind.when | kind.unless}
    for _, rule in _every_rule(rules, kinds):
        tested = (term for condition in rule.conditions for term in condition.terms)
        names |= {rule.when, *(term.name for term in (*rule.terms, *tested))}
    tags = frozenset(name for name in names if ":" in name)
    return TagMap(rules, kinds, patterns, cover, tags, signs, identities)


def _every_rule(rules: Rules, kinds: list[Kind]) -> Iterator[tuple[str, Rule]]:
    for group in (rules, *(kind.rules for kind in kinds)):
        for field, ways in group.items():
            yield from ((field, rule) for rule in ways)


def _signs(table: Any, prefix: str, rules: Rules, kinds: list[Kind]) -> dict[str, int]:
    """The listed signs, and those of tags that alone give a field that is never negative."""
    _table(table, "signs", ("positive", "negative"))
    alone = {
        (rule.terms[0].name, rule.terms[0].sign)
        for field, rule in _every_rule(rules, kinds)
        if field in NEVER_NEGATIVE and len(rule.terms) == 1
    }
    return (
        {name: sign for name, sign in alone if (name, -sign) not in alone}
        | dict.fromkeys(_tags(table, "positive", prefix), 1)
        | dict.fromkeys(_tags(table, "negative", prefix), -1)
    )


def _identity(name: str, table: Any, fields: Collection[str]) -> Identity:
    def field(term: str) -> str:
        if term not in fields:
            raise StudyError(unknown("field", term, fields))
        return term

    _table(table, f"identities.{name}", ("test", "note"))
    with located(f"identities.{name}"):
        test, note = read_comparison(table.get("test"), field), table.get("note")
        if is_working(test.terms[0].name) or not (note and isinstance(note, str)):
            raise StudyError("give a test that starts with a field of the panel, and a note.")
    return Identity(test, note)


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
        if field in KEY_COLUMNS or not re.fullmatch(r"_?[a-z][a-z0-9_]*", field):
            raise StudyError(f'"{field}" cannot name a field. Use a name such as "staff_costs".')
        if not isinstance(ways, list):
            raise StudyError(f'{field} takes a list of tags or sums, such as ["A", "B + C"].')
        with located(field):
            rules[field] = tuple(_rule(way, prefix, fields, rules) for way in ways)
    return rules


def _rule(way: Any, prefix: str, fields: Collection[str], earlier: Collection[str]) -> Rule:
    def full_name(name: str) -> str:
        if name in fields and name not in earlier:
            raise StudyError(f"{name} is used before it is defined. Move it higher up.")
        return name if name in fields else f"{prefix}:{name}"

    table = way if isinstance(way, dict) else {"use": way}
    _table(table, "a rule", ("use", "when", "if", "fallback", "note", "if_larger"))
    use, when, note = (table.get(key, "") for key in ("use", "when", "note"))
    fallback, if_larger = (table.get(key, False) for key in ("fallback", "if_larger"))
    terms = read_sum(use, full_name)
    if list(map(type, (when, note, fallback, if_larger))) != [str, str, bool, bool]:
        raise StudyError("when and note take text, and fallback and if_larger take true or false.")
    given = table.get("if", [])
    texts = given if isinstance(given, list) else [given]
    conditions = tuple(read_comparison(text, full_name) for text in texts)
    rank = 2 if fallback and note else int(fallback)
    return Rule(terms, f"{prefix}:{when}" if when else "", conditions, rank, note, if_larger)

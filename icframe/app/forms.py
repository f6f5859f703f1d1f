"""Forms made from declared options, so that an outside plugin needs no code in the app."""

import re
import tomllib
import types
import typing
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal

import attrs
from htmltools import Tag, TagChild, tags

from icframe.app import controls, display
from icframe.app.workspace import Workspace
from icframe.core.contract.registry import registry
from icframe.core.contract.roles import Plugin
from icframe.core.errors import StudyError
from icframe.core.options import annotations, in_words
from icframe.files.config.describing import manual
from icframe.files.writing import toml_text

_USE, _SHOWN_FOR, _FORMULA, _TO = "use", "shown for", " formula", " to "
_ABOUT_CATEGORIES = re.compile("categor|each value")
_ABOUT_COLUMNS = re.compile(
    r"\b(column|term|measure|predictor|control|variable)s?\b", re.IGNORECASE
)


def _ways(hint: Any) -> list[Any]:
    union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    return [way for way in (typing.get_args(hint) if union else [hint]) if way is not type(None)]


def _listed(hint: Any) -> list[Any]:
    """Every value that an option may take, if they can be listed."""
    values: list[Any] = []
    for way in _ways(hint):
        if way is not bool and typing.get_origin(way) is not Literal:
            return []
        values += [True, False] if way is bool else typing.get_args(way)
    return values


def as_text(value: Any) -> str:
    """A value as it is shown in a box.

    >>> as_text(["a", "ln(b)"]), as_text([[], ["a"]]), as_text(True), as_text(None)
    ('a, ln(b)', '[[], ["a"]]', 'yes', '')
    """
    if value is None or isinstance(value, str):
        return (value or "").replace("\t", "\\t")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple) and all(isinstance(v, str | int | float) for v in value):
        texts = [as_text(item) for item in value]
        if _split(", ".join(texts)) == texts:
            return ", ".join(texts)
    return toml_text.value(value)


def _split(text: str) -> list[str]:
    """The parts between commas, apart from the commas inside brackets or quotes."""
    parts, depth = [""], 0
    for token in re.findall(r'`[^`]*`|"[^"]*"|.', text, re.DOTALL):
        depth += (token in "([{") - (token in ")]}")
        if token == "," and depth <= 0:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts if part.strip()]


def _toml(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except ValueError:
        return None


def from_text(text: str, hint: Any) -> Any:
    """What was typed, as the kind of value that an option takes.

    Text that fits no kind stays text, and the option's own check then says what is wrong.

    >>> from_text("a, max(b, 1)", tuple[str, ...]), from_text("2", int | str), from_text("2", str)
    (['a', 'max(b, 1)'], 2, '2')
    """
    text, ways = text.strip(), _ways(hint)
    kinds = {typing.get_origin(way) or way: way for way in ways}
    for value in (value for way in ways for value in _listed(way)):
        if as_text(value) == text:
            return value
    if kinds.keys() & {int, float, Any} and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e-?\d+)?", text):
        return int(text) if text.lstrip("+-").isdecimal() else float(text)
    if text.startswith(("[", "{")) and ways != [str] and _toml(text) is not None:
        return _toml(text)
    if kinds.keys() & {Mapping, dict} and (table := _toml(f"{{{text}}}")):
        return table
    if tuple in kinds and (len(_split(text)) > 1 or str not in kinds):
        return [from_text(part, typing.get_args(kinds[tuple])[0]) for part in _split(text)]
    return "\t" if text == "\\t" else text


def _options(cls: type, skip: Collection[str]) -> list["attrs.Attribute[Any]"]:
    """The options to show: the required first, and those inherited from a role last."""
    fields = [field for field in attrs.fields(cls) if field.init and field.name not in skip]
    return sorted(fields, key=lambda field: (field.default is not attrs.NOTHING, field.inherited))


def _takes_columns(field: "attrs.Attribute[Any]", hint: Any) -> Literal["one", "many"] | None:
    """Whether an option takes names, and its description says that they are those of columns."""
    ways = _ways(hint)
    if not _ABOUT_COLUMNS.search(field.metadata.get("doc", "")):
        return None
    lists = [typing.get_args(way) for way in ways if typing.get_origin(way) is tuple]
    if any(str in _ways(item[0]) and item[-1] is Ellipsis for item in lists):
        return "many"
    return "one" if ways == [str] else None


def _names(value: Any) -> list[Any]:
    return [] if value is None else [value] if isinstance(value, str) else list(value)


def _picker(
    name: str, label: str, many: bool, columns: Sequence[str], value: Any, typed: Mapping[str, Any]
) -> list[TagChild]:
    """A list of the columns, and a box for whatever is not among them."""
    if many:
        chosen = _names(typed.get(name, value))
        listed = controls.ticks(name, label, [*chosen, *columns], {name: chosen}, wide=True)
    else:
        choices = {"": "not set"} | {column: column for column in columns}
        listed = controls.choice(name, label, choices, {name: typed.get(name, value or "")})
    box = tags.input(
        type="text",
        name=name + _FORMULA,
        value=typed.get(name + _FORMULA, ""),
        placeholder="Formulas, with commas" if many else "Or a formula",
        aria_label=f"Formula for {name}",
    )
    return [listed, box]


def _links(
    name: str, links: Mapping[str, Any], groups: Sequence[str], typed: Mapping[str, Any]
) -> list[TagChild]:
    """For an option that maps each name to a list of others: a list of those for each group."""
    found: list[TagChild] = []
    for target in dict.fromkeys([*groups, *links]):
        others = [group for group in groups if group != target]
        label = name + _TO + target
        found += _picker(label, label, True, others, links.get(target), typed)
    return found


def _read_links(name: str, values: Mapping[str, Any]) -> dict[str, list[str]] | None:
    """What `_links` holds, or None if the form has no such lists."""
    start = name + _TO
    boxes = [key for key in values if key.startswith(start) and key.endswith(_FORMULA)]
    links = {
        key.removeprefix(start): list(
            dict.fromkeys([*_names(values.get(key)), *_split(values[key + _FORMULA])])
        )
        for key in (box.removesuffix(_FORMULA) for box in boxes)
    }
    return {target: sources for target, sources in links.items() if sources} if boxes else None


def option_boxes(
    cls: type,
    table: Mapping[str, Any],
    typed: Mapping[str, Any],
    skip: Collection[str] = (),
    guessed: Mapping[str, Any] | None = None,
    columns: Sequence[str] = (),
    categories: Sequence[str] = (),
    groups: Sequence[str] = (),
) -> Tag:
    """A control for each option of a class. An empty one means the default, or what is guessed.

    Given `columns`, an option that takes columns gets a list of them and of `categories`.
    Given `groups` of indicators, an option that takes constructs gets lists of those.
    """
    boxes, pickers = [], []
    for field in _options(cls, skip):
        hint, required = annotations(cls)[field.name], field.default is attrs.NOTHING
        label, value = f"{field.name} (required)" if required else field.name, table.get(field.name)
        if groups and "construct" in (doc := field.metadata.get("doc", "")):
            lists = (
                _links(field.name, value or {}, groups, typed)
                if typing.get_origin(hint) is Mapping
                else _picker(field.name, label, True, groups, value, typed)[:1]
            )
            pickers.append(tags.div(*lists, tags.small(doc), class_="picker"))
            continue
        takes = _takes_columns(field, hint) if columns else None
        # A list that holds lists cannot be shown as ticks.
        if takes and all(isinstance(item, str) for item in _names(value)):
            sorts = _ABOUT_CATEGORIES.search(field.metadata["doc"])
            names = [*categories, *columns] if sorts else [*columns, *categories]
            picker = _picker(field.name, label, takes == "many", names, value, typed)
            pickers.append(tags.div(*picker, tags.small(field.metadata["doc"]), class_="picker"))
            continue
        text = typed.get(field.name, as_text(value))
        plain = isinstance(field.default, str | int | float | tuple)
        default = as_text((guessed or {}).get(field.name, field.default if plain else None))
        attributes: dict[str, Any] = {"name": field.name, "aria_label": field.name}
        if values := _listed(hint):
            choices = {"": f"{default} (default)" if default else "not set"}
            choices |= {as_text(value): as_text(value) for value in values}
            element = tags.select(controls.options(choices, text), **attributes)
        else:
            prompt = default or ("" if hint is Any else in_words(hint))
            element = tags.input(type="text", value=text, placeholder=prompt, **attributes)
        boxes.append(controls.labelled(label, element, field.metadata.get("doc")))
    return tags.div(pickers, boxes, class_="options")


def read_options(
    cls: type, table: Mapping[str, Any], values: Mapping[str, Any], skip: Collection[str] = ()
) -> dict[str, Any]:
    """The table with a form's values. An option whose box was not changed stays as it was."""
    result = dict(table)
    for field in _options(cls, skip):
        text, formulas = values.get(field.name), values.get(field.name + _FORMULA, "").strip()
        if (links := _read_links(field.name, values)) is not None:
            result[field.name] = links
        elif isinstance(text, list | tuple):
            names = list(dict.fromkeys([*text, *_split(formulas)]))
            if names == _names(table.get(field.name)):
                continue
            if names:
                result[field.name] = names
            else:
                del result[field.name]
        elif formulas:
            result[field.name] = formulas
        elif text is not None and text != as_text(table.get(field.name)):
            if text.strip():
                result[field.name] = from_text(text, annotations(cls)[field.name])
            else:
                result.pop(field.name, None)
    return result


def as_table(plugin: Plugin) -> dict[str, Any]:
    """A plugin as a study file gives it, without the options that are at their defaults."""
    table = plugin.to_table()
    for field in attrs.fields(type(plugin)):
        default: Any = field.default
        if hasattr(default, "factory") and not default.takes_self:
            default = default.factory()
        if getattr(plugin, field.name) == default:
            table.pop(field.name, None)
    return table


def as_step(table: dict[str, Any]) -> Any:
    """A plugin's table, or its bare name if it has no options."""
    return table[_USE] if len(table) == 1 else table


def plugin_form(
    space: Workspace, control: str, role: str, label: str, table: Mapping[str, Any], none: str = ""
) -> Tag:
    """A list of the installed plugins of a role, and the options of the chosen one.

    `none` is the wording of an entry for no plugin, if there should be such an entry.
    """
    typed = controls.typed(space, control)
    name = typed.get(_USE, table.get(_USE, ""))
    table = table if name == table.get(_USE) else {}
    names = sorted(registry().name_of(cls) for cls in registry().of_role(role))
    choices = ({"": none} if none else {}) | {known: known for known in names}
    content: list[TagChild] = [controls.choice(_USE, label, choices, {_USE: name})]
    if name in names:
        cls = registry().find(role, name)
        content.append(display.hint(summary(cls)))
        boxes = option_boxes(cls, table, typed if typed.get(_SHOWN_FOR) == name else {})
        changed = f" ({len(table) - 1} set)" if len(table) > 1 else ""
        content.append(display.folded(control + name, f"Options{changed}", boxes, open=bool(typed)))
    hidden = tags.input(type="hidden", name=_SHOWN_FOR, value=name)
    return controls.form(space, control, hidden, *content, at_once=True)


def read_plugin(role: str, table: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """The table of the plugin that a form describes; empty if it names none."""
    name = values.get(_USE)
    if not name:
        return {}
    start = dict(table) if table.get(_USE) == name else {_USE: name}
    # When another plugin has just been chosen, the boxes still hold the options of the old one.
    if values.get(_SHOWN_FOR, name) != name:
        return start
    return read_options(registry().find(role, name), start, values)


def summary(cls: type[Plugin]) -> str:
    """The first paragraph of a plugin's manual."""
    return " ".join(manual(cls).split("\n\n")[0].replace("`", "").split())


def number(text: object, what: str) -> float:
    """A number that was typed."""
    value = from_text(str(text), float)
    if isinstance(value, str):
        raise StudyError(f'{what} must be a number with a point, such as 0.25, not "{text}".')
    return value  # type: ignore[no-any-return]


def new_name(text: object, taken: Collection[str], kind: str) -> str:
    """A name that was typed for something new."""
    name = " ".join(str(text).split())
    if not name:
        raise StudyError(f"type a name for the {kind}.")
    if name.casefold() in {other.casefold() for other in taken}:
        raise StudyError(f'the name "{name}" is in use. Choose another.')
    return name

"""Buttons, lists and boxes. Each names its action, and shows its own refusal beside it.

htmltools escapes all text and attributes. Only `template` gives raw HTML, and it escapes too.
"""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import jinja2
from htmltools import HTML, Tag, TagChild, TagList, tags

from icframe.app.workspace import Workspace

Options = Mapping[str, str] | Iterable[str]


def template(source: str) -> Callable[..., HTML]:
    """Markup for a long list, which htmltools would take too long to build between two moves."""
    compiled = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined)
    return lambda **values: HTML(compiled.render(values))


_OPTIONS = template(
    '{% for key, text in labels.items() %}<option value="{{ key }}"'
    "{{ ' selected' if key == chosen else '' }}>{{ text }}</option>{% endfor %}"
)
_TICKS = template(
    '{% for key, text in labels.items() %}<label class="tick" data-key="={{ key }}">'
    '<input type="checkbox" name="{{ name }}" value="{{ key }}"'
    "{{ ' checked' if key in chosen else '' }}><span>{{ text }}</span></label>{% endfor %}"
)
_SHORT_LIST = 10


def identity(control: str) -> str:
    """An element's id, by which the page keeps the keyboard's focus when it is drawn again."""
    return "c" + hashlib.sha256(control.encode()).hexdigest()[:12]


def mistake(space: Workspace, text: str, **attributes: Any) -> Tag:
    """A message that something went wrong."""
    text = space.without_folder(text)
    # A message starts with a plain word, or with a name whose spelling has to stay.
    plain = text.partition(" ")[0].isalpha()
    text = text[0].upper() + text[1:] if plain else text
    return tags.p(text, class_="mistake", role="alert", **attributes)


def refusal(space: Workspace, control: str) -> Tag | None:
    """The reason why a control's last value was refused, if it was."""
    found = space.refusals.get(control)
    if found is None or not found.message:
        return None
    return mistake(space, found.message, id=f"{identity(control)}-why")


def wired(space: Workspace, control: str) -> dict[str, Any]:
    """The attributes that tie an element to its action."""
    attributes = {"id": identity(control), "data-act": control}
    if control in space.refusals:
        attributes["aria-describedby"] = f"{identity(control)}-why"
    return attributes


def button(space: Workspace, control: str, *label: TagChild, **attributes: Any) -> TagList:
    """A button that acts at once."""
    element = tags.button(wired(space, control), *label, type="button", **attributes)
    return TagList(element, refusal(space, control))


def options(choices: Options, chosen: str | None) -> HTML:
    """The entries of a list. The chosen one is always among them."""
    labels = dict(choices) if isinstance(choices, Mapping) else {name: name for name in choices}
    if chosen is not None:
        labels.setdefault(chosen, chosen)
    return _OPTIONS(labels=labels, chosen=chosen)


def labelled(label: TagChild, element: TagChild, hint: TagChild = None) -> Tag:
    """A control under its label."""
    return tags.label(tags.span(label), element, tags.small(hint) if hint else None, class_="field")


def select(
    space: Workspace, control: str, label: str, choices: Options, chosen: str | None, **more: Any
) -> TagList:
    """A labelled list that acts as soon as an entry is chosen."""
    element = tags.select(wired(space, control), options(choices, chosen), aria_label=label, **more)
    return TagList(labelled(label, element), refusal(space, control))


def box(space: Workspace, control: str, value: str, **attributes: Any) -> Tag:
    """A box of text that acts when it is left. Refused text stays in it, to be corrected."""
    if (found := space.refusals.get(control)) and found.value is not None:
        value, attributes["aria_invalid"] = str(found.value), "true"
    return tags.input(wired(space, control), type="text", value=value, **attributes)


def tick(space: Workspace, control: str, label: TagChild, ticked: bool) -> TagList:
    """A tick box that acts at once."""
    element = tags.input(wired(space, control), type="checkbox", checked=ticked)
    return TagList(tags.label(element, tags.span(label), class_="tick"), refusal(space, control))


def typed(space: Workspace, control: str) -> dict[str, Any]:
    """What a form held when it was refused; empty if it was not."""
    found = space.refusals.get(control)
    return found.value if found and isinstance(found.value, dict) else {}


def form(space: Workspace, control: str, *content: TagChild, at_once: bool = False) -> Tag:
    """Controls that are sent together: by a button, or with `at_once` whenever one changes."""
    parts = (*content, refusal(space, control))
    return tags.form(wired(space, control), *parts, data_at_once=at_once, autocomplete="off")


def submit(label: str, **attributes: Any) -> Tag:
    """The button that sends a form."""
    return tags.button(label, type="submit", **attributes)


def entry(name: str, label: str, values: Mapping[str, Any], **attributes: Any) -> Tag:
    """A labelled box of text in a form."""
    element = tags.input(type="text", name=name, value=values.get(name, ""), **attributes)
    return labelled(label, element)


def choice(name: str, label: str, choices: Options, values: Mapping[str, Any]) -> Tag:
    """A labelled list in a form."""
    element = tags.select(options(choices, values.get(name)), name=name, aria_label=label)
    return labelled(label, element)


def ticks(
    name: str, label: str, choices: Options, values: Mapping[str, Any], *, wide: bool = False
) -> Tag:
    """Tick boxes in a form, which give a list. A long list can be searched and ticked at once."""
    chosen = list(values.get(name, ()))
    labels = dict(choices) if isinstance(choices, Mapping) else {key: key for key in choices}
    labels |= {key: key for key in chosen if key not in labels}
    tools = tags.div(
        tags.input(type="search", placeholder="Find", aria_label=f"Find in {label}"),
        tags.button("All", type="button", class_="link", data_ticks="all"),
        tags.button("None", type="button", class_="link", data_ticks="none"),
        class_="finder",
    )
    boxes = _TICKS(name=name, labels=labels, chosen=set(chosen))
    return tags.fieldset(
        tags.legend(label),
        tools if len(labels) > _SHORT_LIST else None,
        tags.div(boxes, class_="ticks wide" if wide else "ticks"),
    )

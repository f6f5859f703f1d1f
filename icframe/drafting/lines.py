"""The commented lines of a drafted study file, table by table."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from icframe.core.data.formulas import quote
from icframe.core.formatting import printable
from icframe.drafting.fields import Mapped
from icframe.drafting.indicators import Chosen
from icframe.drafting.obstacles import Obstacle
from icframe.files.config import catalog
from icframe.files.config.documents import FORMAT
from icframe.files.config.settings import Data, Join
from icframe.files.writing.replacing import relative_to
from icframe.files.writing.toml_text import comment, key, line
from icframe.studies.origins import Origin
from icframe.studies.study import Study

OWN_METHODS = {"pca": {"weighter": "pca"}}
_SHAPE_KEYS = ("sheet", "layout", "variable", "value")


def fields_lines(mapped: Mapped, remarks: Iterable[str]) -> list[str]:
    """The table `[fields]`, with any rival columns as comments."""
    lines = ["", "[fields]"]
    lines += comment(
        "Valuers read standard fields. Give each as one of your columns, or as a formula."
    )
    lines += [text for remark in (*remarks, *mapped.said) for text in comment(remark)]
    lines += [line(name, formula) for name, formula in mapped.formulas.items()]
    return lines + [
        f"# {printable(line(field, quote(name)))}  # one of several candidates: choose"
        for field, names in mapped.rivals.items()
        for name in names
    ]


def origins_lines(known: Mapping[str, Origin]) -> list[str]:
    """The table `[origins]`, with the evidence for each entry."""
    lines = ["", "[origins]"]
    lines += comment(
        "What each ready-made column was computed from, so that arithmetic is not taken for a "
        "finding. For a column that is computed from nothing else, write NAME = []."
    )
    for name, one in known.items():
        label = one.kind.label if one.kind else ""
        lines.append(f"{line(name, list(one.inputs))}  # {label}, by {one.evidence}")
    return lines


def labels_lines(titles: Mapping[str, str], drafted: Mapping[str, str]) -> list[str]:
    """The table `[labels]`, if there is anything to put in it."""
    lines = []
    if drafted:
        lines += comment("The words that the paper's tables print for each name.")
        lines += [line(name, text) for name, text in drafted.items()]
    if own := [pair for pair in titles.items() if pair[0] not in drafted]:
        lines += comment(
            "Tables print the file's own labels. To change one, remove its # and edit it."
        )
        lines += [f"# {printable(line(*pair))}" for pair in own]
    return ["", "[labels]", *lines] if lines else []


def indicators_lines(study: Study, chosen: Chosen) -> list[str]:
    """The table `[indicators]`, with the columns that were left out as comments."""
    lines, dataset = ["", "[indicators]"], study.dataset
    if study.settings.framework:
        lines += comment("The framework supplies the indicators. Add your own here.")
        lines += [text for n in study.notes for text in comment(f"{n.column}: {n.message}", "  ")]
    else:
        lines += comment(
            'CHECK EACH DIRECTION: more counts as better, unless you write direction = "-". Delete '
            'what does not measure intellectual capital. Use group = "human" and so on to build a '
            "tree."
        )
    lines += [line(name, keys) for name, keys in chosen.indicators.items()]
    lines += [f"# {line(name, keys)}  # {why}" for name, (keys, why) in chosen.spare.items()]
    named = {*dataset.keys.values(), *study.settings.data.names}
    named |= {*chosen.indicators, *(method.column or "" for method in study.methods.values())}
    texts = [name for name in dataset.unreadable if name in dataset.columns and name not in named]
    return lines + [
        text for name in texts for text in comment(f"Taken as text: {dataset.unreadable[name]}")
    ]


def opening_lines(
    title: str, methods: list[str], framework: str | None, command: str = "compare"
) -> list[str]:
    """The keys of the top level."""
    lines = comment(f"A study drafted by icframe. Check it, then run: icframe {command} THIS_FILE")
    lines += [line("format", FORMAT), line("title", title), line("compare", methods)]
    if framework:
        lines += comment(
            "To map your own columns: framework = "
            '{ use = "...", columns = { input = "My column" } }'
        )
        lines.append(line("framework", framework))
    return lines


def data_lines(data: Data, detected: Mapping[str, Any], table: Path, out: Path) -> list[str]:
    """The table `[data]`, with what was detected as comments."""
    defaults = Data().to_table()
    keys = {name: item for name, item in data.to_table().items() if item != defaults.get(name)}
    keys |= {name: detected[name] for name in _SHAPE_KEYS if detected.get(name, "rows") != "rows"}
    keys = {"file": "", **data.keys, **keys} | {"file": relative_to(table, out.parent)}
    for place, scale in enumerate(keys.get("scales", ())):
        if isinstance(scale, dict):
            keys["scales"][place] = {k: v for k, v in scale.items() if v not in ([], "", 1)}
    for place, entry in enumerate(data.join):
        if isinstance(entry, Join) and Path(entry.file).is_absolute():
            own = {n: item for n, item in entry.to_table().items() if item != defaults.get(n)}
            keys["join"][place] = own | {"file": relative_to(Path(entry.file), out.parent)}
    lines = ["", "[data]", *(line(name, item) for name, item in keys.items())]
    guesses = [f"# {line(name, item)}" for name, item in detected.items() if name not in keys]
    return [
        *lines,
        *comment("The following was detected. To override a key, remove its # and change it."),
        *guesses,
    ]


def closing_lines(unable: Mapping[str, Obstacle], methods: Mapping[str, Any]) -> list[str]:
    """The study's own methods, and those that cannot run."""
    lines = []
    for name, steps in {**methods, **OWN_METHODS}.items():
        lines += ["", f"[methods.{name}]", *(line(stage, step) for stage, step in steps.items())]
    return lines + not_compared_lines(unable)


def not_compared_lines(unable: Mapping[str, Obstacle]) -> list[str]:
    """Comments on the methods that cannot run, and on how to make them."""
    lines = []
    if any(obstacle.rates for obstacle in unable.values()):
        lines.append("")
        lines += comment(
            "These methods lack only rates. To use one, remove the # from its two lines, replace "
            "each ... with a fraction such as 0.1 for 10%, and add its name to compare at the top."
        )
    for name in (name for name, obstacle in unable.items() if obstacle.rates):
        listed = catalog.entries("method").get(name)
        valuer = listed.read()["valuer"] if listed else name
        known = {"use": valuer} if isinstance(valuer, str) else valuer
        parts = [
            *(line(*pair) for pair in known.items()),
            *(f"{r} = ..." for r in unable[name].rates),
        ]
        lines += [f"# [methods.{key(name)}]", f"# valuer = {{ {', '.join(parts)} }}"]
    others = {name: obstacle.reason for name, obstacle in unable.items() if not obstacle.rates}
    if others:
        lines += ["", *comment("These methods are not compared. To learn more: icframe show NAME")]
    return lines + [
        text for name, why in others.items() for text in comment(f"{name}: {why}", "  ")
    ]

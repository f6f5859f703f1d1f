"""The tables of a questionnaire's study file: its items, its constructs and a first path model."""

from collections.abc import Collection
from typing import Any

import attrs

from icframe.core.data.formulas import quote
from icframe.core.names import counted, joined
from icframe.drafting.questionnaire import screening
from icframe.drafting.questionnaire.constructs import Construct, constructs_of, item_names
from icframe.drafting.questionnaire.recognising import Questionnaire
from icframe.files.reading import vocabulary
from icframe.files.writing.toml_text import comment, line

_FEWEST_FIRMS = 30


@attrs.frozen(eq=False)
class Drafted:
    """The lines that follow `[data]`, the methods to compare, and sentences on what was found."""

    lines: list[str]
    methods: list[str]
    said: list[str]


def draft_tables(found: Questionnaire, columns: Collection[str]) -> Drafted:
    """`columns` are those of the data, whose names nothing else may take."""
    chosen = found.chosen
    headings = {name: chosen.headings[name] for name in chosen.items}
    grouped = {name: headings[name] for group in chosen.groups for name in group}
    constructs = constructs_of(grouped, columns)
    names = item_names(headings, constructs, columns)
    blocks = [one.columns for one in constructs] or [chosen.items]
    backward = [name for block in blocks for name in screening.seem_reversed(found.answers[block])]
    outcomes = [one for one in constructs if _is_outcome(one)] if len(constructs) > 1 else []
    lines = _skipping(found) + _indicators(found, constructs, names, backward)
    if labelled := [line(one.name, one.label) for one in constructs if one.label]:
        lines += ["", "[labels]", *labelled]
    others = [one.name for one in constructs if one not in outcomes]
    methods = {"mean": {"normaliser": "goalposts"}, "pca": {"weighter": "pca"}}
    for name, steps in methods.items():
        own: dict[str, Any] = steps | ({"indicators": others} if outcomes and others else {})
        lines += ["", f"[methods.{name}]", *(line(*pair) for pair in own.items())]
    said = _in_words(found, constructs, [names[name] for name in backward])
    lines += _model(found, constructs, (outcomes or constructs)[-1:], said)
    lines += ["", "[origins]", *comment("An answer is computed from no other column.")]
    lines += [line(name, []) for name in chosen.items]
    return Drafted(lines, list(methods), said)


def _is_outcome(construct: Construct) -> bool:
    texts = (construct.name, construct.label)
    return any(vocabulary.mentions("outcome_construct", text) for text in texts)


def _skipping(found: Questionnaire) -> list[str]:
    if not (rows := screening.straight_liners(found.answers)):
        return []
    words = "These rows give one answer to every item. To leave them out, remove the # below."
    return [*comment(words), f"# {line('skip_rows', sorted({*found.data.skip_rows, *rows}))}"]


def _indicators(
    found: Questionnaire, constructs: list[Construct], names: dict[str, str], backward: list[str]
) -> list[str]:
    lines, chosen = ["", "[indicators]"], found.chosen
    lines += comment(
        "Each item belongs to the construct that its group names, and its goalposts are the ends "
        'of its scale. If an item is worded in reverse, write direction = "-".'
    )
    groups = {column: one.name for one in constructs for column in one.columns}
    for column, name in names.items():
        keys = {
            "group": groups.get(column, "overall"),
            "direction": "-" if column in found.descending else "+",
            "goalposts": found.ends[column],
            "label": chosen.headings[column].wording,
            "formula": quote(column) if name != column else "",
        }
        lines += comment(f"{name} seems to be worded in reverse.") * (column in backward)
        lines.append(line(name, {word: value for word, value in keys.items() if value}))
    return lines


def _in_words(found: Questionnaire, constructs: list[Construct], backward: list[str]) -> list[str]:
    scales = [f"{low} to {high}" for low, high in dict.fromkeys(found.ends.values())]
    size = counted(len(found.ends), "item")
    text = f"This is a questionnaire of {size}, on a scale of {joined(scales, 'or')}."
    if constructs:
        sizes = (f"{one.name} ({len(one.columns)})" for one in constructs)
        text += f" The headings show these constructs: {joined(sizes)}."
    else:
        text += " The headings show no constructs, so give each item its group under [indicators]."
    said = [text, *found.said]
    if spare := [name[:40] for name in found.chosen.spare if name not in found.data.ignore]:
        said.append(
            f"These columns are in no construct, but a path can name them: {joined(spare, most=6)}."
        )
    if any(low == 0 and high in (5, 7) for low, high in found.ends.values()):
        said.append("0 is taken as an answer. If it means no answer, add --set missing=0.")
    if found.descending:
        said.append(
            f"The labels of {counted(len(found.descending), 'item')} show that a larger number "
            'means less, so those have direction = "-".'
        )
    if backward:
        said.append(
            f"{joined(backward)} {'seems' if len(backward) == 1 else 'seem'} to be worded in "
            "reverse, as the answers run against those to the other items. If so, change the "
            "direction under [indicators]."
        )
    if rows := screening.straight_liners(found.answers):
        said.append(
            f"{counted(len(rows), 'respondent')} gave one answer throughout, in "
            f"{'row' if len(rows) == 1 else 'rows'} {joined(rows, most=6)}. Such rows are "
            "kept, and a line under [data] is ready to leave them out."
        )
    return said


def _model(
    found: Questionnaire, constructs: list[Construct], last: list[Construct], said: list[str]
) -> list[str]:
    advice = comment("List the sources of each target, as your theory has them.")
    if len(constructs) < 2:
        lines = ["[analyses.model]", 'use = "path-model"', 'paths = { performance = ["human"] }']
        return ["", *advice, *(f"# {text}" for text in lines)]
    target = last[0].name
    sources = [one.name for one in constructs if one.name != target]
    said.append(
        f"As a start, the path model explains {target} by the other constructs. Change its paths "
        "to those of your theory."
    )
    lines = ["", "[analyses.model]", 'use = "path-model"']
    firm = found.chosen.firm
    if firm and firm != found.data.entity:
        counts = found.chosen.counts[firm]
        if _FEWEST_FIRMS <= len(counts) < counts.total() == len(found.answers):
            lines.append(
                f"{line('cluster', firm)}  # colleagues answer alike, so they are drawn together"
            )
    return [*lines, *advice, line("paths", {target: sources})]

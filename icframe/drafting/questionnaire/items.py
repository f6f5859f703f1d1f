"""Which columns are a questionnaire's items, and what their cells mean."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

import attrs
import numpy as np
import pandas as pd

from icframe.core.errors import DataError
from icframe.core.names import fold, listing
from icframe.drafting.questionnaire import wordings
from icframe.files.config.settings import Scale

Counts: TypeAlias = Mapping[str, Counter[str]]
"""How often each column holds each answer."""

_WHOLE = re.compile(r"-?\d{1,4}")
_CODE = re.compile(r"-\d+|9|(?:9+|8+|7+|6+)[6-9]")
_LONGEST, _MANY = 60, 8


@attrs.define
class Worded:
    """The columns whose words have a known order, by their scale, and blocks of other words."""

    scales: list[tuple[Scale, list[str]]] = attrs.Factory(list)
    unknown: list[list[str]] = attrs.Factory(list)


def numbered_columns(counts: Counts) -> list[str]:
    """The columns that hold a few small whole numbers, apart from codes and rare slips."""
    found = []
    for name, own in counts.items():
        said = {text: n for text, n in own.items() if not wordings.is_no_answer(text)}
        numbers = {int(text): n for text, n in said.items() if _WHOLE.fullmatch(text)}
        small = {number: n for number, n in numbers.items() if -5 <= number <= 10}
        coded = sum(n for k, n in numbers.items() if k not in small and _CODE.fullmatch(str(k)))
        odd = sum(said.values()) - sum(small.values()) - coded
        if len(small) > 1 and odd <= max(1, 0.03 * sum(small.values())) and sum(small.values()) > 4:
            found.append(name)
    return found


def worded_columns(counts: Counts, skip: Collection[str], groups: Sequence[list[str]]) -> Worded:
    """`groups` are the columns that share a topic, and so probably a scale."""
    answers = {
        name: [text for text in own if not wordings.is_no_answer(text)]
        for name, own in counts.items()
        if name not in skip
    }
    answers = {
        name: own
        for name, own in answers.items()
        if 0 < len(own) <= wordings.MOST_POINTS + 2
        and max(map(len, own)) <= _LONGEST
        and any(re.search(r"[^\W\d]", text) for text in own)
        and counts[name].total() >= 2 * len(own)
    }
    found, families, others = Worded(), dict[int, list[str]](), []
    for name, own in answers.items():
        family, known = wordings.family_of(own)
        if known == len(own) and wordings.by_number(own) is None:
            families.setdefault(family, []).append(name)
        else:
            others.append(name)
    for family, names in families.items():
        if not all(wordings.are_apart(answers[name], family) for name in names):
            others += names
        # Single letters, such as S for a size, are a scale only where several columns have them.
        elif len(names) > 2 or any(len(text) > 3 for name in names for text in answers[name]):
            found.scales += _by_meaning(counts, answers, family, names, groups)
    for block in _sharing_answers(answers, others):
        words = _together(answers, block)
        if (len(block) > 1 or wordings.place_of(words[0])) and (scale := wordings.by_number(words)):
            found.scales.append((scale, block))
        elif len(words) > 2 and (len(block) > 2 or wordings.family_of(words)[1] > 2):
            found.unknown.append(block)
    return found


def _together(answers: Mapping[str, list[str]], names: Sequence[str]) -> list[str]:
    return list({fold(text): text for name in names[::-1] for text in answers[name]}.values())


def _by_meaning(
    counts: Counts,
    answers: Mapping[str, list[str]],
    family: int,
    names: list[str],
    groups: Sequence[list[str]],
) -> list[tuple[Scale, list[str]]]:
    """One scale serves all, unless a group's many answers show that it has fewer points."""
    common, scales = wordings.by_meaning(_together(answers, names), family), dict[str, Scale]()
    alone = [[name] for name in names if not any(name in group for group in groups)]
    for block in ([name for name in group if name in names] for group in (*groups, *alone)):
        if _skips_points(sum((counts[name] for name in block), Counter[str]()), common):
            scales |= dict.fromkeys(block, wordings.by_meaning(_together(answers, block), family))
    blocks: dict[str, tuple[Scale, list[str]]] = {}
    for name in names:
        scale = scales.get(name, common)
        blocks.setdefault(scale.answers, (scale, []))[1].append(name)
    return list(blocks.values())


def _skips_points(answers: Counter[str], scale: Scale) -> bool:
    """Whether nobody chose a point, although many chose those on both sides of it."""
    chosen = Counter[float]()
    for text, count in answers.items():
        chosen[scale.numbers.get(fold(text), np.nan)] += count
    return any(
        not chosen[point] and min(chosen[point - 1], chosen[point + 1]) >= _MANY
        for point in scale.numbers.values()
    )


def _sharing_answers(answers: Mapping[str, list[str]], names: Sequence[str]) -> list[list[str]]:
    blocks: list[list[str]] = []
    for name in sorted(names, key=lambda name: -len(answers[name])):
        own = set(map(fold, answers[name]))
        alike = (
            b
            for b in blocks
            if 3 * len(own & set(map(fold, _together(answers, b)))) >= 2 * len(own)
        )
        if block := next(alike, None):
            block.append(name)
        else:
            blocks.append([name])
    return [sorted(block, key=names.index) for block in blocks]


def unknown_scale(counts: Counts, block: Sequence[str]) -> str:
    """The question that is put to the user. The commonest answer comes first."""
    words = sum((counts[name] for name in block), Counter[str]())
    answers = [text for text, _ in words.most_common() if not wordings.is_no_answer(text)]
    return (
        f"The order of the answers {listing(answers)} is not known. They are in "
        f"{listing((name[:40] for name in block), most=2)}. Give them from least to most, as in "
        '--set "scales=Poor < Fair < Good". For one that means no answer, add --set missing=WORD.'
    )


def scale_range(values: "pd.Series[float]") -> tuple[int, int]:
    """The ends of the run of numbers that holds most answers. Beyond a gap lie codes and slips."""
    counts = values[values.between(-5, 10) & (values % 1 == 0)].value_counts()
    ends = []
    for step in (-1, 1):
        end = int(counts.index[0])
        # A point that nobody chose may lie inside the scale, but not just before a code such as 9.
        while end + step in counts or (end + 2 * step in counts and 0 < end + 2 * step < 8):
            end += step
        ends.append(end)
    return ends[0], ends[1]


def missing_codes(table: pd.DataFrame, source: str) -> list[int]:
    """The codes for no answer among the items of one scale. Any other stray number is refused."""
    low, high = scale_range(pd.Series(table.to_numpy().ravel()))
    outside = table.where(~((table >= low) & (table <= high)))
    codes = sorted(int(number) for number in np.unique(outside) if number == number)
    for code in (code for code in codes if not _CODE.fullmatch(str(code))):
        row, column = np.argwhere(table.to_numpy() == code)[0]
        raise DataError(
            f'{source}, row {table.index[row]}, column "{table.columns[column]}": {code} is '
            f"outside the scale of {low} to {high}. Correct the cell, or add it to data.missing."
        )
    return codes

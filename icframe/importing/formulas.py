"""The sums and comparisons that tag maps are written in."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from icframe.core.errors import StudyError

_SUM = re.compile(r"(- )?\S+( [-+] \S+)*")
_RELATIONS = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


class Term(NamedTuple):
    """A tag with its prefix, or a field. A sum can do without a term that is optional."""

    sign: int
    name: str
    optional: bool


class Comparison(NamedTuple):
    """The left side less the right side, and the signs that this difference may have."""

    terms: tuple[Term, ...]
    signs: tuple[int, ...]

    def holds(self, amounts: Mapping[str, float], tolerance: float) -> bool | None:
        """None if an amount is unknown. The tolerance is a share of the largest amount."""
        parts = [
            sign * amounts.get(name, 0.0 if optional else math.nan)
            for sign, name, optional in self.terms
        ]
        gap = sum(parts)
        if math.isnan(gap):
            return None
        slack = tolerance * max(map(abs, parts))
        return (gap > slack) - (gap < -slack) in self.signs


def read_sum(text: Any, full_name: Callable[[str], str]) -> tuple[Term, ...]:
    """The terms of a sum such as "A + B? - C"."""
    if not (isinstance(text, str) and _SUM.fullmatch(text)):
        raise StudyError(f'{text!r} is not a sum of tags. Write "A + B - C", with the spaces.')
    words = text.split() if text.startswith("- ") else ["+", *text.split()]
    return tuple(
        Term(1 if sign == "+" else -1, full_name(name.removesuffix("?")), name.endswith("?"))
        for sign, name in zip(words[::2], words[1::2], strict=True)
    )


def read_comparison(text: Any, full_name: Callable[[str], str]) -> Comparison:
    """A comparison such as "A + B = C" or "A > 0"."""
    parts = re.split(f" ({'|'.join(_RELATIONS)}) ", text) if isinstance(text, str) else []
    if len(parts) != 3:
        raise StudyError(f'{text!r} is not a comparison. Write "A + B = C", with the spaces.')
    left, relation, right = parts
    less = () if right == "0" else read_sum(right, full_name)
    terms = (*read_sum(left, full_name), *(term._replace(sign=-term.sign) for term in less))
    return Comparison(terms, _RELATIONS[relation])

"""Fuzzy terms such as "low" and "high": their shapes, and the centroid of their union."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, TypeAlias

import attrs
import numpy as np

from icframe.interfaces import Array, Domain, IncompatibleError, StudyError

MOST_TERMS = 100

Terms: TypeAlias = tuple[str, ...] | Mapping[str, tuple[float, ...]]
Shape: TypeAlias = Literal["triangular", "trapezoid"]

THREE_TERMS = ("low", "medium", "high")
TERMS_DOC = (
    "The names of the terms from worst to best, which are spread evenly over the range. To place "
    "them yourself, give a table of each term's corners on the scale of the values: three "
    "corners for a triangle, or four for a trapezoid."
)
SHAPE_DOC = (
    "The shape of evenly spread terms. The flat top of a trapezoid is half as wide as the "
    "distance between the centres of two terms."
)
RANGE_DOC = (
    "The ends of the scale, as [low, high]. The default is the range of the previous step, or "
    "[0, 1] if that range is unknown."
)

_NOISE = 1e-12


@attrs.frozen
class Term:
    """A membership that rises from `start` to `full`, is 1 until `fade`, and falls to `end`."""

    name: str
    start: float
    full: float
    fade: float
    end: float

    @property
    def centre(self) -> float:
        """The middle of its top."""
        return (self.full + self.fade) / 2

    def or_above(self, x: Array) -> Array:
        """The degree to which values reach this term or lie beyond it."""
        return _ramp(x, self.start, self.full)

    def degree(self, x: Array) -> Array:
        """The degree to which values belong to it; missing where they are."""
        return np.asarray(np.minimum(self.or_above(x), _ramp(-x, -self.end, -self.fade)))


def _ramp(x: Array, foot: float, top: float) -> Array:
    # Rounding must not let a value at a term's foot fire a rule that nothing else outweighs.
    noise = _NOISE * max(abs(foot), abs(top), top - foot)
    if foot == top:
        return np.asarray(np.heaviside(x - top + noise, 1))
    return np.where(x <= foot + noise, 0, np.minimum((x - foot) / (top - foot), 1))


def validate_terms(terms: Terms, shape: Shape, span: tuple[float, float] | None) -> None:
    """Raise `StudyError` unless the options describe a set of terms."""
    if len(terms) > MOST_TERMS:
        raise StudyError(
            f"terms has {len(terms):,} names, past the limit of {MOST_TERMS}. Use fewer terms; "
            "three to seven are usual."
        )
    if len(set(terms)) < max(len(terms), 2) or not all(terms):
        raise StudyError(f"terms must be two or more distinct names, not {list(terms)}.")
    if span is not None and span[0] >= span[1]:
        raise StudyError(f"range must be [low, high] with low below high, not {list(span)}.")
    if not isinstance(terms, Mapping):
        return
    if shape != "triangular":
        raise StudyError("shape has no effect on terms that are given by their corners. Remove it.")
    for name, corners in terms.items():
        if len(corners) not in (3, 4) or list(corners) != sorted(corners) or len(set(corners)) < 2:
            raise StudyError(
                f"terms: {name} must be three or four corners in rising order, such as [0, 0.5, "
                f"1], and the corners cannot all be equal. It is {list(corners)}."
            )


def term_names(terms: Terms) -> tuple[str, ...]:
    """The terms' names, from worst to best."""
    return tuple(term.name for term in _drawn(terms)) if isinstance(terms, Mapping) else terms


def lay_out(terms: Terms, shape: Shape, span: Domain) -> list[Term]:
    """The terms on a range, from worst to best.

    Evenly spread terms have the first and last centred on its ends, and degrees that sum to 1.
    """
    if isinstance(terms, Mapping):
        drawn = _drawn(terms)
        for term in drawn:
            if term.end <= span.low or term.start >= span.high:
                raise IncompatibleError(
                    f'the term "{term.name}" lies outside the scale, which holds {span}. Give its '
                    "corners on that scale, or set range."
                )
        return drawn
    step = (span.high - span.low) / (len(terms) - 1)
    top = step / 4 if shape == "trapezoid" else 0
    centres = np.linspace(span.low, span.high, len(terms)).tolist()
    return [
        Term(name, centre - step + top, centre - top, centre + top, centre + step - top)
        for name, centre in zip(terms, centres, strict=True)
    ]


def _drawn(terms: Mapping[str, tuple[float, ...]]) -> list[Term]:
    drawn = [Term(name, at[0], at[1], at[-2], at[-1]) for name, at in terms.items()]
    return sorted(drawn, key=lambda term: (term.centre, term.start, term.end, term.name))


def centroid(terms: Sequence[Term], heights: Sequence[Array], span: Domain) -> Array:
    """The exact centroid, within `span`, of the union of terms each cut off at its height.

    Between corners and crossings the terms are straight lines in a fixed order. Taken from the
    top down, each adds only the layer between the highest cut so far and its own.
    """
    area = moment = np.zeros(np.broadcast_shapes(*(height.shape for height in heights)))
    for left, right, lines in _straight_stretches(terms, span):
        covered = None
        for position, at_left, at_right in lines:
            cut = heights[position] if covered is None else np.maximum(covered, heights[position])
            layer, lean = _under(cut, at_left, at_right)
            if covered is not None:
                counted, counted_lean = _under(covered, at_left, at_right)
                layer, lean = layer - counted, lean - counted_lean
            area = area + (right - left) * layer
            moment = moment + (right - left) * (left * layer + (right - left) * lean)
            covered = cut
    return np.asarray(moment / np.where(area > 0, area, np.nan))


def _under(cut: Array, at_left: float, at_right: float) -> tuple[Array, Array]:
    """The integrals of f(t) and t f(t) over [0, 1], where f is a line cut off at `cut`."""
    least, rise = min(at_left, at_right), abs(at_right - at_left)
    block = np.minimum(cut, least)
    share = np.clip(cut - least, 0, rise) / (rise or 1)
    area = block + rise * share * (1 - share / 2)
    rising = block / 2 + rise * share * (1 / 2 - share * share / 6)
    return area, rising if at_right >= at_left else area - rising


def _straight_stretches(
    terms: Sequence[Term], span: Domain
) -> Iterator[tuple[float, float, list[tuple[int, float, float]]]]:
    """Each stretch's ends, and its terms from the top down: position, and degree at each end."""
    corners = [(term.start, term.full, term.fade, term.end) for term in terms]
    marks = np.unique(np.clip([span.low, span.high, *np.ravel(corners)], span.low, span.high))
    for start, stop in itertools.pairwise(marks):
        ends = np.array([_line(term, start, stop) for term in terms])
        gaps = (ends[:, None] - ends).reshape(-1, 2)
        gaps = gaps[(gaps[:, 0] > 0) & (gaps[:, 1] < 0)]
        crossings = gaps[:, 0] / (gaps[:, 0] - gaps[:, 1])
        for shares in itertools.pairwise(np.unique([0, 1, *crossings])):
            left, right = start + (stop - start) * np.array(shares)
            degrees = ends[:, :1] + (ends[:, 1:] - ends[:, :1]) * shares
            order = np.argsort(-degrees.sum(axis=1), kind="stable")
            yield left, right, [(i, degrees[i, 0], degrees[i, 1]) for i in order if ends[i].any()]


def _line(term: Term, start: float, stop: float) -> tuple[float, float]:
    """A term's degree at the ends of a stretch with no corner, seen from inside the stretch."""
    middle = (start + stop) / 2
    if not term.start < middle < term.end:
        return 0, 0
    if term.full <= middle <= term.fade:
        return 1, 1
    foot, top = (term.start, term.full) if middle < term.full else (term.end, term.fade)
    return (start - foot) / (top - foot), (stop - foot) / (top - foot)

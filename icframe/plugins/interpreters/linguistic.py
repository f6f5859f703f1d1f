"""Fuzzy levels."""

import attrs
import numpy as np

from icframe.interfaces import (
    ANY,
    Array,
    Citation,
    Context,
    Domain,
    Interpreter,
    Reading,
    State,
    option,
)
from icframe.plugins import fuzzy_sets
from icframe.plugins.aggregators.ranges import outside, working_range
from icframe.plugins.citations import SMOKVINA

ZADEH = Citation(
    authors="Zadeh, L. A.",
    year=1975,
    title="The concept of a linguistic variable and its application to approximate reasoning, I",
    venue="Information Sciences 8(3), 199–249",
)
_NOISE = 1e-12


@attrs.frozen(kw_only=True)
class Linguistic(Interpreter):
    """Labels a score with the fuzzy term that fits it best, and gives its degree in every term.

        level = the term with the greatest degree; the upper one if two tie

    For example, with the default terms a score of 0.6 is medium to degree 0.8 and high to degree
    0.2, so its level is medium. The degrees of evenly spread terms sum to 1.

    Terms that you define by their corners may leave gaps between them. A score in such a gap has no
    level, and a note says so.

    >>> Linguistic()([0.1, 0.6, 0.75]).tolist()
    ['low', 'medium', 'high']
    """

    name = "linguistic"
    sources = (ZADEH, SMOKVINA)
    advice = "Widen the option range, or remove it to use the range of the scores."
    examples = (
        {},
        {"terms": ["poor", "weak", "fair", "good", "strong"], "shape": "trapezoid"},
        {"terms": {"low": [0, 0, 0.2, 0.7], "high": [0.3, 1, 1]}, "range": [0, 1]},
    )

    terms: fuzzy_sets.Terms = option(fuzzy_sets.THREE_TERMS, doc=fuzzy_sets.TERMS_DOC)
    shape: fuzzy_sets.Shape = option("triangular", doc=fuzzy_sets.SHAPE_DOC)
    range: tuple[float, float] | None = option(None, doc=fuzzy_sets.RANGE_DOC)

    def validate(self) -> None:
        fuzzy_sets.validate_terms(self.terms, self.shape, self.range)

    @property
    def levels(self) -> tuple[str, ...]:
        return fuzzy_sets.term_names(self.terms)

    @property
    def accepts(self) -> Domain:
        return Domain(*self.range) if self.range else ANY

    def check(self, context: Context) -> None:
        fuzzy_sets.lay_out(self.terms, self.shape, working_range(context.domain, self.range))

    def interpret(self, scores: Array, children: Array, state: State, context: Context) -> Reading:
        span = working_range(context.domain, self.range)
        message = (
            f"this step needs {span}, and the score is outside that range. Set range = [low, "
            "high], or use a normaliser with a fixed range."
        )
        context.refuse(message, rows=outside(scores, span))
        scores = scores.clip(span.low, span.high)
        terms = fuzzy_sets.lay_out(self.terms, self.shape, span)
        degrees = np.stack([term.degree(scores) for term in terms], axis=-1)
        greatest = degrees.max(axis=-1)
        leading = degrees >= greatest[..., None] - _NOISE
        uppermost = len(terms) - 1 - leading[..., ::-1].argmax(axis=-1)
        message = (
            "The score falls in a gap between the fuzzy terms, so it has no level. Move the "
            "corners of the terms so that they cover the whole scale."
        )
        context.note("no-term", message, rows=greatest == 0)
        return Reading(np.where(greatest > 0, uppermost, -1), degrees)

"""Fuzzy inference."""

from collections.abc import Collection, Mapping
from typing import Literal

import attrs
import numpy as np

from icframe.interfaces import (
    ANY,
    Aggregator,
    Array,
    Citation,
    Context,
    Domain,
    IncompatibleError,
    Law,
    State,
    StudyError,
    option,
    unknown,
)
from icframe.plugins import fuzzy_sets
from icframe.plugins.aggregators import fuzzy_rules
from icframe.plugins.aggregators.ranges import confined, working_range
from icframe.plugins.citations import SMOKVINA
from icframe.plugins.idle_options import note_no_effect

MAMDANI = Citation(
    authors="Mamdani, E. H. and Assilian, S.",
    year=1975,
    title="An experiment in linguistic synthesis with a fuzzy logic controller",
    venue="International Journal of Man-Machine Studies 7(1), 1–13",
)
SUGENO = Citation(
    authors="Takagi, T. and Sugeno, M.",
    year=1985,
    title="Fuzzy identification of systems and its applications to modeling and control",
    venue="IEEE Transactions on Systems, Man, and Cybernetics 15(1), 116–132",
)
SOFT_AND = Citation(
    authors="Salton, G. and Fox, E. A. and Wu, H.",
    year=1983,
    title="Extended Boolean information retrieval",
    venue="Communications of the ACM 26(11), 1022–1036",
)
_RULES = ["if x1 is low then low", "if x1 is medium or x1 is high and x1 is not low then high"]


@attrs.frozen(kw_only=True)
class Fuzzy(Aggregator):
    """Scores a group by fuzzy rules about terms such as low, medium and high.

    Each value belongs to each term to a degree between 0 and 1. These degrees give each rule a
    strength, and `inference` chooses how the rules' conclusions become one score:

        sugeno     Σ strength × centre of the rule's term / Σ strength
        mamdani    the exact centroid of the rules' terms, each cut off at its rule's strength

    If you write no `rules`, one rule is generated for each term, however many members the group
    has:

        if all members are high then high
        if all are at least medium, but not all are high, then medium
        if not all are at least medium then low

        truth of "all" = 1 − (Σ w (1 − degree)^strictness)^(1 / strictness)

    This gradual "all" is the p-norm "and" of Salton, Fox and Wu, with the weight w in place of
    their w^p. With the default terms, a strictness of 1 gives the weighted mean, and a higher
    strictness moves the score towards the weakest member. With the default options, improving a
    value never lowers the score, and the score lies between the row's lowest and highest values.
    Smokvina's survey gives no terms or rules, so these rules are icframe's own.

    Write your own rule in the form "if human is high and client is not low then medium". "and" is
    applied before "or", and "or" takes the larger degree. To weaken a rule, end it with a weight,
    as in "with 0.5". If a name contains a word such as "and", put the name in backticks. Under
    Sugeno inference a rule may conclude with a number instead of a term.

    Written rules ignore the members' weights, and skip any condition on a missing value. A row to
    which no rule applies has no score.

    With written rules or Mamdani inference, improving a value can lower the score. A Mamdani
    centroid also never reaches the ends of the scale: with the default terms it stays in the middle
    two thirds. Mamdani scores therefore move closer to the middle at each level of an index.

    >>> Fuzzy()([[0.5, 0.5], [0.0, 1.0]]).round(3).tolist()
    [0.5, 0.293]
    >>> rules = ["if x1 is low or x2 is low then low", "if x1 is not low then 0.8"]
    >>> Fuzzy(rules=rules)([[0.25, 1.0]]).tolist()
    [0.4]
    """

    name = "fuzzy"
    sources = (SMOKVINA, MAMDANI, SUGENO, SOFT_AND)
    advice = "Widen the option range, or remove it to use the range of the normaliser."
    examples = (
        {},
        {"terms": ["poor", "weak", "fair", "good", "strong"], "strictness": 4},
        {"shape": "trapezoid"},
        {"inference": "mamdani"},
        {"terms": {"low": [0, 0, 0.2, 0.7], "high": [0.3, 1, 1]}, "range": [0, 1]},
        {"rules": _RULES, "conjunction": "product"},
        {"rules": _RULES, "inference": "mamdani"},
    )

    inference: Literal["sugeno", "mamdani"] = option(
        "sugeno", doc="How the conclusions of the rules are combined into a score."
    )
    terms: fuzzy_sets.Terms = option(fuzzy_sets.THREE_TERMS, doc=fuzzy_sets.TERMS_DOC)
    shape: fuzzy_sets.Shape = option("triangular", doc=fuzzy_sets.SHAPE_DOC)
    range: tuple[float, float] | None = option(None, doc=fuzzy_sets.RANGE_DOC)
    rules: tuple[str, ...] | None = option(
        None, doc="Your own rules, written in words. If you give none, rules are generated."
    )
    conjunction: Literal["min", "product"] = option(
        "min",
        doc='Whether "and" in a written rule takes the smaller degree or the product of the '
        "degrees.",
    )
    strictness: float = option(
        2.0,
        at_least=1,
        at_most=20,
        doc="How strongly weak members pull the score down under generated rules. A strictness "
        "of 1 gives them no extra pull.",
    )

    @property
    def uses_weights(self) -> bool:
        return not self.rules

    def validate(self) -> None:
        fuzzy_sets.validate_terms(self.terms, self.shape, self.range)
        if self.rules == ():
            raise StudyError(
                "rules is an empty list. Write at least one rule, or remove the option to have "
                "rules generated."
            )
        if self.rules is None and self.conjunction != "min":
            raise StudyError(
                "conjunction is for written rules, and none are given. Remove it. To adjust the "
                "generated rules, use strictness."
            )
        if self.rules and self.strictness != attrs.fields(Fuzzy).strictness.default:
            raise StudyError(
                "strictness is for generated rules, and you have written your own. Remove it. To "
                "adjust written rules, use conjunction."
            )
        for text, rule in self._written:
            if self.inference == "mamdani" and not isinstance(rule.conclusion, str):
                raise StudyError(
                    f'rule "{text}": Mamdani rules conclude with a term, not a number. Name a '
                    'term, or set inference = "sugeno".'
                )

    @property
    def _written(self) -> list[tuple[str, fuzzy_rules.Rule]]:
        return [(text, fuzzy_rules.parse(text, tuple(self.terms))) for text in self.rules or ()]

    @property
    def laws(self) -> Collection[Law]:
        if self.rules:
            return ()
        if self.inference == "mamdani":
            return (Law.IGNORES_ZERO_WEIGHT,)
        if self.shape == "trapezoid" or isinstance(self.terms, Mapping):
            return (Law.MONOTONE, Law.IGNORES_ZERO_WEIGHT)
        return (Law.BOUNDED, Law.MONOTONE, Law.IDEMPOTENT, Law.IGNORES_ZERO_WEIGHT)

    @property
    def accepts(self) -> Domain:
        return Domain(*self.range) if self.range else ANY

    def returns(self, given: Domain) -> Domain:
        return working_range(given, self.range)

    def check(self, context: Context) -> None:
        span = working_range(context.domain, self.range)
        fuzzy_sets.lay_out(self.terms, self.shape, span)
        for text, rule in self._written:
            for member in rule.members:
                if member not in context.names:
                    raise StudyError(
                        f'rule "{text}": {unknown("member", member, context.names)} '
                        "Rules name the members of one group, so set this aggregator for that "
                        "group only, under nodes. A roll-up then needs an aggregator of its own."
                    )
            if not isinstance(rule.conclusion, str) and span.outside(np.array(rule.conclusion)):
                raise IncompatibleError(
                    f'rule "{text}": the scale holds {span}, and the conclusion is outside it. '
                    "Conclude with a number on that scale."
                )

    def aggregate(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        span = working_range(context.domain, self.range)
        terms = fuzzy_sets.lay_out(self.terms, self.shape, span)
        x = confined(x, span, context)
        infer = _mamdani if self.inference == "mamdani" else _sugeno
        if not self.rules:
            return infer(
                fuzzy_rules.fire_generated(x, weights, terms, self.strictness), terms, span
            )
        rules, product = [rule for _, rule in self._written], self.conjunction == "product"
        if all(len(clauses) == 1 for rule in rules for clauses in rule.alternatives):
            note_no_effect(self, ["conjunction"], 'no rule contains "and"', context.note)
        firing = fuzzy_rules.fire_written(rules, x, context.names, terms, product=product)
        scores = infer(firing, terms, span)
        read = np.isin(context.names, [member for rule in rules for member in rule.members])
        context.note(
            "not-in-rules",
            "No fuzzy rule mentions this member, so it does not affect the score. Add a rule for "
            "it, or remove it from the group.",
            columns=~read,
        )
        uneven = np.ptp(weights, axis=-1) > 1e-12
        context.note(
            "weights-unused",
            "The members have unequal weights, but written fuzzy rules ignore weights. To make a "
            'rule count for less, end it with a weight, as in "with 0.5".',
            slices=uneven,
        )
        silent = np.isnan(scores) & ~np.isnan(x).all(axis=-1)
        context.note(
            "no-rule-fired",
            "No fuzzy rule applies to the values in this row, so it has no score. Add a rule "
            "that covers them.",
            rows=silent,
        )
        return np.asarray(scores + np.zeros_like(weights[..., :1]))


def _sugeno(firing: fuzzy_rules.Firing, terms: list[fuzzy_sets.Term], span: Domain) -> Array:
    centres = {term.name: min(max(term.centre, span.low), span.high) for term in terms}
    total = moment = np.zeros(())
    for conclusion, strength in firing:
        value = centres[conclusion] if isinstance(conclusion, str) else conclusion
        total, moment = total + strength, moment + strength * value
    return np.asarray(moment / np.where(total > 0, total, np.nan))


def _mamdani(firing: fuzzy_rules.Firing, terms: list[fuzzy_sets.Term], span: Domain) -> Array:
    heights: dict[str | float, Array] = {term.name: np.zeros(()) for term in terms}
    for conclusion, strength in firing:
        heights[conclusion] = np.maximum(heights[conclusion], strength)
    return fuzzy_sets.centroid(terms, list(heights.values()), span)

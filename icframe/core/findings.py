"""Findings: what a result shows, as rows of a table."""

import math
import re
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias, get_args

import attrs
import pandas as pd

CLAIMS = ("predicts", "predicts-best", "effect", "adds-information")
"""The codes that make a statistical claim. Every other code describes the data or a limit."""

LEVEL = 0.05
"""The significance level at which a claim is made."""

FEWEST_ENTITIES = 5
"""With fewer entities than this, a correlation between them supports no conclusion."""


Rank: TypeAlias = Literal["answer", "warning", "detail"]
"""How much a finding matters. Answers and warnings are shown first, and details on request."""

_SENTENCES = 3


class Verdict(NamedTuple):
    """The word that tables and figures print for a claim, its reason, and a sentence's end."""

    word: str
    reason: str
    meaning: str


VERDICTS = {
    "effect": Verdict(
        "Holds",
        "passes the stricter tests",
        "gives the sign of an association that passes tests which suit the data, after allowing "
        "for the number of terms tried. It does not show a cause",
    ),
    "adds-information": Verdict(
        "Adds information",
        "goes beyond the shared inputs",
        "means that the variable shares inputs with the outcome, and yet its earlier values say "
        "more about the outcome than those inputs do. It does not show a cause",
    ),
    "unchecked": Verdict(
        "Not checked",
        "had no stricter tests",
        "means that the analysis claims an association without those tests",
    ),
    "no-effect": Verdict(
        "Not shown",
        "could be chance",
        "means that the evidence falls short, whatever the stars say",
    ),
    "untestable": Verdict(
        "Untestable",
        "the tests cannot run",
        "means that the data or the instruments do not allow the tests",
    ),
    "shared-inputs": Verdict(
        "Shared inputs",
        "may be only arithmetic",
        "means that the variable and the outcome are computed from the same figures, so "
        "arithmetic alone may link them",
    ),
    "placebo-explains": Verdict(
        "May be arithmetic",
        "also appears in shuffled data",
        "means that the link also appears in shuffled data",
    ),
    "absorbed": Verdict(
        "Absorbed",
        "no variation is left",
        "means that the effects or dummies leave the variable no variation",
    ),
}
"""The one vocabulary of verdicts, by the code of the finding."""


@attrs.frozen
class Finding:
    """One conclusion.

    Attributes
    ----------
    code
        The kind of conclusion. Programs select findings by this, never by their wording.
    subject
        The entity, method, term or group that it is about.
    text
        The conclusion in full sentences.
    period
        The period that it describes, or "" for all of them.
    value
        The main figure in the text, unrounded.
    p_value
        The p-value behind it, after allowing for everything that was tried.
    rank
        Whether it is an answer, a warning that changes the answer, or a detail.
    """

    code: str
    subject: str
    text: str
    period: str = ""
    value: float = math.nan
    p_value: float = math.nan
    rank: Rank = attrs.field(default="answer", validator=attrs.validators.in_(get_args(Rank)))


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    """A row for each finding."""
    columns = ["code", "subject", "text", "period", "value", "p_value"]
    table = pd.DataFrame([[getattr(one, c) for c in columns] for one in findings], columns=columns)
    return table.astype({"value": float, "p_value": float})


def by_rank(findings: Iterable[Finding]) -> list[Finding]:
    """The findings in the order in which to read them: the answer, the warnings, the details.

    The answer is cut to three sentences, and the answers after that become details. If there is no
    answer, the first of the other findings takes its place.

    >>> found = [Finding("a", "", "Small.", rank="detail"), Finding("b", "", "Yes.")]
    >>> [one.text for one in by_rank(found)]
    ['Yes.', 'Small.']
    """
    order = get_args(Rank)
    ranked, sentences = list[Finding](), 0
    for one in sorted(findings, key=lambda one: order.index(one.rank)):
        rank = one.rank if ranked else "answer"
        if rank == "answer":
            # A full stop in a name, such as "Acme Inc.", ends no sentence.
            sentences += 1 + len(re.findall(r"[.?!] ", one.text.replace(one.subject, "", 1)))
            rank = "detail" if ranked and sentences > _SENTENCES else rank
        ranked.append(attrs.evolve(one, rank=rank))
    return sorted(ranked, key=lambda one: order.index(one.rank))


def as_details(findings: Iterable[Finding]) -> list[Finding]:
    """The same findings, with the answers among them ranked as details."""
    return [attrs.evolve(f, rank="detail") if f.rank == "answer" else f for f in findings]

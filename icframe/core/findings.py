"""Findings: what a result shows, as rows of a table."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

import attrs
import pandas as pd

CLAIMS = ("predicts", "predicts-best", "effect", "adds-information")
"""The codes that make a statistical claim. Every other code describes the data or a limit."""

LEVEL = 0.05
"""The significance level at which a claim is made."""

FEWEST_ENTITIES = 5
"""With fewer entities than this, a correlation between them supports no conclusion."""


Rank: TypeAlias = Literal["answer", "warning", "detail"]
"""How much a finding matters. A paper's list of findings leaves the details out."""


class Verdict(NamedTuple):
    """The word that tables and figures print for a claim, and the rest of a sentence on it."""

    word: str
    meaning: str


VERDICTS = {
    "effect": Verdict(
        "Holds",
        "gives the sign of an association that passes tests which suit the data, after allowing "
        "for the number of terms tried. It does not show a cause",
    ),
    "adds-information": Verdict(
        "Adds information",
        "means that the variable shares inputs with the outcome, and yet its earlier values say "
        "more about the outcome than those inputs do. It does not show a cause",
    ),
    "unchecked": Verdict(
        "Not checked", "means that the analysis claims an association without those tests"
    ),
    "no-effect": Verdict(
        "Not shown", "means that the evidence falls short, whatever the stars say"
    ),
    "untestable": Verdict(
        "Untestable", "means that the data or the instruments do not allow the tests"
    ),
    "shared-inputs": Verdict(
        "Shared inputs",
        "means that the variable and the outcome are computed from the same figures, so "
        "arithmetic alone may link them",
    ),
    "placebo-explains": Verdict(
        "May be arithmetic", "means that the link also appears in shuffled data"
    ),
    "absorbed": Verdict(
        "Absorbed", "means that the effects or dummies leave the variable no variation"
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
    rank: Rank = "answer"


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    """A row for each finding."""
    columns = ["code", "subject", "text", "period", "value", "p_value"]
    table = pd.DataFrame([[getattr(one, c) for c in columns] for one in findings], columns=columns)
    return table.astype({"value": float, "p_value": float})

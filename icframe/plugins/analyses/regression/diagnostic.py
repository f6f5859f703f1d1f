"""A test of a model's assumptions, with what its result implies."""

from collections.abc import Iterable

import attrs
import numpy as np
import pandas as pd

from icframe.formatting import p_text
from icframe.interfaces import ModelTest, Panel

_FIGURES = ("statistic", "df", "p_value", "df_denominator")
_HEADINGS = {
    "effects-f": ("F test of the effects", True),
    "breusch-pagan-lm": ("Breusch–Pagan LM", True),
    "hausman": ("Hausman", True),
    "hausman-robust": ("Robust Hausman", True),
    "wooldridge": ("Wooldridge", False),
    "modified-wald": ("Modified Wald", False),
    "pesaran-cd": ("Pesaran CD", False),
    "first-stage-f": ("First-stage F", False),
    "sargan": ("Sargan", False),
    "hansen": ("Hansen", True),
    "wu-hausman": ("Wu–Hausman", True),
}
"""Each test's heading in a paper, and whether it chooses between models."""


@attrs.frozen
class Diagnostic:
    """One row of the table `tests`, and its finding.

    Attributes
    ----------
    test
        The name in the table.
    title
        The name in a sentence.
    result
        What the test found, as the rest of a sentence that begins with the title.
    advice
        What to do about it, in full sentences.
    df, df_denominator
        The degrees of freedom. Only an F statistic has the second, and a z statistic has neither.
    """

    test: str
    title: str
    result: str
    advice: str
    statistic: float
    p_value: float
    df: float = np.nan
    df_denominator: float = np.nan


@attrs.frozen
class NotRun:
    """A test that the data do not allow, and why."""

    title: str
    reason: str


def report_tests(diagnostics: Iterable[Diagnostic | NotRun], panel: Panel) -> list[ModelTest]:
    """Each test gives a finding, or a note if it could not be run."""
    tests = []
    for found in diagnostics:
        if isinstance(found, NotRun):
            panel.note("no-test", f"{found.title} is left out, because {found.reason}.")
            continue
        text = f"{found.title} {found.result} ({p_text(found.p_value)}). {found.advice}".strip()
        panel.finding(
            "diagnostic",
            found.test,
            text,
            value=found.statistic,
            p_value=found.p_value,
            rank="detail",
        )
        figures = {name: getattr(found, name) for name in _FIGURES}
        title, decisive = _HEADINGS[found.test]
        tests.append(ModelTest(name=found.test, title=title, decisive=decisive, **figures))
    return tests


def tests_table(tests: Iterable[ModelTest]) -> pd.DataFrame:
    """The table `tests`."""
    rows = [[test.name, *(getattr(test, name) for name in _FIGURES)] for test in tests]
    return pd.DataFrame(rows, columns=["test", *_FIGURES]).astype(dict.fromkeys(_FIGURES, float))


def few_entities(count: int) -> str:
    """A sentence to add to the advice of a test that rests on clustered errors, if it is needed."""
    return f" With only {count} entities, this test can reject too often." if count < 30 else ""

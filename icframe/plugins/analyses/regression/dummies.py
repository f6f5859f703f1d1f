"""Dummy variables for columns of categories."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np
import pandas as pd

from icframe.interfaces import Array, CannotRunError, Panel
from icframe.stats import Fit

_MOST_CATEGORIES = 500


@attrs.frozen(eq=False)
class Dummy:
    """The rows in one category of one column."""

    column: str
    category: str
    values: Array

    @property
    def name(self) -> str:
        """The dummy's name among the columns of an equation."""
        return f"{self.column} = {self.category}"


def name_of(column: str | tuple[str, ...]) -> str:
    """A column's name, or those of several columns that are crossed."""
    return column if isinstance(column, str) else " × ".join(column)


def codes_of(panel: Panel, columns: Sequence[str]) -> Array:
    """A code for each combination of these columns' categories."""
    codes = np.zeros(len(panel), int)
    for column in columns:
        own, categories = pd.factorize(panel.labels(column))
        codes = pd.factorize(codes * len(categories) + own)[0]
    return codes


def make_dummies(
    panel: Panel, columns: Sequence[str | tuple[str, ...]], rows: Array
) -> list[Dummy]:
    """A dummy for each category in these rows, except the first of each column or crossing."""
    dummies = []
    for entry in columns:
        column, parts = name_of(entry), [entry] if isinstance(entry, str) else entry
        labels = functools.reduce(lambda a, b: a + " × " + b, map(panel.labels, parts))
        codes, categories = pd.factorize(labels)
        used = sorted(np.unique(codes[rows]), key=lambda code: _order(categories[code]))
        if len(used) > _MOST_CATEGORIES:
            raise CannotRunError(
                f'"{column}" has {len(used):,} categories, and dummies allows {_MOST_CATEGORIES}. '
                'For entities or periods, use effects = "entity", "period" or "both". '
                "For a quantity, use predictors. Without random effects, a list inside the list is "
                f'absorbed and has no limit, as in dummies = [["{parts[0]}"]].'
            )
        dummies += [Dummy(column, str(categories[code]), codes == code) for code in used[1:]]
    return dummies


def dummies_table(
    columns: Sequence[str], dummies: Sequence[Dummy], fit: Fit, panel: Panel
) -> pd.DataFrame:
    """How far each category lies above its column's first one, where the fit can tell.

    A column whose dummies add nothing to the model gets a note.
    """
    for column in columns:
        if all(dummy.name in fit.omitted for dummy in dummies if dummy.column == column):
            panel.note(
                "no-effect",
                f"The dummies for {column} have no effect, because it has only one category or "
                "because the fixed effects or other dummies already cover its categories.",
                column=column,
            )
    first = len(fit.equation.regressors) + 1
    found = zip(dummies, fit.parameters[first:], fit.identified[first:], strict=True)
    rows = [(dummy.column, dummy.category, value) for dummy, value, known in found if known]
    return pd.DataFrame(rows, columns=["column", "category", "estimate"])


def _order(category: str) -> tuple[int, str]:
    """Whole numbers by size, then other categories by their text."""
    return (len(category) if category.isdigit() else 1000, category)

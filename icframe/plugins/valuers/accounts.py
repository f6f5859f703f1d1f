"""Reading the figures of financial statements, and setting aside those that make no sense."""

from collections.abc import Mapping

import numpy as np

from icframe.arrays import is_extreme
from icframe.interfaces import Array, Panel

TANGIBLE_BOOK_VALUE = ("equity | tangible_book_value", "intangible_assets | tangible_book_value")


def positive(panel: Panel, name: str, values: Array | None = None) -> Array:
    """Read a column, or take `values`, and make figures of 0 or less missing, with a note."""
    values = panel[name] if values is None else values
    message = (
        f"The figure for {name} is zero or negative, and the formula needs it to be positive, so "
        "the results that use it are missing. Check the figure. If it is correct, the method "
        "does not suit this row."
    )
    return _set_aside(panel, name, values, values <= 0, "not-positive", message)


def non_negative(panel: Panel, name: str) -> Array:
    """Read a column and make its negative figures missing, with a note."""
    message = (
        f"The figure for {name} is negative, which it cannot be, so the results that use it are "
        "missing. Correct it in the data: costs and debts must be entered as positive amounts."
    )
    return _set_aside(panel, name, panel[name], panel[name] < 0, "negative", message)


def first_positive(panel: Panel, name: str, stand_in: str) -> Array:
    """Read a column as `positive` does, using `stand_in` if the data lacks the column."""
    return positive(panel, name if name in panel else stand_in, panel.first(name, stand_in))


def note_tiny(panel: Panel, figures: Mapping[str, Array]) -> None:
    """Note each figure that is divided by, where it is unusually small beside all the others."""
    for name, values in figures.items():
        others = [other / values for key, other in figures.items() if key != name]
        if (tiny := np.logical_and.reduce([is_extreme(ratio) for ratio in others])).any():
            message = (
                f"The figure for {name} is tiny beside the firm's other figures, so dividing by it "
                "gives an extreme score. Check the figure, and do not trust the rank."
            )
            panel.note("tiny-denominator", message, rows=tiny, column=name)


def tangible_book_value(panel: Panel) -> Array:
    """Read tangible_book_value, or compute it as equity less intangible_assets."""
    if "tangible_book_value" in panel:
        return panel["tangible_book_value"]
    return np.asarray(panel["equity"] - non_negative(panel, "intangible_assets"))


def less_tangibles(panel: Panel, business_value: Array) -> dict[str, Array]:
    """Deduct tangible book value from a business's value, and return all three figures."""
    book = tangible_book_value(panel)
    return {
        "business_value": business_value,
        "tangible_book_value": book,
        "overall": business_value - book,
    }


def _set_aside(
    panel: Panel, name: str, values: Array, wrong: Array, code: str, message: str
) -> Array:
    if not wrong.any():
        return values
    panel.note(code, message, rows=wrong, column=name)
    return np.where(wrong, np.nan, values)

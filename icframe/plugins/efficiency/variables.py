"""Reading the inputs and outputs of a panel, and choosing the rows that can form a frontier."""

from collections.abc import Sequence

import numpy as np

from icframe.formatting import counted
from icframe.interfaces import Array, CannotRunError, Panel, StudyError


def require_variables(inputs: Sequence[str], outputs: Sequence[str]) -> None:
    """Refuse an empty list, or a column that is named twice."""
    for option, names in (("inputs", inputs), ("outputs", outputs)):
        if not names:
            raise StudyError(f"{option} is an empty list. Name at least one column.")
    names = [*inputs, *outputs]
    if twice := [name for name in names if names.count(name) > 1]:
        raise StudyError(f'"{twice[0]}" is named twice. Use it once, as an input or an output.')


def read(panel: Panel, inputs: Sequence[str], outputs: Sequence[str]) -> tuple[Array, list[Array]]:
    """The figures as `(rows, inputs + outputs)`, and the usable rows of each period."""
    names = [*inputs, *outputs]
    figures = np.column_stack([panel[name] for name in names])
    for name, values in zip(names, figures.T, strict=True):
        message = (
            f"The figure for {name} is zero or negative, and DEA needs positive figures, so the "
            "row is left out. If many rows are lost, choose a variable that is always positive, "
            "such as revenue in place of profit."
        )
        panel.note("not-positive", message, rows=values <= 0, column=name)
        if not (values > 0).any():
            raise CannotRunError(
                f"{name} has no positive value, and DEA needs positive figures. Enter costs as "
                "positive amounts, or choose another variable."
            )
    usable = ((figures > 0) & np.isfinite(figures)).all(axis=1)
    sizes = np.bincount(panel.period_codes, usable)[panel.period_codes]
    if sizes.max() < 2:
        raise CannotRunError(
            "DEA compares the entities of one period, and no period has two with a positive value "
            "of every input and output. Add entities, or choose variables with fewer gaps."
        )
    message = "No other entity has usable figures in the period, so the row is left out."
    panel.note("no-rivals", message, rows=usable & (sizes < 2))
    usable &= sizes >= 2
    enough = max(len(inputs) * len(outputs), 3 * len(names))
    message = (
        f"With {counted(len(inputs), 'input')} and {counted(len(outputs), 'output')}, a common "
        f"rule asks for at least {enough} entities in a period. There are fewer, so many look "
        "efficient only for lack of rivals. Add entities, or use fewer variables."
    )
    panel.note("small-sample", message, rows=usable & (sizes < enough))
    periods = np.unique(panel.period_codes[usable])
    return figures, [np.flatnonzero(usable & (panel.period_codes == one)) for one in periods]


def used_rows(panel: Panel, periods: Sequence[Array]) -> Array:
    """The mask of the usable rows, which is also recorded as a step of an analysis's sample."""
    rows = np.isin(np.arange(len(panel)), np.concatenate(periods))
    panel.sample_step("Rows with positive inputs and outputs, and a rival in the period", rows)
    return rows

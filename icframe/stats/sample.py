"""The rows that an analysis can use."""

from collections.abc import Sequence

import numpy as np

from icframe.interfaces import Array, Panel


def is_constant(values: Array) -> bool:
    """Whether some finite values differ by no more than rounding."""
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def present(
    panel: Panel,
    names: Sequence[str],
    period: str | int | None = None,
    categories: Sequence[str] = (),
) -> Array:
    """Which rows of the period have a value in all these columns of numbers and of categories.

    Each step by which the sample shrinks is recorded. Each row that lacks a value gets one note,
    which names the first column that it lacks.
    """
    rows = np.ones(len(panel), bool)
    if period is not None:
        rows = panel.in_periods(period)
        panel.sample_step(f"Rows in the period {period}", rows)
    known = {name: np.isfinite(panel[name]) for name in names}
    known |= {name: panel.labels(name) != "" for name in categories}
    for name, has in known.items():
        if (missing := rows & ~has).any():
            message = "Rows with a missing value are left out of the analysis."
            panel.note("row-dropped", message, rows=missing, column=name)
            rows = rows & has
            panel.sample_step(f"Rows with a value of {name}", rows)
    return rows

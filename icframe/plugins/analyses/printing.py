"""Parts that the tables and figures of several analyses share."""

from typing import Any

import numpy as np
import pandas as pd

from icframe import figures
from icframe.formatting import number, stars
from icframe.interfaces import Array


def estimate_rows(heading: str, terms: pd.DataFrame) -> list[list[str]]:
    """Estimates with their stars, over their errors in brackets."""
    pairs = zip(terms["estimate"], terms["p_value"], strict=True)
    return [
        [heading, *(number(estimate) + stars(p_value) for estimate, p_value in pairs)],
        ["", *(f"({number(error)})" for error in terms["std_error"])],
    ]


def mark_percentiles(ax: Any, values: Array, label: str) -> None:
    """Name the horizontal axis, and show along it where the rows lie."""
    marks = np.percentile(values, range(101))
    ax.plot(marks, [0.02] * len(marks), "|", color=figures.GREY, transform=ax.get_xaxis_transform())
    ax.set_xlabel(f"{label}, with a mark at each percentile")

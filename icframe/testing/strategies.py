"""Hypothesis strategies. Values lie on a coarse grid, so that ties and constants are common."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from icframe.core.contract.declarations import UNIT, Domain
from icframe.core.types import Array
from icframe.files.config.catalog import standard_fields

_STEPS = 16
_RATE = Domain(0.04, 0.2)


@st.composite
def matrices(
    draw: st.DrawFn,
    *,
    rows: int | tuple[int, int] = (1, 8),
    columns: int | tuple[int, int] = (1, 4),
    domain: Domain = UNIT,
    missing: bool = False,
) -> Array:
    """Arrays of values in `domain`. A size is a number or a range with both ends.

    Parameters
    ----------
    rows, columns
        A number, or the least and the most.
    domain
        The interval that the values lie in.
    missing
        Whether some values may be NaN.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(matrices(rows=2, columns=3), lambda x: True).shape
    (2, 3)
    """
    shape = tuple(n if isinstance(n, int) else draw(st.integers(*n)) for n in (rows, columns))
    low = domain.low if math.isfinite(domain.low) else min(-64.0, domain.high - 128)
    high = domain.high if math.isfinite(domain.high) else low + 128
    grid = st.integers(int(domain.open_low), _STEPS + (3 if missing else 0))
    steps = draw(arrays(np.int64, shape, elements=grid, fill=st.nothing()))
    return np.where(steps > _STEPS, np.nan, low + (high - low) * steps / _STEPS)


@st.composite
def weights(draw: st.DrawFn, size: int, *, zeros: bool = True) -> Array:
    """Non-negative weights that sum to 1.

    Parameters
    ----------
    size
        The number of weights.
    zeros
        Whether some may be 0.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(weights(2), lambda w: True).tolist()
    [0.5, 0.5]
    """
    choices = st.sampled_from([1, 2, 3, 7, 0] if zeros else [1, 2, 3, 7])
    amounts = np.array(draw(st.lists(choices, min_size=size, max_size=size).filter(any)), float)
    return np.asarray(amounts / amounts.sum())


@st.composite
def trees(
    draw: st.DrawFn, *, max_indicators: int = 6, max_groups: int = 4, directions: bool = True
) -> dict[str, dict[str, Any]]:
    """The `indicators` (x1, x2, ...) and `groups` of a study, as keywords of `Study.from_frame`.

    Parameters
    ----------
    max_indicators, max_groups
        The most indicators and groups.
    directions
        Whether some indicators may have the direction "-".

    Examples
    --------
    >>> from hypothesis import find
    >>> sorted(find(trees(), lambda tree: True))
    ['groups', 'indicators']
    """
    parents = {"overall": ""}
    for number in range(draw(st.integers(0, max_groups))):
        parents[f"g{number + 1}"] = draw(st.sampled_from(list(parents)))
    indicators: dict[str, Any] = {}
    groups: dict[str, Any] = {}
    for number in range(draw(st.integers(1, max_indicators))):
        group = draw(st.sampled_from(list(parents)))
        indicators[f"x{number + 1}"] = {
            "group": group,
            "weight": draw(st.integers(1, 4)),
            "direction": draw(st.sampled_from("+-" if directions else "+")),
        }
        while group != "overall" and group not in groups:
            groups[group] = {"group": parents[group], "weight": draw(st.integers(1, 4))}
            group = parents[group]
    return {"indicators": indicators, "groups": groups}


@st.composite
def panels(
    draw: st.DrawFn,
    columns: Sequence[str],
    *,
    entities: tuple[int, int] = (1, 4),
    periods: tuple[int, int] = (2, 4),
    domain: Domain = Domain(1, 65),  # noqa: B008
    missing: bool = True,
    balanced: bool = False,
) -> pd.DataFrame:
    """Tables with `entity` (e1, e2, ...), `period`, `peers` and these columns.

    Parameters
    ----------
    columns
        The names of the columns of numbers.
    entities, periods
        The least and the most of each.
    domain
        The interval that the values lie in.
    missing
        Whether some values may be NaN.
    balanced
        Whether every entity has every period.

    Examples
    --------
    >>> from hypothesis import find
    >>> list(find(panels(["x"]), lambda table: True))
    ['entity', 'period', 'peers', 'x']
    """
    count, length = draw(st.integers(*entities)), draw(st.integers(*periods))
    keys = [(f"e{e + 1}", 2001 + p, f"p{e // 3 + 1}") for e in range(count) for p in range(length)]
    if not balanced and count > 1:
        gone = draw(st.sets(st.sampled_from(keys[length:]), max_size=2))
        keys = [key for key in keys if key not in gone]
    values = draw(matrices(rows=len(keys), columns=len(columns), domain=domain, missing=missing))
    frame = pd.DataFrame(keys, columns=["entity", "period", "peers"])
    return frame.join(pd.DataFrame(values, columns=list(columns)))


@st.composite
def statements(draw: st.DrawFn, fields: Sequence[str], *, awkward: bool = True) -> pd.DataFrame:
    """Panels of financial fields; with `awkward`, a few cells are 0, negative or missing.

    Parameters
    ----------
    fields
        The standard fields to include.
    awkward
        Whether a few cells are 0, negative or missing.

    Examples
    --------
    >>> from hypothesis import find
    >>> "revenue" in find(statements(["revenue"]), lambda table: True)
    True
    """
    count, length = draw(st.integers(1, 4)), draw(st.sampled_from([1, 3, 7]))
    frame = draw(panels([], entities=(count, count), periods=(length, length), balanced=True))
    scatter = np.random.default_rng(draw(st.integers(0, 999)))
    for name in fields:
        if unit_of(name) == "rate":
            frame[name] = (
                _RATE.low
                if "growth" in name
                else scatter.uniform(0.1, _RATE.high, len(frame)).round(2)
            )
        else:
            frame[name] = scatter.integers(1, 1000, len(frame)).astype(float)
    amounts = [name for name in fields if unit_of(name) == "money"]
    if awkward and amounts:
        odd = st.sampled_from([0.0, -50.0, math.nan])
        cells = st.tuples(st.integers(0, len(frame) - 1), st.sampled_from(amounts), odd)
        for row, name, value in draw(st.lists(cells, max_size=3)):
            frame.loc[row, name] = value
    return frame


def unit_of(field: str) -> str:
    """A field's unit. One that is not standard is money, unless its name ends in "rate"."""
    standard = standard_fields().get(field)
    return standard.unit if standard else "rate" if field.endswith("rate") else "money"

"""The checks of valuers and analyses. Each docstring is the law in words."""

import contextlib
import functools
import pickle
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from icframe.core.compute.method import Method
from icframe.core.compute.result import workings
from icframe.core.contract.declarations import Law
from icframe.core.contract.guards import guarded
from icframe.core.contract.roles import Analysis, Valuer
from icframe.core.errors import CannotRunError
from icframe.core.types import Array
from icframe.figures import style
from icframe.paper.paper import Paper
from icframe.studies.run import analyse, run
from icframe.studies.study import Study
from icframe.testing.search import require, same
from icframe.testing.strategies import statements, unit_of

_KEYS = ("entity", "period", "peers")
_ADDED = ("sample", "findings", "notes")


@functools.cache
def tables_for(needs: tuple[str, ...] | None) -> st.SearchStrategy[pd.DataFrame]:
    """Statements that meet a valuer's needs in one way or another; for an analysis, a panel."""
    if needs is None:
        return st.integers(0, 999).map(_simulated)
    ways = st.tuples(*(st.sampled_from(need.split("|")) for need in needs))
    return ways.flatmap(
        lambda chosen: statements(
            sorted({f for way in chosen for f in re.split(r"\s*\+\s*", way.strip())})
        )
    )


def _simulated(seed: int) -> pd.DataFrame:
    """Some tables are larger, for an analysis that needs many entities."""
    count = 12 if seed % 3 else 36
    keys = [(f"e{e + 1}", 2001 + p, f"p{e // 6 + 1}") for e in range(count) for p in range(10)]
    x = np.random.default_rng(seed).normal(5, 1, (len(keys), 4))
    values = {"y": x.sum(axis=1), "x1": x[:, 1], "x2": x[:, 2], "x3": x[:, 3]}
    return pd.DataFrame(keys, columns=list(_KEYS)).assign(**values)


def _study(frame: pd.DataFrame) -> Study:
    return Study.from_frame(frame, entity="entity", period="period", peers="peers")


def _outcome(plugin: Valuer | Analysis, frame: pd.DataFrame) -> Array:
    """The numbers that the engine gets from the plugin."""
    if isinstance(plugin, Valuer):
        return workings(run(_study(frame), Method(valuer=plugin))).values["overall"]
    found = analyse(_study(frame), plugin)
    own = [found.table(name) for name in found.table_names if name not in _ADDED]
    return np.concatenate([np.empty(0), *(_numbers(table).ravel() for table in own)])


def _numbers(table: pd.DataFrame) -> Array:
    return table.select_dtypes("number").to_numpy(float, na_value=np.nan)


def shapes(plugin: Valuer | Analysis, frame: pd.DataFrame) -> None:
    """Given only what it declares, it returns what its role requires, and writes to no input"""
    _outcome(plugin, frame)


def missing_values(plugin: Valuer | Analysis, frame: pd.DataFrame) -> None:
    """Missing values are handled, and a table with none present gives no value"""
    fields = [name for name in frame if name not in _KEYS]
    gappy = frame.copy()
    gappy.loc[0, fields] = np.nan
    found = _outcome(plugin, gappy)
    if isinstance(plugin, Analysis):
        blank = np.isnan(_outcome(plugin, frame)).sum()
        require(np.isnan(found).sum() <= blank, "one missing row put NaN in its tables")
    elif fields:
        found = _outcome(plugin, frame.assign(**dict.fromkeys(map(str, fields), np.nan)))
        require(np.isnan(found), f"with every field missing it gave {found.tolist()}")


def one_row(plugin: Valuer | Analysis, frame: pd.DataFrame) -> None:
    """A table of one row gets a valid result or a clear refusal"""
    _outcome(plugin, frame.head(1))


def constant_columns(plugin: Valuer | Analysis, frame: pd.DataFrame) -> None:
    """Constant columns get a valid result or a clear refusal"""
    _outcome(plugin, frame.assign(**{str(c): frame[c].iloc[0] for c in frame if c not in _KEYS}))


def row_order(plugin: Valuer | Analysis, frame: pd.DataFrame) -> None:
    """The order of the entities changes nothing"""
    codes = pd.factorize(frame["entity"])[0]
    renamed = frame.assign(entity=[f"e{999 - code}" for code in codes])
    if isinstance(plugin, Analysis):
        ordered = frame.assign(entity=[f"e{100 + code}" for code in codes])
        results = [analyse(_study(table), plugin) for table in (ordered, renamed)]
        first, second = (np.sort(_numbers(r.table(r.table_names[0])), axis=0) for r in results)
        same(first, second, "in its main table with the entities reversed")
        return
    order = np.argsort(-codes, kind="stable")
    same(_outcome(plugin, frame)[order], _outcome(plugin, renamed), "with the entities reversed")


def keeps_no_state(plugin: Valuer | Analysis, frame: pd.DataFrame) -> None:
    """A run on one table leaves nothing behind that changes a run on another"""
    fields = [str(name) for name in frame if name not in _KEYS]
    other = frame.assign(**{name: frame[name].to_numpy()[::-1] * 0.75 for name in fields})
    other = (
        other[other["entity"] != other["entity"].iloc[-1]]
        if isinstance(plugin, Analysis)
        else other
    )
    first, between, again = (_outcome(plugin, table) for table in (frame, other, frame))
    same(first, again, "on the same table after a run on another")
    if isinstance(plugin, Analysis) and len(first):
        alike = first.shape == between.shape and np.allclose(first, between, equal_nan=True)
        require(not alike, f"it gave {first.tolist()} for two different tables")


def determinism(plugin: Valuer | Analysis, frame: pd.DataFrame) -> None:
    """The same input gives the same result"""
    same(_outcome(plugin, frame), _outcome(plugin, frame), "the second time")


def pickling(plugin: Valuer | Analysis, frame: pd.DataFrame) -> None:
    """The plugin survives pickling, as parallel work needs"""
    copy = pickle.loads(pickle.dumps(plugin))
    same(_outcome(plugin, frame), _outcome(copy, frame), "after pickling")


def printing(plugin: Analysis, frame: pd.DataFrame) -> None:
    """An analysis's paper tables can be made, and its figures drawn"""
    study = _study(frame)
    found = analyse(study, plugin)
    Paper([found], study)
    for name, draw in found.output.figures.items():
        with contextlib.suppress(CannotRunError), guarded(plugin):
            title = draw(style.blank(), found.labels)
            require(isinstance(title, str), f'its figure "{name}" did not return its title')


def _in_other_money(power: int, plugin: Valuer, frame: pd.DataFrame) -> None:
    money = [str(c) for c in frame if c not in _KEYS and unit_of(str(c)) == "money"]
    scaled = frame.assign(**{name: frame[name] * 1024 for name in money})
    same(_outcome(plugin, frame) * 1024**power, _outcome(plugin, scaled), "with money × 1024")


DECLARED: dict[Law, Callable[[Any, pd.DataFrame], None]] = {
    Law.HOMOGENEOUS: functools.partial(_in_other_money, 1),
    Law.SCALE_INVARIANT: functools.partial(_in_other_money, 0),
}


def general_checks(plugin: Valuer | Analysis) -> list[Callable[[Any, pd.DataFrame], None]]:
    """The checks that apply whatever laws the plugin declares."""
    edges = [missing_values, one_row, constant_columns]
    own: list[Any] = [printing] if isinstance(plugin, Analysis) else []
    return [shapes, *edges, row_order, keeps_no_state, determinism, pickling, *own]

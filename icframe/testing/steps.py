"""The checks of the four index roles. Each docstring is the law in words."""

import pickle
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from icframe import arrays
from icframe.core.compute.plan import learns
from icframe.core.contract import missing_amounts
from icframe.core.contract.declarations import Domain, Law
from icframe.core.contract.roles import Aggregator, Interpreter, Normaliser, Step, Weighter
from icframe.core.types import Array
from icframe.testing.cases import Case, context_of, learn, outcome
from icframe.testing.in_engine import explanation, in_a_study
from icframe.testing.search import require, same

_SLACK = 1e-7


def shapes(plugin: Step, case: Case) -> None:
    """It runs silently, and gives a number for each cell, column or row, as its role requires"""
    rows, width = case.x.shape
    expected = {"normaliser": (rows, width), "weighter": (width,)}.get(plugin.role, (rows,))
    found = outcome(plugin, case).shape
    require(found == expected, f"the result has shape {found}, not {expected}")


def declared_range(plugin: Step, case: Case) -> None:
    """Results lie in the declared range, for new rows too; weights are ≥ 0 and sum to 1"""
    fresh = [case.with_x(case.other)] if plugin.freezes else []
    for table in (case, *fresh):
        found = outcome(plugin, table, learn(plugin, case))
        shown = f"it gave {found.tolist()}"
        if isinstance(plugin, Weighter):
            require((found >= 0).all() and abs(found.sum() - 1) < 1e-9, shown)
        elif isinstance(plugin, Interpreter):
            require(np.isin(found, np.arange(-1, len(plugin.levels))), shown)
        elif isinstance(plugin, Normaliser | Aggregator):
            promised = plugin.returns(context_of(plugin, case).domain)
            loose = Domain(promised.low - _SLACK, promised.high + _SLACK)
            require(~np.isinf(found) & ~loose.outside(found), f"{shown}, but declares {promised}")


def missing_values(plugin: Step, case: Case) -> None:
    """A missing value is skipped: no other result is lost without a note, and none is invented"""
    x = case.x.copy()
    x[0, 0] = np.nan
    empty_row, empty_column = x.copy(), x.copy()
    empty_row[0], empty_column[:, 0] = np.nan, np.nan
    for table in map(case.with_x, (x, empty_row, empty_column)):
        declared_range(plugin, table)
        context = context_of(plugin, table)
        state = plugin.fit(table.x, context) if isinstance(plugin, Normaliser) else None
        found = outcome(plugin, table, state, context=context)
        present = ~np.isnan(table.x)
        shown = f"on {table.x.tolist()} it gave {found.tolist()}"
        if isinstance(plugin, Aggregator):
            require(np.isnan(found[~present.any(axis=1)]), shown)
            present = np.asarray((present & (case.weights > 0)).any(axis=1))
        if isinstance(plugin, Normaliser | Aggregator) and not context.noted:
            require(~np.isnan(found[present]), shown)


def honours_directions(plugin: Normaliser, case: Case) -> None:
    """Where more is better under the direction "+", less is better under "-" instead"""
    case, count = case.spread_out(), len(case.names)
    up, down = (attrs.evolve(case, directions=np.full(count, sign)) for sign in (1.0, -1.0))
    context = context_of(plugin, down)
    plus, minus = outcome(plugin, up)[:, 0], outcome(plugin, down, context=context)[:, 0]
    if (np.diff(plus) >= 0).all() and plus[-1] > plus[0]:
        shown = f'on {case.x[:, 0].tolist()} under "-" it gave {minus.tolist()}'
        require(minus[-1] < minus[0], f"{shown}. Multiply by context.directions")


def uses_weights(plugin: Aggregator, case: Case) -> None:
    """Other weights give other scores, unless it sets `uses_weights = False`"""
    case, count = case.spread_out(), len(case.names)
    if count > 1:
        heavy = arrays.shares(np.append(4.0 * count, np.ones(count - 1)))
        first, last = (outcome(plugin, case, shares=shares) for shares in (heavy, heavy[::-1]))
        differ = not np.allclose(first, last, equal_nan=True)
        shown = (
            f"it gave {first.tolist()} and {last.tolist()} under {heavy.tolist()} and its reverse"
        )
        require(differ == plugin.uses_weights, shown)


def skips_missing(plugin: Weighter | Aggregator, case: Case) -> None:
    """One missing value is skipped: it is not taken for 0, and costs its column no weight"""
    case = case.spread_out()
    if len(case.names) < 2:
        return
    gappy = case.x.copy()
    gappy[-1, -1] = np.nan
    context, even = context_of(plugin, case), arrays.shares(np.ones(len(case.names)))
    with missing_amounts.noted(gappy, context):
        found = outcome(plugin, case.with_x(gappy), shares=even, context=context)
    shown = f"on {gappy.tolist()} it gave {found.tolist()}"
    require("weights-missing" not in context.noted, f"{shown}, from amounts that were missing")
    if context.noted:
        return
    if isinstance(plugin, Weighter):
        whole = outcome(plugin, case.rows(slice(-1)))
        require(
            found[-1] > 0 or whole[-1] < 0.05, f"{shown}, but {whole.tolist()} without that row"
        )
    elif not learns(plugin):
        rest = case.columns(np.arange(len(even) - 1))
        alone = outcome(plugin, rest, shares=arrays.shares(even[:-1]))[-1]
        zero = outcome(plugin, case.with_x(np.nan_to_num(gappy)), shares=even)[-1]
        taken_for_zero = np.isclose(found[-1], zero) and not np.isclose(found[-1], alone)
        require(not taken_for_zero, f"{shown}, just as if the missing value were 0")


def one_row(plugin: Step, case: Case) -> None:
    """A sample of one row gets a valid result or a clear refusal"""
    _valid(plugin, case.rows(slice(1)))


def constant_columns(plugin: Step, case: Case) -> None:
    """Constant columns get a valid result or a clear refusal"""
    level = np.where(np.isnan(case.x[0]), case.domain.high, case.x[0]).clip(max=1e6)
    _valid(plugin, case.with_x(np.tile(level, (len(case.x), 1))))
    _valid(plugin, case.with_x(np.where(np.arange(len(level)) == 0, level, case.x)))


def _valid(plugin: Step, case: Case) -> None:
    shapes(plugin, case)
    declared_range(plugin, case)
    if isinstance(plugin, Normaliser | Aggregator) and not np.isnan(case.x).any():
        context = context_of(plugin, case)
        state = plugin.fit(case.x, context) if isinstance(plugin, Normaliser) else None
        found = outcome(plugin, case, state, context=context)
        shown = f"on {case.x.tolist()} it gave {found.tolist()} and left no note"
        require(context.noted or not np.isnan(found).any(), shown)


def row_order(plugin: Step, case: Case) -> None:
    """The order of the rows changes nothing"""
    order = np.roll(np.arange(len(case.x))[::-1], len(case.x) // 3)
    found = outcome(plugin, case)
    expected = found if isinstance(plugin, Weighter) else found[order]
    same(expected, outcome(plugin, case.rows(order)), "with the rows in another order")


def column_order(plugin: Step, case: Case) -> None:
    """The order of the columns changes nothing"""
    order = np.roll(np.arange(len(case.names)), 1)
    found = outcome(plugin, case)
    expected = found if isinstance(plugin, Aggregator) else found[..., order]
    same(expected, outcome(plugin, case.columns(order)), "with the columns in another order")


def batch_equals_loop(plugin: Step, case: Case) -> None:
    """A batch of tables gives what each would give alone; else set `batched = False`"""
    tables = [case.x, case.other, case.x[::-1]]
    alone = np.stack([outcome(plugin, case.with_x(table)) for table in tables])
    batch = case.with_x(np.stack(tables)[None])
    same(alone[None], outcome(plugin, batch, shares=np.tile(case.weights, (1, 3, 1))), "in a batch")
    if isinstance(plugin, Aggregator):
        draws = np.stack([case.weights, case.weights[::-1]])
        alone = np.stack([outcome(plugin, case, shares=shares) for shares in draws])
        together = outcome(plugin, case.with_x(case.x[None, None]), shares=draws[:, None])
        same(alone[:, None], together + np.zeros((2, 1, 1)), "in a batch of weights")


def frozen_scale(plugin: Step, case: Case) -> None:
    """Once fitted, a row's result does not depend on other rows; else set `freezes = False`"""
    state, fresh = learn(plugin, case), case.with_x(case.other)
    count = (len(case.x) + 1) // 2
    same(
        outcome(plugin, fresh, state)[:count],
        outcome(plugin, fresh.rows(slice(count)), state),
        "without the later rows",
    )


def inputs_untouched(plugin: Step, case: Case) -> None:
    """The inputs are left as they were"""
    copy = attrs.evolve(case, x=case.x.copy(), weights=case.weights.copy())
    outcome(plugin, copy)
    same(case.x, copy.x, "was in its place afterwards")
    same(case.weights, copy.weights, "was in its place afterwards")


def determinism(plugin: Step, case: Case) -> None:
    """The same input gives the same result"""
    first, second = outcome(plugin, case), outcome(plugin, case)
    require(np.array_equal(first, second, equal_nan=True), f"it gave {first}, then {second}")


def pickling(plugin: Step, case: Case) -> None:
    """The plugin and what it learnt survive pickling, as parallel work needs"""
    copy, state = pickle.loads(pickle.dumps((plugin, learn(plugin, case))))
    same(outcome(plugin, case), outcome(copy, case, state), "after pickling")


def _bounded(plugin: Step, case: Case) -> None:
    found, rows = outcome(plugin, case), case.x.T
    low, high = arrays.minimum(rows)[0] - _SLACK, arrays.maximum(rows)[0] + _SLACK
    require(~((found < low) | (found > high)), f"it gave {found.tolist()}")


def _monotone(plugin: Step, case: Case) -> None:
    state = learn(plugin, case)
    for column in range(len(case.names)):
        pick = np.maximum if case.directions[column] > 0 or not _scales(plugin) else np.minimum
        better = case.x.copy()
        better[:, column] = pick(
            case.x[:, column], np.where(np.isnan(case.other), case.x, case.other)[:, column]
        )
        before, after = outcome(plugin, case, state), outcome(plugin, case.with_x(better), state)
        shown = f"it gave {before.tolist()}, but {after.tolist()} on the better {better.tolist()}"
        require(~(after < before - _SLACK), shown)


def _scales(plugin: Step) -> bool:
    return isinstance(plugin, Normaliser) and plugin.applies_direction


def _idempotent(plugin: Step, case: Case) -> None:
    level = np.repeat(case.x[:, :1], len(case.names), axis=1)
    same(outcome(plugin, case.with_x(level)), level[:, 0], "was every value of the rows")


def _homogeneous(plugin: Step, case: Case) -> None:
    same(
        outcome(plugin, case),
        outcome(plugin, case.stretched(4)) / 4,
        "as a quarter of its result on 4x",
    )


def _scale_invariant(plugin: Step, case: Case) -> None:
    by_column = isinstance(plugin, Normaliser | Weighter)
    factor: Array | float = 4.0 ** np.arange(1, len(case.names) + 1) if by_column else 4.0
    same(
        outcome(plugin, case),
        outcome(plugin, case.stretched(factor)),
        f"after multiplying by {factor}",
    )


def _shift_invariant(plugin: Step, case: Case) -> None:
    same(outcome(plugin, case), outcome(plugin, case.stretched(1, 32)), "after adding 32")


def _keeps_missing(plugin: Step, case: Case) -> None:
    found = outcome(plugin, case)
    require(np.isnan(found) == np.isnan(case.x), f"it gave {found.tolist()}")


def _keeps_observed(plugin: Step, case: Case) -> None:
    same(np.where(np.isnan(case.x), np.nan, outcome(plugin, case)), case.x, "was observed")


def _ignores_constant(plugin: Step, case: Case) -> None:
    x = np.where(np.arange(len(case.names)) == 0, min(case.domain.high, 1e6), case.x)
    if not arrays.constant(arrays.minimum(x), arrays.maximum(x)).all():
        found = outcome(plugin, case.with_x(x))
        require(found[0] == 0, f"on {x.tolist()} it gave {found.tolist()}")


def _ignores_zero_weight(plugin: Step, case: Case) -> None:
    if len(case.names) > 1 and case.weights[1:].any():
        shares = arrays.shares(np.append(0, case.weights[1:]))
        changed = np.column_stack([case.other[:, 0], case.x[:, 1:]])
        usable = (~np.isnan(case.x) & (shares > 0)).any(axis=1)
        before, after = (outcome(plugin, case.with_x(x), shares=shares) for x in (case.x, changed))
        same(before[usable], after[usable], f"on {changed.tolist()}, with x1 at weight 0")


DECLARED: dict[Law, Callable[[Any, Case], None]] = {
    Law.BOUNDED: _bounded,
    Law.MONOTONE: _monotone,
    Law.IDEMPOTENT: _idempotent,
    Law.HOMOGENEOUS: _homogeneous,
    Law.SCALE_INVARIANT: _scale_invariant,
    Law.SHIFT_INVARIANT: _shift_invariant,
    Law.KEEPS_MISSING: _keeps_missing,
    Law.KEEPS_OBSERVED: _keeps_observed,
    Law.IGNORES_CONSTANT: _ignores_constant,
    Law.IGNORES_ZERO_WEIGHT: _ignores_zero_weight,
}


def general_checks(plugin: Step) -> list[Callable[[Any, Case], None]]:
    """The checks that apply whatever laws the plugin declares."""
    checks: list[Callable[[Any, Case], None]] = [shapes, in_a_study, declared_range, missing_values]
    checks += [skips_missing] if isinstance(plugin, Weighter | Aggregator) else []
    checks += [honours_directions] if _scales(plugin) else []
    checks += [uses_weights, explanation] if isinstance(plugin, Aggregator) else []
    checks += [one_row, constant_columns, row_order]
    checks += [] if isinstance(plugin, Interpreter) else [column_order]
    checks += [batch_equals_loop] if plugin.batched else []
    checks += [frozen_scale] if plugin.freezes and not isinstance(plugin, Weighter) else []
    return [*checks, inputs_untouched, determinism, pickling]

"""Computing a formula's value in every row. A test gives 1, 0, or missing."""

import ast
import functools
import itertools
from collections.abc import Callable
from typing import TypeAlias, cast

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.dataset import Dataset, as_label
from icframe.core.data.denominators import TINY, is_extreme
from icframe.core.data.formula_functions import COMPARISONS, FUNCTIONS, OPERATORS, Arithmetic
from icframe.core.data.formulas import Formula, is_column, is_text
from icframe.core.errors import CannotRunError, StudyError
from icframe.core.names import fold, unknown
from icframe.core.notes import Note
from icframe.core.types import Array

Lookup: TypeAlias = Callable[[str], Array | None]
"""Gives the values of a name that is more than a column of the dataset, or else None."""

_EVERYWHERE = np.array(True)


def evaluate(
    formula: Formula,
    dataset: Dataset,
    name: str,
    lookup: Lookup = lambda name: None,
    sample: Array | None = None,
) -> tuple[Array, list[Note]]:
    """A formula's value in each row, with a note under `name` wherever it is undefined.

    `sample` marks the rows that quantiles are taken over, if those are not all of them.
    """
    evaluation = _Evaluation(formula, dataset, name, lookup, sample)
    with np.errstate(all="ignore"):
        values = evaluation.of(formula.tree, _EVERYWHERE)
    return np.broadcast_to(values, len(dataset)), evaluation.notes


def _truth(holds: Array, unknown: Array) -> Array:
    return np.where(unknown, np.nan, holds)


def _both(first: Array, second: Array) -> Array:
    """As in R and SQL, false and missing is false, since no value could make it true."""
    fails = (first == 0) | (second == 0)
    return _truth(~fails, ~fails & (np.isnan(first) | np.isnan(second)))


def _negated(values: Array) -> Array:
    return _truth(values == 0, np.isnan(values))


@attrs.define
class _Evaluation:
    formula: Formula
    dataset: Dataset
    name: str
    lookup: Lookup
    sample: Array | None
    notes: list[Note] = attrs.Factory(list)

    def of(self, node: ast.expr, needed: Array) -> Array:
        """A node's values. `needed` marks the rows that use them, which alone get notes."""
        if isinstance(node, ast.Constant):
            return np.asarray(node.value)
        if isinstance(node, ast.Name):
            return self._numbers(self._column(node))
        if isinstance(node, ast.BinOp):
            return self._arithmetic(OPERATORS[type(node.op)], [node.left, node.right], needed)
        if isinstance(node, ast.UnaryOp):
            if isinstance(node.op, ast.Not):
                return _negated(self.of(node.operand, needed))
            return self._arithmetic(OPERATORS[type(node.op)], [node.operand], needed)
        if isinstance(node, ast.BoolOp):
            values = [self.of(value, needed) for value in node.values]
            if isinstance(node.op, ast.And):
                return functools.reduce(_both, values)
            return _negated(functools.reduce(_both, map(_negated, values)))
        if isinstance(node, ast.Compare):
            sides = itertools.pairwise([node.left, *node.comparators])
            tests = [
                self._compare(op, *pair, needed) for op, pair in zip(node.ops, sides, strict=True)
            ]
            return functools.reduce(_both, tests)
        call = cast(ast.Call, node)
        return self._call(cast(ast.Name, call.func).id, call.args, needed)

    def _column(self, node: ast.expr) -> str:
        return self.formula.columns[int(cast(ast.Name, node).id[1:])]

    def _numbers(self, name: str) -> Array:
        dataset, found = self.dataset, self.lookup(name)
        if found is not None:
            return found
        if not dataset.has(name) and (role := dataset.role_of(name)):
            if role == "period":
                return np.asarray(dataset.timeline.numbers[dataset.period])
            raise StudyError(f'"{name}" holds names, not numbers. Test it as {name} == "A name".')
        return dataset.numbers(name)

    def _labels(self, name: str) -> Array:
        found = self.lookup(name)
        if found is not None:
            return np.array([as_label(float(value)) for value in found], object)
        return self.dataset.labels(name)

    def _compare(self, op: ast.cmpop, left: ast.expr, right: ast.expr, needed: Array) -> Array:
        compare = COMPARISONS[type(op)]
        if not (is_text(left) or is_text(right)):
            first, second = self.of(left, needed), self.of(right, needed)
            return _truth(compare(first, second), np.isnan(first) | np.isnan(second))
        quoted, other = (left, right) if is_text(left) else (right, left)
        text, name = self.formula.texts[int(cast(ast.Name, quoted).id[1:])], self._column(other)
        if self.dataset.role_of(name) == "period":
            sides = [self.dataset.period, self.dataset.timeline.find(text)]
            return np.asarray(compare(*(sides[::-1] if quoted is left else sides)), float)
        if not isinstance(op, ast.Eq | ast.NotEq):
            raise StudyError(
                f'formula "{self.formula.text}": text can only be tested with == or !=. To compare '
                "numbers, remove the quotes."
            )
        codes, labels = pd.factorize(self._labels(name))
        same = np.array([fold(label) == fold(text) for label in labels])
        if not same.any():
            message = f'No row has "{text}" in {name}: {unknown("value", text, labels)}'
            self.notes.append(Note("no-such-value", message, column=self.name))
        return _truth(compare(same[codes], True), (labels == "")[codes] & bool(text))

    def _call(self, function: str, arguments: list[ast.expr], needed: Array) -> Array:
        if arithmetic := FUNCTIONS[function].arithmetic:
            return self._arithmetic(arithmetic, arguments, needed)
        if function == "where":
            test = self.of(arguments[0], needed)
            holds, fails = np.abs(test) > 0, test == 0
            a, b = self.of(arguments[1], needed & holds), self.of(arguments[2], needed & fails)
            return np.where(holds, a, np.where(fails, b, np.nan))
        if function == "missing":
            if is_column(arguments[0]) and self._holds_text(name := self._column(arguments[0])):
                return np.asarray(self.dataset.labels(name) == "", float)
            return np.asarray(np.isnan(self.of(arguments[0], ~_EVERYWHERE)), float)
        # The other functions read other rows, so a value may be needed wherever it stands.
        x, *settings = (self.of(argument, _EVERYWHERE) for argument in arguments)
        x = np.broadcast_to(x, len(self.dataset))
        if function == "winsorise":
            known = x[~np.isnan(x) & (True if self.sample is None else self.sample)]
            return np.asarray(x.clip(*np.quantile(known, settings))) if len(known) else x
        if "_" in function:
            return self._by_group(x, *function.split("_"))
        steps = int(settings[0]) if settings else 1
        other = self.dataset.lagged(x, -steps if function == "lead" else steps)
        if function == "growth":
            self._note("Growth from a base of zero or less is undefined", needed & (other <= 0))
            base = np.where(other > 0, other, np.nan)
            return self._defined(x / base - 1, [x, base], needed)
        return self._defined(x - other, [x, other], needed) if function == "diff" else other

    def _holds_text(self, name: str) -> bool:
        dataset = self.dataset
        if self.lookup(name) is not None:
            return False
        if dataset.has(name):
            found = dataset.find(name)
            return found in dataset.unreadable and found not in dataset.damaged
        return dataset.role_of(name) is not None

    def _by_group(self, x: Array, group: str, statistic: str) -> Array:
        dataset = self.dataset
        if group == "peer" and "peers" not in dataset.keys:
            raise CannotRunError(
                f"peer_{statistic}() needs peer groups. Name their column in data.peers."
            )
        peers = dataset.peer if group == "peer" else np.zeros(len(x), int)
        groups = pd.Series(x).groupby([dataset.period, peers])
        found = groups.transform("mean") if statistic == "mean" else groups.transform("median")
        return np.where(peers < 0, np.nan, found.to_numpy(float))

    def _arithmetic(self, operation: Arithmetic, nodes: list[ast.expr], needed: Array) -> Array:
        operands = [self.of(node, needed) for node in nodes]
        cause = {
            np.divide: "The formula divides by zero",
            np.log: "The formula takes the logarithm of zero or of a negative number",
        }.get(cast(np.ufunc, operation))
        result = self._defined(operation(*operands), operands, needed, cause)
        whole = self.formula.tree
        # Only the last step matters, since a later one such as winsorise() may tame the ratio.
        if (
            operation is np.divide
            and getattr(whole, "right", None) is nodes[1]
            and operands[1].ndim
        ):
            self._note_tiny(result, operands[1])
        return result

    def _note_tiny(self, ratio: Array, denominator: Array) -> None:
        if (rows := is_extreme(ratio)).any():
            message = (
                "The ratio is extreme because its denominator is tiny. Check the figure, or use "
                "winsorise()."
            )
            self.notes += self.dataset.note(
                TINY, message, rows & is_extreme(1 / denominator), self.name
            )

    def _defined(
        self, result: Array, operands: list[Array], needed: Array, cause: str | None = None
    ) -> Array:
        # NaN ** 0 is 1, so a missing operand has to be carried over explicitly.
        missing = functools.reduce(np.logical_or, map(np.isnan, operands))
        undefined = ~np.isfinite(result) & ~missing
        self._note(cause or "The formula is undefined", undefined & needed)
        return np.where(undefined | missing, np.nan, result)

    def _note(self, cause: str, rows: Array) -> None:
        mask = np.broadcast_to(rows, len(self.dataset))
        message = f"{cause}, so the value is missing."
        self.notes += self.dataset.note("undefined", message, mask, self.name)

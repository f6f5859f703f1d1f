"""Tracing a score or an outcome back to the columns of the data that it is computed from."""

import ast
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import attrs

from icframe.core.compute.result import Result, workings
from icframe.core.contract.panel import SharedInputs
from icframe.core.data.formulas import Formula, is_column, parse_formula, periods_of
from icframe.core.names import fold
from icframe.studies.contents import StudyContents
from icframe.studies.origins import DEFAULT_SIZE
from icframe.studies.recognition import is_balance_sheet
from icframe.studies.series import Series, method_part

_FAR_AHEAD = -1_000_000


class Read(NamedTuple):
    """One way in which a series depends on one input.

    `input` is the name under which two series may share it: a standard field, a family of fields
    such as "profit", or any other column. `column` is the column that carries it into the series.
    """

    input: str
    column: str
    lag: int = 0
    divides: bool = False


@attrs.define(eq=False)
class Lineage:
    """Traces the names that a `Series` can look up."""

    series: Series
    _known: dict[tuple[str, bool], set[Read]] = attrs.Factory(dict)

    def of(self, name: str) -> set[Read]:
        """Everything that a column, an indicator, a method or a formula reads."""
        return self._traced(name, as_column=False)

    def of_column(self, name: str) -> set[Read]:
        """The same for a column or a field, even if something else has its name."""
        return self._traced(name, as_column=True)

    def shared(self, first: str, second: str, size: str | None = None) -> SharedInputs:
        """What two things are both computed from, and how those inputs enter the first."""
        study, ours, theirs = self.series.study, self.of(first), self.of(second)
        # Two series that both read revenue share revenue, and not also each cost within it.
        common = {
            name
            for name in _inputs(ours) & _inputs(theirs)
            if not all(_is_inner_cost(study, read) for read in ours | theirs if read.input == name)
        }
        sizes = self._sizes(size)
        tied = {read for read in ours if read.input in common}
        direct = {read for read in tied if not (read.divides or read.column in sizes)}
        # A ready-made VAIC has profit both above and below a line. Its free twin answers for both.
        tied -= {r._replace(divides=True) for r in direct if study.origins.of(r.column)}
        divisors = {read.column for read in tied - direct if not study.origins.of(read.column)}
        if not direct and {read.column for read in ours} == divisors:
            # Without its denominators nothing would be left of it, as with the log of assets.
            direct = tied
        start = max((read.lag for read in theirs if read.input in _inputs(direct)), default=0)
        # A series that is nothing but size, such as its logarithm, shares size and no more.
        beyond_size = any(
            read.input in common and read.column not in sizes for read in ours | theirs
        )
        unknown = ours | (theirs if "profit" in _inputs(ours) else set())
        names = self._spelt(common)
        related = [
            {r for r in own if r.divides and is_balance_sheet(r.input)} for own in (ours, theirs)
        ]
        if not common and all(related):
            # Assets and equity are two denominators in name, but they rise and fall together.
            tied, names, beyond_size = related[0], ("parts of the balance sheet",), True
        return SharedInputs(
            names,
            beyond_size or (bool(common) and _inputs(ours) == _inputs(theirs)),
            direct=self._spelt(_inputs(direct)),
            divisors=self._spelt({read.column for read in tied - direct}),
            lags=tuple(sorted({read.lag - start for read in direct})),
            unknown=self._spelt({r.column for r in unknown if _is_unknown(study, r.column)}),
        )

    def _sizes(self, size: str | None) -> set[str]:
        study = self.series.study
        size = size or size_column(study) or study.origins.column_for(DEFAULT_SIZE)
        return {read.column for read in self.of_column(size)} if size else set()

    def _spelt(self, names: Iterable[str]) -> tuple[str, ...]:
        dataset = self.series.study.dataset
        return tuple(
            sorted(dataset.find(n) if dataset.has(n) and n != "profit" else n for n in names)
        )

    def _traced(self, name: str, as_column: bool) -> set[Read]:
        if (name, as_column) not in self._known:
            # Origins that are declared in a circle end here.
            self._known[name, as_column] = set()
            self._known[name, as_column] = set(self._column(name) if as_column else self._any(name))
        return self._known[name, as_column]

    def _any(self, name: str) -> Iterator[Read]:
        study = self.series.study
        if study.dataset.role_of(name) and not study.dataset.has(name):
            return
        if name in study.tree.indicators:
            yield from self._indicator(name)
        elif self.series.lookup(name) is None:
            yield from self.of_column(name)
        elif part := self.series.part_named(name):
            yield from self._method(*part)
        else:
            for column, lag, divides in _occurrences(parse_formula(name)):
                yield from _moved(self.of(column), lag, divides)

    def _indicator(self, name: str) -> Iterator[Read]:
        leaf = self.series.study.tree.indicators[name]
        if leaf.formula:
            yield from self._formula(leaf.formula)
        else:
            yield from self.of_column(leaf.reads(name)[0])

    def _method(self, result: Result, node: str) -> Iterator[Read]:
        work = workings(result)
        if work.tree_scores is not None:
            tree = work.tree_scores.plan.tree
            for leaf in (leaf for leaf in tree.top_down(node) if leaf in tree.indicators):
                yield from self._indicator(leaf)
            return
        ahead = work.usage is not None and work.usage.looks_ahead
        for column in work.usage.part_columns.get(node, work.inputs) if work.usage else work.inputs:
            yield from _moved(self.of_column(column), _FAR_AHEAD if ahead else 0, False)

    def _formula(self, text: str, own: str = "") -> Iterator[Read]:
        """The reads of a field or an indicator. A field may rework the column of its `own` name."""
        study = self.series.study
        for column, lag, divides in _occurrences(parse_formula(text)):
            part = method_part(column, study.methods_in_fields)
            if fold(column) == fold(own):
                reads: Iterable[Read] = self._leaf(column)
            elif study.dataset.has(column):
                reads = self.of_column(column)
            else:
                reads = self._method(study.methods_in_fields[part[0]], part[1]) if part else ()
            yield from _moved(reads, lag, divides)

    def _column(self, name: str) -> Iterator[Read]:
        origins = self.series.study.origins
        text, origin = origins.formula(name), origins.of(name)
        if text is None or (origin and not origin.evidence):
            yield from self._leaf(name)
            return
        below = set(self._formula(text, name))
        yield from below
        # A sum that is called net_profit is profit, although its parts are not.
        if origins.field_of(name):
            yield from (read for read in self._leaf(name) if read.input not in _inputs(below))

    def _leaf(self, name: str) -> Iterator[Read]:
        origins, column = self.series.study.origins, fold(name)
        origin, field = origins.of(name), origins.standard(name)
        yield Read(
            (field and not origin and (field.family or origins.field_of(name))) or column, column
        )
        if origin is None:
            inner = filter(None, [field.follows, *field.costs]) if field else ()
            yield from (Read(part, column) for part in inner)
            return
        if origin.evidence and origin.kind:
            parts = list(_occurrences(parse_formula(origin.kind.formulas[0])))
        else:
            parts = [(n, 0, origins.field_of(n) == DEFAULT_SIZE) for n in origin.inputs]
        for part, _, divides in parts:
            for read in self.of_column(part):
                yield Read(read.input, column, read.lag, divides or read.divides)


def _inputs(reads: Iterable[Read]) -> set[str]:
    return {read.input for read in reads}


def _moved(reads: Iterable[Read], lag: int, divides: bool) -> Iterator[Read]:
    return (Read(r.input, r.column, r.lag + lag, r.divides != divides) for r in reads)


def _is_inner_cost(study: StudyContents, read: Read) -> bool:
    field = study.origins.standard(read.column)
    return field is not None and read.input in field.costs


def _is_unknown(study: StudyContents, column: str) -> bool:
    origins = study.origins
    return not (origins.field_of(column) or origins.of(column) or origins.is_dummy(column))


def _occurrences(formula: Formula) -> Iterator[tuple[str, int, bool]]:
    """Each use of a column in a formula, with its lag and whether it stands in a denominator."""

    def walk(node: ast.AST, lag: int, divides: bool) -> Iterator[tuple[str, int, bool]]:
        if isinstance(node, ast.Name):
            if is_column(node):
                yield formula.columns[int(node.id[1:])], lag, divides
        elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
            yield from walk(node.left, lag, divides)
            yield from walk(node.right, lag, not divides)
        elif isinstance(node, ast.Call):
            for steps in periods_of(node):
                for argument in node.args:
                    yield from walk(argument, lag + steps, divides)
        else:
            for child in ast.iter_child_nodes(node):
                yield from walk(child, lag, divides)

    return walk(formula.tree, 0, False)


def looks_ahead(study: StudyContents, result: Result) -> bool:
    """Whether any formula behind a method's score reads a later period."""
    behind = study.dataset.behind(workings(result).inputs)
    texts = [text for name, text in study.fields.items() if fold(name) in behind]
    if result.unit == "index":
        texts += [leaf.formula for leaf in study.tree.indicators.values() if leaf.formula]
    return any(parse_formula(text).looks_ahead for text in texts)


def size_column(study: StudyContents) -> str | None:
    """The column that sums of money are divided by, if the data has one."""
    return study.settings.comparison.size or (
        DEFAULT_SIZE if study.dataset.has(DEFAULT_SIZE) else None
    )

"""Running one stage over every slice and draw.

Arrays enter as `(draws, rows, ...)`, where one draw stands for all, and reach a plugin as
`(draws, slices, length, ...)`.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias, cast

import attrs
import numpy as np

from icframe.core.compute.plan import Stage, learns
from icframe.core.compute.slices import Batch, BatchPlace, Slices, cut
from icframe.core.contract import missing_amounts
from icframe.core.contract.context import Context
from icframe.core.contract.declarations import ANY
from icframe.core.contract.guards import extremes, fault, guarded, in_range, shaped, title
from icframe.core.contract.roles import (
    Aggregator,
    Interpreter,
    Normaliser,
    Reading,
    State,
    Weighter,
    Weighting,
)
from icframe.core.data.dataset import Dataset, read_only
from icframe.core.errors import CannotRunError
from icframe.core.notes import Note
from icframe.core.types import Array

Outputs: TypeAlias = Mapping[str, Array]
Call: TypeAlias = Callable[[Sequence[Array], State, Context], Outputs]
Inputs: TypeAlias = Callable[[Batch], Sequence[Array]]

_WEIGHTS = ""
_EACH = "each"


@attrs.frozen(eq=False)
class Fitted:
    """What a stage learnt: for each batch, its slices' positions in `labels`, and its state."""

    labels: Array
    states: list[tuple[Array, State]]


@attrs.frozen(eq=False)
class Weights:
    """A group's weights, `(draws, slices, members)`, and each row's slice or -1."""

    labels: Array
    values: Array
    working: Mapping[str, Array]
    codes: Array

    def by_row(self) -> Array:
        """The first draw's weights as `(rows, members)`."""
        if len(self.labels) == 1:
            return np.broadcast_to(self.values[0], (len(self.codes), self.values.shape[-1]))
        return np.asarray(self.values[0][self.codes])

    def total(self, x: Array) -> Array:
        """The weighted sum of each row of `(draws, rows, members)`."""
        if len(self.labels) == 1:
            return np.asarray((x.astype(float) @ self.values[:, 0, :, None])[..., 0])
        return np.asarray((x * self.values[:, self.codes]).sum(axis=-1))


Frozen: TypeAlias = dict[tuple[object, ...], Fitted | Weights]


def _weighted(x: Array, weights: Weights) -> Inputs:
    """An aggregator's inputs: a batch's values, and the weights of its slices."""
    return lambda batch: [
        batch.gather(x),
        read_only(weights.values[:, weights.codes[batch.rows[:, 0]]]),
    ]


@attrs.define(eq=False)
class StageRunner:
    """Runs stages on one dataset. A stage found in `fitted` is applied without learning again."""

    dataset: Dataset
    notes: list[Note] | None = None
    fitted: Frozen = attrs.Factory(dict)
    cuts: dict[str, Slices] = attrs.Factory(dict)

    def slices(self, scope: str) -> Slices:
        """The dataset's slices under a scope."""
        if scope not in self.cuts:
            self.cuts[scope] = cut(self.dataset, scope)
        return self.cuts[scope]

    def note(self, code: str, message: str, rows: Array, column: str = "") -> None:
        """Leave a note on some rows, if notes are being kept."""
        if self.notes is not None:
            self.notes += self.dataset.note(code, message, rows, column)

    def normalise(self, stage: Stage, x: Array) -> Array:
        """Fit and apply a normaliser."""
        plugin = cast(Normaliser, stage.plugin)
        self._admit(stage, x)

        def apply(given: Sequence[Array], state: State, context: Context) -> Outputs:
            with guarded(plugin):
                result = plugin.apply(given[0], state, context)
            return {"x": shaped(plugin, result, given[0].shape)}

        found = self._run(stage, lambda batch: [batch.gather(x)], plugin.fit, apply)
        values = found["x"] if found else x * np.nan
        if plugin.keeps_units:
            # A treatment that has no sample for a row leaves the row as it was.
            values = np.where(np.isnan(values) & ~self._placed(stage)[:, None], x, values)
        return in_range(plugin, values, stage.returns)

    def _placed(self, stage: Stage) -> Array:
        known = self.fitted.get(stage.key)
        if known is None:
            return np.ones(len(self.dataset), bool)
        return self.slices(stage.scope).rows_among(known.labels) >= 0

    def weigh(self, stage: Stage, x: Array) -> Weights:
        """Learn a group's weights, or look up the frozen ones."""
        slices = self.slices(stage.scope)
        known = self.fitted.get(stage.key)
        if not isinstance(known, Weights):
            self._admit(stage, x)
            known = self.fitted[stage.key] = self._learn_weights(stage, x, slices)
        if known.labels is not slices.labels:
            # The weights were learnt on other data, so its slices are matched to these by label.
            known = attrs.evolve(known, codes=slices.rows_among(known.labels))
        self._note_unplaced(stage, known.codes < 0)
        return known

    def _learn_weights(self, stage: Stage, x: Array, slices: Slices) -> Weights:
        plugin = cast(Weighter, stage.plugin)

        def weigh(given: Sequence[Array], state: State, context: Context) -> Outputs:
            with guarded(plugin), missing_amounts.noted(given[0], context):
                result = plugin.weigh(given[0], context)
            if not isinstance(result, Weighting):
                raise fault(plugin, f"returned {type(result).__name__}, not a Weighting")
            lead, width = given[0].shape[:-2], given[0].shape[-1]
            found = {_WEIGHTS: shaped(plugin, result.weights, (*lead, width), len(lead))}
            for name, figure in result.working.items():
                # A figure is either one for each member, or one for the whole group.
                shape = lead if np.ndim(figure) in (0, len(lead)) else (*lead, width)
                found[name] = shaped(plugin, figure, shape, len(lead))
            return found

        tables = {
            _WEIGHTS: np.full((len(x), max(len(slices.labels), 1), x.shape[-1]), 1 / x.shape[-1])
        }
        for batch in slices.everything:
            for name, part in self._call(stage, batch, weigh, [batch.gather(x)], {}).items():
                if name not in tables:
                    tables[name] = np.full((len(x), len(slices.labels), *part.shape[2:]), np.nan)
                tables[name][:, batch.ids] = part
        values = tables.pop(_WEIGHTS)
        if not ((values >= 0).all() and (np.abs(values.sum(axis=-1) - 1) < 1e-8).all()):
            raise fault(plugin, "returned weights that are negative, missing or do not sum to 1")
        return Weights(slices.labels, values, tables, slices.codes)

    def aggregate(self, stage: Stage, x: Array, weights: Weights) -> Array:
        """Fit and apply an aggregator."""
        plugin = cast(Aggregator, stage.plugin)
        self._admit(stage, x)

        def apply(given: Sequence[Array], state: State, context: Context) -> Outputs:
            with guarded(plugin):
                result = plugin.aggregate(given[0], given[1], state, context)
            lead = np.broadcast_shapes(given[0].shape[:-2], given[1].shape[:-1])
            return {"x": shaped(plugin, result, (*lead, given[0].shape[-2]), min(len(lead), 1))}

        found = self._run(stage, _weighted(x, weights), plugin.fit, apply)
        scores = found["x"] if found else np.full(x.shape[:2], np.nan)
        if (weights.codes < 0).any():
            scores = np.where(weights.codes < 0, np.nan, scores)
        return in_range(plugin, scores, stage.returns)

    def parts(self, stage: Stage, x: Array, weights: Weights) -> Array | None:
        """The members' parts of each score as `(draws, rows, members)`, if there are any."""
        plugin = cast(Aggregator, stage.plugin)

        def apply(given: Sequence[Array], state: State, context: Context) -> Outputs:
            with guarded(plugin):
                result = plugin.parts(given[0], given[1], state, context)
            return {} if result is None else {"x": shaped(plugin, result, given[0].shape)}

        return self._run(stage, _weighted(x, weights), plugin.fit, apply).get("x")

    def interpret(self, stage: Stage, scores: Array, children: Array) -> Reading:
        """Fit and apply an interpreter to the first draw."""
        plugin = cast(Interpreter, stage.plugin)
        self._admit(stage, scores[..., None], (stage.context.group,))

        def apply(given: Sequence[Array], state: State, context: Context) -> Outputs:
            with guarded(plugin):
                result = plugin.interpret(given[0], given[1], state, context)
            if not isinstance(result, Reading):
                raise fault(plugin, f"returned {type(result).__name__}, not a Reading")
            found = {"codes": shaped(plugin, result.codes, given[0].shape)}
            if not np.isin(found["codes"], np.arange(-1, len(plugin.levels))).all():
                raise fault(plugin, "returned a code that is not one of its levels")
            if result.degrees is not None:
                found["degrees"] = shaped(
                    plugin, result.degrees, (*given[0].shape, len(plugin.levels))
                )
            return found

        found = self._run(
            stage, lambda b: [b.gather(scores), b.gather(children)], plugin.fit, apply
        )
        codes = found["codes"][0] if found else scores[0] * np.nan
        codes = np.where(np.isnan(codes) | np.isnan(scores[0]), -1, codes).astype(np.intp)
        return Reading(codes, found["degrees"][0] if "degrees" in found else None)

    def _admit(self, stage: Stage, x: Array, names: tuple[str, ...] = ()) -> None:
        """Where declarations cannot show that the values suit a plugin, look at the values."""
        accepts = stage.plugin.accepts
        if accepts == ANY or stage.context.domain.known:
            return
        if accepts.outside(np.array(extremes(x))).any():
            draw, row, column = np.argwhere(accepts.outside(x))[0]
            name, value = (names or stage.context.names)[column], x[draw, row, column]
            raise CannotRunError(
                f'{title(stage.plugin)} needs {accepts}, but "{name}" is {value:g} for '
                f"{self.dataset.describe(row)}. {stage.plugin.advice}"
            )

    def _note_unplaced(self, stage: Stage, rows: Array) -> None:
        message = (
            f'Under scope "{stage.scope}", the {title(stage.plugin)} has no sample to compare the '
            "row with. Check that the row has a peer group, and is covered by the base."
        )
        self.note("no-reference", message, rows)

    def _run(self, stage: Stage, inputs: Inputs, fit: Callable[..., State], apply: Call) -> Outputs:
        outputs: dict[str, Array] = {}
        placed = np.zeros(len(self.dataset), bool)
        for batch, given, state in self._prepared(stage, inputs, fit):
            placed[batch.rows] = True
            for name, part in self._call(stage, batch, apply, given, state).items():
                shape = (len(part), len(self.dataset), *part.shape[3:])
                if batch.whole:
                    # One batch holds every row in order, so its result is used without a copy.
                    outputs[name] = part.reshape(shape)
                else:
                    if name not in outputs:
                        outputs[name] = np.full(shape, np.nan)
                    outputs[name][:, batch.rows] = part
        self._note_unplaced(stage, ~placed)
        return outputs

    def _prepared(
        self, stage: Stage, inputs: Inputs, fit: Callable[..., State]
    ) -> Iterator[tuple[Batch, Sequence[Array], State]]:
        """Each batch with its inputs and its state, frozen or learnt now."""
        idle = not learns(stage.plugin)
        # A step that learns nothing can take all rows at once. An aggregator still needs slices,
        # because each slice has its own weights.
        slices = self.slices(
            "pooled" if idle and not isinstance(stage.plugin, Aggregator) else stage.scope
        )
        known = self.fitted.get(stage.key)
        if isinstance(known, Fitted):
            # Each frozen slice's position among this dataset's slices. The spare last entry takes
            # the slices that were never fitted, whose position is -1.
            here = np.full(len(known.labels) + 1, -1)
            here[slices.among(known.labels)] = np.arange(len(slices.labels))
            for ids, state in known.states:
                present = np.flatnonzero(here[ids] >= 0)
                for chosen, batch in slices.batches(here[ids][present]):
                    part = {name: value[:, present[chosen]] for name, value in state.items()}
                    yield batch, inputs(batch), part
            return
        states = []
        for batch in slices.everything:
            given = inputs(batch)
            states.append((batch.ids, {} if idle else self._fit(stage, batch, fit, given)))
            yield batch, given, states[-1][1]
        if not idle:
            self.fitted[stage.key] = Fitted(slices.labels, states)

    def _fit(
        self, stage: Stage, batch: Batch, fit: Callable[..., State], given: Sequence[Array]
    ) -> State:
        plugin = stage.plugin
        if not plugin.batched:
            each = np.empty((max(map(len, given)), len(batch.ids)), object)
            for at, tables, context in self._one_by_one(stage, batch, given):
                with guarded(plugin):
                    each[at] = fit(*tables, context)
            return {_EACH: each}
        with guarded(plugin):
            learnt = fit(*given, self._context(stage, batch))
        if not isinstance(learnt, Mapping):
            raise fault(plugin, f"returned {type(learnt).__name__} from fit, not a dict of arrays")
        with guarded(plugin):
            state = {name: np.asarray(value) for name, value in learnt.items()}
        # A frozen state is later cut by slice, which works only if it starts with those axes.
        draws = max(map(len, given))
        for name, value in state.items():
            if value.shape[:2] not in ((draws, len(batch.ids)), (1, len(batch.ids))):
                raise fault(
                    plugin,
                    f'learnt "{name}" without the leading axes of x. Each entry of the state must '
                    "keep "
                    "those axes, unless the plugin sets batched = False",
                )
        return state

    def _call(
        self, stage: Stage, batch: Batch, call: Call, given: Sequence[Array], state: State
    ) -> Outputs:
        if stage.plugin.batched:
            return call(given, state, self._context(stage, batch))
        stacked: dict[str, Array] = {}
        for (draw, position), tables, context in self._one_by_one(stage, batch, given):
            own: Any = state[_EACH][draw % len(state[_EACH]), position] if state else {}
            for name, part in call(tables, own, context).items():
                if name not in stacked:
                    shape = (max(map(len, given)), len(batch.ids), *part.shape)
                    stacked[name] = np.full(shape, np.nan)
                stacked[name][draw, position] = part
        return stacked

    def _one_by_one(
        self, stage: Stage, batch: Batch, given: Sequence[Array]
    ) -> Iterator[tuple[tuple[int, int], list[Array], Context]]:
        for draw, position in itertools.product(range(max(map(len, given))), range(len(batch.ids))):
            # An input with one draw stands for every draw.
            tables = [values[draw % len(values), position] for values in given]
            yield (draw, position), tables, self._context(stage, batch.one(position), flat=True)

    def _context(self, stage: Stage, batch: Batch, *, flat: bool = False) -> Context:
        return attrs.evolve(stage.context, place=BatchPlace(batch, self.notes, flat))

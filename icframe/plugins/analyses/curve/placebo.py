"""The placebo: how often the usual test finds an effect in data where no real link is left."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs
import numpy as np
import pandas as pd

from icframe.interfaces import Array, CannotRunError, Panel, SharedInputs
from icframe.plugins.analyses.curve.grid import Column, Data, Pair, Specification, read
from icframe.plugins.analyses.curve.slopes import Residuals, standardised
from icframe.stats import LEVEL

_DRAWS_IN_A_TASK, _CELLS = 100, 200_000


def placebo_table(
    panel: Panel,
    data: Data,
    models: Sequence[Specification],
    shared: Mapping[Pair, SharedInputs],
    draws: int,
    seed: int,
) -> pd.DataFrame:
    """A row for each model, with the share of its draws that are significant."""
    parts = [
        range(at, min(at + _DRAWS_IN_A_TASK, draws)) for at in range(0, draws, _DRAWS_IN_A_TASK)
    ]
    shuffles = [_Shuffle.of(panel, data, one, shared[one.pair], seed) for one in models]
    tasks = [(shuffle, part) for shuffle in shuffles for part in parts]
    answers = np.concatenate(list(panel.spread(_estimate_draws, tasks, "Placebo")))
    rows = []
    for one, found in zip(models, answers.reshape(len(models), draws, 2), strict=True):
        estimates, p_values = found[~np.isnan(found[:, 0])].T
        figures = np.full(4, np.nan)
        if len(estimates):
            figures[:] = (p_values < LEVEL).mean(), *np.quantile(estimates, [0.5, 0.025, 0.975])
        inputs = shared[one.pair]
        shuffled = ", ".join(inputs.names) if inputs.direct else "the measure"
        rows.append((one.measure, len(estimates), *figures, one.outcome, shuffled))
    names = ["measure", "draws", "significant", "median", "low", "high", "outcome", "shuffled"]
    return pd.DataFrame(rows, columns=names)


@attrs.frozen(eq=False)
class _Shuffle:
    """What the draws of one model need. `panel` is given only if shared inputs are shuffled."""

    model: Specification
    data: Data
    rows: Array
    panel: Panel | None
    seed: int

    @classmethod
    def of(
        cls, panel: Panel, data: Data, model: Specification, shared: SharedInputs, seed: int
    ) -> "_Shuffle":
        values = {column: data.values[column] for column in model.columns}
        own, rows = attrs.evolve(data, values=values), data.rows(model.columns)
        return cls(model, own, rows, panel if shared.direct else None, seed)

    def with_inputs_shuffled(self, panel: Panel, draws: range) -> Iterator[Array | None]:
        """The model's columns in each draw, computed again from the shuffled inputs."""
        for draw in draws:
            try:
                shuffled = panel.placebo(*self.model.pair, (self.seed, draw))
                # A variant cannot be computed again, so the index as declared stands in for it.
                columns = [read(shuffled, c, self.data.sizes[c]) for c in self.model.columns]
            except CannotRunError:
                yield None
            else:
                yield np.array(columns)[:, self.rows]

    def with_histories_shuffled(self, draws: range) -> Iterator[Array]:
        """The model's columns in each draw, where each entity has another's measure throughout."""
        data = self.data
        measure: Column = self.model.columns[1]
        periods = np.unique(data.periods, return_inverse=True)[1]
        histories = np.full((data.entities.max() + 1, periods.max() + 1), np.nan)
        histories[data.entities, periods] = data.values[measure]
        entities, periods = data.entities[self.rows], periods[self.rows]
        table = np.array([values[self.rows] for values in data.values.values()])
        present, donors = np.unique(entities), np.zeros(len(histories), int)
        for draw in draws:
            # The entities stand in a random ring, so that none gets its own history back.
            ring = np.random.default_rng([self.seed, draw]).permutation(present)
            donors[ring] = np.roll(ring, 1)
            table[1] = histories[donors[entities], periods]
            yield table


def _estimate_draws(task: tuple[_Shuffle, range]) -> Array:
    """The estimate and the p-value of each draw, or NaN where there is none."""
    shuffle, draws = task
    model, data = shuffle.model, shuffle.data
    entities, periods = data.entities[shuffle.rows], data.periods[shuffle.rows]
    tables = (
        shuffle.with_histories_shuffled(draws)
        if shuffle.panel is None
        else shuffle.with_inputs_shuffled(shuffle.panel, draws)
    )
    found, width = np.full((len(draws), 2), np.nan), len(model.columns)
    for rows, stack in _stacks(tables):
        z = standardised(np.concatenate(list(stack.values())), model.winsorise)
        within = Residuals.of(z, entities[rows], periods[rows], model.effects)
        for at, table in zip(stack, within.table.reshape(len(stack), width, -1), strict=True):
            slopes = attrs.evolve(within, table=table).holding(range(2, width)).slopes(0, [1])
            found[at] = slopes.estimate[0], slopes.p_value[0]
    return found


def _stacks(tables: Iterable[Array | None]) -> Iterator[tuple[Array, dict[int, Array]]]:
    """Runs of draws that have the same complete rows, so that effects are absorbed once a run."""
    stack: dict[int, Array] = {}
    rows: Array = np.empty(0, bool)
    for at, table in enumerate(tables):
        if table is None or not (complete := np.isfinite(table).all(axis=0)).any():
            continue
        if stack and (len(stack) * table.size > _CELLS or (complete != rows).any()):
            yield rows, stack
            stack = {}
        rows, stack[at] = np.asarray(complete), table.compress(complete, axis=1)
    if stack:
        yield rows, stack

"""The Malmquist index of productivity."""

import functools

import attrs
import numpy as np
import pandas as pd

from icframe.formatting import counted, fraction, joined
from icframe.interfaces import (
    Analysis,
    Array,
    CannotRunError,
    Citation,
    Labels,
    Output,
    Panel,
    PaperTable,
    option,
)
from icframe.plugins.efficiency import model, variables
from icframe.plugins.efficiency.envelopment import distances

_CHANGES = ["efficiency_change", "technical_change", "productivity_change"]


@attrs.frozen(kw_only=True)
class Malmquist(Analysis):
    """Splits each entity's change in productivity into catching up and a shift of the frontier.

        efficiency_change   = E₂(2) / E₁(1)
        technical_change    = √( E₁(2) / E₂(2) × E₁(1) / E₂(1) )
        productivity_change = efficiency_change × technical_change

    E₁(2) is the DEA efficiency of the entity's figures of period 2 against the frontier of period
    1, under constant returns to scale. A change above 1 is growth. It is dated by the later of two
    consecutive periods, so a gap is never bridged.

    Each frontier is formed by all the entities that have positive figures in its period. An entity
    that enters or leaves the data can therefore move the frontier. Give sums of money in constant
    prices, or inflation may count as growth.

    The table `changes` has each entity's changes. The tables `periods` and `entities` have their
    geometric means. These figures describe the sample, and are not tested for significance.
    """

    name = "malmquist"
    interface = 4
    sources = (
        Citation(
            authors="Färe, R. and Grosskopf, S. and Norris, M. and Zhang, Z.",
            year=1994,
            title=(
                "Productivity growth, technical progress, and efficiency change in industrialized "
                "countries"
            ),
            venue="American Economic Review 84(1), 66–83",
        ),
    )
    examples = ({"inputs": ["x1", "x2"], "outputs": ["y"]},)

    inputs: tuple[str, ...] = option(doc=model.INPUTS_DOC)
    outputs: tuple[str, ...] = option(doc=model.OUTPUTS_DOC)

    def validate(self) -> None:
        variables.require_variables(self.inputs, self.outputs)

    def analyse(self, panel: Panel) -> Output:
        figures, periods = variables.read(panel, self.inputs, self.outputs)
        used = variables.used_rows(panel, periods)
        earlier = np.full(len(panel), np.nan)
        if len(periods) > 1:
            earlier = panel.lag(np.where(used, np.arange(len(panel)), np.nan))
        paired = used & ~np.isnan(earlier)
        if not paired.any():
            raise CannotRunError(
                "no entity has positive inputs and outputs in two consecutive periods. Name the "
                "column of periods in data.period, or add periods."
            )
        panel.sample_step("Rows whose entity is also there in the period before", paired)
        samples = {panel.period_codes[rows[0]]: rows for rows in periods}
        changes, turnover = np.empty((len(panel), len(_CHANGES))), False
        for period in np.unique(panel.period_codes[paired]):
            now = np.flatnonzero(paired & (panel.period_codes == period))
            before = earlier[now].astype(np.intp)
            old, new = samples[panel.period_codes[before[0]]], samples[period]
            changes[now] = self._changes(figures[before], figures[now], figures[old], figures[new])
            turnover |= max(len(old), len(new)) > len(now)
        if turnover:
            message = (
                "Some entities enter or leave the sample, which can move the frontier. Part of the "
                "technical change may come from that. To check, keep only those that stay."
            )
            panel.note("unbalanced", message)
        table = pd.DataFrame({"entity": panel.entities, "period": panel.periods})
        table = table.assign(**dict(zip(_CHANGES, changes.T, strict=True)))[paired]
        in_time = table.iloc[np.argsort(panel.period_codes[paired], kind="stable")]
        by_period, overall = _means(in_time, "period"), np.exp(np.log(changes[paired]).mean(axis=0))
        _report(overall, table, panel)
        return Output(
            {
                "changes": table.reset_index(drop=True),
                "periods": by_period,
                "entities": _means(table, "entity"),
            },
            paper_tables=[functools.partial(self._paper_table, by_period, overall)],
            variables=[*self.inputs, *self.outputs],
            descriptive=True,
            shown=["periods"],
        )

    def _changes(self, before: Array, now: Array, old: Array, new: Array) -> Array:
        """The three changes of some entities, from their figures and the two periods' samples."""
        both = np.vstack([before, now])
        on_old, on_new = (distances(both, s, len(self.inputs)).reshape(2, -1) for s in (old, new))
        efficiency, technical = on_new[1] / on_old[0], np.sqrt((on_old / on_new).prod(axis=0))
        changes = np.column_stack([efficiency, technical, efficiency * technical])
        return np.where(np.abs(changes - 1) < 1e-9, 1, changes)

    def _paper_table(self, periods: pd.DataFrame, overall: Array, labels: Labels) -> PaperTable:
        rows = [
            [period, f"{count:,}", *map(fraction, means)]
            for period, count, *means in periods.itertuples(index=False)
        ]
        rows.append([labels.phrase("All"), f"{periods['n'].sum():,}", *map(fraction, overall)])
        head = ("N", "Efficiency change", "Technical change", "Productivity change")
        note = (
            "Geometric means of the change since the period before, under constant returns to "
            f"scale. A figure above 1 is growth. Inputs: {joined(map(labels, self.inputs))}. "
            f"Outputs: {joined(map(labels, self.outputs))}."
        )
        return PaperTable.of(
            "malmquist",
            labels.phrase("Malmquist productivity index"),
            [labels.period, *map(labels.phrase, head)],
            rows,
            [note],
            rules=[len(rows) - 1],
        )


def _means(changes: pd.DataFrame, key: str) -> pd.DataFrame:
    """The number of changes and their geometric means, for each period or each entity."""
    groups = changes[_CHANGES].apply(np.log).groupby(changes[key], sort=False)
    means = groups.mean().apply(np.exp)
    return means.assign(n=groups.size())[["n", *_CHANGES]].reset_index()


def _report(overall: Array, changes: pd.DataFrame, panel: Panel) -> None:
    efficiency, technical, productivity = (f"{m - 1:+z.1%}".replace("-", "−") for m in overall)
    entities = counted(changes["entity"].nunique(), "entity", "entities")
    text = (
        f"Across {entities}, productivity changed by {productivity} a period on average: "
        f"{technical} from the shift of the frontier, and {efficiency} from efficiency against it. "
        "These figures are not tested, and include inflation unless money is in constant prices."
    )
    panel.finding("productivity", "", text, value=overall[2])

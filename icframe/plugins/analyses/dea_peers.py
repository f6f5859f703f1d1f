"""The peers and targets of data envelopment analysis."""

import functools

import attrs
import numpy as np
import pandas as pd

from icframe.formatting import counted, fraction, joined
from icframe.interfaces import Analysis, Labels, Output, Panel, PaperTable, option
from icframe.plugins.efficiency import model, variables
from icframe.plugins.efficiency.envelopment import envelop


@attrs.frozen(kw_only=True)
class DEAPeers(Analysis):
    """Names the efficient entities that each entity is measured against in DEA, and its targets.

        target = Σ weight × the peer's figure

    It has the options of the valuer "dea", and gives the same scores and targets. Under `where` or
    `by`, only the chosen rows form the frontier.

    The table `peers` has a row for each peer of each entity. An efficient entity is its own peer,
    unless it has slack. The table `targets` sets each figure beside its target, and `change` is the
    difference as a share of the figure. The table `periods` sums the scores up.

    If several mixes of peers give the same score, the one with the most slack is shown. Slack is
    measured in multiples of each variable's geometric mean, so units do not matter.
    """

    name = "dea-peers"
    interface = 4
    sources = model.SOURCES
    examples = ({"inputs": ["x1", "x2"], "outputs": ["y"]},)

    inputs: tuple[str, ...] = option(doc=model.INPUTS_DOC)
    outputs: tuple[str, ...] = option(doc=model.OUTPUTS_DOC)
    returns: model.Returns = option("constant", doc=model.RETURNS_DOC)
    orientation: model.Orientation = option("input", doc=model.ORIENTATION_DOC)

    def validate(self) -> None:
        variables.require_variables(self.inputs, self.outputs)

    def analyse(self, panel: Panel) -> Output:
        figures, periods = variables.read(panel, self.inputs, self.outputs)
        used, names = variables.used_rows(panel, periods), [*self.inputs, *self.outputs]
        scores, targets, mixes = np.full(len(panel), np.nan), np.full(figures.shape, np.nan), []
        for rows in periods:
            found = envelop(figures[rows], len(self.inputs), self.returns, self.orientation)
            scores[rows], targets[rows] = found.scores, found.targets
            mix = {"peer": panel.entities[rows[found.peers]], "weight": found.weights}
            mixes.append(pd.DataFrame(mix, rows[found.rows]))
        keys = pd.DataFrame({"entity": panel.entities, "period": panel.periods})
        peers = keys.assign(efficiency=scores).join(pd.concat(mixes), how="inner")
        actual, aimed = figures[used].ravel(), targets[used].ravel()
        table = keys.loc[np.flatnonzero(used).repeat(len(names))].assign(
            variable=np.tile(names, used.sum()),
            actual=actual,
            target=aimed,
            change=(aimed / actual - 1).round(9) + 0.0,
        )
        summary = pd.DataFrame(
            {
                "period": panel.periods[rows[0]],
                "entities": len(rows),
                "efficient": int((scores[rows] == 1).sum()),
                "mean": scores[rows].mean(),
                "median": np.median(scores[rows]),
                "min": scores[rows].min(),
            }
            for rows in periods
        )
        _report(summary, peers, panel)
        tables = {"peers": peers, "targets": table, "periods": summary}
        return Output(
            {name: one.reset_index(drop=True) for name, one in tables.items()},
            paper_tables=[functools.partial(self._paper_table, summary)],
            variables=names,
            descriptive=True,
            shown=["periods"],
        )

    def _paper_table(self, summary: pd.DataFrame, labels: Labels) -> PaperTable:
        rows = [
            [period or labels.phrase("All"), f"{count:,}", f"{efficient:,}", *map(fraction, rest)]
            for period, count, efficient, *rest in summary.itertuples(index=False)
        ]
        head = [labels.phrase(text) for text in ("Efficient", "Mean", "Median", "Min")]
        note = (
            f"Data envelopment analysis with {self.returns} returns to scale and "
            f"{self.orientation} orientation. Inputs: {joined(map(labels, self.inputs))}. "
            f"Outputs: {joined(map(labels, self.outputs))}. An efficient entity scores 1."
        )
        apart = "Each period has its own frontier." if len(rows) > 1 else ""
        title = labels.phrase("Efficiency scores")
        return PaperTable.of(
            "efficiency", title, [labels.period, labels.entities, *head], rows, [note, apart]
        )


def _report(summary: pd.DataFrame, peers: pd.DataFrame, panel: Panel) -> None:
    """Describe the latest period."""
    last = summary.iloc[-1]
    when = f" in {last['period']}" if last["period"] else ""
    text = (
        f"Of {last['entities']:,} entities{when}, {last['efficient']:,} "
        f"{'has' if last['efficient'] == 1 else 'have'} an efficiency of 1. The mean is "
        f"{fraction(last['mean'])}, and the lowest is {fraction(last['min'])}."
    )
    panel.finding("efficiency", last["period"], text, value=last["mean"])
    others = peers[(peers["period"] == last["period"]) & (peers["peer"] != peers["entity"])]
    if len(others):
        counts = others["peer"].value_counts()
        names = sorted(counts.index[counts == counts.max()])
        text = (
            f"The most frequent {'peer is' if len(names) == 1 else 'peers are'} "
            f"{joined(names, most=3)}, in the targets of "
            f"{counted(counts.max(), 'other entity', 'other entities')}."
        )
        panel.finding("peer", joined(names, most=3), text, value=counts.max())

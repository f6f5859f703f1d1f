"""Data envelopment analysis."""

import attrs
import numpy as np

from icframe.formatting import joined
from icframe.interfaces import Array, Law, Panel, Valuer, option
from icframe.plugins.efficiency import model, variables
from icframe.plugins.efficiency.envelopment import envelop

_EXAMPLE = {"inputs": ["staff_costs", "capital_employed"], "outputs": ["revenue"]}


@attrs.frozen(kw_only=True)
class DEA(Valuer):
    """Measures how efficiently inputs are turned into outputs (data envelopment analysis).

        input orientation:   overall = the least θ with Σ λ x ≤ θ x₀ and Σ λ y ≥ y₀
        output orientation:  overall = 1 / the greatest φ with Σ λ x ≤ x₀ and Σ λ y ≥ φ y₀

    The entity has the inputs x₀ and the outputs y₀. The sums run over all entities of the same
    period, whatever their peer group, with weights λ ≥ 0. Under variable returns, Σ λ = 1.

    The score is above 0 and at most 1. With input orientation, 0.8 means that a mix of other
    entities makes the same outputs from 80% of every input. Each period has its own frontier, so a
    higher score does not show growth. The analysis "malmquist" measures that.

    The part `target_NAME` is that mix's amount of each input and output. It includes any slack,
    which is an improvement that remains after the proportional one. The analysis "dea-peers" names
    the entities in the mix.

    A row with a missing, zero or negative figure gets no score, and is no part of the frontier. A
    note warns if a period has fewer entities than 3 × (inputs + outputs), or than inputs × outputs.
    """

    name = "dea"
    interface = 4
    sources = model.SOURCES
    unit = "ratio"
    family = "return on assets"
    laws = (Law.SCALE_INVARIANT,)
    examples = (_EXAMPLE, {**_EXAMPLE, "returns": "variable", "orientation": "output"})

    inputs: tuple[str, ...] = option(doc=model.INPUTS_DOC)
    outputs: tuple[str, ...] = option(doc=model.OUTPUTS_DOC)
    returns: model.Returns = option("constant", doc=model.RETURNS_DOC)
    orientation: model.Orientation = option("input", doc=model.ORIENTATION_DOC)

    @property
    def needs(self) -> tuple[str, ...]:
        return (*self.inputs, *self.outputs)

    def validate(self) -> None:
        variables.require_variables(self.inputs, self.outputs)

    def value(self, panel: Panel) -> dict[str, Array]:
        figures, periods = variables.read(panel, self.inputs, self.outputs)
        scores, targets = np.full(len(panel), np.nan), np.full(figures.shape, np.nan)
        for rows in periods:
            found = envelop(figures[rows], len(self.inputs), self.returns, self.orientation)
            scores[rows], targets[rows] = found.scores, found.targets
        panel.define(
            "overall",
            f"DEA efficiency of turning {joined(self.inputs)} into {joined(self.outputs)}, with "
            f"{self.returns} returns to scale and {self.orientation} orientation",
        )
        parts = {}
        for name, values in zip(self.needs, targets.T, strict=True):
            parts[f"target_{name}"] = values
            panel.define(f"target_{name}", f"The amount of {name} at the DEA frontier")
        return {**parts, "overall": scores}

"""Comparison with a reference entity."""

import attrs
import numpy as np

from icframe import arrays
from icframe.interfaces import Array, Context, Law, Normaliser, State, option, unknown
from icframe.plugins.citations import HANDBOOK
from icframe.plugins.normalisers import scales


@attrs.frozen(kw_only=True)
class DistanceToReference(Normaliser):
    """Scores a reference entity as 1, and the others by how far they are ahead of it or behind it.

        1 + (x − reference) / |reference|, or 1 − (x − reference) / |reference| for direction "-"

    For a positive reference and direction "+", this equals x / reference, as in the OECD Handbook.
    If you name no entity, the reference is the mean of the sample.

    The reference entity must be in every sample. If it has several rows in a sample, the reference
    is their mean. Use scope "period" to compare each year with the reference entity's own figure
    for that year.

    An indicator is left out, with a note, if its reference is missing or 0. An indicator whose
    reference is close to 0 gets very large scores, and dominates the others.

    >>> context = Context.of(1, entities=["a", "b", "c"])
    >>> DistanceToReference(entity="b")([[10], [20], [50]], context).ravel().tolist()
    [0.5, 1.0, 2.5]
    """

    name = "distance-to-reference"
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.SCALE_INVARIANT)
    examples = ({}, {"entity": "e1"})
    in_multiverse = False

    entity: str | int | None = option(
        None, doc="The name of the reference entity. The default is to use the mean of the sample."
    )

    def fit(self, x: Array, context: Context) -> State:
        own = x if self.entity is None else np.where(self._rows(context)[..., None], x, np.nan)
        reference = arrays.mean(own)
        # The mean of values that cancel is 0 only up to rounding noise.
        usable = np.abs(reference) > 1e-12 * arrays.maximum(np.abs(own))
        message = (
            "The reference value of the indicator is missing or 0, so the indicator is left out. "
            "Choose another reference entity, or give this indicator another normaliser."
        )
        context.note("no-reference-value", message, columns=~usable[..., 0, :])
        return {"reference": np.where(usable, reference, np.nan)}

    def apply(self, x: Array, state: State, context: Context) -> Array:
        return scales.relative_to(x, state["reference"], context)

    def _rows(self, context: Context) -> Array:
        name, labels = str(self.entity), context.entities
        rows: Array = labels == name
        absent = ~np.asarray(rows.any(axis=-1))
        if absent.any():
            problem = unknown("entity", name, np.unique(labels[absent]))
            context.refuse(
                f"the reference entity must be in every sample: {problem}", slices=absent
            )
        return rows

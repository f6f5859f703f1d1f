"""The three-way decision of the progressive method."""

from collections.abc import Mapping

import attrs
import numpy as np

from icframe import arrays
from icframe.interfaces import (
    Array,
    Context,
    Interpreter,
    Reading,
    State,
    StudyError,
    option,
    unknown,
)
from icframe.plugins.citations import PROGRESSIVE_METHOD

_NOISE = 1e-12
_TRADITIONAL, _CORPORATE, _INTEGRATION = range(3)


@attrs.frozen(kw_only=True)
class ProgressiveDecision(Interpreter):
    """Recommends how to develop intellectual capital, by comparing a group's ratios with norms.

        deviation = |ratio − nearest point of its norm| / |that point|

        integration (develop it in house)      every deviation is 1% or less
        traditional (buy it from outside)      every deviation is 5% or more
        corporate (develop it with others)     all other cases

    The decision uses the ratios themselves and not the group's score, so use the normaliser "none".
    For a ratio with no entry in `norms`, the norm is the mean of the sample, which represents the
    industry mean. The source gives the quality of knowledge the norm [0.6, 1].

    The source is ambiguous. The reading above reproduces its conclusion, corporate, for all ten of
    its plants. The source speaks of deviation from the mean, so a ratio far above its norm also
    misses the norm, unless `two_sided` is false. A row with a missing ratio gets a decision only if
    that ratio could not change it.

    >>> decide = ProgressiveDecision(norms={"x1": [0.6, 1], "x2": 0.2})
    >>> decide([0, 0, 0], [[0.8, 0.2], [0.8, 0.1], [0.5, 0.1]]).tolist()
    ['integration', 'corporate', 'traditional']
    """

    name = "progressive-decision"
    sources = (PROGRESSIVE_METHOD,)
    levels = ("traditional", "corporate", "integration")
    examples = ({}, {"norms": {"x1": [0.6, 1]}}, {"norms": {"x1": 0.5}, "two_sided": False})

    norms: Mapping[str, float | tuple[float, float]] = option(
        attrs.Factory(dict),
        doc="The norm of each ratio, by name, as a number or as [low, high]. The default for a "
        "ratio is its mean in the sample.",
    )
    met_within: float = option(
        0.01, at_least=0, doc="The largest deviation, as a fraction, at which a norm counts as met."
    )
    missed_by: float = option(
        0.05,
        above=0,
        doc="The smallest deviation, as a fraction, at which a norm counts as missed.",
    )
    two_sided: bool = option(
        True, doc="Whether a ratio can miss its norm by being too high, as well as too low."
    )

    def validate(self) -> None:
        if self.met_within >= self.missed_by:
            raise StudyError(
                f"met_within ({self.met_within:g}) must be below missed_by ({self.missed_by:g})."
            )
        for member, norm in self.norms.items():
            if isinstance(norm, tuple) and norm[0] > norm[1]:
                raise StudyError(f"norms: {member} must be [low, high], not {list(norm)}.")

    def check(self, context: Context) -> None:
        for member in self.norms:
            if member not in context.names:
                raise StudyError(
                    f"norms: {unknown('member', member, context.names)} If the norms are not for "
                    f'group "{context.group}", set the interpreter under nodes, at their group.'
                )

    def fit(self, scores: Array, children: Array, context: Context) -> State:
        if context.domain.known:
            message = (
                "The ratios were rescaled before they were compared with their norms, so the "
                'decision may be wrong. Use the normaliser "none".'
            )
            context.note("rescaled-ratios", message)
        if not set(context.names) <= set(self.norms):
            message = (
                "The sample has only one row, so that row equals the sample mean and meets every "
                "norm that is based on the mean. Give each ratio a norm in the option norms."
            )
            alone = (~np.isnan(children)).any(axis=-1).sum(axis=-1) == 1
            context.note("own-norm", message, slices=alone)
        return {"mean": arrays.mean(children)}

    def interpret(self, scores: Array, children: Array, state: State, context: Context) -> Reading:
        given = [np.broadcast_to(self.norms.get(name, np.nan), 2) for name in context.names]
        low, high = (np.where(np.isnan(end), state["mean"], end) for end in np.transpose(given))
        nearest = np.clip(children, low, high if self.two_sided else np.inf)
        gap, size = np.abs(children - nearest), np.abs(nearest)
        noise = _NOISE * np.maximum(size, 1)
        unseen, met = np.isnan(gap), gap <= self.met_within * size + noise
        missed = ~met & (gap >= self.missed_by * size - noise)
        all_met, all_missed = (met | unseen).all(axis=-1), (missed | unseen).all(axis=-1)
        codes = np.select([all_met, all_missed], [_INTEGRATION, _TRADITIONAL], _CORPORATE)
        unsettled = unseen.any(axis=-1) & (all_met | all_missed)
        message = (
            "A ratio is missing and could change the decision, so no decision is given. Fill in "
            "the missing ratio."
        )
        context.note("undecided", message, rows=unsettled & ~np.isnan(scores))
        return Reading(np.where(unsettled | np.isnan(scores), -1, codes))

"""What a dynamic panel model is made of: its terms, and the instruments of each."""

import re

import attrs
import numpy as np
import pandas as pd

from icframe.interfaces import Array, Panel, unlagged


def is_lag_of(text: str, source: str) -> bool:
    """Whether a formula is `source` itself or one of its lags, however each is spelt."""
    (ours, steps), (theirs, least) = unlagged(text), unlagged(source)
    return _spelling(ours) == _spelling(theirs) and steps >= least


def _spelling(text: str) -> str:
    return re.sub(r"[\s`]", "", text).casefold()


@attrs.frozen(eq=False)
class Regressor:
    """A regressor's value in each row, and its value one period earlier."""

    name: str
    now: Array
    before: Array
    instrumented: bool


@attrs.frozen(kw_only=True)
class DynamicModel:
    """The choices that define one estimate.

    `exogenous_in_levels` lets each exogenous predictor be its own instrument in the equations in
    levels too, which assumes that the predictor is unrelated to the entity effects. With
    `cells`, every variable is taken net of its mean in each of those groups of rows.
    """

    outcome: str
    lags: int
    predictors: tuple[str, ...]
    endogenous: tuple[str, ...]
    instrument_lags: tuple[int, int]
    collapse: bool
    system: bool
    steps: int
    period_effects: bool
    exogenous_in_levels: bool
    predetermined: tuple[str, ...] = ()
    cells: Array | None = attrs.field(default=None, eq=False)

    @property
    def instrumenting(self) -> tuple[str, ...]:
        """The series whose earlier values are instruments."""
        return (self.outcome, *self.endogenous, *self.predetermined)

    def first_lag(self, name: str) -> int:
        """The nearest lag of such a series that instruments the differences."""
        return self.instrument_lags[0] - (name in self.predetermined)

    @property
    def exogenous(self) -> tuple[str, ...]:
        """The predictors that are their own instruments."""
        return tuple(
            name
            for name in self.predictors
            if not any(is_lag_of(name, source) for source in self.instrumenting)
        )

    def values(self, name: str, panel: Panel) -> Array:
        """One of its variables."""
        if self.cells is None:
            return panel[name]
        return np.asarray(
            panel[name] - pd.Series(panel[name]).groupby(self.cells).transform("mean")
        )

    def terms(self, panel: Panel) -> list[Regressor]:
        """The lags of the outcome, then the predictors."""
        y = self.values(self.outcome, panel)
        plain = self.outcome.isidentifier() or self.outcome not in panel
        outcome = self.outcome if plain else f"`{self.outcome.replace('`', '``')}`"
        # Every lag is taken of the panel's own array, so that it sees rows that `where` left out.
        own = [
            Regressor(
                f"lag({outcome}, {steps})", panel.lag(y, steps), panel.lag(y, steps + 1), True
            )
            for steps in range(1, self.lags + 1)
        ]
        others = [
            Regressor(name, x, panel.lag(x), name not in self.exogenous)
            for name, x in ((name, self.values(name, panel)) for name in self.predictors)
        ]
        return [*own, *others]

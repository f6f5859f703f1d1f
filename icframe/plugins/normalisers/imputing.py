"""What the imputers share."""

import abc

import attrs
import numpy as np

from icframe.interfaces import Array, Context, Domain, Law, Normaliser, State
from icframe.plugins.citations import HANDBOOK


@attrs.frozen(kw_only=True)
class Imputer(Normaliser, abc.ABC):
    """Fills missing cells, and notes each. By default the estimates lie among the other values."""

    sources = (HANDBOOK,)
    laws = (Law.KEEPS_OBSERVED,)
    applies_direction = False
    keeps_units = True
    in_multiverse = False

    def returns(self, given: Domain) -> Domain:
        return given

    @property
    @abc.abstractmethod
    def filler(self) -> str:
        """What a missing value is replaced by, for the note."""

    @abc.abstractmethod
    def estimate(self, x: Array, state: State, context: Context) -> Array:
        """Estimates that broadcast against `x`, missing where there is none."""

    def apply(self, x: Array, state: State, context: Context) -> Array:
        missing = np.isnan(x)
        if not missing.any():
            return x
        filled = np.where(missing, self.estimate(x, state, context), x)
        message = (
            f"The value was missing, and has been replaced by {self.filler}. Report it as "
            "imputed, or enter the actual value in the data."
        )
        context.note("imputed", message, cells=missing & ~np.isnan(filled))
        return filled

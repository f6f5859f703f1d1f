"""Treatment of outliers."""

import attrs
import numpy as np

from icframe import arrays
from icframe.interfaces import UNKNOWN, Array, Context, Domain, Law, Normaliser, State, option
from icframe.plugins.citations import HANDBOOK
from icframe.plugins.idle_options import note_no_effect
from icframe.plugins.normalisers import scales
from icframe.plugins.normalisers.skewness import pull_in


@attrs.frozen(kw_only=True)
class Winsorise(Normaliser):
    """Limits outliers, so that they do not determine the scale of an indicator.

    By default this step follows the rule of the European Commission's Joint Research Centre:

        while |skewness| ≥ 2 and excess kurtosis ≥ 3.5, up to five times:
            set the extreme value on the skewed side to the next one
        if that is not enough: ln(x − minimum + 0.01 × range) of the original values

    Skewness and kurtosis are corrected for bias, and need at least four values. Tied extreme values
    are replaced together, as one step. A step is skipped if it would make all values equal.

    The logarithm corrects only a long upper tail. It may be applied in one sample and not in
    another, so give the scaling step the same scope as this step.

    For winsorising at percentiles, as is usual in accounting research, set `quantiles`, such as
    [0.01, 0.99]. The rule above is then not used.

    If the method has base periods, the limits come from those periods. A side that needed no limit
    there has no limit in later periods either.

    This step does not rescale, so follow it with a scaling step such as "minmax".

    >>> Winsorise()([[1], [2], [3], [4], [5], [900]]).ravel().tolist()
    [1.0, 2.0, 3.0, 4.0, 5.0, 5.0]
    """

    name = "winsorise"
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.KEEPS_MISSING)
    examples = ({}, {"quantiles": [0.05, 0.95]}, {"log": False, "max_steps": 2})
    applies_direction = False
    in_multiverse = False

    skewness: float = option(
        2.0,
        above=0,
        doc="The absolute skewness from which an indicator is treated, if its kurtosis is also "
        "high.",
    )
    kurtosis: float = option(
        3.5,
        doc="The excess kurtosis from which an indicator is treated, if its skewness is also high.",
    )
    max_steps: int = option(
        5, at_least=0, doc="The largest number of times that the most extreme value is replaced."
    )
    log: bool = option(
        True, doc="Whether to take logarithms if the indicator is still skewed after those steps."
    )
    quantiles: tuple[float, float] | None = option(
        None,
        at_least=0,
        at_most=1,
        doc="The quantiles at which to winsorise, such as [0.01, 0.99]. They replace the rule "
        "that is based on skewness and kurtosis.",
    )

    def validate(self) -> None:
        scales.require_ascending("quantiles", self.quantiles)

    @property
    def keeps_units(self) -> bool:
        return self.quantiles is not None or not self.log

    def returns(self, given: Domain) -> Domain:
        return given if self.keeps_units else UNKNOWN

    def fit(self, x: Array, context: Context) -> State:
        if self.quantiles is not None:
            rule = ("skewness", "kurtosis", "max_steps", "log")
            reason = "quantiles replaces the rule that is based on skewness and kurtosis"
            note_no_effect(self, rule, reason, context.note)
            low, high = (arrays.quantile(x, q) for q in self.quantiles)
            return {"low": np.fmax(low, -np.inf), "high": np.fmin(high, np.inf)}
        low, high, skewed = pull_in(x, self.skewness, self.kurtosis, self.max_steps)
        if not self.log:
            message = (
                "The indicator is still skewed after winsorising, so a few values may determine "
                "its scale. Raise max_steps, or set log = true."
            )
            context.note("still-skewed", message, columns=skewed[..., 0, :])
            return {"low": low, "high": high}
        message = (
            "The indicator was still skewed after winsorising, so the logarithm of its original "
            "values is used instead. Set log = false to keep the winsorised values."
        )
        context.note("logged", message, columns=skewed[..., 0, :])
        least = arrays.minimum(x)
        return {
            "low": np.where(skewed, least, low),
            "high": np.where(skewed, np.inf, high),
            "offset": np.where(skewed, 0.01 * (arrays.maximum(x) - least), np.nan),
        }

    def apply(self, x: Array, state: State, context: Context) -> Array:
        low, high = state["low"], state["high"]
        message = (
            "The value is an outlier, so it has been winsorised: replaced by the limit for its "
            "sample. Check that it is not an error in the data."
        )
        context.note("winsorised", message, cells=(x < low) | (x > high))
        held: Array = x.clip(low, high)
        if self.keeps_units:
            return held
        return np.where(np.isnan(state["offset"]), held, np.log(held - low + state["offset"]))

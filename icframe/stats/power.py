"""How much a test that finds nothing rules out."""

from icframe.core.findings import LEVEL
from icframe.formatting import figure
from icframe.stats.distributions import t_critical

_POWER = 0.8


def detectable(std_error: float, df: float, tried: int = 1) -> float:
    """The smallest true effect that a two-sided test finds four times in five, among `tried` tests.

    >>> round(detectable(1, float("inf")), 2)
    2.8
    """
    return (t_critical(1 - LEVEL / max(tried, 1), df) + t_critical(2 * _POWER - 1, df)) * std_error


def smallest_effect(size: float, outcome: str, step: str) -> str:
    """The sentence for such an effect. `step` is a change in the predictor, such as "unit of x"."""
    return (
        f"The smallest effect that this sample would probably have found is {figure(size)} in "
        f"{outcome} for each {step}."
    )

"""Numbers and text as they are written in a sentence or a table."""

import math
import re

STARS = "*** p < 0.01, ** p < 0.05, * p < 0.10."

_LEVELS = (0.01, 0.05, 0.1)
_NOISE = 1e-13
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def figure(value: float, decimals: int | None = None) -> str:
    """A number for reading, with about four significant digits unless `decimals` is given.

    Whatever `decimals` says, a number keeps at least two significant digits, unless it is so small
    that it can only be rounding noise.

    >>> figure(1234.5), figure(0.12345), figure(0.0004), figure(0.0004, 3), figure(1e-17, 3)
    ('1,234', '0.123', '0.0004', '0.00040', '0.000')
    """
    size = abs(value)
    if not math.isfinite(value) or size >= 1e15:
        return f"{value:.3g}"
    if decimals is None:
        if float(value).is_integer() or size >= 1000:
            return f"{value:z,.0f}"
        if size < 0.1:
            return f"{value:.3g}"
        return f"{value:z,.{3 - max(math.floor(math.log10(size)), 0)}f}"
    if _NOISE < size < 1e-6:
        return f"{value:.2g}"
    if size > _NOISE and not float(value).is_integer():
        decimals = max(decimals, 1 - math.floor(math.log10(size)))
    return f"{value:z,.{decimals}f}"


def number(value: float, decimals: int = 3) -> str:
    """A figure with a true minus sign. A small one gets the digits that it needs."""
    if math.isnan(value):
        return ""
    decimals = 0 if abs(value) >= 10_000 else min(decimals, 1) if abs(value) >= 1_000 else decimals
    return re.sub("^-", "−", figure(float(value), decimals))


def fraction(value: float) -> str:
    """A correlation or a share, for which three decimals are always enough."""
    return "" if math.isnan(value) else f"{value:z.3f}".replace("-", "−")


def probability(p_value: float) -> str:
    """A p-value for a table. It is never rounded up to a level of significance that it is below.

    >>> probability(0.0312), probability(0.0497), probability(2e-9)
    ('0.031', '0.049', '<0.001')
    """
    if p_value < 0.001:
        return "<0.001"
    return fraction(min([p_value, *(level - 0.001 for level in _LEVELS if p_value < level)]))


def p_text(p_value: float) -> str:
    """The same for a sentence, such as "p = 0.031" or "p < 0.001"."""
    return f"p = {probability(p_value)}".replace("= <", "< ")


def stars(p_value: float) -> str:
    """The stars that `STARS` explains.

    >>> [stars(p) for p in (0.009, 0.01, 0.099, 0.1)]
    ['***', '**', '*', '']
    """
    return "*" * sum(bool(p_value < level) for level in _LEVELS)


def percent(share: float) -> str:
    """A share as a percentage that is never rounded to 0% or 100% unless it is exactly that.

    >>> percent(0.256), percent(0.0021), percent(0.9996), percent(1)
    ('26%', '0.21%', 'over 99%', '100%')
    """
    if math.isnan(share):
        return ""
    if 0.995 <= share < 1 - 1e-9:
        return "over 99%"
    return f"{100 * share:.2g}%" if 1e-9 < abs(share) < 0.01 else f"{share:z.0%}"


def printable(text: str) -> str:
    """Text without the control characters that could drive a terminal or break XML."""
    return _CONTROL.sub(" ", text)

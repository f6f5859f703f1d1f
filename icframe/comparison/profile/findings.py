"""What the profile shows: methods that mostly repeat an ordinary trait, or that cover little."""

from collections.abc import Iterator, Sequence

from icframe.comparison.agreement.pairs import SAME_STORY, Correlation, with_interval
from icframe.comparison.profile.traits import MethodProfile
from icframe.core.findings import Finding
from icframe.core.formatting import percent
from icframe.core.names import joined

_HALF = 0.5
_ENOUGH_ENTITIES = 20
"""With fewer entities, peer groups often explain half of a ranking by chance."""


def profile_findings(profiles: Sequence[MethodProfile]) -> Iterator[Finding]:
    """Each is made only where the 95% interval, if there is one, also supports it."""
    fullest = max((one.coverage for one in profiles), default=0)
    for one in profiles:
        yield from _trait(one)
    yield from _industry(profiles)
    for one in profiles:
        if one.stability.high < _HALF:
            text = (
                f"The ranks under {one.name} change a great deal from one period to the next "
                f"({_figures(one.stability)}), which a stock of capital would not."
            )
            yield Finding("unstable", one.name, text, value=one.stability.spearman, rank="detail")
        if one.coverage < _HALF * fullest:
            text = (
                f"{one.name} scores only {percent(one.coverage)} of the rows, so its figures may "
                "not hold for the whole sample."
            )
            yield Finding("low-coverage", one.name, text, value=one.coverage, rank="warning")


def _trait(one: MethodProfile) -> Iterator[Finding]:
    clear = [
        (trait, found)
        for trait, found in one.traits.items()
        if abs(found.spearman) >= SAME_STORY and (found.low > _HALF or found.high < -_HALF)
    ]
    clear.sort(key=lambda pair: -abs(pair[1].spearman))
    parts = [f"{t.high if c.spearman > 0 else t.low} ({_figures(c)})" for t, c in clear]
    if parts:
        text = f"{one.name} mostly ranks entities by {' and by '.join(parts)}."
        yield Finding("follows-trait", one.name, text, value=clear[0][1].spearman, rank="detail")


def _industry(profiles: Sequence[MethodProfile]) -> Iterator[Finding]:
    shares = {
        one.name: one.industry
        for one in profiles
        if one.industry > _HALF
        and max(c.entities for c in (one.stability, *one.traits.values())) >= _ENOUGH_ENTITIES
    }
    if shares:
        named = joined([f"{name} ({percent(share)})" for name, share in shares.items()], most=99)
        text = (
            f"Peer groups explain over half of the variance of the ranks under {named}. Such a "
            "ranking compares industries more than the entities within them."
        )
        yield Finding(
            "follows-industry",
            joined(shares, most=99),
            text,
            value=max(shares.values()),
            rank="detail",
        )


def _figures(found: Correlation) -> str:
    return with_interval(found.spearman, found.low, found.high)

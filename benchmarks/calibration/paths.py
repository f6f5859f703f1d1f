"""Worlds for path models: questionnaires on a scale of five points, with known paths."""

import functools

import attrs
import numpy as np
import pandas as pd

import icframe
from benchmarks.calibration.worlds import World
from icframe.plugins.analyses import PathModel

DRAWS = 500
_CUTS = [-1.3, -0.5, 0.4, 1.2]
_SOURCES = ("a", "b", "c")


@attrs.frozen
class Survey:
    """Three sources and a target y, each with four items.

    Attributes
    ----------
    slopes, product
        The true paths from a, b and c, and from the product of a and b.
    overlap
        The correlation among the sources.
    method
        The share of each item's variance that comes from a common method.
    team
        The number of respondents in each firm. They share half of each construct's variance.
    gap
        How much larger the path from a is in the second of two groups.
    """

    size: int = 200
    slopes: tuple[float, float, float] = (0, 0, 0)
    product: float = 0
    overlap: float = 0.3
    loadings: tuple[float, ...] = (0.85, 0.8, 0.75, 0.7)
    method: float = 0
    team: int = 1
    gap: float = 0
    cut: bool = True

    def study(self, random: np.random.Generator) -> icframe.Study:
        firm, second = np.arange(self.size) // self.team, np.arange(self.size) % 2

        def normal(count: int) -> np.ndarray:
            own, shared = random.normal(size=(2, count, self.size))
            return (own + shared[:, firm]) / 2**0.5

        sources = self.overlap**0.5 * normal(1) + (1 - self.overlap) ** 0.5 * normal(3)
        slopes = np.array(self.slopes)
        left = 1 - (1 - self.overlap) * slopes @ slopes - self.overlap * slopes.sum() ** 2
        left -= self.product**2 * (1 + self.overlap**2)
        y = slopes @ sources + self.gap * second * sources[0] + left**0.5 * normal(1)[0]
        y += self.product * (sources[0] * sources[1] - self.overlap)
        style, items = self.method**0.5 * random.normal(size=self.size), {}
        for name, values in zip((*_SOURCES, "y"), (*sources, y), strict=True):
            for number, loading in enumerate(self.loadings):
                own = loading * values + (1 - loading**2) ** 0.5 * random.normal(size=self.size)
                felt = (1 - self.method) ** 0.5 * own + style
                items[f"{name}{number}"] = np.digitize(felt, _CUTS) + 1 if self.cut else felt
        frame = pd.DataFrame(items).assign(firm=firm, side=second)
        groups = {item: {"group": item[0]} for item in items}
        return icframe.Study.from_frame(frame, indicators=groups)


def fit(survey: Survey, random: np.random.Generator, *more: str, **options: object):
    """The result, or None if the model is refused."""
    model = PathModel(paths={"y": [*_SOURCES, *more]}, draws=DRAWS, **options)
    try:
        return icframe.analyse(survey.study(random), model)
    except icframe.CannotRunError:
        return None


def claimed(
    survey: Survey, sources: str, random: np.random.Generator, *more: str, **options
) -> bool:
    """Whether the path from any of these sources is claimed."""
    found = fit(survey, random, *more, **options)
    subjects = [f"{source} → y" for source in sources.split(", ")]
    return bool(found) and any(
        claim.code == "effect" and claim.subject.partition(",")[0] in subjects
        for claim in found.output.claims
    )


def beyond_method(survey: Survey, random: np.random.Generator) -> bool:
    """Whether a path is claimed, and said to need more method variance than there truly is."""
    found = fit(survey, random)
    shares = found.table("method-variance")["share"] if found else ()
    claims = found.output.claims if found else ()
    return any(
        c.code == "effect" and not s <= survey.method for c, s in zip(claims, shares, strict=True)
    )


def covered(survey: Survey, random: np.random.Generator) -> bool:
    rows = fit(survey, random).scorings.query("source == 'a' and scoring == 'plsc'")
    return bool(rows["low"].item() <= survey.slopes[0] <= rows["high"].item())


def _path(words: str, kind: str, survey: Survey, sources: str, *more: str, claim="path", **options):
    return World(
        claim, words, kind, lambda random: claimed(survey, sources, random, *more, **options)
    )


_ALL, _ONE = "a, b, c", (0.5, 0, 0)
_WEAK = (0.7, 0.6, 0.6, 0.5)
_PRODUCT, _GROUPS = {"claim": "path of a product"}, {"claim": "paths differ by group", "by": "side"}
WORLDS = [
    _path("no paths, 200 respondents", "false", Survey(), _ALL),
    _path("no paths, 40 respondents", "false", Survey(size=40), _ALL),
    _path("no paths, formative sources", "false", Survey(), _ALL, formative=_SOURCES),
    _path("no paths, 50 firms of 6", "false", Survey(size=300, team=6), _ALL, cluster="firm"),
    _path(
        "absent beside a real one, sources correlate 0.6",
        "false",
        Survey(slopes=_ONE, overlap=0.6),
        "b, c",
    ),
    _path("the same, 1,000 respondents", "false", Survey(1000, _ONE, overlap=0.6), "b, c"),
    _path(
        "the same, with weak items",
        "false",
        Survey(1000, _ONE, overlap=0.6, loadings=_WEAK),
        "b, c",
    ),
    _path("0.3, 200 respondents", "true", Survey(slopes=(0.3, 0.2, 0)), "a"),
    _path("0.5, 100 respondents", "strong", Survey(100, _ONE), "a"),
    _path(
        "0.3, sources correlate 0.6, 400 respondents",
        "true",
        Survey(400, (0.3, 0.3, 0), overlap=0.6),
        "a",
    ),
    _path("main paths only", "false", Survey(slopes=(0.4, 0.3, 0)), "a × b", "a:b", **_PRODUCT),
    _path(
        "0.25, 400 respondents",
        "true",
        Survey(400, (0.3, 0.3, 0), 0.25),
        "a × b",
        "a:b",
        **_PRODUCT,
    ),
    _path("equal paths, 150 in each", "false", Survey(300, (0.4, 0.2, 0)), _ALL, **_GROUPS),
    _path(
        "0.1 against 0.6, 250 in each", "true", Survey(500, (0.1, 0.2, 0), gap=0.5), "a", **_GROUPS
    ),
    World(
        "path beyond the method share",
        "no paths, 20% method variance",
        "false",
        functools.partial(beyond_method, Survey(400, method=0.2)),
    ),
    World(
        "path beyond the method share",
        "0.5, 20% method variance",
        "true",
        functools.partial(beyond_method, Survey(400, _ONE, method=0.2)),
    ),
    World(
        "interval of consistent PLS",
        "0.3, 200 respondents",
        "interval",
        functools.partial(covered, Survey(slopes=(0.3, 0.2, 0))),
    ),
]

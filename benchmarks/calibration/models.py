"""Simulated worlds for the further options of `regression` and `gmm`, and for `mediation`."""

import functools
import re
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.calibration.accounts import Accounts, standard
from benchmarks.calibration.arithmetic import LAGGED, model, ratios
from benchmarks.calibration.dynamic import Process
from benchmarks.calibration.effects import Random, Simulation, analyse, table
from benchmarks.calibration.worlds import World
from icframe.plugins.analyses import GMM, Mediation
from icframe.stats import CLAIMS


def sectors(count: int, slope: float = 0, *, lasting: bool = False) -> Simulation:
    """Separate shocks to x and to y in each sector, which the study does not declare as peers."""

    def simulate(rng: Random) -> pd.DataFrame:
        sector, years = np.arange(90) % count, 1 if lasting else 8
        x, y = (standard(rng, (count, years), 0.5)[sector] + rng.normal(size=(90, 8)) for _ in "xy")
        rows = table(x=x, y=y + slope * x)
        return rows.assign(sector=rows["firm"] % count, region=rows["firm"] // count % 2)

    return simulate


def moderated(change: float = 0, *, curve: float = 0, uneven: float = 0) -> Simulation:
    """x and m are correlated. The slope of x moves by `change` with m, and `uneven` by firm."""

    def simulate(rng: Random) -> pd.DataFrame:
        x, own, noise = standard(rng, (3, 60, 8), 0.5) + rng.normal(size=(3, 60, 1))
        m = 0.6 * x + 0.8 * own
        slope = 0.5 + change * m + uneven * rng.normal(size=(60, 1))
        return table(x=x, m=m + 5, y=slope * x + 0.3 * m + curve * x**2 + noise)

    return simulate


def kinds(gap: float = 0, *, trend: float = 0) -> Simulation:
    """Three kinds of firm, of unequal number and noise. The slope of the rarest is `gap` higher.

    With `trend`, both x and y rise over time in that kind alone.
    """

    def simulate(rng: Random) -> pd.DataFrame:
        x, noise = standard(rng, (2, 90, 8), 0.5) + rng.normal(size=(2, 90, 1))
        kind = np.repeat([0, 1, 2], [45, 25, 20])[:, None] * np.ones(8, int)
        drift = trend * (kind == 2) * np.arange(8)
        y = (0.5 + gap * (kind == 2)) * x + (1 + kind / 2) * noise
        return table(x=x + drift, y=y + 1.5 * drift, kind=np.array([*"abc"])[kind], rare=kind // 2)

    return simulate


def with_column(simulate: Simulation, name: str, formula: str) -> Simulation:
    """The same world with a further column, made from the others and from a normal `noise`."""

    def wider(rng: Random) -> pd.DataFrame:
        rows = simulate(rng)
        rows[name] = rows.assign(noise=rng.normal(size=len(rows))).eval(formula)
        return rows

    return wider


def two_memories(rng: Random) -> pd.DataFrame:
    """Accounts with no skill. Profit persists only in the firms that have m = 1."""
    first, second = (Accounts(firms=40, years=8, memory=memory)(rng) for memory in (0, 0.8))
    return pd.concat([first.assign(m=0), second.assign(m=1, firm=second["firm"] + 40)])


def two_skills(rng: Random) -> pd.DataFrame:
    """Accounts in which a skill pays only in the firms that have m = 1."""
    first, second = (Accounts(skill=skill)(rng) for skill in (0, 0.9))
    return pd.concat([first.assign(m=0), second.assign(m=1, firm=second["firm"] + 100)])


def chain(a: float, b: float, *, direct: float = 0.3, trend: float = 0) -> Simulation:
    """x moves m by `a`, and m moves y by `b`. Each has its own firm levels, and all may trend."""

    def simulate(rng: Random) -> pd.DataFrame:
        own = standard(rng, (4, 60, 8), 0.5) + rng.normal(size=(4, 60, 1))
        x, m, y, other = own + trend * np.arange(8)
        m = m + a * x
        return table(x=x, m=m, other=other, y=y + b * m + direct * x)

    return simulate


def follows_profit(rng: Random) -> pd.DataFrame:
    """Accounts with no skill. m follows last year's profit, and foretells this year's."""
    rows = Accounts(firms=60, years=8, memory=0.5)(rng)
    roa = rows["net_profit"] / rows["total_assets"]
    return rows.assign(m=roa + roa.groupby(rows["firm"]).shift() + rng.normal(0, 0.03, len(rows)))


def mediation(x: str = "x", *mediators: str, y: str = "y", effects: Any = "both") -> Mediation:
    return Mediation(
        outcome=y, predictor=x, mediators=mediators or ["m"], effects=effects, draws=500
    )


def covers_indirect(rng: Random) -> bool:
    """Whether the bootstrap interval holds the true indirect path."""
    row = analyse(chain(0.4, 0.4), mediation(effects="none"), rng).paths.iloc[2]
    return bool(row["low"] <= 0.16 <= row["high"])


def confounded(strength: float, slope: float = 0, *, count: int = 1, leak: float = 0) -> Simulation:
    """x holds most of y's error. Each instrument moves x by `strength`. z0 moves y by `leak`."""

    def simulate(rng: Random) -> pd.DataFrame:
        error, own, *z = standard(rng, (count + 2, 60, 6), 0.5)
        x = strength * sum(z) + 0.9 * error + 0.44 * own
        y = slope * x + error + leak * z[0] + rng.normal(size=(60, 1))
        return table(x=x, y=y, **{f"z{n}": column for n, column in enumerate(z)})

    return simulate


def two_stage(count: int = 1) -> Any:
    return model(endogenous=["x"], instruments=[f"z{n}" for n in range(count)])


def rejects(simulate: Simulation, analysis: Any, test: str, rng: Random) -> bool:
    """Whether a test of the model rejects at 5%."""
    tests = analyse(simulate, analysis, rng).tests.set_index("test")
    return bool(tests["p_value"][test] < 0.05)


def drifting(rng: Random) -> pd.DataFrame:
    """Firms start far below their own level, so their changes go with their effects."""
    level, y = rng.normal(size=(2000, 1)), rng.normal(size=(2000, 7))
    for year in range(1, 7):
        y[:, year] += 0.6 * y[:, year - 1] + level[:, 0]
    return table(y=y)


def curved(formula: str) -> Simulation:
    """y follows this function of a skewed x, beside each firm's level and noise."""

    def simulate(rng: Random) -> pd.DataFrame:
        x = np.exp(0.4 * standard(rng, (80, 8), 0.5) + 0.2 * rng.normal(size=(80, 1)))
        rows = table(x=x, y=0.3 * standard(rng, (80, 8), 0.5) + rng.normal(size=(80, 1)))
        return rows.assign(y=rows["y"] + rows.eval(formula))

    return simulate


def claimed(simulate: Simulation, analysis: Any, about: str, rng: Random) -> bool:
    """Whether anything is claimed whose subject matches the pattern `about`."""
    made = analyse(simulate, analysis, rng).output.claims
    return any(claim.code in CLAIMS and re.search(about, claim.subject) for claim in made)


CELLS = model(dummies=[["sector", "year"]])
BY_SECTOR = model(effects="none", cluster=["sector"])
MODERATED, VAIC_BY_M = model(moderator="m"), model("roa", LAGGED, moderator="m")
THREE_RATIOS = with_column(ratios(), "imports", "1000 * exp(0.25 * noise)")
THIRD = "imports / total_assets"
SMALL, TOBIN = Accounts(firms=50, years=6), "market_value / total_assets"
RATIO_AS_INSTRUMENT = model(endogenous=["x"], instruments=[THIRD])
PREDETERMINED = GMM(outcome="y", predictors=["x"], predetermined=["x"])
SQUARED = model("y", "x", "x**2")
CASES: dict[tuple[str, str], list[tuple[Any, ...]]] = {
    ("crossed dummies", ""): [
        ("false", "shocks to 6 sectors", sectors(6), CELLS),
        ("false", "shocks to 45 sectors of two firms", sectors(45), CELLS),
        (
            "false",
            "lasting differences between cells of three firms",
            sectors(15, lasting=True),
            model(effects="none", dummies=[["sector", "region"]]),
        ),
        ("true", "a real slope", sectors(6, 0.2), CELLS),
    ],
    ("other clusters", ""): [
        ("false", "shocks to 10 sectors", sectors(10), BY_SECTOR),
        ("false", "lasting differences between 10 sectors", sectors(10, lasting=True), BY_SECTOR),
        ("true", "a real slope", sectors(30, 0.3), BY_SECTOR),
    ],
    ("a moderator", ":"): [
        ("false", "one slope for all", moderated(), MODERATED),
        ("false", "a curve in x", moderated(curve=0.3), MODERATED),
        ("false", "slopes that differ at random", moderated(uneven=0.5), MODERATED),
        ("false", "three categories with one slope", kinds(), model(moderator="kind")),
        ("false", "three ratios with one denominator", THREE_RATIOS, model(moderator=THIRD)),
        ("false", "lagged VAIC, profit persists in some firms", two_memories, VAIC_BY_M),
        ("true", "a slope that rises", moderated(0.2), MODERATED),
        ("true", "a category with its own slope", kinds(0.9), model(moderator="kind")),
        ("true", "lagged VAIC, a skill pays in some firms", two_skills, VAIC_BY_M),
    ],
    ("an indirect path", "indirect"): [
        ("false", "no first step", chain(0, 0.5), mediation(effects="none")),
        ("false", "no second step, two mediators", chain(0.5, 0), mediation("x", "m", "other")),
        ("false", "a shared trend", chain(0, 0.5, trend=0.4), mediation(effects="entity")),
        ("false", "three ratios with one denominator", THREE_RATIOS, mediation("x", THIRD)),
        ("false", "VAIC, ROA and market value", SMALL, mediation("vaic.overall", "roa", y=TOBIN)),
        ("false", "lagged VAIC, m follows profit", follows_profit, mediation(LAGGED, y="roa")),
        ("true", "two real steps", chain(0.3, 0.3), mediation()),
    ],
    ("a direct path", "^direct"): [
        ("false", "all runs through the mediator", chain(0.5, 0.5, direct=0), mediation()),
        ("true", "a real slope", chain(0, 0), mediation()),
    ],
    ("two-stage least squares", ""): [
        ("false", "a strong instrument", confounded(0.6), two_stage()),
        ("false", "an instrument with an F near 10", confounded(0.2), two_stage()),
        ("false", "five instruments with an F near 10", confounded(0.2, count=5), two_stage(5)),
        ("false", "a useless instrument", confounded(0), two_stage()),
        ("false", "three ratios with one denominator", THREE_RATIOS, RATIO_AS_INSTRUMENT),
        ("true", "a real slope of the other sign than OLS", confounded(0.6, -0.6), two_stage()),
    ],
    ("a predetermined predictor", ""): [
        ("false", "x follows last year's error", Process(feedback=0.6).frame, PREDETERMINED),
        ("true", "a real slope", Process(feedback=0.6, effect=0.3).frame, PREDETERMINED),
    ],
    ("a turning point", "Turning"): [
        ("false", "no link", curved("0 * x"), SQUARED),
        ("false", "a logarithm", curved("log(x)"), SQUARED),
        ("false", "a rise that stops", curved("-abs(x - 1.2) + x"), SQUARED),
        ("false", "two ratios with one denominator", ratios(), SQUARED),
        ("true", "an inverted U", curved("-(x - 1.2) ** 2"), SQUARED),
    ],
    ("a difference between groups", " by "): [
        ("false", "two groups with one slope", kinds(), model(by="rare")),
        ("false", "three groups with one slope", kinds(), model(by="kind")),
        ("false", "a trend in one group", kinds(trend=0.4), model(by="rare", effects="entity")),
        ("false", "firms that change group", kinds(), model(by="year > 1903")),
        (
            "false",
            "lagged VAIC, profit persists in one",
            two_memories,
            model("roa", LAGGED, by="m"),
        ),
        ("true", "one of three groups differs", kinds(0.9), model(by="kind")),
    ],
}
SYSTEM = GMM(outcome="y", system=True)
TESTS: dict[str, list[tuple[Any, ...]]] = {
    "hansen": [
        ("false", "2SLS, valid instruments", confounded(0.6, count=3), two_stage(3)),
        ("true", "2SLS, one invalid instrument", confounded(0.6, count=3, leak=0.4), two_stage(3)),
    ],
    "wu-hausman": [
        ("false", "x is exogenous", chain(0.6, 0), model(endogenous=["x"], instruments=["m"])),
        ("true", "x holds the error", confounded(0.6), two_stage()),
    ],
    "sargan": [
        ("false", "GMM, equal variances", Process(sizes=0).frame, PREDETERMINED),
        ("true", "GMM, x is endogenous", Process(sizes=0, simultaneity=0.7).frame, PREDETERMINED),
    ],
    "difference-in-hansen": [
        ("false", "firms near their own level", Process(confounding=0).frame, SYSTEM),
        ("true", "2,000 firms far from their own level", drifting, SYSTEM),
    ],
}
WORLDS = [
    World(claim, name, kind, functools.partial(claimed, simulate, analysis, about))
    for (claim, about), cases in CASES.items()
    for kind, name, simulate, analysis in cases
]
WORLDS += [
    World(test, name, kind, functools.partial(rejects, simulate, analysis, test))
    for test, cases in TESTS.items()
    for kind, name, simulate, analysis in cases
]
WORLDS.append(World("an indirect path", "two real steps, pooled", "interval", covers_indirect))

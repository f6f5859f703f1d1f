"""Worlds where arithmetic, shared shocks or selection make a link, and worlds with a real one."""

import functools
from typing import Any

import numpy as np
import pandas as pd

import icframe
from benchmarks.calibration.accounts import Accounts, standard
from benchmarks.calibration.effects import Random, Simulation, analyse, pair, table
from benchmarks.calibration.worlds import World
from icframe.plugins.analyses import GMM, DistributedLag, Regression, SpecificationCurve
from icframe.stats import CLAIMS

NAMED, RENAMED = ("CEE", "HCE", "SCE", "VAIC", "ROA"), ("X1", "X2", "X3", "X4", "ROA")
LAGGED = "lag(vaic.overall, 1)"


def ratios(*, scaled: bool = False, unequal: float = 0.2, slope: float = 0) -> Simulation:
    """R&D and exports, both over assets. With `scaled`, both follow a size that assets miss."""

    def simulate(rng: Random) -> pd.DataFrame:
        shape = (80, 8)
        size = rng.lognormal(8, unequal, (80, 1)) * np.ones(shape)
        if scaled:
            size *= np.exp(rng.normal(0.03, 0.1, shape).cumsum(axis=1))
        effort, luck = standard(rng, shape, 0.5), standard(rng, shape, 0.5)
        rows = table(
            y=size,
            total_assets=size * np.exp(0.25 * standard(rng, shape, 0.7)),
            rd_costs=0.04 * size * np.exp(0.25 * effort),
            exports=0.3 * size * np.exp(0.25 * (luck + slope * effort)),
        )
        rows.attrs["fields"] = {"x": "rd_costs / total_assets", "y": "exports / total_assets"}
        return rows.drop(columns="y")

    return simulate


def research(rng: Random) -> pd.DataFrame:
    """R&D over assets raises next year's return, in firms that grow at different speeds."""
    shape = (100, 11)
    assets = rng.lognormal(8, 1, (100, 1)) * np.exp(rng.normal(0.05, 0.1, shape).cumsum(axis=1))
    effort = standard(rng, shape, 0.6)
    roa = 0.08 + 0.03 * (standard(rng, shape, 0.4) + 0.3 * np.roll(effort, 1, axis=1))
    intensity = rng.lognormal(-3.2, 0.3, (100, 1)) * np.exp(0.3 * effort)
    rows = table(y=roa, total_assets=assets, rd_costs=assets * intensity, net_profit=assets * roa)
    rows.attrs["fields"] = {"x": "rd_costs / total_assets", "y": "net_profit / total_assets"}
    return rows.drop(columns="y")[rows.year > 1900]


def swings(rng: Random) -> pd.DataFrame:
    """Profit, wages, R&D and assets are unrelated noise around one growing scale."""
    shape = (100, 10)
    size = rng.lognormal(8, 1, (100, 1)) * np.exp(rng.normal(0.04, 0.08, shape).cumsum(axis=1))
    assets = size * np.exp(0.25 * standard(rng, shape, 0.8))
    profit = size * (0.1 + 0.025 * standard(rng, shape, 0.3))
    rows = table(
        y=profit / assets,
        total_assets=assets,
        operating_profit=profit,
        net_profit=0.75 * profit,
        staff_costs=0.2 * size * np.exp(0.1 * standard(rng, shape, 0.6)),
        rd_costs=0.04 * size * np.exp(0.2 * standard(rng, shape, 0.5)),
        equity=0.45 * assets,
        depreciation=0.04 * size,
    )
    rows.attrs["fields"] = {"roa": "net_profit / total_assets", "roe": "net_profit / equity"}
    return rows.drop(columns="y")


def industries(slope: float = 0) -> Simulation:
    """Separate shocks to x and to y in each of six industries in each year."""

    def simulate(rng: Random) -> pd.DataFrame:
        industry = np.arange(90) % 6
        x, y = (standard(rng, (6, 8), 0.5)[industry] + rng.normal(size=(90, 8)) for _ in "xy")
        rows = table(x=x, y=y + slope * x)
        rows["industry"], rows.attrs["peers"] = rows["firm"] % 6, "industry"
        return rows

    return simulate


def feedback(rng: Random, firms: int = 100, rho: float = 0) -> pd.DataFrame:
    """x has no effect, but follows last year's y."""
    y = standard(rng, (firms, 7), rho) + rng.normal(size=(firms, 1))
    return table(x=0.5 * y[:, :-1] + rng.normal(size=(firms, 6)), y=y[:, 1:])


def survivors(rng: Random) -> pd.DataFrame:
    """x and y are independent, but a firm leaves in the year of a loss unless its x is high."""
    x, y = rng.normal(size=(2, 200, 8))
    return table(x=x, y=y)[(((y < -0.6) & (x < 0.3)).cumsum(axis=1) == 0).ravel()]


def product(slope: float) -> Simulation:
    """The slope of x is `slope` at the mean of m, which lies far from 0."""

    def simulate(rng: Random) -> pd.DataFrame:
        x, m, noise = rng.normal(size=(3, 50, 8))
        return table(x=x, m=m + 10, y=(slope + 0.5 * m) * x + noise)

    return simulate


def controlled(rng: Random) -> pd.DataFrame:
    """A modest effect of x, beside five controls."""
    x, noise, *others = rng.normal(size=(7, 50, 6))
    return table(x=x, y=0.22 * x + others[0] + noise, **{f"c{n}": c for n, c in enumerate(others)})


def model(outcome: str = "y", *predictors: str, **options: Any) -> Regression:
    given = {"effects": "both", "errors": "clustered", **options}
    return Regression(outcome=outcome, predictors=predictors or ["x"], **given)


def curve(outcome: str = "y", measure: str = "x", **options: Any) -> SpecificationCurve:
    return SpecificationCurve(outcome=outcome, measures=measure, draws=20, **options)


def claims(simulate: Simulation, analysis: Any, about: str, excuse: str, rng: Random) -> bool:
    """Whether a term that starts with `about` is claimed, without the warning `excuse`."""
    if isinstance(analysis, str):
        rows = simulate(rng)
        fields = rows.attrs["fields"]
        methods = {} if analysis == "vaic" else {"indicators": ["x"], "methods": {analysis: {}}}
        study = icframe.Study.from_frame(
            rows, entity="firm", period="year", fields=fields, **methods
        )
        found = icframe.compare(
            study, [analysis], outcome="roa" if "roa" in fields else "y", lags=1
        )
        return bool(found.findings["code"].isin(CLAIMS).any())
    made = analyse(simulate, analysis, rng).output.claims
    return any(
        claim.code in CLAIMS and claim.subject.startswith(about) and excuse not in claim.warnings
        for claim in made
        if claim.subject != "x * m"
    )


def finds_what_it_says(rng: Random) -> bool:
    """Whether an effect is found that has the size which a null result said it could find."""
    [nothing] = analyse(pair(50, 8, rho=0.5), model(), rng).output.claims
    if nothing.code != "no-effect":
        return finds_what_it_says(rng)
    return claims(pair(50, 8, rho=0.5, slope=nothing.detectable), model(), "", "", rng)


SMALL = {"firms": 50, "years": 6}
SPREAD = DistributedLag(outcome="roa", predictor="vaic.overall", lags=1, effects="both")
DYNAMIC = GMM(outcome="roa", predictors=[LAGGED], endogenous=["vaic.overall"], system=True)
PARTS = [f"lag(vaic.{part}, 1)" for part in ("hce", "sce", "cee")]
PROFITS = {
    "persistent profit": Accounts(memory=0.7),
    "lasting differences in profit": Accounts(memory=0.3, levels=1),
    "profit kept as equity": Accounts(memory=0.7, retained=True),
    "profit kept as equity, 5 years": Accounts(memory=0.7, retained=True, firms=200, years=5),
    "profit kept as equity, with lasting differences": Accounts(levels=1, retained=True),
    "frequent losses and heavy tails": Accounts(memory=0.7, risk=0.08, tails=True),
    "wages that rise with profit": Accounts(memory=0.7, sharing=0.05),
}
UNEVEN = pair(50, 9, shocks=1, uneven=True)
FALSE: dict[str, tuple[Any, ...]] = {
    "VAIC and ROA as columns": (Accounts(ready=NAMED, **SMALL), model("ROA", "VAIC")),
    "the same, curve": (Accounts(ready=NAMED, **SMALL), curve("ROA", "VAIC")),
    "VAIC under another heading": (Accounts(ready=RENAMED, **SMALL), model("ROA", "X4")),
    "its parts under other headings": (
        Accounts(ready=RENAMED, **SMALL),
        model("ROA", "X1", "X2", "X3"),
    ),
    "VAIC and asset turnover": (Accounts(**SMALL), model("turnover", "vaic")),
    "VAIC and a q that capitalises profit": (Accounts(**SMALL), model("tobins-q", "vaic")),
    "q and ROA, curve": (Accounts(memory=0.7, **SMALL), curve("roa", "tobins-q", lags=[0, 1])),
    "wages over assets, beside VAIC": (
        Accounts(),
        model("roa", "staff_costs / total_assets", "vaic"),
    ),
    "lagged VAIC and asset turnover": (
        Accounts(memory=0.7, retained=True),
        model("turnover", "lag(vaic.cee)"),
    ),
    "lagged VAIC and q": (Accounts(memory=0.7, retained=True), model("tobins-q", LAGGED)),
    **{f"lagged VAIC, {name}": (world, model("roa", LAGGED)) for name, world in PROFITS.items()},
    "lagged VAIC as a column": (
        Accounts(memory=0.7, retained=True, ready=NAMED, both=True),
        model("ROA", "lag(VAIC)"),
    ),
    "lagged VAIC, pooled": (
        PROFITS["profit kept as equity, with lasting differences"],
        model("roa", LAGGED, effects="none"),
    ),
    "lagged parts of VAIC": (PROFITS["profit kept as equity"], model("roa", *PARTS)),
    "lagged VAIC, distributed lag": (PROFITS["profit kept as equity"], SPREAD),
    "lagged VAIC, GMM": (PROFITS["persistent profit"], DYNAMIC),
    "lagged VAIC, GMM, wages that rise with profit": (
        PROFITS["wages that rise with profit"],
        DYNAMIC,
    ),
    "VAIC in prediction": (PROFITS["persistent profit"], "vaic"),
    "VAIC in prediction, profit kept as equity": (
        PROFITS["profit kept as equity, with lasting differences"],
        "vaic",
    ),
    "lagged HCE, assets that swing": (swings, model("roa", "lag(vaic.hce)")),
    "lagged VAIC, assets that swing": (swings, model("roa", LAGGED)),
    "R&D over assets, and profit over equity": (swings, model("roe", "rd_costs / total_assets")),
    "one denominator": (ratios(), model()),
    "one denominator, which mismeasures size": (ratios(scaled=True), model()),
    "one denominator, with its reciprocal held": (
        ratios(unequal=1),
        model(controls=["1 / total_assets"]),
    ),
    "one denominator, distributed lag": (
        ratios(),
        DistributedLag(outcome="y", predictor="x", effects="both"),
    ),
    "one denominator, GMM": (ratios(), GMM(outcome="y", predictors=["x"])),
    "one denominator, curve": (ratios(), curve(lags=[0, 1])),
    "one denominator, prediction": (ratios(), "index"),
    "shocks to industries": (industries(), model()),
    "shocks to industries, curve": (industries(), curve(lags=[0, 1])),
    "shocks to industries, GMM": (industries(), GMM(outcome="y", predictors=["x"])),
    "common shocks of uneven strength, curve": (UNEVEN, curve()),
    "common shocks of uneven strength, GMM": (UNEVEN, GMM(outcome="y", predictors=["x"])),
    "no slope at the mean of a moderator": (product(0), model("y", "x", "m", "x * m"), "x"),
    "feedback: claimed without the warning": (feedback, model(), "", "feedback"),
    "feedback of a persistent outcome: claimed without the warning": (
        functools.partial(feedback, rho=0.8),
        model(),
        "",
        "feedback",
    ),
    "loss-makers leave: claimed without the warning": (survivors, model(), "", "early-exits"),
}
SKILL = Accounts(memory=0.5, skill=0.45)
TRUE: dict[str, tuple[Any, ...]] = {
    "a skill shows in VAIC and raises next year's profit": (SKILL, model("roa", LAGGED)),
    "the same, distributed lag": (SKILL, SPREAD),
    "the same, GMM": (SKILL, DYNAMIC),
    "the same, with profit kept as equity": (
        Accounts(memory=0.5, skill=0.45, retained=True),
        model("roa", LAGGED),
    ),
    "the same, with VAIC as a column": (
        Accounts(memory=0.5, skill=0.45, ready=NAMED, both=True),
        model("ROA", "lag(VAIC)"),
    ),
    "R&D over assets raises next year's ROA": (research, model("y", "lag(x)")),
    "R&D over assets raises next year's ROA, curve": (research, curve(lags=[0, 1])),
    "R&D raises exports, both over assets": (ratios(scaled=True, unequal=1, slope=0.5), model()),
    "0.2 x, with shocks to industries": (industries(0.2), model()),
    "a slope of 0.3 at the mean of a moderator": (product(0.3), model("y", "x", "m", "x * m"), "x"),
    "0.22 x, beside five controls": (controlled, model(controls=[f"c{n}" for n in range(5)])),
}


def _world(
    name: str, kind: Any, simulate: Simulation, analysis: Any, about: str = "", excuse: str = ""
) -> World:
    return World(
        "any claim", name, kind, functools.partial(claims, simulate, analysis, about, excuse)
    )


WORLDS = [
    *(_world(name, "false", *case) for name, case in FALSE.items()),
    *(_world(name, "strong", *case) for name, case in TRUE.items()),
    World("smallest effect", "an effect of the size that is stated", "true", finds_what_it_says),
]

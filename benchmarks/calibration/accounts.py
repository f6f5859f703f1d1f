"""Simulated accounts, in which any link with profit is either arithmetic or a planted skill."""

import attrs
import numpy as np
import pandas as pd

from benchmarks.calibration.effects import Random, persistent, table

_WARM_UP = 6


def standard(rng: Random, shape: tuple[int, int], rho: float) -> np.ndarray:
    """AR(1) series with a variance of 1."""
    return persistent(rng, shape, rho) * np.sqrt(1 - rho**2)


@attrs.frozen(kw_only=True)
class Accounts:
    """Call it with a generator to get a table of statements.

    Attributes
    ----------
    memory, levels, risk
        The autocorrelation of the return on assets, its lasting differences between firms, and its
        standard deviation.
    skill
        How far a skill that lowers this year's wage bill raises next year's return.
    retained
        Whether equity accumulates past profit.
    sharing
        How far wages rise with this year's profit.
    tails
        Whether the shocks to profit have heavy tails.
    ready
        Headings for CEE, HCE, SCE, VAIC and ROA, to give those as rounded columns. They replace
        the statements, unless `both` is true.
    """

    firms: int = 100
    years: int = 10
    memory: float = 0
    levels: float = 0
    risk: float = 0.03
    skill: float = 0
    retained: bool = False
    sharing: float = 0
    tails: bool = False
    ready: tuple[str, ...] = ()
    both: bool = False

    def __call__(self, rng: Random) -> pd.DataFrame:
        shape = (self.firms, self.years + _WARM_UP)
        assets = rng.lognormal(8, 1, (self.firms, 1)) * np.exp(
            rng.normal(0.03, 0.08, shape).cumsum(axis=1)
        )
        skill, luck = standard(rng, shape, 0.7), standard(rng, shape, self.memory)
        if self.tails:
            luck *= np.sqrt(2 / rng.chisquare(4, shape))
        luck += self.levels * rng.normal(size=(self.firms, 1))
        operating = assets * (0.1 + self.risk * (luck + self.skill * np.roll(skill, 1, axis=1)))
        net = 0.75 * operating + assets * rng.normal(0, 0.01, shape)
        thrift = 0.1 * skill + rng.normal(0, 0.05, shape) - self.sharing * luck
        staff = assets * rng.uniform(0.15, 0.3, (self.firms, 1)) * np.exp(-thrift)
        equity = assets * rng.uniform(0.3, 0.6, (self.firms, 1)) * rng.lognormal(0, 0.05, shape)
        for year in range(1, shape[1]) if self.retained else ():
            kept = 0.85 * equity[:, year - 1] + net[:, year]
            equity[:, year] = np.maximum(kept, 0.05 * assets[:, year])
        depreciation = 0.04 * assets
        columns = {
            "total_assets": assets,
            "equity": equity,
            "total_liabilities": assets - equity,
            "staff_costs": staff,
            "depreciation": depreciation,
            "operating_profit": operating,
            "net_profit": net,
            "revenue": operating + staff + assets * rng.lognormal(-0.5, 0.05, shape),
            "market_value": 12 * np.maximum(net, 0.01 * assets) * rng.lognormal(0, 0.2, shape),
        }
        fields = {"roa": "net_profit / total_assets", "turnover": "revenue / total_assets"}
        if self.ready:
            added = operating + staff + depreciation
            parts = [added / equity, added / staff, 1 - staff / added]
            ratios = np.round([*parts, sum(parts), net / assets], 3)
            columns = (columns if self.both else {}) | dict(zip(self.ready, ratios, strict=True))
            fields = {}
        rows = table(y=assets[:, _WARM_UP:], **{n: x[:, _WARM_UP:] for n, x in columns.items()})
        rows = rows.drop(columns="y")
        rows.attrs["fields"] = fields
        return rows

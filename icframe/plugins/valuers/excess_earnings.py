"""Excess earnings, or calculated intangible value."""

from typing import Literal

import attrs
import numpy as np

from icframe.interfaces import Array, Citation, Law, Panel, Valuer, option
from icframe.plugins.citations import STEWART
from icframe.plugins.valuers import peers, rates
from icframe.plugins.valuers.accounts import non_negative, positive
from icframe.plugins.valuers.history import moving_mean, note_short
from icframe.plugins.valuers.rates import Rate, Rates


@attrs.frozen(kw_only=True)
class ExcessEarnings(Valuer):
    """Values intangibles by the profit that exceeds a normal return on tangible assets.

        excess  = mean pretax_profit − normal_return × mean tangible_assets
        overall = excess × (1 − mean tax_rate) / discount_rate

    The means cover the last `years` periods, and all of those periods must be in the data. The
    discount rate is that of the period being valued.

    You can give `normal_return` as an option or as a column. Otherwise it is the peers' return: Σ
    mean profit / Σ mean assets, over the other entities of the peer group that have all the periods
    needed. If the study names no peer groups, all entities are peers.

    A negative normal return adds the peers' losses to the excess, so that even a loss could count
    as excess earnings. There is no value where those losses make up more of the excess than the
    entity's own profit does. Where they make up less, the value has a note that it is overstated.

    The default variant, "civ", is the calculated intangible value that Stewart describes. It
    averages a column of normal returns over the same periods as profit, and it can give a negative
    value.

    The variant "revenue-ruling" follows US Revenue Ruling 68-609. It averages five years, deducts
    total_liabilities from the assets, takes the normal return of the period being valued, and gives
    no value below 0. The ruling's formula has no step for tax, so set `tax_rate = 0` to follow it
    exactly.

    Both variants assume that the excess lasts for ever and is due to intangibles alone.
    """

    name = "excess-earnings"
    sources = (
        STEWART,
        Citation(
            authors="US Internal Revenue Service",
            year=1968,
            title="Revenue Ruling 68-609",
            venue="1968-2 Cumulative Bulletin 327",
        ),
    )
    unit = "money"
    family = "return on assets"
    laws = (Law.HOMOGENEOUS,)
    examples = (
        {"tax_rate": 0.25, "discount_rate": 0.12},
        {"tax_rate": 0.25, "discount_rate": 0.12, "normal_return": 0.09, "years": 1},
        {"variant": "revenue-ruling", "tax_rate": 0, "discount_rate": 0.15, "normal_return": 0.08},
    )

    variant: Literal["civ", "revenue-ruling"] = option(
        "civ", doc="Which definition to follow: Stewart's, or that of US Revenue Ruling 68-609."
    )
    tax_rate: Rate = option(None, doc="The rate of tax on profit.")
    discount_rate: Rate = option(
        None, doc="The rate by which the yearly excess is divided to give its present value."
    )
    normal_return: Rate = option(
        None,
        doc="The normal return on tangible assets, before tax. The default is the column "
        "normal_return, or else the return of the entity's peers.",
    )
    years: int | None = option(
        None,
        at_least=1,
        at_most=100,
        doc="The number of periods to average. The default is 3, or 5 for the revenue ruling.",
    )

    def validate(self) -> None:
        rates.check(self._rates(normal=True))

    def _rates(self, *, normal: bool) -> Rates:
        always = {"tax_rate": self.tax_rate, "discount_rate": self.discount_rate}
        return {**always, "normal_return": self.normal_return} if normal else always

    @property
    def needs(self) -> tuple[str, ...]:
        net = ("total_liabilities",) if self.variant == "revenue-ruling" else ()
        given = self._rates(normal=self.normal_return is not None)
        return ("pretax_profit", "tangible_assets", *net, *rates.columns(given))

    def value(self, panel: Panel) -> dict[str, Array]:
        ruling = self.variant == "revenue-ruling"
        years = self.years or (5 if ruling else 3)
        stated = self.normal_return is not None or "normal_return" in panel
        rate = rates.read(panel, self._rates(normal=stated))
        assets = panel["tangible_assets"]
        if ruling:
            assets = assets - non_negative(panel, "total_liabilities")
        profit = moving_mean(panel, panel["pretax_profit"], years)
        assets = moving_mean(panel, assets, years)
        averaged = ("tax_rate",) if ruling or not stated else ("tax_rate", "normal_return")
        for name in averaged:
            if not isinstance(getattr(self, name), float):
                rate[name] = moving_mean(panel, rate[name], years)
        note_short(panel, np.isnan(sum((rate[name] for name in averaged), profit + assets)), years)
        assets = positive(panel, "mean_assets", assets)
        normal = rate["normal_return"] if stated else peers.ratio_of_sums(panel, profit, assets)
        if not stated:
            message = (
                "No peer has all the periods needed to compute a normal return, so there is no "
                "value. Set normal_return, or use wider peer groups."
            )
            panel.note("no-peers", message, rows=np.isnan(normal) & ~np.isnan(profit + assets))
        excess = _excess(panel, profit, normal * assets)
        value = excess * (1 - rate["tax_rate"]) / rate["discount_rate"]
        if ruling:
            message = (
                "Profit is below the normal return, and the revenue ruling allows no negative "
                'value, so the value is 0. Use variant = "civ" to see the shortfall.'
            )
            panel.note("floored", message, rows=value < 0)
            value = np.maximum(value, 0)
        return {
            "mean_profit": profit,
            "mean_assets": assets,
            "normal_return": normal,
            "excess": excess,
            "overall": value,
        }


def _excess(panel: Panel, profit: Array, normal_profit: Array) -> Array:
    """Profit above the normal profit, unless that is mostly the result of others' losses."""
    cure = "Set normal_return to the return that investors require, which is 0 or more."
    negative = (normal_profit < 0) & ~np.isnan(profit)
    unearned = negative & (-normal_profit > profit)
    message = (
        "The normal return on assets is so negative that there is no value: against such a "
        f"benchmark even a loss would count as excess earnings. {cure}"
    )
    panel.note("negative-return", message, rows=unearned)
    message = (
        "The normal return on assets is negative, so the excess is larger than the whole profit "
        f"and the value is overstated. {cure}"
    )
    panel.note("overstated", message, rows=negative & ~unearned)
    return np.where(unearned, np.nan, profit - normal_profit)

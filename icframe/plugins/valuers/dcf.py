"""Discounted cash flow."""

from collections.abc import Mapping
from typing import Literal

import attrs
import numpy as np

from icframe.interfaces import Array, Citation, Law, Panel, StudyError, Valuer, option
from icframe.plugins.citations import PROGRESSIVE_METHOD
from icframe.plugins.idle_options import note_no_effect
from icframe.plugins.valuers import accounts, rates
from icframe.plugins.valuers.history import note_short
from icframe.plugins.valuers.rates import Rate, Rates

_LINES = ("revenue", "total_costs", "depreciation")
# A forecast gets a note if it multiplies depreciation's share of the costs by more than the
# first of these, or if it multiplies revenue or costs each period by more than the second.
_MOST_SHARE_GROWTH = 2
_MOST_GROWTH = 1.5
_CHANGE_THE_FORECAST = 'Change history, or supply your own forecasts with forecast = "given".'


@attrs.frozen(kw_only=True)
class DiscountedCashFlow(Valuer):
    """Values a business by discounting its future cash flows (the income approach).

        CF             = revenue − total_costs + depreciation
        terminal_value = CF(n) × (1 + g) / (r − g)
        overall        = Σ CF(i) / (1 + r)^i + terminal_value / (1 + r)^n,   i = 1..n

    Here n is `years` and g is `growth_rate`. The rate r is `discount_rate`, or `risk_free_rate`
    plus the `premiums`, and it must be above g. The field total_costs includes depreciation.
    Include tax in it too if you want cash flows after tax. Nothing is deducted for new investment.

    With `forecast = "extrapolated"`, revenue, costs and depreciation each go on growing at their
    own geometric mean rate over the last `history` periods. The value is that at the end of the
    row's period. If depreciation would come to exceed the costs that include it, the forecast is
    impossible and there is no value. A note warns you if depreciation's share of the costs more
    than doubles, or if revenue or costs grow by more than 50% a period.

    With `forecast = "given"`, the table holds the forecasts. CF(1) is the row's own cash flow, and
    the value is that at the start of the row's period. If the table holds actual figures, the value
    uses information that nobody had at the time.

    Textbooks discount the terminal value by n periods, and the progressive method by n + 1. The
    result is the value of the whole business. Set `less_tangibles` to deduct tangible book value,
    as the progressive method does, so that intellectual capital is left.
    """

    name = "dcf"
    sources = (
        PROGRESSIVE_METHOD,
        Citation(
            authors="Gordon, Myron J.",
            year=1959,
            title="Dividends, earnings, and stock prices",
            venue="The Review of Economics and Statistics 41(2), 99–105",
        ),
    )
    unit = "money"
    family = "return on assets"
    laws = (Law.HOMOGENEOUS,)
    examples = (
        {"discount_rate": 0.15, "growth_rate": 0.02},
        {"forecast": "given", "years": 3, "discount_rate": 0.25, "growth_rate": 0.05},
        {
            "history": 2,
            "risk_free_rate": 0.1,
            "premiums": {"size": 0.05, "management": 0.04},
            "growth_rate": 0.05,
            "terminal_discount": "n+1",
            "less_tangibles": True,
        },
    )

    forecast: Literal["extrapolated", "given"] = option(
        "extrapolated",
        doc='Where future cash flows come from: past growth ("extrapolated"), or the row itself '
        'and the rows of later periods ("given").',
    )
    years: int = option(5, at_least=1, at_most=100, doc="The number of periods in the forecast, n.")
    history: int = option(
        5,
        at_least=2,
        at_most=100,
        doc="The number of past periods, including the row's own, over which growth is measured.",
    )
    discount_rate: Rate = option(
        None, doc="The discount rate r. Leave it out if you give risk_free_rate and premiums."
    )
    risk_free_rate: Rate = option(
        None, doc="The risk-free rate, to which the premiums are added to give r."
    )
    premiums: Mapping[str, float | str] | None = option(
        None, doc="A table of risk premiums by name, such as size = 0.03, to add to risk_free_rate."
    )
    growth_rate: Rate = option(
        None, doc="The yearly growth g of cash flow after the forecast ends."
    )
    terminal_discount: Literal["n", "n+1"] = option(
        "n", doc="The number of periods by which the terminal value is discounted."
    )
    less_tangibles: bool = option(
        False, doc="Whether to deduct tangible book value from the result."
    )

    def validate(self) -> None:
        if self.premiums is None:
            rates.check_unused({"risk_free_rate": self.risk_free_rate}, "premiums are given")
        elif self.discount_rate is not None:
            raise StudyError(
                "discount_rate and premiums are two ways to set the same rate. Give either "
                "discount_rate, or risk_free_rate with premiums."
            )
        rates.check(self._rates)

    @property
    def _rates(self) -> Rates:
        if self.premiums is None:
            return {"discount_rate": self.discount_rate, "growth_rate": self.growth_rate}
        premiums = {f"{name}_premium": given for name, given in self.premiums.items()}
        return {"risk_free_rate": self.risk_free_rate, **premiums, "growth_rate": self.growth_rate}

    @property
    def needs(self) -> tuple[str, ...]:
        book = accounts.TANGIBLE_BOOK_VALUE if self.less_tangibles else ()
        return (*_LINES, *book, *rates.columns(self._rates))

    def value(self, panel: Panel) -> dict[str, Array]:
        rate = rates.read(panel, self._rates)
        growth = rate.pop("growth_rate")
        discount = np.sum(list(rate.values()), axis=0)
        # A sum of premiums can exceed an equal growth rate by rounding alone.
        too_low = discount - np.maximum(growth, 0) < 1e-12
        message = (
            "the discount rate must be above both 0 and growth_rate, or the terminal value is "
            "undefined. Raise the discount rate, or lower growth_rate."
        )
        panel.refuse(message, rows=too_low)
        flows = self._given(panel) if self.forecast == "given" else self._extrapolated(panel)
        message = (
            "The last cash flow of the forecast is negative, and the terminal value assumes that "
            "the loss goes on for ever. Check whether that is realistic before you use the value."
        )
        panel.note("negative-cash-flow", message, rows=flows[-1] < 0)
        present = (flows / (1 + discount) ** np.arange(1, self.years + 1)[:, None]).sum(axis=0)
        terminal = flows[-1] * (1 + growth) / (discount - growth)
        later = terminal / (1 + discount) ** (self.years + (self.terminal_discount == "n+1"))
        value = present + later
        return {
            "discount_rate": discount,
            "discounted_cash_flows": present,
            "terminal_value": terminal,
            "discounted_terminal_value": later,
            **(
                accounts.less_tangibles(panel, value) if self.less_tangibles else {"overall": value}
            ),
        }

    def _given(self, panel: Panel) -> Array:
        """Cash flows as `(years, rows)`, from each row and those after it."""
        reason = 'forecast = "given" reads the forecasts from the table and extrapolates nothing'
        note_no_effect(self, ["history"], reason, panel.note)
        revenue, costs, depreciation = _read_lines(panel)
        flow = revenue - costs + depreciation
        flows = np.stack([panel.lag(flow, -ahead) for ahead in range(self.years)])
        short = np.isnan(flows).any(axis=0)
        message = (
            f"The forecast needs figures for this period and the ones after it, {self.years} in "
            "all. Some are missing, so there is no value. Add the forecasts, or lower the option "
            "years."
        )
        panel.note("short-forecast", message, rows=short)
        return np.where(short, np.nan, flows)

    def _extrapolated(self, panel: Panel) -> Array:
        """Cash flows as `(years, rows)`, from each line's mean growth."""
        steps, ahead = self.history - 1, np.arange(1, self.years + 1)[:, None]
        lines, short = [], np.zeros(len(panel), bool)
        present = _read_lines(panel)
        for name, now in zip(_LINES, present, strict=True):
            then = panel.lag(now, steps)
            short |= np.isnan(now + then)
            message = (
                f"The figure for {name} rose from 0, so its rate of growth is undefined and there "
                f"is no value. {_CHANGE_THE_FORECAST}"
            )
            panel.note("no-growth-rate", message, rows=(then == 0) & (now > 0), column=name)
            change = np.where((then == 0) & (now == 0), 1, now / np.where(then > 0, then, np.nan))
            lines.append(now * change ** (ahead / steps))
        note_short(panel, short, self.history)
        revenue, costs, depreciation = lines
        impossible = (depreciation > costs * (1 + 1e-12)).any(axis=0)
        message = (
            "At its past rate of growth, depreciation would come to exceed total_costs, which "
            "include it. That forecast is impossible, so there is no value. "
            f"{_CHANGE_THE_FORECAST}"
        )
        panel.note("impossible-forecast", message, rows=impossible)
        flows = np.where(impossible, np.nan, revenue - costs + depreciation)
        _note_implausible(panel, present, lines, valued=~np.isnan(flows[-1]))
        return flows


def _read_lines(panel: Panel) -> list[Array]:
    """Revenue, costs and depreciation, each missing where it cannot be right."""
    revenue, costs, depreciation = (accounts.non_negative(panel, name) for name in _LINES)
    message = (
        "The figure for depreciation is above total_costs, which must include it, so no cash "
        "flow is computed from this period. Check both figures."
    )
    wrong = depreciation > costs
    panel.note("depreciation-above-costs", message, rows=wrong)
    return [revenue, costs, np.where(wrong, np.nan, depreciation)]


def _note_implausible(
    panel: Panel, present: list[Array], forecast: list[Array], *, valued: Array
) -> None:
    """Note the rows whose forecast is possible, but is unlikely to be what the user expects."""
    _, costs, depreciation = present
    # The shares of depreciation in costs are cross-multiplied, because costs may be 0.
    swollen = forecast[2][-1] * costs > _MOST_SHARE_GROWTH * depreciation * forecast[1][-1]
    message = (
        "At its past rate of growth, depreciation more than doubles as a share of total_costs "
        "during the forecast. This raises cash flow, so the value may be much too high. "
        f"{_CHANGE_THE_FORECAST}"
    )
    panel.note("implausible-forecast", message, rows=swollen & valued)
    for name, now, coming in zip(_LINES[:2], present, forecast, strict=False):
        message = (
            f"The forecast has {name} growing by more than 50% in every period, as it did in the "
            f"past. Such growth seldom lasts, so the value is unreliable. {_CHANGE_THE_FORECAST}"
        )
        soaring = coming[0] > _MOST_GROWTH * now
        panel.note("implausible-forecast", message, rows=soaring & valued, column=name)

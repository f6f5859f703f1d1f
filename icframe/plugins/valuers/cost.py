"""The cost approach."""

from collections.abc import Collection, Mapping
from typing import Literal

import attrs
import numpy as np

from icframe.interfaces import Array, Law, Panel, StudyError, Unit, option, unknown
from icframe.plugins.citations import SMOKVINA
from icframe.plugins.idle_options import note_no_effect
from icframe.plugins.valuers import rates
from icframe.plugins.valuers.accounts import non_negative, positive
from icframe.plugins.valuers.history import Accumulating, note_short
from icframe.plugins.valuers.rates import Rate, Rates


@attrs.frozen(kw_only=True)
class Cost(Accumulating):
    """Values intangibles at what was spent on them, less amortisation (the cost approach).

        stock(t) = (1 − amortisation_rate) × stock(t − 1) + outlay(t)
        stock(t) = Σ outlay(t − i) × (1 − i / life),   i = 0..life − 1,   if `life` is given
        overall  = the sum of the stocks, each of which is a part

    The first formula is the perpetual inventory method. The stock starts from `opening` in the
    period of an entity's first outlay. If a later outlay is missing, the stock is unknown from then
    on. The second formula is straight-line amortisation, which needs the last `life` periods.
    Neither formula amortises an outlay in the period when it was made.

    With `basis = "replacement"`, past outlays are first restated in the prices of the period being
    valued, using the column price_index. `prior_growth` then means real growth.

    The measures of knowledge and organisation capital in the finance literature are of this kind.
    They count only part of some outlays (`investment_share`), may add purchased intangibles
    (`add_intangible_assets`), and are often divided by total assets (`divide_by`). The catalog has
    them with their published rates, as knowledge-capital, organisation-capital and
    intangible-capital.

    Cost is not the same as value: a failed project counts for as much as a successful one.
    """

    name = "cost"
    sources = (SMOKVINA,)
    family = "direct"
    examples = (
        {"amortisation_rate": 0.2},
        {"life": 3, "basis": "replacement"},
        {
            "outlays": ["rd_costs"],
            "amortisation_rate": {"rd_costs": 0.15},
            "opening": "steady-state",
            "prior_growth": 0.04,
        },
        {
            "outlays": ["rd_costs", "selling_admin"],
            "amortisation_rate": 0.2,
            "investment_share": {"selling_admin": 0.3},
            "add_intangible_assets": True,
            "divide_by": "total_assets",
        },
    )

    outlays: tuple[str, ...] = option(
        ("rd_costs", "training_costs", "marketing_costs"),
        doc="The columns that hold spending on intangibles.",
    )
    basis: Literal["historical", "replacement"] = option(
        "historical",
        doc='Whether outlays count as they were paid ("historical"), or at the prices of the '
        'period being valued ("replacement").',
    )
    amortisation_rate: float | str | Mapping[str, float | str] | None = option(
        None,
        doc="The share of the accumulated spending that is written off each year. Give one rate, "
        "or a table with a rate for each column.",
    )
    life: int | None = option(
        None,
        at_least=1,
        at_most=100,
        doc="The number of years over which an outlay is written off in a straight line. Give "
        "either this or amortisation_rate.",
    )
    investment_share: Mapping[str, float | str] | None = option(
        None,
        doc="A table of the share of an outlay that counts as investment, such as selling_admin "
        "= 0.3. An outlay that is not in the table counts in full.",
    )
    add_intangible_assets: bool = option(
        False, doc="Whether to add the intangible assets on the balance sheet, at their book value."
    )
    divide_by: str | None = option(
        None,
        doc="A column of money amounts, such as total_assets, by which the result and its parts "
        "are divided.",
    )

    @property
    def unit(self) -> Unit:
        return "money" if self.divide_by is None else "ratio"

    @property
    def laws(self) -> Collection[Law]:
        return (Law.HOMOGENEOUS if self.divide_by is None else Law.SCALE_INVARIANT,)

    def validate(self) -> None:
        super().validate()
        if not self.outlays or "overall" in self.outlays:
            raise StudyError(
                'outlays must list at least one column, and no column in it may be named "overall".'
            )
        if self.life is not None:
            self._check_no_stocks("life is left out")
            rates.check_unused({"amortisation_rate": self.amortisation_rate}, "life is left out")
        for outlay in self.investment_share or {}:
            if outlay not in self.outlays:
                raise StudyError(f"investment_share: {unknown('outlay', outlay, self.outlays)}")
        if self.add_intangible_assets and "intangible_assets" in self.outlays:
            raise StudyError(
                "intangible_assets is listed in outlays, so add_intangible_assets would count it "
                "twice. Remove it from outlays."
            )
        rates.check({**dict(self._amortisation.values()), **self._rates})

    @property
    def _amortisation(self) -> dict[str, tuple[str, Rate]]:
        return rates.amortisation(self.outlays, self.amortisation_rate)

    @property
    def _rates(self) -> Rates:
        given = self.investment_share or {}
        shares = {f"{outlay}.investment_share": share for outlay, share in given.items()}
        if self.life:
            return shares
        return {**dict(self._amortisation.values()), **self._opening_rates, **shares}

    @property
    def needs(self) -> tuple[str, ...]:
        prices = ("price_index",) if self.basis == "replacement" else ()
        booked = ("intangible_assets",) if self.add_intangible_assets else ()
        divisor = () if self.divide_by is None else (self.divide_by,)
        return (*self.outlays, *prices, *booked, *divisor, *rates.columns(self._rates))

    def value(self, panel: Panel) -> dict[str, Array]:
        rate = rates.read(panel, self._rates)
        prices = positive(panel, "price_index") if self.basis == "replacement" else 1.0
        if self.life == 1:
            note_no_effect(
                self, ["basis"], "life = 1 counts no outlay of a past period", panel.note
            )
        stocks = {}
        for outlay, (decay, _) in self._amortisation.items():
            flow = non_negative(panel, outlay) * rate.get(f"{outlay}.investment_share", 1) / prices
            if life := self.life:
                stock = np.asarray(sum(panel.lag(flow, i) * (1 - i / life) for i in range(life)))
                note_short(panel, np.isnan(stock), life)
            else:
                _, stock = self._stock(panel, outlay, flow, rate[decay])
            stocks[outlay] = stock * prices
        if self.add_intangible_assets:
            stocks["intangible_assets"] = non_negative(panel, "intangible_assets")
        if self.divide_by is not None:
            divisor = positive(panel, self.divide_by)
            stocks = {name: stock / divisor for name, stock in stocks.items()}
        return {**stocks, "overall": np.sum(list(stocks.values()), axis=0)}

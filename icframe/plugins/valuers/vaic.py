"""The value added intellectual coefficient."""

from typing import Literal

import attrs
import numpy as np

from icframe.interfaces import Array, Citation, Law, Panel, Valuer, option
from icframe.plugins.idle_options import note_no_effect
from icframe.plugins.valuers.accounts import first_positive, non_negative, note_tiny, positive

_BOTTOM_UP = ("net_profit", "income_tax", "interest_expense")
_CAPITAL_NEEDS = {
    "auto": ("capital_employed | equity",),
    "equity": ("equity",),
    "net-assets": ("total_assets", "total_liabilities"),
    "tangible-assets": ("tangible_assets | total_assets + intangible_assets",),
}


@attrs.frozen(kw_only=True)
class VAIC(Valuer):
    """Measures how efficiently staff and capital produce value added (Pulic's VAIC).

        hce     = VA / staff_costs             human capital efficiency
        sce     = (VA − staff_costs) / VA      structural capital efficiency
        cee     = VA / capital                 capital employed efficiency
        overall = hce + sce + cee

    The variant "mvaic" (modified VAIC) also adds relational capital efficiency, which is rce =
    marketing_costs / VA.

    Published studies differ on value added (VA). The option `value_added_from` chooses:

        auto                the column value_added if the data has it, or else as in the next line
        operating-profit    operating_profit + staff_costs + depreciation
        bottom-up           net_profit + income_tax + interest_expense + staff_costs + depreciation

    Set `add_depreciation = false` to leave depreciation out of these sums. Studies also differ on
    capital employed. The option `capital` chooses:

        auto               the column capital_employed if the data has it, or else equity
        equity             equity
        net-assets         total_assets − total_liabilities
        tangible-assets    the column tangible_assets, or else total_assets − intangible_assets

    An alternative is used only when a whole column is absent, never to fill single empty cells.

    A row has no score if its value added, staff costs or capital is 0 or less, because dividing one
    negative figure by another would give a high score. A row is flagged if one of the three is tiny
    beside the other two. VAIC measures efficiency, not an amount of capital. Note that
    sce = 1 − 1 / hce, so sce contains no information beyond that in hce.
    """

    name = "vaic"
    sources = (
        Citation(
            authors="Pulic, Ante",
            year=2000,
            title="VAIC: an accounting tool for IC management",
            venue="International Journal of Technology Management 20(5–8), 702–714",
            doi="10.1504/IJTM.2000.002891",
        ),
        Citation(
            authors="Ulum, Ihyaul and Ghozali, Imam and Purwanto, Agus",
            year=2014,
            title="Intellectual capital performance of Indonesian banking sector: a modified VAIC "
            "(M-VAIC) perspective",
            venue="Asian Journal of Finance & Accounting 6(2)",
            doi="10.5296/ajfa.v6i2.5246",
        ),
    )
    unit = "ratio"
    family = "return on assets"
    laws = (Law.SCALE_INVARIANT,)
    examples = (
        {},
        {"variant": "mvaic"},
        {"value_added_from": "operating-profit", "add_depreciation": False, "capital": "equity"},
        {"value_added_from": "bottom-up", "capital": "net-assets"},
        {"capital": "tangible-assets"},
    )

    variant: Literal["pulic", "mvaic"] = option(
        "pulic",
        doc="Pulic's three ratios, or the modified VAIC, which adds a ratio for relational "
        "capital.",
    )
    value_added_from: Literal["auto", "operating-profit", "bottom-up"] = option(
        "auto", doc="How value added is obtained. The description gives the formulas."
    )
    add_depreciation: bool = option(
        True, doc="Whether depreciation is added back when value added is computed."
    )
    capital: Literal["auto", "equity", "net-assets", "tangible-assets"] = option(
        "auto", doc="Which figure is taken as capital employed. The description gives the formulas."
    )

    @property
    def needs(self) -> tuple[str, ...]:
        profit = _BOTTOM_UP if self.value_added_from == "bottom-up" else ("operating_profit",)
        depreciation = ("depreciation",) if self.add_depreciation else ()
        added: tuple[str, ...] = (*profit, *depreciation)
        if self.value_added_from == "auto":
            added = ("value_added | " + " + ".join((*profit, "staff_costs", *depreciation)),)
        marketing = ("marketing_costs",) if self.variant == "mvaic" else ()
        return (*added, "staff_costs", *_CAPITAL_NEEDS[self.capital], *marketing)

    def value(self, panel: Panel) -> dict[str, Array]:
        added = positive(panel, "value_added", self._value_added(panel))
        staff = positive(panel, "staff_costs")
        capital = self._capital(panel)
        note_tiny(panel, {"value added": added, "staff costs": staff, "capital": capital})
        parts = {
            "hce": added / staff,
            "sce": (added - staff) / added,
            "cee": added / capital,
        }
        if self.variant == "mvaic":
            parts["rce"] = non_negative(panel, "marketing_costs") / added
        self._define(panel, list(parts))
        return {**parts, "overall": sum(parts.values())}

    def _define(self, panel: Panel, parts: list[str]) -> None:
        reads, added = ["value_added"], "value added"
        if self.value_added_from != "auto" or "value_added" not in panel:
            profit = _BOTTOM_UP if self.value_added_from == "bottom-up" else ("operating_profit",)
            reads = [*profit, "staff_costs", *["depreciation"] * self.add_depreciation]
            added = f"value added ({' + '.join(reads).replace('_', ' ')})"
        capital = {
            "auto": "capital employed" if "capital_employed" in panel else "equity",
            "equity": "equity",
            "net-assets": "(total assets − total liabilities)",
            "tangible-assets": "tangible assets",
        }[self.capital]
        staff = [*reads, "staff_costs"]
        panel.define("hce", f"Human capital efficiency: {added} / staff costs", staff)
        panel.define("sce", f"Structural capital efficiency: 1 − staff costs / {added}", staff)
        panel.define("cee", f"Capital employed efficiency: {added} / {capital}")
        text = f"Relational capital efficiency: marketing costs / {added}"
        panel.define("rce", text, [*reads, "marketing_costs"])
        total = " + ".join(parts).upper()
        panel.define("overall", f"Value added intellectual coefficient: {total}")

    def _value_added(self, panel: Panel) -> Array:
        if self.value_added_from == "auto" and "value_added" in panel:
            reason = 'value_added_from = "auto" takes the column value_added as it is'
            note_no_effect(self, ["add_depreciation"], reason, panel.note)
            return panel["value_added"]
        if self.value_added_from == "bottom-up":
            # Tax may be a credit, but negative interest is most likely an expense with its sign.
            interest = non_negative(panel, "interest_expense")
            profit = panel["net_profit"] + panel["income_tax"] + interest
        else:
            profit = panel["operating_profit"]
        depreciation = non_negative(panel, "depreciation") if self.add_depreciation else 0
        return np.asarray(profit + panel["staff_costs"] + depreciation)

    def _capital(self, panel: Panel) -> Array:
        if self.capital == "auto":
            return first_positive(panel, "capital_employed", "equity")
        if self.capital == "equity":
            return positive(panel, "equity")
        if self.capital == "net-assets":
            net = panel["total_assets"] - non_negative(panel, "total_liabilities")
            return positive(panel, "net_assets", net)
        if "tangible_assets" in panel:
            return positive(panel, "tangible_assets")
        tangible = panel["total_assets"] - non_negative(panel, "intangible_assets")
        return positive(panel, "tangible_assets", tangible)

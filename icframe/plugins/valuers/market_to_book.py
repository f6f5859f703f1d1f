"""The gap between market value and book value."""

import attrs

from icframe.interfaces import Array, Law, Panel, Valuer
from icframe.plugins.citations import PROGRESSIVE_METHOD, STEWART
from icframe.plugins.valuers import accounts


@attrs.frozen(kw_only=True)
class MarketToBook(Valuer):
    """Values intellectual capital as what the market pays above tangible book value.

        tangible_book_value = equity − intangible_assets
        overall             = market_value − tangible_book_value
        ratio               = market_value / equity

    If the data has a column tangible_book_value, that column is used as it is. It also replaces
    equity in the ratio if the data has no equity.

    Intangible assets on the balance sheet are taken out of book value, so they count as
    intellectual capital. For the simple difference between market value and equity, set
    `intangible_assets = 0` under [fields]. The difference can be negative. The ratio is missing
    unless book value is above 0.

    The difference also includes any mispricing by the market, and any gap between the historical
    cost of tangible assets and their present value.
    """

    name = "market-to-book"
    sources = (STEWART, PROGRESSIVE_METHOD)
    unit = "money"
    family = "market capitalisation"
    laws = (Law.HOMOGENEOUS,)
    needs = ("market_value", *accounts.TANGIBLE_BOOK_VALUE)

    def value(self, panel: Panel) -> dict[str, Array]:
        market = accounts.positive(panel, "market_value")
        book = accounts.tangible_book_value(panel)
        return {
            "market_value": market,
            "tangible_book_value": book,
            "ratio": market / accounts.first_positive(panel, "equity", "tangible_book_value"),
            "overall": market - book,
        }

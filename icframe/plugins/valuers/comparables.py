"""The market approach."""

import attrs
import numpy as np

from icframe.interfaces import Array, Law, Panel, Valuer, option
from icframe.plugins.citations import SMOKVINA
from icframe.plugins.valuers import accounts, peers


@attrs.frozen(kw_only=True)
class Comparables(Valuer):
    """Values an entity at the multiple that the market pays for its peers (the market approach).

        multiple = the median of price / base over the peers
        overall  = multiple × the entity's own base

    An entity's peers are the other entities of its peer group, in the same period, whose price and
    base are both above 0. If the study names no peer groups, all entities are peers. An entity
    whose own base is 0 or less, such as a firm with a loss, gets no value. An entity needs no price
    of its own, so an unlisted firm can be valued from listed ones.

    By default the price is market_value, so the result is the value of the whole equity. Set
    `less_tangibles` to deduct tangible book value, so that intellectual capital is left. You can
    also value a single asset, for example with patent_value as the price and patents as the base.

    The method assumes that an entity is like its peers, so it cannot measure what sets the entity
    apart from them.
    """

    name = "comparables"
    sources = (SMOKVINA,)
    unit = "money"
    family = "market capitalisation"
    laws = (Law.HOMOGENEOUS,)
    examples = ({}, {"base": "net_profit", "min_peers": 1, "less_tangibles": True})

    price: str = option("market_value", doc="The column that holds the observed prices.")
    base: str = option(
        "revenue",
        doc="The column that prices are divided by to give the multiple, such as revenue or "
        "net_profit.",
    )
    min_peers: int = option(
        3, at_least=1, doc="The smallest number of peers from which a multiple is computed."
    )
    less_tangibles: bool = option(
        False, doc="Whether to deduct tangible book value from the result."
    )

    @property
    def needs(self) -> tuple[str, ...]:
        book = accounts.TANGIBLE_BOOK_VALUE if self.less_tangibles else ()
        return (self.price, self.base, *book)

    def value(self, panel: Panel) -> dict[str, Array]:
        base = accounts.positive(panel, self.base)
        multiple, count = peers.median(panel, accounts.positive(panel, self.price) / base)
        few = count < self.min_peers
        message = (
            f"The entity has too few peers with a positive {self.price} and {self.base} "
            f"(min_peers is {self.min_peers}), so it has no value. Use wider peer groups, or "
            "lower min_peers."
        )
        panel.note("few-peers", message, rows=few)
        multiple = np.where(few, np.nan, multiple)
        value = multiple * base
        last = accounts.less_tangibles(panel, value) if self.less_tangibles else {"overall": value}
        return {"multiple": multiple, "peers": count, **last}

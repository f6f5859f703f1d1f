"""Leontiev's sum of components."""

import attrs
import numpy as np

from icframe.interfaces import Array, Law, Panel, Valuer
from icframe.plugins.citations import SMOKVINA

_COMPONENTS = ("human_capital", "structural_capital", "client_capital")


@attrs.frozen(kw_only=True)
class ComponentSum(Valuer):
    """Adds up separate valuations of human, structural and client capital (Leontiev's method).

        overall = human_capital + structural_capital + client_capital

    This is formula 44 of Smokvina's survey. Give each component as an amount of money, in a column
    or as a formula under [fields]. If any component is missing, the sum is missing. A component can
    be negative, as a bad reputation would be, and then lowers the sum.

    Adding assumes that the components do not overlap, and that each would keep its value without
    the others. The survey doubts the second assumption, and prefers a geometric mean.
    """

    name = "component-sum"
    sources = (SMOKVINA,)
    unit = "money"
    family = "direct"
    laws = (Law.HOMOGENEOUS,)
    needs = _COMPONENTS

    def value(self, panel: Panel) -> dict[str, Array]:
        parts = {name: panel[name] for name in _COMPONENTS}
        return {**parts, "overall": np.sum(list(parts.values()), axis=0)}

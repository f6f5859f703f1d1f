"""The Value Explorer."""

from collections.abc import Mapping

import attrs
import numpy as np

from icframe.interfaces import Array, Citation, Law, Panel, StudyError, Valuer, option, unknown
from icframe.plugins.citations import SMOKVINA
from icframe.plugins.valuers import rates
from icframe.plugins.valuers.accounts import non_negative
from icframe.plugins.valuers.rates import Rate, Rates

_CLASSES = ("endowments", "skills", "values", "technology", "processes")
_FRACTIONS = ("share", "growth", "robustness")
_OVER_ALLOCATED = (
    "the shares of the competences sum to more than 1, which would allocate more than the whole "
    "gross profit. Lower the shares."
)
_DESIGN = {"share": 0.3, "life": 5, "growth": 0.02, "robustness": 0.8, "skills": 2, "technology": 1}


@attrs.frozen(kw_only=True)
class ValueExplorer(Valuer):
    """Allocates gross profit to a firm's core competences, and discounts each over its life.

        competence = robustness × Σ share × gross_profit × ((1 + growth) / (1 + discount_rate))^t,
                     t = 1..life
        overall    = the sum over competences

    Describe each competence in a table with four figures, each a number or the name of a column.
    `share` is the part of gross profit that is due to the competence, and `growth` is the yearly
    growth of that part. `life` is the number of years for which the competence will stay ahead of
    rivals, and `robustness` is the probability that the firm keeps it.

    In the same table, give relative weights that split its value among five classes of intangibles:
    `endowments` (assets that the firm owns or can use), `skills` (with tacit knowledge), `values`
    (with norms), `technology` (with explicit knowledge) and `processes`. For example:

        competences.design = { share = 0.3, life = 5, growth = 0, robustness = 0.8, skills = 1 }

    The result has a part for each competence and for each class. Either set of parts adds up to the
    whole. The inputs come from managers, so the result is only as good as their judgement. Neither
    tax nor a charge for tangible assets is deducted, so allow for both when you set the shares.

    This plugin follows a secondary account. The five classes are those in Smokvina's survey, which
    gives no formula. The formula above has not been checked against Andriessen and Tissen's book.
    """

    name = "value-explorer"
    sources = (
        Citation(
            authors="Andriessen, Daniel and Tissen, René",
            year=2000,
            title="Weightless Wealth",
            venue="Financial Times Prentice Hall",
        ),
        SMOKVINA,
    )
    unit = "money"
    family = "direct"
    laws = (Law.HOMOGENEOUS,)
    examples = ({"discount_rate": 0.12, "competences": {"design": _DESIGN}},)

    competences: Mapping[str, Mapping[str, float | str]] = option(
        doc="A table for each core competence, by name. The description lists its keys."
    )
    discount_rate: Rate = option(None, doc="The rate at which gross profit is discounted.")

    def validate(self) -> None:
        if not self.competences:
            raise StudyError("competences is empty. Describe at least one core competence.")
        for name, table in self.competences.items():
            if problem := _problem(name, table):
                raise StudyError(f"competences.{name}: {problem}")
        rates.check(self._rates)
        shares = [table["share"] for table in self.competences.values()]
        if sum(share for share in shares if isinstance(share, float)) > 1 + 1e-9:
            raise StudyError(_OVER_ALLOCATED)

    @property
    def _rates(self) -> Rates:
        own = {f"{n}.{key}": c[key] for n, c in self.competences.items() for key in _FRACTIONS}
        return {"discount_rate": self.discount_rate, **own}

    @property
    def needs(self) -> tuple[str, ...]:
        lives = (c["life"] for c in self.competences.values() if isinstance(c["life"], str))
        return ("gross_profit", *lives, *rates.columns(self._rates))

    def value(self, panel: Panel) -> dict[str, Array]:
        def given(figure: float | str) -> Array:
            return non_negative(panel, figure) if isinstance(figure, str) else np.array(figure)

        rate = rates.read(panel, self._rates)
        allocated = sum(
            (given(c["share"]) for c in self.competences.values()), np.zeros(len(panel))
        )
        panel.refuse(_OVER_ALLOCATED, rows=allocated > 1 + 1e-9)
        profit = non_negative(panel, "gross_profit")
        values, classes = {}, dict.fromkeys(_CLASSES, np.zeros(len(panel)))
        for name, table in self.competences.items():
            life = given(table["life"])
            net = np.log1p(rate[f"{name}.growth"]) - np.log1p(rate["discount_rate"])
            message = (
                f'The competence "{name}" grows faster than the discount rate, so its most '
                "distant and least certain years add the most to its value. Check its growth and "
                "its life."
            )
            panel.note("implausible-forecast", message, rows=(net > 0) & ~np.isnan(profit + life))
            annuity = np.where(net == 0, life, np.exp(net) * np.expm1(life * net) / np.expm1(net))
            values[name] = profit * rate[f"{name}.share"] * rate[f"{name}.robustness"] * annuity
            weights = np.array([table.get(kind, 0.0) for kind in _CLASSES])
            for kind, part in zip(_CLASSES, weights / weights.sum(), strict=True):
                classes[kind] = classes[kind] + part * values[name]
        return {**values, **classes, "overall": np.sum(list(values.values()), axis=0)}


def _problem(name: str, table: Mapping[str, float | str]) -> str | None:
    """What is wrong with a competence, if anything."""
    required = ("life", *_FRACTIONS)
    if name in (*_CLASSES, "overall"):
        return f'the result already has a part named "{name}". Rename the competence.'
    for key in table:
        if key not in (*required, *_CLASSES):
            return unknown("key", key, (*required, *_CLASSES))
    for key in required:
        if key not in table:
            return f"the competence needs {key}. Add {key} = ... to its table."
    if isinstance(table["life"], float) and table["life"] < 0:
        return f"life must be at least 0, not {table['life']:g}."
    weights = [table.get(kind, 0.0) for kind in _CLASSES]
    if not any(weights) or not all(isinstance(w, float) and w >= 0 for w in weights):
        return (
            "give the competence a weight above 0 for at least one class of intangibles, such as "
            f"skills = 1. The classes are {', '.join(_CLASSES)}. Each weight must be a number, "
            "and none may be negative."
        )
    return None

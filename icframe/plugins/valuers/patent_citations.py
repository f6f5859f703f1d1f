"""Citation-weighted patents."""

from typing import Literal

import attrs
import numpy as np

from icframe.interfaces import Array, Citation, Law, Panel, option
from icframe.plugins.citations import SMOKVINA
from icframe.plugins.valuers import rates
from icframe.plugins.valuers.accounts import non_negative, positive
from icframe.plugins.valuers.history import Accumulating
from icframe.plugins.valuers.rates import Rate, Rates


@attrs.frozen(kw_only=True)
class PatentCitations(Accumulating):
    """Adds up an entity's patents over time, weighting each by how often later patents cite it.

        stock(t) = (1 − obsolescence_rate) × stock(t − 1) + flow(t)
        overall  = patent_stock + citation_stock

    There are two flows: the patents granted in a period, and all the citations that those patents
    have received since. By default a patent thus counts as 1 + its citations, a weight due to
    Trajtenberg. With `weight = "citations"` the result is the stock of citations alone, as in Hall,
    Jaffe and Trajtenberg, who use an obsolescence rate of 15% a year. This plugin follows a
    secondary account of both papers: the weights and the rate have not been checked against their
    text.

    Recent patents have had less time to be cited. To allow for that, `relative` divides citations
    by the mean number of citations per patent among all entities in the same period.

    If the data has revenue or rd_costs, further parts of the result divide the period's patents,
    and patent_value if present, by each of them. The result is a count, not money, and it grows
    with the size of the entity. Citations arrive after the row's period, so a prediction made from
    this measure uses information that nobody had at the time.
    """

    name = "patent-citations"
    sources = (
        Citation(
            authors="Trajtenberg, Manuel",
            year=1990,
            title="A penny for your quotes: patent citations and the value of innovations",
            venue="The RAND Journal of Economics 21(1), 172–187",
        ),
        Citation(
            authors="Hall, Bronwyn H. and Jaffe, Adam and Trajtenberg, Manuel",
            year=2005,
            title="Market value and patent citations",
            venue="The RAND Journal of Economics 36(1), 16–38",
        ),
        SMOKVINA,
    )
    unit = "ratio"
    family = "direct"
    laws = (Law.SCALE_INVARIANT,)
    examples = (
        {"obsolescence_rate": 0.15},
        {"obsolescence_rate": 0.15, "weight": "citations", "relative": True},
    )

    obsolescence_rate: Rate = option(
        None, doc="The share of each stock that becomes obsolete in a year."
    )
    weight: Literal["1+citations", "citations"] = option(
        "1+citations",
        doc="Whether a patent counts as 1 plus its citations, or as its citations alone.",
    )
    relative: bool = option(
        False,
        doc="Whether to divide citations by the mean citations per patent in the same period.",
    )

    def validate(self) -> None:
        super().validate()
        rates.check(self._rates)

    @property
    def _rates(self) -> Rates:
        return {"obsolescence_rate": self.obsolescence_rate, **self._opening_rates}

    @property
    def needs(self) -> tuple[str, ...]:
        return ("patents", "patent_citations", *rates.columns(self._rates))

    def value(self, panel: Panel) -> dict[str, Array]:
        decay = rates.read(panel, self._rates)["obsolescence_rate"]
        patents, citations = non_negative(panel, "patents"), non_negative(panel, "patent_citations")
        message = (
            "The row has citations but no patents. Record each citation in the period of the "
            "patent that is cited, not in the period when the citation was made."
        )
        panel.note("citations-without-patents", message, rows=(patents == 0) & (citations > 0))
        # Both stocks must cover the same periods, or their ratio would mean nothing.
        gap = np.where(np.isnan(patents + citations), np.nan, 0)
        counted, cited = patents + gap, citations + gap
        if self.relative:
            sums = [np.bincount(panel.period_codes, np.nan_to_num(v)) for v in (counted, cited)]
            cited = cited * (sums[0] / np.where(sums[1] > 0, sums[1], 1))[panel.period_codes]
        _, stock = self._stock(panel, "patents", counted, decay)
        _, weighted = self._stock(panel, "patent_citations", cited, decay)
        return {
            "patent_stock": stock,
            "citation_stock": weighted,
            "citations_per_patent": weighted / np.where(stock > 0, stock, np.nan),
            **_intensities(panel, patents),
            "overall": weighted if self.weight == "citations" else stock + weighted,
        }


def _intensities(panel: Panel, patents: Array) -> dict[str, Array]:
    bases = {name: positive(panel, name) for name in ("revenue", "rd_costs") if name in panel}
    outputs = {"patents": patents}
    if bases and "patent_value" in panel:
        outputs["patent_value"] = non_negative(panel, "patent_value")
    return {f"{top}_per_{base}": outputs[top] / bases[base] for top in outputs for base in bases}

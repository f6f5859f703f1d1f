"""The options of the specification curve, and the order of its work."""

import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe.interfaces import (
    Analysis,
    Array,
    CannotRunError,
    Citation,
    Output,
    Panel,
    StudyError,
    option,
)
from icframe.plugins.analyses.curve.batches import FIGURES, estimate_all
from icframe.plugins.analyses.curve.checking import checked
from icframe.plugins.analyses.curve.figures import estimate_curve, measure_forest
from icframe.plugins.analyses.curve.findings import Evidence
from icframe.plugins.analyses.curve.grid import Data, Pair, Specification, gather
from icframe.plugins.analyses.curve.joint import JointTest, joint_tests
from icframe.plugins.analyses.curve.paper_table import paper_table
from icframe.plugins.analyses.curve.placebo import placebo_table
from icframe.plugins.analyses.curve.sensitivity import sensitivity_table
from icframe.plugins.analyses.curve.slopes import FEWEST_ENTITIES, winsorised
from icframe.plugins.analyses.options import require_distinct
from icframe.stats import Effects

MOST_SPECIFICATIONS = 10_000

_CHOICES = ("outcome", "measures", "controls", "effects", "lags", "winsorise")
_ENOUGH_ENTITIES = 30
_FEW_ENTITIES = (
    f"With fewer than {_ENOUGH_ENTITIES} entities, the p-values of single specifications tend to "
    "be too small. Rely on the joint test, which allows for that."
)
_WHY_NOT = (
    "Either the effects and controls leave no variation in the measure or the outcome, or the fit "
    "is exact, or there are too few rows or entities."
)


@attrs.frozen(kw_only=True)
class SpecificationCurve(Analysis):
    """Asks whether a finding survives every combination of choices, and whether it is arithmetic.

        z(outcome, t) = β z(measure, t − lag) + controls(t) + effects

    One model is estimated for each combination of measure, outcome, controls, effects, lag and
    winsorising, up to 10,000 in all. z is a z-score over the rows used, so β is in standard
    deviations and can be compared between measures. A measure or outcome that is a sum of money is
    first divided by size. Errors are clustered by entity.

    The joint test asks whether the mean z statistic of a measure's models is 0. It adds period
    effects to each model, resamples whole entities under the null, and allows for all the measures
    and outcomes tried.

    The placebo estimates each measure's first model again, on data in which no real link is left.
    If the measure and the outcome are computed from the same inputs, as VAIC and ROA are from
    profit, those inputs are shuffled among the entities and both are computed again. Otherwise each
    entity gets another's whole history of the measure. About 5% of draws should be significant.

    An effect is claimed if the joint test rejects, the two share no inputs, at most 20% of the
    placebo's draws are significant, and the first model at one of the lags passes the checks of
    `regression`. The tables are:

        summary           each measure's median estimate, its shares of significantly positive and
                          negative models, the joint p-value, and the placebo's share
        specifications    each model's choices and estimate
        sensitivity       how far the estimate moves when one choice changes
        placebo           the share of significant draws, and the middle 95% of their estimates
    """

    name = "specification-curve"
    interface = 2
    sources = (
        Citation(
            authors="Simonsohn, Uri and Simmons, Joseph P. and Nelson, Leif D.",
            year=2020,
            title="Specification curve analysis",
            venue="Nature Human Behaviour 4(11), 1208–1214",
            doi="10.1038/s41562-020-0912-z",
        ),
    )
    examples = (
        {"outcome": "y", "measures": ["x1", "x2"], "controls": [[], ["x3"]], "draws": 20},
        {
            "outcome": "y",
            "measures": "x1",
            "effects": ["entity", "none"],
            "lags": [0, 1],
            "winsorise": [0, 0.05],
            "common_sample": False,
            "draws": 20,
        },
    )

    outcome: str | tuple[str, ...] = option(
        doc="The column, method or formula to explain, or a list of alternatives."
    )
    measures: str | tuple[str, ...] = option(
        doc='The measures to try in turn: methods, parts such as "vaic.hce", columns or formulas.'
    )
    controls: tuple[tuple[str, ...], ...] = option(
        ((),), doc='The sets of controls to try, such as [[], ["size"], ["size", "leverage"]].'
    )
    effects: Effects | tuple[Effects, ...] = option(
        "both", doc="Fixed effects for each entity, each period or both, or a list of alternatives."
    )
    lags: int | tuple[int, ...] = option(
        0,
        at_least=0,
        at_most=10_000,
        doc="How many periods before the outcome the measure is taken, or a list of alternatives.",
    )
    winsorise: float | tuple[float, ...] = option(
        0.0,
        at_least=0,
        below=0.5,
        doc="The share of each tail of every variable to winsorise, or a list such as [0, 0.01].",
    )
    variants: tuple[str, ...] = option(
        (), doc="Indices among the measures to try under every variant of the study's multiverse."
    )
    common_sample: bool = option(
        True, doc="Whether all models use the same rows. If false, each uses all that it can."
    )
    draws: int = option(
        200, at_least=20, at_most=100_000, doc="The number of draws of each measure's placebo."
    )
    seed: int = option(
        0, at_least=0, below=2**32, doc="The random seed of the placebo and the joint test."
    )

    def validate(self) -> None:
        for name in _CHOICES:
            listed = self._alternatives(name)
            if not listed:
                cure = "For no controls, write [[]]." if name == "controls" else "Give one or more."
                raise StudyError(f"{name} is an empty list. {cure}")
            if len({frozenset(one) if name == "controls" else one for one in listed}) < len(listed):
                raise StudyError(f"{name} lists the same alternative twice. Remove one of them.")
        self._require_within_limit({})
        measures = self._alternatives("measures")
        for controls in self.controls:
            require_distinct([*self._alternatives("outcome"), *measures, *controls])
        for name in self.variants:
            if name not in measures:
                raise StudyError(
                    f'variants names "{name}", which is not in measures. Add it there.'
                )

    def analyse(self, panel: Panel) -> Output:
        self._check_entities(panel)
        variants = {name: panel.variants(name) for name in self.variants}
        self._require_within_limit(variants)
        others = [self._alternatives(name) for name in _CHOICES if name != "measures"]
        grid = [
            Specification(measure, *rest)
            for measure in self._alternatives("measures")
            for rest in itertools.product(variants.get(measure) or [""], *others)
        ]
        data = gather(panel, grid, variants, common=self.common_sample)
        shared = {
            pair: panel.shared_inputs(data.formula(one.columns[1]), data.formula(one.columns[0]))
            for pair, one in {one.pair: one for one in grid}.items()
        }
        found = estimate_all(panel, data, grid)
        table = self._table(grid, found.figures, {p: bool(s.direct) for p, s in shared.items()})
        estimated = table["estimate"].notna()
        _check_estimates(estimated, panel)
        if any(0 < np.count_nonzero(own) < _ENOUGH_ENTITIES for own in found.scores.values()):
            panel.note("few-entities", _FEW_ENTITIES)

        # Each pair's first model that has an estimate, or else its very first one.
        first: dict[Pair, Specification] = {}
        for one in [*itertools.compress(grid, estimated), *grid]:
            first.setdefault(one.pair, one)
        placebo = placebo_table(
            panel, data, [first[pair] for pair in shared], shared, self.draws, self.seed
        )
        tests = joint_tests(found.scores, self.seed)
        tried = sum(not np.isnan(test.p_value) for test in tests.values())
        evidence = []
        for pair, share, draws in zip(
            shared, placebo["significant"], placebo["draws"], strict=True
        ):
            own = table[estimated & (table["measure"] == pair[0]) & (table["outcome"] == pair[1])]
            test = tests.get(pair, JointTest())
            check = functools.partial(
                checked, panel, data, [grid[at] for at in own.index], pairs=tried
            )
            sizes = _sizes(data, first[pair])
            evidence.append(
                Evidence(*pair, own, shared[pair], test, share, draws, tried, *sizes, check)
            )
        summary, claims = pd.DataFrame([one.row for one in evidence]), [e.claim for e in evidence]
        for claim in claims:
            claim.report(panel)
        tables = {
            "summary": summary,
            "specifications": table,
            "sensitivity": sensitivity_table(table, panel),
            "placebo": placebo,
        }
        output = Output(tables, claims=claims, variables=[*summary["outcome"], *summary["measure"]])
        output.paper_tables.append(functools.partial(paper_table, summary, output.claims))
        for name, draw in (("estimates", estimate_curve), ("measures", measure_forest)):
            output.figures[name] = functools.partial(draw, tables, output.claims)
        return output

    def _alternatives(self, name: str) -> tuple[Any, ...]:
        value = getattr(self, name)
        return value if isinstance(value, tuple) else (value,)

    def _require_within_limit(self, variants: Mapping[str, Mapping[str, Array]]) -> None:
        counts = {name: len(self._alternatives(name)) for name in _CHOICES}
        counts["measures"] += sum(len(found) - 1 for found in variants.values())
        if (count := math.prod(counts.values())) > MOST_SPECIFICATIONS:
            sizes = " × ".join(f"{size:,} {name}" for name, size in counts.items() if size > 1)
            cure = ", or fewer steps under [multiverse]" if variants else ""
            raise StudyError(
                f"the number of specifications is {count:,} ({sizes}), past the limit of "
                f"{MOST_SPECIFICATIONS:,}. List fewer alternatives{cure}."
            )

    def _check_entities(self, panel: Panel) -> None:
        lengths = np.bincount(panel.entity_codes)
        if (entities := np.count_nonzero(lengths)) < FEWEST_ENTITIES:
            raise CannotRunError(
                f"a specification curve needs at least {FEWEST_ENTITIES} entities, and the data "
                f'has {entities}. For one series, set use = "regression" or "distributed-lag".'
            )
        if lengths.max() == 1 and {"entity", "both"} & set(self._alternatives("effects")):
            raise CannotRunError(
                "entity effects need entities that appear in several periods, and each has only "
                'one row. Set effects = "none".'
            )

    def _table(
        self,
        grid: Sequence[Specification],
        figures: Mapping[Specification, tuple[float, ...]],
        circular: Mapping[Pair, bool],
    ) -> pd.DataFrame:
        rows = [(*one, *figures[one], circular[one.pair]) for one in grid]
        table = pd.DataFrame(rows, columns=[*Specification._fields, *FIGURES, "circular"])
        table["controls"] = [", ".join(one.controls) or "none" for one in grid]
        return table if self.variants else table.drop(columns="variant")


def _sizes(data: Data, model: Specification) -> tuple[float, int]:
    """The standard deviation of a model's outcome, and its number of entities."""
    rows = data.rows(model.columns)
    if rows.sum() < 2:
        return np.nan, 0
    y = winsorised(data.values[model.columns[0]][None, rows], model.winsorise)
    return float(y.std(ddof=1)), len(np.unique(data.entities[rows]))


def _check_estimates(estimated: "pd.Series[bool]", panel: Panel) -> None:
    if not estimated.any():
        raise CannotRunError(
            f"no specification can be estimated. {_WHY_NOT} Use fewer effects, controls or lags."
        )
    if missing := int((~estimated).sum()):
        panel.note(
            "not-estimated",
            f"There is no estimate for {missing:,} of the {len(estimated):,} specifications, so "
            f"the summary leaves them out. {_WHY_NOT}",
        )

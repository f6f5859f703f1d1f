"""A moderator: its products with the predictors, and each predictor's slope at its values."""

import functools
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np
import pandas as pd

from icframe import figures, stats
from icframe.formatting import STARS, number
from icframe.interfaces import Array, CannotRunError, Labels, Output, Panel, PaperTable
from icframe.plugins.analyses.printing import estimate_rows, mark_percentiles
from icframe.plugins.analyses.regression.dummies import make_dummies

MOST_CATEGORIES = 20
_POINTS = 50


def holds_text(panel: Panel, name: str) -> bool:
    """Whether a column holds names. One with some numbers is a column of numbers with a mistake."""
    if name not in panel:
        return False
    labels = pd.Series(pd.unique(panel.labels(name)))
    return bool(pd.to_numeric(labels, errors="coerce").isna().all() and labels.any())


@attrs.frozen(eq=False)
class Moderator:
    """The columns by which the slopes may change.

    Attributes
    ----------
    columns
        The moderator itself, or else an indicator for each of its categories but the first.
    categories
        The names of those categories, the first one included; empty for a quantity.
    """

    name: str
    rows: Array
    columns: Mapping[str, Array]
    categories: Sequence[str] = ()

    @classmethod
    def of(cls, panel: Panel, name: str, rows: Array, *, categorical: bool) -> Self:
        """Read a moderator, and refuse one that does not vary."""
        values = pd.unique((panel.labels(name) if categorical else panel[name])[rows])
        if len(values) == 1:
            raise CannotRunError(
                f'the moderator "{name}" is constant over the rows used. Replace or remove it.'
            )
        if not categorical:
            return cls(name, rows, {name: panel[name]})
        if len(values) > MOST_CATEGORIES:
            raise CannotRunError(
                f'the moderator "{name}" has {len(values):,} categories, and may have '
                f"{MOST_CATEGORIES}. Merge some, or choose a few with where."
            )
        dummies = make_dummies(panel, [name], rows)
        others = [dummy.category for dummy in dummies]
        columns = {dummy.name: dummy.values * 1.0 for dummy in dummies}
        return cls(name, rows, columns, [*(set(values) - set(others)), *others])

    def products(self, predictors: Collection[str]) -> dict[str, tuple[str, str]]:
        """The name of each product, with those of its predictor and of the moderator's column."""
        return {f"{x}:{m}": (x, m) for x in predictors if x != self.name for m in self.columns}

    def added_to(
        self, equation: stats.Equation, predictors: Collection[str], *, own_terms: bool
    ) -> stats.Equation:
        """The equation with the products, and with the moderator's `own_terms` if it needs them."""
        factors = {
            name: {x: equation.regressors[x], m: self.columns[m]}
            for name, (x, m) in self.products(predictors).items()
        }
        products = {name: stats.centred_product(pair, self.rows) for name, pair in factors.items()}
        first = {name: equation.regressors[name] for name in predictors}
        regressors = {**first, **(self.columns if own_terms else {}), **products}
        sources = {
            column: stats.Source(self.name, make=functools.partial(_indicator, category))
            for column, category in self._category_of.items()
        }
        return attrs.evolve(
            equation,
            regressors={**regressors, **equation.regressors},
            products=factors,
            sources=sources,
        )

    @property
    def _category_of(self) -> dict[str, str]:
        return dict(zip(self.columns, self.categories[1:], strict=False))

    def subjects(self, equation: stats.Equation) -> dict[str, dict[str, Any]]:
        """How the findings speak of each product, and of the predictors in them."""
        about: dict[str, dict[str, Any]] = {}
        for name, (x, m) in equation.products.items():
            slope = f"the slope of {equation.outcome} on {x}"
            ends = [f"{verb} with {m}" for verb in ("rises", "falls", "changes")]
            if self.categories:
                places = f"where {self.name} is {self._category_of[m]} than where it is"
                words = ("higher", "lower", "different")
                ends = [f"is {word} {places} {self.categories[0]}" for word in words]
            about[name] = {
                "words": f"the product of {x} and {m}",
                "statements": tuple(f"{slope} {end}" for end in ends),
                "unit": x if self.categories else f"the product of {x} and {m}",
            }
            about[x] = {"words": f"{x}, on average over {self.name}"}
        return about

    def terms(self, equation: stats.Equation) -> dict[str, dict[str, Any]]:
        """How a paper prints each product and each category."""
        parts = {m: (self.name, "=", category) for m, category in self._category_of.items()}
        headings: dict[str, Sequence[str]] = dict(parts)
        for name, (x, m) in equation.products.items():
            headings[name] = (x, "×", *parts.get(m, [m]))
        return {name: {"variable": "", "heading": words} for name, words in headings.items()}

    def report(self, inference: stats.Inference, confidence: float, output: Output) -> None:
        """Add the table `slopes`, its form for a paper, and a figure for each predictor."""
        gradients = dict(self._gradients(inference.fit))

        def slopes(x: str, points: Mapping[Any, Array]) -> pd.DataFrame:
            found = {at: np.array([1, *values]) @ gradients[x] for at, values in points.items()}
            terms = {at: (g @ inference.fit.parameters, g) for at, g in found.items()}
            table = inference.table(terms, confidence).rename(columns={"term": "at"})
            table.insert(0, "term", x)
            return table

        if output.model:
            note = (
                "Products are taken of centred values, so a variable's own row is its mean slope."
            )
            output.model = attrs.evolve(output.model, notes=[*output.model.notes, note])
        if not gradients:
            return
        points, outcome = self._points(), inference.fit.equation.outcome
        output["slopes"] = pd.concat([slopes(x, points) for x in gradients], ignore_index=True)
        output.paper_tables.append(functools.partial(self._table, output["slopes"], outcome))
        if self._is_continuous:
            values = self.columns[self.name][self.rows]
            grid = np.linspace(values.min(), values.max(), _POINTS)
            points = {at: np.array([at - values.mean()]) for at in grid}
            if output["slopes"]["at"].between(grid[0], grid[-1]).mean() < 1:
                inference.fit.panel.note(
                    "beyond-the-data",
                    f"No row has {self.name} as far as one standard deviation to one side of its "
                    "mean, so that simple slope describes no entity. Read the figure instead.",
                    column=self.name,
                )
        for x in gradients:
            draw = functools.partial(self._draw, slopes(x, points), outcome, confidence)
            output.figures[f"slope of {x}"] = draw

    @functools.cached_property
    def _is_continuous(self) -> bool:
        return not self.categories and len(pd.unique(self.columns[self.name][self.rows])) > 2

    def _points(self) -> dict[Any, Array]:
        """The values at which slopes are given, each with the centred columns that it means."""
        table = np.array([values[self.rows] for values in self.columns.values()])
        means = table.mean(axis=1)
        if self.categories:
            return dict(zip(self.categories, np.eye(len(means) + 1)[:, 1:] - means, strict=True))
        steps = means[0] + np.array([-1, 0, 1]) * table.std(ddof=1)
        return {at: at - means for at in (steps if self._is_continuous else np.unique(table))}

    def _gradients(self, fit: stats.Fit) -> Iterator[tuple[str, Array]]:
        """The gradient of each predictor's mean slope, and of its change with each column."""
        equation, slopes = fit.equation, fit.slopes
        plain = {n: x for n, x in equation.regressors.items() if n not in equation.products}
        predictors = list(dict.fromkeys(x for x, _ in equation.products.values() if x in plain))
        inner = stats.mean_slopes(plain, fit.panel, fit.rows, predictors)
        for x in predictors:
            lost = [m for m in self.columns if f"{x}:{m}" not in slopes]
            if lost or any(x in weights for weights in inner.values()):
                continue
            weights = {x: 1.0, **inner.get(x, {})}
            rows = [
                sum(
                    w * slopes[name + end][1] for name, w in weights.items() if name + end in slopes
                )
                for end in ("", *(f":{m}" for m in self.columns))
            ]
            yield x, np.array(rows)

    def _table(self, slopes: pd.DataFrame, outcome: str, labels: Labels) -> PaperTable:
        head = [labels(self.name), *map(labels, dict.fromkeys(slopes["term"]))]
        steps = ("Mean − 1 SD", "Mean", "Mean + 1 SD")
        rows = []
        for position, (at, own) in enumerate(slopes.groupby("at", sort=False)):
            place = labels(str(at)) if self.categories else f"{at:g}"
            if self._is_continuous:
                place = f"{labels.phrase(steps[position])} ({number(own['at'].iloc[0])})"
            rows += estimate_rows(place, own)
        title = f"Simple slopes of {labels(outcome)} at values of {labels(self.name)}"
        notes = [
            f"Standard errors are in brackets. {STARS}",
            "Stars on one slope and not on another do not show that the two differ. The product "
            "in the table of models tests that.",
        ]
        return PaperTable.of("simple-slopes", title, head, rows, notes, align="c")

    def _draw(
        self, slopes: pd.DataFrame, outcome: str, confidence: float, ax: Any, labels: Labels
    ) -> str:
        ax.axhline(0, color=figures.GREY, linewidth=0.8)
        if self._is_continuous:
            ax.fill_between(slopes["at"], slopes["low"], slopes["high"], color=figures.PALE)
            ax.plot(slopes["at"], slopes["estimate"], color=figures.BLUE)
            mark_percentiles(ax, self.columns[self.name][self.rows], labels(self.name))
        else:
            at = np.arange(len(slopes))
            names = [labels(one) if self.categories else f"{one:g}" for one in slopes["at"]]
            ax.vlines(at, slopes["low"], slopes["high"], color=figures.BLUE)
            ax.plot(at, slopes["estimate"], "o", color=figures.BLUE)
            slant = {"rotation": 35, "ha": "right"} if len(at) > 4 else {}
            ax.set_xticks(at, figures.short(names, 20), **slant)
            ax.set_xlim(-0.5, len(at) - 0.5)
            ax.set_xlabel(labels(self.name))
        ax.set_ylabel(f"Slope, with {confidence * 100:g}% interval")
        x = labels(slopes["term"].iloc[0])
        return f"The slope of {labels(outcome)} on {x} across {labels(self.name)}"


def curved_variants(equation: stats.Equation) -> list[stats.Variant]:
    """If the factors are correlated, a product also picks up a curve in either of them."""
    squares = {
        f" square of {name}": (x - np.nanmedian(x)) ** 2
        for factors in equation.products.values()
        for name, x in factors.items()
        if len(pd.unique(x[np.isfinite(x)])) > 2
    }
    wider = attrs.evolve(equation, nuisance={**equation.nuisance, **squares})
    change = "with the squares of the factors"
    return [stats.Variant(change, wider, list(equation.products))] if squares else []


def _indicator(category: str, values: Array) -> Array:
    return np.where(np.isnan(values), np.nan, values == float(category))

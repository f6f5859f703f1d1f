"""A predictor beside its square: where the curve turns, and whether it really does."""

import functools
from collections.abc import Collection, Iterator
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe import figures, stats
from icframe.formatting import figure, number, p_text, percent, probability
from icframe.interfaces import Array, CannotRunError, Claim, Labels, Output, PaperTable
from icframe.plugins.analyses.printing import mark_percentiles

_SAMPLE, _POINTS = 2000, 60


@attrs.frozen(eq=False, slots=False)
class Parabola:
    """The fitted curve of one predictor, whose square is a + `linear` x + `quadratic` x²."""

    inference: stats.Inference
    name: str
    square: str
    linear: float
    quadratic: float
    confidence: float

    @functools.cached_property
    def x(self) -> Array:
        """The predictor, in the rows used."""
        fit = self.inference.fit
        return np.asarray(fit.equation.regressors[self.name][fit.rows])

    def _estimates(self, weights: Array) -> pd.DataFrame:
        """Each row of weights, applied to the coefficients of x and of x²."""
        fit = self.inference.fit
        gradients = weights @ self._gradients
        terms = {str(at): (one @ fit.parameters, one) for at, one in enumerate(gradients)}
        return self.inference.table(terms, self.confidence)

    @functools.cached_property
    def _gradients(self) -> Array:
        own, square = (self.inference.fit.slopes[name][1] for name in (self.name, self.square))
        return np.array([own + self.linear * square, self.quadratic * square])

    @functools.cached_property
    def row(self) -> dict[str, Any]:
        """Its row of the table `turning-points`."""
        inference, ends = self.inference, np.array([self.x.min(), self.x.max()])
        first, second = self._gradients @ inference.fit.parameters
        point, slopes = -first / (2 * second), self._estimates(np.c_[[1, 1], 2 * ends])
        t = slopes["t"].to_numpy() * np.sign(second) * [-1, 1]
        half = stats.t_p_value(t.min(), inference.degrees) / 2
        low, high = self._fieller(first, second)
        return {
            "term": self.name,
            "shape": "U" if second > 0 else "inverted U",
            "estimate": point,
            "low": low,
            "high": high,
            "p_value": half if t.min() > 0 else 1 - half,
            "minimum": ends[0],
            "maximum": ends[1],
            "slope_at_minimum": slopes["estimate"][0],
            "slope_at_maximum": slopes["estimate"][1],
            "share_above": (self.x > point).mean(),
        }

    def _fieller(self, first: float, second: float) -> tuple[float, float]:
        """The points at which the slope does not differ from 0, if they make a bounded interval."""
        inference = self.inference
        on_basis = self._gradients * [[1], [2]] @ inference.fit.to_units
        limit = stats.t_critical(self.confidence, inference.degrees) ** 2
        slope = np.array([first, 2 * second])
        form = np.outer(slope, slope) - limit * on_basis @ inference.covariance @ on_basis.T
        if form[1, 1] <= 0:
            return np.nan, np.nan
        reach = np.sqrt(max(form[0, 1] ** 2 - form[0, 0] * form[1, 1], 0))
        return (-form[0, 1] - reach) / form[1, 1], (-form[0, 1] + reach) / form[1, 1]

    def claim(self, tried: int) -> Claim:
        """A parabola also fits a curve that only flattens, so each side needs its own slope."""
        row, outcome = self.row, self.inference.fit.equation.outcome
        shape = "a U" if row["shape"] == "U" else "an inverted U"
        shape += f" between {outcome} and {self.name}"
        parts = "Turning point of", self.name
        claim = Claim(
            "no-effect", " ".join(parts), "", outcome=outcome, checked=True, heading=parts
        )

        def short(reason: str, p_value: float) -> Claim:
            text = f"The data do not establish {shape}, because {reason}."
            return attrs.evolve(claim, text=text, reason=reason, p_value=min(p_value * tried, 1))

        if not row["minimum"] < row["estimate"] < row["maximum"]:
            return short(f"the curve would turn at {figure(row['estimate'])}, outside the data", 1)
        sides = self._sides()
        for side in sides.values():
            if side.code == "shared-inputs":
                text = f"No claim is made of {shape}. {side.reason}"
                return attrs.evolve(claim, code=side.code, text=text, reason=side.reason)
        if row["p_value"] >= stats.LEVEL:
            return short(f"Lind and Mehlum's test gives {p_text(row['p_value'])}", row["p_value"])
        point, sign = figure(row["estimate"]), 1 if row["shape"] == "U" else -1
        for (place, side), wanted in zip(sides.items(), (-sign, sign), strict=True):
            where = f"for the slope {place} {point}"
            if side.code == "untestable":
                text = f"No test is possible of {shape}: {where}, {side.reason}."
                return attrs.evolve(claim, code=side.code, text=text, reason=side.reason)
            if side.estimate * wanted <= 0:
                return short(f"a separate line {place} {point} slopes the other way", 1)
            if side.code not in stats.CLAIMS:
                return short(f"{where}, {side.reason}", side.p_value)
        p_value = max(row["p_value"], *(side.p_value for side in sides.values()))
        if p_value * tried >= stats.LEVEL:
            return short(f"the evidence is too weak when {tried} curves are tried", p_value)
        text = (
            f"There is {shape} ({p_text(p_value * tried)}). It turns at {point}, and "
            f"{percent(row['share_above'])} of the rows lie above that."
        )
        code = sides["above"].code
        if code == "adds-information":
            text += " It holds beyond the inputs that the two share, but does not show a cause."
        claim = attrs.evolve(claim, code=code, text=text, p_value=p_value * tried)
        for warning, words in {**sides["below"].warnings, **sides["above"].warnings}.items():
            claim = claim.warned(warning, words)
        return claim

    def _sides(self) -> dict[str, Claim]:
        """The verdicts on a line below the turning point and one above it, with a step between."""
        fit, equation = self.inference.fit, self.inference.fit.equation
        sources = {
            f" {part}": stats.Source(
                self.name, make=functools.partial(_piece, part, self.row["estimate"])
            )
            for part in ("below", "above", "step")
        }
        x = equation.regressors[self.name]
        lines = {name: _piece(name[1:], self.row["estimate"], x) for name in sources}
        others = {n: v for n, v in equation.regressors.items() if n not in (self.name, self.square)}
        equation = attrs.evolve(
            equation,
            regressors={**lines, **others},
            sources={**equation.sources, **sources},
            effects="entity" if equation.transform else equation.effects,
            transform=None,
        )
        obstacle = (
            "the instruments are not known to hold on each side" if equation.endogenous else ""
        )
        subjects = {n: stats.Subject(self.name, obstacle=obstacle) for n in (" below", " above")}

        def terms(parameters: Array) -> dict[str, stats.Contrast]:
            unit = np.eye(len(parameters))
            return {name: (parameters[at], unit[at]) for at, name in enumerate(subjects, 1)}

        try:
            plain = attrs.evolve(equation, endogenous=(), instruments={})
            found = stats.judge(
                stats.solve(plain, fit.panel, fit.rows, omit=True), None, subjects, terms
            )
        except CannotRunError:
            lost = Claim("untestable", self.name, "", reason="the rows are too few")
            return {"below": lost, "above": lost}
        return {claim.subject[1:]: claim for claim in found.claims}

    def drawing(self) -> "functools.partial[str]":
        """The figure of the curve, as a difference from its height at the predictor's mean."""
        grid, mean = np.linspace(self.x.min(), self.x.max(), _POINTS), self.x.mean()
        grid = grid[~np.isclose(grid, mean, rtol=1e-9, atol=0)]
        curve = self._estimates(np.c_[grid - mean, grid**2 - mean**2]).assign(at=grid)
        outcome = self.inference.fit.equation.outcome
        return functools.partial(_draw, curve, self.x, self.row, outcome, self.confidence)


def parabolas(
    inference: stats.Inference, predictors: Collection[str], confidence: float
) -> Iterator[Parabola]:
    """Each predictor that the model holds with its square, however that square was made."""
    fit, equation = inference.fit, inference.fit.equation
    rows = np.flatnonzero(fit.rows)
    sample = np.zeros(len(fit.rows), bool)
    sample[rows[:: -(-len(rows) // _SAMPLE)]] = True
    plain = {n: x for n, x in equation.regressors.items() if n not in equation.products}
    judged = [name for name in plain if name in predictors]
    for name, products in stats.mean_slopes(plain, fit.panel, sample, judged).items():
        x = plain[name][sample]
        powers = np.vander((x - x.mean()) / x.std(), 3)
        for square in products if name in judged and not fit.exact else ():
            values = plain[square][sample]
            curve, line = (np.linalg.lstsq(own, values)[0] for own in (powers, powers[:, 1:]))
            if (values - powers @ curve).std() >= 0.1 * (values - powers[:, 1:] @ line).std():
                continue
            if len(products) > 1:
                message = f"{name} enters further products, so it has no single turning point."
                fit.panel.note("no-turning-point", message, column=name)
            else:
                quadratic = curve[0] / x.var()
                linear = curve[1] / x.std() - 2 * quadratic * x.mean()
                yield Parabola(inference, name, square, linear, quadratic, confidence)


def report_turning_points(curves: list[Parabola], output: Output) -> None:
    """Add the table `turning-points`, its form for a paper, and a figure of each curve."""
    if curves:
        output["turning-points"] = table = pd.DataFrame([curve.row for curve in curves])
        outcome = curves[0].inference.fit.equation.outcome
        output.paper_tables.append(functools.partial(_table, table, outcome, curves[0].confidence))
        output.figures |= {f"curve of {curve.name}": curve.drawing() for curve in curves}


def _piece(part: str, point: float, x: Array) -> Array:
    below, above = np.minimum(x - point, 0), np.maximum(x - point, 0)
    return np.asarray({"below": below, "above": above, "step": np.sign(above)}[part])


def _table(table: pd.DataFrame, outcome: str, confidence: float, labels: Labels) -> PaperTable:
    headings = {
        "minimum": "Lowest value",
        "maximum": "Highest value",
        "slope_at_minimum": "Slope at the lowest value",
        "slope_at_maximum": "Slope at the highest value",
        "estimate": "Turning point",
        "low": "Low",
        "high": "High",
    }
    rows = [[labels.phrase(text), *map(number, table[name])] for name, text in headings.items()]
    rows.append(
        [labels.phrase("Rows above the turning point"), *map(percent, table["share_above"])]
    )
    rows.append([labels.phrase("Shape tested"), *map(labels.phrase, table["shape"])])
    rows.append([labels.phrase("Lind–Mehlum, p"), *map(probability, table["p_value"])])
    note = (
        f"Low and High are the ends of Fieller's {confidence * 100:g}% interval, and are left out "
        "if it has none. The test assumes that the curve is a parabola. The table of verdicts "
        "does not."
    )
    head = [labels.phrase("Variable"), *map(labels, table["term"])]
    return PaperTable.of(
        "turning-points", f"Turning points of {labels(outcome)}", head, rows, [note]
    )


def _draw(
    curve: pd.DataFrame,
    x: Array,
    row: dict[str, Any],
    outcome: str,
    confidence: float,
    ax: Any,
    labels: Labels,
) -> str:
    ax.fill_between(curve["at"], curve["low"], curve["high"], color=figures.PALE)
    ax.plot(curve["at"], curve["estimate"], color=figures.BLUE)
    if row["minimum"] < row["estimate"] < row["maximum"]:
        ax.axvline(row["estimate"], color=figures.ORANGE, linewidth=0.8, linestyle="--")
    mark_percentiles(ax, x, labels(row["term"]))
    ax.set_ylabel(f"Change in {labels(outcome)}, with {confidence * 100:g}% interval")
    return f"The fitted curve of {labels(outcome)} on {labels(row['term'])}"

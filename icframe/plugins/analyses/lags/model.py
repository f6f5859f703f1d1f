"""The shapes of a distributed lag: their equations, and what their parameters mean."""

import functools
from typing import Any, Literal, Self, TypeAlias

import attrs
import numpy as np

from icframe.interfaces import Array, Panel
from icframe.stats import Contrast, Effects, Equation, Source

Shape: TypeAlias = Literal["free", "almon", "koyck"]


@attrs.frozen(kw_only=True)
class LagModel:
    """One outcome at one depth. Its regressors are the predictor's, any decay, then controls."""

    outcome: str
    predictor: str
    controls: tuple[str, ...]
    effects: Effects
    shape: Shape
    lags: int
    degree: int
    instrumented: bool

    @property
    def koyck(self) -> bool:
        """Whether the lagged outcome is a regressor."""
        return self.shape == "koyck"

    @property
    def polynomial(self) -> bool:
        """Whether an Almon polynomial restricts the coefficients, which needs lags > degree."""
        return self.shape == "almon" and self.degree < self.lags

    @property
    def basis(self) -> Array:
        """The matrix that turns the predictor's slopes into one coefficient a lag."""
        if self.polynomial:
            # Legendre polynomials span the same curves as powers do, and are far less collinear.
            return np.polynomial.legendre.legvander(np.linspace(-1, 1, self.lags + 1), self.degree)
        return np.eye(1 if self.koyck else self.lags + 1)

    @property
    def width(self) -> int:
        """How many regressors come from the predictor."""
        return int(self.basis.shape[1])

    @property
    def tested_terms(self) -> list[str]:
        """The terms for which an association may be claimed. Without lags, the long run is lag0."""
        lags = [f"lag{lag}" for lag in range(len(self.basis))]
        return [*lags, *(["long_run"] if self.koyck or self.lags else [])]

    @property
    def words(self) -> str:
        """The shape and the predictor, as a paper's table would name them."""
        if self.koyck:
            return f"Koyck lag of {self.predictor}"
        lags = f"lags 0 to {self.lags}" if self.lags else "lag 0"
        tied = f" on an Almon polynomial of degree {self.degree}" if self.polynomial else ""
        return f"{lags} of {self.predictor}{tied}"

    @property
    def about(self) -> dict[str, dict[str, Any]]:
        """What each term of `coefficients` measures."""
        lags = {f"lag{n}": {"variable": self.predictor, "lag": n} for n in range(len(self.basis))}
        derived = {
            name: {"variable": "", "role": "derived", "heading": (words,)}
            for name, words in (("decay", "Decay"), ("long_run", "Long run"))
        }
        return {**lags, **derived, **{name: {"role": "control"} for name in self.controls}}

    def candidates(self) -> list[Self]:
        """The static model, then each deeper one up to this."""
        if self.koyck:
            return [attrs.evolve(self, shape="free", lags=0, instrumented=False), self]
        return [attrs.evolve(self, lags=lags) for lags in range(self.lags + 1)]

    def equation(self, panel: Panel) -> Equation:
        """The regression that estimates the model."""
        x, y = panel[self.predictor], panel[self.outcome]
        if self.polynomial:
            sources = {
                f"{self.predictor}, degree {i}": Source(
                    self.predictor, 0, functools.partial(_mixed, panel, weights)
                )
                for i, weights in enumerate(self.basis.T)
            }
        else:
            sources = {
                f"{self.predictor}, lag {i}": Source(self.predictor, i) for i in range(self.width)
            }
        regressors = {
            name: s.make(x) if s.make else panel.lag(x, s.lag) for name, s in sources.items()
        }
        before = f"{self.outcome}, lag 1"
        if self.koyck:
            regressors[before], sources[before] = panel.lag(y), Source(self.outcome, 1)
        return Equation(
            outcome=self.outcome,
            y=y,
            regressors=regressors | {name: panel[name] for name in self.controls},
            effects=self.effects,
            sources=sources,
            instruments={before: panel.lag(x)} if self.instrumented else {},
        )

    def decay(self, parameters: Array) -> float:
        """The share of the outcome that carries over to the next period; 0 for a finite lag."""
        return float(parameters[2]) if self.koyck else 0.0

    def terms(self, parameters: Array) -> dict[str, Contrast]:
        """The rows of `coefficients`. There is no long run if the decay never dies out."""
        unit = np.eye(len(parameters))
        by_lag = self.basis @ unit[1 : self.width + 1]
        linear = {"intercept": unit[0]} | {f"lag{lag}": row for lag, row in enumerate(by_lag)}
        if self.koyck:
            linear["decay"] = unit[2]
        terms = {name: (row @ parameters, row) for name, row in linear.items()}
        total, decay = by_lag.sum(axis=0), self.decay(parameters)
        if abs(decay) < 1:
            long_run = total @ parameters / (1 - decay)
            gradient = total + long_run * linear.get("decay", 0)
            terms["long_run"] = (long_run, gradient / (1 - decay))
        rest = unit[1 + self.width + self.koyck :][: len(self.controls)]
        return terms | {
            c: (row @ parameters, row) for c, row in zip(self.controls, rest, strict=True)
        }

    def multipliers(self, parameters: Array) -> list[Contrast]:
        """The effect of a lasting unit rise in the predictor, after 0, 1, ... `lags` periods."""
        unit = np.eye(len(parameters))
        if not self.koyck:
            sums = self.basis.cumsum(axis=0) @ unit[1 : self.width + 1]
            return [(row @ parameters, row) for row in sums]
        impact, decay = parameters[1:3]
        path = [(impact, unit[1])]
        for _ in range(self.lags):
            value, gradient = path[-1]
            path.append((impact + decay * value, unit[1] + decay * gradient + value * unit[2]))
        return path


def _mixed(panel: Panel, weights: Array, x: Array) -> Array:
    return np.asarray(weights @ np.array([panel.lag(x, lag) for lag in range(len(weights))]))

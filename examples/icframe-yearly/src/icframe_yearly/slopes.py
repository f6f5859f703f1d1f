"""The analysis `yearly-slopes`."""

import functools
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe import figures, stats
from icframe.formatting import number
from icframe.interfaces import Analysis, CannotRunError, Labels, Output, Panel, PaperTable, option


@attrs.frozen(kw_only=True)
class YearlySlopes(Analysis):
    """Fits one slope with two-way effects, and shows the slope in each period by itself."""

    name = "yearly-slopes"
    interface = 3
    examples = ({"outcome": "y", "predictor": "x1"},)

    outcome: str = option(doc="The column, method or formula to explain.")
    predictor: str = option(doc="The column, method or formula that explains it.")

    def analyse(self, panel: Panel) -> Output:
        rows = stats.present(panel, [self.outcome, self.predictor])
        equation = stats.Equation(
            outcome=self.outcome,
            y=panel[self.outcome],
            regressors={self.predictor: panel[self.predictor]},
        )
        fit = stats.solve(attrs.evolve(equation, effects="both"), panel, rows)
        inference = stats.robust(fit)
        coefficients = inference.table(fit.slopes)
        verdicts = stats.judge_slopes(fit, coefficients)
        yearly = self._yearly(equation, panel, rows)
        return Output(
            {"coefficients": coefficients, "yearly": yearly, **verdicts.tables},
            model=stats.model_of(inference, coefficients),
            claims=verdicts.claims,
            paper_tables=[functools.partial(self._table, yearly)],
            figures={"slopes": functools.partial(self._draw, yearly)},
        )

    def _yearly(self, equation: stats.Equation, panel: Panel, rows: np.ndarray) -> pd.DataFrame:
        found = []
        for code in np.unique(panel.period_codes[rows]):
            own = rows & (panel.period_codes == code)
            period = panel.periods[own][0]
            try:
                fit = stats.solve(equation, panel, own)
                slope = stats.robust(fit).table(fit.slopes).iloc[-1]
                found.append((period, slope["estimate"], slope["low"], slope["high"]))
            except CannotRunError as error:
                panel.note("period-skipped", f"The period {period} has no slope: {error}")
        return pd.DataFrame(found, columns=["period", "estimate", "low", "high"])

    def _table(self, yearly: pd.DataFrame, labels: Labels) -> PaperTable:
        head = [labels.period, *map(labels.phrase, ("Slope", "Low", "High"))]
        rows = [[period, *map(number, ends)] for period, *ends in yearly.itertuples(index=False)]
        title = f"{labels(self.outcome)} on {labels(self.predictor)}, one period at a time"
        note = "Low and High are the ends of the 95% interval."
        return PaperTable.of("yearly-slopes", title, head, rows, [note])

    def _draw(self, yearly: pd.DataFrame, ax: Any, labels: Labels) -> str:
        ax.axhline(0, color=figures.GREY, linewidth=0.8)
        ax.vlines(yearly["period"], yearly["low"], yearly["high"], color=figures.BLUE)
        ax.plot(yearly["period"], yearly["estimate"], "o", color=figures.BLUE)
        ax.set_ylabel("Slope, with 95% interval")
        return f"The slope of {labels(self.outcome)} on {labels(self.predictor)} in each period"

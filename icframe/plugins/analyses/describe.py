"""Descriptive statistics."""

import functools

import attrs
import numpy as np
import pandas as pd

from icframe.formatting import figure, number
from icframe.interfaces import (
    Analysis,
    Array,
    CannotRunError,
    Labels,
    Output,
    Panel,
    PaperTable,
    StudyError,
    option,
)
from icframe.plugins.analyses.options import require_distinct
from icframe.stats import is_constant

_FIGURES = ("mean", "std_dev", "min", "p25", "median", "p75", "max", "skewness", "kurtosis")
_HEADINGS = ("Mean", "SD", "Min", "P25", "Median", "P75", "Max", "Skewness", "Kurtosis")
_FAR = 5


@attrs.frozen(kw_only=True)
class Describe(Analysis):
    """Gives the count, mean, spread, quartiles and shape of each variable.

        std_dev = √(Σ (x − mean)² / (n − 1))
        skewness = m(3) / m(2)^1.5 and kurtosis = m(4) / m(2)², where m(k) = Σ (x − mean)^k / n

    A normal distribution has a skewness of 0 and a kurtosis of 3, so this is not the excess
    kurtosis. Quartiles are interpolated linearly between the sorted values, as in `winsorise`.

    Each variable is described on all the rows where it has a value. To describe only the rows that
    a model uses, give a condition such as `where = "not missing(vaic)"`.
    """

    name = "describe"
    interface = 2
    examples = ({"columns": ["y", "x1", "x2"]},)

    columns: tuple[str, ...] = option(doc="The columns, methods or formulas to describe.")

    def validate(self) -> None:
        if not self.columns:
            raise StudyError("columns is an empty list. Name at least one column or method.")
        require_distinct(self.columns)

    def analyse(self, panel: Panel) -> Output:
        known = {name: np.isfinite(panel[name]) for name in self.columns}
        rows = np.logical_or.reduce([*known.values()])
        if not rows.any():
            raise CannotRunError("none of the columns has a value in the rows used. Choose others.")
        if not rows.all():
            panel.sample_step("Rows with a value of at least one variable", rows)
        records = [
            {"variable": name, "n": int(has.sum()), **_figures(panel[name][has])}
            for name, has in known.items()
        ]
        table = pd.DataFrame(records, columns=["variable", "n", *_FIGURES])
        _report(table, rows, np.logical_and.reduce([*known.values()]), panel)
        return Output(
            {"statistics": table},
            paper_tables=[functools.partial(_paper_table, table)],
            variables=self.columns,
            descriptive=True,
        )


def _figures(x: Array) -> dict[str, float]:
    if not len(x):
        return {}
    found = dict(zip(_FIGURES[2:7], np.quantile(x, [0, 0.25, 0.5, 0.75, 1]), strict=True))
    found["mean"] = x.mean()
    if is_constant(x):
        return found | ({"std_dev": 0.0} if len(x) > 1 else {})
    # Dividing by the range first keeps the fourth powers of large sums of money finite.
    scaled = (x - x.mean()) / np.ptp(x)
    z = scaled / scaled.std()
    spread = scaled.std(ddof=1) * np.ptp(x)
    return found | {"std_dev": spread, "skewness": (z**3).mean(), "kurtosis": (z**4).mean()}


def _report(table: pd.DataFrame, rows: Array, complete: Array, panel: Panel) -> None:
    entities, periods = (len(np.unique(c[rows])) for c in (panel.entity_codes, panel.period_codes))
    counts = f"{rows.sum():,} row{'s' * bool(rows.sum() > 1)}"
    if entities > 1 and periods > 1:
        counts += f", from {entities:,} entities and {periods:,} periods"
    share = (
        "Every row has" if complete.sum() == rows.sum() else f"{complete.sum():,} of the rows have"
    )
    text = f"The statistics describe {counts}. {share} a value of every variable."
    panel.finding("sample", "", text, value=rows.sum(), rank="detail")
    for row in table.to_dict("records"):
        name = row["variable"]
        if not row["n"]:
            panel.note("empty", f"{name} has no value in the rows used.", column=name)
        elif np.isnan(row["skewness"]):
            message = f"{name} takes only one value, so it has no skewness or kurtosis."
            panel.note("constant", message, column=name)
        else:
            extreme = max(row["min"], row["max"], key=lambda value: abs(value - row["mean"]))
            distance = abs(extreme - row["mean"]) / row["std_dev"]
            # A rare category of a 0/1 variable is far from the mean, but is no outlier.
            if distance > _FAR and row["p25"] < row["p75"]:
                text = (
                    f"{name} reaches {figure(extreme)}, which is {distance:.1f} standard "
                    "deviations from its mean. A few such rows can decide a regression, so check "
                    "them, and consider ln(), or winsorise() with tight limits."
                )
                panel.finding("outliers", name, text, value=distance, rank="warning")


def _paper_table(statistics: pd.DataFrame, labels: Labels) -> PaperTable:
    """A row for each variable, with the decimals that suit its size."""
    rows = []
    for row in statistics.to_dict("records"):
        size = max(abs(row["mean"]), abs(row["median"]))
        decimals = 0 if size >= 1_000 else 1 if size >= 100 else 3
        cells = [number(row[name], decimals) for name in _FIGURES[:-2]]
        shape = [
            f"{row[name]:z.2f}".replace("-", "−").replace("nan", "")
            for name in ("skewness", "kurtosis")
        ]
        rows.append([labels(row["variable"]), f"{row['n']:,}", *cells, *shape])
    head = [labels.phrase(text) for text in ("Variable", "N", *_HEADINGS)]
    note = (
        "SD is the standard deviation, and P25 and P75 are the quartiles. A normal distribution "
        "has a kurtosis of 3."
    )
    return PaperTable.of(
        "descriptives", labels.phrase("Descriptive statistics"), head, rows, [note]
    )

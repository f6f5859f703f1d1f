"""A correlation matrix, with p-values and variance inflation factors."""

import functools
from typing import Any, Literal

import attrs
import numpy as np
import pandas as pd

from icframe.formatting import STARS, fraction, joined, number, stars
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
from icframe.stats import HIGH_VIF, inflation_factors, is_constant

_PRINTED = 40
"""The most variables that a paper's table holds."""
_COLUMNS = ("first", "second", "correlation", "p_value", "n", "method")


@attrs.frozen(kw_only=True)
class Correlations(Analysis):
    """Correlates each pair of variables, and measures how far each one repeats the others.

        t = r √((n − 2) / (1 − r²)), on n − 2 degrees of freedom
        VIF(j) = 1 / (1 − R² of variable j on the other variables)

    The table `correlations` has one row for each pair and method. A pair uses all the rows where
    both variables have a value. Spearman's correlation is Pearson's on the ranks, with the mean
    rank for ties. The p-values are the usual two-sided ones. They treat rows as independent and do
    not allow for the number of pairs, so use `regression` to test an association.

    The table `vif` uses the rows where every variable has a value, and counts every variable as a
    predictor. For the VIFs of one model, see the table `predictors` of that regression.
    """

    name = "correlations"
    interface = 2
    examples = ({"columns": ["y", "x1", "x2"]}, {"columns": ["y", "x1"], "method": "both"})

    columns: tuple[str, ...] = option(doc="The columns, methods or formulas to correlate.")
    method: Literal["pearson", "spearman", "both"] = option(
        "pearson", doc="Whether to correlate the values (Pearson), their ranks (Spearman) or both."
    )

    def validate(self) -> None:
        if len(self.columns) < 2:
            raise StudyError("a correlation needs two columns. Name at least two in columns.")
        require_distinct(self.columns)

    def analyse(self, panel: Panel) -> Output:
        values = {name: panel[name] for name in self.columns}
        rows = np.isfinite([*values.values()]).sum(axis=0) >= 2
        if not rows.all():
            panel.sample_step("Rows with a value of at least two variables", rows)
        methods = ("pearson", "spearman") if self.method == "both" else (self.method,)
        tables = [_correlate(pd.DataFrame(values), method) for method in methods]
        table = pd.concat(tables, ignore_index=True)
        if table["correlation"].isna().all():
            raise CannotRunError(
                "no pair of columns has three rows in which both have a value and both vary. "
                "Choose other columns, or use more rows."
            )
        _report_pairs(table[table["method"] == methods[0]], panel)
        if np.bincount(panel.entity_codes[rows]).max() > 1:
            panel.note(
                "repeated-entities",
                "The p-values of the correlations treat an entity's periods as independent, so "
                'they are probably too small. Test an association with use = "regression".',
            )
        vif = _inflation(values, panel)
        return Output(
            {"correlations": table, "vif": vif},
            paper_tables=[functools.partial(_paper_table, table, vif)],
            variables=self.columns,
            descriptive=True,
        )


def _correlate(frame: pd.DataFrame, method: Any) -> pd.DataFrame:
    """A row for each pair of columns."""
    from scipy import special

    known = np.isfinite(x := frame.to_numpy())
    first, second = np.triu_indices(x.shape[1], 1)
    n = (known.T.astype(float) @ known)[first, second].astype(int)
    r = frame.where(known).corr(method, min_periods=3).to_numpy()[first, second].clip(-1, 1)
    # A column that differs only by rounding error in the rows that it shares has no correlation.
    flat = np.array([_flat(x[rows]) for rows in known.T])
    r[flat[first, second] | flat[second, first]] = np.nan
    p = special.betainc(np.maximum(n - 2, 1) / 2, 0.5, (1 - r) * (1 + r))
    names = frame.columns.to_numpy()
    return pd.DataFrame(
        dict(zip(_COLUMNS, (names[first], names[second], r, p, n, method), strict=True))
    )


def _flat(x: Array) -> list[bool]:
    columns = (column[np.isfinite(column)] for column in x.T)
    return [len(column) < 3 or is_constant(column) for column in columns]


def _report_pairs(table: pd.DataFrame, panel: Panel) -> None:
    pairs = table.dropna().to_dict("records")
    top = max(pairs, key=lambda pair: abs(pair["correlation"]))
    opening = "The strongest" if len(pairs) > 1 else "The"
    panel.finding(
        "correlation",
        f"{top['first']} and {top['second']}",
        f"{opening} {top['method'].title()} correlation is {top['correlation']:.2f}, between "
        f"{top['first']} and {top['second']} over {top['n']:,} rows.",
        value=top["correlation"],
        rank="detail",
    )
    sharing: dict[tuple[str, ...], dict[str, None]] = {}
    for first, second, r in table[["first", "second", "correlation"]].itertuples(index=False):
        if np.isnan(r):
            panel.note(
                "no-correlation",
                f"{first} and {second} have no correlation, because they share fewer than three "
                "rows or one of them is constant in those rows.",
            )
        elif (shared := panel.shared_inputs(first, second)).circular:
            sharing.setdefault(shared.names, {}).update({first: None, second: None})
    for inputs, names in sharing.items():
        if any(names.keys() < others.keys() for others in sharing.values()):
            continue
        text = (
            f"{joined([*names])} are {'both' if len(names) == 2 else 'all'} computed from "
            f"{joined(inputs)}, so a correlation between them may be only arithmetic."
        )
        panel.finding("shared-inputs", joined([*names]), text, rank="warning")


def _inflation(values: dict[str, Array], panel: Panel) -> pd.DataFrame:
    rows = np.isfinite([*values.values()]).all(axis=0)
    n = int(rows.sum())
    names = [name for name, x in values.items() if n and not is_constant(x[rows])]
    if not 1 < len(names) < n:
        message = "There are no VIFs, because too few rows have a value of every variable."
        panel.note("no-vif", message)
        return pd.DataFrame({"variable": [], "vif": [], "n": []})
    factors = inflation_factors(np.corrcoef([values[name][rows] for name in names]))
    for name, factor in zip(names, factors, strict=True):
        if np.isinf(factor):
            text = f"{name} can be computed exactly from the other variables, so it has no VIF."
            text += " Do not use them all as predictors."
            panel.finding("collinear", name, text, rank="detail")
        elif factor > HIGH_VIF:
            text = (
                f"{name} has a variance inflation factor (VIF) of {factor:,.1f}, above the usual "
                "limit of 10. If all these variables are predictors, its coefficient is imprecise."
            )
            panel.finding("collinear", name, text, value=factor, rank="detail")
    if factors.max() <= HIGH_VIF:
        text = (
            f"The largest variance inflation factor (VIF) is {factors.max():.2f}, which is within "
            "the usual limit of 10."
        )
        largest = names[factors.argmax()]
        panel.finding("not-collinear", largest, text, value=factors.max(), rank="detail")
    factors[np.isinf(factors)] = np.nan
    return pd.DataFrame({"variable": names, "vif": factors, "n": n})


def _paper_table(pairs: pd.DataFrame, vif: pd.DataFrame, labels: Labels) -> PaperTable:
    """The first method below the diagonal, and any second one above it."""
    names = list(dict.fromkeys([*pairs["first"], *pairs["second"]]))
    omitted = len(names) > _PRINTED and (
        f"Only the first {_PRINTED} of the {len(names)} variables are shown. The report's table of "
        "correlations has all the pairs."
    )
    names = names[:_PRINTED]
    pairs = pairs[pairs["second"].isin(names)]
    methods = list(dict.fromkeys(pairs["method"]))
    cells = [["1" if row == column else "" for column in names] for row in names]
    for pair in pairs.to_dict("records"):
        above, below = sorted((names.index(pair["first"]), names.index(pair["second"])))
        row, column = (below, above) if pair["method"] == methods[0] else (above, below)
        cells[row][column] = fraction(pair["correlation"]) + stars(pair["p_value"])
    head = [labels.phrase("Variable"), *(f"({n + 1})" for n in range(len(names)))]
    rows = [[f"({n + 1}) {labels(name)}", *cells[n]] for n, name in enumerate(names)]
    kinds = f"{methods[0].title()} correlations"
    if len(methods) > 1:
        kinds += f" are below the diagonal, and {methods[1].title()} correlations are above it"
    counts = " to ".join(dict.fromkeys(f"{n:,}" for n in (pairs["n"].min(), pairs["n"].max())))
    notes = [f"{kinds}. N = {counts}.", STARS, "The p-values treat observations as independent."]
    notes += [omitted] if omitted else []
    # A VIF that counts the outcome as a predictor is not the one that a reader expects.
    if len(vif) and not set(names) & labels.outcomes:
        factors = dict(zip(vif["variable"], vif["vif"], strict=True))
        head.append("VIF")
        for row_cells, name in zip(rows, names, strict=True):
            row_cells.append(number(factors.get(name, float("nan")), 2))
        notes.append("VIF is the variance inflation factor of each variable on all the others.")
    return PaperTable.of(
        "correlation-matrix", labels.phrase("Correlations"), head, rows, notes, align="c"
    )

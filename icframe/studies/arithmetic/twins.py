"""A measure's twins: the same formula, with whatever ties it to the outcome held still."""

import numpy as np
import pandas as pd

from icframe.core.contract.panel import Twin
from icframe.core.data.evaluation import evaluate
from icframe.core.data.formulas import parse_formula
from icframe.core.errors import CannotRunError
from icframe.core.names import fold, joined
from icframe.core.types import Array
from icframe.studies.arithmetic.lineage import Lineage, size_column
from icframe.studies.arithmetic.reworking import Reworking, costs_within, is_money
from icframe.studies.contents import StudyContents
from icframe.studies.origins import DEFAULT_SIZE
from icframe.studies.recognition import is_balance_sheet

_STOCKS = ("equity", "capital_employed")


def is_opaque(study: StudyContents, column: str) -> bool:
    """Whether a column holds other inputs in a way that the study cannot compute."""
    origin, field = study.origins.of(column), study.origins.standard(column)
    return bool(origin.inputs if origin else field and field.follows and not field.contains)


def steady_twin(lineage: Lineage, first: str, second: str) -> Twin:
    """`first`, with each denominator that it shares replaced by the entity's geometric mean."""
    study, shared = lineage.series.study, lineage.shared(first, second)
    dataset, origins, columns = study.dataset, study.origins, {}

    def steadied(values: Array) -> Array:
        logs = pd.Series(np.log(np.where(values > 0, values, np.nan)))
        means = np.exp(logs.groupby(dataset.entity).transform("mean").to_numpy())
        return np.where(np.isnan(values), np.nan, means)

    for name in shared.divisors:
        values, origin = dataset.numbers(name), origins.of(name)
        if origin and origin.inputs:
            # A ready-made ratio gets its denominator back, and is then divided by the mean.
            names = set(map(fold, shared.names))
            inner = [n for n in origin.inputs if names & {r.input for r in lineage.of_column(n)}]
            inner = inner or list(filter(is_balance_sheet, origin.inputs))[-1:]
            for divisor in _required(study, inner, first):
                values = values * dataset.numbers(divisor) / steadied(dataset.numbers(divisor))
            columns[name] = values
        else:
            columns[name] = steadied(values)
    return Twin(Reworking(lineage.series, columns).with_values(columns)(first))


def free_twin(lineage: Lineage, first: str, second: str) -> Twin:
    """`first`, with each input that it shares set to the period's median share of size."""
    study = lineage.series.study
    dataset, origins = study.dataset, study.origins
    shared = lineage.shared(first, second).direct
    direct = set(map(fold, shared))
    carriers = sorted({dataset.find(r.column) for r in lineage.of(first) if r.input in direct})
    formulas = {name: _formula(study, name, first) for name in carriers if is_opaque(study, name)}
    inputs = [name for name in carriers if name not in formulas]
    for text in formulas.values():
        own = _required(study, list(parse_formula(text).columns), first)
        inputs += [n for n in own if direct & {read.input for read in lineage.of_column(n)}]
    scale = np.ones(len(dataset))
    if any(is_money(study, name) for name in inputs):
        [size] = _required(study, [size_column(study) or DEFAULT_SIZE], first)
        scale = np.where(dataset.numbers(size) > 0, dataset.numbers(size), np.nan)
    # Equity and its like pile up past profit, so they are no part of a profit-free twin.
    stocks = [c for n in _STOCKS if "profit" in direct and (c := origins.column_for(n))]
    columns, shares = {}, {}
    # One series has no other entity in its period, and is held at its own median.
    periods = dataset.period * (len(dataset.entities) > 1)
    for name in dict.fromkeys([*inputs, *stocks]):
        fixed, unit = costs_within(study, name), scale if is_money(study, name) else 1.0
        if (field := origins.standard(name)) and direct & {origins.field_of(name), *field.costs}:
            fixed = 0.0
        shares[name] = (dataset.numbers(name) - fixed) / unit
        usual = pd.Series(shares[name]).groupby(periods).transform("median").to_numpy()
        columns[name] = usual * unit + fixed
    for name, text in formulas.items():
        formula = parse_formula(text)
        held = _required(study, list(formula.columns), first)
        values = [columns.get(column, dataset.numbers(column)) for column in held]
        columns[name] = evaluate(
            formula, dataset, name, dict(zip(formula.columns, values, strict=True)).get
        )[0]
    start = max(read.lag for read in lineage.of(second) if read.input in direct)
    twin = Reworking(lineage.series, columns).with_values(columns)(first)
    spread = pd.Series(twin).groupby(periods).std()
    if not spread.max() > 1e-9 * np.fmax.reduce(np.abs(twin)):
        raise CannotRunError(
            f"Nothing is left of {first} without {joined(shared)}, so choose another outcome."
        )
    return Twin(
        twin,
        tuple(dataset.lagged(shares[name], start) for name in dict.fromkeys(inputs)),
        tuple(dataset.lagged(shares[name], start) for name in stocks),
    )


def _formula(study: StudyContents, column: str, first: str) -> str:
    """A formula that can stand in for a ready-made column."""
    origin = study.origins.of(column)
    ways = origin.kind.formulas if origin and origin.kind else ()
    if origin is None or any(is_opaque(study, n) for t in ways for n in parse_formula(t).columns):
        raise CannotRunError(
            f"Profit cannot be taken out of a market value, so {first} cannot be tested beyond it."
        )
    if not ways:
        raise CannotRunError(
            f"To test whether {first} adds information, compute {column} under [fields], from "
            f"columns for {joined(origin.inputs)}."
        )
    there = study.origins.column_for
    return next((text for text in ways if all(map(there, parse_formula(text).columns))), ways[0])


def _required(study: StudyContents, names: list[str], first: str) -> list[str]:
    """The column for each name, or an error that lists those that the data lacks."""
    found = [study.origins.column_for(name) for name in names]
    if absent := [name for name, column in zip(names, found, strict=True) if column is None]:
        if "operating_profit" in absent and not study.origins.column_for(DEFAULT_SIZE):
            absent.append(DEFAULT_SIZE)
        raise CannotRunError(f"To test {first}, add columns for {joined(dict.fromkeys(absent))}.")
    return [str(column) for column in found]

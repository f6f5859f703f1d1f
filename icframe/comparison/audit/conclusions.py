"""Whether each conclusion of a paper holds under its own method, and under others."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from icframe.comparison.audit.runs import Runs
from icframe.core.compute.ranking import NOISE
from icframe.core.compute.result import Result, workings
from icframe.core.compute.tree import ROOT
from icframe.core.errors import StudyError
from icframe.core.formatting import number
from icframe.core.names import joined, listing, unknown
from icframe.files.config.audits import AuditedPaper, Check, Conclusion

SURVIVES, DEPENDS, IN_PART, FAILS, UNTESTABLE = VERDICTS = (
    "survives",
    "depends on the method",
    "holds in part",
    "fails",
    "cannot be tested",
)
CONCLUSION_COLUMNS = [
    *("paper", "text", "verdict", "evidence", "reading", "place", "main"),
    *("cases", "cases_held", "others", "others_held"),
]
_NAMING = ("entity", "node", "term", "statistic")
_EXCEPTIONS = 3


class Case(NamedTuple):
    """One thing that a conclusion needs: whether it is so, and what was found."""

    holds: bool
    found: str


def judge(runs: Runs, paper: AuditedPaper, conclusion: Conclusion) -> dict[str, Any]:
    """A row of the table `conclusions`."""
    row = {
        "paper": paper.name,
        "text": conclusion.text,
        "reading": conclusion.reading,
        "place": conclusion.place,
        "main": conclusion.main,
    }
    if conclusion.untestable:
        counts = dict.fromkeys(("cases", "cases_held", "others", "others_held"), 0)
        return {**row, **counts, "verdict": UNTESTABLE, "evidence": conclusion.untestable}

    def cases_under(other: str = "") -> list[Case]:
        study, method = conclusion.study or paper.study, conclusion.method or paper.method
        analysis = conclusion.analysis
        if other.endswith(".toml"):
            study = other
        elif other:
            method, analysis = other, analysis and other
        table = runs.table(study, method, analysis, conclusion.result)
        if "level" in table and analysis is None and conclusion.result != "data":
            _require_levels(conclusion, runs.method(study, method))
        return [case for check in conclusion.checks for case in cases_of(check, table)]

    own = cases_under()
    held = sum(case.holds for case in own)
    others = {
        name.removesuffix(".toml"): [case.found for case in cases_under(name) if not case.holds]
        for name in conclusion.others
    }
    if held < len(own):
        verdict = IN_PART if held else FAILS
    else:
        verdict = DEPENDS if any(others.values()) else SURVIVES
    return {
        **row,
        "verdict": verdict,
        "evidence": f"{_recomputed(own)} {_elsewhere(others, held == len(own))}".strip(),
        "cases": len(own),
        "cases_held": held,
        "others": len(others),
        "others_held": sum(not wrong for wrong in others.values()),
    }


def _require_levels(conclusion: Conclusion, result: Result) -> None:
    """A level that the method does not have would make a conclusion fail for no reason."""
    known = dict.fromkeys(n for levels in workings(result).levels.values() for n in levels.names)
    for check in (check for check in conclusion.checks if check.value == "level"):
        for name in (name for name in check.among if name not in known):
            raise StudyError(f"among: {unknown(f'level of {result.method.name}', name, known)}")


def cases_of(check: Check, table: pd.DataFrame) -> list[Case]:
    """A case for each row that a check selects, or one for them all if most are enough."""
    rows = _selected(check, table)
    if check.measure == "value":
        cases = [_value(check, row) for row in rows.to_dict("records")]
    elif check.measure == "change":
        cases = [
            Case(_within(check, _change(check, series)), _course(check, series))
            for series in _series(check, rows)
        ]
    else:
        cases = [_together(check, own) for _, own in rows.groupby("entity", sort=False)]
    if not check.most:
        return cases
    held = sum(case.holds for case in cases)
    most = 2 * held > len(cases)
    return [Case(most, f"it is true in {'' if most else 'only '}{held} of {len(cases)} cases")]


def _selected(check: Check, table: pd.DataFrame) -> pd.DataFrame:
    needed = {check.value, *check.where}
    if check.measure != "value":
        needed |= {"entity", "period"}
    if absent := needed - set(table.columns):
        raise StudyError(f"the result has no column {listing(sorted(absent))}. Correct the check.")
    if not check.among and not pd.api.types.is_numeric_dtype(table[check.value]):
        raise StudyError(f'column "{check.value}" holds no numbers. Test it with among.')
    rows = table
    for column, wanted in check.where.items():
        known = table[column].astype(str)
        for name in (name for name in wanted if name not in set(known)):
            raise StudyError(f"where: {unknown(column, name, known.unique())}")
        rows = rows[rows[column].astype(str).isin(wanted)]
    if rows.empty:
        raise StudyError("no row meets every condition of where. Correct the check.")
    for row in rows[rows[check.value].isna()].to_dict("records"):
        raise StudyError(
            f"{_name(check, row)} has no value{_when(row)}. Leave it out with where, or mark the "
            "conclusion as untestable."
        )
    return rows


def _within(check: Check, value: float) -> bool:
    above = check.above is None or value > check.above
    return bool(above and (check.below is None or value < check.below))


def _name(check: Check, row: dict[Any, Any]) -> str:
    parts = [str(row[key]) for key in _NAMING if key in row and row[key] != ROOT]
    if check.value not in ("score", "level", "value"):
        parts.append(check.value)
    return (" at " if "entity" in row else " of ").join(reversed(parts))


def _when(row: dict[Any, Any]) -> str:
    return f" in {row['period']}" if row.get("period") else ""


def _value(check: Check, row: dict[Any, Any]) -> Case:
    value, name = row[check.value], _name(check, row)
    if not check.among:
        return Case(_within(check, value), f"{name} is {number(value)}{_when(row)}")
    score = f" ({number(row['score'])})" if "score" in row else ""
    return Case(str(value) in check.among, f"{name} is {value}{score}{_when(row)}")


def _series(check: Check, rows: pd.DataFrame) -> Iterable[pd.DataFrame]:
    """Each entity's rows for each node. A result lists them in the order of their periods."""
    for _, series in rows.groupby([key for key in _NAMING if key in rows], sort=False):
        if len(series) < 2:
            name = _name(check, series.iloc[0].to_dict())
            raise StudyError(f"{name} has only one period, so it has no change. Correct the check.")
        yield series


def _change(check: Check, series: pd.DataFrame) -> float:
    first, last = series[check.value].iloc[[0, -1]]
    return 0.0 if abs(last - first) <= NOISE * abs(first) else float(last - first)


def _course(check: Check, series: pd.DataFrame) -> str:
    first, last = series[check.value].iloc[[0, -1]]
    return f"{_name(check, series.iloc[0].to_dict())} goes from {number(first)} to {number(last)}"


def _together(check: Check, rows: pd.DataFrame) -> Case:
    series = list(_series(check, rows))
    if len(series) < 2:
        raise StudyError('"same direction" compares two nodes or more. List them in where.')
    signs = {np.sign(_change(check, one)) for one in series}
    return Case(len(signs) == 1, " while ".join(_course(check, one) for one in series))


def _recomputed(cases: list[Case]) -> str:
    wrong = [case.found for case in cases if not case.holds]
    if len(cases) == 1:
        return f"On recomputation, {cases[0].found}."
    if not wrong:
        return f"On recomputation, it is true in all {len(cases)} cases."
    return (
        f"On recomputation, it is false in {len(wrong)} of {len(cases)} cases: "
        f"{joined(wrong, most=_EXCEPTIONS)}."
    )


def _elsewhere(others: dict[str, list[str]], recomputed: bool) -> str:
    """`others` has the cases that are false under each other method."""
    held = [name for name, wrong in others.items() if not wrong]
    failed = [name for name, wrong in others.items() if wrong]
    if not others:
        return "No other method was tried." if recomputed else ""
    if not failed:
        return f"It holds under {joined(held)}."
    opening = f"It holds under {joined(held)}, but not" if held else "It does not hold"
    example = f", where {others[failed[-1]][0]}" if recomputed else ""
    return f"{opening} under {joined(failed, 'or')}{example}."

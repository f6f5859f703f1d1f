"""Two-stage least squares: the first stage, and the tests of the instruments."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe import stats
from icframe.formatting import STARS, joined, number, p_text
from icframe.interfaces import Array, CannotRunError, Labels, Output, PaperTable
from icframe.plugins.analyses.printing import estimate_rows
from icframe.plugins.analyses.regression.diagnostic import Diagnostic, NotRun

_WEAK_F = 10

_Infer = Callable[[stats.Fit], stats.Inference]


@attrs.frozen(eq=False, slots=False)
class TwoStage:
    """A fit with instruments. `infer` gives a fit the errors that the user chose."""

    fit: stats.Fit
    infer: _Infer

    def __attrs_post_init__(self) -> None:
        equation = self.fit.equation
        for name in (name for name in equation.endogenous if name not in equation.regressors):
            raise CannotRunError(
                f'the effects or dummies absorb the endogenous predictor "{name}", so it has no '
                "slope. Remove it, or use fewer effects."
            )

    @functools.cached_property
    def first(self) -> dict[str, stats.Fit]:
        """Each endogenous predictor, regressed on the instruments and the other terms."""
        equation = self.fit.equation
        return {n: self._on_instruments(n, equation.regressors[n]) for n in equation.endogenous}

    @functools.cached_property
    def strength(self) -> dict[str, float]:
        """Each first stage's F, on the errors that the user chose."""
        return {n: self._test(n, fit.equation.y, self.infer)[0] for n, fit in self.first.items()}

    @property
    def _spare(self) -> int:
        return len(self.fit.equation.instruments) - len(self.fit.equation.endogenous)

    @property
    def _exogenous(self) -> dict[str, Array]:
        equation = self.fit.equation
        return {n: x for n, x in equation.regressors.items() if n not in equation.endogenous}

    def _solve(self, **changes: Any) -> stats.Fit:
        equation = attrs.evolve(
            self.fit.equation, **{"instruments": {}, "endogenous": (), **changes}
        )
        return stats.solve(equation, self.fit.panel, self.fit.rows)

    def _on_instruments(self, name: str, y: Array) -> stats.Fit:
        regressors = {**self.fit.equation.instruments, **self._exogenous}
        return self._solve(outcome=name, y=y, regressors=regressors)

    def _on_all_rows(self, values: Array) -> Array:
        whole = np.zeros(len(self.fit.rows))
        whole[self.fit.rows] = values
        return whole

    def _test(self, name: str, y: Array, infer: _Infer) -> tuple[float, int]:
        """The F of the instruments in explaining y, beyond the endogenous predictors but `name`.

        For that predictor itself, this is the first stage's F, conditional on the others. For the
        outcome, it is Anderson and Rubin's test that the predictor's slope is 0.
        """
        equation = self.fit.equation
        if others := {n: equation.regressors[n] for n in equation.endogenous if n != name}:
            given = {"instruments": equation.instruments, "endogenous": list(others)}
            rest = self._solve(y=y, regressors={**others, **self._exogenous}, **given)
            y = self._on_all_rows(rest.residuals)
        inference, count = infer(self._on_instruments(name, y)), len(equation.instruments)
        f = inference.f_test(np.arange(count) + 1).get("f", np.nan)
        return f * count / (self._spare + 1), inference.degrees

    def subjects(self) -> dict[str, dict[str, Any]]:
        """What the findings need to know about each term."""
        equation = self.fit.equation
        if obstacle := self._obstacle():
            return {name: {"obstacle": obstacle} for name in equation.regressors}
        about = {}
        for name in equation.endogenous:
            f, degrees = self._test(name, equation.y, stats.robust)
            about[name] = {
                "also": ("the Anderson–Rubin test", stats.f_p_value(f, self._spare + 1, degrees)),
                "caution": "To read this as a cause, you must assume that nothing but the terms "
                f"of the model links {equation.outcome} with {joined(equation.instruments)}.",
            }
        return about

    def _obstacle(self) -> str:
        """Why no slope can be trusted. Bad instruments bias those of the other terms too."""
        if self.fit.one_series:
            return "the checks of instruments need several entities"
        for name, fit in self.first.items():
            own, safer = self.strength[name], self._test(name, fit.equation.y, stats.robust)[0]
            if np.isnan(own + safer):
                return "there are too few clusters to test the instruments"
            if min(own, safer) < _WEAK_F:
                errors = "" if own < _WEAK_F else " with errors clustered by entity"
                f = np.floor((own if own < _WEAK_F else safer) * 100) / 100
                return (
                    f"the instruments of {name} are weak: the first-stage F is {f:.2f}{errors}, "
                    f"and must be at least {_WEAK_F}"
                )
        hansen = self._overidentification[-1] if self._spare else None
        if isinstance(hansen, Diagnostic) and hansen.p_value < stats.LEVEL:
            return f"Hansen's test rejects the instruments ({p_text(hansen.p_value)})"
        return ""

    def tests(self) -> Iterator[Diagnostic | NotRun]:
        """The strength of the instruments, their agreement, and whether they are needed."""
        yield self._first_stage_f()
        if not self.fit.exact:
            yield from self._overidentification
            yield self._wu_hausman()

    def _first_stage_f(self) -> Diagnostic | NotRun:
        title, name = "The first stage", min(self.strength, key=self.strength.__getitem__)
        f, degrees = self.strength[name], self.infer(self.first[name]).degrees
        if np.isnan(f):
            return NotRun("The first-stage F", "there are too few clusters")
        advice = "Below 10, the instruments are weak." if f < _WEAK_F else ""
        result, df = f"of {name} has an F of {f:.2f} for the instruments", self._spare + 1
        p_value = stats.f_p_value(f, df, degrees)
        return Diagnostic("first-stage-f", title, result, advice, f, p_value, df, degrees)

    @functools.cached_property
    def _overidentification(self) -> list[Diagnostic | NotRun]:
        fit, spare = self.fit, self._spare
        if not spare:
            reason = "it needs more instruments than endogenous predictors"
            return [NotRun("The test of the instruments' validity", reason)]
        # The directions of the instruments that the second stage does not use.
        whole = next(iter(self.first.values())).basis
        unused = np.linalg.svd(whole - fit.basis @ (fit.basis.T @ whole), full_matrices=False)[0]
        scores = unused[:, :spare] * fit.residuals[:, None]
        total, rows = scores.sum(axis=0), fit.n - (fit.absorbed + fit.levels - 1)
        caveat = "It assumes independent errors of equal variance, so prefer Hansen's test."
        found: list[Diagnostic | NotRun] = [
            _agreement("sargan", "Sargan's test", rows * total @ total / fit.rss, spare, caveat)
        ]
        clusters = next(iter(fit.equation.clusters.values()), fit.panel.entity_codes)
        sums = stats.group_sums(scores, stats.renumber(clusters[fit.rows]))
        if len(sums) <= spare + 1:
            return [*found, NotRun("Hansen's test", "there are too few clusters")]
        j = np.linalg.lstsq(sums, np.ones(len(sums)))[0] @ total
        return [*found, _agreement("hansen", "Hansen's test", j, spare, "")]

    def _wu_hausman(self) -> Diagnostic | NotRun:
        title = "The Wu–Hausman test"
        if any(fit.exact for fit in self.first.values()):
            return NotRun(title, "the instruments explain a predictor exactly")
        left = {f" rest of {n}": self._on_all_rows(fit.residuals) for n, fit in self.first.items()}
        try:
            inference = self.infer(self._solve(regressors={**left, **self.fit.equation.regressors}))
        except CannotRunError:
            return NotRun(title, "the first stages leave too little to compare")
        if not (test := inference.f_test(np.arange(len(left)) + 1)):
            return NotRun(title, "there are too few clusters")
        result = "finds no clear difference between these estimates and those of least squares"
        advice = "That does not show that least squares is unbiased."
        if test["p_value"] < stats.LEVEL:
            result = "finds that these estimates differ from those of least squares"
            advice = "If the instruments are valid, least squares is biased."
        figures = (test["f"], test["p_value"], len(left), inference.degrees)
        return Diagnostic("wu-hausman", title, result, advice, *figures)

    def report(self, confidence: float, output: Output) -> None:
        """Add the table `first-stage`, and its form for a paper."""
        tables = {n: self.infer(f).table(f.slopes, confidence) for n, f in self.first.items()}
        stacked = pd.concat(tables, names=["predictor"]).reset_index(level=0)
        output["first-stage"] = stacked.reset_index(drop=True)
        instruments = list(self.fit.equation.instruments)
        output.variables += instruments
        output.paper_tables.append(functools.partial(_table, tables, self.strength, instruments))


def _agreement(test: str, title: str, statistic: float, spare: int, advice: str) -> Diagnostic:
    p_value = stats.chi2_p_value(statistic, spare)
    result = "finds no clear disagreement between the instruments, which does not prove them valid"
    if p_value < stats.LEVEL:
        result = "finds that the instruments disagree, so at least one may be invalid"
    return Diagnostic(test, title, result, advice, float(statistic), p_value, spare)


def _table(
    tables: Mapping[str, pd.DataFrame],
    strength: Mapping[str, float],
    instruments: Sequence[str],
    labels: Labels,
) -> PaperTable:
    rows = []
    for at, name in enumerate(next(iter(tables.values()))["term"][1:], 1):
        own = pd.DataFrame([table.iloc[at] for table in tables.values()])
        rows += estimate_rows(labels(name), own)
    rows.append([labels.phrase("F of the instruments"), *(number(f, 2) for f in strength.values())])
    notes = [
        f"The instruments are {joined(map(labels, instruments), most=99)}. The effects, dummies "
        f"and errors are those of the second stage. Standard errors are in brackets. {STARS}"
    ]
    if len(tables) > 1:
        notes.append("Each F is conditional on the other endogenous predictors.")
    head, title = [labels.phrase("Variable"), *map(labels, tables)], labels.phrase("First stage")
    return PaperTable.of("first-stage", title, head, rows, notes, align="c", rules=[len(rows) - 1])

"""Whether a method predicts an outcome, in periods that nothing was fitted on."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np
import pandas as pd

from icframe.comparison.line_up import ComparedMethod
from icframe.comparison.prediction.forecasts import Forecast, Gain, above_zero, percentiles
from icframe.comparison.prediction.guard import Guard
from icframe.core.compute.indices import base_rows, freeze, score_index
from icframe.core.compute.ranking import rank_within
from icframe.core.compute.result import workings
from icframe.core.compute.result_base import whole_numbers
from icframe.core.compute.tree import ROOT
from icframe.core.contract.panel import SharedInputs
from icframe.core.data.dataset import Dataset
from icframe.core.errors import CannotRunError, PluginError, argument, located
from icframe.core.findings import LEVEL
from icframe.core.names import joined
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.stats import detectable
from icframe.studies.arithmetic.lineage import looks_ahead
from icframe.studies.scoring import run_method
from icframe.studies.series import Series, on_all_rows
from icframe.studies.study import Study

COLUMNS = [
    *("method", "lag", "rank", "skill", "p_value", "rmse", "baseline_rmse", "added_skill"),
    *("slope", "n_train", "n_test", "circular"),
    *("adjusted_p_value", "baseline", "entities", "shared", "runner_up", "paired_p_value"),
    *("detectable", "arithmetic", "unknown"),
]
PREDICTION_GUIDE = (
    "Skill is the share of the baseline's squared error that a method removes, in periods on which "
    "nothing was fitted. The baseline is the entity's own outcome at the time of the score, net of "
    "each period's mean. A claim needs an adjusted p-value below 0.05, which allows for every "
    "method and lag tried, and for checks against the entity's longer history. Lag 0 is only an "
    "association."
)
_LEAST_ROWS = 5


def predict(
    study: Study, compared: Sequence[ComparedMethod], outcome: str, lags: int, size: str | None
) -> tuple[pd.DataFrame, list[Note]]:
    """Train on the first two thirds of the periods and test on the rest, on rows common to all.

    The predictor is the score's percentile within its period, so that only a method's ordering
    counts, and neither a wild ratio nor a shared trend can carry the forecast.
    """
    dataset, series = study.dataset, Series(study, run_method)
    with located("outcome"):
        y = series.values(outcome)
    periods = np.unique(dataset.period[~np.isnan(y)])
    if len(periods) < 3:
        raise CannotRunError(
            f"predicting {outcome} needs its values in three or more periods, and the data has "
            f"{len(periods)}. Add periods, or leave out {argument('outcome')}."
        )
    last = periods[-max(len(periods) // 3, 1) - 1]
    training = dataset.period <= last
    message = (
        f"The forecasts of {outcome} are fitted on the periods up to "
        f"{dataset.timeline.labels[last]}, and tested on the later ones."
    )
    notes = [Note("training", message, column=outcome, routine=True), *series.notes([outcome])]
    scores = _blind_scores(study, compared, last, notes)
    guard = Guard(study, compared, outcome, size)
    shared = {name: guard.shared(name) for name in scores}
    notes += guard.notes
    rows, gains = [], []
    for lag in range(lags + 1):
        lagged = {name: dataset.lagged(values, lag) for name, values in scores.items()}
        lagged = _well_covered(lagged, y, training, lag, notes)
        common = ~np.isnan(np.sum([y, dataset.lagged(y, lag), *lagged.values()], axis=0))
        train, test = common & training, common & ~training
        if not lagged or train.sum() < _LEAST_ROWS or not test.any() or np.ptp(y[common]) == 0:
            message = (
                f"Lag {lag} is left out of the prediction, because too few rows have a varying "
                "outcome and a score from every method."
            )
            notes.append(Note("too-few-rows", message))
            continue
        trial = _Trial(dataset, y, lag, common, training)
        for name, x in lagged.items():
            figures, gain = trial.figures(x, bool(shared[name].names))
            known = {"method": name, "lag": lag, "n_train": train.sum(), "n_test": test.sum()}
            known |= {"circular": shared[name].circular, "shared": ", ".join(shared[name].names)}
            known["unknown"] = joined(shared[name].unknown, most=3) if shared[name].unknown else ""
            baseline = f"{outcome} at lag {lag}" if lag else f"the mean of {outcome}"
            rows.append(
                {**known, **figures, "baseline": baseline, "runner_up": "", "arithmetic": ""}
            )
            gains.append(gain)
    table = pd.DataFrame(rows, columns=COLUMNS)
    # Bonferroni's correction: the best of many tries at noise would otherwise pass for a finding.
    tries = int((table["lag"] > 0).sum())
    table["adjusted_p_value"] = (table["adjusted_p_value"].astype(float) * tries).clip(upper=1)
    table["detectable"] = [
        detectable(g.error, max(n - 1, 1), tries)
        for g, n in zip(gains, table["entities"], strict=True)
    ]
    for at, row in table[table["adjusted_p_value"] < LEVEL].to_dict("index").items():
        if shared[row["method"]].names:
            p_value, reason = guard.test(
                row["method"], scores[row["method"]], row["lag"], row["slope"]
            )
            table.loc[at, "adjusted_p_value"] = min(
                max(row["adjusted_p_value"], p_value * tries), 1
            )
            table.loc[at, "arithmetic"] = reason if p_value * tries >= LEVEL else ""
    _test_the_leader(table, gains)
    table["rank"] = whole_numbers(
        rank_within(table["skill"].to_numpy(float), table["lag"].to_numpy(int))
    )
    table = table.sort_values(["lag", "rank"], kind="stable", ignore_index=True)
    return table, [*_shared_notes(outcome, shared), *notes]


@attrs.frozen(eq=False, slots=False)
class _Trial:
    """The forecasts of an outcome at one lag, on the rows marked `common`."""

    dataset: Dataset
    y: Array
    lag: int
    common: Array
    training: Array

    def figures(self, score: Array, shares_inputs: bool) -> tuple[dict[str, float], Gain]:
        """One method's row of the table. Its `adjusted_p_value` is not yet multiplied."""
        x = self._percentiles(score)
        gain, added = self._plain.gain(x), self._with_history.gain(x)
        hurdles = [gain.p_value]
        if shares_inputs:
            # An average of the outcome's own past would beat one year of it, and be no insight.
            hurdles.append(added.p_value)
        if self._among_peers is not None:
            # Entities of one industry move together, so they are not separate pieces of evidence.
            hurdles.append(self._among_peers.gain(x).p_value)
        return {
            "skill": gain.skill,
            "p_value": gain.p_value,
            "rmse": gain.rmse,
            "baseline_rmse": gain.baseline_rmse,
            "added_skill": added.skill,
            "slope": gain.slope,
            "adjusted_p_value": float(np.max(hurdles)) if self.lag else np.nan,
            "entities": int((~np.isnan(gain.by_entity)).sum()),
        }, gain

    @functools.cached_property
    def _periods(self) -> Array:
        """Each common row's period. One series has no period effects, so it gets one group."""
        periods = self.dataset.period[self.common]
        return periods if np.bincount(periods).max() > 1 else np.zeros_like(periods)

    def _percentiles(self, values: Array) -> Array:
        return percentiles(values[self.common], self._periods)

    @functools.cached_property
    def _plain(self) -> Forecast:
        # With its percentile beside it, the outcome leaves nothing for a rising function of it.
        before = self.dataset.lagged(self.y, self.lag)
        return Forecast(
            self.y[self.common],
            [before[self.common], self._percentiles(before)] if self.lag else [],
            self._periods,
            self.dataset.entity[self.common],
            self.training[self.common],
            len(self.dataset.entities),
        )

    @functools.cached_property
    def _with_history(self) -> Forecast:
        """The baseline also knows the entity's mean outcome up to the time of the score."""
        dataset, y = self.dataset, pd.Series(self.y)
        if self._periods.any():
            y = y - y.groupby(dataset.period).transform("mean")
        totals = y.fillna(0).groupby(dataset.entity).cumsum()
        means = (totals / y.notna().groupby(dataset.entity).cumsum()).to_numpy(float)
        history = np.nan_to_num(dataset.lagged(means, max(self.lag, 1)))
        more = [history[self.common], self._percentiles(history)]
        return attrs.evolve(self._plain, baseline=[*self._plain.baseline, *more])

    @functools.cached_property
    def _among_peers(self) -> Forecast | None:
        """Net of each peer group's mean in each period, unless most rows would stand alone."""
        peers = self.dataset.peer[self.common] + 1
        cells = np.unique(peers * (self._periods.max() + 1) + self._periods, return_inverse=True)[1]
        if np.ptp(peers) == 0 or 2 * (cells.max() + 1) > len(cells):
            return None
        return attrs.evolve(self._plain, groups=cells)


def _test_the_leader(table: pd.DataFrame, gains: list[Gain]) -> None:
    """Test the most skilful forecast against the best that another method makes, at any lag."""
    tried = table[table["lag"] > 0].dropna(subset="skill")
    order = tried.sort_values("skill", ascending=False, kind="stable").drop_duplicates("method")
    if len(order) > 1:
        first, second = order.index[:2]
        ours, theirs = gains[first].by_entity, gains[second].by_entity
        lead = np.where(np.isnan(ours + theirs), np.nan, ours - theirs)
        table.loc[first, "runner_up"] = table.loc[second, "method"]
        # The test is two-sided, because the data chose which of the two leads.
        table.loc[first, "paired_p_value"] = np.minimum(2 * above_zero(lead), 1)


def _shared_notes(outcome: str, shared: dict[str, SharedInputs]) -> list[Note]:
    notes: list[Note] = []
    shared = {name: SharedInputs(one.names, one.circular) for name, one in shared.items()}
    for inputs in dict.fromkeys(one for one in shared.values() if one.names):
        methods = joined(name for name, one in shared.items() if one == inputs)
        message = (
            f"Like {outcome}, the scores of {methods} are computed from {joined(inputs.names)}"
        )
        if inputs.circular:
            cure = "so their association in the same period may be only arithmetic"
            notes.insert(0, Note("outcome-is-input", f"{message}, {cure}.", column=outcome))
        else:
            cure = "and a common divisor alone can make two ratios correlate"
            notes.append(Note("outcome-shares-input", f"{message}, {cure}.", column=outcome))
    return notes


def for_reading(prediction: pd.DataFrame) -> pd.DataFrame:
    """The columns that a reader needs, with the forecasts before the same-period associations."""
    columns = ["method", "lag", "baseline", "skill", "p_value", "adjusted_p_value", "shared"]
    return prediction.sort_values("lag", key=lambda lags: lags == 0, kind="stable")[columns]


def _blind_scores(
    study: Study, compared: Sequence[ComparedMethod], last: int, notes: list[Note]
) -> dict[str, Array]:
    """Scores that use nothing from a later period than their own or the training ones."""
    scores = {}
    for one in compared:
        work = workings(one.result)
        try:
            if (work.usage and work.usage.looks_ahead) or looks_ahead(study, one.result):
                raise CannotRunError("its score is computed from later periods.")
            if work.tree_scores is None or work.raw is None:
                scores[one.name] = one.scores
                continue
            plan, base = work.tree_scores.plan, base_rows(one.result.method, work.dataset)
            past = (work.dataset.period <= last) & (True if base is None else base)
            frozen = freeze(plan, work.dataset.take(past), work.raw[None, past])
            blind = workings(score_index(plan, work.dataset, work.raw, [], frozen)).values[ROOT]
            scores[one.name] = on_all_rows(study, one.result, blind)
        except (CannotRunError, PluginError) as error:
            notes.append(
                Note("not-predicted", f"{one.name} is left out of the prediction: {error}")
            )
    return scores


def _well_covered(
    lagged: dict[str, Array], y: Array, training: Array, lag: int, notes: list[Note]
) -> dict[str, Array]:
    """One sparse method must not shrink the common sample for all the others."""
    counts = {
        name: np.bincount(training[~np.isnan(x + y)], minlength=2) for name, x in lagged.items()
    }
    most = np.max([np.zeros(2), *counts.values()], axis=0)
    sparse = [name for name, count in counts.items() if (2 * count < most).any()]
    if sparse:
        message = (
            f"The prediction at lag {lag} leaves out {joined(sparse)}, for scoring under half as "
            "many rows as the fullest method."
        )
        notes.append(Note("not-predicted", message))
    return {name: x for name, x in lagged.items() if name not in sparse}

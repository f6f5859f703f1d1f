"""Running several methods on one study, side by side."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

import attrs
import numpy as np
import pandas as pd

from icframe.comparison.agreement.consensus import blocs, consensus_table
from icframe.comparison.agreement.findings import (
    Compared,
    agreement_findings,
    leader_findings,
    vote_findings,
)
from icframe.comparison.agreement.pairs import agreement_table, method_clusters
from icframe.comparison.line_up import line_up, top_k
from icframe.comparison.prediction.findings import prediction_answer, prediction_findings
from icframe.comparison.prediction.trials import predict
from icframe.comparison.profile.findings import profile_findings
from icframe.comparison.profile.traits import MethodProfile, profile_table, profiles, traits_of
from icframe.core.compute.method import Method
from icframe.core.compute.result import Result, workings
from icframe.core.compute.result_base import Tables, texts, whole_numbers
from icframe.core.compute.tree import ROOT
from icframe.core.errors import CannotRunError, IcframeError, PluginError, StudyError, argument
from icframe.core.findings import Finding, as_details
from icframe.core.names import joined
from icframe.core.notes import Note, notes_table
from icframe.files.config import catalog
from icframe.files.config.settings import Comparing
from icframe.studies.loading import StudyLike, as_study
from icframe.studies.run import run
from icframe.studies.study import Study

_NAMED_REASONS = 3


class Comparison(Tables):
    """Several methods' scores, and where they agree. `icframe.compare` makes one.

    Each table is an attribute: `scores`, `agreement`, `consensus`, `disagreement`, `clusters`,
    `profile`, `prediction` (given an outcome), `skipped`, `notes` and `findings`.

    Attributes
    ----------
    study : Study
        The study that was run.
    results : dict of str to Result
        Each method's own result, by name.
    errors : dict of str to IcframeError
        The error behind each row of `skipped`.
    top : int
        How many leading entities count as the top in `top_overlap`.

    Examples
    --------
    >>> import icframe
    >>> comparison = icframe.compare("aircraft-repair")
    >>> comparison.findings["code"][0]
    'leader'
    """

    def __init__(
        self,
        study: Study,
        results: Mapping[str, Result],
        skipped: Mapping[str, IcframeError],
        settings: Comparing,
    ) -> None:
        self.study = study
        self.results = results
        self.top = top_k(settings.top, study.dataset.period)
        self.errors = skipped
        self.settings = settings
        self.compared, self._own_notes = line_up(study, results.values(), settings.size)
        self.traits = traits_of(study.dataset, settings.size)
        self._prediction = None
        if settings.outcome is not None:
            self._prediction, notes = predict(
                study, self.compared, settings.outcome, settings.lags, settings.size
            )
            self._own_notes += notes
        elif settings.lags != Comparing().lags:
            message = f"lags has no effect without an outcome. Add {argument('outcome', 'roa')}."
            self._own_notes.append(Note("no-effect", message))

    @property
    def table_names(self) -> tuple[str, ...]:
        predicted = () if self._prediction is None else ("prediction",)
        return (
            "scores",
            "agreement",
            "consensus",
            "disagreement",
            "clusters",
            "profile",
            *predicted,
            "skipped",
            "notes",
            "findings",
        )

    def _findings(self, period: str | int | None) -> Iterable[Finding]:
        own = Compared(**{name: getattr(self, name) for name in attrs.fields_dict(Compared)})
        leaders, agreement = list(leader_findings(own, period)), list(agreement_findings(own))
        # Who leads is the answer. Where nobody is ranked, it is how far the methods agree.
        if any(one.rank == "answer" for one in leaders):
            agreement = as_details(agreement)
        findings = [
            *leaders,
            *vote_findings(own, period),
            *agreement,
            *profile_findings(self._profiles),
            *self._predictions,
        ]
        if len(self.errors) > _NAMED_REASONS:
            names = joined(self.errors, most=99)
            text = f"{names} could not run on this data. The table skipped gives the reasons."
            findings.append(Finding("skipped", names, text, "", len(self.errors), rank="warning"))
        else:
            for name, reason in self.skipped.itertuples(index=False):
                text = f"{name} could not run: {reason}"
                findings.append(Finding("skipped", name, text, rank="warning"))
        text = "The data has one entity, so there is no ranking. The scores show its course."
        return findings or [Finding("too-few", "", text)]

    @functools.cached_property
    def _predictions(self) -> list[Finding]:
        if self._prediction is None:
            return []
        return list(prediction_findings(self._prediction, str(self.settings.outcome)))

    def _to_rank(self, period: str | int | None) -> Iterable[Finding]:
        """Given an outcome, the first question is whether any method predicts it."""
        first = list(self._predictions)
        if self._prediction is not None:
            first[:0] = prediction_answer(self._prediction, str(self.settings.outcome), first)
        return [*first, *(one for one in self._listed(period) if one not in first)]

    @property
    def heading(self) -> str:
        return f"Comparison of {', '.join(self.results)}"

    @functools.cached_property
    def scores(self) -> pd.DataFrame:
        """method, entity, period, score, rank, level. "NAME/size" is a money value over size."""
        keys = self.study.dataset.key_columns()
        parts = [
            pd.DataFrame(
                {
                    "method": one.name,
                    **keys,
                    "score": one.scores,
                    "rank": whole_numbers(one.ranks),
                    "level": texts(one.level_names, one.levels),
                }
            )
            for one in self.compared
        ]
        return pd.concat(parts, ignore_index=True)

    @functools.cached_property
    def agreement(self) -> pd.DataFrame:
        """How far each pair of methods agrees. `low` and `high` bound `spearman` at 95%."""
        return agreement_table(self.study.dataset, self.compared, self.top)

    @functools.cached_property
    def consensus(self) -> pd.DataFrame:
        """entity, period, rank, standing, methods, best, worst, their methods, spread."""
        sharing = blocs(self.compared, self.clusters) if self.settings.votes == "cluster" else []
        return consensus_table(self.study.dataset, self.compared, sharing)

    @functools.cached_property
    def disagreement(self) -> pd.DataFrame:
        """The rows of `consensus`, those whose rank depends most on the method first."""
        rows = self.consensus[self.consensus["methods"] > 1]
        rows = rows.assign(places=rows["worst"] - rows["best"])
        return rows.sort_values(
            ["places", "spread"], ascending=False, kind="stable", ignore_index=True
        )

    @functools.cached_property
    def clusters(self) -> pd.DataFrame:
        """method, cluster: methods in one cluster agree at a mean Spearman of 0.7 or more."""
        return method_clusters(self.agreement)

    @functools.cached_property
    def _profiles(self) -> list[MethodProfile]:
        return profiles(self.study.dataset, self.compared, self.traits)

    @functools.cached_property
    def profile(self) -> pd.DataFrame:
        """method, its correlation with traits such as size, then industry, stability, coverage."""
        return profile_table(self._profiles, self.traits)

    @property
    def prediction(self) -> pd.DataFrame:
        """method, lag, rank, skill, ...: how well each method predicts, out of sample."""
        if self._prediction is None:
            raise StudyError(f"there is no outcome to predict. Add {argument('outcome', 'roa')}.")
        return self._prediction

    @property
    def skipped(self) -> pd.DataFrame:
        """method, reason: the methods that could not run."""
        rows = [
            (name, str(error).removeprefix(f'method "{name}": '))
            for name, error in self.errors.items()
        ]
        return pd.DataFrame(rows, columns=["method", "reason"])

    @functools.cached_property
    def notes(self) -> pd.DataFrame:
        """method, then the columns of `Result.notes`. A note on the data has no method."""
        parts = [
            notes_table(notes).assign(method=name) for name, notes in self.notes_by_method.items()
        ]
        table = pd.concat(parts, ignore_index=True)
        return table[["method", *table.columns[:-1]]]

    @property
    def notes_by_method(self) -> Mapping[str, Sequence[Note]]:
        """Each method's own notes. Those on the data and on the comparison are under ""."""
        own = {name: list(workings(result).notes) for name, result in self.results.items()}
        read = [name for result in self.results.values() for name in workings(result).inputs]
        return {"": [*self.study.dataset.notes_on(read), *self._own_notes], **own}


def compare(
    study: StudyLike,
    methods: Iterable[str | Method] | None = None,
    *,
    outcome: str | None = None,
    lags: int | None = None,
    size: str | None = None,
    top: int | None = None,
    votes: Literal["method", "cluster"] | None = None,
) -> Comparison:
    """Run several methods on one study, and compare their ranks.

    A keyword that is given replaces the one in the study's `[comparison]` table.

    Parameters
    ----------
    study
        A `Study`, the path of a study file, or the name of a catalog study.
    methods
        Names of methods, or `Method` objects. One of these that cannot run raises an error. The
        default is the study's `compare` list, else its methods, else those of the catalog; then a
        method that the data cannot support is skipped, and `Comparison.skipped` says why.
    outcome
        A column, method or formula that good scores should predict. It adds `prediction`.
    lags
        The longest lag at which to predict the outcome. The default is 2.
    size
        The column that sums of money are divided by. The default is total_assets.
    top
        How many leading entities count as the top. The default is 10, or a third of the entities
        if there are few.
    votes
        "cluster" gives each cluster of methods that agree one vote in the consensus, so that near
        copies cannot outvote the rest. The default, "method", gives each method one.

    Returns
    -------
    Comparison
        The scores side by side, their agreement, a consensus ranking and the findings.

    Examples
    --------
    >>> import icframe
    >>> icframe.compare("aircraft-repair", ["pca", "excess"]).agreement["first"][0]
    'pca'
    """
    study = as_study(study)
    given = {"outcome": outcome, "lags": lags, "size": size, "top": top, "votes": votes}
    changes = {key: value for key, value in given.items() if value is not None}
    settings = attrs.evolve(study.settings.comparison, **changes)  # type: ignore[arg-type]
    own = study.settings.compare or list(study.methods)
    wanted = [methods] if isinstance(methods, str | Method) else methods
    results: dict[str, Result] = {}
    skipped: dict[str, IcframeError] = {}
    for entry in (own or catalog.default_methods()) if wanted is None else wanted:
        optional: tuple[type[IcframeError], ...] = (PluginError,)
        if wanted is None:
            optional = (
                (PluginError, CannotRunError) if own else (PluginError, CannotRunError, StudyError)
            )
        name = entry.name if isinstance(entry, Method) else entry
        if name in results or name in skipped:
            raise StudyError(f'method "{name}" is listed twice. Give each method its own name.')
        try:
            results[name] = _scored(run(study, entry))
        except optional as error:
            skipped[name] = error
    if not results:
        if len(skipped) == 1:
            raise next(iter(skipped.values()))
        reasons = "".join(f"\n  {error}" for error in skipped.values())
        raise CannotRunError(f"no method can run on this data.{reasons}")
    return Comparison(study, results, skipped, settings)


def _scored(result: Result) -> Result:
    work = workings(result)
    if np.isnan(work.values[ROOT]).all():
        reason = max(work.notes, key=len).message if work.notes else "Check its inputs."
        raise CannotRunError(f'method "{result.method.name}": no row gets a score. {reason}')
    return result

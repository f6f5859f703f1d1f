"""The public functions that run a method or an analysis."""

import attrs

from icframe.core.compute.indices import base_rows, freeze, score_index
from icframe.core.compute.method import Method
from icframe.core.compute.plan import Plan, make_plan
from icframe.core.compute.result import AnalysisResult, Result
from icframe.core.compute.stage_runner import Frozen
from icframe.core.contract.roles import Analysis
from icframe.core.errors import StudyError, located
from icframe.core.parallel import Workers
from icframe.studies.analyses import run_analysis
from icframe.studies.loading import StudyLike, as_study
from icframe.studies.scoring import index_inputs, run_method, sample_rows


def run(study: StudyLike, method: str | Method | None = None) -> Result:
    """Score a study by one method.

    Parameters
    ----------
    study
        A `Study`, the path of a study file, or the name of a catalog study.
    method
        The name of a method of the study or of the catalog, or a `Method`. It may be left out if
        the study has only one.

    Returns
    -------
    Result
        The scores and ranks, with every step that led to them.

    Examples
    --------
    >>> import icframe
    >>> icframe.run("aircraft-repair", "pca").overall.columns.tolist()
    ['entity', 'period', 'score', 'rank', 'level']
    """
    study = as_study(study)
    result = run_method(study, study.method(method), ())
    result.labels = study.labels()
    return result


@attrs.frozen(eq=False)
class FittedIndex:
    """An index whose scales and weights are frozen, ready to score other data.

    `icframe.fit` makes one.

    Examples
    --------
    >>> import icframe
    >>> fitted = icframe.fit("aircraft-repair", "pca")
    >>> fitted.method.name
    'pca'
    """

    _plan: Plan = attrs.field(repr=False)
    _frozen: Frozen = attrs.field(repr=False)
    _step: int = attrs.field(repr=False)

    @property
    def method(self) -> Method:
        """The method that was fitted."""
        return self._plan.method

    def apply(self, study: StudyLike) -> Result:
        """Score a study on the frozen scales and weights.

        Parameters
        ----------
        study
            A study with the same columns as the one that was fitted, or its path or name.

        Returns
        -------
        Result
            Its scores, which can be compared with those of the fitted data.
        """
        study = as_study(study)
        with located(f'method "{self.method.name}"'):
            # What was learnt counts time in the fitted data's steps, whatever the gaps here.
            timeline = attrs.evolve(study.dataset.timeline, step=self._step)
            dataset = attrs.evolve(study.dataset, timeline=timeline)
            raw, notes = self._plan.tree.values(dataset)
            return score_index(self._plan, dataset, raw, notes, self._frozen)


def fit(study: StudyLike, method: str | Method | None = None) -> FittedIndex:
    """Learn an index's scales and weights, so that new data can be scored on them.

    Parameters
    ----------
    study
        A `Study`, the path of a study file, or the name of a catalog study.
    method
        The index, by name or as a `Method`. If it has `base` periods, it learns from those alone.

    Returns
    -------
    FittedIndex
        The frozen index. Call its `apply` on a study with the same columns.

    Examples
    --------
    >>> import icframe
    >>> fitted = icframe.fit("aircraft-repair", "pca")
    >>> len(fitted.apply("aircraft-repair").overall)
    10
    """
    study = as_study(study)
    resolved = study.method(method)
    with located(f'method "{resolved.name}"'):
        if not resolved.is_index:
            raise StudyError(
                "a valuer or a ready score learns nothing from the data, so it cannot be fitted. "
                "Call icframe.run."
            )
        plan = make_plan(resolved, study.tree.only(resolved.indicators))
        dataset, raw, _ = index_inputs(study, plan.tree, sample_rows(study, resolved.sample))
        base = base_rows(resolved, dataset)
        if base is not None:
            dataset, raw = dataset.take(base), raw[base]
        return FittedIndex(plan, freeze(plan, dataset, raw[None]), dataset.timeline.step)


def analyse(
    study: StudyLike,
    analysis: str | Analysis | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> AnalysisResult:
    """Run one analysis, such as a regression.

    Parameters
    ----------
    study
        A `Study`, the path of a study file, or the name of a catalog study.
    analysis
        The name of one of the study's analyses, or an `Analysis` plugin with its options. It may
        be left out if the study has only one.
    jobs
        The number of processes for an analysis that resamples, or -1 for one on each core. It
        changes no result.
    scheduler
        The address of a Dask scheduler to run on.
    progress
        Show a progress bar during a long run.

    Returns
    -------
    AnalysisResult
        The tables of the analysis, its sample, its findings and its notes.

    Examples
    --------
    >>> import icframe
    >>> icframe.analyse("aircraft-repair").coefficients["term"][0]
    'intercept'
    """
    workers = Workers(jobs=jobs, scheduler=scheduler, progress=progress)
    return run_analysis(as_study(study), analysis, run_method, (), workers)

"""The figures that analyses supply."""

from matplotlib.axes import Axes

from icframe.core.compute.result import AnalysisResult
from icframe.core.contract.guards import guarded
from icframe.core.errors import CannotRunError
from icframe.core.names import unknown
from icframe.figures import style


def analysis_figure(result: AnalysisResult, name: str, *, ax: Axes | None = None) -> Axes:
    """One of the figures that an analysis supplies. `result.output.figures` has their names.

    Parameters
    ----------
    result
        What `icframe.analyse` gave. Under the option `by`, pass one of its `runs_by_group`.
    name
        The figure's name.

    Examples
    --------
    >>> import icframe
    >>> analysis_figure(icframe.analyse("grunfeld", "lags"), "lags").get_xlabel()
    'Lag, in periods'
    """
    if result.runs_by_group:
        raise CannotRunError(
            f'analysis "{result.name}" ran once for each group. Draw one of its runs_by_group.'
        )
    own = result.output.figures
    if name not in own:
        raise CannotRunError(f'analysis "{result.name}": {unknown("figure", name, own)}')
    ax = style.axes(ax, 2.6)
    with guarded(result.analysis):
        title = own[name](ax, result.labels)
        return style.finish(ax, title)


def estimate_curve(result: AnalysisResult, *, ax: Axes | None = None) -> Axes:
    """The figure "estimates" of an analysis: every estimate, over the choices behind it."""
    return analysis_figure(result, "estimates", ax=ax)


def measure_forest(result: AnalysisResult, *, ax: Axes | None = None) -> Axes:
    """The figure "measures" of an analysis: each measure's estimates beside its placebo."""
    return analysis_figure(result, "measures", ax=ax)


def lag_profile(analysis: AnalysisResult, *, ax: Axes | None = None) -> Axes:
    """The figure "lags" of an analysis: the coefficient at each lag, with its interval."""
    return analysis_figure(analysis, "lags", ax=ax)

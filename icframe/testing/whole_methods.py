"""Checking the bounds of a whole index on random trees and panels."""

from typing import Any

import attrs
import numpy as np
import pandas as pd
from hypothesis import strategies as st

from icframe.core.compute.method import Method
from icframe.core.compute.plan import make_plan
from icframe.core.compute.result import workings
from icframe.core.contract.declarations import Domain
from icframe.core.errors import StudyError
from icframe.files.config.method_tables import complete, read_method
from icframe.studies.run import run
from icframe.studies.study import Study
from icframe.testing.search import hold, require, sample
from icframe.testing.strategies import panels, trees


@attrs.frozen(eq=False)
class _Trial:
    tree: dict[str, dict[str, Any]]
    frame: pd.DataFrame

    def __str__(self) -> str:
        return f"{self.tree}\n{self.frame.to_string()}"


@st.composite
def _trials(draw: st.DrawFn) -> _Trial:
    tree = draw(trees(directions=draw(st.booleans())))
    for leaf in tree["indicators"].values():
        leaf["goalposts"] = [8, 48]
    return _Trial(tree, draw(panels(list(tree["indicators"]))))


def check_method(
    method: Method | str, *, bounds: tuple[float, float] | None = None, max_examples: int = 50
) -> None:
    """Raise `BrokenLawError` if an index's scores can leave their bounds, at any node.

    Parameters
    ----------
    method
        A `Method`, or the name of a catalog method.
    bounds
        The interval to hold the scores to. The default is the one that its steps declare.
    max_examples
        How many random trees and panels to try.

    Examples
    --------
    >>> check_method("geometric", bounds=(0, 1), max_examples=3)
    """
    resolved = complete(method) if isinstance(method, Method) else read_method(method, {})
    if resolved.valuer is not None:
        raise StudyError("a valuer has no bounds to check. Use check_plugin on the valuer.")

    def test(trial: _Trial) -> None:
        keys: dict[str, Any] = {key: key for key in ("entity", "period", "peers")}
        keys.update(trial.tree)
        study = Study.from_frame(trial.frame, **keys)
        values = workings(run(study, resolved)).values
        for branch in make_plan(resolved, study.tree.only(resolved.indicators)).branches:
            allowed = Domain(*bounds) if bounds else branch.aggregator.returns
            scores = values[branch.name]
            wrong = Domain(allowed.low - 1e-9, allowed.high + 1e-9).outside(scores) | np.isinf(
                scores
            )
            require(~wrong, f'"{branch.name}" scored {scores[wrong].tolist()}, outside {allowed}')

    strategy = _trials()
    law = "every score stays within its bounds"
    hold(f'method "{resolved.name}"', law, test, strategy, sample(strategy, max_examples))

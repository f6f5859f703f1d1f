"""Any index as a scikit-learn transformer."""

from collections.abc import Collection, Mapping
from typing import Any, Self

import attrs
import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from icframe.core.compute.indices import freeze, score_index
from icframe.core.compute.method import Method
from icframe.core.compute.plan import make_plan
from icframe.core.compute.result import workings
from icframe.core.compute.tree import ROOT, Group, Indicator, Tree
from icframe.core.data.dataset import Dataset
from icframe.core.data.timeline import NO_TIME
from icframe.core.errors import StudyError
from icframe.core.types import Array
from icframe.files.config.method_tables import complete, read_method
from icframe.studies.study import each_table
from icframe.studies.variants import swapped

__all__ = ["IndexTransformer"]


class IndexTransformer(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """`fit` freezes an index's scales and weights, and `transform` scores new rows on them.

    The rows given to `fit` are one sample, whatever the method's scope. NaN is a missing value.

    Parameters
    ----------
    method
        A `Method`, or the name of a catalog method. The default is a weighted mean of min-max
        scores.
    normaliser, weighter, aggregator
        Steps to use in place of the method's own.
    indicators
        The columns to use, as a list, a pandas Index, or a dict like a study file's `[indicators]`.
        The default is every column. Columns without names are x0, x1 and so on.
    groups
        A dict like a study file's `[groups]`.
    all_nodes
        Give a column for every group, not only for `overall`.

    Attributes
    ----------
    weights_
        The table of weights that was learnt.

    Examples
    --------
    >>> IndexTransformer().fit([[0, 10], [4, 30]]).transform([[1, 25]]).tolist()
    [[0.5]]
    """

    def __init__(
        self,
        method: Method | str | None = None,
        *,
        normaliser: Any = None,
        weighter: Any = None,
        aggregator: Any = None,
        indicators: Mapping[str, Any] | Collection[str] | None = None,
        groups: Mapping[str, Any] | None = None,
        all_nodes: bool = False,
    ) -> None:
        self.method = method
        self.normaliser = normaliser
        self.weighter = weighter
        self.aggregator = aggregator
        self.indicators = indicators
        self.groups = groups
        self.all_nodes = all_nodes

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the scales and weights. `y` is ignored."""
        dataset = self._dataset(X, reset=True)
        given: Any = self.indicators
        given = list(dataset.columns) if given is None or not len(given) else given
        given = [given] if isinstance(given, str) else given
        indicators = given if isinstance(given, Mapping) else {name: {} for name in given}
        tree = Tree(
            each_table(Indicator.from_table, "indicators", indicators),
            each_table(Group.from_table, "groups", self.groups or {}),
        )
        method = self._method()
        tree = tree.only(method.indicators)
        self._plan = make_plan(method, tree)
        raw = tree.values(dataset)[0]
        self._frozen = freeze(self._plan, dataset, raw[None])
        self._nodes = list(tree.children) if self.all_nodes else [ROOT]
        self.weights_: pd.DataFrame = score_index(
            self._plan, dataset, raw, [], self._frozen
        ).weights
        return self

    def transform(self, X: Any) -> Array:
        """The scores, as `(rows, nodes)`."""
        check_is_fitted(self, "weights_")
        dataset = self._dataset(X, reset=False)
        result = score_index(
            self._plan, dataset, self._plan.tree.values(dataset)[0], [], self._frozen
        )
        return np.column_stack([workings(result).values[node] for node in self._nodes])

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The names of the nodes that `transform` gives."""
        check_is_fitted(self, "weights_")
        # The mixin's own method checks `input_features` against what `fit` saw.
        OneToOneFeatureMixin.get_feature_names_out(self, input_features)
        return np.array(self._nodes, object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _method(self) -> Method:
        given = self.method or Method()
        method = read_method(given, {}) if isinstance(given, str) else complete(given)
        if not method.is_index:
            raise StudyError(
                "a valuer or a ready score is not an index, and learns nothing. Use icframe.run."
            )
        steps = {stage: getattr(self, stage) for stage in ("normaliser", "weighter", "aggregator")}
        chosen = {stage: step for stage, step in steps.items() if step is not None}
        return attrs.evolve(swapped(method, chosen), scope="pooled", base=None, sample=None)

    def _dataset(self, X: Any, *, reset: bool) -> Dataset:
        values = validate_data(
            self, X, reset=reset, dtype=np.float64, ensure_all_finite="allow-nan"
        )
        names = getattr(self, "feature_names_in_", [f"x{n}" for n in range(values.shape[1])])
        rows = np.arange(len(values))
        return Dataset(
            entities=np.array([f"row {row}" for row in rows], object),
            entity=rows,
            timeline=NO_TIME,
            period=rows * 0,
            peer_groups=np.array([""], object),
            peer=rows * 0,
            columns=dict(zip(names, values.T, strict=True)),
            source="X",
        )

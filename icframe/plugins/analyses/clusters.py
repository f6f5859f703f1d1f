"""Cluster analysis."""

import functools
from typing import Literal

import attrs
import numpy as np
import pandas as pd

from icframe import arrays, figures
from icframe.interfaces import (
    Analysis,
    Array,
    CannotRunError,
    Citation,
    Output,
    Panel,
    StudyError,
    option,
)
from icframe.plugins.analyses.options import note_unused, require_distinct
from icframe.stats import group_means, present, statistics_table

# The tree holds every pairwise distance: 100 MB at this size.
_TREE_ROWS = 5_000


@attrs.frozen(kw_only=True)
class Clusters(Analysis):
    """Sorts entities into `k` groups that are alike on some columns.

        z = (x − mean) / standard deviation, on n − 1
        distance to the centre = √(Σ (z − centre)² / number of columns)

    The clusters come from k-means, which keeps the best of several random starts, or from cutting
    the tree of a hierarchical clustering. Cluster 1 has the highest mean z-score, so it is the
    strongest group if more is better in every column. To run a method on one cluster, give the
    method `sample = { analysis = "NAME", cluster = 1 }`. Without `period`, each row is clustered
    separately, so an entity may move between clusters over time.

    The table `members` gives each row's cluster and its distance to the centre, `centres` gives
    each cluster's means, and `fit` gives the share of the variance that lies between clusters.
    `merges` lists the steps of the tree, by Euclidean distance. Its columns `first` and `second`
    number the n rows of `members` from 0, and the group formed at step s gets the number
    n + s − 1. The tree is left out above 5,000 rows.

    Any data can be cut into k groups, so the result does not show that the groups are real.
    """

    name = "clusters"
    sources = (
        Citation(
            authors="Breus, S. V. and Khaustova, Ye. B. and Denysenko, M. P.",
            title=(
                "Estimation of economic security of institutions of higher education using "
                "cluster and factor analysis"
            ),
        ),
    )
    examples = (
        {"columns": ["x1", "x2", "x3"]},
        {"columns": ["x1", "x2"], "k": 2, "algorithm": "tree", "linkage": "ward"},
    )

    columns: tuple[str, ...] = option(doc="The columns or methods to compare entities on.")
    period: str | int | None = option(None, doc="Use only this period, or range of periods.")
    k: int = option(3, at_least=2, doc="The number of clusters.")
    algorithm: Literal["k-means", "tree"] = option(
        "k-means", doc="Whether to use k-means or to cut the hierarchical tree."
    )
    linkage: Literal["single", "complete", "average", "ward"] = option(
        "single", doc="How the tree measures the distance between groups."
    )
    starts: int = option(
        100, at_least=1, at_most=100_000, doc="The number of random starts of k-means."
    )
    seed: int = option(0, at_least=0, below=2**32, doc="The random seed for the starts of k-means.")

    def validate(self) -> None:
        if not self.columns:
            raise StudyError("columns is an empty list. Name at least one column or method.")
        require_distinct(self.columns)

    def analyse(self, panel: Panel) -> Output:
        rows = present(panel, self.columns, self.period)
        x = np.column_stack([panel[name][rows] for name in self.columns])
        self._require_points(x)
        flat = arrays.constant(arrays.minimum(x), arrays.maximum(x))[0]
        for name in np.array(self.columns, object)[flat]:
            panel.note(
                "constant",
                f"{name} is constant over the rows used, so it does not affect the clusters.",
                column=name,
            )
        z = np.where(flat, 0, x - arrays.mean(x)) / np.where(flat, 1, arrays.std(x))
        self._require_points(z)

        tree = self._tree(z, panel)
        cluster = _by_descending_mean(self._partition(z, tree), z)
        squares = ((z - group_means(z, cluster)) ** 2).sum(axis=1)
        members = {
            "entity": panel.entities[rows],
            "period": panel.periods[rows],
            "cluster": cluster,
            "distance": np.sqrt(squares / (~flat).sum()),
        }
        fit = {"n": len(z), "k": self.k, "explained": 1 - squares.sum() / (z**2).sum()}
        self._note_unused(tree, panel)
        sizes = ", ".join(f"{size:,}" for size in np.bincount(cluster)[1:])
        panel.finding(
            "clusters",
            "",
            f"The {len(z):,} rows form {self.k} clusters, of sizes {sizes}. Differences between "
            f"the clusters make up {fit['explained']:.0%} of the variance of the standardised "
            "columns. Any data can be cut into groups, so this does not show that they are real.",
            value=fit["explained"],
        )
        tables = {
            "members": pd.DataFrame(members),
            **({} if tree is None else {"merges": _merges(tree)}),
            "centres": self._centres(x, z, cluster),
            "fit": statistics_table(fit),
        }
        names = members["entity"]
        if len(set(names)) < len(names):
            names = names + " " + members["period"]
        drawn = {} if tree is None else {"clusters": functools.partial(figures.tree, names, tree)}
        return Output(tables, figures=drawn, shown=["fit"])

    def _note_unused(self, tree: Array | None, panel: Panel) -> None:
        if self.algorithm == "tree":
            for name in ("starts", "seed"):
                note_unused(panel, self, name, 'because algorithm = "tree" has no random starts')
        else:
            why = 'on the clusters unless you set algorithm = "tree"'
            rest = "" if tree is None else ". It changes only the table merges"
            note_unused(panel, self, "linkage", why + rest)

    def _require_points(self, x: Array) -> None:
        distinct = len(np.unique(x, axis=0))
        if distinct < self.k:
            raise CannotRunError(
                f"too few rows: {self.k} clusters need {self.k} different rows with every value, "
                f"and the data has {distinct}. Lower k, or choose other columns or another period."
            )

    def _tree(self, z: Array, panel: Panel) -> Array | None:
        from scipy.cluster.hierarchy import linkage
        from scipy.spatial.distance import pdist

        if len(z) <= _TREE_ROWS:
            return np.asarray(linkage(pdist(z), self.linkage))
        message = f"The hierarchical tree is limited to {_TREE_ROWS:,} rows"
        if self.algorithm == "tree":
            raise CannotRunError(f'{message}. Choose one period, or algorithm = "k-means".')
        panel.note("no-tree", f"{message}, so there is no table of merges.")
        return None

    def _partition(self, z: Array, tree: Array | None) -> Array:
        if tree is not None and self.algorithm == "tree":
            from scipy.cluster.hierarchy import fcluster

            # Cutting by step, not by height, gives k clusters even where heights are tied.
            steps = np.column_stack([tree[:, :2], np.arange(1, len(z)), tree[:, 3]])
            return np.asarray(fcluster(steps, len(z) - self.k, "distance"))
        from sklearn.cluster import KMeans

        search = KMeans(self.k, n_init=self.starts, tol=0, random_state=self.seed)
        return np.asarray(search.fit_predict(z))

    def _centres(self, x: Array, z: Array, cluster: Array) -> pd.DataFrame:
        _, first, sizes = np.unique(cluster, return_index=True, return_counts=True)
        return pd.DataFrame(
            {
                "cluster": cluster[first].repeat(len(self.columns)),
                "size": sizes.repeat(len(self.columns)),
                "column": self.columns * len(first),
                "mean": group_means(x, cluster)[first].ravel(),
                "z_score": group_means(z, cluster)[first].ravel(),
            }
        )


def _by_descending_mean(labels: Array, z: Array) -> Array:
    """Number the clusters from 1. Of two with the same mean, that of the earlier row goes first."""
    _, first, labels = np.unique(labels, return_index=True, return_inverse=True)
    height = group_means(z, labels)[first].mean(axis=1).round(12)
    return np.asarray(np.lexsort((first, -height)).argsort()[labels] + 1)


def _merges(tree: Array) -> pd.DataFrame:
    table = pd.DataFrame(tree, columns=["first", "second", "distance", "size"])
    table.insert(0, "step", np.arange(1, len(tree) + 1))
    return table.astype({"first": int, "second": int, "size": int})

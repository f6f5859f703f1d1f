"""The tables of a path model."""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from icframe.interfaces import Array, Panel
from icframe.plugins.analyses.paths.answers import Answers
from icframe.plugins.analyses.paths.bootstrap import Drawn
from icframe.plugins.analyses.paths.equations import SCORINGS, Solution
from icframe.plugins.analyses.paths.matrices import inverse
from icframe.plugins.analyses.paths.measurement import alpha, consistent, pairs
from icframe.plugins.analyses.paths.structure import Structure

THROUGH = " → "
_MOST_CHAINS = 200
_FIGURES = ("estimate", "std_error", "low", "high", "p_value")


class Fitted(NamedTuple):
    """A model with its answers, its solutions and its draws."""

    structure: Structure
    answers: Answers
    scoring: str
    confidence: float
    solutions: Mapping[str, Solution]
    drawn: Mapping[str, Drawn]

    @property
    def solution(self) -> Solution:
        """That of the chosen scoring."""
        return self.solutions[self.scoring]

    @property
    def ends(self) -> dict[str, list[str]]:
        """The columns source and target of the paths."""
        names = [
            list(map(self.structure.name, side)) for side in zip(*self.structure.paths, strict=True)
        ]
        return dict(zip(("source", "target"), names, strict=True))


def tables_of(fitted: Fitted, panel: Panel) -> dict[str, pd.DataFrame]:
    """Every table that needs no further fit."""
    solution, confidence = fitted.solution, fitted.confidence
    paths = fitted.ends | fitted.drawn[fitted.scoring].columns(confidence)
    scorings = [
        pd.DataFrame({**fitted.ends, "scoring": name, **fitted.drawn[name].columns(confidence)})
        for name in SCORINGS
    ]
    loadings = _loadings(fitted)
    return {
        "paths": pd.DataFrame(
            {**paths, "f_squared": solution.f_squared[0], "vif": solution.vif[0]}
        ),
        "scorings": pd.concat(scorings).sort_index(kind="stable", ignore_index=True),
        "method-variance": pd.DataFrame({**fitted.ends, "share": _shares(fitted)}),
        "loadings": loadings,
        "constructs": _constructs(fitted, loadings),
        "validity": _validity(fitted),
        "cross-loadings": _cross_loadings(fitted),
        "indirect": _indirect(fitted, panel),
        "totals": _totals(fitted),
        "scores": _scores(fitted, panel),
    }


def _shares(fitted: Fitted) -> Array:
    """The least share at which any scoring's interval reaches 0, or NaN if there is none."""
    found = []
    for name in SCORINGS:
        paths, shares = fitted.drawn[name], fitted.drawn[f"{name} shares"].draws
        shares = np.where(paths.draws * paths.estimate > 0, shares, 0)
        shares[np.isnan(paths.draws)] = np.nan
        found.append(Drawn(paths.estimate, shares).quantile((1 - fitted.confidence) / 2))
    least = np.fmin.reduce(found)
    return np.where(np.isinf(least), np.nan, least)


def _loadings(fitted: Fitted) -> pd.DataFrame:
    structure, within = fitted.structure, fitted.solution.scores.within
    members = [(one.name, node) for one in structure.constructs for node in one.members]
    table = {
        "construct": [name for name, _ in members],
        "item": [structure.node_name(node) for _, node in members],
        "weight": fitted.drawn["weights"].estimate,
        "loading": fitted.drawn["loadings"].estimate,
        "vif": np.concatenate([inverse(within[at])[0].diagonal() for at in sorted(within)]),
    }
    for name in ("weight", "loading"):
        own = fitted.drawn[f"{name}s"].columns(fitted.confidence)
        table |= {f"{name}_{column}": own[column] for column in ("low", "high", "p_value")}
    return pd.DataFrame(table)


def _constructs(fitted: Fitted, loadings: pd.DataFrame) -> pd.DataFrame:
    """Reliability is left empty for a single item and for a formative construct."""
    structure, solution, rows = fitted.structure, fitted.solution, []
    count = len(fitted.answers.rows)
    for at, construct in enumerate(structure.constructs):
        kind = "formative" if construct.formative else "reflective"
        kind = kind if len(construct.members) > 1 else "single"
        row: dict[str, object] = {"construct": construct.name, "kind": kind}
        if kind == "reflective":
            own = loadings["loading"][loadings["construct"] == construct.name].to_numpy()
            row |= {
                "alpha": alpha(solution.scores.within[at][0]),
                "rho_a": consistent(solution.scores, at).rho_a[0],
                "rho_c": own.sum() ** 2 / (own.sum() ** 2 + (1 - own**2).sum()),
                "ave": (own**2).mean(),
            }
        if at in structure.equations:
            explained, free = solution.r_squared[at][0], count - 1 - len(structure.equations[at])
            row["r_squared"] = explained
            row["adjusted_r_squared"] = 1 - (1 - explained) * (count - 1) / free
        rows.append(row)
    figures = ["alpha", "rho_a", "rho_c", "ave", "r_squared", "adjusted_r_squared"]
    return pd.DataFrame(rows, columns=["construct", "kind", *figures]).astype(
        dict.fromkeys(figures, float)
    )


def _validity(fitted: Fitted) -> pd.DataFrame:
    first, second = np.array(pairs(fitted.structure)).T
    return pd.DataFrame(
        {
            "first": list(map(fitted.structure.name, first)),
            "second": list(map(fitted.structure.name, second)),
            "correlation": fitted.solution.covariances[0, first, second],
            "htmt": fitted.drawn["htmt"].estimate,
            "htmt_high": fitted.drawn["htmt"].quantile(fitted.confidence),
        }
    )


def _cross_loadings(fitted: Fitted) -> pd.DataFrame:
    structure = fitted.structure
    found = fitted.answers.whole().correlations[0] @ fitted.solution.scores.on_items[0]
    names = itertools.product(structure.items, (one.name for one in structure.constructs))
    return pd.DataFrame(names, columns=["item", "construct"]).assign(correlation=found.ravel())


def chains(structure: Structure) -> Iterator[tuple[int, ...]]:
    """Each run of two or more paths, as their positions, with the shortest runs first."""
    paths = structure.paths
    found: list[tuple[int, ...]] = [(at,) for at in range(len(paths))]
    while found:
        shorter, found = found, []
        for chain, (at, (source, _)) in itertools.product(shorter, enumerate(paths)):
            if source == paths[chain[-1]][1]:
                found.append((*chain, at))
                yield found[-1]


def _indirect(fitted: Fitted, panel: Panel) -> pd.DataFrame:
    listed = list(itertools.islice(chains(fitted.structure), _MOST_CHAINS + 1))
    if len(listed) > _MOST_CHAINS:
        message = (
            f'The table "indirect" lists only the {_MOST_CHAINS} shortest indirect paths. The '
            'table "totals" sums them all.'
        )
        panel.note("cut-short", message)
    paths, ends, rows = fitted.drawn[fitted.scoring], fitted.ends, []
    for chain in listed[:_MOST_CHAINS]:
        own = Drawn(*(values[..., chain].prod(axis=-1, keepdims=True) for values in paths))
        *through, target = (ends["target"][at] for at in chain)
        figures = [column[0] for column in own.columns(fitted.confidence).values()]
        rows.append([ends["source"][chain[0]], THROUGH.join(through), target, *figures])
    return pd.DataFrame(rows, columns=["source", "through", "target", *_FIGURES])


def _totals(fitted: Fitted) -> pd.DataFrame:
    """The direct path plus all the indirect ones, for each pair that has an indirect one."""
    structure, paths = fitted.structure, fitted.drawn[fitted.scoring]
    values, rows = np.vstack([paths.estimate, paths.draws]), []
    for source in dict.fromkeys(term for term, _ in structure.paths):
        reached, indirect = {source: np.ones(len(values))}, set()
        for at, (term, target) in enumerate(structure.paths):
            if term in reached:
                reached[target] = reached.get(target, 0) + reached[term] * values[:, at]
                indirect |= {target} - {source} if term != source else set()
        for target in (target for target in reached if target in indirect):
            own = Drawn(reached[target][:1], reached[target][1:, None])
            figures = [column[0] for column in own.columns(fitted.confidence).values()]
            rows.append([structure.name(source), structure.name(target), *figures])
    return pd.DataFrame(rows, columns=["source", "target", *_FIGURES])


def _scores(fitted: Fitted, panel: Panel) -> pd.DataFrame:
    answers, order = fitted.answers, np.argsort(fitted.answers.rows)
    values = answers.values[order] @ fitted.solution.scores.on_items[0]
    keys = {"entity": panel.entities, "period": panel.periods}
    table = {name: labels[answers.rows[order]] for name, labels in keys.items()}
    for construct, column in zip(fitted.structure.constructs, values.T, strict=True):
        if construct.name in panel.groups:
            table[f"{construct.name} (score)" if construct.name in keys else construct.name] = (
                column
            )
    return pd.DataFrame(table)

"""The answer for one entity: weights that were tried and win, a proof that none do, or neither."""

from collections.abc import Iterator
from typing import cast

import attrs
import numpy as np
import pandas as pd

from icframe.comparison.uncertainty.first_place.contest import Contest
from icframe.comparison.uncertainty.first_place.proofs import dominating, order_only, programme
from icframe.comparison.uncertainty.first_place.search import search
from icframe.core.compute.method import Method
from icframe.core.compute.plan import make_plan
from icframe.core.compute.rank_findings import during
from icframe.core.compute.ranking import rank
from icframe.core.compute.result import Result, workings
from icframe.core.compute.tree import ROOT
from icframe.core.compute.tree_scores import TreeScores
from icframe.core.contract.roles import Aggregator
from icframe.core.data.period_choice import in_period
from icframe.core.errors import IcframeError
from icframe.core.findings import Finding
from icframe.core.formatting import percent
from icframe.core.names import counted, joined
from icframe.core.types import Array
from icframe.files.writing import toml_text
from icframe.studies.run import run
from icframe.studies.study import Study
from icframe.studies.variants import swapped

_COLUMNS = ["entity", "period", "node", "group", "now", "weight"]
_DECLARED = "expert"
_DECIMALS = (3, 4, 6, 9, 12)
_NEARLY = 0.005


@attrs.frozen(eq=False)
class FirstPlace:
    """What is known about the weights that would put an entity first.

    Attributes
    ----------
    finding : Finding
        The answer.
    table : pandas.DataFrame
        entity, period, node, group, now, weight. It is empty unless winning weights were found.
    toml : str
        A method with those weights, to paste into the study file.
    """

    finding: Finding
    table: pd.DataFrame = attrs.Factory(lambda: pd.DataFrame(columns=_COLUMNS))
    toml: str = ""


def first_place(study: Study, result: Result, entity: str, period: str | int | None) -> FirstPlace:
    """Look for weights of an index under which the entity alone has a period's highest score."""
    work = workings(result)
    dataset, scores = work.dataset, cast(TreeScores, work.tree_scores)
    name = str(dataset.entities[dataset.find_entity(entity)])
    rows, label = in_period(study.dataset, result.overall, "score", period)
    when, own = during(label), rows["entity"] == name

    def said(code: str, text: str, value: float = np.nan) -> Finding:
        return Finding(code, name, text, label, value)

    if not own.any():
        text = f"{name} has no score{when}, so it has no rank for other weights to improve."
        return FirstPlace(said("first-unknown", text))
    if (rows.loc[~own, "rank"] > 1).all():
        return FirstPlace(said("first-already", f"{name} is already first{when}.", 0))
    if not any(branch.uses_weights for branch in scores.plan.branches if len(branch.children) > 1):
        text = (
            f"{name} is not alone in first place{when}, and the sizes of the weights play no part "
            f"in {result.method.name}."
        )
        return FirstPlace(said("first-unknown", text))
    row = int(rows.index[own][0])
    contest = Contest(
        order_only(make_plan(swapped(result.method, {"weighter": "equal"}), scores.plan.tree)),
        dataset,
        np.asarray(work.raw),
        scores.normalised[0],
        row,
        rows[~own].sort_values("rank", kind="stable").index.to_numpy(),
        {group: weights.by_row()[row] for group, weights in scores.weights.items()},
    )
    never = f"No weights can put {name} alone in first place{when}"
    if len(better := dataset.entity_labels[dominating(contest)]):
        verb = "scores" if len(better) == 1 else "each score"
        text = f"{never}: {joined(better, most=3)} {verb} at least as well on every indicator."
        return FirstPlace(said("never-first", text))
    linear = programme(contest)
    if linear and len(blockers := dataset.entity_labels[linear.blockers()]):
        who = joined(blockers, "or") if len(blockers) < 7 else f"one of {joined(blockers, most=5)}"
        text = f"{never}: under any weights, {who} scores at least as high."
        return FirstPlace(said("never-first", text))
    nearest = linear.nearest(contest.start) if linear else None
    whole = bool(linear and linear.whole)
    for shares in _candidates(contest, [nearest[0]] if nearest else [], whole):
        if changed := _verified(study, result, contest, shares):
            weights = contest.now | changed
            moved = float(contest.moved(contest.shares_of(weights)))
            least = bool(whole and nearest and moved < nearest[1] + _NEARLY)
            text = _how(
                f"{name} would be first{when}", int(rows["rank"][row]), contest, weights, least
            )
            table = _table(contest, weights).assign(entity=name, period=label)[_COLUMNS]
            toml = _toml(result.method, _by_name(contest, changed))
            return FirstPlace(said("first-with", text, moved), table, toml)
    text = (
        f"A search found no weights that put {name} first{when}. Some may still exist, because "
        "it could not be proved that there are none."
    )
    return FirstPlace(said("first-unknown", text))


def _by_name(contest: Contest, weights: dict[str, Array]) -> dict[str, float]:
    """The weights as they are declared. Where their total enters the score, it stays the same."""
    totals = {
        branch.name: branch.weighter.context.weights.sum()
        for branch in contest.plan.branches
        if cast(Aggregator, branch.aggregator.plugin).accumulates
    }
    return {
        member: round(float(weight * totals.get(group, 1)), _DECIMALS[-1])
        for group in reversed(weights)
        for member, weight in zip(contest.plan.tree.children[group], weights[group], strict=True)
    }


def _is_declared(method: Method, group: str) -> bool:
    own = method.nodes[group].weighter if group in method.nodes else None
    return bool((own or method.weighter).name == _DECLARED)


def _candidates(contest: Contest, solved: list[Array], whole: bool) -> Iterator[Array]:
    """Shares to try. A programme that left something out gives only a hint for the search."""
    if whole:
        yield from solved
    yield search(contest, solved)
    yield from solved


def _verified(
    study: Study, result: Result, contest: Contest, shares: Array
) -> dict[str, Array] | None:
    """The weights to declare, with the fewest decimals at which a fresh run puts the entity first.

    A group whose declared weights can stay as they are is left out.
    """
    if not contest.leads(shares[None])[0] > 0:
        return None
    method, rows = result.method, [contest.row, *contest.rivals]
    exact = {group: contest.weights_of(shares, group) for group in contest.now}
    for decimals in _DECIMALS:
        weights = {
            group: own.round(decimals)
            for group, own in exact.items()
            if not _is_declared(method, group)
            or (own.round(decimals) != contest.now[group].round(decimals)).any()
        }
        again = attrs.evolve(
            swapped(method, {"weighter": _DECLARED}),
            weights={**method.weights, **_by_name(contest, weights)},
        )
        try:
            ranks = rank(workings(run(study, again)).values[ROOT][rows])
        except IcframeError:
            continue
        if ranks[0] == 1 and (ranks[1:] > 1).all():
            return weights
    return None


def _how(claim: str, place: int, contest: Contest, weights: dict[str, Array], least: bool) -> str:
    shares, leaves = contest.shares_of(weights), contest.plan.tree.leaves
    gains = shares - contest.start
    moved, top = float(contest.moved(shares)), int(gains.argmax())
    change = f"{percent(moved)} of the weight moved between indicators"
    if moved < 0.001:
        return f"{claim} if every entity were given almost the same weights as its own."
    text = f"{claim}, instead of {'sharing rank' if place == 1 else 'at rank'} {place}, if {change}"
    text += ", which is about the least that will do." if least else ". Less may be enough."
    text += (
        f" The largest rise is for {leaves[top]}, from {percent(contest.start[top])} to "
        f"{percent(shares[top])} of the whole"
    )
    if dropped := int(((shares == 0) & (contest.start > 0)).sum()):
        text += f", and {counted(dropped, 'indicator')} would count for nothing"
    return f"{text}."


def _table(contest: Contest, weights: dict[str, Array]) -> pd.DataFrame:
    rows = [
        (member, group, now, weight)
        for group, members in reversed(contest.plan.tree.children.items())
        for member, now, weight in zip(members, contest.now[group], weights[group], strict=True)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS[2:])


def _toml(method: Method, weights: dict[str, float]) -> str:
    lines = [
        f"[methods.{toml_text.key(f'{method.name}-reweighted')}]",
        toml_text.line("based_on", method.name),
    ]
    if method.weighter.name != _DECLARED:
        lines.append(toml_text.line("weighter", _DECLARED))
    for group, steps in method.nodes.items():
        if steps.weighter and not _is_declared(method, group):
            lines.append(f"nodes.{toml_text.key(group)}.{toml_text.line('weighter', _DECLARED)}")
    return "\n".join([*lines, toml_text.line("weights", weights)])

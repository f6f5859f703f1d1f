"""What a comparison shows: who leads, and how far the methods agree."""

from collections.abc import Iterator
from typing import Any

import attrs
import pandas as pd

from icframe.comparison.agreement.consensus import blocs, consensus_table, voters
from icframe.comparison.agreement.pairs import SAME_STORY, main_basis, with_interval
from icframe.comparison.line_up import ComparedMethod
from icframe.core.compute.rank_findings import (
    during,
    many_ties,
    thin_findings,
    tiny_findings,
    why_no_order,
)
from icframe.core.compute.result import Result, covered, tiny_rows
from icframe.core.data.period_choice import in_period
from icframe.core.errors import argument
from icframe.core.findings import FEWEST_ENTITIES, Finding, Rank
from icframe.core.names import counted, joined
from icframe.files.config.settings import Comparing
from icframe.studies.series import on_all_rows
from icframe.studies.study import Study

_FRAGILE = 0.25
"""A rank is fragile if it can move by more than this share of the entities."""


@attrs.frozen(eq=False)
class Compared:
    """What the findings read of a comparison."""

    study: Study
    settings: Comparing
    results: dict[str, Result]
    compared: list[ComparedMethod]
    scores: pd.DataFrame
    consensus: pd.DataFrame
    agreement: pd.DataFrame
    clusters: pd.DataFrame


def leader_findings(comparison: Compared, period: str | int | None) -> Iterator[Finding]:
    """Who leads in one period, and whose rank depends on the method."""
    methods = [one.name for one in voters(comparison.compared)]
    if not methods or len(comparison.study.dataset.entities) < 2:
        return
    rows, label = in_period(comparison.study.dataset, comparison.consensus, "rank", period)
    scores = comparison.scores[comparison.scores["period"] == label].dropna(subset="rank")
    ranks = {name: scores[scores["method"] == name].set_index("entity")["rank"] for name in methods}
    limits = []
    for name in methods:
        if reason := why_no_order(name, ranks[name], label):
            more = " It cannot be compared with the other methods there." * (len(methods) > 1)
            limits.append(attrs.evolve(reason, text=reason.text + more))
            del ranks[name]
        else:
            # Ties under one method change the answer only if no other method breaks them.
            rank: Rank = "warning" if len(methods) == 1 else "detail"
            limits += [attrs.evolve(f, rank=rank) for f in many_ties(name, ranks[name], label)]
    dataset, thin = comparison.study.dataset, []
    for one in voters(comparison.compared):
        shares = on_all_rows(comparison.study, one.result, covered(one.result))
        gappy = (shares < 1) & (dataset.period_labels == label)
        own = {"entity": dataset.entity_labels, "rank": one.ranks, "coverage": shares}
        thin.append(pd.DataFrame({key: values[gappy] for key, values in own.items()}))
        tiny = tiny_rows(one.result, dataset) & (dataset.period_labels == label)
        flagged = pd.DataFrame({"entity": dataset.entity_labels[tiny], "rank": one.ranks[tiny]})
        limits += tiny_findings(one.name, flagged, label)
    if ranks and len(rows) > 1:
        scaled = any(not one.votes for one in comparison.compared)
        yield _leader(rows, ranks, label, scaled)
        if (rows["methods"] > 1).sum() >= FEWEST_ENTITIES:
            yield from _movement(rows[rows["methods"] > 1], ranks, label)
    yield from thin_findings(pd.concat(thin), label)
    yield from limits


def _leader(
    rows: pd.DataFrame, ranks: dict[str, "pd.Series[int]"], period: str, scaled: bool
) -> Finding:
    leaders = list(rows.loc[rows["rank"] == 1, "entity"])
    if len(leaders) == len(rows):
        text = (
            f"The methods cancel out{during(period)}: all {len(rows):,} entities tie by consensus."
        )
        return Finding("no-leader", "consensus", text, period, len(rows))
    names = joined(leaders, most=3)
    text = f"{names} {'leads' if len(leaders) == 1 else 'share the lead'}{during(period)}"
    if len(ranks) == 1:
        return Finding("leader", names, f"{text} under {next(iter(ranks))}.", period, 1)
    firsts = pd.concat([own[own == 1] for own in ranks.values()]).index.value_counts()
    most = sorted(firsts.index[firsts == firsts.max()])
    share = f"first under {firsts.max()} of {len(ranks)} methods"
    if scaled:
        share += " (with money values divided by size)"
    if sorted(leaders) == most:
        text += f" by consensus, and {'is' if len(most) == 1 else 'each is'} {share}."
    elif firsts.max() == 1:
        text += " by consensus, but no two methods put the same entity first."
    else:
        verb = "is" if len(most) == 1 else "are each"
        text += f" by consensus. {joined(most, most=3)} {verb} {share}."
    return Finding("leader", names, text, period, int(firsts.max()))


def _movement(
    rows: pd.DataFrame, ranks: dict[str, "pd.Series[int]"], period: str
) -> Iterator[Finding]:
    moves, subject = rows["worst"] - rows["best"], joined(ranks)
    if not moves.max():
        # Equal places in the whole field do not prove one order where the methods score few alike.
        common = pd.DataFrame(ranks).dropna().rank(method="min")
        if len(common) >= FEWEST_ENTITIES and (common.nunique(axis=1) == 1).all():
            text = (
                f"The methods put the {len(common):,} entities that they all score in the same "
                f"order{during(period)}."
            )
            yield Finding("same-order", subject, text, period, len(common))
        return
    fragile = int((moves > _FRAGILE * len(rows)).sum())
    text = (
        f"The choice of method moves {fragile:,} of {len(rows):,} entities by more than "
        f"{_FRAGILE * len(rows):,g} places{during(period)}, which is a quarter of the ranking."
    )
    if any(len(own) < len(rows) for own in ranks.values()):
        text = f"{text[:-1]} (counted among all {len(rows):,}, even if a method ranks fewer)."
    yield Finding("method-matters", subject, text, period, fragile)
    widest = rows[moves == moves.max()]
    names = joined(sorted(widest["entity"]), most=3)
    places = counted(int(moves.max()), "place")
    text = f"The ranks of {names} depend most on the method: each moves {places}."
    if len(widest) == 1:
        ends = [
            f"{ranks[name][names]} of {len(ranks[name]):,} under {name}"
            for name in widest[["best_method", "worst_method"]].iloc[0]
        ]
        text = f"The rank of {names} depends most on the method: it is {' and '.join(ends)}."
    yield Finding("most-fragile", names, text, period, int(moves.max()), rank="detail")


def vote_findings(comparison: Compared, period: str | int | None) -> Iterator[Finding]:
    """Whether methods that nearly repeat each other decide the consensus."""
    dataset, compared = comparison.study.dataset, comparison.compared
    groups = blocs(compared, comparison.clusters)
    count = sum(map(len, groups))
    if len(groups) == count:
        return
    if comparison.settings.votes == "cluster":
        shared = "; ".join(joined(group) for group in groups if len(group) > 1)
        text = (
            f"The consensus gives one vote to each cluster of methods, so {count} methods have "
            f"{counted(len(groups), 'vote')}. These share a vote: {shared}."
        )
        yield Finding("cluster-votes", "consensus", text, value=len(groups), rank="detail")
        return
    pairs, bloc = comparison.agreement, groups[0]
    inside = pairs[pairs["first"].isin(bloc) & pairs["second"].isin(bloc)]
    mean = float(inside["spearman"].mean())
    if not count > len(bloc) >= count / 2 or not (inside["low"] > 0).all() or mean < SAME_STORY:
        return
    if len(groups[1]) == len(bloc):
        return
    rows, label = in_period(dataset, comparison.consensus, "rank", period)
    other = consensus_table(dataset, compared, groups)
    was, would = (
        sorted(table.loc[(table["rank"] == 1) & (table["period"] == label), "entity"])
        for table in (rows, other)
    )
    text = (
        f"{joined(bloc, most=8)} rank the entities much alike, and hold {len(bloc)} of the {count} "
        f"votes in the consensus. With one vote for each cluster of methods "
        f"({argument('votes', 'cluster')}), {joined(would, most=3)} would "
        f"{'still ' * (was == would)}lead{during(label)}."
    )
    rank: Rank = "detail" if was == would else "warning"
    yield Finding("outvoted", joined(bloc, most=99), text, label, len(bloc), rank=rank)


def agreement_findings(comparison: Compared) -> Iterator[Finding]:
    """The closest and the weakest pair of methods, and the clusters that they form."""
    pairs = main_basis(comparison.agreement)
    pairs = pairs[pairs["second"] != pairs["first"] + "/size"]
    judged = pairs.dropna(subset="low").sort_values("spearman", kind="stable")
    if len(judged):
        what = "rank the entities" if judged["basis"].iloc[0] == "ranks" else "move over time"
        among = "" if len(judged) == len(pairs) else ", of those that can be compared,"
        yield from _extremes(judged.to_dict("records"), what, among)
        if len(judged) > 1:
            yield from _clusters(comparison, judged, what)
    elif len(comparison.results) > 1:
        text = (
            f"The methods cannot be compared reliably: no two of them order {FEWEST_ENTITIES} or "
            "more of the same entities."
        )
        yield Finding("not-comparable", joined(comparison.results), text, rank="warning")
    if unranked := [name for name, result in comparison.results.items() if not result.ranked]:
        text = (
            f"Under {joined(unranked)}, each entity is measured against its own history. Such "
            "scores rank nobody, and can be compared only by their movement over time."
        )
        yield Finding("unranked", joined(unranked), text, rank="warning")


def _extremes(pairs: list[dict[Any, Any]], what: str, among: str) -> Iterator[Finding]:
    def finding(code: str, pair: dict[Any, Any], opening: str) -> Finding:
        names = f"{pair['first']} and {pair['second']}"
        figures = with_interval(pair["spearman"], pair["low"], pair["high"])
        return Finding(code, names, f"{opening} {names} ({figures}).", value=pair["spearman"])

    low, high = pairs[0], pairs[-1]
    if len(pairs) == 1:
        yield finding(
            "agreement", high, f"Only one pair of methods can be compared by how they {what}:"
        )
    elif f"{low['spearman']:z.2f}" == f"{high['spearman']:z.2f}":
        text = (
            f"All pairs of methods{among} have a Spearman correlation of {high['spearman']:z.2f}."
        )
        yield Finding("agreement", "all methods", text, value=high["spearman"])
    else:
        yield finding("closest-pair", high, f"The methods that {what} most alike{among} are")
        yield finding("weakest-pair", low, f"The methods that {what} least alike{among} are")


def _clusters(comparison: Compared, pairs: pd.DataFrame, what: str) -> Iterator[Finding]:
    for _, members in comparison.clusters.groupby("cluster")["method"]:
        inside = pairs[pairs["first"].isin(members) & pairs["second"].isin(members)]
        # A high correlation among a handful of entities can be chance, which its interval shows.
        if len(inside) and (inside["low"] > 0).all() and inside["spearman"].mean() >= SAME_STORY:
            names = [m for m in members if m in {*inside["first"], *inside["second"]}]
            mean = float(inside["spearman"].mean())
            text = (
                f"{joined(names)} {what} in much the same way: their Spearman correlation "
                f"{'averages' if len(inside) > 1 else 'is'} {mean:.2f}."
            )
            yield Finding("same-story", joined(names), text, value=mean, rank="detail")

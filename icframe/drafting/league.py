"""Recognising a published league table: its ranks, and the total that the rest add up to."""

from collections.abc import Collection
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.dataset import Dataset
from icframe.core.data.printed import is_printed, printed_column
from icframe.core.names import joined
from icframe.drafting.fields import numeric_columns
from icframe.drafting.headings import field_for, line_for
from icframe.drafting.indicators import Chosen
from icframe.files.reading import vocabulary

PUBLISHED = "published"
_FEWEST, _MANY_PLACES, _SAMPLE = 6, 20, 5_000


@attrs.frozen
class League:
    """What a table's columns are, as far as it is a league table.

    Attributes
    ----------
    place, total
        The columns of the published rank and of the published score, if it has them.
    ranks
        The other columns that hold ranks, each with the evidence for that.
    printed
        The columns of ranks or scores that are text because they have ties or bands.
    """

    place: str | None = None
    total: str | None = None
    ranks: dict[str, str] = attrs.Factory(dict)
    printed: tuple[str, ...] = ()
    method: dict[str, Any] = attrs.Factory(dict)


def find_league(dataset: Dataset) -> League:
    """Nothing is found in a table of accounts, whose totals are no scores."""
    texts = [name for name in dataset.unreadable if name in dataset.columns]
    printed = [name for name in texts if is_printed(dataset, name)]
    names = [name for name in (*numeric_columns(dataset), *printed) if not _is_account(name)]
    table = pd.DataFrame({name: printed_column(dataset, name)[0][:_SAMPLE] for name in names})
    table = table.loc[:, table.nunique() > 2]
    if len(table) < _FEWEST or 2 * len(names) <= len(numeric_columns(dataset)):
        return League()
    periods = dataset.period[:_SAMPLE]
    called = [name for name in map(str, table) if vocabulary.mentions("rank", name)]
    called = [name for name in called if table[name].min() >= 1 and _whole(table[name], printed)]
    # A grade of staff may be called a rank too, but has only a few values.
    called = [n for n in called if table[n].nunique() > min(table[n].count() / 3, _MANY_PLACES)]
    place = next((name for name in called if vocabulary.is_word("overall_rank", name)), None)
    ranks = {name: "its heading says so" for name in called if name != place}
    for name in (name for name in map(str, table) if name not in called):
        if why := _ranks_by_values(table, name, place, periods, printed):
            ranks[name] = why
    total = _total(table.drop(columns=[*ranks, *filter(None, [place])]), table, place)
    banded = tuple(name for name in printed if name in (place, total, *ranks))
    method: dict[str, Any] = {"column": place, "direction": "-"} if place else {}
    if total and (not place or table[total].count() >= table[place].count()):
        less = place and table[total].corr(table[place], "spearman") > 0
        method = {"column": total} | ({"direction": "-"} if less else {})
    return League(place, total, ranks, banded, method)


def _is_account(name: str) -> bool:
    return bool(line_for(name) or field_for(name)) and "patent" not in name.lower()


def _whole(values: "pd.Series[float]", printed: Collection[str]) -> bool:
    return values.name in printed or bool((values.dropna() % 1 == 0).all())


def _ranks_by_values(
    table: pd.DataFrame, name: str, place: str | None, periods: Any, printed: Collection[str]
) -> str:
    values = table[name]
    if not _whole(values, printed) or vocabulary.is_word("identifier", name) or values.min() != 1:
        return ""
    within = values.groupby(periods)
    apart = within.nunique().sum() > min(values.count() / 3, _MANY_PLACES)
    if place and apart and values.corr(table[place], "spearman") > 2 / values.count() ** 0.5:
        return f'it holds whole numbers from 1 that rise with "{place}"'
    counts_rows = values.dropna().is_monotonic_increasing
    if apart and not counts_rows and (within.rank(method="min") == values)[values.notna()].all():
        return "it holds the places from 1 to the last"
    return ""


def _total(scores: pd.DataFrame, table: pd.DataFrame, place: str | None) -> str | None:
    """A score that is called a total and acts like one, or that is exactly a weighted sum."""
    called = [name for name in map(str, scores) if vocabulary.is_word("overall_score", name)]
    for name in called:
        follows = bool(place) and abs(table[name].corr(table[str(place)], "spearman")) > 0.8
        if follows or _as_weighted_sum(scores, name) > 0.9:
            return name
    exact = [name for name in map(str, scores) if _as_weighted_sum(scores, name) > 0.9995]
    # An unnamed sum of whole numbers is more likely a subtotal of some count.
    return exact[0] if len(exact) == 1 and not _whole(scores[exact[0]], ()) else None


def _as_weighted_sum(scores: pd.DataFrame, name: str) -> float:
    """The R² of a sum of the other columns with no negative weight, if three or more count."""
    rows = scores.loc[:, scores.count() >= 0.8 * scores[name].count()].dropna()
    if not 3 < rows.shape[1] <= min(len(rows) / 2, 60) or not rows.std().all():
        return 0
    from scipy.optimize import nnls

    z = (rows - rows.mean()) / rows.std()
    weights, left = nnls(z.drop(columns=name).to_numpy(), z[name].to_numpy())
    return float(1 - left**2 / (len(z) - 1)) if np.sum(weights > 0.02) > 2 else 0


def apply_league(league: League, chosen: Chosen) -> None:
    """Turn the ranks round, and take the published result out of the indicators."""
    for name in filter(None, (league.place, league.total)):
        chosen.indicators.pop(name, None)
        chosen.indicators.pop(f"{name} (column)", None)
        chosen.spare.pop(name, None)
    reasons: dict[str, list[str]] = {}
    for name, why in league.ranks.items():
        # A rank beside its own score, or among fewer rivals, would count the same thing twice.
        mostly = len(league.ranks) > len(chosen.indicators)
        if name in chosen.indicators or (mostly and not vocabulary.mentions("other_rank", name)):
            reasons.setdefault(why, []).append(name)
    for why, names in reasons.items():
        for name in names:
            chosen.spare.pop(name, None)
            chosen.indicators[name] = {"direction": "-"}
        chosen.said.append(
            f"Less is better in {joined(names, most=6)}. Each is taken for a rank, because {why}."
        )
    if league.total and league.method == {"column": league.total, "direction": "-"}:
        chosen.said.append(
            f'A lower "{league.total}" goes with a better rank. If less is better in its parts, '
            'give them direction = "-".'
        )
    if league.method:
        chosen.said.append(
            f'"{league.method["column"]}" seems to be the published result, so it is no indicator. '
            f"It is the method {PUBLISHED}, and compare shows how closely the others rebuild it."
        )

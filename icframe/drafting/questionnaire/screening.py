"""What a look at the answers shows: totals, reversed items, and respondents who never vary."""

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from icframe.files.reading import vocabulary

_FEWEST_ITEMS = 6


def totals_of(numbers: pd.DataFrame, groups: Sequence[list[str]], items: list[str]) -> list[str]:
    """The other columns that sum or average a construct's items, or all the items."""
    blocks = [numbers[columns] for columns in (*groups, items)]
    sums = [figure for block in blocks for figure in (block.sum(axis=1), block.mean(axis=1))]

    def follows(name: str, figure: "pd.Series[float]") -> bool:
        # A column that is called a total may have been made after an item was reversed.
        called = is_called_total(name) and figure.std() > 0 and numbers[name].corr(figure) > 0.7
        return bool(called or ((numbers[name] - figure).abs() < 0.051).mean() > 0.8)

    others = (name for name in map(str, numbers) if name not in items)
    return [n for n in others if numbers[n].nunique() > 1 and any(follows(n, f) for f in sums)]


def mirrored(block: pd.DataFrame) -> list[tuple[str, str]]:
    """Pairs of an item and its recoded copy. The first of each runs against the other items."""
    found = []
    for first, second in itertools.combinations(map(str, block), 2):
        if block[first].nunique() > 1 and (block[first] + block[second]).nunique() == 1:
            rest = block.drop(columns=[first, second]).mean(axis=1)
            backward = rest.nunique() < 2 or block[first].cov(rest) < 0
            found.append((first, second) if backward else (second, first))
    return found


def is_called_total(name: str) -> bool:
    """Whether a short heading has a word such as "total" in it."""
    words = vocabulary.words(name.replace(".", " ")).split()
    return len(words) <= 4 and any(vocabulary.is_word("total", word) for word in words)


def seem_reversed(block: pd.DataFrame) -> list[str]:
    """The items that clearly run against most of the others in their construct."""
    block = block.loc[:, block.std() > 0]
    if block.shape[1] < 2:
        return []
    z = ((block - block.mean()) / block.std()).fillna(0).to_numpy()
    signs = np.sign(np.linalg.eigh(z.T @ z)[1][:, -1])
    # Where the two sides are as large, the first item is taken to be worded forwards.
    signs *= np.sign(signs.sum()) or signs[0]
    found = []
    for at in np.flatnonzero(signs < 0):
        rest = z @ signs - z[:, at] * signs[at]
        if z[:, at] @ rest < -2 * np.linalg.norm(z[:, at]) * np.linalg.norm(rest) / len(z) ** 0.5:
            found.append(str(block.columns[int(at)]))
    return found


def straight_liners(answers: pd.DataFrame) -> list[int]:
    """The rows that give one answer to every item, if there are items enough to tell."""
    many = answers.notna().sum(axis=1) >= _FEWEST_ITEMS
    return list(map(int, answers.index[many & (answers.nunique(axis=1) == 1)]))

"""Which choice moves the estimate most."""

import pandas as pd

from icframe.interfaces import Panel

CHOICES = {
    "measure": "the measure",
    "variant": "the variant of the index",
    "outcome": "the outcome",
    "controls": "the controls",
    "effects": "the fixed effects",
    "lag": "the lag",
    "winsorise": "the winsorising",
}
"""The columns of `specifications` that hold choices, and the words for each."""

_CLEARLY = 1.1
"""A choice is said to matter most only if it moves the estimate this many times as much."""


def sensitivity_table(specifications: pd.DataFrame, panel: Panel) -> pd.DataFrame:
    """For each choice, the mean absolute change in the estimate when only that choice changes."""
    table, rows = specifications.dropna(subset="estimate"), []
    choices = [choice for choice in CHOICES if choice in table]
    plain = [choice for choice in choices if choice != "variant"]
    # An index counts once, however many variants it has.
    merged = table.groupby(plain, sort=False, as_index=False)[["estimate"]].mean()
    for choice in choices:
        own = table[table["variant"] != ""] if choice == "variant" else merged
        if own[choice].nunique() < 2:
            continue
        alike = own.groupby([other for other in plain if other != choice])["estimate"]
        count = alike.transform("size")
        if pairs := (count - 1).sum() / 2:
            # The r-th smallest of k values is the larger in r − 1 pairs, and the smaller in k − r.
            change = (own["estimate"] * (2 * alike.rank() - count - 1)).sum() / pairs
            means = (own["estimate"] - alike.transform("mean")).groupby(own[choice]).mean()
            rows.append((choice, len(means), change, str(means.idxmin()), str(means.idxmax())))
    rows.sort(key=lambda row: -row[2])
    if len(rows) > 1:
        (first, _, most, *_), (second, _, next_most, *_) = rows[:2]
        if most > _CLEARLY * next_most and most - next_most >= 0.01:
            text = (
                f"The choice of {CHOICES[first]} matters most. Changing it alone moves the "
                f"estimate by {most:.2f} standard deviations on average, against {next_most:.2f} "
                f"for {CHOICES[second]}."
            )
        else:
            text = (
                f"No one choice matters most. Changing {CHOICES[first]} moves the estimate by "
                f"{most:.2f} standard deviations on average, and changing {CHOICES[second]} by "
                f"{next_most:.2f}."
            )
            first = ""
        panel.finding("sensitivity", first, text, value=most, rank="detail")
    names = ["choice", "alternatives", "mean_change", "lowest", "highest"]
    return pd.DataFrame(rows, columns=names).astype({"alternatives": int, "mean_change": float})

"""Write a simulated league table of universities, as a publisher might print it.

    python examples/simulate_league.py

The overall score gives teaching 30%, research 30%, citations 30% and industry 10%, and is then
scaled so that the best is 100. A missing figure counts as 0. Places after the 20th come in bands.
"""

from pathlib import Path

import numpy as np
import pandas as pd

SIZE = 40
WEIGHTS = {"Teaching": 0.3, "Research": 0.3, "Citations": 0.3, "Industry": 0.1}


def simulate() -> pd.DataFrame:
    random = np.random.default_rng(27)
    standing, own = random.normal(size=(SIZE, 1)), random.normal(size=(SIZE, 4))
    scores = 55 + 14 * standing * [1, 1, 0.3, 0] + own * [5, 5, 12, 18]
    table = pd.DataFrame(scores.clip(5, 100).round(1), columns=list(WEIGHTS))
    table.loc[[3, 17], "Industry"] = np.nan
    total = table.fillna(0) @ pd.Series(WEIGHTS)
    table["Overall score"] = (100 * total / total.max()).round(1)
    table.insert(0, "University", [f"University {number:02}" for number in range(1, SIZE + 1)])
    table = table.sort_values("Overall score", ascending=False, kind="stable")
    places = table["Overall score"].rank(ascending=False, method="min").astype(int)
    exact = np.where(places.duplicated(keep=False), "=", "") + places.astype(str)
    table.insert(0, "Rank", np.select([places > 30, places > 20], ["31+", "21-30"], exact))
    return table


if __name__ == "__main__":
    simulate().to_csv(Path(__file__).with_name("simulated-league.csv"), index=False)

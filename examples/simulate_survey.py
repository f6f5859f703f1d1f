"""Write the catalog study `simulated-survey`, and the same answers as a form would export them.

    python examples/simulate_survey.py

Every respondent and firm is simulated. Half of each construct's variance belongs to the firm, and
the same paths hold among firms as within them.
"""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
FIRMS, EACH, LOADING = 120, 3, 0.82
ANSWERS = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
QUESTIONS = {
    "Human capital": {
        "HC1": "Our people are skilled at what they do",
        "HC2": "Our people come up with new ideas",
        "HC3": "We invest in training",
        "HC4": "We find it hard to keep able people",
    },
    "Structural capital": {
        "SC1": "Our know-how is documented",
        "SC2": "Our information systems support our work",
        "SC3": "Our procedures help us to improve",
    },
    "Relational capital": {
        "RC1": "Our customers are loyal",
        "RC2": "We work closely with our suppliers",
        "RC3": "We have a good reputation",
    },
    "Performance": {
        "PERF1": "We grow faster than our competitors",
        "PERF2": "We earn more than our competitors",
        "PERF3": "We reach our targets",
    },
}


def constructs(random: np.random.Generator, size: int) -> np.ndarray:
    """Human, structural and relational capital and performance, each with a variance of 1."""
    human, *noise = random.normal(size=(4, size))
    structural, relational = (0.5 * human + 0.75**0.5 * own for own in noise[:2])
    explained = 0.3**2 + 0.4**2 + 2 * 0.3 * 0.4 * 0.5
    performance = 0.3 * human + 0.4 * structural + (1 - explained) ** 0.5 * noise[2]
    return np.column_stack([human, structural, relational, performance])


def simulate() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The answers as numbers, and the firms' accounts."""
    random = np.random.default_rng(2024)
    names = np.array([f"Firm {number:03}" for number in range(1, FIRMS + 1)])
    of_firms = constructs(random, FIRMS)
    latent = (of_firms.repeat(EACH, axis=0) + constructs(random, FIRMS * EACH)) / 2**0.5
    sector = random.choice(["Industry", "Services"], FIRMS)
    answers = pd.DataFrame({"firm": names.repeat(EACH), "sector": sector.repeat(EACH)})
    for values, items in zip(latent.T, QUESTIONS.values(), strict=True):
        for item in items:
            felt = LOADING * values + (1 - LOADING**2) ** 0.5 * random.normal(size=len(values))
            points = 1 + np.digitize(-felt if item == "HC4" else felt, [-1.4, -0.6, 0.3, 1.2])
            answers[item] = pd.Series(points, dtype="Int64").mask(random.random(len(felt)) < 0.005)
    assets = np.exp(random.normal(8, 0.8, FIRMS))
    staff = assets * np.exp(random.normal(-1.6, 0.25, FIRMS))
    accounts = {
        "total_assets": assets,
        "book_equity": assets * random.uniform(0.3, 0.6, FIRMS),
        "staff_costs": staff,
        "depreciation": assets * random.uniform(0.03, 0.06, FIRMS),
        "operating_profit": assets * (0.09 + 0.02 * of_firms[:, 3] + random.normal(0, 0.02, FIRMS)),
    }
    return answers, pd.DataFrame({"firm": names, **accounts}).round(1)


def as_exported(answers: pd.DataFrame) -> pd.DataFrame:
    """The answers in words, under their questions, with the columns that a form adds."""
    times = pd.date_range("2024-05-06 09:00", periods=len(answers), freq="37min")
    table = {
        "Timestamp": times.strftime("%Y-%m-%d %H:%M:%S"),
        "Email Address": [f"simulated{number}@example.org" for number in range(len(answers))],
        "Firm": answers["firm"],
        "Sector": answers["sector"],
    }
    for topic, items in QUESTIONS.items():
        for item, question in items.items():
            table[f"{topic} [{question}]"] = answers[item].map(dict(enumerate(ANSWERS, 1)))
    return pd.DataFrame(table)


if __name__ == "__main__":
    answers, accounts = simulate()
    answers.to_csv(HERE.parent / "catalog/studies/simulated-survey/answers.csv", index=False)
    as_exported(answers).to_csv(HERE / "simulated-survey.csv", index=False)
    accounts.to_csv(HERE / "simulated-survey-accounts.csv", index=False)

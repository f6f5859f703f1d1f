"""DEA of simulated firms, against one SciPy linear programme for each firm over all firms."""

import numpy as np
import pandas as pd
from scipy import optimize

import icframe
from benchmarks.measuring import Case, Rival, overall

FIRMS = 5_000
INPUTS, OUTPUTS = ["staff", "structure", "capital"], ["revenue", "value"]


def simulated_firms(count: int) -> pd.DataFrame:
    """Firms of very different sizes, whose outputs follow their inputs with noise."""
    generator = np.random.default_rng(0)
    x = generator.lognormal(8, 1.5, (count, 1)) * generator.lognormal(0, 0.5, (count, len(INPUTS)))
    noise = generator.lognormal(0, 0.3, (count, len(OUTPUTS)))
    y = np.exp(np.log(x).mean(axis=1, keepdims=True)) * noise
    return pd.DataFrame(np.hstack([x, y]), columns=INPUTS + OUTPUTS).assign(firm=range(count))


def one_programme_each(x: np.ndarray, y: np.ndarray, variable: bool) -> np.ndarray:
    """The textbook's input-oriented programme, whose variables are θ and every firm's weight."""
    cost, scores = np.append(1, np.zeros(len(x))), np.empty(len(x))
    matrix = np.column_stack([np.zeros(x.shape[1] + y.shape[1]), np.vstack([x.T, -y.T])])
    convex = {"A_eq": [1 - cost], "b_eq": [1]} if variable else {}
    # At SciPy's default tolerance, a few of these programmes stop short of their optimum.
    options = {"dual_feasibility_tolerance": 1e-10}
    for firm in range(len(x)):
        matrix[: x.shape[1], 0] = -x[firm]
        limits = np.append(np.zeros(x.shape[1]), -y[firm])
        scores[firm] = optimize.linprog(cost, matrix, limits, options=options, **convex).fun
    return scores


def efficiency(returns: str = "constant", firms: int = FIRMS) -> Case:
    """icframe also finds each firm's slack and targets, which the other does not."""
    frame = simulated_firms(firms)
    study = icframe.Study.from_frame(frame, entity="firm")
    valuer = {"use": "dea", "inputs": INPUTS, "outputs": OUTPUTS, "returns": returns}
    x, y = frame[INPUTS].to_numpy(), frame[OUTPUTS].to_numpy()
    return Case(
        f"DEA with {returns} returns, {firms:,} firms × 5",
        lambda: icframe.run(study, icframe.Method(valuer=valuer)).scores,
        lambda scores: overall(scores.sort_values("entity", key=lambda name: name.astype(int))),
        [
            Rival(
                "SciPy, one programme for each firm",
                lambda: one_programme_each(x, y, returns == "variable"),
                at_most=0.1,
                tolerance=1e-6,
            )
        ],
    )

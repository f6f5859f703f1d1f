"""Regressions and a mediation on large simulated panels."""

import numpy as np
import pandas as pd

import icframe
from benchmarks.measuring import Case, Rival
from icframe.plugins.analyses import Mediation, Regression

PREDICTORS = ["x1", "x2", "x3", "x4"]


def two_way(scale: int = 1) -> Case:
    """An unbalanced panel with clustered errors. icframe's time includes its tests and findings."""
    from linearmodels import PanelOLS

    rng, rows = np.random.default_rng(4), 200_000 * scale
    firm, year = np.divmod(np.sort(rng.choice(rows * 11 // 10, rows, replace=False)), 11)
    level = rng.normal(size=firm.max() + 1)[firm] + rng.normal(size=11)[year]
    x = rng.normal(size=(rows, len(PREDICTORS))) + level[:, None]
    y = x @ [0.5, -0.2, 0.1, 0] + level + rng.normal(size=rows)
    frame = pd.DataFrame(x, columns=PREDICTORS).assign(y=y, firm=firm, year=year + 2001)
    study = icframe.Study.from_frame(frame, entity="firm", period="year")
    analysis = Regression(outcome="y", predictors=PREDICTORS, effects="both", errors="clustered")
    indexed = frame.set_index(["firm", "year"])

    def peer() -> np.ndarray:
        model = PanelOLS(indexed["y"], indexed[PREDICTORS], entity_effects=True, time_effects=True)
        return model.fit(cov_type="clustered", cluster_entity=True).params.to_numpy()

    return Case(
        f"Two-way fixed effects, {rows:,} rows",
        lambda: icframe.analyse(study, analysis),
        lambda result: result.coefficients["estimate"].to_numpy()[1:],
        [Rival("linearmodels", peer, 1, 1e-7)],
    )


def crossed(scale: int = 1) -> Case:
    """Firm, year and 2,200 industry-by-year effects, with errors clustered by firm and year."""
    import pyfixest

    rng, rows = np.random.default_rng(5), 1_000_000 * scale
    firm, year = np.divmod(np.sort(rng.choice(rows * 11 // 10, rows, replace=False)), 11)
    industry = rng.integers(200, size=firm.max() + 1)[firm]
    level = rng.normal(size=firm.max() + 1)[firm] + rng.normal(size=(200, 11))[industry, year]
    x = rng.normal(size=(rows, len(PREDICTORS))) + level[:, None]
    y = x @ [0.5, -0.2, 0.1, 0] + level + rng.normal(size=rows)
    keys = {"firm": firm, "year": year + 2001, "industry": industry}
    frame = pd.DataFrame(x, columns=PREDICTORS).assign(y=y, **keys)
    study = icframe.Study.from_frame(frame, entity="firm", period="year")
    analysis = Regression(
        outcome="y",
        predictors=PREDICTORS,
        effects="both",
        dummies=[["industry", "year"]],
        errors="clustered",
        cluster=["firm", "year"],
    )

    def peer() -> np.ndarray:
        formula = f"y ~ {' + '.join(PREDICTORS)} | firm + year + industry^year"
        fit = pyfixest.feols(formula, frame, vcov={"CRV1": "firm + year"})
        return np.array([fit.coef(), fit.se()])

    return Case(
        f"Crossed dummies and two-way clusters, {rows:,} rows",
        lambda: icframe.analyse(study, analysis),
        lambda result: result.coefficients[["estimate", "std_error"]].to_numpy()[1:].T,
        [Rival("pyfixest", peer, 1, 1e-6)],
    )


def mediation(scale: int = 1) -> Case:
    """5,000 draws of whole firms. The loop makes the same draws, so the intervals must be equal."""
    from statsmodels.api import OLS

    rng, firms, draws = np.random.default_rng(6), 2000 * scale, 5000
    c, x, m, y = rng.normal(size=(4, firms, 10)) + rng.normal(size=(4, firms, 1))
    m += 0.4 * x
    y += 0.3 * m + 0.2 * x + c
    table = np.stack([np.ones_like(x), c, x, m, y], axis=2)[np.argsort(y.sum(axis=1))]
    firm, year = np.indices(x.shape).reshape(2, -1)
    frame = pd.DataFrame(table.reshape(-1, 5)[:, 1:], columns=[*"cxmy"])
    study = icframe.Study.from_frame(
        frame.assign(firm=firm, year=year), entity="firm", period="year"
    )
    analysis = Mediation(outcome="y", predictor="x", mediators=["m"], controls=["c"], draws=draws)

    def loop() -> np.ndarray:
        random, found = np.random.default_rng(0), []
        for _ in range(draws):
            rows = table[random.integers(firms, size=firms)].reshape(-1, 5)
            a, b = (OLS(rows[:, k], rows[:, :k]).fit().params[-1] for k in (3, 4))
            found.append(a * b)
        return np.quantile(found, [0.025, 0.975])

    return Case(
        f"Mediation, {draws:,} draws of {firms * 10:,} rows",
        lambda: icframe.analyse(study, analysis),
        lambda result: result.paths.loc[2, ["low", "high"]].to_numpy(float),
        [Rival("a loop over statsmodels", loop, 1 / 50)],
    )

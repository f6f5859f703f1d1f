"""The placebo's table, against shuffling by hand and fitting each draw with statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

FIRMS, YEARS, SEED = 12, 5, 3


def simulated():
    """The firms stand in the order of their total x, which is how the curve numbers them."""
    x, z, noise = np.random.default_rng(8).standard_t(4, (3, FIRMS, YEARS))
    x = x[x.sum(axis=1).argsort()]
    firm, year = np.indices(x.shape)
    # A shared trend makes some of the draws significant.
    columns = {"firm": firm, "year": 2001 + year, "x": x + year / 2, "z": z}
    columns["y"] = x / 2 + z + year / 2 + noise
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def one_draw(frame, draw, controls, winsorise):
    """The estimate and its p-value, when each firm has the x of the one before it in a ring."""
    ring = np.random.default_rng([SEED, draw]).permutation(FIRMS)
    histories = frame.x.to_numpy().reshape(FIRMS, YEARS)
    given = [histories[ring[list(ring).index(firm) - 1]] for firm in range(FIRMS)]
    table = np.column_stack([frame.y, np.ravel(given), frame[controls]])
    table = table.clip(*np.quantile(table, [winsorise, 1 - winsorise], axis=0))
    table = (table - table.mean(axis=0)) / table.std(axis=0)
    model = sm.OLS(table[:, 0], sm.add_constant(table[:, 1:]))
    fit = model.fit(cov_type="cluster", cov_kwds={"groups": frame.firm}, use_t=True)
    return fit.params[1], fit.pvalues[1]


@pytest.mark.parametrize(("controls", "winsorise", "draws"), [([], 0, 40), (["z"], 0.05, 130)])
def test_the_table_gives_the_median_and_the_middle_95_percent(curve, controls, winsorise, draws):
    frame = simulated()
    estimates, p_values = np.transpose(
        [one_draw(frame, draw, controls, winsorise) for draw in range(draws)]
    )
    options = {"controls": [controls], "winsorise": winsorise, "draws": draws, "seed": SEED}
    found = curve(frame, study={"fields": {}}, outcome="y", measures="x", effects="none", **options)
    row = found.placebo.iloc[0]
    assert row["draws"] == draws
    assert row["median"] == pytest.approx(np.median(estimates))
    assert [row["low"], row["high"]] == pytest.approx(np.percentile(estimates, [2.5, 97.5]))
    assert 0 < row["significant"] == (p_values < 0.05).mean() < 1

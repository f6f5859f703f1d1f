import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import icframe
from icframe import Method
from icframe.comparison.diagnostics.diagnose import consistency


def test_consistency_of_equicorrelated_items_in_closed_form():
    n, k, r = 50, 4, 0.5
    noise = np.random.default_rng(0).normal(size=(n, k))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0]
    found = consistency(white @ np.linalg.cholesky(r + (1 - r) * np.eye(k)).T)
    partial, determinant = r / (1 + (k - 2) * r), (1 - r) ** (k - 1) * (1 + (k - 1) * r)
    assert found["alpha"] == pytest.approx(k * r / (1 + (k - 1) * r))
    assert found["kmo"] == pytest.approx(r**2 / (r**2 + partial**2))
    assert found["bartlett"] == pytest.approx(-(n - 1 - (2 * k + 5) / 6) * np.log(determinant))
    assert found["p_value"] < 1e-6


def test_a_wrong_direction_and_the_effect_of_removal(frame, study_of):
    study = study_of(frame, {"a": {"weight": 2}, "b": {}, "c": {}, "d": {"direction": "-"}})
    found = icframe.diagnose(study, Method(normaliser="zscore"))
    table = found.indicators.set_index("node")
    assert found.notes.query("code == 'pulls-against'")["column"].tolist() == ["d"]
    assert_allclose(table["nominal"], [0.4, 0.2, 0.2, 0.2])
    z = (
        (frame[list("abcd")] - frame[list("abcd")].mean())
        / frame[list("abcd")].std()
        * [1, 1, 1, -1]
    )
    full, without = z @ [2, 1, 1, 1], z @ [0, 1, 1, 1]
    assert_allclose(table["effective"], z.apply(full.cov) * [2, 1, 1, 1] / full.var())
    moves = full.groupby(frame["year"]).rank() - without.groupby(frame["year"]).rank()
    assert table.loc["a", "removal_shift"] == pytest.approx(moves.abs().mean())
    assert_allclose(found.correlations["r"], z.corr().to_numpy()[np.triu_indices(4, 1)])


def test_repeating_each_firm_adds_no_evidence(frame, study_of):
    once = frame.query("year == 2015")
    tenfold = pd.concat([once.assign(year=year) for year in range(2001, 2011)])
    tests = [
        icframe.diagnose(study_of(t), "weighted-sum").groups["p_value"] for t in (once, tenfold)
    ]
    assert_allclose(*tests)


def test_imputed_values_do_not_count_as_observed(frame, study_of):
    frame.loc[::3, "a"] = np.nan
    plain = icframe.diagnose(study_of(frame), Method(normaliser="zscore"))
    filled = icframe.diagnose(study_of(frame), Method(normaliser=["zscore", "impute-mean"]))
    assert filled.groups["n"][0] == frame["a"].count()
    for column in ("alpha", "kmo", "p_value"):
        assert_allclose(filled.groups[column], plain.groups[column])
    assert_allclose(filled.correlations["r"][0], frame["a"].corr(frame["b"]))

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import icframe
from icframe import Method
from icframe.comparison.uncertainty import sensitivity
from icframe.comparison.uncertainty.tally import Tally

EVERYTHING = {
    "draws": 60,
    "seed": 3,
    "weight_noise": 0.3,
    "measurement_noise": 0.05,
    "leave_out": True,
    "normaliser": ["zscore"],
    "aggregator": ["geometric"],
}
TREE = {"a": {"group": "g"}, "b": {"group": "g"}, "c": {"group": "h"}, "d": {}}


def test_nothing_varies_that_was_not_asked_for(frame, study_of):
    found = icframe.robustness(study_of(frame), draws=20)
    assert (found.ranks["best"] == found.ranks["rank"]).all()
    assert (found.ranks["worst"] == found.ranks["rank"]).all()
    assert "nothing-varied" in set(found.notes["code"])


def test_the_chance_of_beating_another_is_the_analytic_one(study_of):
    # P wins if u / v > 1.2, for u and v uniform on [0.5, 1.5]: a triangle of area 0.9 × 0.75 / 2.
    study = study_of(pd.DataFrame({"firm": ["P", "Q"], "a": [1, 0], "b": [0, 1.2]}), ["a", "b"])
    found = icframe.robustness(
        study, Method(normaliser="none"), draws=40_000, weight_noise=0.5, top=1
    )
    assert found.ranks["p_top"].tolist() == pytest.approx([0.3375, 0.6625], abs=0.01)
    assert found.beats("P", "Q")["p_beats"].item() == found.ranks["p_top"][0]
    assert found.pairs[["first", "second"]].to_numpy().tolist() == [["Q", "P"]]


def test_leaving_out_gives_each_indicator_its_turn(study_of):
    study = study_of(
        pd.DataFrame({"firm": ["P", "Q"], "a": [9, 0], "b": [0, 1], "c": [0, 1]}), list("abc")
    )
    found = icframe.robustness(study, Method(normaliser="none"), draws=6000, leave_out=True, top=1)
    assert found.ranks["p_top"].tolist() == pytest.approx([2 / 3, 1 / 3], abs=0.02)


def test_sobol_indices_of_the_ishigami_function():
    """Ishigami and Homma (1990), with a = 7 and b = 0.1."""
    first, second = np.random.default_rng(0).uniform(-np.pi, np.pi, (2, 3, 60_000))

    def model(redrawn):
        x = [second[n] if name in redrawn else first[n] for n, name in enumerate("xyz")]
        return (np.sin(x[0]) * (1 + 0.1 * x[2] ** 4) + 7 * np.sin(x[1]) ** 2)[:, None]

    table = sensitivity.sobol_table(sensitivity.distances(model, "xyz"), list("xyz"), 0)
    v1, v2, v13 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    exact = np.array([[v1, v1 + v13], [v2, v2], [0, v13]]) / (v1 + v2 + v13)
    assert_allclose(table[["first_order", "total"]], exact, atol=0.015)
    assert (table["total_low"] - 0.005 < exact[:, 1]).all()
    assert (table["total_high"] + 0.005 > exact[:, 1]).all()
    assert (table["total_high"] - table["total_low"]).between(0.002, 0.04).all()


def test_a_choice_that_cannot_matter_gets_zero(frame, study_of):
    found = icframe.robustness(study_of(frame), draws=100, weight_noise=0.5, weighter=["equal"])
    assert found.sensitivity.set_index("choice")[["first_order", "total"]].T.to_dict("list") == {
        "weight_noise": [1, 1],
        "weighter": [0, 0],
    }


def test_failed_draws_are_counted_and_explained(frame, study_of):
    found = icframe.robustness(
        study_of(frame), draws=800, normaliser=["zscore"], aggregator=["geometric"]
    )
    assert found.failed == pytest.approx(200, abs=40)
    assert set(found.ranks["draws"]) == {800 - found.failed}
    assert "zscore" in found.failures["reason"].item()
    assert "failed-draws" in set(found.notes["code"])


@pytest.mark.slow
@pytest.mark.parametrize("how", [{"chunk_size": 1}, {"chunk_size": 7, "jobs": 2}])
def test_chunks_and_jobs_change_nothing(frame, study_of, how):
    usual, other = (
        icframe.robustness(study_of(frame, TREE), **EVERYTHING, **keys) for keys in ({}, how)
    )
    for table in ("ranks", "sensitivity", "pairs", "failures"):
        assert_frame_equal(usual.table(table), other.table(table), check_exact=True)


def test_the_seed_matters_and_the_order_of_indicators_does_not(frame, study_of):
    ranks = icframe.robustness(study_of(frame, TREE), **EVERYTHING).ranks
    assert ranks.equals(
        icframe.robustness(study_of(frame, dict(reversed(TREE.items()))), **EVERYTHING).ranks
    )
    assert not ranks.equals(
        icframe.robustness(study_of(frame, TREE), **{**EVERYTHING, "seed": 4}).ranks
    )


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same(frame, study_of):
    from distributed import LocalCluster

    study = study_of(frame, TREE)
    with LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        found = icframe.robustness(
            study, **EVERYTHING, chunk_size=20, scheduler=cluster.scheduler_address
        )
        assert cluster.scheduler.n_tasks > 0
    assert_frame_equal(found.ranks, icframe.robustness(study, **EVERYTHING).ranks)


def test_a_valuers_rates_vary_one_by_one(study_of):
    # P leads while the normal return is under 10%. The other rates scale both values alike.
    table = pd.DataFrame(
        {"firm": ["P", "Q"], "year": 2020, "pretax_profit": [30, 20], "tangible_assets": [150, 50]}
    )
    valuer = {
        "use": "excess-earnings",
        "years": 1,
        "normal_return": 0.08,
        "tax_rate": 0.2,
        "discount_rate": 0.1,
    }
    found = icframe.robustness(
        study_of(table, []), Method(valuer=valuer), draws=1000, rate_noise=0.5, top=1
    )
    assert found.ranks["p_top"][0] == pytest.approx(0.75, abs=0.04)
    assert found.sensitivity.set_index("choice")["total"].to_dict() == {
        "normal_return": 1,
        "tax_rate": 0,
        "discount_rate": 0,
    }


@given(st.integers(1, 40), st.integers(1, 9), st.integers(0, 99))
def test_a_tally_gives_numpys_quantiles_however_it_is_fed(draws, chunk, seed):
    ranks = np.random.default_rng(seed).integers(0, 9, (draws, 5)).astype(float)
    ranks[0] += ranks[0] == 0
    ranks[ranks == 0] = np.nan
    tally = Tally(5, 8)
    for start in range(0, draws, chunk):
        tally.add(ranks[start : start + chunk])
    table = pd.DataFrame(tally.summary(3))
    expected = np.nanquantile(ranks, [0, 0.05, 0.5, 0.95, 1], axis=0, method="inverted_cdf")
    assert_array_equal(table[["best", "p05", "median", "p95", "worst"]].to_numpy(float).T, expected)
    assert_allclose(table["p_top"], (ranks <= 3).sum(axis=0) / (ranks > 0).sum(axis=0))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "keys", "words"),
    [
        ("breus", {}, "no ranks"),
        ("fuzzy", {"draws": 10**9}, "limit"),
        ("fuzzy", {"weight_noise": 2}, "at most 1"),
        ("fuzzy", {"rate_noise": 0.1}, "no rates"),
        ("vaic", {"weight_noise": 0.1}, "does not apply"),
    ],
)
def test_what_makes_no_sense_is_refused(method, keys, words):
    with pytest.raises(icframe.IcframeError, match=words):
        icframe.robustness(icframe.load_study("simulated-firms"), method, **keys)


def test_long_runs_show_progress(frame, study_of, capsys, monkeypatch):
    monkeypatch.setattr("icframe.core.parallel.QUIET_SECONDS", 0)
    icframe.robustness(study_of(frame), draws=10, weight_noise=0.1, progress=True)
    assert "Draws" in capsys.readouterr().err


@pytest.mark.parametrize("aggregator", ["topsis", "copeland"])
def test_a_base_of_every_period_is_the_same_as_none(frame, study_of, aggregator):
    free, frozen = (
        icframe.robustness(
            study_of(frame, TREE),
            Method(aggregator=aggregator, base=base),
            draws=30,
            weight_noise=0.5,
        ).ranks
        for base in (None, "2015..2020")
    )
    assert_frame_equal(free, frozen)


def test_a_draw_that_scores_nobody_has_failed_and_a_lost_row_is_noted(study_of):
    table = pd.DataFrame({"firm": list("PQR"), "a": [1, 2, 3], "b": [np.nan, 1, 2], "c": np.nan})
    found = icframe.robustness(study_of(table, list("ab")), draws=200, leave_out=True)
    assert found.notes.query("code == 'partly-ranked'")["entity"].tolist() == ["P"]
    found = icframe.robustness(study_of(table, list("ac")), draws=200, leave_out=True)
    assert found.failed == pytest.approx(100, abs=25)


def test_an_alternative_scale_keeps_the_methods_treatments(frame, study_of):
    frame.loc[::5, "a"] = np.nan
    method = Method(normaliser=["impute-median", "minmax"])
    ranks = icframe.robustness(
        study_of(frame), method, draws=20, normaliser=[{"use": "minmax", "range": [0, 9]}]
    ).ranks
    assert (ranks["best"] == ranks["worst"]).all()

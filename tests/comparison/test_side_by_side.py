import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import icframe
from icframe import Method
from icframe.comparison.agreement.pairs import correlate


def column(name, **keys):
    """A method whose score is one column of the study, as it is."""
    pick = "abcd".index(name[0])
    plugin = icframe.as_plugin(
        lambda x: x[:, pick], "aggregator", name=f"take-{name}", rowwise=True
    )
    return Method(name=name, normaliser="none", aggregator=plugin, **keys)


def averaged(table, by, statistic):
    groups = [rows for _, rows in table.dropna().groupby(by) if len(rows) >= 3]
    return np.average(
        [statistic(g["a"], g["b"]).statistic for g in groups], weights=[len(g) - 1 for g in groups]
    )


def test_agreement_is_taken_within_periods_and_weighted(frame, study_of):
    frame = frame.round(0).query("year > 2015 or firm < 'f02'").copy()
    frame.loc[7, "a"] = np.nan
    pair = icframe.compare(study_of(frame), [column("a"), column("b")]).agreement.iloc[0]
    assert pair["spearman"] == pytest.approx(averaged(frame, "year", stats.spearmanr))
    assert pair["kendall"] == pytest.approx(averaged(frame, "year", stats.kendalltau))
    assert pair["n"] == len(frame.query("year > 2015").dropna())


def test_kendall_on_many_rows_and_on_many_short_histories():
    a, b = np.random.default_rng(0).integers(0, 50, (2, 3000)).astype(float)
    assert correlate(a, b, np.zeros(3000, int), 1)[1] == pytest.approx(
        stats.kendalltau(a, b).statistic
    )
    table = pd.DataFrame({"a": a, "b": b, "g": np.arange(3000) // 10})
    assert correlate(a, b, table["g"].to_numpy(), 1)[1] == pytest.approx(
        averaged(table, "g", stats.kendalltau)
    )


def test_entity_scope_scores_are_compared_only_by_movement(frame, study_of):
    found = icframe.compare(study_of(frame), [column("a"), column("b", scope="entity")])
    pair = found.agreement.iloc[0]
    assert pair["basis"] == "movement"
    assert pair["spearman"] == pytest.approx(averaged(frame, "firm", stats.spearmanr))
    assert (found.consensus["methods"] == 1).all()


def test_consensus_overlap_levels_and_clusters_by_hand(study_of):
    table = pd.DataFrame(
        {
            "firm": list("PQRST"),
            "a": [5, 4, 3, 2, 1],
            "b": [5, 3, 4, 2, 1],
            "c": [1, 4, 3, 2, 5],
            "d": 0,
        }
    )
    bands = {"use": "bands", "edges": [3.5], "labels": ["low", "high"]}
    found = icframe.compare(
        study_of(table), [column(name, interpreter=bands) for name in "abc"], top=2
    )
    assert found.agreement["top_overlap"].tolist() == [0.5, 0.5, 0]
    assert found.agreement["same_level"].tolist() == [0.6, 0.6, 0.2]
    # The sums of ranks are 7, 7, 8, 12 and 11.
    assert found.consensus.set_index("entity")["rank"].to_dict() == {
        "P": 1,
        "Q": 1,
        "R": 3,
        "T": 4,
        "S": 5,
    }
    assert found.disagreement["entity"].tolist()[:2] == ["P", "T"]
    assert found.clusters["cluster"].tolist() == [1, 1, 2]
    assert "P is first under 2 of 3 methods." in found.findings["text"][0]


def test_money_is_compared_as_it_is_and_by_size(study_of):
    table = pd.DataFrame(
        {"firm": list("PQR"), "market_value": [1100, 60, 30], "tangible_book_value": [1000, 10, 10]}
    )
    study = study_of(table.assign(total_assets=[1000, 10, 10], staff=[1, 10, 1]), [])
    scores = icframe.compare(study, ["market-to-book"]).scores.groupby("method")["score"].agg(list)
    assert scores.to_dict() == {"market-to-book": [100, 50, 20], "market-to-book/size": [0.1, 5, 2]}
    assert icframe.compare(study, ["market-to-book"], size="staff").consensus[
        "entity"
    ].tolist() == ["P", "R", "Q"]
    assert "unscaled" in set(icframe.compare(study_of(table, []), ["market-to-book"]).notes["code"])


def test_a_default_method_is_skipped_but_a_named_one_is_an_error(frame, study_of):
    study = study_of(frame, compare=["geometric", "vaic"])
    skipped = icframe.compare(study).skipped.set_index("method")["reason"]
    assert "staff_costs" in skipped["vaic"]
    with pytest.raises(icframe.CannotRunError, match="staff_costs"):
        icframe.compare(study, ["geometric", "vaic"])


def test_prediction_finds_the_planted_method_and_lag(study_of):
    generator = np.random.default_rng(1)
    rows = pd.MultiIndex.from_product([range(60), range(2001, 2010)], names=["firm", "year"])
    table = pd.DataFrame(generator.uniform(size=(540, 4)), rows, list("abcd")).reset_index()
    table["y"] = table.groupby("firm")["b"].shift(2) + generator.normal(0, 0.05, 540)
    found = icframe.compare(
        study_of(table), [column("a"), column("b")], outcome="y", lags=3
    ).prediction
    best = found.loc[found["skill"].idxmax()]
    assert (best["method"], best["lag"], best["rank"]) == ("b", 2, 1)
    assert best["skill"] > 0.9 > 0.05 > found["skill"].nlargest(2).iloc[1]


def test_prediction_learns_nothing_from_the_test_periods(frame, study_of):
    def slopes(table):
        study = study_of(table.assign(y=frame["a"] + frame["d"]), ["a", "b", "c"])
        return icframe.compare(study, [Method(weighter="critic")], outcome="y").prediction["slope"]

    assert_allclose(
        slopes(frame), slopes(frame.assign(b=frame["b"] * np.where(frame["year"] > 2018, 40, 1)))
    )


@pytest.mark.parametrize(
    ("outcome", "circular"), [("a", True), ("ratio", True), ("mixed", True), ("d", False)]
)
def test_an_outcome_among_the_inputs_is_flagged(frame, study_of, outcome, circular):
    study = study_of(frame, ["a", "b"], fields={"ratio": "a / b", "mixed": "a / d"})
    found = icframe.compare(study, ["weighted-sum"], outcome=outcome)
    assert set(found.prediction["circular"]) == {circular}
    assert ("outcome-is-input" in set(found.notes["code"])) == circular


@pytest.mark.slow
def test_the_indices_recover_the_simulated_firms_planted_capital_best():
    study = icframe.load_study("simulated-firms")
    scores = (
        icframe.compare(study)
        .scores.merge(study.data[["entity", "period", "latent_capital"]])
        .dropna(subset="score")
    )
    recovery = {
        name: stats.spearmanr(g["score"], g["latent_capital"]).statistic
        for name, g in scores.groupby("method")
    }
    assert min(recovery["pca-index"], recovery["weighted-sum"]) > 0.85 > recovery["vaic"] > 0


def test_a_method_that_scores_only_some_entities_does_not_lift_them(study_of):
    table = pd.DataFrame({"firm": range(20), "a": np.arange(20.0)[::-1], "c": 0, "d": 0})
    table["b"] = table["a"].where(table["firm"] >= 14)
    found = icframe.compare(study_of(table), [column("a"), column("b")])
    assert found.consensus["entity"].tolist() == [str(n) for n in range(20)]
    assert set(found.disagreement["places"]) == {0}


def test_prediction_learns_from_the_methods_sample_alone(frame, study_of):
    firms, table = [f"f0{n}" for n in range(8)], frame.assign(y=frame["a"] + frame["d"])
    method = {"scope": "period", "weighter": "pca"}
    sampled = icframe.compare(
        study_of(table), [Method(**method, sample={"entities": firms})], outcome="y"
    )
    alone = icframe.compare(
        study_of(table[table["firm"].isin(firms)]), [Method(**method)], outcome="y"
    )
    assert_allclose(sampled.prediction["skill"], alone.prediction["skill"])


def test_the_overlap_of_tops_is_over_the_larger_top_when_there_are_ties():
    # Four entities tie for first under a. Two of them are the top two under b.
    a, b = np.array([5.0, 5, 5, 5, 1, 0]), np.array([9.0, 8, 3, 2, 1, 0])
    assert correlate(a, b, np.zeros(6, int), 2).top_overlap == 2 / 4
    assert correlate(b, a, np.zeros(6, int), 2).top_overlap == 2 / 4


@pytest.mark.parametrize("seed", range(20))
def test_names_decide_no_rank_of_the_consensus(study_of, seed):
    generator = np.random.default_rng(seed)
    table = pd.DataFrame(generator.integers(0, 5, (6, 4)).astype(float), columns=list("abcd"))
    table.loc[generator.permutation(6)[:2], "c"] = np.nan
    found = []
    for names in (list("PQRSTU"), list(generator.permutation(list("PQRSTU")))):
        study = study_of(table.assign(firm=names))
        consensus = icframe.compare(study, [column(name) for name in "abc"]).consensus
        found.append(consensus.set_index("entity").loc[names].reset_index(drop=True))
    pd.testing.assert_frame_equal(*found)

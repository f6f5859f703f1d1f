"""Winning weights are tried in a study file, and "none can" is held to a grid of all weights."""

import itertools

import numpy as np
import pandas as pd
import pytest

import icframe
from icframe import Method, StudyError

GRID = np.array([[a, b, 60 - a - b] for a in range(61) for b in range(61 - a)]) / 60


def study_of(rows, indicators="ab", **keys):
    frame = pd.DataFrame(rows.values(), columns=list(indicators)).assign(firm=list(rows))
    declared = indicators if isinstance(indicators, dict) else list(indicators)
    return icframe.Study.from_frame(frame, entity="firm", indicators=declared, **keys)


def asked(study, entity, period=None, **steps):
    method = Method(**{"normaliser": "none", **steps})
    return icframe.robustness(study, method, first=entity, draws=2).first_place(period)


def test_the_nearest_weights_in_closed_form():
    """X beats Y when 0.8 w + 0.2 (1 - w) > 0.6, which is when w > 2/3."""
    found = asked(study_of({"X": [0.8, 0.2], "Y": [0.6, 0.6], "Z": [0.1, 0.3]}), "X")
    assert found.finding.code == "first-with" and "about the least" in found.finding.text
    assert 2 / 3 < found.table["weight"][0] < 2 / 3 + 0.005
    assert found.finding.value == pytest.approx(2 / 3 - 1 / 2, abs=0.005)


def test_an_undominated_entity_can_lose_to_a_mixture_unless_the_mean_rewards_balance():
    study = study_of({"X": [0.5, 0.5], "Y": [0.95, 0.1], "Z": [0.1, 0.95], "W": [0.1, 0.1]})
    found = asked(study, "X").finding
    assert found.code == "never-first" and "Y" in found.text and "Z" in found.text
    assert "W" not in found.text
    assert asked(study, "X", aggregator="geometric").finding.code == "first-already"


def test_rescaling_the_index_keeps_the_proof_and_rescaling_a_group_does_not():
    rows = {"X": [0.5, 0.5], "Y": [0.95, 0.1], "Z": [0.1, 0.95]}
    assert asked(study_of(rows), "X", rescale="share-of-max").finding.code == "never-first"
    grouped = study_of(rows, {"a": {"group": "left"}, "b": {"group": "right"}})
    assert asked(grouped, "X", rescale="share-of-max").finding.code == "first-unknown"


def test_imputed_values_count_as_they_do_in_the_score():
    study = study_of({"X": [0.2, np.nan], "Y": [0.9, 0.9], "Z": [0.1, 0.1]})
    assert asked(study, "X", normaliser=["impute-mean", "minmax"]).finding.code == "never-first"


def test_a_tie_is_not_a_first_place():
    study = study_of({"X": [0.5, 0.5], "Y": [1.0, 0.0], "Z": [0.0, 1.0]})
    assert asked(study, "X").finding.code == "never-first"
    assert asked(study, "Y").finding.code == "first-with"


def test_a_narrow_window_gets_the_decimals_that_it_needs():
    """X wins only for w between 0.70001 and 0.70009."""
    study = study_of({"X": [0.0, 0.0], "Y": [0.29991, -0.70009], "Z": [-0.29999, 0.70001]})
    assert 0.70001 < asked(study, "X").table["weight"][0] < 0.70009


def _scores(values, aggregator):
    """Scores under every weight of the grid, by the textbook formulas."""
    if aggregator == "geometric":
        return np.prod(values[None] ** GRID[:, None], axis=-1)
    if aggregator == "harmonic":
        return 1 / (GRID @ (1 / values).T)
    present = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return (GRID @ np.nan_to_num(values).T) / (GRID @ present.T)


@pytest.mark.parametrize(
    ("aggregator", "flaw"),
    [
        *itertools.product(["arithmetic", "geometric", "harmonic"], [None]),
        pytest.param("arithmetic", np.nan, marks=pytest.mark.slow),
        pytest.param("geometric", 0, marks=pytest.mark.slow),
    ],
)
def test_every_answer_agrees_with_a_grid_of_all_weights(aggregator, flaw):
    codes = set()
    for seed in range(4):
        values = np.random.default_rng(seed).uniform(0.1, 1, (7, 3))
        if flaw is not None:
            values[[0, 1, 2], [0, 0, 1]] = flaw
        study = study_of({f"f{n}": row for n, row in enumerate(values)}, "abc")
        scores = _scores(values, aggregator)
        for n in range(len(values)):
            wins = scores[:, n] > np.delete(scores, n, axis=1).max(axis=1) + 1e-9
            found = asked(study, f"f{n}", aggregator=aggregator).finding
            codes.add(found.code)
            if wins.any():
                assert found.code in ("first-with", "first-already")
                least = np.abs(GRID[wins] - 1 / 3).sum(axis=1).min() / 2
                assert found.value <= least + (0.005 if flaw is None else 0.05)
            assert flaw is not None or found.code != "first-unknown"
    assert {"first-with", "never-first"} <= codes


def test_a_failed_search_proves_nothing():
    """Under TOPSIS, X is undominated, and lies well inside the line from Y to Z."""
    study = study_of({"X": [0.2, 0.2], "Y": [1.0, 0.1], "Z": [0.1, 1.0]})
    found = asked(study, "X", aggregator="topsis")
    assert found.finding.code == "first-unknown" and found.table.empty


def test_dominance_proves_nothing_under_an_aggregator_that_is_not_monotone():
    def near_half(x, weights):
        return -(((x - 0.5) ** 2) * weights).sum(axis=-1)

    aggregator = icframe.as_plugin(near_half, "aggregator", rowwise=True)
    study = study_of({"X": [0.5, 0.1], "Y": [0.7, 0.5]})
    assert asked(study, "X", aggregator=aggregator).finding.code == "first-with"


def test_nobody_wins_by_leaving_a_rival_without_a_score():
    study = study_of({"X": [0.5, 0.5], "Y": [np.nan, 0.9]})
    assert asked(study, "X").finding.code == "first-unknown"


def test_entities_without_an_answer_and_methods_without_weights():
    study = study_of({"X": [0.9, 0.2], "Y": [0.6, 0.6], "Z": [np.nan, np.nan]})
    assert "no score" in asked(study, "Z").finding.text
    assert "play no part" in asked(study, "X", aggregator="minimum").finding.text
    assert asked(study, "X", indicators=["a"]).finding.code == "first-already"
    with pytest.raises(StudyError, match="a valuer has no weights"):
        icframe.robustness("aircraft-repair", "vaic", first="Lviv")
    with pytest.raises(icframe.IcframeError, match='Did you mean "Lviv"'):
        icframe.robustness("aircraft-repair", "pca", first="Lvov")


@pytest.mark.slow
@pytest.mark.parametrize(
    "steps",
    [
        "weights = { left = 3 }",
        'weighter = "entropy"\nnodes.left.weighter = "critic"',
        'normaliser = { use = "minmax", range = [1, 9] }\nnodes.overall.aggregator = "geometric"',
        'indicators = ["left", "d"]\nscope = "period"',
    ],
)
def test_the_printed_method_can_be_pasted_and_wins(steps, frame, write, cli, cli_table):
    frame.loc[frame["firm"] == "f03", "a"] = 20
    frame.loc[frame["firm"] == "f03", ["b", "c", "d"]] = 7
    write("firms.csv", frame.to_csv(index=False))
    text = (
        '[data]\nfile = "firms.csv"\nentity = "firm"\nperiod = "year"\n[indicators]\n'
        'a.group = "left"\nb.group = "left"\nc.group = "right"\nd.group = "right"\n'
        f"[methods.own]\n{steps}\n"
    )
    out = cli("robustness", write("study.toml", text), "--first", "f03", "--period", 2018).out
    assert "f03 would be first in 2018" in out and "Nothing was varied" not in out
    pasted = out[out.index("[methods.") :].split("\n\n")[0]
    scores = cli_table("run", write("study.toml", text + pasted), "--method", "own-reweighted")
    leaders = scores.query("node == 'overall' and period == '2018' and rank == 1")
    assert leaders["entity"].tolist() == ["f03"]

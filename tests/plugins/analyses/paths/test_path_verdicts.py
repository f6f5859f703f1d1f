"""What a path model claims, warns of and refuses."""

import numpy as np
import pytest
from scipy import stats

import icframe
from benchmarks.calibration import paths as worlds
from benchmarks.calibration.worlds import TARGETS
from icframe.plugins.analyses import PathModel
from icframe.plugins.analyses.paths import weights


def said(found, code):
    return " ".join(found.findings.query("code == @code")["text"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"paths": {"human": ["structural"], "structural": ["human"]}}, "form a cycle"),
        ({"paths": {"human": ["human"]}}, "cycle: human → human"),
        ({"paths": {"human": []}}, "nothing leads to"),
        ({"paths": {"human": ["structural", "structural"]}}, "twice"),
        ({"paths": {"human": ["structual"]}}, 'Did you mean "structural"'),
        ({"paths": {"human": ["structural:relational"]}}, "each must also lead"),
        ({"paths": {"human": ["HC1"]}}, 'share the item "HC1"'),
        ({"formative": ["humans"]}, 'formative: unknown construct "humans"'),
    ],
)
def test_a_model_that_makes_no_sense_is_refused(fit, options, message):
    with pytest.raises(icframe.StudyError, match=message):
        fit(**options)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t.head(29), {}, "at least 30 respondents.* have 29"),
        (lambda t: t, {"cluster": "sector"}, "at least 30 different values of sector"),
        (lambda t: t.assign(SC2=3), {}, '"SC2" does not vary'),
        (lambda t: t.dropna().eval("HC5 = HC1 + HC2"), {"formative": ["human"]}, "as a total"),
        (
            lambda t: t.assign(RC1=t.SC1, RC2=t.SC2, RC3=t.SC3),
            {"scoring": "sum"},
            "follows exactly from the others",
        ),
        (
            lambda t: t.assign(RC1=t.SC1 + t.RC1 / 9, RC2=t.SC2, RC3=t.SC3 - t.RC3 / 9),
            {"scoring": "plsc"},
            "no admissible solution: the corrected correlations",
        ),
    ],
)
def test_data_that_cannot_support_it_is_refused(fit, answers, change, options, message):
    with pytest.raises(icframe.CannotRunError, match=message):
        fit(change(answers), **options)


def test_weights_that_do_not_converge_give_no_number(fit, monkeypatch):
    monkeypatch.setattr(weights, "MOST_ROUNDS", 2)
    with pytest.raises(icframe.CannotRunError, match="do not converge"):
        fit()
    found = fit(scoring="sum")
    assert found.scorings.query("scoring == 'pls'")[["estimate", "low"]].isna().all(axis=None)
    assert {claim.code for claim in found.output.claims} == {"untestable"}


def test_a_path_that_only_measurement_error_makes_is_not_claimed():
    world = worlds.Survey(3000, (0.6, 0, 0), overlap=0.6, loadings=(0.7, 0.7, 0.6, 0.6))
    found = worlds.fit(world, np.random.default_rng(3))
    assert (found.paths["p_value"] < 0.01).all()
    assert [claim.code for claim in found.output.claims] == ["effect", "no-effect", "no-effect"]
    assert "includes 0 under consistent PLS" in found.output.claims[1].text
    assert "b → y and c → y look significant under PLS" in said(found, "scorings-differ")


def test_a_construct_that_is_unrelated_to_the_rest_does_not_block_the_other_paths():
    world, equalised = worlds.Survey(300, (0.5, 0, 0), overlap=0), 0
    for seed in range(5):
        found = worlds.fit(world, np.random.default_rng(seed))
        assert found.output.claims[0].code == "effect"
        equalised += "equal-weights" in set(found.notes["code"])
    assert equalised


def test_poor_measures_are_pointed_out(fit, answers):
    assert not said(fit(), "reversed-item") + said(fit(), "weak-measure")
    assert "HC4 runs against" in said(fit(answers.assign(HC4=-answers.HC4)), "reversed-item")
    noise = np.random.default_rng(0).normal(size=(3, len(answers)))
    assert "structural (" in said(fit(answers.assign(SC2=noise[0], SC3=noise[1])), "weak-measure")
    twin = answers.assign(**{f"RC{n + 1}": answers[f"SC{n + 1}"] + noise[n] / 2 for n in range(3)})
    assert "structural with relational" in said(fit(twin), "not-distinct")


def test_a_path_between_ratios_of_the_same_profit_is_not_claimed():
    model = PathModel(paths={"net_profit / total_assets": ["vaic"]}, draws=100)
    [claim] = icframe.analyse("simulated-firms", model).output.claims
    assert claim.code == "shared-inputs"


def test_accounts_in_a_model_bring_their_own_doubts():
    def claim(target, source):
        model = PathModel(paths={target: [source]}, draws=100)
        return icframe.analyse("simulated-firms", model).output.claims[0]

    assert claim("rd_costs / total_assets", "staff_costs / total_assets").code == "shared-inputs"
    assert "pooled-periods" in claim("ln(rd_costs)", "ln(staff_costs)").warnings


def test_only_a_variable_that_is_no_answer_can_have_an_unknown_origin(fit, answers):
    assert not fit().output.claims[0].warnings
    ratio = answers.HC1 + np.random.default_rng(0).normal(size=len(answers))
    found = fit(answers.assign(ratio=ratio), paths={"structural": ["ratio"]})
    assert "The origin of ratio is not known" in found.output.claims[0].warnings["unknown-origin"]


def test_groups_are_compared_by_the_difference_of_their_own_paths():
    study = worlds.Survey(800, (0.1, 0.2, 0), gap=0.5).study(np.random.default_rng(0))
    found = icframe.analyse(study, PathModel(paths={"y": ["a", "b"]}, draws=500, by="side"))
    first, second = (run.paths for run in found.runs_by_group.values())
    gaps = found.differences
    np.testing.assert_allclose(gaps["estimate"], second["estimate"] - first["estimate"])
    expected = np.hypot(first["std_error"], second["std_error"])
    np.testing.assert_allclose(gaps["std_error"], expected, rtol=0.15)
    assert [claim.code for claim in found.output.claims] == ["effect", "no-effect"]
    titles = [table.title for table in icframe.report.paper_tables([found], study)]
    assert {"Paths: path-model: 0", "Compositional invariance"} <= set(titles)


def test_groups_that_form_a_construct_differently_fail_the_test_of_invariance(fit, answers):
    assert fit(by="sector").invariance["p_value"].min() > 0.01
    noise = np.random.default_rng(0).normal(3, 1, len(answers))
    changed = answers.assign(SC1=answers.SC1.where(answers.sector == "Industry", noise))
    p_values = fit(changed, by="sector").invariance.set_index("construct")["p_value"]
    assert p_values.idxmin() == "structural" and p_values.min() < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("world", worlds.WORLDS, ids=lambda w: f"{w.claim}: {w.world}")
def test_a_world_runs_and_is_not_far_off_its_target(world):
    low, high = TARGETS[world.kind]
    made = round(world.rate(6) * 6)
    assert stats.binom.ppf(0.001, 6, low) <= made <= stats.binom.ppf(0.999, 6, high)


def test_a_ready_score_of_the_items_cannot_stand_in_for_their_construct(fit):
    with pytest.raises(icframe.StudyError, match="Name a construct, such as structural"):
        fit(paths={"performance": ["weighted-sum.structural"]})


def test_a_source_that_shares_the_targets_inputs_blocks_the_other_sources_too():
    model = PathModel(paths={"net_profit / total_assets": ["vaic", "ln(rd_costs)"]}, draws=100)
    claims = icframe.analyse("simulated-firms", model).output.claims
    assert [claim.code for claim in claims] == ["shared-inputs"] * 2


def test_a_single_answer_that_is_no_indicator_still_has_a_method_share(fit, answers):
    table = answers.drop(columns="HC1").assign(skill=answers.HC1)
    found = fit(table, paths={"structural": ["skill"]})
    assert 0 < found.table("method-variance")["share"].item() < 0.4

"""Each step's actions, against the same study written by hand or computed directly."""

import io
import stat
import sys
import tomllib
import zipfile

import attrs
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import icframe
from icframe.app import display, page
from icframe.app.steps import (
    analysis_forms,
    claim,
    compare,
    data,
    index,
    inputs,
    ranks,
    take_away,
    tree,
    variables,
)
from icframe.core.contract.registry import registry
from icframe.interfaces import Aggregator, Analysis, option

CLAIM = {"outcome": "roa", "measures": ["vaic"], "controls": ["size"], "effects": "both"}
CLAIM |= {"lag": "0", "tails": "0"}


def scores(user):
    return user.space.runs.result(ranks.RANKS).overall["score"].to_numpy()


def by_hand(firms, human=1.0, skills=1.0):
    scaled = firms[["skills", "turnover", "patents"]].apply(lambda x: (x - x.min()) / np.ptp(x))
    people = (skills * scaled["skills"] + 1 - scaled["turnover"]) / (skills + 1)
    return ((human * people + scaled["patents"]) / (human + 1)).to_numpy()


def test_sliders_change_the_scores_and_a_drag_is_undone_as_one(user, firms):
    for weight in ("1.5", "2", "3"):
        user.does(tree.slide_weight, weight, "human")
    user.does(tree.slide_weight, "0.5", "skills")
    np.testing.assert_allclose(scores(user), by_hand(firms, 3, 0.5))
    user.does(page.undo)
    np.testing.assert_allclose(scores(user), by_hand(firms, 3))
    user.does(page.undo)
    np.testing.assert_allclose(scores(user), by_hand(firms))
    assert not user.space.edited.can_undo
    user.does(page.redo)
    np.testing.assert_allclose(scores(user), by_hand(firms, 3))
    user.does(tree.type_weight, "4", "human")
    assert not user.space.edited.can_redo


def test_moves_are_counted_against_the_pinned_version(user, firms):
    user.does(tree.type_weight, "4", "human")
    last = (firms["year"] == 2023).to_numpy()
    before, after = (pd.Series(-by_hand(firms, weight)[last]).rank() for weight in (1, 4))
    assert (after < before).any()
    assert f"{(after < before).sum()} rose, {(after > before).sum()} fell" in user.sees()
    user.does(ranks.pin)
    assert "0 rose, 0 fell and 12 stayed" in user.sees()


def test_a_copy_has_weights_and_steps_of_its_own(user, firms):
    user.does(index.copy_method, {"name": "people first"})
    user.does(tree.slide_weight, "3", "human")
    study = user.space.study
    assert study.settings.compare == ("weighted-sum", "vaic", "people first")
    np.testing.assert_allclose(icframe.run(study, "weighted-sum").overall["score"], by_hand(firms))
    user.does(display.choose, "weighted-sum", "index")
    user.does(index.set_step, {"use": "minimum"}, "aggregator")
    user.does(tree.slide_weight, "5", "skills")
    found = icframe.run(user.space.study, "people first")
    np.testing.assert_allclose(found.overall["score"], by_hand(firms, 3))
    assert "in use" in user.tries(index.copy_method, {"name": "VAIC"})


@pytest.mark.parametrize(
    ("action", "value", "arguments", "words"),
    [
        (tree.type_weight, "1,5", ["human"], "such as 0.25"),
        (tree.type_weight, "-1", ["human"], "0 or more"),
        (tree.type_weight, "0", ["patents"], "every weight"),
        (index.set_step, {"use": "ahp"}, ["weighter"], "judgements"),
        (index.set_normaliser, {"use": "minmax", "range": "1"}, [0], "range must be"),
        (variables.add_variable, {"name": "x", "formula": "skils"}, ["formula"], "skills"),
        (tree.arrange, {"names": ["equity"], "remove": ""}, [], "does not hold equity"),
        (tree.arrange, {"names": ["equity"], "new": "Skills"}, [], "in use"),
        (inputs.set_rate, "25", ["tax_rate"], "Write 25% as 0.25"),
        (
            variables.add_variable,
            {"name": "x", "formula": "__import__('os')"},
            ["formula"],
            "fields.x",
        ),
        (claim.state_claim, CLAIM | {"measures": []}, [], "at least one measure"),
    ],
)
def test_a_mistake_is_refused_and_the_last_result_stays(
    user, firms, action, value, arguments, words
):
    before = user.space.text
    assert words in user.tries(action, value, *arguments)
    assert user.space.text == before
    np.testing.assert_allclose(scores(user), by_hand(firms))


def test_a_mistake_that_only_the_data_shows_is_put_beside_its_control(user):
    user.does(variables.add_variable, {"name": "d", "formula": "-skills"}, "formula")
    user.does(tree.arrange, {"names": ["d"], "group": "human"})
    user.does(tree.set_direction, "+", "turnover")
    user.does(index.set_normaliser, {"use": "none"}, 0)
    good = scores(user)
    assert "geometric" in user.tries(index.set_step, {"use": "geometric"}, "aggregator")
    assert "last good result" in user.sees()
    np.testing.assert_array_equal(scores(user), good)


def test_steps_are_chained_in_order(user):
    user.does(index.set_normaliser, {"use": "log"}, -1)
    wider = {"use": "minmax", "range": "1, 100"}
    assert "Give edges on the scale" in user.tries(index.set_normaliser, wider, 1)
    user.does(index.set_step, {"use": ""}, "interpreter")
    user.does(index.set_normaliser, wider, 1)
    user.does(index.set_scope, "period")
    assert user.space.edited.document["methods"]["weighted-sum"] == {
        "based_on": "weighted-sum",
        "normaliser": ["log", {"use": "minmax", "range": [1, 100]}],
        "interpreter": False,
        "scope": "period",
    }


def test_many_indicators_are_moved_added_turned_and_removed_at_once(user, firms):
    names = ["skills", "patents", "equity"]
    user.does(tree.arrange, {"names": names, "group": "human", "new": "mine"})
    user.does(tree.arrange, {"names": names[1:], "-": ""})
    user.does(tree.arrange, {"names": ["turnover"], "remove": ""})
    assert user.space.study.tree.top_down() == ["overall", "mine", *names]
    scaled = firms[names].apply(lambda x: (x - x.min()) / np.ptp(x))
    np.testing.assert_allclose(scores(user), (scaled @ [1, -1, -1] + 2) / 3)
    for _ in range(3):
        user.does(page.undo)
    np.testing.assert_allclose(scores(user), by_hand(firms))


def test_an_outside_analysis_gets_lists_of_columns_from_its_options(user, firms, monkeypatch):
    @attrs.frozen(kw_only=True)
    class Totals(Analysis):
        """Adds up weighted columns."""

        name = "totals"
        added: tuple[str, ...] = option(doc="The columns to add up.")
        weight: str = option(doc="The column of weights.")
        caption: str = option("Total", doc="The heading.")

        def analyse(self, panel):
            sums = [panel[name] @ panel[self.weight] for name in self.added]
            return {"sums": pd.DataFrame({self.caption: sums})}

    monkeypatch.setattr(registry(), "classes", dict(registry().classes))
    icframe.register(Totals)
    user.does(analysis_forms.choose_kind, "totals")
    html = user.sees("claim")
    assert 'name="added" value="vaic.hce"' in html and '<select name="weight"' in html
    assert '<select name="caption"' not in html
    user.does(analysis_forms.add_analysis, {"added": ("skills",), "weight": "equity"}, "totals")
    found = icframe.analyse(user.space.study, "totals").sums["Total"]
    np.testing.assert_allclose(found, [firms["skills"] @ firms["equity"]])


def test_a_group_that_is_emptied_leaves_nothing_behind(user):
    user.does(tree.type_weight, "2", "structural")
    user.does(index.copy_method, {"name": "copy"})
    user.does(tree.set_group, "relational", "patents")
    user.does(tree.remove_indicator, None, "turnover")
    study = user.space.study
    assert study.tree.top_down() == ["overall", "human", "skills", "relational", "patents"]
    assert set(study.methods["copy"].weights) == {"human", "skills", "patents"}


@pytest.mark.slow
def test_a_frameworks_indicators_can_be_weighted_and_removed(newcomer, write):
    table = icframe.load_study("simulated-firms").data.query("period == '2023'").head(20)
    write("t.csv", table.to_csv(index=False))
    text = 'framework = "balanced-scorecard"\n[data]\nfile = "t.csv"\nentity = "entity"\n'
    newcomer.space.start_on(str(write("s.toml", text)))
    newcomer.sees("index")
    first, second, *_ = newcomer.space.study.tree.leaves
    newcomer.does(tree.type_weight, "2", first)
    newcomer.does(tree.remove_indicator, None, second)
    assert newcomer.space.study.tree.node(first).weight == 2
    assert second not in newcomer.space.study.tree.indicators


def test_an_outside_plugin_gets_a_form_from_its_options(user, firms, monkeypatch):
    @attrs.frozen(kw_only=True)
    class Scaled(Aggregator):
        """Multiplies the weighted mean."""

        name = "scaled"
        times: float = option(above=0, doc="The factor of every group.")

        def aggregate(self, x, weights, state, context):
            return self.times * (x * weights[..., None, :]).sum(axis=-1)

    monkeypatch.setattr(registry(), "classes", dict(registry().classes))
    icframe.register(Scaled)
    assert '<option value="scaled">' in user.sees()
    assert "times" in user.tries(index.set_step, {"use": "scaled"}, "aggregator")
    assert "The factor of every group." in user.sees()
    assert "above 0" in user.tries(index.set_step, {"use": "scaled", "times": "0"}, "aggregator")
    user.does(index.set_step, {"use": "scaled", "times": "2"}, "aggregator")
    np.testing.assert_allclose(scores(user), 4 * by_hand(firms))


def test_a_mapping_and_two_rates_let_a_method_run(user, firms):
    assert "lacks capital_employed; tax_rate; cost_of_capital." in user.sees("data")
    user.does(inputs.add_mapping, {"field": "capital_employed", "column": "equity"})
    user.does(inputs.set_rate, "0.25", "tax_rate")
    user.does(inputs.set_rate, "0.1", "cost_of_capital")
    assert user.space.runs.result("methods")["eva"].obstacle == ""
    expected = firms["operating_profit"] * 0.75 - 0.1 * firms["equity"]
    np.testing.assert_allclose(icframe.run(user.space.study, "eva").overall["score"], expected)
    user.does(inputs.set_valuer, {"tax_rate": "0"}, "eva")
    expected = firms["operating_profit"] - 0.1 * firms["equity"]
    np.testing.assert_allclose(icframe.run(user.space.study, "eva").overall["score"], expected)


def test_keys_are_corrected_or_refused_with_the_study_intact(user):
    before = user.space.text
    user.sees("data")
    user.does(data.set_reading, {"entity": "firm", "period": ""})
    assert "Firm A" in user.space.runs.latest["reread"].error
    assert user.space.text == before
    user.does(data.set_reading, {"entity": "firm", "period": "year", "periods": "2021..2022"})
    assert set(user.space.study.data["period"]) == {"2021", "2022"}
    assert "# from the registry" in user.space.text
    user.does(page.undo)
    assert len(user.space.study.data) == 48


def test_results_of_other_data_are_never_shown(user):
    assert not user.uploads({"other.csv": "firm,a,b\nX,1,5\nY,2,3\nZ,4,4\n"})
    assert "Firm A" not in user.sees("index")
    user.does(page.undo)
    assert "Firm A" in user.sees("index")


@pytest.mark.parametrize(
    ("method", "varied"), [("weighted-sum", "weight_noise"), ("vaic", "measurement_noise")]
)
def test_one_click_gives_the_intervals_that_the_study_file_gives(user, method, varied):
    user.sees("compare")
    user.does(display.choose, method, "varied")
    user.does(compare.run_intervals)
    assert list(user.space.edited.document["robustness"]) == [varied]
    user.space.edited.save()
    path = user.space.edited.version.origin.path
    expected = icframe.robustness(path, method).ranks.query("period == '2023'")
    shown = user.space.runs.result("intervals").table.sort_index()
    assert shown["p95"].tolist() == expected["p95"].tolist()


@pytest.mark.slow
def test_a_claim_is_the_regression_that_was_asked_for(user, firms):
    user.sees("claim")
    user.does(claim.state_claim, CLAIM | {"measures": ["weighted-sum", "vaic"], "tails": "0.01"})
    user.does(claim.state_claim, CLAIM | {"measures": ["weighted-sum"], "lag": "1"})
    study = user.space.study
    assert list(study.analyses) == ["claim-model-weighted-sum", "claim-curve"]
    assert not [name for name in study.settings.labels if "vaic" in name]
    rows = firms.assign(roa=study.data["roa"], index=by_hand(firms))
    rows["earlier"] = rows.groupby("firm")["index"].shift()
    fitted = smf.ols(
        "roa ~ earlier + np.log(total_assets) + C(firm) + C(year)", rows.dropna()
    ).fit()
    found = icframe.analyse(study, "claim-model-weighted-sum").coefficients
    assert found["estimate"][1] == pytest.approx(fitted.params["earlier"])
    assert 'id="paper-models"' in user.sees()
    user.does(tree.type_weight, "2", "human")
    assert "last good result" in user.sees()


def test_any_analysis_can_be_added_and_one_that_fails_hides_no_other(user):
    user.sees("claim")
    add = analysis_forms.add_analysis
    assert "columns" in user.tries(add, {"columns": []}, "describe")
    user.does(add, {"columns": ["skills"], "columns formula": "max(patents, 1)"}, "describe")
    assert user.space.study.analyses["describe"].columns == ("skills", "max(patents, 1)")
    user.does(add, {"columns": [], "columns formula": "skils"}, "describe")
    found = user.space.runs.result("analyses")
    assert [one.name for one in found.each] == ["describe"]
    assert "describe-2" in found.errors[0]


def test_saving_asks_first_and_keeps_comments_and_permissions(user, study_file):
    before = study_file.read_text()
    study_file.chmod(0o600)
    user.does(tree.type_weight, "2", "skills")
    user.does(take_away.save, None, False)
    assert study_file.read_text() == before
    user.does(take_away.ask_to_save, None, True)
    user.does(take_away.save, None, False)
    assert study_file.read_text() == before.replace('"human" }  #', '"human", weight = 2 }  #')
    if sys.platform != "win32":  # Windows has no such modes.
        assert stat.S_IMODE(study_file.stat().st_mode) == 0o600
    assert sorted(path.name for path in study_file.parent.iterdir()) == ["firms.csv", "study.toml"]


def test_another_programs_change_is_not_overwritten_without_a_warning(user, study_file):
    user.does(tree.type_weight, "2", "skills")
    user.does(take_away.ask_to_save, None, True)
    study_file.write_text("# theirs")
    user.does(take_away.save, None, False)
    assert study_file.read_text() == "# theirs"
    assert "Another program has changed" in user.sees("take-away")


def test_a_failed_save_leaves_the_file_whole(user, study_file, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    before = study_file.read_text()
    user.does(tree.type_weight, "2", "skills")
    user.does(take_away.ask_to_save, None, True)
    monkeypatch.setattr(type(study_file), "replace", full_disk)
    assert "No space left" in user.tries(take_away.save, None, False)
    assert study_file.read_text() == before


@pytest.mark.slow
def test_the_folder_reruns_anywhere_and_is_withdrawn_after_a_change(user, firms, tmp_path):
    user.does(tree.type_weight, "3", "human")
    user.does(take_away.make_file, None, "study.zip")
    files = take_away.offered(user.space)
    zipfile.ZipFile(io.BytesIO(files["study.zip"].read_bytes())).extractall(tmp_path / "moved")
    (tmp_path / "alone.toml").write_bytes(files["study.toml"])
    for name in ("moved/study.toml", "moved/report/resolved-study.toml", "alone.toml"):
        found = icframe.run(tmp_path / name, "weighted-sum").overall["score"]
        np.testing.assert_allclose(found, by_hand(firms, 3))
    moved = tomllib.loads((tmp_path / "moved/study.toml").read_text())
    assert moved["data"]["file"] == "data/firms.csv"
    user.does(tree.type_weight, "2", "human")
    assert list(take_away.offered(user.space)) == ["study.toml"]


def test_no_report_is_made_from_data_that_the_app_has_not_shown(user, study_file, firms):
    firms.head(40).to_csv(study_file.with_name("firms.csv"), index=False)
    user.does(take_away.make_file, None, "report.html")
    assert "has changed since it was opened" in user.sees("take-away")


def test_copied_tables_get_names_that_differ_in_more_than_case(write, tmp_path):
    tables = {
        "a/Firms.csv": write("a/Firms.csv", "one"),
        "b/firms.csv": write("b/firms.csv", "two"),
    }
    text = '[data]\nfile = "a/Firms.csv"\njoin = ["b/firms.csv"]\n'
    study = take_away._laid_out(text, take_away.Origin(tables), tmp_path / "out")
    written = tomllib.loads(study.read_text("utf-8"))["data"]
    names = [written["file"], *written["join"]]
    assert names[0].lower() != names[1].lower()
    assert [(study.parent / name).read_bytes() for name in names] == [b"one", b"two"]

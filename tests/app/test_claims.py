"""Testing a claim again, and drafting the paper, against what the user asked for."""

import re

import numpy as np
import pytest
import statsmodels.formula.api as smf

import icframe
from icframe.app import claims
from icframe.app.steps import analyses, analysis_forms, claim

CLAIM = {"outcome": "roa", "measures": ["vaic"], "controls": ["size"], "effects": "both"}
CLAIM |= {"lag": "0", "tails": "0"}
MODEL = "claim-model-vaic"


@pytest.fixture
def author(user, monkeypatch):
    """A user on the step of claims, whose analyses are written but not run."""
    monkeypatch.setattr(analyses, "start", lambda space: None)
    user.sees("claim")
    return user


def tables(user):
    return user.space.edited.document["analyses"]


def edit(user, name, **keys):
    document = user.space.edited.draft()
    document["analyses"][name] |= keys
    user.space.edited.change(document)


def test_a_filter_and_a_moderator_outlive_a_new_claim(author, firms):
    author.does(claim.state_claim, CLAIM)
    assert 'id="own-changes"' not in author.sees()
    edit(author, MODEL, where="year > 2020", predictors=["vaic", "vaic * skills"])
    edit(author, "claim-curve", draws=50)
    before = author.space.text
    author.does(claim.state_claim, CLAIM)
    assert author.space.text == before
    author.does(claim.state_claim, CLAIM | {"controls": [], "effects": "entity"})
    assert tables(author)["claim-curve"]["draws"] == 50
    assert "where = year &gt; 2020" in author.sees()
    added = firms["operating_profit"] + firms["staff_costs"] + firms["depreciation"]
    vaic = added / firms["staff_costs"] + 1 - firms["staff_costs"] / added + added / firms["equity"]
    rows = firms.assign(vaic=vaic, roa=firms["net_profit"] / firms["total_assets"])
    fitted = smf.ols("roa ~ vaic + vaic:skills + C(firm)", rows.query("year > 2020")).fit()
    found = icframe.analyse(author.space.study, MODEL).coefficients["estimate"][1:]
    np.testing.assert_allclose(found, fitted.params[["vaic", "vaic:skills"]])


@pytest.mark.slow
def test_the_headline_and_the_table_rest_on_the_same_rows(user, firms):
    user.sees("claim")
    user.does(claim.state_claim, CLAIM)
    user.does(analysis_forms.set_analysis, {"where": "skills > 40", "controls": ("size",)}, MODEL)
    rows, html = (firms["skills"] > 40).sum(), user.sees()
    assert f"from the model in the table below, on {rows} rows" in html
    assert re.search(rf"Observations</td>\s*<td[^>]*>{rows}<", html)
    # The curve tries a lag too, which costs each firm its first year.
    assert "a sample of its own, with 36 rows" in html
    assert "leaves out no row" not in html
    user.does(analysis_forms.set_analysis, {"where": "year != 1990"}, MODEL)
    assert "The filter of vaic leaves out no row" in user.sees()


@pytest.mark.slow
def test_the_paper_takes_the_variables_that_a_claim_has_built(author):
    author.does(claim.state_claim, CLAIM)
    author.does(claim.state_claim, CLAIM | {"paper": ""})
    assert tables(author)["pooled"]["outcome"] == "roa"
    assert tables(author)["curve"]["controls"] == [[], ["size"], ["size", "leverage"]]
    assert not [name for name in author.space.study.fields if name.endswith("_paper")]


def test_an_unticked_model_goes_only_if_it_is_as_drafted(author):
    author.does(claim.state_claim, CLAIM | {"measures": ["vaic", "weighted-sum", "geometric"]})
    edit(author, MODEL, errors="robust")
    for _ in range(2):
        author.does(claim.state_claim, CLAIM | {"measures": ["geometric"]})
        assert set(tables(author)) == {MODEL, "claim-model-geometric", "claim-curve"}
        assert tables(author)["claim-curve"]["measures"] == ["geometric"]
    assert "no longer ticked" in author.sees()


def test_the_models_hold_the_question_when_there_is_no_curve(author):
    author.does(claim.state_claim, CLAIM | {"lag": "1", "tails": "0.01"})
    edit(author, MODEL, where="year > 2020")
    author.does(analysis_forms.remove_analysis, None, "claim-curve")
    held = claims.held_question(author.space.study, author.space.edited.document)
    assert (held.measures, held.lag, held.tails) == (["vaic"], 1, 0.01)
    author.does(claim.state_claim, CLAIM)
    assert tables(author)[MODEL]["predictors"] == ["vaic"]
    assert tables(author)[MODEL]["where"] == "year > 2020"


@pytest.mark.slow
@pytest.mark.parametrize(
    "ticked", [["vaic"], ["weighted-sum"], ["geometric"], ["geometric", "vaic"]], ids=str
)
def test_the_paper_uses_the_ticked_methods_and_no_other(author, ticked):
    author.does(claim.state_claim, CLAIM | {"measures": ticked, "paper": ""})
    study = author.space.study
    assert set(study.methods_in_fields) == set(ticked)
    assert set(tables(author)["curve"]["measures"]) == set(ticked)
    terms = [term for keys in tables(author).values() for term in keys.get("predictors", ())]
    for name in ticked:
        scores = icframe.run(study, name).overall["score"]
        assert any(np.allclose(study.data[t], scores) for t in terms if t in study.data)
    for name in tables(author).keys() - {"curve"}:
        assert len(icframe.analyse(study, name).sample)

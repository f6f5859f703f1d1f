import zipfile

import pytest

import icframe
from icframe.core.compute.result import claims_of
from icframe.report import claims_chart

MODEL = {"use": "regression", "outcome": "roa", "errors": "clustered", "effects": "entity"}


@pytest.fixture(scope="module")
def results(make_study):
    study = make_study(
        {"roa": "ROA", "hce": "HCE", "leverage": "Debt"},
        first={**MODEL, "predictors": ["hce"], "controls": ["size"], "where": "year > 2015"},
        second={**MODEL, "predictors": ["leverage"]},
    )
    return study, [icframe.analyse(study, name) for name in study.analyses]


@pytest.mark.slow
def test_the_paper_says_what_was_run_and_what_holds(results, accounts, tmp_path):
    study, found = results
    icframe.report.write_report(found, tmp_path, study=study)
    word = zipfile.ZipFile(tmp_path / "paper.docx").read("word/document.xml").decode()
    kept = len(accounts.query("year > 2015").dropna())
    for text in (word, (tmp_path / "paper.tex").read_text(encoding="utf-8")):
        assert "240 observations of 40" in text and "from 2015 to 2020" in text
        assert f"which leaves {kept} observations" in text
        assert "HCE is winsorised at 1" in text and "Pulic" in text
        assert "explains ROA by Debt" in text and "clustered by" in text
    assert "negative link of ROA with Debt" in word


def test_the_chart_of_claims_draws_each_interval_under_its_verdict(results):
    _, found = results
    ax = claims_chart(found)
    texts = [text.get_text().split(":")[0] for text in ax.texts if ":" in text.get_text()]
    assert texts == ["Holds", "Debt", "Shared inputs", "HCE"]
    [claim] = found[1].output.claims
    assert claim.high < 0
    assert ax.lines[0].get_xdata() == pytest.approx([-1, -claim.high / claim.low])


def test_products_paths_and_turning_points_are_named_by_their_labels(make_study):
    study = make_study(
        {"roa": "ROA", "hce": "HCE", "leverage": "Debt", "sector": "Industry"},
        product={**MODEL, "predictors": ["leverage"], "moderator": "hce"},
        bend={**MODEL, "predictors": ["leverage", "leverage**2"]},
        groups={**MODEL, "predictors": ["leverage"], "by": "sector"},
        path={"use": "mediation", "outcome": "roa", "predictor": "leverage", "mediators": ["hce"]},
        middle={"use": "quantile-regression", "outcome": "roa", "predictors": ["leverage"]},
    )
    named = {
        one.variable for name in study.analyses for one in claims_of(icframe.analyse(study, name))
    }
    phrases = "Debt × HCE", "Turning point of Debt", "Debt by Industry", "Debt through HCE"
    assert named >= {*phrases, "Debt at quantile 0.5"}

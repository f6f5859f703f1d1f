"""Whether slopes differ between the groups of `by`."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import icframe
from benchmarks.calibration.effects import analyse
from benchmarks.calibration.models import SMALL, kinds, model
from icframe.paper.paper import Paper


@pytest.mark.parametrize(
    "options",
    [{}, {"effects": "both"}, {"effects": "entity", "dummies": ["year"]}, {"dummies": ["region"]}],
)
@pytest.mark.parametrize("by", ["age > 0", "m > 5"])
def test_a_difference_is_that_of_the_printed_slopes(firms, run, options, by):
    result = run(firms, by=by, **options)
    printed = result.coefficients.pivot(index="term", columns=by, values="estimate").loc[["a", "b"]]
    assert_allclose(result.differences.difference, printed["1"] - printed["0"])


@pytest.mark.parametrize("errors", ["classical", "clustered"])
def test_the_test_is_walds_in_the_crossed_model(firms, run, errors):
    kind = {"cov_type": "cluster", "cov_kwds": {"groups": firms.firm}, "use_t": True}
    want = smf.ols("y ~ sector * (a + b + C(year))", firms).fit(
        **kind if errors == "clustered" else {}
    )
    got = run(firms, ["a"], controls=["b"], by="sector", dummies=["year"], errors=errors)
    for row in got.differences.itertuples():
        test = want.f_test(np.eye(len(want.params))[want.params.index.str.endswith(f":{row.term}")])
        assert_allclose([row.f, row.df, row.p_value], [test.fvalue, 2, test.pvalue])
    assert [claim.subject for claim in got.output.claims] == ["a by sector"]


def test_the_finding_and_the_paper_name_the_group_that_differs():
    study = icframe.Study.from_frame(
        kinds(1.2)(np.random.default_rng(0)), entity="firm", period="year"
    )
    result = icframe.analyse(study, model(by="kind"))
    [text] = result.findings.query("subject == 'x by kind'").text
    assert "is higher where kind is c than in the other groups" in text
    assert list(Paper([result], study).table("differences").Verdict) == ["Holds"]


def test_a_trend_in_one_group_is_no_difference():
    result = analyse(kinds(trend=0.6), model(by="rare", effects="entity"), np.random.default_rng(0))
    assert result.differences.p_value[0] < 0.001
    assert result.output.claims[0].code == "no-effect"


def test_groups_made_from_the_outcome_allow_no_claim():
    analysis = model("roa", "staff_costs", by="roa > 0.075")
    [claim] = analyse(SMALL, analysis, np.random.default_rng(0)).output.claims
    assert claim.code == "shared-inputs"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"by": "sector", "moderator": "m"}, "without a moderator"),
        ({"by": "firm == '0'"}, "at least two entities"),
    ],
)
def test_a_note_says_why_groups_are_not_compared(firms, run, options, words):
    result = run(firms, **options)
    assert "differences" not in result.table_names
    assert words in result.notes.query("code == 'groups-not-compared'").message.item()

"""Mediation's paths, its bootstrap and its verdicts."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import icframe
from benchmarks.calibration.effects import analyse
from benchmarks.calibration.models import LAGGED, SMALL, TOBIN, chain, follows_profit, mediation
from icframe import CannotRunError
from icframe.paper.paper import Paper
from icframe.plugins.analyses import Mediation


@pytest.fixture
def firms():
    rng = np.random.default_rng(1)
    rows = chain(0.5, 0.5)(rng).assign(c=lambda rows: rows.x / 2 + rng.normal(size=len(rows)))
    return rows[rng.random(len(rows)) > 0.2]


def study_of(rows, **keys):
    return icframe.Study.from_frame(rows, entity="firm", period="year", **keys)


def run(rows, **options):
    given = {"outcome": "y", "predictor": "x", "mediators": ["m"], "draws": 100} | options
    return icframe.analyse(study_of(rows), Mediation(**given))


@pytest.mark.parametrize(
    ("effects", "more"),
    [("none", ""), ("entity", "+ C(firm)"), ("period", "+ C(year)"), ("both", "+C(firm)+C(year)")],
)
def test_the_paths_are_those_of_separate_regressions(firms, effects, more):
    def slopes(formula):
        return smf.ols(f"{formula} + c {more}", firms).fit().params

    whole, want = slopes("y ~ x + m + other"), {"total": slopes("y ~ x")["x"]}
    for name in ("m", "other"):
        a = slopes(f"{name} ~ x")["x"]
        want |= {f"a:{name}": a, f"b:{name}": whole[name], f"indirect:{name}": a * whole[name]}
    want |= {"direct": whole["x"], "indirect": want["total"] - whole["x"]}
    paths = run(firms, mediators=["m", "other"], controls=["c"], effects=effects).paths
    assert paths.set_index("term").estimate.to_dict() == pytest.approx(want)


def test_the_bootstrap_equals_refitting_on_the_drawn_firms(firms):
    # One year has a single row, so many draws lack its dummy.
    rows = firms[(firms.firm < 20) & ((firms.year < 1907) | (firms.firm == 3))]
    order = rows.groupby("firm").y.sum().sort_values().index
    found = []
    for drawn in np.random.default_rng(5).integers(20, size=(100, 20)):
        sample = pd.concat(rows[rows.firm == order[i]].assign(firm=n) for n, i in enumerate(drawn))
        held = pd.get_dummies(sample[["firm", "year"]].astype(str), dtype=float)
        a = np.linalg.lstsq(held.assign(x=sample.x), sample.m)[0][-1]
        found.append(a * np.linalg.lstsq(held.assign(x=sample.x, m=sample.m), sample.y)[0][-1])
    got = run(rows, effects="both", seed=5).paths.set_index("term").loc["indirect:m"]
    assert_allclose(got[["low", "high"]], np.quantile(found, [0.025, 0.975]))
    assert got.std_error == pytest.approx(np.std(found, ddof=1))


def test_a_path_needs_both_steps(firms):
    result = run(firms, mediators=["m", "other"], effects="both")
    claims = {claim.subject: claim for claim in result.output.claims}
    assert (claims["indirect:m"].code, claims["indirect:other"].code) == ("effect", "no-effect")
    assert "does not show a cause" in claims["indirect:m"].text
    weakest = result.checks.groupby("path").p_value.max()
    assert claims["indirect:other"].p_value == pytest.approx(weakest["indirect:other"])


@pytest.mark.parametrize(
    ("x", "m", "y"),
    [
        ("vaic.overall", "roa", "own"),
        ("own", "roa", TOBIN),
        ("vaic.overall", "own", "roa"),
    ],
)
def test_any_two_variables_that_share_inputs_block_the_path(x, m, y):
    def world(rng):
        return SMALL(rng).assign(own=rng.normal(size=300))

    claim = analyse(world, mediation(x, m, y=y), np.random.default_rng(0)).output.claims[0]
    assert claim.code == "shared-inputs"
    assert "both computed from" in claim.text


def test_a_mediator_that_follows_only_profit_is_not_credited_to_lagged_vaic():
    result = analyse(follows_profit, mediation(LAGGED, y="roa"), np.random.default_rng(0))
    assert result.paths.set_index("term").low["indirect:m"] > 0
    assert result.output.claims[0].code == "no-effect"
    assert "shares with roa" in result.output.claims[0].text


def test_the_paper_has_the_paths_and_their_verdicts(firms):
    study = study_of(firms, labels={"x": "Training", "m": "Quality"})
    paper = Paper([icframe.analyse(study, mediation())], study)
    verdicts = dict(paper.table("verdicts").to_numpy())
    assert verdicts["Training through Quality"] == verdicts["Training"] == "Holds (+)"
    assert paper.table("mediation").iloc[0, 0] == "Training → Quality (a)"


def test_what_cannot_be_identified_is_named(firms):
    with pytest.raises(CannotRunError, match='"m" does not vary within entities'):
        run(firms.assign(m=firms.firm * 1.0), effects="entity")
    with pytest.raises(CannotRunError, match='"m" is perfectly collinear with "x"'):
        run(firms.assign(m=2 * firms.x))
    with pytest.raises(CannotRunError, match='"m" has no variation of its own in'):
        run(firms.assign(m=firms.m * (firms.firm == 0)), effects="entity")
    with pytest.raises(CannotRunError, match="needs at least 5"):
        run(firms[firms.firm < 3])

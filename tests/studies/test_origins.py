"""Ready-made columns are traced to their inputs by a declaration, a heading or their numbers."""

import numpy as np
import pytest

import icframe
from benchmarks.calibration.accounts import Accounts
from icframe.drafting.study_file import draft_study
from icframe.plugins.analyses import Regression, SpecificationCurve
from icframe.studies.recognition import by_heading

UNNAMED = ("a", "b", "c", "d", "e")


def firms(*headings, both=False):
    return Accounts(firms=30, years=6, ready=headings, both=both)(np.random.default_rng(1))


def judged(frame, outcome, predictor, **keys):
    study = icframe.Study.from_frame(frame, entity="firm", period="year", **keys)
    return icframe.analyse(
        study, Regression(outcome=outcome, predictors=[predictor], effects="both")
    )


@pytest.mark.parametrize(
    ("heading", "label"),
    [
        *[("VAIC™", "VAIC"), ("M-VAIC", "MVAIC"), ("lnVAIC", "VAIC"), ("vaic_w1", "VAIC")],
        *[("X1 (VACA)", "CEE"), ("VAHU", "HCE"), ("stva", "SCE"), ("ROA (%)", "ROA")],
        *[
            ("Tobin’s Q", "Tobin's q"),
            ("TobinQ", "Tobin's q"),
            ("M/B", "M/B"),
            ("ATO", "Asset turnover"),
        ],
        *[
            ("price", None),
            ("roads", None),
            ("Q1 answer", None),
            ("q12", None),
            ("scene", None),
            ("steps", None),
        ],
    ],
)
def test_a_heading_is_known_by_its_words_and_not_by_its_letters(heading, label):
    assert getattr(by_heading(heading), "label", None) == label


@pytest.mark.parametrize("kept", ["abcd", "abd", "bc"])
@pytest.mark.parametrize("decimals", [2, 3])
def test_vaics_identities_give_away_its_parts_under_any_heading(kept, decimals):
    frame = firms(*"abcd", "ROA").round(dict.fromkeys("abcd", decimals))[
        ["firm", "year", "ROA", *kept]
    ]
    for name in kept:
        found = judged(frame, "ROA", name)
        assert found.findings["code"][0] == "shared-inputs"
        assert f"From its numbers, {name} is taken to be" in " ".join(found.notes["message"])


def test_a_ratio_of_the_files_own_accounts_is_known_by_its_ranks():
    frame = firms(*UNNAMED, both=True).drop(columns=list("abc"))
    frame["d"], frame["e"] = np.log(frame["d"]), 100 * frame["e"]
    assert judged(frame, "e", "d").findings["code"][0] == "shared-inputs"


def test_unrelated_columns_are_not_recognised():
    random, frame = np.random.default_rng(2), firms()
    noise = {f"z{n}": random.uniform(0.2, 4, len(frame)).round(2) for n in range(30)}
    study = icframe.Study.from_frame(frame.assign(**noise), entity="firm", period="year")
    assert not any(map(study.origins.of, noise))


def test_an_unknown_origin_is_said_beside_the_claim_until_it_is_declared():
    frame = firms(*UNNAMED)[["firm", "year", "d", "e"]]
    [unknown] = judged(frame, "e", "d").output.claims
    assert unknown.code == "effect"
    assert "The origin of d is not known" in unknown.text
    origins = {"d": ["Operating profit", "staff_costs"], "e": ["net income", "total_assets"]}
    assert judged(frame, "e", "d", origins=origins).findings["code"][0] == "shared-inputs"
    [own] = judged(
        frame.rename(columns={"d": "SCE", "e": "ROA"}), "ROA", "SCE", origins={"SCE": []}
    ).output.claims
    assert (own.code, own.warnings) == ("effect", {})


@pytest.mark.parametrize(
    ("origins", "message"),
    [({"dd": []}, 'unknown column "dd"'), ({"d": ["operating_proft"]}, '"operating_profit"')],
)
def test_a_misspelt_declaration_is_refused(origins, message):
    with pytest.raises(icframe.StudyError, match=message):
        judged(firms(*UNNAMED), "e", "d", origins=origins)


def test_a_lagged_column_asks_for_the_inputs_that_its_test_needs():
    text = judged(firms("CEE", "HCE", "SCE", "VAIC", "ROA"), "ROA", "lag(VAIC)").findings["text"][0]
    assert "add columns for operating_profit, staff_costs, equity and total_assets" in text


def test_a_column_that_cannot_be_computed_again_gets_no_placebo():
    study = icframe.Study.from_frame(firms(*"abc", "VAIC", "ROA"), entity="firm", period="year")
    found = icframe.analyse(study, SpecificationCurve(outcome="ROA", measures="VAIC", draws=20))
    assert (found.summary["finding"][0], found.placebo["draws"][0]) == ("shared-inputs", 0)


def test_a_report_of_a_dataframe_keeps_the_formulas_that_the_guard_needs(tmp_path):
    fields = {"u": "net_profit / total_assets + 1 / equity", "v": "operating_profit - staff_costs"}
    model = {"use": "regression", "outcome": "u", "predictors": ["v"]}
    study = icframe.Study.from_frame(
        firms(), entity="firm", period="year", fields=fields, analyses={"m": model}
    )
    icframe.report.write_report([icframe.analyse(study)], tmp_path, study=study)
    assert icframe.analyse(tmp_path / "resolved-study.toml").findings["code"][0] == "shared-inputs"


@pytest.mark.parametrize("kept", [["VAIC"], ["VACA", "VAHU", "STVA"]])
def test_a_paper_is_drafted_from_ready_ratios_and_claims_nothing_from_them(tmp_path, kept):
    frame = firms("VACA", "VAHU", "STVA", "VAIC", "ROA")[["firm", "year", "ROA", *kept]]
    frame["SIZE"] = np.random.default_rng(3).normal(9, 1, len(frame))
    frame.to_csv(tmp_path / "ratios.csv", index=False)
    study = draft_study(
        tmp_path / "ratios.csv", tmp_path / "study.toml", {}, None, paper=True
    ).study
    assert "operating_profit" in study.settings.origins[kept[0]]
    assert "ROA" not in study.tree.indicators
    assert study.analyses["two-way"].controls == ("SIZE",)
    codes = {
        claim.code
        for name in study.analyses
        for claim in icframe.analyse(study, name).output.claims
    }
    assert codes == {"shared-inputs"}


def test_a_dummy_that_is_cut_from_profit_is_made_of_profit():
    frame = firms("CEE", "HCE", "SCE", "VAIC", "ROA")
    frame["poor"] = (frame["ROA"] < frame["ROA"].median()) * 1
    frame["odd"] = np.random.default_rng(0).integers(0, 2, len(frame))
    assert judged(frame, "poor", "VAIC").output.claims[0].code == "shared-inputs"
    assert judged(frame, "odd", "VAIC").output.claims[0].code != "shared-inputs"

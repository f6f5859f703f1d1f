import numpy as np
import pytest

import icframe
from benchmarks.calibration import arithmetic as worlds
from benchmarks.calibration.accounts import Accounts


def run(frame, analysis):
    study = icframe.Study.from_frame(frame, entity="firm", period="year", **frame.attrs)
    found = icframe.analyse(study, analysis)
    return found, {table.name: table for table in icframe.report.paper_tables([found], study)}


def test_rows_without_vaic_are_said_to_be_losses():
    frame = Accounts(risk=0.15)(np.random.default_rng(0))
    dropped = frame["operating_profit"] + frame["staff_costs"] + frame["depreciation"] <= 0
    losses = frame["net_profit"] < 0
    how = f"{losses[dropped].sum()} (100%) are losses, against {losses[~dropped].mean():.0%}"
    found, tables = run(frame, worlds.model("roa", "vaic"))
    assert how in found.findings.set_index("code")["text"]["selected-sample"]
    assert found.sample["differs"].tolist() == ["", how]
    assert how in tables["sample-selection"].frame.iloc[-1, 0]
    assert "selected on the outcome" in tables["sample-selection"].note


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"where": "y > 0"}, True),
        ({"where": "year > 1903"}, False),
        ({"controls": ["lag(x)"]}, False),
        ({"controls": ["sparse"]}, False),
        ({"by": "high"}, False),
    ],
)
def test_only_a_choice_that_follows_the_outcome_is_selection(options, expected):
    random = np.random.default_rng(0)
    frame = worlds.pair(60, 8, trend=1, levels=3, slope=0.5)(random)
    frame["sparse"] = np.where(
        random.random(len(frame)) < 0.2, np.nan, random.normal(size=len(frame))
    )
    frame["high"] = (frame.groupby("firm")["y"].transform("mean") > 5) * 1
    found, _ = run(frame, worlds.model(**options))
    assert ("selected-sample" in set(found.findings["code"])) == expected
    assert ("early-exits" in set(found.findings["code"])) is False


def test_firms_that_leave_are_counted_beside_the_claim():
    frame = worlds.survivors(np.random.default_rng(0))
    last = frame.groupby("firm")["year"].max()
    found, tables = run(frame, worlds.model())
    counted = f"{(last < 1907).sum()} of the {len(last)} entities leave"
    assert counted in found.findings.set_index("code")["text"]["early-exits"]
    assert "leave the data early" in found.findings.set_index("code")["text"]["effect"]
    assert tables["verdicts"].frame.iloc[-1, -1].startswith("see a")
    assert counted in tables["verdicts"].note


def test_the_paper_allows_for_the_groups_as_the_findings_do():
    for seed in range(60):
        frame = worlds.pair(60, 4)(np.random.default_rng(seed))
        frame["group"] = frame["firm"] % 4
        study = icframe.Study.from_frame(frame, entity="firm", period="year")
        found = icframe.analyse(study, worlds.model(by="group"))
        if "does not differ clearly" in " ".join(found.findings["text"]):
            break
    else:
        pytest.fail("no group was significant by itself")
    cells = {t.name: t for t in icframe.report.paper_tables([found], study)}["verdicts"].frame.iloc[
        1
    ]
    assert cells.str.startswith("Holds").sum() == (found.findings["code"] == "effect").sum()

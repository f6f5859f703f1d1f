import math

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.proportion import proportion_confint

from icframe.importing.reports.reliability import krippendorff_alpha, wilson_interval

BOOK = "disclosure-evidence.xlsx"


@pytest.mark.parametrize("size", [5, 30, 400])
def test_alpha_is_that_of_the_krippendorff_package(size):
    krippendorff = pytest.importorskip("krippendorff")
    generator = np.random.default_rng(size)
    first = np.arange(size) % 3 > 0
    codes = np.array([first, first ^ (generator.random(size) < 0.3)], int)
    pairs = [tuple(("reject", "accept")[code] for code in unit) for unit in codes.T]
    expected = krippendorff.alpha(codes, level_of_measurement="nominal")
    assert krippendorff_alpha(pairs) == pytest.approx(expected)


def test_alpha_is_undefined_without_variation():
    assert math.isnan(krippendorff_alpha([("accept", "accept")] * 5))


@pytest.mark.parametrize("accepted", [0, 1, 13, 20])
def test_the_interval_is_that_of_statsmodels(accepted):
    expected = proportion_confint(accepted, 20, method="wilson")
    assert wilson_interval(accepted, 20) == pytest.approx(expected)


def test_precision_rests_on_the_random_sample_alone(imported, enter):
    text = " ".join(f"Brand x{n}x is ours." for n in range(40)) + " A patent. An employee."
    imported({"a.txt": text}, sample=8).save("disclosure.csv")
    hits = pd.read_excel(BOOK, engine="openpyxl").query("item == 'brands'")
    drawn, others = (hits["sentence"][hits["sample"] == mark].tolist() for mark in ("yes", "no"))
    assert len(drawn) == 8 and drawn != hits["sentence"].tolist()[:8]

    def precision():
        return imported(decisions=BOOK, sample=8).precision.set_index("item")

    enter({one: {"coder_1": "reject"} for one in [*others[:10], *drawn[:2], "A patent"]})
    brands = precision().loc["brands"]
    assert brands["basis"] == "chosen hits" and math.isnan(brands["low"])
    enter({one: {"coder_1": "accept"} for one in drawn[2:]})
    table = precision()
    expected = [40, 8, 6, 0.75, *proportion_confint(6, 8, method="wilson")]
    assert table.loc["brands"].tolist()[:6] == pytest.approx(expected)
    assert table.loc["patents", ["precision", "basis"]].tolist() == [0, "every hit"]
    assert math.isnan(table.loc["employees", "precision"])

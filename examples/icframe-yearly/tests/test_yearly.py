import zipfile

import numpy as np
import pandas as pd
import pytest
from icframe_yearly.slopes import YearlySlopes

import icframe
from icframe.testing import parametrize_with_checks


@parametrize_with_checks([YearlySlopes])
def test_it_obeys_its_laws(check):
    check()


@pytest.fixture(scope="module")
def firms():
    """Simulated firms. Training raises profit, and so does nothing else."""
    random = np.random.default_rng(0)
    firm, year = np.indices((60, 6)).reshape(2, -1)
    training, wages = random.normal(size=360), random.uniform(1, 2, 360)
    profit = 5 + 0.5 * training + random.normal(size=360)
    columns = {"training": training, "staff_costs": wages, "net_profit": profit}
    return pd.DataFrame({"firm": firm, "year": 2015 + year, **columns})


def paper(firms, predictor):
    study = icframe.Study.from_frame(
        firms,
        entity="firm",
        period="year",
        labels={"training": "Training"},
        origins={"training": []},
    )
    result = icframe.analyse(study, YearlySlopes(outcome="net_profit", predictor=predictor))
    return study, result, {t.name: t.frame for t in icframe.report.paper_tables([result], study)}


def test_a_years_slope_is_that_of_numpy(firms):
    first = firms[firms["year"] == 2015]
    slope = np.polyfit(first["training"], first["net_profit"], 1)[0]
    assert paper(firms, "training")[1].yearly["estimate"][0] == pytest.approx(slope)


def test_a_real_link_holds_and_an_arithmetic_one_does_not(firms):
    assert paper(firms, "training")[2]["verdicts"].iloc[-1].tolist() == ["Training", "Holds (+)"]
    _, result, tables = paper(firms, "net_profit / staff_costs")
    assert result.coefficients["p_value"].iloc[-1] < 0.001
    assert tables["verdicts"].iloc[-1, -1] == "Shared inputs"


def test_its_model_its_table_and_its_figure_reach_the_paper(firms, tmp_path):
    study, result, _ = paper(firms, "training")
    icframe.report.write_report([result], tmp_path, study=study)
    word = zipfile.ZipFile(tmp_path / "paper.docx").read("word/document.xml").decode()
    for document in (word, (tmp_path / "paper.tex").read_text(encoding="utf-8")):
        assert "Two-way fixed effects" in document
        assert "Training, one period at a time" in document
        assert "Training in each period" in document

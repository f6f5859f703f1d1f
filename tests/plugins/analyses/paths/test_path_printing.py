"""A path model's paper, its diagram, and its scores as a method."""

import itertools
import runpy
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest

import icframe
from icframe.plugins.analyses import PathModel, Regression
from icframe.plugins.analyses.paths.layout import NODE, lay_out

ROOT = Path(__file__).parents[4]


@pytest.mark.slow
def test_the_journal_tables_and_the_diagram_reach_word_and_latex(cli, tmp_path):
    cli("analyse", "simulated-survey", "--out", tmp_path)
    word = docx.Document(tmp_path / "paper.docx")
    rows = [[cell.text for cell in row.cells] for table in word.tables for row in table.rows]
    assert ["Human capital", "", "0.879", "0.885", "0.917", "0.733"] in rows
    assert ["HC4", "We find it hard to keep able people (reversed)"] in rows
    by_name = {row[0]: row for row in reversed(rows)}
    assert by_name["Human capital → Performance"][1::6] == ["0.288***", "Holds"]
    assert by_name["Human capital → Structural capital → Performance"][-1] == "Holds"
    assert by_name["Human capital → Relational capital → Performance"][-1] == "Not shown"
    assert by_name["(2) Structural capital"][1:3] == ["0.357", f"{0.751786**0.5:.3f}"]
    assert len(word.inline_shapes) >= 2
    latex = (tmp_path / "paper.tex").read_text("utf-8")
    assert "Heterotrait" in latex and "Paths under four scorings" in latex
    assert "Harman" not in latex


@pytest.mark.parametrize(
    "paths",
    [
        [(0, 1)],
        list(itertools.combinations(range(5), 2)),
        [(n, 8) for n in range(8)],
        [*itertools.product(range(4), (4, 5)), (4, 6), (5, 6), (4, 7), (5, 7), (6, 7)],
        [(0, 1), (1, 2), (1, 3), (2, 3), *((n, 4) for n in range(4)), (4, 5), (0, 6), (5, 6)],
    ],
)
def test_nothing_in_the_diagram_hides_anything_else(paths):
    layout = lay_out(sorted(paths, key=lambda path: path[1]))
    centres = np.array(list(layout.centres.values()))
    assert all((abs(a - b) >= 2 * NODE).any() for a, b in itertools.combinations(centres, 2))
    points = np.vstack([*layout.arrows, *layout.labels])
    assert np.linalg.norm((points[:, None] - centres) / NODE, axis=-1).min() > 1
    pairs = itertools.combinations(layout.labels, 2)
    assert all((abs(a - b) >= [0.45, 0.16]).any() for a, b in pairs)


def test_construct_scores_serve_as_a_method(survey, answers, paths):
    model = PathModel(paths=paths, draws=100)
    rolled = {"to": ["firm"], "aggregator": "arithmetic"}
    methods = {"pls": {"analysis": "model", "column": "human", "rollup": rolled}}
    study = survey(answers, methods=methods, analyses={"model": model})
    scores, result = icframe.analyse(study).scores, icframe.run(study, "pls")
    np.testing.assert_allclose(result.overall["score"], scores["human"])
    firms = result.rollup.query("node == 'performance'")["score"]
    np.testing.assert_allclose(firms, scores["performance"].groupby(answers["firm"]).mean())
    found = icframe.analyse(study, Regression(outcome="pls.structural", predictors=["pls.human"]))
    assert found.coefficients["estimate"][1] == pytest.approx(0.357081, abs=1e-6)
    assert "fitted-scores" in set(found.notes["code"])
    own_item = icframe.analyse(study, Regression(outcome="HC1", predictors=["pls.human"]))
    assert own_item.output.claims[0].code == "shared-inputs"
    assert len(icframe.compare(study, ["pls", "weighted-sum"]).agreement) == 1


def test_the_shipped_answers_are_those_that_the_script_simulates():
    script = runpy.run_path(str(ROOT / "examples/simulate_survey.py"))
    answers, accounts = script["simulate"]()
    for path, table in {
        "catalog/studies/simulated-survey/answers.csv": answers,
        "examples/simulated-survey.csv": script["as_exported"](answers),
        "examples/simulated-survey-accounts.csv": accounts,
    }.items():
        pd.testing.assert_frame_equal(pd.read_csv(ROOT / path), table, check_dtype=False)

import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import icframe
from icframe.report import write_report
from icframe.report.drawing import Drawing
from icframe.report.gathering import gather
from icframe.report.page import page


def test_a_name_never_becomes_a_path(report):
    assert [path.name for path in report.parent.iterdir()] == ["report"]
    for path in report.rglob("*"):
        assert re.fullmatch(
            r"(tables/|figures/|\.)?[\w-]+(\.\w+)?", path.relative_to(report).as_posix()
        )


def test_every_kind_of_figure_is_valid_svg_with_names_as_text(report):
    figures = {
        path.stem: "".join(ElementTree.parse(path).getroot().itertext())
        for path in (report / "figures").glob("*.svg")
    }
    kinds = {
        "rank-chart",
        "agreement",
        "method-clusters",
        "multiverse-intervals",
        "specification-curve",
        "multiverse-sensitivity",
        "robustness-intervals",
        "robustness-sensitivity",
        "trends-geo",
        "weights-pca",
        "loadings-pca",
        "lags-pay-off",
    }
    assert kinds <= set(figures)
    assert all(name in figures["rank-chart"] for name in ("$a & b_% $", "<r>x</r>", "_first"))


def test_the_workbook_holds_numbers_as_numbers_and_text_as_text(report, comparison, awkward):
    book = openpyxl.load_workbook(report / "results.xlsx")
    assert {"scores", "agreement", "pca-normalised", "pca-working", "pca-weights"} <= set(
        book.sheetnames
    )
    rows = list(book["scores"].iter_rows(min_row=2))
    assert {row[1].value.strip() for row in rows} == set(awkward)
    assert {row[n].data_type for row in rows for n in (0, 1)} == {"s"}
    assert np.array([row[3].value for row in rows], float) == pytest.approx(
        comparison.scores["score"], nan_ok=True
    )


def test_tables_come_in_three_formats(report):
    assert "'=1+1" in set(pd.read_csv(report / "tables" / "scores.csv")["entity"])
    assert r"\$a \& b\_\% \$" in (report / "tables" / "consensus.tex").read_text(encoding="utf-8")
    assert "<img" not in (report / "tables" / "consensus.md").read_text(encoding="utf-8")


def test_the_references_are_those_of_the_methods_used(report):
    text = (report / "references.bib").read_text(encoding="utf-8")
    assert "Pulic" in text
    assert "Tobin" not in text
    assert text.count("{") == text.count("}")


def test_the_resolved_study_of_a_dataframe_reruns_to_the_same_numbers(report, comparison):
    again = icframe.compare(icframe.load_study(report / "resolved-study.toml"))
    assert_frame_equal(again.scores, comparison.scores, check_exact=True)
    assert_frame_equal(again.prediction, comparison.prediction)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "absent"),
    [
        ("compare aircraft-repair --no-multiverse", "Trends"),
        ("compare displaced-universities --no-multiverse", "Which method predicts"),
        (
            "run simulated-firms --framework technology-broker --method fuzzy",
            "Where the methods disagree",
        ),
        ("run simulated-staff --method mean-rollup", "How far ranks"),
        ("multiverse aircraft-repair --weighter pca,equal", "Where the methods disagree"),
        (
            "robustness aircraft-repair --method excess --rate-noise 0.1 --draws 30 --seed 4",
            "Indicators and weights",
        ),
        ("analyse aircraft-repair", "Entities by method"),
    ],
)
def test_each_command_writes_its_part_and_a_study_that_repeats_it(cli, tmp_path, command, absent):
    name, *rest = command.split()
    first = cli(name, *rest, "--out", tmp_path, "--format", "csv")
    assert first.err.strip().endswith("report.html")
    assert f"<h2>{absent}" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert cli(name, tmp_path / "resolved-study.toml", "--format", "csv").out == first.out


def test_the_audit_has_a_report(cli, tmp_path):
    assert (
        cli("reproduce", "leading-universities", "--out", tmp_path)
        .out.strip()
        .endswith("report.html")
    )
    assert len(pd.read_csv(tmp_path / "tables" / "figures.csv")) == 84


def test_pdf_and_png_on_request_and_never_over_an_input(tmp_path):
    study = icframe.load_study("aircraft-repair")
    write_report(icframe.run(study, "vaic"), tmp_path, study=study, figures=["pdf", "png"])
    assert (tmp_path / "figures" / "scores.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "figures" / "scores.png").read_bytes().startswith(b"\x89PNG")
    again = icframe.load_study(tmp_path / "resolved-study.toml")
    with pytest.raises(icframe.OutputError, match="is an input"):
        write_report(icframe.run(again, "vaic"), tmp_path, study=again)


@pytest.mark.slow
@pytest.mark.parametrize(
    "steps",
    [
        {"based_on": "weighted-sum", "scope": "period", "weighter": "critic"},
        {"valuer": {"use": "excess-earnings", "years": 1, "tax_rate": 0, "discount_rate": 0.1}},
    ],
    ids=["weights for each row", "long sums of money"],
)
def test_the_page_of_a_large_study_stays_under_10_mb(steps):
    rows = pd.MultiIndex.from_product([range(2000), range(2001, 2011)], names=["firm", "year"])
    table = pd.DataFrame(np.random.default_rng(0).uniform(size=(20_000, 12)), rows).add_prefix("x")
    study = icframe.Study.from_frame(
        table,
        entity="firm",
        period="year",
        fields={"pretax_profit": "x0 * 1e11", "tangible_assets": "x1 * 1e12"},
        indicators=list(table),
        methods={f"m{n}": steps for n in range(10)},
    )
    contents = gather(icframe.compare(study), None, None, explore=False, progress=False)
    drawings = dict.fromkeys(contents.figures, Drawing("", {"svg": b"<svg/>"}))
    assert len(page(contents, drawings).encode()) < 9_000_000


def test_results_display_as_escaped_tables_in_a_notebook(study_of):
    study = study_of(pd.DataFrame({"firm": ["<img>", "B"], "a": [1, 2]}), ["a"])
    shown = icframe.run(study)._repr_html_()
    assert "<td>&lt;img&gt;</td>" in shown


def test_a_resolved_study_notices_when_its_data_has_changed(cli, tmp_path):
    cli("run", "aircraft-repair", "--method", "vaic", "--out", tmp_path)
    assert "sha256" not in cli("run", tmp_path / "resolved-study.toml").out
    table = tmp_path / "data" / "aircraft-repair-plants.csv"
    table.write_text(table.read_text().replace("450401.7", "1"))
    assert "sha256" in cli("run", tmp_path / "resolved-study.toml").out


def _study_in(folder, group="Heavy"):
    folder.mkdir()
    rows = [f"F{n},{group if n % 2 else 'Light'},{n * n % 7},{n % 5}" for n in range(12)]
    (folder / "firms.csv").write_text("\n".join(["firm,kind,x,y", *rows]))
    (folder / "study.toml").write_text(
        '[data]\nfile = "firms.csv"\nentity = "firm"\n'
        '[analyses.pairs]\nuse = "correlations"\ncolumns = ["x", "y"]\nby = "kind"\n'
    )
    return folder / "study.toml"


def test_a_report_far_from_its_data_holds_a_copy_and_no_path(cli, tmp_path, monkeypatch):
    study = _study_in(tmp_path / "someone", group="Hea\x1avy")
    monkeypatch.setenv("HOME", str(study.parent))
    monkeypatch.setenv("USERPROFILE", str(study.parent))
    assert "copy of the data in firms.csv" in cli("analyse", study, "--out", tmp_path / "sent").err
    files = [path for path in (tmp_path / "sent").rglob("*") if path.is_file()]
    assert not [path for path in files if b"someone" in path.read_bytes()]
    first = cli("analyse", study, "--format", "csv").out
    shutil.rmtree(study.parent)
    assert cli("analyse", tmp_path / "sent/resolved-study.toml", "--format", "csv").out == first


def test_python_warns_of_an_edited_file_that_was_set_aside(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.warns(UserWarning, match="kept as report-edited.html"):
        write_report(icframe.reproduce("leading-universities"), tmp_path)
    assert (tmp_path / "report-edited.html").read_text() == "mine"


def test_the_report_is_written_although_the_reader_has_left(tmp_path):
    command = ["-m", "icframe", "analyse", _study_in(tmp_path / "in"), "--out", tmp_path / "out"]
    with subprocess.Popen(
        [sys.executable, *command], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as job:
        job.stdout.close()
        said = job.stderr.read()
    assert (job.returncode, b"Traceback" in said) == (0, False)
    assert (tmp_path / "out/paper.docx").exists()

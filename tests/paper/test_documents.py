import io
import shutil
import subprocess

import docx
import openpyxl
import pytest

import icframe
from icframe.core.contract.paper_table import PaperTable
from icframe.files.writing.latex import to_tex
from icframe.files.writing.page_layout import LINE, parts_of
from icframe.files.writing.word import to_word

HOSTILE = "=1+1 <b>R&D</b> \\input{x} 50% $_ \x07 Підприємство Łódź"


@pytest.fixture(scope="module")
def written(make_study, tables_of, tmp_path_factory):
    study = make_study({"leverage": HOSTILE, "fixed": HOSTILE, "roa": HOSTILE})
    results = [icframe.analyse(study, name) for name in study.analyses]
    folder = icframe.report.write_report(results, tmp_path_factory.mktemp("p"), study=study).parent
    return folder, list(tables_of(study).values())


def test_word_and_the_workbook_hold_every_cell_as_text(written):
    folder, tables = written
    document, book = (
        docx.Document(folder / "paper.docx"),
        openpyxl.load_workbook(folder / "results.xlsx"),
    )
    in_word = {cell.text for table in document.tables for row in table.rows for cell in row.cells}
    for table in tables:
        cells = set(table.frame.to_numpy().ravel()) - {""}
        sheet = [cell for row in book[f"paper-{table.name}"].rows for cell in row]
        assert cells <= in_word
        assert cells <= {cell.value for cell in sheet if cell.data_type == "s"}
    assert HOSTILE.replace("\x07", " ") in in_word


def test_labels_are_inert_in_the_page_and_in_latex(written):
    page, tex = ((written[0] / name).read_text("utf-8") for name in ("report.html", "paper.tex"))
    assert "&lt;b&gt;R&amp;D" in page
    assert "<b>R&D" not in page
    assert r"\input{" not in tex
    assert r"R\&D" in tex


def test_a_wide_table_is_split_and_loses_no_column():
    head = ["Variable", *(f"({n})" for n in range(20))]
    table = PaperTable.of("t", "T", head, [["x", *["−0.123***"] * 20]], align="c")
    parts = parts_of(table)
    assert [name for part in parts for name in part.head[1:]] == head[1:]
    assert all(part.head[0] == "Variable" and sum(part.widths) <= LINE + 0.5 for part in parts)
    assert len(docx.Document(io.BytesIO(to_word("t", [table]))).tables) == len(parts) > 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_compiles_and_stays_inside_the_margins(written, tmp_path):
    rows = [[f"x{n}", *["−0.123***"] * 12] for n in range(70)]
    long = PaperTable.of(
        "t", "Long", ["Variable", *(f"({n})" for n in range(12))], rows, ["A note."]
    )
    (tmp_path / "p.tex").write_text(to_tex(HOSTILE, [*written[1], long]), encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "p.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout[-2000:]
    assert b"Overfull \\hbox" not in done.stdout

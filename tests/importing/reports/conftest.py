import runpy
from pathlib import Path

import openpyxl
import pytest

import icframe

SCHEME = """\
category,item,terms
human,employees,employee*
structural,patents,patent*
relational,brands,brand*
relational,customers,customer*
"""
EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture(scope="session")
def simulation():
    return runpy.run_path(str(EXAMPLES / "simulate_reports.py"))


@pytest.fixture
def pdf_of(simulation):
    return simulation["pdf_of"]


@pytest.fixture
def lay_out(tmp_path, monkeypatch):
    """Writes reports into docs/, with a scheme and a list in which each stem is a firm."""
    monkeypatch.chdir(tmp_path)

    def write(files, scheme=SCHEME):
        Path("docs").mkdir(exist_ok=True)
        for name, content in files.items():
            Path("docs", name).write_bytes(
                content.encode() if isinstance(content, str) else content
            )
        rows = [f"{name},{Path(name).stem},2023\n" for name in files]
        Path("list.csv").write_text("".join(["file,firm,year\n", *rows]), encoding="utf-8")
        Path("scheme.csv").write_text(scheme, encoding="utf-8")

    return write


@pytest.fixture
def imported(lay_out):
    def run(files=None, scheme=SCHEME, **options):
        if files:
            lay_out(files, scheme)
        return icframe.import_reports("docs", "scheme.csv", "list.csv", **{"jobs": 1, **options})

    return run


@pytest.fixture
def enter():
    """Types into a workbook as a coder would. `entries` maps words of a sentence to cells."""

    def type_in(entries, path="disclosure-evidence.xlsx", save_as=None):
        book = openpyxl.load_workbook(path)
        head, *rows = book["Hits"].iter_rows()
        names = [cell.value for cell in head]
        for words, cells in entries.items():
            (row,) = (row for row in rows if words in row[names.index("sentence")].value)
            for name, value in cells.items():
                row[names.index(name)].value = value
        book.save(save_as or path)

    return type_in

"""Importing annual reports, against only extracting their text. The reports are simulated."""

import contextlib
import functools
import random
import runpy
import subprocess
import sys
import textwrap
import tracemalloc
from pathlib import Path

import pandas as pd

import icframe
from benchmarks.measuring import Case, Rival, timed

_SIMULATION = runpy.run_path(str(Path(__file__).parents[1] / "examples/simulate_reports.py"))
_REPORTS, _PAGES, _LINES = 40, 100, 40
_DISCLOSING = 0.09
"""The share of sentences with a hit. It gives about 8 hits in 1,000 words, as a recent 10-K has."""
_BARE = """
import pathlib, sys, pypdfium2
for path in sorted(pathlib.Path(sys.argv[1]).glob("*.pdf")):
    document = pypdfium2.PdfDocument(path)
    texts = [page.get_textpage().get_text_range() for page in document]
    document.close()
    print(sum(text.count("Teamwork") for text in texts))
"""


@functools.cache
def _pages(seed: int) -> list[list[str]]:
    """Pages of sentences that never run on to the next page."""
    draw, pages = random.Random(seed), []
    for _ in range(_PAGES):
        sentences = [
            draw.choice(_SIMULATION["DISCLOSURES" if draw.random() < _DISCLOSING else "OTHER"])
            for _ in range(2 * _LINES)
        ]
        text = " ".join(one.format(n=draw.randrange(1000)) for one in sentences)
        pages.append(textwrap.wrap(text, 115))
    return pages


def _write_reports(folder: Path, count: int) -> Path:
    """Reports of 100 pages and about 80,000 words. Each has its own cover, so none is cached."""
    folder = folder / f"reports-{count}"
    folder.mkdir(exist_ok=True)
    rows = ["file,firm,year"]
    for number in range(count):
        pages = [[f"Simulated firm {number}"], *_pages(number % 5)[1:]]
        (folder / f"{number:04}.pdf").write_bytes(_SIMULATION["pdf_of"](pages))
        rows.append(f"{number:04}.pdf,Firm {number},2023")
    (folder / "list.csv").write_text("\n".join(rows), encoding="utf-8")
    return folder


def _command(reports: Path, *, cached: bool = False) -> Path:
    """The whole command, with the start of Python and the writing of every file."""
    out = reports.with_name(f"{reports.name}-out")
    for kept in () if cached else list(out.glob("report-texts/*")):
        kept.unlink()
    words = [reports, "--scheme", "li-pike-haniffa", "--reports", reports / "list.csv"]
    words += ["--out", out / "disclosure.csv", "--force"]
    command = [sys.executable, "-m", "icframe", "import", *words]
    subprocess.run(command, check=True, capture_output=True)
    return out / "disclosure.csv"


def _bare(reports: Path) -> list[int]:
    done = subprocess.run([sys.executable, "-c", _BARE, reports], check=True, capture_output=True)
    return list(map(int, done.stdout.split()))


def annual_reports(folder: Path, scale: int = 1) -> Case:
    """The answers compared are each report's hits for one item."""
    reports = _write_reports(folder, _REPORTS * scale)
    return Case(
        f"Import {_REPORTS * scale} annual reports of {_PAGES} pages, with 61 items",
        lambda: _command(reports),
        lambda path: pd.read_csv(path)["Employee teamwork"].to_numpy(),
        [Rival("pypdfium2's extraction on one core", lambda: _bare(reports), 1.5)],
    )


def growth(folder: Path) -> list[dict[str, str]]:
    """Time and memory at ten times the reports, and the time of a second run."""
    rows = []
    for count in (_REPORTS, 10 * _REPORTS):
        reports = _write_reports(folder, count)
        first, again, bare = (
            timed(functools.partial(work, reports))[0]
            for work in (_command, functools.partial(_command, cached=True), _bare)
        )
        rows.append(
            {
                "annual reports": str(count),
                "import, s": f"{first:.3g}",
                "against bare extraction": f"{first / bare:.2f}×",
                "second run, s": f"{again:.3g}",
                "peak of the main process, MB": f"{_peak(reports) / 1e6:.0f}",
            }
        )
    return rows


def _peak(reports: Path) -> int:
    with contextlib.ExitStack() as stack:
        tracemalloc.start()
        stack.callback(tracemalloc.stop)
        cache = reports.with_name(f"{reports.name}-out") / "report-texts"
        found = icframe.import_reports(
            reports, "li-pike-haniffa", reports / "list.csv", cache=cache
        )
        found.save(reports.with_name(f"{reports.name}-memory.csv"), overwrite=True)
        return tracemalloc.get_traced_memory()[1]

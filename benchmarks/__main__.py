"""Run the benchmarks and print Markdown. Name cases to run only those."""

import functools
import importlib.metadata
import os
import platform
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from benchmarks import (
    app,
    curve,
    dea,
    disclosure,
    filings,
    gmm,
    indices,
    loading,
    own_statistics,
    panels,
    paths,
    report,
    uncertainty,
    valuers,
)
from benchmarks.measuring import Case, peak_bytes, race, timed, timed_in_turn
from icframe.files.writing.formats import to_markdown

PACKAGES = (
    "numpy",
    "pandas",
    "scikit-learn",
    "pymcdm",
    "scikit-criteria",
    "scikit-fuzzy",
    "linearmodels",
    "pyfixest",
    "seminr",
    "statsmodels",
    "pypdfium2",
)
MEGABYTE = 1e6
_PLAIN = ("NumPy", "pandas")


def growth(make: Callable[[int], Case]) -> dict[str, str]:
    """icframe's time and memory at ten times the size, and the time of plain NumPy or pandas."""
    cases = [make(1), make(10)]
    plain = [next((r for r in c.rivals if r.name.startswith(_PLAIN)), None) for c in cases]
    jobs = [one.work for one in (*cases, *plain) if one]
    time, large_time, *theirs = (seconds for seconds, _ in timed_in_turn(jobs))
    peak, large_peak = (peak_bytes(case.work) for case in cases)
    return {
        "case, ten times the size": cases[1].title,
        "time, s": f"{large_time:.3g}",
        "time grew": f"{large_time / time:.1f}×",
        "for NumPy or pandas": f"{theirs[1] / theirs[0]:.1f}×" if theirs else "",
        "peak, MB": f"{large_peak / MEGABYTE:,.0f}",
        "peak grew": f"{large_peak / peak:.1f}×",
    }


def memory() -> list[dict[str, str]]:
    """The two fixed limits on memory."""
    index = peak_bytes(indices.critic().work) / (100_000 * 50 * 8)
    job = uncertainty.draws_job(1_000_000)
    return [
        {"memory": "One index, 100,000 × 50", "peak": f"{index:.1f}× the input", "target": "6×"},
        {
            "memory": f"1,000,000 draws, 200 × 50 ({timed(job)[0]:.1f} s)",
            "peak": f"{peak_bytes(job) / MEGABYTE:.0f} MB",
            "target": "1 GB",
        },
    ]


def main(chosen: list[str], folder: Path) -> None:
    sized: dict[str, Callable[..., Case]] = {
        "critic": indices.critic,
        "draws": uncertainty.weight_draws,
        "pca": indices.entity_pca,
        "ragged": functools.partial(indices.entity_pca, ragged=True),
        "mamdani": indices.mamdani,
        "multiverse": uncertainty.multiverse,
        "valuers": valuers.valuers,
        "csv": functools.partial(loading.clean_csv, folder),
    }
    cases = sized | {
        "parts": functools.partial(valuers.valuers, parts=True),
        "run": lambda: loading.process("run", "aircraft-repair", "--method", "pca", at_most=1.5),
        "help": lambda: loading.process("--help", at_most=1),
        "filings": lambda: filings.company_facts(folder),
        "annual-reports": lambda: disclosure.annual_reports(folder),
        "two-way": panels.two_way,
        "crossed": panels.crossed,
        "mediation": panels.mediation,
        "effects": own_statistics.effects,
        "jackknife": own_statistics.jackknife,
        "holm": own_statistics.holm,
        "curve": curve.specifications,
        "placebo": curve.placebo,
        "paths": lambda: paths.bootstrap(folder),
        "dea": dea.efficiency,
        "dea-variable": functools.partial(dea.efficiency, "variable"),
        "report-demo": lambda: report.whole_command(folder, None),
        "report-200": lambda: report.whole_command(folder, 200),
        "report-1000": lambda: report.whole_command(folder, 1_000),
    }
    tables: dict[str, Callable[[], list[dict[str, str]]]] = {
        "growth": lambda: [growth(make) for make in sized.values()],
        "report-growth": lambda: report.growth(folder),
        "annual-reports-growth": lambda: disclosure.growth(folder),
        "gmm": gmm.growth,
        "paths-memory": paths.memory,
        "memory": lambda: memory() + filings.memory(folder),
        "app": lambda: app.slider(folder),
    }
    known = [*cases, *tables]
    if set(chosen) - set(known):
        sys.exit(f"Choose from: {' '.join(known)}")
    chosen = chosen or known
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in PACKAGES)
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"{versions}\n",
        flush=True,
    )
    if rows := [row for name in chosen if name in cases for row in race(cases[name]())]:
        print(to_markdown(pd.DataFrame(rows)), flush=True)
    for name in (name for name in chosen if name in tables):
        print(to_markdown(pd.DataFrame(tables[name]())), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1:], Path(scratch))

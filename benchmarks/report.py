"""The whole `icframe compare --out` command, against its parts."""

import compileall
import functools
import shutil
import subprocess
import sys
import time
import tomllib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

from benchmarks.measuring import Case, Rival

ROOT = Path(__file__).resolve().parents[1]
# A process inherits its parent's peak of memory, so a small one in between measures it, in kB.
_WITH_PEAK = (
    sys.executable,
    "-c",
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)",
)
METHODS = [
    *("pca-index", "weighted-sum", "geometric", "fuzzy"),
    *("vaic", "tobins-q", "excess-earnings", "market-to-book", "eva", "comparables"),
]


def simulated_study(folder: Path, firms: int) -> Path:
    """Ten methods over ten years of the catalog's simulated firms, copied with noise."""
    source = ROOT / "catalog/studies/simulated-firms"
    table = pd.read_csv(source / "firms.csv").query("year >= 2014")
    table = table[table.groupby("firm")["year"].transform("size") == 10]
    table = table.take(np.arange(10 * firms) % len(table))
    table["firm"] = [f"Firm {row // 10 + 1:05}" for row in range(len(table))]
    noise = np.random.default_rng(0)
    for name, column in table.iloc[:, 3:].items():
        noisy = column * noise.uniform(0.95, 1, len(table))
        table[name] = noisy.round(4 if column.dtype.kind == "f" else 0)
    table.to_csv(folder / f"firms-{firms}.csv", index=False)
    settings = tomllib.loads((source / "study.toml").read_text(encoding="utf-8"))
    study = {
        "title": f"{firms:,} simulated firms",
        "compare": METHODS,
        "data": {**settings["data"], "file": f"firms-{firms}.csv", "join": []},
        "indicators": settings["indicators"],
        "methods": {name: m for name, m in settings["methods"].items() if name in METHODS},
        "comparison": {"outcome": "roa"},
    }
    path = folder / f"firms-{firms}.toml"
    path.write_text(tomli_w.dumps(study), encoding="utf-8")
    return path


@functools.cache
def _compiled(source: Path) -> Path:
    compileall.compile_dir(source / "icframe", quiet=1)
    return source


def _compare(source: Path, *arguments: str | Path, launcher: Sequence[str] = ()) -> str:
    """Run the command from the code in `source`, and give what it printed."""
    command = [*launcher, sys.executable, "-m", "icframe", "compare", *arguments]
    # Python imports from the working folder first, so that decides which icframe runs.
    return subprocess.run(command, cwd=source, capture_output=True, check=True, text=True).stdout


def _report(source: Path, study: str | Path, out: Path) -> Path:
    shutil.rmtree(out, ignore_errors=True)
    _compare(source, study, "--out", out)
    return out


def whole_command(folder: Path, firms: int | None) -> Case:
    """A report of so many simulated firms, or else that of `make demo`."""
    study = simulated_study(folder, firms) if firms else "aircraft-repair"
    now, out = _compiled(ROOT), folder / "report"
    tables = [
        pd.read_csv(path, low_memory=False)
        for path in _report(now, study, out).glob("tables/*.csv")
    ]

    def by_pandas() -> None:
        for table in tables:
            table.to_csv(folder / "pandas.csv", index=False)

    return Case(
        f"Report, {firms:,} firms × 10 years × 10 methods" if firms else "Report of make demo",
        lambda: _report(now, study, out),
        Path.exists,
        [
            Rival("compare without --out", lambda: _compare(now, study), None, None),
            Rival("pandas writing its tables as CSV", by_pandas, None, None),
        ],
    )


def growth(folder: Path) -> list[dict[str, str]]:
    """The command's time and resident memory for 10,000 firms, against those for 1,000."""
    figures = []
    for firms in (1_000, 10_000):
        study, out = simulated_study(folder, firms), folder / f"report-{firms}"
        start = time.perf_counter()
        printed = _compare(_compiled(ROOT), study, "--out", out, launcher=_WITH_PEAK)
        peak = int(printed.split()[-1])
        figures.append((time.perf_counter() - start, peak))
    (seconds, peak), (large_seconds, large_peak) = figures
    return [
        {
            "case, ten times the size": "Report, 10,000 firms × 10 years × 10 methods",
            "time, s": f"{large_seconds:.3g}",
            "time grew": f"{large_seconds / seconds:.1f}×",
            "peak, MB": f"{large_peak / 1e3:,.0f}",
            "peak grew": f"{large_peak / peak:.1f}×",
        }
    ]

"""Simulate every claim and print its rate as Markdown. Name modules to run only those."""

import argparse
import importlib
import sys

import joblib
import pandas as pd

from benchmarks.calibration.worlds import TARGETS
from icframe.files.writing.formats import to_markdown

MODULES = (
    "prediction",
    "intervals",
    "influence",
    "effects",
    "dynamic",
    "curve",
    "arithmetic",
    "nonlinear",
    "models",
    "paths",
)
_KINDS = {"false": "false claims", "true": "power", "strong": "power", "interval": "coverage"}


def measured(module: str, position: int, runs: int) -> dict[str, str]:
    """One row of the table. A worker is told where the world is, since trials need not pickle."""
    world = importlib.import_module(f"benchmarks.calibration.{module}").WORLDS[position]
    rate, (low, high) = world.rate(runs), TARGETS[world.kind]
    return {
        "claim": world.claim,
        "simulated world": world.world,
        "measure": _KINDS[world.kind],
        "rate": f"{rate:.1%}",
        "target": f"at most {high:.1%}" if world.kind == "false" else f"at least {low:.0%}",
        "met": "yes" if world.holds(rate) else "NO",
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", metavar="MODULE", help=", ".join(MODULES))
    parser.add_argument("--runs", type=int, default=400, help="runs of each world (400)")
    parser.add_argument("--jobs", type=int, default=-1, help="processes (one on each core)")
    args = parser.parse_args()
    rows = joblib.Parallel(args.jobs)(
        joblib.delayed(measured)(module, position, args.runs)
        for module in args.modules or MODULES
        for position in range(
            len(importlib.import_module(f"benchmarks.calibration.{module}").WORLDS)
        )
    )
    print(to_markdown(pd.DataFrame(rows)))
    return int(any(row["met"] == "NO" for row in rows))


if __name__ == "__main__":
    sys.exit(main())

"""What the import contracts cannot see: names of built-in analyses in text."""

import ast
from pathlib import Path

import icframe
from icframe.plugins import analyses

TABLES = {"multipliers", "placebo", "merges", "checks", "residuals", "vif"}


def test_whatever_prints_an_analysis_names_no_built_in_one():
    # A diagnosis and a comparison have tables of their own with these names.
    names = {getattr(analyses, cls).name for cls in analyses.__all__} | TABLES
    names -= {"correlations", "clusters"}
    package = Path(icframe.__file__).parent
    paths = [
        path for f in ("paper", "report", "cli", "app") for path in (package / f).rglob("*.py")
    ]
    found = {
        (path.name, node.value)
        for path in paths
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and node.value in names
    }
    assert len(paths) > 50
    assert not found

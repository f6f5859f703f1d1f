"""Measure intellectual capital by many methods at once, and see where they disagree.

Names other than the errors load on first use, so that the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from icframe.core.errors import (
    CannotRunError,
    DataError,
    IcframeError,
    IncompatibleError,
    LimitError,
    OutputError,
    PluginError,
    StudyError,
)

if TYPE_CHECKING:
    from icframe.comparison.audit import Reproduction, reproduce
    from icframe.comparison.diagnostics.diagnose import Diagnostics, diagnose
    from icframe.comparison.explanation.explain import Explanation, explain
    from icframe.comparison.side_by_side import Comparison, compare
    from icframe.comparison.uncertainty.multiverse import Multiverse, multiverse
    from icframe.comparison.uncertainty.robustness import Robustness, robustness
    from icframe.core.compute.method import Method
    from icframe.core.compute.result import AnalysisResult, Result
    from icframe.core.contract.function_plugins import as_plugin, register
    from icframe.importing.filings import ImportedFilings, import_filings
    from icframe.importing.reports.disclosure import ImportedReports, import_reports, list_reports
    from icframe.studies.loading import load_study
    from icframe.studies.run import FittedIndex, analyse, fit, run
    from icframe.studies.study import Study

__all__ = [
    "AnalysisResult",
    "CannotRunError",
    "Comparison",
    "DataError",
    "Diagnostics",
    "Explanation",
    "FittedIndex",
    "IcframeError",
    "ImportedFilings",
    "ImportedReports",
    "IncompatibleError",
    "LimitError",
    "Method",
    "Multiverse",
    "OutputError",
    "PluginError",
    "Reproduction",
    "Result",
    "Robustness",
    "Study",
    "StudyError",
    "analyse",
    "as_plugin",
    "compare",
    "diagnose",
    "explain",
    "fit",
    "import_filings",
    "import_reports",
    "list_reports",
    "load_study",
    "multiverse",
    "register",
    "reproduce",
    "robustness",
    "run",
]

_HOMES = {
    "comparison.audit": ("Reproduction", "reproduce"),
    "comparison.side_by_side": ("Comparison", "compare"),
    "comparison.diagnostics.diagnose": ("Diagnostics", "diagnose"),
    "comparison.explanation.explain": ("Explanation", "explain"),
    "comparison.uncertainty.multiverse": ("Multiverse", "multiverse"),
    "comparison.uncertainty.robustness": ("Robustness", "robustness"),
    "core.contract.function_plugins": ("as_plugin", "register"),
    "core.compute.method": ("Method",),
    "core.compute.result": ("AnalysisResult", "Result"),
    "importing.filings": ("ImportedFilings", "import_filings"),
    "importing.reports.disclosure": ("ImportedReports", "import_reports", "list_reports"),
    "studies.loading": ("load_study",),
    "studies.study": ("Study",),
    "studies.run": ("FittedIndex", "analyse", "fit", "run"),
}
_MODULES = (
    *("arrays", "figures", "formatting", "interfaces", "report"),
    *("sklearn", "sources", "stats", "testing"),
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"icframe.{home}"), name)
        if name in _MODULES:
            return importlib.import_module(f"icframe.{name}")
        raise AttributeError(f"module 'icframe' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__

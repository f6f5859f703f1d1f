"""The laws that every plugin is held to, ours and others', and strategies for testing your own.

`matrices`, `weights`, `trees`, `panels` and `statements` return a strategy for `hypothesis.given`.
"""

from icframe.testing.checks import Check, check_plugin, checks_of, parametrize_with_checks
from icframe.testing.search import BrokenLawError
from icframe.testing.strategies import matrices, panels, statements, trees, weights
from icframe.testing.whole_methods import check_method

__all__ = [
    "BrokenLawError",
    "Check",
    "check_method",
    "check_plugin",
    "checks_of",
    "matrices",
    "panels",
    "parametrize_with_checks",
    "statements",
    "trees",
    "weights",
]

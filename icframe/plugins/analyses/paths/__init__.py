"""Path models among constructs that a questionnaire's items measure."""

from icframe.plugins.analyses.paths.analysis import PathModel

__all__ = ["PathModel"]

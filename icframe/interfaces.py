"""The roles of plugins, what they are given, and what they return."""

from icframe.core.contract.context import Context
from icframe.core.contract.declarations import (
    ANY,
    NON_NEGATIVE,
    POSITIVE,
    UNIT,
    UNKNOWN,
    Citation,
    Domain,
    Law,
    Scope,
)
from icframe.core.contract.hookspecs import hookimpl
from icframe.core.contract.labels import Labels
from icframe.core.contract.output import Claim, Model, ModelTest, Output, Term
from icframe.core.contract.panel import Panel, SharedInputs, Twin
from icframe.core.contract.paper_table import PaperTable
from icframe.core.contract.roles import (
    INTERFACE_VERSION,
    Aggregator,
    Analysis,
    Family,
    Interpreter,
    Normaliser,
    Plugin,
    Reading,
    State,
    Unit,
    Valuer,
    Weighter,
    Weighting,
)
from icframe.core.data.formulas import unlagged
from icframe.core.errors import CannotRunError, IncompatibleError, StudyError
from icframe.core.names import unknown
from icframe.core.options import option
from icframe.core.types import Array

__all__ = [
    "ANY",
    "INTERFACE_VERSION",
    "NON_NEGATIVE",
    "POSITIVE",
    "UNIT",
    "UNKNOWN",
    "Aggregator",
    "Analysis",
    "Array",
    "CannotRunError",
    "Citation",
    "Claim",
    "Context",
    "Domain",
    "Family",
    "IncompatibleError",
    "Interpreter",
    "Labels",
    "Law",
    "Model",
    "ModelTest",
    "Normaliser",
    "Output",
    "Panel",
    "PaperTable",
    "Plugin",
    "Reading",
    "Scope",
    "SharedInputs",
    "State",
    "StudyError",
    "Term",
    "Twin",
    "Unit",
    "Valuer",
    "Weighter",
    "Weighting",
    "hookimpl",
    "option",
    "unknown",
    "unlagged",
]

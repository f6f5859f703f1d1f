"""The study's methods, as several steps need them: which can run, and how to edit one."""

from typing import Any

import attrs
import numpy as np

import icframe
from icframe.app import pickers
from icframe.app.document import Document
from icframe.app.runs import Run
from icframe.app.workspace import Workspace
from icframe.core.compute.result import workings
from icframe.core.compute.tree import ROOT
from icframe.core.compute.valuations import lacking
from icframe.core.errors import IcframeError
from icframe.drafting.obstacles import try_methods
from icframe.drafting.usual_paper import overall_name
from icframe.files.config import catalog
from icframe.studies.study import Study

TRIAL = "methods"
"""The name of the run that tries every method."""


@attrs.frozen
class Tried:
    """A method on the study's data. `obstacle` is empty if it runs. `lacks` names fields.

    `parts` names what it scores besides the whole.
    """

    title: str
    is_index: bool
    obstacle: str
    lacks: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()


def try_all(study: Study) -> dict[str, Tried]:
    """Every method of the study and of the catalog."""
    found = {}
    for name, obstacle in try_methods(study, study.method_names).items():
        reason = obstacle.reason if obstacle else ""
        try:
            method = study.method(name)
            needs = lacking(method.valuer, study.dataset) if method.valuer else []
        except IcframeError:
            found[name] = Tried("", False, reason)
        else:
            lacks = tuple(need.split()[0] for need in needs)
            # A drafted study leaves out a method that ranks nobody. The app shows it over time.
            reason = "" if reason.startswith("runs, but") else reason
            parts = _parts(study, name) if not reason else ()
            found[name] = Tried(method.title or "", method.is_index, reason, lacks, parts)
    return found


def _parts(study: Study, name: str) -> tuple[str, ...]:
    method = study.method(name)
    if method.is_index:
        tree = study.tree.only(method.indicators)
        return tuple(group for group in tree.children if group != ROOT)
    some = attrs.evolve(study, dataset=study.dataset.take(np.arange(len(study.dataset)) < 500))
    try:
        return tuple(part for part in workings(icframe.run(some, name)).values if part != ROOT)
    except IcframeError:
        return ()


def tried(space: Workspace) -> dict[str, Tried]:
    """The latest trial of the methods, which is started again if the study has changed."""
    # The list of methods to compare changes no method, and ticking one should not wait for a trial.
    key = space.text_without("compare", "comparison", "robustness", "analyses", "labels")
    space.runs.keep_current(Run(TRIAL, key, "Trying the methods", try_all, (space.study,)))
    return space.runs.result(TRIAL) or {}


def compared(study: Study) -> list[str]:
    """The methods that `icframe compare` runs on this study."""
    return list(study.settings.compare or study.methods or catalog.default_methods())


def measured(space: Workspace) -> list[str]:
    """All that has a number in a row: the variables, the compared methods, and their parts."""
    study, found = space.study, tried(space)
    names = compared(study)
    wholes = [overall_name(study, name) for name in names]
    parts = [f"{name}.{part}" for name in names if name in found for part in found[name].parts]
    numbers = pickers.numbers(study)
    own = [name for name in numbers if pickers.is_own(study, name)]
    return list(dict.fromkeys([*own, *wholes, *numbers, *parts]))


def own_table(study: Study, document: Document, name: str) -> dict[str, Any]:
    """A method's table in the document. A catalog method gets one that is based on it."""
    if name not in study.methods:
        if not study.settings.compare:
            # Without this list, the study's own methods are what is compared.
            document["compare"] = compared(study)
        document.setdefault("methods", {})[name] = {"based_on": name}
    table: dict[str, Any] = document["methods"][name]
    return table

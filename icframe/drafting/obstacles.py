"""Drafting the methods: which can run on a table, and what each of the others lacks."""

import re

import attrs
import numpy as np

from icframe.core.compute.result import workings
from icframe.core.compute.tree import ROOT
from icframe.core.compute.valuations import lacking
from icframe.core.contract.registry import BUILT_IN, registry
from icframe.core.contract.roles import Plugin
from icframe.core.errors import IcframeError
from icframe.files.config import catalog
from icframe.studies.run import run
from icframe.studies.study import Study

_TRIAL_ROWS = 5_000


@attrs.frozen
class Obstacle:
    """Why a method is not compared. `rates` names the options that would let it run, if any do."""

    reason: str
    rates: tuple[str, ...] = ()


def is_outside(plugin: Plugin | None) -> bool:
    """Whether a plugin comes from another package than icframe."""
    return plugin is not None and registry().origin(plugin).distribution != BUILT_IN


def offered_methods() -> list[str]:
    """The methods that a draft tries: those of the catalog, then other packages' valuers."""
    known = registry()
    outside = [c for c in known.of_role("valuer") if known.origins[c].distribution != BUILT_IN]
    return list(dict.fromkeys([*catalog.default_methods(), *map(known.name_of, outside)]))


def try_methods(study: Study, names: list[str]) -> dict[str, Obstacle | None]:
    """For each method, None if it runs on the first rows of the data, or else what stops it."""
    rows = np.arange(len(study.dataset)) < _TRIAL_ROWS
    trial = attrs.evolve(study, dataset=study.dataset.take(rows))
    return {name: _obstacle(trial, name) for name in dict.fromkeys(names)}


def _obstacle(study: Study, name: str) -> Obstacle | None:
    try:
        method = study.method(name)
        if method.valuer and (absent := lacking(method.valuer, study.dataset)):
            firsts = tuple(need.split()[0] for need in absent)
            options = attrs.fields_dict(type(method.valuer))
            rates = all(n in options and _is_rate(n) for n in firsts)
            return Obstacle(f"lacks {'; '.join(absent)}.", firsts if rates else ())
        if np.isnan(workings(run(study, method)).values[ROOT]).all():
            return Obstacle("gives no row a score.")
        if method.scope == "entity":
            return Obstacle("runs, but shows each entity's change over time and ranks nobody.")
    except IcframeError as error:
        # The method's name stands beside the reason, so the message need not start with it.
        return Obstacle(re.sub(f'^([a-z ]+ "{re.escape(name)}": )+', "", str(error)))
    return None


def _is_rate(name: str) -> bool:
    field = catalog.standard_fields().get(name)
    return field is None or field.unit != "money"

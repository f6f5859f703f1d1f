"""Keeps the examples in docstrings from opening windows or leaving plugins registered."""

import contextlib
import copy
import sys

import matplotlib
import pytest

from icframe.core.contract.registry import registry
from icframe.core.contract.roles import QUALIFIED_NAMES

matplotlib.use("agg")


@contextlib.contextmanager
def restoring():
    saved = {
        name: copy.copy(getattr(registry(), name))
        for name in registry().__slots__
        if name[0] != "_"
    }
    qualified = dict(QUALIFIED_NAMES)
    yield
    QUALIFIED_NAMES.clear()
    QUALIFIED_NAMES.update(qualified)
    for name, value in saved.items():
        setattr(registry(), name, value)


@pytest.fixture(autouse=True, scope="module")
def own_registry_of_a_module():
    """What the shared fixtures of a module register is gone after it."""
    with restoring():
        yield


@pytest.fixture(autouse=True)
def own_registry():
    """What a test or an example registers is gone after it, and so are its figures."""
    with restoring():
        yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")

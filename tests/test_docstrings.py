"""`help()` is enough to use anything public."""

import importlib
import inspect
import re

import attrs
import pytest

from icframe.plugins import icframe_plugins

MODULES = ["", ".interfaces", ".arrays", ".report", ".testing", ".sklearn", ".sources"]
PUBLIC = {
    f"{module.__name__}.{name}": item
    for module in (importlib.import_module(f"icframe{name}") for name in MODULES)
    for name in module.__all__
    if (inspect.isfunction(item := getattr(module, name)) or inspect.isclass(item))
    and item.__module__.startswith(("icframe", "hypothesis"))
}
# These modules say once what their functions return, and describe the parameters that they share.
SAID_ONCE = {
    "icframe.arrays": "icframe.arrays",
    "icframe.report.figures": "icframe.report",
    "icframe.testing.strategies": "icframe.testing",
}


def listed(item):
    section = inspect.getdoc(item).partition("Parameters\n---")[2].split("\n\n")[0]
    lines = re.findall(r"^[*\w][^:\n]*", section, re.MULTILINE)
    return {name.strip(" *") for line in lines for name in line.split(",")}


@pytest.mark.parametrize("name", PUBLIC)
def test_each_has_its_parameters_its_result_and_an_example(name):
    item, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    if (
        inspect.isfunction(item)
        and "analysis_figure" in item.__code__.co_names
        and "\n" not in text
    ):
        return  # It is that function with one name filled in.
    assert ">>> " in text.partition("Examples\n--------\n")[2]
    if not inspect.isfunction(item):
        return
    signature = inspect.signature(item)
    if home := next((m for start, m in SAID_ONCE.items() if item.__module__.startswith(start)), ""):
        in_prose = set(re.findall(r"`(\w+)`", text + importlib.import_module(home).__doc__))
        assert listed(item) <= set(signature.parameters) <= listed(item) | in_prose
    else:
        assert listed(item) == set(signature.parameters)
        assert ("Returns\n-------" in text) == (signature.return_annotation is not None)


@pytest.mark.parametrize("cls", icframe_plugins(), ids=lambda cls: f"{cls.role}-{cls.name}")
def test_a_plugins_options_are_in_its_help(cls):
    assert listed(cls) == set(attrs.fields_dict(cls))


@pytest.mark.parametrize("name", ["stats", "figures", "formatting"])
def test_the_tools_of_an_analysis_are_each_described(name):
    module = importlib.import_module(f"icframe.{name}")
    items = [getattr(module, key) for key in module.__all__]
    assert all(item.__doc__ for item in items if inspect.isfunction(item) or inspect.isclass(item))

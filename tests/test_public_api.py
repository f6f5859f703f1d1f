"""The public surface may grow, but never lose or change a line. Run this file to add to it."""

import argparse
import importlib
import inspect
from pathlib import Path

import attrs
import pytest

import icframe
from icframe import cli
from icframe.core.compute.method import NodeSteps, RollUp, Sample
from icframe.core.compute.tree import Indicator
from icframe.files.config import audits, catalog, frameworks, settings
from icframe.plugins import icframe_plugins

SNAPSHOT = Path(__file__).with_name("public_api.txt")
MODULES = [
    "icframe",
    *(
        f"icframe.{name}"
        for name in (
            *("interfaces", "arrays", "stats", "figures", "formatting"),
            *("report", "testing", "sklearn", "sources"),
        )
    ),
]
FILE_TABLES = [
    settings.Settings,
    settings.Data,
    settings.Join,
    settings.Comparing,
    settings.Grid,
    settings.Uncertainty,
    Indicator,
    icframe.Method,
    NodeSteps,
    Sample,
    RollUp,
    frameworks.Adoption,
    frameworks.Framework,
    audits.AuditedTable,
    audits.AuditedPaper,
    audits.Conclusion,
    audits.Check,
]


def arguments(name, function):
    yield name
    for position, p in enumerate(inspect.signature(function).parameters.values()):
        where = f"#{position} " if p.kind is p.POSITIONAL_OR_KEYWORD else ""
        yield f"{name}({where}{p.replace(annotation=p.empty)})"


def is_public(cls, member):
    return not member.startswith("_") and (cls is not icframe.Study or f"`{member}`" in cls.__doc__)


def members(cls):
    """A study's members are public wherever they are defined."""
    return dir(cls) if cls is icframe.Study else vars(cls)


def python_names():
    for module in map(importlib.import_module, MODULES):
        for key in module.__all__:
            name, item = f"{module.__name__}.{key}", getattr(module, key)
            yield from arguments(name, item) if inspect.isfunction(item) else [name]
            if inspect.isclass(item) and item.__module__.startswith("icframe"):
                for member in (member for member in members(item) if is_public(item, member)):
                    found = getattr(item, member, None)
                    own = (
                        callable(found)
                        and inspect.isroutine(found)
                        and getattr(found, "__module__", "").startswith("icframe")
                    )
                    yield from arguments(f"{name}.{member}", found) if own else [f"{name}.{member}"]


def keys(owner, cls):
    for field in attrs.fields(cls):
        default = "empty" if hasattr(field.default, "factory") else repr(field.default)
        yield f"{owner} {field.name} = {default}"


def flags(name, parser):
    for action in parser._actions[1:]:
        if isinstance(action, argparse._SubParsersAction):
            for command, sub in action.choices.items():
                yield from flags(f"{name} {command}", sub)
        else:
            flag = f"{name} {action.option_strings[0] if action.option_strings else action.metavar}"
            yield from (f"{flag} {choice}".strip() for choice in action.choices or [""])


def columns():
    study = icframe.load_study("simulated-staff")
    firms = icframe.load_study("simulated-firms")
    results = [
        icframe.run(study, "fuzzy-rollup"),
        icframe.compare(firms, ["pca-index", "vaic"]),
        icframe.robustness(study, "fuzzy", draws=4, weight_noise=0.1),
        icframe.multiverse(study, normaliser=["minmax"], weighter=["equal"]),
        icframe.explain(firms, "pca-index", "F001", versus="vaic", since=2020, target=0.5),
        icframe.diagnose(study, "fuzzy"),
        icframe.reproduce("leading-universities"),
    ]
    owned = [(type(result).__name__, result) for result in results]
    for name in ("aircraft-repair", "displaced-universities", "grunfeld"):
        other = icframe.load_study(name)
        owned += [
            (plugin.name, icframe.analyse(other, key)) for key, plugin in other.analyses.items()
        ]
    for owner, result in owned:
        for table in result.table_names:
            # These have a column for each of the user's own.
            fixed = 1 if table in ("centres", "correlations") and owner != "Diagnostics" else None
            yield from (
                f"table {owner}.{table} #{n} {column}"
                for n, column in enumerate(result.table(table).columns[:fixed])
            )


def surface():
    lines = {*python_names(), *flags("command icframe", cli.parser()), *columns()}
    for cls in icframe_plugins():
        parts = cls.__module__.split(".")
        for home in (".".join(parts[:end]) for end in range(3, len(parts))):
            if getattr(importlib.import_module(home), cls.__name__, None) is cls:
                owner = f"{cls.role} {cls.name} ({home}.{cls.__name__})"
                if owner in recorded() or home.count(".") == 2:
                    lines |= {owner, *keys(owner, cls)}
    for cls in FILE_TABLES:
        lines |= set(keys(f"key of {cls.__name__}:", cls))
    return lines | {
        f"catalog {kind} {name}" for kind in catalog.KINDS for name in catalog.entries(kind)
    }


def recorded():
    return set(SNAPSHOT.read_text(encoding="utf-8").splitlines())


@pytest.mark.slow
def test_nothing_public_has_gone_or_changed_and_nothing_new_is_unrecorded():
    now = surface()
    assert not sorted(recorded() - now), "this breaks programs written against a release"
    assert not sorted(now - recorded()), "record it: python tests/test_public_api.py"


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(sorted(recorded() | surface())) + "\n", encoding="utf-8")

"""Choosing and running the checks of a plugin."""

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs
from hypothesis.strategies import SearchStrategy

from icframe.core.contract.guards import title
from icframe.core.contract.registry import require_sound
from icframe.core.contract.roles import Plugin, Step, Valuer
from icframe.core.errors import PluginError, located
from icframe.testing import panel_roles, steps
from icframe.testing.cases import cases
from icframe.testing.search import hold, sample

_MAY_REFUSE = (
    "one_row",
    "constant_columns",
    "missing_values",
    "honours_directions",
    "skips_missing",
    "explanation",
)
_OWN_TABLE = ("in_a_study", "honours_directions", "uses_weights", "skips_missing", "explanation")
_sample = functools.cache(sample)


@attrs.frozen(eq=False)
class Check:
    """One law for one plugin. Calling it raises `BrokenLawError` if the law does not hold.

    `checks_of` makes them. Each has its `plugin`, a short `name`, and its `law` in words.

    Examples
    --------
    >>> from icframe.plugins.aggregators import Arithmetic
    >>> check = next(checks_of(Arithmetic(), max_examples=3))
    >>> check.name, check()
    ('shapes', None)
    """

    plugin: Plugin
    name: str
    law: str
    _test: Callable[[Any, Any], None]
    _strategy: SearchStrategy[Any]
    _count: int

    def __call__(self) -> None:
        test = functools.partial(self._test, self.plugin)
        drawn = _sample(self._strategy, self._count)
        subject = f"{title(self.plugin)} as {self.plugin!r}"
        hold(subject, self.law, test, self._strategy, drawn, must_run=self.name not in _MAY_REFUSE)

    def __repr__(self) -> str:
        return f"{self.plugin.role}-{self.plugin.name}-{self.name}"


def checks_of(plugin: Plugin | type[Plugin], *, max_examples: int = 60) -> Iterator[Check]:
    """The checks that apply to a plugin object, or to each of a class's `examples`.

    Parameters
    ----------
    plugin
        A plugin object, or a class, each of whose `examples` is checked.
    max_examples
        How many generated cases to try for each law.

    Returns
    -------
    iterator of Check
        The checks of the plugin's role, then those of the laws that it declares.

    Examples
    --------
    >>> from icframe.plugins.aggregators import Arithmetic
    >>> "uses_weights" in [check.name for check in checks_of(Arithmetic)]
    True
    """
    require_sound(plugin if isinstance(plugin, type) else type(plugin))
    if isinstance(plugin, type):
        for options in plugin.examples:
            with located(f"{plugin.__name__}.examples"):
                example = plugin.from_table(options)
            yield from checks_of(example, max_examples=max_examples)
        return
    suite: Any = steps if isinstance(plugin, Step) else panel_roles
    strategy: SearchStrategy[Any]
    if isinstance(plugin, Step):
        strategy, count = cases(plugin.role, plugin.accepts), max_examples
    elif isinstance(plugin, Valuer):
        strategy, count = panel_roles.tables_for(tuple(plugin.needs)), max(max_examples // 3, 2)
    else:
        strategy, count = panel_roles.tables_for(None), max(max_examples // 30, 1)
    for test in suite.general_checks(plugin):
        law = test.__doc__[0].lower() + test.__doc__[1:]
        # These make a table of their own, so a few cases are enough.
        own_table = test.__name__ in _OWN_TABLE
        yield Check(
            plugin, test.__name__, law, test, strategy, min(count, 12) if own_table else count
        )
    for declared in sorted(plugin.laws, key=str):
        if declared not in suite.DECLARED:
            raise PluginError(f"{title(plugin)} declares {declared}, which is no law of its role.")
        test = suite.DECLARED[declared]
        yield Check(plugin, declared.name.lower(), declared.value, test, strategy, count)


def check_plugin(plugin: Plugin | type[Plugin], *, max_examples: int = 60) -> None:
    """Raise `BrokenLawError` at the first law that a plugin, or a class's examples, breaks.

    Parameters
    ----------
    plugin
        A plugin object, or a class, each of whose `examples` is checked.
    max_examples
        How many generated cases to try for each law.

    Examples
    --------
    >>> from icframe.plugins.aggregators import Arithmetic
    >>> check_plugin(Arithmetic, max_examples=5)
    """
    for check in checks_of(plugin, max_examples=max_examples):
        check()


def parametrize_with_checks(
    plugins: Iterable[Plugin | type[Plugin]], *, max_examples: int = 60
) -> Any:
    """A pytest mark that gives a test the argument `check`, once for each law of each plugin.

    Parameters
    ----------
    plugins
        Plugin objects or classes.
    max_examples
        How many generated cases to try for each law.

    Returns
    -------
    pytest mark
        A decorator for a test function.

    Examples
    --------
    >>> from icframe.plugins.aggregators import Arithmetic
    >>> @parametrize_with_checks([Arithmetic])
    ... def test_laws(check):
    ...     check()
    """
    import pytest

    found = [check for plugin in plugins for check in checks_of(plugin, max_examples=max_examples)]
    return pytest.mark.parametrize("check", found, ids=repr)

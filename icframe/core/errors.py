"""The one family of exceptions that icframe raises."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from icframe.core.shell import command


class IcframeError(ValueError):
    """Base of every error that icframe raises. The message names the place and the cure.

    Examples
    --------
    >>> import icframe
    >>> try:
    ...     icframe.load_study("aircraft-repairs")
    ... except icframe.IcframeError as error:
    ...     print(error)
    unknown study "aircraft-repairs". Did you mean "aircraft-repair"?
    """


class StudyError(IcframeError):
    """A mistake in a study, a method, an option or a formula.

    Examples
    --------
    >>> import icframe
    >>> try:
    ...     icframe.Method(weighter="pcaa")
    ... except icframe.StudyError as error:
    ...     print(error)
    unknown weighter "pcaa". Did you mean "pca"?
    """


class IncompatibleError(StudyError):
    """Steps that cannot work together, whatever the data.

    Examples
    --------
    >>> import icframe
    >>> try:
    ...     method = icframe.Method(normaliser="zscore", aggregator="geometric")
    ...     icframe.run("aircraft-repair", method)
    ... except icframe.IncompatibleError as error:
    ...     print(error)
    method "method": aggregator "geometric" needs non-negative values, but ...
    """


class DataError(IcframeError):
    """A table that cannot be read, or that lacks a column the study names.

    Examples
    --------
    >>> import icframe
    >>> try:
    ...     icframe.explain("aircraft-repair", "pca", "Lvov")
    ... except icframe.DataError as error:
    ...     print(error)
    unknown entity "Lvov". Did you mean "Lviv"?
    """


class CannotRunError(IcframeError):
    """A sound method or analysis that this data cannot support.

    Examples
    --------
    >>> import icframe
    >>> try:
    ...     icframe.run("grunfeld", "vaic")
    ... except icframe.CannotRunError as error:
    ...     print(error)
    method "vaic": valuer "vaic" lacks ...
    """


class PluginError(IcframeError):
    """A plugin raised an exception or broke its own declarations.

    Examples
    --------
    >>> import icframe
    >>> try:
    ...     icframe.register(int)
    ... except icframe.PluginError as error:
    ...     print(error)
    <class 'int'> is not a subclass of one of the six roles.
    """


class LimitError(IcframeError):
    """An input past one of the documented limits.

    Examples
    --------
    >>> import icframe
    >>> try:
    ...     icframe.robustness("aircraft-repair", "pca", draws=10**9)
    ... except icframe.LimitError as error:
    ...     print(error)
    the number of draws is 1,000,000,000, past the limit of ...
    """


class OutputError(IcframeError):
    """A file that cannot, or must not, be written.

    Examples
    --------
    >>> import icframe
    >>> try:
    ...     icframe.report.write_report(icframe.reproduce("leading-universities"), icframe.__file__)
    ... except icframe.OutputError as error:
    ...     print(error)
    cannot write ...
    """


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any icframe error raised inside."""
    try:
        yield
    except IcframeError as error:
        error.args = (f"{place}: {str(error).removeprefix(f'{place}: ')}",)
        raise


ON_COMMAND_LINE: ContextVar[bool] = ContextVar("on_command_line", default=False)
"""True while a command runs, so that a cure can name a flag in place of a Python argument."""


def argument(name: str, value: str = "") -> str:
    """An argument as the caller would write it: `--weight-noise 0.2` or `weight_noise=0.2`."""
    if ON_COMMAND_LINE.get():
        flag = f"--{name.replace('_', '-')}"
        return command(flag, value) if value else flag
    if not value:
        return name
    return f"{name}={value}" if value[0].isdigit() else f'{name}="{value}"'

"""What this package offers to icframe."""

from icframe.interfaces import Plugin, hookimpl
from icframe_yearly.slopes import YearlySlopes


@hookimpl
def icframe_plugins() -> list[type[Plugin]]:
    return [YearlySlopes]

"""Checks of the options that an analysis is given."""

from collections.abc import Sequence

import attrs

from icframe.interfaces import Analysis, Panel, StudyError


def require_distinct(names: Sequence[str]) -> None:
    """Refuse a column that is named twice."""
    for position, name in enumerate(names):
        if name in names[:position]:
            raise StudyError(f'"{name}" is named twice. Use each column only once in an analysis.')


def note_unused(panel: Panel, analysis: Analysis, name: str, why: str) -> None:
    """Say that an option has no effect, unless the option is at its default."""
    if getattr(analysis, name) != attrs.fields_dict(type(analysis))[name].default:
        panel.note("no-effect", f"The option {name} has no effect {why}.")

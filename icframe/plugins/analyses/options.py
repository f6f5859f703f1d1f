"""Checks of the options that an analysis is given."""

from collections.abc import Sequence

import attrs

from icframe.interfaces import Analysis, Panel, StudyError


def require_distinct(names: Sequence[str]) -> None:
    """Refuse a column that is named twice."""
    for position, name in enumerate(names):
        if name in names[:position]:
            raise StudyError(f'"{name}" is named twice. Use each column only once in an analysis.')


def require_terms(outcome: str, terms: Sequence[str]) -> None:
    """Refuse a model that names a column twice, or whose term would be taken for the intercept."""
    require_distinct([outcome, *terms])
    if "intercept" in terms:
        raise StudyError('the predictor "intercept" has the name of a term. Rename it.')


def note_unused(panel: Panel, analysis: Analysis, name: str, why: str) -> None:
    """Say that an option has no effect, unless the option is at its default."""
    if getattr(analysis, name) != attrs.fields_dict(type(analysis))[name].default:
        panel.note("no-effect", f"The option {name} has no effect {why}.")

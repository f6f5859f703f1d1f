"""The names that a list offers wherever a column, a method or a category is wanted."""

from icframe.drafting.fields import numeric_columns
from icframe.files.config.catalog import standard_fields
from icframe.studies.study import Study


def is_own(study: Study, name: str) -> bool:
    """Whether a column is a variable that the study builds, and not one of the accounts."""
    return name in study.fields and name not in standard_fields()


def numbers(study: Study) -> list[str]:
    """The study's own variables are likelier choices than the raw accounts, so they come first."""
    return sorted(numeric_columns(study.dataset), key=lambda name: not is_own(study, name))


def categories(study: Study) -> list[str]:
    """The peer groups, the columns of text, and the entities."""
    dataset = study.dataset
    texts = [name for name in dataset.columns if name in dataset.unreadable]
    peers, entity = ([dataset.keys[r]] if r in dataset.keys else [] for r in ("peers", "entity"))
    return list(dict.fromkeys([*peers, *texts, *entity]))

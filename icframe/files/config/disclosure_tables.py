"""The names in the tables that an import of annual reports writes, and that a study then reads."""

import re
from pathlib import Path

from icframe.core.names import fold

KEYS = ("firm", "year", "words", "pages")
"""The columns of the table of counts that come before the items."""
INDICES = ("disclosed", "weighted", "density")


def suffix_of(category: str) -> str:
    """A category as it ends the name of a column.

    >>> suffix_of("Human capital")
    'human_capital'
    """
    return re.sub(r"[\s!-/:-@\[-`{-~]+", "_", fold(category)).strip("_")


def indices_path(counts: Path) -> Path:
    """The table of indices that goes with a table of counts."""
    return counts.with_name(f"{counts.stem}-indices.csv")

"""The coding schemes of the catalog, by which annual reports are counted."""

from collections.abc import Mapping

import attrs

from icframe.core.contract.declarations import Citation
from icframe.core.errors import located
from icframe.core.options import Options, option
from icframe.files.config import catalog


@attrs.frozen(kw_only=True)
class CatalogScheme(Options):
    """A file of `catalog/schemes`."""

    title: str = option(doc="Its name in words.")
    description: str = option("", doc="What it is for.")
    sources: tuple[Citation, ...] = option((), doc="Where its items were published.")
    caveats: tuple[str, ...] = option((), doc="What to know. Every import prints the first.")
    categories: Mapping[str, Mapping[str, str]] = option(doc="The terms of each category's items.")

    def rows(self) -> list[tuple[str, str, str]]:
        """The category, name and terms of each item."""
        return [(name, *item) for name, items in self.categories.items() for item in items.items()]


def load_scheme(name: str) -> CatalogScheme:
    """A scheme of the catalog."""
    entry = catalog.find("scheme", name)
    with located(f'scheme "{name}"'):
        return CatalogScheme.from_table(entry.read())

"""What a study holds: a dataset, a tree of indicators, and its methods and analyses."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import pandas as pd

from icframe.core.compute.method import Method
from icframe.core.compute.result import Result
from icframe.core.compute.tree import Tree
from icframe.core.contract.declarations import Citation
from icframe.core.contract.labels import Labels
from icframe.core.contract.roles import Analysis
from icframe.core.data.dataset import Dataset
from icframe.core.errors import StudyError, argument
from icframe.core.names import fold, listing, unknown
from icframe.core.notes import Note
from icframe.files.config.method_tables import complete, installed_methods, read_method
from icframe.files.config.settings import Settings
from icframe.studies.origins import Origins
from icframe.studies.sample import SampleStep

_RESPONDENTS = ("row", "respondent")


@attrs.frozen(kw_only=True, eq=False, repr=False)
class StudyContents:
    """Everything in a study. The code that runs its methods needs no more than this."""

    settings: Settings
    dataset: Dataset
    tree: Tree
    fields: Mapping[str, str]
    methods: Mapping[str, Method]
    analyses: Mapping[str, Analysis]
    notes: tuple[Note, ...] = ()
    detected: Mapping[str, Any] = attrs.Factory(dict)
    files: tuple[Path, ...] = ()
    folder: Path | None = None
    sources: tuple[Citation, ...] = ()
    read: Dataset
    """The data as it was read, before any field was added or any row was left out."""
    sample_steps: tuple[SampleStep, ...] = ()
    """How `data.periods` and `[sample]` led from `read` to `dataset`."""
    methods_in_fields: dict[str, Result] = attrs.Factory(dict)
    """The results of the methods that fields read."""
    origins: Origins
    """What the columns are made from."""
    _from_catalog: dict[str, Method] = attrs.field(factory=dict, alias="from_catalog")

    @property
    def title(self) -> str:
        """The study's title, else the name of its data."""
        return self.settings.title or self.dataset.source

    @property
    def data(self) -> pd.DataFrame:
        """The table as it was understood: entity, period, then its columns and fields."""
        return self.dataset.to_frame()

    def method(self, method: str | Method | None = None) -> Method:
        """Find a method in the study, else in the catalog or among the valuers.

        Parameters
        ----------
        method
            A name, a `Method`, or None for the study's only method.

        Returns
        -------
        Method
            The method, with a default for each step that it left out.
        """
        if isinstance(method, Method):
            return complete(method)
        if method is None:
            listed = self.settings.compare or ()
            names = list(listed if len(listed) == 1 else self.methods or listed)
            if not names:
                return complete(Method(name="default"))
            method = _only("method", names)
        if not isinstance(method, str):
            raise StudyError(f"a method is a name or an icframe.Method, not {method!r}.")
        if method in self.methods:
            return self.methods[method]
        if method not in self._from_catalog:
            # The study's own names serve only as suggestions for a misspelt one.
            own = {} if method in installed_methods() else self.settings.methods
            self._from_catalog[method] = read_method(method, own)
        return self._from_catalog[method]

    @property
    def method_names(self) -> list[str]:
        """Every name that `method` accepts."""
        return list(dict.fromkeys([*self.methods, *installed_methods()]))

    def labels(self) -> Labels:
        """The words that tables and figures print for this study."""
        firms = any(map(self.dataset.has, ("total_assets", "revenue", "staff_costs")))
        one, many = ("Firm", "Firms") if firms else ("Entity", "Entities")
        if fold(self.dataset.keys.get("entity", "")) in _RESPONDENTS:
            one, many = "Respondent", "Respondents"
        period = "Year" if self.dataset.timeline.yearly else "Period"
        # A field that reworks a column is no longer what the file's label says.
        taken = set(map(fold, [*self.settings.labels, *self.fields]))
        titles = self.dataset.titles
        uses = Counter(titles.values())
        own = {n: title for n, title in titles.items() if fold(n) not in taken and uses[title] == 1}
        return Labels({**own, **self.settings.labels}, one, many, period)

    def analysis(self, analysis: str | Analysis | None = None) -> tuple[str, Analysis]:
        """An analysis and its name."""
        if isinstance(analysis, Analysis):
            return analysis.name, analysis
        if not self.analyses:
            raise StudyError("the study has no analysis. Add an [analyses.NAME] table to it.")
        name = _only("analysis", list(self.analyses)) if analysis is None else analysis
        if name not in self.analyses:
            raise StudyError(unknown("analysis", name, self.analyses))
        return name, self.analyses[name]

    def __repr__(self) -> str:
        sizes = f"{len(self.dataset)} rows, {len(self.tree.indicators)} indicators"
        return f"<Study {self.title!r}: {sizes}, methods {list(self.methods)}>"


def _only(kind: str, names: list[str]) -> str:
    if len(names) > 1:
        raise StudyError(
            f"the study has more than one {kind}: {listing(names)}. Choose one with "
            f"{argument(kind, names[0])}."
        )
    return names[0]

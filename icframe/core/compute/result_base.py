"""What every kind of result shares: named tables, and a display for notebooks."""

import functools
import html
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar

import numpy as np
import pandas as pd

from icframe.core.errors import StudyError
from icframe.core.findings import Finding, by_rank, findings_table
from icframe.core.names import unknown
from icframe.core.notes import Note, notes_table
from icframe.core.types import Array


class Tables:
    """A result made of tidy DataFrames. Each is an attribute, computed when first used."""

    _tables: ClassVar[tuple[str, ...]] = ()

    @property
    def table_names(self) -> tuple[str, ...]:
        """The names of its tables, the main one first."""
        return self._tables

    def table(self, name: str) -> pd.DataFrame:
        """One table, by name."""
        if name not in self.table_names:
            raise StudyError(unknown("table", name, self.table_names))
        frame: pd.DataFrame = getattr(self, name)
        return frame

    @property
    def findings(self) -> pd.DataFrame:
        """What the result shows: code, subject, text, period, value, p_value.

        Findings about ranks describe the latest period that is well covered.
        """
        return self.findings_in(None)

    def findings_in(self, period: str | int | None) -> pd.DataFrame:
        """The table `findings`, with those about ranks describing another period.

        Parameters
        ----------
        period
            The period to describe, or None for the latest that is well covered.

        Returns
        -------
        pandas.DataFrame
            The columns of `findings`.
        """
        return findings_table(self._listed(period))

    def ranked_findings(self, period: str | int | None = None) -> list[Finding]:
        """The findings in the order in which to read them.

        Parameters
        ----------
        period
            The period to describe, or None for the latest that is well covered.

        Returns
        -------
        list of Finding
            Each has a `text` and a `rank`. First comes the "answer", in at most three sentences,
            then each "warning" that changes the answer, and then each "detail".
        """
        return by_rank(self._to_rank(period))

    def _to_rank(self, period: str | int | None) -> Iterable[Finding]:
        return self._listed(period)

    def _listed(self, period: str | int | None) -> list[Finding]:
        if period not in self._known_findings:
            self._known_findings[period] = list(self._findings(period))
        return self._known_findings[period]

    @functools.cached_property
    def _known_findings(self) -> dict[str | int | None, list[Finding]]:
        return {}

    def _findings(self, period: str | int | None) -> Iterable[Finding]:
        return ()

    @property
    def notes_by_method(self) -> Mapping[str, Sequence[Note]]:
        """The notes behind the table `notes`. Those that belong to no one method are under ""."""
        return {}

    @property
    def heading(self) -> str:
        """What the result is, in a few words."""
        return type(self).__name__

    def __repr__(self) -> str:
        main = self.table(self.table_names[0])
        return f"{self.heading}\n{main}\nTables: {', '.join(self.table_names)}"

    def _repr_html_(self) -> str:
        main = self.table(self.table_names[0]).to_html(max_rows=20, index=False, na_rep="")
        heading, names = html.escape(self.heading), html.escape(", ".join(self.table_names))
        # The class keeps a notebook from typesetting $...$ in a name.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{heading}</b></p>{main}'
            f"<p>Tables: {names}</p></div>"
        )


class NamedTables(Tables):
    """A result whose tables are known only when it is made."""

    def __init__(
        self,
        frames: Mapping[str, pd.DataFrame],
        findings: Iterable[Finding],
        notes: Iterable[Note],
    ) -> None:
        self._given_findings, self._notes = tuple(findings), tuple(notes)
        # A plugin may have a table of its own that is called "findings", and keeps it.
        self._frames = dict(frames)
        self._frames.setdefault("findings", findings_table(self._given_findings))
        self._frames["notes"] = notes_table(self._notes)

    @property
    def findings(self) -> pd.DataFrame:
        """What the result shows: code, subject, text, period, value, p_value."""
        return self._frames["findings"]

    def _findings(self, period: str | int | None) -> Iterable[Finding]:
        return self._given_findings

    @property
    def notes_by_method(self) -> Mapping[str, Sequence[Note]]:
        """The notes behind the table `notes`, under the key ""."""
        return {"": self._notes}

    @property
    def table_names(self) -> tuple[str, ...]:
        return tuple(self._frames)

    def table(self, name: str) -> pd.DataFrame:
        return self._frames[name] if name in self._frames else super().table(name)

    def __getattr__(self, name: str) -> pd.DataFrame:
        frames: Mapping[str, pd.DataFrame] = vars(self).get("_frames", {})
        if name not in frames:
            raise AttributeError(f"no table {name!r}; there are {', '.join(frames)}")
        return frames[name]


def whole_numbers(values: Array) -> pd.arrays.IntegerArray:
    """Floats as integers that can be missing."""
    missing = np.isnan(values)
    return pd.arrays.IntegerArray(np.where(missing, 0, values).astype(np.int64), missing)


def texts(labels: list[str] | tuple[str, ...] | Array, codes: Array) -> pd.Index:
    """A text column from codes, where -1 is missing."""
    return pd.Index([*labels, None], dtype=object if _OBJECT_TEXT else str).take(codes)


_OBJECT_TEXT = pd.Index([""], dtype=str).dtype == object

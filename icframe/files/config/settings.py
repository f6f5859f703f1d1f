"""The keys of a study file, apart from those of its indicators and methods."""

import functools
from collections.abc import Mapping
from typing import Any, Literal

import attrs

from icframe.core.contract.declarations import Citation
from icframe.core.data.periods import Calendar
from icframe.core.errors import StudyError
from icframe.core.names import fold
from icframe.core.options import Options, option
from icframe.files.config.frameworks import Adoption


@attrs.frozen(kw_only=True, slots=False)
class Scale(Options):
    """The answers of a questionnaire's scale, in their order."""

    answers: str = option(
        "", doc='The answers from least to most, as in "Never < Rarely = Seldom < Often".'
    )
    start: float = option(1.0, doc="The number of the first answer.")
    columns: tuple[str, ...] = option(
        (), doc="Its columns, where a * is any text. The default is all that hold its answers."
    )
    missing: tuple[str | float, ...] = option((), doc="Marks that mean no answer in those columns.")

    def validate(self) -> None:
        if self.missing and not self.columns:
            raise StudyError("a scale's missing needs its columns. For all, use data.missing.")
        if len(set(self.numbers.values())) < 2 and (self.answers or not self.missing):
            raise StudyError(
                f'"{self.answers}" is no scale. Write its answers from least to most, with a space '
                'on each side of the sign, as in "Poor < Fair < Good".'
            )

    @functools.cached_property
    def numbers(self) -> dict[str, float]:
        """Each answer's number, under its folded wording."""
        found: dict[str, float] = {}
        for place, point in enumerate(self.answers.split(" < ") if self.answers else ()):
            # A label such as "1 = Poor" is one wording, and so is tried whole too.
            for wording in map(fold, (point, *point.split(" = "))):
                if found.setdefault(wording, self.start + place) != self.start + place:
                    raise StudyError(f'"{wording}" stands twice in the scale. Name it once.')
        return found


@attrs.frozen(kw_only=True)
class Source(Options):
    """One table, and the keys that settle how it is read. Each is detected unless given."""

    file: str | None = option(None, doc="The table, relative to the study file.")
    sheet: str | int | tuple[str | int, ...] | None = option(
        None, doc='A workbook\'s sheet, by name or number from 1. A list, or "*", stacks several.'
    )
    encoding: str | None = option(None, doc='A text file\'s encoding, such as "cp1251".')
    separator: str | None = option(None, doc="The character between cells.")
    header: int | tuple[int, ...] | None = option(
        None, at_least=1, doc="The row, or rows, that name the columns, from 1."
    )
    last_row: int | None = option(None, at_least=1, doc="The last row of data.")
    skip_rows: tuple[int, ...] = option((), at_least=1, doc="Rows to leave out.")
    keep_rows: tuple[int, ...] = option((), at_least=1, doc="Rows that are data, not headings.")
    totals: Literal["drop", "keep"] = option("drop", doc="What to do with rows such as Total.")
    decimal: Literal[".", ","] | None = option(None, doc="The decimal mark.")
    missing: tuple[str | float, ...] = option((), doc="More marks that mean a missing value.")
    scales: tuple[str | Scale, ...] = option(
        (), doc='Answers in words, which become 1, 2 and so on, as in ["Poor < Fair < Good"].'
    )
    text: tuple[str, ...] = option((), doc="Columns that hold text, whatever they look like.")
    ignore: tuple[str, ...] = option((), doc="Columns to leave out.")
    fill_down: tuple[str, ...] | None = option(
        None, doc="Columns in which an empty cell repeats the one above."
    )
    where: Mapping[str, str | float | tuple[str | float, ...]] = option(
        attrs.Factory(dict),
        doc="Keep only rows with these values in these columns. A * is any text.",
    )
    quarter: str | None = option(None, doc="A column of quarters, beside a period of years.")
    month: str | None = option(None, doc="A column of months, beside a period of years.")
    layout: (
        Literal["rows", "periods-across", "entities-across", "variables-down", "transposed"] | None
    ) = option(None, doc="How the table is laid out.")
    split: Mapping[str, str] = option(
        attrs.Factory(dict), doc='Columns that hold two things, with a pattern: "{firm}-{year}".'
    )
    variable: str | tuple[str, ...] | None = option(
        None, doc="The column, or columns, that say which variable a row holds."
    )
    value: str | None = option(None, doc="The column of values, or the name to give them.")
    repeats: Literal["first", "last", "number", "block", "mean"] | None = option(
        None,
        doc='What to do with a column, variable or row whose label occurs twice. "mean" averages '
        "the rows of one entity and period, such as a firm's respondents.",
    )

    @property
    def header_rows(self) -> list[int]:
        """`header` as a list."""
        return [self.header] if isinstance(self.header, int) else sorted(self.header or ())

    @property
    def variables(self) -> list[str]:
        """`variable` as a list."""
        return [self.variable] if isinstance(self.variable, str) else list(self.variable or ())

    @property
    def labels(self) -> list[str]:
        """The columns, apart from the keys, whose cells are names however much like numbers."""
        return [*self.text, *self.variables, *self.where, *self.split, *self.names]

    @property
    def names(self) -> list[str]:
        """The column that entities are shown by, if it is not the entity column itself."""
        return []


@attrs.frozen(kw_only=True)
class Join(Source):
    """A table to add to the main one."""

    file: str = option(doc="The table, relative to the study file.")
    how: Literal["left", "outer"] = option(
        "left", doc='"outer" also keeps the rows that only this table has.'
    )
    entity: str | None = option(None, doc="Its entity column, if that has another name here.")
    period: str | None = option(None, doc="Its period column, if that has another name here.")
    peers: str | None = option(
        None, doc="Its column of peer groups, if that has another name here."
    )

    @property
    def keys(self) -> dict[str, str]:
        """The key columns that are named, by role."""
        return _by_role(self.entity, self.period, self.peers)


def _by_role(*names: str | None) -> dict[str, str]:
    roles = zip(("entity", "period", "peers"), names, strict=True)
    return {role: name for role, name in roles if name}


@attrs.frozen(kw_only=True)
class Data(Source, Calendar):  # type: ignore[misc, unused-ignore]
    """The `[data]` table."""

    entity: str | None = option(
        None, doc='The column that names the organisations, or "row" to number the rows.'
    )
    label: str | None = option(
        None, doc="A column of names, if entity holds codes. Results show each code's latest name."
    )
    period: str | None = option(None, doc="The column of periods.")
    peers: str | None = option(None, doc="The column of peer groups.")
    periods: tuple[str | int, ...] | None = option(None, doc="Keep only these periods.")
    sha256: str | None = option(
        None, doc="A fingerprint of the data. A note says so if the data no longer matches it."
    )
    join: tuple[str | Join, ...] = option((), doc="More tables, joined on the keys they have.")

    @property
    def keys(self) -> dict[str, str]:
        """The key columns that are named, by role."""
        return _by_role(self.entity, self.period, self.peers)

    @property
    def names(self) -> list[str]:
        return [self.label] if self.label else []


@attrs.frozen(kw_only=True)
class Comparing(Options):
    """The `[comparison]` table."""

    size: str | None = option(
        None, doc="The column that sums of money are divided by. The default is total_assets."
    )
    outcome: str | None = option(
        None, doc="A column, method or formula that good scores should predict."
    )
    lags: int = option(
        2, at_least=0, at_most=100, doc="The longest lag at which to predict the outcome."
    )
    top: int | None = option(
        None,
        at_least=1,
        doc="How many leading entities count as the top. The default is 10, or a third of the "
        "entities if there are few.",
    )
    votes: Literal["method", "cluster"] = option(
        "method",
        doc="Give one vote in the consensus to each method, or to each cluster of methods.",
    )


@attrs.frozen(kw_only=True)
class Grid(Options):
    """The `[multiverse]` table. A stage that it leaves out takes every plugin that suits."""

    method: str | None = option(
        None, doc="The index to vary. It gives the scope, the base and the sample."
    )
    normaliser: tuple[Any, ...] | None = option(
        None, doc="The normalisers to try. An entry may be a list of steps."
    )
    weighter: tuple[Any, ...] | None = option(None, doc="The weighters to try.")
    aggregator: tuple[Any, ...] | None = option(None, doc="The aggregators to try.")


@attrs.frozen(kw_only=True)
class Uncertainty(Options):
    """The `[robustness]` table. Nothing varies that is not named here."""

    draws: int = option(1000, at_least=2, doc="The number of Monte Carlo draws.")
    seed: int = option(0, at_least=0, doc="The seed of the draws.")
    weight_noise: float = option(
        0.0,
        at_least=0,
        at_most=1,
        doc="Multiply each weight by a random factor this far from 1. 0.25 means ±25%.",
    )
    measurement_noise: float = option(
        0.0, at_least=0, at_most=1, doc="The same for each value of the data."
    )
    rate_noise: float = option(
        0.0, at_least=0, below=1, doc="The same for each of a valuer's rates."
    )
    leave_out: bool = option(False, doc="Leave one indicator out of each draw.")
    normaliser: tuple[Any, ...] = option((), doc="Alternatives to the method's normaliser.")
    weighter: tuple[Any, ...] = option((), doc="Alternatives to the method's weighter.")
    aggregator: tuple[Any, ...] = option((), doc="Alternatives to the method's aggregator.")
    top: int | None = option(
        None,
        at_least=1,
        doc="How many leading entities count as the top. The default is 10, or a third of the "
        "entities if there are few.",
    )


@attrs.frozen(kw_only=True)
class Settings(Options):
    """A whole study file."""

    title: str = option("", doc="The study's title.")
    description: str = option("", doc="What the study is about.")
    sources: tuple[Citation, ...] = option((), doc="Where its data comes from.")
    caveats: tuple[str, ...] = option((), doc="What a reader of its results should know.")
    compare: tuple[str, ...] | None = option(
        None, doc="The methods that compare runs. The default is those under [methods]."
    )
    framework: str | Adoption | None = option(None, doc="A tree of indicators to adopt.")
    data: Data = option(attrs.Factory(Data), doc="The table.")
    fields: Mapping[str, str | float] = option(attrs.Factory(dict), doc="New columns, by formula.")
    sample: Mapping[str, str] = option(
        attrs.Factory(dict),
        doc="Tests that a row must pass to stay in the study, each under the words for its step.",
    )
    origins: Mapping[str, tuple[str, ...]] = option(
        attrs.Factory(dict),
        doc="What each ready-made column was computed from. An empty list means nothing else.",
    )
    indicators: Mapping[str, Any] = option(
        attrs.Factory(dict), doc="The indicators that an index is built from."
    )
    groups: Mapping[str, Any] = option(
        attrs.Factory(dict),
        doc="Groups of indicators that have a weight, or belong to another group.",
    )
    methods: Mapping[str, Any] = option(attrs.Factory(dict), doc="Methods, by name.")
    analyses: Mapping[str, Any] = option(attrs.Factory(dict), doc="Analyses, by name.")
    labels: Mapping[str, str] = option(
        attrs.Factory(dict),
        doc="The words that a paper's tables print for a variable or an analysis.",
    )
    comparison: Comparing = option(attrs.Factory(Comparing), doc="Settings of `compare`.")
    multiverse: Grid = option(attrs.Factory(Grid), doc="Settings of `multiverse`.")
    robustness: Uncertainty = option(attrs.Factory(Uncertainty), doc="Settings of `robustness`.")

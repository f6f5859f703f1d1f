"""The data as a valuer or an analysis sees it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike

from icframe.core.data.dataset import Dataset, as_label, read_only
from icframe.core.errors import CannotRunError
from icframe.core.findings import Finding, Rank
from icframe.core.notes import Note
from icframe.core.parallel import Answer, Task, Workers
from icframe.core.types import Array


@attrs.define
class Usage:
    """The notes that a plugin left, the columns that it read, and where each rate came from."""

    notes: list[Note] = attrs.Factory(list)
    findings: list[Finding] = attrs.Factory(list)
    steps: list[tuple[str, Array]] = attrs.Factory(list)
    columns: dict[str, None] = attrs.Factory(dict)
    rates: dict[str, float | str] = attrs.Factory(dict)
    looks_ahead: bool = False
    definitions: dict[str, str] = attrs.Factory(dict)
    part_columns: dict[str, tuple[str, ...]] = attrs.Factory(dict)


@attrs.frozen
class SharedInputs:
    """What two series are both computed from.

    Attributes
    ----------
    names
        The data's columns behind both, with "profit" for any of the profit fields.
    circular
        True if they share more than a size divisor, so that arithmetic alone may tie them.
    direct, divisors
        How the first series is tied to the second: the inputs that are part of its substance, and
        the columns that bring one in only as a denominator.
    lags
        How many periods earlier than the second the first reads the `direct` inputs.
    unknown
        The columns that may hide further shared inputs, because their origin is not known.

    Examples
    --------
    >>> SharedInputs(("profit",), circular=True).names
    ('profit',)
    """

    names: tuple[str, ...] = ()
    circular: bool = False
    direct: tuple[str, ...] = ()
    divisors: tuple[str, ...] = ()
    lags: tuple[int, ...] = ()
    unknown: tuple[str, ...] = ()


@attrs.frozen(eq=False)
class Twin:
    """A measure computed again, with whatever ties it to the outcome held still.

    Attributes
    ----------
    values
        The twin itself.
    inputs, stocks
        As shares of size: the inputs that were held still, and equity if those include profit.

    Examples
    --------
    >>> Twin(np.ones(3)).inputs
    ()
    """

    values: Array
    inputs: tuple[Array, ...] = ()
    stocks: tuple[Array, ...] = ()


class StudyView:
    """What a panel can ask of the study behind it. This base is a dataset with no study."""

    workers = Workers()

    def lookup(self, name: str) -> Array | None:
        """The values of an indicator, a method or a formula; None for a column of the data."""
        return None

    def groups(self) -> Mapping[str, tuple[str, ...]]:
        """The members of each group of indicators."""
        return {}

    def oriented(self, name: str) -> Array | None:
        """An indicator's values with its direction applied; None for anything else."""
        return None

    def shared(self, first: str, second: str) -> SharedInputs:
        """What two things are both computed from."""
        return SharedInputs()

    def parts_of(self, name: str) -> list[str]:
        """The variables that a formula multiplies."""
        return []

    def twin(self, first: str, second: str, steady: bool) -> Twin:
        """The first of two things, without its shared denominators or its other shared inputs."""
        raise CannotRunError(f"{first} and {second} share no input.")

    def size_of(self, name: str) -> str | None:
        """The column to divide something by, if it is a sum of money."""
        return None

    def variants(self, method: str) -> Mapping[str, Array]:
        """An index's scores under each specification of the multiverse."""
        raise CannotRunError(f'"{method}" is not an index, so it has no variants.')

    def placebo(self, first: str, second: str, seed: int | Sequence[int]) -> Callable[[str], Array]:
        """A function from names to values, after shuffling the inputs that two things share."""
        raise CannotRunError(f"{first} and {second} share no input that could be shuffled.")


class Panel:
    """Columns as read-only arrays, over rows sorted by entity and then period.

    `panel["revenue"]` is a numeric column and `"revenue" in panel` says whether it is there. For
    an analysis, an indicator, a method, a method's part (`vaic.hce`) or a formula works too.

    Parameters
    ----------
    dataset, lookup, rows, study, rate_factors
        The engine gives these. A plugin never makes a panel itself.

    Examples
    --------
    >>> import icframe
    >>> panel = Panel(icframe.load_study("grunfeld").dataset)
    >>> len(panel), "invest" in panel, int(np.isnan(panel.lag(panel["invest"])).sum())
    (220, True, 11)
    """

    def __init__(
        self,
        dataset: Dataset,
        *,
        lookup: Callable[[str], Array | None] = lambda name: None,
        rows: Array | None = None,
        rate_factors: Mapping[str, float] | None = None,
        study: StudyView | None = None,
    ) -> None:
        self._whole, self._rows = dataset, rows
        self._dataset = dataset if rows is None else dataset.take(rows)
        # For each array handed out, by its id: the array, and its values over the whole dataset.
        self._handed: dict[int, tuple[Array, Array]] = {}
        self._study = study or StudyView()
        self._lookup = study.lookup if study else lookup
        self._rate_factors = rate_factors or {}
        self._usage = Usage()

    def __len__(self) -> int:
        return len(self._dataset)

    def __contains__(self, name: str) -> bool:
        return self._dataset.has(name)

    def __getitem__(self, name: str) -> Array:
        self._usage.columns[name] = None
        values = self._lookup(name)
        return self._chosen(self._whole.numbers(name) if values is None else read_only(values))

    def _chosen(self, values: Array) -> Array:
        if self._rows is None:
            return values
        part = read_only(values[self._rows])
        self._handed[id(part)] = part, values
        return part

    @property
    def groups(self) -> Mapping[str, tuple[str, ...]]:
        """The members of each group of the study's indicators, which may be groups themselves."""
        return self._study.groups()

    def oriented(self, name: str) -> Array:
        """As `panel[name]`, but an indicator with the direction "-" is turned round.

        It is mirrored between its goalposts, so that 1 to 5 becomes 5 to 1, or else negated.

        Parameters
        ----------
        name
            Anything that the panel can look up.

        Returns
        -------
        numpy.ndarray
            One value for each row.
        """
        values = self._study.oriented(name)
        if values is None:
            return self[name]
        self._usage.columns[name] = None
        return self._chosen(read_only(values))

    def labels(self, name: str) -> Array:
        """A column of categories as text, with "" for missing. The period and peers work too.

        Parameters
        ----------
        name
            A column, a key or a formula.

        Returns
        -------
        numpy.ndarray
            One value for each row.
        """
        self._usage.columns[name] = None
        if self._dataset.has(name) or self._dataset.role_of(name):
            return read_only(self._dataset.labels(name))
        return np.array([as_label(float(value)) for value in self[name]], object)

    def sample_step(self, text: str, rows: ArrayLike) -> None:
        """Record in the table `sample` that an analysis now keeps only the rows of this mask.

        Parameters
        ----------
        text
            Words for the rows that remain, such as "Rows with a value of roa".
        rows
            A mask with one entry for each row.
        """
        self._usage.steps.append((text, np.array(rows, bool)))

    def define(self, part: str, text: str, reads: Sequence[str] | None = None) -> None:
        """Say how a valuer computed one of its parts, for the variable definitions of a paper.

        Parameters
        ----------
        part
            The part's name, or "overall".
        text
            Its definition in words, such as "Value added / staff costs".
        reads
            The columns that it is computed from. By default a part is taken to share every column
            that the valuer read.
        """
        self._usage.definitions[part] = text
        if reads is not None:
            self._usage.part_columns[part] = tuple(reads)

    def first(self, *names: str) -> Array:
        """The first of these columns that exists. The choice is never made cell by cell.

        Parameters
        ----------
        *names
            The column to use, then those that may stand in for it.

        Returns
        -------
        numpy.ndarray
            One value for each row.
        """
        name = next((name for name in names if name in self), names[0])
        if name != names[0]:
            self.note(
                "stand-in", f"The data has no column {names[0]}, so {name} is used in its place."
            )
        return self[name]

    def rate(self, name: str, given: float | str | None) -> Array:
        """A rate for each row: the number given, the column given, else the column `name`.

        Rates read this way are the ones that `icframe.robustness` varies.

        Parameters
        ----------
        name
            The standard field, such as tax_rate.
        given
            The plugin's option: a number, the name of a column, or None.

        Returns
        -------
        numpy.ndarray
            One value for each row.
        """
        if given is None and name not in self:
            raise CannotRunError(f"needs {name}. Give it as an option, or as a column.")
        source = name if given is None else given
        self._usage.rates[name] = source
        values = self[source] if isinstance(source, str) else source
        return np.broadcast_to(values * self._rate_factors.get(name, 1.0), len(self))

    def lag(self, values: Array, steps: int = 1) -> Array:
        """Each row's value `steps` periods before (after, if negative), within its entity.

        Given a column just as the panel gave it, the lag also sees the rows that an analysis's
        `where` or `by` left out, as Stata's lags do under `if`.

        Parameters
        ----------
        values
            One value for each row.
        steps
            How many periods to go back.

        Returns
        -------
        numpy.ndarray
            One value for each row.
        """
        self._usage.looks_ahead |= steps < 0
        if id(values) in self._handed:
            return self._chosen(self._whole.lagged(self._handed[id(values)][1], steps))
        return self._dataset.lagged(values, steps)

    @property
    def entities(self) -> Array:
        """Each row's entity, as text."""
        return read_only(self._dataset.entity_labels)

    @property
    def periods(self) -> Array:
        """Each row's period, as text; "" in a cross-section."""
        return read_only(self._dataset.period_labels)

    @property
    def entity_codes(self) -> Array:
        """Each row's entity, as a non-negative integer."""
        return read_only(self._dataset.entity)

    @property
    def period_codes(self) -> Array:
        """Each row's period, as a non-negative integer that rises with time."""
        return read_only(self._dataset.period)

    @property
    def peer_codes(self) -> Array:
        """Each row's peer group, as an integer: -1 if empty, and all 0 without `data.peers`."""
        return read_only(self._dataset.peer)

    @property
    def times(self) -> Array:
        """Each row's time, in steps between periods."""
        return read_only(self._dataset.times)

    def in_periods(self, *periods: object) -> Array:
        """Which rows lie in these periods, written as a user would; "2010..2014" is a range.

        Parameters
        ----------
        *periods
            Periods, or ranges of them.

        Returns
        -------
        numpy.ndarray
            A mask with one entry for each row.
        """
        return self._dataset.in_periods(periods)

    def note(
        self, code: str, message: str, *, rows: ArrayLike | None = None, column: str = ""
    ) -> None:
        """Leave a note on the rows where the mask is true; with no mask, on the whole result.

        Parameters
        ----------
        code
            A short name for the kind of note, which programs can select by.
        message
            Full sentences that name their subject and say what to do. The places are added to them.
        rows
            A mask with one entry for each row.
        column
            The column that the note is about.
        """
        if rows is None:
            self._usage.notes.append(Note(code, message, column=column))
        else:
            self._usage.notes += self._dataset.note(code, message, np.asarray(rows, bool), column)

    def finding(
        self,
        code: str,
        subject: str,
        text: str,
        *,
        value: float = math.nan,
        p_value: float = math.nan,
        rank: Rank = "answer",
    ) -> None:
        """Add a row to an analysis's `findings` table. For an association, return a `Claim`.

        Parameters
        ----------
        code
            The kind of conclusion, which programs select by.
        subject
            The term, method or entity that it is about.
        text
            The conclusion in full sentences.
        value
            The main figure in the text.
        p_value
            The p-value behind it, after allowing for everything that was tried.
        rank
            "answer", a "warning" that changes the answer, or a "detail", which is shown on request.
            Answers beyond the first three sentences are shown as details.
        """
        found = Finding(code, subject, text, "", float(value), float(p_value), rank)
        self._usage.findings.append(found)

    def shared_inputs(self, first: str, second: str) -> SharedInputs:
        """What two columns, indicators or methods of an analysis are both computed from.

        Parameters
        ----------
        first, second
            Anything that the panel can look up. Give the predictor first.

        Returns
        -------
        SharedInputs
            The inputs, and whether arithmetic alone may tie the two.
        """
        return self._study.shared(first, second)

    def parts_of(self, name: str) -> list[str]:
        """The variables in a formula or a field that multiplies, such as x and m in "x * m"."""
        return self._study.parts_of(name)

    def twin(self, first: str, second: str, *, steady: bool = False) -> Twin:
        """A measure computed again, with the `direct` inputs that it shares set to their medians.

        `icframe.stats.judge` calls this. It raises `CannotRunError` if the data lacks an input.

        Parameters
        ----------
        first, second
            The measure and the outcome.
        steady
            True to replace its shared `divisors` instead, by each entity's geometric mean.

        Returns
        -------
        Twin
            Its values, and what was taken out of them.
        """
        found = self._study.twin(first, second, steady)
        inputs, stocks = (tuple(map(self._chosen, part)) for part in (found.inputs, found.stocks))
        return Twin(self._chosen(found.values), inputs, stocks)

    def size_of(self, name: str) -> str | None:
        """The column of size to divide by, if `name` is a sum of money and the data has one.

        Parameters
        ----------
        name
            Anything that the panel can look up.

        Returns
        -------
        str or None
            The column, or None if nothing needs scaling.
        """
        return self._study.size_of(name)

    def variants(self, method: str) -> dict[str, Array]:
        """An index's scores under each valid specification of the study's multiverse, by label.

        Parameters
        ----------
        method
            The name of an index.

        Returns
        -------
        dict
            One array of scores for each specification.
        """
        found = self._study.variants(method)
        return {name: self._chosen(read_only(values)) for name, values in found.items()}

    def placebo(self, first: str, second: str, seed: int | Sequence[int]) -> "Panel":
        """The same rows, with the inputs that two series share shuffled among the entities.

        Within each period, every entity gets another's inputs, scaled to its own size. Fields,
        indicators and methods are computed again from them when they are read. The two series
        must be `circular` by `shared_inputs`. Equal seeds give equal shuffles.

        Parameters
        ----------
        first, second
            The measure and the outcome.
        seed
            A whole number, or several, to fix the shuffle.

        Returns
        -------
        Panel
            A panel of the shuffled data.
        """
        return Panel(self._whole, lookup=self._study.placebo(first, second, seed), rows=self._rows)

    def spread(
        self, work: Callable[[Task], Answer], tasks: Sequence[Task], label: str
    ) -> Iterator[Answer]:
        """The answers to independent tasks, in order, from the processes that the user asked for.

        A long run shows its progress under `label`. Notes that `work` leaves may be lost.

        Parameters
        ----------
        work
            A function of one task.
        tasks
            The tasks.
        label
            A word or two for the progress bar.

        Returns
        -------
        iterator
            The answers.
        """
        return self._study.workers.map(work, tasks, label)

    def refuse(self, message: str, *, rows: ArrayLike) -> None:
        """Raise `CannotRunError` if the mask is true anywhere, naming the first such row.

        Parameters
        ----------
        message
            What is wrong, and the cure.
        rows
            A mask with one entry for each row.
        """
        mask = np.asarray(rows, bool)
        if mask.any():
            raise CannotRunError(f"{self._dataset.describe(int(mask.argmax()))}: {message}")


def usage(panel: Panel) -> Usage:
    """What a plugin did with a panel."""
    return panel._usage

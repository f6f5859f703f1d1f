"""The six roles that a plugin can take.

The four index roles work on arrays of shape `(..., rows, columns)`, with NaN for a missing value.
Leading axes are a batch, and those of different arguments broadcast against each other. Inputs
are read-only.
"""

import abc
from collections.abc import Collection, Mapping
from typing import Any, ClassVar, Literal, TypeAlias

import attrs
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from icframe.core.contract.context import Context
from icframe.core.contract.declarations import ANY, UNKNOWN, Citation, Domain, Law, Scope
from icframe.core.contract.panel import Panel
from icframe.core.options import Options, option
from icframe.core.types import Array

INTERFACE_VERSION = 4
"""Version 4 adds `Panel.groups` and `Aggregator.parts`. Plugins of earlier versions still run."""

QUALIFIED_NAMES: dict[type, str] = {}
"""The registry enters "package:name" here for each class whose own name another package uses."""

State: TypeAlias = Mapping[str, Any]
"""What `fit` learnt: arrays that start with the batch axes, or anything if `batched` is false."""

Unit: TypeAlias = Literal["money", "ratio"]
Family: TypeAlias = Literal["direct", "market capitalisation", "return on assets", "scorecard"]


@attrs.frozen(kw_only=True)
class Plugin(Options):
    """A frozen attrs class whose fields are its options and whose docstring is its manual.

    A declaration that is a property here may be overridden by a plain class attribute.

    Attributes
    ----------
    name
        What study files call it.
    sources
        Where the method was published.
    examples
        Sets of options to check it with. The first also describes it.
    interface
        The version of these interfaces that it needs.

    Examples
    --------
    >>> import icframe
    >>> icframe.Method(weighter={"use": "pca", "factors": 2}).weighter.to_table()["factors"]
    2
    """

    role: ClassVar[str]
    name: ClassVar[str]
    sources: ClassVar[tuple[Citation, ...]] = ()
    examples: ClassVar[tuple[Mapping[str, Any], ...]] = ({},)
    interface: ClassVar[int] = 1

    @property
    def laws(self) -> Collection[Law]:
        """The laws that it obeys."""
        return ()

    def to_table(self) -> dict[str, Any]:
        """The plugin as a study file would write it: `use`, and every option that has a value."""
        name = QUALIFIED_NAMES.get(type(self), getattr(self, "name", type(self).__name__))
        return {"use": name, **super().to_table()}


@attrs.frozen(kw_only=True)
class Step(Plugin):
    """What the four index roles share.

    Attributes
    ----------
    batched
        False if the code handles only one `(rows, columns)` table; the engine then loops.
    freezes
        False if it cannot score new rows from what it learnt on others.
    in_multiverse
        False to stay out of the default multiverse.
    slow_above
        The number of rows above which it is too slow for the default multiverse.
    advice
        The cure to print when it is given values that it does not accept.
    """

    batched: ClassVar[bool] = True
    freezes: ClassVar[bool] = True
    in_multiverse: ClassVar[bool] = True
    slow_above: ClassVar[int | None] = None
    advice: ClassVar[str] = "Choose a normaliser that gives such values."

    scope: Scope | None = option(
        None, doc="The sample that this step learns from. The default is the method's scope."
    )

    @property
    def accepts(self) -> Domain:
        """The values that it can work on."""
        return ANY

    def check(self, context: Context) -> None:
        """Raise an icframe error if these columns cannot work, before any data is seen."""


@attrs.frozen(kw_only=True)
class Normaliser(Step, abc.ABC):
    """Makes raw values comparable, on a scale learnt from a reference sample.

    Examples
    --------
    >>> class Halved(Normaliser):
    ...     def apply(self, x, state, context):
    ...         return x * context.directions / 2
    >>> Halved()([[2], [6]]).tolist()
    [[1.0], [3.0]]
    """

    role = "normaliser"

    @property
    def applies_direction(self) -> bool:
        """True for a scaling step, after which more is better. False for a treatment."""
        return True

    @property
    def keeps_units(self) -> bool:
        """True if what it returns is still in the data's own units."""
        return False

    @property
    def needs_raw_units(self) -> bool:
        """True if it compares values with figures that the user gave in the data's units."""
        return False

    def returns(self, given: Domain) -> Domain:
        """The interval of its results, when its input lies in `given`."""
        return UNKNOWN

    def fit(self, x: Array, context: Context) -> State:
        """Learn the scale from the reference sample."""
        return {}

    @abc.abstractmethod
    def apply(self, x: Array, state: State, context: Context) -> Array:
        """Normalised values of the shape of `x`, whose rows need not be the fitted ones."""

    def __call__(self, x: ArrayLike, context: Context | None = None) -> Array:
        """Fit and apply in one go, on a bare array."""
        values, context = _bare(x, context)
        return self.apply(values, self.fit(values, context), context)


@attrs.frozen(eq=False)
class Weighting:
    """What a weighter returns: the weights, and the figures behind them.

    Parameters
    ----------
    weights
        An array `(..., columns)` that is non-negative and sums to 1.
    working
        Figures to show in the table `working`, by name. Each has the shape `(..., columns)`, or
        `(...)` for a figure of the whole group.

    Examples
    --------
    >>> Weighting(np.array([0.25, 0.75])).working
    {}
    """

    weights: Array
    working: Mapping[str, Array] = attrs.Factory(dict)


@attrs.frozen(kw_only=True)
class Weighter(Step, abc.ABC):
    """Weighs the members of one group.

    Examples
    --------
    >>> from icframe import arrays
    >>> class BySpread(Weighter):
    ...     def weigh(self, x, context):
    ...         return Weighting(arrays.shares(arrays.std(x)[..., 0, :]))
    >>> BySpread()([[0, 0], [1, 3]]).round(2).tolist()
    [0.25, 0.75]
    """

    role = "weighter"

    @abc.abstractmethod
    def weigh(self, x: Array, context: Context) -> Weighting:
        """Learn weights from the group's normalised values."""

    def __call__(self, x: ArrayLike, context: Context | None = None) -> Array:
        """The weights for a bare array."""
        return self.weigh(*_bare(x, context)).weights


@attrs.frozen(kw_only=True)
class Aggregator(Step, abc.ABC):
    """Turns a group's values and weights into one score a row.

    Attributes
    ----------
    accumulates
        True if more members give a larger total, as in a sum. A roll-up then counts each once.

    Examples
    --------
    >>> from icframe import arrays
    >>> class Mean(Aggregator):
    ...     def aggregate(self, x, weights, state, context):
    ...         return arrays.weighted_mean(x, weights)
    >>> Mean()([[0, 1]], weights=[1, 3]).tolist()
    [0.75]
    """

    role = "aggregator"
    accumulates: ClassVar[bool] = False

    @property
    def uses_weights(self) -> bool:
        """False if the sizes of the weights change no score, as for a minimum."""
        return True

    def returns(self, given: Domain) -> Domain:
        """The interval of its scores, when its input lies in `given`."""
        return given if Law.BOUNDED in self.laws else UNKNOWN

    def fit(self, x: Array, weights: Array, context: Context) -> State:
        """Learn from the reference sample, if a row's score depends on other rows."""
        return {}

    @abc.abstractmethod
    def aggregate(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        """Scores of shape `(..., rows)`, skipping missing values. `weights` is `(..., columns)`."""

    def parts(self, x: Array, weights: Array, state: State, context: Context) -> Array | None:
        """Each member's part of each score, of the shape of `x`, for `icframe.explain`.

        A row's parts add up to its score, and a missing member's is 0. It is optional, and is
        needed where the weights alone do not show how a score came about.
        """
        return None

    def __call__(
        self, x: ArrayLike, weights: ArrayLike | None = None, context: Context | None = None
    ) -> Array:
        """Fit and aggregate in one go, on bare arrays. Weights are equal unless given."""
        values, context = _bare(x, context)
        shares = np.asarray(np.ones(values.shape[-1]) if weights is None else weights, float)
        shares = shares / shares.sum(axis=-1, keepdims=True)
        return self.aggregate(values, shares, self.fit(values, shares, context), context)


@attrs.frozen(eq=False)
class Reading:
    """What an interpreter returns: the level of each row.

    Parameters
    ----------
    codes
        Each row's position in the interpreter's `levels`, with -1 for no level. Its shape is `(...,
        rows)`.
    degrees
        How far each row belongs to each level, with the shape `(..., rows, levels)`.

    Examples
    --------
    >>> Reading(np.array([0, 2, -1])).degrees is None
    True
    """

    codes: Array
    degrees: Array | None = None


@attrs.frozen(kw_only=True)
class Interpreter(Step, abc.ABC):
    """Names the level of a score, or the decision that follows from it.

    Examples
    --------
    >>> class Halves(Interpreter):
    ...     levels = ("low", "high")
    ...     def interpret(self, scores, children, state, context):
    ...         return Reading((scores > 0.5).astype(int))
    >>> Halves()([0.2, 0.9]).tolist()
    ['low', 'high']
    """

    role = "interpreter"

    @property
    @abc.abstractmethod
    def levels(self) -> tuple[str, ...]:
        """The names that it can give, from worst to best."""

    def fit(self, scores: Array, children: Array, context: Context) -> State:
        """Learn from the reference sample, if a row's level depends on other rows."""
        return {}

    @abc.abstractmethod
    def interpret(self, scores: Array, children: Array, state: State, context: Context) -> Reading:
        """Read `scores`, shape `(..., rows)`. `context.domain` is the interval of the scores."""

    def __call__(
        self, scores: ArrayLike, children: ArrayLike | None = None, context: Context | None = None
    ) -> Array:
        """The names of the levels of bare scores, with None for no level."""
        top = np.asarray(scores, float)
        below, context = _bare(top[..., None] if children is None else children, context)
        codes = self.interpret(top, below, self.fit(top, below, context), context).codes
        return np.asarray(np.array([*self.levels, None], object)[codes])


@attrs.frozen(kw_only=True)
class Valuer(Plugin, abc.ABC):
    """Values intellectual capital from financial statements.

    Examples
    --------
    >>> import icframe
    >>> class Surplus(Valuer):
    ...     name, needs, unit, family = "surplus", ("value", "capital"), "money", "direct"
    ...     def value(self, panel):
    ...         return {"overall": panel["value"] - panel["capital"]}
    >>> icframe.run("grunfeld", icframe.Method(valuer=Surplus())).unit
    'money'
    """

    role = "valuer"

    @property
    @abc.abstractmethod
    def needs(self) -> tuple[str, ...]:
        """The fields that it reads. An entry may offer alternatives: `"a | b + c"`."""

    @property
    @abc.abstractmethod
    def unit(self) -> Unit:
        """The unit of `overall`."""

    @property
    @abc.abstractmethod
    def family(self) -> Family:
        """Its family in Sveiby's classification of methods."""

    @abc.abstractmethod
    def value(self, panel: Panel) -> Mapping[str, Array]:
        """The value under the key `overall`, and its parts: one number for each row."""


@attrs.frozen(kw_only=True)
class Analysis(Plugin, abc.ABC):
    """Turns scores and columns into tables.

    Examples
    --------
    >>> import icframe
    >>> class Count(Analysis):
    ...     name = "count"
    ...     def analyse(self, panel):
    ...         return {"size": pd.DataFrame({"rows": [len(panel)]})}
    >>> icframe.analyse("grunfeld", Count(where="year == 1940")).size["rows"].item()
    11
    """

    role = "analysis"

    where: str | None = option(
        None, doc='Use only the rows where this formula holds, such as "year >= 2012".'
    )
    by: str | None = option(None, doc="Run once for each value of this column.")

    @abc.abstractmethod
    def analyse(self, panel: Panel) -> Mapping[str, pd.DataFrame]:
        """An `Output`, or only the tables by name, with the main one first.

        A table `members`, with columns `entity` and `cluster`, can be the sample of a method.
        """

    def compare_groups(self, panel: Panel) -> Mapping[str, pd.DataFrame]:
        """Under `by`, a further `Output` that compares the groups. `panel` has the rows of all.

        It is optional. A `CannotRunError` becomes a note, and the groups' own results stand.
        """
        return {}


ROLES: dict[str, type[Plugin]] = {
    kind.role: kind for kind in (Normaliser, Weighter, Aggregator, Interpreter, Valuer, Analysis)
}


def _bare(x: ArrayLike, context: Context | None) -> tuple[Array, Context]:
    values = np.asarray(x, float)
    return values, context or Context.of(values.shape[-1])

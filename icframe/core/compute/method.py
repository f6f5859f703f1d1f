"""A method: the steps of an index, a valuer, or a column of ready scores."""

from collections.abc import Mapping
from typing import Any, Literal

import attrs

from icframe.core.contract.declarations import Citation, Scope
from icframe.core.contract.registry import build
from icframe.core.contract.roles import (
    Aggregator,
    Interpreter,
    Normaliser,
    Plugin,
    Valuer,
    Weighter,
)
from icframe.core.contract.sklearn_steps import adapt
from icframe.core.errors import StudyError
from icframe.core.options import Options, option

_OF_AN_INDEX = (
    "scope",
    "normaliser",
    "weighter",
    "aggregator",
    "rescale",
    "indicators",
    "nodes",
    "weights",
    "min_coverage",
    "base",
)


def as_chain(steps: Any) -> tuple[Normaliser, ...] | None:
    """One normaliser or a list of them, as a chain."""
    if steps is None:
        return None
    steps = steps if isinstance(steps, list | tuple) else [steps]
    if not steps:
        raise StudyError("normaliser is an empty list. Name at least one step.")
    return tuple(build(Normaliser, adapt(step)) for step in steps)  # type: ignore[type-abstract]


def _build(owner: Options, *roles: type[Plugin]) -> None:
    for role in roles:
        step = getattr(owner, role.role)
        if step is not None and not (step is False and role is Interpreter):
            object.__setattr__(owner, role.role, build(role, step))


@attrs.frozen(kw_only=True)
class NodeSteps(Options):
    """Steps that replace the method's own at one group."""

    weighter: Any = None
    aggregator: Any = None
    interpreter: Any = None
    rescale: Any = None

    def validate(self) -> None:
        object.__setattr__(self, "rescale", self.rescale is not False and as_chain(self.rescale))
        _build(self, Weighter, Aggregator, Interpreter)


@attrs.frozen(kw_only=True)
class Sample(Options):
    """The rows that a method runs on."""

    entities: tuple[str, ...] | None = option(None, doc="Only these entities.")
    periods: tuple[str | int, ...] | None = option(None, doc="Only these periods.")
    analysis: str | None = option(None, doc="An analysis that sorts the entities into clusters.")
    cluster: int | None = option(None, doc="The number of the cluster to take.")
    containing: str | None = option(
        None, doc="Take the cluster that holds this entity, in place of a number."
    )

    def validate(self) -> None:
        choices = (self.cluster is not None) + (self.containing is not None)
        if choices != (self.analysis is not None):
            raise StudyError("give analysis together with one of cluster and containing.")


@attrs.frozen(kw_only=True)
class RollUp(Options):
    """How scores pass from entities to the units that they belong to."""

    to: tuple[str, ...] = option(doc="Columns that name the units, lowest first.")
    weight: str | None = option(
        None, doc="A column with each entity's weight. By default each counts as 1."
    )
    aggregator: Any = option(
        None,
        doc="How the members' scores are combined. The default is each group's own aggregator.",
    )

    def validate(self) -> None:
        if not self.to:
            raise StudyError("to is empty. List the columns that name the units, lowest first.")
        _build(self, Aggregator)


@attrs.frozen(kw_only=True)
class Method(Options):
    """One way to score a study: the steps of an index, a valuer, or a column of ready scores.

    A step is a plugin's name, a dict such as `{"use": "pca", "factors": 2}`, or a plugin object.
    A step that is left out takes its default: min-max scaling, the declared weights and the
    arithmetic mean.

    Examples
    --------
    >>> import icframe
    >>> method = icframe.Method(name="mine", weighter="pca", aggregator="geometric")
    >>> icframe.run("aircraft-repair", method).method.weighter.name
    'pca'
    """

    name: str = option("method", doc="The name that results show.")
    title: str | None = option(None, doc="What the method is, in one line.")
    description: str | None = option(None, doc="What the method assumes.")
    sources: tuple[Citation, ...] = option((), doc="Where the method was published.")
    variant: bool | None = option(
        None, doc="True for a catalog method that runs only when it is asked for by name."
    )
    scope: Scope | None = option(None, doc="The sample that scales and weights are learnt from.")
    normaliser: Any = option(None, doc="A step, or a list of steps applied in turn.")
    weighter: Any = option(None, doc="The weighter of every group.")
    aggregator: Any = option(None, doc="The aggregator of every group.")
    rescale: Any = option(
        None, doc="A normaliser, or a list of them, to apply to every group's score."
    )
    interpreter: Any = option(
        None, doc="The step that turns scores into levels such as low and high, or false for none."
    )
    valuer: Any = option(None, doc="A valuer, in place of the steps of an index.")
    column: str | None = option(
        None, doc="A column of ready scores or ranks, in place of the steps of an index."
    )
    direction: Literal["+", "-"] | None = option(
        None, doc='"-" if less of that column is better, as for a rank.'
    )
    analysis: str | None = option(
        None, doc="An analysis whose table of scores holds that column, in place of the data."
    )
    indicators: tuple[str, ...] | None = option(
        None, doc="Use only these indicators and groups, which keep their weights."
    )
    nodes: Mapping[str, NodeSteps] = option(
        attrs.Factory(dict), doc="Other steps for particular groups, by the group's name."
    )
    weights: Mapping[str, float] = option(
        attrs.Factory(dict),
        doc="Declared weights for this method alone, by the name of an indicator or a group.",
    )
    min_coverage: float | None = option(
        None, at_least=0, at_most=1, doc="The share of a group's weight that must be observed."
    )
    base: str | int | tuple[str | int, ...] | None = option(
        None, doc="Learn scales and weights from these periods only."
    )
    sample: Sample | None = option(None, doc="Run on these rows only.")
    rollup: RollUp | None = option(None, doc="Also score the units that entities belong to.")

    def validate(self) -> None:
        object.__setattr__(self, "normaliser", as_chain(self.normaliser))
        object.__setattr__(self, "rescale", self.rescale is not False and as_chain(self.rescale))
        _build(self, Weighter, Aggregator, Interpreter, Valuer)
        if isinstance(self.base, str | int):
            object.__setattr__(self, "base", (self.base,))
        if self.base == ():
            raise StudyError("base is an empty list. Name its periods, or remove it.")
        for name, weight in self.weights.items():
            if weight < 0:
                raise StudyError(f'weights: "{name}" has the weight {weight}. Give 0 or more.')
        if self.indicators == ():
            raise StudyError("indicators is an empty list. Name some, or remove it.")
        for key in ("direction", "analysis"):
            if getattr(self, key) and self.column is None:
                raise StudyError(f'{key} needs a column of scores. Add column = "..." beside it.')
        if not self.is_index:
            kind, rival = ("valuer", "column") if self.valuer else ("column", "valuer")
            for key in (*_OF_AN_INDEX, rival):
                if getattr(self, key) not in (None, {}):
                    raise StudyError(
                        f"a method with a {kind} cannot have {key}. Remove one of them."
                    )

    @property
    def is_index(self) -> bool:
        """False for a valuer and for a column of ready scores."""
        return self.valuer is None and self.column is None

    def plugins(self) -> list[Plugin]:
        """Every plugin that the method names."""
        steps = [*(self.normaliser or ()), self.weighter, self.aggregator, self.valuer]
        for node in self.nodes.values():
            steps += [node.weighter, node.aggregator, node.interpreter, *(node.rescale or ())]
        steps += [*(self.rescale or ()), self.interpreter, self.rollup and self.rollup.aggregator]
        return [step for step in steps if isinstance(step, Plugin)]

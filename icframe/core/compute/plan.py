"""A method laid over a tree, with every impossible combination refused before any computing."""

from collections.abc import Iterator
from typing import cast

import attrs
import numpy as np

from icframe.core.compute.method import Method, NodeSteps
from icframe.core.compute.slices import PEERS_OVER_TIME
from icframe.core.compute.tree import Indicator, Tree
from icframe.core.contract.context import Context
from icframe.core.contract.declarations import UNKNOWN, Domain, hull
from icframe.core.contract.guards import guarded, title
from icframe.core.contract.roles import Aggregator, Interpreter, Normaliser, Step
from icframe.core.errors import CannotRunError, IncompatibleError, StudyError
from icframe.core.names import listing, unknown
from icframe.core.notes import Note
from icframe.core.types import Array


@attrs.frozen(eq=False)
class Stage:
    """One use of a plugin: where it learns, what it is given, and what it may return."""

    key: tuple[object, ...]
    plugin: Step
    scope: str
    context: Context
    returns: Domain = UNKNOWN


@attrs.frozen(eq=False)
class Chain:
    """The normalisers of some leaves, which are given by position."""

    leaves: Array
    stages: tuple[Stage, ...]


@attrs.frozen(eq=False)
class Branch:
    """The steps of one group."""

    name: str
    children: tuple[str, ...]
    weighter: Stage
    aggregator: Stage
    interpreter: Stage | None
    rescalers: tuple[Stage, ...] = ()

    @property
    def uses_weights(self) -> bool:
        """Whether the sizes of the group's weights enter its score."""
        return cast(Aggregator, self.aggregator.plugin).uses_weights

    @property
    def last(self) -> Stage:
        """The stage that gives the group's final score."""
        return (self.aggregator, *self.rescalers)[-1]


@attrs.frozen(eq=False)
class Plan:
    """Everything that the engine needs. Branches come after their own sub-branches."""

    method: Method
    tree: Tree
    chains: tuple[Chain, ...]
    branches: tuple[Branch, ...]
    notes: tuple[Note, ...]

    def stages(self) -> Iterator[Stage]:
        """Every stage, in the order of use."""
        for chain in self.chains:
            yield from chain.stages
        for branch in self.branches:
            steps = (branch.weighter, branch.aggregator, *branch.rescalers, branch.interpreter)
            yield from filter(None, steps)

    @property
    def ranked(self) -> bool:
        """False where each entity is measured against its own history, not against the others."""
        own_scale = any(
            stage.scope == "entity" and learns(stage.plugin)
            for stage in self.stages()
            if isinstance(stage.plugin, Aggregator)
            or (isinstance(stage.plugin, Normaliser) and stage.plugin.applies_direction)
        )
        return self.method.scope != "entity" and not own_scale


def learns(plugin: Step) -> bool:
    """Whether a step's result for a row depends on the other rows of its sample."""
    base = next((r for r in (Normaliser, Aggregator, Interpreter) if isinstance(plugin, r)), None)
    return base is None or type(plugin).fit is not base.fit or not plugin.freezes  # type: ignore[attr-defined]


def make_plan(method: Method, tree: Tree) -> Plan:
    """Lay a method whose steps are all given over a tree."""
    if not tree.indicators:
        raise CannotRunError("an index needs indicators. List them under [indicators].")
    weighable = tree.top_down()[1:]
    if strays := sorted(method.weights.keys() - weighable):
        raise StudyError(f"weights: {unknown('indicator or group', strays[0], weighable)}")
    sharing: dict[str, list[str]] = {}
    for name in tree.leaves:
        sharing.setdefault(repr(tree.indicators[name].normaliser), []).append(name)
    chains = tuple(_chain(method, tree, names) for names in sharing.values())
    return replan(Plan(method, tree, chains, (), ()), method)


def replan(plan: Plan, method: Method) -> Plan:
    """The plan of a method that has the same normalisers, scope and base as this plan's."""
    tree, chains = plan.tree, plan.chains
    for name in method.nodes:
        if name not in tree.children:
            raise StudyError(f"nodes: {unknown('group', name, tree.children)}")
    last = {name: c.stages[-1] for c in chains for name in c.stages[0].context.names}
    branches, notes = [], []
    for name, children in tree.children.items():
        branches.append(_branch(method, tree, name, [last[child] for child in children]))
        last[name] = branches[-1].last
        if len({(last[child].returns.low, last[child].returns.high) for child in children}) > 1:
            message = (
                "The members of the group are on different scales, so those with wider scales "
                "count for more. Give them the same normaliser."
            )
            notes.append(Note("mixed-scales", message, column=name))
    return Plan(method, tree, chains, tuple(branches), tuple(notes))


def _context(
    method: Method, tree: Tree, names: list[str] | tuple[str, ...], group: str = ""
) -> Context:
    nodes = [tree.node(name) for name in names]
    leaves = [node if isinstance(node, Indicator) and not group else None for node in nodes]
    return Context(
        names=tuple(names),
        directions=np.array([-1.0 if leaf and leaf.direction == "-" else 1.0 for leaf in leaves]),
        weights=np.array([method.weights.get(name, tree.node(name).weight) for name in names]),
        goalposts=np.array([(leaf and leaf.goalposts) or (np.nan, np.nan) for leaf in leaves]),
        group=group,
    )


def make_stage(
    key: tuple[object, ...], plugin: Step, method: Method, context: Context, feeders: list[Stage]
) -> Stage:
    """Check that a plugin accepts what the stages before it give."""
    with guarded(plugin):
        accepts = plugin.accepts
    for feeder in feeders:
        if feeder.returns.known and not accepts.contains(feeder.returns):
            raise IncompatibleError(
                f"{title(plugin)} needs {accepts}, but {title(feeder.plugin)} gives "
                f"{feeder.returns}. {plugin.advice}"
            )
    with guarded(plugin):
        plugin.check(context)
        gives = (
            plugin.returns(context.domain)
            if isinstance(plugin, Normaliser | Aggregator)
            else UNKNOWN
        )
    scope: str = plugin.scope or method.scope or "pooled"
    if method.base is not None:
        scope = {"period": "pooled", "peers": PEERS_OVER_TIME}.get(scope, scope)
    return Stage(key, plugin, scope, context, gives)


def _chain(method: Method, tree: Tree, names: list[str]) -> Chain:
    plugins = tree.indicators[names[0]].normaliser or method.normaliser
    context = _context(method, tree, names)
    stages: list[Stage] = []
    for position, plugin in enumerate(plugins):
        changer = next((other for other in plugins[:position] if not other.keeps_units), None)
        if plugin.needs_raw_units and changer:
            raise IncompatibleError(
                f"{title(plugin)} works in the data's own units, which {title(changer)} may have "
                "changed. Put it first, or transform the indicator in its formula."
            )
        key = ("normaliser", names[0], position)
        stages.append(make_stage(key, plugin, method, context, stages[-1:]))
        _require_one_unit(stages)
        directions = np.ones(len(names)) if plugin.applies_direction else context.directions
        context = attrs.evolve(context, directions=directions, domain=stages[-1].returns)
    unturned = [name for name, sign in zip(names, context.directions, strict=True) if sign < 0]
    if unturned:
        raise IncompatibleError(
            f'{title(plugins[-1])} cannot apply the direction "-" of {listing(unturned)}. End the '
            "normaliser with a scaling step, or negate the indicator in its formula."
        )
    position_of = {name: position for position, name in enumerate(tree.leaves)}
    return Chain(np.array([position_of[name] for name in names]), tuple(stages))


def _nested(inner: str, outer: str) -> bool:
    """Whether every slice of one scope lies within a slice of another."""
    return outer in ("pooled", inner) or (inner, outer) == ("peers", "period")


def _require_one_unit(stages: list[Stage]) -> None:
    """A treatment that may change units in some slices only cannot feed a wider scale."""
    last = stages[-1]
    for stage in reversed(stages[:-1]) if learns(last.plugin) else ():
        plugin = cast(Normaliser, stage.plugin)
        if plugin.applies_direction:
            return
        if learns(plugin) and not plugin.keeps_units and not _nested(last.scope, stage.scope):
            raise IncompatibleError(
                f'{title(plugin)} may put each slice of scope "{stage.scope}" in different units, '
                f'which {title(last.plugin)} would mix across scope "{last.scope}". Give both one '
                "scope, or use options that keep the units."
            )


def _branch(method: Method, tree: Tree, name: str, feeders: list[Stage]) -> Branch:
    own = method.nodes.get(name, NodeSteps())
    feeders = list({id(stage): stage for stage in feeders}.values())
    domain = hull(stage.returns for stage in feeders)
    context = attrs.evolve(_context(method, tree, tree.children[name], name), domain=domain)
    weighter = make_stage(
        ("weighter", name), own.weighter or method.weighter, method, context, feeders
    )
    aggregator = make_stage(
        ("aggregator", name), own.aggregator or method.aggregator, method, context, feeders
    )
    if not learns(aggregator.plugin):
        aggregator = attrs.evolve(aggregator, scope=weighter.scope)
    elif not _nested(aggregator.scope, weighter.scope):
        raise IncompatibleError(
            f'{title(aggregator.plugin)} compares rows across scope "{aggregator.scope}", where '
            f'weights of scope "{weighter.scope}" differ. Give both the same scope.'
        )
    stages = [aggregator]
    for place, plugin in enumerate((method.rescale if own.rescale is None else own.rescale) or ()):
        alone = attrs.evolve(Context.of([name], domain=stages[-1].returns), group=name)
        stages.append(make_stage(("rescale", name, place), plugin, method, alone, stages[-1:]))
    reader = method.interpreter if own.interpreter is None else own.interpreter
    interpreter = None
    if reader:
        scores = attrs.evolve(context, domain=stages[-1].returns)
        interpreter = make_stage(("interpreter", name), reader, method, scores, stages[-1:])
    return Branch(name, context.names, weighter, aggregator, interpreter, tuple(stages[1:]))

"""What a term must withstand when its predictor and the outcome are made of the same figures.

A predictor can be tied to the outcome in three ways, and each has its own answer:

- It holds the outcome's inputs of the same period. Nothing can be claimed.
- It holds them from an earlier period. It may add information, if three further models agree.
- It shares only a denominator. Its steady twin must agree.
"""

from collections.abc import Collection, Iterator, Mapping

import attrs
import numpy as np

from icframe.formatting import joined
from icframe.interfaces import Array, CannotRunError, SharedInputs, Twin
from icframe.stats.checks import Variant
from icframe.stats.effects import Effects
from icframe.stats.least_squares import Contrast, Equation, Fit, Source
from icframe.stats.products import centred_product

_MOST_LAGS = 6


@attrs.frozen
class Route:
    """How one term can be claimed.

    Attributes
    ----------
    refusal
        If it cannot be, the sentence that says what it shares with the outcome.
    cure
        What would make it testable. It is empty where an earlier period would.
    beyond
        If it can only add information, the inputs beyond which it must.
    variable, regressor
        Its variable, and the first regressor that holds it.
    unknown
        The columns whose origin is not known.
    alone
        Whether the printed model holds no input of the outcome's period, so that its sign counts.
    """

    refusal: str = ""
    cure: str = ""
    beyond: str = ""
    variable: str = ""
    regressor: str = ""
    unknown: tuple[str, ...] = ()
    alone: bool = False


def own_past(fit: Fit) -> list[str]:
    """The regressors that are the outcome of up to four periods before."""
    if np.ptp(fit.panel.period_codes) == 0:
        return []
    equation, past = fit.equation, [fit.panel.lag(fit.equation.y, n) for n in range(1, 5)]
    return [
        name
        for name, x in equation.regressors.items()
        if any((x == earlier)[fit.rows].all() for earlier in past)
        or source_of(equation, name).variable == equation.outcome
    ]


def source_of(equation: Equation, regressor: str) -> Source:
    """What a regressor is made from. By default, that is the variable of its own name."""
    return equation.sources.get(regressor) or Source(regressor)


def plan(fit: Fit, terms: Mapping[str, Contrast]) -> tuple[dict[str, Route], list[Variant]]:
    """The route of each term, and the equations that those routes call for."""
    ties = _Ties.of(fit)
    names = list(fit.equation.regressors)
    used = {
        term: [name for name, weight in zip(names, gradient[1:], strict=False) if weight]
        for term, (_, gradient) in terms.items()
    }
    routes = {term: ties.route(own) for term, own in used.items()}
    open_terms = [term for term, route in routes.items() if not route.refusal]
    informing = [term for term in open_terms if routes[term].beyond]
    plain = [term for term in open_terms if term not in informing]
    variants = [Variant("", fit.equation, [term for term in terms if term not in informing])]
    if ties.current and plain:
        # Holding a part of the outcome constant would tie the rest of it to any other term.
        change = "without the terms that share inputs with the outcome"
        variants.append(Variant(change, ties.without(ties.current), plain))
    if informing:
        variants += ties.informing(informing)
    together: dict[tuple[str, ...], dict[str, None]] = {}
    for term in open_terms:
        for name in used[term]:
            together.setdefault(tuple(map(ties.variable, ties.parts(name))), {})[term] = None
    for variables, own in together.items():
        variants += ties.steady(variables, list(own))
    return routes, variants


@attrs.frozen(eq=False)
class _Ties:
    """What each regressor shares with the outcome, apart from the outcome's own past."""

    fit: Fit
    shared: dict[str, SharedInputs]
    _twins: dict[tuple[str, bool], Twin] = attrs.Factory(dict)

    @classmethod
    def of(cls, fit: Fit) -> "_Ties":
        equation, past = fit.equation, own_past(fit)
        factors = [name for own in equation.products.values() for name in own]
        names = [n for n in (*equation.regressors, *factors) if n not in equation.products]
        names += equation.instruments if equation.endogenous else []
        sources = {name: source_of(equation, name) for name in names if name not in past}
        shared = {
            n: fit.panel.shared_inputs(s.variable, equation.outcome) for n, s in sources.items()
        }
        return cls(fit, shared)

    def parts(self, regressor: str) -> list[str]:
        """The columns whose arithmetic reaches a regressor's slope."""
        equation = self.fit.equation
        if regressor in equation.endogenous:
            return [regressor, *equation.instruments]
        return list(equation.products.get(regressor, [regressor]))

    def is_instrument(self, name: str) -> bool:
        return bool(self.fit.equation.endogenous) and name in self.fit.equation.instruments

    def variable(self, name: str) -> str:
        return source_of(self.fit.equation, name).variable

    def lags(self, name: str) -> list[int]:
        """How many periods before the outcome a regressor reads the inputs that they share."""
        return [lag + source_of(self.fit.equation, name).lag for lag in self.shared[name].lags]

    @property
    def current(self) -> list[str]:
        """The columns that allow no claim. Inputs persist, so no lag of one is an instrument."""
        return [
            name
            for name, shared in self.shared.items()
            if min(self.lags(name), default=1) < 1 or (shared.direct and self.is_instrument(name))
        ]

    @property
    def earlier(self) -> list[str]:
        return [name for name in self.shared if self.lags(name) and name not in self.current]

    def route(self, regressors: list[str]) -> Route:
        names = [name for one in regressors for name in self.parts(one) if name in self.shared]
        first = next((one for one in regressors if set(self.parts(one)) & set(names)), "")
        outcome, beyond = self.fit.equation.outcome, list[str]()
        for name in names:
            shared, variable = self.shared[name], self.variable(name)
            refusal = (
                f"{variable} and {outcome} are both computed from {joined(shared.names)}, so a "
                "link between them may be only arithmetic."
            )
            if name in self.current:
                cure = "Choose another instrument." if self.is_instrument(name) else ""
                return Route(refusal, cure, variable=variable)
            try:
                if shared.divisors:
                    self._require_repeats(shared)
                    self.twin(variable, steady=True)
                if shared.direct:
                    self.twin(variable, steady=False)
            except CannotRunError as error:
                return Route(refusal, str(error), variable=variable)
            beyond += shared.direct
        unknown = dict.fromkeys(column for name in names for column in self.shared[name].unknown)
        return Route(
            beyond=joined(dict.fromkeys(beyond)) if beyond else "",
            variable=self.variable(first),
            regressor=first,
            unknown=tuple(unknown),
            alone=not self.current,
        )

    def _require_repeats(self, shared: SharedInputs) -> None:
        if np.bincount(self.fit.panel.entity_codes[self.fit.rows]).max() < 2:
            raise CannotRunError(
                "Only several periods for each entity can tell that from a real link. Add periods, "
                f"or divide one of them by something other than {joined(shared.divisors)}."
            )

    def twin(self, variable: str, *, steady: bool) -> Twin:
        if (variable, steady) not in self._twins:
            outcome = self.fit.equation.outcome
            self._twins[variable, steady] = self.fit.panel.twin(variable, outcome, steady=steady)
        return self._twins[variable, steady]

    def _made(self, name: str, values: Array) -> Array:
        source = source_of(self.fit.equation, name)
        return source.make(values) if source.make else self.fit.panel.lag(values, source.lag)

    def without(
        self, names: Collection[str], replaced: Mapping[str, Array] | None = None
    ) -> Equation:
        """The equation with some regressors left out, and others replaced."""
        equation, blank = self.fit.equation, np.zeros(len(self.fit.panel))
        changes = {**dict.fromkeys(names, blank), **(replaced or {})}

        def changed(columns: Mapping[str, Array]) -> dict[str, Array]:
            return {name: changes.get(name, values) for name, values in columns.items()}

        for name, factors in equation.products.items():
            if changes.keys() & factors.keys():
                changes[name] = centred_product(changed(factors), self.fit.rows)
        equation = attrs.evolve(equation, regressors=changed(equation.regressors))
        left = [name for name in equation.endogenous if name not in names]
        instruments = {n: z for n, z in changed(equation.instruments).items() if n not in names}
        if not 0 < len(left) <= len(instruments):
            left, instruments = [], {}
        return attrs.evolve(equation, endogenous=left, instruments=instruments)

    def _within(self, equation: Equation) -> Equation:
        effects: Effects = "both" if equation.effects in ("period", "both") else "entity"
        return attrs.evolve(equation, effects=effects, transform=None)

    def informing(self, terms: list[str]) -> Iterator[Variant]:
        """The three models in which an earlier value must say more than the shared inputs do."""
        panel, twins, lost = self.fit.panel, {}, self.current
        inputs, stocks = dict[str, Array](), dict[str, Array]()
        for name in self.earlier:
            try:
                twin = self.twin(self.variable(name), steady=False)
            except CannotRunError:
                lost.append(name)
                continue
            twins[name] = self._made(name, twin.values)
            for lag in self.lags(name)[:_MOST_LAGS]:
                inputs[f" outcome, lag {lag}"] = panel.lag(self.fit.equation.y, lag)
                inputs |= {
                    f" input {i} of {name}, lag {lag}": panel.lag(x, lag)
                    for i, x in enumerate(twin.inputs)
                }
                stocks |= {
                    f" stock {i}, lag {lag}": panel.lag(x, lag) for i, x in enumerate(twin.stocks)
                }
        # The inputs, too, may have another slope at each value of a product's other factor.
        moderators = {
            other: values
            for factors in self.fit.equation.products.values()
            for other, values in factors.items()
            if twins.keys() & factors.keys() - {other} and other not in self.current
        }
        inputs |= {f"{n} × {m}": x * by for n, x in inputs.items() for m, by in moderators.items()}
        plain, free = self.without(self.current), self.without(lost, twins)
        if plain.transform is not None:
            # The weights of random effects belong to the printed rows, and these models lose some.
            plain, free = self._within(plain), self._within(free)
        change = "with the earlier outcome and shared inputs"
        held = attrs.evolve(plain, nuisance={**plain.nuisance, **inputs})
        yield Variant(change, held, terms, "inputs")
        if stocks:
            held = attrs.evolve(held, nuisance={**held.nuisance, **stocks})
            yield Variant(
                "with the earlier outcome, shared inputs and equity", held, terms, "inputs"
            )
        yield Variant("with the shared inputs taken out of the measure", free, terms, "twin")

    def steady(self, variables: Collection[str], terms: list[str]) -> Iterator[Variant]:
        """The model in which these variables' shared denominators stay at each entity's mean."""
        own = [n for n, s in self.shared.items() if self.variable(n) in variables and s.divisors]
        divisors = list(dict.fromkeys(one for name in own for one in self.shared[name].divisors))
        if not divisors:
            return
        panel, equation = self.fit.panel, self.fit.equation
        made = [
            name
            for name in dict.fromkeys([*equation.regressors, *self.shared])
            if name not in equation.products
            and self.variable(name) not in variables
            and (
                name not in self.shared
                or any(panel.shared_inputs(self.variable(name), one).names for one in divisors)
            )
        ]
        twins = {
            name: self._made(name, self.twin(self.variable(name), steady=True).values)
            for name in own
            if name not in self.current
        }
        steadied = joined(dict.fromkeys(map(self.variable, own)))
        change = f"with {joined(divisors)} held steady in {steadied}"
        equation = self._within(self.without([*made, *self.current], twins))
        yield Variant(change, equation, terms, "divisor")

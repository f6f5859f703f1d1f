"""The checks that a term must all pass before an association is claimed.

Each check estimates the term again, in a way that is valid under one threat to the printed p-value.
A claim that needs every check is false no more often than the check that suits the data.
"""

import functools
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import TypeAlias

import attrs
import numpy as np

from icframe.interfaces import Array, CannotRunError, Panel
from icframe.stats.autocorrelation import plausible_autocorrelations, prais_winsten
from icframe.stats.distributions import chi2_critical
from icframe.stats.effects import Effects, is_nested, peer_cells
from icframe.stats.jackknife import jackknife
from icframe.stats.least_squares import Contrast, Equation, Fit, solve

Terms: TypeAlias = Callable[[Array], Mapping[str, Contrast]]
"""The terms to test, as a function of the intercept and slopes."""

AS_GIVEN = "as specified"

_ROWS_FOR_A_CURVED_TREND = 20
_SHARED_SHOCKS_LEVEL = 0.05
_TOO_FEW = "too few rows are left to estimate it {}"
_UNIDENTIFIED = "the instruments do not identify the model {}"


@attrs.frozen
class Check:
    """One estimate of one term. If there is none, `obstacle` says why.

    `model` and `errors` are phrases that say how the term was estimated. `guard` is that of its
    variant, or else "periods" or "peers" if it allows for shocks that those share.
    """

    term: str
    model: str
    errors: str = ""
    estimate: float = np.nan
    std_error: float = np.nan
    df: float = np.nan
    obstacle: str = ""
    guard: str = ""


@attrs.frozen(eq=False)
class Variant:
    """Another equation with the same regressors, in which some terms must hold as well.

    `change` says how it differs, as a phrase such as "with the outcome's own past". `only` names
    the terms, if not all. `guard` is "twin" or "divisor" if a twin stands in for the predictor,
    and "inputs" if shared inputs are held constant. A regressor of zeros counts as left out.
    """

    change: str
    equation: Equation
    only: Collection[str] | None = None
    guard: str = ""


def run_checks(
    fit: Fit, terms: Terms, variants: Sequence[Variant], names: Sequence[str]
) -> list[Check]:
    """Every check of every term, the plainest checks first."""
    if fit.exact:
        return _blocked(names, AS_GIVEN, "the model fits the outcome exactly")
    rows = fit.rows & ~fit.alone
    found: list[Check] = []
    one_series = fit.one_series
    for variant in variants:
        chosen = [name for name in names if variant.only is None or name in variant.only]
        if not chosen:
            continue
        checker = _Checker(fit.panel, terms, chosen, variant.change, variant.guard)
        if one_series:
            found += checker.series(variant.equation, rows)
        else:
            found += checker.entities(variant.equation, fit)
    return found


@attrs.frozen(eq=False)
class _Checker:
    panel: Panel
    terms: Terms
    names: Sequence[str]
    change: str
    guard: str

    def entities(self, equation: Equation, printed: Fit) -> Iterator[Check]:
        """The checks of a cross-section or a panel."""
        given = equation is printed.equation
        rows = printed.rows if given else printed.rows & equation.complete
        if not rows.any():
            yield from _blocked(self.names, self.change, _TOO_FEW.format(self.change))
            return
        if given:
            yield from self._by_entity(printed, AS_GIVEN)
        periods = self.panel.period_codes[rows]
        add = np.ptp(periods) > 0 and not printed.holds_periods
        model = self._model("with period effects" if add else "")
        fit = printed
        if add or not given:
            found = self._refit(self._with_periods(equation, rows) if add else equation, rows)
            if found is None:
                why = _UNIDENTIFIED if equation.endogenous else _TOO_FEW
                yield from _blocked(self.names, model, why.format(model))
                return
            fit = found
            yield from self._by_entity(fit, model)
        for name, codes in equation.clusters.items():
            yield from self._by_cluster(fit, model, name, codes[fit.rows])
        if self.guard == "inputs":
            # These terms have a twin, and it is the twin that must withstand shared shocks.
            return
        if (cells := peer_cells(self.panel, rows)) is not None:
            yield from self._guarding("peers", self.names)._among_peers(fit, model, cells)
        else:
            yield from self._by_period(fit, model)

    def series(self, equation: Equation, rows: Array) -> Iterator[Check]:
        """The checks of one series: net of a trend, at each plausible autocorrelation."""
        rows = rows & equation.complete
        times, model = self.panel.times[rows], self._model("with a time trend")
        if equation.instruments:
            # Filtering would spoil the instrument, so a variant without one gets the other checks.
            plain = self._refit(equation, rows)
            if plain is not None:
                yield from self._by_block(plain, AS_GIVEN, "")
            return
        time = (self.panel.times - (times[0] if len(times) else 0)).astype(float)
        trend = {" trend": time}
        if len(times) >= _ROWS_FOR_A_CURVED_TREND:
            trend[" trend squared"] = time**2
        equation = attrs.evolve(equation, effects="none", nuisance={**equation.nuisance, **trend})
        fit = self._refit(equation, rows)
        if fit is None:
            yield from _blocked(self.names, model, _TOO_FEW.format(model))
            return
        for at, rho in enumerate(plausible_autocorrelations(fit.basis, fit.residuals, times)):
            transform = functools.partial(prais_winsten, rho=rho, times=times)
            fit = solve(attrs.evolve(equation, transform=transform), self.panel, rows, omit=True)
            allowing = f" that allow for an autocorrelation of {rho:.2f}"
            errors = f"Prais–Winsten errors{allowing}"
            yield from self._estimate(fit, model, errors, functools.partial(_classical, fit))
            if at == 0:
                yield from self._by_block(fit, model, allowing)

    def _guarding(self, guard: str, names: Sequence[str]) -> "_Checker":
        return attrs.evolve(self, names=names, guard=self.guard or guard)

    def _model(self, addition: str) -> str:
        return " and ".join(filter(None, (self.change, addition))) or AS_GIVEN

    def _with_periods(self, equation: Equation, rows: Array) -> Equation:
        if equation.transform is None:
            return attrs.evolve(
                equation, effects="period" if equation.effects == "none" else "both"
            )
        # Fixed effects cannot be swept out of transformed rows, so they enter as dummies.
        codes = self.panel.period_codes
        dummies = {f" period {code}": codes == code for code in np.unique(codes[rows])[1:]}
        return attrs.evolve(equation, nuisance={**equation.nuisance, **dummies})

    def _refit(self, equation: Equation, rows: Array) -> Fit | None:
        try:
            fit = solve(equation, self.panel, rows, omit=True)
        except CannotRunError:
            return None
        return None if fit.exact else fit

    def _crossed(self, fit: Fit) -> Array | None:
        """The effects that cut across the entities."""
        cells = self.panel.period_codes if fit.equation.cells is None else fit.equation.cells
        return cells[fit.rows] if fit.equation.effects in ("period", "both") else None

    def _among_peers(self, fit: Fit, model: str, cells: Array) -> Iterator[Check]:
        """Compare only peers in one period. A term that they all share is clustered by group."""
        effects: Effects = "both" if fit.has_entity_effects else "period"
        equation = attrs.evolve(fit.equation, effects=effects, cells=cells, transform=None)
        within = self._refit(equation, fit.rows)
        varying = list(self._estimable(within)) if within else []
        if within and varying:
            among = self._model("with effects for each peer group in each period")
            own = attrs.evolve(self, names=varying)
            yield from own._by_entity(within, among)
            yield from own._by_period(within, among)
        if rest := [name for name in self.names if name not in varying]:
            groups = self.panel.peer_codes[fit.rows] + 1
            spread = functools.partial(jackknife, fit, clusters=groups, crossed=self._crossed(fit))
            errors = "jackknife errors clustered by peer group"
            own = attrs.evolve(self, names=rest)
            yield from own._estimate(fit, model, errors, spread)
            yield from own._by_period(fit, model)

    def _by_entity(self, fit: Fit, model: str) -> Iterator[Check]:
        entities, crossed = self.panel.entity_codes[fit.rows], self._crossed(fit)
        repeated = np.bincount(entities).max() > 1
        errors = "jackknife errors clustered by entity" if repeated else "jackknife (HC3) errors"
        spread = functools.partial(jackknife, fit, clusters=entities, crossed=crossed)
        yield from self._estimate(fit, model, errors, spread)
        if not repeated:
            # Where the few rows of high leverage happen to lie near the line, HC3 is too small.
            spread = functools.partial(_classical, fit)
            yield from self._estimate(fit, model, "classical errors", spread)

    def _by_cluster(self, fit: Fit, model: str, name: str, codes: Array) -> Iterator[Check]:
        """Leave out each of the user's own clusters, unless those are the entities or periods."""
        entities, periods = self.panel.entity_codes[fit.rows], self.panel.period_codes[fit.rows]
        if any(is_nested(codes, own) and is_nested(own, codes) for own in (entities, periods)):
            return
        crossed = self._crossed(fit)
        if fit.has_entity_effects and not is_nested(entities, codes):
            crossed = entities
        spread = functools.partial(jackknife, fit, clusters=codes, crossed=crossed)
        yield from self._estimate(fit, model, f"jackknife errors clustered by {name}", spread)

    def _by_period(self, fit: Fit, model: str) -> Iterator[Check]:
        """Cluster by period too, for the terms whose errors move together within periods.

        Period effects remove a shock that hits all entities alike, but not one that hits some
        harder. Few periods make this check weak, so it applies only where there is such evidence.
        """
        entities, periods = self.panel.entity_codes[fit.rows], self.panel.period_codes[fit.rows]
        count, shaken = np.count_nonzero(np.bincount(periods)), []
        if count < 2:
            return
        limit = chi2_critical(_SHARED_SHOCKS_LEVEL, int(count) - 1) / count
        for name, (_, gradient) in self._estimable(fit).items():
            scores = fit.basis @ (gradient @ fit.to_units) * fit.residuals
            if (np.bincount(periods, scores) ** 2).sum() > limit * (scores @ scores):
                shaken.append(name)
        if shaken:
            crossed = entities if fit.has_entity_effects else None
            spread = functools.partial(jackknife, fit, clusters=periods, crossed=crossed)
            errors = "jackknife errors clustered by period"
            yield from self._guarding("periods", shaken)._estimate(fit, model, errors, spread)

    def _by_block(self, fit: Fit, model: str, allowing: str) -> Iterator[Check]:
        """Leave out runs of periods, which allows for unequal variance and further correlation."""
        blocks = np.arange(fit.n) // max(round(fit.n ** (1 / 3)) - 1, 1)
        spread = functools.partial(jackknife, fit, clusters=blocks)
        yield from self._estimate(fit, model, f"block jackknife errors{allowing}", spread)

    def _estimable(self, fit: Fit) -> dict[str, Contrast]:
        terms, known = self.terms(fit.parameters), fit.identified
        lost = ~known
        lost[1 : len(fit.equation.regressors) + 1] &= [
            x.any() for x in fit.equation.regressors.values()
        ]
        own = {name: terms[name] for name in self.names if name in terms}
        return {
            n: term for n, term in own.items() if term[1][known].any() and not term[1][lost].any()
        }

    def _estimate(
        self, fit: Fit, model: str, errors: str, spread: Callable[[Array], tuple[Array, Array]]
    ) -> Iterator[Check]:
        terms = self._estimable(fit)
        lost = [name for name in self.names if name not in terms]
        yield from _blocked(lost, model, f"it cannot be estimated {model}", self.guard)
        if not terms:
            return
        figures = spread(np.array([gradient for _, gradient in terms.values()]))
        for (name, (estimate, _)), error, df in zip(terms.items(), *figures, strict=True):
            if np.isnan(error):
                obstacle = f"too few entities or periods bear on it to give {errors}"
                yield Check(name, model, obstacle=obstacle, guard=self.guard)
            else:
                yield Check(
                    name, model, errors, float(estimate), float(error), float(df), "", self.guard
                )


def _classical(fit: Fit, gradients: Array) -> tuple[Array, Array]:
    degrees = fit.n - fit.size
    errors = np.linalg.norm(gradients @ fit.to_units, axis=1) * np.sqrt(fit.rss / degrees)
    return errors, np.full(len(errors), degrees)


def _blocked(names: Sequence[str], model: str, obstacle: str, guard: str = "") -> list[Check]:
    return [Check(name, model, obstacle=obstacle, guard=guard) for name in names]

"""A GMM estimate with its tests, and what they say about it."""

import math
from collections.abc import Mapping

import attrs

from icframe.formatting import p_text
from icframe.interfaces import Panel, unlagged
from icframe.plugins.analyses.gmm.equations import stack
from icframe.plugins.analyses.gmm.estimator import Estimate, Statistic, estimate
from icframe.plugins.analyses.gmm.model import DynamicModel
from icframe.stats import LEVEL

LEVELS = "difference-in-hansen"

_ENOUGH_ENTITIES = 30
_RELEVANT = 0.001
"""Instruments count as weak unless their irrelevance is rejected at this strict level."""

_ENDOGENEITY = 0.7
"""The correlation between a term and the error that the allowance for bias assumes."""

_TOLERABLE_BIAS = 0.25
"""In standard errors. At about this bias, a simulated 95% interval covers only 93% of the time."""


@attrs.frozen(eq=False)
class Tested:
    """A model with its estimate, and those of its specification tests that are defined.

    `relevance` holds the test of its instruments' strength for each term that is not exogenous.
    """

    model: DynamicModel
    fit: Estimate
    tests: Mapping[str, Statistic]
    relevance: Mapping[str, Statistic]

    @property
    def names(self) -> list[str]:
        """The names of the terms."""
        return [term.name for term in self.fit.equations.terms]

    @property
    def decisive(self) -> str:
        """The test of the serial correlation that would make the nearest instrument invalid."""
        return f"ar{self.model.instrument_lags[0]}"

    def weak(self, name: str) -> bool:
        """Whether a term has instruments that say little about it."""
        return name in self.relevance and self.relevance[name].p_value > _RELEVANT

    def possible_bias(self, name: str) -> float:
        """Roughly how many standard errors the instruments may pull a term towards least squares.

        The pull grows with the number of spare instruments, and falls with the square root of
        their strength, which is the excess of the relevance statistic over its degrees of freedom.
        """
        if name not in self.relevance:
            return 0
        test = self.relevance[name]
        return _ENDOGENEITY * (test.df - 1) / math.sqrt(max(test.statistic - test.df, 1))


def fit_and_test(model: DynamicModel, panel: Panel) -> Tested:
    """Estimate a model and run its specification tests."""
    fit = estimate(stack(model, panel), model.steps)
    orders = dict.fromkeys((1, 2, model.instrument_lags[0]))
    tests = {"hansen": fit.hansen} | {f"ar{k}": fit.serial_correlation(panel, k) for k in orders}
    tests |= {"sargan": fit.sargan(), LEVELS: fit.difference_in_hansen()}
    terms = enumerate(fit.equations.terms)
    relevance = {term.name: fit.relevance(i) for i, term in terms if term.instrumented}
    return Tested(model, fit, {name: test for name, test in tests.items() if test}, relevance)


def note_limits(tested: Tested, panel: Panel) -> None:
    """Leave a note on whatever makes the printed estimates or errors unreliable."""
    model, fit = tested.model, tested.fit
    instruments, entities = len(fit.moments), fit.equations.entity_count
    biased = [
        name
        for name in tested.names
        if tested.possible_bias(name) > _TOLERABLE_BIAS and not tested.weak(name)
    ]
    if instruments > entities:
        message = (
            f"The {instruments} instruments outnumber the {entities} entities. This biases the "
            "estimates and their errors, and Hansen's test can then hardly reject. Set collapse = "
            "true, or shorten instrument_lags."
        )
        panel.note("many-instruments", message)
    elif biased:
        message = (
            f"For their number, the instruments explain little of {', '.join(biased)}. "
            "That can bias the estimates towards least squares and make the intervals too narrow. "
            "Check that the results hold with fewer instruments (see collapse and instrument_lags)."
        )
        panel.note("instrument-bias", message)
    if fit.singular and instruments <= entities:
        cure = "Leave those periods out" + ("" if model.collapse else ", or set collapse = true")
        message = (
            "Some periods have too few entities for their instruments, so two-step weights and "
            f"Hansen's test are approximate. {cure}."
        )
        panel.note("thin-periods", message)
    if entities < _ENOUGH_ENTITIES:
        message = f"With fewer than {_ENOUGH_ENTITIES} entities, GMM's errors are unreliable."
        panel.note("few-clusters", message)
    for name in filter(tested.weak, tested.names):
        cure = "" if model.system else " If the series is persistent, try system = true."
        message = (
            f"The instruments for {name} may be weak, since a test does not clearly show that they "
            f"explain it. Its estimate may then be biased and its interval too narrow.{cure}"
        )
        panel.note("weak-instruments", message, column=name)
    for name, source in entangled(model, panel).items():
        kind = "predetermined" if name in model.predetermined else "exogenous"
        message = (
            f"{name} is treated as {kind}, but it is computed from the same inputs as {source}. "
            f'Add "{unlagged(name)[0]}" to endogenous.'
        )
        panel.note("not-exogenous", message, column=name)
    if model.system and model.exogenous:
        message = (
            "System GMM assumes that the exogenous predictors are unrelated to the entity "
            "effects. If a predictor may be related to them, add it to endogenous."
        )
        panel.note("exogenous-in-levels", message)


def report_tests(tested: Tested, panel: Panel) -> None:
    """A finding on what each specification test implies. Sargan's needs one only if it rejects."""
    for name in dict.fromkeys(("hansen", "ar1", "ar2", tested.decisive, "sargan", LEVELS)):
        test = tested.tests.get(name)
        if test and (name != "sargan" or test.p_value < LEVEL):
            text = _meaning(tested, name, test.p_value)
            panel.finding(
                name, name, text, value=test.statistic, p_value=test.p_value, rank="detail"
            )
        elif name not in ("sargan", LEVELS):
            panel.finding(name, name, f"{_undefined(name)}.", rank="detail")


def _meaning(tested: Tested, name: str, p_value: float) -> str:
    title, p, rejects = _title(name), p_text(p_value), p_value < LEVEL
    if name == "hansen":
        if rejects:
            return f"{title} rejects the instruments ({p}), so the estimates may be biased."
        if len(tested.fit.moments) > tested.fit.equations.entity_count:
            return (
                f"{title} does not reject the instruments ({p}), but that means little, because "
                "there are more instruments than entities."
            )
        return f"{title} finds no evidence against the instruments ({p})."
    if name == "sargan":
        effects = " and no entity effects" if tested.model.system else ""
        return (
            f"{title} rejects the instruments ({p}), but it assumes errors of equal "
            f"variance{effects}. Rely on Hansen's test."
        )
    if name == LEVELS:
        if rejects:
            return f"{title} rejects the instruments for the levels ({p}). Set system = false."
        return f"{title} finds no evidence against the instruments for the levels ({p})."
    if name == "ar1":
        if rejects and tested.tests[name].statistic < 0:
            return f"{title} finds the negative correlation that differencing should cause ({p})."
        return (
            f"{title} does not find the negative correlation that differencing should cause ({p}), "
            "so either the errors are very persistent or the tests have little power."
        )
    if not rejects:
        return f"{title} finds no evidence of serial correlation of that order ({p})."
    first = tested.model.instrument_lags[0]
    if name != tested.decisive:
        return f"{title} finds serial correlation ({p}), which instruments from lag {first} allow."
    return (
        f"{title} finds serial correlation ({p}), so lag {first} is not a valid instrument; add a "
        f"lag of the outcome, or start instrument_lags at {first + 1}."
    )


def _undefined(name: str) -> str:
    if name == "hansen":
        return "Hansen's test needs more instruments than coefficients, so it was not computed"
    return f"{_title(name)} could not be computed, as too few entities have enough periods in a row"


def _title(name: str) -> str:
    titles = {"hansen": "Hansen's test", "sargan": "Sargan's test"}
    titles[LEVELS] = "The difference-in-Hansen test"
    return titles.get(name, f"The AR({name[2:]}) test")


def entangled(model: DynamicModel, panel: Panel) -> dict[str, str]:
    """Each predictor whose inputs belie the assumption about it, and the series that has them."""
    endogenous = (model.outcome, *model.endogenous)
    # An earlier value of the shared inputs is just what "predetermined" allows.
    current = [name for name in model.predetermined if unlagged(name)[1] < 1]
    return {
        name: source
        for name in (*model.exogenous, *current)
        for source in reversed(endogenous if name in current else model.instrumenting)
        if panel.shared_inputs(name, source).circular
    }


def doubt(tested: Tested) -> str:
    """Why no term of a model can be tested, or "" if nothing stands in the way."""
    instruments, entities = len(tested.fit.moments), tested.fit.equations.entity_count
    if entities < _ENOUGH_ENTITIES:
        return f"GMM needs at least {_ENOUGH_ENTITIES} entities, and there are {entities}"
    if instruments > entities:
        return f"The {instruments} instruments outnumber the {entities} entities"
    for name in ("hansen", tested.decisive):
        if name not in tested.tests:
            return _undefined(name)
        if tested.tests[name].p_value < LEVEL:
            return f"{_title(name)} rejects the instruments ({p_text(tested.tests[name].p_value)})"
    if LEVELS in tested.tests and (p_value := tested.tests[LEVELS].p_value) < LEVEL:
        return f"{_title(LEVELS)} rejects the instruments for the levels ({p_text(p_value)})"
    return ""

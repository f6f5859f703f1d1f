"""What an analysis returns: its tables, its model, its claims, and how to print and draw them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import attrs
import pandas as pd

from icframe.core.contract.labels import Labels
from icframe.core.contract.panel import Panel
from icframe.core.contract.paper_table import PaperTable
from icframe.core.findings import CLAIMS, VERDICTS

Role: TypeAlias = Literal["predictor", "control", "past", "intercept", "derived"]


@attrs.frozen(kw_only=True)
class Term:
    """One row of a model's estimates.

    Attributes
    ----------
    name
        What the analysis calls it in its own tables and claims.
    estimate, std_error, p_value, low, high
        The printed figures, with the ends of the interval.
    variable, lag
        The column, method or formula that it measures, and how many periods before the outcome.
        Terms of different models share a row of the paper if these agree.
    role
        "past" is the outcome's own past. A "derived" term, such as a long run, has no variable.
    heading
        For a term without a variable, the parts of its row's heading, such as ("x", "×", "m").
        Each part gets its label.

    Examples
    --------
    >>> Term(name="lag1", estimate=0.2, std_error=0.1, p_value=0.046, variable="vaic", lag=1).role
    'predictor'
    """

    name: str
    estimate: float
    std_error: float
    p_value: float
    low: float = math.nan
    high: float = math.nan
    variable: str = ""
    lag: int = 0
    role: Role = "predictor"
    heading: Sequence[str] = ()


@attrs.frozen(kw_only=True)
class ModelTest:
    """A test of a model's assumptions.

    Attributes
    ----------
    name, title
        What the analysis calls it in its own tables, and what a paper calls it.
    statistic, p_value, df, df_denominator
        The figures. Only an F statistic has `df_denominator`, and a z statistic has no `df`.
    decisive
        True to print its p-value under the model's estimates too.

    Examples
    --------
    >>> ModelTest(name="hansen", title="Hansen", statistic=3.1, p_value=0.54, df=4).decisive
    False
    """

    name: str
    title: str
    statistic: float
    p_value: float
    df: float = math.nan
    df_denominator: float = math.nan
    decisive: bool = False


@attrs.frozen(kw_only=True)
class Model:
    """One column of a paper's table of models. What is left empty is not printed.

    Attributes
    ----------
    outcome, terms
        What is explained, and the estimates.
    n, entities
        The numbers of rows and entities used.
    estimator, errors, instruments, r_squared
        Words for the notes under the table, such as "Fixed effects" and "Clustered by entity".
        The last says which R² is given.
    entity_effects, period_effects
        "Fixed", "Random" or "No".
    dummies
        The columns of categories that are held constant, or None if the model cannot have any.
    statistics
        Further rows by their heading, such as {"R²": 0.31}. An `int` prints as a count.
    tests, notes
        The tests of its assumptions, and further sentences for under the table.

    Examples
    --------
    >>> Model(outcome="roa", terms=[], estimator="OLS").in_words()["value"].tolist()
    ['OLS', 'roa']
    """

    outcome: str
    terms: Sequence[Term]
    n: int | None = None
    entities: int | None = None
    estimator: str = ""
    errors: str = ""
    instruments: str = ""
    r_squared: str = ""
    entity_effects: str = ""
    period_effects: str = ""
    dummies: Sequence[str] | None = None
    statistics: Mapping[str, float] = attrs.Factory(dict)
    tests: Sequence[ModelTest] = ()
    notes: Sequence[str] = ()

    def in_words(self) -> pd.DataFrame:
        """How it was estimated, as a table with the columns item and value."""
        items = {
            "estimator": self.estimator,
            "outcome": self.outcome,
            "entity effects": self.entity_effects,
            "period effects": self.period_effects,
            "dummies": "" if self.dummies is None else ", ".join(self.dummies) or "None",
            "errors": self.errors,
            "r_squared": self.r_squared,
            "instruments": self.instruments,
        }
        return pd.DataFrame([item for item in items.items() if item[1]], columns=["item", "value"])


@attrs.frozen
class Claim:
    """The verdict on one association. It also becomes a row of the table `findings`.

    Attributes
    ----------
    code
        "effect" and "adds-information" claim the association. "no-effect", "untestable",
        "shared-inputs", "placebo-explains" and "absorbed" each say why it is not claimed.
    subject
        The name of the term, or whatever else it is about.
    text
        The verdict in full sentences.
    estimate, low, high, p_value
        The figures behind it. The p-value allows for everything that was tried.
    outcome, reason
        What it would explain, and why it is not claimed, as a clause.
    detectable
        The smallest effect that the sample would probably have found, in the outcome's units.
    warnings
        Sentences on what weakens it, by their codes. Add one with `warned`.
    checked
        True if it passed through `icframe.stats.judge`, or through tests whose rate of false claims
        has been measured. A paper prints "Holds" only then.
    heading
        If the subject is a phrase, its parts, such as ("x", "by", "sector"). Each gets its label.

    Examples
    --------
    >>> Claim("effect", "training", "Training goes with profit.").verdict
    'Not checked'
    """

    code: str = attrs.field(validator=attrs.validators.in_(tuple(VERDICTS)))
    subject: str
    text: str
    estimate: float = attrs.field(default=math.nan, kw_only=True, converter=float)
    low: float = attrs.field(default=math.nan, kw_only=True)
    high: float = attrs.field(default=math.nan, kw_only=True)
    p_value: float = attrs.field(default=math.nan, kw_only=True, converter=float)
    outcome: str = attrs.field(default="", kw_only=True)
    reason: str = attrs.field(default="", kw_only=True)
    detectable: float = attrs.field(default=math.nan, kw_only=True)
    warnings: Mapping[str, str] = attrs.field(factory=dict, kw_only=True)
    checked: bool = attrs.field(default=False, kw_only=True)
    heading: Sequence[str] = attrs.field(default=(), kw_only=True)

    @property
    def verdict(self) -> str:
        """The word that tables and figures print for it."""
        return VERDICTS["unchecked" if self.code in CLAIMS and not self.checked else self.code].word

    def warned(self, code: str, warning: str, brief: str = "") -> "Claim":
        """The same claim with a warning. Its text gains `brief`, or else the whole warning."""
        text, warnings = f"{self.text} {brief or warning}", {**self.warnings, code: warning}
        return attrs.evolve(self, text=text, warnings=warnings)

    def report(self, panel: Panel) -> None:
        """Add it to the findings now. icframe puts any claim that was not added before the rest."""
        panel.finding(self.code, self.subject, self.text, value=self.estimate, p_value=self.p_value)


class Output(dict[str, pd.DataFrame]):
    """What an analysis found. It is also the dict of its tables.

    Parameters
    ----------
    tables
        The tables by name, the main one first.
    model
        The estimates, which a paper prints beside those of other models.
    claims
        The verdict on each association that was tested.
    paper_tables
        Functions that each take `Labels` and give a `PaperTable`. An analysis with neither these
        nor a model has its main table printed as it is.
    figures
        Functions by name. Each takes matplotlib axes and `Labels`, draws, and returns the title.
    variables
        What the paper should define, apart from the model's variables.
    descriptive
        True if its paper tables describe the data, and so come before the models.
    shown
        The further tables that a report shows.

    Examples
    --------
    >>> list(Output({"size": pd.DataFrame({"rows": [220]})}))
    ['size']
    """

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame],
        *,
        model: Model | None = None,
        claims: Sequence[Claim] = (),
        paper_tables: Sequence[Callable[[Labels], PaperTable]] = (),
        figures: Mapping[str, Callable[[Any, Labels], str]] | None = None,
        variables: Sequence[str] = (),
        descriptive: bool = False,
        shown: Sequence[str] = (),
    ) -> None:
        super().__init__(tables)
        self.model, self.claims = model, list(claims)
        self.paper_tables, self.figures = list(paper_tables), dict(figures or {})
        self.variables, self.descriptive = list(variables), descriptive
        self.shown = list(shown)

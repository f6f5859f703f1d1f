"""The claims of one or more analyses, and the short answer that they add up to."""

import math
from collections.abc import Iterator, Sequence

import attrs

from icframe.core.contract.labels import Labels
from icframe.core.contract.output import Claim, Output, Term
from icframe.core.findings import CLAIMS, VERDICTS, Finding, Verdict
from icframe.core.formatting import number
from icframe.core.names import joined

_NAMED = 4
_CLAUSES = {
    "effect": "a {} passes the stricter tests, though it need not be a cause",
    "adds-information": "a {} goes beyond their shared inputs, though it need not be a cause",
    "unchecked": "a {} is claimed without the stricter tests",
    "no-effect": "the data do not show a {}",
    "shared-inputs": "arithmetic alone may explain any {}",
    "untestable": "the data cannot test a {}",
}


@attrs.frozen(eq=False)
class Tested:
    """A claim, with the labels of its variable, its outcome and its model, and any term."""

    claim: Claim
    variable: str
    outcome: str
    model: str
    term: Term | None

    @property
    def code(self) -> str:
        """The claim's code, or "unchecked" for an association that had no stricter tests."""
        claimed = self.claim.code in CLAIMS
        return "unchecked" if claimed and not self.claim.checked else self.claim.code

    @property
    def verdict(self) -> Verdict:
        """The words for its code."""
        return VERDICTS[self.code]

    @property
    def refitted(self) -> bool:
        """Whether its figures come from a stricter test, and so are not the printed ones."""
        claim = self.claim
        return bool(
            self.term
            and claim.low < claim.high
            and not math.isclose(claim.estimate, self.term.estimate, rel_tol=1e-6)
        )

    @property
    def figures(self) -> tuple[float, float, float]:
        """The estimate and its interval: those that were judged, or else those that are printed."""
        own = self.term if self.term and math.isnan(self.claim.low) else self.claim
        return own.estimate, own.low, own.high


def tested(output: Output, model: str, labels: Labels) -> Iterator[Tested]:
    """The claims of one run of an analysis, which is called `model`."""
    terms = {term.name: term for term in output.model.terms} if output.model else {}
    for claim in output.claims:
        term = terms.get(claim.subject)
        named = labels(term.variable, term.lag) if term and term.variable else labels(claim.subject)
        named = " ".join(map(labels, claim.heading or (term.heading if term else ()))) or named
        outcome = claim.outcome or (output.model.outcome if output.model else "")
        one = Tested(claim, named, labels(outcome) if outcome else "the outcome", model, term)
        yield attrs.evolve(one, model=f"{model}, stricter test") if one.refitted else one


def alike(claims: Sequence[Tested]) -> list[list[Tested]]:
    """The claims that differ only in their model, in groups. Those that are made come first."""
    groups: dict[tuple[str, ...], list[Tested]] = {}
    for one in sorted(claims, key=lambda one: list(VERDICTS).index(one.code)):
        groups.setdefault((one.variable, one.code, *_kind(one)), []).append(one)
    return list(groups.values())


def question(claims: Sequence[Tested]) -> str:
    """What the claims set out to answer."""
    variables, outcomes = (
        joined(dict.fromkeys(getattr(one, side) for one in claims), "or", _NAMED)
        for side in ("variable", "outcome")
    )
    return f"Is {outcomes} really linked to {variables}?"


def answer(claims: Sequence[Tested]) -> list[Finding]:
    """Up to three sentences: what is supported, what is not, and what cannot be told.

    A variable is named once for each outcome, in the first sentence that is true of it.
    """
    sentences, said = [], set[tuple[str, str]]()
    for codes in (
        ("effect", "adds-information", "unchecked"),
        ("no-effect",),
        ("shared-inputs", "placebo-explains", "untestable", "absorbed"),
    ):
        own = [c for c in claims if c.code in codes and (c.variable, c.outcome) not in said]
        said |= {(one.variable, one.outcome) for one in own}
        groups: dict[tuple[str, str], list[Tested]] = {}
        for one in own:
            groups.setdefault(_kind(one)[:2], []).append(one)
        clauses = [_clause(*kind, group, claims) for kind, group in groups.items()]
        if clauses:
            text = "; ".join(clauses[:_NAMED])
            if len(clauses) > _NAMED:
                text += "; the table of claims gives the rest"
            sentences.append(Finding("answer", text, f"{text[0].upper()}{text[1:]}."))
    return sentences


def _kind(one: Tested) -> tuple[str, str, str]:
    """Claims of one kind share a clause."""
    alike = {"placebo-explains": "shared-inputs", "absorbed": "untestable"}
    sign, estimate = "", one.claim.estimate
    if one.claim.code in CLAIMS and abs(estimate) > 0:
        sign = "positive " if estimate > 0 else "negative "
    return alike.get(one.code, one.code), sign, one.outcome


def _clause(code: str, sign: str, group: Sequence[Tested], claims: Sequence[Tested]) -> str:
    last = "or" if code == "no-effect" else "and"
    names: dict[str, list[str]] = {}
    for outcome, variable in dict.fromkeys((one.outcome, one.variable) for one in group):
        models, passed = (
            sum((c.variable, c.outcome) == (variable, outcome) for c in own)
            for own in (claims, group)
        )
        share = f" (in {passed} of {models} models)" if passed < models else ""
        named = variable + share if group[0].claim.code in CLAIMS else variable
        names.setdefault(outcome, []).append(named)
    *links, final = (f"of {name} with {joined(own, last, _NAMED)}" for name, own in names.items())
    if len(links) >= _NAMED:
        links, final = links[: _NAMED - 1], f"of {len(links) - _NAMED + 2} more outcomes"
    listed = f"{', '.join(links)}, {last} {final}" if links else final
    clause = _CLAUSES[code].format(f"{sign}link {listed}")
    missed = [one.claim.detectable for one in group]
    alone = sum(map(len, names.values())) == 1
    if code == "no-effect" and alone and all(size > 0 for size in missed):
        clause += f", though they could miss a coefficient smaller than {number(min(missed))}"
    return clause


def answer_first(claims: Sequence[Tested], findings: Sequence[Finding]) -> list[Finding]:
    """The findings of analyses, with one answer in place of the verdict on each claim.

    What weakens a claim that is made becomes a warning. Of the warnings of one kind on one subject,
    which differ only in their model, the first stands for the rest.
    """
    subjects = {one.claim.subject for one in claims}
    ranked, warned = answer(claims), set[tuple[str, str]]()
    for one in findings:
        judged = one.code in VERDICTS and one.subject in subjects
        if judged or (one.code, one.subject) in warned:
            one = attrs.evolve(one, rank="detail")
        elif one.rank == "warning":
            warned.add((one.code, one.subject))
        ranked.append(one)
    given, more = {code for code, _ in warned}, dict[tuple[str, str], Finding]()
    for claim in (one.claim for one in claims if one.claim.code in CLAIMS):
        for code, text in claim.warnings.items():
            more.setdefault(
                (code, claim.subject), Finding(code, claim.subject, text, rank="warning")
            )
    return ranked + list({f.text: f for f in more.values() if f.code not in given}.values())

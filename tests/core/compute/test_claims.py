"""The short answer must say no more than the claims that it sums up."""

from icframe.core.compute import claims
from icframe.core.contract.output import Claim


def claim(variable, code, estimate=1.0, model="A", checked=True, **more):
    one = Claim(code, variable, "Text.", estimate=estimate, checked=checked, **more)
    return claims.Tested(one, variable, "ROA", model, None)


def said(*given):
    return [finding.text for finding in claims.answer(given)]


def test_each_variable_is_in_the_sentence_of_its_verdict():
    yes, no, unknown = said(
        claim("VAIC", "shared-inputs"), claim("R&D", "no-effect"), claim("Debt", "effect", -2)
    )
    assert yes.startswith("A negative link of ROA with Debt passes the stricter tests")
    assert no == "The data do not show a link of ROA with R&D."
    assert unknown == "Arithmetic alone may explain any link of ROA with VAIC."


def test_a_claim_in_some_models_says_in_how_many():
    [text] = said(claim("R&D", "effect"), claim("R&D", "no-effect", model="B"))
    assert "R&D (in 1 of 2 models)" in text


def test_models_that_disagree_on_the_sign_are_both_reported():
    [text] = said(claim("R&D", "effect"), claim("R&D", "effect", -1, model="B"))
    assert "positive link" in text and "negative link" in text


def test_an_unchecked_claim_is_not_said_to_pass():
    [text] = said(claim("R&D", "effect", checked=False))
    assert "without the stricter tests" in text and "passes" not in text


def test_no_effect_says_what_could_have_been_missed():
    [text] = said(claim("R&D", "no-effect", detectable=0.25))
    assert "could miss a coefficient smaller than 0.25" in text

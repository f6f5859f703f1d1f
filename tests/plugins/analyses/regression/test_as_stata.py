"""The figures that a researcher compares with Stata's output."""

import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

PAIRS = ["effects-f", "breusch-pagan-lm", "hausman", "hausman-robust"]


def test_a_pair_of_models_has_the_same_tests_although_one_absorbs_a_predictor(firms, run):
    fixed, random = (
        run(firms, ["age", "a", "b"], effects=effects).tests.set_index("test").loc[PAIRS]
        for effects in ("entity", "random")
    )
    assert_allclose(fixed, random)
    full, pooled = (smf.ols(f"y ~ a + b + {more}", firms).fit() for more in ("C(firm)", "age"))
    assert_allclose(
        fixed.loc["effects-f", ["statistic", "p_value", "df"]], full.compare_f_test(pooled)
    )


def test_absorbed_predictors_that_repeat_each_other_count_once(firms, run):
    once, twice = (run(firms, ["a", "age", *more], effects="entity") for more in ([], ["2 * age"]))
    assert_allclose(twice.tests.statistic, once.tests.statistic)


@pytest.mark.parametrize(("effects", "more"), [("entity", ""), ("both", " + C(year)")])
def test_sigma_u_is_the_spread_of_the_firms_dummies(firms, run, effects, more):
    want = smf.ols(f"y ~ 0 + C(firm) + a + b{more}", firms).fit()
    between = want.params.filter(like="C(firm)").var()
    got = run(firms, effects=effects).fit.set_index("statistic").value
    assert_allclose(
        got[["sigma_u", "sigma_e", "rho"]],
        [between**0.5, want.scale**0.5, between / (between + want.scale)],
    )


def test_the_paper_has_the_models_f(firms, run):
    want = smf.ols("y ~ a + b + C(firm)", firms).fit().f_test("a, b")
    model = run(firms, effects="entity").output.model
    test = next(test for test in model.tests if test.name == "model-f")
    assert model.statistics["F of the model"] == pytest.approx(want.fvalue)
    assert_allclose(
        [test.p_value, test.df, test.df_denominator], [want.pvalue, want.df_num, want.df_denom]
    )


@pytest.mark.parametrize("effects", ["none", "entity", "period", "both", "random"])
def test_no_r_squared_is_printed_under_two_names(firms, run, effects):
    printed = run(firms, effects=effects).output.model.statistics
    figures = [round(value, 9) for name, value in printed.items() if "R²" in name]
    assert len(set(figures)) == len(figures) > 1
    assert ("R²" in printed) == (effects == "none")

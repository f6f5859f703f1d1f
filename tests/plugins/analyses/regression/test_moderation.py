"""Products with a moderator, simple slopes, and their guard against arithmetic."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import icframe
from benchmarks.calibration.accounts import Accounts
from benchmarks.calibration.effects import analyse
from benchmarks.calibration.models import THIRD, THREE_RATIOS, model, moderated
from icframe import CannotRunError, DataError
from icframe.figures import style
from icframe.paper.paper import Paper


def clustered(formula, rows):
    return smf.ols(formula, rows).fit(
        cov_type="cluster", cov_kwds={"groups": rows.firm}, use_t=True
    )


def test_products_are_of_centred_values(firms, run):
    want = clustered("y ~ (center(a) + center(b)) * center(m)", firms)
    got = run(firms, moderator="m", errors="clustered").coefficients[1:]
    assert list(got.term) == ["a", "b", "m", "a:m", "b:m"]
    assert_allclose(got[["estimate", "std_error"]].T, [want.params[1:], want.bse[1:]])


def test_a_simple_slope_is_the_coefficient_once_the_moderator_is_moved_there(firms, run):
    got = run(firms, moderator="m", errors="clustered").slopes.query("term == 'a'")
    assert_allclose(got["at"], firms.m.mean() + np.array([-1, 0, 1]) * firms.m.std())
    for row in got.itertuples():
        want = clustered("y ~ (a + b) * m", firms.assign(m=firms.m - row.at))
        assert_allclose(
            [row.estimate, row.std_error, row.p_value],
            [want.params["a"], want.bse["a"], want.pvalues["a"]],
        )


@pytest.mark.parametrize(
    ("name", "options", "more"),
    [
        ("sector", {}, ""),
        ("sector", {"effects": "entity"}, "+ C(firm)"),
        ("year", {"dummies": ["year"]}, "+ C(year)"),
        ("old", {}, ""),
    ],
)
def test_each_category_has_its_slope(firms, run, name, options, more):
    firms["old"] = (firms.age > 0) * 1.0
    want = smf.ols(f"y ~ C({name}):a {more or f'+ C({name})'}", firms).fit()
    got = run(firms, ["a"], moderator=name, **options).slopes
    assert [str(at) for at in got["at"]] == [str(one) for one in sorted(set(firms[name]))]
    assert_allclose(got.estimate, want.params.filter(like=":a"))
    assert_allclose(got.std_error, want.bse.filter(like=":a"))


def test_with_a_square_the_simple_slope_is_the_mean_slope(firms, run):
    want = smf.ols("y ~ (a + I(a**2)) * center(m)", firms).fit().params
    got = run(firms, ["a", "a**2"], moderator="m").slopes
    assert set(got.term) == {"a"}
    assert got.estimate[1] == pytest.approx(want["a"] + 2 * firms.a.mean() * want["I(a ** 2)"])


def test_only_predictors_and_products_are_claimed(firms, run):
    firms["y"] += 0.5 * firms.a * (firms.m - 5)
    claims = {c.subject: c for c in run(firms, ["a"], moderator="m").output.claims}
    assert list(claims) == ["a", "a:m"]
    assert "the slope of y on a rises with m" in claims["a:m"].text


def test_a_curve_is_not_taken_for_moderation():
    result = analyse(moderated(curve=0.5), model(moderator="m"), np.random.default_rng(0))
    [claim] = [claim for claim in result.output.claims if claim.subject == "x:m"]
    assert result.coefficients.p_value.iloc[-1] < 0.001
    assert claim.code == "no-effect"
    assert "squares of the factors" in claim.text


@pytest.mark.parametrize("order", [1, -1])
def test_a_product_shares_the_inputs_of_either_factor(order):
    x, m = ["staff_costs", "vaic.overall"][::order]
    result = analyse(Accounts(firms=30), model("roa", x, moderator=m), np.random.default_rng(0))
    codes = {claim.subject: claim.code for claim in result.output.claims}
    assert codes[f"{x}:{m}"] == "shared-inputs"
    assert codes.get("staff_costs") != "shared-inputs"


def test_the_steady_twin_of_a_product_is_the_product_of_the_twins():
    rows = THREE_RATIOS(np.random.default_rng(0))
    steady = np.exp(np.log(rows.total_assets).groupby(rows.firm).transform("mean"))
    twins = rows.assign(
        y=rows.exports / rows.total_assets, x=rows.rd_costs / steady, m=rows.imports / steady
    )
    want = smf.ols("y ~ x * m + C(firm) + C(year)", twins).fit().params["x:m"]
    checks = analyse(THREE_RATIOS, model(moderator=THIRD), np.random.default_rng(0)).checks
    own = checks[(checks.term == f"x:{THIRD}") & (checks.guard == "divisor")]
    assert own.estimate.iloc[0] == pytest.approx(want)


def test_the_paper_labels_the_product_and_the_figure_spans_the_data(firms):
    labels = {"a": "Training", "m": "Debt"}
    study = icframe.Study.from_frame(firms, entity="firm", period="year", labels=labels)
    result = icframe.analyse(study, model("y", "a", moderator="m"))
    paper = Paper([result], study)
    for name in ("models", "verdicts"):
        assert "Training × Debt" in set(paper.table(name).iloc[:, 0])
    assert list(paper.table("simple-slopes")) == ["Debt", "Training"]
    ax = style.blank()
    result.output.figures["slope of a"](ax, result.labels)
    assert_allclose(ax.lines[1].get_xdata()[[0, -1]], [firms.m.min(), firms.m.max()])


def test_a_moderator_that_cannot_be_used_is_named(firms, run):
    with pytest.raises(CannotRunError, match='"m" is constant'):
        run(firms.assign(m=1.0), moderator="m")
    with pytest.raises(CannotRunError, match=r'"a:m" is perfectly collinear|"a \* m" is perfectly'):
        run(firms, ["a"], controls=["a * m"], moderator="m")
    firms["m"] = [*firms.m.round()[:-1].astype(str), "5 (est)"]
    with pytest.raises(DataError, match=r"5 \(est\)"):
        run(firms, moderator="m")

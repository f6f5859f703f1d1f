"""GMM against the textbook formulas, written with plain loops, and against planted coefficients."""

import numpy as np
import pytest
from numpy.linalg import inv
from numpy.testing import assert_allclose

from benchmarks.calibration.dynamic import Process, analysed


def firm_matrices(rows, years, start, lags, first, last, collapse, system, dummies, nearer):
    """One firm's y, X, Z (as dictionaries) and H. x's instruments start `nearer` than y's."""

    def at(name, year):
        return rows[name].get(year, np.nan)

    def level(year):
        own = [at("y", year - k) for k in range(lags + 1)]
        return np.array([*own, at("x", year), at("a", year)])

    def fixed(year):
        return np.array([1.0] * system + [year == other for other in years[1:] if dummies], float)

    equations, firsts = [], {"y": first, "x": first - nearer}
    for year in range(start, years[-1] + 1):
        change = level(year) - level(year - 1)
        if np.isfinite(change).all():
            z = {"a, differenced": change[-1]}
            for name, nearest in firsts.items():
                for k in range(nearest, last + 1):
                    z[name, k, collapse or year] = at(name, year - k)
            if dummies and (not system or year - 1 == years[0] < start):
                z["dummy, differenced", year] = 1
            equations.append(
                ([*change, *fixed(year) - fixed(year - 1)], z, {year: 1, year - 1: -1})
            )
        if system and np.isfinite(level(year)).all():
            z = {"a": at("a", year), ("dummy", dummies and year): 1}
            for name, k in firsts.items():
                z[name, collapse or year] = at(name, year - k + 1) - at(name, year - k)
            equations.append(([*level(year), *fixed(year)], z, {year: 1}))
    errors = [error for _, _, error in equations]
    h = [[sum(one[t] * two.get(t, 0) for t in one) for two in errors] for one in errors]
    instruments = [{k: v for k, v in z.items() if np.isfinite(v)} for _, z, _ in equations]
    when = [max(error) if len(error) == 2 else np.nan for error in errors]
    return np.array([values for values, _, _ in equations]), instruments, np.array(h), when


def textbook(
    frame,
    steps,
    lags=1,
    first=2,
    last=4,
    collapse=True,
    system=False,
    dummies=True,
    start=0,
    nearer=0,
):
    start = max(start, frame.year.min())
    years = range(max(start - 1, frame.year.min() + lags), frame.year.max() + 1)
    model = (years, start, lags, first, last, collapse, system, dummies, nearer)
    firms = [firm_matrices(rows.set_index("year"), *model) for _, rows in frame.groupby("firm")]
    firms = [firm for firm in firms if len(firm[0])]
    keys = list(dict.fromkeys(key for firm in firms for z in firm[1] for key in z))
    ys, xs = [firm[0][:, 0] for firm in firms], [firm[0][:, 1:] for firm in firms]
    zs = [np.array([[z.get(key, 0) for key in keys] for z in firm[1]]) for firm in firms]
    zx = sum(z.T @ x for z, x in zip(zs, xs, strict=True))
    zy = sum(z.T @ y for z, y in zip(zs, ys, strict=True))

    def step(weights):
        bread = inv(zx.T @ weights @ zx)
        b = bread @ zx.T @ weights @ zy
        return b, bread, [y - x @ b for y, x in zip(ys, xs, strict=True)]

    def weights_at(b):
        moments = [z.T @ (y - x @ b) for z, y, x in zip(zs, ys, xs, strict=True)]
        return inv(sum(np.outer(moment, moment) for moment in moments))

    w1 = inv(sum(z.T @ firm[2] @ z for z, firm in zip(zs, firms, strict=True)))
    b1, bread1, u1 = step(w1)
    w2 = weights_at(b1)
    b2, bread2, u2 = step(w2)
    v1 = bread1 @ zx.T @ w1 @ inv(w2) @ w1 @ zx @ bread1
    # Windmeijer's D is a derivative, so it is taken numerically here.
    nudges = np.eye(len(b1)) * 1e-5
    d = np.column_stack(
        [(step(weights_at(b1 + n))[0] - step(weights_at(b1 - n))[0]) / 2e-5 for n in nudges]
    )
    v2 = bread2 + d @ bread2 + bread2 @ d.T + d @ v1 @ d.T
    b, v, bread, w, us = (b1, v1, bread1, w1, u1) if steps == 1 else (b2, v2, bread2, w2, u2)

    def serial(order):
        total = squares = with_x = with_z = 0
        for u, x, z, (*_, when) in zip(us, xs, zs, firms, strict=True):
            u = np.where(np.isnan(when), 0, u)
            earlier = np.array([u[when.index(t - order)] if t - order in when else 0 for t in when])
            total, squares = total + u @ earlier, squares + (u @ earlier) ** 2
            with_x, with_z = with_x + earlier @ x, with_z + z.T @ u * (u @ earlier)
        cross = with_x @ bread @ zx.T @ w @ with_z
        return total / np.sqrt(squares - 2 * cross + with_x @ v @ with_x)

    hansen = (zy - zx @ b2) @ w2 @ (zy - zx @ b2)
    n = sum(np.isnan(firm[3]).sum() if system else len(firm[3]) for firm in firms)
    changes = np.concatenate([u[~np.isnan(firm[3])] for u, firm in zip(u1, firms, strict=True)])
    variance = changes @ changes / (2 * (len(changes) - len(b)))
    further = [(zy - zx @ b1) @ w1 @ (zy - zx @ b1) / variance]
    if system:
        kept = [not (key[0] in "xy" and len(key) == 2) for key in keys]
        rest = inv(inv(w2)[np.ix_(kept, kept)])
        left = (
            zy[kept] - zx[kept] @ inv(zx[kept].T @ rest @ zx[kept]) @ zx[kept].T @ rest @ zy[kept]
        )
        further.append(hansen - left @ rest @ left)
    return {
        "further": further,
        "estimate": b[: lags + 2],
        "std_error": np.sqrt(np.diag(v))[: lags + 2],
        "tests": [hansen, serial(1), serial(2)],
        "df": len(keys) - len(b),
        "fit": [n, len(firms), len(keys)],
    }


def compare(frame, want, **options):
    result = analysed(frame, predictors=["x", "a"], **{"endogenous": ["x"], **options})
    further = result.tests[result.tests.test.isin(["sargan", "difference-in-hansen"])]
    assert_allclose(further.statistic, want["further"], rtol=1e-5)
    terms = result.coefficients.query("term != 'intercept'")
    assert_allclose(terms.estimate, want["estimate"], rtol=1e-6)
    assert_allclose(terms.std_error, want["std_error"], rtol=1e-5)
    assert_allclose(result.tests.statistic[:3], want["tests"], rtol=1e-5)
    assert result.tests.df[0] == want["df"]
    assert list(result.fit.value) == want["fit"]


@pytest.fixture(scope="module")
def gappy():
    process = Process(firms=110, years=8, effect=0.4, simultaneity=0.5, gaps=0.08)
    frame = process.frame(np.random.default_rng(1))
    frame.loc[frame.index[::41], "x"] = np.nan
    return frame


@pytest.mark.slow
@pytest.mark.parametrize("steps", [1, 2])
@pytest.mark.parametrize("collapse", [True, False])
@pytest.mark.parametrize("system", [True, False])
def test_every_figure_equals_the_textbook_on_a_panel_with_gaps(gappy, system, collapse, steps):
    options = {"system": system, "collapse": collapse, "steps": steps}
    compare(gappy, textbook(gappy, **options), **options)


@pytest.mark.parametrize("system", [True, False])
def test_a_predetermined_predictor_has_one_nearer_instrument(gappy, system):
    want = textbook(gappy, 2, system=system, nearer=1)
    compare(gappy, want, system=system, endogenous=[], predetermined=["x"])


@pytest.mark.parametrize("system", [True, False])
def test_two_lags_later_instruments_and_no_period_effects(gappy, system):
    want = textbook(gappy, 2, lags=2, first=3, last=9, system=system, dummies=False)
    compare(gappy, want, lags=2, instrument_lags=[3, 99], system=system, effects="none")


@pytest.mark.parametrize("system", [True, False])
def test_lags_and_instruments_see_the_rows_that_where_leaves_out(gappy, system):
    want = textbook(gappy, 2, last=9, system=system, start=2005)
    compare(gappy, want, instrument_lags=[2, 99], system=system, where="year >= 2005")


@pytest.mark.parametrize("system", [True, False])
def test_planted_coefficients_are_recovered_on_an_unbalanced_panel_with_gaps(system):
    process = Process(
        firms=8000, years=10, persistence=0.6, effect=0.4, simultaneity=0.7, gaps=0.15
    )
    frame = process.frame(np.random.default_rng(2))
    result = analysed(frame, predictors=["x", "a"], endogenous=["x"], system=system)
    assert_allclose(result.coefficients.estimate[:3], [0.6, 0.4, 0], atol=0.06)


def test_units_change_only_the_scale_of_a_coefficient(gappy):
    options = {"endogenous": ["x"], "system": True, "collapse": False}
    plain = analysed(gappy, **options)
    scaled = analysed(gappy.assign(x=gappy.x * 1e12, y=gappy.y * 1e-3), **options)
    assert_allclose(scaled.coefficients.estimate, plain.coefficients.estimate * [1, 1e-15, 1e-3])
    assert_allclose(scaled.coefficients.t, plain.coefficients.t)
    assert_allclose(scaled.tests.statistic, plain.tests.statistic)


def test_periods_with_one_firm_hardly_move_the_estimates():
    frame = Process(firms=200, years=12, effect=0.4).frame(np.random.default_rng(3))
    common = frame[frame.year <= 2008]
    result = analysed(frame[(frame.year <= 2008) | (frame.firm == 0)])
    assert_allclose(result.coefficients.estimate, analysed(common).coefficients.estimate, atol=0.01)
    assert "thin-periods" in set(result.notes.code)

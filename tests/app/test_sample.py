"""The step for the sample and the variables, against the same choices made with pandas."""

import itertools
import re

import numpy as np
import pytest

from icframe.app import display, page
from icframe.app.steps import sample, variables

CONDITION = {"column": "", "test": ">", "number": "", "formula": ""}


@pytest.fixture
def firms(firms):
    sectors = ['Banks "A"', "Steel", "Food", None]
    firms["sector"] = np.repeat(sectors, 12)
    firms.loc[[17, 30], "equity"] = [-40.0, np.nan]
    return firms


@pytest.fixture
def user(user):
    user.sees("sample")
    return user


def counts(user):
    """The table's cells: left out, rows and entities, for each step."""
    table = user.sees().partition('id="sample"')[2].partition("</table>")[0]
    cells = re.findall(r'<td class="number">(\d+)</td>', table)
    return [int(cell) for cell in cells]


def test_each_step_shows_how_many_rows_remain(user, firms):
    user.does(sample.set_periods, {"first": "2021", "last": "2023"})
    user.does(sample.choose_groups, {"groups": ['Banks "A"']}, "sector")
    user.does(sample.add_condition, CONDITION | {"column": "equity"})
    user.does(sample.treat_outliers, {"columns": ["skills"], "tail": "0.05", "treatment": "drop"})
    steps = [firms, firms[firms["year"] > 2020]]
    steps.append(steps[-1][steps[-1]["sector"] != 'Banks "A"'])
    steps.append(steps[-1][steps[-1]["equity"] > 0])
    skills = steps[-1]["skills"]
    steps.append(steps[-1][skills.between(*skills.quantile([0.05, 0.95]))])
    expected = [48, 12]
    for before, after in itertools.pairwise(steps):
        expected += [len(before) - len(after), len(after), after["firm"].nunique()]
    assert counts(user) == expected
    assert user.space.study.data["skills"].tolist() == steps[-1]["skills"].tolist()
    for words in [*user.space.study.settings.sample, None]:
        user.does(sample.remove_step, None, words)
    assert counts(user) == [48, 12]


@pytest.mark.parametrize(
    ("values", "kept"),
    [({"groups": ["Food", ""], "only": ""}, "GHIJKL"), ({"groups": ["Food", ""]}, "ABCDEF")],
)
def test_rows_without_a_group_can_be_ticked_too(user, values, kept):
    user.does(sample.choose_groups, values, "sector")
    assert "".join(name[-1] for name in user.space.study.dataset.entities) == kept


def test_an_exclusion_that_matches_nothing_says_so_on_every_step_with_results(user):
    user.does(sample.add_condition, CONDITION | {"formula": 'missing(sector) or sector != "Stel"'})
    assert "of the sample leaves out no row" in user.sees()
    for step in ("sample", "index", "compare"):
        assert 'Did you mean "Steel"' in user.sees(step)


@pytest.mark.parametrize(
    ("action", "values", "words"),
    [
        (sample.set_periods, {"first": "2023", "last": "2021"}, "comes after"),
        (sample.add_condition, CONDITION | {"column": "skills", "number": "999"}, "no row"),
        (sample.add_condition, CONDITION | {"column": "skills", "number": "1,5"}, "with a point"),
        (sample.treat_outliers, {"tail": "0.01", "treatment": "drop"}, "at least one"),
    ],
)
def test_a_mistake_leaves_the_sample_as_it_was(user, action, values, words):
    assert words in user.tries(action, values)
    assert len(user.space.study.data) == 48


def test_a_period_that_leaves_the_sample_is_no_longer_shown(user):
    user.does(sample.set_periods, {"first": "2020", "last": "2022"})
    user.does(page.undo)
    user.does(display.choose, "2023", "period")
    user.sees("index")
    user.does(page.redo)
    assert "0 rose, 0 fell and 12 stayed" in user.sees()


@pytest.mark.parametrize("way", ["positive", "any", "opening", "average"])
def test_a_ratio_takes_its_denominator_as_asked(user, firms, way):
    values = {"operand 0": "net_profit", "operand 1": "equity", "denominator": way, "name": ""}
    user.does(variables.add_variable, values, "ratio")
    now, before = firms["equity"], firms.groupby("firm")["equity"].shift()
    divisor = {"opening": before, "average": (now + before) / 2}.get(way, now)
    expected = firms["net_profit"] / (divisor if way == "any" else divisor.where(divisor > 0))
    np.testing.assert_allclose(user.space.study.data["net_profit_to_equity"], expected)


def test_a_lag_reaches_a_period_that_is_left_out(user, firms):
    user.does(sample.set_periods, {"first": "2022", "last": "2023"})
    user.does(variables.add_variable, {"operand 0": "skills", "periods": "2", "name": ""}, "lag")
    expected = firms.loc[firms["year"] < 2022, "skills"]
    np.testing.assert_allclose(user.space.study.data["skills_lag2"], expected)


def test_winsorising_a_standard_field_is_taken_back_without_losing_its_formula(user, firms):
    user.does(variables.add_variable, {"name": "equity", "formula": "abs(equity)"}, "formula")
    values = {"columns": ["equity"], "tail": "0.05", "treatment": "limit"}
    user.does(sample.treat_outliers, values)
    size = firms["equity"].abs()
    expected = size.clip(*size.quantile([0.05, 0.95]))
    np.testing.assert_allclose(user.space.study.data["equity"], expected)
    assert "winsorised already" in user.tries(sample.treat_outliers, values)
    user.does(variables.remove_variable, None, "equity")
    np.testing.assert_allclose(user.space.study.data["equity"], size)

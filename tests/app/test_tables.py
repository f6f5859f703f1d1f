"""What the tables on the screen hold: order, daggers, scores over time and the audit."""

import html
import re

import pandas as pd
import pytest

import icframe
from icframe.app import display, tables
from icframe.app.steps import compare, data, tree, variables
from icframe.files.config import catalog


@pytest.fixture
def firms(firms):
    """Firm C has almost no equity in the last year."""
    firms.loc[11, "equity"] = 0.5
    return firms


def cells(page, table):
    """The text of each cell, by row."""
    body = page.partition(f'id="{table}"')[2].partition("<tbody>")[2].partition("</table>")[0]
    return [
        [
            " ".join(html.unescape(re.sub("<[^>]+>", " ", cell)).split())
            for cell in re.findall(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", row, re.DOTALL)
        ]
        for row in body.split("</tr>")[:-1]
    ]


def test_all_rows_are_sorted_before_the_first_are_shown(user, firms, monkeypatch):
    last = firms[firms["year"] == 2023].set_index("firm")
    added = last["operating_profit"] + last["staff_costs"] + last["depreciation"]
    vaic = added / last["staff_costs"] + 1 - last["staff_costs"] / added + added / last["equity"]
    user.sees("compare")
    user.does(display.choose, True, "as_scores")
    for falling in (True, False):
        user.does(tables.sort_by, None, "entities", "vaic", True)
        rows, expected = cells(user.sees(), "entities"), vaic.sort_values(ascending=not falling)
        assert [row[0] for row in rows] == expected.index.tolist()
        shown = [float(row[-1].rstrip(" †").replace(",", "")) for row in rows]
        assert shown == pytest.approx(expected.tolist(), rel=0.01)
    monkeypatch.setattr(display, "ROWS", 2)
    user.does(tables.sort_by, None, "ranks", "entity", True)
    assert [row[1] for row in cells(user.sees("index"), "ranks")] == ["Firm L", "Firm K"]


def test_a_rank_on_a_tiny_denominator_has_a_dagger_wherever_it_is_shown(user):
    def marked(table):
        rows = cells(user.sees(), table)
        return [(row[0], at) for row in rows for at, cell in enumerate(row) if "†" in cell]

    user.sees("compare")
    assert marked("entities") == [("Firm C", 3)]
    user.does(display.choose, "vaic", "varied")
    user.does(compare.run_intervals)
    assert marked("simulated") == [("Firm C", 1)]
    user.does(display.choose, "vaic", "explained")
    user.does(display.choose, "Firm C", "entity")
    assert user.space.runs.result("explain").said.answer.endswith("†")
    user.does(display.choose, "2022", "period")
    assert marked("entities") == []
    user.does(display.choose, "2023", "period")
    user.does(variables.add_variable, {"name": "roe", "formula": "net_profit / equity"}, "formula")
    user.does(tree.arrange, {"names": ["roe"], "group": "human"})
    assert [row[1] for row in cells(user.sees("index"), "ranks") if "†" in row[0]] == ["Firm C"]


@pytest.mark.parametrize("step", ["index", "compare"])
def test_scores_that_rank_nobody_are_shown_over_time(newcomer, step):
    newcomer.does(data.open_catalog, None, "leading-universities")
    for choice in ("index", "followed"):
        newcomer.does(display.choose, "equal-weights", choice)
    page = newcomer.sees(step)
    folder = catalog.find("study", "leading-universities").path.parent
    table = pd.read_csv(folder / "components.csv").set_index(["university", "year"])
    expected = table[["human", "relational", "organisational"]].mean(axis=1).unstack()
    rows = cells(page, "over-time")
    assert len(rows) == 14 and 'id="ranks"' not in page and 'id="entities"' not in page
    for name, *texts in rows:
        own = expected.loc[name].tolist()
        shown = [float(text.split()[0].replace("−", "-")) for text in texts]
        assert shown == pytest.approx([*own, own[-1] - own[0]], abs=6e-4)


@pytest.mark.slow
def test_the_audit_lists_the_figures_that_the_paper_printed(newcomer):
    newcomer.sees("audit")
    newcomer.does(display.choose, "Khaustova and Denysenko 2021", "paper")
    printed = pd.read_csv(
        catalog.find("study", "leading-universities").path.with_name("printed.csv")
    )
    assert len(cells(newcomer.sees(), "final")) == (printed["item"] == "overall").sum()
    for conclusion in icframe.reproduce("leading-universities").conclusions.itertuples():
        assert conclusion.evidence in html.unescape(newcomer.sees())
    assert len(cells(newcomer.sees(), "audited")) == printed["reason"].notna().sum()
    newcomer.does(display.choose, True, "all_figures")
    shown = [float(row[-3].replace("−", "-")) for row in cells(newcomer.sees(), "audited")]
    assert sorted(shown) == pytest.approx(sorted(printed["printed"]))

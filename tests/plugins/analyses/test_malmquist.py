import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import icframe
from icframe.interfaces import CannotRunError
from icframe.plugins.analyses import Malmquist

CHANGES = ["efficiency_change", "technical_change", "productivity_change"]
SIMPLE = Malmquist(inputs=["x"], outputs=["y"])


def test_with_one_input_and_output_it_is_the_growth_of_their_ratio(study_of):
    table = pd.DataFrame({"firm": list("AABB"), "year": [1, 2] * 2, "x": 2, "y": [4, 6, 1, 3]})
    found = icframe.analyse(study_of(table, ()), SIMPLE)
    np.testing.assert_allclose(found.changes[CHANGES], [[1, 1.5, 1.5], [2, 1.5, 3]])
    cells = found.output.paper_tables[0](found.labels).frame.to_numpy().tolist()
    assert cells == [[period, "2", "1.414", "1.500", "2.121"] for period in ("2", "All")]
    assert "+112.1% a period" in found.findings["text"][0]
    assert not found.output.claims


def test_it_agrees_with_four_whole_programmes_and_bridges_no_gap(frame, study_of):
    def efficiency(row, year):
        sample = frame[frame["year"] == year]
        matrix = np.vstack([sample[["a", "b"]].T, -sample[["c", "d"]].T])
        matrix = np.column_stack([[-row.a, -row.b, 0, 0], matrix])
        return optimize.linprog([1] + [0] * len(sample), matrix, [0, 0, -row.c, -row.d]).fun

    found = icframe.analyse(study_of(frame), Malmquist(inputs=["a", "b"], outputs=["c", "d"]))
    changes, rows = found.changes.set_index(["entity", "period"]), frame.set_index(["firm", "year"])
    pairs = [(firm, year) for firm, year in rows.index if (firm, year - 1) in rows.index]
    assert changes.index.tolist() == [(firm, str(year)) for firm, year in pairs]
    for firm, year in pairs[::5]:
        before, now = rows.loc[firm, year - 1], rows.loc[firm, year]
        growth = np.sqrt(
            np.prod([efficiency(now, y) / efficiency(before, y) for y in (year - 1, year)])
        )
        catching_up = efficiency(now, year) / efficiency(before, year - 1)
        expected = [catching_up, growth / catching_up, growth]
        assert changes.loc[firm, str(year)].tolist() == pytest.approx(expected)
    assert "unbalanced" in set(found.notes["code"])


def test_a_loss_removes_the_changes_on_both_sides_of_it(study_of):
    table = pd.DataFrame({"firm": np.repeat(list("ABC"), 3), "year": [1, 2, 3] * 3, "x": 1})
    found = icframe.analyse(study_of(table.assign(y=[1, -1, *range(1, 8)]), ()), SIMPLE)
    assert found.changes["entity"].tolist() == list("BBCC")
    assert "not-positive" in set(found.notes["code"])


def test_a_cross_section_is_refused(study_of):
    study = study_of(pd.DataFrame({"firm": list("AB"), "x": 1, "y": [1, 2]}), ())
    with pytest.raises(CannotRunError, match="two consecutive periods"):
        icframe.analyse(study, SIMPLE)

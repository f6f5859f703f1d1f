from pathlib import Path

import attrs

import icframe
from icframe.drafting.study_file import draft_study
from icframe.interfaces import Valuer, option

STATEMENTS = Path(__file__).parents[2] / "examples" / "simulated-statements.csv"


@attrs.frozen(kw_only=True)
class WageShare(Valuer):
    name, needs, unit, family = "wage-share", ("staff_costs", "total_assets"), "ratio", "direct"

    def value(self, panel):
        return {"overall": panel["staff_costs"] / panel["total_assets"]}


@attrs.frozen(kw_only=True)
class Waiting(WageShare):
    name, needs = "waiting", ("staff_costs", "discount_rate")

    discount_rate: float | None = option(None, doc="The rate.")


def test_an_installed_valuer_is_drafted_as_a_built_in_one_is(tmp_path):
    icframe.register(WageShare)
    icframe.register(Waiting)
    draft = draft_study(STATEMENTS, tmp_path / "study.toml", {}, None, paper=True)
    assert "wage-share" in draft.study.settings.compare
    assert "wage-share" in draft.study.analyses["curve"].measures
    assert '# valuer = { use = "waiting", discount_rate = ... }' in draft.text

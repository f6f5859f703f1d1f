"""An analysis that returns only tables, as the first two interfaces asked, keeps its place."""

import attrs
import pandas as pd
import pytest

import icframe
from icframe.interfaces import Analysis, Claim, Output, option
from icframe.plugins.analyses import GMM, Regression


@attrs.frozen(kw_only=True)
class Older(Analysis):
    name = "older"
    interface = 2

    predictor: str = option("value", doc="The predictor.")

    def analyse(self, panel):
        panel.finding("effect", "lag1", "It matters.", value=0.5, p_value=0.0497)
        estimates = {"term": ["intercept", "lag0", "lag1"], "estimate": [1.0, 0.25, 0.5]}
        return {
            "coefficients": pd.DataFrame(estimates).assign(
                std_error=0.125, p_value=0.0497, low=0.0, high=1.0
            ),
            "fit": pd.DataFrame({"statistic": ["n", "r_squared"], "value": [1200, 0.25]}),
            "model": pd.DataFrame({"item": ["outcome", "estimator"], "value": ["invest", "Mine"]}),
            "tests": pd.DataFrame([{"test": "own", "statistic": 3, "df": 2, "p_value": 0.0497}]),
        }


def cells(*results):
    tables = icframe.report.paper_tables(results, "grunfeld")
    return {table.name: table.frame.to_numpy().tolist() for table in tables}


def test_its_model_stands_beside_the_others_and_its_lags_are_drawn():
    older = icframe.analyse("grunfeld", Older())
    ours = icframe.analyse("grunfeld", Regression(outcome="invest", predictors=["lag(value)"]))
    tables = cells(older, ours)
    rows = {row[0]: row[1:] for row in tables["models"]}
    assert rows["value"] == ["0.250**", ""]
    assert rows["value (t−1)"][0] == "0.500**"
    assert rows["value (t−1)"][1]
    assert (rows["Observations"][0], rows["R²"][0]) == ("1,200", "0.250")
    assert ["", "[0.049]", ""] in tables["model-tests"]
    assert icframe.report.lag_profile(older).lines[-1].get_ydata().tolist() == [0.25, 0.5]


def test_its_claim_stays_a_finding_but_is_not_said_to_hold():
    older = icframe.analyse("grunfeld", Older())
    assert older.findings["code"].tolist() == ["effect"]
    assert cells(older)["verdicts"][-1] == ["value (t−1)", "Not checked"]


@pytest.mark.parametrize("base", [Regression, GMM])
def test_a_subclass_that_repacks_the_tables_keeps_the_findings(base):
    class Repacked(base):
        def analyse(self, panel):
            return {**super().analyse(panel), "more": pd.DataFrame({"n": [1]})}

    options = {"outcome": "invest", "predictors": ["value"]}
    plain, repacked = (icframe.analyse("grunfeld", cls(**options)) for cls in (base, Repacked))
    assert "value" in set(repacked.findings["subject"])
    assert repacked.findings["text"].tolist() == plain.findings["text"].tolist()


def test_returned_claims_become_the_first_findings_and_a_broken_figure_names_its_plugin():
    class Mine(Analysis):
        name = "mine"

        def analyse(self, panel):
            panel.finding("size", "", "There are rows.")
            claims = [Claim("no-effect", name, f"No {name}.") for name in "ab"]
            broken = {"broken": lambda ax, labels: 1 / 0}
            return Output({"t": pd.DataFrame({"n": [1]})}, claims=claims, figures=broken)

    found = icframe.analyse("grunfeld", Mine())
    assert found.findings["subject"].tolist() == ["a", "b", ""]
    with pytest.raises(icframe.PluginError, match=r'analysis "mine".*ZeroDivisionError'):
        icframe.report.analysis_figure(found, "broken")

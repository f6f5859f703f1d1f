import re
import runpy
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import icframe
from icframe.files.config import catalog
from icframe.files.config.frameworks import load_framework

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "catalog/studies/simulated-firms"
NAMES = sorted(path.stem for path in (ROOT / "catalog/frameworks").glob("*.toml"))

# Two periods of round figures, so that every ratio can be worked out by hand.
ACCOUNTS = {
    "revenue": [1600, 2000],
    "operating_profit": [150, 180],
    "interest_expense": [30, 30],
    "net_profit": [90, 120],
    "dividends": [0, 30],
    "depreciation": [40, 40],
    "total_assets": [1000, 1000],
    "current_assets": [400, 400],
    "non_current_assets": [600, 600],
    "cash": [50, 25],
    "inventories": [200, 200],
    "receivables": [100, 125],
    "equity": [600, 600],
    "total_liabilities": [400, 400],
    "current_liabilities": [250, 250],
    "long_term_liabilities": [150, 150],
    "employees": [50, 50],
}


def one_firm(framework, columns, **keys):
    frame = pd.DataFrame({"firm": "A", "year": [2020, 2021], **columns})
    return icframe.Study.from_frame(
        frame, entity="firm", period="year", framework=framework, **keys
    )


def latest(study, column="raw"):
    table = icframe.run(study).normalised
    return table.drop_duplicates("node", keep="last").set_index("node")[column].to_dict()


def members(name):
    """The number of indicators directly under each group."""
    return Counter(leaf.group for leaf in load_framework(name).indicators.values())


def lower_is_better(name):
    return {key for key, leaf in load_framework(name).indicators.items() if leaf.direction == "-"}


@pytest.fixture(scope="module")
def firms():
    return pd.read_csv(FOLDER / "firms.csv")


@pytest.fixture(scope="module")
def inputs():
    return pd.read_csv(FOLDER / "framework-inputs.csv")


@pytest.fixture(scope="module")
def joined(firms, inputs):
    return inputs.merge(firms, on=["firm", "year"], validate="1:1")


@pytest.mark.slow
class TestEveryFramework:
    @pytest.mark.parametrize("name", NAMES)
    def test_is_documented_and_asks_only_for_what_it_uses(self, name):
        framework = load_framework(name)
        assert framework.description and framework.sources and framework.caveats
        assert all(node.label for node in (framework.indicators | framework.groups).values())
        used = {column for key, leaf in framework.indicators.items() for column in leaf.reads(key)}
        assert used == set(framework.inputs)
        for text in framework.inputs.values():
            assert re.search(r"\([^()]+\)$", text), f"no unit or scale in: {text}"

    def test_a_name_means_one_thing_throughout(self):
        inputs, formulas = {}, {}
        for framework in map(load_framework, NAMES):
            for key, text in framework.inputs.items():
                assert inputs.setdefault(key, text) == text
            for key, leaf in framework.indicators.items():
                meaning = (leaf.formula, leaf.direction)
                assert formulas.setdefault(key, meaning) == meaning, key

    def test_no_input_is_a_standard_field_under_another_name(self):
        fields = catalog.standard_fields()
        aliases = {alias.lower() for field in fields.values() for alias in field.aliases}
        others = {key for name in NAMES for key in load_framework(name).inputs} - set(fields)
        assert {key for key in others if key.replace("_", " ") in aliases} == set()

    @pytest.mark.parametrize("name", NAMES)
    def test_runs_whole_on_the_simulated_firms_and_finds_their_capital(self, name, firms):
        result = icframe.run(icframe.load_study("simulated-firms", framework=name), "weighted-sum")
        assert "framework-input" not in set(result.notes.code)
        last = str(firms.year.max())
        values = result.normalised[result.normalised.period.astype(str) == last]
        by_indicator = values.groupby("node", observed=True).raw
        assert set(values.node) == set(load_framework(name).indicators)
        assert (by_indicator.count() > 0.95 * by_indicator.size()).all()
        assert (by_indicator.nunique() > 1).all()
        scores = result.overall[result.overall.period.astype(str) == last].set_index("entity").score
        latent = firms[firms.year == int(last)].set_index("firm").latent_capital
        assert scores.between(0, 1).all()
        assert scores.corr(latent, method="spearman") > 0.3


class TestStructure:
    @pytest.mark.parametrize(
        ("name", "groups"),
        [
            ("skandia-navigator", {"financial", "customer", "process", "renewal", "human"}),
            ("balanced-scorecard", {"financial", "customer", "process", "learning"}),
            ("smokvina-system", {"human", "organisational", "client"}),
        ],
    )
    def test_has_the_groups_of_its_source(self, name, groups):
        assert set(members(name)) == groups

    @pytest.mark.parametrize(
        ("name", "counts"),
        [
            # Smokvina (2016): formulas 6-19, 20-36 and 37-43; Table 1; the list below it.
            ("smokvina-ratios", {"human": 14, "organisational": 17, "client": 7}),
            ("financial-ratios", {"liquidity": 4, "gearing": 6, "profitability": 6}),
            ("protection-indicators", {"overall": 10}),
            # Breus et al., Table 5.
            (
                "university-scorecard",
                {"finance": 3, "students": 4, "processes": 4, "development": 4},
            ),
        ],
    )
    def test_has_as_many_indicators_as_its_source(self, name, counts):
        assert members(name) == counts

    def test_the_monitor_fills_three_families_by_four_aspects(self):
        groups = load_framework("intangible-assets-monitor").groups
        cells = {cell: groups[cell].group for cell in members("intangible-assets-monitor")}
        assert cells == {
            f"{family}_{aspect}": family
            for family in ("external", "internal", "competence")
            for aspect in ("growth", "renewal", "efficiency", "stability")
        }

    def test_the_value_chain_has_three_groups_in_each_of_three_phases(self):
        groups = load_framework("value-chain-scoreboard").groups
        phases = Counter(groups[box].group for box in members("value-chain-scoreboard"))
        assert phases == {"discovery": 3, "implementation": 3, "commercialisation": 3}

    def test_the_broker_asks_twenty_questions_on_four_components(self):
        assert list(members("technology-broker").values()) == [5, 5, 5, 5]
        assert all("?" in text for text in load_framework("technology-broker").inputs.values())

    def test_the_38_ratios_carry_the_papers_formula_numbers(self):
        labels = [leaf.label for leaf in load_framework("smokvina-ratios").indicators.values()]
        numbers = [int(re.search(r"\(formula (\d+)\)", label)[1]) for label in labels]
        assert numbers == list(range(6, 44))

    def test_not_all_of_the_38_ratios_are_better_when_higher(self):
        assert lower_is_better("smokvina-ratios") == {
            "adaptation_time_growth",
            "staff_turnover",
            "computers_per_administrator",
        }

    def test_the_university_scorecard_gives_the_index_of_the_papers_own_study(self):
        def scores(**keys):
            study = icframe.load_study("displaced-universities", **keys)
            table = icframe.run(study, "breus").scores.astype({"node": str})
            return table.set_index(["entity", "period", "node"]).score.sort_index()

        pd.testing.assert_series_equal(scores(framework="university-scorecard"), scores())


class TestByHand:
    def test_the_sixteen_financial_ratios(self):
        assert latest(one_firm("financial-ratios", ACCOUNTS)) == pytest.approx(
            {
                "cash_ratio": 0.1,
                "quick_ratio": 0.8,
                "current_ratio": 1.6,
                "net_working_capital": 150,
                "equity_ratio": 0.6,
                "debt_to_assets": 0.4,
                "long_term_debt_to_assets": 0.15,
                "debt_to_equity": 2 / 3,
                "long_term_debt_to_fixed_assets": 0.25,
                "interest_cover": 6,
                "return_on_sales": 0.06,
                "return_on_equity": 0.2,
                "return_on_current_assets": 0.3,
                "return_on_fixed_assets": 0.2,
                "return_on_investment": 0.16,
                "working_capital_turnover": 40 / 3,
            }
        )

    def test_a_financial_ratio_scores_in_full_only_inside_its_normal_range(self):
        scores = latest(one_firm("financial-ratios", ACCOUNTS), "normalised")
        # 0.1 is short of the range 0.2 to 0.5 by a third of its width.
        assert scores["cash_ratio"] == pytest.approx(2 / 3)
        inside = ["quick_ratio", "current_ratio", "net_working_capital", "equity_ratio"]
        inside += ["debt_to_assets", "debt_to_equity", "interest_cover"]
        assert [scores[name] for name in inside] == [1] * 7

    def test_the_ten_protection_indicators(self):
        assert latest(one_firm("protection-indicators", ACCOUNTS)) == pytest.approx(
            {
                "equity_ratio": 0.6,
                "long_term_cover": 1.25,
                "return_on_assets": 0.12,
                "return_on_equity": 0.2,
                "asset_turnover": 2,
                "receivables_turnover": 16,
                "financial_risk": 2 / 3,
                "revenue_per_employee": 40,
                "beaver_ratio": 0.4,
                "sustainable_growth": 0.15,
            }
        )

    def test_an_insolvent_firm_gains_nothing_from_its_negative_equity(self):
        insolvent = {"equity": [600, -200], "total_liabilities": [400, 1200], "net_profit": -100}
        study = one_firm("protection-indicators", ACCOUNTS | insolvent)
        undefined = {"return_on_equity", "financial_risk", "sustainable_growth"}
        assert {name for name, value in latest(study).items() if np.isnan(value)} == undefined
        notes = icframe.run(study).notes
        assert set(notes.column[notes.code == "undefined"]) == undefined
        scores = latest(one_firm("financial-ratios", ACCOUNTS | insolvent), "normalised")
        assert scores["debt_to_equity"] == 0
        assert np.isnan(scores["return_on_equity"])

    def test_ratios_that_look_back_a_period(self):
        columns = {
            "adaptation_time": [40, 30],
            "clients": [100, 200],
            "repeat_clients": [40, 100],
            "regular_clients": [50, 80],
            "lost_clients": [5, 10],
            "revenue": [1000, 1500],
            "acquired_revenue": [0, 300],
        }
        ratios = latest(one_firm("smokvina-ratios", columns))
        assert ratios["adaptation_time_growth"] == pytest.approx(-0.25)
        assert ratios["client_trust"] == pytest.approx(0.5 / 0.4)
        assert ratios["client_base_reliability"] == pytest.approx(0.4 / 0.5)
        scorecard = latest(one_firm("balanced-scorecard", columns))
        assert scorecard["client_retention"] == pytest.approx(0.9)
        monitor = latest(one_firm("intangible-assets-monitor", columns))
        assert monitor["organic_growth"] == pytest.approx(0.2)

    def test_the_broker_scores_one_organisation_on_the_scale_of_its_answers(self):
        answer = {"market": 5, "human_centred": 4, "intellectual_property": 1, "infrastructure": 2}
        questions = load_framework("technology-broker").indicators
        frame = pd.DataFrame([{key: answer[leaf.group] for key, leaf in questions.items()}], ["A"])
        result = icframe.run(icframe.Study.from_frame(frame, framework="technology-broker"))
        assert result.scores.set_index("node").score.to_dict() == pytest.approx(
            {
                "market": 1,
                "human_centred": 0.75,
                "intellectual_property": 0,
                "infrastructure": 0.25,
                "overall": 0.5,
            }
        )


class TestAdoption:
    @pytest.fixture
    def adopt(self, tmp_path):
        """Loads a study file over a table that supplies a little of the Balanced Scorecard."""
        (tmp_path / "firms.csv").write_text(
            "firm,year,Net sales,operating_profit,employees,leavers,client_satisfaction,awards\n"
            "A,2024,100,10,10,1,60,3\nB,2024,200,40,20,6,80,0\nC,2024,400,20,50,10,70,1\n"
        )

        def load(top, below=""):
            path = tmp_path / "study.toml"
            data = '[data]\nfile = "firms.csv"\nentity = "firm"\nperiod = "year"'
            path.write_text(f"{top}\n{data}\n{below}")
            return icframe.load_study(path)

        return load

    @staticmethod
    def overall(study):
        return icframe.run(study).overall.score.tolist()

    def test_one_line_runs_on_the_inputs_at_hand_and_notes_the_rest(self, adopt):
        study = adopt('framework = "balanced-scorecard"')
        # Satisfaction scales to 0, 1, 0.5, and turnover of 0.1, 0.3, 0.2 to 1, 0, 0.5.
        assert self.overall(study) == pytest.approx([0.5, 0.5, 0.5])
        notes = icframe.run(study).notes
        left_out = notes[notes.code == "framework-input"].set_index("column").message
        assert len(left_out) == 14
        assert '"orders_on_time" and "orders"' in left_out["on_time_share"]

    def test_a_column_of_ones_own_stands_for_an_input(self, adopt):
        study = adopt(
            'framework = { use = "balanced-scorecard", columns = { revenue = "Net sales" } }'
        )
        # Margins of 0.1, 0.2, 0.05 scale to 1/3, 1, 0 and make a third perspective.
        assert self.overall(study) == pytest.approx([4 / 9, 2 / 3, 1 / 3])

    @pytest.mark.parametrize("name", ["staff_turnover", "learning"])
    def test_an_indicator_or_a_group_is_dropped_without_a_note(self, adopt, name):
        study = adopt(f'framework = {{ use = "balanced-scorecard", drop = ["{name}"] }}')
        assert self.overall(study) == pytest.approx([0, 1, 0.5])
        notes = icframe.run(study).notes
        assert ("employee_satisfaction" in set(notes.column)) == (name != "learning")
        assert "staff_turnover" not in set(notes.column)

    def test_dropping_a_group_drops_its_subgroups(self, joined):
        framework = {"use": "value-chain-scoreboard", "drop": ["implementation"]}
        study = icframe.Study.from_frame(joined, entity="firm", period="year", framework=framework)
        nodes = set(icframe.run(study).scores.node)
        assert len(nodes) == 9
        assert not nodes & {"implementation", "intellectual_property", "feasibility", "internet"}

    def test_an_indicator_is_added(self, adopt):
        study = adopt(
            'framework = "balanced-scorecard"', '[indicators]\nawards = { group = "process" }'
        )
        assert self.overall(study) == pytest.approx([2 / 3, 1 / 3, 4 / 9])

    def test_an_override_keeps_the_rest_of_the_indicator(self, adopt):
        study = adopt(
            'framework = "balanced-scorecard"',
            '[indicators]\nstaff_turnover = { formula = "leavers" }\n'
            "[groups]\nlearning = { weight = 3 }",
        )
        # Leavers of 1, 6, 10 are still better when fewer, and scale to 1, 4/9, 0.
        assert self.overall(study) == pytest.approx([3 / 4, 7 / 12, 1 / 8])

    def test_a_column_left_blank_counts_as_not_collected(self):
        study = one_firm("protection-indicators", ACCOUNTS | {"dividends": np.nan})
        notes = icframe.run(study).notes
        assert notes.column[notes.code == "framework-input"].tolist() == ["sustainable_growth"]

    @pytest.mark.parametrize(
        ("value", "message"),
        [
            ('"balanced-scorcard"', 'Did you mean "balanced-scorecard"'),
            (
                '{ use = "balanced-scorecard", columns = { revenu = "Net sales" } }',
                'framework.columns: unknown input "revenu". Did you mean "revenue"',
            ),
            (
                '{ use = "balanced-scorecard", columns = { revenue = "Net sale" } }',
                'Did you mean "Net sales"',
            ),
            (
                '{ use = "balanced-scorecard", drop = ["staff_turnovr"] }',
                'framework.drop: .* Did you mean "staff_turnover"',
            ),
            ('{ use = "balanced-scorecard", dorp = [] }', 'Did you mean "drop"'),
            ('"technology-broker"', "supplies none of its indicators.*brand_recognition"),
        ],
    )
    def test_a_mistake_is_named_with_its_cure(self, adopt, value, message):
        with pytest.raises(icframe.IcframeError, match=message):
            adopt(f"framework = {value}")


class TestSimulatedInputs:
    def test_the_shipped_file_is_what_the_generator_writes(self, firms, inputs):
        simulate = runpy.run_path(str(ROOT / "examples/simulate_framework_inputs.py"))["simulate"]
        pd.testing.assert_frame_equal(inputs, simulate(firms))

    def test_it_holds_exactly_the_inputs_that_the_firms_lack(self, firms, inputs):
        wanted = {key for name in NAMES for key in load_framework(name).inputs}
        assert set(inputs) == {"firm", "year"} | (wanted - set(firms))
        assert len(inputs) == (firms.year > firms.year.max() - 3).sum()
        assert inputs.notna().all(axis=None)

    @pytest.mark.parametrize(
        "rule",
        [
            "current_assets + non_current_assets == total_assets",
            "cash + receivables + inventories == current_assets",
            "equity + current_liabilities + long_term_liabilities == total_assets",
            "cost_of_sales + marketing_costs + administrative_costs + other_operating_costs"
            " == operating_costs",
            "operating_costs + operating_profit == revenue",
            "0 < bonuses < wages < staff_costs < operating_costs",
            "training_costs < administrative_costs",
            "online_revenue <= main_channel_revenue <= revenue < market_size",
            "professional_leavers <= leavers <= employees",
            "new_clients + regular_clients <= clients",
            "clients + repeat_clients <= orders",
            "inventing_staff <= proposals and proposals_implemented <= proposals",
            "trained_staff <= training_attendances",
            "mean_tenure <= mean_experience < mean_age and mean_tenure <= organisation_age",
            "innovations <= industry_innovations and patents <= ip_rights_granted",
        ],
    )
    def test_its_figures_agree_with_each_other(self, joined, rule):
        assert joined.eval(rule).all()

    @pytest.mark.parametrize("name", NAMES)
    def test_every_share_lies_between_zero_and_one(self, joined, name):
        study = icframe.Study.from_frame(joined, entity="firm", period="year", framework=name)
        raw = icframe.run(study).normalised.dropna().groupby("node", observed=True).raw
        for key, leaf in load_framework(name).indicators.items():
            if leaf.label.startswith("Share of") and "against" not in leaf.label:
                assert raw.get_group(key).between(0, 1).all(), key
        assert raw.ngroups == len(load_framework(name).indicators)

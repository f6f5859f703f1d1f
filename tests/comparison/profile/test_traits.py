import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import icframe
from icframe import Method


def firms(seed=0, count=60, years=4):
    """Simulated firms. `lean` follows a low wage share, and `noise` follows nothing."""
    random = np.random.default_rng(seed)
    table = pd.MultiIndex.from_product(
        [[f"f{n:02}" for n in range(count)], range(2010, 2010 + years)], names=["firm", "year"]
    ).to_frame(index=False)
    rows, share = len(table), random.uniform(0.1, 0.5, count).repeat(years)
    table["sector"] = (np.arange(count) % 5).repeat(years).astype(str)
    table["total_assets"] = np.exp(random.normal(5, 1, rows))
    table["revenue"] = table["total_assets"] * random.uniform(0.5, 1.5, rows)
    table["staff_costs"] = table["revenue"] * share
    table["lean"] = -share + random.normal(0, 0.02, rows)
    table["noise"] = random.normal(size=rows)
    table["local"] = table["sector"].astype(int) + random.normal(0, 0.5, rows)
    return table


def only(name, *others):
    weights = dict.fromkeys({"lean", "noise", "local"} - {name}, 0)
    return Method(name="-".join([name, *others]), weights=weights)


@pytest.fixture
def found(study_of):
    study = study_of(firms(), ["lean", "noise", "local"])
    return icframe.compare(study, [only("lean"), only("noise"), only("local")])


def test_the_figures_equal_those_of_pandas_and_statsmodels(found):
    table, profile = firms(), found.profile.set_index("method")
    table["wage_share"] = table["staff_costs"] / table["revenue"]
    assert list(profile) == ["size", "wage_share", "industry", "stability", "coverage"]
    for name in profile.index:
        table["before"] = table.groupby("firm")[name].shift()
        for column, other in [
            ("size", "total_assets"),
            ("wage_share", "wage_share"),
            ("stability", "before"),
        ]:
            yearly = [
                rows[name].corr(rows[other], "spearman")
                for _, rows in table.dropna(subset=other).groupby("year")
            ]
            assert profile.loc[name, column] == pytest.approx(np.mean(yearly))
        table["place"] = table.groupby("year")[name].rank()
        within, total = (
            smf.ols(f"place ~ {terms}", table).fit().mse_resid
            for terms in ("C(year) * sector", "C(year)")
        )
        assert profile.loc[name, "industry"] == pytest.approx(max(1 - within / total, 0))


def test_findings_name_what_each_method_follows(found):
    said = {(row.code, row.subject): row for row in found.findings.itertuples()}
    codes = ("follows-trait", "follows-industry", "unstable", "low-coverage")
    assert {key for key in said if key[0] in codes} == {
        ("follows-trait", "lean"),
        ("follows-industry", "local"),
        ("unstable", "noise"),
    }
    assert "a low wage share" in said["follows-trait", "lean"].text


def test_noise_among_few_firms_is_not_said_to_follow_a_trait(study_of):
    claims = 0
    for seed in range(30):
        study = study_of(firms(seed, count=6, years=1), ["noise"])
        claims += (
            icframe.compare(study, ["weighted-sum"])
            .findings["code"]
            .str.startswith("follows")
            .any()
        )
    assert claims <= 1


def test_copies_outvote_the_rest_unless_they_share_a_vote(study_of):
    study = study_of(firms(), ["lean", "noise", "local"])
    copies = [only("lean"), only("lean", "2"), only("lean", "3"), only("noise")]
    crowded, fair = (icframe.compare(study, copies, votes=votes) for votes in ("method", "cluster"))
    pair = icframe.compare(study, [only("lean"), only("noise")])
    columns = ["entity", "period", "rank", "standing"]
    pd.testing.assert_frame_equal(fair.consensus[columns], pair.consensus[columns])
    [text] = crowded.findings.query("code == 'outvoted'")["text"]
    assert "3 of the 4 votes" in text
    assert pair.findings.query("code == 'leader'")["subject"].item() in text
    assert "outvoted" not in {*fair.findings["code"], *pair.findings["code"]}

import pytest

import icframe
from icframe.files.config import catalog

# The catalog's valuers assume no rate, so each is supplied as a column.
RATES = {
    name: 0.02 if "growth" in name else 0.1
    for name, field in catalog.standard_fields().items()
    if field.unit == "rate"
}
DERIVED = {
    "interest_expense": "operating_profit - pretax_profit",
    "income_tax": "pretax_profit - net_profit",
}


@pytest.fixture(scope="module")
def simulated():
    study = icframe.load_study("simulated-firms")
    keys = {"entity": "entity", "period": "period", "peers": "industry"}
    return icframe.Study.from_frame(
        study.data, **keys, indicators=study.settings.indicators, fields=RATES | DERIVED
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", catalog.entries("method"))
def test_every_listed_method_scores_the_simulated_firms(simulated, name):
    assert icframe.run(simulated, name).overall["score"].nunique() > 100


@pytest.mark.slow
@pytest.mark.parametrize("name", catalog.entries("study"))
def test_every_study_has_caveats_and_all_that_it_defines_runs(name):
    study = icframe.load_study(name)
    assert study.settings.caveats
    assert icframe.compare(study).skipped.empty
    for method in study.methods:
        assert icframe.run(study, method).overall["score"].notna().any()
    for analysis in study.analyses:
        found = icframe.analyse(study, analysis)
        assert len(found.table(found.table_names[0]))

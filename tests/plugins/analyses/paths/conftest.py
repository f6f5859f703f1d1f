import pytest

import icframe
from icframe.plugins.analyses import PathModel

_GROUPS = {"HC": "human", "SC": "structural", "RC": "relational", "PERF": "performance"}


@pytest.fixture(scope="session")
def paths():
    return {
        "structural": ["human"],
        "relational": ["human"],
        "performance": ["human", "structural", "relational"],
    }


@pytest.fixture(scope="session")
def answers():
    """The catalog's simulated answers, with the reversed item turned round. Do not change it."""
    table = icframe.load_study("simulated-survey").data.drop(columns=["entity", "period"])
    return table.assign(HC4=6 - table["HC4"])


@pytest.fixture(scope="session")
def survey():
    """Makes a study in which each item belongs to the construct that its name shows."""

    def make(table, **keys):
        items = {n: {"group": _GROUPS[n[:-1]]} for n in table if n[:-1] in _GROUPS}
        return icframe.Study.from_frame(table, indicators=items, **keys)

    return make


@pytest.fixture(scope="session")
def fit(answers, survey, paths):
    def run(table=answers, keys=None, **options):
        model = PathModel(**{"paths": paths, "draws": 200, **options})
        return icframe.analyse(survey(table, **(keys or {})), model)

    return run

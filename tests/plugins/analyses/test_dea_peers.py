import pandas as pd
import pytest

import icframe
from icframe.plugins.analyses import DEAPeers

# A and B form the frontier. C has slack, and D is half as efficient as A and B together.
TABLE = pd.DataFrame(
    {"firm": list("ABCD"), "a": [1, 3, 5, 8], "b": [3, 1, 1, 8], "y": [1, 1, 1, 2]}
)


@pytest.fixture
def found(study_of):
    return icframe.analyse(study_of(TABLE, ()), DEAPeers(inputs=["a", "b"], outputs=["y"]))


def test_peers_and_their_weights(found):
    weights = found.peers.set_index(["entity", "peer"])["weight"]
    pairs = [("A", "A"), ("B", "B"), ("C", "B"), ("D", "A"), ("D", "B")]
    assert weights.to_dict() == pytest.approx(dict.fromkeys(pairs, 1))
    assert "peer is B, in the targets of 2 other entities" in " ".join(found.findings["text"])


def test_targets_stand_beside_the_figures(found):
    table = found.targets.set_index(["entity", "variable"])
    assert table.loc["D", "target"].tolist() == pytest.approx([4, 4, 2])
    assert table.loc["C", "change"].tolist() == pytest.approx([-0.4, 0, 0])


def test_the_paper_table_sums_the_scores_up(found):
    cells = found.output.paper_tables[0](found.labels).frame.to_numpy().tolist()
    assert cells == [["All", "4", "3", "0.875", "1.000", "0.500"]]


def test_a_twin_on_the_frontier_is_its_own_peer(study_of):
    twins = pd.concat([TABLE[:2], TABLE[:2].assign(firm=["E", "F"])])
    peers = icframe.analyse(study_of(twins, ()), DEAPeers(inputs=["a", "b"], outputs=["y"])).peers
    assert peers["entity"].tolist() == peers["peer"].tolist() == list("ABEF")

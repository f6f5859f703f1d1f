"""The curve of the catalog's simulated firms, whose truth is known."""

import pytest

import icframe


@pytest.mark.slow
def test_the_simulated_firms_true_capital_is_found_and_vaic_is_not_credited():
    findings = icframe.analyse("simulated-firms", "curve").summary.set_index("measure")["finding"]
    assert findings["latent_capital"] == findings["pca-index"] == "effect"
    assert findings["vaic"] == "placebo-explains"

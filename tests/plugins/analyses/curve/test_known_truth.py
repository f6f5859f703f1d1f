"""The curve of the catalog's simulated firms, whose truth is known."""

import pytest

import icframe


@pytest.mark.slow
def test_the_simulated_firms_true_capital_is_found_and_vaic_is_not_credited():
    found = icframe.analyse("simulated-firms", "curve")
    findings = found.summary.set_index("measure")["finding"]
    # Profit has no effect on capital in that simulation.
    assert not any(claim.warnings for claim in found.output.claims)
    assert findings["latent_capital"] == findings["pca-index"] == "effect"
    assert findings["vaic"] == "placebo-explains"

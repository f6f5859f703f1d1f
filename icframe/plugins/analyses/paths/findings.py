"""What the tables of measurement and prediction show."""

from collections.abc import Mapping, Sequence

import pandas as pd

from icframe.formatting import counted, fraction, joined
from icframe.interfaces import Claim, Panel
from icframe.plugins.analyses.paths.tables import Fitted

RELIABLE, CONVERGENT, DISTINCT, COLLINEAR = 0.7, 0.5, 0.9, 5
"""The usual limits of composite reliability, AVE, HTMT and VIF."""


def report(panel: Panel, fitted: Fitted, tables: Mapping[str, pd.DataFrame]) -> None:
    """Add the findings that are not claims."""
    constructs, loadings = tables["constructs"].set_index("construct"), tables["loadings"]
    kinds = loadings["construct"].map(constructs["kind"])
    if backward := list(loadings["item"][(kinds == "reflective") & (loadings["loading"] < 0)]):
        text = (
            f"{joined(backward, most=4)} {'runs' if len(backward) == 1 else 'run'} against the "
            'rest of the construct. If an item is worded in reverse, give it direction = "-".'
        )
        panel.finding("reversed-item", backward[0], text, value=len(backward), rank="warning")
    weak = [
        f"{name} ({words} {fraction(value)})"
        for column, words, limit in (("rho_c", "reliability", RELIABLE), ("ave", "AVE", CONVERGENT))
        for name, value in constructs[column].items()
        if value < limit
    ]
    if weak:
        text = (
            f"The items measure {joined(weak, most=4)} less well than is usually asked, which is "
            f"a composite reliability of {RELIABLE} and an AVE of {CONVERGENT}."
        )
        panel.finding("weak-measure", "constructs", text, value=len(weak), rank="warning")
    close = tables["validity"].query(f"htmt > {DISTINCT}").sort_values("htmt", ascending=False)
    pairs = zip(close["first"], close["second"], close["htmt"], strict=True)
    if named := [f"{first} with {second} ({fraction(htmt)})" for first, second, htmt in pairs]:
        text = (
            "Some constructs may be one thing measured twice, since their HTMT is above "
            f"{DISTINCT}: {joined(named, most=3)}."
        )
        panel.finding("not-distinct", "constructs", text, value=len(named), rank="warning")
    crowded = list(loadings["item"][(kinds == "formative") & (loadings["vif"] > COLLINEAR)])
    if crowded := crowded + list(tables["paths"].query(f"vif > {COLLINEAR}")["source"].unique()):
        text = (
            f"The VIF of {joined(crowded, most=4)} is above {COLLINEAR}, so estimates are unstable."
        )
        panel.finding("collinear", crowded[0], text, value=len(crowded), rank="warning")
    _prediction(panel, tables["prediction"].dropna())
    if len(equalised := fitted.solutions["plsc"].equalised[0].nonzero()[0]):
        message = (
            f"Consistent PLS gives {joined(map(fitted.structure.name, equalised))} an impossible "
            "reliability or loading. In the comparison of scorings it therefore weights those "
            "items equally, and corrects by Cronbach's alpha."
        )
        panel.note("equal-weights", message)


def _prediction(panel: Panel, table: pd.DataFrame) -> None:
    if len(table):
        useful, better = (
            (table["q_squared"] > 0).sum(),
            (table["rmse"] < table["rmse_linear"]).sum(),
        )
        text = (
            f"For respondents that it has not seen, the model predicts {useful} of "
            f"{counted(len(table), 'item')} better than their mean does, and {better} better than "
            "a linear regression on all the items."
        )
        panel.finding("out-of-sample", "items", text, value=better / len(table), rank="detail")


def with_warnings(claims: Sequence[Claim], validity: pd.DataFrame) -> list[Claim]:
    """A path between two constructs that are not distinct says little."""
    close = validity[validity["htmt"] > DISTINCT]
    pairs = {frozenset(pair) for pair in zip(close["first"], close["second"], strict=True)}
    warning = (
        f"The two constructs may be one thing measured twice, as their HTMT is above {DISTINCT}."
    )
    return [
        claim.warned("not-distinct", warning)
        if claim.code == "effect" and {*claim.heading, claim.outcome} in pairs
        else claim
        for claim in claims
    ]

"""Understanding an analysis that returns only tables, as those of interface 1 and 2 do.

Such an analysis is a model if it has a table `coefficients`, and its other tables are read by
their usual names. Its claims are never taken as checked.
"""

import functools
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from icframe import figures
from icframe.core.contract.output import Claim, Model, ModelTest, Output, Term
from icframe.core.contract.roles import Analysis
from icframe.core.data.formulas import unlagged
from icframe.core.findings import VERDICTS, Finding

_FIGURES = ("estimate", "std_error", "p_value", "low", "high")
_STATISTICS = {"r_squared": "R²", "adjusted_r_squared": "Adjusted R²"} | {
    f"r_squared_{kind}": f"{kind.title()} R²" for kind in ("within", "between", "overall")
}


def as_output(
    plugin: Analysis, tables: Mapping[str, pd.DataFrame], findings: Sequence[Finding]
) -> Output:
    """The `Output` that some tables stand for."""

    def rows(table: str, *columns: str) -> list[dict[Any, Any]]:
        known = table in tables and set(columns) <= set(tables[table])
        return tables[table].to_dict("records") if known else []

    found = Output(tables, shown=["fit"])
    if members := rows("merges", "first", "second", "distance", "size") and rows(
        "members", "entity"
    ):
        dated = tables["members"]["entity"].duplicated().any()
        names = [f"{m['entity']} {m.get('period', '')}" if dated else m["entity"] for m in members]
        merges = tables["merges"][["first", "second", "distance", "size"]].to_numpy(float)
        found.figures["clusters"] = functools.partial(figures.tree, names, merges)
    terms = [_term(plugin, row) for row in rows("coefficients", "term", "estimate")]
    if lags := [t for t in terms if re.fullmatch(r"lag\d+", t.name) and not math.isnan(t.low)]:
        confidence = getattr(plugin, "confidence", 0.95)
        found.figures["lags"] = functools.partial(figures.lag_profile, lags, confidence)
    if not (
        rows("coefficients", "term", *_FIGURES[:3]) and tables["coefficients"]["term"].is_unique
    ):
        return found
    words = {row["item"]: str(row["value"]) for row in rows("model", "item", "value")}
    fit = {row["statistic"]: row["value"] for row in rows("fit", "statistic", "value")}
    items = ("outcome", "estimator", "errors", "instruments", "r_squared")
    given: dict[str, Any] = {item: words.get(item, "") for item in items}
    given |= {f"{kind}_effects": words.get(f"{kind} effects", "") for kind in ("entity", "period")}
    given |= {
        name: int(fit[name]) for name in ("n", "entities") if math.isfinite(fit.get(name, math.nan))
    }
    tests = [
        ModelTest(
            name=str(row["test"]),
            title=str(row["test"]),
            **{
                key: row.get(key, math.nan)
                for key in ("statistic", "p_value", "df", "df_denominator")
            },
        )
        for row in rows("tests", "test", "statistic", "df", "p_value")
    ]
    found.model = Model(
        terms=terms,
        dummies=[name for name in words.get("dummies", "None").split(", ") if name != "None"],
        statistics={text: fit[name] for name, text in _STATISTICS.items() if name in fit},
        tests=tests,
        **given,
    )
    found.claims = [
        Claim(one.code, one.subject, one.text, estimate=one.value, p_value=one.p_value)
        for one in findings
        if one.code in VERDICTS
    ]
    return found


def _term(plugin: Analysis, row: Mapping[str, Any]) -> Term:
    """An analysis with one predictor may call its terms lag0, lag1 and so on."""
    name, figures = str(row["term"]), {key: row.get(key, math.nan) for key in _FIGURES}
    if name == "intercept":
        return Term(name=name, **figures, role="intercept")
    variable, lag = unlagged(name)
    if numbered := re.fullmatch(r"lag(\d+)", name):
        predictor = getattr(plugin, "predictor", "")
        variable, lag = predictor if isinstance(predictor, str) else "", int(numbered[1])
    return Term(name=name, **figures, variable=variable, lag=lag)

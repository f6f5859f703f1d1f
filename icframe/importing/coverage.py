"""How much of the panel is filled, and which valuers can therefore run."""

import pandas as pd

from icframe.core.errors import IcframeError
from icframe.core.findings import Finding
from icframe.core.names import counted, joined
from icframe.files.config import catalog
from icframe.files.config.method_tables import read_method
from icframe.importing.tag_maps import KEY_COLUMNS


def coverage_table(firms: pd.DataFrame) -> pd.DataFrame:
    """For each field, the firms, years and rows that have a value."""
    rows = []
    for field in firms.columns[len(KEY_COLUMNS) :]:
        filled = firms.loc[firms[field].notna(), ["id", "year"]]
        counts = (filled["id"].nunique(), filled["year"].nunique(), len(filled))
        rows.append((field, *counts, len(filled) / len(firms)))
    return pd.DataFrame(rows, columns=["field", "firms", "years", "rows", "share"])


def valuers_table(firms: pd.DataFrame) -> pd.DataFrame:
    """For each valuation method of the catalog, the rows that have all of its fields."""
    rates = {name for name, field in catalog.standard_fields().items() if field.unit == "rate"}
    rows = []
    for name in catalog.entries("method"):
        try:
            valuer = read_method(name, {}).valuer
        except IcframeError:
            # `icframe list` and `icframe run` report a faulty method. An import does not need it.
            continue
        if valuer is None:
            continue
        fields, lacks, to_set = [], [], []
        for need in valuer.needs:
            ways = [[field.strip() for field in way.split("+")] for way in need.split("|")]
            met = next((way for way in ways if all(field in firms for field in way)), None)
            if met:
                fields += met
            elif rates.issuperset(ways[0]):
                to_set += ways[0]
            else:
                nearest = max(ways, key=lambda way: sum(field in firms for field in way))
                lacks += [field for field in nearest if field not in firms]
        ready = firms["id"][firms[list(set(fields))].notna().all(axis=1) & (not lacks)]
        words = (", ".join(dict.fromkeys(names)) for names in (lacks, to_set))
        rows.append((name, ready.nunique(), len(ready), *words))
    table = pd.DataFrame(rows, columns=["method", "firms", "rows", "lacks", "rates"])
    return table.sort_values("rows", ascending=False, kind="stable", ignore_index=True)


def panel_findings(firms: pd.DataFrame, valuers: pd.DataFrame) -> list[Finding]:
    """What the panel holds, what limits its use, and which methods it can feed."""
    first, last = firms["year"].min(), firms["year"].max()
    span = f"from {first} to {last}" if first < last else f"in {first}"
    size = f"{counted(len(firms), 'row')} for {counted(firms['id'].nunique(), 'firm')}"
    found = [Finding("imported", "", f"The panel has {size}, {span}.", value=len(firms))]
    currencies = firms["currency"][firms["currency"] != ""].value_counts()
    if len(currencies) > 1:
        shares = joined(f"{code} ({counted(n, 'row')})" for code, n in currencies.items())
        text = (
            f"The amounts are in {len(currencies)} currencies, and are not converted: {shares}. "
            "Compare ratios between firms, not amounts."
        )
        found.append(Finding("currencies", "", text, value=len(currencies)))
    for method, count, rows, lacks, rates in valuers.itertuples(index=False):
        if rows:
            text = f"{method} has its fields in {counted(rows, 'row')} of {counted(count, 'firm')}."
            text += f" Set {joined(rates.split(', '))} in the study to run it." if rates else ""
            found.append(Finding("needs-rates" if rates else "can-run", method, text, value=rows))
        else:
            reason = (
                f"the panel lacks {joined(lacks.split(', '))}"
                if lacks
                else "no row has all of its fields"
            )
            found.append(Finding("cannot-run", method, f"{method} cannot run: {reason}.", value=0))
    return found

"""Making the drafted fields comparable: in sign, in unit, in content and in currency."""

import re

import numpy as np

from icframe.core.data.dataset import Dataset
from icframe.core.data.formulas import parse_formula, quote, renamed
from icframe.core.names import fold, joined, listing
from icframe.drafting.fields import Mapped, numeric_columns
from icframe.drafting.headings import scale_of
from icframe.drafting.spelling import rules, unaccented, units_of
from icframe.files.config.catalog import standard_fields


def reconcile(dataset: Dataset, mapped: Mapped) -> None:
    """Correct the formulas where the headings or the figures demand it, and say what was done."""
    own = {fold(name): name for name in numeric_columns(dataset)}
    reads: dict[str, tuple[str, ...]] = {f: (own[f],) for f in standard_fields() if f in own}
    reads |= {field: parse_formula(text).columns for field, text in mapped.formulas.items()}
    _to_one_unit(reads, mapped)
    _turn_costs(dataset, reads, mapped)
    _take_equity_out(dataset, reads, mapped)
    if mixed := mixed_currencies(dataset):
        mapped.said.append(
            f"The table mixes currencies: {mixed}. Ratios are unharmed, but size and other sums of "
            "money cannot be compared between rows, so no control for size is drafted. To use "
            "them, convert the table to one currency, or keep one with data.where."
        )


def mixed_currencies(dataset: Dataset) -> str:
    """A phrase on the column that names several currencies, or "" if no column does."""
    for name in dataset.unreadable:
        found = sorted({label.upper() for label in set(dataset.labels(name))} - {""})
        named = re.search(rules()["currency_column"], unaccented(name))
        if len(found) > 1 and (named or set(found) <= set(rules()["currency_codes"])):
            return f'the column "{name}" holds {joined(found, most=6)}'
    return ""


def _rewrite(column: str, text: str, mapped: Mapped) -> None:
    """Put a formula in place of a column, wherever a field reads it."""
    field = fold(column)
    if field in standard_fields():
        # The other formulas read the field of this name, and so get the change from it.
        mapped.formulas.setdefault(field, quote(column))
    for name in [field] if field in standard_fields() else mapped.formulas:
        marked = renamed(mapped.formulas[name], {column: "\0"})
        alone = marked == quote("\0")
        mapped.formulas[name] = marked.replace(quote("\0"), text if alone else f"({text})")


def _to_one_unit(reads: dict[str, tuple[str, ...]], mapped: Mapped) -> None:
    """Where headings give some sums in thousands and others in millions, use the smallest unit."""
    units = {c: standard_fields()[f].unit for f, columns in reads.items() for c in columns}
    scales = {column: scale for column in units if (scale := scale_of(column))}
    money = [column for column in scales if units[column] == "money"]
    least = {"money": min((scales[column] for column in money), default=1), "count": 1}
    factors = {c: scale // least.get(units[c], scale) for c, scale in scales.items()}
    for column, factor in factors.items():
        if factor > 1:
            _rewrite(column, f"{quote(column)} * {factor}", mapped)
    if any(factor > 1 for factor in factors.values()):
        mapped.said.append(
            "The headings give figures in different units, so the fields convert them to the "
            "smallest. Check the factors under [fields]."
        )
    named = {word.upper() for column in money for word in units_of(column)}
    if len(codes := sorted(named & set(rules()["currency_codes"]))) > 1:
        mapped.said.append(
            f"The headings mix currencies ({joined(codes)}), so a ratio of two such columns is "
            "wrong. Convert them to one currency under [fields]."
        )


def _turn_costs(dataset: Dataset, reads: dict[str, tuple[str, ...]], mapped: Mapped) -> None:
    """Statements often print costs as negative figures."""
    costs = dict.fromkeys(c for f in reads if standard_fields()[f].expense for c in reads[f])
    negative = [column for column in costs if (dataset.numbers(column) < 0).any()]
    mixed = [column for column in negative if (dataset.numbers(column) > 0).any()]
    if turned := [column for column in negative if column not in mixed]:
        # Tax may be a credit in any row, so it is turned only with other costs, and by majority.
        taxes = reads.get("income_tax", ())
        turned += [tax for tax in taxes if np.nansum(np.sign(dataset.numbers(tax))) < 0]
        mapped.said.append(
            "These costs are written as negative figures, so their sign is turned under [fields]: "
            f"{listing(turned)}."
        )
    for column in turned:
        _rewrite(column, f"-{quote(column)}", mapped)
    for column in mixed:
        first = dataset.describe(int(np.argmax(dataset.numbers(column) < 0)))
        mapped.said.append(
            f'The cost "{column}" is positive in some rows and negative in others, such as '
            f"{first}. It is left as it is. If the sign is only a way of writing costs, use "
            f"abs({quote(column)}) under [fields]."
        )


def _take_equity_out(dataset: Dataset, reads: dict[str, tuple[str, ...]], mapped: Mapped) -> None:
    """In Brazil, India and elsewhere, "total liabilities" is one side of the balance sheet."""
    sides = [*reads.get("total_liabilities", ()), *reads.get("total_assets", ())]
    if len(sides) != 2 or not {"total_liabilities", "total_assets"} <= set(reads):
        return
    owed, owned = map(dataset.numbers, sides)
    if 2 * np.isclose(owed, owned, rtol=1e-4, atol=0).sum() <= np.isfinite(owed + owned).sum():
        return
    cure = "Subtract equity from total_liabilities under [fields]"
    if "equity" in reads:
        text = mapped.formulas.get("total_liabilities", quote(sides[0]))
        mapped.formulas["total_liabilities"] = f"{text} - equity"
        cure = "The field total_liabilities leaves equity out"
    mapped.said.append(f'"{sides[0]}" equals total assets, so it includes equity. {cure}.')

"""A path model's tables as a paper prints them."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from icframe.formatting import STARS, fraction, percent, probability, stars
from icframe.interfaces import Labels, Output, PaperTable
from icframe.plugins.analyses.paths.equations import SCORINGS
from icframe.plugins.analyses.paths.prediction import FOLDS, REPEATS
from icframe.plugins.analyses.paths.tables import THROUGH, Fitted, chains


def paper_tables(
    output: Output, fitted: Fitted, draws: int, cluster: str | None
) -> list[Callable[[Labels], PaperTable]]:
    """The tables that have rows, in the order of a paper."""
    kinds = output["constructs"]["kind"]
    makers: list[tuple[Callable[..., PaperTable], Any]] = [
        (_reflective, (kinds == "reflective").any()),
        (_formative, (kinds == "formative").any()),
        (_fornell_larcker, True),
        (_htmt, (kinds == "reflective").any() and output["validity"]["htmt"].notna().any()),
        (functools.partial(_paths, draws=draws, cluster=cluster), True),
        (_scorings, True),
        (_indirect, len(output["indirect"])),
        (_prediction, True),
    ]
    return [functools.partial(make, output, fitted) for make, wanted in makers if wanted]


def _table(
    labels: Labels,
    name: str,
    title: str,
    head: Iterable[str],
    rows: Sequence[Sequence[str]],
    *notes: str,
    **look: Any,
) -> PaperTable:
    phrase = labels.phrase
    return PaperTable.of(name, phrase(title), list(map(phrase, head)), rows, notes, **look)


def _rows(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.to_dict("records")


def _interval(low: float, high: float) -> str:
    return "" if np.isnan(low) else f"[{fraction(low)}, {fraction(high)}]"


def _starred(value: float, p_value: float) -> str:
    return fraction(value) + stars(p_value)


def _path_names(fitted: Fitted, labels: Labels) -> list[str]:
    def words(term: int) -> str:
        return " × ".join(labels(fitted.structure.name(f)) for f in fitted.structure.factors(term))

    return [f"{words(term)} → {words(target)}" for term, target in fitted.structure.paths]


def _by_construct(
    output: Output,
    kind: str,
    labels: Labels,
    own: Callable[..., list[str]],
    item: Callable[..., list[str]],
) -> tuple[list[list[str]], list[int]]:
    """A row for each construct of one kind, over a row for each of its items."""
    rows: list[list[str]] = []
    rules, loadings = [], output["loadings"]
    for construct in _rows(output["constructs"].query("kind == @kind")):
        rules.append(len(rows))
        rows.append([labels(construct["construct"]), *own(construct)])
        members = _rows(loadings[loadings["construct"] == construct["construct"]])
        rows += [[f"– {labels(member['item'])}", *item(member)] for member in members]
    return rows, rules[1:]


def _reflective(output: Output, fitted: Fitted, labels: Labels) -> PaperTable:
    rows, rules = _by_construct(
        output,
        "reflective",
        labels,
        lambda row: ["", *(fraction(row[c]) for c in ("alpha", "rho_a", "rho_c", "ave"))],
        lambda row: [fraction(row["loading"]), "", "", "", ""],
    )
    head = ("Construct and items", "Loading", "Alpha", "rho_A", "CR", "AVE")
    note = (
        f"The constructs are scored by {SCORINGS[fitted.scoring]}. Alpha is Cronbach's, on "
        "standardised items. CR is the composite reliability, and AVE the average variance "
        "extracted."
    )
    title = "Reflective constructs: loadings and reliability"
    return _table(labels, "reflective", title, head, rows, note, rules=rules)


def _formative(output: Output, fitted: Fitted, labels: Labels) -> PaperTable:
    rows, rules = _by_construct(
        output,
        "formative",
        labels,
        lambda row: [""] * 4,
        lambda row: [
            _starred(row["weight"], row["weight_p_value"]),
            _interval(row["weight_low"], row["weight_high"]),
            fraction(row["loading"]),
            fraction(row["vif"]),
        ],
    )
    head = ("Construct and items", "Weight", "Interval", "Loading", "VIF")
    note = f"Intervals are {fitted.confidence * 100:g}% bootstrap percentiles. {STARS}"
    title = "Formative constructs: weights and collinearity"
    return _table(labels, "formative", title, head, rows, note, align="c", rules=rules)


def _triangle(
    output: Output, names: Sequence[str], labels: Labels, column: str, diagonal: Sequence[str]
) -> tuple[list[str], list[list[str]]]:
    values = output["validity"].set_index(["first", "second"])[column].to_dict()
    rows = [
        [
            f"({at + 1}) {labels(name)}",
            *(fraction(values.get((other, name), np.nan)) for other in names[:at]),
            diagonal[at],
            *[""] * (len(names) - at - 1),
        ]
        for at, name in enumerate(names)
    ]
    return ["Construct", *(f"({at + 1})" for at in range(len(names)))], rows


def _fornell_larcker(output: Output, fitted: Fitted, labels: Labels) -> PaperTable:
    constructs = output["constructs"]
    roots = [fraction(ave**0.5) or "–" for ave in constructs["ave"]]
    head, rows = _triangle(output, list(constructs["construct"]), labels, "correlation", roots)
    note = (
        "The diagonal holds the square root of each reflective construct's AVE. By the criterion "
        "of Fornell and Larcker, it should exceed the construct's correlations with the others."
    )
    return _table(labels, "fornell-larcker", "Correlations of the constructs", head, rows, note)


def _htmt(output: Output, fitted: Fitted, labels: Labels) -> PaperTable:
    names = list(output["constructs"].query("kind != 'formative'")["construct"])
    head, rows = _triangle(output, names, labels, "htmt", [""] * len(names))
    note = (
        "Ratios above 0.85 or 0.90 are usually taken to mean that two constructs are not distinct. "
        f"The highest one-sided {fitted.confidence * 100:g}% bootstrap limit is "
        f"{fraction(output['validity']['htmt_high'].max())}."
    )
    title = "Heterotrait–monotrait ratios (HTMT)"
    return _table(labels, "htmt", title, head[:-1], [row[:-1] for row in rows[1:]], note)


def _paths(
    output: Output, fitted: Fitted, labels: Labels, *, draws: int, cluster: str | None
) -> PaperTable:
    rows = [
        [
            name,
            _starred(row["estimate"], row["p_value"]),
            fraction(row["std_error"]),
            f"{abs(row['estimate']) / row['std_error']:.2f}",
            _interval(row["low"], row["high"]),
            fraction(row["f_squared"]),
            f"{row['vif']:.2f}",
            labels.phrase(claim.verdict),
        ]
        for name, row, claim in zip(
            _path_names(fitted, labels), _rows(output["paths"]), output.claims, strict=True
        )
    ]
    explained = "; ".join(
        f"{labels(row['construct'])} {fraction(row['r_squared'])} "
        f"({fraction(row['adjusted_r_squared'])})"
        for row in _rows(output["constructs"].dropna(subset="r_squared"))
    )
    notes = (
        f"R², with adjusted R² in brackets: {explained}. N = {len(fitted.answers.rows):,}.",
        f"The constructs are scored by {SCORINGS[fitted.scoring]}. Errors and "
        f"{fitted.confidence * 100:g}% percentile intervals come from {draws:,} bootstrap draws"
        f"{f', clustered by {labels(cluster)}' if cluster else ''}. {STARS}",
        "A path holds only if all four scorings agree, after Holm's correction for the number of "
        "paths. It does not show a cause.",
    )
    head = ("Path", "Estimate", "Error", "t", "Interval", "f²", "VIF", "Verdict")
    return _table(labels, "structural", "Paths", head, rows, *notes, align="crrcrrl")


def _scorings(output: Output, fitted: Fitted, labels: Labels) -> PaperTable:
    found, rows = _rows(output["scorings"]), []
    shares = output["method-variance"]["share"]
    for at, name in enumerate(_path_names(fitted, labels)):
        own = found[at * len(SCORINGS) : (at + 1) * len(SCORINGS)]
        share = "–" if output.claims[at].code != "effect" else percent(shares[at]) or "None"
        rows.append([name, *(fraction(row["estimate"]) or "–" for row in own), share])
        rows.append(["", *(_interval(row["low"], row["high"]) for row in own), ""])
    head = ("Path", "PLS", "Consistent PLS", "Sum scores", "First component", "Method share")
    note = (
        f"Below each estimate is its {fitted.confidence * 100:g}% bootstrap interval. A dash for "
        "an estimate means that there is no admissible solution. For a path that holds, the method "
        "share is the least share of every item's variance that a common method would need to "
        "bring an interval to 0. “None” means that no equal share could."
    )
    return _table(labels, "scorings", "Paths under four scorings", head, rows, note, align="c")


def _indirect(output: Output, fitted: Fitted, labels: Labels) -> PaperTable:
    def figures(row: dict[Any, Any]) -> list[str]:
        estimate = _starred(row["estimate"], row["p_value"])
        return [estimate, fraction(row["std_error"]), _interval(row["low"], row["high"])]

    names, targets, rows = _path_names(fitted, labels), fitted.ends["target"], []
    for chain, row in zip(chains(fitted.structure), _rows(output["indirect"]), strict=False):
        steps = [output.claims[at] for at in chain]
        weakest = next((step for step in steps if step.code != "effect"), steps[0])
        name = THROUGH.join([names[chain[0]], *(labels(targets[at]) for at in chain[1:])])
        rows.append([name, *figures(row), labels.phrase(weakest.verdict)])
    rule, total = len(rows), labels.phrase("Total")
    rows += [
        [f"{total}: {labels(row['source'])} → {labels(row['target'])}", *figures(row), ""]
        for row in _rows(output["totals"])
    ]
    head = ("Path", "Estimate", "Error", "Interval", "Verdict")
    note = f"An indirect path holds only if each of its steps does. {STARS}"
    title = "Indirect and total effects"
    return _table(labels, "indirect", title, head, rows, note, align="crcl", rules=[rule])


def _prediction(output: Output, fitted: Fitted, labels: Labels) -> PaperTable:
    rows = [
        [
            labels(row["construct"]),
            labels(row["item"]),
            *(fraction(row[column]) for column in ("q_squared", "rmse", "rmse_linear")),
        ]
        for row in _rows(output["prediction"])
    ]
    head = ("Construct", "Item", "Q² predict", "RMSE, model", "RMSE, linear")
    note = (
        f"The errors come from {FOLDS}-fold cross-validation, repeated {REPEATS} times. Q² is "
        "above 0 where the model predicts better than the item's mean. The linear benchmark "
        "regresses the item on all the items of the constructs that no path leads to."
    )
    return _table(labels, "prediction", "Prediction out of sample", head, rows, note, align="lrrr")


def differences_table(output: Output, by: str, labels: Labels) -> PaperTable:
    """How each path differs between each pair of groups."""
    rows = [
        [
            f"{' '.join(map(labels, claim.heading[:-2]))} → {labels(row['target'])}",
            f"{row['second']} − {row['first']}",
            fraction(row["estimate"]),
            _interval(row["low"], row["high"]),
            probability(row["adjusted_p_value"]),
            labels.phrase(claim.verdict),
        ]
        for row, claim in zip(_rows(output["differences"]), output.claims, strict=True)
    ]
    head = ("Path", "Groups", "Difference", "Interval", "p-value", "Verdict")
    note = (
        f"The groups are those of {labels(by)}, and each is resampled by itself. The p-value is "
        "the largest under the four scorings, after Holm's correction for all the comparisons."
    )
    title = "Differences in the paths between groups"
    return _table(labels, "differences", title, head, rows, note, align="lrcrl")


def invariance_table(invariance: pd.DataFrame, labels: Labels) -> PaperTable:
    """Whether the groups form each construct alike."""
    rows = [
        [
            labels(row["construct"]),
            f"{row['first']}, {row['second']}",
            fraction(row["correlation"]),
            probability(row["p_value"]),
        ]
        for row in _rows(invariance)
    ]
    note = (
        "The correlation is between the scores that the two groups' weights give. A small p-value, "
        "from a permutation test, means that the groups form the construct differently."
    )
    head, title = ("Construct", "Groups", "Correlation", "p-value"), "Compositional invariance"
    return _table(labels, "invariance", title, head, rows, note, align="lrr")

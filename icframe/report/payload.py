"""The data behind the page's table and profiles, as compact JSON."""

import json
from typing import Any

import numpy as np
import pandas as pd

from icframe.comparison.line_up import ComparedMethod
from icframe.core.compute.result import tiny_rows, workings
from icframe.core.compute.tree import ROOT
from icframe.core.types import Array
from icframe.report.contents import Contents
from icframe.studies.series import on_all_rows
from icframe.studies.study import Study

_NUMBERS = 1_150_000
_BYTES = 8_500_000
"""With the figures and the text, this keeps the page under 10 MB."""


def payload(contents: Contents, study: Study) -> str:
    """JSON that is safe inside a script element.

    Rows run from the latest period back, and components stop where the page would grow too large.
    """
    for numbers in (_NUMBERS, _NUMBERS * 2 // 3, _NUMBERS // 2):
        text = _payload(contents, study, numbers)
        if len(text.encode()) <= _BYTES:
            break
    return text


def _payload(contents: Contents, study: Study, numbers: int) -> str:
    dataset = study.dataset
    scored = np.any([~np.isnan(one.scores) for one in contents.compared], axis=0)
    order = np.lexsort((dataset.entity, -dataset.period))
    order = order[scored[order]]
    parts = [_parts(study, one) for one in contents.compared]
    per_row = sum(
        len(values) + (0 if weights is None or weights.ndim == 1 else len(values))
        for values, weights in parts
    )
    room = max(numbers - 2 * len(order) * len(parts), numbers // 4)
    detailed = order[: room // max(per_row, 1)]
    methods = [
        {
            "name": one.name,
            "ranked": one.result.ranked and len(dataset.entities) > 1,
            "levels": one.level_names,
            "score": _rounded(one.scores[order], 5),
            "rank": _whole(one.ranks[order]),
            "tiny": np.flatnonzero(tiny_rows(one.result, dataset)[order]).tolist(),
            "level": one.levels[order].tolist() if one.level_names else None,
            "parts": [[name, _rounded(column[detailed], 4)] for name, column in values.items()],
            "weights": None
            if weights is None
            else _rounded(weights, 4)
            if weights.ndim == 1
            else [_rounded(w[detailed], 4) for w in weights],
        }
        for one, (values, weights) in zip(contents.compared, parts, strict=True)
    ]
    data = {
        "entities": dataset.entities.tolist(),
        "periods": dataset.timeline.labels.tolist(),
        "start": dataset.timeline.labels.tolist().index(contents.period),
        "entity": dataset.entity[order].tolist(),
        "period": dataset.period[order].tolist(),
        "consensus": _consensus(contents, study, order),
        "methods": methods,
    }
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    for sign in "<>&\u2028\u2029":
        text = text.replace(sign, f"\\u{ord(sign):04x}")
    return text


def _parts(study: Study, one: ComparedMethod) -> tuple[dict[str, Array], Array | None]:
    """The root's members and their weights, one each or one for each row; or a value's parts."""
    work = workings(one.result)
    if one.name != one.result.method.name:
        return {}, None
    if work.tree_scores is None:
        return {
            n: on_all_rows(study, one.result, v) for n, v in work.values.items() if n != ROOT
        }, None
    root, weights = work.tree_scores.plan.branches[-1], work.tree_scores.weights[ROOT]
    members = zip(root.children, work.tree_scores.members(root)[0].T, strict=True)
    values = {name: on_all_rows(study, one.result, column) for name, column in members}
    # The page multiplies each weight by its value, which must then give the score.
    x, score = work.tree_scores.members(root)[0], work.values[ROOT]
    shares = np.where(np.isnan(x), 0, weights.by_row())
    mean = (shares * np.nan_to_num(x)).sum(axis=1) / shares.sum(axis=1).clip(min=1e-300)
    if not np.allclose(mean[~np.isnan(score)], score[~np.isnan(score)]):
        return values, None
    if (weights.values[0] == weights.values[0, 0]).all():
        return values, weights.values[0, 0]
    return values, np.array(
        [on_all_rows(study, one.result, column) for column in weights.by_row().T]
    )


def _consensus(contents: Contents, study: Study, order: Array) -> list[int | None] | None:
    if (
        contents.consensus is None
        or len(contents.results) < 2
        or len(study.dataset.entities) < 2
        or contents.consensus.empty
    ):
        return None
    ranks = contents.consensus.set_index(["entity", "period"])["rank"]
    labels = study.dataset.entity_labels, study.dataset.period_labels
    keys = pd.MultiIndex.from_arrays([column[order] for column in labels])
    return _whole(ranks.reindex(keys).to_numpy(float, na_value=np.nan))


def _whole(values: Array) -> list[int | None]:
    cells = np.nan_to_num(values).astype(np.int64).astype(object)
    cells[np.isnan(values)] = None
    return list(cells)


def _rounded(values: Array, figures: int) -> list[Any]:
    """Numbers to so many significant figures, or to a whole number if they are larger."""
    sizes = np.abs(values)
    whole = (sizes >= 10 ** (figures - 1)) & (sizes < 1e15)
    usual = (sizes > 1e-15) & (sizes < 10 ** (figures - 1))
    scale = 10.0 ** (figures - 1 - np.floor(np.log10(np.where(usual, sizes, 1))))
    scaled = np.where(usual, values, 0) * scale
    cells = (np.rint(scaled) / scale).astype(object)
    cells[whole] = np.rint(values[whole]).astype(np.int64)
    cells[np.isnan(values)] = None
    # Scaling could tip a number that is all but halfway, so Python rounds those, and the extremes.
    doubtful = (np.abs(scaled % 1 - 0.5) < 1e-6) | ((sizes > 0) & ~usual & ~whole)
    cells[doubtful] = [float(f"{value:.{figures}g}") for value in values[doubtful].tolist()]
    return list(cells)

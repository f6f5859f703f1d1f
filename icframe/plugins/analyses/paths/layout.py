"""Where to put the nodes, arrows and figures of a path diagram, so that none hides another.

All lengths are in inches. Paths run from left to right.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from icframe.interfaces import Array

NODE = np.array([0.6, 0.3])
"""Half the width and half the height of a node."""

_LABEL = np.array([0.24, 0.09])
_PAGE, _LEAST_STEP, _ROW = 5.4, 0.9, 0.5
_BENDS = (0, 0.12, -0.12, 0.25, -0.25, 0.4, -0.4, 0.6, -0.6)
_ALONG = np.linspace(0, 1, 61)
_STARTS = 6


class Layout(NamedTuple):
    """Each node's centre, the points of each arrow, and the place of each arrow's figure."""

    centres: Mapping[int, Array]
    arrows: Sequence[Array]
    labels: Sequence[Array]


def lay_out(paths: Sequence[tuple[int, int]]) -> Layout:
    """`paths` are pairs of nodes, with each after all the paths that lead to its source."""
    nodes = list(dict.fromkeys(node for path in paths for node in path))
    edges = np.array([[nodes.index(node) for node in path] for path in paths])
    centres = _heights(_across(edges, len(nodes)), edges)
    arrows = [_arrow(centres, *edge) for edge in edges]
    return Layout(dict(zip(nodes, centres, strict=True)), arrows, _labels(centres, arrows))


def _across(edges: Array, count: int) -> Array:
    """A target stands right of all its sources, and any other node just before its first target."""
    columns = np.zeros(count)
    for source, target in edges:
        columns[target] = max(columns[target], columns[source] + 1)
    for node in set(range(count)) - set(edges[:, 1]):
        columns[node] = columns[edges[edges[:, 0] == node, 1]].min() - 1
    return np.asarray(columns * np.clip(_PAGE / columns.max(), _LEAST_STEP, 3.4))


def _heights(across: Array, edges: Array) -> Array:
    """From a few fixed starts, move or swap one node at a time while the picture gets clearer."""
    rows = max(2 * np.unique(across, return_counts=True)[1].max() + 1, len(across) + 1)
    levels, random = _ROW * np.arange(rows), np.random.default_rng(0)
    best, least = np.zeros(len(across)), np.inf
    for _ in range(_STARTS):
        heights, cost, before = random.choice(levels, len(across)), np.inf, np.nan
        while cost != before:
            before = cost
            for node in range(len(across)):
                moved = np.tile(heights, (rows + len(across), 1))
                moved[rows + np.arange(len(across)), np.arange(len(across))] = heights[node]
                moved[:, node] = [*levels, *heights]
                costs = _clutter(across, moved, edges)
                if costs.min() < cost - 1e-9:
                    heights, cost = moved[costs.argmin()], costs.min()
        if cost < least - 1e-9:
            best, least = heights, cost
    first = np.flatnonzero(across == across.min())
    return np.column_stack([across, -best if best[first[0]] < best[first[-1]] else best])


def _clutter(across: Array, heights: Array, edges: Array) -> Array:
    """A cost for each row of `heights`: overlaps, arrows through nodes, crossings and length."""
    points = np.stack([np.broadcast_to(across, heights.shape), heights], axis=-1)
    gaps = np.abs(points[:, :, None] - points[:, None]) / (2 * NODE + [0.1, 0.15])
    overlaps = (gaps.max(axis=-1) < 1).sum(axis=(1, 2)) - len(across)
    start, step = points[:, edges[:, 0]], points[:, edges[:, 1]] - points[:, edges[:, 0]]
    to_node, scaled = (points[:, None] - start[:, :, None]) / NODE, step[:, :, None] / NODE
    along = ((to_node * scaled).sum(-1) / (scaled**2).sum(-1)).clip(0, 1)
    near = np.linalg.norm(to_node - along[..., None] * scaled, axis=-1) < 1.35
    through = near.sum(axis=(1, 2)) - 2 * len(edges)

    def side(point: Array) -> Array:
        offset = point[:, None] - start[:, :, None]
        return np.asarray(step[..., None, 0] * offset[..., 1] - step[..., None, 1] * offset[..., 0])

    parts = side(start) * side(start + step) < -1e-9
    crossings = (parts & parts.mT).sum(axis=(1, 2)) / 2
    length = np.linalg.norm(step, axis=-1)
    cramped = (length * (1 - 2 / np.linalg.norm(step / NODE, axis=-1)) < 0.85).sum(axis=1)
    tidy = 0.03 * (step[..., 1] ** 2).sum(axis=1) + 0.2 * np.ptp(heights, axis=1)
    return np.asarray(100 * overlaps + 10 * through + 5 * cramped + crossings + tidy)


def _arrow(centres: Array, source: int, target: int) -> Array:
    """The least bent curve that passes no other node, from rim to rim."""
    start, end, t = centres[source], centres[target], _ALONG[:, None]
    normal = (end - start)[::-1] * [-1, 1]
    curves = [start + t * (end - start) + 2 * t * (1 - t) * bend * normal for bend in _BENDS]
    others = np.delete(centres, [source, target], axis=0)
    curve = min(curves, key=lambda points: int((_reach(points, others) < 1.2).sum()))
    fine = np.column_stack([np.interp(np.linspace(0, 1, 601), _ALONG, axis) for axis in curve.T])
    return np.asarray(fine[_reach(fine, centres[[source, target]]).min(axis=1) > 1.02])


def _reach(points: Array, centres: Array, size: Array = NODE) -> Array:
    """How far each point is from each centre, where 1 is the rim of an ellipse of this size."""
    return np.asarray(np.linalg.norm((points[:, None] - centres) / size, axis=-1))


def _labels(centres: Array, arrows: Sequence[Array]) -> list[Array]:
    """Each figure sits on its arrow, near the middle, and clear of everything else."""
    places: dict[int, Array] = {}
    for at in 2 * sorted(range(len(arrows)), key=lambda at: np.ptp(arrows[at], axis=0).sum()):
        shares = np.linspace(0.1, 0.85, 31)
        spots = arrows[at][(shares * len(arrows[at])).astype(int)]
        lines = np.vstack([np.empty((0, 2)), *(a[::4] for i, a in enumerate(arrows) if i != at)])
        taken = np.reshape([place for i, place in places.items() if i != at], (-1, 2))
        cost = (
            20 * (np.abs(spots[:, None] - taken) < 2.1 * _LABEL).all(axis=-1).sum(axis=1)
            + 20 * (_reach(spots, centres, NODE + _LABEL) < 1).sum(axis=1)
            + 3 * (1.6 - _reach(spots, lines, _LABEL).min(axis=1, initial=1.6))
            + 20 * (_reach(spots, arrows[at][-1:], _LABEL + 0.1)[:, 0] < 1)
            + np.abs(shares - 0.45)
        )
        places[at] = spots[cost.argmin()]
    return [places[at] for at in range(len(arrows))]

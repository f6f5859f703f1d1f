"""Data envelopment analysis on arrays of positive figures, with the inputs before the outputs."""

import attrs
import numpy as np

from icframe.interfaces import Array
from icframe.plugins import frontier
from icframe.plugins.efficiency.model import Orientation, Returns

_ON_FRONTIER = 1e-7


@attrs.frozen(eq=False)
class Envelopment:
    """Each row's score and targets. The other arrays have an entry for each peer of each row."""

    scores: Array
    targets: Array
    rows: Array
    peers: Array
    weights: Array


def distances(figures: Array, sample: Array, inputs: int) -> Array:
    """Efficiency under constant returns against any sample. It is above 1 beyond the frontier."""
    unit = _typical(sample)
    own, rivals = (_scaled(table / unit, inputs, False)[0] for table in (figures, sample))
    held = np.arange(own.shape[1]) < inputs
    return np.concatenate(
        [_radial(own[some], rivals, held, within=False)[0] for some in frontier.batches(len(own))]
    )


def envelop(figures: Array, inputs: int, returns: Returns, orientation: Orientation) -> Envelopment:
    """Measure each row against the frontier of all. The first `inputs` columns are the inputs."""
    variable, expand = returns == "variable", orientation == "output"
    points, size = _scaled(figures / _typical(figures), inputs, variable)
    width, columns = figures.shape[1], np.arange(points.shape[1])
    moving = (columns >= inputs) & (columns < width) if expand else columns < inputs
    lots = []
    for some in frontier.batches(len(points)):
        factors, weights, mix = _radial(points[some], points, moving, within=True)
        efficient = np.abs(factors - 1) < frontier.TOLERANCE
        itself = some[:, None] == np.arange(len(points))
        factors[efficient], mix[efficient] = 1, itself[efficient]
        radial = np.where(moving, points[some] * factors[:, None], points[some])
        mix = _without_slack(mix, radial, weights, points, width)
        # A row that no mix improves on is its own peer, even if a mix of others equals it.
        alone = efficient & np.isclose(mix @ points, radial, _ON_FRONTIER, 0).all(axis=1)
        mix[alone] = itself[alone]
        shares = mix * size[some] / size.T
        counts = np.maximum(mix / mix.sum(axis=1, keepdims=True), shares) > frontier.TOLERANCE
        rows, peers = np.nonzero(counts)
        scores = np.minimum(1 / factors if expand else factors, 1)
        lots.append((scores, shares @ figures, some[rows], peers, shares[counts]))
    return Envelopment(*map(np.concatenate, zip(*lots, strict=True)))


def _typical(figures: Array) -> Array:
    return np.asarray(np.exp(np.log(figures).mean(axis=0)))


def _scaled(figures: Array, inputs: int, variable: bool) -> tuple[Array, Array]:
    """Each row as (−inputs, outputs) divided by its size, and that size.

    Variable returns add a constant of either sign, which makes the peers' weights sum to 1.
    """
    size, ones = frontier.size_of(figures[:, :inputs]), np.ones((len(figures), int(variable)))
    return np.hstack([-figures[:, :inputs], figures[:, inputs:], ones, -ones]) / size, size


def _radial(own: Array, rivals: Array, moving: Array, within: bool) -> tuple[Array, Array, Array]:
    """The factor on the moving columns that reaches the frontier, the weights, and the mix there.

    `within` says that the rows are among the rivals.
    """
    aims, scale = own * ~moving, -own * moving
    # The weighted inputs are at most 1, or else the weighted outputs are at least 1.
    fences, limits = [scale / frontier.size_of(scale)], [1.0 if moving[0] else -1.0]
    if within:
        fences.append(own)
        limits.append(0.0)

    def breaches(rows: Array, weights: Array | None) -> Array:
        return _surplus(1 / np.abs(own) if weights is None else weights, rivals)

    weights, mix = frontier.best_weights(
        aims, np.stack(fences, axis=1), np.array(limits), rivals, 0, breaches
    )
    return (aims * weights).sum(axis=1) / (scale * weights).sum(axis=1), weights, mix


def _surplus(weights: Array, rivals: Array) -> Array:
    """How far each rival's weighted outputs exceed its weighted inputs, from −1 to 1."""
    surplus, size = weights @ rivals.T, weights @ np.abs(rivals.T)
    return np.asarray(np.divide(surplus, size, out=surplus, where=size > 0))


def _without_slack(mix: Array, radial: Array, weights: Array, points: Array, width: int) -> Array:
    """Of the mixes that reach each radial point, the one that goes furthest beyond it.

    Such a mix uses only rivals that lie on the frontier under the row's weights. It can differ
    from the given one only if there are further such rivals, and some column has no weight.
    """
    level = (_surplus(weights, points) > -_ON_FRONTIER) | (mix > 0)
    stakes = (weights * np.abs(radial))[:, :width]
    unweighted = stakes.min(axis=1) < _ON_FRONTIER * stakes.max(axis=1)
    rows = np.flatnonzero(unweighted & (level & (mix == 0)).any(axis=1))
    if not len(rows):
        return mix
    chosen = np.argsort(~level[rows], axis=1, kind="stable")[:, : level[rows].sum(axis=1).max()]
    reached = mix[rows] @ points
    floor, size = np.minimum(radial[rows], reached), np.maximum(abs(radial[rows]), abs(reached))
    # Each rival is scaled so that it needs all of the row's scarcest input.
    relative = points[chosen] / size[:, None]
    units = np.take_along_axis(level[rows], chosen, axis=1) / -relative.min(axis=2)
    blocks = -np.swapaxes(relative * units[..., None], 1, 2)
    best = frontier.solve(points[chosen, :width].sum(axis=2) * units, blocks, -floor / size)[0]
    mix = mix.copy()
    mix[rows[:, None], chosen] = best * units
    return mix

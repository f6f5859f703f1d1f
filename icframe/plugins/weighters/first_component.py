"""Weights from the first principal component."""

import attrs

from icframe.interfaces import Array, Context, Law, Weighter, Weighting
from icframe.plugins.citations import HANDBOOK
from icframe.plugins.weighters.components import extract
from icframe.plugins.weighters.variation import share_out


@attrs.frozen(kw_only=True)
class FirstComponent(Weighter):
    """Weights each indicator by its loading on the first principal component.

        w ∝ |loading on the first component of the correlation matrix|

    This assumes that all indicators of a group measure one thing. To judge that, look at
    `variance_share_1` in the result's working, which is the share of variance that the component
    explains. If all loadings are positive, the weighted mean of z-scores ranks the rows as the
    component does. A negative loading counts by its absolute value, and gets a note.

    The weights declared in the study are ignored, and an indicator that does not vary gets weight
    0. Missing values and equal eigenvalues are handled as in the weighter "pca".

    >>> FirstComponent()([[1, 1, 1], [2, 2, 0], [3, 3, 1]]).round(3).tolist()
    [0.5, 0.5, 0.0]
    """

    name = "first-component"
    sources = (HANDBOOK,)
    laws = (Law.SCALE_INVARIANT, Law.SHIFT_INVARIANT, Law.IGNORES_CONSTANT)

    def weigh(self, x: Array, context: Context) -> Weighting:
        found = extract(x, 1, "none", context)
        loading, _ = found.strongest(context)
        return Weighting(share_out(loading, found.varying), found.working())

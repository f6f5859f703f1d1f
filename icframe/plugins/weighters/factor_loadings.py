"""The Handbook's weights from rotated squared loadings."""

import attrs

from icframe.interfaces import Array, Context, Law, Weighter, Weighting, option
from icframe.plugins.citations import HANDBOOK
from icframe.plugins.weighters.components import Factors, extract
from icframe.plugins.weighters.rotation import Rotation
from icframe.plugins.weighters.variation import share_out


@attrs.frozen(kw_only=True)
class FactorLoadings(Weighter):
    """Weights each indicator by its squared loading on the rotated factor that it belongs to.

        weight within a factor = loading² / variance of the factor
        weight of a factor     = its variance / variance of all the factors kept
        w ∝ the product of the two, and so ∝ the indicator's largest loading²

    This is the method of the OECD Handbook. The factors are principal components of the correlation
    matrix, rotated with Kaiser normalisation. The Handbook chooses their number by judgement, and
    its example keeps two whose eigenvalues are slightly below 1. Set `factors` to make such a
    choice yourself.

    The weights declared in the study are ignored, and an indicator that does not vary gets weight
    0. Missing values and equal eigenvalues are handled as in the weighter "pca".
    """

    name = "factor-loadings"
    sources = (HANDBOOK,)
    laws = (Law.SCALE_INVARIANT, Law.SHIFT_INVARIANT, Law.IGNORES_CONSTANT)
    examples = ({}, {"factors": 3}, {"factors": 2, "rotation": "quartimax"})

    factors: Factors = option(
        "kaiser",
        at_least=1,
        doc='The number of components to keep, or "kaiser" to keep those with an eigenvalue '
        "above 1.",
    )
    rotation: Rotation = option(
        "varimax", doc="The rotation to apply to the components that are kept."
    )

    def weigh(self, x: Array, context: Context) -> Weighting:
        found = extract(x, self.factors, self.rotation, context)
        found.note_if_single(self, ["rotation"], context)
        loading, _ = found.strongest(context)
        return Weighting(share_out(loading**2, found.varying), found.working())

"""The choices that make a DEA model, and where the models were published."""

from typing import Literal, TypeAlias

from icframe.interfaces import Citation

Returns: TypeAlias = Literal["constant", "variable"]
Orientation: TypeAlias = Literal["input", "output"]

INPUTS_DOC = "The columns of what an entity uses, such as staff costs and capital."
OUTPUTS_DOC = "The columns of what an entity produces, such as revenue."
RETURNS_DOC = (
    'Returns to scale. Under "constant" (the CCR model), a peer may be scaled up or down. Under '
    '"variable" (the BCC model), an entity is compared with a mix of peers at their own size.'
)
ORIENTATION_DOC = "Whether an entity reaches the frontier by using less or by producing more."

SOURCES = (
    Citation(
        authors="Charnes, A. and Cooper, W. W. and Rhodes, E.",
        year=1978,
        title="Measuring the efficiency of decision making units",
        venue="European Journal of Operational Research 2(6), 429–444",
        doi="10.1016/0377-2217(78)90138-8",
    ),
    Citation(
        authors="Banker, R. D. and Charnes, A. and Cooper, W. W.",
        year=1984,
        title=(
            "Some models for estimating technical and scale inefficiencies in data envelopment "
            "analysis"
        ),
        venue="Management Science 30(9), 1078–1092",
        doi="10.1287/mnsc.30.9.1078",
    ),
)

"""Publications that several plugins cite."""

from icframe.interfaces import Citation

HANDBOOK = Citation(
    authors="OECD and European Commission Joint Research Centre",
    year=2008,
    title="Handbook on Constructing Composite Indicators: Methodology and User Guide",
    venue="OECD Publishing",
    doi="10.1787/9789264043466-en",
)

PROGRESSIVE_METHOD = Citation(
    title="The progressive method of intellectual capital management",
    venue="Chapter 2 of a monograph, in Ukrainian; the text names no author",
)

SMOKVINA = Citation(
    authors="Smokvina, A. A.",
    year=2016,
    title=(
        "Approaches and instruments for assessing intellectual capital as a factor of economic "
        "security of enterprise"
    ),
    venue="Economics: time realities 6(28), 114–126",
)

STEWART = Citation(
    authors="Stewart, Thomas A.",
    year=1997,
    title="Intellectual Capital: The New Wealth of Organizations",
    venue="Doubleday",
)

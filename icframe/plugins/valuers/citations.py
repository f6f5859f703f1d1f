"""Publications that several valuers cite."""

from icframe.interfaces import Citation

STEWART = Citation(
    authors="Stewart, Thomas A.",
    year=1997,
    title="Intellectual Capital: The New Wealth of Organizations",
    venue="Doubleday",
)

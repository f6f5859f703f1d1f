"""Numbers, p-values and lists of names, written as every finding and table of icframe writes them.

>>> number(-0.21547) + stars(0.004), p_text(0.0497), joined(["HCE", "SCE", "CEE"])
('−0.215***', 'p = 0.049', 'HCE, SCE and CEE')
"""

from icframe.core.formatting import (
    STARS,
    figure,
    fraction,
    number,
    p_text,
    percent,
    probability,
    stars,
)
from icframe.core.names import counted, joined

__all__ = [
    "STARS",
    "counted",
    "figure",
    "fraction",
    "joined",
    "number",
    "p_text",
    "percent",
    "probability",
    "stars",
]

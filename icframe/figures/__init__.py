"""The look of icframe's figures, and the drawings that several analyses share.

An analysis draws with matplotlib on the axes that it is given, and icframe adds the common look.
"""

from icframe.figures.drawings import lag_profile, tree
from icframe.figures.style import BLUE, GREY, ORANGE, PALE, axes, legend, rows_down, short

__all__ = [
    "BLUE",
    "GREY",
    "ORANGE",
    "PALE",
    "axes",
    "lag_profile",
    "legend",
    "rows_down",
    "short",
    "tree",
]

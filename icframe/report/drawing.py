"""A figure as the files that a report or the app shows."""

import io
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import attrs
import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from icframe.core.errors import CannotRunError
from icframe.figures import style


@attrs.frozen
class Drawing:
    """A figure's title, and its file in each format."""

    title: str
    files: dict[str, bytes]


def drawing_of(figure: Callable[[], Axes], formats: Iterable[str]) -> Drawing | None:
    """Draw a figure apart from pyplot. None means that it has nothing to show."""
    try:
        with style.apart_from_pyplot():
            ax = figure()
    except CannotRunError:
        return None
    return Drawing(ax.get_title("left"), {kind: render(ax, kind) for kind in formats})


def render(ax: Axes, kind: str) -> bytes:
    """The figure as "svg", "pdf" or "png", the same bytes on every run."""
    buffer = io.BytesIO()
    undated: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind, {})
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "icframe", "pdf.fonttype": 42}
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = ax.figure
        assert isinstance(figure, Figure)
        box = _extent(figure) if kind == "svg" else "tight"
        figure.savefig(buffer, format=kind, dpi=300, bbox_inches=box, metadata=undated)
    return buffer.getvalue()


def _extent(figure: Figure) -> Bbox:
    """What the figure covers, in inches. `bbox_inches="tight"` would draw it all to find out."""
    for part in (part for ax in figure.axes for part in (ax, *ax.child_axes)):
        for axis in (part.xaxis, part.yaxis):
            if not axis.get_label_text():
                # A label with a place of its own is not placed anew, by measuring every tick.
                axis.set_label_coords(0.5, 0.5)
    dpi, figure.dpi = figure.dpi, 72
    try:
        renderer = RendererSVG(1, 1, io.StringIO())  # type: ignore[no-untyped-call, unused-ignore]
        return figure.get_tightbbox(renderer).padded(0.1)
    finally:
        figure.dpi = dpi

"""Lay out a figure as self-contained panels, which a narrow page can stack."""

import io
import math
import re
from string import ascii_lowercase
from typing import Any

from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerTuple

from . import _style

_SINGLE = (4.9, 3.2)  # inches
_ONE_OF_MANY = (3.7, 2.9)
_LEGEND_ROW = 0.2


def panels(n: int = 1, **settings: Any) -> tuple[Figure, Any]:
    """Start a figure of `n` panels, and make the book's style matplotlib's default.

    Parameters
    ----------
    n : int
        Number of panels, 1 to 26. They stand two to a row, and one to a row on a phone.
    **settings
        Passed to every panel's ``Axes.set``: ``xlabel``, ``yscale``, ``ylim`` and so on.

    Returns
    -------
    fig : matplotlib.figure.Figure
        To be passed to `show`, which adds the letters (a), (b), ... and the legends.
    axes : Axes or list of Axes
        A list if ``n > 1``.
    """
    if not isinstance(n, int) or not 1 <= n <= len(ascii_lowercase):
        raise ValueError(f"n must be an integer from 1 to 26, got {n!r}")
    _style.use()
    columns, rows = min(n, 2), math.ceil(n / 2)
    width, height = _SINGLE if n == 1 else _ONE_OF_MANY
    fig = Figure(figsize=(columns * width, rows * height), layout="constrained")
    grid = fig.add_gridspec(rows, columns)
    axes = [fig.add_subfigure(grid[k], facecolor="none").add_subplot() for k in range(n)]
    for ax in axes:
        ax.set(**settings)
    return fig, axes[0] if n == 1 else axes


def lettered(title: str, index: int, count: int) -> str:
    """Put the panel's letter before its title, if there is more than one panel."""
    letter = f"({ascii_lowercase[index]})"
    return title if count == 1 or title.startswith(letter) else f"{letter}  {title}".strip()


def finish(fig: Figure) -> None:
    """Letter the panels, put a legend under each, and fix the layout."""
    if not getattr(fig, "subfigs", None):
        raise ValueError(f"fig must come from sr.plot.panels, got {fig!r}")
    legend_rows = 0
    for index, panel in enumerate(fig.subfigs):
        ax = panel.axes[0]
        ax.set_title(lettered(ax.get_title("left"), index, len(fig.subfigs)))
        if not panel.legends and ax.get_legend() is None:
            legend_rows = max(legend_rows, _add_legend(panel))
    width, height = fig.get_size_inches()
    rows = math.ceil(len(fig.subfigs) / 2)
    fig.set_size_inches(width, height + rows * legend_rows * _LEGEND_ROW)
    fig.draw_without_rendering()
    fig.set_layout_engine("none")


def _add_legend(panel: Any) -> int:
    """Add a legend with as many columns as fit, and return its number of rows."""
    entries: dict[str, tuple[Any, ...]] = {}
    for ax in panel.axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            entries[label] = (*entries.get(label, ()), handle)
    for rows in range(1, len(entries) + 1):
        legend = panel.legend(
            list(entries.values()),
            list(entries),
            loc="outside lower center",
            ncols=math.ceil(len(entries) / rows),
            handler_map={tuple: HandlerTuple(ndivide=1)},
            borderaxespad=0.1,
        )
        if rows == len(entries) or legend.get_window_extent().width < 0.97 * panel.bbox.width:
            return rows
        legend.remove()
    return 0


def png(fig: Figure) -> bytes:
    """Render the whole figure on white, at twice the resolution of the screen."""
    buffer = io.BytesIO()
    fig.savefig(buffer, format="png", dpi=192, facecolor=_style.PAPER)
    return buffer.getvalue()


def svgs(fig: Figure) -> list[str]:
    """Render each panel by itself, on a transparent ground."""
    images = []
    for panel in fig.subfigs:
        for other in fig.subfigs:
            other.set_visible(other is panel)
        buffer = io.StringIO()
        box = panel.bbox.transformed(fig.dpi_scale_trans.inverted()).frozen().padded(0.03)
        fig.savefig(buffer, format="svg", dpi=200, transparent=True, bbox_inches=box)
        images.append(_tidy(buffer.getvalue()))
    for panel in fig.subfigs:
        panel.set_visible(True)
    return images


def _tidy(svg: str) -> str:
    # matplotlib fades a hatching with its ground, which hides it. Fade the ground alone.
    for name, fading in dict(re.findall(r"url\(#(h\w+)\); (fill-opacity: [\d.]+)", svg)).items():
        svg = svg.replace(f"url(#{name}); {fading}", f"url(#{name})")
        svg = re.sub(rf'(<pattern id="{name}"[^>]*>\s*<rect)', rf'\1 style="{fading}"', svg)
    # The metadata holds the date, and would make every build's files differ.
    return re.sub(r"<metadata>.*?</metadata>", "", svg, flags=re.S)

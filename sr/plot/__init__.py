"""Figures, tables and computed prose in the style of the book.

Examples
--------
>>> fig, ax = plot.panels(xlabel="$t$", ylabel=r"$\\eta(t)$")  # doctest: +SKIP
>>> plot.curve(ax, t, sr.kernel(model, t), label="$b = 0$")  # doctest: +SKIP
>>> plot.show(fig, caption="The kernel.", alt="A curve that decays.")  # doctest: +SKIP
"""

from ._data import data
from ._draw import curve, marks, regions, shade
from ._panels import panels
from ._show import show
from ._text import table, text

__all__ = ["curve", "data", "marks", "panels", "regions", "shade", "show", "table", "text"]

"""The markup of a figure on the static site.

Files are embedded as data URIs with a name, which the book's build moves out of the page.
"""

import base64
import os
import re
from html import escape

from matplotlib.figure import Figure

from . import _panels, _style
from ._data import data


def building_site() -> bool:
    """Tell whether this kernel was started by the book's build."""
    return os.environ.get("SR_STATIC_SITE") == "1"


def embed(content: str, mime: str, name: str) -> str:
    """Return a data URI that holds a text file."""
    return f"data:{mime};name={name};base64,{base64.b64encode(content.encode()).decode()}"


def inline(markdown: str) -> str:
    """Render a line of Markdown, leaving its maths to MathJax."""
    # Installed with Jupyter Book, and needed only in its build.
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    parser = MarkdownIt().use(dollarmath_plugin, renderer=lambda tex, _: rf"\({escape(tex)}\)")
    return str(parser.renderInline(markdown))


def images(fig: Figure, alt: str) -> str:
    """Return a finished figure's panels, each in a light and a dark version."""
    tags = []
    for index, svg in enumerate(_panels.svgs(fig)):
        words = f"Panel {_panels.lettered('', index, 2)} of the same figure." if index else alt
        width, height = (round(float(size) * 4 / 3) for size in re.findall(r'([\d.]+)pt"', svg)[:2])
        for theme, image in (("light", svg), ("dark", _style.darken(svg))):
            source = embed(image, "image/svg+xml", "panel.svg")
            tags.append(
                f'<img class="sr-{theme}" src="{source}" alt="{escape(words)}"'
                f' width="{width}" height="{height}">'
            )
    return f'<div class="sr-panels" data-count="{len(fig.subfigs)}">{"".join(tags)}</div>'


def figure(fig: Figure, caption: str, alt: str, name: str, live: str = "") -> str:
    """Return a finished figure with its caption and data; `live` replaces it if scripts run."""
    csv = embed(data(fig).to_csv(index=False, float_format="%.10g"), "text/csv", f"{name}.csv")
    return (
        f'<figure class="sr-figure">{live}{images(fig, alt)}<figcaption>{inline(caption)} '
        f'<a class="sr-csv" href="{csv}" download="{name}.csv">Data (CSV)</a>'
        "</figcaption></figure>"
    )

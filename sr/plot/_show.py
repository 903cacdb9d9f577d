"""Display a finished figure, in a notebook or on the static site."""

import base64
import re
from typing import Any

from IPython.display import Markdown, display
from matplotlib.figure import Figure

from . import _html, _panels


def show(fig: Figure, *, caption: str, alt: str, number: int | None = None) -> None:
    """Letter the panels, add their legends, and display the figure with its caption.

    On the static site the caption ends in a link to the figure's `data` as CSV.

    Parameters
    ----------
    fig : matplotlib.figure.Figure
        A figure from `panels`.
    caption : str
        Markdown with ``$maths$``.
    alt : str
        What the figure shows, in plain words, for a reader who cannot see it.
    number : int, optional
        The figure's number in the paper. Other figures have none.
    """
    caption, alt = sentence("caption", caption), sentence("alt", alt)
    _panels.finish(fig)
    if number is None:
        publish(fig, caption, alt, file_name(alt))
    else:
        publish(fig, f"**Fig. {number}.** {caption}", alt, f"fig{number}")


def sentence(name: str, words: str) -> str:
    """Return the text on one line, refusing an empty one."""
    if not isinstance(words, str) or not words.strip():
        raise ValueError(f"{name} must be a string that is not empty, got {words!r}")
    return " ".join(words.split())


def file_name(words: str) -> str:
    """Name a file after the first few words of a text."""
    return "-".join(re.findall(r"[a-z0-9]+", words.lower())[:5]) or "figure"


def publish(fig: Figure, caption: str, alt: str, name: str, live: str = "") -> None:
    """Display a finished figure. In the book's build one output serves site and notebook."""
    bundle: dict[str, Any] = {
        "image/png": base64.b64encode(_panels.png(fig)).decode(),
        "text/plain": alt,
    }
    metadata: dict[str, Any] = {"image/png": {"width": round(96 * fig.get_figwidth()), "alt": alt}}
    if _html.building_site():
        bundle["text/html"] = _html.figure(fig, caption, alt, name, live)
        display(bundle, metadata=metadata | {"sr": {"caption": caption}}, raw=True)
    else:
        display(bundle, metadata=metadata, raw=True)
        display(Markdown(caption))

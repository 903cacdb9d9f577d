"""Keep on one line a formula and its punctuation, a number and its %, a value and its error."""

import re
from typing import Any

from sphinx.application import Sphinx

# A browser may break after any inline block, whatever character follows. Long formulas are left
# alone, since on a phone they need the whole line.
_FORMULA = re.compile(r'<span class="math [^"]*">[^<]{1,70}</span>[.,;:?)]+')
_SPACE = re.compile(r"(<pre>.*?</pre>)|(?<=[\d>])\s(?=%)|(?<=\d)\s(?=± \d)|(?<=\d ±)\s", re.S)


def _bind(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if "body" in context:
        body = _FORMULA.sub(r'<span class="sr-unbroken">\g<0></span>', context["body"])
        context["body"] = _SPACE.sub(lambda match: match[1] or "&nbsp;", body)


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _bind)

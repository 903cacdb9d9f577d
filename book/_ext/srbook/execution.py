"""Run the chapters strictly, and again whenever `sr` changes."""

import hashlib
import importlib.util
import os
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

_WIDGET = "application/vnd.jupyter.widget-view+json"


def package_folder() -> Path:
    """Return the folder of the `sr` that the chapters will import."""
    spec = importlib.util.find_spec("sr")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("the book needs sr: run `pip install -e .` in the checkout")
    return Path(spec.origin).parent


def cache_folder(build: Path) -> Path:
    """Return the execution cache. It matches on code alone, so each version of sr has its own."""
    digest, folder = hashlib.sha256(), package_folder()
    for path in sorted(folder.rglob("*.py")):
        digest.update(path.relative_to(folder).as_posix().encode() + b"\0" + path.read_bytes())
    return build / ".jupyter_cache" / digest.hexdigest()[:16]


def _configure(app: Sphinx, config: Config) -> None:
    cache = cache_folder(Path(app.outdir).parent)
    cache.parent.mkdir(parents=True, exist_ok=True)
    config.nb_execution_cache_path = str(cache)
    config.nb_mime_priority_overrides = [("html", _WIDGET, None)]
    # The kernels inherit these.
    os.environ["SR_STATIC_SITE"] = "1"
    os.environ["TQDM_DISABLE"] = "1"
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # threads only slow matrices this small


def _read_every_page(app: Sphinx, env: Any, *changes: set[str]) -> list[str]:
    # Sphinx warns only as it reads a page, so a second build would pass where the first failed.
    return sorted(env.found_docs)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _configure)
    app.connect("env-get-outdated", _read_every_page)

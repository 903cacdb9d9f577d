"""Run `jupyter-book` in a new process, without paying for its imports each time."""

import gc
import multiprocessing
import os
import sys
from unittest.mock import patch

# As in conftest.py, which the fork server does not run.
sys.modules.setdefault("rfc3987_syntax", None)

# Neither `sr` nor `srbook` is among these, so each build imports its own copy.
PRELOADED = [
    "ipykernel.kernelspec",
    "ipython_pygments_lexers",
    "IPython.lib.lexers",
    "jupyter_book.cli.main",
    "jupyter_book.sphinx",
    "jupyter_cache.cache.main",
    "matplotlib.font_manager",
    "myst_nb.sphinx_ext",
    "pybtex.database.input.bibtex",
    "sphinx.builders.html",
    "sphinx.builders.latex",
    "sphinx.domains.c",
    "sphinx.domains.cpp",
    "sphinx_book_theme",
    "sphinxcontrib.bibtex",
]


def _main(arguments, folder, environment, log):
    gc.freeze()  # a search of the server's objects would copy every page that holds one
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path.insert(0, str(folder))
    with log.open("wb") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    from jupyter_book.cli.main import main

    main(arguments)


def jupyter_book(arguments, folder, environment):
    """Return whether the command succeeded, and all that it printed."""
    context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
    context.set_forkserver_preload([__name__, *PRELOADED])
    log = folder.with_suffix(".log")
    process = context.Process(target=_main, args=(arguments, folder, environment, log))
    with patch.dict(os.environ, PYTHONPATH=os.path.dirname(__file__)):  # for the server to preload
        process.start()
    process.join()
    return process.exitcode == 0, log.read_text("utf-8", "replace")

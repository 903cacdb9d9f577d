"""Write the chapters as notebooks for JupyterLab: ``python -m srbook [FOLDER]`` in the checkout.

They have their outputs if the book has been built. A notebook that is already there may hold a
reader's work, and is kept.
"""

import sys
from pathlib import Path

from .execution import cache_folder
from .notebooks import chapters

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "notebooks")
if not folder.exists():
    folder.mkdir(parents=True)
    (folder / ".gitignore").write_text("*\n")
for page, student, text in chapters(Path(), cache_folder(Path("_build"))):
    path = folder / f"{page}.ipynb"
    if student:
        continue
    if path.exists():
        print(f"Kept {path}. Delete it to get the chapter afresh.")
    else:
        path.write_text(text, "utf-8")

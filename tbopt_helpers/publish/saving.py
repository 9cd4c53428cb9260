"""The one form in which a page's notebook is stored, whether the build or JupyterLab saves it."""

from copy import deepcopy
from pathlib import Path
from typing import Any

from nbformat import from_dict

from .._base import Fields
from .pairs import stamp
from .toc import sources

KERNEL = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}
_PROMPTS = {"code_prompt_show": "Show worked code", "code_prompt_hide": "Hide worked code"}


def standardise(notebook: Fields) -> None:
    """Fold cells as their tags ask, and drop whatever differs between sessions and machines."""
    metadata = notebook["metadata"]
    metadata.setdefault("kernelspec", KERNEL)  # a new chapter needs no header
    metadata["jupytext"] = {"formats": "ipynb,py:percent"}
    metadata["tbopt_stamp"] = stamp(notebook)
    metadata.get("language_info", {}).pop("version", None)
    for number, cell in enumerate(notebook["cells"]):
        cell["id"] = f"cell-{number}"
        tags = cell["metadata"].get("tags", [])
        kept: Fields = {"tags": tags} if tags else {}
        if {"hide-input", "remove-input"} & set(tags):  # JupyterLab ignores the tags
            kept["jupyter"] = {"source_hidden": True}
        if "hide-cell" in tags:  # a solution
            kept |= {"jupyter": {"source_hidden": True, "outputs_hidden": True}, "mystnb": _PROMPTS}
        cell["metadata"] = from_dict(kept)


def before_saving(model: Fields, path: str, contents_manager: Any) -> None:
    """JupyterLab's `pre_save_hook`: saving a page that nobody has changed changes no byte."""
    source = Path(contents_manager.root_dir, path.strip("/")).resolve().with_suffix(".py")
    if model["type"] == "notebook" and source in sources():
        # Jupytext writes the .py from the original, whose metadata hold its blank lines.
        model["content"] = deepcopy(model["content"])
        standardise(model["content"])

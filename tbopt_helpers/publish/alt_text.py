"""A Sphinx extension that gives each figure the description stored in its PNG as alt text.

MyST-NB allows only one alt text per cell, and a cell here may show several panels.
"""

from pathlib import Path
from typing import Any

from docutils import nodes
from PIL import Image
from sphinx.application import Sphinx


def _describe(app: Sphinx, doctree: nodes.document) -> None:
    for node in doctree.findall(nodes.image):
        if "alt" not in node and node["uri"].endswith(".png"):
            with Image.open(Path(app.srcdir) / node["uri"]) as picture:
                node["alt"] = picture.info.get("Description", "")
            node["classes"].append("panel")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", _describe, priority=900)  # after Sphinx has resolved the paths
    return {"parallel_read_safe": True}

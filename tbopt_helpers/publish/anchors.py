"""A Sphinx extension that reads what chapters write in JupyterLab's terms: anchors and alt text.

Chapters mark their equations, figures and exercises as `<a id="eq-4-2"></a>`, because JupyterLab
would show MyST's own labels as raw text. Here those anchors become targets that Sphinx checks.

MyST-NB allows only one alt text per cell, and a cell here may show several panels, so a panel
carries its description in its PNG. A plain plot is described by its cell's first comment.
"""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from PIL import Image
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging

from .._base import Fields

_ANCHOR = re.compile(r'<a id="((?:eq|fig|ex)-[\w-]+)">')


def _register(app: Sphinx, doctree: nodes.document) -> None:
    known = app.env.metadata[app.env.docname].setdefault("myst_slugs", {})
    for opening in list(doctree.findall(nodes.raw)):
        if not (found := _ANCHOR.fullmatch(opening.astext())):
            continue
        marked = paragraph = opening.parent
        place = paragraph.index(opening)
        del paragraph[place : place + 2]  # the tag and its closing tag
        if not paragraph.children:  # an anchor alone marks the equation after it
            marked = paragraph.next_node(descend=False, siblings=True)
            paragraph.parent.remove(paragraph)
        marked["ids"].append(found[1])
        known[found[1]] = (None, found[1], found[1])


def _keep_tags(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx wraps an equation of several lines in `split`, where MathJax refuses a number."""
    for block in doctree.findall(nodes.math_block):
        if r"\tag" in block.astext():
            block["nowrap"] = block["no-wrap"] = True
            block[:] = [nodes.Text(rf"\[{block.astext()}\]")]


class _UndrawnFigures(SphinxPostTransform):
    """A table may lack what a figure needs. A link to that figure then leads to its page."""

    default_priority = 8  # before MyST resolves links

    def run(self, **kwargs: Any) -> None:
        for link in self.document.findall(addnodes.pending_xref):
            target = link.get("reftargetid") or ""
            drawn = self.env.metadata.get(link["reftarget"], {}).get("myst_slugs", {})
            if target.startswith("fig-") and target not in drawn:
                link["reftargetid"] = None


def _describe(app: Sphinx, doctree: nodes.document) -> None:
    for cell in (box for box in doctree.findall(nodes.container) if "cell" in box["classes"]):
        for node in cell.findall(nodes.image):
            with Image.open(Path(app.srcdir) / node["uri"]) as picture:
                description = picture.info.get("Description")
            node["alt"] = description or _first_comment(cell)
            node["classes"].append("panel" if description else "plot")
            if not node["alt"]:
                logging.getLogger(__name__).warning(
                    "a picture has no alt text: describe it in a comment at the top of its cell",
                    location=node,
                )


def _first_comment(cell: nodes.Element) -> str:
    code = cell.next_node(nodes.literal_block)
    found = re.search(r"^# (?!Solution [\d.]+$)(.+)", code.astext() if code else "", re.MULTILINE)
    return found[1] if found else ""


def setup(app: Sphinx) -> Fields:
    app.connect("doctree-read", _register)
    app.connect("doctree-read", _keep_tags)
    app.connect("doctree-read", _describe, priority=900)  # after Sphinx has resolved the paths
    app.add_post_transform(_UndrawnFigures)
    return {"parallel_read_safe": True}

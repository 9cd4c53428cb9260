"""Rewrite the committed notebooks and the README's picture, but only where something changed."""

import base64
import io
import re

import numpy as np
from PIL import Image

from .._base import ROOT, write_whole
from .folder import scratch_folder
from .notebooks import execute_all

NOISE = 2  # out of 255: how far two machines may differ in a pixel of the same drawing
_PNG = re.compile(r'"image/png": "([\w+/=]+)')


def refresh() -> None:
    """Run the pages that need it, and store their outputs."""
    with scratch_folder() as folder:
        execute_all(folder, {}, print)
        for fresh in folder.rglob("*.ipynb"):
            stored = ROOT / fresh.relative_to(folder)
            before = stored.read_text("utf-8") if stored.is_file() else ""
            text = keep_pictures(fresh.read_text("utf-8"), before)
            if text != before:
                write_whole(stored, text.encode())
            if stored.stem == "opening" and _PNG.findall(text) != _PNG.findall(before):
                panels = np.hstack([np.array(_open(png)) for png in _PNG.findall(text)])
                Image.fromarray(panels).convert("RGB").save(ROOT / "book" / "answer.png")


def keep_pictures(fresh: str, stored: str) -> str:
    """A notebook's fresh text, with the stored pictures in place of those that look the same."""
    for new, old in zip(_PNG.findall(fresh), _PNG.findall(stored), strict=False):
        ours, theirs = _open(new), _open(old)
        alike = (ours.size, ours.mode, ours.info) == (theirs.size, theirs.mode, theirs.info)
        if alike and np.allclose(np.array(ours), np.array(theirs, int), rtol=0, atol=NOISE):
            fresh = fresh.replace(new, old)
    return fresh


def _open(text: str) -> Image.Image:
    return Image.open(io.BytesIO(base64.b64decode(text)))

"""Print the whole book to one PDF with a browser that is already installed."""

import os
import shutil
import tempfile
from pathlib import Path

from .notebooks import BuildError
from .site import run_sphinx, stage

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")

# Unfold the solutions, unlink the pictures from their scratch files, and list the contents.
_FOR_PRINT = """
for (const fold of document.querySelectorAll("details")) fold.open = true;
for (const link of document.querySelectorAll("a.image-reference")) link.removeAttribute("href");
const contents = Object.assign(document.createElement("nav"), { id: "contents" });
for (const title of document.querySelectorAll(".toctree-wrapper > section > h2")) {
  const entry = { href: `#${title.parentNode.id}`, textContent: title.textContent.slice(0, -1) };
  contents.append(Object.assign(document.createElement("a"), entry));
}
document.querySelector("article h1").after(contents);
document.fonts.ready.then(() => {});
"""


def find_browser() -> str | None:
    """The Chromium named by TBOPT_BROWSER, or else the first one on the PATH."""
    names = filter(None, (os.environ.get("TBOPT_BROWSER"), *_BROWSERS))
    return next(filter(None, map(shutil.which, names)), None)


def build_pdf(out: Path) -> None:
    """Execute the book on the stand-in and print it, with every solution unfolded."""
    from playwright.sync_api import sync_playwright

    if not (browser := find_browser()):
        raise BuildError("no Chromium or Chrome is on the PATH: set TBOPT_BROWSER to one")
    with tempfile.TemporaryDirectory(prefix="tbopt-") as scratch, sync_playwright() as driver:
        stage(Path(scratch))
        site = run_sphinx(Path(scratch), "singlehtml")
        # The page's links to its files assume that it stands at the root.
        whole = shutil.copyfile(site / "book" / "opening.html", site / "whole.html")
        page = driver.chromium.launch(executable_path=browser).new_page()
        page.goto(whole.as_uri(), timeout=300_000)
        page.evaluate("MathJax.startup.promise")
        page.evaluate(_FOR_PRINT)
        printed = page.pdf(
            format="A4",
            margin={"top": "16mm", "bottom": "18mm", "left": "16mm", "right": "16mm"},
            scale=0.8,
            outline=True,
            tagged=True,
            display_header_footer=True,
            header_template="<span></span>",
            footer_template='<p class="pageNumber" style="font-size:9px;margin:auto"></p>',
        )
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_bytes(printed)

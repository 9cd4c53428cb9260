"""`make book DATA=korea`, from a mirror on this machine."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from sites import PAGES, ROOT, broken_links, prose, read

from tbopt_helpers.pages.published import korea

pytestmark = pytest.mark.slow


def test_the_book_builds_on_korea_and_says_that_its_patients_are_estimated(mirror, tmp_path):
    # The Makefile's own recipe, with this environment in place of the one that it would install.
    make = ["make", "-f", ROOT / "Makefile", "--old-file=.venv/.book", "book", "DATA=korea"]
    settings = {"TBOPT_MIRROR": mirror, "TBOPT_CACHE": str(tmp_path / "cache")}
    result = subprocess.run(
        [*make, f"BIN={Path(sys.executable).parent}"],
        cwd=tmp_path,
        env=os.environ | settings | {"no_proxy": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    site = tmp_path / "_build" / "html"
    assert list(broken_links(site)) == []

    pages = {name: prose(site, name) for name in PAGES if read(site, name).select(".cell")}
    assert {name for name in PAGES if (ROOT / f"{name}.py").is_file()} == set(pages)
    for name, text in pages.items():
        assert "The patients in this table are estimated" in text, name
        assert not re.search(r"\b(nan|inf)\b", text), name
    assert "kwater_project" in pages["book/opening"]
    assert "After the paper’s Fig. 1b. The correlation" in pages["notebooks/01_empirics"]
    assert "9,666 ± 734" in pages["notebooks/03_lattice"]
    assert "1,480.09" in pages["notebooks/04_optimum"]
    simple, mended = pages["notebooks/10_trust"].split("mended prior held")
    assert re.search(r"as in the table [45]\d% \S+ to \S+ falls short", simple)
    assert re.search(r"as in the table \d+% \S+ to \S+ not refuted", mended)
    assert "mean claim is 253. The raw plans score 195, and the shrunken ones 214" in mended
    assert "the limit is 671.4" in pages["notebooks/15_borders"]

    scoreboard = pages["book/scoreboard"]
    assert "Revised since" not in scoreboard
    for row in ("1,488.44 1,480.09", "1.61 1.61", "Same count 2,127 2,127", "Differs 2,646 987"):
        assert row in scoreboard

    # Chapter 12 computes from all nine years what it has quoted further up.
    computed = pages["notebooks/12_effect"].split("Your own years")[1]
    for figures in (
        "rose 47 663 211 643",
        "0.006 ± 0.015",
        f"error is {korea['effect_clustered']}",
    ):
        assert figures in computed

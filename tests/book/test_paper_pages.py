"""What the first seven chapters and the scoreboard say of tables other than their own."""

import re

import numpy as np
import pandas as pd
import pytest

from tbopt_helpers._base.paths import ROOT, STANDIN_TABLE
from tbopt_helpers.pages import load_study, paper, scoring
from tbopt_helpers.pages.published import korea
from tbopt_helpers.publish.notebooks import execute


@pytest.fixture
def like_dryad(tmp_path):
    """Invented, but with Korean provinces, the paper's counts and fewer patients."""
    table = pd.read_csv(STANDIN_TABLE)
    columns = ["region", "district", "patients", "deaths", "hospitals", "area_km2"]
    provinces = np.resize(["Seoul", "Gwangwon", "경기도"], len(table))
    table = table.assign(region=provinces, patients=(0.93 * table["patients"]).round())
    table[columns].to_csv(tmp_path / "2014.csv", index=False)
    return tmp_path / "2014.csv"


def test_a_table_is_told_from_the_papers(real, like_dryad, tmp_path):
    assert scoring.source(load_study()) == "stand-in"
    assert scoring.source(load_study(like_dryad)) == "korea-2014"
    assert scoring.source(load_study(real / "korea_2014.csv")) == "korea-fetched"
    assert scoring.source(load_study(real / "korea_years.csv", year=2015)) == "korea-part"
    for name in ("korea_2014_50.csv", "korea_2022_50.csv"):
        assert scoring.source(load_study(real / name)) == "korea-part"
    assert scoring.source(load_study(real / "brazil_microregions.csv")) == "other"
    pd.read_csv(STANDIN_TABLE).drop(columns="population").to_csv(
        tmp_path / "edited.csv", index=False
    )
    assert scoring.source(load_study(tmp_path / "edited.csv")) == "other"  # the same totals


def test_a_count_that_differs_is_not_called_the_same():
    assert scoring.status("districts", "228", "korea-2014") == "Same count"
    assert scoring.status("districts", "143", "korea-2014") == "Count differs"


@pytest.mark.slow
def test_the_scoreboard_says_what_can_agree_on_the_papers_districts(like_dryad):
    page = execute(ROOT / "book" / "scoreboard.py", {"TBOPT_DATA": str(like_dryad)})
    assert "This table has the paper's districts" in page and "40 seeds |" not in page
    for key, status in {
        "fitted_deaths": "Same count",
        "fitted_patients": "Revised since",
        "z": "Near, not equal",
        "public_z": "Needs more data",
    }.items():
        assert f"{status}</small> | {paper[key]} | {korea[key]}" in page


def test_the_table_of_equations_has_all_of_ours_and_all_of_the_papers():
    page = (ROOT / "book" / "equations.md").read_text("utf-8")
    rows = re.findall(
        r"^\| \[(\S+)\]\(\.\./notebooks/(\w+)\.ipynb#eq-(\S+)\) \|.*\|(.*)\|$", page, re.M
    )
    ours = [
        (number, path.stem, number.replace(".", "-"))
        for path in sorted(ROOT.glob("notebooks/0[1-7]_*.py"))
        for number in re.findall(r"\\tag\{(\S+?)\}", path.read_text("utf-8"))
    ]
    assert [row[:3] for row in rows] == ours
    theirs = {number for row in rows for number in re.findall(r"S?\d+", row[3])}
    assert theirs == {*map(str, range(1, 22)), *(f"S{n}" for n in range(1, 11))}


def test_a_published_figure_gives_its_value_and_error():
    assert (paper["distance"].value, paper["distance"].error) == (10_000, 1000)
    assert (paper["slope_a_f"].value, paper["slope_a_f"].error) == (-0.68, 0.044)
    assert np.isnan(paper["z"].error)

"""What a page says of the table that it runs on."""

from dataclasses import replace

import pandas as pd
import pytest

from tbopt_helpers.commands.cli import main
from tbopt_helpers.pages import load_study, plots, text

TABLE = {"district": ["A", "B"], "patients": [200, 90], "deaths": [9, 4], "hospitals": [2, 1]}


@pytest.fixture
def said(monkeypatch):
    shown = []
    monkeypatch.setattr(text, "display", lambda data, raw: shown.append(data["text/markdown"]))
    return shown


@pytest.mark.parametrize("estimated", ["patients", "area", None])
def test_estimated_patients_are_announced_and_marked(tmp_path, said, capsys, estimated):
    path, expected = tmp_path / "any name.csv", estimated == "patients"
    pd.DataFrame(TABLE | ({"estimated": estimated} if estimated else {})).to_csv(path, index=False)
    study = load_study(path)
    study.introduce()
    study.figure("1.1", "A caption.", plots.panel("Nothing."))
    assert study.estimated == expected
    assert ("patients in this table are estimated" in said[-2]) == expected
    assert (study.mark == "estimated patients") == expected

    capsys.readouterr()
    assert main(["optimize", str(path)]) == 0
    assert ("patients in this table are estimated" in "".join(capsys.readouterr())) == expected


def test_the_readers_warnings_are_shown_as_text(said):
    study = load_study()
    study.table.attrs["warnings"] = ["<b> could be a total."]
    study = replace(study, map=replace(study.map, warnings=("The map is odd.",)))
    study.introduce()
    assert said[-2:] == [
        r"> **Warning.** \<b\> could be a total.",
        "> **Warning.** The map is odd.",
    ]

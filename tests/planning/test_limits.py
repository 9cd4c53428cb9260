"""A table's own bounds, and totals that the bounds cannot hold."""

import json
import re

import pandas as pd
import pytest

import tbopt_helpers as tb
from tbopt_helpers.commands.cli import main


@pytest.fixture
def table():
    """Every hospital halves the deaths of A and B, whose best plan is 3 and 1."""
    counts = {"patients": [400, 100, 9], "deaths": [100, 25, 1], "hospitals": [2, 2, 0]}
    return pd.DataFrame({"district": list("ABC"), "latitude": [0, 1, 2], "longitude": 9} | counts)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda line: (main(["optimize", "t.csv", "--json", *line.split()]), *capsys.readouterr())


@pytest.mark.parametrize(
    ("column", "values", "off"),
    [("minimum", [None, 1.5, 0], 0), ("maximum", [2.5, None, 0], "inf")],
)
def test_a_column_binds_unless_it_is_set_aside(table, run, column, values, off):
    table[column] = values
    plan = tb.optimize(table)
    assert plan.table["hospitals_optimal"].tolist() == pytest.approx([2.5, 1.5, 0])
    assert len(plan.notes) == 1 and f"{column}={off} sets it aside" in plan.notes[0]
    assert tb.optimize(table, **{column: float(off)}).deaths_after == pytest.approx(100)
    table.to_csv("t.csv", index=False)
    _, out, err = run("")
    assert json.loads(out)["deaths_after"] == pytest.approx(plan.deaths_after) and column in err
    _, out, err = run(f"--{column} {off}")
    assert json.loads(out)["deaths_after"] == pytest.approx(100) and "is set aside" in err


def test_columns_bind_ranked_changes_too(table):
    assert tb.rank_changes(table.assign(maximum=[2, 9, 9]), 1)["district"].tolist() == ["B"]
    assert tb.rank_changes(table.assign(minimum=[0, 2, 0]), -1)["district"].tolist() == ["A"]


def test_a_bound_that_a_district_left_out_cannot_meet_is_named(table):
    assert "not met in C" in tb.optimize(table.assign(minimum=1)).notes[-1]
    assert tb.optimize(table.assign(minimum=None)).notes == ()


@pytest.mark.parametrize(
    ("flags", "cause", "figure", "add"),
    [
        ("--max-fatality 0.001", "--max-fatality 0.001", "at least 19.93,", "16"),
        ("--max-fatality 0.001 --integer", "--max-fatality", "at least 20,", "16"),
        ("--max-fatality 0.125", "--max-fatality", "at least 6,", "2"),
        ("--max-fatality 0.1 --minimum 1 --total 3", "under --max-fatality 0.1:", "6.64", "3"),
        ("--minimum 2.2 --maximum 2.4", "--minimum 2.2", "at least 4.4,", "0.4"),
        ("--minimum 2.2 --integer --add 1", "--minimum 2.2", "at least 6,", "2"),
        ("--maximum 1.3", "--maximum 1.3", "at most 2.6,", "-2"),
        ("--add -9", "impossible:", "at least 0,", "-4"),
        ("--minimum floor --max-moved 1", "--minimum floor", "at least 7,", "4"),
        ("--minimum floor --maximum roof --max-moved 1", "--minimum floor", "at least 7,", "3"),
        ("--minimum 2 --reach 30", "--minimum 2", "at least 6,", "2"),
    ],
)
def test_an_impossible_total_gets_a_mend_that_works(table, run, flags, cause, figure, add):
    table.assign(floor=[7, 0, 0], roof=[9, 0, 0]).to_csv("t.csv", index=False)
    status, _, err = run(flags)
    assert status == 2 and cause in err and figure in err
    mend = re.search(r"Give (--add (\S+?))(?: with (--max-moved \d+))?(,| in place|$)", err.strip())
    assert mend[2] == add
    assert run(f"{re.sub(r'--(total|add) [^ ]+', '', flags)} {mend[1]} {mend[3] or ''}")[0] == 0


def test_an_impossible_column_is_named(table, run):
    table.assign(minimum=[3, 3, 0]).to_csv("t.csv", index=False)
    status, _, err = run("")
    assert status == 2 and "column 'minimum' (which --minimum 0 sets aside)" in err
    assert run("--add 2")[0] == run("--minimum 0")[0] == 0


def test_in_python_the_mend_is_a_keyword_and_its_number_is_explained(table):
    rules = {"minimum": {"A": 7}, "max_moved": 1}
    with pytest.raises(tb.InputError, match="gain 5, and only 1 may move. Give add=4,") as seen:
        tb.optimize(table, **rules)
    assert "--" not in str(seen.value)
    assert tb.optimize(table, add=4, **rules).hospitals_moved == pytest.approx(1)

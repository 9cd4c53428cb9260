"""The `tbopt` command, as a planner meets it."""

import json
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

import tbopt_helpers as tb
from tbopt_helpers._base.paths import STANDIN_MAP, STANDIN_TABLE
from tbopt_helpers.commands.cli import main
from tbopt_helpers.datasets.sources import ESTIMATED_NOTICE

INPUTS = Path(__file__).parents[1] / "inputs"
HEAVY = {"numba", "scipy", "matplotlib", "geopandas", "shapely", "pyogrio"}


@pytest.fixture
def tbopt(tmp_path, monkeypatch, capsys):
    shutil.copy(INPUTS / "clean.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    return lambda line: (main(line.split()), *capsys.readouterr())


@pytest.mark.parametrize("path", sorted(INPUTS.glob("*.csv")), ids=lambda path: path.stem)
def test_one_table_saved_four_ways_gives_one_answer(tbopt, path):
    shutil.copy(path, "table.csv")
    status, out, _ = tbopt("optimize table.csv --json")
    keys = ("districts", "districts_used", "deaths_before", "deaths_after", "multiplier")
    assert status == 0
    assert [json.loads(out)[k] for k in keys] == pytest.approx([6, 5, 122, 95.9877, 22.2381], 1e-5)


def test_the_report_says_what_a_planner_needs(tbopt):
    status, out, _ = tbopt("optimize clean.csv")
    assert status == 0 and "synthetic" not in out
    for words in ("122 before, 95.99 after", "Largest gains", "Largest losses", "not a measured"):
        assert words in out
    assert "no hospital: Upland (North)" in out and "Warning" not in out


def test_an_emptied_district_gets_a_warning(tbopt):
    assert (
        "Warning: the plan leaves 2 districts" in tbopt("optimize clean.csv --total 4 --integer")[1]
    )
    _, out, err = tbopt("optimize clean.csv --total 4 --integer --json")
    assert json.loads(out)["multiplier"] is None and "Islands" in err
    assert [f"Warning: {text}" for text in json.loads(out)["warnings"]] == err.splitlines()[1:]


@pytest.mark.parametrize("flags", ["", "--json"])
def test_every_run_shows_the_headers_and_sums(tbopt, flags):
    Path("t.csv").write_text(
        "County,Cases,Deaths,New deaths,병원\nA,1200,60,2,5\nB,300,9.5,1,1", "utf-8"
    )
    _, _, err = tbopt(f"optimize t.csv {flags}")
    assert err.startswith(
        "Note: read patients from 'Cases' (sum 1,500), deaths from 'Deaths' (sum 69.5), "
        "hospitals from '병원' (sum 6).\n"
    )
    assert "\nWarning: deaths were read from 'Deaths'" in err and '"deaths=New deaths"' in err
    assert "Warning" not in tbopt(f"optimize t.csv --column deaths=Deaths {flags}")[2]


def test_estimated_patients_are_called_so(tbopt):
    tb.write_table(tb.read_districts("clean.csv").assign(estimated="patients"), "t.csv")
    err = tbopt("optimize t.csv")[2]
    assert ESTIMATED_NOTICE in err and "kept as text" not in err


def test_the_warning_offers_a_minimum_only_if_it_would_work(tbopt):
    assert "--minimum" not in tbopt("optimize clean.csv --total 4 --integer")[1]
    assert "Use --minimum 1" in tbopt("optimize clean.csv --total 5 --integer")[1]
    status, out, _ = tbopt("optimize clean.csv --total 5 --integer --minimum 1")
    assert status == 0 and "Warning" not in out


def test_a_map_is_matched_even_without_a_reach(tbopt):
    table = tb.read_districts(STANDIN_TABLE)
    table.loc[0, ["code", "district"]] = ["99999", "Atlantis"]
    tb.write_table(table, "t.csv")
    shutil.copy(STANDIN_MAP, "map.geojson")
    status, out, err = tbopt("optimize t.csv --map map.geojson")
    assert (status, out) == tbopt("optimize t.csv")[:2] and "Atlantis" in err
    assert tbopt("optimize t.csv --map absent.geojson")[0] == 2


def test_with_no_file_it_says_that_the_data_are_synthetic(tbopt):
    assert tbopt("optimize")[1].startswith("Using the synthetic stand-in")
    _, out, err = tbopt("optimize --json")
    assert json.loads(out)["synthetic"] and "synthetic" in err


def test_a_copy_of_the_stand_in_is_marked_too(tbopt):
    shutil.copy(STANDIN_TABLE, "copy.csv")
    assert tbopt("optimize copy.csv")[1].startswith("Using the synthetic stand-in")


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_written_plan_has_every_district_and_can_be_planned_again(tbopt, name):
    _, first, _ = tbopt(f"optimize clean.csv --integer --add -1 --json --out {name}")
    plan = tb.read_districts(name)
    assert plan["district"].tolist() == tb.read_districts("clean.csv")["district"].tolist()
    assert plan["hospitals_optimal"].astype(float).sum() == 12
    assert plan["excluded"].tolist() == ["", "", "no hospital", "", "", ""]
    assert tbopt(f"optimize {name} --integer --add -1 --json")[1] == first


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("optimize absent.csv", "absent.csv"),
        ("optimize clean.csv --minimum 3", "feasible range is at least 15"),
        ("optimize clean.csv --add -20", "impossible"),
        ("optimize clean.csv --total nan", "finite"),
        ("optimize clean.csv --public", "needs public_centres"),
        ("optimize clean.csv --by-age", "needs n40_49"),
        ("optimize clean.csv --gamma 2", "has no gamma"),
        ("optimize clean.csv --column patients=Ill", "no such header"),
        ("optimize clean.csv --out clean.csv", "input"),
        ("book --data absent.csv --out site", "absent.csv"),
        ("book --data clean.csv --map clean.csv --out site", "GeoJSON"),
        ("book --map absent.geojson --out site", "needs a table"),
        ("book --out clean.csv", "not a writable folder"),
    ],
)
def test_bad_input_gets_one_message_and_changes_nothing(tbopt, line, cause):
    status, out, err = tbopt(line)
    assert (status, out) == (2, "") and cause in err and err.count("tbopt: error:") == 1
    assert [path.name for path in Path().iterdir()] == ["clean.csv"]
    assert Path("clean.csv").read_bytes() == (INPUTS / "clean.csv").read_bytes()


def test_planning_loads_no_heavy_library():
    code = "import sys, tbopt_helpers.commands.cli as c; c.main(['optimize']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "pandas" in loaded and not HEAVY & set(loaded)


def test_a_closed_pipe_and_a_lack_of_memory_give_no_traceback(monkeypatch, capsys):
    command = [sys.executable, "-m", "tbopt_helpers", "optimize"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert all(line.startswith(b"Note:") for line in process.stderr) and process.wait() == 1

    monkeypatch.setattr("tbopt_helpers.tables.read_districts", lambda *_, **__: bytes(2**62))
    assert main(["optimize"]) == 1
    assert capsys.readouterr().err.startswith("tbopt: error: out of memory")


@pytest.mark.parametrize("command", ["optimize", "book --data", "course --data"])
def test_a_refusal_comes_after_the_warning_that_explains_it(command, tmp_path, capsys):
    (table := tmp_path / "t.csv").write_text(
        "district,cases,deaths,new deaths,hospitals\nA,9,0,2,1"
    )
    assert main([*command.split(), str(table)]) == 2
    warning, refusal = capsys.readouterr().err.splitlines()
    assert "deaths=new deaths" in warning and refusal.startswith("tbopt: error: t.csv")


def test_the_version_is_that_of_the_installed_package(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"tbopt {metadata.version('tbopt')}\n"

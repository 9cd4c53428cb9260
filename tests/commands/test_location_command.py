"""Points, distances and `tbopt locate`."""

import json
import math

import numpy as np
import pandas as pd
import pytest

import tbopt_helpers as tb
from tbopt_helpers import cli, location
from tbopt_helpers._base.paths import STANDIN_MAP, STANDIN_NOTICE, STANDIN_TABLE

DEGREE = 6371.0088 * math.pi / 180  # km

# Five districts on one meridian, so that every distance is a whole number of degrees.
VILLAGES = """code,district,patients,deaths,hospitals,latitude,longitude,Homes
01,Ash,10,1,1,0,30,1
02,Birch,0,0,0,1,30,1
03,Cedar,20,1,0,2,30,1
04,Deal,5,1,0,5,30,1
05,=Elm,40,1,0,9,30,1
"""


def places(*points):
    table = pd.DataFrame(points, columns=["latitude", "longitude"])
    return table.assign(district=[f"P{i}" for i in range(len(table))])


def test_distances_by_hand():
    d = tb.distances(places((0, 179.5), (0, -179.5), (90, 0), (0, -0.5), (1e-6, -0.5))) / DEGREE
    assert d[0, :4] == pytest.approx([0, 1, 90, 180])
    assert d[3, 4] == pytest.approx(1e-6)
    assert (d == d.T).all() and not d.diagonal().any()
    d = tb.distances(places((0, 5), (3, 5)), candidates=places((1, 5), (7, 5), (3, 5))) / DEGREE
    assert d == pytest.approx(np.array([[1, 7, 3], [2, 4, 0]]))


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ((127.0, 37.5), "swapped for P1"),
        ((95, 120), "impossible for P1"),
        ((37, 953_000), "impossible for P1"),
        ((37, np.inf), "impossible for P1"),
        ((37, None), "missing or not a number for P1"),
        (("37N", "127E"), "missing or not a number for P1"),
        ((None, None), "no point for P1.*--map"),
    ],
)
def test_a_bad_point_is_refused_by_name(point, message):
    with pytest.raises(tb.InputError, match=message):
        tb.distances(places((36, 128), point))


def test_too_large_a_table_is_refused_with_the_limit():
    with pytest.raises(tb.InputError, match="8,001 districts.*limit.* 8,000"):
        tb.distances(places(*[(1, 1)] * 8001))


@pytest.fixture(scope="module")
def standin():
    table = tb.read_districts(STANDIN_TABLE)
    return table, tb.read_map(STANDIN_MAP, table)


def test_the_map_supplies_only_the_points_that_the_table_lacks(standin):
    table, boundaries = standin
    own = boundaries.points + 0.01
    own[3] = np.nan
    found = location.points(table.assign(latitude=own[:, 0], longitude=own[:, 1]), boundaries)
    assert (found[3] == boundaries.points[3]).all() and (found[4:] == own[4:]).all()
    flat = np.linalg.norm(boundaries.centres[:, None] - boundaries.centres, axis=2)
    assert tb.distances(table, STANDIN_MAP) == pytest.approx(flat, rel=1e-3)


def test_a_map_that_cannot_place_the_table_is_refused(standin):
    table, boundaries = standin
    with pytest.raises(tb.InputError, match="read for 228 districts, and the table has 5"):
        tb.distances(table.head(), boundaries)
    with pytest.raises(tb.InputError, match="in another order"):
        tb.distances(table.sort_values("patients"), boundaries)
    unplaced = type(boundaries)(boundaries.shapes, [], [], "", [])
    with pytest.raises(tb.InputError, match="no known coordinate system"):
        tb.distances(table, unplaced)


def test_swaps_and_lost_signs_in_brazil(real):
    files = real / "brazil_microregions.csv", real / "brazil_microregions_points.csv"
    table = tb.read_districts(*files)
    boundaries = tb.read_map(real / "brazil_microregions.geojson", table)
    assert (location.points(table, boundaries) == location.points(table)).all()
    with pytest.raises(tb.InputError, match="swapped.*by the map"):
        location.points(
            table.assign(latitude=table.longitude, longitude=table.latitude), boundaries
        )
    with pytest.raises(tb.InputError, match="far outside"):
        location.points(table.assign(longitude=-table.longitude), boundaries)
    name, (latitude, longitude) = table["district"][300], location.points(table)[300]
    for point, message in (((longitude, latitude), "swapped for "), ((0, 0), "at sea, for ")):
        table.loc[300, ["latitude", "longitude"]] = point
        with pytest.raises(tb.InputError, match=message + name):
            location.points(table)


def test_a_distant_island_is_no_mistake():
    france = [(44 + i % 6, i // 6) for i in range(36)]
    assert len(location.points(places(*france, (-21.1, 55.5), (16.2, -61.6), (-12.8, 45.2)))) == 39


@pytest.fixture
def villages(tmp_path):
    (path := tmp_path / "villages.csv").write_text(VILLAGES)
    return path


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = cli.main(["locate", *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("flags", "sites", "value"),
    [
        ("--sites 1", ["=Elm"], 250 * DEGREE),
        ("--sites 1 --demand homes", ["Cedar"], 13 * DEGREE),
        ("--add 1", ["Ash", "=Elm"], 60 * DEGREE),
        ("--add 0", ["Ash"], 425 * DEGREE),
        ("--sites 2 --keep", ["Ash", "=Elm"], 60 * DEGREE),
        ("--sites 1 --objective centre", ["Deal"], 5 * DEGREE),
        ("--objective cover --within 120", ["Birch", "Deal", "=Elm"], 3),
        ("--within 230 --keep", ["Ash", "Deal", "=Elm"], 3),
        ("--within 120 --sites 2", ["Birch", "=Elm"], 70),
    ],
)
def test_each_objective_by_hand(run, villages, flags, sites, value):
    status, out, _ = run(villages, *flags.split(), "--json")
    found = json.loads(out)
    assert (status, found["sites"], found["optimal"], found["gap"]) == (0, sites, True, 0)
    assert found["value"] == found["bound"] == pytest.approx(value)
    status, out, _ = run(villages, *flags.split())
    assert status == 0 and f"{found['max_km']:,.2f} km" in out and "no other choice" in out


def test_the_written_file_reads_back_and_is_replaced_by_the_next_run(run, villages, tmp_path):
    first, second = tmp_path / "first.csv", tmp_path / "second.xlsx"
    found = json.loads(run(villages, "--add", 1, "--within", 120, "--out", first, "--json")[1])
    assert found["mean_km"] == pytest.approx(60 * DEGREE / 75)
    assert found["max_km"] == pytest.approx(4 * DEGREE)
    assert (found["new_sites"], found["site_codes"]) == (["=Elm"], ["01", "05"])
    written = pd.read_csv(first, dtype={"nearest_site_code": str}).fillna("")
    assert written["site"].tolist() == ["kept", "", "", "", "chosen"]
    assert written["nearest_site"].tolist() == ["Ash", "Ash", "Ash", "'=Elm", "'=Elm"]
    assert written["nearest_site_code"].tolist() == ["01", "01", "01", "05", "05"]
    assert written["distance_km"].to_numpy() / DEGREE == pytest.approx([0, 1, 2, 4, 0])
    assert written["demand_served"].tolist() == [30, 0, 0, 0, 45]
    assert written["covered"].tolist() == [True, True, False, False, True]
    assert run(first, "--sites", 1, "--out", second)[0] == 0
    assert list(pd.read_excel(second, engine="openpyxl")) == list(written.drop(columns="covered"))


def test_a_readers_own_column_is_not_overwritten(run, villages, tmp_path):
    villages.write_text(VILLAGES.replace("Homes", "covered"))
    assert run(villages, "--sites", 1, "--out", tmp_path / "out.csv")[0] == 0
    assert pd.read_csv(tmp_path / "out.csv")["covered_input"].tolist() == [1] * 5


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--sites P or --add P"),
        ("--sites 6", "more sites (6) than candidates (5)"),
        ("--add 5", "4 of the 5 candidates have no hospital"),
        ("--sites 0", "--sites must be"),
        ("--add -1", "--add must be"),
        ("--within nan", "--within must be"),
        ("--objective cover --sites 2", "needs a radius"),
        ("--objective centre --sites 2 --within 9", "--within is for cover"),
        ("--sites 1 --time-limit 0", "--time-limit must be"),
        ("--sites 1 --demand people", "no column 'people'"),
        ("--sites 1 --demand district", "Ash"),
        ("--sites 1 --cost km", "with --costs FILE"),
        ("--sites 1 --out sites.txt", ".csv or .xlsx"),
        ("--sites 1 --out villages.csv", "it is an input"),
    ],
)
def test_bad_flags_get_one_message(run, villages, monkeypatch, flags, message):
    monkeypatch.chdir(villages.parent)
    status, out, err = run(villages, *flags.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err
    assert villages.read_text() == VILLAGES


@pytest.mark.parametrize(
    ("old", "new", "flags", "message"),
    [
        ("5,30,1", ",,1", "", "no point for Deal"),
        ("5,30,1", "5,30,", "--demand Homes", "demand is missing, negative or infinite for Deal"),
        ("30,1\n", "30,0\n", "--demand Homes", "is 0 in every district"),
    ],
)
def test_a_bad_table_is_refused_by_district(run, villages, old, new, flags, message):
    villages.write_text(VILLAGES.replace(old, new))
    status, _, err = run(villages, "--sites", 1, *flags.split())
    assert status == 2 and "villages.csv" in err and message in err


def test_the_stand_in_says_what_it_is_and_progress_stays_off_the_json(run, monkeypatch):
    monkeypatch.setattr("tbopt_helpers.commands.PATIENCE", 0)
    status, out, err = run("--sites", 5, "--json")
    found = json.loads(out)
    assert status == 0 and found["synthetic"] and found["optimal"] and len(found["sites"]) == 5
    assert STANDIN_NOTICE in err and "Solving: a gap of" in err


@pytest.mark.parametrize("flags", ["--sites 9", "--sites 9 --objective centre", "--within 40"])
def test_an_unproved_answer_says_so(run, flags):
    status, out, _ = run(*flags.split(), "--time-limit", 1e-9)
    assert status == 0 and "not proved optimal" in out


def test_brazil_from_its_files(run, real):
    files = real / "brazil_microregions.csv", real / "brazil_microregions_points.csv"
    found = json.loads(run(*files, "--sites", 10, "--json")[1])
    assert found["mean_km"] == pytest.approx(159.71454, abs=1e-5) and not found["synthetic"]

"""Files as people save them give the right table, or a message that names the cause."""

import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tbopt_helpers._base.errors import InputError
from tbopt_helpers.tables import AGE_GROUPS, check_table, labels, read_districts
from tbopt_helpers.tables.formats import cells

INPUTS = Path(__file__).parents[1] / "inputs"
CLEAN = (INPUTS / "clean.csv").read_text()
HEAD = "district,patients,deaths,hospitals\n"
TRUTH = {
    "patients": [1240, 310, 45, 520, 188, 64],
    "deaths": [61, 22, 4, 19, 17, 3],
    "hospitals": [5, 1, 0, 4, 1, 2],
    "area_km2": [1032.5, 48.2, 812, 75.25, 640, 121.8],
}


@pytest.fixture
def read(tmp_path):
    def read(*contents, encoding="utf-8", **options):
        paths = [tmp_path / f"{name}.csv" for name in "abc"[: len(contents)]]
        for path, text in zip(paths, contents, strict=True):
            path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return read_districts(*paths, **options)

    return read


def notes(table):
    """All that was said, but for the first line, which every table has."""
    return " ".join(table.attrs["notes"][1:] + table.attrs["warnings"])


@pytest.mark.parametrize("path", sorted(INPUTS.glob("*.csv")), ids=lambda path: path.name)
def test_one_table_saved_four_ways(path):
    table = read_districts([path])
    assert table[list(TRUTH)].to_dict("list") == TRUTH
    assert list(table.dtypes[list(TRUTH)]) == ["int64", "int64", "int64", "float64"]
    assert isinstance(table.index, pd.RangeIndex)
    assert labels(table).is_unique
    assert bool(notes(table)) == (path.name != "clean.csv")
    assert str(INPUTS) not in notes(table)


def test_names_regions_and_codes():
    korean = read_districts(INPUTS / "korean_subtotals_cp949.csv")
    assert list(korean.region) == ["북도"] * 3 + ["남도"] * 3
    portal = read_districts(INPUTS / "portal_export_latin1.csv")
    assert list(labels(portal)[:2]) == ["São Brás (100001)", "Porto Fundo"]


FORMS = {
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1240", "1 240"),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "headers": CLEAN.replace("patients,deaths", "No. of TB cases (2014),Total deaths"),
    "two header rows": CLEAN.replace("region,district,", "region,district,TB\n,,"),
    "units": CLEAN.replace("km2\n", "km2\n,,persons,persons,number,km²\n"),
    "header repeated": CLEAN.replace("South,C", CLEAN.split()[0] + "\nSouth,C"),
    "footer": CLEAN + "Source: Ministry of Health, Capital, 2014\nPrepared by the unit, March\n",
    "region headings": CLEAN.replace("North,C", "North\n,C")
    .replace("South,C", "South\n,C")
    .replace("North,", ",")
    .replace("South,", ","),
    "region in capitals": CLEAN.replace("North,H", "NORTH,H"),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_give_the_clean_table(read, form):
    pd.testing.assert_frame_equal(read(FORMS[form]), read(CLEAN))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("중구", "cp949"), ("CONCEIÇÃO", "latin-1"), ("Água Boa", "latin-1"), ("L’Île", "cp1252")],
)
def test_code_pages(read, name, encoding):
    table = read(f"{HEAD}{name},10,1,1\n", encoding=encoding)
    assert table.district[0] == name
    assert "not UTF-8" in notes(table)


@pytest.mark.parametrize(
    ("rows", "patients"),
    [
        ("A;1.234;1;1;2,5", 1234),
        ("A;1.234;1;1;2.5", 1.234),
        ("A;1,234;1;1;2.5", 1234),
        ("A;1.234;61;1;2", 1234),
        ("A;1.234.567;1;1;2", 1234567),
        ("A;0,125;0;1;2", 0.125),
        ("A;1'234.5;1;1;2", 1234.5),
        ("A;1,23,456;1;1;2", 123456),
        ("A;1.2E+03;1;1;2", 1200),
        ("A;１２;1;1;2", 12),
        ("A;–;0;1;2", 0),
    ],
)
def test_numbers_are_settled_by_evidence(read, rows, patients):
    assert read("district;patients;deaths;hospitals;area\n" + rows).patients[0] == patients


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD.replace(",", ";") + "A;1.234;1;1", "row 2, column 'patients': '1.234' is ambiguous"),
        (HEAD + "A,1.234,1,1\nB,20,2,1", "ambiguous"),
        (CLEAN.replace("1240", "1.240"), "ambiguous"),
        (CLEAN.replace("1240", "1,240"), "row 2: it has 7 cells"),
        (CLEAN.replace(",22,", ",,"), "row 3, column 'deaths': the value is missing"),
        (CLEAN.replace(",22,", ",...,"), "row 3, column 'deaths': the value is missing"),
        (CLEAN.replace("310,22,1,48.2", ",,,"), "row 3, column 'patients': the value is missing"),
        (HEAD + "A,9,1,1\nB,,,", "row 3, column 'patients': the value is missing"),
        (HEAD + "A,9,1,1\nSanta Rita do Sul,few,<5,?", "row 3, column 'patients'"),
        (HEAD + "A,,,\nB,9,1,1", "row 2, column 'patients': the value is missing"),
        ("Title\n\n" + CLEAN.replace(",22,", ",<5,"), "row 5, column 'deaths'.*missing.*<5"),
        (CLEAN.replace(",22,", ",-22,"), "row 3, column 'deaths': -22 is negative"),
        (CLEAN.replace(",22,", ",inf,"), "not a finite number"),
        (CLEAN.replace("Harbour", ""), "row 3, column 'district': the name is missing"),
        (CLEAN.replace("Harbour", "Central"), "row 3.*duplicate of row 2"),
        (CLEAN.replace("Harbour", '"Harbour'), "row 3: a quotation mark"),
        (CLEAN.replace("area_km2", "Cases"), "'patients'.*'Cases'.*--column"),
        (CLEAN.replace("deaths", "Deaths (%)"), "No column for deaths.*--column deaths="),
        (CLEAN.replace("km2\n", "km2\n,,persons,persons,number,ha\n"), "the unit 'ha'"),
        (CLEAN.replace("area_km2", "n0_9"), "between 0 and 1"),
        (CLEAN.replace("Delta", "Дельта").encode("cp1251"), "row 6.*encoding"),
        (CLEAN.replace("Delta", "Três").encode() + b"South,Ilh\xe9u,9,1,1,1", "row 8.*encoding"),
        (HEAD, "no districts"),
        (HEAD + "Total,9,1,1", "no districts"),
        ("", "is empty"),
        ("A,9,1,1", "no header"),
        (bytes(range(256)) * 4, "binary"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old .xls"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("<html><table>", "web page"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_bad_files_are_refused_with_the_cause(read, content, message):
    with pytest.raises(InputError, match=message) as error:
        read(content)
    assert "a.csv" in str(error.value)


def test_paths_that_are_no_file(tmp_path):
    for paths in ([tmp_path], [tmp_path / "absent.csv"], [], [None]):
        with pytest.raises(InputError):
            read_districts(*paths)


def test_optional_and_unknown_columns(read):
    table = read(
        "code,district,patients,deaths,hospitals,population,maximum,Zone\n"
        "007,NA,2.5,3,1,,-,01\n010,None,4,0,0,900,3,02"
    )
    assert table[["code", "district", "Zone"]].to_numpy().tolist() == [
        ["007", "NA", "01"],
        ["010", "None", "02"],
    ]
    np.testing.assert_equal(table[["population", "maximum"]].to_numpy(), [[np.nan] * 2, [900, 3]])
    assert "no value for population in row 2" in notes(table)


def test_chosen_columns(read):
    table = read("Place,patients,Ill,deaths,hospitals\nA,1,20,2,1", columns=CHOICE)
    assert (table.district[0], table.patients[0]) == ("A", 20)
    for columns, message in [({"patients": "Sick"}, "no such header"), ({"ill": "x"}, "none of")]:
        with pytest.raises(InputError, match=message):
            read(CLEAN, columns=columns)


CHOICE = {"district": "place", "patients": "Ill"}


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About these districts"])
    sheet = book.create_sheet("2014")
    for row in (
        ["TB by district"],
        ["Code", "District", "Cases", "Deaths", "Hospitals", "Area"],
        [42, "중구", 1240, 61, 5, 1.234],
        ["00043", "B", "310", 22, "-", 7],
    ):
        sheet.append(row)
    sheet["A3"].number_format = "00000"
    book.save(tmp_path / "a.xlsx")
    assert read_districts(tmp_path / "a.xlsx").to_numpy().tolist() == [
        ["00042", "중구", 1240, 61, 5, 1.234],
        ["00043", "B", 310, 22, 0, 7],
    ]


def test_size_limits(read, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 100_000)
    monkeypatch.setattr(cells, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="too large"):
        read_districts(tmp_path / "a.xlsx")
    monkeypatch.setattr(cells, "MAX_ROWS", 5)
    with pytest.raises(InputError, match="too large"):
        read(CLEAN)


def test_join_by_names_reports_unmatched_rows(read):
    table = read(CLEAN, "state,name,pop\nsouth,CENTRAL,7\nNorth,Central,9\nWest,Cape,3")
    np.testing.assert_equal(table.population.to_numpy(), [9, np.nan, np.nan, 7, np.nan, np.nan])
    assert "Harbour (North)" in notes(table)
    assert "Cape (West)" in notes(table)


def test_join_by_code_with_required_columns_in_any_file(read):
    table = read(
        "code,patients\n01,50\n02,70", "code,district,deaths\n2,B,7\n1,A,5", "name,병원\nA,1\nB,2"
    )
    assert table.to_dict("list") == {
        "code": ["01", "02"],
        "patients": [50, 70],
        "district": ["A", "B"],
        "deaths": [5, 7],
        "hospitals": [1, 2],
    }


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (CLEAN, "district,population\nCentral,5", "more than one district"),
        (CLEAN, "district,population\nCape,5", "No row of"),
        (CLEAN, "code,population\n1,5", "cannot be joined"),
        (CLEAN, "district,deaths\nDelta,18", "row 2, column 'deaths': 18 conflicts with 17"),
        ("district,patients,deaths\nA,9,1\nB,8,1", "district,hospitals\nA,1", "row 3.*hospitals"),
    ],
)
def test_bad_joins(read, first, second, message):
    with pytest.raises(InputError, match=message):
        read(first, second)


def test_real_tables_read_as_pandas_reads_them(real):
    for name in ("brazil_microregions.csv", "brazil_municipalities.csv"):
        table = read_districts(real / name)
        pd.testing.assert_frame_equal(table, pd.read_csv(real / name, dtype={"code": str}))
        assert not notes(table)
    korea = read_districts(real / "korea_2014_50.csv", real / "korea_2014_50_extra.csv")
    assert (len(korea), korea.deaths.sum(), notes(korea)) == (50, 644, "")
    assert korea.population.notna().all()
    np.testing.assert_allclose(korea[["d" + age for age in AGE_GROUPS]].sum(axis=1), 1, atol=0.01)


def by_hand(**changes):
    columns = {"district": ["A", "B"], "patients": ["9", 8], "deaths": [1.0, 2.0], "hospitals": 1}
    return pd.DataFrame(columns | changes, index=["x", "y"])


def test_check_table_copies_and_keeps_the_index():
    frame = by_hand(code=[11, 12])
    table = check_table(frame)
    pd.testing.assert_frame_equal(frame, by_hand(code=[11, 12]))
    assert table.loc["y"].tolist() == ["B", 8, 2, 1, "12"]
    assert table.deaths.dtype == "int64"


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (by_hand(deaths=[1, None]), "row y, column 'deaths': the value is missing"),
        (by_hand(deaths=pd.array([1, None], dtype="Int64")), "missing"),
        (by_hand(deaths=[1, "two"]), "'two' is not a number"),
        (by_hand(deaths=[1, -1]), "negative"),
        (by_hand(deaths=[1, np.inf]), "finite"),
        (by_hand(district=["A", None]), "name is missing"),
        (by_hand(district="A"), "duplicate of row x"),
        (by_hand(code="1"), "duplicate of row x"),
        (by_hand(minimum=3, maximum=2), "above the district's maximum"),
        (by_hand().drop(columns="deaths"), "no column for deaths"),
        (by_hand()[:0], "no districts"),
        ("districts.csv", "read_districts"),
    ],
)
def test_check_table_refuses(frame, message):
    with pytest.raises(InputError, match=message):
        check_table(frame)


def test_labels_add_the_code_only_where_needed():
    frame = pd.DataFrame({"code": list("123"), "region": list("NNS"), "district": "A"})
    assert list(labels(frame)) == ["A (N, 1)", "A (N, 2)", "A (S)"]


def test_openpyxl_is_imported_only_for_workbooks():
    code = "import sys, tbopt_helpers.tables; sys.exit('openpyxl' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)

"""The students' edition: no solution in it, checks that work, and nothing overwritten."""

import os
import re
import runpy
import subprocess
import sys
import zipfile

import nbformat
import pytest
from nbclient import NotebookClient
from sites import ROOT, copy_committed, keep_only, lines, secret_lines, shown, tagged

from tbopt_helpers._base.paths import STANDIN_MAP, STANDIN_TABLE
from tbopt_helpers.commands.cli import main
from tbopt_helpers.pages import load_study
from tbopt_helpers.publish import site
from tbopt_helpers.publish.course import guard_cell, write
from tbopt_helpers.publish.course.contents import own_data
from tbopt_helpers.publish.course.start import chapters

CHAPTERS = chapters(ROOT)
PORTALS = ROOT / "tests" / "inputs" / "portals"


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(write, "execute_all", copy_committed)
        assert main(["course", "--out", str(folder / "course.zip")]) == 0
    zipfile.ZipFile(folder / "course.zip").extractall(folder)
    return folder / "tbopt-course"


def test_no_solution_or_its_output_is_anywhere_in_the_zip(unpacked):
    secret = secret_lines(CHAPTERS)
    assert len(secret) > 300

    found = set()
    for path in unpacked.rglob("*.*"):
        if path.suffix == ".ipynb":
            found |= lines(nbformat.read(path, 4).cells)
        else:
            found |= {line.strip() for line in path.read_text("utf-8").splitlines()}
    assert len(found) > 5000 and found & secret == set()


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_every_exercise_has_room_for_an_answer(unpacked, path):
    notebook = nbformat.read(unpacked / path.name, 4)
    nbformat.validate(notebook)
    assert "jupytext" not in notebook.metadata  # there is no .py file to pair with
    cells = notebook.cells
    starts = [k for k, cell in enumerate(cells) if tagged(cell, "exercise")]
    assert len(starts) >= 3 and all(tagged(cells[k + 1], "answer") for k in starts)
    for k in (k for k in starts if "(code)" in cells[k].source):
        assert "..." in cells[k + 1].source and tagged(cells[k + 2], "check")


def test_every_link_in_the_edition_leads_to_a_file_in_it(unpacked):
    links = [
        path.parent / address
        for path in (*unpacked.glob("*.ipynb"), *unpacked.glob("pages/**/*.md"))
        for address in re.findall(r"\]\((?!https?:|#)([^()#\s]+)", path.read_text("utf-8"))
    ]
    assert len(links) > 100 and [link for link in links if not link.is_file()] == []


def test_a_lone_chapter_says_what_to_install(tmp_path):
    command = [sys.executable, "-I", "-S", "-c", guard_cell().source]  # with no packages at all
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert re.search("move it back.*tbopt-course.zip", result.stderr.splitlines()[-1])


def test_a_students_work_is_never_overwritten(tmp_path, monkeypatch, capsys):
    keep_only(monkeypatch, *(path.stem for path in CHAPTERS[:2]))
    monkeypatch.setattr(write, "execute_all", copy_committed)
    assert main(["course", "--out", str(tmp_path)]) == 0
    mine, lost = (tmp_path / path.name for path in CHAPTERS[:2])
    mine.write_text("my work")
    original = lost.read_bytes()
    lost.unlink()
    assert main(["course", "--out", str(tmp_path)]) == 0
    assert mine.read_text() == "my work" and lost.read_bytes() == original
    assert "Files written: 1." in capsys.readouterr().out

    other = ["course", "--out", str(tmp_path), "--data", str(ROOT / "tests/inputs/clean.csv")]
    assert main(other) == 2 and "a course on other data" in capsys.readouterr().err


def test_a_strangers_file_stops_the_course_before_it_starts(tmp_path, capsys):
    (tmp_path / CHAPTERS[3].name).write_text("mine")
    assert main(["course", "--out", str(tmp_path)]) == 2
    assert "is in the way" in capsys.readouterr().err and len(list(tmp_path.iterdir())) == 1


def test_the_zip_carries_the_pins_and_says_what_they_cost(unpacked):
    assert (unpacked / "constraints.txt").read_bytes() == (ROOT / "constraints.txt").read_bytes()
    assert (unpacked / "requirements.txt").read_text().startswith("--prefer-binary\n")
    advice = (unpacked / "README.md").read_text("utf-8")
    assert all(words in advice for words in ("about 1 GB", "-c constraints.txt", "may differ"))


def test_a_zip_replaces_only_an_untouched_one_of_ours(tmp_path, monkeypatch, capsys):
    for step in ("execute_all", "pages"):
        monkeypatch.setattr(write, step, lambda *_: {})
    monkeypatch.setattr(write, "toolkit", lambda: {"README.md": b"ours"})
    ours, text = tmp_path / "new" / "class.ZIP", tmp_path / "text.zip"
    for _ in range(2):
        assert main(["course", "--out", str(ours)]) == 0
    with zipfile.ZipFile(ours, "a") as archive:
        archive.writestr("homework.md", "mine")
    text.write_text("mine")
    for mine in (ours, text):
        before = mine.read_bytes()
        assert main(["course", "--out", str(mine)]) == 2 and mine.read_bytes() == before
        assert f"{mine} is in the way" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["book", "course", "lab"])
def test_the_readers_warnings_are_printed(command, tmp_path, monkeypatch, capsys):
    def stop(*_):
        raise KeyboardInterrupt

    for module in (site, write):
        monkeypatch.setattr(module, "execute_all", stop)
    table = tmp_path / "table.csv"
    rows = [
        "district,new cases,cumulative confirmed cases,deaths,hospitals",
        "A,70,90,5,1",
        "B,50,60,2,2",
    ]
    table.write_text("\n".join(rows))
    (warning,) = load_study(table).warnings
    if command == "lab":
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(os, "execv", lambda *_: None)
        monkeypatch.setattr(os, "environ", dict(os.environ))
        monkeypatch.setattr(sys, "argv", ["lab", "--data", str(table)])
        monkeypatch.delitem(sys.modules, "tbopt_helpers.commands.lab", raising=False)
        runpy.run_module("tbopt_helpers.commands.lab", run_name="__main__")
        assert load_study().files == (table,)  # as a kernel of that JupyterLab would
    else:
        assert main([command, "--data", str(table), "--out", str(tmp_path / "out")]) == 130
    assert f"\nWarning: {warning}\n" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["book", "course"])
@pytest.mark.parametrize(
    ("name", "cause"), [("map.txt", "name the map for"), (f"a{os.pathsep}b.geojson", "rename it")]
)
def test_a_file_that_the_pages_could_not_find_is_refused(tmp_path, capsys, command, name, cause):
    (tmp_path / name).write_bytes(STANDIN_MAP.read_bytes())
    flags = [f"--data={STANDIN_TABLE}", f"--map={tmp_path / name}", f"--out={tmp_path / 'out'}"]
    assert main([command, *flags]) == 2 and cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("files", "keywords"),
    [
        (["facility_list_a.csv"], {"count": {"hospitals": f"{PORTALS}/facility_list_a_list.csv"}}),
        (["years_across_a.csv"], {"year": "2022"}),
        (["map_format_a.csv", "map_format_a.topojson"], {}),
        (
            [f"same_header_a_{name}.csv" for name in ("cases", "deaths", "hospitals")],
            {
                "columns": {
                    "patients": f"{PORTALS}/same_header_a_cases.csv:Total",
                    "deaths": "same_header_a_deaths.csv:Total",
                }
            },
        ),
    ],
)
def test_the_edition_reads_its_own_copy_of_the_data(tmp_path, monkeypatch, files, keywords):
    study = load_study(*(PORTALS / name for name in files), **keywords)
    copies, call = own_data(study)
    for name, content in copies.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    monkeypatch.chdir(tmp_path)
    again = eval(call)
    assert str(ROOT) not in call and again.table.equals(study.table)
    assert (again.map is None) == (study.map is None)


WRONG = """
from tbopt_helpers.pages import checks
def check(number, answer, rel=1e-3, **rest):
    import numpy
    checks.check(number, lambda: numpy.asarray(answer(), float) * 1.5, rel, **rest)
"""


def run_checks(student, book):
    """Run a chapter untouched; then put each solution in its place, and spoil its answer."""
    notebook, theirs = nbformat.read(student, 4), nbformat.read(book, 4).cells
    armed = {cell.id: cell.source for cell in notebook.cells if tagged(cell, "check")}
    sources = []
    for cell in (cell for cell in theirs if cell.cell_type == "code"):
        if tagged(cell, "solution"):
            sources.append(cell.source)
        elif cell.id in armed:
            sources += [armed[cell.id], WRONG, armed[cell.id], "check = checks.check"]
    notebook.cells += [nbformat.v4.new_code_cell(source) for source in sources]
    NotebookClient(notebook, resources={"metadata": {"path": student.parent}}).execute()
    return [
        re.match(r"\*\*(.*?)\.\*\*|This table lacks", "".join(shown(cell)))[1]
        for cell in notebook.cells
        if cell.source in armed.values()
    ]


@pytest.mark.slow
def test_a_course_on_a_readers_table_checks_that_tables_answers(tmp_path, monkeypatch):
    keep_only(monkeypatch, "08_planning")
    table = ROOT / "tests" / "inputs" / "clean.csv"
    assert main(["course", "--out", str(tmp_path), "--data", str(table)]) == 0
    (planning,) = tmp_path.glob("08_*")
    assert "own-data/clean.csv" in planning.read_text("utf-8")
    assert run_checks(planning, ROOT / "notebooks" / planning.name)[-2:] == ["Right", "Not quite"]

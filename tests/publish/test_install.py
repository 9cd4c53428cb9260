"""The book on another machine: a downloaded notebook, the installed package, and the zip.

Installing is most of the cost, so the tests share one new environment, and run in one function.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile

import nbformat
import pytest
from sites import ROOT, prose

from tbopt_helpers.pages import load_study
from tbopt_helpers.publish.course.alone import lone_notebooks

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not os.environ.get("TBOPT_STRICT"), reason="this downloads packages: set TBOPT_STRICT"
    ),
]


class Machine:
    """A new environment, in which nothing leads back to this copy of the package."""

    def __init__(self, folder):
        subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
        self.folder, self.bin = folder, folder / "env" / "bin"

    def run(self, program, *arguments, cwd=None):
        environment = os.environ | {"PATH": f"{self.bin}{os.pathsep}{os.environ['PATH']}"}
        for name in ("PYTHONPATH", "TBOPT_CACHE"):
            environment.pop(name, None)
        command, cwd = [self.bin / program, *arguments], cwd or self.folder
        result = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def has_the_package(self):
        look = "import importlib.util as u; print(u.find_spec('tbopt_helpers'))"
        return self.run("python", "-c", look) != "None\n"


@pytest.fixture
def machine(tmp_path):
    yield Machine(tmp_path)
    shutil.rmtree(tmp_path / "env")


def test_a_notebook_installs_the_package_which_builds_a_site_whose_zip_runs(machine, tmp_path):
    # As on Colab: Jupyter and one notebook. The package comes from the last commit.
    machine.run("pip", "install", "--quiet", "nbclient", "ipykernel")
    assert not machine.has_the_package()
    offered = lone_notebooks(ROOT, load_study(), ROOT.as_uri())
    (lone := tmp_path / "lone.ipynb").write_text(offered["_sources/notebooks/04_optimum.ipynb"])
    machine.run("jupyter", "execute", "--inplace", lone)
    cells = nbformat.read(lone, 4).cells
    assert "Installing" in cells[1].outputs[0].text and "deaths 1,718 ->" in lone.read_text("utf-8")

    # The installed package works without a checkout, and writes no runs into itself.
    assert json.loads(machine.run("tbopt", "optimize", "--json"))["districts_used"] == 143
    shutil.copy(ROOT / "tests" / "inputs" / "clean.csv", tmp_path)
    machine.run("tbopt", "book", "--out", "site", "--data", "clean.csv")
    assert "deaths 122 ->" in prose(tmp_path / "site", "notebooks/04_optimum")
    (package,) = tmp_path.glob("env/lib/*/site-packages/tbopt_helpers")
    assert (package / "py.typed").is_file() and not list(package.rglob("_build"))

    # Its zip runs without it, and without the teacher's table, at the pinned versions.
    with zipfile.ZipFile(tmp_path / "site" / "tbopt-course.zip") as archive:
        assert "tbopt-course/tbopt_helpers/datasets/registry.txt" in archive.namelist()
        assert [name for name in archive.namelist() if "_sources" in name] == []  # the solutions
        archive.extractall(tmp_path)
    (tmp_path / "clean.csv").unlink()
    machine.run("pip", "uninstall", "--yes", "tbopt", "jupyter-book", "sphinx", "myst-nb")
    shutil.rmtree(package, ignore_errors=True)  # pip leaves numba's compiled loops there
    course = tmp_path / "tbopt-course"
    install = re.search("(?m)^pip install (.*)", (course / "README.md").read_text())[1]
    machine.run("pip", "install", "--quiet", *shlex.split(install), cwd=course)
    assert not machine.has_the_package()
    (numpy,) = (pin for pin in machine.run("pip", "freeze").split() if pin.startswith("numpy=="))
    assert numpy in (ROOT / "constraints.txt").read_text().split()
    machine.run("jupyter", "execute", *sorted(course.glob("*.ipynb")), cwd=course)
    plan = machine.run("python", "-m", "tbopt_helpers", "optimize", "--json", cwd=course)
    assert json.loads(plan)["districts_used"] == 143

"""The Makefile's own recipes, with installers that only record how they were called."""

import os
import shutil
import subprocess

import pytest
from sites import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


def make(folder, target):
    """Run in an empty project, with nothing on the PATH but its own bin and the shell's tools."""
    for tool in ("awk", "rm", "touch"):
        (folder / tool).symlink_to(shutil.which(tool))
    (folder / "pyproject.toml").touch()
    (folder / "constraints.txt").touch()
    command = [shutil.which("make"), "--silent", "-f", ROOT / "Makefile", target]
    return subprocess.check_output(command, cwd=folder, env={"PATH": str(folder)}, text=True)


@pytest.mark.parametrize("with_uv", [False, True])
@pytest.mark.parametrize("has_wheels", [True, False])
def test_the_pins_are_used_where_they_have_wheels(tmp_path, with_uv, has_wheels):
    (tmp_path / ".venv" / "bin").mkdir(parents=True)
    fails = "" if has_wheels else 'case "$*" in *constraints*) exit 1; esac'
    for name in [".venv/bin/python", "uv"][: 1 + with_uv]:
        (tmp_path / name).write_text(f'#!/bin/sh\necho "{name} $*"\n{fails}')
        os.chmod(tmp_path / name, 0o755)
    _, pinned, *rest = make(tmp_path, ".venv/.lab").splitlines()
    assert pinned.startswith("uv") == with_uv and pinned.endswith("-c constraints.txt -e .[lab]")
    assert ":all: --no-binary tbopt" in pinned  # or uv refuses to install the book itself
    if has_wheels:
        assert rest == []
    else:
        assert "Outputs may differ" in rest[0] and rest[1].endswith("--prefer-binary -e .[lab]")


def test_clean_spares_a_students_work(tmp_path):
    for name in ("_build", "course", "fetched"):
        (tmp_path / name).mkdir()
    make(tmp_path, "clean")
    assert {path.name for path in tmp_path.iterdir() if path.is_dir()} == {"course", "fetched"}


def test_help_lists_every_target(tmp_path):
    targets = (ROOT / "Makefile").read_text().partition(".PHONY:")[2].splitlines()[0].split()
    assert [line.split()[1] for line in make(tmp_path, "help").splitlines()] == targets

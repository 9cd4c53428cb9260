"""Build the web book in a scratch folder, leaving the sources untouched."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..errors import InputError
from ..pages import load_study
from ..paths import ROOT, STANDIN_TABLE
from .folder import check_folder, update_folder
from .notebooks import BuildError, Progress, execute_all


def build_book(
    out: Path,
    data: Sequence[Path] = (),
    boundaries: Path | None = None,
    columns: Mapping[str, str] | None = None,
    progress: Progress = print,
) -> Path:
    """Execute every page on the given files, build the site in `out`, and return its index."""
    check_folder(out)
    with tempfile.TemporaryDirectory(prefix="tbopt-") as scratch:
        stage(Path(scratch), data, boundaries, columns, progress)
        progress("Building the site")
        update_folder(out, run_sphinx(Path(scratch), "html"))
    return out.resolve() / "index.html"


def stage(
    folder: Path,
    data: Sequence[Path] = (),
    boundaries: Path | None = None,
    columns: Mapping[str, str] | None = None,
    progress: Progress = print,
) -> None:
    """Fill `folder` with the book's prose and its freshly executed notebooks."""
    if boundaries and boundaries.suffix.lower() not in (".geojson", ".json"):
        raise InputError(f"{boundaries.name}: a map must be GeoJSON, named .geojson or .json")
    files = [path.absolute() for path in (*data, boundaries) if path]
    for path in files:
        if os.pathsep in str(path):
            raise InputError(f"{path}: a file's path may not contain {os.pathsep!r}; rename it")
    for note in load_study(
        *(files or [STANDIN_TABLE]), columns=columns
    ).notes:  # bad input stops here
        progress(f"Note: {note}")
    skipped = shutil.ignore_patterns("*.py", "*.ipynb", ".*", "__pycache__")
    shutil.copytree(ROOT / "book", folder / "book", ignore=skipped)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(ROOT / name, folder / name)
    settings = {
        "TBOPT_DATA": os.pathsep.join(map(str, files)),
        "TBOPT_COLUMNS": json.dumps(dict(columns or {})),
    }
    execute_all(folder, settings, progress)


def run_sphinx(folder: Path, builder: str) -> Path:
    """Build the staged book with warnings as errors, and return the folder that holds it."""
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", "."]
    result = subprocess.run(
        [*command, "--builder", builder, "-W", "-n", "--keep-going", "-q"],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if result.returncode:
        raise BuildError(result.stderr.strip() or result.stdout.strip())
    return folder / "_build" / builder

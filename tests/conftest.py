"""Fixtures for what the project does not ship: the real tables."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def unavailable(reason):
    """Skip on a reader's machine, but fail in CI, where everything must run."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def real():
    """The folder of real tables and boundaries."""
    folder = Path(os.environ.get("TBOPT_REAL", ROOT.parent / "shared" / "real"))
    if not (folder / "korea_2014_50.csv").is_file():
        unavailable("the real tables are absent: set TBOPT_REAL to the folder that holds them")
    return folder

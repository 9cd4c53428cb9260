"""Copy a built site into a folder without harming anything else that is there.

The folder keeps a list of the files written into it, with their hashes. Only a file that still
has its listed hash is ever replaced or removed.
"""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError

MANIFEST = ".tbopt-files.json"


def check_folder(out: Path, names: Iterable[str] = ("index.html",)) -> dict[str, list[str]]:
    """Refuse a folder in which writing `names` would destroy something; return its list."""
    nearest = next(path for path in (out, *out.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"cannot write the book to {out}: {nearest} is not a writable folder")
    try:
        known = dict(json.loads((out / MANIFEST).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        known = {}
    for name in names:
        taken = [out / name] if os.path.lexists(out / name) and not _ours(out, name, known) else []
        for path in taken + [out / up for up in Path(name).parents if (out / up).is_file()]:
            raise InputError(
                f"{path} is in the way, and is not as tbopt wrote it: "
                "move it, or choose another folder with --out"
            )
    return known


def update_folder(out: Path, site: Path) -> None:
    """Make `out` hold `site`, and drop what is left of an earlier one."""
    new = {p.relative_to(site).as_posix(): [_hash(p)] for p in site.rglob("*") if p.is_file()}
    old = check_folder(out, new)
    try:
        out.mkdir(parents=True, exist_ok=True)
        # Everything is copied beside its place before anything is replaced, and meanwhile both
        # versions are listed, so neither a full disk nor an interruption spoils the folder.
        with tempfile.TemporaryDirectory(dir=out, prefix=".tbopt-") as scratch:
            ready = shutil.copytree(site, Path(scratch) / "site", copy_function=shutil.copyfile)
            both = {name: old.get(name, []) + new.get(name, []) for name in old | new}
            _write_list(out, Path(scratch), both)
            for name in new:
                (out / name).parent.mkdir(parents=True, exist_ok=True)
                (ready / name).replace(out / name)
            for name in old.keys() - new.keys():
                if _ours(out, name, old):
                    (out / name).unlink()
            _write_list(out, Path(scratch), new)
    except OSError as error:
        raise InputError(f"cannot write the book to {out}: {error}") from None


def _write_list(out: Path, scratch: Path, files: dict[str, list[str]]) -> None:
    (scratch / MANIFEST).write_text(json.dumps(files, indent=0, sort_keys=True), encoding="utf-8")
    (scratch / MANIFEST).replace(out / MANIFEST)


def _ours(out: Path, name: str, known: dict[str, list[str]]) -> bool:
    path = out / name
    inside = path.resolve().is_relative_to(out.resolve())
    return inside and path.is_file() and _hash(path) in known.get(name, [])


def _hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()

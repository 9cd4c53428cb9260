"""Execute the paired notebooks, so that the same source and data give the same bytes."""

import os
import tempfile
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import jupytext
import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

from ..paths import ROOT

Progress = Callable[[str], None]


class BuildError(RuntimeError):
    """A page failed to execute, or the site failed to build."""


def sources() -> list[Path]:
    """The editable half of every paired notebook."""
    return [
        path for folder in ("notebooks", "book") for path in sorted(ROOT.glob(f"{folder}/*.py"))
    ]


def execute(source: Path, settings: Mapping[str, str]) -> str:
    """Run one source in a fresh kernel of this Python, and return the notebook as JSON."""
    notebook = jupytext.read(source)
    notebook.metadata["jupytext"] = {"formats": "ipynb,py:percent"}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        tags = set(cell.metadata.get("tags", ()))
        if tags & {"hide-input", "remove-input"}:  # JupyterLab ignores the tags
            cell.metadata["jupyter"] = {"source_hidden": True}
        if "hide-cell" in tags:  # a solution: fold it in both readers
            cell.metadata["jupyter"] = {"source_hidden": True, "outputs_hidden": True}
            prompts = {
                f"code_prompt_{verb}": f"{verb.title()} worked code" for verb in ("show", "hide")
            }
            cell.metadata["mystnb"] = prompts
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("TBOPT_")}
    environment = {**inherited, "OPENBLAS_NUM_THREADS": "1", **settings}
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(notebook, km=manager, record_timing=False, coalesce_streams=True)
    with tempfile.TemporaryDirectory(prefix="tbopt-") as scratch:
        if os.name == "posix":  # private sockets, so that kernels never race for a port
            manager.transport, manager.ip = "ipc", os.path.join(scratch, "kernel")
        try:
            client.execute(cleanup_kc=True, env=environment, cwd=scratch)
        except (CellExecutionError, DeadKernelError) as error:
            raise BuildError(f"{source.name} failed.\n{error}") from None
    notebook.metadata["language_info"].pop("version", None)
    return nbformat.writes(notebook) + "\n"


def execute_all(root: Path, settings: Mapping[str, str], progress: Progress) -> None:
    """Execute every source, a few at a time, and write the notebooks under `root` if all ran."""
    pages, done, start = sources(), {}, time.monotonic()
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        jobs = {pool.submit(execute, page, settings): page for page in pages}
        try:
            for job in as_completed(jobs):
                done[jobs[job]] = job.result()
                elapsed = time.monotonic() - start
                progress(f"[{len(done):2}/{len(pages)}] {elapsed:3.0f} s  {jobs[job].stem}")
        finally:
            pool.shutdown(cancel_futures=True)
    for page, text in done.items():
        target = root / page.relative_to(ROOT).with_suffix(".ipynb")
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(text, encoding="utf-8", newline="\n")

"""Time a job, and print the result as a row of the speed page."""

import os
import time
import tracemalloc
from pathlib import Path

import numpy as np

from tbopt_helpers._base.paths import ROOT

REAL = Path(os.environ.get("TBOPT_REAL", ROOT.parent / "shared" / "real"))


def timed(work, runs=5):
    """The median time of `work`, and its result. A repeated job first gets a run to warm up."""
    if runs > 1:
        work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return float(np.median(times)), result


def in_turn(first, second, turns):
    """The median times of two jobs that take turns, so that a busy machine slows both alike.

    Each turn is several runs, or one job would pay for the memory that the other has given back.
    """
    pairs = [(timed(first, 3)[0], timed(second, 3)[0]) for _ in range(turns)]
    return np.median(pairs, axis=0)


def peak(work):
    """The most megabytes that `work` holds at once."""
    tracemalloc.start()
    work()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most / 1e6


def show(seconds):
    unit, scale = next(u for u in (("s", 1), ("ms", 1e3), ("µs", 1e6)) if seconds * u[1] >= 1)
    return f"{seconds * scale:.3g} {unit}"


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def faster(work, ours, peer, theirs):
    row(work, show(ours), peer, show(theirs), f"{theirs / ours:,.0f}× faster")


def slower(work, ours, peer, theirs):
    row(work, show(ours), peer, show(theirs), f"{ours / theirs:.1f} times as long")


def alone(work, ours):
    row(work, show(ours), "", "", "")


def agree(a, b, tolerance=1e-6):
    assert abs(a / b - 1) < tolerance, f"the answers differ: {a} and {b}"


def header():
    row("Work", "tbopt", "Peer", "Its time", "Result")
    row("---", "--:", "---", "--:", "--:")

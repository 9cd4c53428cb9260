"""Time the location models beside spopt, check that the answers agree, and print Markdown rows.

    python tests/benchmarks/location.py [median] [orlib] [centre] [large]

With no name it runs every part. `orlib` and `large` need the real tables (see TBOPT_REAL).
"""

import json
import subprocess
import sys
import time
import warnings
from contextlib import suppress

import numpy as np
from orlib import read_graph
from timing import REAL, agree, faster, header, row, show, timed

import tbopt_helpers as tb
from tbopt_helpers._base.paths import STANDIN_MAP, STANDIN_TABLE

PEER = "spopt with HiGHS"
PATIENCE = 120  # seconds that spopt's solver gets for the p-centre


def standin():
    table = tb.read_districts(STANDIN_TABLE)
    return tb.distances(table, STANDIN_MAP), table["patients"].to_numpy(float)


def spopt(model, *arguments, **options):
    """The time that spopt takes to build and solve a model, its sites, and whether it finished."""
    import pulp
    from spopt import locate

    def solve():
        built = getattr(locate, model).from_cost_matrix(*arguments)
        return built.solve(pulp.HiGHS(msg=False, gapRel=0, **options), results=False)

    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        seconds, solved = timed(solve, 1)
    sites = np.flatnonzero([site.value() > 0.5 for site in solved.fac_vars])
    return seconds, sites, solved.problem.sol_status == pulp.LpSolutionOptimal


def median():
    d, patients = standin()
    for p in (5, 20, 60):
        ours, best = timed(lambda p=p: tb.p_median(d, p, patients), 11)
        theirs, sites, finished = spopt("PMedian", d, patients, p)
        assert best.optimal and finished
        agree(best.value, patients @ d[:, sites].min(axis=1), 1e-9)
        faster(f"`p_median`, stand-in, p = {p}, proved", ours, PEER, theirs)


def centre():
    d, _ = standin()
    ours, best = timed(lambda: tb.p_center(d, 20))
    theirs, sites, finished = spopt("PCenter", d, 20, timeLimit=PATIENCE)
    radius = d[:, sites].min(axis=1).max()
    assert best.optimal and best.value <= radius
    if finished:
        agree(best.value, radius)
    peer = PEER if finished else f"{PEER}, stopped at {radius:.1f} km against {best.value:.1f}"
    faster("`p_center`, stand-in, p = 20, proved", ours, peer, theirs)


def orlib():
    tb.p_median(standin()[0], 5), tb.p_center(standin()[0], 5)  # compiled before any is timed
    graphs = [read_graph(REAL / "location", number) for number in range(1, 41)]
    for solve, column in ((tb.p_median, 2), (tb.p_center, 3)):
        times, found, proved = [], 0, 0
        for graph in graphs:
            seconds, best = timed(lambda g=graph, solve=solve: solve(*g[:2], time_limit=60), 1)
            assert best.bound <= graph[column] <= best.value, "the published optimum is excluded"
            times.append(seconds)
            found, proved = found + (best.value == graph[column]), proved + best.optimal
        row(
            f"`{solve.__name__}`, pmed1 to pmed40 (the slowest {show(max(times))})",
            show(sum(times)),
            "The published optima",
            "",
            f"{found} found, {proved} proved",
        )


def large():
    """Each objective of the command on Brazil's municipalities, with its default time limit."""
    import psutil

    files = [REAL / f"brazil_municipalities{part}.csv" for part in ("", "_points")]
    for flags in (
        "--sites 50",
        "--sites 50 --objective centre",
        "--within 100",
        "--within 100 --sites 50",
    ):
        command = [
            sys.executable,
            "-m",
            "tbopt_helpers",
            "locate",
            *files,
            *flags.split(),
            "--json",
        ]
        start, most = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        while process.poll() is None:  # HiGHS may run in a second process, which counts too
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children()]
                most = max(most, sum(each.memory_info().rss for each in family))
            time.sleep(0.02)
        seconds, found = time.perf_counter() - start, json.load(process.stdout)
        row(
            f"`tbopt locate {flags}`, 5,568 districts ({most / 1e6:,.0f} MB)",
            show(seconds),
            "",
            "",
            "proved" if found["optimal"] else f"a gap of {100 * found['gap']:.2g}%",
        )


PARTS = {part.__name__: part for part in (median, orlib, centre, large)}


def main(names=()):
    for name in names or PARTS:
        if name in ("orlib", "large") and not REAL.is_dir():
            print(f"Skipped {name}: set TBOPT_REAL to the folder of real tables.", file=sys.stderr)
        else:
            PARTS[name]()


if __name__ == "__main__":
    asked = [name for name in sys.argv[1:] if name != "all"]
    if not set(asked) <= set(PARTS):
        sys.exit(__doc__)
    header()
    main(asked)

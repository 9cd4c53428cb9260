"""Time a reach of 50 km against CVXPY with Clarabel, and check that the answers agree.

Both sides start from the same distances, and the times include building the model.
"""

import sys
import time
import tracemalloc

import cvxpy as cp
import numpy as np
from timing import REAL, agree, faster, header, row, show, timed

import tbopt_helpers as tb
from tbopt_helpers._base.paths import STANDIN_MAP, STANDIN_TABLE
from tbopt_helpers.allocation.reach import fit_reach
from tbopt_helpers.allocation.reach_interior import spread

REACH, GOAL = 50, 15


def ours(n, d, h, km):
    model = fit_reach(n, d, h, km, REACH)
    best = spread(model, h.sum(), np.zeros(h.size), np.full(h.size, np.inf))
    deaths = model.deaths(best.hospitals).sum()
    assert 1 - best.bound / deaths < 1e-6, "the gap is too wide"
    return deaths


def clarabel(n, d, today, km):
    used = (d > 0) & (d < n)
    weights = np.exp(-km[used] / REACH)
    rates = (np.log(n[used] / d[used]) / (weights @ today))[:, None] * weights
    h = cp.Variable(today.size, nonneg=True)
    problem = cp.Problem(cp.Minimize(n[used] @ cp.exp(-rates @ h)), [cp.sum(h) == today.sum()])
    return problem.solve(solver=cp.CLARABEL)


def brazil(level):
    return tb.read_districts(*(REAL / f"brazil_{level}{part}.csv" for part in ("", "_points")))


def compare(table, boundaries=None):
    counts = (table[name].to_numpy(float) for name in ("patients", "deaths", "hospitals"))
    problem = (*counts, tb.distances(table, boundaries))
    mine, deaths = timed(lambda: ours(*problem), 9)
    theirs, answer = timed(lambda: clarabel(*problem), 3)
    agree(deaths, answer)
    work = f"Reach of {REACH} km, {len(table)} districts"
    faster(work, mine, "CVXPY with Clarabel", theirs)


def large():
    table = brazil("municipalities")
    tracemalloc.start()
    start = time.perf_counter()
    plan = tb.optimize(table, reach=REACH, integer=True)
    seconds, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    work = f"Reach of {REACH} km, whole, {len(table):,} districts ({peak:.0f} MB)"
    row(work, show(seconds), "", "", f"a gap of {plan.gap:.2%}")


def main():
    compare(tb.read_districts(STANDIN_TABLE), STANDIN_MAP)
    if not (REAL / "brazil_microregions.csv").is_file():
        print("Brazil's rows need the real tables: set TBOPT_REAL.", file=sys.stderr)
        return
    compare(brazil("microregions"))
    large()


if __name__ == "__main__":
    header()
    main()

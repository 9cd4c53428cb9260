"""The location models against brute force, published optima and real data."""

import itertools
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from benchmarks.orlib import read_graph

import tbopt_helpers as tb
from tbopt_helpers.location import center, covering, highs, lagrange, search

LINE = np.array([[0, 4, 9], [4, 0, 5], [9, 5, 0]], float)


def instance(seed):
    """A small rectangular problem, with ties, holes, zero weights, fixed sites and odd scales."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 40), rng.integers(1, 14)
    costs = [
        rng.random((rows, columns)),
        rng.integers(0, 4, (rows, columns)) * 1.0,
        rng.integers(-20, 100, (rows, columns)) * 1.0,
        rng.lognormal(0, 4, (rows, columns)),
        1000 + rng.random((rows, columns)),
    ][seed % 5] * rng.choice([1, 1, 1e-9, 1e12])
    radius = np.quantile(costs, rng.uniform(0.15, 0.5), method="lower")
    costs[rng.random(costs.shape) < rng.choice([0, 0, 0.2, 0.6])] = rng.choice([np.inf, 1e30])
    weights = [np.ones(rows), rng.integers(0, 5, rows), rng.lognormal(0, 2, rows)][seed % 3]
    p = rng.integers(1, min(columns, 6) + 1)
    fixed = rng.choice(columns, rng.integers(p + 1) * (seed % 4 == 0), replace=False)
    return costs, p, weights, fixed, radius


def every_choice(costs, p, fixed):
    """Each row's cost under every choice of p sites, a choice to a row."""
    free = sorted(set(range(costs.shape[1])) - set(fixed))
    choices = [[*fixed, *more] for more in itertools.combinations(free, p - len(fixed))]
    return costs.T[np.array(choices, int)].min(axis=1, initial=np.inf)


def compare(seed, **limit):
    costs, p, w, fixed, radius = instance(seed)
    sizes = range(len(fixed), costs.shape[1] + 1)
    enough = (k for k in sizes if (every_choice(costs, k, fixed) <= radius).all(axis=1).any())
    for solve, arguments, score, sign in (
        (tb.p_median, (p, w), lambda t: t[..., w > 0] @ w[w > 0], 1),
        (tb.p_center, (p,), lambda t: t.max(axis=-1), 1),
        (tb.max_cover, (p, radius, w), lambda t: (t <= radius) @ w, -1),
        (tb.set_cover, (radius,), None, 1),
    ):
        truth = (
            (sign * score(every_choice(costs, p, fixed))).min() if score else next(enough, np.inf)
        )
        try:
            best = solve(costs, *arguments, fixed, **limit)
        except tb.InputError as error:
            assert truth == np.inf or (limit and "Time ran out" in str(error)), seed
            continue
        travel = costs[:, best.sites].min(axis=1)
        reached = np.isfinite(travel)
        assert set(fixed) <= set(best.sites) and (np.diff(best.sites) > 0).all()
        assert (best.travel == travel).all() and (best.assigned[~reached] == -1).all()
        assert (costs[reached, best.assigned[reached]] == travel[reached]).all()
        if score:
            assert best.sites.size == p
            assert best.value == pytest.approx(score(travel), rel=1e-12, abs=0)
        else:
            assert best.value == best.sites.size and travel.max() <= radius
        assert sign * best.bound <= truth + 2e-9 * abs(truth), (seed, solve)
        assert best.optimal == (best.bound == best.value) == (best.gap == 0), (seed, solve)
        assert best.optimal or limit, (seed, solve)


def test_every_model_agrees_with_brute_force(monkeypatch):
    for seed in range(40):
        monkeypatch.setattr(center, "MANY_ROWS", seed % 2 * 1000)  # the p-centre's two routes
        compare(seed)


@pytest.fixture
def no_heuristics(monkeypatch):
    """Small problems are solved before the exact methods start, unless their guesses are poor."""
    ascend, look = lagrange.Median.raise_bound, covering.Covering.search
    monkeypatch.setattr(lagrange.Median, "local_search", lambda self, sites, _: self.offer(sites))
    monkeypatch.setattr(lagrange.Median, "guess", lambda *_: None)
    monkeypatch.setattr(lagrange.Median, "raise_bound", lambda s, b, _, pace: ascend(s, b, 4, pace))
    monkeypatch.setattr(
        covering.Covering,
        "search",
        lambda s, size, *rest: (
            look(s, size, *rest) if size >= s.forced.size + s.live.size else None
        ),
    )


def test_highs_alone_agrees_with_brute_force(no_heuristics, monkeypatch, capfd):
    monkeypatch.setattr(lagrange.Median, "branch_and_bound", lambda *_: None)
    for seed in range(110, 140):
        compare(seed)
    assert capfd.readouterr() == ("", "")


def test_branching_alone_agrees_with_brute_force(no_heuristics, monkeypatch):
    monkeypatch.setattr(
        lagrange.Median, "finish", lambda self, root: self.branch_and_bound(root, np.inf)
    )
    for seed in range(160, 180):
        compare(seed)


def test_the_bound_holds_whenever_time_runs_out(monkeypatch):
    for seed in range(220, 280):
        monkeypatch.setattr(center, "MANY_ROWS", seed % 2 * 1000)
        looks = itertools.count(seed % 25 * 3, -1)
        monkeypatch.setattr(search.Clock, "left", lambda _, n=looks: 9.0 * (next(n) > 0))
        compare(seed, time_limit=9)


def hard(size=300):
    return np.random.default_rng(0).random((size, size))


@pytest.mark.parametrize(
    "solve",
    [
        lambda **limit: tb.p_median(hard(), 15, **limit),
        lambda **limit: tb.p_center(hard(), 15, **limit),
        lambda **limit: tb.set_cover(hard(), 0.1, **limit),
        lambda **limit: tb.max_cover(hard(), 15, 0.05, **limit),
    ],
)
def test_a_hard_problem_returns_its_gap_and_reports_progress(solve, capfd):
    gaps = []
    best = solve(time_limit=0.1, progress=gaps.append)
    assert not best.optimal and 0 < best.gap <= 1
    assert "gap=" in repr(best) and "optimal=False" in repr(best)
    assert gaps and all(0 <= gap <= 1 for gap in gaps)
    assert capfd.readouterr() == ("", "")


@pytest.mark.slow
def test_highs_answers_from_a_process_of_its_own_and_is_stopped(monkeypatch):
    children, start = [], highs.subprocess.Popen

    def watched(*arguments, **keywords):
        children.append(start(*arguments, **keywords))
        return children[-1]

    monkeypatch.setattr(highs, "SMALL", 0)
    monkeypatch.setattr(sys, "path", [*sys.path, Path("elsewhere")])
    monkeypatch.setattr(highs.subprocess, "Popen", watched)
    triangle = highs.sparse.csr_array(1 - np.eye(3))
    programme = np.array([1.0, 2, 4]), triangle, np.ones(3), 3, 10
    ones, bound = highs.solve(*programme, search.Clock(None, None))
    assert (ones.tolist(), bound) == ([0, 1], 3)
    assert highs.solve(*programme, search.Clock(0.02, None)) == (None, -np.inf)
    assert all(child.poll() is not None for child in children)


def test_a_programme_that_highs_rejects_proves_nothing():
    def bound(entry, least):
        matrix = highs.sparse.csr_array([[entry, 1.0]])
        return highs._solve(np.ones(2), matrix, np.array([least]), 2, 10, np.inf)[1]

    assert (bound(1, 1.0), bound(1, 3.0), bound(1e30, 1.0)) == (1, np.inf, -np.inf)


ENDLESS = """
import numpy as np, psutil
from tbopt_helpers.location import highs, search
start = highs.subprocess.Popen
def watched(*arguments, **keywords):
    global child
    child = start(*arguments, **keywords)
    return child
def tell(gap):
    # Only once HiGHS is at work, since it must not hold up the thread that watches the parent.
    if "child" in globals() and sum(psutil.Process(child.pid).cpu_times()[:2]) > 2.5:
        print(child.pid, flush=True)
highs.SMALL, highs.subprocess.Popen = 0, watched
covers = highs.sparse.csr_array(1.0 * (np.random.default_rng(0).random((600, 600)) < 0.05))
highs.solve(np.ones(600), covers, np.ones(600), 600, 600, search.Clock(None, tell))
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGHUP", "SIGKILL"])
def test_highs_dies_with_a_closed_terminal_or_a_killed_kernel(name, tmp_path):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    env = os.environ | {"TMPDIR": str(tmp_path)}
    parent = subprocess.Popen([sys.executable, "-c", ENDLESS], env=env, **pipes)
    child = int(parent.stdout.readline())
    assert list(tmp_path.glob("tbopt-*"))
    parent.send_signal(getattr(signal, name))
    try:
        parent.communicate(
            timeout=60
        )  # the child holds standard error open for as long as it lives
    except subprocess.TimeoutExpired:
        parent.kill()
        os.kill(child, signal.SIGKILL)
        raise
    assert not list(tmp_path.glob("tbopt-*"))


def test_a_proved_answer_does_not_depend_on_the_limit():
    grid = np.indices((7, 7)).reshape(2, -1).T
    costs = np.abs(grid[:, None] - grid).sum(axis=2)  # ties everywhere
    for solve, arguments in (
        (tb.p_median, [6]),
        (tb.p_center, [6]),
        (tb.set_cover, [1]),
        (tb.max_cover, [6, 1]),
    ):
        first, second = (solve(costs, *arguments, time_limit=limit) for limit in (60, None))
        assert first.optimal and first.sites.tolist() == second.sites.tolist()
    assert tb.set_cover(costs, 1).value == 12  # the domination number of the 7 by 7 grid


def test_lists_tables_and_masks_are_taken_and_left_alone():
    costs = LINE.copy()
    best = tb.p_median(pd.DataFrame(costs), 2.0, pd.Series([1, 1, 3]), fixed=[True, False, False])
    assert repr(best) == "Siting(sites=[0, 2], value=4, optimal=True)"
    for fixed in (0, {0}, [0, 0], range(1), pd.Series([0]), np.array([0.0])):
        assert tb.p_center(costs.tolist(), 1, fixed=fixed).value == 9
    assert (costs == LINE).all()


NAMED = pd.DataFrame(LINE, index=["a", "b", "c"], columns=["Ash", "Birch", "Cedar"])
MODELS = [
    lambda costs, fixed=(): tb.p_median(costs, 1, fixed=fixed),
    lambda costs, fixed=(): tb.p_center(costs, 1, fixed),
    lambda costs, fixed=(): tb.set_cover(costs, 9, fixed),
    lambda costs, fixed=(): tb.max_cover(costs, 1, 5, fixed=fixed),
]


@pytest.mark.parametrize("solve", MODELS)
def test_a_fixed_site_may_be_marked_or_named(solve):
    marks = pd.Series({"Cedar": 1, "Ash": 0, "Birch": 0})
    for fixed in ([0, 0, 1], np.array([0.0, 0, 1]), marks, marks > 0, ["Cedar"], "Cedar", [2]):
        best = solve(NAMED, fixed)
        assert (best.sites.tolist(), best.labels) == ([2], ["Cedar"])
    assert solve(LINE, [0, 0, 1]).labels == [2]
    assert solve(NAMED.set_axis([501, 502, 503], axis=1), [503]).labels == [503]
    with pytest.warns(UserWarning, match="read as positions"):
        assert solve(NAMED.set_axis([1, 2, 3], axis=1), [1]).labels == [2]
    # Counts, masks of the wrong length, a masked mask, and a name that is no column.
    for fixed in ([0, 0, 2], [0, 0, 0, 1], [True], np.ma.masked_equal([0, 0, 1], 1), ["Elm"]):
        with pytest.raises(tb.InputError, match="fixed must"):
            solve(NAMED, fixed)


def test_weights_follow_their_labels():
    people = pd.Series({"c": 3, "b": 1, "a": 1})
    assert tb.p_median(NAMED, 1, people).labels == ["Cedar"]
    assert tb.max_cover(NAMED, 1, 4, people).labels == ["Cedar"]
    assert tb.p_median(LINE, 1, people).sites.tolist() == [0]  # an array has no labels to follow
    with pytest.raises(tb.InputError, match="labels of weights do not match the others at 'c'"):
        tb.p_median(NAMED, 1, people.rename({"c": "d"}))


@pytest.mark.parametrize("solve", MODELS)
def test_a_masked_pair_cannot_be_reached(solve):
    costs = np.ma.masked_equal([[0, 5], [0, 4], [3, 5]], 0)
    for form in (costs, list(costs)):
        assert solve(form).travel.tolist() == [5, 4, 5]


@pytest.mark.parametrize("solve", MODELS)
def test_a_long_table_is_refused(solve):
    pairs = pd.DataFrame(LINE).stack().rename_axis(["Origin", "Destination"]).reset_index()
    named = pairs.replace({"Origin": {0: "a", 1: "b", 2: "c"}})
    for form in (pairs, pairs.head(2), pairs.to_numpy()[::-1], named):
        with pytest.raises(tb.InputError, match="Pivot a long table"):
            solve(form)


@pytest.mark.parametrize(
    "form",
    [
        pd.DataFrame({"i": [2, 1, 1, 2], "j": [7, 8, 7, 8], "t": [3.5, 4, 5, 2]}),  # short
        [[i // 2, (3 * i) % 11, 20 - i % 7] for i in range(22)],  # sparse, and all whole
        pd.DataFrame(LINE).reset_index(),
        pd.DataFrame(np.c_[[501, 502, 503], LINE]).rename(columns={0: "Tract_ID"}),
    ],
)
def test_columns_that_may_hold_codes_get_a_warning(form):
    with pytest.warns(UserWarning, match="may hold codes.*Pivot a long table"):
        tb.p_median(form, 1)


@pytest.mark.filterwarnings("error")
def test_rows_with_names_are_never_a_long_table():
    pairs = [[i, j, 9] for i in range(3) for j in range(3)]
    costs = pd.DataFrame(pairs, list("abcdefghi"), ["Origgio", "Milan", "Destriana"])
    assert tb.p_median(costs, 2).labels == ["Origgio", "Milan"]


def test_a_series_over_two_candidates_is_a_mask():
    best = tb.set_cover(NAMED[["Ash", "Birch"]], 9, fixed=pd.Series({"Birch": 1, "Ash": 0}))
    assert best.labels == ["Birch"]


@pytest.mark.filterwarnings("error")
def test_a_narrow_matrix_of_whole_numbers_is_no_long_table():
    grid = np.indices((5, 5)).reshape(2, -1).T
    assert tb.p_center(np.abs(grid[:, None] - grid[[0, 4, 12]]).sum(axis=2), 1).value == 4
    assert tb.p_center([[0, i, 9 - i] for i in range(10)], 1).value == 0


def test_demand_out_of_reach_is_uncovered_or_weightless():
    costs = [[1, 2], [np.inf, np.inf]]
    assert tb.max_cover(costs, 1, np.inf).value == 1
    best = tb.p_median(costs, 1, [3, 0])
    assert (best.value, best.assigned.tolist()) == (3, [0, -1])


ISLAND = pd.DataFrame([[1, 2], [np.inf, np.inf]], index=["Town", "Isle"])
APART = np.where(np.eye(3), 0, np.inf)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tb.p_median(LINE, 4), r"more sites \(4\) than candidates \(3\)"),
        (lambda: tb.p_center(LINE, 0), "1 or more"),
        (lambda: tb.p_median(LINE, 1.5), "and whole"),
        (lambda: tb.p_median(LINE, "2"), "must be a number"),
        (lambda: tb.p_median(LINE, 1, fixed=[0, 1]), "p counts the fixed"),
        (lambda: tb.p_median(LINE, 1, fixed=[-1]), "from 0 to 2"),
        (lambda: tb.set_cover(LINE, 1, fixed=["Town"]), "from 0 to 2"),
        (lambda: tb.p_median(LINE, 1, [1, 2]), "2 weights for 3 rows"),
        (lambda: tb.max_cover(LINE, 1, 1, [1, -2, 1]), "not negative"),
        (lambda: tb.p_median([[1, np.nan]], 1), "row 0, column 1 is nan"),
        (lambda: tb.set_cover(NAMED * pd.Timedelta("1min"), 5), "Divide them by a unit"),
        (lambda: tb.p_median([1, 2], 1), "shape"),
        (lambda: tb.p_median([[1], [1, 2]], 1), "equal length"),
        (lambda: tb.set_cover(LINE, -1), "at least 0"),
        (lambda: tb.max_cover(LINE, 1, np.nan), "must be a number"),
        (lambda: tb.p_center(LINE, 1, time_limit=0), "above 0 seconds"),
        (lambda: tb.p_median(ISLAND, 1), "reached from Isle"),
        (lambda: tb.p_center(ISLAND.to_numpy(), 1), "reached from row 1"),
        (lambda: tb.set_cover(ISLAND, 0.5), "reached from Isle"),
        (lambda: tb.set_cover(ISLAND[:1], 0.5), "within 0.5 of Town"),
        (lambda: tb.p_median(APART, 2), "only with 3 sites or more.*row 2"),
    ],
)
def test_refusals_give_the_cause(call, message):
    with pytest.raises(tb.InputError, match=message):
        call()


def proved(best):
    assert best.optimal
    return best.value


def test_san_francisco(real):
    pairs = pd.read_csv(real / "location" / "san_francisco.csv")
    costs = pairs.pivot(index="DestinationName", columns="name", values="distance")
    people = pairs.groupby("DestinationName")["demand"].first()
    assert proved(tb.p_median(costs, 4, people)) == pytest.approx(2_848_268_129.7145, abs=1e-3)
    assert proved(tb.p_median(costs, 4, people[::-1])) == pytest.approx(2_848_268_129.7145)
    assert proved(tb.p_center(costs, 4)) == pytest.approx(7403.0638, abs=1e-4)
    assert proved(tb.max_cover(costs, 4, 5000, people)) == 875_247


def brazil(real, name):
    table = tb.read_districts(real / f"brazil_{name}.csv", real / f"brazil_{name}_points.csv")
    return tb.distances(table), table["patients"]


def test_brazils_microregions(real):
    d, patients = brazil(real, "microregions")
    for p, mean in ((10, 159.71454), (50, 45.17668)):
        assert proved(tb.p_median(d, p, patients)) / patients.sum() == pytest.approx(mean, abs=1e-5)
    assert proved(tb.p_center(d, 10)) == pytest.approx(635.5614, abs=1e-4)
    assert proved(tb.set_cover(d, 200)) == 70
    assert proved(tb.max_cover(d, 20, 150, patients)) == 197_378


@pytest.mark.parametrize("number", [1, 2, 6, 9, 14, 20])
def test_or_library(real, number):
    costs, p, median, centre = read_graph(real / "location", number)
    assert proved(tb.p_median(costs, p)) == median
    assert proved(tb.p_center(costs, p)) == centre

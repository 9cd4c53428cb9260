"""A chapter's function, given a student's own data, is right or stops with a message."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from sites import PAGES, functions_of

import tbopt_helpers as tb

D = np.array([[0.0, 4, 9], [4, 0, 5], [9, 5, 0]])
N, ONES = np.array([30.0, 10, 20]), np.ones(3)
GIVEN = {
    "D": D,
    "N": N,
    "ONES": ONES,
    "CUT": np.where(D > 8, np.inf, D),  # a pair with no route
    "GAP": np.where(D > 8, np.nan, D),  # an empty cell
    "UNFITTED": np.array([1, np.inf, 1]),  # the steepness of a district with no hospital
    "CURVE": tb.Exponential(N, 1),
    "pd": pd,
}


@cache
def chapter(number):
    (name,) = (page for page in PAGES if page.startswith(f"notebooks/{number:02}"))
    return functions_of(name.removeprefix("notebooks/")) | GIVEN


@pytest.mark.parametrize(
    ("number", "code", "message"),
    [
        (1, "pearson(pd.Series([1, 2, np.nan]), pd.Series(N))", "lack a value"),
        (1, "binned_slope(D[0], N, 2)", "x > 0"),
        (3, "step_length(D[0], 100)", "fitted"),
        (4, "optimum(N, UNFITTED, 3)", "fitted"),
        (4, "optimum(N, ONES, -1)", "nothing to share"),
        (5, "search(N, UNFITTED, ONES, 0.5, 1)", "fitted"),
        (5, "greedy(CURVE, ONES, 2)", "only add"),
        (5, "greedy(CURVE, ONES, 4.5)", "whole"),
        (6, "closed_form(N, UNFITTED, 2, 9)", "fitted"),
        (7, "fill(N, UNFITTED, ONES, 9)", "fitted"),
        (7, "fill(N, ONES, pd.Series([1, np.nan, 1]), 9)", "every floor"),
        (12, "compare(D + 50, D + 1, D + 1)", "estimate_effect"),
        (13, "p_median(CUT, 1)", "no route"),
        (13, "p_median(GAP, 1)", "no route"),
        (13, "greedy(CUT, 2)", "no route"),
        (13, "interchange(CUT, [0])", "no route"),
        (13, "lagrange(CUT, 1)", "no route"),
        (13, "greedy(D, 4)", "open already"),
        (13, "solve(p_median(D, 4))", "infeasible"),
        (14, "set_covering(GAP, 5)", "NaN"),
        (14, "radius(D, 0)", "open a site"),
        (14, "radius(GAP, 1)", "NaN"),
        (14, "maximal_covering(D, np.ones(4), 1, 4)", "each row"),
        (14, "maximal_covering(GAP, N, 1, 4)", "NaN"),
        (14, "solve(maximal_covering(D, N, 4, 4))", "infeasible"),
        (14, "greedy_cover(1 * (D <= 4), N, 2)", "d <= s"),
        (16, "fixed_charge(CUT, ONES)", "no route"),
        (16, "fixed_charge(D, np.ones(4))", "a charge"),
        (16, "capacitated(D, ONES, np.ones(4), N)", "its patients"),
        (16, "capacitated(D, ONES, N, np.array([9, np.nan, 9]))", "a capacity"),
        (16, "solve(capacitated(D, ONES, N, ONES))", "infeasible"),
        (16, "solve(capacitated(D, ONES, N, 25 * ONES), seconds=0)", "maxTimeLimit"),
        (17, "graph(np.array([(0, 1)]), np.array([-2]), 2)", "a length"),
    ],
)
def test_it_stops(number, code, message):
    with pytest.raises(AssertionError, match=message):
        eval(code, chapter(number))


@pytest.mark.parametrize(
    ("number", "code", "by_hand"),
    [
        (1, "pearson(pd.Series([0, 1, 2, 3]), pd.Series([0, 2, 1, 3]))", 0.8),
        (8, "round_to_total(pd.Series([0.2, 1.7, 1.1], [2, 0, 1])).tolist()", [0, 2, 1]),
        (14, "radius(CUT, 1)", 5),
        (14, "fewest_sites(CUT, 4)", 2),
        # A sorted table's column keeps its old row numbers, which must not be looked up.
        (14, "solve(maximal_covering(CUT, pd.Series(N, [2, 1, 0]), 1, 4))", 40),
        (16, "solve(fixed_charge(D, pd.Series([1, 99, 99], [1, 0, 2])))", 14),
        (16, "solve(capacitated(D, 10 * ONES, N, np.inf * ONES))", 19),
        (16, "prices(transport(D[:, :1], N, np.array([np.inf])))[0]", 0),
        (17, "dijkstra(graph(np.array([(0, 1)] * 2), np.array([3, 2]), 2))[0, 1]", 2),
        (17, "hansen(D <= 4, N > 0).tolist()", [2, 2, 1]),
    ],
)
def test_it_is_right(number, code, by_hand):
    assert eval(code, chapter(number)) == pytest.approx(by_hand)

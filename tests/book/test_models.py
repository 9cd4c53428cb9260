"""The models that chapters 16 and 17 write out, and the figures that they quote."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import milp
from sites import functions_of

import tbopt_helpers as tb
from tbopt_helpers.pages.published import read_figures

FAMILIES = {4: 4, 5: 1, 6: 4, 7: 4, 8: 4, 9: 4, 10: 4, 11: 4, 12: 4, 13: 4}
WAREHOUSES = [f"cap{family}{k + 1}" for family, size in FAMILIES.items() for k in range(size)]
QUICK = ("cap41", "cap71")

KM = np.array([0, 2, 5, 10, 15, 18, 20])
PEOPLE = np.array([30, 50, 20, 25, 20, 50, 30])


@pytest.fixture(scope="module")
def capacities():
    return functions_of("16_capacities")


def read_warehouses(file):
    """An OR-Library problem, as the arguments of `capacitated`."""
    numbers = np.array(file.read_text().split(), dtype=float)
    sites, customers = numbers[:2].astype(int)
    capacity, charge = numbers[2 : 2 + 2 * sites].reshape(sites, 2).T
    rows = numbers[2 + 2 * sites :].reshape(customers, 1 + sites)
    return rows[:, 1:], charge, rows[:, 0], capacity


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=() if n in QUICK else pytest.mark.slow) for n in WAREHOUSES]
)
def test_the_chapters_model_finds_or_librarys_optimum(name, capacities, real):
    optima = pd.read_csv(real / "location" / "cap_optima.csv", index_col="instance")["optimum"]
    assert sorted(optima.index) == sorted(WAREHOUSES) and len(optima) == 37

    model = capacities["capacitated"](*read_warehouses(real / "location" / f"{name}.txt"))
    assert capacities["solve"](model) == pytest.approx(optima[name], abs=0.01)


def villages(capacities, room):
    cost = PEOPLE[:, None] * abs(KM[:, None] - KM)
    return capacities["capacitated"](cost, np.full(7, 300), PEOPLE, np.full(7, room))


def test_one_more_place_closes_a_village_clinic_though_none_was_full(capacities):
    before, after = villages(capacities, 112), villages(capacities, 113)
    assert capacities["solve"](before) - capacities["solve"](after) == pytest.approx(100)
    assert max(PEOPLE @ capacities["shares"](before)) < 112
    assert KM[capacities["opened"](after)].tolist() == [2, 18]


def test_the_villages_cannot_be_packed_into_three_lots_of_75():
    lots = np.array(list(product(range(3), repeat=7)))
    assert min(np.bincount(lot, PEOPLE).max() for lot in lots) > 75


def test_a_model_with_no_plan_is_not_solved_silently(capacities):
    with pytest.raises(Exception, match="(?i)feasible"):
        capacities["solve"](capacities["whole"](villages(capacities, 49)))


def test_a_road_of_no_length_joins_two_districts_at_one_point():
    roads = functions_of("17_roads")
    graph = roads["graph"](np.array([(0, 1), (1, 2)]), np.array([0.0, 4.0]), 3)
    assert roads["dijkstra"](graph, directed=False)[0].tolist() == [0, 0, 4]


def test_two_step_access_by_hand_with_a_hospital_that_nobody_reaches():
    weight = np.array([[1, 0, 0], [1, 1, 0]])
    access = functions_of("17_roads")["two_step"](weight, np.array([2, 1, 5]), np.array([30, 10]))
    assert access == pytest.approx([2 / 40, 2 / 40 + 1 / 10])


def test_a_short_reach_saves_the_limit_that_chapter_15_gives():
    counts = {"patients": [400, 100, 50, 30], "deaths": [30, 4, 5, 0], "hospitals": [2, 2, 0, 1]}
    table = pd.DataFrame({"district": list("ABCD"), "latitude": 0, "longitude": 0.1 * np.arange(4)})
    table = table.assign(**counts)
    limit = tb.optimize(table, total=5).deaths_saved + 5
    assert tb.optimize(table, reach=0.6).deaths_saved == pytest.approx(limit, abs=0.01)
    assert limit > tb.optimize(table).deaths_saved + 5 + 1  # D's hospital matters


@pytest.fixture(scope="module")
def ceara(real):
    """Minutes by road, km in a straight line, and patients."""
    roads = pd.read_csv(real / "location" / "ceara_roads.csv")
    minutes = roads.pivot(index="origin", columns="destination", values="minutes")
    table, points = (
        pd.read_csv(real / f"brazil_municipalities{part}.csv", index_col="code").loc[minutes.index]
        for part in ("", "_points")
    )
    table = table.join(points[["latitude", "longitude"]]).reset_index()
    assert minutes.shape == (184, 184)
    return minutes.to_numpy(), tb.distances(table), table["patients"].to_numpy(float)


def a_cover(covers, p, allowed=1):
    """Any p of the allowed sites that cover every row, or None."""
    every = np.ones(covers.shape[1])
    rules = [(covers, 1, np.inf), (every, p, p)]
    found = milp(0 * every, constraints=rules, integrality=1, bounds=(0, allowed))
    return found.x > 0.5 if found.success else None


def longest_over_ties(minutes, covers, p):
    """The least and the greatest longest journey, over all sets of p sites that cover everybody."""
    longest = minutes[:, a_cover(covers, p)].min(axis=1).max()
    least = most = longest
    while (sites := a_cover(np.vstack([covers, minutes < least]), p)) is not None:
        least = minutes[:, sites].min(axis=1).max()
    for times, near in zip(minutes, covers, strict=True):  # try to leave each district farther out
        while times[near].max() > most and (sites := a_cover(covers, p, times > most)) is not None:
            most = minutes[:, sites].min(axis=1).max()
    return least, most


@pytest.mark.slow
@pytest.mark.parametrize("p", [5, 10, 15, 20])
def test_cearas_quoted_figures(p, ceara):
    minutes, km, patients = ceara
    by_road, straight = tb.p_median(minutes, p, patients), tb.p_median(km, p, patients)
    centre, straight_centre = tb.p_center(minutes, p), tb.p_center(km, p)
    assert all(plan.optimal for plan in (by_road, straight, centre, straight_centre))

    best, worst = longest_over_ties(minutes, km <= straight_centre.value, p)
    driven = patients @ minutes[:, straight.sites].min(axis=1)
    quoted = read_figures("ceara.csv")
    assert {
        f"median_{p}": f"{by_road.value / patients.sum():.1f}",
        f"median_extra_{p}": f"{driven / by_road.value - 1:z.1%}",
        f"centre_{p}": f"{centre.value:.1f}",
        f"centre_best_{p}": f"{best:.1f}",
        f"centre_worst_{p}": f"{worst:.1f}",
    } == {key: str(figure) for key, figure in quoted.items() if key.endswith(f"_{p}")}


@pytest.mark.slow
def test_cearas_typical_and_worst_loss(ceara):
    minutes, km, patients = ceara
    losses = []
    for p in range(6, 31):
        driven = patients @ minutes[:, tb.p_median(km, p, patients).sites].min(axis=1)
        losses.append(driven / tb.p_median(minutes, p, patients).value - 1)
    quoted = read_figures("ceara.csv")
    assert f"{np.median(losses):.1%}" == str(quoted["median_extra_typical"])
    assert f"{max(losses):.1%}" == str(quoted["median_extra_most"])

"""The Pyomo models of chapters 13 and 14, where the candidates are not the districts."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sites import functions_of

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def median():
    return SimpleNamespace(**functions_of("13_p_median"))


@pytest.fixture(scope="module")
def covering():
    return SimpleNamespace(**functions_of("14_covering"))


@pytest.mark.parametrize("shape", [(9, 4), (4, 9), (1, 3)])
def test_the_models_agree_with_trying_every_pair(median, covering, shape):
    rng = np.random.default_rng(0)
    d, N = rng.integers(1, 30, shape), rng.integers(1, 9, shape[0])
    trips = np.array([d[:, pair].min(axis=1) for pair in combinations(range(shape[1]), 2)])

    m = median.p_median(N[:, None] * d, 2)
    assert median.solve(m) == pytest.approx(min(trips @ N))
    assert N @ d[:, median.opened(m)].min(axis=1) == min(trips @ N)
    assert median.solve(median.aggregate(m)) == pytest.approx(min(trips @ N))
    assert covering.radius(d, 2) == trips.max(axis=1).min()
    most = covering.solve(covering.maximal_covering(d, N, 2, 8))
    assert most == pytest.approx(max((trips <= 8) @ N))


def test_a_district_that_no_candidate_covers_is_refused(covering):
    with pytest.raises(AssertionError, match="no candidate"):
        covering.set_covering(np.array([[1, 2], [7, 9]]), 5)


def test_san_francisco_gives_the_published_answers(median, covering, real):
    trips = pd.read_csv(real / "location" / "san_francisco.csv")
    d = trips.pivot(index="DestinationName", columns="name", values="distance").to_numpy()
    N = trips.groupby("DestinationName")["demand"].first().to_numpy()
    assert median.solve(median.p_median(N[:, None] * d, 4)) == pytest.approx(2_848_268_129.7145)
    assert covering.radius(d, 4) == pytest.approx(7_403.0638)
    assert covering.solve(covering.maximal_covering(d, N, 4, 5000)) == pytest.approx(875_247)

"""Scaling fits, the lattice constant and the measures of noise, against known truths."""

import numpy as np
import pandas as pd
import pytest

import tbopt_helpers as tb


def test_fits_by_hand():
    """With four points, the P-value of a correlation is 1 − |r|."""
    u, v = np.array([0, 1, 2, 3]), np.array([0, 2, 1, 3])
    fit, pearson = tb.scaling(np.exp(u), np.exp(v), bins=None), tb.correlation(u, v)
    assert (fit.exponent, fit.error, fit.prefactor) == pytest.approx((0.8, 0.18**0.5, np.exp(0.3)))
    assert (pearson.r, pearson.p) == pytest.approx((0.8, 0.2))
    assert str(tb.scaling([1, 10, 100], [5, 5, 5])) == "0.00 ± 0.00"


N, D, H, RATE = [400, 100, 90, 250], [30, 9, 4, 11], [2, 2, 1, 3], [0.07, 0.09, 0.05, 0.04]


@pytest.mark.parametrize(
    ("name", "columns", "rest"),
    [
        ("beta_prior", (N, D), ()),
        ("bootstrap", (N, D, H), (5,)),
        ("correlation", (N, D), ()),
        ("coverage", (N, RATE, H), (2, 5)),
        ("draw_deaths", (N, RATE), (3,)),
        ("replan", (N, D, H), ()),
        ("saving_at_effect", (N, D, H, H[::-1]), (0.5,)),
        ("saving_interval", (N, D, H, H[::-1]), ()),
        ("scaling", (N, D), ()),
        ("shrink", (N, D), ()),
    ],
)
def test_lists_arrays_and_series_give_one_answer(name, columns, rest):
    function = getattr(tb, name)
    kinds = (np.array, list, lambda column: pd.Series(column, index=[7, 5, 3, 1]))
    answers = {repr(function(*map(kind, columns), *rest)) for kind in kinds}
    assert len(answers) == 1
    with pytest.raises(tb.InputError, match="4.* 3"):
        function(columns[0], *(column[:3] for column in columns[1:]), *rest)


def test_impossible_simulations_are_refused():
    with pytest.raises(tb.InputError, match="between 0 and 1"):
        tb.draw_deaths(N, 5, 1)
    with pytest.raises(tb.InputError, match="years must be 1 or more"):
        tb.draw_deaths(N, 0.05, 0)
    with pytest.raises(tb.InputError, match="no simulated year"):
        tb.coverage(N, 0, H)


def test_bins_by_hand():
    fit = tb.scaling([1, 4, 25, 100, np.nan], [0, 2, 10, 30, 5], bins=2)
    assert np.r_[fit.x, fit.y, fit.spread] == pytest.approx([2, 50, 1, 20, 1, 10])
    assert str(fit) == str(tb.correlation([1, 2, 3], [5, 5, 5])) == "undefined"


def test_the_travel_distance_is_recovered_with_an_honest_error():
    rng = np.random.default_rng(0)
    a = rng.lognormal(-2, 0.8, 100)
    eta = np.log(7000 / a) / (3.5 / 1.13**2 * 7000 * a)
    assert tb.lattice_constant(eta, 7000) == pytest.approx(a)
    assert tb.fit_travel_distance(eta, a).distance == pytest.approx(7000)
    fits = [tb.fit_travel_distance(eta, a * rng.lognormal(0, 0.5, 100)) for _ in range(150)]
    scatter = np.std([fit.distance for fit in fits])
    assert np.mean([fit.error for fit in fits]) == pytest.approx(scatter, rel=0.15)


def test_the_prior_by_hand():
    """Rates of 0.1 and 0.3 scatter 12.5 times as much as chance, so ν + 1 = 99 / 11.5."""
    assert tb.beta_prior([100, 100], [10, 30]) == pytest.approx((0.2, 99 / 11.5 - 1))


def test_a_lag_is_matched_by_position_with_a_warning():
    series = pd.Series([0, 1, 3, 2, 5], range(2010, 2015))
    with pytest.warns(UserWarning, match="by position"):
        lagged = tb.correlation(series.iloc[:-1], series.iloc[1:])
    assert lagged.r == pytest.approx(np.corrcoef([0, 1, 3, 2], [1, 3, 2, 5])[0, 1])
    with pytest.raises(tb.InputError, match="do not match"):
        tb.correlation(series, series.rename({2014: 2020}))


def test_the_prior_is_recovered_and_shrinking_helps():
    rng = np.random.default_rng(0)
    patients, truth = rng.integers(20, 400, 4000) * 1.0, rng.beta(10, 190, 4000)
    deaths = tb.draw_deaths(patients, truth, 1)[0]
    assert tb.beta_prior(patients, deaths) == pytest.approx((0.05, 200), rel=0.1)
    errors = [np.mean((r - truth) ** 2) for r in (tb.shrink(patients, deaths), deaths / patients)]
    assert errors[0] < 0.6 * errors[1]


def test_a_district_without_deaths_or_hospitals_keeps_what_it_has():
    plan, saving = tb.replan([400, 100, 9, 50], [100, 25, 0, 5], [2, 2, 2, 0])
    assert (*plan, saving) == pytest.approx((3, 1, 2, 0, 25))


def test_the_bootstrap_tells_a_firm_move_from_noise():
    boot = tb.bootstrap([4000, 1000, 2000], [1000, 250, 501], [2, 2, 2], draws=400)
    assert boot.change == pytest.approx([1, -1, 0], abs=0.01)
    assert boot.same_sign == pytest.approx([1, 1, 0.5], abs=0.15)
    assert boot.changes.sum(axis=1) == pytest.approx(0, abs=1e-9)
    low, high = boot.saving_interval()
    assert low < boot.saving < high
    assert boot.saving_interval(reflect=True) == pytest.approx(
        2 * boot.saving - np.array([high, low])
    )


@pytest.mark.parametrize("scale", [1, 1000])
def test_coverage_where_the_truth_is_known(scale):
    """Nominal with large counts. With small ones the percentile interval sits far too high."""
    rng = np.random.default_rng(0)
    hospitals = 1.0 + rng.poisson(1.3, 143)
    patients = np.round(90 * hospitals * rng.lognormal(0, 0.4, 143)) * scale
    held = tb.coverage(patients, rng.beta(20, 350, 143), hospitals, years=100, draws=200)
    assert 0.88 <= held["change"] <= 0.97
    assert 0.85 <= held["reflected"] <= 1
    assert held["percentile"] >= 0.88 if scale > 1 else held["percentile"] < 0.5

"""Scaling fits, the lattice constant and the measures of noise, against known truths."""

import numpy as np
import pytest
from scipy import stats

import tbopt_helpers as tb


def test_fits_agree_with_scipy():
    rng = np.random.default_rng(0)
    x = rng.lognormal(0, 2, 50)
    y = x**0.7 * rng.lognormal(0, 1, 50)
    ours, theirs = tb.scaling(x, y, bins=None), stats.linregress(np.log(x), np.log(y))
    assert (ours.exponent, ours.error) == pytest.approx((theirs.slope, theirs.stderr))
    pearson = tb.correlation(x, y)
    assert (pearson.r, pearson.p) == pytest.approx(tuple(stats.pearsonr(x, y)))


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


def test_the_prior_is_recovered_and_shrinking_helps():
    rng = np.random.default_rng(0)
    patients, truth = rng.integers(20, 400, 4000) * 1.0, rng.beta(10, 190, 4000)
    deaths = tb.draw_deaths(patients, truth, 1)[0]
    assert tb.beta_prior(patients, deaths) == pytest.approx((0.05, 200), rel=0.1)
    errors = [np.mean((r - truth) ** 2) for r in (tb.shrink(patients, deaths), deaths / patients)]
    assert errors[0] < 0.6 * errors[1]


def test_a_district_without_deaths_keeps_its_hospitals():
    plan, saving = tb.replan(np.array([400.0, 100, 9]), np.array([100.0, 25, 0]), np.full(3, 2))
    assert (*plan, saving) == pytest.approx((3, 1, 2, 25))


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

"""The effect of hospitals, against hand calculations, a plain regression and two Korean years."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import root

import tbopt_helpers as tb
from tbopt_helpers.pages.years import line_up, two_years

COUNTS = ("patients", "deaths", "hospitals")


@pytest.fixture(scope="module")
def years(real):
    return {year: tb.read_districts(real / f"korea_{year}_50.csv") for year in (2022, 2014)}


def test_korea_matches_the_reference(years):
    found = tb.estimate_effect(*line_up(years))
    assert (found.effect, found.error) == pytest.approx((0.0362, 0.0668), abs=5e-5)
    assert (found.districts, found.changed) == (42, 13)


def test_every_recorded_figure_follows_from_the_real_tables(years):
    both = years[2014].merge(years[2022], on=["region", "district"], suffixes=("0", "1"))
    n, d, h = (both[[f"{name}0", f"{name}1"]].to_numpy(float).T for name in COUNTS)
    found = tb.estimate_effect(n, d, h)
    without = [tb.estimate_effect(*np.delete([n, d, h], i, 2)).effect for i in range(len(both))]
    figures = {
        "districts": len(both),
        "rate_2014": 100 * d[0].sum() / n[0].sum(),
        "rate_2022": 100 * d[1].sum() / n[1].sum(),
        "gained_rate_2014": 100 * d[0, h[1] > h[0]].sum() / n[0, h[1] > h[0]].sum(),
        "effect": found.effect,
        "error": found.error,
        "dispersion": found.dispersion,
        "effect_least": min(without),
        "effect_most": max(without),
        "deaths": years[2014]["deaths"].sum(),
    }
    for group, rows in {"gained": h[1] > h[0], "same": h[1] == h[0], "lost": h[1] < h[0]}.items():
        figures[f"{group}_districts"] = rows.sum()
        figures[f"{group}_deaths"] = d[1] @ rows
        figures[f"{group}_model"] = n[1] * (d[0] / n[0]) ** (h[1] / h[0]) @ rows
        figures[f"{group}_placebo"] = n[1] * d[0] / n[0] @ rows
    # Two districts of Busan have no row in 2022. At worst, each gained a hospital and had no
    # death, while its patients fell as the others' did.
    gone = years[2014].merge(years[2022][["region", "district"]], how="left", indicator=True)
    gone = gone.query("_merge == 'left_only' and region == 'Busan'")[list(COUNTS)].to_numpy().T
    later = gone * [[n[1].sum() / n[0].sum()], [0], [1]] + [[0], [0], [1]]
    worst = tb.estimate_effect(*np.concatenate([[n, d, h], np.stack([gone, later], 1)], axis=2))
    figures |= {"vanished": gone.shape[1], "effect_restored": worst.effect}
    figures["error_restored"] = worst.error
    plan = tb.optimize(years[2014]).table
    for effect in (1, 0.14, 0.04):
        columns = (plan[name] for name in (*COUNTS, "hospitals_optimal"))
        figures[f"saving_{effect}"] = tb.saving_at_effect(*columns, effect)

    assert set(both["region"]) == {"Seoul", "Busan", "Incheon"}
    assert h.min() >= 1 and abs(h[1] - h[0]).max() == 1
    assert figures.keys() == two_years.keys()
    for key, recorded in two_years.items():
        decimals = len(recorded.printed.rstrip("%").partition(".")[2])
        assert round(figures[key], decimals) == recorded.value, key
    reference = {"gained_deaths": 60, "gained_model": 7.9, "same_deaths": 213, "same_model": 150.1}
    reference |= {"lost_deaths": 32, "lost_model": 79.2}
    reference |= {"saving_1": 110.4, "saving_0.14": 30.8, "saving_0.04": 9.4}
    assert {key: figures[key] for key in reference} == pytest.approx(reference, abs=0.05)


def test_years_are_lined_up_by_code_or_else_by_name():
    early = pd.DataFrame({"district": ["A", "B"], "patients": [1, 2], "deaths": 0, "hospitals": 1})
    late = early.assign(district=["C", "A"], patients=[3, 4])
    np.testing.assert_equal(line_up({2020: late, 2010: early})[0], [[1, 2], [4, np.nan]])
    coded = {2010: early.assign(code=["x", "y"]), 2020: late.assign(code=["y", "x"])}
    np.testing.assert_equal(line_up(coded)[0], [[1, 2], [4, 3]])


def test_two_districts_by_hand():
    found = tb.estimate_effect([[800, 800], [400, 1600]], [[40, 60], [30, 45]], [[2, 1], [2, 3]])
    slope = np.log(16) * 2
    assert found.effect == pytest.approx(np.log((30 / 400 / 40) / (45 / 1600 / 60)) / slope)
    assert found.error == pytest.approx(np.sqrt(1 / 40 + 1 / 60 + 1 / 30 + 1 / 45) / slope)
    assert found.interval() == pytest.approx(found.effect + found.error * np.r_[-1.96, 1.96], 1e-4)
    assert np.isnan(found.dispersion)


def test_five_years_with_gaps_agree_with_a_regression_on_dummies():
    rng = np.random.default_rng(0)
    n, h = rng.integers(100, 400, (5, 12)) * 1.0, rng.integers(1, 5, (5, 12))
    d = rng.poisson(0.06 * n) * 1.0
    d[2, 3] = d[4, 7] = np.nan
    year, district = np.nonzero(np.isfinite(d))
    dose = np.log(d[0].sum() / n[0].sum()) * (h / h[0] - 1)[year, district]
    x = np.column_stack([dose, np.eye(5)[year, 1:], np.eye(12)[district]])
    exposure, seen = 0.06 * n[year, district], d[year, district]
    beta = root(lambda b: x.T @ (seen - exposure * np.exp(x @ b)), np.zeros(17), tol=1e-12).x
    fitted = exposure * np.exp(x @ beta)
    error = np.sqrt(np.linalg.inv(x.T * fitted @ x)[0, 0])
    dispersion = np.sum((seen - fitted) ** 2 / fitted) / (seen.size - 17)

    pulls = np.eye(12)[district].T @ (x * (seen - fitted)[:, None])
    bread = np.linalg.inv(x.T * fitted @ x)
    clustered = np.sqrt((bread @ pulls.T @ pulls @ bread)[0, 0])

    found = tb.estimate_effect(pd.DataFrame(n), d.tolist(), h)
    assert (found.effect, found.error) == pytest.approx((beta[0], error))
    assert found.clustered == pytest.approx(clustered)
    assert found.dispersion == pytest.approx(dispersion)

    # No hospital at first, no patients ever, and no later year: none of these is compared.
    more = [np.c_[n, [50] * 5, [0] * 5, [50, 0, 0, 0, 0]], np.c_[d, [9] * 5, [0] * 5, [9] * 5]]
    padded = tb.estimate_effect(*more, np.c_[h, range(5), range(1, 6), range(1, 6)])
    assert (padded.effect, padded.districts) == pytest.approx((found.effect, 12))


@pytest.mark.slow
@pytest.mark.parametrize("effect", [0, 0.5, 1])
def test_the_interval_covers_at_its_level(effect):
    """Each district follows the curve through its own rate, and all rates drift up by a fifth."""
    rng, found = np.random.default_rng(0), []
    for _ in range(500):
        h = 1 + rng.poisson(1.3, 143)
        n, rate = rng.poisson(95 * h), rng.beta(10, 180, 143)
        later = np.maximum(h + rng.choice([-1, 0, 1], 143, p=[0.1, 0.7, 0.2]), 1)
        d = rng.binomial(n, [rate, 1.2 * rate ** (1 + effect * (later / h - 1))])
        found.append(tb.estimate_effect([n, n], d, [h, later]))
    held = np.mean([low <= effect <= high for low, high in (e.interval() for e in found)])
    print(f"θ = {effect}: held {held:.1%} ± {np.sqrt(held * (1 - held) / len(found)):.1%}")
    assert 0.95 - 2 * np.sqrt(0.95 * 0.05 / len(found)) < held < 0.975  # as checks.md says
    assert np.mean([e.effect for e in found]) == pytest.approx(effect, abs=0.03)


@pytest.mark.parametrize(
    ("deaths", "hospitals", "message"),
    [
        ([[5, 6, 7]], [[1, 2, 3]], "two years or more"),
        ([5, 6, 7], [1, 2, 3], "two years or more"),
        ([[5, 6, 7], [4, 5, 6]], [[1, 2, 3]], "same shape"),
        ([[5, 6, 7], [4, -5, 6]], [[1, 2, 3], [2, 2, 3]], "deaths must be .* row 1, column 1"),
        ([[5, 6, 7], [4, 5, 6]], [[1, 2, 3], [1, 2, 3]], "no district's hospitals changed"),
        ([[5, 6, 7], [4, 5, 6]], [[0, 2, 3], [1, 2, 3]], "no district's hospitals changed"),
        ([[5, 6, 7], [4, 5, 6]], [[0, 0, 0], [1, 2, 3]], "hospitals and patients in the first"),
        ([[5, 6, 7], [4, 5, 6]], [[1, 2, 3], [2, 4, 6]], "cannot be told from the year's"),
        ([[5, 6, 7], [0, 0, 0]], [[1, 2, 3], [2, 2, 3]], "cannot be told from the year's"),
        ([[0, 6, 7], [0, 5, 6]], [[1, 2, 3], [2, 2, 3]], "cannot be told from the year's"),
        ([[0, 0, 0], [4, 5, 6]], [[1, 2, 3], [2, 2, 3]], "first year needs some deaths"),
        ([[5, 6, 7], [0, 5, 6]], [[1, 2, 3], [2, 2, 3]], "too few to bound"),
        ([[0, 6, 7], [4, 5, 6]], [[1, 2, 3], [2, 2, 3]], "too few to bound"),
        ([[5, 0, 7], [0, 5, 6]], [[1, 2, 3], [90, 1, 3]], "too few to bound"),
    ],
)
def test_counts_that_give_no_estimate_are_refused(deaths, hospitals, message):
    with pytest.raises(tb.InputError, match=message):
        tb.estimate_effect(np.full(np.shape(deaths), 100), deaths, hospitals)


def test_sparse_counts_are_refused_exactly_when_no_estimate_exists():
    """With two years, one exists if a district with early deaths and one with late ones overlap."""
    rng = np.random.default_rng(0)
    for _ in range(300):
        d, h = rng.poisson(0.8, (2, 4)), rng.integers(1, 4, (2, 4))
        early, late = ((h[1] / h[0])[year > 0] for year in d)
        if early.size and late.size and early.min() < late.max() and late.min() < early.max():
            assert tb.estimate_effect(np.full((2, 4), 50), d, h).error < 100
        else:
            with pytest.raises(tb.InputError):
                tb.estimate_effect(np.full((2, 4), 50), d, h)


def test_the_saving_by_hand():
    counts = [1600, 100, 30, 0], [100, 6.25, 0, 0], [2, 2, 1, 1], [4, 0, 1, 3]
    savings = [tb.saving_at_effect(*counts, effect) for effect in (0, 0.25, 1, 2)]
    assert savings == pytest.approx([0, 50 - 6.25, 0, 100 - 100 / 256 - 93.75])


@pytest.mark.parametrize(
    ("deaths", "hospitals", "effect", "message"),
    [
        ([5, 0], [1, 1], 1, "no deaths.*position 1"),
        ([5, 50], [1, 1], 1, "no fewer deaths than patients"),
        ([5, 5], [1, 0], 1, "no hospital today"),
        ([5], [1, 1], 1, "deaths has 1"),
        ([5, 5], [1, 1], np.nan, "effect must be a number"),
    ],
)
def test_a_plan_that_changes_a_district_with_no_curve_is_refused(
    deaths, hospitals, effect, message
):
    with pytest.raises(tb.InputError, match=message):
        tb.saving_at_effect([50, 50], deaths, hospitals, [2, 2], effect)

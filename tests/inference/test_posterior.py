"""The saving's posterior interval, against direct integration and simulated countries."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit, logit, softmax

import tbopt_helpers as tb
from tbopt_helpers._base.paths import ROOT, STANDIN_TABLE

CHECKS = ROOT / "book" / "manual" / "checks.md"


def counted(path):
    return tb.read_districts(path).query("hospitals > 0 and patients > 0 and deaths <= patients")


def counts(table):
    return table[["patients", "deaths", "hospitals"]].to_numpy(int).T


@pytest.mark.parametrize("strength", [20, 600, 1e6])
def test_the_saving_agrees_with_weighing_many_priors_by_their_exact_likelihood(strength):
    rng = np.random.default_rng(0)
    n, h = rng.integers(20, 400, 30), rng.integers(1, 4, 30)
    mean = 0.05 * (n / 150) ** -0.3
    d = rng.binomial(n, rng.beta(mean * strength, (1 - mean) * strength))
    plan, _ = tb.replan(n, d, h)

    # Priors are spread evenly over a box that holds the posterior, and then weighed.
    box = [0.03, 0, -1, -0.7], [0.09, 0.35, 0.5, 0.7]
    middle, spread, *slopes = rng.uniform(*box, (60_000, 4)).T[..., None]
    slopes = np.hstack(slopes)
    logs = np.log([n, h]) - np.log([n, h]).mean(axis=1, keepdims=True)
    mean = expit(logit(middle) + slopes @ logs)
    a, b = mean * (spread**-2 - 1), (1 - mean) * (spread**-2 - 1)
    likelihood = stats.betabinom.logpmf(d, n, a, b).sum(axis=1)
    weight = softmax(likelihood + stats.norm.logpdf(slopes).sum(axis=1))
    chosen = rng.choice(weight.size, 20_000, p=weight)
    rates = rng.beta(a[chosen] + d, b[chosen] + n - d)

    for effect in (1, 0.3):
        exact = (rates - rates ** (1 + effect * (plan / h - 1))) @ n
        found = tb.saving_interval(n, d, h, plan, effect=effect, draws=50_000)  # in two blocks
        assert found.mean == pytest.approx(exact.mean(), abs=0.2 * exact.std())
        assert found.savings.std() == pytest.approx(exact.std(), rel=0.12)


def test_koreas_expected_saving(real):
    n, d, h = counts(counted(real / "korea_2014.csv"))
    found = tb.saving_interval(n, d, h, tb.replan(n, d, h)[0])
    assert [found.low, found.mean, found.high] == pytest.approx([166, 192, 218], abs=2)


def test_which_rows_count():
    rows = [[300, 12, 2, 3], [100, 9, 2, 1], [200, 15, 1, 1]]

    def found(*more, **options):
        return tb.saving_interval(*np.transpose(rows + list(more)), **options)

    assert found([80, 30, 0, 0], [0, 0, 1, 2], [3, 5, 1, 1]) == found()
    assert found([80, 0, 1, 1]) != found() != found([3, 3, 1, 1])
    assert found(seed=1) != found()
    assert found().low < found(level=0.5).low < found(level=0.5).high < found().high
    assert str(found(effect=0)) == "0.0 (0.0 to 0.0)"
    for row, message in (([80, 3, 0, 1], "no hospital today"), ([3, 5, 1, 2], "exceed patients")):
        with pytest.raises(tb.InputError, match=f"{message}.*position 3"):
            found(row)
    for name, value in (("level", 95), ("draws", 0), ("draws", 2.5), ("effect", np.inf)):
        with pytest.raises(tb.InputError, match=name):
            found(**{name: value})


@pytest.mark.parametrize(
    ("patients", "deaths"),
    [
        ([40], [3]),
        ([9, 9], [0, 0]),
        ([9, 9], [9, 9]),
        ([0.5, 2.5], [0.1, 1]),
        ([1, 2, 3] * 900 + [9000], [1, 0, 3] * 900 + [90]),
        ([1e12] * 2, [9, 1e9]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_extreme_tables_give_a_finite_interval(patients, deaths):
    found = tb.saving_interval(patients, deaths, [1] * len(deaths), [2] * len(deaths))
    assert 0 <= found.low <= found.high <= sum(patients) / 4


def true_rates(table, pattern, rng):
    """Rates with the table's mean and most of its spread, in a pattern that the prior lacks."""
    n, d, _ = counts(table)
    mean, strength = tb.beta_prior(n, d)
    density = np.log(n / table["area_km2"].to_numpy())
    shift = {
        "none": 0,
        "step": np.where(n < np.median(n), 0.4, -0.2),
        "density": -0.25 * (density - density.mean()) / density.std(),
        "region": rng.normal(0, 0.3, n.size)[pd.factorize(table["region"])[0]],
    }
    noise = rng.normal(0, 0.7 * (mean * (1 - mean) * (1 + strength)) ** -0.5, n.size)
    return expit(logit(mean) + shift[pattern] + noise)


def share_held(table, draw_rates, years):
    """Each year has its true rates, its deaths, and a plan of its own."""
    n, _, h = counts(table)
    rng, hits = np.random.default_rng(0), []
    for year in range(years):
        rate = draw_rates(rng)
        deaths = rng.binomial(n, rate)
        plan, _ = tb.replan(n, deaths, h)
        found = tb.saving_interval(n, deaths, h, plan, seed=year, draws=400)
        hits.append(found.low <= n @ (rate - rate ** (plan / h)) <= found.high)
    return np.mean(hits)


PATTERNS = ["none", "step", "density", "region"]
TABLES = {  # as the manual's page of checks names them, with their files and simulated years
    "Stand-in": (STANDIN_TABLE, 400),
    "Korea": ("korea_2014.csv", 400),
    "Microregions": ("brazil_microregions.csv", 400),
    "Municipalities": ("brazil_municipalities.csv", 100),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", TABLES)
def test_coverage_is_what_the_manual_says(name, real):
    file, years = TABLES[name]
    table = counted(real / file)
    held = [share_held(table, partial(true_rates, table, each), years) for each in PATTERNS]
    print(name, held)
    assert name == "Municipalities" or 0.9 <= min(held) <= max(held) < 0.99
    row = re.search(rf"\| {name} \| {years} \|(.*)", CHECKS.read_text("utf-8"))[1]
    assert held == pytest.approx([int(x) / 100 for x in re.findall(r"(\d+)%", row)], abs=0.011)


@pytest.mark.slow
def test_coverage_where_the_truth_is_koreas_nine_years(real):
    table = counted(real / "korea_2014.csv")
    pooled = pd.read_csv(real / "korea_years.csv", dtype={"code": str}).groupby("code").sum()
    rates = (pooled["deaths"] / pooled["patients"])[table["code"]].to_numpy()
    held = share_held(table, lambda _: rates, 400)
    assert held >= 0.9 and f"it holds {held:.0%}" in CHECKS.read_text("utf-8")


def test_coverage_on_three_districts():
    table = pd.DataFrame({"patients": [300, 100, 200], "deaths": 0, "hospitals": [2, 2, 1]})
    assert 0.9 <= share_held(table, lambda rng: rng.beta(6, 94, 3), 200) < 1

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 10. How far to trust it
#
# The solver is exact, and it is easy to let that precision rub off on the answer. **If a country
# followed the plan, would the predicted lives be saved?** Two quite different things could go wrong.
# The curves could have the wrong shape. And even with the right shape, they are fitted to small,
# noisy counts. The first is the graver, so we begin there.
#
# By the end of this chapter you will be able to
#
# - test the model where its assumptions meet the data, and run a placebo;
# - measure the optimism that comes from optimising on noise;
# - put a posterior interval on what a plan will save;
# - catch an interval that does not deserve its label, and mend it;
# - test a plan on years that it never saw.

# %%
from collections.abc import Callable
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import minimize
from scipy.special import betaln, expit, logit
from scipy.stats import binomtest

import tbopt_helpers as tb
from tbopt_helpers.pages import check, load_study, paper, plots, say, show_table
from tbopt_helpers.pages.published import korea
from tbopt_helpers.pages.years import line_up

study = load_study()
study.introduce()

# %% [markdown]
# ## With no hospital, everybody dies
#
# Every curve starts at $\phi(0) = 1$. This is a prediction that we can check, because the districts
# with no hospital played no part in the fit.

# %%
all_N, all_D, all_H = study.columns("patients", "deaths", "hospitals", rows=True)
for name, rows in (("no hospital", all_H == 0), ("a hospital", all_H > 0)):
    ill, dead = all_N[rows].sum(), all_D[rows].sum()
    if ill > 0:
        print(f"with {name}, {dead:,.0f} of {ill:,.0f} patients die: {dead / ill:.1%}")

# %% tags=["remove-input"]
if study.synthetic:
    say("The stand-in has these totals by construction.")
dead = paper["deaths"].value - paper["fitted_deaths"].value
ill = paper["patients"].value - paper["fitted_patients"].value
say(f"""The paper's own totals allow the check for Korea. The districts that it leaves out, nearly all for
    having no hospital, had {dead:.0f} deaths among {ill:,.0f} patients, which is {dead / ill:.1%}. The fitted
    districts had {paper["fitted_deaths"].value / paper["fitted_patients"].value:.1%}.""")

# %% [markdown]
# So in Korea the prediction fails, by more than a factor of ten. Patients go to clinics, to health
# centres, or to the next district. This is no small matter at the edge of the model. The fall from 1
# to today's rate is what sets the steepness of each curve, and the steepness is what makes moving
# hospitals pay.
#
# ## A perfect fit tests nothing
#
# Each curve has one free number and one observed point. It would fit as perfectly if hospitals cured
# nobody, and so would every other shape that we tried in [chapter 6](06_power_law.ipynb).
#
# A sharper test is a **placebo**. Imagine a country in which
# hospitals make no difference at all: every patient has the same chance of dying, wherever they live
# and whatever is built. The true saving of any plan is zero. We keep the table's patients and
# hospitals, draw deaths for that country, and see what the model claims. From here on we keep the
# districts that happened to have no death, since they are evidence too. `tb.replan` leaves them as they
# are, and returns the optimum with the saving that it claims.

# %%
counted = (all_H > 0) & (all_N > 0) & (all_D <= all_N)
N, D, H = all_N[counted], all_D[counted], all_H[counted]
plan, claimed = tb.replan(N, D, H)
pooled = D.sum() / N.sum()

placebo_years = tb.draw_deaths(N, pooled, years=500, seed=0)
placebo = np.array([tb.replan(N, year, H)[1] for year in placebo_years]) / D.sum()
noiseless = tb.replan(N, pooled * N, H)[1] / D.sum()

# %% tags=["hide-input"]
alt = "Histogram of the saving claimed in placebo years."
ax = plots.panel(alt, "claimed saving (%)", "placebo years")
ax.hist(100 * placebo.round(9), bins=25, color=plots.GREY, label="placebo")
ax.axvline(0, color=plots.GREEN, ls=":", label="true saving")
ax.axvline(100 * round(claimed / D.sum(), 9), color=plots.RED, label="this table")
study.figure("10.1", "What the model claims when hospitals make no difference.", ax)
say(f"""In the placebo years of [Figure 10.1](10_trust.ipynb#fig-10-1) the model claims {placebo.mean():z.1%},
    give or take {100 * placebo.std():.1f} points, against {claimed / D.sum():z.1%} for the table itself. Even with no counting noise it claims {noiseless:z.1%}.""")
if study.synthetic:
    say("""The stand-in is itself a placebo of a kind. Among its districts with a hospital, the number of
        hospitals had no part in drawing the deaths.""")

# %% [markdown]
# The model finds a saving whenever marginal gains differ, and that happens whenever deaths per hospital
# differ. It never asks whether hospitals caused the difference. Real data tell the same story. In
# Brazil's microregions, fatality is uncorrelated with hospital density, and the model still promises to
# prevent nearly half of the deaths ([the manual](../book/manual/checks.md) has the figures).
#
# None of this shows that hospitals are useless. It shows that the predicted saving is not evidence of
# their effect. [Chapter 12](12_effect.ipynb) looks for such evidence, where hospitals opened and closed.
# For the rest of this chapter we grant the model its curves, and ask only about noise.
#
# ## A country where we know the truth
#
# A district that expects nine deaths will often see six, or twelve. To learn what such luck does to a
# plan, we need a country whose true rates we know. The observed rates would not do, since noise has spread
# them too widely.
#
# Take a village with 10 patients and 3 deaths, in a country where 5% die. Its true rate is probably above
# 5%, but hardly 30%. A city with 1,000 patients and 300 deaths is another matter. So a sensible estimate
# lies between a district's own rate and the country's, and nearer its own when it has more patients.
#
# To make that exact, suppose that the true rates vary between districts as a beta distribution, the
# **prior**, with mean $\mu$ and strength $\nu$. The larger $\nu$ is, the more alike the districts are.
# `tb.beta_prior` estimates both from the scatter that is left once counting noise is allowed for. Taking the
# prior from the data in this way is called **empirical Bayes**. Given its own counts, a district's true rate
# then has a beta distribution too, its **posterior**:
#
# <a id="eq-10-1"></a>
#
# $$
# \begin{gathered}
# \phi_i \sim \mathrm{Beta}(a_i, b_i), \\[4pt]
# a_i = D_i + \nu\mu, \\[4pt]
# b_i = N_i - D_i + \nu(1-\mu).
# \end{gathered} \tag{10.1}
# $$
#
# It is as if every district had $\nu$ more patients, who died at the national rate. The posterior's mean
# is the **shrunken rate** $\hat\phi_i = (D_i + \nu\mu)/(N_i + \nu)$. With $\nu = 100$, the village's is
# $8/110$, or 7%, and the city's is 28%. We draw one rate for each district,
# and declare those to be the truth.

# %%
mu, nu = tb.beta_prior(N, D)
a, b = D + nu * mu, N - D + nu * (1 - mu)
assert np.allclose(tb.shrink(N, D), a / (a + b)), "tb.shrink uses the fitted mu and nu"

truth = np.random.default_rng(0).beta(a, b)


def true_saving(h: np.ndarray, phi: np.ndarray) -> np.ndarray:
    return (phi - phi ** (h / H)) @ N


# %% [markdown]
# ## The optimiser's optimism
#
# The known truth lets us separate three numbers. The **claimed** saving is what a plan promises, by the
# curves that it was fitted to. The **ideal** saving is what we could achieve if we knew the true rates.
# The **realised** saving is what our plan $h$ achieves on them, by
# [equation 4.1](04_optimum.ipynb#eq-4-1):
#
# <a id="eq-10-2"></a>
#
# $$
# \sum_i N_i\left(\phi_i - \phi_i^{\,h_i/H_i}\right). \tag{10.2}
# $$
#
# An optimiser favours districts that had an unlucky year, and takes from those that had a lucky one. It
# then books the luck as a gain. We plan from each simulated year twice, once with the raw rates and once
# with the shrunken ones, and score both plans on the truth, which neither has seen.

# %%
ideal = tb.replan(N, N * truth, H)[1]

scores = []
for year in tb.draw_deaths(N, truth, years=300, seed=2):
    if 0 < year.sum() < N.sum():
        made = [tb.replan(N, deaths, H) for deaths in (year, N * tb.shrink(N, year))]
        scores.append([(claim, true_saving(h, truth)) for h, claim in made])

scores = np.array(scores)  # by year, then raw or shrunken, then claimed or realised
assert np.all(scores[:, :, 1] <= ideal + 1e-6), "no plan should beat the ideal"

share = 100 * scores.round(9) / (N @ truth)  # as percentages of the expected deaths
top = 100 * round(ideal / (N @ truth), 9)
gain = (scores[:, 1, 1] - scores[:, 0, 1]).round(9)  # what shrinking saves, each year

# %% tags=["hide-input"]
alt = "Realised against claimed saving, for raw and shrunken rates."
ax = plots.panel(alt, "claimed saving (%)", "realised saving (%)")
plots.points(ax, *share[:, 0].T, plots.RED, marker="v", label="raw rates")
plots.points(ax, *share[:, 1].T, plots.BLUE, label="shrunken rates")
plots.rule(ax, top, "ideal")
ax.axline((top, top), slope=1, color=plots.GREY, lw=1, label="as claimed")
study.figure("10.2", "Each point is a plan made from one simulated year.", ax)

rows, mean, spread = [], share.mean(axis=0), share.std(axis=0)
for j, name in enumerate(("raw", "shrunken")):
    both = [f"{mean[j, k]:z.1f} ± {spread[j, k]:.1f}%" for k in (0, 1)]
    rows.append((name, *both, f"{top:z.1f}%"))
show_table(["rates", "claimed", "realised", "ideal"], rows)
say(rf"""Here $\mu$ = {mu:.3f} and $\nu$ = {nu:,.0f}, and the table gives means and spreads over the
    years. On average the raw plan's claim is out by {mean[0, 0] - mean[0, 1]:+z.1f} percentage points, and
    the shrunken plan's by {mean[1, 0] - mean[1, 1]:+z.1f}. Shrinking changes the deaths saved by
    {gain.mean():+z,.1f} ± {gain.std() / np.sqrt(gain.size):,.1f} a year, and does better in
    {np.mean(gain > 0):.0%} of the years.""")

# %% [markdown]
# A point to the right of the sloping line in [Figure 10.2](10_trust.ipynb#fig-10-2) promised more than it
# delivered. Bear in mind that this trial is kind to shrinking, because we drew the truth from the very
# distribution that it assumes.
#
# ## What will this plan save?
#
# A planner does not know the truth, but [equation 10.1](10_trust.ipynb#eq-10-1) says which truths are
# plausible. So hold the plan fixed, draw many truths, and score it on each by
# [equation 10.2](10_trust.ipynb#eq-10-2). The middle 95% of the scores is a **posterior interval**. It does
# not matter that the plan was made from the same deaths: the posterior has already discounted their luck.

# %%
truths = np.random.default_rng(1).beta(a, b, (2000, N.size))
scored = true_saving(plan, truths)
low, high = np.quantile(scored, [0.025, 0.975])
print(f"claimed {claimed:z,.0f}; expected {scored.mean():z,.0f}")
print(f"the simple prior's interval: {low:z,.0f} to {high:z,.0f}")

# %% [markdown]
# **Predict, change, rerun.** A strength of 1 takes each district's rate almost at face value, and one of
# 100,000 says that all districts are alike. Under which will the plan save more, and under which is its
# saving more certain?

# %% tags=["experiment"]
# Histogram of the plan's saving over plausible true rates, beside what it claims.
strength = 200

shape = D + strength * mu, N - D + strength * (1 - mu)
plausible = np.random.default_rng(0).beta(*shape, (1000, N.size))
savings = true_saving(plan, plausible).round(6)
plt.hist(savings, bins=30, color="grey")
plt.title(f"saves {savings.mean():z,.0f} ± {savings.std():,.1f}")
plt.axvline(claimed, label="claimed")
plt.xlabel("deaths saved")
plt.ylabel("draws of the true rates")
plt.legend()
plt.show()

# %% [markdown]
# ## Does the interval deserve its label?
#
# An interval labelled 95% should hold the truth 95 times in 100. That share is its **coverage**, and we can
# measure it. Choose true rates, simulate a year, make a plan and its interval from that year alone, and see
# whether the interval holds what the plan really saves.
#
# A trial is only as hard as its truths, so we try three kinds of country. One has our plausible truths, which
# keep some of any pattern in the table. One has the same rates shuffled, so that there is no pattern. In the
# third, fatality falls by about a sixth whenever the patients per hospital double.

# %%
rng, countries = np.random.default_rng(3), 80
shuffled = rng.permuted(truths[:countries], axis=1)
load = np.log(N / H) - np.log(N / H).mean()
kinds = {
    "no pattern": shuffled,
    "as in the table": truths[:countries],
    "falling with load": expit(logit(shuffled) - load / 4),
}


def simple(deaths: np.ndarray, h: np.ndarray) -> np.ndarray:
    mu, nu = tb.beta_prior(N, deaths)
    rates = rng.beta(deaths + nu * mu, N - deaths + nu * (1 - mu), (400, N.size))
    return np.quantile(true_saving(h, rates), [0.025, 0.975])


def trial(interval: Callable, rates: np.ndarray) -> list[bool]:
    hits = []
    for seed, phi in enumerate(rates):
        (deaths,) = tb.draw_deaths(N, phi, 1, seed)
        if 0 < deaths.sum() < N.sum():
            h = tb.replan(N, deaths, H)[0]
            low, high = interval(deaths, h)
            hits.append(low - 1e-6 <= true_saving(h, phi) <= high + 1e-6)
    return hits


# %% [markdown]
# A share of a few dozen trials is itself uncertain. So we give it a margin of two standard errors, by
# Wilson's method, and say that an interval **falls short** if even the top of that margin is below 95%.
# Otherwise it is only **not refuted**, for a longer trial might still catch it. Chance also condemns
# a sound interval now and then, so a verdict that turns on a point or less is weak.


# %%
def verdict(hits: list[bool]) -> tuple[str, str, str]:
    least, most = binomtest(sum(hits), len(hits)).proportion_ci(0.9545, "wilson")
    words = "falls short" if most < 0.95 else "not refuted"
    return f"{np.mean(hits):.0%}", f"{least:.1%} to {most:.1%}", words


rows = [(kind, *verdict(trial(simple, rates))) for kind, rates in kinds.items()]
show_table(["true rates", "simple prior held", "margin", "verdict"], rows)

# %% [markdown]
# Why should a pattern do harm? The prior pulls every district towards one national rate. If busy districts
# really have lower rates, it overrates all of them, and underrates all the quiet ones. A plan moves hospitals
# from the quiet to the busy, so these errors add up where they should cancel. Korea has just that pattern, and
# there this interval holds the truth only about half the time.
#
# ## A prior that knows the pattern
#
# The mend is to let the prior's mean follow the two counts by which a plan tells districts apart:
#
# <a id="eq-10-3"></a>
#
# $$
# \begin{aligned}
# \ln\frac{\mu_i}{1-\mu_i} = {}& \beta_0 + \beta_1 \ln N_i \\[4pt]
# & + \beta_2 \ln H_i .
# \end{aligned} \tag{10.3}
# $$
#
# We measure each logarithm from its mean, and choose the three $\beta$ and $\nu$ that make the observed deaths
# most likely. A district's likelihood is a ratio of two beta functions, its posterior's over its prior's. A
# standard normal prior on each slope keeps it sensible where districts are few.

# %%
logs = np.log([N, H]).T
terms = np.c_[np.ones(N.size), logs - logs.mean(axis=0)]


def prior(guess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    log_odds, strength = terms @ guess[:3], np.exp(guess[3])
    return strength * expit(log_odds), strength * expit(-log_odds)


def misfit(guess: np.ndarray) -> float:
    a, b = prior(guess)
    return (
        np.sum(betaln(a, b) - betaln(a + D, b + (N - D))) + np.sum(guess[1:3] ** 2) / 2
    )


peak = minimize(misfit, [logit(mu), 0, 0, np.log(nu)], bounds=[(-12, 12)] * 4).x
a, b = prior(peak)
expected = true_saving(plan, rng.beta(a + D, b + N - D, (2000, N.size))).mean()

interval = tb.saving_interval(N, D, H, plan)
agree = interval.low - 1e-6 <= expected <= interval.high + 1e-6
assert agree, "the sketch and the library should tell much the same story"
print(f"slopes {peak[1]:z.2f} and {peak[2]:z.2f}; expected saving {expected:z,.0f}")

# %% [markdown]
# Our sketch treats those four numbers as known, though they come from the same noisy counts.
# `tb.saving_interval` draws them afresh for every truth, from a normal distribution that has the curvature of
# the peak. It faces the same trial.


# %%
def mended(deaths: np.ndarray, h: np.ndarray) -> tuple[float, float]:
    found = tb.saving_interval(N, deaths, H, h, seed=rng.integers(10**6), draws=400)
    return found.low, found.high


rows = [(kind, *verdict(trial(mended, rates))) for kind, rates in kinds.items()]
show_table(["true rates", "mended prior held", "margin", "verdict"], rows)

# %% tags=["remove-input"]
say(f"""The plan claims to save {claimed:z,.0f} deaths. It can expect **{interval.mean:z,.0f}, in an interval
    from {interval.low:z,.0f} to {interval.high:z,.0f}**, and that is what `tbopt optimize --trust` reports.
    Another seed would move those ends by about {0.06 * interval.savings.std():,.1f}.
    [The manual](../book/manual/checks.md) has longer trials, with patterns that this prior was not made for.""")

# %% [markdown]
# Why not the **bootstrap**? It treats the observed rates as true, redraws the deaths, and plans again. But a
# redrawn year holds two doses of noise, and the optimiser turns both into savings. The middle 95% of the new
# claims, the *percentile* interval, is therefore too high. Mirroring it about the table's own claim removes much
# of that bias. `tb.coverage` tries both against the ideal saving.

# %%
held = tb.coverage(N, truth, H, years=30, draws=100)
for name in ("percentile", "reflected"):
    print(f"the {name} interval held the truth in {held[name]:.0%} of 30 years")

# %% [markdown]
# ## Years that the plan never saw
#
# So far we have invented the truth. With several years we need not. Plan from one year, and score the plan on
# the pooled rates of all the others, keeping that year's patients and hospitals.


# %%
def hold_out(N: np.ndarray, D: np.ndarray, H: np.ndarray, year: int) -> list[float]:
    """The claim, the raw and the shrunken plan's scores, and the interval's two ends."""
    ill, dead = (np.nansum(np.delete(x, year, axis=0), axis=0) for x in (N, D))
    kept = (H[year] > 0) & (N[year] > 0) & (D[year] <= N[year]) & (dead < ill)
    n, d, now = N[year, kept], D[year, kept], H[year, kept]
    phi = dead[kept] / ill[kept]
    (raw, claim), (shrunken, _) = (
        tb.replan(n, x, now) for x in (d, n * tb.shrink(n, d))
    )
    scores = [n @ (phi - phi ** (h / now)) for h in (raw, shrunken)]
    found = tb.saving_interval(n, d, now, raw)
    return [claim, *scores, found.low, found.high]


# %% tags=["hide-input"]
years, parts = np.arange(2008, 2017), ("claim", "raw", "shrunken", "low", "high")
quoted = [[korea[f"unseen_{part}_{year}"].value for year in years] for part in parts]
claims, raw, shrunken, lows, highs = np.array(quoted)
alt = "In each of nine Korean years, the plan saves less on the other years than it claims."
ax = plots.panel(alt, "year that the plan was made from", "deaths saved", height=4.2)
ax.vlines(years, lows, highs, "#D5D5D5", lw=9, label="95% interval")
ax.plot(years, claims, "_", ms=12, mew=2, color=plots.INK, label="claimed")
ax.plot(years, raw, "v", color=plots.RED, label="scored, raw rates")
ax.plot(years, shrunken, "o", color=plots.BLUE, label="scored, shrunken")
ax.set_ylim(0, 300)
caption = """What `hold_out` gives for Korea: each year's plans, scored on the other eight. The claim and the
    interval are the raw plan's."""
plots.figure("10.3", caption, ax, mark="quoted, with estimated patients")
say(f"""In [Figure 10.3](10_trust.ipynb#fig-10-3), **{raw.mean():.0f} of the {claims.mean():.0f} claimed deaths
    survive,** on average. Planning on shrunken rates saves {shrunken.mean():.0f}, and does better in
    {np.sum(shrunken > raw)} of the 9 years. The interval is centred in the right place, at
    {np.mean(lows + highs) / 2:.0f}. But it holds the score in only {np.sum((lows <= raw) & (raw <= highs))} years,
    so **it is no forecast of another year.** It allows for the noise in one year's deaths, and not for rates
    that change.""")
if len(study.years) > 1:
    counts = line_up(study.years)
    with suppress(tb.InputError):  # a year may have nothing to fit
        yours = np.mean([hold_out(*counts, k) for k in range(len(study.years))], axis=0)
        say(f"""Computed on the {len(study.years)} years of this run, the mean claim is {yours[0]:z,.0f}. The raw plans
        score {yours[1]:z,.0f}, and the shrunken ones {yours[2]:z,.0f}.""")

# %% [markdown]
# This test has two limits. All nine years share one estimate of the patients, so its errors are in both the
# plan and the score. And like every interval here, it takes the exponential on trust. Better statistics can
# mend the noise, but they cannot mend the curve.
#
# ## Summary
#
# - The model has every patient die in a district with no hospital. The paper's own totals refute that.
# - The fit is perfect by construction. The saving follows from the curve's shape, and appears under a
#   placebo too.
# - Optimising on noisy counts overstates the gain. Scoring the plan on the posterior corrects that, if the
#   prior knows how rates vary with a district's size.
# - Measure an interval's coverage before you believe its label, under truths that could defeat it.
# - Treat a plan as a list of districts worth a closer look, and its saving as a model's prediction.
#   [Chapter 12](12_effect.ipynb) puts that prediction to the test.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# <a id="ex-10-1"></a>**Exercise 10.1 (pen and paper).** Two districts each have two hospitals and a fatality rate of exactly
# 1/16, whatever is built. One has 1,600 patients and the other 100. What does the model claim to save?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The fitted steepness is $k = \ln 4$ in both. The optimum evens out the deaths, which takes
# $h_1 - h_2 = \log_4 16 = 2$. With 3 hospitals and 1, each district has 25 deaths. The model claims to cut
# 106.25 deaths to 50, in a world where nothing has changed.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 10.1
two = np.array([1600.0, 100.0])
split, claim = tb.replan(two, two / 16, np.array([2, 2]))
assert np.allclose(split, [3, 1]) and np.isclose(claim, 56.25)
print(f"hospitals {split.round(2)}, claimed saving {claim:.2f}")

# %% [markdown] tags=["exercise"]
# <a id="ex-10-2"></a>**Exercise 10.2 (code).** Would more years of data cure the optimism? In the country of known truth, whose
# rates are `truth`, plan from the average deaths of four simulated years. Repeat that 1,000 times. Put the
# mean claimed saving in `pool_claims`. Put in `pool_loses` the mean amount by which the realised saving falls
# short of `ideal`. What would sixteen years give?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Pooling $y$ years divides the variance of each rate by $y$. The optimism and the loss are both
# proportional to that variance once counts are large, so they fall roughly as $1/y$. Real districts change over the years, which
# sets a limit to pooling.
#
# </details>


# %% tags=["solution", "hide-cell"]
# Solution 10.2
def pool(span: int, repeats: int, seed: int) -> np.ndarray:
    means = tb.draw_deaths(span * N, truth, repeats, seed) / span
    made = [tb.replan(N, deaths, H) for deaths in means]
    return np.mean([(c, ideal - true_saving(h, truth)) for h, c in made], axis=0)


for span, repeats in ((1, 100), (16, 100), (4, 1000)):
    pool_claims, pool_loses = pool(span, repeats, seed=span)
    assert pool_loses >= -1e-6
    print(f"{span:2}-year pool: claims {pool_claims:z,.0f}, loses {pool_loses:z,.1f}")

# %% tags=["check"]
check(
    "10.2",
    lambda: (pool_claims, pool_loses),
    rel=0.1,
    hint="Plan from the average deaths of four years, and score each plan on the true rates. On a "
    "small table chance matters too: our totals come from one call of `tb.draw_deaths`, with `seed=4`.",
)

# %% [markdown] tags=["exercise"]
# <a id="ex-10-3"></a>**Exercise 10.3 (open-ended).** Every prior has a blind spot. Invent a country in which even the mended
# interval often misses, though deaths are binomial and the curves exponential. Explain why, and propose a mend.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# [Equation 10.3](10_trust.ipynb#eq-10-3) draws a straight line, so give the rates a hump: high in districts of
# middling size, and low on either side. The small districts have too few deaths to speak for themselves, so the
# prior misjudges them all alike. The mend is a term in $(\ln N)^2$, or a prior for each kind of district. Plot the
# rates against size before you trust any of them.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 10.3
ill, sites = np.repeat([5, 30, 400], [300, 300, 30]), np.full(630, 2)
risk = np.repeat([0.03, 0.25, 0.03], [300, 300, 30])
inside = []
for dead in tb.draw_deaths(ill, risk, years=20):
    h = tb.replan(ill, dead, sites)[0]
    guess = tb.saving_interval(ill, dead, sites, h, draws=400)
    inside.append(guess.low <= ill @ (risk - risk ** (h / sites)) <= guess.high)
assert np.mean(inside) < 0.5
print(f"the interval held the truth in {sum(inside)} of {len(inside)} years")

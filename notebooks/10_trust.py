# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How far to trust it
#
# The solver is exact, and it is easy to let that precision rub off on the answer. **If a country
# followed the plan, would the predicted lives be saved?** Two quite different things could go wrong.
# The curves could have the wrong shape. And even with the right shape, they are fitted to small,
# noisy counts. The first is the graver, so we begin there.
#
# By the end of this chapter you will be able to
#
# - test the model where its assumptions meet the data, and run a placebo;
# - put bootstrap intervals on a plan, and measure whether they deserve their name;
# - measure the optimism that comes from optimising on noise, and try to reduce it.

# %%
import numpy as np

import tbopt_helpers as tb
from tbopt_helpers.pages import load_study, paper, plots, say, show_table

study = load_study()
study.introduce()

# %% [markdown]
# ## With no hospital, everybody dies
#
# Every curve starts at $\phi(0) = 1$. This is a prediction that we can check, because the districts
# with no hospital played no part in the fit.

# %%
all_N, all_D, all_H = study.columns("patients", "deaths", "hospitals", rows=True)
unserved_N, unserved_D = all_N[all_H == 0].sum(), all_D[all_H == 0].sum()

# %% tags=["remove-input"]
if unserved_N:
    say(f"""In this table the districts with no hospital have {unserved_N:,.0f} patients, and the model
        expects them all to die. The deaths number {unserved_D:,.0f}, or {unserved_D / unserved_N:.1%},
        against {all_D[all_H > 0].sum() / all_N[all_H > 0].sum():.1%} in the other districts.
        {"The stand-in has these totals by construction." * study.synthetic}""")
else:
    say(
        "This table has no patients in districts without a hospital, so it cannot make the check."
    )
out = {
    name: paper[name].value - paper[f"fitted_{name}"].value
    for name in ("districts", "patients", "deaths")
}
say(f"""The paper's own totals allow the check for Korea. It leaves out {out["districts"]:.0f} districts,
    nearly all for having no hospital. They had {out["deaths"]:.0f} deaths among
    {out["patients"]:,.0f} patients, which is {out["deaths"] / out["patients"]:.1%}. The fitted districts
    had {paper["fitted_deaths"].value / paper["fitted_patients"].value:.1%}.""")

# %% [markdown]
# So in Korea the prediction fails, by more than a factor of ten. Patients go to clinics, to health
# centres, or to the next district. This is no small matter at the edge of the model. The fall from 1
# to today's rate is what sets the steepness of each curve, and the steepness is what makes moving
# hospitals pay.
#
# ## A perfect fit tests nothing
#
# Each curve has one free number and one observed point. It would fit as perfectly if hospitals cured
# nobody, and so would every other shape that we tried in [chapter 6](06_power_law.ipynb). Here are
# their verdicts side by side.

# %%
shapes = [
    ("exponential", None),
    ("power", 5),
    ("power", 2),
    ("power", 1),
    ("stretched", 0.5),
]
plans = [tb.optimize(study.table, curve=shape, gamma=gamma) for shape, gamma in shapes]

# %% tags=["remove-input"]
show_table(
    ["curve", "deaths saved", "share", "hospitals moved"],
    [
        (shape + (rf", $\gamma$ = {gamma}" if gamma else ""), f"{p.deaths_saved:z,.1f}")
        + (f"{p.deaths_saved / p.deaths_before:z.1%}", f"{p.hospitals_moved:,.1f}")
        for (shape, gamma), p in zip(shapes, plans, strict=True)
    ],
)

# %% [markdown]
# The data favour no row over another. A sharper test is a **placebo**. Imagine a country in which
# hospitals make no difference at all: every patient has the same chance of dying, wherever they live
# and whatever is built. The true saving of any plan is zero. We keep the table's patients and
# hospitals, draw deaths for that country, and see what the model claims.

# %%
N, D, H = study.columns("patients", "deaths", "hospitals")
pooled = D.sum() / N.sum()

placebo_years = tb.draw_deaths(N, pooled, years=500, seed=0)
placebo = np.array([tb.replan(N, year, H)[1] for year in placebo_years]) / D.sum()
noiseless = tb.replan(N, pooled * N, H)[1] / D.sum()
claimed = plans[0].deaths_saved / D.sum()

# %% tags=["hide-input"]
ax = plots.panel(
    "Histogram of the saving claimed in placebo years.",
    "claimed saving (%)",
    "placebo years",
)
ax.hist(100 * placebo.round(9), bins=25, color=plots.GREY, label="placebo")
ax.axvline(0, color=plots.GREEN, ls=":", label="true saving")
ax.axvline(100 * round(claimed, 9), color=plots.RED, label="this table")
study.figure(
    "10.1", "What the model claims to save when hospitals make no difference.", ax
)
say(f"""In the placebo country the model claims {placebo.mean():z.1%} on average, against
    {claimed:z.1%} for the table itself. Even with no counting noise it claims {noiseless:z.1%}.""")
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
# their effect. For the rest of the chapter we grant the model its curves, and ask only about noise.
#
# ## Another year, another plan
#
# A district that expects nine deaths will often see six, or twelve. The **bootstrap** asks how much
# such luck matters. It treats the observed rates as true, draws a new year of deaths from them, and
# plans again, many times over. `tb.replan` returns the optimum and its claimed saving. A district that
# draws no death is left as it is.

# %%
years = tb.draw_deaths(N, D / N, years=2000, seed=0)
redone = [tb.replan(N, year, H) for year in years]
savings = np.array([saving for _, saving in redone])

boot = tb.bootstrap(N, D, H, draws=2000, seed=0)
assert np.allclose(boot.savings, savings)

percentile = np.quantile(savings, [0.025, 0.975])
reflected = 2 * boot.saving - percentile[::-1]
assert np.allclose(reflected, boot.saving_interval(reflect=True))

# %% [markdown]
# The middle 95% of the redrawn savings is the **percentile interval**. It has a weakness here. Noise
# makes districts look more unequal than they are, and the optimiser turns any inequality into a saving.
# The table holds one dose of noise, and a redrawn year holds two. The **reflected interval** allows for
# that. It supposes that the estimate overshoots the truth as the redraws overshoot the estimate, and so
# it mirrors the interval about the estimate. (Where many districts have only a death or two, a second
# bias pulls the other way. Redrawn years leave many of them with none, and so out of the plan.)

# %% tags=["hide-input"]
left = plots.panel(
    "Histogram of the saving over redrawn years.", "deaths saved", "redrawn years"
)
left.hist(savings.round(9), bins=30, color=plots.GREY)
left.axvline(boot.saving, color=plots.RED, label="this table")
left.axvspan(*reflected, color=plots.BLUE, alpha=0.15, lw=0, label="reflected interval")
low, high = boot.change_interval().round(9)
sure = (low > 0) | (high < 0)
order = np.argsort(boot.change, kind="stable")
order = order[np.unique(np.linspace(0, order.size - 1, 150).round().astype(int))]
rank = np.arange(1, order.size + 1)
right = plots.panel(
    "Districts' changes with their intervals.",
    "districts, by change",
    "change in hospitals",
)
for mask, colour, name in (
    (sure, plots.BLUE, "sign is clear"),
    (~sure, "#BBBBBB", "could go either way"),
):
    right.vlines(
        rank[mask[order]],
        low[order][mask[order]],
        high[order][mask[order]],
        colour,
        lw=1.2,
        label=name,
    )
right.plot(rank, boot.change[order].round(9), ".", ms=2.5, color=plots.INK)
right.set_xticks([])
plots.rule(right, 0)
some = (
    "each district"
    if order.size == H.size
    else f"{order.size} districts, evenly spaced in rank"
)
study.figure(
    "10.2",
    f"(a) The saving over 2,000 redrawn years. (b) The change in {some}, with 95% intervals.",
    left,
    right,
)
say(f"""The table claims {boot.saving:z,.0f} deaths saved, and the redrawn years claim
    {savings.mean():z,.0f} on average. The percentile interval runs from {percentile[0]:z,.0f} to
    {percentile[1]:z,.0f}, and the reflected one from {reflected[0]:z,.0f} to {reflected[1]:z,.0f}. The
    interval for the change excludes zero in {sure.sum():,} of the {H.size:,} districts. These are the
    moves that keep their sign. The largest of them are the ones to look at first.""")
firm = [i for i in np.argsort(-abs(boot.change), kind="stable") if sure[i]][:5]
if firm:
    show_table(
        ["district", "change", "95% interval", "same sign"],
        [
            (
                study.names[i],
                f"{boot.change[i]:+.2f}",
                f"{low[i]:+.2f} to {high[i]:+.2f}",
                f"{boot.same_sign[i]:.1%}",
            )
            for i in firm
        ],
    )

# %% [markdown]
# ## A country where we know the truth
#
# An interval labelled 95% should hold the truth 95 times in 100. To check that, we need a country whose
# true rates we know. Using the observed rates would not do, since noise has spread them too widely.
#
# So suppose that the true rates vary between districts as a beta distribution, with mean $\mu$ and
# strength $\nu$. The larger $\nu$ is, the more alike the districts are. `tb.beta_prior` estimates both
# from the scatter that is left once counting noise is allowed for. Given its own counts, a district's
# true rate then has a beta distribution too, whose mean is the **shrunken rate**
#
# $$
# \hat\phi_i = \frac{D_i + \nu\mu}{N_i + \nu}.
# $$
#
# It is as if every district had $\nu$ more patients, who died at the national rate. We draw one rate
# from each district's distribution, and declare those to be the truth.

# %%
mu, nu = tb.beta_prior(N, D)
assert np.allclose(tb.shrink(N, D), (D + nu * mu) / (N + nu))

rng = np.random.default_rng(0)
truth = rng.beta(D + nu * mu, N - D + nu * (1 - mu)).clip(1e-9, 1 - 1e-9)
true_curve = tb.fit_curve(N, N * truth, H)

held = tb.coverage(N, truth, H, years=100, draws=200, seed=1)

# %% tags=["remove-input"]
show_table(
    ["nominal 95% interval", "held the truth"],
    [
        ("the saving, percentile", f"{held['percentile']:.0%}"),
        ("the saving, reflected", f"{held['reflected']:.0%}"),
        ("a district's change, percentile", f"{held['change']:.0%}"),
    ],
)
short = [name for name in ("percentile", "reflected") if held[name] < 0.9]
verdict = [
    "Neither interval for the saving falls clearly short.",
    f"The {''.join(short)} interval for the saving falls clearly short of its label.",
    "Both intervals for the saving fall clearly short of their label.",
][len(short)]
say(rf"""Here $\mu$ = {mu:.3f} and $\nu$ = {nu:,.0f} patients. We simulated 100 years in that country,
    and bootstrapped each with 200 draws, so a figure near 95% is good to a few points. {verdict} The
    target was the saving of the *true* optimum, which is more than any plan made from noisy data will
    deliver.""")

# %% [markdown]
# ## The optimiser's optimism
#
# The known truth lets us separate three numbers. The **claimed** saving is what a plan promises, by the
# curves that it was fitted to. The **realised** saving is what the same plan achieves on the true curves.
# The **ideal** saving is what we could achieve if we knew them.
#
# An optimiser favours districts that had an unlucky year, and takes from those that had a lucky one. It
# then books the luck as a gain. We plan from each simulated year twice, once with the raw rates and once
# with the shrunken ones, and score both plans on the truth, which neither has seen.

# %%
expected = np.sum(N * truth)
ideal = expected - tb.allocate(true_curve, H.sum()).deaths

scores = []
for year in tb.draw_deaths(N, truth, years=300, seed=2):
    if 0 < year.sum() < N.sum():
        made = [tb.replan(N, deaths, H) for deaths in (year, N * tb.shrink(N, year))]
        scores.append(
            [(claim, expected - true_curve.deaths(h).sum()) for h, claim in made]
        )

scores = np.array(scores)  # by year, then raw or shrunken, then claimed or realised
assert np.all(scores[:, :, 1] <= ideal + 1e-6)

# %% tags=["hide-input"]
share = 100 * scores.round(9) / expected
ax = plots.panel(
    "Realised against claimed saving, for raw and shrunken rates.",
    "claimed saving (%)",
    "realised saving (%)",
)
plots.points(ax, *share[:, 0].T, plots.RED, marker="v", label="raw rates")
plots.points(ax, *share[:, 1].T, plots.BLUE, label="shrunken rates")
top = 100 * round(ideal / expected, 9)
plots.rule(ax, top, "ideal")
ax.axline((top, top), slope=1, color=plots.GREY, lw=1, label="as claimed")
study.figure(
    "10.3",
    "Claimed and realised savings. Each point is a plan made from one simulated year.",
    ax,
)
mean = share.mean(axis=0)
show_table(
    ["rates", "claimed", "realised", "ideal"],
    [
        (name, f"{a:z.1f}%", f"{b:z.1f}%", f"{top:z.1f}%")
        for name, (a, b) in zip(("raw", "shrunken"), mean, strict=True)
    ],
)
gain = (scores[:, 1, 1] - scores[:, 0, 1]).round(9)
say(f"""On average the raw plan's claim is out by {mean[0, 0] - mean[0, 1]:+z.1f} percentage points, and the
    shrunken plan's by {mean[1, 0] - mean[1, 1]:+z.1f}. Out of sample, shrinking changes the deaths saved
    by {gain.mean():+z,.1f} ± {gain.std() / np.sqrt(gain.size):,.1f} a year, and does better in
    {np.mean(gain > 0):.0%} of the years.""")

# %% [markdown]
# A point to the right of the sloping line promised more than it delivered. No point can lie above the
# dashed one. Bear in mind that this trial is kind to shrinking, because we drew the truth from the very
# distribution that it assumes. And every number in the last three sections takes the exponential on
# trust. Better statistics can mend the noise, but they cannot mend the curve.
#
# ## Summary
#
# - The model has every patient die in a district with no hospital. The paper's own totals refute that.
# - The fit is perfect by construction. The saving follows from the curve's shape, and appears under a
#   placebo too.
# - Optimising on noisy counts overstates the gain, and the percentile bootstrap can add the same bias
#   again.
# - Treat a plan as a list of districts worth a closer look, and its saving as a model's prediction.
#
# ## Exercises
#
# **Exercise 10.1 (pen and paper).** Two districts each have two hospitals and a fatality rate of exactly
# 1/16, whatever is built. One has 1,600 patients and the other 100. What does the model claim to save?
#
# <details><summary>Solution</summary>
#
# The fitted rate is $k = \ln 4$ in both. The optimum evens out the deaths, which takes
# $h_1 - h_2 = \log_4 16 = 2$. With 3 hospitals and 1, each district has 25 deaths. The model claims to cut
# 106.25 deaths to 50, in a world where nothing has changed.
#
# </details>

# %% tags=["hide-cell"]
two = np.array([1600.0, 100.0])
split, claim = tb.replan(two, two / 16, np.array([2, 2]))
assert np.allclose(split, [3, 1]) and np.isclose(claim, 56.25)
print(f"hospitals {split.round(2)}, claimed saving {claim:.2f}")

# %% [markdown]
# **Exercise 10.2 (code).** Would more years of data cure the optimism? In the country of known truth, plan
# from 1, 4 and 16 years pooled, and compare the claimed and realised savings.
#
# <details><summary>Solution</summary>
#
# Pooling $y$ years divides the variance of each rate by $y$. The optimism is proportional to that variance
# once counts are large, so it should fall roughly as $1/y$. Real districts change over the years, which
# sets a limit to pooling.
#
# </details>

# %% tags=["hide-cell"]
for span in (1, 4, 16):
    means = tb.draw_deaths(span * N, truth, years=200, seed=span) / span
    made = [tb.replan(N, deaths, H) for deaths in means]
    claim, real = np.mean(
        [(c, expected - true_curve.deaths(h).sum()) for h, c in made], axis=0
    )
    assert real <= ideal + 1e-6
    print(f"{span:2}-year pool: claims {claim:z,.1f} saved a year, saves {real:z,.1f}")

# %% [markdown]
# **Exercise 10.3 (open-ended).** Design a study that could test the *shape* of the curve. How large an
# effect should it expect, if the model is right?
#
# <details><summary>Solution</summary>
#
# Follow districts in which a hospital opened, beside similar ones where none did. The model's prediction is
# bold: going from one hospital to two squares the fatality rate, so that 5% becomes 0.25%. An effect of
# that size would show in a single district within a few years. The hard part is that hospitals do not open
# at random.
#
# </details>

# %% tags=["hide-cell"]
before, after = tb.fit_curve([200], [10], [1]).deaths(np.array([1, 2]))
chance = np.mean(tb.draw_deaths(np.array([200.0]), 0.05, years=100_000) <= 2)
assert np.isclose(after, 0.5) and chance < 0.01
print(f"the model turns {before:.0f} deaths into {after:.1f}")
print(f"with no effect, the chance of 2 or fewer is {chance:.1%}")

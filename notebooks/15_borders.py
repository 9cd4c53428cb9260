# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 15. Patients cross borders
#
# The paper's model counts deaths, but has no distances. The location models have distances, but
# count no deaths. The paper itself points to the way between them, when it suggests letting
# patients' paths run on into nearby districts. **What is left of the plan, once a hospital also
# serves its neighbours?**
#
# By the end of this chapter you will be able to
#
# - derive a measure of access from the random walk;
# - solve a convex problem that does not separate, and certify the answer by the Frank–Wolfe gap;
# - score a plan under a model that it was not made for;
# - tell a model's findings from its artefacts.

# %%
import matplotlib.pyplot as plt
import numpy as np

import tbopt_helpers as tb
from tbopt_helpers.allocation.reach import fit_reach
from tbopt_helpers.pages import check, load_study, plots, say, show_table
from tbopt_helpers.pages.places import introduce_places

study = load_study()
places = introduce_places(study)

# %% [markdown]
# ## From the walk to access
#
# The walker of [chapter 2](02_trapping.ipynb) roams an endless lattice, and nothing stops it at a
# border. In [equation 2.5](02_trapping.ipynb#eq-2-5) its chance of meeting no hospital is
# $e^{-\lambda\langle S\rangle}$, where the exponent is the mean number of hospitals on its path.
# We can count those wherever they stand. If a walk visits a given site $d$ km from home with
# probability $P(d)$, and district $j$ has $h_j$ hospitals, then
#
# <a id="eq-15-1"></a>
#
# $$
# \ln\phi_i \approx -\sum_j P(d_{ij})\,h_j . \tag{15.1}
# $$
#
# What is the shape of $P$? A walk of $\tau$ steps ends at a mean squared distance of $\tau$ sites,
# so over its whole course the mean is about $\tau/2$. A weight $e^{-d/r}$ spread over the plane has
# a mean squared distance of $6r^2$. Matching the two gives $r = \sqrt{\tau/12}$. Let us see whether
# real walks bear that out.

# %%
tau, walks, rng = 1200, 1000, np.random.default_rng(0)
paths = rng.choice([1, -1, 1j, -1j], size=(walks, tau)).cumsum(axis=1)  # complex plane

edges = np.linspace(0.1, 1.5, 15) * np.sqrt(tau)
visits = [np.histogram(abs(np.unique(path)), edges)[0] for path in paths]
chances = visits / np.diff(np.pi * edges**2)  # for each walk, per site of each ring
rings, P = (edges[1:] + edges[:-1]) / 2, chances.mean(axis=0)

decay = np.sqrt(tau / 12)
guess = tb.mean_distinct_sites(tau) / (2 * np.pi * decay**2) * np.exp(-rings / decay)

# %% tags=["hide-input"]
ax = plots.panel(
    "The chance of visiting a site falls nearly exponentially with its distance.",
    "distance $d$ from home (sites)",
    "chance of a visit $P(d)$",
    "y",
)
error = chances.std(axis=0) / np.sqrt(walks)
ax.errorbar(rings, P, error, fmt="o", ms=4, color=plots.INK, label="walks")
ax.plot(rings, guess, label=r"exponential, $r=\sqrt{\tau/12}$")
caption = f"""The chance that a walk of {tau:,} steps visits a site. Bars are standard errors. The
    line is not fitted: its height makes it add up to the mean number of sites visited."""
plots.figure("15.1", caption, ax)
fall, misfit = round(P[0] / P[-1], -1), np.exp(abs(np.log(P / guess)).max())
say(f"""While the chance falls by a factor of about {fall:,.0f}, the exponential stays within a
    factor of {misfit:.1f} of it. That will do, but it is an approximation. Farther out than the
    figure goes, the true chance falls faster, and the exponential credits distant hospitals with
    too much.""")

# %% [markdown]
# So we weight each hospital by $e^{-d/r}$, and call the length $r$ the **reach**. A district's
# **access** $a_i$ is its weighted count of hospitals. The constant in front is fixed as it always
# was, by making the curve pass through today's deaths:
#
# <a id="eq-15-2"></a>
#
# $$
# \begin{gathered}
# a_i(h) = \sum_j e^{-d_{ij}/r}\,h_j, \\[4pt]
# E_i = N_i\,e^{-k_i a_i(h)}, \\[4pt]
# k_i = |\ln\phi_i|\,/\,a_i(H) .
# \end{gathered} \tag{15.2}
# $$
#
# This is [equation 4.1](04_optimum.ipynb#eq-4-1) with access in place of hospitals. A district
# with no hospital has some access, so it now has a curve, and can be given its first. Every
# district with a death and a survivor is fitted, and every hospital may move. Planners know $a_i$
# as Hansen's measure, and [chapter 17](17_roads.ipynb) sets it beside a rival.
#
# Take the seven villages, with hospitals at km 2 and km 18 and a reach of 5 km, and move the first
# hospital next door. In the paper's model that would doom every patient at km 2.

# %%
km = np.array([0, 2, 5, 10, 15, 18, 20])
nearness = np.exp(-abs(km[:, None] - km) / 5)

print("access before", (nearness @ [0, 1, 0, 0, 0, 1, 0]).round(2))
print("access after ", (nearness @ [0, 0, 1, 0, 0, 1, 0]).round(2))

# %% [markdown]
# The village keeps over half of its access, and the one at km 10 gains without being given anything.

# %% tags=["remove-input"]
say(f"""Nothing in a table of one year can measure the reach, since every value fits it perfectly.
    We start with {places.spacing:g} km, a round figure for the distance between neighbouring
    districts in {places.name}, and vary it later.""")

# %%
table, d, r = places.table, places.distances, places.spacing
N, D, H = places.columns("patients", "deaths", "hospitals")
fitted = (D > 0) & (D < N)

weight = np.exp(-d[fitted] / r)
k = np.log(N[fitted] / D[fitted]) / (weight @ H)
potency = k[:, None] * weight  # of a hospital in j, on the log of the deaths in i


def deaths(h: np.ndarray) -> np.ndarray:
    return N[fitted] * np.exp(-potency @ h)


assert np.allclose(deaths(H), D[fitted]), "a curve misses today's deaths"

# %% [markdown]
# ## Convex, but not separable
#
# Each $E_i$ is the exponential of a linear function of the plan, so the total $E$ is still convex,
# and has no false minima. But it is no longer a sum of one curve per $h_j$. The marginal gain of a
# hospital in district $j$ adds up what it does for everybody:
#
# <a id="eq-15-3"></a>
#
# $$
# \begin{aligned}
# G_j &= -\partial E/\partial h_j \\[4pt]
# &= \sum_i E_i\,k_i\,e^{-d_{ij}/r} .
# \end{aligned} \tag{15.3}
# $$
#
# The KKT conditions of [equation 7.2](07_public_centres.ipynb#eq-7-2) carry over, with floors of
# zero. Districts that have hospitals share one gain $z$, and the rest fall short of it:
#
# <a id="eq-15-4"></a>
#
# $$
# \begin{gathered}
# G_j = z - w_j, \\[4pt]
# w_j \ge 0, \qquad w_j\,h_j^* = 0 .
# \end{gathered} \tag{15.4}
# $$
#
# What we lose is the water filling. Each $G_j$ depends on the neighbours' hospitals, so knowing
# $z$ no longer tells us $h_j^*$. We must search, and so we need to know when to stop.
#
# Convexity supplies that too. Suppose that a plan has 3 hospitals in a district whose gain is 10,
# and 2 in one whose gain is 6. Moving those 2 would save $2 \times (10 - 6) = 8$ lives if the gains
# stayed as they are. But gains shrink where hospitals arrive, and grow where they leave. So no plan
# can save more than 8.
#
# In general, a convex total lies above its tangent at any plan $h$, so any other plan $h'$ has
# $E(h') \ge E(h) - \sum_j G_j\,(h'_j - h_j)$. The right-hand side is least when all the hospitals go
# to the district with the highest gain. Hence
#
# <a id="eq-15-5"></a>
#
# $$
# \begin{aligned}
# E^* \ge{} & E(h) \\[4pt]
# & - \sum_j h_j\,(G_{\max} - G_j) .
# \end{aligned} \tag{15.5}
# $$
#
# The sum is called the **Frank–Wolfe gap**, after the method of
# [Frank and Wolfe (1956)](../book/references.md), which steps towards that extreme plan. Like the
# Lagrangian bound of [chapter 13](13_p_median.ipynb), it holds however our plan was found. It is zero
# exactly when the KKT conditions hold, which proves that they are enough.


# %%
def gain(h: np.ndarray) -> np.ndarray:
    return deaths(h) @ potency


def bound(h: np.ndarray) -> float:
    gap = h @ (gain(h).max() - gain(h))  # the Frank–Wolfe gap
    return deaths(h).sum() - gap


# %% [markdown]
# The conditions suggest the search. Start from an even spread, and let each district's hospitals
# grow by a power of its gain. Then scale them all back to the total. Districts with a high gain
# grow at the expense of the rest, and the plan stands still when all that have hospitals share one
# gain. If a round overshoots, we undo it and halve the power.


# %%
def search(rounds: int) -> np.ndarray:
    h, power = np.full(H.size, H.mean()), 0.25
    for _ in range(rounds):
        trial = h * gain(h) ** power
        trial *= H.sum() / trial.sum()
        better = deaths(trial).sum() < deaths(h).sum()
        h, power = (trial, power) if better else (h, power / 2)
    return h


# %%
print("rounds    deaths     bound")
for rounds in (0, 10, 100, 1000):
    found = search(rounds)
    print(f"{rounds:6} {deaths(found).sum():9,.0f} {max(bound(found), 0):9,.0f}")

plan = tb.optimize(table, reach=r)
h = plan.table["hospitals_optimal"].to_numpy()

assert np.isclose(deaths(h).sum(), plan.deaths_after), "the library has another model"
assert bound(found) <= plan.deaths_after + 1e-6, "our bound exceeds a true plan"
assert plan.bound <= deaths(found).sum() + 1e-6, "our plan beats the library's bound"
print(f"library{plan.deaths_after:9,.0f} {plan.bound:9,.0f}")

# %% [markdown]
# The optimum lies between the two columns, whichever row we stop at. The bound tends to lag behind
# the plan, because a single district with a high gain is enough to hold it down. One that falls
# below zero says nothing, and is printed as 0. The library takes Newton's steps, which need far
# fewer rounds.
#
# ## The plan

# %% tags=["hide-input"]
largest, bare = max(h.max(), H.max()), H == 0
before = places.amounts("Map of today's hospitals.", H, largest, "hospitals today")
after = places.amounts("Map of the optimal hospitals.", h, largest, "at the optimum")
for ax in (before, after):
    ax.plot(*places.xy[bare].T, "+", ms=4, mew=0.7, c=plots.RED, label="none today")
caption = f"""Hospitals (a) today and (b) at the optimum for a reach of {r:g} km. The areas of the
    discs show their numbers, on one scale. Crosses mark every district that has none today."""
places.figure("15.2", caption, before, after)
emptied = np.mean(h[~bare] < 0.01)
say(f"""The model predicts {plan.deaths_saved:z,.0f} fewer deaths out of {plan.deaths_before:,.0f},
    for moving {plan.hospitals_moved / H.sum():.0%} of the hospitals. Districts with none today get
    {h[bare].sum():,.1f} hospitals in all. Of the districts that have one, {emptied:.0%} are left with
    under a hundredth of a hospital.""")

# %% [markdown]
# In [chapter 4](04_optimum.ipynb) an emptied district lost every patient, but now its neighbours
# can take them in. So where districts lie within a reach of one another, the plan tends to gather
# their hospitals at a central one.
#
# ## The paper's plan, when patients travel
#
# Suppose that we carry out the plan of [chapter 4](04_optimum.ipynb), and that patients turn out
# to cross borders. Take a district with one hospital and a fatality rate of 5%, whose neighbours'
# hospitals add two more units of access. The plan gives it a second hospital. That doubles its
# count, so the paper's model squares its rate, to 0.25%. But its access rises only from 3 to 4, so
# the rate here is $0.05^{4/3}$, or 1.8%. The smaller the share of a district's access that its own
# hospitals give, the less it feels any change in them.
#
# So let us vary the reach. For each we fit the curves afresh, score the paper's plan on them, and compare
# it with the best. The library's `fit_reach` builds our `deaths` for any reach.

# %%
island = tb.optimize(table)
papers = island.table["hospitals_optimal"].to_numpy(float)

reaches = r * np.array([0.2, 0.5, 1, 2, 5, 10, 20])
best = [tb.optimize(table, reach=reach) for reach in reaches]
amounts = np.array([each.table["hospitals_optimal"] for each in best])
models = [fit_reach(N, D, H, d, reach) for reach in reaches]

possible = np.array([each.deaths_saved for each in best])
realised = np.array([D[fitted].sum() - model.deaths(papers).sum() for model in models])
assert np.all(realised <= possible + 1e-4), "the paper's plan beats an optimum"


def hosts(h: np.ndarray) -> int:
    """The fewest districts that hold nine tenths of the hospitals."""
    running = np.sort(h)[::-1].cumsum()
    return 1 + np.sum(running < 0.9 * h.sum() - 1e-6)


holding = [hosts(each) for each in amounts]

# %% tags=["hide-input"]
left = plots.panel(
    "Deaths saved against the reach, by the best plan and by the paper's.",
    "reach $r$ (km)",
    "deaths saved",
    "x",
)
left.plot(reaches, possible, "o-", label="best plan")
left.plot(reaches, realised, "s-", label="the paper's plan")
plots.rule(left, island.deaths_saved, "the paper's model")
left.axhline(0, color=plots.GREY, lw=0.8)
right = plots.panel(
    "The number of districts that hold nine tenths of the hospitals, against the reach.",
    "reach $r$ (km)",
    "districts with 90% of hospitals",
    "x",
)
right.plot(reaches, holding, "o-", label="best plan")
plots.rule(right, hosts(H), "today")
right.set_ylim(0, 1.1 * max(*holding, hosts(H)))
for ax in (left, right):
    ax.set_xticks(reaches, [f"{reach:,g}" for reach in reaches])
caption = "(a) The saving, and (b) how widely the best plan spreads its hospitals."
places.figure("15.3", caption, left, right)
show_table(
    ["reach (km)", "best plan saves", "paper's plan saves", "districts with 90%"],
    [
        (f"{reach:,g}", f"{most:z,.0f}", f"{got:z,.0f}", f"{count:,}")
        for reach, most, got, count in zip(
            reaches, possible, realised, holding, strict=True
        )
    ],
)

# %% [markdown]
# Do not read the gap between the two curves of [Figure 15.3](15_borders.ipynb#fig-15-3)(a) as lives
# waiting to be saved. Each reach is a different model, so the best saving need not even change
# steadily with it. And the best plan can exploit the model's flaws, in the middle of the range as
# well as at its ends.
#
# ## Three artefacts
#
# **A crumb cures a remote district.** Take one whose nearest hospital is ten reaches away. Its
# access is about $e^{-10}$, and yet most of its patients survive. The fit can explain that only by
# making access enormously potent there. A ten-thousandth of a hospital at home then triples its
# access, and cubes its fatality rate. At three reaches away, a tenth of a hospital does the same.
# So look at the districts that have no hospital today. How many hospitals does each best plan give
# them, and how much of its saving does it claim there?

# %%
remote = fitted & (H == 0)

print("reach km  hospitals  saved  of all")
for reach, each, given in zip(reaches, best, amounts, strict=True):
    crumbs = given[remote].sum()
    cured = np.sum((D - each.table["deaths_predicted"])[remote])
    print(f"{reach:8,g} {crumbs:10.2f} {cured:z6,.0f} {each.deaths_saved:z7,.0f}")

# %% [markdown]
# **A short reach is not the paper's model.** One might expect it to be, since patients then stay at
# home. Take a town with hospitals, and a village 10 km away with none and five deaths a year. At a
# reach of 1 km the town depends on its own hospitals alone, just as in the paper. But the paper
# leaves the village out, and its five deaths stand. Here it is fitted, and a crumb too small for the
# town to miss averts all five.
#
# The paper also leaves hospitals where they are in districts with no death, and here they may move.
# So as the reach shrinks, the saving tends to the paper's for the *whole* stock of hospitals, plus all
# the deaths of the districts that have none. Only at exactly $r = 0$, when those districts cannot be
# fitted, does it drop back to the paper's. That is what the library gives for `reach=0`.

# %%
limit = tb.optimize(table, total=H.sum()).deaths_saved + D[remote].sum()
print(
    f"the limit is {limit:z,.1f}, and the paper's plan saves {island.deaths_saved:z,.1f}"
)

# %% [markdown]
# **At long reach, hospitals pile up.** When $r$ far exceeds the distances, the weight $e^{-d/r}$ is
# nearly $1 - d/r$. The objective is then nearly linear in the plan, and a linear objective puts
# everything in the one best place. Short of that limit it piles them in a few places, as at the right of
# [Figure 15.3](15_borders.ipynb#fig-15-3)(b). Nothing in the model objects, because its hospitals
# never fill up.
#
# **Predict, change, rerun.** The cell draws the KKT conditions, with a point for each district.
# What shape must the points make? How will it change with ten times the reach?

# %% tags=["experiment"]
# Each district's marginal gain against its hospitals, at the optimum.
trial = r  # the reach, in km

shares = tb.optimize(table, reach=trial).table["hospitals_optimal"]
plt.plot(shares, -fit_reach(N, D, H, d, trial).gradient(shares), "o", alpha=0.5)
plt.ylim(0, 1.1 * plt.ylim()[1])
plt.xlabel("hospitals at the optimum")
plt.ylabel("marginal gain (deaths per hospital)")
plt.show()

# %% [markdown]
# ## Whole hospitals
#
# Whole hospitals leave no crumbs. But the greedy argument of [chapter 5](05_monte_carlo.ipynb)
# needed separate curves, and we are back among the hard problems of
# [chapter 13](13_p_median.ipynb). The same remedy serves: swap until no single move helps, and
# compare the result with a bound. The fractional optimum is one, since it allows every whole plan.

# %%
whole = tb.optimize(table, reach=r, integer=True)

assert plan.bound <= whole.deaths_after + 1e-6, "a plan beats the bound"
print(
    f"swaps leave {whole.deaths_after:,.1f} deaths, and no plan under {plan.bound:,.1f}"
)

# %% [markdown]
# Part of that gap is the price of whole hospitals, and part may be a better plan that swaps have missed.
# The bound cannot say how much is which.
#
# ## Summary
#
# - The walk gives each hospital a weight that falls roughly exponentially with distance.
# - The problem stays convex. The KKT conditions hold as before, and the Frank–Wolfe gap gives a bound.
# - Districts with no hospital get a curve, and others can be emptied without disaster.
# - A district's own hospitals give only part of its access, which dilutes any change in them. By
#   how much depends on the reach, which the table cannot tell us. Try several.
# - Remote districts get crumbs, and long reaches give piles. Every curve is still forced through one
#   point, so all the doubts of [chapter 10](10_trust.ipynb) and [chapter 12](12_effect.ipynb) remain.
#
# Our hospitals have so far cost nothing, and never been full. [Chapter 16](16_capacities.ipynb) gives
# them charges and capacities.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# <a id="ex-15-1"></a>**Exercise 15.1 (pen and paper).** Two districts each have one hospital and a
# fatality rate of 1/8. The first has 800 patients and the second 80, and a hospital next door
# counts half. Find the deaths if both hospitals stand in the first district, and show that no plan
# does better. What does the paper's model predict for that plan?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Access is $3/2$ in both today, so each unit of it divides deaths by 4. The plan makes it 2 and 1,
# which leaves $50 + 20 = 70$ deaths, against 110 today. The gains are $(50 + 20/2)\ln 4$ in the
# first district and $(50/2 + 20)\ln 4$ in the second. The empty district has the lower gain, so
# [equation 15.4](15_borders.ipynb#eq-15-4) holds. The paper's model predicts $12.5 + 80 = 92.5$. It
# exaggerates both the first district's gain and the second's loss.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 15.1
two = fit_reach([800, 80], [100, 10], [1, 1], [[0, 1], [1, 0]], reach=1 / np.log(2))
assert np.isclose(two.bound([2, 0]), 70), "the gradient does not certify 70 deaths"
print(f"deaths {two.deaths([2, 0]).round(1)}, gains {-two.gradient([2, 0]).round(1)}")

# %% [markdown] tags=["exercise"]
# <a id="ex-15-2"></a>**Exercise 15.2 (code).** There is money for one new hospital, and nothing
# may move. At the reach `r`, find the most deaths that it can avert, and put that in `averted`. Put
# the largest marginal gain today in `promised`. Why do they differ?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Try the hospital in every district. The marginal gain is the slope of the tangent, which a convex
# curve never falls below, so it always promises too much. It is worst in a remote district, where
# the first crumb does nearly all that a hospital can. The two rankings need not even agree on the
# place. `tb.rank_changes` ranks whole openings.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 15.2
averted = deaths(H).sum() - min(deaths(H + extra).sum() for extra in np.eye(H.size))
promised = gain(H).max()
opened = tb.rank_changes(table, 1, reach=r)
assert np.isclose(-opened["deaths_change"].iloc[0], averted), "the library disagrees"
print(f"one hospital averts {averted:,.1f} deaths, and the slope says {promised:,.1f}")

# %% tags=["check"]
check("15.2", lambda: (averted, promised), hint="`deaths` and `gain` take any plan.")

# %% [markdown] tags=["exercise"]
# <a id="ex-15-3"></a>**Exercise 15.3 (open-ended).** You must choose a plan without knowing the
# reach. Score the best plan for each reach under all the others. Which would you choose, and what
# data would let you stop guessing?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The errors are not symmetric. A plan made for a long reach empties districts, which can be a
# disaster if patients stay at home. One made for a short reach tends only to lose its saving if they travel.
# One rule is to choose the plan whose worst saving is highest. Changing nothing saves 0 at every
# reach, so a plan with a negative worst loses to it. Records of where patients live and where they
# are treated would measure the reach directly.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 15.3
cross = np.array([[model.deaths(each).sum() for model in models] for each in amounts])
assert np.allclose(cross.min(axis=0), cross.diagonal(), rtol=1e-4), "a plan is not best"
savings = D[fitted].sum() - cross  # a row for each plan, a column for each true reach
for reach, worst in zip(reaches, savings.min(axis=1), strict=True):
    print(f"planned for {reach:5g} km: at worst it saves {worst:z,.1f}")
print(f"the paper's plan:     at worst it saves {realised.min():z,.1f}")

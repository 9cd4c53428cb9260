# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 7. Centres that cannot move
#
# So far only hospitals have treated patients. In Korea nearly every district also has a public
# health centre, which treats tuberculosis too and is not going anywhere. **What is the best
# allocation when each district has a floor that it cannot fall below?** The paper's supplement
# takes this up, and it needs one more piece of theory.
#
# By the end of this chapter you will be able to
#
# - derive the Karush–Kuhn–Tucker conditions, and picture them as water filling vessels;
# - read the multiplier of a floor as its cost in deaths;
# - solve the problem exactly, and compare that with the paper's grid search.

# %%
import matplotlib.pyplot as plt
import numpy as np

import tbopt_helpers as tb
from tbopt_helpers.pages import check, load_study, panels, paper, plots, say, show_table

study = load_study()
study.introduce()

# %% [markdown]
# ## The problem with floors
#
# Let district $i$ have $C_i$ public centres, and count each as one hospital. In this chapter $h_i$
# stands for **facilities**, hospitals and centres together, and $M$ for their total. The curves are
# fitted again, with $k_i = |\ln\phi_i|/(H_i + C_i)$. Only hospitals may move, so
#
# <a id="eq-7-1"></a>
#
# $$
# \begin{aligned}
# \text{minimise}\quad & \sum_i N_i\,e^{-k_i h_i} \\[4pt]
# \text{subject to}\quad & \sum_i h_i = M, \\[4pt]
# & h_i \ge C_i .
# \end{aligned} \tag{7.1}
# $$
#
# Think again about moving a little between two districts. One that is above its floor can both
# give and take, so all such districts must share one marginal gain $z$. Say that it is 13.
#
# Now take a district that is *at* its floor. If its marginal gain were 20, we would give it more, so that cannot
# be the optimum. But its gain may well be 5. We should then like to take from it, and are not allowed to. It stays
# at its floor, with a gain that falls short of $z$ by 8.
#
# Call the shortfall $w_i$. With $g_i = N_i k_i$ as before, we have found that
#
# <a id="eq-7-2"></a>
#
# $$
# \begin{gathered}
# g_i\,e^{-k_i h_i^*} = z - w_i, \\[4pt]
# w_i \ge 0, \\[4pt]
# w_i\,(h_i^* - C_i) = 0 .
# \end{gathered} \tag{7.2}
# $$
#
# Together with the constraints, these are the **Karush–Kuhn–Tucker (KKT) conditions**. The last
# one, *complementary slackness*, says that only a district at its floor can have a shortfall. The
# first is what you get by setting to zero the derivatives of the Lagrangian
#
# <a id="eq-7-3"></a>
#
# $$
# \begin{aligned}
# \mathcal L = {}& \sum_i N_i\,e^{-k_i h_i} \\[4pt]
# & + z\Big(\sum_i h_i - M\Big) \\[4pt]
# & - \sum_i w_i\,(h_i - C_i).
# \end{aligned} \tag{7.3}
# $$
#
# The conditions are also enough. Each district's curve lies above its tangent
# ([equation 1.4](01_empirics.ipynb#eq-1-4)), so any allowed allocation has
#
# $$
# \begin{aligned}
# E - E^* &\ge -\sum_i (z - w_i)(h_i - h_i^*) \\[4pt]
# &= \sum_i w_i\,(h_i - C_i) \ge 0 .
# \end{aligned}
# $$
#
# The terms in $z$ cancel because the totals are equal, and complementary slackness turns $h_i^*$
# into $C_i$. With all $C_i = 0$, this is the proof that [chapter 4](04_optimum.ipynb) promised.
#
# ## Water filling
#
# The conditions say that each district takes the larger of its floor and the old formula,
# [equation 4.4](04_optimum.ipynb#eq-4-4):
#
# <a id="eq-7-4"></a>
#
# $$
# h_i^* = \max\left(C_i,\ \frac{1}{k_i}\ln\frac{g_i}{z}\right). \tag{7.4}
# $$
#
# There is a classic way to see this. It comes from the sharing of power between radio channels, a
# related problem with a logarithm in place of our exponential
# ([Boyd and Vandenberghe, 2004](../book/references.md), example 5.2).
#
# Give each district a vessel of width $1/k_i$, with its bottom at the height $-\ln g_i$. Fill it with water to the
# level $-\ln z$. The depth is then $\ln g_i - \ln z$, and depth times width is $\ln(g_i/z)/k_i$, which is our
# formula. So the water in a vessel is the district's facilities, and one level in all vessels is one marginal gain in
# all districts. The public centres are ice, already frozen into each vessel. Connect the vessels, and pour in the
# hospitals.


# %%
def fill(
    g: np.ndarray, k: np.ndarray, floor: np.ndarray, total: float
) -> tuple[np.ndarray, float]:
    assert np.all((k > 0) & (k < np.inf)), "give only the fitted districts"
    assert total >= np.array(floor).sum(), "the total must cover every floor"
    wet = np.full(g.size, True)
    while True:
        water = total - floor[~wet].sum()
        level = (water - np.sum(np.log(g) / k, where=wet)) / np.sum(1 / k, where=wet)
        h = np.where(wet, (level + np.log(g)) / k, floor)
        if np.all(h >= floor - 1e-9):
            return h, np.exp(-level)
        wet &= h > floor


# %% [markdown]
# The function first supposes that the water covers all the ice. Wherever it does not, the ice holds
# more than we allowed for, so the true level is lower still and that vessel stays dry for good.
# Each round dries at least one vessel, so the loop ends, and it ends on the exact answer. This is an
# *active-set method*, since its task is to find which constraints bind. Here are
# five invented districts.

# %%
toy = tb.Exponential([420, 60, 200, 25, 110], [0.8, 1.4, 1.0, 1.6, 0.9])
toy_g, toy_floor = toy.patients * toy.rate, np.array([1, 2, 1, 1, 1])
toy_total = 12

toy_h, toy_z = fill(toy_g, toy.rate, toy_floor, toy_total)
toy_w = toy_z + toy.slope(toy_h)

solved = tb.allocate(toy, toy_total, lower=toy_floor)
assert np.allclose(toy_h, solved.hospitals), "the library allocates otherwise"
assert np.all(toy_w > -1e-9), "a district would gain more than z"
assert np.allclose(toy_w * (toy_h - toy_floor), 0), "a free district has a shortfall"
print(f"facilities {toy_h.round(2)}\nz = {toy_z:.2f}, w = {abs(toy_w).round(2)}")

# %% tags=["hide-input"]
alt = "Five vessels of different widths and depths. Water covers the ice in three of them."
ax = plots.panel(alt, "district (width $1/k$)", r"height: $-\ln$ (marginal gain)")
width, bottom = 1 / toy.rate, -np.log(toy_g)
middle, ice = (width + 0.08).cumsum() - width / 2, toy_floor / width
ax.bar(middle, bottom + 6.3, width, -6.3, color="#BBBBBB")
frozen = {"color": "#DCEEF8", "ec": plots.BLUE, "hatch": "//", "lw": 0.5}
ax.bar(middle, ice, width, bottom, label="centres (ice)", **frozen)
ax.bar(middle, toy_h / width - ice, width, bottom + ice, label="hospitals (water)")
plots.rule(ax, -np.log(toy_z), r"level $-\ln z$")
ax.set(xticks=middle, xticklabels=list("ABCDE"), ylim=(-6.3, -1.2))
caption = "Water filling. The area of ice and water in a vessel is its facilities."
plots.figure("7.1", caption, ax)

# %% [markdown]
# In [Figure 7.1](07_public_centres.ipynb#fig-7-1), deep vessels are districts where a facility does much good, and they take the most water. In B and
# D the ice stands above the level, so they get no hospital. The top of any column is minus the
# logarithm of that district's marginal gain. The higher the ice stands out of the water, the larger
# is $w_i$.
#
# Like $z$, the multiplier $w_i$ is a shadow price. If a sliver of the district's centre were free to move,
# its marginal gain would be $z$ elsewhere, against $z - w_i$ at home. So $w_i$ is
# the cost of the floor, in deaths per facility at the margin.
#
# **Predict, change, rerun.** Each line is a district's hospitals, as more are poured in. Raise `poured` to 15.
# Which of B and D gets a hospital first? Of the districts already under water, which takes the most of each new
# sliver? Look at their vessels before you answer.

# %% tags=["experiment"]
# The hospitals of the five invented districts, against the number poured in.
poured = 6  # hospitals

amounts = np.linspace(0, poured, 200)
filled = [fill(toy_g, toy.rate, toy_floor, toy_floor.sum() + x)[0] for x in amounts]
last = (filled[-1] - filled[-2]) / (amounts[-1] - amounts[-2])
for name, held, share in zip("ABCDE", (filled - toy_floor).T, last, strict=True):
    plt.plot(amounts, held, label=f"{name}: {share:.0%} of last sliver")
plt.xlabel("hospitals poured in")
plt.ylabel("hospitals in the district")
plt.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
plt.show()

# %% [markdown]
# ## With and without centres
#
# Counting centres changes who is fitted, since a district with a centre and no hospital now has a
# curve. `tb.fit_model` tells us which rows qualify.

# %%
part = study.needing("public_centres")
used = tb.fit_model(part.table, public=True).used
names = "patients", "deaths", "hospitals", "public_centres"
N, D, H, C = part.columns(*names, rows=used)
k = np.log(N / D) / (H + C)
g, total = N * k, np.sum(H + C)

h, z = fill(g, k, C, total)
deaths = N * np.exp(-k * h)
w, dry = z - k * deaths, h <= C + 1e-9
assert np.allclose(np.minimum(w, h - C), 0, atol=1e-6), "the KKT conditions fail"

# %% [markdown]
# The library's plan must agree. We set it beside the plan for hospitals alone.

# %%
plain, plan = tb.optimize(part.table), tb.optimize(part.table, public=True)

same = np.allclose(plan.fitted["hospitals_optimal"], h - C, atol=1e-6)
assert same, "the library's plan differs: is the total still today's?"


# %% tags=["remove-input"]
def summary(p: tb.Plan, facilities: float, at_floor: int) -> list[object]:
    counts = [f"{n:,.0f}" for n in (p.districts_used, facilities, p.deaths_before)]
    saved = f"{p.deaths_saved / p.deaths_before:z.1%}"
    return [*counts, f"{p.deaths_after:,.2f}", saved, f"{p.multiplier:.2f}", at_floor]


labels = ["fitted districts", "facilities", "deaths today", "deaths at the optimum"]
labels += ["share saved", "$z$", "districts at their floor"]
keys = "districts", "facilities", "deaths", "minimum", "saving", "z", "floor"
before = summary(plain, plain.fitted["hospitals"].sum(), len(plain.emptied))
after, theirs = summary(plan, total, dry.sum()), [paper[f"public_{x}"] for x in keys]
header = ["", "hospitals only", "with centres", "the paper, with centres"]
show_table(header, zip(labels, before, after, theirs, strict=True))
if part.synthetic:
    say("The stand-in was built to match the paper in the first three rows.")

# %% [markdown]
# Neither plan *beats* the other: they rest on different curves, and may cover different districts. The gap
# shows how much the answer owes to what we choose to count.
#
# ## The paper's grid search
#
# The supplement finds $z$ by trial. It runs through values from 0 to 30 in steps of 0.0001, adds up
# the facilities that each implies, and keeps the value whose sum is nearest to $M$.


# %%
def grid_search(
    g: np.ndarray, k: np.ndarray, floor: np.ndarray, total: float
) -> tuple[float, float]:
    grid = np.arange(1, 300_001) / 10_000
    sums, level = np.zeros(grid.size), -np.log(grid)
    for depth, width, ice in zip(np.log(g), 1 / k, floor, strict=True):
        sums += np.maximum((level + depth) * width, ice)
    nearest = np.argmin(abs(sums - total))
    return grid[nearest], sums[nearest]


# %%
toy_grid_z = grid_search(toy_g, toy.rate, toy_floor, toy_total)[0]
assert abs(toy_grid_z - toy_z) < 1e-4, "the grid misses z, which may be above 30"

grid_z, grid_total = grid_search(g, k, C, total)
print(f"grid:  z = {grid_z:.4f},   {grid_total:,.4f} facilities")
print(f"exact: z = {z:.6f}, {h.sum():,.4f} facilities")

# %% [markdown]
# The grid works when $z$ lies within it, though it seldom meets the total exactly. It takes 300,000
# passes over the districts, where `fill` takes a handful. And if a table covers several years, so
# that $z$ is above 30, the grid returns its own edge without complaint. The sum falls steadily as
# $z$ rises, and any such equation can be solved by bisection, with no range to guess. That is what
# `tb.allocate` does for curves with no closed form.
#
# ## The densities again
#
# The supplement repeats the earlier chapters with facilities in place of hospitals. We do the same,
# with the library's versions of the functions that we wrote there, and ask whether the centres have
# changed anything.

# %%
survey = study.needing("public_centres", "area_km2", "businesses")
patients, died, hospitals, centres = survey.columns(*names, rows=True)
A, B = survey.columns("area_km2", "businesses", rows=True)
all_rho, all_eta = patients / A, (hospitals + centres) / A

kept = tb.fit_model(survey.table, public=True).used & np.isfinite(A * B)
rho, eta = all_rho[kept], all_eta[kept]
eta_tilde = eta / np.log(patients[kept] / died[kept])

overall, within = tb.scaling(all_rho, all_eta), tb.scaling(rho, eta)
growth = tb.scaling(rho, eta_tilde)

# The same two slopes for hospitals alone, as in chapter 1.
own = hospitals > 0
overall_alone = tb.scaling(all_rho, hospitals / A)
within_alone = tb.scaling(all_rho[own], (hospitals / A)[own])

# %% tags=["hide-input"]
label = r"facility density $\eta$ (km$^{-2}$)"
left = panels.cloud(all_rho, all_eta, overall, label)
middle = panels.cloud(rho, eta, within, label)
right = panels.cloud(rho, eta_tilde, growth, plots.ETA_TILDE)
caption = """With public centres: the density of facilities in (a) all districts and (b) the fitted
    ones, and (c) the characteristic density."""
survey.figure("7.2", caption, left, middle, right, paper="S4a, S4b")
rows = [("all", overall_alone, overall), ("fitted", within_alone, within)]
show_table(["slope over districts", "hospitals alone", "with centres"], rows)

# %% [markdown]
# In a country like Korea, look for the change in the first row. Its sparse districts mostly have no
# hospital, and those zeros steepen the slope. Each of them has a centre, so counting centres fills in the
# zeros, and the slope over all districts falls to that of the fitted ones. Per patient, the countryside
# is then the better served.
#
# Next come the step lengths. With more places to be cured, less travel explains the same deaths, so we
# expect a shorter $\ell^*$.

# %%
a_b = np.sqrt(A / B)[kept]
best = tb.fit_travel_distance(eta_tilde, a_b)
a_f = tb.lattice_constant(eta_tilde, best.distance)

grid = best.distance * np.geomspace(1 / 3, 4, 100)
trials = np.array([tb.lattice_constant(eta_tilde, distance) for distance in grid])
misfits = np.mean(np.log(trials / a_b) ** 2, axis=1)

slope_f, slope_b = tb.scaling(rho, a_f), tb.scaling(rho, a_b)
drift = tb.scaling(rho, a_f / a_b, bins=None)

# %% tags=["hide-input"]
left = panels.misfit(grid, misfits, best)
right = panels.lattice_constants(rho, a_f, a_b, slope_f, slope_b)
caption = "With public centres: (a) the misfit, and (b) the two step lengths."
survey.figure("7.3", caption, left, right, paper="S4c")
say(f"""The best travel distance is now {best} km. The paper's falls from
    {paper["distance"].value:,.0f} to {paper["public_distance"]} km.""")
if np.isfinite(drift.exponent):
    verdict = "fails" if abs(drift.exponent) > 2 * drift.error else "passes"
    say(f"""The ratio of the two steps has the slope {drift}, which **{verdict}** the test of
        [chapter 3](03_lattice.ipynb).""")

# %% [markdown]
# In the paper, crowded districts still have fewer traps per site and longer walks. Both follow from their
# short steps, so expect the same signs on almost any table.

# %%
lam, tau = a_f**2 * eta, best.distance / a_f
ground = tau / np.log(tau)
slope_lam, slope_ground = tb.scaling(rho, lam), tb.scaling(rho, ground)

print(f"slope of the trap density: {slope_lam}; of the ground covered: {slope_ground}")

# %% tags=["hide-input"]
left = panels.cloud(rho, lam, slope_lam, plots.LAMBDA)
right = panels.cloud(rho, ground, slope_ground, plots.REACH)
caption = "With public centres: (a) the trap density and (b) the ground covered."
survey.figure("7.4", caption, left, right, paper="S4d, S4e")

# %% [markdown]
# ## The optimum again
#
# The optimum needs no areas or businesses, so we return to the plan that `fill` gave us above.

# %% tags=["hide-input"]
left, right = panels.collapse(g, k * (H + C), k * h, z)
floored = {"color": plots.RED, "marker": "D", "alpha": 0.9, "label": "at the floor"}
plots.points(left, g[dry], (k * h)[dry], **floored)
plots.points(right, g[dry], (deaths / N)[dry], **floored)
caption = "With public centres: (a) rescaled facility density and (b) fatality rate."
part.figure("7.5", caption, left, right, paper="S4f, S4g")

# %% [markdown]
# The line of [equation 4.4](04_optimum.ipynb#eq-4-4) survives, except for any district at its floor. Such a district
# holds more facilities than the line would give it, so fewer of its patients die than the line says. A floor protects
# districts that the optimum would otherwise give up.
#
# Last, do hospitals still move towards a high $g$? The paper finds that they do. As in
# [chapter 4](04_optimum.ipynb), that trend is largely built in.

# %%
ratio, risk_ratio = h / (H + C), deaths / D
means = tb.scaling(g, ratio), tb.scaling(g, risk_ratio)

link = tb.correlation(np.log(g), ratio)
print("correlation of ln g with the ratio of facilities:", link)

# %% tags=["hide-input"]
both = panels.ratios(g, plots.GAIN, ratio, risk_ratio, means, "facilities")
caption = "With public centres: the change in (a) facilities and (b) fatality rate."
part.figure("7.6", caption, *both, paper="S4h, S4i")

# %% [markdown]
# ## Summary
#
# - With floors, districts above their floor share the marginal gain $z$, and the rest fall short of
#   it by $w_i \ge 0$.
# - The solution is water filling, and a few rounds find the level exactly.
# - The multiplier $w_i$ is what a floor costs, in deaths per facility at the margin.
# - Counting public centres gives a curve to districts that have no hospital.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# <a id="ex-7-1"></a>**Exercise 7.1 (pen and paper).** Return to the districts of
# [Exercise 4.1](04_optimum.ipynb#ex-4-1), with 400 and 100
# patients, $k = \ln 2$ and four facilities. The second now has a floor of two. Find $z$ and both
# multipliers $w$.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The split is 2 and 2, with 100 and 25 deaths. The first district is above its floor, so $w_1 = 0$
# and $z$ is its marginal gain, $100\ln 2$. The second has the gain $25\ln 2$, so $w_2 = 75\ln 2$.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 7.1
two = tb.Exponential([400, 100], np.log(2))
held = tb.allocate(two, 4, lower=[0, 2])
shortfall = held.multiplier + two.slope(held.hospitals)
by_hand = np.log(2) * np.array([100, 0, 75])
assert np.allclose([held.multiplier, *shortfall], by_hand), "not the answer by hand"
print(f"z = {held.multiplier:.2f}, w = {abs(shortfall).round(2)}")

# %% [markdown] tags=["exercise"]
# <a id="ex-7-2"></a>**Exercise 7.2 (code).** Test $w_i$ as a price. Among the five invented
# districts, lower the floor of B by 0.001, by 0.1 and by 1, keeping the total. Put the three values of
# deaths saved per facility released in `per_facility`. How far can $w$ be trusted?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# For a small release the saving per facility is B's multiplier. After that it falls, because B's own
# marginal gain rises while everybody else's drops. A multiplier is a price at the margin, and an upper
# bound for anything larger.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 7.2
released = np.array([0.001, 0.1, 1])
lowered = toy_floor - np.outer(released, [0, 1, 0, 0, 0])
eased = np.array([tb.allocate(toy, toy_total, lower=low).deaths for low in lowered])
per_facility = (solved.deaths - eased) / released
assert np.isclose(per_facility[0], toy_w[1], atol=0.02), "w is not the marginal price"
print(f"per facility {per_facility.round(2)}, w = {toy_w[1]:.2f}")

# %% tags=["check"]
check("7.2", lambda: per_facility, rel=0.01, hint="Pass the floors as `lower`.")

# %% [markdown] tags=["exercise"]
# <a id="ex-7-3"></a>**Exercise 7.3 (open-ended).** A health centre is not a general hospital. Suppose that it is worth
# only a fraction of one. How do the results depend on the fraction, and how might you estimate it?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Scale the column, and plan again. A small fraction makes the model think that districts with only
# a centre do wonders with very little, so their curves become steep. The share of patients whom
# centres actually treat would be a first estimate of the fraction.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 7.3
for worth in (1, 0.5, 0.25):
    scaled = part.table.assign(public_centres=worth * part.table["public_centres"])
    trial = tb.optimize(scaled, public=True)
    placed = trial.fitted["hospitals_optimal"].sum()
    assert np.isclose(placed, H.sum()), "the total of hospitals has changed"
    print(f"a centre worth {worth}: {trial.deaths_saved:z,.1f} deaths saved")

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Centres that cannot move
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
import numpy as np

import tbopt_helpers as tb
from tbopt_helpers.pages import load_study, panels, paper, plots, say, show_table

study = load_study()
study.introduce()

# %% [markdown]
# ## The problem with floors
#
# Let district $i$ have $C_i$ public centres, and count each as one hospital. In this chapter $h_i$
# stands for **facilities**, hospitals and centres together, and $M$ for their total. The curves are
# fitted again, with $k_i = |\ln\phi_i|/(H_i + C_i)$. Only hospitals may move, so
#
# $$
# \begin{aligned}
# \text{minimise}\quad & \sum_i N_i\,e^{-k_i h_i} \\[4pt]
# \text{subject to}\quad & \sum_i h_i = M, \quad h_i \ge C_i .
# \end{aligned}
# $$
#
# Think again about moving a little between two districts. One that is above its floor can both
# give and take, so all such districts must share one marginal gain $z$. One that is *at* its floor
# can only take. Its marginal gain may not exceed $z$, or we would give it more. But it may well be
# below $z$, because we are not allowed to act on that.
#
# Call the shortfall $w_i$. With $g_i = N_i k_i$ as before, we have found that
#
# $$
# \begin{gathered}
# g_i\,e^{-k_i h_i^*} = z - w_i, \\[4pt]
# w_i \ge 0, \qquad w_i\,(h_i^* - C_i) = 0 .
# \end{gathered}
# $$
#
# Together with the constraints, these are the **Karush–Kuhn–Tucker (KKT) conditions**. The last
# one, *complementary slackness*, says that only a district at its floor can have a shortfall. The
# first is what you get by setting to zero the derivatives of the Lagrangian
#
# $$
# \begin{aligned}
# \mathcal L = {}& \sum_i N_i\,e^{-k_i h_i} + z\Big(\sum_i h_i - M\Big) \\[4pt]
# & - \sum_i w_i\,(h_i - C_i).
# \end{aligned}
# $$
#
# The conditions are also enough. Each district's curve lies above its tangent, so any allowed
# allocation has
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
# A warning if you read the supplement alongside. Its Lagrangian subtracts the $w_i$ terms, as ours
# does, but its solution has $z + w_i/A_i$ where that Lagrangian gives $z - w_i/A_i$. (The area
# appears because it works in densities.) Its multipliers therefore come out negative. The
# allocation is not affected.
#
# ## Water filling
#
# The conditions say that each district takes the larger of its floor and the old formula:
#
# $$
# h_i^* = \max\left(C_i,\ \frac{1}{k_i}\ln\frac{g_i}{z}\right).
# $$
#
# There is a classic way to see this. Give each district a vessel of width $1/k_i$, with its bottom
# at the height $-\ln g_i$. Water standing at the level $-\ln z$ then has the volume
# $\ln(g_i/z)/k_i$, which is our formula. The public centres are ice, already frozen into each
# vessel. Connect the vessels, and pour in the hospitals.


# %%
def fill(
    g: np.ndarray, k: np.ndarray, floor: np.ndarray, total: float
) -> tuple[np.ndarray, float]:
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
# Each round dries at least one vessel, so the loop ends, and it ends on the exact answer. Here are
# five invented districts.

# %%
toy = tb.Exponential([420, 60, 200, 25, 110], [0.8, 1.4, 1.0, 1.6, 0.9])
toy_g, toy_floor = toy.patients * toy.rate, np.array([1, 2, 1, 1, 1])

toy_h, toy_z = fill(toy_g, toy.rate, toy_floor, total=12)
toy_w = toy_z + toy.slope(toy_h)

assert np.allclose(toy_h, tb.allocate(toy, 12, lower=toy_floor).hospitals)
assert np.all(toy_w > -1e-9) and np.allclose(toy_w * (toy_h - toy_floor), 0)
print(f"facilities {toy_h.round(2)}\nz = {toy_z:.2f}, w = {abs(toy_w).round(2)}")

# %% tags=["hide-input"]
alt = "Five vessels of different widths and depths. Water covers the ice in three of them."
ax = plots.panel(alt, "district (width $1/k$)", r"height: $-\ln$ (marginal gain)")
width, bottom = 1 / toy.rate, -np.log(toy_g)
middle, ice = (width + 0.08).cumsum() - width / 2, toy_floor / width
ax.bar(middle, bottom + 6.3, width, -6.3, color="#BBBBBB")
ax.bar(
    middle,
    ice,
    width,
    bottom,
    color="#DCEEF8",
    ec=plots.BLUE,
    hatch="//",
    lw=0.5,
    label="centres (ice)",
)
ax.bar(
    middle, (toy_h - toy_floor) / width, width, bottom + ice, label="hospitals (water)"
)
plots.rule(ax, -np.log(toy_z), r"level $-\ln z$")
ax.set_xticks(middle, list("ABCDE"))
ax.set_ylim(-6.3, -1.2)
plots.figure(
    "7.1",
    "Water filling. The area of ice and water in a vessel is its number of facilities.",
    ax,
)

# %% [markdown]
# Deep vessels are districts where a facility does much good, and they take the most water. In B and
# D the ice stands above the level, so they get no hospital. The top of any column is minus the
# logarithm of that district's marginal gain. The higher the ice stands out of the water, the larger
# is $w_i$.
#
# Like $z$, the multiplier $w_i$ is a price. If a little of the district's centre were free to move,
# it would avert $z$ deaths per facility elsewhere, and stop averting $z - w_i$ at home. So $w_i$ is
# the cost of the floor, in deaths per facility.
#
# ## The table, with its centres
#
# Counting centres changes who is fitted, since a district with a centre and no hospital now has a
# curve. `tb.fit_model` tells us which rows qualify.

# %%
if study.has("public_centres"):
    rows = tb.fit_model(study.table, public=True).used
    N, D, H, C = study.columns(
        "patients", "deaths", "hospitals", "public_centres", rows=rows
    )
    k = np.log(N / D) / (H + C)
    g, total = N * k, np.sum(H + C)

    h, z = fill(g, k, C, total)
    deaths = N * np.exp(-k * h)
    w = z - k * deaths

    plan = tb.optimize(study.table, public=True)
    assert np.allclose(plan.fitted["hospitals_optimal"], h - C, atol=1e-6)
    assert np.all(w > -1e-6) and np.allclose(w * (h - C), 0, atol=1e-6)

# %% tags=["remove-input"]
centres = study.has("public_centres", quiet=True)
if centres:
    dry = h <= C + 1e-9
    show_table(
        ["", "this table", "the paper"],
        [
            ("fitted districts", f"{h.size:,}", paper["public_districts"]),
            ("facilities", f"{total:,.0f}", paper["public_facilities"]),
            ("deaths today", f"{D.sum():,.0f}", paper["public_deaths"]),
            ("deaths at the optimum", f"{deaths.sum():,.2f}", paper["public_minimum"]),
            (
                "share saved",
                f"{1 - deaths.sum() / D.sum():z.0%}",
                paper["public_saving"],
            ),
            ("$z$", f"{z:.4f}", paper["public_z"]),
            ("districts at their floor", f"{dry.sum():,}", paper["public_floor"]),
        ],
    )
    built = "The stand-in was built to match the first three rows. " * study.synthetic
    say(f"""{built}Of the districts at their floor, {np.sum(dry & (H > 0)):,} would lose hospitals that they
        have today. The largest multiplier $w$ is {w.max():z.2f} deaths per facility. Do not set
        these totals against those of chapter 4 as if one plan beat the other: the curves differ,
        and so may the districts that they cover.""")

# %% [markdown]
# ## The paper's grid search
#
# The supplement finds $z$ by trial. It runs through values from 0 to 30 in steps of 0.0001, adds up
# the facilities that each implies, and keeps the value whose sum is nearest to $M$.


# %%
def grid_search(
    g: np.ndarray, k: np.ndarray, floor: np.ndarray, total: float
) -> tuple[float, float]:
    grid = np.arange(1, 300_001) / 10_000
    parts = np.split(np.log(grid)[:, None], 3000)  # to spare the memory
    sums = np.concatenate(
        [np.maximum((np.log(g) - part) / k, floor).sum(axis=1) for part in parts]
    )
    nearest = np.argmin(abs(sums - total))
    return grid[nearest], sums[nearest]


assert abs(grid_search(toy_g, toy.rate, toy_floor, 12)[0] - toy_z) < 1e-4

if study.has("public_centres"):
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
# ## The whole analysis again
#
# The supplement repeats the earlier chapters with facilities in place of hospitals. We do the same,
# with the library's versions of the functions that we wrote there.

# %%
if study.has("public_centres", "area_km2"):
    A, B = study.columns("area_km2", "businesses", rows=rows)
    rho, eta = N / A, (H + C) / A
    eta_tilde = eta / np.log(N / D)

    a_b = np.sqrt(A / B)
    both, known = np.isfinite(a_b), np.isfinite(A)
    best = tb.fit_travel_distance(eta_tilde[both], a_b[both]) if both.any() else None
    distance = best.distance if best else paper["public_distance"].value
    a_f = tb.lattice_constant(eta_tilde[known], distance)
    lam, tau = a_f**2 * eta[known], distance / a_f

# %% tags=["hide-input"]
if study.has("public_centres", "area_km2", quiet=True):
    every = study.columns(
        "patients", "hospitals", "public_centres", "area_km2", rows=True
    )
    all_rho, all_eta = every[0] / every[3], (every[1] + every[2]) / every[3]
    label = r"facility density $\eta$ (km$^{-2}$)"
    overall, within, growth = (
        tb.scaling(all_rho, all_eta),
        tb.scaling(rho, eta),
        tb.scaling(rho, eta_tilde),
    )
    study.figure(
        "7.2",
        """With public centres: the density of facilities in (a) all districts and (b) the fitted
        ones, and (c) the characteristic density.""",
        panels.cloud(all_rho, all_eta, overall, label),
        panels.cloud(rho, eta, within, label),
        panels.cloud(rho, eta_tilde, growth, plots.ETA_TILDE),
        paper="S4a, S4b",
    )
    say(f"""The three slopes are {overall}, {within} and {growth}. Any gap between the first two comes
        from the districts that are still not fitted, which number {np.sum(~rows):,}. The paper finds slopes
        much like those for hospitals alone.""")

# %% tags=["hide-input"]
if study.has("public_centres", "area_km2", quiet=True) and study.has(
    "public_centres", "area_km2", "businesses"
):
    grid = distance * np.geomspace(1 / 3, 4, 100)
    gaps = [
        np.log(tb.lattice_constant(eta_tilde[both], trial) / a_b[both])
        for trial in grid
    ]
    steps = a_f[both[known]]
    slope_f, slope_b = tb.scaling(rho[both], steps), tb.scaling(rho, a_b)
    study.figure(
        "7.3",
        "With public centres: (a) the misfit against travel distance, and (b) the two step lengths.",
        panels.misfit(grid, np.mean(np.square(gaps), axis=1), best),
        panels.lattice_constants(rho[both], steps, a_b[both], slope_f, slope_b),
        paper="S4c",
    )
    say(f"""The best travel distance is now {best} km, and the slopes of the two step lengths are
        {slope_f} and {slope_b}. The paper's distance falls from {paper["distance"].value:,.0f} to
        {paper["public_distance"]} km. With more places to be cured, less travel explains the same
        deaths.""")

# %% tags=["hide-input"]
if study.has("public_centres", "area_km2", quiet=True):
    reach = tau / np.log(tau)
    slope_lam, slope_reach = tb.scaling(rho[known], lam), tb.scaling(rho[known], reach)
    study.figure(
        "7.4",
        f"""With public centres: (a) the trap density and (b) the reach, at the
        {"fitted" if best else "paper's"} distance of {distance:,.0f} km.""",
        panels.cloud(rho[known], lam, slope_lam, plots.LAMBDA),
        panels.cloud(rho[known], reach, slope_reach, plots.REACH),
        paper="S4d, S4e",
    )
    say(f"""The slopes are {slope_lam} and {slope_reach}. As in chapter 3, the product of the two
        quantities is fixed by the fatality rate, so one panel largely mirrors the other.""")

# %% [markdown]
# Last comes the optimum itself, which needs no areas. Watch for the districts at their floor. They
# hold more facilities than the line would give them, so they stand off it.

# %% tags=["hide-input"]
if study.has("public_centres"):
    pair = panels.collapse(g, k * (H + C), k * h, z)
    for ax, values in zip(pair, (k * h, deaths / N), strict=True):
        plots.points(
            ax,
            g[dry],
            values[dry],
            plots.RED,
            marker="D",
            alpha=0.9,
            label="at the floor",
        )
    caption = (
        "With public centres: (a) rescaled density of facilities and (b) fatality rate."
    )
    study.figure("7.5", caption, *pair, paper="S4f, S4g")
    ratio, risk_ratio = h / (H + C), deaths / D
    means = (tb.scaling(g, ratio), tb.scaling(g, risk_ratio))
    study.figure(
        "7.6",
        "With public centres: the change in (a) facilities and (b) fatality rate.",
        *panels.ratios(g, plots.GAIN, ratio, risk_ratio, means, "facilities"),
        paper="S4h, S4i",
    )
    say(rf"""The ratio of facilities has a correlation of {tb.correlation(np.log(g), ratio)} with
        $\ln g$. A ratio of exactly 1 marks a district that has no hospital and is given none. The
        paper concludes that public centres leave its findings unchanged in kind.""")

# %% [markdown]
# ## Summary
#
# - With floors, districts above their floor share the marginal gain $z$, and the rest fall short of
#   it by $w_i \ge 0$.
# - The solution is water filling, and a few rounds find the level exactly.
# - The multiplier $w_i$ is what a floor costs, in deaths per facility.
# - Counting public centres gives a curve to districts that have no hospital.
#
# ## Exercises
#
# **Exercise 7.1 (pen and paper).** Return to the districts of Exercise 4.1, with 400 and 100
# patients, $k = \ln 2$ and four facilities. The second now has a floor of two. Find $z$ and both
# multipliers $w$.
#
# <details><summary>Solution</summary>
#
# The split is 2 and 2, with 100 and 25 deaths. The first district is above its floor, so $w_1 = 0$
# and $z$ is its marginal gain, $100\ln 2$. The second has the gain $25\ln 2$, so $w_2 = 75\ln 2$.
#
# </details>

# %% tags=["hide-cell"]
two = tb.Exponential([400, 100], np.log(2))
held = tb.allocate(two, 4, lower=[0, 2])
shortfall = held.multiplier + two.slope(held.hospitals)
assert np.allclose([held.multiplier, *shortfall], np.log(2) * np.array([100, 0, 75]))
print(f"z = {held.multiplier:.2f}, w = {abs(shortfall).round(2)}")

# %% [markdown]
# **Exercise 7.2 (code).** Confirm that $w_i$ is a price. Lower each of the five invented floors a
# little in turn, and measure the deaths saved per facility released.
#
# <details><summary>Solution</summary>
#
# The measured rates are the multipliers. They are zero wherever the water covers the ice, since a
# floor that is not touched costs nothing.
#
# </details>

# %% tags=["hide-cell"]
base = tb.allocate(toy, 12, lower=toy_floor).deaths
eased = [tb.allocate(toy, 12, lower=toy_floor - 1e-6 * row).deaths for row in np.eye(5)]
measured = (base - np.array(eased)) / 1e-6
assert np.allclose(measured, toy_w, atol=1e-3)
print(abs(measured).round(2))

# %% [markdown]
# **Exercise 7.3 (open-ended).** A health centre is not a general hospital. Suppose that it is worth
# only a fraction of one. How do the results depend on the fraction, and how might you estimate it?
#
# <details><summary>Solution</summary>
#
# Scale the column, and plan again. A small fraction makes the model think that districts with only
# a centre do wonders with very little, so their curves become steep. The share of patients whom
# centres actually treat would be a first estimate of the fraction.
#
# </details>

# %% tags=["hide-cell"]
if study.has("public_centres"):
    for worth in (1, 0.5, 0.25):
        scaled = study.table.assign(
            public_centres=worth * study.table["public_centres"]
        )
        trial = tb.optimize(scaled, public=True)
        assert np.isclose(trial.fitted["hospitals_optimal"].sum(), H.sum())
        print(f"a centre worth {worth}: {trial.deaths_saved:z,.1f} deaths saved")

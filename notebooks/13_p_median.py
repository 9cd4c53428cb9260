# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 13. The p-median
#
# So far a hospital has been an amount, and a district an island. From here on, hospitals are
# places, and patients travel to them. **Where should $p$ clinics stand, so that patients travel
# least?** This is the **$p$-median problem**. It has no formula and no water level, since the
# worth of one site depends on which others are open.
#
# By the end of this chapter you will be able to
#
# - write a location problem as an integer programme, in a modelling language;
# - follow branch and bound, and tell a strong form from a weak one;
# - find a good plan by greed and interchange, and prove how good it is by Lagrangian relaxation;
# - test the two-thirds law of [chapter 1](01_empirics.ipynb) against sites drawn by lot.
#
# For a textbook to read beside this part of the book, see [Daskin (2013)](../book/references.md).

# %%
from itertools import combinations
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo

import tbopt_helpers as tb
from tbopt_helpers.pages import check, load_study, plots, say, show_table
from tbopt_helpers.pages.places import choose_places, introduce_places

study = load_study()
places = introduce_places(study)  # the districts that have a point on the map

# %% [markdown]
# ## Seven villages
#
# District $i$ has $N_i$ patients, and lies $d_{ij}$ km from the **candidate** site $j$. A plan is
# a set $S$ of open sites. Everybody goes to the nearest, so the total travel is
#
# <a id="eq-13-1"></a>
#
# $$
# V(S) = \sum_i N_i \min_{j\in S} d_{ij} . \tag{13.1}
# $$
#
# Dividing by the number of patients gives the mean journey. All that a solver needs is the matrix
# of **costs** $N_i d_{ij}$, with a row for each district and a column for each candidate. Our
# first example is seven villages along a road.


# %%
def travel(cost: np.ndarray, sites: list[int]) -> float:
    return cost[:, sites].min(axis=1).sum()


km = np.array([0, 2, 5, 10, 15, 18, 20])
people = np.array([30, 50, 20, 25, 20, 50, 30])
road = people[:, None] * abs(km[:, None] - km)

pair = min(map(list, combinations(range(km.size), 2)), key=lambda S: travel(road, S))
print(f"clinics at km {km[pair]}: {travel(road, pair):,} person-km")

# %% tags=["hide-input"]
ax = plots.panel("Seven villages on a road, with two clinics.", "km", height=1.9)
ax.axhline(0, color=plots.GREY, zorder=0)
ax.scatter(km, 0 * km, 9 * people, "#BBDAEE", ec=plots.BLUE)
for place, size in zip(km, people, strict=True):
    ax.text(place, 0, size, ha="center", va="center", size=9)
ax.plot(km[pair], [1, 1], "*", ms=13, c=plots.RED, label="best two clinics")
ax.set(xticks=km, yticks=[], ylim=(-1, 1.6))
ax.spines["left"].set_visible(False)
plots.figure("13.1", "The seven villages, with their people.", ax)

# %% [markdown]
# We put each district's patients at one point, and take the same points as candidates. On a road
# network that loses nothing, as [chapter 17](17_roads.ipynb) proves, and it makes the problem finite.
#
# Finite is not the same as small. There are 21 ways to choose two of the villages, but over
# $10^{26}$ to choose 20 districts out of 200. Nor is a short cut likely. The problem is **NP-hard**
# ([Kariv and Hakimi, 1979](../book/references.md)): a method whose time grew only as a power of the
# size, for every map and every $p$, would do the same for thousands of other problems for which
# nobody has found one. That is a statement about the worst maps, and we shall see that ordinary
# ones are much kinder.
#
# ## An integer programme
#
# [ReVelle and Swain (1970)](../book/references.md) got rid of the minimum in
# [equation 13.1](13_p_median.ipynb#eq-13-1) by making the patients' choice part of the plan. Call
# the set of districts $I$, and the set of candidates $J$. Let $y_j$ be 1 if site $j$ opens and 0 if
# not, and let $x_{ij}$ be the share of district $i$ that goes there:
#
# <a id="eq-13-2"></a>
#
# $$
# \begin{aligned}
# \min\ & \sum_{i\in I}\sum_{j\in J} N_i\,d_{ij}\,x_{ij} \\[4pt]
# \text{s.t.}\ & \sum_{j\in J} x_{ij} = 1 \quad \text{for all } i, \\[4pt]
# & x_{ij} \le y_j \quad \text{for all } i, j, \\[4pt]
# & \sum_{j\in J} y_j = p, \\[4pt]
# & x_{ij} \ge 0,\quad y_j \in \{0, 1\}.
# \end{aligned} \tag{13.2}
# $$
#
# The letters s.t. stand for "subject to". Everybody is served, nobody goes to a closed site, and
# $p$ sites open. The shares need not be declared whole, since it is cheapest anyway to send a whole
# district to its nearest open site.
#
# A **modelling language** lets us type this as it stands, and builds the solver's matrix for us.
# Ours is [Pyomo](https://www.pyomo.org). A model holds sets, variables, an objective and named
# constraints, and `@m.Constraint(m.I)` is its way of saying "for all $i$". Read the function
# beside the equation, line for line. The costs may have any number of rows and of columns, so the
# candidates need not be the districts.


# %%
def p_median(cost: np.ndarray, p: int) -> pyo.ConcreteModel:
    assert np.isfinite(cost).all(), "give a pair with no route a large, finite cost"
    m = pyo.ConcreteModel()
    m.I = pyo.RangeSet(0, cost.shape[0] - 1)  # districts
    m.J = pyo.RangeSet(0, cost.shape[1] - 1)  # candidates
    m.x = pyo.Var(m.I, m.J, domain=pyo.NonNegativeReals)
    m.y = pyo.Var(m.J, domain=pyo.Binary)

    @m.Objective(sense=pyo.minimize)
    def total(m: pyo.Model) -> Any:
        return sum(cost[i, j] * m.x[i, j] for i in m.I for j in m.J)

    @m.Constraint(m.I)
    def served(m: pyo.Model, i: int) -> Any:
        return sum(m.x[i, j] for j in m.J) == 1

    @m.Constraint(m.I, m.J)
    def link(m: pyo.Model, i: int, j: int) -> Any:
        return m.x[i, j] <= m.y[j]

    @m.Constraint()
    def budget(m: pyo.Model) -> Any:
        return sum(m.y[j] for j in m.J) == p

    return m


# %% [markdown]
# That only states the problem. The solver HiGHS answers it, and leaves the answer in the variables.
# Left alone it would stop when it is nearly sure, so we ask for no gap. We also set a time limit, and
# stop with a message if the model is infeasible or the time runs out. The solver's 1 may be 0.9999999, so we take a site to be open if $y_j$ is over a half.


# %%
def solve(m: pyo.ConcreteModel, seconds: float = 120) -> float:
    options = {"mip_rel_gap": 0, "time_limit": seconds}
    result = pyo.SolverFactory("highs").solve(m, options=options, load_solutions=False)
    ending = result.solver.termination_condition
    assert ending == "optimal", f"no optimum was proved: the solver reports {ending}"
    m.solutions.load_from(result)
    return pyo.value(m.total)


def opened(m: pyo.ConcreteModel) -> list[int]:
    return [j for j in m.J if m.y[j].value > 0.5]


m = p_median(road, 2)
print(f"{solve(m):,.0f} person-km, with clinics at km {km[opened(m)]}")

# %% [markdown]
# Next we try it on the capital, by which we mean the busiest part of the table that has at most 30
# districts. The library's `tb.p_median` takes the distances and the patients separately, and must
# find the same travel.

# %%
capital, clinics = places.part(30), 4
(demand,) = capital.columns("patients")
local = demand[:, None] * capital.distances

m = p_median(local, clinics)
ours = solve(m)
theirs = tb.p_median(capital.distances, clinics, weights=demand)

assert np.isclose(ours, theirs.value), "the programme and the library disagree"
print(f"{m.nvariables()} variables, and a mean journey of {ours / demand.sum():.3f} km")

# %% tags=["hide-input"]
capital.figure(
    "13.2",
    f"""The best {clinics} sites in {capital.name}. A line joins each district to its nearest site,
    and the areas of the discs show patients.""",
    capital.catchments(
        "Map of a few sites, each joined to the districts that it serves.",
        theirs.sites,
        theirs.assigned,
    ),
)
loads = np.bincount(theirs.assigned, demand)[theirs.sites] / demand.sum()
say(f"""The districts that use a site are its **catchment**. Nothing in the programme asks for
    equal catchments, and these hold from {loads.min():.0%} to {loads.max():.0%} of the patients.
    Nor does it mind the longest journey, which is {theirs.travel.max():,.1f} km.
    [Chapter 16](16_capacities.ipynb) takes up the first point, and [chapter 14](14_covering.ipynb)
    the second.""")

# %% [markdown]
# ## Branch and bound
#
# How can a solver be sure, without trying every plan? Let us do its work once by hand. Four hamlets
# of equal size are to share two clinics, on two of five plots. Here are the journeys, by whatever
# paths there are:
#
# | hamlet | A | B | C | D | E |
# |:--|--:|--:|--:|--:|--:|
# | 1 | 2 | 4 | 6 | 5 | 2 |
# | 2 | 4 | 3 | 1 | 8 | 5 |
# | 3 | 6 | 4 | 7 | 3 | 2 |
# | 4 | 2 | 7 | 7 | 2 | 6 |
#
# First let each $y_j$ be a fraction. This **relaxation** is a linear programme, and is quick to
# solve. It allows all the true plans and more, so its value is a **lower bound** on theirs. We leave
# the linear programmes to HiGHS, and take the decisions ourselves.
#
# 1. **Relax.** The best fractions are half a clinic at each of A, C, D and E. Every hamlet sends
#    half of its people to each of its two nearest, at a cost of $2 + 2.5 + 2.5 + 2 = 9$. No plan can
#    cost less than 9, but this is not a plan.
# 2. **Branch.** Pick a fractional site, say E. In any true plan it is either open or closed, so we
#    relax those two cases separately.
# 3. **E is open.** The relaxation puts the other clinic wholly at A, for $2 + 4 + 2 + 2 = 10$. That
#    is a true plan, and the best in this case. The best plan in hand is called the **incumbent**.
# 4. **E is closed.** The relaxation puts half a clinic at each of the others, for
#    $3 + 2 + 3.5 + 2 = 10.5$. We could branch again, but no plan in this case can beat the
#    incumbent's 10. So we **prune** it, with its six plans unseen.
#
# No case is left, so A and E are optimal. The same three steps in code:


# %%
def relax(m: pyo.ConcreteModel) -> pyo.ConcreteModel:
    m.y.domain = pyo.UnitInterval
    return m


hamlets = np.array([[2, 4, 6, 5, 2], [4, 3, 1, 8, 5], [6, 4, 7, 3, 2], [2, 7, 7, 2, 6]])
m = relax(p_median(hamlets, 2))

cases = []
for limits in ((0, 1), (1, 1), (0, 0)):  # E is free, open, and closed
    m.y[4].bounds = limits
    cases.append((solve(m), [m.y[j].value for j in m.J]))

# %% tags=["hide-input"]
ax = plots.panel("A tree: the relaxed problem, and its two branches.", height=3)
nodes = [
    (0, 1, "fractional: branch"),
    (-1, 0, "whole: incumbent"),
    (1, 0, "too dear: prune"),
]
for (x, y, fate), (bound, shares) in zip(nodes, cases, strict=True):
    sites = " ".join(
        f"{'½' * (v < 1)}{s}" for s, v in zip("ABCDE", shares, strict=True) if v
    )
    box = {"boxstyle": "round", "fc": "#BBDAEE" if x < 0 else "#EEEEEE"}
    ax.text(
        x, y, f"bound {bound:g}\n{sites}\n{fate}", ha="center", va="center", bbox=box
    )
    print(f"bound {bound:g}: {sites}")
ax.plot([-1, 0, 1], [0, 1, 0], color=plots.INK, lw=1)
ax.text(-0.6, 0.5, "E open", ha="right")
ax.text(0.6, 0.5, "E closed")
ax.set(xlim=(-1.9, 1.9), ylim=(-0.35, 1.35), frame_on=False, xticks=[], yticks=[])
plots.figure(
    "13.3", "The hamlets' tree, with each relaxation's bound and open sites.", ax
)

# %% [markdown]
# This is **branch and bound**. A large problem may branch thousands of times, and only pruning
# keeps that from becoming a list of every plan. So the method is only as good as its bounds.
#
# ## Strong and weak forms
#
# With $n$ districts that are all candidates, there are $n^2$ links $x_{ij} \le y_j$. It is tempting
# to add them up, and keep just one for each site:
#
# <a id="eq-13-3"></a>
#
# $$
# \sum_{i\in I} x_{ij} \le n\,y_j \quad \text{for all } j. \tag{13.3}
# $$
#
# For whole $y_j$ this **aggregated** form says exactly what the **strong** form does: a closed
# site serves nobody, and an open one may serve all. Since our constraints have names, we can switch
# one off and put another in its place. Then we relax both forms.


# %%
def aggregate(m: pyo.ConcreteModel) -> pyo.ConcreteModel:
    m.link.deactivate()

    @m.Constraint(m.J)
    def summed_link(m: pyo.Model, j: int) -> Any:
        return sum(m.x[i, j] for i in m.I) <= len(m.I) * m.y[j]

    return m


weak = solve(aggregate(p_median(road, 2)))
assert np.isclose(weak, travel(road, pair)), "the aggregated form misses the optimum"

forms = {}
for p in (2, 3, 5):
    m = relax(p_median(local, p))
    strong = solve(m)
    forms[p] = solve(aggregate(m)), strong, tb.p_median(local, p).value

# %% tags=["remove-input"]
show_table(
    ["$p$", "aggregated bound", "strong bound", "optimum"],
    [(p, *(f"{v / demand.sum():z.3f}" for v in row)) for p, row in forms.items()],
)

# %% [markdown]
# The table gives the capital's mean journeys in km. On real maps the strong bound is often the
# optimum itself, and the solver need not branch at all. The aggregated bound is zero whenever the
# districts are the candidates. Open the fraction $p/n$ of every site, and
# [equation 13.3](13_p_median.ipynb#eq-13-3) lets each district be served at home. The strong form
# would let only that fraction of it stay. A bound of zero prunes nothing, so judge a formulation by
# its relaxation, and not by its size.
#
# ## Greed and interchange
#
# The strong form of 200 districts has 40,000 variables, and it pays to look for something lighter.
# The **greedy** method opens one site at a time, each time the one that leaves the least travel.


# %%
def add_best(cost: np.ndarray, sites: list[int]) -> list[int]:
    assert np.isfinite(cost).all(), "give a pair with no route a large, finite cost"
    assert len(sites) < cost.shape[1], "every candidate is open already"
    now = cost[:, sites].min(axis=1, initial=cost.max())
    after = np.minimum(now[:, None], cost).sum(axis=0, dtype=float)
    after[sites] = np.inf
    return [*sites, int(after.argmin())]


def greedy(cost: np.ndarray, p: int) -> list[int]:
    return add_best(cost, greedy(cost, p - 1)) if p else []


# %% [markdown]
# Greed's first site goes in the middle, and later sites may make that a poor place to be. The
# **interchange** method of [Teitz and Bart (1968)](../book/references.md) repairs such regrets, by
# swapping an open site for a closed one. We close each site in turn and open the best replacement,
# until a whole round brings no gain.


# %%
def interchange(cost: np.ndarray, sites: list[int]) -> list[int]:
    assert np.isfinite(cost).all(), "give a pair with no route a large, finite cost"
    before = np.inf
    while travel(cost, sites) < before:
        before = travel(cost, sites)
        for _ in range(len(sites)):
            sites = add_best(cost, sites[1:])
    return sites


hasty = greedy(road, 2)
for name, sites in (("greedy", hasty), ("interchange", interchange(road, hasty))):
    print(f"{name:11}  at km {np.sort(km[sites])}: {travel(road, sites):,} person-km")

# %% [markdown]
# On the road, interchange finds the optimum. Now for all the districts.

# %%
(N,) = places.columns("patients")
d = places.distances
cost, p = N[:, None] * d, min(20, len(d) // 3)

first = greedy(cost, p)
swapped = interchange(cost, first)
for name, sites in (("greedy", first), ("interchange", swapped)):
    print(f"{name:11}  {p} sites, mean journey {travel(cost, sites) / N.sum():.3f} km")

# %% [markdown]
# No single swap improves the second plan, but two at once might. It is a **local optimum**, and
# tells us only that the true one is no worse. We need a bound from the other side.
#
# ## Lagrangian relaxation
#
# In [chapter 1](01_empirics.ipynb) one multiplier cut the problem into districts. Here a multiplier
# for each district cuts it into sites. Drop the rule that everybody goes somewhere, and instead
# let district $i$ offer a **prize** $u_i$ to any site that serves it. That adds
# $\sum_i u_i\,(1 - \sum_j x_{ij})$ to the objective, which is zero for a true plan.
#
# An open site now serves just those districts whose prize exceeds their cost, whatever the other
# sites do. It makes a profit $b_j$, and the best choice $S$ is simply the $p$ most profitable:
#
# <a id="eq-13-4"></a>
#
# $$
# \begin{gathered}
# b_j = \sum_i \max(0,\ u_i - N_i d_{ij}), \\[4pt]
# L(u) = \sum_i u_i - \sum_{j\in S} b_j .
# \end{gathered} \tag{13.4}
# $$
#
# We have minimised over all true plans and more, so **any** prizes give a lower bound $L(u)$. The
# sites $S$ are also a plan, whose true travel is an upper bound.
#
# To lift the lower bound, raise the prize of a district that nobody serves, and cut that of one
# which is served twice. The shortfall $g_i$ is the slope of $L$ along $u_i$, and is called a
# **subgradient** because $L$ has corners. In round $t$ we take the step
#
# <a id="eq-13-5"></a>
#
# $$
# \begin{gathered}
# g_i = 1 - \sum_{j\in S} x_{ij}, \\[4pt]
# u_i \leftarrow u_i + \alpha_t\,\frac{U - L(u)}{\sum_k g_k^2}\,g_i ,
# \end{gathered} \tag{13.5}
# $$
#
# where $U$ is the travel of the best plan so far. If $L$ kept its slope, a step with $\alpha_t = 1$
# would lift it exactly to $U$. It does not, and $U$ may be too high, so we start boldly and shrink
# the steps: $\alpha_t = 2 \times 0.99^t$.
# [Cornuéjols, Fisher and Nemhauser (1977)](../book/references.md) is an early study of such bounds
# for location.


# %%
def lagrange(cost: np.ndarray, p: int, rounds: int = 400) -> np.ndarray:
    u, lower, U = np.zeros(len(cost)), 0, travel(cost, greedy(cost, p))
    history = []
    for t in range(rounds):
        b = np.maximum(0, u[:, None] - cost).sum(axis=0)
        S = np.argsort(-b, kind="stable")[:p]
        L = u.sum() - b[S].sum()
        lower, U = max(lower, L), min(U, travel(cost, S))
        history.append((lower, U))

        g = 1 - np.sum(u[:, None] > cost[:, S], axis=1)
        alpha = 2 * 0.99**t
        u += alpha * (U - L) / max(g @ g, 1) * g  # g is all zero once S is proved best
    return np.array(history)


# %%
lower, upper = lagrange(cost, p).T
best = tb.p_median(d, p, weights=N)

assert lower[-1] <= best.value * (1 + 1e-9), "a lower bound exceeds a true plan"
assert best.bound <= upper[-1] * (1 + 1e-9), "a true plan beats the library's bound"

# %% tags=["hide-input"]
ax = plots.panel(
    "An upper and a lower bound on the mean journey, closing on the optimum.",
    "round",
    "mean journey (km)",
)
ax.plot(upper / N.sum(), color=plots.RED, label="best plan so far")
ax.plot(lower / N.sum(), color=plots.BLUE, label="best bound so far")
mean = best.value / N.sum()
plots.rule(ax, mean, "optimum" if best.optimal else "library's plan")
ax.set_ylim(0.85 * min(mean, lower[-1] / N.sum()), 1.04 * upper[0] / N.sum())
caption = f"""(a) The two bounds, for {p} sites. The upper one starts from the greedy plan, and the lower
    one from zero, below the frame. (b) The library's plan."""
alt = "Map of the optimal sites and their catchments."
places.figure("13.4", caption, ax, places.catchments(alt, best.sites, best.assigned))
held = min(upper[-1], travel(cost, swapped))
gap = np.ceil(1000 * (1 - lower[-1] / held) + 1e-6) / 1000  # rounded up, to stay true
say(f"""The optimum is trapped between the lines. After {lower.size} rounds we know, with no solver,
    that no plan can beat the best of ours by more than {gap:.1%}. The library's plan has a mean of
    {mean:,.3f} km. Greed exceeds that by {travel(cost, first) / best.value - 1:z.2%}, and
    interchange by {travel(cost, swapped) / best.value - 1:z.2%}.""")

# %% [markdown]
# The best possible prizes give exactly the bound of the strong relaxation, so a gap may remain
# however long we run. Then one must branch, but the profits help there too. If forcing a site into
# $S$ would lift $L$ above a plan in hand, that site can be struck out for good. `tb.p_median`
# works in this way. Its answer carries a `bound`, and `optimal` says whether the gap was closed.
# See how near you can come by eye, by [placing the clinics yourself](../book/clinics.ipynb).
#
# ## The two-thirds law
#
# [Equation 1.7](01_empirics.ipynb#eq-1-7) said that travel is least when the density of facilities
# follows $\eta \propto \rho^{2/3}$. The solver knows nothing of that argument, so it can test it.
# We follow [Gastner and Newman (2006)](../book/references.md), who found the law in sites placed
# across the United States. A catchment has one site, so its density of sites is one over its area.
#
# A test is worth little unless a bad plan would fail it. So we measure the same exponent for sites
# that are drawn by lot, with no thought of travel.

# %%
land = choose_places(study.needing("area_km2"))
living, A = land.columns("patients", "area_km2")


def densities(sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    nearest = land.distances[:, sites].argmin(axis=1)
    area, patients = np.bincount(nearest, A), np.bincount(nearest, living)
    return patients[area > 0] / area[area > 0], 1 / area[area > 0]


many, rng = min(60, A.size // 3), np.random.default_rng(0)
rho, eta = densities(tb.p_median(land.distances, many, weights=living).sites)
law = tb.scaling(rho, eta, bins=None)

lots = [rng.choice(A.size, many, replace=False) for _ in range(200)]
by_lot = np.array([tb.scaling(*densities(lot), bins=None).exponent for lot in lots])

# %% tags=["hide-input"]
if law.x.size < 10 or not np.isfinite([law.exponent, *by_lot]).all():
    say("There are too few catchments of known area here to measure an exponent.")
else:
    alt = "Log-log scatter of the density of sites against that of patients."
    left = plots.panel(alt, plots.RHO, r"density of sites $\eta$ (km$^{-2}$)", "xy")
    plots.points(left, rho, eta, label="catchments")
    ends = np.array([law.x.min(), law.x.max()])
    left.plot(ends, law.prefactor * ends**law.exponent, label=f"slope {law}")
    alt = "Histogram of the exponents of random sites, with the optimum's and 2/3."
    right = plots.panel(alt, "exponent", "draws")
    right.hist(by_lot, 25, color="#C8C8C8", label="sites drawn by lot")
    right.axvline(law.exponent, color=plots.BLUE, label="best sites")
    right.axvline(2 / 3, color=plots.INK, lw=1, ls="--", label="the law, ⅔")
    caption = f"""(a) The catchments of the best {many} sites. (b) Their exponent, among those of
        {by_lot.size} draws of {many} random sites."""
    land.figure("13.5", caption, left, right)
    low, high = np.quantile(by_lot, [0.025, 0.975])
    say(f"""The best sites give an exponent of {law}, where the law has 0.67. Sites drawn by lot give
        {by_lot.mean():z.2f} ± {by_lot.std():.2f}, and 95% of the draws lie between {low:z.2f} and
        {high:z.2f}.""")
    if low <= law.exponent <= high:
        say("""They are inside the range of the draws. **Here the exponent cannot tell the best
            plan from a random one,** so it is no evidence that optimising produces the law.""")
    else:
        say("""They are outside the range of the draws, so here the exponent does owe something to
            the optimising.""")

# %% [markdown]
# Why should random sites show any law? Districts tend to be small where people are crowded, so the
# candidates are already densest there. And both axes are divided by the catchment's area, so a
# catchment that happens to be large is low on both.
#
# Nor does a miss of two thirds refute the law, which assumes that a catchment holds many candidates,
# and that its patients are spread evenly. A city
# with an empty hinterland is the opposite case. Its site stands among most of the patients, and the
# hinterland adds area without earning a site of its own. So an exponent read from a real map, as in
# [chapter 1](01_empirics.ipynb), is weak evidence of what its planners were trying to do.
# [Exercise 13.3](13_p_median.ipynb#ex-13-3) builds a country in which the test has some power.
#
# **Predict, change, rerun.** The costs can be anything. Here a journey costs its length to the
# power `beta`. Before you raise that to 2 and then to 8, say what will happen to the mean journey
# and to the longest.

# %% tags=["experiment"]
# The share of all the patients who live within each distance of a site.
beta, how_many = 1, 5

trips = tb.p_median(d**beta, how_many, N).travel ** (1 / beta)
plt.ecdf(trips, weights=N)
plt.title(f"mean {np.average(trips, weights=N):.1f} km, longest {trips.max():.1f} km")
plt.xlabel("journey (km)")
plt.ylabel("share of patients")
plt.show()

# %% [markdown]
# ## Summary
#
# - The $p$-median opens the $p$ sites that minimise total travel. Sites interact, so greed can fail.
# - Branch and bound prunes with the bounds of relaxations. Two programmes may allow the same plans
#   and give very different bounds, so link each district to each site separately.
# - Interchange finds good plans, and Lagrangian relaxation proves how good they are.
# - The two-thirds law is for catchments that are evenly peopled. On a map of districts, random
#   sites can mimic it, so test any such law against a baseline.
#
# A short mean journey can hide a very long one. [Chapter 14](14_covering.ipynb) looks after the
# patient who makes it.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# <a id="ex-13-1"></a>**Exercise 13.1 (pen and paper).** Show that the best single clinic on a road
# has at most half of the people on either side of it. Where does it go if the last of the seven
# villages moves from km 20 to km 200?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# A step to the right shortens the journey of everybody on the right, and lengthens that of
# everybody else by as much. So it pays exactly when more than half are on the right, and likewise
# for the left. The best site is the *median* of the people, which gives the problem its name. It
# depends only on the villages' order, so it stays at km 10, however far off the last one lies.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 13.1
stretched = np.array([0, 2, 5, 10, 15, 18, 200])
(site,) = tb.p_median(abs(stretched[:, None] - stretched), 1, people).sites
assert stretched[site] == 10, "the median village is no longer the one at km 10"
print(f"the clinic stays at km {stretched[site]}")

# %% [markdown] tags=["exercise"]
# <a id="ex-13-2"></a>**Exercise 13.2 (code).** Land is dear where patients are many. Suppose that
# only the capital's quieter districts, those with at most the median number of patients, can offer
# a site. Place three clinics for all of the capital's patients, and put their mean journey in km in
# `journey`. How much has the restriction cost?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The candidates are the columns of the costs, so keep only the quiet districts' columns. Keep every
# row, since the busy districts' patients must still be served. Another way is to close the other
# sites with `m.y[j].fix(0)`. Fewer candidates can never shorten the mean journey, and losing the
# busy ones hurts twice, because a district with a site counts as no journey at all.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 13.2
quiet = demand <= np.median(demand)
journey = solve(p_median(local[:, quiet], 3)) / demand.sum()
anywhere = tb.p_median(local, 3).value / demand.sum()
assert journey >= anywhere - 1e-6, "fewer candidates cannot shorten travel"
print(f"a mean journey of {journey:.3f} km, against {anywhere:.3f} km with any site")

# %% tags=["check"]
check(
    "13.2",
    lambda: journey,
    hint="`local` has a row for each district, and all must stay.",
)

# %% [markdown] tags=["exercise"]
# <a id="ex-13-3"></a>**Exercise 13.3 (open-ended).** Give the two-thirds law its best chance.
# Invent a country that meets its assumptions, place sites in it, and measure the exponent. Do
# random sites fail the test there? What must you change to spoil the result?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Take a fine grid of equal cells, with a density that falls smoothly away from one corner, and
# enough sites that it varies little across a catchment. Interchange is good enough here. The
# candidates are now spread evenly, so random sites no longer follow the patients. Then gather the
# same patients into a few towns, or use so many sites that a catchment has only a few cells.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 13.3
cells = np.mgrid[:24, :24].reshape(2, -1).T
rng = np.random.default_rng(0)
cells = cells + rng.normal(0, 0.01, cells.shape)  # to break ties
apart = np.linalg.norm(cells[:, None] - cells, axis=2)
smooth = np.exp(-apart[0] / 7)
trial = smooth[:, None] * apart


def exponent(sites: list[int]) -> float:
    served_by = apart[:, sites].argmin(axis=1)
    size = np.bincount(served_by)
    return tb.scaling(
        np.bincount(served_by, smooth) / size, 1 / size, bins=None
    ).exponent


ideal = exponent(interchange(trial, greedy(trial, 30)))
blind = [exponent(rng.choice(len(cells), 30, replace=False)) for _ in range(100)]
assert abs(ideal - 2 / 3) < 0.1, "the law fails in this country"
assert np.quantile(blind, 0.975) < ideal, "random sites pass the test"
print(f"in a smooth country the exponent is {ideal:.2f}")
print(f"and random sites give {np.mean(blind):z.2f} ± {np.std(blind):.2f}")
print(f"but 150 good sites give {exponent(greedy(trial, 150)):.2f}")

# %% [markdown] tags=["exercise"]
# <a id="ex-13-4"></a>**Exercise 13.4 (pen and paper).** Each of the seven villages offers a prize
# of 100. Work out the bound of [equation 13.4](13_p_median.ipynb#eq-13-4) for two clinics. Which
# prizes should change next?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# A site at km 2 collects 100 at home, 40 from km 0 and 40 from km 5, so its profit is 180, as is
# that of its mirror image. Every other site collects just its own 100. The bound is
# $700 - 360 = 340$. Each village is served once except the one at km 10, so only its prize should
# rise. At 200 it makes the middle site the most profitable, and the prizes at km 2 and km 18 must
# rise in turn. With those at 120 the bound is 440, which proves the best pair optimal.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 13.4
for prizes, expected in (([100] * 7, 340), ([100, 120, 100, 200, 100, 120, 100], 440)):
    profits = np.maximum(0, np.c_[prizes] - road).sum(axis=0)
    bound = sum(prizes) - np.sort(profits)[-2:].sum()
    assert bound == expected, "the villages are no longer those of the exercise"
    print(f"profits {profits}, bound {bound}")

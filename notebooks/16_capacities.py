# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 16. Costs and capacities
#
# So far somebody has told us how many clinics to open, and each could take everybody who came. A
# real clinic has a rent to pay, and only so many nurses. **How many clinics are worth their cost,
# and who goes where when they fill up?**
#
# By the end of this chapter you will be able to
#
# - write the fixed-charge location problem in Pyomo, and add capacities to it;
# - say why the nearest clinic is no longer the rule, and what takes its place;
# - read a capacity's multiplier as a price, and know how far to trust it;
# - choose between splitting a district and assigning it whole.

# %%
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo

import tbopt_helpers as tb
from tbopt_helpers.pages import check, load_study, plots, say
from tbopt_helpers.pages.places import introduce_places

study = load_study()
places = introduce_places(study)

# %% [markdown]
# No table here says what a clinic costs or how many it can treat. **Every charge and capacity in
# this chapter is invented**, even when the districts are real.
#
# ## Fixed charges
#
# The seven villages of [chapter 13](13_p_median.ipynb) travel 1,600 person-km to their best single
# clinic, 440 to the best two and 240 to the best three. Suppose that keeping a clinic open costs as
# much as 300 person-km. The second clinic saves 1,160, and is well worth having. The third saves
# only 200, and is not.
#
# Such a cost is a **fixed charge**: it is paid in full if the site opens, however few use it. It
# must be in the same unit as the travel, and over the same period. To turn a year's rent into
# person-km is to put a price on patients' time, which is a judgement that no solver makes for us.
#
# Give site $j$ the charge $F_j$, and drop the rule that $p$ sites open. As in
# [equation 13.2](13_p_median.ipynb#eq-13-2), $y_j$ is 1 for an open site, and $x_{ij}$ is the share
# of district $i$ that goes there:
#
# <a id="eq-16-1"></a>
#
# $$
# \begin{aligned}
# \min\ & \sum_{j\in J} F_j\,y_j \\[4pt]
# & + \sum_{i\in I}\sum_{j\in J} N_i\,d_{ij}\,x_{ij} \\[4pt]
# \text{s.t.}\ & \sum_{j\in J} x_{ij} = 1 \quad \text{for all } i, \\[4pt]
# & x_{ij} \le y_j \quad \text{for all } i, j, \\[4pt]
# & x_{ij} \ge 0,\quad y_j \in \{0, 1\}.
# \end{aligned} \tag{16.1}
# $$
#
# This is the **uncapacitated facility location problem**, in the form of
# [Balinski (1965)](../book/references.md). In the code, `cost` holds $N_i d_{ij}$, with a row for
# each district and a column for each candidate. They need not be the same places.


# %%
def fixed_charge(cost: np.ndarray, F: np.ndarray) -> pyo.ConcreteModel:
    cost, F = np.asarray(cost), np.asarray(F)
    assert np.isfinite(cost).all(), "give a pair with no route a large, finite cost"
    assert F.shape == cost.shape[1:] and np.isfinite(F).all(), "give each site a charge"
    m = pyo.ConcreteModel()
    m.I = pyo.RangeSet(0, cost.shape[0] - 1)  # districts
    m.J = pyo.RangeSet(0, cost.shape[1] - 1)  # candidates
    m.x = pyo.Var(m.I, m.J, domain=pyo.NonNegativeReals)
    m.y = pyo.Var(m.J, domain=pyo.Binary)

    @m.Objective(sense=pyo.minimize)
    def total(m: pyo.Model) -> Any:
        charges = sum(F[j] * m.y[j] for j in m.J)
        return charges + sum(cost[i, j] * m.x[i, j] for i in m.I for j in m.J)

    @m.Constraint(m.I)
    def served(m: pyo.Model, i: int) -> Any:
        return sum(m.x[i, j] for j in m.J) == 1

    @m.Constraint(m.I, m.J)
    def link(m: pyo.Model, i: int, j: int) -> Any:
        return m.x[i, j] <= m.y[j]

    return m


# %% [markdown]
# We solve it and read off the open sites just as in [chapter 13](13_p_median.ipynb).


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


# %%
km = np.array([0, 2, 5, 10, 15, 18, 20])
people = np.array([30, 50, 20, 25, 20, 50, 30])
road, rent = people[:, None] * abs(km[:, None] - km), np.full(7, 300)

villages = fixed_charge(road, rent)
print(f"a cost of {solve(villages):,.0f}, with clinics at km {km[opened(villages)]}")

# %% [markdown]
# Now for the capital, the busiest part of the table that has at most 30 districts. We charge each
# clinic 5% of the travel to the best single site. When all charges are equal there is a second way
# to the answer, which is to solve a $p$-median for each $p$ and add the charges afterwards. The two
# must agree. If the charges differ, say because land is dearer in town, only the programme will do.

# %%
capital = places.part(30)
(N,), d = capital.columns("patients"), capital.distances
cost = N[:, None] * d
F = np.full(len(d), 0.05 * cost.sum(axis=0).min())

free = fixed_charge(cost, F)
least, p = solve(free), len(opened(free))

counts = np.arange(1, min(len(d), p + 6) + 1)
travel = np.array([tb.p_median(cost, count).value for count in counts])
totals = travel + F[0] * counts
assert np.isclose(least, totals.min()), "the best p-median has another total"

# %% tags=["hide-input"]
ax = plots.panel(
    "Travel falls and charges rise with the number of clinics. Their sum has a lowest point.",
    "clinics $p$",
    "cost per patient (km)",
)
ax.plot(counts, travel / N.sum(), "--", label="travel")
ax.plot(counts, F[0] * counts / N.sum(), ":", label="charges")
ax.plot(counts, totals / N.sum(), ".-", color=plots.INK, label="total")
ax.plot(p, least / N.sum(), "*", ms=14, label="optimum")
ax.locator_params(axis="x", integer=True)
caption = f"The best plan for each number of clinics in {capital.name}, with invented charges."
capital.figure("16.1", caption, ax)
say(f"""At this invented charge the best number of clinics is {p}. The cost is
    {least / N.sum():,.2f} km for each patient, of which the charges make {p * F[0] / least:.0%}.""")

# %% [markdown]
# Look at the whole curve before defending its lowest point. Where it is flat, a rough guess at the
# charge does little harm, and aims that are not in the model may as well decide.
#
# ## Capacities
#
# Suppose that a village clinic can treat only 90 people. There are 225, so two clinics will no
# longer do. In general, site $j$ has the **capacity** $K_j$ if it opens, and none if it does not:
#
# <a id="eq-16-2"></a>
#
# $$
# \begin{gathered}
# \sum_{i\in I} N_i\,x_{ij} \le K_j\,y_j \\[4pt]
# \text{for all } j.
# \end{gathered} \tag{16.2}
# $$
#
# Adding this to [equation 16.1](16_capacities.ipynb#eq-16-1) gives the **capacitated facility
# location problem**. The new line keeps patients out of closed sites, so $x_{ij} \le y_j$ may look
# needless. Keep it. The new line is an aggregated link like
# [equation 13.3](13_p_median.ipynb#eq-13-3), and alone it would give the solver weaker bounds.


# %%
def capacitated(
    cost: np.ndarray, F: np.ndarray, N: np.ndarray, K: np.ndarray
) -> pyo.ConcreteModel:
    m, N, K = fixed_charge(cost, F), np.asarray(N), np.asarray(K)
    assert N.shape == (len(m.I),) and N.min() >= 0, "give each district its patients"
    assert K.shape == (len(m.J),) and K.min() >= 0, "give each site a capacity"
    K = np.minimum(K, N.sum() + 1)  # room for all, where infinity would fool the solver

    @m.Constraint(m.J)
    def capacity(m: pyo.Model, j: int) -> Any:
        return sum(N[i] * m.x[i, j] for i in m.I) <= K[j] * m.y[j]

    return m


def shares(m: pyo.ConcreteModel) -> np.ndarray:
    return np.array([[m.x[i, j].value for j in m.J] for i in m.I]).round(9)


# %%
room = np.full(7, 90)
villages = capacitated(road, rent, people, room)

print(f"a cost of {solve(villages):,.0f}")
for j in opened(villages):
    sent = np.rint(people * shares(villages)[:, j]).astype(int)
    print(f"the clinic at km {km[j]:2} takes {sent} from the seven villages")

# %% [markdown]
# The book's tests give this very function the 37 warehouse problems of
# [OR-Library](../book/references.md), the field's standard examples, and it finds the published
# optimum of every one.
#
# ## The nearest is no longer the rule
#
# Look at the village at km 5. Its nearest clinic is 3 km away, at km 2, but a hundred people have
# that clinic as their nearest, and ten of them must go to km 10 instead. Which ten? The detour is
# 8 km for somebody from km 0 or km 2, and only 2 km for somebody from km 5. So a full clinic turns
# away those with the shortest detour. Distance alone does not decide it: somebody from km 0 lives
# farther off than somebody from km 2, and yet is just as costly to send on.
#
# Until now a list of sites was a whole plan, since patients could be left to find the nearest. Now
# the plan must also say who goes where. In the capital, let a clinic take at most 18% of the
# patients.

# %%
K = np.full(len(d), np.ceil(0.18 * N.sum()))
capped = capacitated(cost, F, N, K)
assert solve(capped) >= least - 1e-6, "a capacity cannot lower the cost"

sites = opened(capped)
flows = N[:, None] * shares(capped)[:, sites]  # patients, by district and clinic
nearest = d[:, sites].min(axis=1, keepdims=True)
diverted = flows * (d[:, sites] > nearest)

# %% tags=["hide-input"]
alt = "Map of the clinics and their nearest districts. Arrows show patients sent to another."
ax = capital.catchments(alt, sites, np.take(sites, d[:, sites].argmin(axis=1)))
arrow = {"arrowstyle": "-|>", "color": plots.INK, "lw": 1.6, "shrinkB": 6}
for i, j in np.argwhere(diverted):
    ax.annotate("", capital.xy[sites[j]], capital.xy[i], arrowprops=arrow)
caption = f"""The best sites in {capital.name}, with invented charges and capacities. A thin line
    joins each district to its nearest clinic. An arrow shows patients who are sent to another."""
capital.figure("16.2", caption, ax)
say(f"""With an invented capacity of {K[0]:,.0f} patients, the best number of clinics is
    {len(sites)}. The capacities add {capped.total() / least - 1:z.1%} to the cost, and
    {diverted.sum() / N.sum():.1%} of the patients are sent past their nearest clinic.""")

# %% [markdown]
# ## What one more place is worth
#
# Give the clinic at km 2 room for one more. One villager from km 5 is spared the detour, which
# saves 2 person-km. One more place at km 10 would save nothing, since that clinic is not full.
# These savings are the **multipliers** $\kappa_j$ of the capacities, also called **shadow prices**
# or dual values. They do for a place at a clinic what $z$ did for a hospital in
# [equation 1.5](01_empirics.ipynb#eq-1-5).
#
# An integer programme has no such multipliers, because its cost jumps when a site opens or closes.
# So we fix the open sites. What remains is a linear programme, the **transportation problem**, and
# the solver reports its multipliers if we give the model a `dual` suffix to hold them. Pyomo gives
# the change in the cost, which is a fall, so we drop the sign. Here `cost` has a column for each open
# site only.


# %%
def transport(cost: np.ndarray, N: np.ndarray, K: np.ndarray) -> pyo.ConcreteModel:
    m = capacitated(cost, np.zeros(len(K)), N, K)
    m.y.domain = pyo.Reals  # no whole numbers are left
    m.y.fix(1)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def prices(m: pyo.ConcreteModel) -> np.ndarray:
    solve(m)
    return np.array([abs(m.dual[m.capacity[j]]) for j in m.J])


three = opened(villages)
print(f"at km {km[three]}: {prices(transport(road[:, three], people, room[three]))}")

# %% [markdown]
# Now imagine that each clinic levies its multiplier as a toll, in km. From km 5, the clinic at km 2
# costs $3 + 2$ and the one at km 10 costs $5 + 0$. The villagers are indifferent, and so are
# content to be split, as are those at km 15. Everybody else still prefers the nearest. This holds in
# general, and is called **complementary slackness**.
# If any of district $i$'s patients go to clinic $j$, then for every other open clinic $j'$,
#
# <a id="eq-16-3"></a>
#
# $$
# d_{ij} + \kappa_j \le d_{ij'} + \kappa_{j'} , \tag{16.3}
# $$
#
# and a clinic with room to spare has $\kappa_j = 0$. **Everybody goes to the cheapest clinic, once
# the toll is counted.** We check both statements in the capital. Then we give the dearest clinic
# one more place, to see whether it saves what its multiplier says.

# %%
kappa = prices(transport(cost[:, sites], N, K[sites]))
tolled, spare = d[:, sites] + kappa, K[sites] - flows.sum(axis=0)

regret = tolled - tolled.min(axis=1, keepdims=True)
assert np.all(regret[flows > 0] < 1e-5), "somebody has a cheaper clinic"
assert np.all(kappa[spare > 0.5] < 1e-5), "a clinic with room to spare has a toll"

enlarged = K[sites] + (np.arange(len(sites)) == kappa.argmax())
saved = np.sum(flows * d[:, sites]) - solve(transport(cost[:, sites], N, enlarged))
print(f"the highest multiplier is {kappa.max():.3f}, and one place saves {saved:z.3f}")

# %% [markdown]
# A multiplier is a slope, and holds only as far as the next corner. Go back to the clinic at km 2,
# and vary its capacity alone.

# %% tags=["hide-input"]
own = np.arange(60, 121, 10)
curve = [solve(transport(road[:, three], people, np.array([k, 90, 90]))) for k in own]
ax = plots.panel(
    "Travel falls with capacity in three straight pieces, with corners at 80 and 100 places.",
    "capacity of the clinic at km 2",
    "travel (person-km)",
)
ax.plot(own, curve, "o-", label="solved afresh")
tangent = curve[3] - 2 * (own - 90)
ax.plot(own, tangent, "--", c=plots.INK, lw=1, label="multiplier at 90")
caption = "The villages' travel, with the other two clinics held at 90 places."
plots.figure("16.3", caption, ax)

# %% [markdown]
# From 80 to 100, each place saves 2 person-km. By then the whole village at km 5 is back, and more
# room saves nothing. Below 80 the clinic must turn away its closest neighbours, and a place is worth 8.
# So a multiplier promises too much for a large gain of room, and warns too little of a large loss.
# At a corner, the solver may report either slope or anything between.
#
# Nor does a multiplier know that sites can change. Enlarge all the village clinics from 112 places
# to 113. None was full, yet the one at km 10 can now close, which saves 100. Use multipliers to see
# where room is short, and solve again before you build.
#
# ## Split or whole
#
# Our plan cut the village at km 5 in two. That is natural for lorry loads from a warehouse. But a
# health service may want one clinic to answer for each district, so that somebody is in charge of
# tracing a patient's contacts. This is **whole assignment**, or **single sourcing**, and it takes
# one more line: $x_{ij} \in \{0, 1\}$. Without capacities it made no difference.


# %%
def whole(m: pyo.ConcreteModel) -> pyo.ConcreteModel:
    m.x.domain = pyo.Binary
    return m


for size in (100, 90, 75):
    split = capacitated(road, rent, people, np.full(7, size))
    for name, m in (("split", split), ("whole", whole(split.clone()))):
        print(f"room for {size:3}, {name}: {solve(m):,.0f}, {len(opened(m))} clinics")

# %% [markdown]
# With room for 100 the rule is free, and with 90 it sends two whole villages on a detour in place
# of two halves. With 75, three clinics have exactly the 225 places needed, but the villages cannot
# be packed into three lots of 75, so a fourth must open. Below 50 there is no plan at all, because
# the largest village fits nowhere.
#
# That packing makes the problem much harder. With split districts, fixing the sites left a linear
# programme. With whole ones it leaves the **generalised assignment problem**, which is NP-hard by
# itself, and tight capacities can slow a solver badly even on 30 districts. So solve the split
# problem first. Its cost is a lower bound, and it is nearly whole already: among its best plans is
# one that splits fewer districts than there are clinics. If you do go on, `solve(m, seconds=600)` allows
# ten minutes.
#
# **Predict, change, rerun.** The cell draws what whole assignment adds to the villages' cost, for
# clinics of several sizes. Which bars will grow if the charge is 1,000? Will any be left if clinics
# are free?

# %% tags=["experiment"]
# The extra cost of assigning whole villages, against the capacity of a clinic.
charge = 300

sizes, added = [60, 75, 80, 90, 100, 115, 125], []
for size in sizes:
    m = capacitated(road, np.full(7, charge), people, np.full(7, size))
    if_split = solve(m)
    added.append(round(solve(whole(m)) - if_split))
plt.bar_label(plt.bar([str(size) for size in sizes], added))
plt.ylim(0, max(1000, 1.1 * max(added)))
plt.xlabel("capacity of a clinic")
plt.ylabel("extra cost (person-km)")
plt.show()

# %% [markdown]
# ## Summary
#
# - Fixed charges let the costs choose the number of sites. They need a price for travel.
# - With capacities, a plan must say who goes where. Those with the best alternative give way.
# - A capacity's multiplier is the travel that one more place saves, while the sites stay put. Added
#   to the distances as a toll, it makes the nearest the rule again.
# - Whole assignment adds a packing problem, which can be dear, slow or impossible.
#
# All these distances were straight lines. [Chapter 17](17_roads.ipynb) puts the patients on roads.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# <a id="ex-16-1"></a>**Exercise 16.1 (pen and paper).** The village clinics stand at km 2, 10 and
# 18, and each has room for 78. Who goes where, and how far do they travel in all? Find the three
# multipliers, and use [equation 16.3](16_capacities.ipynb#eq-16-3) to check your plan.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The clinic at km 2 must turn away 22. First go the 20 from km 5, at 2 km each, and then two from
# km 0 or km 2, at 8 km each. The other end is its mirror image, so the travel is
# $240 + 2\,(40 + 16) = 352$. The middle clinic has 69 patients, so its multiplier is 0. One more
# place at either end would spare an 8 km detour, so theirs are 8. With those tolls the people at
# km 0 and km 2 are indifferent, and those at km 5 prefer the middle, as the plan requires.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 16.1
tight = transport(road[:, [1, 3, 5]], people, np.full(3, 78))
assert np.allclose([solve(tight), *prices(tight)], [352, 8, 0, 8]), "not as by hand"
print(f"{tight.total():.0f} person-km, and multipliers {prices(tight)}")

# %% [markdown] tags=["exercise"]
# <a id="ex-16-2"></a>**Exercise 16.2 (code).** A clinic may be full or shut, so it is good to have
# a second within reach. Let the standard be the least that three clinics can meet in the capital,
# `tb.p_center(d, 3).value`. Open four, so that every district has one within the standard, and as
# many patients as possible have two. Put that number of patients in `backed_up`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# This is the **backup covering** problem of [Hogan and ReVelle (1986)](../book/references.md).
# Start from [equation 14.3](14_covering.ipynb#eq-14-3), let $q_i$ be 1 if district $i$ is covered
# twice, and ask for $1 + q_i$ open sites within the standard. Asking for $2q_i$ is a tempting slip.
# It lets the solver abandon remote districts, to give the crowded ones their second clinic.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 16.2
covers = d <= tb.p_center(d, 3).value
backup = pyo.ConcreteModel()
backup.I = pyo.RangeSet(0, covers.shape[0] - 1)
backup.J = pyo.RangeSet(0, covers.shape[1] - 1)
backup.q = pyo.Var(backup.I, domain=pyo.Binary)
backup.y = pyo.Var(backup.J, domain=pyo.Binary)


@backup.Objective(sense=pyo.maximize)
def total(m: pyo.Model) -> Any:
    return sum(N[i] * m.q[i] for i in m.I)


@backup.Constraint(backup.I)
def covered(m: pyo.Model, i: int) -> Any:
    return sum(m.y[j] for j in m.J if covers[i, j]) >= 1 + m.q[i]


@backup.Constraint()
def budget(m: pyo.Model) -> Any:
    return sum(m.y[j] for j in m.J) == 4


backed_up = round(solve(backup))
in_reach = covers[:, opened(backup)].sum(axis=1)
assert in_reach.min() >= 1, "a district has no clinic"
assert np.isclose(N @ (in_reach >= 2), backed_up), "a recount gives another number"
print(f"{backed_up:,} of {N.sum():,.0f} patients have a second clinic")

# %% tags=["check"]
check("16.2", lambda: backed_up, hint="Every district must still be covered once.")

# %% [markdown] tags=["exercise"]
# <a id="ex-16-3"></a>**Exercise 16.3 (open-ended).** Patients are not parcels. Suppose that you
# build the clinics of [Figure 16.2](16_capacities.ipynb#fig-16-2), and everybody goes to the
# nearest after all. How overloaded do they get? What would you do about it?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Count the patients nearest to each clinic. If nobody steers them, queues will do the work of the
# tolls: a full clinic's wait grows until enough people go elsewhere. But waiting, unlike a toll, is
# a cost that nobody collects. You could pay the fares of those who are diverted, or move staff
# until each clinic fits its catchment. Or make the model expect it. The **closest assignment**
# constraints say that if site $j$ opens, district $i$ sends nobody to a site farther away than $j$.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 16.3
loads = np.bincount(d[:, sites].argmin(axis=1), N, len(sites)) / K[sites]
assert kappa.max() < 1e-5 or loads.max() >= 1, "a toll, though there is room for all"
print(f"patients per place, if all go to the nearest: {np.sort(loads).round(2)}")

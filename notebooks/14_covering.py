# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 14. Covering and the worst-off
#
# The $p$-median will gladly add an hour to one patient's journey, if that saves a minute each for
# a hundred others. But treatment means many visits over many months, and a patient who lives too
# far away may give up. **Where should clinics stand, so that nobody is too far from one?**
#
# By the end of this chapter you will be able to
#
# - solve set covering and maximal covering as integer programmes, and the $p$-centre by bisection;
# - prove that greed covers at least 63% of what is possible, and build a case where it does no more;
# - score any plan on the aims that it was not made for.

# %%
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo

import tbopt_helpers as tb
from tbopt_helpers.pages import check, load_study, plots, say, show_table
from tbopt_helpers.pages.places import introduce_places, round_km

study = load_study()
places = introduce_places(study)

# %% [markdown]
# ## Set covering
#
# Fix a **standard** of $s$ km, and say that site $j$ **covers** district $i$ if $d_{ij} \le s$.
# [Toregas and others (1971)](../book/references.md) asked for the fewest sites that cover
# everybody. As in [chapter 13](13_p_median.ipynb), $I$ holds the districts and $J$ the candidates,
# and $y_j = 1$ for an open site:
#
# <a id="eq-14-1"></a>
#
# $$
# \begin{aligned}
# \min\ & \sum_{j\in J} y_j \\[4pt]
# \text{s.t.}\ & \sum_{j:\,d_{ij}\le s} y_j \ge 1 \quad \text{for all } i, \\[4pt]
# & y_j \in \{0, 1\}.
# \end{aligned} \tag{14.1}
# $$
#
# The numbers of patients appear nowhere, so a hamlet has the same claim as a city. Nor is there an
# $x_{ij}$, since we ask only that some site is near enough, and not which one is used.


# %%
def set_covering(d: np.ndarray, s: float) -> pyo.ConcreteModel:
    assert d.min(axis=1).max() <= s, "a distance is NaN, or no candidate is that near"
    m = pyo.ConcreteModel()
    m.I = pyo.RangeSet(0, d.shape[0] - 1)  # districts
    m.J = pyo.RangeSet(0, d.shape[1] - 1)  # candidates
    m.y = pyo.Var(m.J, domain=pyo.Binary)

    @m.Objective(sense=pyo.minimize)
    def total(m: pyo.Model) -> Any:
        return sum(m.y[j] for j in m.J)

    @m.Constraint(m.I)
    def covered(m: pyo.Model, i: int) -> Any:
        return sum(m.y[j] for j in m.J if d[i, j] <= s) >= 1

    return m


# %%
def solve(m: pyo.ConcreteModel, seconds: float = 120) -> float:
    options = {"mip_rel_gap": 0, "time_limit": seconds}
    result = pyo.SolverFactory("highs").solve(m, options=options, load_solutions=False)
    ending = result.solver.termination_condition
    assert ending == "optimal", f"no optimum was proved: the solver reports {ending}"
    m.solutions.load_from(result)
    return pyo.value(m.total)


def fewest_sites(d: np.ndarray, s: float) -> int:
    return round(solve(set_covering(d, s)))


km = np.array([0, 2, 5, 10, 15, 18, 20])  # the seven villages
people = np.array([30, 50, 20, 25, 20, 50, 30])
road = abs(km[:, None] - km)

for s in (2, 3, 4, 5, 8, 10):
    print(f"clinics to put all within {s:2} km: {fewest_sites(road, s)}")

# %% [markdown]
# ## The p-centre
#
# More often the budget is fixed, and the standard is what we should like to improve. The
# **$p$-centre** problem, which also goes back to [Hakimi (1964)](../book/references.md), chooses
# a set $S$ of $p$ candidates to make the longest journey as short as it can be:
#
# <a id="eq-14-2"></a>
#
# $$
# s^*(p) = \min_{|S| = p}\ \max_{i\in I}\ \min_{j\in S}\ d_{ij} . \tag{14.2}
# $$
#
# Holding the sites to the candidates makes ours the **vertex $p$-centre**. The **absolute** one may
# stand anywhere on a road, and comes in [chapter 17](17_roads.ipynb). Both are NP-hard
# ([Kariv and Hakimi, 1979](../book/references.md)).
#
# For the seven villages, the list above has solved the problem already. Two clinics can meet a
# standard of 5 km but not one of 4, so $s^*(2) = 5$. In general the **radius** $s^*$ is the least
# standard that $p$ sites can meet. It must be one of the entries of the distance matrix, and a
# looser standard never needs more sites. So we sort the distances and bisect. Each set covering
# halves the list, and twenty are enough for a million entries.


# %%
def radius(d: np.ndarray, p: int) -> float:
    assert p >= 1 and d.min() >= 0, "open a site or more, and give no NaN distance"
    tightest = d.min(axis=1).max()  # even with every candidate open
    standards = np.unique(d[d >= tightest])
    fails, works = -1, standards.size - 1
    while works - fails > 1:
        middle = (fails + works) // 2
        enough = fewest_sites(d, standards[middle]) <= p
        fails, works = (fails, middle) if enough else (middle, works)
    return standards[works]


# %%
capital, clinics = places.part(30), 4
near = capital.distances

least = radius(near, clinics)
assert np.isclose(least, tb.p_center(near, clinics).value), "the two radii differ"
assert fewest_sites(near, least) == tb.set_cover(near, least).value, "the counts differ"
print(f"{clinics} clinics can put all of the capital within {least:.2f} km")

# %% tags=["hide-input"]
budgets = np.arange(1, min(10, len(near) - 1) + 1)
radii = np.array([tb.p_center(near, count).value for count in budgets])
ax = plots.panel(
    "A staircase: the sites needed fall in steps as the standard is loosened.",
    "standard $s$ (km)",
    "sites",
)
ax.step([1.1 * radii[0], *radii], [1, *budgets], where="pre", label="set covering")
ax.plot(radii, budgets, "o", color=plots.RED, label="$p$-centre")
ax.set(yticks=budgets, xlim=0)
capital.figure("14.1", f"The sites needed to meet each standard in {capital.name}.", ax)
gains = -np.diff(radii)
say(f"""The two models read one staircase, from different axes. The best
    radius is {radii[0]:,.1f} km with one site and {radii[-1]:,.1f} km with {budgets[-1]}, and a
    further site takes between {gains.min():z,.2f} and {gains.max():z,.2f} km off it. So look at
    the staircase before promising a round number. A slightly looser standard may save a clinic,
    and a tighter one may be free.""")

# %% [markdown]
# ## What the worst-off cost the rest
#
# A $p$-centre cares for one journey only. Away from that journey its sites are free to move, so many
# plans tie, and a solver returns whichever it meets first. To judge the model fairly we take the
# tied plan with the least total travel. That is a $p$-median in which journeys over the standard
# are forbidden, and the library lets us forbid one by making it infinite.

# %%
(N,) = places.columns("patients")
d, p = places.distances, min(20, len(N) // 3)


def within(s: float, p: int, seconds: float = 15) -> tb.Siting:
    weights = np.maximum(N, 1e-6)  # a district with no patients must be reached too
    return tb.p_median(np.where(d <= s, d, np.inf), p, weights, time_limit=seconds)


median = tb.p_median(d, p, weights=N)
centre = within(tb.p_center(d, p).value, p, seconds=60)  # the hardest to prove

# %% tags=["hide-input"]
ax = plots.panel(
    "The share of patients beyond each distance, under the two plans.",
    "journey (km)",
    "share of patients who travel farther",
    height=4.6,
)
for name, plan, style in (("$p$-median", median, "-"), ("$p$-centre", centre, "--")):
    line = ax.ecdf(plan.travel, N, complementary=True, ls=style, label=name)
    ax.plot(plan.travel.max(), 0, "^", ms=9, color=line.get_color(), clip_on=False)
places.figure(
    "14.2",
    f"""(a) The $p$-centre with {p} sites. (b) Its journeys, and those of the $p$-median. Triangles
    mark the longest.""",
    places.catchments(
        "Map of the p-centre's sites and catchments.", centre.sites, centre.assigned
    ),
    ax,
)
helped = N[median.travel > centre.travel.max()].sum() / N.sum()
hurt = N[centre.travel > median.travel].sum() / N.sum()
say(f"""The longest journey is {median.travel.max():,.1f} km under the $p$-median, and
    {centre.travel.max():,.1f} under the $p$-centre. The means are {median.value / N.sum():,.1f} and
    {centre.value / N.sum():,.1f} km. The median leaves {helped:.1%} of the patients beyond the
    centre's radius, and to bring them in, the centre makes {hurt:.0%} travel farther. Set its map
    beside [Figure 13.4](13_p_median.ipynb#fig-13-4)(b): a median tends to follow the people, and a
    centre the land.""")
if not centre.optimal:
    say("""The search among tied plans ran out of time, so another $p$-centre may have a shorter mean
        journey than this one.""")

# %% [markdown]
# ## Maximal covering
#
# Between the two lies a compromise, due to [Church and ReVelle (1974)](../book/references.md).
# Keep both the budget and the standard, admit that some will be left out, and cover as many
# patients as possible. Let $q_i$ be 1 if district $i$ is covered:
#
# <a id="eq-14-3"></a>
#
# $$
# \begin{aligned}
# \max\ & \sum_{i\in I} N_i\,q_i \\[4pt]
# \text{s.t.}\ & q_i \le \sum_{j:\,d_{ij}\le s} y_j \quad \text{for all } i, \\[4pt]
# & \sum_{j\in J} y_j = p, \\[4pt]
# & q_i,\ y_j \in \{0, 1\}.
# \end{aligned} \tag{14.3}
# $$


# %%
def maximal_covering(
    d: np.ndarray, N: np.ndarray, p: int, s: float
) -> pyo.ConcreteModel:
    d, N = np.asarray(d), np.asarray(N)
    assert N.shape == d.shape[:1] and N.min() >= 0, "give one weight for each row of d"
    assert d.min() >= 0, "a distance is NaN: write np.inf where there is no route"
    m = pyo.ConcreteModel()
    m.I = pyo.RangeSet(0, d.shape[0] - 1)
    m.J = pyo.RangeSet(0, d.shape[1] - 1)
    m.q = pyo.Var(m.I, domain=pyo.Binary)
    m.y = pyo.Var(m.J, domain=pyo.Binary)

    @m.Objective(sense=pyo.maximize)
    def total(m: pyo.Model) -> Any:
        return sum(N[i] * m.q[i] for i in m.I)

    @m.Constraint(m.I)
    def covered(m: pyo.Model, i: int) -> Any:
        return m.q[i] <= sum(m.y[j] for j in m.J if d[i, j] <= s)

    @m.Constraint()
    def budget(m: pyo.Model) -> Any:
        return sum(m.y[j] for j in m.J) == p

    return m


# %% [markdown]
# Its greedy rival always opens the site that covers the most patients not yet covered. It needs only
# the yes-or-no matrix `d <= s`.


# %%
def greedy_cover(covers: np.ndarray, N: np.ndarray, p: int) -> float:
    assert covers.dtype == bool and np.all(N >= 0), "give `d <= s`, and every weight"
    left = N
    for _ in range(p):
        left = left * ~covers[:, np.argmax(left @ covers)]
    return N.sum() - left.sum()


s = round_km(centre.travel.max() / 2 or places.spacing)
cases = {"villages": (road, people, 2, 8), "districts": (d, N, p, s)}

for name, (apart, demand, count, standard) in cases.items():
    best = solve(maximal_covering(apart, demand, count, standard))
    hasty = greedy_cover(apart <= standard, demand, count)
    library = tb.max_cover(apart, count, standard, weights=demand)
    assert np.isclose(best, library.value), "the programme and the library disagree"
    print(f"{name}, {count} sites within {standard:g} km: {best:,.0f} can be covered")
    print(f"    greed covers {hasty:,.0f}, or {hasty / best:.1%} of that")

# %% [markdown]
# ## How bad can greed be?
#
# On the road, greed takes the middle village, and has one clinic left for two ends. Yet there is
# a limit to such mistakes. Let the best plan cover $Q^*$ patients, and let greed's first $t$ sites
# cover $Q_t$. The best plan's $p$ sites between them cover at least $Q^* - Q_t$ patients whom greed
# has missed, so one of them covers at least a $p$-th of that number. Greed's next site does as well
# or better. Each step therefore multiplies the shortfall by at most $1 - 1/p$, and after $p$ steps
#
# <a id="eq-14-4"></a>
#
# $$
# \begin{aligned}
# Q_p/Q^* &\ge 1 - (1 - 1/p)^{p} \\[4pt]
# &> 1 - 1/e .
# \end{aligned} \tag{14.4}
# $$
#
# That is 63%, on any map. The proof used two facts about covering. Opening a site never uncovers
# anybody, so the best plan's sites, added to greed's, still cover at least $Q^*$: the objective is
# **monotone**. And a site adds no more when others are already open, so those $p$ sites together add
# at most the sum of what each would add alone: it is **submodular**.
# [Nemhauser, Wolsey and Fisher (1978)](../book/references.md) give the result for any objective
# that has both properties, and is zero with no site. Subtract a running cost for each clinic, and
# the first property is lost, and the guarantee with it.
#
# Can greed really do so badly? Stand 400 patients in a square, and let $p = 2$. One site covers the
# top row of 200 and another the bottom row, so the best plan covers everybody. Now offer a decoy,
# which covers a column of 202 patients, half of them from each row. Greed takes it. Each row has 99
# left, so a second column of 100 tempts greed again. It ends with 302, or just over three quarters.
#
# The same trap works for any $p$. Cut the square into $p$ rows, and make each of $p$ decoy columns
# a shade better than what a row has left. A last column, with no site of its own, holds the rest.


# %%
def trap(p: int) -> tuple[np.ndarray, np.ndarray]:
    widths, left = [], 1.0  # as shares of all the patients
    for _ in range(p):
        widths.append(1.0001 * left / p)  # a row has left / p to offer
        left -= widths[-1]
    widths.append(left)

    # A district is a cell of the square. It is covered by its row's site, and its column's.
    cells = [(row, column) for row in range(p) for column in range(p + 1)]
    by_rows = [[row == site for site in range(p)] for row, _ in cells]
    by_decoys = [[column == site for site in range(p)] for _, column in cells]
    patients = [widths[column] / p for _, column in cells]
    return np.hstack([by_rows, by_decoys]), np.array(patients)


for count in (2, 4, 10, 30):
    share, floor = greedy_cover(*trap(count), count), 1 - (1 - 1 / count) ** count
    assert floor <= share < floor + 1e-3, "greed has escaped from the trap"
    print(f"p = {count:2}: the rows cover everybody, and greed covers {share:.1%}")

# %% tags=["hide-input"]
ax = plots.panel(
    "A square cut into four rows, with four ever narrower columns shaded from the left.",
    "share of patients",
)
widths = 4 * trap(4)[1][:5]
middles = widths.cumsum() - widths / 2
ax.bar(
    middles[:4], 4, widths[:4], color="#BBDAEE", ec=plots.BLUE, label="greed's sites"
)
ax.bar(middles[4], 4, widths[4], color="#F8D3B6", label="left uncovered")
ax.hlines(range(5), 0, 1, plots.INK, "--", lw=1)
for turn, middle in zip(("1st", "2nd", "3rd", "4th"), middles, strict=False):
    ax.text(middle, 3.5, turn, ha="center", va="center")
ax.set_yticks(np.arange(4) + 0.5, [f"row {number}" for number in (4, 3, 2, 1)])
ax.set(xlim=(0, 1), ylim=(0, 4.02))
plots.figure("14.3", "The trap for four sites. Area stands for patients.", ax)

# %% [markdown]
# Each column takes a slice from every row, and so makes all the right answers less attractive.
# Greed's guarantee cannot be improved, then, but it takes a contrived map to reach it. Note too what
# it guarantees. It bounds the patients covered, and says nothing of those left out, who may be
# many under greed where the best plan has none.
#
# **Predict, change, rerun.** If the standard is halved, a site covers a quarter of the area. Will
# it take four times the sites to cover nine patients in ten? Is greed hurt most by a tight standard,
# a loose one, or one in between? Try `least / 2`, and then `least * 1.5`.

# %% tags=["experiment"]
# The share of the capital's patients covered by greedy and by optimal sites.
limit = least  # the standard, in km

(weights,) = capital.columns("patients")
shares = weights / weights.sum()
tries = np.arange(1, fewest_sites(near, limit) + 1)  # up to enough for everybody
optimal = np.array([tb.max_cover(near, k, limit, shares).value for k in tries])
greedy = np.array([greedy_cover(near <= limit, shares, k) for k in tries])

plt.plot(tries, optimal, "o-", label="optimum")
plt.plot(tries, greedy, "s--", label="greedy")
plt.axhline(0.9, color="grey", lw=1, label="nine in ten")
plt.title(
    f"sites to cover nine in ten: {tries[optimal >= 0.9][0]}\n"
    f"greed at its worst: {min(greedy / optimal):.1%} of the optimum"
)
plt.xticks(tries[:: 1 + tries.size // 15])
plt.xlabel("sites")
plt.ylabel(f"share of patients within {limit:.1f} km")
plt.legend()
plt.show()

# %% [markdown]
# ## Every plan on every objective
#
# The $p$-median, the $p$-centre and maximal covering are each optimal by their
# own lights. To compare them we give each as many sites as there are districts with
# a hospital today. If that is nearly all of them there is nothing to choose, so we allow two thirds
# at most. For covering we take a standard that is a little too tight for that budget to cover all.

# %%
(H,) = places.columns("hospitals")
today = np.flatnonzero(H > 0)
budget = min(today.size, 2 * len(d) // 3)
tightest = tb.p_center(d, budget).value
standard = round_km(0.9 * tightest or places.spacing)

# %% [markdown]
# Maximal covering has ties too. A patient who is left out counts the same whether the nearest site
# is just beyond the standard or far beyond, so two plans may cover equally many and differ greatly
# in travel. We want the one with less, and can get it from a $p$-median.
#
# Suppose that the standard is 10 km, and that we add a fine of 1,000 km to every longer journey.
# The $p$-median will now accept up to 1,000 person-km of extra travel to cover one more patient.
# With a large enough fine it covers as many as can be covered, and only then looks at travel. We do
# not know how large that is, so we raise the fine tenfold until the cover reaches the maximum.

# %%
most = tb.max_cover(d, budget, standard, weights=N).value
for fine in d.max() * 10.0 ** np.arange(7):
    covering = tb.p_median(d + fine * (d > standard), budget, weights=N)
    if N @ (covering.travel <= standard) >= most - 1e-6:
        break

# %%
plans = {
    "$p$-median": tb.p_median(d, budget, weights=N).sites,
    "$p$-centre": within(tightest, budget).sites,
    "maximal covering": covering.sites,
    "today": today,
}
trips = {name: d[:, sites].min(axis=1) for name, sites in plans.items()}

# %% tags=["remove-input"]
rows = []
for name, trip in trips.items():
    mean, share = np.array([trip, trip <= standard]) @ N / N.sum()
    cells = [f"{mean:,.2f}", f"{trip.max():,.1f}", f"{share:.1%}"]
    if name != "today":
        cells[len(rows)] += " ★"  # the plans are in the order of their aims
    rows.append([name, f"{plans[name].size:,}", *cells])
show_table(["plan", "sites", "mean km", "longest km", f"within {standard:g} km"], rows)
say(f"""A star marks the score that a plan was made for. Set covering has no row, because it keeps to no
    budget: to put everybody within {standard:g} km it needs {tb.set_cover(d, standard).value:,.0f} sites.""")
if today.size > budget:
    say("Today's sites outnumber the budget, so their distances are no fair match.")

# %% [markdown]
# No row of such a table is the answer. Its use is to show what each aim costs in the coin of the
# others, and to find a plan that is nearly best in several columns. All its means are low, because a
# district with a site counts as no journey at all.
#
# Nobody starts from an empty map, either. To keep a site, fix its $y_j$ at 1. All four of the library's
# models take such sites as `fixed`, and count them in $p$.
#
# ## Summary
#
# - Set covering fixes the standard and finds the budget. The vertex $p$-centre does the reverse, and
#   is solved by bisection over set coverings.
# - Maximal covering fixes both. Greed gets at least $1 - 1/e$ of its optimum, and usually far more.
# - These models have many tied optima. Break the tie with a second aim before you compare plans.
# - Choosing the objective is a judgement of value. Score each plan on all of them.
#
# [Chapter 15](15_borders.ipynb) goes back to deaths, and lets a hospital serve its neighbours.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# <a id="ex-14-1"></a>**Exercise 14.1 (pen and paper).** Five villages stand on a ring road, and a
# clinic covers its own village and the two next to it. How many clinics cover all five? What does
# the relaxation of [equation 14.1](14_covering.ipynb#eq-14-1) give, and does it prove your answer?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Two clinics that are not neighbours cover all five. In the relaxation, add up the five
# constraints. Each $y_j$ appears in three, so $3\sum_j y_j \ge 5$, and a third of a clinic in every
# village attains that. The bound is $5/3$. A count of clinics is whole, so we may round the bound
# up to 2, which proves the plan optimal although the relaxation is fractional.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 14.1
steps = abs(np.arange(5)[:, None] - np.arange(5))
ring = np.minimum(steps, 5 - steps)
m = set_covering(ring, 1)
m.y.domain = pyo.UnitInterval
relaxed = solve(m)
assert np.isclose(relaxed, 5 / 3), "the relaxation's bound is no longer 5/3"
print(f"{fewest_sites(ring, 1)} clinics, and a bound of {relaxed:.3f}")

# %% [markdown] tags=["exercise"]
# <a id="ex-14-2"></a>**Exercise 14.2 (code).** Maximal covering forgets those whom it leaves out.
# Give the capital two standards. With four clinics, cover as many patients as possible within
# `least / 2` km, while no district is more than `1.1 * least` km from a clinic. Add a constraint to
# the model of [equation 14.3](14_covering.ipynb#eq-14-3), and put the number of patients covered in
# `reached`. How many does the second standard cost?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The second standard is the constraint of [equation 14.1](14_covering.ipynb#eq-14-1), with the
# longer distance. It has a 1 on its right-hand side and no $q_i$, because it must hold for every
# district, covered or not. This is called **mandatory closeness**. It can be met only if the longer
# distance is at least the $p$-centre's radius.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 14.2
(residents,) = capital.columns("patients")
m = maximal_covering(near, residents, clinics, least / 2)
unbound = solve(m)


@m.Constraint(m.I)
def not_too_far(m: pyo.Model, i: int) -> Any:
    return sum(m.y[j] for j in m.J if near[i, j] <= 1.1 * least) >= 1


reached = solve(m)
assert reached <= unbound + 1e-6, "a further constraint cannot cover more"
print(f"{reached:,.0f} patients are covered, against {unbound:,.0f} with one standard")

# %% tags=["check"]
check("14.2", lambda: reached, hint="The longer standard binds every district.")

# %% [markdown] tags=["exercise"]
# <a id="ex-14-3"></a>**Exercise 14.3 (open-ended).** The $p$-median and the $p$-centre are the two
# ends of a range of plans. Trace the mean journey against the longest that you allow. Which plan
# would you recommend, and what would you tell the district that it leaves farthest out?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Call `within` for standards between the two plans' longest journeys, and include both ends. The
# mean can only rise as the standard tightens, and the last few kilometres tend to be the dearest.
# A plan near the bend gives most of the
# guarantee for little of the price. The remotest district may be better served by a bus or a
# visiting nurse than by moving everybody else's clinic.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 14.3
tight, loose = centre.travel.max(), median.travel.max()
between = tight + (loose - tight) * np.array([0.1, 0.2, 0.5])  # the bend comes early
frontier = [centre, *(within(longest, p) for longest in between), median]
assert all(f.bound <= centre.value + 1e-6 for f in frontier), "looser must be cheaper"

ax = plots.panel(
    "The mean journey of the best plan, against the longest journey in it.",
    "longest journey (km)",
    "mean journey (km)",
)
trade = sorted({(f.travel.max(), f.value / N.sum()) for f in frontier})
ax.plot(*np.transpose(trade), "o-")
places.figure("", f"From the $p$-centre to the $p$-median, with {p} sites.", ax)
for longest, mean in trade:
    print(f"at most {longest:,.1f} km: a mean of {mean:,.1f} km")

# %% [markdown] tags=["exercise"]
# <a id="ex-14-4"></a>**Exercise 14.4 (code).** Write the $p$-centre as one integer programme. Start from
# [equation 13.2](13_p_median.ipynb#eq-13-2), and replace its objective with one new variable and one new
# constraint for each district. For the seven villages and two clinics, put the optimum in `minimax`, and
# the bound of its relaxation in `loose_bound`. Why might bisection be faster?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Minimise a variable $s$, subject to $\sum_j d_{ij}\,x_{ij} \le s$ for every district. The solver pushes $s$
# down until it meets the longest journey. This trick turns any *minimax* into a linear objective. But the
# relaxation lets a district average a short journey with a long one, so its bound is weak, and a large
# problem branches for a long time.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 14.4
ip = pyo.ConcreteModel()
ip.I, ip.J = pyo.RangeSet(0, 6), pyo.RangeSet(0, 6)
ip.x = pyo.Var(ip.I, ip.J, domain=pyo.NonNegativeReals)
ip.y, ip.s = pyo.Var(ip.J, domain=pyo.Binary), pyo.Var()
ip.total = pyo.Objective(expr=ip.s)
ip.rules = pyo.ConstraintList()
ip.rules.add(sum(ip.y[j] for j in ip.J) == 2)
for i in ip.I:
    ip.rules.add(sum(ip.x[i, j] for j in ip.J) == 1)
    ip.rules.add(sum(road[i, j] * ip.x[i, j] for j in ip.J) <= ip.s)
    for j in ip.J:
        ip.rules.add(ip.x[i, j] <= ip.y[j])

minimax = solve(ip)
ip.y.domain = pyo.UnitInterval
loose_bound = solve(ip)
assert np.isclose(minimax, radius(road, 2)), "bisection finds another radius"
print(f"a radius of {minimax:.2f} km, and a bound of {loose_bound:.2f}")

# %% tags=["check"]
check("14.4", lambda: (minimax, loose_bound), hint="A journey is a sum over the sites.")

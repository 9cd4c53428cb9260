# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 17. Roads and access
#
# Our patients have travelled like crows. Real ones follow roads, go round lakes, and find a queue
# when they arrive. **Do roads change where the clinics should go, and how well is each district
# served by those that it has?**
#
# By the end of this chapter you will be able to
#
# - turn a list of roads into a matrix of shortest journeys;
# - prove that a median can stand at a junction, and show that a centre sometimes cannot;
# - say when straight lines are good enough;
# - measure access as planners do, with and without competition for the hospitals.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

import tbopt_helpers as tb
from tbopt_helpers.pages import check, load_study, plots, say, show_table
from tbopt_helpers.pages.places import introduce_places
from tbopt_helpers.pages.published import read_figures

study = load_study()
places = introduce_places(study)

# %% [markdown]
# ## A road graph
#
# A road map is a **graph**. Its **nodes** are the villages and junctions, and its **edges** are the
# roads between them, each with a length. The seven villages have six roads. Let us add a seventh,
# a tunnel of 9 km from the village at km 2 to the one at km 18. How far is everybody now from km 0?
#
# Work outwards. The village at km 2 is 2 km away, and nothing can be nearer, so that is settled.
# From there we can reach km 5 in 5, and km 18 in 11. Settle the nearer of those, and look along its
# roads in turn: km 10 is 10 away. That offers km 15 at 15, but we do not settle it yet, because
# km 18 is nearer. And from km 18 it turns out to be only 14.
#
# This is the algorithm of [Dijkstra (1959)](../book/references.md). It always takes the nearest
# unsettled node. Any other route to that node would have to pass through one that is
# farther away, so as long as no length is negative, it never has to think again. SciPy runs it from
# every node, given a sparse matrix with an entry for each road.


# %%
def graph(ends: np.ndarray, lengths: np.ndarray, nodes: int) -> coo_array:
    assert len(ends) == len(lengths) and np.all(lengths >= 0), "give each road a length"
    ends, lengths = np.asarray(ends)[np.argsort(lengths)], np.sort(lengths)
    # SciPy would add up parallel roads, so we keep only the shortest of them.
    pairs, shortest = np.unique(ends, axis=0, return_index=True)
    start, finish = pairs.T.astype(np.int32)  # the type that SciPy's graphs expect
    return coo_array((lengths[shortest], (start, finish)), shape=(nodes, nodes))


km = np.array([0, 2, 5, 10, 15, 18, 20])
people = np.array([30, 50, 20, 25, 20, 50, 30])
links = np.array([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (1, 5)])
tunnelled = graph(links, np.array([2, 3, 5, 5, 3, 2, 9]), nodes=7)

print("from km 0:", dijkstra(tunnelled, directed=False)[0])

# %% [markdown]
# The result is a matrix $d_{ij}$ like any other. The lengths may be minutes, and for one-way streets the
# graph may be directed. A node that cannot be reached gets an infinite distance. The covering models and
# the library's take that as it is. Our own $p$-median and fixed-charge models add up costs, so they ask
# for a large number in its place.
#
# Our table has no roads, so **we invent them**, even if the districts are real. Two districts get a
# straight road unless some third district is nearer to both than they are to each other. That gives
# the **relative neighbourhood graph** of [Toussaint (1980)](../book/references.md), which is always
# connected. It knows nothing of mountains or the sea.

# %%
N, H = places.columns("patients", "hospitals")
crow, n = places.distances, len(N)

# For each pair: how near to both of them can any one district be?
to_both = np.array([np.maximum(row, crow).min(axis=1) for row in crow])
ends = np.argwhere(np.triu(crow <= to_both + 1e-9, k=1))
lengths = crow[ends[:, 0], ends[:, 1]]

d = dijkstra(graph(ends, lengths, n), directed=False)
assert np.all(np.isfinite(d)), "some district cannot be reached"
assert np.all(d >= crow - 1e-6), "a road is shorter than the straight line"

# %% [markdown]
# Does it matter? We choose sites once by road and once by straight lines, and then make the
# patients of both plans travel by road.

# %%
p = min(10, n // 3)
by_road, by_crow = tb.p_median(d, p, weights=N), tb.p_median(crow, p, weights=N)
driven = N @ d[:, by_crow.sites].min(axis=1)

assert driven >= by_road.bound - 1e-6, "straight lines beat the optimum on its roads"

# %% tags=["hide-input"]
alt = "Map of the invented roads, with the sites chosen by road and by straight lines."
ax = places.amounts(alt, N, N.max(), "patients")
ax.plot(*places.xy[ends].T, color="#555555", lw=0.7)
ax.plot(*places.xy[by_road.sites].T, "*", ms=10, c=plots.RED, label="site, by road")
ring = {"ms": 12, "mfc": "none", "c": plots.INK, "label": "site, by straight lines"}
ax.plot(*places.xy[by_crow.sites].T, "o", **ring)
places.figure(
    "17.1",
    f"Invented roads for {places.name}, and the best {p} sites by each distance.",
    ax,
)
detour = np.median(d[crow > 0] / crow[crow > 0])
say(f"""On these invented roads, the typical journey between two districts is {detour:.2f} times the
    straight line. The straight-line plan promises a mean journey of {by_crow.value / N.sum():,.1f} km,
    and delivers {driven / N.sum():,.1f}. The plan made for the roads gives
    {by_road.value / N.sum():,.1f} km, so ignoring them costs {driven / by_road.value - 1:z.1%}.""")

# %% [markdown]
# A wrong forecast is not the same as a wrong plan. If every journey were twice the straight line, the
# forecast would be badly out and the sites exactly right. Only *uneven* detours mislead the plan.
#
# ## Hakimi's theorem
#
# We have offered the solver only the nodes. But a clinic could stand anywhere along a road, so have
# we missed something better? For the median, [Hakimi (1964, 1965)](../book/references.md) showed
# that we have not: **some best plan has all its sites at nodes.**
#
# Take a clinic on the road between nodes $j$ and $j'$, at $\xi$ km from the first and $\xi'$ from
# the second. Hold the other clinics still. A patient from node $i$ can enter that road at either
# end, or can go to the nearest of the others. So the journey is
#
# <a id="eq-17-1"></a>
#
# $$
# \min \begin{cases}
# d_{ij} + \xi, \\
# d_{ij'} + \xi', \\
# d_{i,\mathrm{other}} .
# \end{cases} \tag{17.1}
# $$
#
# As the clinic slides, the first of these rises steadily, the second falls, and the third stays
# level. The least of several straight lines is **concave**: it can bend down, but never up.
#
# A sum of concave functions is concave too, so the total travel has no dip along the road, and is
# least at one of its ends. Move the clinic there, and do the same with each of the others. The
# travel never rises, which proves the theorem.
#
# ## Why it fails for centres
#
# Two villages 2 km apart are best served from halfway, if the aim is the longest journey. The proof
# breaks at one word: the *sum* of concave functions is concave, but their *maximum* need not be. As
# one journey shortens another lengthens, and the longest is least where the two cross.
#
# So there are two problems. The **vertex** $p$-centre of [chapter 14](14_covering.ipynb) keeps to
# the nodes, and the **absolute** $p$-centre may use any point of a road. The second is still
# finite, since a site need leave the nodes only for a point that is equally far from two of them.
# On the villages' old road, without the tunnel, those are the midpoints of the pairs.

# %%
midpoints = np.unique((km[:, None] + km) / 2)  # each village is its own midpoint

medians, centres = [], []
for name, spots in (("at nodes", km), ("anywhere", midpoints)):
    apart = abs(km[:, None] - spots)
    medians.append(tb.p_median(apart, 3, weights=people).value)
    centres.append(tb.p_center(apart, 3).value)
    print(f"3 clinics {name}: {medians[-1]:g} person-km, or {centres[-1]:g} km at most")

assert medians[0] == medians[1], "the median gains by leaving the nodes"
assert centres == [3, 2.5], "these are no longer the villages of the text"

# %% tags=["hide-input"]
by_tunnel, xi = dijkstra(tunnelled, directed=False), np.linspace(0, 9, 91)
total = np.minimum(by_tunnel[1] + xi[:, None], by_tunnel[5] + 9 - xi[:, None]) @ people
alt = "Total travel rises towards the middle of the tunnel, and bends down there."
left = plots.panel(alt, "km along the tunnel", "travel (person-km)")
slide = np.linspace(0, 5, 101)
trips = np.minimum(abs(km - slide[:, None]), np.minimum(abs(km - 10), abs(km - 17.5)))
alt = "The longest journey, lowest between villages."
right = plots.panel(alt, "position of the first clinic (km)", "longest (km)")
for ax, x, y, nodes in (
    (left, xi, total, [0, 9]),
    (right, slide, trips.max(1), km[:3]),
):
    ax.plot(x, y)
    ax.plot(nodes, np.interp(nodes, x, y), "o", c=plots.INK, label="village")
    ax.plot(x[y.round(9).argmin()], y.min(), "*", ms=14, c=plots.RED, label="best")
caption = """(a) A single clinic slides through the tunnel. The travel bends down where the village at km 10
    changes its route, so it is least at an end. (b) On the old road, one clinic slides while two stay at km 10
    and km 17.5. The longest journey is least between villages."""
plots.figure("17.2", caption, left, right)

# %% [markdown]
# The villages at km 0 and km 5 share a clinic. From the node between them, one has 2 km to go and
# the other 3. From km 2.5 both have 2.5. The same holds for covering: two districts may both be
# within the standard of a lay-by, and not of any town. When the longest journey is the aim, the
# list of candidates is part of the model.
#
# ## Real roads
#
# Invented roads can show a method, but cannot say how much real ones matter. For that we quote the
# Brazilian state of Ceará. [Almeida and others (2025)](../book/references.md) give the driving
# times between its 184 municipalities, from OpenStreetMap. We repeated the comparison there, with
# its tuberculosis patients of 2016 to 2018. The book does not ship those times, so the figures
# below are recorded, and its tests recompute them.
#
# The table gives minutes by road: the mean journey of the $p$-median, and the longest of the
# $p$-centre. Beside each is what happens if the sites are chosen by straight lines. For the centre
# that is a range. Many plans tie for the least straight-line radius, and they differ on the road,
# so we searched out the luckiest and the unluckiest.

# %% tags=["remove-input"]
ceara = read_figures("ceara.csv")
show_table(
    ["sites", "mean", "by straight lines", "longest", "by straight lines"],
    [
        (
            k,
            ceara[f"median_{k}"],
            f"+{ceara[f'median_extra_{k}']}",
            ceara[f"centre_{k}"],
        )
        + (f"{ceara[f'centre_best_{k}']} to {ceara[f'centre_worst_{k}']}",)
        for k in (5, 10, 15, 20)
    ],
)
say(f"""Over every number of sites from 6 to 30, straight lines typically add {ceara["median_extra_typical"]} to
    the mean journey, and at worst {ceara["median_extra_most"]}. They can cost the centre far more. With fifteen
    sites the longest journey need be only {ceara["centre_15"]} minutes, and an unlucky tie makes it
    {ceara["centre_worst_15"]}.""")

# %% [markdown]
# A mean adds up many journeys, so good roads and bad ones tend to cancel. A maximum is one journey,
# and a single bad road can set it. This is one state, and a coast of fjords might differ. But it
# suggests a rule: straight lines will do for a first $p$-median, and a promise to the worst-off
# needs real times. [`tbopt locate --costs`](../book/manual/locate.md) takes a table of them.
#
# ## Access as planners measure it
#
# Before asking where hospitals should go, a planner asks who is badly served today. Hospitals per
# patient in each district is a poor guide, since it ignores the hospital just over the border. The
# distance to the nearest ignores all the others. The measure of
# [Hansen (1959)](../book/references.md) counts every hospital, with a weight that falls with the
# journey. We have met it already. With the weight $e^{-d/r}$ it is the access $a_i$ of
# [equation 15.2](15_borders.ipynb#eq-15-2), which we derived from the random walk.
#
# The simplest weight is 1 within a standard $s$, and 0 beyond. On the villages' old road, put
# hospitals at km 2 and km 10, and let $s$ be 5 km. The villages at km 0 and km 15 each reach one hospital, so Hansen's
# measure rates them alike. But the first hospital is within reach of 100 people, and the second of
# only 65. Somebody at km 0 has a hundredth of a hospital, and somebody at km 15 has a 65th.
#
# That is the **two-step floating catchment** of [Luo and Wang (2003)](../book/references.md). First
# stand at each hospital, and count the patients $\tilde N_j$ who can reach it. Then stand in each district,
# and add up its shares of the hospitals that it can reach:
#
# <a id="eq-17-2"></a>
#
# $$
# \begin{gathered}
# \tilde N_j = \sum_{i:\,d_{ij}\le s} N_i, \\[4pt]
# \tilde a_i = \sum_{j:\,d_{ij}\le s} H_j / \tilde N_j .
# \end{gathered} \tag{17.2}
# $$
#
# These catchments *float*: they are drawn round each place in turn, and may overlap. Any other
# weight can replace the yes or no, so long as both steps use the same one.


# %%
def hansen(weight: np.ndarray, H: np.ndarray) -> np.ndarray:
    return weight @ np.asarray(H, dtype=float)


def two_step(weight: np.ndarray, H: np.ndarray, N: np.ndarray) -> np.ndarray:
    N_tilde = N @ weight
    N_tilde = np.where(N_tilde > 0, N_tilde, np.inf)  # a hospital that nobody reaches
    return weight @ (H / N_tilde)


near, two = abs(km[:, None] - km) <= 5, np.array([0, 1, 0, 1, 0, 0, 0])
print("hospitals in reach:", hansen(near, two))
print("per 1,000 people:  ", (1000 * two_step(near, two, people)).round(1))

# %% [markdown]
# Each hospital is shared out exactly once. So if we add up the shares of all the patients, we get
# back all the hospitals that anybody can reach:
#
# <a id="eq-17-3"></a>
#
# $$
# \sum_i N_i\,\tilde a_i = \sum_j H_j . \tag{17.3}
# $$
#
# The mean of $\tilde a$ is therefore the plain ratio of hospitals to patients, and each district
# can be held against it. We now take both measures along the invented roads, with the weight and
# the reach of [chapter 15](15_borders.ipynb).

# %%
r = places.spacing
weight = np.exp(-d / r)
a, a_tilde = hansen(weight, H), two_step(weight, H, N)

assert np.isclose(N @ a_tilde, H.sum()), "some hospital is not shared out exactly once"

# %% tags=["hide-input"]
relative = np.array([a / (N @ a), a_tilde / (N @ a_tilde)]) * N.sum()
drawn = np.minimum(relative, 4)
left = places.amounts("Map of Hansen's access.", drawn[0], 4, "Hansen")
right = places.amounts("Map of two-step access.", drawn[1], 4, "two-step")
for ax, access in zip((left, right), relative, strict=True):
    badly = places.xy[access < 0.5].T
    ax.plot(*badly, "x", ms=5, mew=1.2, c=plots.RED, label="under half the average")
caption = f"""Access to today's hospitals by invented roads, with a reach of {r:g} km: (a) Hansen's
    measure, and (b) the two-step floating catchment. A disc's area shows the district's access,
    up to four times the average, and each map has its own scale. Crosses mark the badly served."""
places.figure("17.3", caption, left, right)
low, top = relative < 0.5, relative[:, a.argmax()]
say(f"""The district that Hansen's measure puts first has {top[0]:.1f} times the average patient's
    access. Once its hospitals are shared with all who can reach them, it has {top[1]:.1f} times.
    Call a district badly served if it has under half of the average. On these invented roads, that
    takes in {N @ low[0] / N.sum():.0%} of the patients by Hansen's measure,
    {N @ low[1] / N.sum():.0%} by the two-step measure, and {N @ low.all(axis=0) / N.sum():.0%} by
    both.""")

# %% [markdown]
# ## Hospitals that fill up
#
# In [chapter 15](15_borders.ipynb) a long reach made hospitals pile up, because one hospital could
# serve any number of patients equally well.
# Hansen's measure has the same flaw: its mean is highest with every hospital in one district. The two-step
# mean does not move, because whatever one patient gains another loses.
# Its hospitals fill up, though more gently than
# those of [chapter 16](16_capacities.ipynb): nobody is turned away, and everybody's share shrinks.
#
# But a mean that no plan can change is no objective either. Use the two-step measure to find who
# has too little, and judge a plan by the lower end of its spread. It has a blind spot of its own,
# too. A hospital that is far from everybody is still shared out in full, as if the journey cost
# nothing. So report the distance to the nearest hospital beside it.
#
# **Predict, change, rerun.** The cell draws how each measure is spread among the patients. What
# will the two curves become with a hundred times the reach? With a hundredth of it, where will the
# patients of districts with no hospital be?

# %% tags=["experiment"]
# The share of patients below each level of access, by the two measures.
reach = r  # in km

decay = np.exp(-d / reach)
measures = {"Hansen": hansen(decay, H), "two-step": two_step(decay, H, N)}
for (name, access), style in zip(measures.items(), ("-", "--"), strict=True):
    plt.ecdf(access / np.average(access, weights=N), N, ls=style, label=name)
plt.xlim(-0.1, 4)
plt.xlabel("access by invented roads, over the average")
plt.ylabel("share of patients")
plt.legend(loc="lower right")
plt.show()

# %% [markdown]
# ## Summary
#
# - Shortest paths turn a road graph into the matrix that every location model takes.
# - A $p$-median loses nothing by keeping to the nodes. A $p$-centre may.
# - In Ceará, straight lines choose a median a few per cent worse than driving times do, and can choose a
#   far worse centre.
# - Hansen's measure counts the hospitals in reach. The two-step floating catchment shares each among
#   those who can reach it, so its mean is fixed and only its spread can change.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# <a id="ex-17-1"></a>**Exercise 17.1 (pen and paper).** How much can a $p$-centre lose by keeping
# to the nodes? Show that its radius is at most twice that of the absolute $p$-centre, and find a
# graph on which it is exactly twice.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Let the absolute centre have the radius $s$. Move each of its sites to one of the nodes that it
# serves, which is at most $s$ away. Any other node that it served can reach the old site within $s$
# and the new one within $2s$. For equality take two villages and one clinic: halfway, each has half
# the road to travel, and at either end one has all of it.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 17.1
for count in range(1, 7):
    vertex = tb.p_center(abs(km[:, None] - km), count).value
    absolute = tb.p_center(abs(km[:, None] - midpoints), count).value
    assert absolute <= vertex <= 2 * absolute, "the factor of two is broken"
    print(f"p = {count}: {vertex:g} km at nodes, {absolute:g} km anywhere")

# %% [markdown] tags=["exercise"]
# <a id="ex-17-2"></a>**Exercise 17.2 (code).** The clinics stand at `by_road.sites`, and a flood
# closes one of the invented roads. Which closure adds most to the travel? Leave out any that cuts a
# district off from every clinic. Put the mean journey after that closure, in km, in `flooded`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Drop each road in turn, find the shortest paths again, and let everybody go to the clinic that is
# now nearest. The whole matrix is far more than we need. Told to start from all the
# clinics at once, Dijkstra's algorithm gives each node's distance to the nearest in a single run.
# The worst road to lose need not be the busiest, since a busy road may have a good alternative.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 17.2
means = []
for kept in ~np.eye(len(ends), dtype=bool):
    rest = graph(ends[kept], lengths[kept], n)
    journeys = dijkstra(rest, directed=False, indices=by_road.sites, min_only=True)
    if np.all(np.isfinite(journeys)):
        means.append(np.average(journeys, weights=N))
flooded, usual = max(means), by_road.value / N.sum()
assert min(means) >= usual - 1e-6, "closing a road cannot shorten a journey"
print(f"the mean journey goes from {usual:.2f} km to {flooded:.2f} km")

# %% tags=["check"]
check("17.2", lambda: flooded, hint="After a closure, another clinic may be nearest.")

# %% [markdown] tags=["exercise"]
# <a id="ex-17-3"></a>**Exercise 17.3 (open-ended).** There is money for one more hospital. Choose
# its district by each measure of access. What objective will you use for the two-step measure, given
# [equation 17.3](17_roads.ipynb#eq-17-3)? Which choice would you defend?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The mean of Hansen's measure rises most in the district that most patients can reach, however many
# hospitals it has already. The two-step mean rises equally everywhere, so it needs an objective that
# cares for the worst-off. One is the **shortfall**, the hospitals that it would take to lift
# everybody to today's average. The least access of any district is another, but may hang on a
# handful of patients. Neither counts deaths, and [chapter 12](12_effect.ipynb) gives reason to ask
# whether more access would avert any.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 17.3
fair, options = H.sum() / N.sum(), H + np.eye(n)
short = np.array([N @ np.maximum(fair - two_step(weight, h, N), 0) for h in options])
today = N @ np.maximum(fair - a_tilde, 0)
assert np.all(short <= today + 1e-9), "a new hospital cannot add to the shortfall"
print(f"the shortfall today is {today:.2f} hospitals")
print(f"Hansen's choice leaves {short[np.argmax(N @ weight)]:.2f}")
print(f"the best choice leaves {short.min():.2f}")

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Plans one could act on
#
# No ministry can move a third of a hospital, or rebuild the whole map at once. Nor will it accept a
# plan that abandons a district. **What does the model advise when hospitals are whole, moves are
# few, and fairness counts?** The paper stops short of these questions, but its model answers them
# exactly, with the solver that we already have.
#
# By the end of this chapter you will be able to
#
# - plan in whole hospitals, and explain why rounding is not the way;
# - rank the places where a hospital should open or close;
# - trace the deaths saved against the hospitals moved;
# - put a price on two kinds of fairness;
# - place the problem among the classics of facility location.

# %%
from itertools import combinations

import numpy as np

import tbopt_helpers as tb
from tbopt_helpers.pages import literal, load_study, plots, say, show_table

study = load_study()
study.introduce()

# %% [markdown]
# ## Why not round?
#
# It is tempting to solve the continuous problem and round the answer. The first trouble is that the
# rounded numbers need not add up to the total. That can be patched, by rounding everything down and
# giving the spare hospitals to the largest remainders. The second trouble is deeper. Try the patch
# on two invented districts, one with a gentle curve and one with a steep curve.


# %%
def round_to_total(h: np.ndarray) -> np.ndarray:
    whole = np.floor(h)
    whole[np.argsort(whole - h, kind="stable")[: round(h.sum() - whole.sum())]] += 1
    return whole


pair = tb.Exponential([300, 100], [0.3, 7.0])
smooth = tb.allocate(pair, 4).hospitals
rounded, exact = round_to_total(smooth), tb.allocate(pair, 4, integer=True).hospitals

for name, h in (("continuous", smooth), ("rounded", rounded), ("exact", exact)):
    print(f"{name:10}  {h[0]:.2f} and {h[1]:.2f}: {pair.deaths(h).sum():.1f} deaths")
assert pair.deaths(rounded).sum() > pair.deaths(exact).sum()

# %% [markdown]
# Rounding treats half a hospital as equally important everywhere. But the steep district loses far
# more by being rounded down than the gentle one gains by being rounded up. The greedy method of
# [chapter 5](05_monte_carlo.ipynb) compares deaths rather than remainders, and it is what
# `integer=True` delivers. Here is the same contest on the table.

# %%
table = study.table
N, D, H = study.columns("patients", "deaths", "hospitals")
curve = tb.fit_curve(N, D, H)

ideal, whole = tb.optimize(table), tb.optimize(table, integer=True)
fractions = ideal.fitted["hospitals_optimal"].to_numpy()
patched = curve.deaths(round_to_total(fractions)).sum()

assert ideal.deaths_after - 1e-6 <= whole.deaths_after <= patched + 1e-6

# %% tags=["remove-input"]
say(f"""Plain rounding would use {fractions.round().sum():,.0f} hospitals, and there are
    {H.sum():,.0f}. Rounding by remainders leaves {patched:,.2f} deaths, and the exact whole plan
    leaves {whole.deaths_after:,.2f}, after {whole.hospitals_moved:,.0f} moves. Rounding may come
    close on a given table, but it carries no guarantee, and the exact plan is just as easy to ask
    for.""")

# %% [markdown]
# ## The next few hospitals
#
# More often the question is smaller: there is money for five new hospitals, or five must close, and
# nothing else will move. Greed answers this too. Open the first where it averts most deaths, update
# that district, and repeat. The list is **nested**: its first three rows are the best choice of
# three, so it stays right if the budget is cut.

# %%
openings = tb.rank_changes(table, 5)
closures = tb.rank_changes(table, -min(5, int(H.sum())))

first = np.max(curve.deaths(H) - curve.deaths(H + 1))
assert np.isclose(-openings["deaths_change"].iloc[0], first)

# %% tags=["remove-input"]
for title, ranked in (("open in", openings), ("close in", closures)):
    show_table(
        ["rank", title, "hospitals after", "change in deaths"],
        [
            (rank, literal(name), after, f"{change:+.1f}")
            for rank, name, after, change in ranked.itertuples()
        ],
    )
say(f"""The best opening averts {first:.1f} deaths, and the least harmful closure adds
    {closures["deaths_change"].iloc[0]:.1f}. A move is an opening paired with a closure, and it pays
    for as long as the first number exceeds the second.""")

# %% [markdown]
# ## A few moves go a long way
#
# Moving a hospital is costly, so let us allow at most $m$ moves:
#
# $$
# \tfrac12\sum_i |h_i - H_i| \le m .
# $$
#
# When this limit binds, the problem falls into two that we can already solve. One is to add $m$
# hospitals where they avert most deaths, with today's numbers as floors. The other is to remove $m$
# where they are missed least, with today's numbers as ceilings. Takers end at one marginal gain and
# givers at a lower one, and the districts in between are left alone. The gap between the two gains
# is what one more move would save. It narrows as $m$ grows, so the first moves are the best.


# %%
def few_moves(m: float) -> np.ndarray:
    more = tb.allocate(curve, H.sum() + m, lower=H).hospitals
    fewer = tb.allocate(curve, H.sum() - m, upper=H).hospitals
    return more + fewer - H


quarter = ideal.hospitals_moved / 4
limited = tb.optimize(table, max_moved=quarter)
assert np.isclose(curve.deaths(few_moves(quarter)).sum(), limited.deaths_after)

# %%
limits = np.linspace(0, ideal.hospitals_moved, 41)
saved = [D.sum() - tb.reallocate(curve, H, m).deaths for m in limits]

counts = np.unique(np.linspace(0, whole.hospitals_moved, 41).round())
saved_whole = [
    D.sum() - tb.reallocate(curve, H, m, integer=True).deaths for m in counts
]

# %% tags=["hide-input"]
ax = plots.panel(
    "Deaths saved against the limit on moves.", "hospitals moved", "deaths saved"
)
ax.plot(limits.round(9), np.round(saved, 9), label="fractions allowed")
ax.plot(
    counts,
    np.round(saved_whole, 9),
    "o",
    ms=4,
    color=plots.RED,
    label="whole hospitals",
)
study.figure(
    "8.1", "The most deaths that can be saved with a given number of moves.", ax
)
if ideal.deaths_saved > 1e-6:
    say(f"""A quarter of the moves gives {saved[10] / saved[-1]:.0%} of the full saving, and half of
        them give {saved[20] / saved[-1]:.0%}. In whole hospitals, the best three moves or fewer save
        {tb.optimize(table, integer=True, max_moved=3).deaths_saved:z,.1f} deaths, of the
        {whole.deaths_saved:z,.1f} that any number could.""")

# %% [markdown]
# The continuous curve usually ends flat, because the last move joins two districts whose gains are already
# nearly equal. Stopping early therefore loses little. It is also safer, since the last moves rest on
# the smallest differences in the data.
#
# ## The price of fairness
#
# The optimum counts every death alike, wherever it falls. It may still be thought unjust, and we can
# rule out injustices with bounds. The extra deaths are then the **price of fairness**.
#
# One rule guarantees every fitted district a **minimum** of hospitals. It can be met as long as the
# minimum is no more than the average. Another puts a **cap** $\bar\phi$ on every district's fatality
# rate. That is a floor in disguise:
#
# $$
# e^{-k_i h_i} \le \bar\phi \iff h_i \ge \frac{|\ln\bar\phi|}{k_i}.
# $$
#
# These floors use up the whole total when $\ln\bar\phi = -M/\sum_i (1/k_i)$. That is the tightest
# possible cap, and it gives every district the same rate.

# %%
minima = np.linspace(0, H.mean(), 21)
by_minimum = [tb.optimize(table, minimum=least).deaths_after for least in minima]

tightest = np.exp(-H.sum() / np.sum(1 / curve.rate))
worst = np.max(curve.deaths(fractions) / N)  # the highest rate at the optimum
caps = np.minimum(np.geomspace(tightest, worst, 21) * (1 + 1e-9), 1)
by_cap = [tb.optimize(table, max_fatality=cap).deaths_after for cap in caps]

assert np.isclose(by_cap[0], tightest * N.sum(), rtol=1e-4)

# %% tags=["hide-input"]
left = plots.panel(
    "Deaths against the minimum per district.",
    "minimum hospitals per district",
    "deaths",
)
left.plot(minima, np.round(by_minimum, 4), label="best plan")
right = plots.panel(
    "Deaths against the cap on fatality.",
    r"cap on the fatality rate $\bar\phi$",
    "deaths",
    "x",
)
right.plot(caps, np.round(by_cap, 4), label="best plan")
for ax in (left, right):
    plots.rule(ax, D.sum(), "today")
study.figure(
    "8.2",
    "The fewest deaths under (a) a minimum per district and (b) a cap on fatality.",
    left,
    right,
)
no_worse = np.max(D / N)
show_table(
    ["rule", "deaths", "price"],
    [
        (rule, f"{deaths:,.1f}", f"{deaths - ideal.deaths_after:z,.1f}")
        for rule, deaths in (
            ("none", ideal.deaths_after),
            ("at least one hospital each", tb.optimize(table, minimum=1).deaths_after),
            ("the same number each", by_minimum[-1]),
            (
                f"no rate above today's highest, {no_worse:.3f}",
                tb.optimize(table, max_fatality=no_worse * (1 + 1e-9)).deaths_after,
            ),
            (f"the same rate for all, {tightest:.3f}", by_cap[0]),
        )
    ],
)

# %% [markdown]
# A floor costs nothing until it binds, and its multiplier $w_i$ then grows as it is raised. So the
# first part of either guarantee is the cheapest, and the last part the dearest. Wherever a curve lies below the dashed
# line, a planner can offer that guarantee and still predict fewer deaths than today.
#
# A bound can also differ between districts. Give it as the name of a column, or as a dictionary keyed
# by district. The library refuses a plain list, which would go silently wrong as soon as somebody
# sorted the table. Suppose that we promise the biggest loser that it may keep what it has.

# %%
loser = np.argmin(fractions - H)
name = tb.labels(table)[study.used].iloc[loser]

promise = tb.optimize(table, minimum={name: H[loser]})
assert promise.fitted["hospitals_optimal"].iloc[loser] >= H[loser] - 1e-9

# %% tags=["remove-input"]
say(f"""The promise to {study.names[loser]} costs {promise.deaths_after - ideal.deaths_after:z,.1f}
    deaths.""")

# %% [markdown]
# ## All the rules at once
#
# Real briefs combine these rules, and the keywords combine freely. Suppose that the budget allows two
# new hospitals and at most three moves, and that no district may lose its last hospital. The new
# hospitals do not count as moves.

# %%
brief = tb.optimize(table, integer=True, add=2, max_moved=3, minimum=1)

assert brief.hospitals_moved <= 3 and brief.emptied.empty
changes = brief.fitted["hospitals_change"].astype(int)
print(f"open {changes.clip(lower=0).sum()}, close {-changes.clip(upper=0).sum()}")
print(f"deaths {brief.deaths_before:,.0f} -> {brief.deaths_after:,.1f}")

# %% [markdown]
# Take care in presenting such a result. Part of the saving is bought with new hospitals, and only the
# rest comes from placing the old ones better. The fair comparison for the moves is a plan with the
# same two openings and `max_moved=0`.
#
# Rules can also contradict one another. A solver that answered only "infeasible" would leave you to
# guess which to relax, so this one quotes the numbers that conflict. Here we ask for more hospitals in
# every district than the average district has.

# %%
try:
    tb.optimize(table, minimum=np.floor(H.mean()) + 1)
except tb.InputError as error:
    print(error)

# %% [markdown]
# The lower end of that range is useful in itself. It is the budget that the guarantee would need.
#
# ## Among the classics
#
# Our problem belongs to a large family. Its members differ in what they choose and what they count.
#
# | Problem | Chooses | So as to |
# |---|---|---|
# | $p$-median | $p$ sites | minimise the total distance to the nearest site |
# | $p$-centre | $p$ sites | minimise the longest such distance |
# | set covering | any number of sites | reach everybody within a set distance, with the fewest |
# | maximal covering | $p$ sites | reach the most people within a set distance |
# | resource allocation | an amount for each district | minimise a sum of separate costs |
#
# Ours is the last. It has no distances in it, and that is why it is easy. In the other four, the
# worth of a site depends on which other sites are open, and all four are NP-hard in general. For a
# taste, take seven villages along a road, and place $p$ clinics by trying every choice.

# %%
km = np.array([0, 2, 5, 10, 15, 18, 20])
people = np.array([30, 50, 20, 25, 20, 50, 30])


def travel(sites: tuple[int, ...]) -> int:
    return int(people @ abs(km[:, None] - np.array(sites)).min(axis=1))


median = {p: min(combinations(km.tolist(), p), key=travel) for p in (1, 2)}
second = min(((*median[1], site) for site in km.tolist()), key=travel)

for name, sites in (
    ("best one", median[1]),
    ("best two", median[2]),
    ("greedy two", second),
):
    print(f"{name:10}  at km {list(sites)}: {travel(sites):,} person-km")
assert travel(second) > travel(median[2])

# %% [markdown]
# The best single clinic is in the middle, but the best two are near the ends. Greed keeps the middle
# one and does worse, so there is no nested list here. Real $p$-median problems go to an integer
# programming solver, as in PySAL's [spopt](../book/references.md).
#
# The two kinds of model complement each other. Ours says how many hospitals a district should have,
# and a $p$-median can then say where in the district they should stand.
#
# ## Summary
#
# - Ask for whole hospitals directly. Rounding can miss both the total and the optimum.
# - Openings and closures form nested lists, best first.
# - The saving is concave in the number of moves, so the first few give the most.
# - A minimum and a cap on fatality are both floors, and each has a price in deaths.
# - All of this is easy because districts do not interact.
#
# ## Exercises
#
# **Exercise 8.1 (pen and paper).** A district has one hospital, 200 patients and 10 deaths. What does
# the model predict if it gains a hospital, and if it loses its only one? What follows for whole plans?
#
# <details><summary>Solution</summary>
#
# The rate goes from 0.05 to $0.05^2$ or to 1. So a second hospital averts 9.5 deaths, and a closure
# adds 190. A whole plan will hardly ever empty such a district. That is a kind result, but it comes
# from the model's least credible assumption.
#
# </details>

# %% tags=["hide-cell"]
lone = tb.fit_curve([200], [10], [1]).deaths(np.array([0, 1, 2]))
assert np.allclose(-np.diff(lone), [190, 9.5])
print("deaths with 0, 1 and 2 hospitals:", lone.round(1))

# %% [markdown]
# **Exercise 8.2 (code).** Find the best plan in which no district loses more than a fifth of its
# hospitals. What is its price?
#
# <details><summary>Solution</summary>
#
# Add a column that holds each district's floor, and pass its name.
#
# </details>

# %% tags=["hide-cell"]
gentle = tb.optimize(table.assign(keep=0.8 * table["hospitals"]), minimum="keep")
assert np.all(gentle.fitted["hospitals_optimal"] >= 0.8 * H - 1e-9)
print(f"the price is {gentle.deaths_after - ideal.deaths_after:z,.1f} deaths")

# %% [markdown]
# **Exercise 8.3 (open-ended).** A move disrupts treatment and uses money that could save lives
# elsewhere. Put a cost on it, in deaths, and decide how many moves to make. How sensitive is your
# answer?
#
# <details><summary>Solution</summary>
#
# Subtract the cost of the moves from the curve of Figure 8.1, and take the highest point. It lies
# where the curve's slope equals the cost. Mind the units: a move is paid for once, while the saving
# recurs in every period, so the cost must be spread over the hospital's life.
#
# </details>

# %% tags=["hide-cell"]
costs = np.array([0, 2, 5, 10, 20])
chosen = limits[np.argmax(np.round(saved - costs[:, None] * limits, 9), axis=1)]
assert np.all(np.diff(chosen) <= 0)
for cost, moves in zip(costs, chosen, strict=True):
    print(f"at {cost:2} deaths a move, make about {moves:,.0f} moves")

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 8. Plans one could act on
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
# - put a price on two kinds of fairness, in fractions and in whole hospitals;
# - say why all this is easy, and what would make it hard.

# %%
import matplotlib.pyplot as plt
import numpy as np

import tbopt_helpers as tb
from tbopt_helpers.pages import check, literal, load_study, plots, say, show_table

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
    h = np.asarray(h)
    whole = np.floor(h)
    whole[np.argsort(whole - h, kind="stable")[: round(h.sum() - whole.sum())]] += 1
    return whole


pair = tb.Exponential([300, 100], [0.3, 7.0])
smooth = tb.allocate(pair, 4).hospitals
rounded, exact = round_to_total(smooth), tb.allocate(pair, 4, integer=True).hospitals

for name, h in (("continuous", smooth), ("rounded", rounded), ("exact", exact)):
    print(f"{name:10}  {h[0]:.2f} and {h[1]:.2f}: {pair.deaths(h).sum():.1f} deaths")
loss = pair.deaths(rounded).sum() - pair.deaths(exact).sum()
assert loss > 0, "on these curves rounding happens to find the best whole plan"

# %% [markdown]
# Rounding treats half a hospital as equally important everywhere. But the steep district loses far
# more by being rounded down than the gentle one gains by being rounded up. The greedy method
# compares deaths rather than remainders, by [equation 5.2](05_monte_carlo.ipynb#eq-5-2), and it is
# what `integer=True` delivers. Here is the same contest on the table.

# %%
table = study.table
N, D, H = study.columns("patients", "deaths", "hospitals")
curve = tb.fit_curve(N, D, H)

ideal, whole = tb.optimize(table), tb.optimize(table, integer=True)
fractions = ideal.fitted["hospitals_optimal"].to_numpy()
patched = curve.deaths(round_to_total(fractions)).sum()

between = ideal.deaths_after - 1e-6 <= whole.deaths_after <= patched + 1e-6
assert between, "the whole plan should lie between the fractions and their rounding"

# %% tags=["remove-input"]
say(f"""Plain rounding makes the hospitals add up to {fractions.round().sum():,.0f}, and the true total is
    {H.sum():,.0f}. Rounding by remainders leaves {patched:,.2f} deaths. The exact whole plan leaves
    {whole.deaths_after:,.2f}, and moves {whole.hospitals_moved:,.0f} of the hospitals. Rounding may come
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
count = 5
openings = tb.rank_changes(table, count)
closures = tb.rank_changes(table, -min(count, int(H.sum())))

first = np.max(curve.deaths(H) - curve.deaths(H + 1))
top = -openings["deaths_change"].iloc[0]
assert np.isclose(top, first), "the list should start with the largest gain"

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
# Such a list is what the model implies, and no advice about the districts named. [Chapter 10](10_trust.ipynb) says why.
#
# ## A few moves go a long way
#
# Moving a hospital is costly, so let us allow at most $m$ moves:
#
# <a id="eq-8-1"></a>
#
# $$
# \tfrac12\sum_i |h_i - H_i| \le m . \tag{8.1}
# $$
#
# Suppose that $m$ is 3, and that the free optimum would move more. Then three hospitals must close and
# three must open, and the best places to close do not depend on where they reopen. So when
# [equation 8.1](08_planning.ipynb#eq-8-1) binds, the problem falls into two that we can already solve. One is to add $m$
# hospitals where they avert most deaths, with today's numbers as floors. The other is to remove $m$
# where they are missed least, with today's numbers as ceilings. Takers end at one marginal gain and
# givers at a lower one, and the districts in between are left alone. The gap between the two gains
# is the rate at which further moves would save deaths. It narrows as $m$ grows, so the first moves are the best.


# %%
def few_moves(m: float) -> np.ndarray:
    assert m <= ideal.hospitals_moved, "the two halves need a limit that binds"
    more = tb.allocate(curve, H.sum() + m, lower=H).hospitals
    fewer = tb.allocate(curve, H.sum() - m, upper=H).hospitals
    return more + fewer - H


m = ideal.hospitals_moved / 4
limited = tb.optimize(table, max_moved=m)
agree = np.isclose(curve.deaths(few_moves(m)).sum(), limited.deaths_after)
assert agree, "the library finds another plan"

# %%
limits = np.linspace(0, ideal.hospitals_moved, 41)
saved = [D.sum() - tb.reallocate(curve, H, limit).deaths for limit in limits]

counts = np.unique(np.linspace(0, whole.hospitals_moved, 41).round())
saved_whole = [
    D.sum() - tb.reallocate(curve, H, limit, integer=True).deaths for limit in counts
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
    quarter, half = np.interp(ideal.hospitals_moved / np.array([4, 2]), limits, saved)
    say(f"""A quarter of the moves gives {quarter / ideal.deaths_saved:.0%} of the full saving, and half of
        them give {half / ideal.deaths_saved:.0%}. In whole hospitals, the best three moves or fewer save
        {tb.optimize(table, integer=True, max_moved=3).deaths_saved:z,.1f} deaths, of the
        {whole.deaths_saved:z,.1f} that any number could.""")

# %% [markdown]
# The line in [Figure 8.1](08_planning.ipynb#fig-8-1) usually ends flat, because the last move joins two
# districts whose gains are already nearly equal. Stopping early therefore loses little. It is also
# safer, since the last moves rest on the smallest differences in the data. No dot can lie above the
# line: the gap between them is the cost of keeping hospitals whole.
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
# <a id="eq-8-2"></a>
#
# $$
# e^{-k_i h_i} \le \bar\phi \iff h_i \ge \frac{|\ln\bar\phi|}{k_i}. \tag{8.2}
# $$
#
# The floors of [equation 8.2](08_planning.ipynb#eq-8-2) use up all $M$ hospitals when
# $\ln\bar\phi = -M/\sum_i (1/k_i)$. That is the tightest possible cap, and it gives every district the
# same fatality rate. We first **allow fractions again**, so that a rule can be tightened smoothly.

# %%
minima = np.linspace(0, H.mean(), 21)
by_minimum = [tb.optimize(table, minimum=least).deaths_after for least in minima]

tightest = np.exp(-H.sum() / np.sum(1 / curve.rate))
worst = np.max(curve.deaths(fractions) / N)  # the highest rate at the optimum
caps = np.minimum(np.geomspace(tightest, worst, 21) * (1 + 1e-9), 1)
by_cap = [tb.optimize(table, max_fatality=cap).deaths_after for cap in caps]

level = np.isclose(by_cap[0], tightest * N.sum(), rtol=1e-4)
assert level, "the first cap should be the tightest, and give all one fatality rate"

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
    "The fewest deaths under (a) a minimum per district and (b) a cap on fatality, with fractions allowed.",
    left,
    right,
)

# %% [markdown]
# A floor costs nothing until it binds, and each further step costs more than the last. So the curves of
# [Figure 8.2](08_planning.ipynb#fig-8-2) are flattest where the rule is loosest. Wherever one lies below
# the dashed line, a planner can offer that guarantee and still predict fewer deaths than today.
#
# In whole hospitals the prices differ, and in either direction. Each floor is rounded up, which can make
# a rule much dearer, or impossible. But the whole optimum may come closer to a rule by itself, which
# makes it cheaper.
# Each price below is measured from the best plan of its own kind.


# %%
def price_of(rule: dict, integer: bool) -> float | None:
    try:
        fair = tb.optimize(table, integer=integer, **rule)
    except tb.InputError as error:
        assert "relax" in str(error), error  # and not, say, a misspelt column
        return None
    return fair.deaths_after - (whole if integer else ideal).deaths_after


rules = {
    "at least one hospital each": {"minimum": 1},
    "the same number each": {"minimum": H.mean()},
    "no fatality rate above today's highest": {"max_fatality": np.max(D / N) + 1e-12},
    "the same fatality rate for all": {"max_fatality": caps[0]},
}

# %% tags=["remove-input"]
rows = []
for words, rule in rules.items():
    both = (price_of(rule, integer) for integer in (False, True))
    rows.append((words, *("–" if p is None else f"{p:z,.1f}" for p in both)))
show_table(["rule", "price in fractions", "price in whole hospitals"], rows)
say(f"""With no rule there are {ideal.deaths_after:,.1f} deaths in fractions, and {whole.deaths_after:,.1f} in
    whole hospitals. Where no plan can obey a rule, the table shows a dash.""")

# %% [markdown]
# A bound can also differ between districts. Give it as the name of a column, or as a dictionary keyed
# by district. The library refuses a plain list, which would go silently wrong as soon as somebody
# sorted the table.
#
# ## All the rules at once
#
# Real briefs combine these rules, and the keywords combine freely. Suppose that the budget allows two
# new hospitals and at most three moves, and that no district may lose its last hospital. The new
# hospitals do not count as moves.

# %%
added, moves = 2, 3
brief = tb.optimize(table, integer=True, add=added, max_moved=moves, minimum=1)

assert brief.hospitals_moved <= moves, "the plan should keep to the limit on moves"
print(brief)

# %% [markdown]
# Part of that saving is bought with new hospitals. To see what the moves alone deserve, compare it with a
# plan that adds as many and moves none.
#
# **Predict, change, rerun.** Each bar below is a district that the plan changes. Will a limit of five moves
# shift many districts a little, or a few a lot? Try it, and then switch to whole hospitals. If you
# raise `least` until the rules conflict, the error quotes the numbers that clash.

# %% tags=["experiment"]
# The districts that a plan with limited moves changes, from largest loss to largest gain.
most_moves, least, in_whole = 20, 1, False

trial = tb.optimize(table, max_moved=most_moves, minimum=least, integer=in_whole)
change = trial.fitted["hospitals_change"].round(6).sort_values()
change = change[change != 0]
plt.bar(range(1, len(change) + 1), change)
plt.title(f"Districts changed: {len(change)}. Deaths saved: {trial.deaths_saved:z,.1f}")
plt.xlabel("districts, by change")
plt.ylabel("change in hospitals")
plt.show()

# %% [markdown]
# ## When districts interact
#
# Greed has been exact throughout this chapter, for one reason: a hospital helps only its own district.
# Once patients can travel, the worth of a site depends on which others are open. On a long road the best
# single clinic is in the middle, but the best two are near the ends, so there is no nested list.
# [Chapter 13](13_p_median.ipynb) starts from there.
#
# ## Summary
#
# - Ask for whole hospitals directly. Rounding can miss both the total and the optimum.
# - Openings and closures form nested lists, best first.
# - The saving is concave in the number of moves, so the first few give the most.
# - A minimum and a cap on fatality are both floors, and each has a price in deaths. Say whether it
#   is in fractions or in whole hospitals.
# - All of this is easy because districts do not interact.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# <a id="ex-8-1"></a>**Exercise 8.1 (pen and paper).** A district has one hospital, 200 patients and 10 deaths. What does
# the model predict if it gains a hospital, and if it loses its only one? What follows for whole plans?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The fatality rate goes from 0.05 to $0.05^2$ or to 1. So a second hospital averts 9.5 deaths, and a closure
# adds 190. A whole plan will hardly ever empty such a district. That is a kind result, but it comes
# from the model's least credible assumption.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 8.1
lone = tb.fit_curve([200], [10], [1]).deaths(np.array([0, 1, 2]))
assert np.allclose(-np.diff(lone), [190, 9.5])
print("deaths with 0, 1 and 2 hospitals:", lone.round(1))

# %% [markdown] tags=["exercise"]
# <a id="ex-8-2"></a>**Exercise 8.2 (code).** Find the best plan in which no district loses more than a fifth of its
# hospitals. Put its price in `price`, with fractions allowed, and in `whole_price`, with whole
# hospitals. Measure each from the best plan of its own kind. Why do they differ?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Add a column that holds each district's floor, and pass its name. In whole hospitals the floor is
# rounded up, so a district with fewer than five can lose none, and the same words make a much stricter
# rule.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 8.2
floors = table.assign(keep=0.8 * table["hospitals"])
gentle = tb.optimize(floors, minimum="keep")
gentle_whole = tb.optimize(floors, minimum="keep", integer=True)
price = gentle.deaths_after - ideal.deaths_after
whole_price = gentle_whole.deaths_after - whole.deaths_after

assert np.all(gentle.fitted["hospitals_optimal"] >= 0.8 * H - 1e-9)
assert np.all(gentle_whole.fitted["hospitals_change"][H < 5] >= 0)
print(f"in fractions the price is {price:z,.1f} deaths")
print(f"in whole hospitals it is {whole_price:z,.1f}")

# %% tags=["check"]
check(
    "8.2",
    lambda: (price, whole_price),
    hint="Bounds can come from a column of the table. Compare whole with whole.",
)

# %% [markdown] tags=["exercise"]
# <a id="ex-8-3"></a>**Exercise 8.3 (open-ended).** A move disrupts treatment and uses money that could save lives
# elsewhere. Put a cost on it, in deaths, and decide how many moves to make. How sensitive is your
# answer?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Subtract the cost of the moves from the line of [Figure 8.1](08_planning.ipynb#fig-8-1), and take
# the highest point. It lies
# where the curve's slope equals the cost. Mind the units: a move is paid for once, while the saving
# recurs in every period, so the cost must be spread over the hospital's life.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 8.3
costs = np.array([0, 2, 5, 10, 20])
chosen = limits[np.argmax(np.round(saved - costs[:, None] * limits, 9), axis=1)]
assert np.all(np.diff(chosen) <= 0)
for cost, made in zip(costs, chosen, strict=True):
    print(f"at {cost:2} deaths a move, the best number of moves is about {made:,.0f}")

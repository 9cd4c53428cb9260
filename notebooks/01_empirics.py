# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 1. What the data say
#
# Tuberculosis can be cured, but only by about six months of drugs and regular visits to a
# clinic. **Do fewer patients die where hospitals are close at hand, and what decides where
# hospitals stand today?**
#
# [Lee, Kim, Son and Lee (2020)](../book/references.md) put that question to the districts of South
# Korea in 2014. If you read their paper alongside, keep our [list of its slips](../book/equations.md#the-papers-slips)
# at hand. This chapter follows their first look at the data. By its end you will be able to
#
# - turn a table of counts into rates and densities, and map them;
# - measure a scaling exponent, and say how much of it is your own choice of method;
# - say what convexity is, and why it makes an optimum easy to recognise;
# - derive the two classical rules for placing facilities, and recover both with a solver.
#
# Every chapter begins with the same cell. It loads the table that the book runs on, and says
# which table that is.

# %%
import matplotlib.pyplot as plt
import numpy as np

import tbopt_helpers as tb
from tbopt_helpers.pages import check, load_study, panels, paper, plots, say, show_table
from tbopt_helpers.pages.text import literal

study = load_study()
study.introduce()

# %% [markdown]
# ## Four counts and three ratios
#
# The table has a row for each district $i$. It gives the new patients $N_i$, the patients $D_i$
# who died in the same period, the hospitals $H_i$ and the area $A_i$ in km².
#
# In the paper a **hospital** is a *private* one that Korean law classes as a general or a superior
# general hospital. Clinics and public hospitals are left out, and public health centres wait until
# [chapter 7](07_public_centres.ipynb). So a district with "no hospital" may still treat its patients. In
# any other table, a hospital is whatever that column counts. The Korean workbooks that we fetch count
# the same two classes, name no owners, and come to the paper's total. Here are the first rows.

# %% tags=["remove-input"]
top = study.table.head(5).filter(["patients", "deaths", "hospitals", "area_km2"])
names = tb.labels(study.table.head(5)).map(literal)
cells = top.map("{:,g}".format).replace("nan", "–").set_index(names)
show_table(["district", *top.rename(columns={"area_km2": "km²"})], cells.itertuples())

# %% [markdown]
# A large district has more of everything, so raw counts compare badly. We divide the size out:
#
# <a id="eq-1-1"></a>
#
# $$
# \begin{gathered}
# \phi_i = D_i/N_i, \\[4pt]
# \eta_i = H_i/A_i, \quad \rho_i = N_i/A_i .
# \end{gathered} \tag{1.1}
# $$
#
# These are the **fatality rate**, the **hospital density** and the **patient density**. The first
# is what we should like to lower, the second is what a planner controls, and the third is taken
# as given.

# %%
N, D, H = study.columns("patients", "deaths", "hospitals", rows=True)

fatality = D / np.where(N > 0, N, np.nan)  # a district with no patients has no rate

# %% [markdown]
# The model of the later chapters needs a district to have a hospital, a death and a survivor. We
# call such a district **fitted**, and `study.used` marks those rows.

# %% tags=["remove-input"]
fitted = study.used
say(f"""In all, this table has {N.sum():,.0f} patients, {D.sum():,.0f} deaths and
    {H.sum():,.0f} hospitals. The fitted districts hold {N[fitted].sum() / N.sum():.0%} of the
    patients. Where anybody died, the fatality rate runs from {fatality[fatality > 0].min():.3f} to
    {np.nanmax(fatality):.3f}. The paper's table has {paper["districts"]} districts,
    {paper["fitted_districts"]} of them fitted, with rates from {paper["phi_low"]} to
    {paper["phi_high"]}.""")
if study.synthetic:
    say("""The stand-in was built to match those totals, and roughly the correlations and slopes
        of this chapter. Where it agrees with the paper here, that is by construction.""")
if np.any(D > N):
    say(f"""Deaths exceed patients in {np.sum(D > N):,} of the districts. That can happen when the
        two come from different registers, or when those who die fell ill in an earlier year.""")

# %% tags=["hide-input"]
if study.has("map"):
    alt = "Map of the districts, shaded by fatality rate."
    ax = plots.choropleth(alt, study.map, fatality, plots.PHI)
    caption = "The fatality rate by district. Darker is deadlier, and grey has no rate."
    study.figure("1.1", caption, ax, paper="1a")

# %% [markdown]
# Read any map of rates with suspicion. The eye goes to large districts, whatever their population, and
# extreme rates are easiest to reach with few patients. Chance alone moves a count of $n$ by about $\sqrt n$
# from one year to the next, so 9 deaths could well have been 6 or 12.
#
# ## Fatality against hospital density
#
# The densities need areas. `study.needing` gives back our table if it has them. If not, it says so,
# and gives the invented country in its place.

# %%
part = study.needing("area_km2")
N, D, H, A = part.columns("patients", "deaths", "hospitals", "area_km2", rows=True)

phi = D / np.where(N > 0, N, np.nan)
eta, rho = H / A, N / A

# %% [markdown]
# Pearson's correlation $r$ is the mean product of two variables, once each has been shifted to
# mean 0 and scaled to standard deviation 1. It is −1 for points on a falling line, and near 0
# for a shapeless cloud. Its P-value is the chance of an $r$ at least that far from 0 if the
# variables were unrelated. By custom, a P above 0.05 shows no clear link.


# %%
def pearson(x: np.ndarray, y: np.ndarray) -> float:
    assert np.isfinite([x, y]).all(), "leave out the districts that lack a value"
    return np.mean((x - x.mean()) * (y - y.mean())) / (np.std(x) * np.std(y))


r_all = tb.correlation(phi, eta)
r_fitted = tb.correlation(phi[part.used], eta[part.used])

known = np.isfinite(phi + eta)
if np.isfinite(r_all.r):  # it is undefined with too few districts
    ours = pearson(phi[known], eta[known])
    assert np.isclose(ours, r_all.r), "our r is no longer the library's"

# %% tags=["hide-input"]
alt = "Scatter of fatality rate against hospital density."
ax = plots.panel(alt, plots.ETA, plots.PHI, "x")
plots.points(ax, eta, phi, label="districts")
plots.trend(ax, tb.scaling(eta, phi), line=False)
caption = """Fatality against hospital density. Squares are means over ten bins, and bars are
    standard deviations. A logarithmic axis cannot show districts with no hospital."""
part.figure("1.2", caption, ax, paper="1b")
say(f"""The correlation is {r_all} over all districts and {r_fitted} over the fitted ones. The paper
    reports {paper["r_all"]} and {paper["r_fitted"]}.""")
if part.estimated:
    say("With estimated patients, ours can neither confirm nor refute the paper's.")

# %% [markdown]
# A correlation of the size that the paper found is hard to put down to chance, yet it accounts
# for only a small part of the variance, namely $r^2$. Nor does it show a cause. Districts that
# are dense in hospitals are cities, and the patients of a city may also be younger, richer or
# diagnosed sooner. A comparison *between* districts cannot tell us what one more hospital would
# do *within* a district. That gap is why the paper turns to a model.
#
# ## How hospitals follow patients
#
# Many facilities obey a **scaling law**: their density is a power of the density of their users,
#
# <a id="eq-1-2"></a>
#
# $$
# \eta \propto \rho^{\alpha}. \tag{1.2}
# $$
#
# This is the paper's equation (3). With $\alpha = 1$ every district has the same number of hospitals per patient. With
# $\alpha < 1$ sparse districts get more than their share. On logarithmic axes the law is a
# straight line of slope $\alpha$.
#
# There is a snag, since a district with no hospital has no logarithm. The usual way round it is
# to sort districts into bins of equal width in $\ln\rho$, average $\eta$ within each bin, zeros
# and all, and fit the line to the averages.


# %%
def binned_slope(x: np.ndarray, y: np.ndarray, bins: int) -> float:
    assert np.all((x > 0) & (y >= 0)), "keep only the districts with x > 0 and y >= 0"
    edges = np.linspace(np.log(x).min(), np.log(x).max(), bins + 1)
    which = np.digitize(np.log(x), edges[1:-1])
    groups = [which == b for b in np.unique(which) if y[which == b].any()]
    centres = [np.log(x[group]).mean() for group in groups]
    means = [y[group].mean() for group in groups]
    return np.polyfit(centres, np.log(means), 1)[0]


# %% [markdown]
# The library's `tb.scaling` does the same, and also gives the slope's standard error.

# %%
bins = 10

alpha_all = tb.scaling(rho, eta, bins)
alpha_served = tb.scaling(rho[H > 0], eta[H > 0], bins)

if np.isfinite(alpha_all.exponent):
    ours = binned_slope(rho[rho > 0], eta[rho > 0], bins)
    assert np.isclose(ours, alpha_all.exponent), "our slope is no longer the library's"

# %% tags=["hide-input"]
left = panels.cloud(rho, eta, alpha_all, plots.ETA)
right = panels.cloud(rho[H > 0], eta[H > 0], alpha_served, plots.ETA)
caption = """Hospital density against patient density. The bin means count (a) all districts, and
    (b) only those with a hospital. A bar that would come near zero is drawn upwards only."""
part.figure("1.3", caption, left, right, paper="1c")
say(f"""The exponent is {alpha_all} over all districts, and {alpha_served} over those
    with a hospital. The paper finds {paper["alpha_all"]} and
    {paper["alpha_served"]}.""")

# %% [markdown]
# Leaving out the zeros lifts the means of the bins that held them. If those are the sparse bins,
# the left end of the line rises and the slope falls. The number of bins is a second choice, and
# the paper does not record it. Let us vary both.

# %%
choices = [5, 7, 10, 15, 20, 30]
with_zeros = [tb.scaling(rho, eta, count) for count in choices]
without = [tb.scaling(rho[H > 0], eta[H > 0], count) for count in choices]
unbinned = tb.scaling(rho, eta, bins=None)

# %% tags=["remove-input"]
rows = [*zip(choices, with_zeros, without, strict=True), ("none", "–", unbinned)]
show_table(["bins", "all districts", "with a hospital"], rows)

# %% [markdown]
# Each error in that table measures only the scatter about one line. It knows nothing of the other lines
# that we might have drawn. So set the gaps between the entries beside their errors, before you trust
# an exponent's second digit.

# %% [markdown]
# ## What else changes with density
#
# Patient density will be the horizontal axis of many figures, so it helps to know what travels
# with it. We look first at area and fatality. A bin that holds one district counts as much as one
# that holds fifty, so a single lucky district can flatten a gentle slope. We therefore fit the
# fatality rates without bins too.

# %%
by_area, by_rate = tb.scaling(rho, A), tb.scaling(rho, phi)
by_district = tb.scaling(rho, phi, bins=None)

# %% tags=["hide-input"]
left = panels.cloud(rho, A, by_area, "area $A$ (km²)")
right = panels.cloud(rho, phi, by_rate, plots.PHI, line=False)
x = np.sort(by_district.x)
line = by_district.prefactor * x**by_district.exponent
right.plot(x, line, color=plots.RED, label=f"slope {by_district}, without bins")
caption = "(a) Area and (b) fatality rate against patient density."
part.figure("1.4", caption, left, right, paper="S1a, S1b")
say(f"""The slope is {by_area} for area. For fatality it is {by_district} through the districts that
    had a death, and {by_rate} through the bin means.""")

# %% [markdown]
# The first would be −1 if every district had the same number of patients, in which case density would be
# area under another name. The second is negative if patients in crowded districts die less often.
#
# Another candidate is the population density $\rho'$, in people per km². The paper fits one line below
# 1,000 people per km², and another above.

# %%
peopled = study.needing("area_km2", "population")
cases, people, km2 = peopled.columns("patients", "population", "area_km2", rows=True)
crowding, cases_per_km2 = people / km2, cases / km2

sparse = tb.scaling(crowding[crowding <= 1000], cases_per_km2[crowding <= 1000], bins=5)
dense = tb.scaling(crowding[crowding > 1000], cases_per_km2[crowding > 1000], bins=5)

# %% tags=["hide-input"]
alt = "Log-log scatter of patient density against population density, with two fitted lines."
ax = plots.panel(alt, r"population density $\rho'$ (km$^{-2}$)", plots.RHO, "xy")
plots.points(ax, crowding, cases_per_km2)
plots.trend(ax, sparse, name="sparse: ")
plots.trend(ax, dense, plots.RED, name="dense: ")
caption = "Patients against population, below and above 1,000 people per km²."
peopled.figure("1.5", caption, ax, paper="S1c")
say(f"""The slope is {sparse} among sparse districts and {dense} among dense ones. The paper
    has {paper["slope_sparse"]} and {paper["slope_dense"]}.""")

# %% [markdown]
# A slope below 1 means that the emptier the district, the larger the share of its people who fall ill.
#
# ## One idea: equal gains at the margin
#
# Why care about the exponent? Because different aims leave different exponents behind. To see
# that, we need the idea that solves most problems in this book.
#
# Suppose that $M$ hospitals are shared out, $h_i$ of them to district $i$, with fractions allowed.
# We keep the capital $H_i$ for what a district has today. Each district has a cost $E_i(h_i)$,
# which may be travel or deaths, and we want the least total cost with
#
# <a id="eq-1-3"></a>
#
# $$
# \sum_i h_i = M . \tag{1.3}
# $$
#
# The cost saved by a little more hospital, per hospital, is the district's **marginal gain**,
# $-E_i'(h)$. The cost is **convex** if that gain never rises: each hospital helps no more than the
# one before. A convex curve bends upwards, so it lies above its tangent at any point $h_0$:
#
# <a id="eq-1-4"></a>
#
# $$
# \begin{aligned}
# E(h) \ge {}& E(h_0) \\[4pt]
# & + E'(h_0)\,(h - h_0).
# \end{aligned} \tag{1.4}
# $$
#
# Here is that test on two invented costs, with $h_0 = 2$.

# %%
span, h0 = np.linspace(0.2, 5, 200), 2
costs = {
    "An exponential": lambda h: 100 * np.exp(-0.6 * h),
    "An S-shaped curve": lambda h: 100 / (1 + np.exp(2 * (h - 3))),
}
tangents = {}
for name, E in costs.items():
    slope = (E(h0 + 1e-6) - E(h0)) / 1e-6
    tangents[name] = E(h0) + slope * (span - h0)
    print(f"{name} lies above its tangent:", np.all(E(span) >= tangents[name]))

# %% tags=["hide-input"]
pair = []
for name, E in costs.items():
    ax = plots.panel(f"{name} and its tangent.", "hospitals $h$", "cost $E$")
    pair.append(ax)
    ax.plot(span, E(span), label="cost")
    ax.plot(span, tangents[name], "--", label="tangent at $h_0$")
    ax.plot(h0, E(h0), "o", color=plots.INK)
    ax.set_ylim(0, 110)
caption = "Two invented costs, with their tangents at $h_0 = 2$. Only (a) is convex."
plots.figure("1.6", caption, *pair)

# %% [markdown]
# In panel (a) the tangent is an optimist. It overstates what adding hospitals would save, and
# understates what removing them would cost. In panel (b) hospitals only pay off in numbers, and the
# slope at one point says nothing about the bargain further on.
#
# Say that one district's marginal gain is 10, and another's 4. Moving a tenth of a hospital from the
# second to the first saves about 1 and costs about 0.4. Such a move exists whenever two gains differ.
# So at the optimum, marked by a star, they all equal one number $z$, the
# **Lagrange multiplier** of the constraint:
#
# <a id="eq-1-5"></a>
#
# $$
# -E_i'(h_i^*) = z . \tag{1.5}
# $$
#
# With convex costs that is also *enough*. By [equation 1.4](01_empirics.ipynb#eq-1-4), any other
# allocation has $E_i(h_i) \ge E_i(h_i^*) - z\,(h_i - h_i^*)$. Add these up. The terms in $z$ cancel,
# because both allocations sum to $M$, and so the other cannot cost less.
# [Boyd and Vandenberghe (2004)](../book/references.md) is the standard text on such problems.
#
# ## Two classical optima
#
# The paper takes two aims from [Um and others (2009)](../book/references.md), who related the
# density of facilities to that of people.
#
# ### Profit
#
# Let a hospital with $x$ patients earn $\omega(x)$. A district's hospitals share its patients, so
# $x_i = N_i/h_i$, and together they earn $h_i\,\omega(x_i)$. The marginal gain is
#
# <a id="eq-1-6"></a>
#
# $$
# \begin{aligned}
# &\frac{d}{dh_i}\left[h_i\,\omega(N_i/h_i)\right] \\[4pt]
# &\quad = \omega(x_i) - x_i\,\omega'(x_i) = z .
# \end{aligned} \tag{1.6}
# $$
#
# The middle expression has the derivative $-x\,\omega''(x)$. If $\omega$ is strictly **concave**,
# so that each further patient adds less profit than the last, this is positive, and only one $x$
# can solve the equation. Every district then has the same number of patients per hospital:
# $\eta \propto \rho$, and $\alpha = 1$. With a convex $\omega$ the same point would be the *least* profitable.
#
# ### Travel
#
# Each hospital serves an area $A_i/h_i$, so a patient's journey is proportional to
# $\sqrt{A_i/h_i}$, and the district's patients together travel $N_i\sqrt{A_i/h_i}$. The marginal
# gain is the travel saved:
#
# <a id="eq-1-7"></a>
#
# $$
# \begin{aligned}
# &-\frac{d}{dh_i}\left[N_i\sqrt{A_i/h_i}\right] \\[4pt]
# &\quad = \tfrac12 N_i A_i^{1/2} h_i^{-3/2} \\[4pt]
# &\quad = \frac{\rho_i}{2\,(h_i/A_i)^{3/2}} = z .
# \end{aligned} \tag{1.7}
# $$
#
# Hence $\eta \propto \rho^{2/3}$. Sparse districts get more hospitals per patient, because
# journeys there are long.
#
# ### Both, by machine
#
# `tb.allocate` minimises any sum of falling, convex costs with a fixed total. We give it each
# cost and its slope, and it knows nothing of the algebra above. For profit we take
# $\omega(x) = \sqrt{x}$, and count earnings as a negative cost. The result holds for any
# districts, so we try it on five of very different kinds.

# %%
n = np.array([20.0, 60, 150, 400, 900])  # patients
area = np.array([900.0, 600, 200, 50, 20])

profit = tb.Custom(lambda h: -np.sqrt(n * h), lambda h: -np.sqrt(n / h) / 2)
travel = tb.Custom(
    lambda h: n * np.sqrt(area / h), lambda h: -n * np.sqrt(area / h**3) / 2
)

for name, cost, alpha in (("profit", profit, 1), ("travel", travel, 2 / 3)):
    h = tb.allocate(cost, total=20).hospitals
    slope = tb.scaling(n / area, h / area, bins=None).exponent
    assert np.isclose(slope, alpha), f"{name} no longer gives the exponent {alpha:.2f}"
    print(f"{name}: hospitals {h.round(2)}, exponent {slope:.4f}")

# %% [markdown]
# **Predict, change, rerun.** Which of the five districts would rather the planner minimised travel?
# Will that change if you double `to_share`, or make all the areas equal?

# %% tags=["experiment"]
# Hospitals per 100 patients in five districts, under each of the two aims.
to_share = 20
sizes = np.array([900.0, 600, 200, 50, 20])  # km²

for aim, weight in (("profit", n), ("travel", sizes * (n / sizes) ** (2 / 3))):
    plt.plot(n, 100 * to_share * weight / weight.sum() / n, "o-", label=aim)
plt.xscale("log")
plt.xlabel("patients in the district")
plt.ylabel("hospitals per 100 patients")
plt.legend()
plt.show()

# %% [markdown]
# The paper's exponent over all districts is close to 1, and the authors read this as a sign that
# Korea's private hospitals follow profit. Its other exponent lies between the two optima, so the
# evidence is suggestive at best. In any case, neither aim mentions deaths.
#
# ## Summary
#
# - A district is described by its fatality rate $\phi$, hospital density $\eta$ and patient
#   density $\rho$.
# - The paper finds that fatality falls weakly with hospital density. That is a correlation between
#   districts, and does not measure what a hospital does.
# - A scaling exponent depends on the bins and on the treatment of zeros, which its standard error
#   does not cover.
# - At an optimum marginal gains are equal, and with convex costs that is enough. Profit then gives
#   $\alpha = 1$, and travel $\alpha = 2/3$.
#
# To minimise deaths instead, we need each district's deaths as a function of its hospitals.
# [The next chapter](02_trapping.ipynb) builds one.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# <a id="ex-1-1"></a>**Exercise 1.1 (pen and paper).** Suppose that a journey costs $(A/h)^\beta$, so that long
# journeys hurt more as $\beta$ grows. Find $\alpha$. What happens for very large $\beta$?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The marginal gain is $\beta N A^\beta h^{-\beta-1} = \beta\rho\,\eta^{-\beta-1}$. Setting it to
# $z$ gives $\alpha = 1/(1+\beta)$, which is $2/3$ at $\beta = 1/2$. As $\beta$ grows only the
# longest journey matters, and $\alpha \to 0$: hospitals are spread evenly over the land.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 1.1
beta = 2
steep = tb.Custom(
    lambda h: n * (area / h) ** beta, lambda h: -beta * n * (area / h) ** beta / h
)
evened = tb.scaling(n / area, tb.allocate(steep, 20).hospitals / area, bins=None)
assert np.isclose(evened.exponent, 1 / (1 + beta)), "the exponent is not 1/(1 + beta)"
print(f"exponent for beta = {beta}: {evened.exponent:.4f}")

# %% [markdown] tags=["exercise"]
# <a id="ex-1-2"></a>**Exercise 1.2 (code).** Area is the denominator of both $\eta$ and $\rho$. Invent 20,000
# districts whose patients, hospitals and areas are independent and log-normal, their logarithms
# having the standard deviations 0.8, 0.6 and 1.6. Measure $\alpha$ without bins, and put it in
# `spurious`. Is it zero?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# No. Both $\ln\eta$ and $\ln\rho$ contain $-\ln A$, so the slope is the variance of $\ln A$ over
# the variance of $\ln\rho$. Where areas vary much more than patient counts do, $\alpha$ comes
# near 1 with no help from profit.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 1.2
rng = np.random.default_rng(0)
ill, sites, areas = rng.lognormal(sigma=[0.8, 0.6, 1.6], size=(20_000, 3)).T
spurious = tb.scaling(ill / areas, sites / areas, bins=None).exponent
expected = 1.6**2 / (1.6**2 + 0.8**2)
assert abs(spurious - expected) < 0.02, "the slope is not the ratio of the variances"
print(f"measured {spurious:.2f}, expected {expected:.2f}")

# %% tags=["check"]
check("1.2", lambda: spurious, rel=0.03, hint="Divide both counts by the same areas.")

# %% [markdown] tags=["exercise"]
# <a id="ex-1-3"></a>**Exercise 1.3 (open-ended).** Hospitals per km² is one measure of access. Try another, such as
# hospitals per patient. Does the link with fatality survive? What data would convince you of a
# cause?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Hospitals per patient removes area, and much of the contrast between town and country with it.
# But it shares the denominator $N$ with $\phi$, so it has a spurious correlation of its own.
# Better evidence would follow the same districts over the years in which a hospital opened or
# closed, beside similar districts where none did.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 1.3
N, H = study.columns("patients", "hospitals", rows=True)
per_patient = H / np.where(N > 0, N, np.nan)
link = tb.correlation(fatality, per_patient)
if np.isfinite(link.r):
    by_hand = pearson(fatality[N > 0], per_patient[N > 0])
    assert np.isclose(link.r, by_hand), "our r is no longer the library's"
print(f"fatality against hospitals per patient: {link}")

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 12. Did new hospitals help?
#
# One year gives each district one point, and [chapter 10](10_trust.ipynb) showed that one point
# cannot test a curve. A second year can. Hospitals open and close, and the model says just what
# should follow: a district that goes from one hospital to two squares its fatality rate, so that 5%
# becomes 0.25%. **Where hospitals opened, did deaths fall as the model says?**
#
# By the end of this chapter you will be able to
#
# - say what nine years of Korean data do and do not show;
# - measure the strength of the model's claim with one number, and score a plan under any value of it;
# - estimate that number by comparing each district with itself;
# - recognise regression to the mean, and guard against it;
# - state the assumption of parallel trends, and look for signs that it fails.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy.special import expit

import tbopt_helpers as tb
from tbopt_helpers.pages import check, load_study, plots, say, show_table
from tbopt_helpers.pages.published import korea
from tbopt_helpers.pages.text import literal
from tbopt_helpers.pages.years import line_up, two_years

study = load_study()
study.introduce()

# %% [markdown]
# ## When the count changed
#
# Public workbooks give the deaths and hospitals of the paper's 228 districts in each year from 2008 to
# 2016. **This chapter's Korean figures are real, and quoted, and their patients are estimated** from
# each province's total. `make book DATA=korea` [fetches those tables](../book/manual/data.md), and the book's
# tests recompute every figure from them.
#
# Fit the paper's curve to a district in one year. Give it the next year's patients and hospitals, and it
# predicts that year's deaths. A placebo, in which hospitals do nothing, has it keep its rate. We do that for every
# district and year that has a curve, and add up the cases according to what became of the hospitals.

# %%
GROUPS = {
    "gained": "rose",
    "same": "no change",
    "lost": "fell, leaving some",
    "emptied": "fell to none",
}


def follow(N: np.ndarray, D: np.ndarray, H: np.ndarray) -> np.ndarray:
    """For each group: its cases, their deaths, and the model's and placebo's forecasts."""
    known = (H[:-1] > 0) & (D[:-1] > 0) & (D[:-1] < N[:-1]) & np.isfinite(N[1:])
    n, d, h = N[1:][known], D[1:][known], H[1:][known]
    phi, ratio = D[:-1][known] / N[:-1][known], h / H[:-1][known]
    groups = np.array([ratio > 1, ratio == 1, (ratio > 0) & (ratio < 1), ratio == 0])
    return groups @ np.column_stack([np.ones(n.size), d, n * phi**ratio, n * phi])


one_case = np.array(
    [[[1000], [1000]], [[50], [45]], [[1], [2]]]
)  # N, D, H in two years
assert np.allclose(follow(*one_case)[0], [1, 45, 2.5, 50]), "5% squared is 2.5 in 1,000"

# What `follow` gives for Korea, as recorded:
parts = ("cases", "deaths", "model", "placebo")
quoted = np.array([[korea[f"{key}_{part}"].value for part in parts] for key in GROUPS])
_, deaths, model, placebo = quoted.T


# %% tags=["hide-input"]
def show_forecasts(groups: np.ndarray) -> None:
    header = ["hospitals", "cases", "deaths", "the model", "a placebo"]
    cells = [[f"{count:,.0f}" for count in group] for group in groups]
    rows = zip(GROUPS.values(), cells, strict=True)
    show_table(header, [(name, *row) for name, row in rows])


def error_bars(
    ax: plt.Axes, x: object, ratio: np.ndarray, variance: np.ndarray
) -> None:
    ends = ratio * np.exp(np.outer([-1.96, 1.96], np.sqrt(variance)))
    ax.errorbar(x, ratio, abs(ends - ratio), fmt="o", ms=4, capsize=4, label="observed")


show_forecasts(quoted)
alt = "In Korea, deaths stay near the placebo's forecast whether hospitals rose or fell. The model's is far off."
ax = plots.panel(alt, "hospitals, since the year before", "deaths / placebo's", "y")
ticks = [name.replace(", ", ",\n").replace(" to ", " to\n") for name in GROUPS.values()]
error_bars(ax, ticks, deaths / placebo, 1 / deaths + 1 / placebo)
plots.rule(ax, 1, "placebo")
ax.plot(ticks, model / placebo, "s", label="the model")
ax.set(xlim=(-0.4, 3.4), ylim=(0.27, 26))
caption = """Deaths in Korea in the first year of a changed count, and the model's forecast, each divided
    by the placebo's. Bars are 95% intervals for the counting noise in both years' deaths."""
plots.figure("12.1", caption, ax, mark="quoted, with estimated patients")
say(f"""A district's count rose {quoted[0, 0]:.0f} times. **Adding up the first year of each higher count, the
    model predicts {model[0]:.0f} deaths, and there were {deaths[0]:.0f}.** Where some hospitals were lost it predicts
    {model[2]:.0f}, and there were {deaths[2]:.0f}. In [Figure 12.1](12_effect.ipynb#fig-12-1) all four groups lie near
    the placebo. The rest of this chapter asks how near, and what could have misled us.""")

# %% [markdown]
# ## A dial between the paper and a placebo
#
# By [equation 4.1](04_optimum.ipynb#eq-4-1), a district that goes from $H$ hospitals to $h$
# multiplies its deaths by $\phi^{\,h/H-1}$. Put a dial on that exponent, and call it the **effect**
# $\theta$:
#
# <a id="eq-12-1"></a>
#
# $$
# E(h) = D\,\phi^{\,\theta\,(h/H-1)} . \tag{12.1}
# $$
#
# The paper's model is $\theta = 1$. At $\theta = 0$ hospitals change nothing, which is the placebo.
# Every value fits today's deaths perfectly. We can make the paper's plan, and then ask what it saves
# if the world has another $\theta$.

# %%
N, D, H = study.columns("patients", "deaths", "hospitals")
plan, claimed = tb.replan(N, D, H)


def saving(theta: float) -> float:
    return np.sum(D - D * (D / N) ** (theta * (plan / H - 1)))


assert np.isclose(saving(1), claimed), "an effect of 1 should be the paper's model"
library = tb.saving_at_effect(N, D, H, plan, 0.3)
assert np.isclose(saving(0.3), library), "the library should give the same saving"

# %% tags=["hide-input"]
left = plots.panel(
    "An invented district's fatality rate against its hospitals, for four effects.",
    "hospitals $h$",
    plots.PHI,
    "y",
)
x = np.linspace(0, 4, 41)
for theta, style in ((1, "-"), (0.5, "--"), (0.14, "-."), (0, ":")):
    left.plot(x, 0.05 ** (1 + theta * (x / 2 - 1)), style, label=rf"$\theta$ = {theta}")
left.plot(2, 0.05, "o", color=plots.INK)
alt = "The deaths that the paper's plan saves, against the effect."
right = plots.panel(alt, r"effect $\theta$", "deaths saved")
thetas = np.linspace(0, 1, 51)
right.plot(thetas, np.round([saving(theta) for theta in thetas], 6))
caption = "(a) Four curves through the one point of an invented district. (b) What the paper's plan saves on the table."
study.figure("12.2", caption, left, right)
say(rf"""The plan saves {saving(1):z,.0f} deaths at $\theta$ = 1, {saving(0.5):z,.0f} at 0.5 and
    {saving(0.14):z,.0f} at 0.14.""")

# %% [markdown]
# We use $\theta$ to score a plan, and never to make one. If hospitals do half as much, an optimiser simply moves
# twice as many, until it has emptied districts.
#
# The paper's own totals hint that $\theta$ is small. At $h = 0$, [equation 12.1](12_effect.ipynb#eq-12-1) gives
# the fatality rate $\phi^{\,1-\theta}$. In the paper 5.3% of patients die in the fitted districts, and 8.1% in the
# rest, nearly all of which have no hospital. So $\theta = 1 - \ln 0.081/\ln 0.053 \approx 0.14$.
#
# This puts the whole difference down to hospitals. But districts with no hospital differ in other
# ways too. They tend to be rural, and if their patients are older, more would die whatever was built.
# A comparison between districts cannot pull these causes apart.
#
# ## Compare each district with itself
#
# Whatever is lasting about a district drops out if we compare it with its own past. Whatever happened
# to the whole country drops out if we then compare that change with other districts' changes. This is
# a **difference in differences**. Say that a district's rate goes from 5% to 4.5% as it gains a
# hospital, while other districts go from 5% to 6%. We suppose that it would have gone to 6% too, and
# credit the hospital with the gap. That supposition is called **parallel trends**: but for their
# hospitals, all districts' rates would have changed by the same factor. For counts of deaths in years
# $t = 0, 1, \dots$ the comparison is a Poisson regression:
#
# <a id="eq-12-2"></a>
#
# $$
# \begin{gathered}
# \ln\frac{\langle D_{it}\rangle}{N_{it}} = \alpha_i + \gamma_t - \theta\,x_{it}, \\[4pt]
# x_{it} = L\left(\frac{H_{it}}{H_{i0}} - 1\right).
# \end{gathered} \tag{12.2}
# $$
#
# Each district has its own level $\alpha_i$, and each year its own shift $\gamma_t$, with
# $\gamma_0 = 0$. The last term is the logarithm of [equation 12.1](12_effect.ipynb#eq-12-1), except
# that $L = |\ln\phi|$ comes from the pooled rate of the first year. A district's own rate would bring
# its noise into both sides.
#
# With two years we need never estimate the levels. Take a district's deaths over both years as given,
# and ask only in which year each fell. The chance $p_i$ that it fell in the second is the second
# year's share of the expected deaths, and $\alpha_i$ cancels from the odds:
#
# <a id="eq-12-3"></a>
#
# $$
# \ln\frac{p_i}{1-p_i} = \ln\frac{N_{i1}}{N_{i0}} + \gamma_1 - \theta\,x_{i1} . \tag{12.3}
# $$
#
# That is a logistic regression with two unknowns. Newton's method finds the top of its likelihood, and
# the curvature there, the **information**, gives the standard error.


# %%
def compare(N: np.ndarray, D: np.ndarray, H: np.ndarray) -> tuple[float, float]:
    """The effect and its error, from counts that have a row for each of two years."""
    assert len(N) == 2 and N.min() > 0 and H[0].min() > 0, "use `tb.estimate_effect`"
    L = -np.log(D[0].sum() / N[0].sum())
    X = np.column_stack([np.ones(H[0].size), -L * (H[1] / H[0] - 1)])
    both, beta = D[0] + D[1], np.zeros(2)  # beta holds gamma and theta
    for _ in range(12):
        p = expit(np.log(N[1] / N[0]) + X @ beta)
        information = X.T * (both * p * (1 - p)) @ X
        beta += np.linalg.solve(information, X.T @ (D[1] - both * p))
    return beta[1], np.sqrt(np.linalg.inv(information)[1, 1])


# %% [markdown]
# ## A trial on simulated years
#
# Before we believe an estimator, it should find an answer that we have hidden ourselves.
# **Everything in this section and the next is simulated,** in invented countries of about Korea's
# size. A fifth of the districts gain a hospital, chosen for now by lot. Deaths follow
# [equation 12.1](12_effect.ipynb#eq-12-1), and every rate also rises by a fifth, to tempt the
# estimator into error.


# %%
def simulate(theta: float, seed: int, by: str = "lot", size: int = 143) -> np.ndarray:
    rng = np.random.default_rng(seed)
    H0 = 1 + rng.poisson(1.3, size)
    N0, phi = rng.poisson(95 * H0), rng.beta(10, 180, size)
    earlier, D0 = rng.binomial(N0, phi, (2, size))
    need = {
        "lot": rng.random(size),
        "first year": D0 / N0,
        "earlier year": earlier / N0,
    }
    H1 = H0 + (need[by] > np.quantile(need[by], 0.8))
    D1 = rng.binomial(N0, 1.2 * phi ** (1 + theta * (H1 / H0 - 1)))
    return np.array([[N0, N0], [D0, D1], [H0, H1]])


# %%
country = simulate(theta=0.5, seed=0)
found = tb.estimate_effect(*country)  # the same regression, for any number of years
agree = np.allclose(compare(*country), (found.effect, found.error))
assert agree, "the library should give the same estimate and error"

trials = {
    theta: np.array([compare(*simulate(theta, seed)) for seed in range(400)])
    for theta in (0, 0.5, 1)
}


# %%
def scored(theta: float, results: np.ndarray) -> tuple[str, str]:
    """The estimates' mean and spread, and how often their interval held the truth."""
    estimates, errors = results.T
    held = np.mean(abs(estimates - theta) < 1.96 * errors)
    short = held < 0.95 - 2 * np.sqrt(0.95 * 0.05 / len(results))
    coverage = f"{held:.1%}, which falls short" if short else f"{held:.1%}"
    return f"{estimates.mean():z.2f} ± {estimates.std():.2f}", coverage


# %% tags=["hide-input"]
ax = plots.panel(
    "Three histograms of the estimated effect, each round its true value.",
    r"estimated effect $\theta$",
    "simulated countries",
)
for theta, results in trials.items():
    ax.hist(results[:, 0], bins=20, alpha=0.8, label=rf"true $\theta$ = {theta}")
    ax.axvline(theta, color=plots.INK, lw=1, ls="--")
caption = "The estimate in countries whose true effect we chose (dashed lines)."
plots.figure("12.3", caption, ax, mark="simulated years")
show_table(
    [r"true $\theta$", "estimates: mean ± spread", "95% interval held the truth"],
    [(theta, *scored(theta, results)) for theta, results in trials.items()],
)

# %% [markdown]
# The estimates in [Figure 12.3](12_effect.ipynb#fig-12-3) gather round the truth, and the rise in all
# the rates has not misled them. As in [chapter 10](10_trust.ipynb), an interval **falls short** if its
# coverage is over two standard errors below 95%. Two years of such a country are ample to tell the paper's model from a placebo.
# Where districts' rates differ far more than here, the one pooled $L$ is a rougher guide, and the
# interval can be [too narrow](../book/manual/checks.md).
#
# **Predict, change, rerun.** Could a small study do it too? Guess how far the histogram widens with 36
# districts, a quarter as many. Then set the effect to 0.14, and find how many districts it takes to
# tell that from zero in nine studies out of ten.

# %% tags=["experiment"]
# Histogram of the estimated effect in simulated countries, beside the truth and zero.
true_effect, districts = 1.0, 143

runs = [compare(*simulate(true_effect, seed, size=districts)) for seed in range(200)]
estimates, errors = np.transpose(runs)
clear = np.mean(estimates > 1.96 * errors)
plt.hist(estimates, bins=np.arange(-0.5, 2, 0.025), color="grey")
plt.title(f"spread {estimates.std():.2f}; told from zero in {clear:.0%}")
plt.axvline(true_effect, label="true effect")
plt.axvline(0, color="black", ls=":", label="placebo")
plt.xlabel(r"estimated effect $\theta$")
plt.ylabel("simulated countries")
plt.legend()
plt.show()

# %% [markdown]
# ## Regression to the mean
#
# No ministry builds by lot. Suppose that it builds where the first year's rates were worst. Some of
# those districts are truly bad, and some merely had a bad year. The luck does not last, so their rates
# fall back, and the new hospitals get the credit. This is **regression to the mean**. Here it is in
# countries where hospitals do nothing at all.

# %%
chosen = {
    by: np.array([compare(*simulate(0, seed, by)) for seed in range(400)])
    for by in ("lot", "first year", "earlier year")
}

# %% tags=["remove-input"]
show_table(
    ["districts chosen by", "estimates: mean ± spread", "95% interval held zero"],
    [(by, *scored(0, results)) for by, results in chosen.items()],
)
say(f"""Choosing by the first year's rates conjures an effect of
    {chosen["first year"][:, 0].mean():z.2f} out of nothing.""")

# %% [markdown]
# Comparing a district with itself removes what lasts, but not the luck for which it was chosen. The last
# row shows the cure. There the ministry chose by an earlier year, which our comparison leaves out. So
# start from a year that played no part in the decision. Note the direction too: building after a bad
# year makes hospitals look better than they are.
#
# ## The effect in Korea
#
# [Equation 12.2](12_effect.ipynb#eq-12-2) uses all nine years at once. Its standard error supposes that
# each year's deaths are a fresh draw. But a district that runs above its level one year may well do so
# the next, and then nine years hold less information than they seem to. An error **clustered** by district
# allows for that, by treating each district's whole run of years as one observation.

# %% tags=["remove-input"]
effect, error = korea["effect"].value, korea["effect_clustered"].value
say(rf"""Of the {korea["effect_districts"]} districts that had a hospital in 2008, the count changed in
    {korea["effect_changed"]}. **They give $\theta$ = {effect} ± {korea["effect_error"]}, where the model has
    1.** The clustered error is {error}, and with that the 95% interval runs from
    {effect - 1.96 * error:.2f} to {effect + 1.96 * error:.2f}. It includes a placebo. It excludes the model, and
    even the 0.14 of the paper's totals. At its top, the plan for 2014 would save {korea["saved_at_top_0"]} deaths, of
    the {korea["fitted_deaths"].value - korea["minimum"].value:.0f} that it claims. Sharing each province's patients by
    population alone gives $\theta$ = {korea["effect_by_population"]}.""")

# %% [markdown]
# The obvious defence is **delay**. A hospital may open in December, and a cure takes months. So we also match
# each year's deaths with the hospitals of one, two and three years before.

# %% tags=["remove-input"]
rows = [(0, f"{effect} ± {error}", korea["saved_at_top_0"])]
rows += [
    (k, korea[f"effect_delayed_{k}"], korea[f"saved_at_top_{k}"]) for k in (1, 2, 3)
]
show_table(["years of delay", r"$\theta$, clustered error", "saved, at the top"], rows)
say(f"""The estimate creeps up, so a small, slow effect is possible. The model's is not. We can follow
    {korea["later_cases"]} of the rises into their second year, when the model predicts
    {korea["later_model"].value:.0f} deaths. There were {korea["later_deaths"]}.""")

# %% [markdown]
# ## Looking for parallel trends
#
# A ministry may also build where things are getting worse. Say that a district's rate is climbing by a
# sixth each year. A new hospital cuts it, the climb goes on, and the two cancel: the hospital seems to do
# nothing. We can never see what would have happened without it. But with several years we can see
# whether the district was already drifting away from the others.
#
# An **event study** lines districts up by the year in which their hospitals changed, which it calls
# year 0. It divides their deaths by those expected at the rate of the steady districts, whose hospitals
# never changed. Parallel trends make that ratio level before year 0, and an effect makes it step at 0.

# %%
lags = np.arange(-3, 3)  # years from the change


def event_study(N: np.ndarray, D: np.ndarray, H: np.ndarray, sign: int) -> np.ndarray:
    """Deaths and expected deaths, around each gain (sign 1) or loss (sign -1)."""
    steady = (H[0] == H).all(axis=0) & (H[0] > 0)
    rate = D[:, steady].sum(axis=1) / N[:, steady].sum(axis=1)
    changed = (np.sign(np.diff(H, axis=0)) == sign) & (H[:-1] > 0)
    year, district = np.nonzero(changed[2:-2])  # those with all six years in view
    t = 3 + year + lags[:, None]
    return np.sum([D[t, district], N[t, district] * rate[t]], axis=2)


# %% [markdown]
# Try it on nine simulated years, in which 21 of 110 districts go from two hospitals to three.

# %%
calendar = np.arange(9)[:, None]
builds = np.arange(110) < 21
hospitals = 2 + builds * (calendar >= 4)
patients = np.full(hospitals.shape, 240)
rng = np.random.default_rng(0)

print("year" + " " * 16, *(f"{lag:4}" for lag in lags))
for theta, drift in ((0, 1), (1, 1), (0, 1.17)):
    risk = 0.05 ** (1 + theta * (hospitals / 2 - 1))
    risk *= np.where(builds, drift ** (calendar - 3.0), 1)
    seen, expected = event_study(patients, rng.poisson(patients * risk), hospitals, 1)
    print(f"effect {theta}, drift {drift:<4}", *(f"{x:.2f}" for x in seen / expected))

# %% [markdown]
# Chance moves each ratio by about 0.07. The placebo's row is level, and the model's steps down at year 0.
# The last row climbs before any hospital has opened, which warns us that the trends are not parallel.
#
# Here is the same study of Korea. It takes the changes of 2011 to 2014, which have three years in view on
# either side.


# %% tags=["hide-input"]
def event_panel(kind: str, deaths: np.ndarray, expected: np.ndarray) -> plt.Axes:
    alt = f"Fatality relative to the steady districts', in the years around the {kind} of a hospital."
    ax = plots.panel(alt, f"years from the {kind} of a hospital", "relative fatality")
    error_bars(ax, lags, deaths / expected, 1 / np.maximum(deaths, 1))
    plots.rule(ax, 1, "steady districts")
    ax.axvspan(-0.5, 2.5, color=plots.GREY, alpha=0.12, lw=0)
    return ax


def recorded(name: str) -> np.ndarray:
    return np.array([korea[f"{name}_{lag}"].value for lag in lags])


pair, rows = [], []
for kind in ("gain", "loss"):
    deaths, expected = recorded(f"{kind}_deaths"), recorded(f"{kind}_expected")
    model = recorded(f"{kind}_model")
    pair.append(event_panel(kind, deaths, expected))
    pair[-1].plot(lags[2:], (model / expected)[2:], "s--", label="the model")
    pair[-1].set_ylim(bottom=0)
    rows.append((kind, *(f"{ratio:.2f}" for ratio in deaths / expected)))
caption = f"""Fatality around (a) {korea["gain_events"]} gains of a further hospital and (b) {korea["loss_events"]} losses,
    relative to {korea["steady_districts"]} steady districts. Bars are 95% intervals for the changed districts' counting noise. The model's curve
    starts from the steady districts' rate."""
plots.figure("12.4", caption, *pair, mark="quoted, with estimated patients")
show_table(["year", "−3", "−2", "−1", "0", "1", "2"], rows)

# %% [markdown]
# In [Figure 12.4](12_effect.ipynb#fig-12-4) both series are level before the change, as far as their bars
# can tell, and neither takes the model's step. The one point that strays is a *fall* in deaths, in the year
# that a hospital was lost. A drift of some per cent a year could hide inside those bars, and could hide a
# small effect. To hide the model's, risk would have to jump about fourfold in the very year of each opening.
#
# ## What this does not show
#
# - **The patients are estimated.** A district's share of its province's patients moves only with its
#   population. If a new hospital finds more patients, we cannot see it, and so what we have really tested
#   is whether deaths fell.
# - **A change in the count need not be a building.** A hospital that is regraded enters or leaves the
#   count, while its doctors carry on as before. The more of the changes are of that kind, the nearer to
#   zero they pull the estimate, and we cannot tell how many are.
# - **Hospitals do not open at random.** If they opened where risk was rising, the estimate is too low.
#   If they opened after a bad year, it is too high. The event study rules out only a strong drift.
# - **It says nothing of a first hospital,** since a district with none has no curve. Nor does it count
#   the patients who cross a border ([chapter 15](15_borders.ipynb)).
#
# ## A check with counted patients
#
# The authors of the follow-up, [Kwon and others (2026)](../book/references.md), compiled counts of patients
# for 2014 to 2022. We had 50 districts of the first year and 50 of the last.

# %% tags=["remove-input"]
say(rf"""In both tables are {two_years["districts"]} districts of Seoul, Busan and Incheon, of which
    {two_years["gained_districts"]} gained a hospital. The curves of 2014 predict
    {two_years["gained_model"].value:.0f} deaths there in 2022, and there were {two_years["gained_deaths"]}. The effect is
    {two_years["effect"].value:.2f} ± {two_years["error"].value:.2f}. But **these tables drop any district with no deaths,
    which favours our verdict:** a hospital that ended all deaths would vanish from them. Busan has
    {two_years["vanished"]} districts that do vanish. Putting them back, as if each had gained a hospital and had no death,
    raises the effect to {two_years["effect_restored"]} ± {two_years["error_restored"]}. The national test keeps such
    years.""")

# %% [markdown]
# None of this is evidence that hospitals are useless. It is good evidence that, in Korea, one more hospital
# in a district's count did not do what the curves say.
#
# The paper had a single year to work with. It offers its curve as a model, says that the true form is
# unknown, and shows how to optimise under others. That method stands, whichever curve proves right.
#
# ## Your own years
#
# Given two years or more, the same tests run on them. `line_up` follows each district of the first year
# through the later ones. To be safe we take the largest of three errors: the plain one, the clustered one,
# and the plain one widened for any scatter beyond counting noise. The event study needs six years. On the
# fetched Korean years, this section computes afresh what was quoted above.

# %%
yours = None
if len(study.years) > 1:
    counts = line_up(study.years)  # the three counts, by year and district
    try:
        yours = tb.estimate_effect(*counts)
    except tb.InputError as reason:
        say(f"These years give no estimate: {literal(reason)}.")

if yours:
    widened = yours.error * np.sqrt(yours.dispersion)
    error = np.nanmax([yours.error, yours.clustered, widened])
    low, high = yours.effect - 1.96 * error, yours.effect + 1.96 * error

    complete = counts[:, :, (counts[0] > 0).all(axis=0)]  # patients in every year
    with np.errstate(invalid="ignore"):  # there may be no steady district
        events = {"gain": event_study(*complete, 1), "loss": event_study(*complete, -1)}

# %% tags=["remove-input"]
VERDICTS = {  # by whether the interval holds 0, and whether it holds 1
    (True, True): "These years cannot tell the paper's model from a placebo.",
    (True, False): "That rules out the paper's model, and agrees with a placebo.",
    (False, True): "That rules out a placebo, and agrees with the paper's model.",
    (False, False): "That rules out both a placebo and the paper's model.",
}
if len(study.years) < 2:
    say("""> To see this step, give the book two years or more: a table with a column of years, or the
        follow-up's zip of yearly tables. [Chapter 11](11_own_data.ipynb) shows how.""")
if yours:
    first, last = min(study.years), max(study.years)
    say(f"From {first} to {last}, each year given is forecast from the one before.")
    show_forecasts(follow(*counts))
    say(rf"""The hospitals changed in {yours.changed:,} of the {yours.districts:,} districts compared. The
        estimate is $\theta$ = {yours}. The largest error is {error:.3f}, which gives a 95% interval of
        {low:z.2f} to {high:z.2f}. {VERDICTS[low <= 0 <= high, low <= 1 <= high]} The verdict supposes
        parallel trends, and is rough if fewer than about ten districts changed.""")
    pair = [event_panel(k, *sums) for k, sums in events.items() if all(sums[1] > 0)]
    if pair:
        study.figure("", "The event study on these years, with 95% bars.", *pair)

# %% [markdown]
# ## Summary
#
# - The effect $\theta$ runs from a placebo, 0, to the paper's model, 1. One year cannot measure it.
# - Comparing each district with itself estimates $\theta$, unless districts were chosen for their luck
#   or their trend. An event study can show such a trend.
# - Nine years of Korea give an effect near 0, and far from 1, even after a delay. Some of their changes
#   may be regradings. A small sample with counted patients agrees.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# <a id="ex-12-1"></a>**Exercise 12.1 (pen and paper).** Two districts each have 1,000 patients a year
# and one hospital, and each sees 50 deaths. Then one gains a second hospital and sees 45, while the other
# sees 60. Estimate $\theta$. The logarithm of a count $D$ has a variance of about $1/D$: what is the
# standard error?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Here $L = \ln 20 \approx 3.0$, and $x = L$ in the district that gained. Its rate changed by a factor of
# 0.9, and the other's by 1.2. So $\theta = \ln(1.2/0.9)/L \approx 0.10$. The four variances add up to
# 0.079, and the root of that over $L$ is 0.09. Even two districts rule out $\theta = 1$, which predicts 3
# deaths. They cannot rule out zero.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 12.1
pair = tb.estimate_effect([[1000, 1000]] * 2, [[50, 50], [45, 60]], [[1, 1], [2, 1]])
assert np.isclose(pair.effect, np.log(1.2 / 0.9) / np.log(20))
assert np.isclose(pair.error, np.sqrt(2 / 50 + 1 / 45 + 1 / 60) / np.log(20))
print("the effect is", pair)

# %% [markdown] tags=["exercise"]
# <a id="ex-12-2"></a>**Exercise 12.2 (code).** On the table, how far can $\theta$ fall before the paper's
# plan has lost half of its claimed saving? Put that effect in `threshold`. Why is it well below a half?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# In [equation 12.1](12_effect.ipynb#eq-12-1), halving the effect is the same as making every move half as large.
# And the first half of each move gains the most, as in [Figure 8.1](08_planning.ipynb#fig-8-1). The saving is
# nearly the parabola $2\theta - \theta^2$ times the claim, which is halved at $\theta = 0.29$.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 12.2
grid = np.linspace(0, 1, 2001)
threshold = grid[np.argmax([saving(theta) >= claimed / 2 - 1e-9 for theta in grid])]
assert threshold <= 0.5, "the saving is no longer concave in the effect"
print(f"half of the saving is left at an effect of {threshold:.2f}")

# %% tags=["check"]
check("12.2", lambda: threshold, rel=0.01, hint="Keep the plan, and vary the effect.")

# %% [markdown] tags=["exercise"]
# <a id="ex-12-3"></a>**Exercise 12.3 (open-ended).** Defend the model. Suppose that $\theta$ is truly 1,
# and that hospitals opened just where risk was about to rise. How large a rise would hide their effect? Is
# that believable, and what data would settle it?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The rise must undo the factor $\phi^{\,h/H-1}$. At a rate of 5%, a district that goes from one hospital
# to two needs its risk to grow twentyfold, beyond the national trend. Districts that lost a hospital need
# a matching fall. That is hard to believe, though a modest rise could well hide a modest effect. A
# better defence is that many changes were regradings. A register of the dates on which hospitals really
# opened, with each district's counted patients, would settle that.
#
# </details>

# %% tags=["solution", "hide-cell"]
# Solution 12.3
before, after = np.array([1, 2, 3, 2]), np.array([2, 3, 4, 2])
hidden = 20.0 ** (after / before - 1)
deaths = [np.full(4, 50), 1000 * hidden * 0.05 ** (after / before)]
masked = tb.estimate_effect(np.full((2, 4), 1000), deaths, [before, after])
assert abs(masked.effect) < 1e-6
for old, new, factor in zip(before[:3], after, hidden, strict=False):
    print(f"from {old} to {new} hospitals, a {factor:.1f}-fold rise hides the effect")

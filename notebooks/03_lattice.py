# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How long is a step?
#
# The last chapter gave each district a characteristic density $\tilde\eta$, and fitted it so that
# the model could not be wrong. But the model also says what $\tilde\eta$ is made of: a step length
# and a distance travelled. **Are the steps that it implies anything like the distances between
# real places?** This is the paper's one check of the model against data that played no part in
# the fit.
#
# By the end of this chapter you will be able to
#
# - solve for the step length in closed form, with Lambert's W function;
# - estimate the travel distance, with its uncertainty;
# - check that the exponential law is being used within its range, and judge what the checks prove.

# %%
import numpy as np
from scipy.special import lambertw

import tbopt_helpers as tb
from tbopt_helpers.pages import load_study, panels, paper, plots, say, show_table

study = load_study()
study.introduce()

# %% [markdown]
# ## Solving for the step
#
# Recall the dictionary between lattice and district. A patient travels $\ell$ km in steps of $a$
# km, the **lattice constant**, and so takes $\tau = \ell/a$ steps. The area explored is
#
# $$
# \frac{1}{\tilde\eta} = c\,\frac{\tau}{\ln\tau}\,a^2 .
# $$
#
# Suppose for now that we know $\ell$, and that it is the same everywhere. Then $a$ is the only
# unknown, but it appears both inside and outside a logarithm. The paper does not say how it
# solves the equation. There is a closed form. Substitute $a = \ell/\tau$, and move the unknown to
# the left:
#
# $$
# \tau\ln\tau = c\,\ell^2\,\tilde\eta .
# $$
#
# With $y = \ln\tau$ the left side is $y\,e^y$. The inverse of that function has a name.
# **Lambert's W** is defined by $W(x)\,e^{W(x)} = x$, and for positive $x$ it has exactly one real
# value, which is positive. Therefore
#
# $$
# \tau = \exp W\!\left(c\,\ell^2\,\tilde\eta\right), \qquad a^{\mathrm F} = \frac{\ell}{\tau}.
# $$
#
# The superscript F recalls that this estimate comes from the fatality rate.

# %%
c = tb.WALK_CONSTANT


def step_length(eta_tilde: np.ndarray, distance: float) -> np.ndarray:
    tau = np.exp(lambertw(c * distance**2 * eta_tilde).real)
    return distance / tau


# %% [markdown]
# A closed form is easy to check: put the answer back into the equation. We try three
# characteristic densities, typical of open country, a town and the heart of a city, with a
# journey of 10,000 km.

# %%
examples = np.array([0.0005, 0.005, 0.1])
a = step_length(examples, 10_000)
tau = 10_000 / a

assert np.allclose(c * tau / np.log(tau) * a**2, 1 / examples)
assert np.allclose(a, tb.lattice_constant(examples, 10_000))
print("step lengths in metres:", (1000 * a).round(1))

# %% [markdown]
# A higher characteristic density means shorter steps. The same distance is then folded into a
# tighter tangle, which covers less ground.
#
# ## A second opinion
#
# The sites of the lattice were meant to be places where people stop. Most such places are
# businesses, and those are counted by a quite separate survey. If a district's $B_i$ businesses
# stood on a square grid, each would occupy an area $A_i/B_i$, and neighbours would be
#
# $$
# a^{\mathrm B}_i = \sqrt{\frac{A_i}{B_i}}
# $$
#
# apart. This estimate uses neither deaths nor hospitals.

# %%
N, D, H, A, B = study.columns(
    "patients", "deaths", "hospitals", "area_km2", "businesses"
)
phi, eta, rho = D / N, H / A, N / A
eta_tilde = eta / -np.log(phi)

a_b = np.sqrt(A / B)
both = np.isfinite(a_b)  # the districts for which we have both estimates

# %% [markdown]
# ## Choosing the travel distance
#
# One unknown is left, the distance $\ell$. The paper picks the value that brings the two
# estimates closest. Step lengths differ between districts by large factors, so it compares
# logarithms, and minimises the mean squared gap over the $n$ districts:
#
# $$
# v(\ell) = \frac1n\sum_i \left[\ln a^{\mathrm F}_i(\ell) - \ln a^{\mathrm B}_i\right]^2 .
# $$
#
# Call the best distance $\ell^*$. With a single unknown, we can afford to try a fine grid and
# compare the winner with the library's answer. Without a count of businesses there is nothing to
# fit, and the chapter goes on with the paper's distance.


# %%
def misfit(distance: float) -> float:
    return np.mean(np.log(step_length(eta_tilde, distance) / a_b)[both] ** 2)


distance = paper["distance"].value
if study.has("area_km2", "businesses"):
    best = tb.fit_travel_distance(eta_tilde[both], a_b[both])
    distance = best.distance
    grid = distance * np.geomspace(1 / 3, 4, 300)
    misfits = np.array([misfit(trial) for trial in grid])
    print(f"grid: {grid[misfits.argmin()]:,.0f} km, library: {best} km")

a_f = step_length(eta_tilde, distance)

# %% [markdown]
# The library also gives a standard error, and it is worth seeing where that comes from. For long
# walks $a^{\mathrm F}$ is roughly proportional to $1/\ell$, so changing $\ell$ slides every
# $\ln a^{\mathrm F}_i$ up or down by nearly the same amount. Fitting $\ln\ell$ is then much like
# taking a mean, and a mean of $n$ values with variance $v$ has the error $\sqrt{v/n}$.
#
# To be more exact, take logarithms in $\tau\ln\tau = c\,\ell^2\tilde\eta$ and differentiate. This
# gives $d\ln\tau/d\ln\ell = 2\ln\tau/(1+\ln\tau)$. Since $\ln a = \ln\ell - \ln\tau$,
#
# $$
# \begin{gathered}
# s = \frac{d\ln a^{\mathrm F}}{d\ln\ell} = \frac{1-\ln\tau}{1+\ln\tau}, \\[4pt]
# \frac{\text{error of }\ell^*}{\ell^*} \approx \frac{1}{|s|}\sqrt{\frac{v}{n}} .
# \end{gathered}
# $$
#
# The library lets $s$ differ between districts, which changes little.

# %% tags=["hide-input"]
if study.has("area_km2", "businesses"):
    slope_f, slope_b = tb.scaling(rho[both], a_f[both]), tb.scaling(rho, a_b)
    study.figure(
        "3.1",
        """(a) The misfit against the assumed travel distance. (b) The two estimates of the step
        length at the best distance, against patient density.""",
        panels.misfit(grid, misfits, best),
        panels.lattice_constants(rho[both], a_f[both], a_b[both], slope_f, slope_b),
        paper="3a",
    )
    say(rf"""The best distance is {best} km. The paper's is {paper["distance"]} km. At the minimum,
        the two estimates for one district typically differ by a factor of
        {np.exp(np.sqrt(misfit(distance))):.1f}. The median step is
        {1000 * np.median(a_f[both]):,.0f} m by fatality and {1000 * np.median(a_b[both]):,.0f} m
        by businesses. Against patient density, $a^\mathrm{{F}}$ has the slope {slope_f} and
        $a^\mathrm{{B}}$ has {slope_b}. The paper's slopes are {paper["slope_a_f"]} and
        {paper["slope_a_b"]}.""")

# %% [markdown]
# ## What the agreement shows
#
# It helps to take the comparison apart, since its three pieces carry different weight.
#
# **The heights of the two clouds** agree because $\ell^*$ was chosen to make them agree. That
# alone is no evidence.
#
# **The value of $\ell^*$** could have come out absurd, at 10 km or ten million. The paper's value
# amounts to about 3,300 km a year, and it compares this with a published figure of 8,478 km a
# year for travel in Korea. The order of magnitude is right, which is as much as so simple a model
# can hope for. Note that the standard error covers only the scatter between districts. If a mere
# one business in ten were a place where people stop, $a^{\mathrm B}$ would be about three times
# longer, and $\ell^*$ would move by far more than its error.
#
# **The slopes** were not tuned, so they are the real test. But both estimates contain the
# district's area. Roughly, $a^{\mathrm F} \propto 1/\tilde\eta = A\,|\ln\phi|/H$, while
# $a^{\mathrm B} \propto \sqrt{A/B}$. Small districts get short steps on both counts, whatever
# their patients do. Exercise 3.3 asks how much of the agreement is left to the deaths.
#
# ## The district in lattice units
#
# With the step length in hand, we can see each district as the walker sees it. Its trap density
# is $\lambda = a^2\eta$, and its walkers visit a number of sites proportional to $\tau/\ln\tau$.
# The two must multiply back to the observed rate, which makes a good check on our algebra.

# %%
lam = a_f**2 * eta
tau = distance / a_f
reach = tau / np.log(tau)

assert np.allclose(np.exp(-c * reach * lam)[A > 0], phi[A > 0])

# %% tags=["hide-input"]
if study.has("area_km2"):
    slope_lam, slope_reach = tb.scaling(rho, lam), tb.scaling(rho, reach)
    source = "fitted" if both.any() else "paper's"
    study.figure(
        "3.2",
        f"""(a) The share of sites that are hospitals, and (b) the reach of a walk, against
        patient density. Both use the {source} travel distance, {distance:,.0f} km.""",
        panels.cloud(rho, lam, slope_lam, plots.LAMBDA),
        panels.cloud(rho, reach, slope_reach, plots.REACH),
        paper="3b, 3c",
    )
    say(f"""The slopes are {slope_lam} for the trap density and {slope_reach} for the reach. The
        paper has {paper["slope_lambda"]} and {paper["slope_steps"]}.""")

# %% [markdown]
# The paper's signs tell a curious story. A city has more hospitals per km² than the countryside,
# yet fewer *per site*, because it has so many other places to go. Its patients make up for that
# by visiting more sites. The two panels are close to mirror images, and they have to be. Their
# product is $|\ln\phi|/c$, and a logarithm varies little. So the figure shows one finding from
# two sides.
#
# ## Is the exponential law in range?
#
# [Chapter 2](02_trapping.ipynb) left two conditions. The walks must be long, or
# $c\,\tau/\ln\tau$ overstates the sites visited. And $\sqrt{\lambda\tau}/\ln\tau$ must be small,
# or the stretched exponential takes over. Both can now be computed. For the first we compare the
# paper's formula with the accurate series.

# %%
validity = np.sqrt(lam * tau) / np.log(tau)

L = np.log(8 * tau)
sites = np.pi * tau / L * (1 + 0.42278 / L - 0.46619 / L**2)
excess = c * reach / sites - 1

# %% tags=["remove-input"]
if study.has("area_km2"):
    show_table(
        ["over fitted districts", "lowest", "median", "highest"],
        [
            [name, *(format(x, style) for x in np.nanquantile(values, [0, 0.5, 1]))]
            for name, values, style in (
                (r"steps $\tau$", tau, ",.0f"),
                (r"error of $c\,\tau/\ln\tau$", excess, "+.1%"),
                (r"$\sqrt{\lambda\tau}/\ln\tau$", validity, ".2f"),
            )
        ],
    )
    verdict = (
        "below 1 in every district"
        if np.nanmax(validity) < 1
        else "not below 1 everywhere"
    )
    say(f"""The number in the last row is {verdict}. The paper reports a range of
        {paper["validity_low"]} to {paper["validity_high"]}, and takes it as support for the
        exponential.""")

# %% [markdown]
# Values of that size are below 1, though hardly tiny. And the test is easier to pass than it
# looks. Because the fit makes $\lambda\tau/\ln\tau$ equal to $|\ln\phi|/c$,
#
# $$
# \frac{\sqrt{\lambda\tau}}{\ln\tau} = \sqrt{\frac{|\ln\phi|}{c\,\ln\tau}} .
# $$
#
# Only logarithms are left, under a square root. How low would the fatality rate have to be before
# the number reached 1?

# %%
assert np.allclose(validity, np.sqrt(-np.log(phi) / (c * np.log(tau))), equal_nan=True)

for steps in (100, 10_000, 1_000_000):
    print(f"with {steps:>9,} steps, a fatality rate of {steps**-c:.0e}")

# %% [markdown]
# No real district comes near such rates. The check shows that the model is consistent with
# itself: *if* patients are random walkers, the exponential is a fair approximation. It cannot
# show that they are.
#
# One comfort remains. Nothing in this chapter enters the optimisation. The best allocation
# depends on $\tilde\eta$ alone, so an error in $\ell$, in $c$ or in the count of businesses leaves
# [the next chapter](04_optimum.ipynb) untouched.
#
# ## Summary
#
# - The step length has a closed form, $a^{\mathrm F} = \ell\,e^{-W(c\ell^2\tilde\eta)}$.
# - Matching it to the spacing of businesses fixes the travel distance $\ell^*$.
# - A plausible $\ell^*$ and similar slopes are modest support for the model. Similar heights are
#   none.
# - The condition for the exponential law holds for almost any realistic fatality rate.
#
# ## Exercises
#
# **Exercise 3.1 (pen and paper).** For a fixed $\tilde\eta$, show that $a^{\mathrm F}$ first rises
# and then falls as $\ell$ grows. Where is the peak? What does that mean for a program that
# minimises $v(\ell)$?
#
# <details><summary>Solution</summary>
#
# The slope $s = (1-\ln\tau)/(1+\ln\tau)$ changes sign at $\tau = e$, where $c\,\ell^2\tilde\eta = e$.
# Every shorter step length is therefore reached at *two* distances. The smaller has
# $\tau \approx 1$ and $a \approx \ell$, a journey of one step, for which $\tau/\ln\tau$ means
# nothing. So $v$ has a false second minimum, and the library starts its search beyond the peak.
#
# </details>

# %% tags=["hide-cell"]
trials = np.geomspace(0.1, 1000, 4001)
lengths = np.array([step_length(np.array(0.005), trial) for trial in trials])
peak = np.sqrt(np.e / (c * 0.005))
assert np.isclose(trials[lengths.argmax()], peak, rtol=0.01)
print(f"the step is longest, at {lengths.max():.2f} km, for a journey of {peak:.1f} km")

# %% [markdown]
# **Exercise 3.2 (code).** Test the standard error. Invent districts for which the model is true
# with $\ell = 5{,}000$ km, blur their $a^{\mathrm B}$ with noise, and fit $\ell^*$ many times.
#
# <details><summary>Solution</summary>
#
# If the standard error is honest, it matches the standard deviation of the fitted distances.
#
# </details>

# %% tags=["hide-cell"]
rng = np.random.default_rng(0)
invented = rng.lognormal(-5, 1.5, size=100)
true_steps = step_length(invented, 5000)
fits = [
    tb.fit_travel_distance(invented, true_steps * rng.lognormal(0, 0.5, 100))
    for _ in range(200)
]
spread, claimed = (
    np.std([fit.distance for fit in fits]),
    np.mean([fit.error for fit in fits]),
)
assert 0.85 < claimed / spread < 1.15
print(f"spread of the fits {spread:.0f} km, mean standard error {claimed:.0f} km")

# %% [markdown]
# **Exercise 3.3 (open-ended).** Design a comparison that shows how much the *deaths* contribute to
# the agreement between $a^{\mathrm F}$ and $a^{\mathrm B}$.
#
# <details><summary>Solution</summary>
#
# One way is to give every district the same fatality rate, and fit again. If the misfit and the
# distance barely change, then the agreement came from areas, hospitals and businesses, and says
# little about who dies. Shuffling the rates between districts would serve as well.
#
# </details>

# %% tags=["hide-cell"]
if study.has("area_km2", "businesses"):
    blind = (eta / -np.log(D.sum() / N.sum()))[both]
    refit = tb.fit_travel_distance(blind, a_b[both])
    gap = np.mean(np.log(step_length(blind, refit.distance) / a_b[both]) ** 2)
    assert gap <= np.mean(
        np.log(step_length(blind, 2 * refit.distance) / a_b[both]) ** 2
    )
    print(f"observed rates: {best} km, misfit {misfit(distance):.3f}")
    print(f"one pooled rate: {refit} km, misfit {gap:.3f}")

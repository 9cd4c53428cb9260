"""What a given plan will save, allowing for the counting noise in the deaths that it was made from.

Deaths are binomial. A district's true rate has a beta prior of strength ν, whose mean μ follows
its patients N and hospitals H: logit μ = β₀ + β₁·ln N + β₂·ln H, with both logarithms centred
(the book's equation 10.3). A plan moves hospitals along those same two counts, so a prior that
ignored them would misjudge all its moves in one direction.

The β and ν are unknown too. The slopes start standard normal. The mean of a middling district, and
the spread 1/√(1 + ν), start uniform on (0, 1).
"""

from dataclasses import dataclass, field

import numpy as np
import scipy  # loads scipy.optimize, which is slow, only when it is used
from numpy.typing import ArrayLike
from scipy.special import betaln, digamma, expit, log_expit, logit

from .._base import Array, at_least_one, central, per_district, require
from .effect import rate_powers

_BLOCK = 1_000_000  # rates drawn at a time, which bounds the memory
_LOG_STRENGTHS = (-7, 18)  # the range of ln ν: from rates of 0 or 1, to rates that are all alike
_LOGITS = (-30, 30)  # a mean is kept off 0 and 1, where there is no beta distribution


@dataclass(frozen=True)
class Saving:
    """The result of `saving_interval`, in deaths.

    Attributes
    ----------
    low, mean, high
        The expected saving, between the ends of its central interval.
    savings
        The saving under each draw of the true rates.
    """

    low: float
    mean: float
    high: float
    savings: Array = field(repr=False, compare=False)

    def __str__(self) -> str:
        return f"{self.mean:z,.1f} ({self.low:z,.1f} to {self.high:z,.1f})".replace("-", "−")


def saving_interval(
    patients: ArrayLike,
    deaths: ArrayLike,
    hospitals: ArrayLike,
    planned: ArrayLike,
    level: float = 0.95,
    effect: float = 1,
    seed: int = 0,
    draws: int = 2000,
) -> Saving:
    """The deaths that a plan can be expected to save, with a posterior interval.

    This is a beta-binomial regression (the book's equations 10.1 to 10.3). Each draw takes a
    prior from its own posterior, then every district's true rate from its beta posterior, and
    scores the plan on the exponential curves through those rates. The plan may have been made
    from the same deaths. The interval allows for counting noise alone: it takes the curves' shape
    and the `effect` on trust, and is no forecast of another year.

    Pass the whole table, with `planned` equal to `hospitals` where the plan changes nothing.
    Districts with no death, or in which everybody died, belong in the prior's fit, and leaving
    them out biases it. Those with no hospital, no patients, or more deaths than patients are
    ignored.

    Parameters
    ----------
    patients, deaths, hospitals
        Today's counts, one per district. Give sums over years, not averages, which would
        overstate the noise.
    planned
        Each district's hospitals under the plan.
    level
        The share of the posterior that the interval holds.
    effect
        θ, as in `saving_at_effect`: 1 for the paper's model and 0 for a placebo.
    seed, draws
        The seed and the number of the draws. With 2,000, each end of a 95% interval varies
        between seeds by about 1.5% of the interval's width.

    Raises
    ------
    InputError
        If the plan changes a district that has patients, and either no hospital or more deaths
        than patients.

    Examples
    --------
    With counts this large, the interval closes in on the claim of 562,500.

    >>> s = saving_interval([16e6, 1e6], [1e6, 62_500], [2, 2], [3, 1])
    >>> 560_000 < s.low < 562_500 < s.high < 565_000
    True
    """
    n, d, h, new = per_district(
        patients=patients, deaths=deaths, hospitals=hospitals, planned=planned
    )
    ends, draws = central(level), at_least_one("draws", draws)
    moved, power = rate_powers(n, h, new, effect)
    require(~moved | (d <= n), "planned must equal hospitals where deaths exceed patients")
    savings = np.zeros(draws)
    if moved.any():
        rng = np.random.default_rng(seed)
        counted = (h > 0) & (n > 0) & (d <= n)
        logs = np.log([n[counted], h[counted]]).T
        terms = np.ones((n.size, 3))
        terms[counted, 1:] = logs - logs.mean(axis=0)
        peak, covariance = fit_prior(n[counted], d[counted], terms[counted])
        priors = rng.multivariate_normal(peak, covariance, draws, method="cholesky")
        blocks = min(power.size, 1 + power.size * draws // _BLOCK)
        for block in np.array_split(np.arange(power.size), blocks):
            rows = np.flatnonzero(moved)[block]
            a, b = _shapes(priors, terms[rows])
            rate = rng.beta(a + d[rows], b + (n - d)[rows])
            savings += (rate - rate ** power[block]) @ n[rows]
    low, high = np.quantile(savings, ends)
    return Saving(float(low), float(savings.mean()), float(high), savings)


def fit_prior(patients: Array, deaths: Array, terms: Array) -> tuple[Array, Array]:
    """The peak of the posterior of (β₀, β₁, β₂, ln ν), and its covariance by Laplace's method.

    That method takes the posterior to be normal, with the curvature that it has at its peak.
    `terms` has a row for each district, of the three numbers that the β multiply.
    """
    survivors = patients - deaths

    def surprise(prior: Array) -> tuple[float, Array]:
        """Minus the logarithm of the posterior density, and its gradient."""
        intercept, slopes, log_strength = prior[0], prior[1:3], prior[3]
        a, b = _shapes(prior, terms)
        likelihood = np.sum(betaln(a + deaths, b + survivors) - betaln(a, b))
        shared = digamma(a + b) - digamma(a + b + patients)
        by_a = digamma(a + deaths) - digamma(a) + shared
        by_b = digamma(b + survivors) - digamma(b) + shared
        gradient = np.append((by_a - by_b) * a * b / (a + b) @ terms, a @ by_a + b @ by_b)

        # What we believe before any count: see the top of this file.
        belief = log_expit(intercept) + log_expit(-intercept) - slopes @ slopes / 2
        belief += log_strength + 1.5 * log_expit(-log_strength)
        gradient += [1 - 2 * expit(intercept), *-slopes, 1 - 1.5 * expit(log_strength)]
        return -likelihood - belief, -gradient

    start = [logit((deaths.sum() + 1) / (patients.sum() + 2)), 0, 0, 4]
    bounds = [_LOGITS] * 3 + [_LOG_STRENGTHS]
    peak = scipy.optimize.minimize(surprise, start, jac=True, bounds=bounds, tol=1e-12).x
    # The optimiser's own estimate of the curvature is far too rough, so we measure it.
    hessian = scipy.optimize.approx_fprime(peak, lambda prior: surprise(prior)[1], 1e-4)
    return peak, np.linalg.inv((hessian + hessian.T) / 2)


def _shapes(priors: Array, terms: Array) -> tuple[Array, Array]:
    """The beta distribution's a = νμ and b = ν(1 − μ), for each prior and each district."""
    logits = np.clip(priors[..., :3] @ terms.T, *_LOGITS)
    strength = np.exp(priors[..., 3:].clip(*_LOG_STRENGTHS))
    return strength * expit(logits), strength * expit(-logits)

"""What counting noise in the deaths does to the continuous, exponential optimum."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, amounts
from .curves import Exponential, fit_curve
from .errors import InputError
from .solver import allocate


@dataclass(frozen=True)
class Bootstrap:
    """The result of `bootstrap`: the plan from the data, and one from each redrawn year.

    Attributes
    ----------
    saving, change
        The deaths saved, and each district's change in hospitals, from the observed deaths.
    savings, changes
        The same for each draw, one per row.
    """

    saving: float
    change: Array
    savings: Array
    changes: Array

    def saving_interval(self, level: float = 0.95, reflect: bool = False) -> Array:
        """The percentile interval for the saving.

        With `reflect` it is mirrored about the estimate (the "basic" interval), which subtracts
        the bias of optimising on noise where the percentile interval doubles it.
        """
        ends = _percentiles(self.savings, level)
        return 2 * self.saving - ends[::-1] if reflect else ends

    def change_interval(self, level: float = 0.95) -> Array:
        """Percentile intervals for the changes: a row of lower ends and a row of upper ends."""
        return _percentiles(self.changes, level)

    @property
    def same_sign(self) -> Array:
        """For each district, the share of draws that move it the same way as the plan does."""
        return np.mean(self.changes * self.change > 0, axis=0)


def bootstrap(
    patients: ArrayLike, deaths: ArrayLike, hospitals: ArrayLike, draws: int = 2000, seed: int = 0
) -> Bootstrap:
    """Redraw every district's deaths binomially at its observed rate, and optimise each time."""
    n, d = amounts("patients", patients), amounts("deaths", deaths)
    h = amounts("hospitals", hospitals)
    fit_curve(n, d, h)  # refuses districts that the model cannot fit
    if draws < 1:
        raise InputError(f"draws must be 1 or more, not {draws}")
    best, saving = replan(n, d, h)
    plans = [replan(n, year, h) for year in draw_deaths(n, d / n, draws, seed)]
    return Bootstrap(
        saving, best - h, np.array([s for _, s in plans]), np.array([p for p, _ in plans]) - h
    )


def draw_deaths(patients: Array, fatality: Array | float, years: int, seed: int = 0) -> Array:
    """Binomial deaths at the given rates, one row per year."""
    trials = np.maximum(np.round(patients), 1)  # an average over years need not be whole
    rng = np.random.default_rng(seed)
    return rng.binomial(trials.astype(np.int64), fatality, (years, trials.size)) * (
        patients / trials
    )


def replan(patients: Array, deaths: Array, hospitals: Array) -> tuple[Array, float]:
    """Return the optimum for one year's deaths, and the saving that it claims.

    As in `optimize`, a district where nobody or everybody died keeps its hospitals.
    """
    used, plan = (deaths > 0) & (deaths < patients), hospitals.astype(float)
    if not used.any():
        return plan, 0.0
    n, d, h = patients[used], deaths[used], hospitals[used]
    best = allocate(Exponential(n, np.log(n / d) / h), h.sum())
    plan[used] = best.hospitals
    return plan, float(d.sum() - best.deaths)


def beta_prior(patients: Array, deaths: Array) -> tuple[float, float]:
    """Fit a beta distribution to the districts' true rates, by the method of moments.

    Returns its mean and its strength, which is the number of patients that it is worth. Where the
    rates vary no more than counting noise explains, the strength is that of all the patients.
    """
    everyone = patients.sum()
    mean = deaths.sum() / everyone
    if not 0 < mean < 1:
        raise InputError("shrinking needs some deaths, and fewer deaths than patients in all")
    scatter = np.sum(patients * (deaths / patients - mean) ** 2) / (mean * (1 - mean))
    excess = scatter - (patients.size - 1)
    room = everyone - np.sum(patients**2) / everyone - (patients.size - 1)
    return float(mean), float(np.clip(room / excess - 1, 1, everyone) if excess > 0 else everyone)


def shrink(patients: ArrayLike, deaths: ArrayLike) -> Array:
    """Fatality rates pulled towards the pooled rate, most strongly where patients are few."""
    n, d = amounts("patients", patients), amounts("deaths", deaths)
    if n.size != d.size or np.any((n == 0) | (d > n)):
        raise InputError("shrinking needs patients > 0 and deaths <= patients in every district")
    mean, strength = beta_prior(n, d)
    return (d + strength * mean) / (n + strength)


def coverage(
    patients: Array,
    fatality: Array,
    hospitals: Array,
    years: int = 100,
    draws: int = 200,
    level: float = 0.95,
    seed: int = 0,
) -> dict[str, float]:
    """How often the bootstrap's intervals hold the truth, when `fatality` is the true rate.

    Returns the share of simulated years in which the ``"percentile"`` and the ``"reflected"``
    interval hold the true optimum's saving, and the share of intervals for a district's
    ``"change"`` that hold its true change.
    """
    ideal, saving = replan(patients, patients * fatality, hospitals)
    hits: dict[str, list[bool]] = {"percentile": [], "reflected": [], "change": []}
    for year, deaths in enumerate(draw_deaths(patients, fatality, years, seed), start=1):
        used = (deaths > 0) & (deaths < patients)
        if not used.any():
            continue
        boot = bootstrap(patients[used], deaths[used], hospitals[used], draws, seed + year)
        for name, truth, (low, high) in (
            ("percentile", saving, boot.saving_interval(level)),
            ("reflected", saving, boot.saving_interval(level, reflect=True)),
            ("change", (ideal - hospitals)[used], boot.change_interval(level)),
        ):
            hits[name].extend(np.atleast_1d((low - 1e-9 <= truth) & (truth <= high + 1e-9)))
    return {name: float(np.mean(held)) for name, held in hits.items()}


def _percentiles(samples: Array, level: float) -> Array:
    if not 0 < level < 1:
        raise InputError(f"level is a share between 0 and 1, such as 0.95, not {level:g}")
    return np.quantile(samples, [(1 - level) / 2, (1 + level) / 2], axis=0)

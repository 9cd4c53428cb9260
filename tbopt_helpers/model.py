"""From a table to fatality curves: which districts are fitted, and why the others are not."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .age import MODELLED_AGES, AgeGroups, fit_ages
from .arrays import Array
from .curves import Curve, fit_curve
from .errors import InputError
from .tables import check_table, labels

Shape = str | Callable[[Array, Array, Array], Curve]


@dataclass(frozen=True)
class Model:
    """The result of `fit_model`. Everything after `used` covers the fitted districts only.

    Attributes
    ----------
    table, excluded, used
        The checked table, each row's reason for being left out ("" if none), and the mask of
        fitted rows.
    hospitals, fixed
        The facilities that may move and those that may not. The curves take their sum.
    curve, objective
        Deaths, and what a plan minimises. They differ only under weights by age.
    notes
        What a reader should know about the fit.
    """

    table: pd.DataFrame
    excluded: NDArray[np.object_]
    used: NDArray[np.bool_]
    hospitals: Array
    fixed: Array
    curve: Curve
    objective: Curve
    notes: tuple[str, ...]


def fit_model(
    table: pd.DataFrame,
    *,
    public: bool = False,
    curve: Shape = "exponential",
    gamma: float | None = None,
    by_age: bool = False,
    weights: Mapping[str, float] | None = None,
) -> Model:
    """Fit a curve through each district that admits one. The keywords are those of `optimize`."""
    table = check_table(table)
    if weights is not None and not by_age:
        raise InputError("weights by age need the age model: add --by-age (by_age=True)")
    if callable(curve) and (by_age or gamma is not None):
        raise InputError("a curve of your own takes neither gamma nor by_age")
    patients, deaths, hospitals = (
        table[name].to_numpy(float) for name in ("patients", "deaths", "hospitals")
    )
    fixed = np.zeros(len(table))
    reasons = {}
    if public:
        (fixed,) = _columns(table, ["public_centres"], "--public")
        reasons["public centres not given"] = np.isnan(fixed)
    reasons["no hospital or public centre" if public else "no hospital"] = hospitals + fixed == 0
    reasons["no deaths"] = deaths == 0
    reasons["deaths not below patients"] = deaths >= patients
    if by_age:
        groups = age_groups(table)
        reasons["age shares not given"] = np.isnan(groups.patients + groups.deaths).any(axis=0)
        reasons["no age group to fit"] = ~groups.fitted.any(axis=0)

    first = np.select(list(reasons.values()), list(range(1, len(reasons) + 1)))
    excluded, used = np.array(["", *reasons], dtype=object)[first], first == 0
    if not used.any():
        tally = "; ".join(f"{why}: {count}" for why, count in Counter(excluded).items())
        raise InputError(
            "nothing to fit: the model needs a district with hospitals > 0 and "
            f"0 < deaths < patients ({tally})"
        )

    patients, deaths, facilities = patients[used], deaths[used], (hospitals + fixed)[used]
    fitted: Curve
    objective: Curve
    notes = []
    if callable(curve):
        fitted = objective = curve(patients, deaths, facilities)
        for name in labels(table)[used][~np.isclose(fitted.deaths(facilities), deaths)]:
            raise InputError(f"the curve misses the observed deaths of {name}")
    elif by_age:
        groups = AgeGroups(groups.patients[:, used], groups.deaths[:, used])
        fitted, objective = fit_ages(groups, deaths, facilities, curve, gamma, weights)
        notes.append(
            "Deaths under 40 stay as observed, as do those of any older group whose "
            f"reconstructed rate is 0 or at least 1 ({np.sum(~groups.fitted):,} of "
            f"{groups.fitted.size:,} groups)."
        )
    else:
        fitted = objective = fit_curve(patients, deaths, facilities, curve, gamma)
    return Model(
        table, excluded, used, hospitals[used], fixed[used], fitted, objective, tuple(notes)
    )


def age_groups(table: pd.DataFrame) -> AgeGroups:
    """Split each district's patients and deaths from 40 up by the table's age shares."""
    counts = []
    for prefix, count in (("n", "patients"), ("d", "deaths")):
        shares = _columns(table, [prefix + age for age in MODELLED_AGES], "--by-age")
        for i in np.flatnonzero(shares.sum(axis=0) > 1.03):  # room for rounded shares
            raise InputError(
                f"the age shares of {count} in {labels(table).iloc[i]} add up to "
                f"{shares[:, i].sum():.3g} from 40 up: they must be fractions of the whole"
            )
        counts.append(shares * table[count].to_numpy(float))
    return AgeGroups(*counts)


def _columns(table: pd.DataFrame, names: list[str], flag: str) -> Array:
    if missing := [name for name in names if name not in table]:
        raise InputError(
            f"{flag} needs {', '.join(missing)}, which the table lacks: add it to the file, "
            "give a second file that has it, or name its header with --column"
        )
    return table[names].to_numpy(float).T

"""Water filling: the fast route for the exponential and the power law.

For both curves a district's demand is a straight line in some function of the price, the
*level*: ``width * (level - floor)``, cut off at its bounds. The summed demand is then piecewise
linear, so Newton's method lands on the answer exactly once it is on the right piece.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .arrays import Array
from .curves import Curve, Exponential, PowerLaw

Found = tuple[Array, float] | None

BLOCK = 2**13  # districts few enough to stay in the processor's cache
MANY = 16 * BLOCK  # beyond this, time goes on reading memory rather than on arithmetic


def fill(curve: Curve, total: float, lower: Array, upper: Array) -> Found:
    """Return the optimum and its multiplier, or None where this route cannot give them exactly.

    That is for other curves, for flat ones, and for scales so far apart that rounding swamps
    the level. The bounds must admit the total.
    """
    if isinstance(curve, Exponential):
        found = _pour_once(curve, total, lower, upper) if curve.size > MANY else None
        found = found or _pour(*_vessels(curve, slice(None)), total, lower, upper)
        return found and (found[0], float(np.exp(-found[1])))
    if isinstance(curve, PowerLaw):
        power = curve.gamma + 1
        gain = np.log(curve.gamma * curve.patients * curve.rate)
        top = gain.max()
        floor = np.expm1((top - gain) / power)
        found = _pour(floor, 1 / (curve.rate * (1 + floor)), total, lower, upper)
        return found and (found[0], float(np.exp(top - power * np.log1p(found[1]))))
    return None


def _vessels(curve: Exponential, rows: slice | NDArray[np.intp]) -> tuple[Array, Array]:
    width = 1 / curve.rate[rows]
    return np.log(width / curve.patients[rows]), width


def _pour(floor: Array, width: Array, total: float, lower: Array, upper: Array) -> Found:
    """Find the level at which the vessels hold `total`, and what each then holds."""
    level = float((total + floor.dot(width)) / width.sum())
    below, above = -math.inf, math.inf
    for _ in range(60):
        if not math.isfinite(level):
            break
        wanted = (level - floor) * width
        hospitals = np.minimum(np.maximum(wanted, lower), upper)
        held, surface = float(hospitals.sum()), float(width.dot(hospitals == wanted))
        if abs(total - held) <= 1e-13 * total:
            return (hospitals, level) if surface else None
        below, above = (level, above) if held < total else (below, level)
        level = level + (total - held) / surface if surface else math.nan
        if not below < level < above:  # Newton overshot, or every district is at a bound
            below = max(below, float((floor + lower / width).min()))
            above = min(above, float((floor + np.minimum(upper, total) / width).max()))
            level = (below + above) / 2
    return None


def _pour_once(curve: Exponential, total: float, lower: Array, upper: Array) -> Found:
    """`_pour` in one pass over the data, or None if a sample's level proves a poor guess.

    Near the guess, most districts stay at a bound or stay free. The free ones act as one wide
    vessel, so only those close to a bound need pouring again.
    """
    few, margin = slice(None, None, curve.size // BLOCK + 1), 0.02
    hospitals, widths = np.empty(curve.size), 1 / curve.rate
    share = total * widths[few].sum() / widths.sum()
    if not (sample := _pour(*_vessels(curve, few), share, lower[few].copy(), upper[few].copy())):
        return None
    guess, close, held, surface = sample[1], [], 0.0, 0.0
    for start in range(0, curve.size, BLOCK):
        rows = slice(start, start + BLOCK)
        width, low, high = widths[rows], lower[rows], upper[rows]
        wanted = (guess - np.log(width / curve.patients[rows])) * width
        held += np.minimum(np.maximum(wanted, low), high, out=hospitals[rows]).sum()
        inside = np.minimum(wanted - low, high - wanted)  # negative beyond a bound
        close.append(start + np.flatnonzero(abs(inside) < margin * width))
        width *= inside > 0  # what is left in `widths` is how each district follows the level
        surface += width.sum()

    near = np.concatenate(close)
    surface = max(surface - widths[near].sum(), 1e-300)
    rest = total - held + hospitals[near].sum() + margin * surface
    columns = (*_vessels(curve, near), lower[near], upper[near])
    floor, width, low, high = map(np.append, columns, (guess - margin, surface, 0, np.inf))
    found = _pour(floor, width, rest, low, high)
    if not found or abs(found[1] - guess) >= margin:
        return None
    widths *= found[1] - guess
    hospitals += widths
    hospitals[near] = found[0][:-1]
    return hospitals, found[1]

"""What a plan must respect: each district's bounds, and a total that they can hold."""

import math
from dataclasses import dataclass

import numpy as np

from .._base import Array, InputError, first_few, option
from ..allocation.solver import LARGEST, SLACK, check_total
from ..tables import labels
from .borders import Borders
from .bounds import Bound, bound_array, needed
from .model import Model

UNBOUNDED = {"minimum": 0.0, "maximum": np.inf}


@dataclass(frozen=True)
class Limits:
    """The fewest and the most hospitals for each district that may host.

    `floors` and `ceilings` name the flags or columns that set them, for messages.
    """

    lower: Array
    upper: Array
    floors: str
    ceilings: str
    notes: tuple[str, ...]


def find_limits(
    model: Model | Borders, minimum: Bound, maximum: Bound, max_fatality: Bound, integer: bool
) -> Limits:
    """Gather the bounds asked for. A table's own column serves for any that is not."""
    table, hosts = model.table, model.hosts
    lower, floor, floor_notes = _bound(model, "minimum", minimum)
    upper, ceiling, ceiling_notes = _bound(model, "maximum", maximum)
    least = np.zeros(lower.size)
    if max_fatality is not None and isinstance(model, Model):
        cap = bound_array(table, max_fatality, "max_fatality", 1)[hosts]
        if (bad := (cap == 0) | (cap > 1)).any():
            raise InputError(f"max_fatality is a share above 0, such as 0.08, not {cap[bad][0]:g}")
        deaths = cap * table["patients"].to_numpy(float)[hosts]
        least = np.where(cap < 1, needed(model.curve, deaths) - model.fixed, 0)
    sets = {
        floor: (lower > 0) & (lower >= least),
        _named("max_fatality", max_fatality): least > lower,
    }
    lower = np.maximum(lower, least)
    if integer:
        lower, upper = np.ceil(lower - SLACK) + 0.0, np.floor(upper + SLACK)
    if (bad := (lower > upper) | (lower > LARGEST)).any():
        i = int(bad.argmax())
        name, cause = labels(table)[hosts].iloc[i], next(k for k, rows in sets.items() if rows[i])
        if lower[i] > LARGEST:
            raise InputError(f"no number of hospitals meets the bounds of {name}: relax {cause}")
        raise InputError(
            f"{name} needs at least {lower[i]:g} {'whole ' * integer}hospitals but may have "
            f"{upper[i]:g}: relax {cause} or {ceiling}"
        )
    floors = " and ".join(cause for cause, rows in sets.items() if rows.any())
    return Limits(
        lower,
        np.where(upper > LARGEST, np.inf, upper),
        floors,
        ceiling,
        (*floor_notes, *ceiling_notes),
    )


def find_total(
    limits: Limits,
    today: Array,
    total: float | None,
    add: float | None,
    integer: bool,
    max_moved: float | None,
) -> float:
    """The total asked for. If the bounds cannot hold it, name the cause and an `add` that works."""
    now, least, most = (float(counts.sum()) for counts in (today, limits.lower, limits.upper))
    wanted = now + (add or 0) if total is None else total
    check_total(wanted, integer)
    noise = SLACK if integer else 1e-12 * abs(wanted)
    if least - noise <= wanted <= most + noise:
        return min(max(round(wanted) if integer else float(wanted), least), most)

    short = wanted < least
    causes = limits.floors if short else limits.ceilings
    span = f"at least {_figure(least)}" if short else f"at most {_figure(most)}"
    needs, excess = (
        float(np.maximum(gap, 0).sum()) for gap in (limits.lower - today, today - limits.upper)
    )
    also = why = ""
    if max_moved is not None:  # what the bounds force beyond that limit must open or close outright
        moves = math.floor(max_moved + SLACK) if integer and max_moved < np.inf else max_moved
        if min(needs, excess) > moves:
            also = f" with {option('max_moved', math.ceil(min(needs, excess)))}"
        else:
            least = max(least, now + needs - moves) if needs > moves else least
            most = min(most, now - excess + moves) if excess > moves else most
            if short and needs > moves:
                why = f"Districts must gain {_figure(needs)}, and only {moves:g} may move. "
    instead = "" if total is None else f" in place of {option('total')}"
    raise InputError(
        f"a total of {_figure(wanted)} hospitals is impossible{causes and ' under '}{causes}: the "
        f"feasible range is {span}, and there are {_figure(now)} today. {why}"
        f"Give {option('add', _roundest(least, most, short) - now)}{also}{instead}"
        f"{causes and ', or relax the bounds'}"
    )


def _bound(model: Model | Borders, name: str, given: Bound) -> tuple[Array, str, list[str]]:
    """One bound for the districts that may host, what to call it, and notes on it."""
    table, off = model.table, option(name, UNBOUNDED[name])
    bound, called, notes = given, _named(name, given), []
    if (
        name in table
        and table[name].notna().any()
        and not (isinstance(given, str) and given == name)
    ):
        if given is None:
            bound, called = name, f"the column {name!r} (which {off} sets aside)"
            notes = [f"The column {name!r} bounds each district's hospitals; {off} sets it aside."]
        else:
            notes = [f"The column {name!r} is set aside for {called}."]
    values = bound_array(table, bound, name, UNBOUNDED[name])
    today = table["hospitals"].to_numpy(float)
    unmet = ~model.hosts & (today < values if name == "minimum" else today > values)
    if unmet.any():
        notes.append(
            f"The {name} is not met in {first_few(labels(table)[unmet])}: "
            "districts left out of the model keep what they have."
        )
    return values[model.hosts], called, notes


def _named(name: str, bound: Bound) -> str:
    return option(name, bound if isinstance(bound, int | float | str) else None)


def _roundest(least: float, most: float, lowest: bool) -> float:
    """The lowest (or highest) number in the range, of those with the fewest decimals."""
    edge, rounded = (least, math.ceil) if lowest else (most, math.floor)
    noise = 1e-13 * edge
    tries = (rounded((edge + (-noise if lowest else noise)) * 10**k) / 10**k for k in range(10))
    return next((tried for tried in tries if least - noise <= tried <= most + noise), edge)


def _figure(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) < 1e15 else f"{value:.3g}"

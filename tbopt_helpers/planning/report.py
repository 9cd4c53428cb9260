"""A plan in words for a planner, and as one object for a program."""

import textwrap

import pandas as pd

from .._base import Fields, first_few, option
from ..tables import labels
from .outcome import Outcome

CAVEAT = "The change in deaths is the model's prediction, not a measured effect."
LISTED = 5  # districts named in any one list


def summary(plan: Outcome) -> Fields:
    """The plan's headline numbers, ready for JSON."""
    hosts, reasons = plan.hosts, plan.table["excluded"]
    return {
        "districts": len(plan.table),
        "districts_used": plan.districts_used,
        "districts_excluded": reasons[reasons != ""].value_counts().to_dict(),
        "districts_emptied": len(plan.emptied),
        "deaths_before": plan.deaths_before,
        "deaths_after": plan.deaths_after,
        "deaths_saved": plan.deaths_saved,
        "multiplier": plan.multiplier,
        "hospitals_before": float(hosts["hospitals"].sum()),
        "hospitals_after": float(hosts["hospitals_optimal"].sum()),
        "hospitals_moved": plan.hospitals_moved,
        "reach": plan.reach,
        "bound": plan.bound,
        "gap": plan.gap,
        "optimal": plan.optimal,
        "caveat": CAVEAT,
    }


def warning(plan: Outcome) -> str:
    """A sentence on the districts that would lose their last hospital, or "" if there are none."""
    if plan.emptied.empty:
        return ""
    room = plan.hosts["hospitals_optimal"].sum() >= len(plan.hosts) - 1e-9
    bounded = plan.table.filter(["minimum", "maximum"]).notna().to_numpy().any()
    # Under a reach, or against the table's own bounds, the flag would do more than it says.
    helps = room and not (plan.reach or bounded)
    mend = f" Use {option('minimum', 1)} to keep one in each." if helps else ""
    return (
        f"Warning: the plan leaves {_count(plan.emptied)} with no hospital: "
        f"{_names(plan.emptied)}.{mend}"
    )


def report(plan: Outcome, more: str = "") -> str:
    """A short report: deaths, the largest changes, the districts left out, and `more`."""
    facts, hosts = summary(plan), plan.hosts
    share = abs(plan.deaths_saved) / plan.deaths_before
    where = "all" if plan.reach else "them"
    lines = [
        f"Districts fitted   {plan.districts_used:,} of {len(plan.table):,}",
        f"Hospitals in {where:<6}{_number(facts['hospitals_before'])} before, "
        f"{_number(facts['hospitals_after'])} after, {_number(plan.hospitals_moved)} moved",
        f"Deaths in them     {_number(plan.deaths_before)} before, {plan.deaths_after:,.2f} after "
        f"({share:.1%} {'more' if plan.deaths_saved < -1e-9 else 'fewer'})",
    ]
    if plan.multiplier is not None:
        lines.append(f"At the margin      {plan.multiplier:,.4g} deaths averted per hospital (z)")
    if plan.reach:
        lines.insert(0, f"Reach              {plan.reach:,g} km")
    if plan.reach or (plan.bound and not plan.optimal):
        lines.append(f"Bound              {_verdict(plan)}")

    change = hosts["hospitals_change"]
    for title, rows in (
        ("Largest gains", hosts[change >= 0.005].nlargest(LISTED, "hospitals_change")),
        ("Largest losses", hosts[change <= -0.005].nsmallest(LISTED, "hospitals_change")),
    ):
        if not rows.empty:
            lines += ["", f"{title:<18}{'hospitals':>11}{'deaths':>20}"]
        for name, row in zip(map(printable, labels(rows)), rows.to_dict("records"), strict=True):
            lines.append(
                f"  {_number(row['hospitals']):>17} -> {_number(row['hospitals_optimal']):<7}"
                f"{_number(row['deaths']):>12} -> {row['deaths_predicted']:<8,.1f} {name}"
            )

    left_out = plan.table[plan.table["excluded"] != ""]
    if not left_out.empty:
        keeping = "their deaths; their hospitals may change" if plan.reach else "what they have"
        lines += ["", f"Left out, keeping {keeping}"]
    for why, rows in left_out.groupby("excluded", sort=False):
        lines.append(_wrap(f"{_count(rows)}, {why}: {_names(rows)}", "  "))
    if text := warning(plan):
        lines += ["", _wrap(text)]
    if more:
        lines += ["", more]
    return "\n".join([*lines, "", CAVEAT])


def printable(text: str) -> str:
    """Text with line breaks and terminal control codes, which a name may hold, blanked out."""
    return "".join(c if c.isprintable() else " " for c in text)


def _verdict(plan: Outcome) -> str:
    if plan.optimal:
        return "no plan has fewer deaths: proved optimal"
    gap = f"gap {plan.deaths_after - plan.bound:,.2f}, or {plan.gap:.2%}"
    if plan.reach:
        return f"{plan.bound:,.2f} deaths ({gap}): not proved optimal"
    return f"{plan.bound:,.2f} deaths without the weights by age ({gap})"


def _names(rows: pd.DataFrame) -> str:
    names = labels(rows.head(LISTED))  # only these are shown, however many rows there are
    return printable(first_few(range(len(rows)), names.iloc.__getitem__, LISTED))


def _count(rows: pd.DataFrame) -> str:
    return f"{len(rows):,} district{'' if len(rows) == 1 else 's'}"


def _number(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")


def _wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, 96, initial_indent=indent, subsequent_indent=indent * 2, break_on_hyphens=False
    )

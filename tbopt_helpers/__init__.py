"""The library behind the tbopt book.

Each name is imported on first use, so that the command line never waits for numba or SciPy.
"""

from importlib import import_module
from typing import Any

_MODULES = {
    "age": ["MODELLED_AGES"],
    "curves": ["Curve", "Custom", "Exponential", "PowerLaw", "Stretched", "Sum", "fit_curve"],
    "errors": ["InputError"],
    "lattice": ["WALK_CONSTANT", "fit_travel_distance", "lattice_constant"],
    "maps": ["read_map"],
    "model": ["age_groups", "fit_model"],
    "montecarlo": ["Run", "relocate"],
    "moves": ["reallocate"],
    "plan": ["Plan", "optimize", "rank_changes"],
    "solver": ["Allocation", "allocate"],
    "tables": ["labels", "read_districts", "write_table"],
    "trends": ["correlation", "scaling"],
    "uncertainty": ["beta_prior", "bootstrap", "coverage", "draw_deaths", "replan", "shrink"],
    "walks": ["distinct_sites", "mean_distinct_sites", "trapping_times"],
}
_HOME = {name: module for module, names in _MODULES.items() for name in names}

__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_HOME[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return __all__

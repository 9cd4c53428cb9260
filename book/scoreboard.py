# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Scoreboard
#
# This page sets the figures that the paper prints beside the same quantities from this run. Two numbers can agree
# for very different reasons, so each row has a status.
#
# | Status | Meaning |
# |---|---|
# | **Reproduced** | It depends on no table. The book derives or computes it afresh, and agrees within 1%. |
# | **By construction** | The stand-in was built to match it, exactly or roughly. Agreement shows nothing. |
# | **This table** | It is computed on this run's table, which is not the paper's. It is not a reproduction, however close it comes. |

# %% tags=["remove-input"]
import numpy as np

import tbopt_helpers as tb
from tbopt_helpers.pages import load_study, paper, show_table

study = load_study()
study.introduce()


def show(values: dict[str, object], status: str) -> None:
    rows = []
    for key, value in values.items():
        text = "–" if value is None or "nan" in str(value) else str(value)
        note = "Needs more data" if text in ("–", "undefined") else status
        rows.append((paper[key].quantity, paper[key].where, paper[key], text, note))
    show_table(["Quantity", "Where", "Paper", "This run", "Status"], rows)


built = "By construction" if study.synthetic else "This table"

# %% [markdown]
# ## Independent of the data
#
# The exponents come from `tb.allocate` on invented districts. The constant is $\langle S\rangle\ln\tau/\tau$ from the
# exact mean at 100,000 steps. It drifts slowly with the length of the walk, as
# [chapter 2](../notebooks/02_trapping.ipynb) shows.

# %% tags=["remove-input"]
n, area = np.array([20.0, 150, 900]), np.array([900.0, 200, 20])
costs = {
    "profit_exponent": tb.Custom(lambda h: -np.sqrt(n * h), lambda h: -np.sqrt(n / h) / 2),
    "travel_exponent": tb.Custom(
        lambda h: n * np.sqrt(area / h), lambda h: -n * np.sqrt(area / h**3) / 2
    ),
}
found = {
    key: tb.scaling(n / area, tb.allocate(cost, 9).hospitals / area, None).exponent
    for key, cost in costs.items()
}
found["walk_constant"] = tb.mean_distinct_sites(1e5)[0] * np.log(1e5) / 1e5
assert all(np.isclose(value, paper[key].value, rtol=0.01) for key, value in found.items())
show({key: f"{value:.3f}" for key, value in found.items()}, "Reproduced")

# %% [markdown]
# ## Inputs

# %% tags=["remove-input"]
N, D, H, A, P = study.columns(
    "patients", "deaths", "hospitals", "area_km2", "population", rows=True
)
used, phi = study.used, D / np.where(N > 0, N, np.nan)
centres = study.has("public_centres", quiet=True)
public = tb.optimize(study.table, public=True) if centres else None
counts = {"districts": np.ones(N.size), "patients": N, "deaths": D, "hospitals": H}

inputs = {key: f"{values.sum():,.0f}" for key, values in counts.items()}
inputs |= {"phi_low": f"{phi[phi > 0].min():.2f}", "phi_high": f"{np.nanmax(phi):.2f}"}
inputs |= {f"fitted_{key}": f"{values[used].sum():,.0f}" for key, values in counts.items()}
inputs |= {
    "public_districts": public and f"{public.districts_used:,}",
    "public_facilities": public
    and f"{public.fitted[['hospitals', 'public_centres']].to_numpy().sum():,.0f}",
    "public_deaths": public and f"{public.deaths_before:,.0f}",
}
show(inputs, built)

# %% [markdown]
# ## Descriptive statistics
#
# Slopes are fitted to the means of ten logarithmic bins, or five on either side of 1,000 people per km².

# %% tags=["remove-input"]
eta, rho, crowding = H / A, N / A, P / A
descriptive = {
    "r_all": tb.correlation(phi, eta),
    "r_fitted": tb.correlation(phi[used], eta[used]),
    "alpha_all": tb.scaling(rho, eta),
    "alpha_served": tb.scaling(rho[H > 0], eta[H > 0]),
    "slope_sparse": tb.scaling(crowding[crowding <= 1000], rho[crowding <= 1000], 5),
    "slope_dense": tb.scaling(crowding[crowding > 1000], rho[crowding > 1000], 5),
}
show(descriptive, built + ", roughly" * study.synthetic)

# %% [markdown]
# ## The model
#
# Without a count of businesses, the step lengths use the paper's travel distance.


# %% tags=["remove-input"]
def lattice(rows: np.ndarray, facilities: np.ndarray) -> tuple[np.ndarray, np.ndarray, object]:
    """The characteristic density, the spacing of businesses, and the travel distance."""
    n, d, area, businesses = study.columns(
        "patients", "deaths", "area_km2", "businesses", rows=rows
    )
    eta_tilde, spacing = facilities[rows] / area / np.log(n / d), np.sqrt(area / businesses)
    both = np.isfinite(spacing)
    fit = tb.fit_travel_distance(eta_tilde[both], spacing[both]) if both.any() else None
    return eta_tilde, spacing, fit


rows = used & (A > 0)
eta_tilde, a_b, fit = lattice(rows, H)
distance = fit.distance if fit else paper["distance"].value
a_f = tb.lattice_constant(eta_tilde, distance) if rows.any() else eta_tilde
lam, tau = a_f**2 * eta[rows], distance / a_f
validity = np.sqrt(lam * tau) / np.log(tau) if rows.any() else np.array([np.nan])
model = {
    "slope_eta_tilde": tb.scaling(rho[rows], eta_tilde),
    "distance": fit,
    "slope_a_f": tb.scaling(rho[rows], np.where(np.isfinite(a_b) | (fit is None), a_f, np.nan)),
    "slope_a_b": tb.scaling(rho[rows], a_b),
    "slope_lambda": tb.scaling(rho[rows], lam),
    "slope_steps": tb.scaling(rho[rows], tau / np.log(tau)),
    "validity_low": f"{validity.min():.2f}",
    "validity_high": f"{validity.max():.2f}",
}
show(model, "This table")

# %% [markdown]
# ## The optimum
#
# For the paper's two example districts, this run shows its largest gainer and its largest loser.

# %% tags=["remove-input"]
plan = tb.optimize(study.table)
g = N[used] * -np.log(phi[used]) / H[used]
ratio = plan.fitted["hospitals_optimal"].to_numpy() / H[used]
optimum = {
    "z": f"{plan.multiplier:.1f}",
    "minimum": f"{plan.deaths_after:,.2f}",
    "saving": f"{plan.deaths_saved / plan.deaths_before:z.0%}",
    "moved": f"{plan.hospitals_moved:,.1f}",
    "gain_low": f"{g.min():,.2f}",
    "gain_high": f"{g.max():,.0f}",
    "ratio_high": f"{ratio.max():.2f}",
    "gainer_gain": f"{g[ratio.argmax()]:,.0f}",
    "ratio_low": f"{ratio.min():.3f}",
    "whole": f"{tb.optimize(study.table, integer=True, minimum=1).deaths_after:,.2f}",
}
(C,) = study.columns("public_centres", rows=True)
optimum |= {
    "public_distance": public and lattice(public.table["excluded"].to_numpy() == "", H + C)[2],
    "public_z": public and f"{public.multiplier:.4f}",
    "public_floor": public and f"{np.sum(public.fitted['hospitals_optimal'] < 1e-9):,}",
    "public_minimum": public and f"{public.deaths_after:,.2f}",
    "public_saving": public and f"{public.deaths_saved / public.deaths_before:z.0%}",
}
show(optimum, "This table")
assert {*found, *inputs, *descriptive, *model, *optimum} == set(paper)

# %% [markdown]
# ## The paper's figures in this book
#
# An inset of the paper's is a panel of its own here, except for the capital on the maps.
#
# | Paper | Shows | Book |
# |---|---|---|
# | 1a | Map of fatality | [Figure 1.1](../notebooks/01_empirics.ipynb) |
# | 1b | Fatality against hospital density | [Figure 1.2](../notebooks/01_empirics.ipynb) |
# | 1c | Hospital density against patient density | [Figure 1.3](../notebooks/01_empirics.ipynb) |
# | 2a, 2b | Fatality curves, and the characteristic density | [Figure 2.3](../notebooks/02_trapping.ipynb) |
# | 3a | The two step lengths, and their misfit | [Figure 3.1](../notebooks/03_lattice.ipynb) |
# | 3b, 3c | Trap density and reach | [Figure 3.2](../notebooks/03_lattice.ipynb) |
# | 4a, 4b | All districts on one line | [Figure 4.2](../notebooks/04_optimum.ipynb) |
# | 5a, 5b | The Monte Carlo run | [Figure 5.1](../notebooks/05_monte_carlo.ipynb) |
# | 5a | Its inset, on the size of the step | [Figure 5.2](../notebooks/05_monte_carlo.ipynb) |
# | 6a | Map of the changes | [Figure 4.3](../notebooks/04_optimum.ipynb) |
# | 6b, 6c | Changes against rescaled patient density | [Figure 4.4](../notebooks/04_optimum.ipynb) |
# | S1a, S1b | Area and fatality against patient density | [Figure 1.4](../notebooks/01_empirics.ipynb) |
# | S1c | Patients against population | [Figure 1.5](../notebooks/01_empirics.ipynb) |
# | S2a, S2b | Densities at the optimum | [Figure 4.6](../notebooks/04_optimum.ipynb) |
# | S3a, S3b | Changes against patient density | [Figure 4.5](../notebooks/04_optimum.ipynb) |
# | S4a, S4b | With public centres: densities | [Figure 7.2](../notebooks/07_public_centres.ipynb) |
# | S4c | With public centres: step lengths | [Figure 7.3](../notebooks/07_public_centres.ipynb) |
# | S4d, S4e | With public centres: trap density and reach | [Figure 7.4](../notebooks/07_public_centres.ipynb) |
# | S4f, S4g | With public centres: the optimum | [Figure 7.5](../notebooks/07_public_centres.ipynb) |
# | S4h, S4i | With public centres: the changes | [Figure 7.6](../notebooks/07_public_centres.ipynb) |

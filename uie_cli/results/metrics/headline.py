"""The headline figures of a result, as `--json` prints them."""

import math
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.registry.results import DISPATCH, FEATURES, FINANCE, SAMPLED, UNCERTAIN
from uie_cli.results.dataset.stack import OWN, members
from uie_cli.results.finance.saving_range import saving_figures
from uie_cli.results.metrics.flexible_loads import load_figures, load_names
from uie_cli.results.metrics.load_levels import level_figures

NUMBERS = ("cost", "co2", "water", "bill", "primary_energy", "bound", "gap", "seconds")


def finite(value: Any) -> float | None:
    """Return a number for JSON, or None for infinity and NaN, which JSON lacks."""
    return float(value) if math.isfinite(value) else None


def figures(result: xr.Dataset) -> dict[str, Any]:
    """Return the headline figures of one design or evaluation."""
    if "sample" in result.dims:
        return figures_of_samples(result)
    entries = FINANCE | FEATURES | DISPATCH | UNCERTAIN
    singles = [name for name, entry in entries.items() if not entry.dims and name in result]
    found = {
        "status": result["status"].item(),
        **{name: finite(result[name].item()) for name in NUMBERS},
        "capacity": capacities(result),
        "unserved": {name: energy for name, energy in unserved_energy(result).items() if energy},
        **{name: result[name].item() for name in ("minimize", "method", "bound_for")},
        **{name: result[name].item() if name in result else None for name in ("found_by", "proved_by")},
        **{name: _plain(result[name].item()) for name in ("objective", "revenue", *singles)},
    }
    if "reference_warning" in result.attrs and "reference_cost" not in result:
        # The comparison was dropped. A script that reads its keys still finds them.
        found |= dict.fromkeys(name for name, entry in FINANCE.items() if not entry.dims and _is_comparison(name))
    found |= load_figures(result) | level_figures(result) | saving_figures(result)
    if "scenario" in result.dims:
        cost = spread(result["scenario_cost"].values, result["probability"].values)
        found |= {"scenarios": result.sizes["scenario"], "cost_spread": cost}
    if "reduction_distance" in result:
        found |= {"blocks": result.sizes["season"], "reduction_distance": result["reduction_distance"].item()}
    if "deterministic_capacity" in result:
        found["deterministic_capacity"] = capacities(result, "deterministic_capacity")
    if "probability_left_out" in result:
        found["probability_left_out"] = result["probability_left_out"].values.max()
    return found


def _is_comparison(name: str) -> bool:
    return name.endswith("_over_reference") or name in ("saving", "first_year_saving", "simple_payback")


def figures_of_samples(result: xr.Dataset) -> dict[str, Any]:
    """Return an evaluation's probability of failure, its distributions, and its ranking of the factors."""
    singles = [name for name, entry in SAMPLED.items() if not entry.dims and name in result]
    names = [name for name in SAMPLED if name.startswith("sample_") and name in result and name != "sample_gap"]
    ranking = zip(
        *(result[name].values.tolist() for name in ("factor", "information", "rank_correlation")), strict=True
    )
    found = {
        "samples": result.sizes["sample"],
        **{name: _plain(result[name].item()) for name in (*singles, "method", "seconds")},
        "failure_interval": result["failure_interval"].values.tolist(),
        "not_served": int((~result["is_served"]).sum()),
        "over_limits": int((~result["keeps_limits"]).sum()),
        "largest_gap": finite(result["sample_gap"].values.max()),
        "distributions": {name.removeprefix("sample_"): spread(result[name].values) for name in names},
        "ranking": [{"factor": n, "information": bits, "rank_correlation": finite(rho)} for n, bits, rho in ranking],
        "capacity": capacities(result),
    }
    found["ranking"].sort(key=lambda row: (-round(row["information"], 9), -abs(row["rank_correlation"] or 0)))
    return found | ({"start_capacity": capacities(result, "start_capacity")} if "start_capacity" in result else {})


def _plain(value: Any) -> Any:
    return finite(value) if isinstance(value, float) else value


def spread(values: NDArray, probability: NDArray | None = None) -> dict[str, Any]:
    """Return the mean, standard deviation and quantiles of the values.

    Without `probability` they are samples, and their mean gets a 95 % confidence interval.
    """
    known = np.isfinite(values)
    if not known.any():
        return dict.fromkeys(("mean", "sd", "min", "p05", "median", "p95", "max"))
    weights = np.ones(known.sum()) if probability is None else probability[known]
    values, mean = values[known], float(np.average(values[known], weights=weights))
    sd = math.sqrt(np.average((values - mean) ** 2, weights=weights))
    quantiles = np.quantile(values, [0, 0.05, 0.5, 0.95, 1], weights=weights, method="inverted_cdf").tolist()
    found = {"mean": mean, "sd": sd, **dict(zip(("min", "p05", "median", "p95", "max"), quantiles, strict=True))}
    half = 1.96 * sd / math.sqrt(max(len(values) - 1, 1))
    return found if probability is not None else found | {"mean_interval": [mean - half, mean + half]}


def asset_names(result: xr.Dataset) -> NDArray:
    """Return each asset's name in the case. The sizes of a catalogue share one."""
    own = result["asset"].values
    return np.where(result["catalogue"].values != "", result["catalogue"].values, own) if "catalogue" in result else own


def capacities(result: xr.Dataset, name: str = "capacity") -> dict[str, dict[str, float]]:
    """Return each asset's total over all places, by model year."""
    totals, names = result[name].values.sum(axis=1), asset_names(result)
    years = [str(year) for year in result["year"].values]
    return {
        str(asset): dict(zip(years, totals[names == asset].sum(axis=0).tolist(), strict=True))
        for asset in dict.fromkeys(names)
        if asset not in load_names(result)
    }


def no_figures(status: str, seconds: float, bound: float = -math.inf) -> dict[str, Any]:
    """Return the keys of `figures` for a run without a design."""
    return {"status": status, **dict.fromkeys(NUMBERS), "bound": finite(bound), "seconds": seconds, "capacity": {}}


def figures_of_many(dataset: xr.Dataset, list_name: str) -> dict[str, Any]:
    """Return each member's figures, with what the study says of it and of each asset."""
    dim, results = dataset.attrs["members"], members(dataset)
    own = [name for name, array in dataset.data_vars.items() if array.attrs.get("role") == OWN and name != "attributes"]
    listed = []
    for k, label in enumerate(dataset[dim].values.tolist()):
        found = figures(results[str(label)]) if str(label) in results else no_figures(dataset["status"].values[k], 0.0)
        facts = {name: dataset[name].values[k].item() for name in own if dataset[name].dims == (dim,)}
        listed.append({dim: label, **found, **{n: finite(v) if isinstance(v, float) else v for n, v in facts.items()}})
    of_assets = {
        str(name): dict(zip(dataset["asset"].values.tolist(), map(finite, dataset[name].values), strict=True))
        for name in own
        if dataset[name].dims == ("asset",)
    }
    return {list_name: listed, **of_assets}


def mean_capacities(result: xr.Dataset) -> NDArray[np.float64]:
    """Return each asset's capacity in all places, averaged over the horizon."""
    span = result["year_span"].values
    return result["capacity"].values.sum(axis=1) @ span / span.sum()


def annual_energy(dataset: xr.Dataset, power: xr.DataArray) -> xr.DataArray:
    """Return a calendar year's energy of a power, which may lack the dimensions along which it is constant."""
    hours = dataset["repeats"] * dataset["step_hours"]
    daily = power.sum("hour") if "hour" in power.dims else power * dataset.sizes["hour"]
    return (daily * hours).sum("season")


def served_energy(result: xr.Dataset) -> NDArray:
    """Return the energy that is served in a calendar year of each model year: the demand, and what fleets drive."""
    served = annual_energy(result, result["demand"] - result["unserved"]).sum(["carrier", "region"])
    if uses(result).loads:
        served = served + annual_energy(result, result["driving"].broadcast_like(result["region"])).sum(
            ["store", "region"]
        )
    return served.values


def unserved_energy(result: xr.Dataset) -> dict[str, float]:
    """Return the energy not served over the horizon, by carrier."""
    energy = (annual_energy(result, result["unserved"]) * result["year_span"]).sum(["region", "year"])
    return dict(zip(map(str, energy["carrier"].values), energy.values.tolist(), strict=True))


def supplied_energy(result: xr.Dataset) -> dict[tuple[str, str], float]:
    """Return what each import, technology and store gives of each carrier in a mean year."""
    span, names = (
        result["year_span"] / result["year_span"].sum(),
        dict(zip(result["asset"].values, asset_names(result), strict=True)),
    )

    def mean(power: xr.DataArray) -> NDArray:
        return (annual_energy(result, power) * span).sum(["region", "year"]).values

    found: dict[tuple[str, str], float] = {}
    made = mean(result["flow"].clip(min=0))
    entries = [
        (result["technology"].values[t], result["carrier"].values[c], made[t, c]) for t, c in np.argwhere(made > 0)
    ]
    entries += zip(result["imports"].values, result["import_carrier"].values, mean(result["imported"]), strict=True)
    other = result.get("carrier_in", xr.DataArray(""))
    held = xr.where(other == "", result["store_carrier"], other)
    for carrier in np.unique(held):
        given = mean(result["discharge"] * (held == carrier))
        entries += [(store, carrier, energy) for store, energy in zip(result["store"].values, given, strict=True)]
    for name, carrier, energy in entries:
        key = (str(carrier), str(names.get(name, name)))
        found[key] = found.get(key, 0.0) + float(energy)
    return found

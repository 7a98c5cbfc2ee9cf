"""What makes a case hard to solve or to prove, in the planner's words, and which change to the case would help.

No advice names a key to add that the case has already, or one that it would be refused for.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.errors import listed
from uie_cli.case.features import uses
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.results.dataset.claims import BoundScope, Status, bound_scope
from uie_cli.results.metrics.reduced_time import may_take_load_levels, may_take_typical_days

LOOSE = 20
"""Times the largest size that is built, the `max_capacity` from which on a fixed charge is hard to bound."""
MANY_CHOICES, MANY_STEPS, MANY_FLOWS = 50, 2000, 100_000
MOST_CAUSES = 2
FEW_LEVELS, FEW_DAYS = 8, 12
YEAR_SECONDS = 120.0
"""The least time for which a design from typical days is searched on in the year."""


def obstacles(result: xr.Dataset) -> Iterator[str]:
    """Yield one warning if the run ended above its gap, with the likeliest causes first."""
    has_no_bound = any(name in result for name in ("horizon", "foresight"))
    has_no_bound |= bound_scope(result) is BoundScope.NO_PROBLEM
    if result["status"].item() != Status.FEASIBLE or not result["gap_asked"] < result["gap"] or has_no_bound:
        return
    if "typical_bound" in result and result["seconds"].item() < YEAR_SECONDS:
        yield "The design serves every step, but is not proven within its gap for the year. Try a longer --time-limit."
        return
    if "typical_bound" in result:
        yield (
            "The design serves every step, but is not proven within its gap for the year. With 'time.typical_days' the "
            "search in the year ends after about two minutes, or at the time limit. Remove that key to let it go on."
        )
        return
    finders = (_routes, _surplus, _loose_limits, _commitment, _units, _size)
    causes = [cause for find in finders for cause in find(result)][:MOST_CAUSES]
    ways_out = (
        "A longer --time-limit or a wider --gap" if np.isfinite(result["gap"].item()) else "A longer --time-limit"
    )
    yield " ".join(["The run ended above its gap.", *causes, f"{ways_out} helps too."])


def obstacles_to_a_design(inputs: xr.Dataset) -> list[str]:
    """Return the likeliest reasons why no design was found in time, each with a change that would help."""
    finders = (_size, _routes, _commitment, _surplus, _units, _outages, _limits)
    return [cause for find in finders for cause in find(inputs)][: MOST_CAUSES + 1]


def _anywhere(flags: xr.DataArray, *dims: str) -> xr.DataArray:
    return flags.any(set(flags.dims) - set(dims))


def _either(changes: list[str]) -> str:
    return changes[0] if len(changes) == 1 else f"{', '.join(changes[:-1])}, or {changes[-1]}"


def _is_charged(inputs: xr.Dataset) -> xr.DataArray:
    charges = inputs["install_cost"] + inputs.get("annual_cost", 0)
    return _anywhere(inputs["allowed"] & inputs["buildable"] & (charges > 0), "asset", "place")


def _steps(inputs: xr.Dataset) -> int:
    """Return the steps in which a design is sought."""
    steps = inputs.sizes["hour"]
    if uses(inputs).typical_days:
        steps = int(inputs["typical_days"]) * round(24 / float(inputs["step_hours"]))
    return inputs.sizes["year"] * inputs.sizes["season"] * steps


def _routes(inputs: xr.Dataset) -> Iterator[str]:
    if (count := int(_is_charged(inputs).sel(asset=inputs["network"]).sum())) >= MANY_CHOICES:
        changes = ["leave out the routes that are not wanted", "join buildings into blocks"]
        if may_take_load_levels(inputs):
            changes.append("use a few 'time.load_levels' in place of many steps")
        yield f"It must choose among {count:,} links with a fixed cost: {_either(changes)}."


def _surplus(inputs: xr.Dataset) -> Iterator[str]:
    gives = _anywhere(inputs["efficiency"] > 0, "process", "carrier")
    stuck = (gives & (gives.sum("carrier") > 1)).any("process") & ~inputs["dump"]
    stuck &= inputs["carrier"].isin(inputs["store_carrier"]) & ~inputs["carrier"].isin(inputs["export_carrier"])
    if stuck.any():
        yield (
            f"A plant with several outputs has nowhere to put a surplus of {listed(inputs['carrier'].values[stuck])}: "
            f"set 'dump: true' on the carrier if it can be let go, as heat can through a cooler, or add an export."
        )


def _loose_limits(result: xr.Dataset) -> Iterator[str]:
    largest = result["capacity"].max(["place", "year"])
    is_loose = _anywhere(_is_charged(result) & (result["max_capacity"] > LOOSE * largest) & (largest > 0), "asset")
    if is_loose.any():
        yield (
            f"The fixed cost of {listed(result['asset'].values[is_loose])} is hard to bound under a max_capacity far "
            f"above what is built: lower that to the most that could make sense."
        )


def _commitment(inputs: xr.Dataset) -> Iterator[str]:
    plants = inputs[["allowed", "unit_size"]].sel(asset=inputs["technology"])
    has_units = plants["unit_size"] > 0
    rules = {key: _anywhere(inputs[key] > 0, "technology") & has_units for key in ("min_load", "start_cost")}
    is_counted = rules["min_load"] | rules["start_cost"]
    if uses(inputs).curves:
        rules["part_load"] = inputs["technology"].isin(inputs["process_technology"].values[inputs["is_curved"].values])
        is_counted = is_counted | rules["part_load"]
    if (count := int((plants["allowed"] & is_counted).sum()) * _steps(inputs)) >= MANY_STEPS:
        names = listed(inputs["technology"].values[is_counted.values])
        keys = " and ".join(f"'{key}'" for key, applies in rules.items() if applies.any())
        yield (
            f"It must decide {count:,} times how many units of {names} run: take {keys} off the "
            f"small plants, and check the design with 'uie dispatch'."
        )


def _units(inputs: xr.Dataset) -> Iterator[str]:
    is_whole = _anywhere(inputs["allowed"] & inputs["buildable"] & (inputs["unit_size"] > 0), "asset", "place")
    is_choice = is_whole | _is_charged(inputs)
    if (count := int(is_choice.sum()) * inputs.sizes["year"]) < MANY_CHOICES:
        return
    changes = []
    if is_whole.any():
        changes.append("let the plants that come in many sizes take any size")
    if _is_charged(inputs).any():
        changes.append("count the small fixed costs into 'capex'")
    if (is_choice.sum("place") > 1).any():
        changes.append("offer them in fewer places")
    if inputs.sizes["year"] > 1:
        changes.append("use fewer model years")
    yield f"It has {count:,} choices of whole units or fixed costs: {_either(changes)}."


def _size(inputs: xr.Dataset) -> Iterator[str]:
    steps, regions = _steps(inputs), inputs.sizes["region"]
    is_large = steps >= MANY_STEPS or steps * int(inputs["allowed"].sum()) >= MANY_FLOWS
    if is_large and (changes := _fewer_steps(inputs)):
        where = f" in {regions:,} regions" if regions > 1 else ""
        yield f"It runs through {steps:,} steps{where}: {_either(changes)}."


def _fewer_steps(inputs: xr.Dataset) -> list[str]:
    features, changes = uses(inputs), []
    if may_take_typical_days(inputs):
        changes.append(f"set 'time.typical_days: {FEW_DAYS}'")
    if may_take_load_levels(inputs):
        changes.append(f"set 'time.load_levels: {FEW_LEVELS}'")
    # Longer steps would blunt the peaks that a tariff bills.
    longest = 1 if features.tariffs else 24
    if not features.load_levels and inputs.sizes["hour"] > 1 and float(inputs["step_hours"]) < longest:
        changes.append("use longer steps")
    if inputs.sizes["year"] > 1:
        changes.append("use fewer model years")
    if features.scenarios:
        changes.append("keep fewer scenarios")
    if inputs.sizes["region"] > 1:
        changes.append("join neighbouring regions")
    return changes


def _outages(inputs: xr.Dataset) -> Iterator[str]:
    if uses(inputs).outages:
        count = int((inputs["allowed"] & (inputs["outage_rate"] > 0)).sum())
        count += int((inputs["import_allowed"] & (inputs["import_outage_rate"] > 0)).sum())
        if count > 1 and count * _steps(inputs) >= MANY_STEPS:
            yield f"Each of {count:,} outages adds a copy of every step: take 'outage_rate' off what matters least."


def _limits(inputs: xr.Dataset) -> Iterator[str]:
    names = [f"{total}{account}" for account in ACCOUNTS[1:] for total in ("", "total_")]
    if limited := [name for name in names if np.isfinite(inputs.get(f"{name}_limit", np.inf)).any()]:
        accounts = listed(dict.fromkeys(name.removeprefix("total_") for name in limited))
        yield f"A design is harder to find under a limit on {accounts}: loosen it, to see whether it can be met at all."

"""What makes a case hard to solve or to prove, in the planner's words, and which change to the case would help.

No advice names a key to add that the case has already, or one that it would be refused for.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.errors import listed
from uie_cli.case.features import uses
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.registry import get, get_or, has
from uie_cli.results.dataset.claims import BoundScope, Status, bound_scope, is_of_compact_form, is_searched_to_its_end
from uie_cli.results.metrics.reduced_time import may_take_load_levels, may_take_typical_days

LOOSE = 20
"""A fixed charge is hard to bound if the `max_capacity` is more than so many times the largest size that is built."""
MANY_CHOICES = 50
MANY_STEPS = 2000
MANY_FLOWS = 100_000
MOST_CAUSES = 2
ADVISED_LEVELS = 8
ADVISED_DAYS = 12
YEAR_SECONDS = 120.0
"""The least time for which a design from typical days is searched on in the year."""


def obstacles(result: xr.Dataset) -> Iterator[Finding]:
    """Yield one warning if the run ended above its gap, with the likeliest causes first."""
    has_no_bound = any(has(result, name) for name in ("horizon", "foresight"))
    has_no_bound |= bound_scope(result) is BoundScope.NO_PROBLEM
    if result["status"].item() != Status.FEASIBLE or not result["gap_asked"] < result["gap"] or has_no_bound:
        return
    advice = _advice_on_typical_days(result) if has(result, "typical_bound") else _advice_on_the_gap(result)
    yield Finding(Topic.OBSTACLES, Level.WARNING, advice)


def _advice_on_typical_days(result: xr.Dataset) -> str:
    """Say what would let a design from typical days be proven for the year."""
    problem = "The design serves every step, but is not proven within its gap for the year."
    if result["seconds"].item() < YEAR_SECONDS:
        return f"{problem} Try a longer --time-limit."
    return (
        f"{problem} With 'time.typical_days' the search in the year ends after a few minutes, "
        f"or at the time limit. Remove that key to let it go on."
    )


def _advice_on_the_gap(result: xr.Dataset) -> str:
    """Name the likeliest causes of a wide gap, and the options that help."""
    if is_searched_to_its_end(result):
        return (
            "The search of the town ended above its gap, and more time would not help. "
            "A better design may exist, or the bound may be weak."
        )
    if is_of_compact_form(result):
        return "The run ended above its gap. A longer --time-limit or a wider --gap helps."
    finders = (_routes, _surplus, _loose_limits, _commitment, _units, _size)
    causes = [cause for find in finders for cause in find(result)][:MOST_CAUSES]
    options = "A longer --time-limit"
    if np.isfinite(result["gap"].item()):
        options += " or a wider --gap"
    return " ".join(["The run ended above its gap.", *causes, f"{options} helps too."])


def obstacles_to_a_design(inputs: xr.Dataset) -> list[str]:
    """Return the likeliest reasons why no design was found in time, each with a change that would help."""
    finders = (_size, _routes, _commitment, _surplus, _units, _outages, _limits)
    return [cause for find in finders for cause in find(inputs)][: MOST_CAUSES + 1]


def _anywhere(flags: xr.DataArray, *dims: str) -> xr.DataArray:
    """Tell for each label of `dims` whether a flag is set anywhere along the other dimensions."""
    return flags.any(set(flags.dims) - set(dims))


def _either(changes: list[str]) -> str:
    """Write the changes as a choice, such as 'a, b, or c'."""
    return changes[0] if len(changes) == 1 else f"{', '.join(changes[:-1])}, or {changes[-1]}"


def _is_charged(inputs: xr.Dataset) -> xr.DataArray:
    """Tell, over (asset, place), whether something can be built there that has a fixed cost."""
    charges = inputs["install_cost"] + get(inputs, "annual_cost")
    return _anywhere(inputs["allowed"] & inputs["buildable"] & (charges > 0), "asset", "place")


def _steps(inputs: xr.Dataset) -> int:
    """Return the steps in which a design is sought."""
    steps = inputs.sizes["hour"]
    if uses(inputs).typical_days:
        steps = int(inputs["typical_days"]) * round(24 / float(inputs["step_hours"]))
    return inputs.sizes["year"] * inputs.sizes["season"] * steps


def _routes(inputs: xr.Dataset) -> Iterator[str]:
    """Advise on a network with many links to choose from."""
    count = int(_is_charged(inputs).sel(asset=inputs["network"]).sum())
    if count >= MANY_CHOICES:
        changes = ["leave out the routes that are not wanted", "join buildings into blocks"]
        if may_take_load_levels(inputs):
            changes.append("use a few 'time.load_levels' in place of many steps")
        yield f"It must choose among {count:,} links with a fixed cost: {_either(changes)}."


def _surplus(inputs: xr.Dataset) -> Iterator[str]:
    """Advise on a plant's joint product that can be stored, but neither dumped nor sold."""
    gives = _anywhere(inputs["efficiency"] > 0, "process", "carrier")
    is_joint_product = (gives & (gives.sum("carrier") > 1)).any("process")
    is_stored = inputs["carrier"].isin(inputs["store_carrier"])
    has_outlet = inputs["dump"] | inputs["carrier"].isin(inputs["export_carrier"])
    stuck = is_joint_product & is_stored & ~has_outlet
    if stuck.any():
        yield (
            f"A plant with several outputs has nowhere to put a surplus of {listed(inputs['carrier'].values[stuck])}: "
            f"set 'dump: true' on the carrier if it can be let go, as heat can through a cooler, or add an export."
        )


def _loose_limits(result: xr.Dataset) -> Iterator[str]:
    """Advise on fixed costs whose `max_capacity` is far above what is built."""
    largest = result["capacity"].max(["place", "year"])
    is_loose = _anywhere(_is_charged(result) & (result["max_capacity"] > LOOSE * largest) & (largest > 0), "asset")
    if is_loose.any():
        yield (
            f"The fixed cost of {listed(result['asset'].values[is_loose])} is hard to bound under a max_capacity far "
            f"above what is built: lower that to the most that could make sense."
        )


def _commitment(inputs: xr.Dataset) -> Iterator[str]:
    """Advise on plants whose running units must be counted in many steps."""
    plants = inputs[["allowed", "unit_size"]].sel(asset=inputs["technology"])
    has_units = plants["unit_size"] > 0
    rules = {key: _anywhere(inputs[key] > 0, "technology") & has_units for key in ("min_load", "start_cost")}
    is_counted = rules["min_load"] | rules["start_cost"]
    if uses(inputs).curves:
        rules["part_load"] = inputs["technology"].isin(inputs["process_technology"].values[inputs["is_curved"].values])
        is_counted = is_counted | rules["part_load"]
    count = int((plants["allowed"] & is_counted).sum()) * _steps(inputs)
    if count >= MANY_STEPS:
        names = listed(inputs["technology"].values[is_counted.values])
        keys = " and ".join(f"'{key}'" for key, applies in rules.items() if applies.any())
        yield (
            f"It must decide {count:,} times how many units of {names} run: take {keys} off the "
            f"small plants, and check the design with 'uie dispatch'."
        )


def _units(inputs: xr.Dataset) -> Iterator[str]:
    """Advise on many choices of whole units and of fixed costs."""
    comes_in_units = _anywhere(inputs["allowed"] & inputs["buildable"] & (inputs["unit_size"] > 0), "asset", "place")
    is_choice = comes_in_units | _is_charged(inputs)
    count = int(is_choice.sum()) * inputs.sizes["year"]
    if count < MANY_CHOICES:
        return
    changes = []
    if comes_in_units.any():
        changes.append("let the plants that come in many sizes take any size")
    if _is_charged(inputs).any():
        changes.append("count the small fixed costs into 'capex'")
    if (is_choice.sum("place") > 1).any():
        changes.append("offer them in fewer places")
    if inputs.sizes["year"] > 1:
        changes.append("use fewer model years")
    yield f"It has {count:,} choices of whole units or fixed costs: {_either(changes)}."


def _size(inputs: xr.Dataset) -> Iterator[str]:
    """Advise on a case with many steps or many flows."""
    steps = _steps(inputs)
    regions = inputs.sizes["region"]
    is_large = steps >= MANY_STEPS or steps * int(inputs["allowed"].sum()) >= MANY_FLOWS
    changes = _fewer_steps(inputs) if is_large else []
    if changes:
        where = f" in {regions:,} regions" if regions > 1 else ""
        yield f"It runs through {steps:,} steps{where}: {_either(changes)}."


def _fewer_steps(inputs: xr.Dataset) -> list[str]:
    """Return the changes that would make the case smaller, of those that it could take."""
    features = uses(inputs)
    changes = []
    if may_take_typical_days(inputs):
        changes.append(f"set 'time.typical_days: {ADVISED_DAYS}'")
    if may_take_load_levels(inputs):
        changes.append(f"set 'time.load_levels: {ADVISED_LEVELS}'")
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
    """Advise on many outages, each of which repeats all steps."""
    if uses(inputs).outages:
        count = int((inputs["allowed"] & (inputs["outage_rate"] > 0)).sum())
        count += int((inputs["import_allowed"] & (inputs["import_outage_rate"] > 0)).sum())
        if count > 1 and count * _steps(inputs) >= MANY_STEPS:
            yield f"Each of {count:,} outages adds a copy of every step: take 'outage_rate' off what matters least."


def _limits(inputs: xr.Dataset) -> Iterator[str]:
    """Advise on limits on CO2, water, the bill or primary energy, which may be what no design meets."""
    limited = []
    for account in ACCOUNTS[1:]:  # all but the cost
        limits = [get_or(inputs, f"{name}_limit", np.inf) for name in (account, f"total_{account}")]
        if any(np.isfinite(limit).any() for limit in limits):
            limited.append(account)
    if limited:
        accounts = listed(limited)
        yield f"A design is harder to find under a limit on {accounts}: loosen it, to see whether it can be met at all."

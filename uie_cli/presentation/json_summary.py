"""A result as `--json` prints it."""

import math
from dataclasses import asdict
from typing import Any

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.presentation.business_case import bills
from uie_cli.presentation.findings.supply_choices import choice_figures
from uie_cli.presentation.town_json import grades_summary, plan_summary
from uie_cli.registry import has, has_attribute
from uie_cli.registry.results import DISPATCH, FEATURES, FINANCE, SAMPLED, UNCERTAIN
from uie_cli.results.dataset.stack import OWN, members
from uie_cli.results.finance.saving_range import saving_figures
from uie_cli.results.metrics.borefields import field_figures
from uie_cli.results.metrics.flexible_loads import load_figures
from uie_cli.results.metrics.heat_plan import heat_plans
from uie_cli.results.metrics.load_levels import are_figures_exact, figures_for
from uie_cli.results.metrics.renovations import renovation_figures
from uie_cli.results.metrics.samples import factor_ranking, sample_distributions
from uie_cli.results.metrics.self_supply import self_supply
from uie_cli.results.metrics.sizes import own_units, sizes
from uie_cli.results.metrics.statistics import spread
from uie_cli.results.metrics.totals import capacities, finite, unserved_energy
from uie_cli.results.metrics.town.grades import grades_of
from uie_cli.results.metrics.town.plan import TownPlan
from uie_cli.results.metrics.within_gaps import close_runs

NUMBERS = ("cost", "co2", "water", "bill", "primary_energy", "bound", "gap", "seconds")
"""The keys that every run has, even one without a design."""


def design_summary(result: xr.Dataset) -> dict[str, Any]:
    """Return the JSON of one design: its figures, and those of its networks, self-supply and bills if it has any."""
    plan = TownPlan(result)
    sections = {
        "networks": heat_plans(result, plan.traces),
        "heat_plan": plan_summary(plan),
        "grades": grades_summary(grades_of(result)),
        "self_supply": self_supply(result),
        "bills": {title.lower(): bill.to_dict("list") for title, bill in bills(result).items()},
    }
    return figures(result) | {name: section for name, section in sections.items() if section}


def figures(result: xr.Dataset) -> dict[str, Any]:
    """Return the figures that the JSON has of every design, whether it stands alone or in a study."""
    optional = FINANCE | FEATURES | DISPATCH | UNCERTAIN
    singles = [name for name, entry in optional.items() if not entry.dims and has(result, name)]
    summary = {
        "status": result["status"].item(),
        **{name: finite(result[name].item()) for name in NUMBERS},
        **_capacity_with_units(result),
        "unserved": {carrier: energy for carrier, energy in unserved_energy(result).items() if energy},
        **{name: result[name].item() for name in ("minimize", "method", "bound_for")},
        **{name: result[name].item() if has(result, name) else None for name in ("found_by", "proved_by")},
        **{name: _for_json(result[name].item()) for name in ("objective", "revenue", *singles)},
    }
    if has_attribute(result, "reference_warning") and not has(result, "reference_cost"):
        # The comparison was dropped. A script that reads its keys still finds them.
        summary |= dict.fromkeys(_keys_of_the_comparison())
    summary |= load_figures(result)
    if choices := choice_figures(result):
        summary["supply_choices"] = choices
    if renovations := renovation_figures(result):
        summary["renovations"] = renovations
    if fields := field_figures(result):
        summary["borefields"] = [{name: _for_json(value) for name, value in asdict(one).items()} for one in fields]
    if uses(result).load_levels:
        summary["figures_for"] = figures_for(result)
        summary["figures_are_exact"] = are_figures_exact(result)
    summary |= saving_figures(result)
    if "scenario" in result.dims:
        summary["scenarios"] = result.sizes["scenario"]
        summary["cost_spread"] = spread(result["scenario_cost"].values, result["probability"].values)
    if has(result, "reduction_distance"):
        summary["blocks"] = result.sizes["season"]
        summary["reduction_distance"] = result["reduction_distance"].item()
    if has(result, "deterministic_capacity"):
        summary["deterministic_capacity"] = _sizes(result, "deterministic_capacity")
    if has(result, "probability_left_out"):
        summary["probability_left_out"] = result["probability_left_out"].values.max()
    return summary


def _sizes(result: xr.Dataset, variable: str = "capacity") -> dict[str, dict[str, float]]:
    """Return each asset's total by model year, in the unit in which it is sized."""
    return capacities(result.assign({variable: sizes(result, variable)}), variable)


def _capacity_with_units(result: xr.Dataset) -> dict[str, Any]:
    """Return `capacity`, and beside it `capacity_units` if some of its assets are not sized as a power."""
    totals = _sizes(result)
    units = {name: unit.name for name, unit in own_units(result).items() if name in totals}
    return {"capacity": totals} | ({"capacity_units": units} if units else {})


def _keys_of_the_comparison() -> list[str]:
    """Return the names of the single figures that set a design against its reference system."""
    singles = [name for name, entry in FINANCE.items() if not entry.dims]
    savings = ("saving", "first_year_saving", "simple_payback")
    return [name for name in singles if name.endswith("_over_reference") or name in savings]


def evaluation_summary(result: xr.Dataset) -> dict[str, Any]:
    """Return the JSON of an evaluation: its probability of failure, its distributions, and what decides them."""
    singles = [name for name, entry in SAMPLED.items() if not entry.dims and has(result, name)]
    summary = {
        "samples": result.sizes["sample"],
        **{name: _for_json(result[name].item()) for name in (*singles, "method", "seconds")},
        "failure_interval": result["failure_interval"].values.tolist(),
        "not_served": int((~result["is_served"]).sum()),
        "over_limits": int((~result["keeps_limits"]).sum()),
        "largest_gap": finite(result["sample_gap"].values.max()),
        "distributions": sample_distributions(result),
        "ranking": factor_ranking(result),
        **_capacity_with_units(result),
    }
    if has(result, "start_capacity"):
        summary["start_capacity"] = _sizes(result, "start_capacity")
    return summary


def no_design_summary(status: str, seconds: float, bound: float = -math.inf) -> dict[str, Any]:
    """Return the JSON of a run without a design. It has the main keys of a design, without their figures."""
    return {"status": status, **dict.fromkeys(NUMBERS), "bound": finite(bound), "seconds": seconds, "capacity": {}}


def study_summary(study: xr.Dataset) -> dict[str, Any]:
    """Return the JSON of a front, a sweep or alternatives: a list of its members, and what it says of each asset."""
    dim = study.attrs["members"]
    results = members(study)
    facts = {
        str(name): array
        for name, array in study.data_vars.items()
        if array.attrs.get("role") == OWN and name != "attributes"
    }
    entries = []
    for position, label in enumerate(study[dim].values.tolist()):
        result = results.get(str(label))
        entry = {dim: label}
        entry |= no_design_summary(study["status"].values[position], 0.0) if result is None else figures(result)
        for name, array in facts.items():
            if array.dims == (dim,):
                entry[name] = _for_json(array.values[position].item())
        if result is not None:
            plan = TownPlan(result)
            sections = {"networks": heat_plans(result, plan.traces), "heat_plan": plan_summary(plan, has_places=False)}
            entry |= {name: section for name, section in sections.items() if section}
        entries.append(entry)
    if dim == "run":
        for entry, is_close in zip(entries, close_runs(study), strict=True):
            entry["within_gaps_of"] = (is_close.nonzero()[0] + 1).tolist()

    summary: dict[str, Any] = {f"{dim}s": entries}
    for name, array in facts.items():
        if array.dims == ("asset",):
            amounts = sizes(study, name) if "capacity" in name else array
            summary[name] = dict(zip(study["asset"].values.tolist(), map(finite, amounts.values), strict=True))
    if grades := grades_summary(grades_of(study)):
        summary["grades"] = grades
    return summary


def _for_json(value: Any) -> Any:
    """Return a value as it is, or None for a float that JSON lacks."""
    return finite(value) if isinstance(value, float) else value

"""Who gets district heat, and the rules by which a heat plan's figures are counted."""

from collections.abc import Iterator

import numpy as np

from uie_cli.case.features import uses
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.results.metrics.load_levels import are_figures_exact
from uie_cli.results.metrics.town import carriers
from uie_cli.results.metrics.town.indicators import is_gas_grid, sector_column
from uie_cli.results.metrics.town.plan import TownPlan
from uie_cli.results.metrics.town.supplies import held_since

MOST_YEARS_NAMED = 6


def district_heat(plan: TownPlan) -> Iterator[Finding]:
    """Say how many buildings are on a heat network in the last model year, and from when, if the case offers one."""
    if not plan.exists or not plan.supplies.networks:
        return
    supplies = plan.supplies
    is_connected = supplies.is_connected[:, -1]
    count = int(is_connected.sum())
    buildings = int((supplies.demand[:, -1] > 0).sum())
    has_years = len(plan.years) > 1
    if not count:
        when = f" in {plan.years[-1]}" if has_years else ""
        yield Finding(Topic.PLAN, Level.INFO, f"No building gets district heat{when}, of {buildings:,} in all.")
        return
    share = supplies.network_heat[:, -1].sum() / supplies.demand[:, -1].sum()
    who = f"{count:,} of {buildings:,} building{'s' * (buildings != 1)} get{'s' * (count == 1)} district heat"
    positions, counts = np.unique(held_since(supplies.is_connected)[is_connected, -1], return_counts=True)
    years = [plan.years[position] for position in positions]
    if len(years) > MOST_YEARS_NAMED:
        when = f", the first from {years[0]} and the last from {years[-1]}"
    elif len(years) > 1:
        *first, last = (f"{joined:,} from {year}" for joined, year in zip(counts, years, strict=True))
        when = f": {', '.join(first)} and {last}"
    else:
        when = f" from {years[0]}" if plan.is_dated else ""
    in_year = f" in {plan.years[-1]}" if has_years else ""
    yield Finding(Topic.PLAN, Level.INFO, f"{who}{when}. That is {_per_cent(share)} of all heat{in_year}.")


def _per_cent(share: float) -> str:
    """Write a share in whole per cent, but not as none or all unless it is."""
    if share < 0.005:
        return "under 1 %"
    return "over 99 %" if 0.995 <= share < 1 - 1e-6 else f"{100 * share:.0f} %"


def rules(plan: TownPlan) -> dict[str, str]:
    """Return a sentence for each choice that the plan's figures rest on, by its key in the JSON."""
    view = plan.view
    sentences = {
        "heat": f"Heat is the demand for {_quoted(plan.supplies.carriers)}.",
        "final_energy": "Final energy is all that the buildings buy or take from a network, without ambient heat.",
        "sector": "The buildings have no attribute 'sector' or 'use', so there are no figures by sector.",
        "gas_grid": _gas_rule(plan),
    }
    if column := sector_column(view):
        sentences["sector"] = f"A building's sector is its attribute '{column}'."
    if plan.zones is None:
        return sentences
    if uses(plan.result).zones:
        when = "if the buildings that must join it are on it, or if it serves at least half of the area's heat"
    else:
        when = "if that serves at least half of its heat"
    sentences["zones"] = f"An area's supply is the network {when}, and else the own supply with the most heat."
    if plan.power_peaks is None:
        sentences["power_peak"] = "No carrier is named as electricity, so there are no peaks on the power grid."
        return sentences
    power = _quoted(view("carrier", "carrier")[carriers.is_power(view)].tolist())
    is_by_level = uses(plan.result).load_levels and not are_figures_exact(plan.result)
    step = "load level" if is_by_level else "step"
    sentences["power_peak"] = (
        f"An area's new peak is the most {power} that its buildings take, less the most that their own demand and "
        f"existing plant take in the first model year. Within a {step}, all peaks coincide."
    )
    return sentences


def _gas_rule(plan: TownPlan) -> str:
    """Say which imports were taken for the gas grid, and why."""
    names = plan.view("imports", "imports")[is_gas_grid(plan.view)].tolist()
    if not names:
        return "No import has a 'main_upkeep' or a carrier that is named as gas, so there are no figures of a gas grid."
    has_mains = uses(plan.result).mains and plan.result["main_upkeep"].any()
    reason = "by its 'main_upkeep'" if has_mains else "by the name of its carrier"
    return f"The gas grid is {_quoted(names)}, {reason}."


def _quoted(names: list[str]) -> str:
    return " and ".join(f"'{name}'" for name in names)

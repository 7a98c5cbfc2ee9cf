"""A heat plan and its grades as parts of the JSON."""

from typing import Any

from numpy.typing import NDArray

from uie_cli.presentation.findings.town import rules
from uie_cli.presentation.tables.town import grades_rule
from uie_cli.results.metrics.totals import finite
from uie_cli.results.metrics.town.grades import GRADES, Grades
from uie_cli.results.metrics.town.plan import TownPlan
from uie_cli.results.metrics.town.supplies import held_since


def plan_summary(plan: TownPlan, has_places: bool = True) -> dict[str, Any]:
    """Return the indicators by year and their rules. With `has_places`, the areas, blocks and streets follow."""
    if not plan.exists:
        return {}
    summary: dict[str, Any] = {"years": _years(plan), "rules": rules(plan)}
    if not has_places:
        return summary
    if plan.zones is not None:
        summary["areas"] = _areas(plan)
    for key, densities in (("block_density", plan.blocks), ("street_density", plan.streets)):
        if densities is not None:
            rows = zip(densities.names, densities.density, densities.heat.sum(axis=1) > 0, strict=True)
            summary[key] = {name: _by_year(plan, density) for name, density, has_heat in rows if has_heat}
    return summary


def _by_year(plan: TownPlan, values: NDArray) -> dict[str, Any]:
    """Return a value for each model year, with None for a float that JSON lacks."""
    listed = map(finite, values.tolist()) if values.dtype.kind == "f" else values.tolist()
    return dict(zip(map(str, plan.years), listed, strict=True))


def _years(plan: TownPlan) -> dict[str, dict[str, Any]]:
    """Return the indicators of each model year. The parts of a whole stand under its key by their names."""
    years: dict[str, dict[str, Any]] = {str(year): {} for year in plan.years}
    for figure in plan.indicators:
        *path, last = (name for name in (figure.key, figure.sector, figure.part) if name)
        for year, value in _by_year(plan, figure.values).items():
            holder = years[year]
            for name in path:
                holder = holder.setdefault(name, {})
            holder[last] = value
    return years


def _areas(plan: TownPlan) -> dict[str, dict[str, Any]]:
    """Return the supply of each area with heat by year, and its figures in the last one."""
    zones = plan.zones
    assert zones is not None
    supply = plan.supply_names(zones.supply)
    since = held_since(zones.supply)[:, -1]
    new_peak = None if plan.power_peaks is None else plan.power_peaks.new
    areas = {}
    for area in zones.heat.sum(axis=1).nonzero()[0]:
        areas[zones.areas.names[area]] = {
            "supply": _by_year(plan, supply[area]),
            "since": plan.years[since[area]] if plan.is_dated else None,
            "buildings": int(zones.buildings[area, -1]),
            "buildings_connected": int(zones.connected[area, -1]),
            "heat": finite(zones.heat[area, -1]),
            "share_connected": finite(zones.share_connected[area, -1]),
            "new_power_peak": None if new_peak is None else finite(new_peak[area, -1]),
        }
    return areas


def grades_summary(grades: Grades | None) -> dict[str, Any]:
    """Return each supply's share and grade in each area with heat."""
    if grades is None:
        return {}
    areas = {}
    for area, shares, positions in zip(grades.areas, grades.shares.tolist(), grades.grades.tolist(), strict=True):
        if any(shares):
            rows = zip(grades.supplies, shares, positions, strict=True)
            areas[area] = {name: {"share": share, "grade": GRADES[position]} for name, share, position in rows}
    return {"designs": grades.count, "rule": grades_rule(grades), "areas": areas}

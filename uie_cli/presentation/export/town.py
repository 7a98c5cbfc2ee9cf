"""A heat plan as tidy tables. Like all others, each ends in its `value` and its `unit`."""

from collections import defaultdict

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.presentation.findings.town import rules
from uie_cli.presentation.tables.town import grades_rule
from uie_cli.registry import attribute
from uie_cli.registry.units import unit_text
from uie_cli.results.dataset.stack import members
from uie_cli.results.metrics.town.densities import Densities
from uie_cli.results.metrics.town.grades import GRADES, Grades, grades_of
from uie_cli.results.metrics.town.plan import TownPlan
from uie_cli.results.metrics.town.supplies import held_since


def town_tables(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    """Return the tables of a heat plan, if the case is one. A study has the indicators and the zones of each design."""
    if not uses(result).map:
        return {}
    member_dim = attribute(result, "members")
    typed_labels = {str(label): label for label in result[member_dim].values.tolist()} if member_dim else {}
    parts = defaultdict(list)
    sentences: dict[str, str] = {}
    for label, design in members(result).items():
        plan = TownPlan(design)
        if not plan.exists:
            continue
        sentences = rules(plan) | sentences
        for name, table in _plan_tables(plan, has_buildings=not member_dim).items():
            if member_dim:
                table.insert(0, member_dim, typed_labels[label])
            parts[name].append(table)
    tables = {name: pd.concat(of_designs, ignore_index=True) for name, of_designs in parts.items()}
    if grades := grades_of(result):
        tables["grades"] = _grades(grades)
        sentences["grades"] = grades_rule(grades)
    if sentences:
        tables["plan_rules"] = pd.DataFrame({"rule": list(sentences), "value": list(sentences.values()), "unit": ""})
    return tables


def _plan_tables(plan: TownPlan, has_buildings: bool) -> dict[str, pd.DataFrame]:
    tables = {"indicators": _indicators(plan)}
    if plan.zones is not None:
        tables["zones"] = _zones(plan)
    if not has_buildings:
        return tables
    tables["building_supply"] = _buildings(plan)
    for name, densities in (("block", plan.blocks), ("street", plan.streets)):
        if densities is not None:
            tables[f"{name}_density"] = _densities(plan, name, densities)
    return tables


def _indicators(plan: TownPlan) -> pd.DataFrame:
    rows = []
    for figure in plan.indicators:
        unit = unit_text(plan.result.attrs, "" if figure.unit == "share" else figure.unit)
        for year, value in zip(plan.years, figure.values.tolist(), strict=True):
            rows.append((figure.key, figure.sector, figure.part, year, value, unit))
    return pd.DataFrame(rows, columns=["indicator", "sector", "of", "year", "value", "unit"])


def _with_supply(plan: TownPlan, supply: NDArray, index: tuple[NDArray, ...]) -> dict[str, NDArray]:
    """Return the year, the supply and since when it has held, at some entries of `supply` over (thing, year)."""
    years = np.array(plan.years)
    return {
        "year": years[index[1]],
        "supply": plan.supply_names(supply[index]),
        "since": years[held_since(supply)[index]],
    }


def _buildings(plan: TownPlan) -> pd.DataFrame:
    """Return a row for each building and model year, whose value is its demand for heat."""
    index = plan.supplies.demand.nonzero()
    columns = {"building": plan.view("region", "region")[index[0]]}
    if plan.zones is not None:
        columns["area"] = plan.view("region_area", "region")[index[0]]
    columns |= _with_supply(plan, plan.supplies.main, index)
    unit = unit_text(plan.result.attrs, "energy a year")
    return pd.DataFrame(columns | {"value": plan.supplies.demand[index], "unit": unit})


def _zones(plan: TownPlan) -> pd.DataFrame:
    """Return a row for each figure of each area and model year with heat."""
    zones = plan.zones
    assert zones is not None
    figures = {
        "buildings": (zones.buildings, ""),
        "buildings_connected": (zones.connected, ""),
        "heat": (zones.heat, "energy a year"),
        "share_connected": (zones.share_connected, ""),
    }
    if plan.power_peaks is not None:
        figures |= {"power_peak": (plan.power_peaks.peak, "power"), "new_power_peak": (plan.power_peaks.new, "power")}
    index = zones.heat.nonzero()
    labels = {"area": np.array(zones.areas.names, dtype=object)[index[0]]} | _with_supply(plan, zones.supply, index)
    tables = [
        pd.DataFrame(labels | {"figure": name, "value": values[index], "unit": unit_text(plan.result.attrs, unit)})
        for name, (values, unit) in figures.items()
    ]
    return pd.concat(tables).sort_index(kind="stable")


def _densities(plan: TownPlan, name: str, densities: Densities) -> pd.DataFrame:
    places, years = densities.heat.nonzero()
    labels = {name: np.array(densities.names, dtype=object)[places], "year": np.array(plan.years)[years]}
    return pd.DataFrame(labels | {"value": densities.density[places, years], "unit": densities.unit})


def _grades(grades: Grades) -> pd.DataFrame:
    """Return a row for each area with heat and each supply, whose value is the share of the designs that it wins."""
    areas, supplies = np.broadcast_to(grades.is_graded[:, None], grades.shares.shape).nonzero()
    return pd.DataFrame(
        {
            "area": np.array(grades.areas, dtype=object)[areas],
            "supply": np.array(grades.supplies, dtype=object)[supplies],
            "grade by uie's convention": np.array(GRADES, dtype=object)[grades.grades[areas, supplies]],
            "value": grades.shares[areas, supplies],
            "unit": "1",
        }
    )

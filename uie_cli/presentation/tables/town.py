"""A heat plan's indicators by year, its zones by supply, and their grades."""

from collections.abc import Iterator

import numpy as np

from uie_cli.presentation.findings.town import rules
from uie_cli.presentation.phrases import counted, in_last_year
from uie_cli.presentation.table import Cell, Table, number_column, text_column
from uie_cli.registry.units import unit_text
from uie_cli.results.metrics.town.grades import CONVENTION, GRADES, Grades
from uie_cli.results.metrics.town.indicators import Indicator
from uie_cli.results.metrics.town.plan import TownPlan

TITLES = {
    "buildings": "Buildings",
    "heat": "Demand for heat",
    "heat_saved": "Heat saved by renovation",
    "buildings_renovated": "Buildings renovated",
    "new_renovations": "New renovations",
    "buildings_by_supply": "Buildings mainly on {}",
    "buildings_connected": "Buildings on a heat network",
    "share_of_buildings_connected": "Their share of all buildings",
    "piped_heat": "Piped heat",
    "share_of_heat_piped": "Its share of all heat",
    "fed_by_source": "Fed in by {}",
    "new_trench": "New trench",
    "new_connections": "New connections",
    "final_energy": "Final energy",
    "final_energy_by_carrier": "Final energy as {}",
    "final_energy_by_sector": "Final energy of the sector {}",
    "gas_grid_energy": "Energy from the gas grid",
    "gas_grid_energy_in_buildings": "Of that, in buildings",
    "buildings_on_gas": "Buildings on the gas grid",
    "share_of_buildings_on_gas": "Their share of all buildings",
    "gas_main_kept": "Gas main kept",
    "co2": "CO2",
}
"""The indicators that are shown. The JSON and the exports have the others too."""
IN_SHORT = {
    "buildings_by_supply", "share_of_heat_piped", "new_trench", "new_connections", "final_energy_by_carrier",
    "buildings_on_gas", "gas_main_kept", "co2",
}  # fmt: skip
SHORT_TITLES = TITLES | {"share_of_heat_piped": "Piped share of all heat"}
NEXT_LARGER = {"W": "kW", "kW": "MW", "MW": "GW"}
MOST_PARTS = 12
"""Of more supplies, sources or sectors than this, only the largest have a row."""


def indicator_table(plan: TownPlan, is_short: bool = False) -> Iterator[Table]:
    """List the indicators with a column for each model year. The short table has the main ones that are not 0."""
    if not plan.exists:
        return
    titles = SHORT_TITLES if is_short else TITLES
    rows: list[list[Cell]] = []
    note = rules(plan)
    sentences = (
        [note["gas_grid"]] if is_short else [note[key] for key in ("heat", "final_energy", "sector", "gas_grid")]
    )
    for key, title in titles.items():
        parts = [figure for figure in plan.indicators if figure.key == key]
        if is_short:
            parts = [figure for figure in parts if key in IN_SHORT and figure.values.any()]
        if len(parts) > MOST_PARTS:
            sentences.append(f"Of the {len(parts)} rows '{title.format('...')}', the {MOST_PARTS} largest are shown.")
            parts = sorted(parts, key=lambda figure: -figure.values.sum())[:MOST_PARTS]
        rows += [_row(plan, title, figure) for figure in parts]
    years = [number_column(str(year) if plan.is_dated else "Value") for year in plan.years]
    title = "The heat plan by year" if len(years) > 1 else "The heat plan"
    yield Table(title, [text_column("Figure"), text_column("Unit"), *years], rows, note=" ".join(sentences))


def _row(plan: TownPlan, title: str, figure: Indicator) -> list[Cell]:
    values = figure.values.astype(float)
    if figure.unit == "share":
        return [title, "%", *(100 * values).round(1).tolist()]
    unit = unit_text(plan.result.attrs, figure.unit) if figure.unit else ""
    if figure.unit == "energy a year":
        unit, size = _energy_unit(plan)
        values /= size
    return [title.format(figure.part), unit, *values.tolist()]


def _energy_unit(plan: TownPlan) -> tuple[str, float]:
    """Return a unit in which the town's heat has at most six digits, and how many of the case's units make one."""
    unit = plan.result.attrs["power_unit"]
    size = 1.0
    heat = plan.supplies.demand.sum(axis=0).max()
    while unit in NEXT_LARGER and heat / size >= 1e6:
        unit = NEXT_LARGER[unit]
        size *= 1000
    return f"{unit}h a year", size


def zone_table(plan: TownPlan) -> Iterator[Table]:
    """Add up the areas by their supply in the last model year."""
    zones = plan.zones
    if zones is None:
        return
    power = plan.result.attrs["power_unit"]
    energy_unit, size = _energy_unit(plan)
    columns = [
        text_column("Supply"),
        number_column("Areas"),
        number_column("Buildings"),
        number_column("Connected"),
        number_column("Heat", energy_unit),
    ]
    if plan.power_peaks is not None:
        columns.append(number_column("Largest new power peak", power))
    rows = []
    for position, name in enumerate(plan.supplies.names):
        is_own = zones.supply[:, -1] == position
        if not is_own.any():
            continue
        sums = [float(values[is_own, -1].sum()) for values in (zones.buildings, zones.connected, zones.heat / size)]
        row: list[Cell] = [name, float(is_own.sum()), *sums]
        if plan.power_peaks is not None:
            row.append(float(plan.power_peaks.new[is_own, -1].max()))
        rows.append(row)
    note = rules(plan)
    yield Table(f"The zones{in_last_year(plan.result)}", columns, rows, note=f"{note['zones']} {note['power_peak']}")


def grade_table(grades: Grades | None) -> Iterator[Table]:
    """Count the areas that have each grade, for each supply."""
    if grades is None:
        return
    rows: list[list[Cell]] = []
    for name, of_areas in zip(grades.supplies, grades.grades[grades.is_graded].T, strict=True):
        rows.append([name, *np.bincount(of_areas, minlength=len(GRADES)).astype(float).tolist()])
    columns = [text_column("Supply"), *(number_column(grade.capitalize()) for grade in GRADES)]
    yield Table("How sure the zones are, in numbers of areas", columns, rows, note=grades_rule(grades))


def grades_rule(grades: Grades) -> str:
    """Say what the grades rest on, and that their thresholds are a convention."""
    designs = counted(grades.count, grades.noun)
    if grades.noun == "scenario":
        designs += ", each with its own design and by its probability,"
    return f"A grade follows from the share of {designs} in which a supply wins the area in the last year. {CONVENTION}"

"""Borefields on cases small enough to work out by hand. A case has one day that stands for the year."""

from helpers import merged

ONE_HOLE = """time: {seasons: {day: 365}, steps: 1, step_hours: 24}
units: {power: kW}
carriers: {heat: }
demand: {heat: 4}
technologies:
  field:
    borefield: {carrier: heat, conductivity: 2, ground_temperature: 10, resistance: 0.1, rows: 1, columns: 1, years: 2}
    capex: 3
    lifetime: 1
"""

BOREFIELD_FEATURES = {
    # 4 kW on 400 m are 10 W/m, which cool the fluid by 5 K of the 10 that it has.
    "month_mean month_peak fluid_max fluid_min fluid_swing": (
        3 * 400, merged(ONE_HOLE, "technologies: {field: {min_capacity: 400}}")),
}  # fmt: skip

BOREFIELD_SPOILS = [
    ("fluid_min", "ground", "length", {"borefield_length": 300}),
    ("fluid_min", "ground", "holes", {"borefield_holes": 2}),
    ("fluid_min", "ground", "depth within max_depth", {"borefield_max_depth": 300}),
    ("fluid_min", "ground", "end of a month", {"field_month_end": lambda ends: ends + 100}),
    ("fluid_min", "ground", "wall temperature", {"borefield_conductivity": 2.1}),
    ("fluid_min", "ground", "lowest temperature", {"borefield_resistance": 0.11}),
    ("fluid_min", "ground", "highest temperature", {"borefield_peak_hours": 7}),
    ("fluid_min", "ground_limits", "min_temperature", {"borefield_min_temperature": 6}),
    ("fluid_min", "ground_limits", "max_temperature", {"borefield_max_temperature": 6}),
]

"""The ranges in which real figures lie. A figure outside its range was probably misread, or typed in another unit.

No list of spellings is ever complete, so these ranges stand behind every reader. They are wide on purpose: they
catch a factor of 100 or 1000, and Fahrenheit or kelvin for Celsius, and they leave a planner's bold assumption alone.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.units.convert import currency_of


@dataclass(frozen=True)
class Range:
    """The least and the most that a figure is in real life."""

    least: float
    most: float
    unit: str
    """That of the two ends, and of the values that are held against them."""

    def excludes(self, values: Any) -> NDArray[np.bool_]:
        """Tell for each value whether it lies outside. NaN stands for what is not known, and lies inside."""
        values = np.asarray(values, dtype=float)
        return np.asarray((values < self.least) | (values > self.most))


JUMP_IN_A_SERIES = Range(1, 30, "times")
"""From one of the highest numbers of a measured series to the next higher one."""

# Weather
OUTDOOR_TEMPERATURE = Range(-70, 57, "°C")
MEAN_OUTDOOR_TEMPERATURE = Range(-70, 40, "°C")
"""Of a series that lasts a day or more."""
ROOM_TEMPERATURE = Range(-30, 45, "°C")
"""Of set points and of the limits of heating and cooling. A cold store's lies inside."""
HIGHEST_IRRADIANCE = Range(5, 1500, "W/m2")
MEAN_WIND_SPEED = Range(0, 16, "m/s")
RECORDED_WEATHER = {
    "ghi": Range(-10, 2000, "W/m2"),
    "dni": Range(-10, 2000, "W/m2"),
    "dhi": Range(-10, 2000, "W/m2"),
    "temp_air": Range(-100, 70, "°C"),
    "wind_speed": Range(-10, 90, "m/s"),
}
"""By pvlib's names. What a weather file holds beyond these is its mark for a gap."""

# Money, emissions and plant
ENERGY_PRICE = Range(5e-4, 2.5, "EUR/kWh")
DEMAND_CHARGE = Range(0.02, 250, "EUR/kW a month")
PEAK_PRICE = Range(0.1, 3000, "EUR/kW a year")
STORE_COST = Range(0.02, 10_000, "EUR/kWh")
PLANT_COST = Range(12, 40_000, "EUR/kW")
EMISSION_FACTOR = Range(2e-3, 20, "kg/kWh")
EFFICIENCY = Range(0, 15, "times the input")

# Buildings, streets and pipes
BUILDING_ENERGY = Range(200, 500e6, "kWh a year")
BUILDING_PEAK = Range(0.2, 200_000, "kW")
BUILDING_POWER = Range(0.02, 200_000, "kW")
"""A demand that is the same in all steps."""
MIDDLE_BUILDING = {
    BUILDING_ENERGY: Range(1000, 10e6, "kWh a year"),
    BUILDING_PEAK: Range(0.2, 4000, "kW"),
    BUILDING_POWER: Range(0.02, 4000, "kW"),
}
"""For each of those, the narrower range of the middle one of a map's buildings or blocks."""
STREET_DETOUR = Range(0.9, 20, "times the straight line")
STREET_LENGTH = Range(1.5, 20_000, "m")
"""Of the middle street of a map."""
PIPE_COST = Range(10, 30_000, "EUR/m")
PIPE_LOSS = Range(0.5, 1000, "W/m")
PIPE_BORE = Range(0.5, 2, "times the DN")

KILOWATTS = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "GW": 1e6}
KILOGRAMS = {"g": 1e-3, "kg": 1.0, "t": 1e3, "kt": 1e6}
ROUGHLY_IN_EUR = {"EUR": 1, "USD": 1, "GBP": 1, "CHF": 1, "CAD": 0.7, "AUD": 0.6, "CNY": 0.13, "DKK": 0.13}
"""Only the order of magnitude matters here."""


def in_kilowatts(power: str) -> float:
    """Return a case's unit of power in kW, or NaN if it is an unusual one."""
    return KILOWATTS.get(power, np.nan)


def in_kilograms(mass: str) -> float:
    """Return a case's unit of CO2 in kg, or NaN if it is an unusual one."""
    return KILOGRAMS.get(mass, np.nan)


def in_euros(currency: str) -> float:
    """Return roughly what a case's unit of money is worth in EUR, or NaN if that is not known."""
    code, multiple = currency_of(currency) or ("", 1.0)
    return ROUGHLY_IN_EUR.get(code, np.nan) * multiple

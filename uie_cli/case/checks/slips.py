"""Warnings for figures that are probably off by a hundred or a thousand."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.ground.shorthand import borefields_of
from uie_cli.case.schema import Case
from uie_cli.case.schema.frame import Units
from uie_cli.case.units import sense
from uie_cli.case.values.shaped import average_of


@dataclass(frozen=True)
class Yardstick:
    """What the figures at one key are held against."""

    usual: sense.Range
    factor: float
    """The factor from the case's unit to that of the range."""
    unit: str
    """The case's unit, as a message writes it."""
    example: str
    """A usual figure with its unit."""


def warn_of_slips(case: Case, values: dict[Key, Array], document: Document) -> None:
    """Warn of each price, capital cost, emission factor or efficiency that looks off by 100 or 1000."""
    for key, written in (*values.items(), *_tariff_prices(case)):
        yardstick = _yardstick(key, case.units)
        is_per_metre = key[0] == "technologies" and key[1] in borefields_of(case)
        if yardstick is None or is_per_metre:
            continue
        value = average_of(written)
        sizes = abs(value[(value != 0) & np.isfinite(value)])
        if not len(sizes):
            continue
        typical = float(np.median(sizes))
        if yardstick.usual.excludes(typical * yardstick.factor):
            fix = f"It may be off by 100 or 1000. A figure can carry its unit, such as '{yardstick.example}'."
            document.warn(key, f"{typical:g} {yardstick.unit} is unusual", fix)


def _tariff_prices(case: Case) -> Iterator[tuple[Key, Array]]:
    """Yield the prices of each time of use and each demand charge, with their key. A charge's tiers come together."""
    for name, purchase in case.imports.items():
        if purchase.tariff is None:
            continue
        for section in ("energy", "demand"):
            for title, charge in getattr(purchase.tariff, section).items():
                key = ("imports", name, "tariff", section, title)
                if charge.tiers:
                    yield (*key, "tiers"), np.array([tier.price for tier in charge.tiers])
                for word in ("price", "sell"):
                    if price := getattr(charge, word, None):
                        yield (*key, word), np.array([price])


def _yardstick(key: Key, units: Units) -> Yardstick | None:
    """Return what the figures at a key are held against, or None if they have no usual range."""
    section = key[0]
    name = key[-1]
    money = units.currency
    power = units.power
    per_kw = 1 / sense.in_kilowatts(power)
    euros_per_kw = sense.in_euros(money) * per_kw
    if key[2:4] == ("tariff", "demand"):
        return Yardstick(sense.DEMAND_CHARGE, euros_per_kw, f"{money} per {power} and month", f"14 {money}/kW")
    if name in ("price", "sale_price") or key[2:4] == ("tariff", "energy"):
        price = Yardstick(sense.ENERGY_PRICE, euros_per_kw, f"{money} per {power}h", "12 ct/kWh")
        if money == "money":  # in a currency that has no name, only a very low price stands out
            return replace(price, usual=replace(price.usual, most=np.inf), factor=per_kw)
        return price
    if name == "capex" and section == "technologies":
        return Yardstick(sense.PLANT_COST, euros_per_kw, f"{money} per {power}", f"950 {money}/kW")
    if name == "energy_capex":
        return Yardstick(sense.STORE_COST, euros_per_kw, f"{money} per {power}h", f"400 {money}/kWh")
    if name == "peak_price":
        return Yardstick(sense.PEAK_PRICE, euros_per_kw, f"{money} per {power} and year", f"120 {money}/kW")
    if name == "co2" and section in ("carriers", "imports"):
        kg_per_kwh = sense.in_kilograms(units.co2) * per_kw
        return Yardstick(sense.EMISSION_FACTOR, kg_per_kwh, f"{units.co2} per {power}h", "400 g/kWh")
    if "output" in key[-2:-1]:
        return Yardstick(sense.EFFICIENCY, 1.0, "times the input", "92 %")
    return None

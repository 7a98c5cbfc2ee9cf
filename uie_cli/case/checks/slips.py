"""Warnings for figures that are probably off by a hundred or a thousand."""

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.units.convert import currency_of
from uie_cli.case.values.shaped import average_of

KILOWATTS = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "GW": 1e6}
KILOGRAMS = {"g": 1e-3, "kg": 1.0, "t": 1e3, "kt": 1e6}
ROUGHLY_IN_EUR = {"EUR": 1, "USD": 1, "GBP": 1, "CHF": 1, "CAD": 0.7, "AUD": 0.6, "CNY": 0.13, "DKK": 0.13}
"""Only the order of magnitude matters here."""


def warn_of_slips(case: Case, values: dict[Key, Array], document: Document) -> None:
    """Warn of each price, capital cost, emission factor or efficiency that looks off by 100 or 1000."""
    units = case.units
    code, multiple = currency_of(units.currency) or ("", 1.0)
    per_kw, euros = 1 / KILOWATTS.get(units.power, np.nan), ROUGHLY_IN_EUR.get(code, np.nan) * multiple
    money, energy = units.currency, f"{units.power}h"
    for key, written in values.items():
        value = average_of(written)
        if not len(sizes := abs(value[(value != 0) & np.isfinite(value)])):
            continue
        typical, section, name = float(np.median(sizes)), key[0], key[-1]
        if name in ("price", "sale_price"):
            # In a currency that we do not know, only a very low price stands out.
            price = typical * per_kw * (1 if money == "money" else euros)
            is_odd, unit, example = (
                price < 5e-4 or (price > 2.5 and money != "money"),
                f"{money} per {energy}",
                "12 ct/kWh",
            )
        elif name == "capex" and section == "technologies":
            price = typical * per_kw * euros
            is_odd, unit, example = price < 12 or price > 40_000, f"{money} per {units.power}", f"950 {money}/kW"
        elif name == "co2" and section in ("carriers", "imports"):
            factor = typical * per_kw * KILOGRAMS.get(units.co2, np.nan)
            is_odd, unit, example = factor < 2e-3 or factor > 20, f"{units.co2} per {energy}", "400 g/kWh"
        elif "output" in key[-2:-1]:
            is_odd, unit, example = typical > 15, "times the input", "92 %"
        else:
            continue
        if is_odd:
            fix = f"It may be off by 100 or 1000. A figure can carry its unit, such as '{example}'."
            document.warn(key, f"{typical:g} {unit} is unusual", fix)

"""Quantities that carry their own unit, to the units of the case. Pint is loaded when the first one is met."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from uie_cli.case.text import LARGEST, NUMBER, to_number
from uie_cli.case.units.spellings import COUNTS, DEFINITIONS, ambiguity_of, pint_name, temperature_scale

MEASURE = re.compile(rf"(?P<sign>[€$£¥]?)\s*(?P<number>{NUMBER.pattern})\s*(?P<unit>[^\d\s.,_'+-].{{0,39}})?", re.ASCII)
CODES = "EUR USD GBP CHF CNY JPY INR CAD AUD NZD SEK NOK DKK PLN CZK HUF BRL MXN ZAR KRW SGD HKD TRY AED IRR"
CURRENCIES = {code: code for code in CODES.split()} | {"€": "EUR", "EURO": "EUR", "$": "USD", "US$": "USD", "£": "GBP"}
CURRENCIES |= {"¥": "CNY", "RMB": "CNY", "YUAN": "CNY", "元": "CNY", "ZŁ": "PLN", "KČ": "CZK"}
CENTS = ("ct", "c", "¢", "cent", "cents", "snt")
OWN_CENTS = {"p": "GBP", "fen": "CNY", "rp": "CHF", "öre": "SEK"}
PLAIN_WORDS = ("share", "factor", "out", "in", "stored", "regions", "unit", "start")
"""Words in the schema's units that have no dimension."""


class UnitError(Exception):
    def __init__(self, message: str, fix: str, is_currency: bool = False, is_ambiguous: bool = False) -> None:
        super().__init__(message)
        self.message, self.fix, self.is_currency, self.is_ambiguous = message, fix, is_currency, is_ambiguous


def split_measure(raw: object) -> tuple[float | None, str]:
    """Split a text such as '950 EUR/kW' into its number and its unit."""
    found = MEASURE.fullmatch(raw.replace("\u00a0", " ").strip()) if isinstance(raw, str) else None
    return (to_number(found["number"]), found["sign"] + (found["unit"] or "")) if found else (None, "")


def _words(unit: str) -> list[tuple[str, int]]:
    """Split a unit into its words, each with the power 1, or -1 if it stands after the first slash."""
    text = re.sub(r"(?i)[_-]?CO2(-?eq?)?", "", unicodedata.normalize("NFKC", unit)).replace("**", "^")
    text = re.sub(r"\s*([A-Za-z]+)\^?-([123])\b", lambda m: f"/{m[1]}{m[2].strip('1')}", text)  # J m**-2
    text = re.sub(r"\bp\. ?a\b\.?", "/a", text).replace("p.u.", "pu")
    text = text.replace("万", "万 ")
    text = re.sub(r"\b([kKMG]) (?=Wh?\b)", r"\1", text)
    text = re.sub(r"(?i)\b(metric|short) (?=ton)", r"\1_", re.sub(r"(?<=\d)[ -](?=min\b)", "", text))
    parts = enumerate(re.split(r"/|\bper\b|_per_", text))
    return [(word, -1 if k else 1) for k, part in parts for word in re.findall(r"[^\s()*·.-]+", part)]


def is_unit(text: str) -> bool:
    """Tell whether a text is spelled like a unit, without loading pint."""
    words = [word for word, _ in _words(text)] if len(text) <= 40 else []
    known = (pint_name(w) or ambiguity_of(w) or currency_of(w) or w.lower() in (*CENTS, *OWN_CENTS) for w in words)
    return (bool(words) and all(known)) or temperature_scale(unicodedata.normalize("NFKC", text)) is not None


def period_of(unit: str) -> str | None:
    """Return 'month', 'week' or 'day' if a unit divides by such a part of a year, and otherwise None."""
    divisors = [pint_name(word) or "" for word, power in _words(unit) if power < 0]
    periods = {"twelfth_year": "month", "week": "week", "day": "day"}
    return next((period for name, period in periods.items() if any(own.endswith(name) for own in divisors)), None)


def _is_per_energy(unit: str) -> bool:
    """Tell whether a unit divides by one of energy, such as kWh or therm. kW_month is a power and a period."""
    divisors = [pint_name(word) for word, power in _words(unit) if power < 0]
    return any(name and "*" not in name and _registry().Quantity(1.0, name).check("[energy]") for name in divisors)


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for definition in DEFINITIONS:
        registry.define(definition)
    return registry


def kilowatts_in(power: str) -> float:
    """Return how many kW make one of a unit of power. Raises UnitError."""
    known = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "GW": 1e6}
    return known.get(power) or Converter({"power": "kW"}).scale(power, "power")[0]


def currency_of(word: str) -> tuple[str, float] | None:
    """Return the code and the multiple of a word such as kEUR."""
    for prefix, multiple in (("", 1.0), ("k", 1e3), ("M", 1e6)):
        if word.startswith(prefix) and (code := CURRENCIES.get(word.removeprefix(prefix).upper())):
            return code, multiple
    return None


@dataclass
class Converter:
    labels: dict[str, str]
    """The case's units of power, currency, co2 and water."""
    rates: dict[str, float] = field(default_factory=dict)
    heating_values: dict[str, str] = field(default_factory=dict)
    adopted: str | None = None
    """The first currency met in a case that names none."""
    scales: dict[tuple[str | None, ...], tuple[float, float]] = field(default_factory=dict)
    """Those that were worked out already. Each takes pint milliseconds, and a map has thousands of numbers."""

    def number(self, raw: object, target: str, carrier: str = "", is_difference: bool = False) -> float | None:
        """Convert a number with or without a unit to the target, or return None if `raw` is no number."""
        number, unit = split_measure(raw)
        if number is None or not unit:
            return number
        asked = (unit, target, carrier, self.heating_values.get(carrier), *self.labels.values())
        if asked not in self.scales:
            self.scales[asked] = self.scale(unit, target, carrier)
        factor, offset = self.scales[asked]
        converted = float(f"{number * factor + (0 if is_difference else offset):.14g}")
        return converted if abs(converted) < LARGEST else None

    def scale(self, unit: str, target: str, carrier: str = "") -> tuple[float, float]:
        """Return the factor and the offset from `unit` to a unit of the schema, such as 'currency per energy'."""
        if target == "degC":
            if (found := temperature_scale(unicodedata.normalize("NFKC", unit))) is None:
                raise UnitError(f"'{unit}' is no temperature", "Write °C, °F or K.")
            return found
        given, wanted = self._parse(unit), self._target(target)
        if target.startswith("currency per power and") and _is_per_energy(unit):
            # By its dimension it would pass, as the price of a power that is used in every hour.
            fix = f"Give it in {self.shown(target)}. A price per energy belongs with the prices of energy."
            raise UnitError(f"'{unit}' is a price per energy, but this is paid on power", fix)
        options = [given / wanted]
        if "year" in target.split():  # what is counted by the year may leave that unsaid
            options.append(given / wanted / _registry().common_year)
        for period in {"month", "day"} & set(target.split()):
            options.append(given / wanted / self._parse(period))
        if target == "share per hour":
            options.append(given)
        if carrier in self.heating_values and {"power", "energy"} & set(target.split()):
            heat = self.heating_value(carrier)
            options += [option * heat**power for option in options for power in (1, -1)]
        for option in options:
            if option.dimensionless:
                return float(option.to("").magnitude), 0.0
        fix = f"Give it in {self.shown(target)}, or a unit of that kind."
        if carrier and carrier not in self.heating_values and re.search(r"m\^?[3³]|\b(kg|t|l)\b", unit):
            fix += f" For amounts by volume or mass, give '{carrier}' a 'heating_value'."
        raise UnitError(f"'{unit}' is not a unit of this quantity", fix)

    def heating_value(self, carrier: str) -> Any:
        number, unit = split_measure(self.heating_values[carrier])
        heat = (number or 0) * self._parse(unit or "1")
        if not heat.magnitude > 0 or not (heat.check("[energy]/[volume]") or heat.check("[energy]/[mass]")):
            raise UnitError("needs an energy per volume or mass", "Write it such as 10.5 kWh/m3.")
        return heat

    def shown(self, target: str) -> str:
        words = self.labels | {"energy": f"{self.labels['power']}h", "space": "m2", "degC": "°C"}
        is_plain = all(word in (*PLAIN_WORDS, "per") for word in target.split())
        return "% or as a plain number" if is_plain else " ".join(words.get(word, word) for word in target.split())

    def _target(self, target: str) -> Any:
        registry = _registry()
        total, power = registry.Quantity(1.0), 1
        for word in target.split():
            if word == "per":
                power = -1
            elif word == "currency":
                total = total * registry.money**power
            elif word not in (*PLAIN_WORDS, "and"):
                label = f"{self.labels['power']} h" if word == "energy" else self.labels.get(word, word)
                total = total * self._parse("m2" if word == "space" else label) ** power
        return total

    def _parse(self, unit: str) -> Any:
        """Turn a unit into a quantity of pint. Pint gets accepted spellings only, so nothing is ever evaluated."""
        total = _registry().Quantity(1.0)
        for word, power in _words(unit):
            total = total * self._word(word, unit) ** power
        return total

    def _word(self, word: str, unit: str) -> Any:
        registry = _registry()
        if word in COUNTS:
            return registry.Quantity(COUNTS[word])
        if (worth := self._worth(word)) is not None:
            return worth * registry.money
        if found := re.fullmatch(r"([1-9]\d?)(min)", word):
            return registry.Quantity(float(found[1]), found[2])
        if name := pint_name(word):
            return registry.Quantity(1.0, name)
        if meanings := ambiguity_of(word):
            what, _, fix = meanings.partition(". ")
            raise UnitError(f"'{unit}' is not a known unit: '{word}' may mean {what}", f"{fix}.", is_ambiguous=True)
        raise UnitError(f"'{unit}' is not a known unit", "Write it such as kW, MWh, EUR/kW, ct/kWh, t/a or %.")

    def _worth(self, word: str) -> float | None:
        """Return what one of a currency is in the case's."""
        label = self.labels.get("currency", "money")
        own, own_multiple = currency_of(label) or (label, 1.0)
        if word == label:
            return 1.0
        if word.lower() in CENTS:
            return 0.01 / own_multiple
        if word.lower() in OWN_CENTS:
            return 0.01 * (self._worth(OWN_CENTS[word.lower()]) or 0)
        rates = {(currency_of(name) or (name, 1.0))[0]: rate for name, rate in self.rates.items()}
        if not (found := currency_of(word) or ((word, 1.0) if word in rates else None)):
            return None
        code, multiple = found
        if own == "money" and code not in rates:
            own = self.adopted = self.adopted or code
        if code != own and code not in rates:
            fix = f"Give it in {own}, or state the rate: 'units: {{exchange_rates: {{{code}: ..}}}}'."
            raise UnitError(f"is in {code}, but the case is in {own}", fix, is_currency=True)
        return multiple * (1 / own_multiple if code == own else rates[code])

"""Quantities that carry their own unit, to the units of the case. Pint is loaded when the first one is met."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from uie_cli.case.text import LARGEST, NUMBER, to_number
from uie_cli.case.units.spellings import COUNTS, DEFINITIONS, ambiguity_of, pint_name, temperature_scale

MEASURE = re.compile(rf"(?P<sign>[€$£¥]?)\s*(?P<number>{NUMBER.pattern})\s*(?P<unit>[^\d\s.,_'+-].{{0,39}})?", re.ASCII)
"""A number with any currency sign before it and any unit behind it, such as 950 EUR/kW or €0.2/kWh."""
CODES = "EUR USD GBP CHF CNY JPY INR CAD AUD NZD SEK NOK DKK PLN CZK HUF BRL MXN ZAR KRW SGD HKD TRY AED IRR"
CURRENCIES = {code: code for code in CODES.split()} | {"€": "EUR", "EURO": "EUR", "$": "USD", "US$": "USD", "£": "GBP"}
CURRENCIES |= {"¥": "CNY", "RMB": "CNY", "YUAN": "CNY", "元": "CNY", "ZŁ": "PLN", "KČ": "CZK"}
CENTS = ("ct", "c", "¢", "cent", "cents", "snt")
OWN_CENTS = {"p": "GBP", "fen": "CNY", "rp": "CHF", "öre": "SEK"}
"""The hundredths that belong to one currency. The CENTS are those of whichever currency the case has."""
PLAIN_WORDS = ("share", "factor", "out", "in", "stored", "regions", "buildings", "unit", "start")
"""Words in the schema's units that have no dimension."""
OF_CO2 = re.compile(r"(?i)[_-]?CO2(-?eq?)?")
"""The label in a unit such as tCO2 or kg_CO2-eq, which changes no figure."""
NEGATIVE_POWER = re.compile(r"\s*([A-Za-z]+)\^?-([123])\b")
"""A divisor that is written as a power, as in 'W m-2' or 'J m^-2'."""
COLLECTOR_KILOWATTS = 1.0
"""The capacity of a square metre of solar collector, which is the sunshine at which it is tested."""
BY_COLLECTOR_AREA = "\0area"
"""It stands in for a carrier where a power may be given in m2 of collector. No case can have such a name."""
BY_VOLUME = "\0volume "
"""The same where a power may be given in m3 of a vessel. The kW that a m3 counts as follow it, as they are written."""


class UnitError(Exception):
    """A unit that cannot be converted. It may be a currency without a rate, or a spelling with two meanings."""

    def __init__(self, message: str, fix: str, is_currency: bool = False, is_ambiguous: bool = False) -> None:
        super().__init__(message)
        self.message = message
        self.fix = fix
        self.is_currency = is_currency
        self.is_ambiguous = is_ambiguous


def split_measure(raw: object) -> tuple[float | None, str]:
    """Split a text such as '950 EUR/kW' into its number and its unit."""
    parts = MEASURE.fullmatch(raw.replace("\u00a0", " ").strip()) if isinstance(raw, str) else None
    if not parts:
        return None, ""
    return to_number(parts["number"]), parts["sign"] + (parts["unit"] or "")


def _words(unit: str) -> list[tuple[str, int]]:
    """Split a unit into its words, each with the power 1, or -1 if it stands after the first slash."""
    words = []
    for position, part in enumerate(re.split(r"/|\bper\b|_per_", _respelled(unit))):
        power = 1 if position == 0 else -1
        words += [(word, power) for word in re.findall(r"[^\s()*·.-]+", part)]
    return words


def _respelled(unit: str) -> str:
    """Rewrite a unit so that blanks part only its factors, and each divisor follows a slash or 'per'."""
    text = OF_CO2.sub("", unicodedata.normalize("NFKC", unit)).replace("**", "^")
    text = NEGATIVE_POWER.sub(lambda power: f"/{power[1]}{power[2].strip('1')}", text)  # m-2 to /m2, and h-1 to /h
    text = re.sub(r"\bp\. ?a\b\.?", "/a", text)  # p.a.
    text = text.replace("p.u.", "pu")
    text = text.replace("万", "万 ")  # ten thousand, which is written without a blank
    text = re.sub(r"\b([kKMG]) (?=Wh?\b)", r"\1", text)  # k Wh
    text = re.sub(r"(?<=\d)[ -](?=min\b)", "", text)  # 15 min
    return re.sub(r"(?i)\b(metric|short) (?=ton)", r"\1_", text)


def is_unit(text: str) -> bool:
    """Tell whether a text is spelled like a unit, without loading pint."""
    words = _words(text) if len(text) <= 40 else []
    if words and all(_is_unit_word(word) for word, _ in words):
        return True
    return temperature_scale(unicodedata.normalize("NFKC", text)) is not None


def _is_unit_word(word: str) -> bool:
    """Tell whether a word is a unit, even one with two meanings, or a currency or its hundredth."""
    return bool(pint_name(word) or ambiguity_of(word) or currency_of(word) or word.lower() in (*CENTS, *OWN_CENTS))


def period_of(unit: str) -> str | None:
    """Return 'month', 'week' or 'day' if a unit divides by such a part of a year, and otherwise None."""
    divisors = [pint_name(word) or "" for word, power in _words(unit) if power < 0]
    for name_in_pint, period in (("twelfth_year", "month"), ("week", "week"), ("day", "day")):
        if any(divisor.endswith(name_in_pint) for divisor in divisors):
            return period
    return None


def _is_per_energy(unit: str) -> bool:
    """Tell whether a unit divides by one of energy, such as kWh or therm. kW_month is a power and a period."""
    divisors = [pint_name(word) for word, power in _words(unit) if power < 0]
    return any(name and "*" not in name and _registry().Quantity(1.0, name).check("[energy]") for name in divisors)


@cache
def _registry() -> Any:
    """Load pint, and return its registry with the units that it lacks."""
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
        code = CURRENCIES.get(word.removeprefix(prefix).upper())
        if code and word.startswith(prefix):
            return code, multiple
    return None


@dataclass
class Converter:
    """The units of one case, and what else it says that is needed to convert to them."""

    labels: dict[str, str]
    """The case's units of power, currency, co2 and water."""
    rates: dict[str, float] = field(default_factory=dict)
    heating_values: dict[str, str] = field(default_factory=dict)
    adopted: str | None = None
    """The first currency met in a case that names none."""
    scales: dict[tuple[str | None, ...], tuple[float, float]] = field(default_factory=dict)
    """Those that were worked out already. Each takes pint milliseconds, and a map has thousands of numbers."""

    def number(self, raw: object, target: str, carrier: str = "", is_difference: bool = False) -> float | None:
        """Convert a number with or without a unit to the target, or return None if `raw` is no number.

        `target` is a unit of the schema, such as 'currency per energy'. The heating value of the `carrier` turns its
        volume or mass into energy. With `is_difference`, a temperature gets no offset.
        """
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
            to_celsius = temperature_scale(unicodedata.normalize("NFKC", unit))
            if to_celsius is None:
                raise UnitError(f"'{unit}' is no temperature", "Write °C, °F or K.")
            return to_celsius
        given = self._parse(unit)
        wanted = self._target(target)
        if target.startswith("currency per power and") and _is_per_energy(unit):
            # By its dimension it would pass, as the price of a power that is used in every hour.
            fix = f"Give it in {self.shown(target)}. A price per energy belongs with the prices of energy."
            raise UnitError(f"'{unit}' is a price per energy, but this is paid on power", fix)
        for ratio in self._ratios(given, wanted, target, carrier):
            if ratio.dimensionless:
                return float(ratio.to("").magnitude), 0.0
        fix = f"Give it in {self.shown(target)}, or a unit of that kind."
        is_real = carrier and not carrier.startswith((BY_COLLECTOR_AREA, BY_VOLUME))
        if is_real and carrier not in self.heating_values and re.search(r"m\^?[3³]|\b(kg|t|l)\b", unit):
            fix += f" For amounts by volume or mass, give '{carrier}' a 'heating_value'."
        raise UnitError(f"'{unit}' is not a unit of this quantity", fix)

    def _ratios(self, given: Any, wanted: Any, target: str, carrier: str) -> list[Any]:
        """List the ratio of two of pint's quantities for each way in which the `given` one may be meant.

        `wanted` is the quantity for the schema's unit `target`. A ratio without a dimension is the factor between them.
        """
        target_words = set(target.split())
        ratios = [given / wanted]
        if "year" in target_words:  # what is counted by the year may leave that unsaid
            ratios.append(given / wanted / _registry().common_year)
        for period in {"month", "day"} & target_words:
            ratios.append(given / wanted / self._parse(period))
        if target == "share per hour":
            ratios.append(given)
        if carrier in self.heating_values and {"power", "energy"} & target_words:
            heat = self.heating_value(carrier)
            ratios += [ratio * heat**power for ratio in ratios for power in (1, -1)]
        if carrier == BY_COLLECTOR_AREA and "power" in target_words:
            rating = COLLECTOR_KILOWATTS * self._parse("kW/m2")
            ratios += [ratio * rating**power for ratio in ratios for power in (1, -1)]
        if carrier.startswith(BY_VOLUME) and "power" in target_words:
            rating = (self.number(carrier.removeprefix(BY_VOLUME), "kW per m3") or 1) * self._parse("kW/m3")
            ratios += [ratio * rating**power for ratio in ratios for power in (1, -1)]
        return ratios

    def heating_value(self, carrier: str) -> Any:
        """Return a carrier's energy per volume or mass as a quantity of pint. Raises UnitError if it is neither."""
        number, unit = split_measure(self.heating_values[carrier])
        heat = (number or 0) * self._parse(unit or "1")
        if not heat.magnitude > 0 or not (heat.check("[energy]/[volume]") or heat.check("[energy]/[mass]")):
            raise UnitError("needs an energy per volume or mass", "Write it such as 10.5 kWh/m3.")
        return heat

    def shown(self, target: str) -> str:
        """Write a unit of the schema in the case's units, such as 'EUR per kWh' for 'currency per energy'."""
        labels = self.labels | {"energy": f"{self.labels['power']}h", "space": "m2", "degC": "°C"}
        if all(word in (*PLAIN_WORDS, "per") for word in target.split()):
            return "% or as a plain number"
        return " ".join(labels.get(word, word) for word in target.split())

    def _target(self, target: str) -> Any:
        """Turn a unit of the schema into a quantity of pint. All that follows 'per' divides."""
        registry = _registry()
        total = registry.Quantity(1.0)
        power = 1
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
        """Turn one word of a `unit` into a quantity of pint. Raises UnitError if it is unknown or has two meanings."""
        registry = _registry()
        if word in COUNTS:
            return registry.Quantity(COUNTS[word])
        if (worth := self._worth(word)) is not None:
            return worth * registry.money
        if minutes := re.fullmatch(r"([1-9]\d?)(min)", word):
            return registry.Quantity(float(minutes[1]), minutes[2])
        if name := pint_name(word):
            return registry.Quantity(1.0, name)
        if meanings := ambiguity_of(word):
            what, _, fix = meanings.partition(". ")
            raise UnitError(f"'{unit}' is not a known unit: '{word}' may mean {what}", f"{fix}.", is_ambiguous=True)
        raise UnitError(f"'{unit}' is not a known unit", "Write it such as kW, MWh, EUR/kW, ct/kWh, t/a or %.")

    def _worth(self, word: str) -> float | None:
        """Return what one of a currency is in the case's, or None if the word is no currency.

        Raises UnitError for a foreign currency without a rate.
        """
        label = self.labels.get("currency", "money")
        case_code, case_multiple = currency_of(label) or (label, 1.0)
        if word == label:
            return 1.0
        if word.lower() in CENTS:
            return 0.01 / case_multiple
        if word.lower() in OWN_CENTS:
            return 0.01 * (self._worth(OWN_CENTS[word.lower()]) or 0)
        rates = {_code_of(name): rate for name, rate in self.rates.items()}
        currency = currency_of(word)
        if currency is None and word not in rates:
            return None
        code, multiple = currency or (word, 1.0)
        if case_code == "money" and code not in rates:
            self.adopted = self.adopted or code
            case_code = self.adopted
        if code == case_code:
            return multiple * (1 / case_multiple)
        if code not in rates:
            fix = f"Give it in {case_code}, or state the rate: 'units: {{exchange_rates: {{{code}: ..}}}}'."
            raise UnitError(f"is in {code}, but the case is in {case_code}", fix, is_currency=True)
        return multiple * rates[code]


def _code_of(name: str) -> str:
    """Return the code of a currency such as €, or the name itself if it is not a known one."""
    code, _ = currency_of(name) or (name, 1.0)
    return code

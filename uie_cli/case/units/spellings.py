"""The spellings of units that are accepted. Pint alone would read 'mt' as a millitonne and 'kton' as short tons."""

import re
from functools import cache

DEFINITIONS = (
    "money = [money]",
    "twelfth_year = common_year / 12",
    "tonne_of_coal = 29.3076 GJ",
    "hundred_cubic_feet = 100 ft**3",
    "thousand_cubic_feet = 1000 ft**3",
    "thousand_US_gallons = 1000 gallon",
)
"""The units that pint lacks, or defines otherwise than the trade."""
SYMBOLS = {
    "second": "s sec",
    "minute": "min mins",
    "hour": "h hr hrs Std",
    "day": "d",
    "week": "wk wks",
    "twelfth_year": "mo mos mon mth mths",
    "common_year": "a y yr yrs",
    "W": "W VA",
    "kW": "kVA KVA",
    "MW": "MVA",
    "J": "J",
    "Btu": "Btu BTU btu",
    "kBtu": "kBtu kBTU kbtu KBTU",
    "MBtu": "MMBtu MMBTU mmBtu mmBTU MMbtu mmbtu Dth dth",
    "therm": "thm",
    "international_calorie": "cal",
    "kilointernational_calorie": "kcal",
    "megainternational_calorie": "Mcal",
    "gigainternational_calorie": "Gcal",
    "millitoe": "kgoe",
    "tonne_of_coal": "tce",
    "millitonne_of_coal": "kgce",
    "refrigeration_ton": "RT TR",
    "Gg": "kt",
    "t": "t Mg",
    "lb": "lb lbs",
    "l": "l L",
    "kl": "kl kL",
    "Ml": "Ml ML",
    "gallon": "gal",
    "thousand_US_gallons": "kgal",
    "oil_barrel": "bbl",
    "m**2": "m2 sqm",
    "ft**2": "sqft",
    "m * K": "mK",
    "m**2 * K": "m2K",
    "m**2 * common_year": "m2a",
    "m**3": "m3 Nm3 nm3 Sm3 cbm",
    "ft**3": "ft3 cf scf",
    "hundred_cubic_feet": "ccf CCF Ccf",
    "thousand_cubic_feet": "Mcf MCF mcf",
    "ohm": "Ω",
    "kiloohm": "kΩ",
    "milliohm": "mΩ mohm mOhm",
    "microsiemens": "uS μS",
    "degree": "°",
    "percent": "%",
    "permille": "‰",
}
"""Pint's name to the symbols for it, in which letter case matters."""
AS_IN_PINT = (
    "toe ktoe Mtoe hp mg g kg Mt Gt Tg hl mm cm m km ft yd mi ha dm3 cm3 hm3 Pa hPa kPa MPa bar mbar psi atm V kV A kA "
    "S mS nS K rad ppm Gg oz ml mL mmHg MV kohm"
)
NAMES = {
    "second": "second",
    "minute": "minute",
    "hour": "hour stunde stunden",
    "day": "day",
    "week": "week",
    "twelfth_year": "month monat monate",
    "common_year": "year annum jahr jahre",
    "Btu": "british_thermal_unit",
    "therm": "therm",
    "quad": "quad",
    "international_calorie": "calorie",
    "kilointernational_calorie": "kilocalorie",
    "gigainternational_calorie": "gigacalorie",
    "MBtu": "dekatherm decatherm",
    "hp": "horsepower",
    "g": "gram",
    "kg": "kilogram",
    "t": "tonne ton metric_ton metric_tonne",
    "Gg": "kilotonne kiloton ktonne kton",
    "Mt": "megatonne megaton",
    "Gt": "gigatonne gigaton",
    "short_ton": "short_ton",
    "lb": "pound",
    "l": "litre liter",
    "hl": "hectolitre hectoliter",
    "kl": "kilolitre kiloliter",
    "Ml": "megalitre megaliter",
    "gallon": "gallon",
    "mm": "millimetre millimeter",
    "cm": "centimetre centimeter",
    "inch": "inch inches",
    "m": "metre meter",
    "km": "kilometre kilometer",
    "ft": "foot feet",
    "yd": "yard",
    "mi": "mile",
    "ha": "hectare",
    "acre": "acre",
    "Pa": "pascal",
    "kPa": "kilopascal",
    "hPa": "hectopascal",
    "MPa": "megapascal",
    "bar": "bar",
    "mbar": "millibar",
    "V": "volt",
    "kV": "kilovolt",
    "ohm": "ohm",
    "milliohm": "milliohm",
    "S": "siemens",
    "mS": "millisiemens",
    "microsiemens": "microsiemens",
    "K": "kelvin",
    "degree": "degree",
    "rad": "radian",
    "percent": "percent pct",
}
"""Pint's name to the words for it, which may be in any letter case and in the plural."""
PREFIXES = {"": "", "k": "kilo", "M": "mega", "G": "giga", "T": "tera", "P": "peta", "E": "exa"}
AMBIGUOUS = {
    r"mt|MT|mtons?|mtonnes?": "a metric ton or a million of them. Write 't' or 'Mt'",
    r"(?i:mbtu|mbh)": "a thousand Btu or a million. Write 'kBtu' or 'MMBtu'",
    r"mWh?|mJ": "milli or mega. For mega, write a capital M",
    r"[Mk]m3": "a cube of that length or a multiple of m3. Write 'thousand m3' or 'million m3'",
}
"""Spellings that the trades read in two ways."""
LABELS = (
    "e el elec electric electrical electricity t th therm thermal heat heating c cool cooling cold p peak ac dc in "
    "input out output fuel gas oil coal biomass wood steam water hydrogen lhv hhv ncv gcv hi hs hu ho net gross eq "
    "nom nominal rated inst installed cap capacity max avg mean useful final primary prim pe pv solar wind storage "
    "stored roof floor land"
)
"""What may follow an underscore to say what is measured, as in kW_el. It changes no figure."""
TIMES = ("hour", "day", "week", "twelfth_year", "common_year")
COUNTS = {"billion": 1e9, "million": 1e6, "Mio": 1e6, "万": 1e4, "thousand": 1e3}
COUNTS |= dict.fromkeys(("1", "pu", "start", "dimensionless", "fraction"), 1.0)
TEMPERATURES = {"c": (1.0, 0.0), "k": (1.0, -273.15), "f": (5 / 9, -160 / 9)}
"""The factor and the offset to °C."""
LABELLED_WATT = re.compile(r"(.*W[hH]?)(?:el|e|th|t|p|ac|dc)")
"""A unit of power or energy with a label joined to it, such as kWp or MWhth."""
POWER_OF_LENGTH = re.compile(r"(?i)(met(?:er|re)s?|f(?:oo|ee)t)([23])")
"""An area or a volume such as metres2 or feet3."""
TEMPERATURE = re.compile(r"(?:°|o|º|deg(?:rees?)?|grad)?[ _.]*(c|k|f|celsius|kelvin|fahrenheit)")
"""A unit of temperature in lower case, such as °c, deg_f or kelvin."""


@cache
def _symbols() -> dict[str, str]:
    """Return pint's name for each accepted symbol, in which letter case matters."""
    symbols = {symbol: name for name, spellings in SYMBOLS.items() for symbol in spellings.split()}
    symbols |= {symbol: symbol.replace("3", "**3") for symbol in AS_IN_PINT.split()}
    symbols |= {f"{length}2": f"{length}**2" for length in ("mm", "cm", "km", "ft", "yd", "mi")}
    return symbols | {f"M{ton}": "Mt" for ton in ("ton", "tons", "tonne", "tonnes")}


@cache
def _names() -> dict[str, str]:
    """Return pint's name for each accepted word in lower case."""
    names = {word: name for name, spellings in NAMES.items() for word in spellings.split()}
    for short, long in PREFIXES.items():
        names |= {f"{long}watt": f"{short}W", f"{long}watthour": f"{short}Wh", f"{long}joule": f"{short}J"}
    names |= {f"{word}s": name for word, name in names.items()}
    symbols = [f"{prefix}{symbol}" for prefix in PREFIXES for symbol in ("W", "Wh", "J")]
    return names | {symbol.lower(): symbol for symbol in symbols if symbol != "J"}


def ambiguity_of(word: str) -> str | None:
    """Return the two things that a word may mean and how to write each, or None if the trades agree on it."""
    return next((text for form, text in AMBIGUOUS.items() if re.fullmatch(form, word.partition("_")[0])), None)


def pint_name(word: str) -> str | None:
    """Return what pint calls an accepted spelling, or None for any other word."""
    word = word.replace("^", "")
    if ambiguity_of(word):
        return None
    if name := _symbols().get(word) or _names().get(word.lower()):
        return name
    if labelled := LABELLED_WATT.fullmatch(word):
        return pint_name(labelled[1])
    if power_of_length := POWER_OF_LENGTH.fullmatch(word):
        length, exponent = power_of_length.groups()
        return f"{pint_name(length)}**{exponent}"
    # What follows an underscore is a period, as in kW_year, or a label, as in kW_el.
    stem, _, suffix = word.rpartition("_")
    name = pint_name(stem) if stem else None
    if name is None:
        return None
    period = pint_name(suffix)
    if period in TIMES:
        return f"{name} * {period}"
    return name if suffix.lower() in LABELS.split() else None


def temperature_scale(unit: str) -> tuple[float, float] | None:
    """Return the factor and the offset from a unit of temperature to °C, or None for any other unit."""
    scale = TEMPERATURE.fullmatch(unit.strip().lower())
    if not scale:
        return None
    first_letter = scale[1][0]
    return TEMPERATURES[first_letter]

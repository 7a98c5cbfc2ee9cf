"""How units and currencies look in running text."""

import re

from uie_cli.case.units.convert import CODES

CURRENCY = (
    rf"(?<![A-Z])(?:{CODES.replace(' ', '|')})(?![A-Za-z])|[€£元]"
    r"|(?<![A-Za-zÀ-ž])(?i:euro?|usd|gbp|chf|dkk|nok|sek|pln|czk|huf|cny|jpy|inr|aud|cad|nzd)(?![a-zß-ž])"
)
"""A currency in a text: its code in capitals, its sign, or a common code in any letter case."""
ENERGY = (
    r"(?:(?<![A-Za-zÀ-ž])(?i:[kmgt]?wh|[kmg]w|[kmgt]j|(?:k|mm?)?btu|therms|[kmg]cal|"
    r"(?:kilo|mega)watts?(?:[ _-]?hours?)?)"
    r"|(?<=[a-z])(?:[KMG]W[hH]?|kWh?)|(?<![A-Za-zÀ-ž])(?:(?:W|J|RT)(?![A-Z\d])|[Nn]?m3|CCF|[Ww]atts?|therm$|w(?=[_/]?m2)))(?:p|el|th)?"
)
"""A unit of power, energy or fuel: as a word (kwh, MW, m3) or joined to one (loadKW), with any p, el or th behind."""
NUMERATOR = rf"{CURRENCY}|\$|(?<![A-Za-zÀ-ž])(?:ct|cents?|k?g|t(?=CO2))(?:[ _]?(?i:co2(?:eq?)?))?"
"""What may be counted per energy: money, or a mass such as gCO2eq."""
PER = r"(?:\s*/\s*|[ _](?i:per)[ _])"
PHRASE = re.compile(
    rf"(?:(?P<over>{NUMERATOR}|[^\W\d_]{{1,4}}(?=/))(?:{PER}|[ _]))?(?P<energy>万?{ENERGY})"
    rf"(?P<under>(?:{PER}(?:\d+ ?)?[A-Za-z]+\^?[23]?|[ _]?m\^?2|_(?:day|month|year|yr))*)(?![a-zß-ž])"
)
"""A unit of power or energy in running text, with what stands over and under it: EUR/MWh, w_m2, kWh per day."""
DEGREES = re.compile(r"°\s?[CF]\b|(?i:(?<![a-z])(?:deg_?[cfk]|celsius|fahrenheit|kelvin)(?![a-zß-ž]))")

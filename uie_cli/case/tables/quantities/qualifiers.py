"""Words in a heading that make its unit of energy or power a rate or a multiple, as in heat_MWh_per_ha."""

import re

PLAIN_UNIT = re.compile(r"(?i)(?P<energy>[kmgt]?(?:wh?|j)|(?:k|mm)?btu|therms?|[kmg]cal)(?:/(?:a|yr|year|jahr))?")
"""A unit of energy or power that is divided by nothing but a year."""
PER = r"(?:per|pro|par|por|je|pr)"
AREA = r"(?:m2|qm|sqm|sq ?ft|ft2|sf|km2|ha|hectares?|hektar|acres?|square \w+|quadratmeter)"
MEASURE = rf"(?:{AREA}|m3|capita|kopf|person|einwohner|ew|inhabitant|habitant)"
HARMLESS_DIVISOR = re.compile(
    r"(?i)a|an|y|yr|year|annum|ann[oé]e?|año|jahr|jaar|år|day|tag|jour|interval+|period|row|step|\d+(?:min)?|"
    r"half|quarter|hh|qh|building|bldg|geb(?:äude|aeude)?|site|block"
)
"""What a row's figure is per in any case, or what is applied elsewhere, as a day is."""
SPECIFIC = re.compile(
    r"(?i)\b(?:spe[cz]|sp[eé][cz]ifi\w+|densit\w+|\w*dichte|intensit\w+|thousands?|tsd|millions?|mio|x ?10+)\b"
)


def qualified(unit: str, heading: str) -> str:
    """Return a unit with what its heading adds to it, such as MWh/ha for MWh in heat_MWh_Per_Ha.

    Only a plain unit of energy or power is changed. The result need not be a known unit, and then gets a warning.
    """
    plain_unit = PLAIN_UNIT.fullmatch(unit)
    if not plain_unit:
        return unit
    words = _words_of(heading)
    if divisor := _divisor(plain_unit["energy"], words):
        return f"{unit}/{divisor}"
    if specific := SPECIFIC.search(words):
        return f"{unit} ({specific[0]})"
    return unit


def area_divisor(heading: str) -> str:
    """Return the unit of area that a heading says its figures are per, or '' if it names none."""
    per_area = re.search(rf"(?i)(?:\b{PER}|/) ({AREA})\b", _words_of(heading.replace("²", "2")))
    return per_area[1] if per_area else ""


def _words_of(heading: str) -> str:
    """Return the words and slashes of a heading, with single spaces between them."""
    return " ".join(re.findall(r"[^\W_]+|/", re.sub(r"(?<=[a-z])Per(?=[A-Z])", " per ", heading)))


def _divisor(energy: str, words: str) -> str:
    """Return what the unit `energy` is per, by the words of its heading, or '' if they name nothing."""
    if per_measure := re.search(rf"(?i)(?:\b{PER}|/) ({MEASURE})\b", words):
        return per_measure[1]
    behind_unit = rf"(?i)\b{re.escape(energy)}(?: (?:a|yr|year))?"
    if further_unit := re.search(rf"{behind_unit} ({MEASURE}|k?m|lfm|kg|d|kwp)\b", words):
        return further_unit[1]
    if per_word := re.search(rf"{behind_unit} {PER}\b ?(\w*)", words):
        # A name that was cut to ten letters may end in 'per'.
        return "" if HARMLESS_DIVISOR.fullmatch(per_word[1]) else per_word[1] or "?"
    # In capitals, M2 may be a second meter.
    area = re.search(r"\b(?:m2|qm|sqm|sqft|ha)\b", words)
    return area[0] if area else ""

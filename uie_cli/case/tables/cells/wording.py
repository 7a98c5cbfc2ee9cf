"""A heading or a cell reworded so that its unit has a spelling that is known."""

import re
import unicodedata

OTHER_SCRIPTS = {"千瓦": "kW", "兆瓦": "MW", "吉焦": "GJ", "кВт": "kW", "МВт": "MW", "Гкал": "Gcal", "ГДж": "GJ"}
IN_OTHER_SCRIPT = re.compile(rf"({'|'.join(OTHER_SCRIPTS)})([ ·⋅*.-]?(?:小?时|ч(?:ас)?\b|год\b))?")  # noqa: RUF001
EACH_ROW = re.compile(r"(?i)(?<=Wh)(?:\s*/\s*|[ _]per[ _])(?:hh|qh|interval+|period|half[ _-]?hour|row|step)\b")
"""The end of a unit such as kWh/hh, which only says that it is the energy of each row."""
QUANTITY = r"load|demand|power|usage|energy|consumption|import|export|generation|leistung"
JOINED = re.compile(rf"(?i:({QUANTITY})(?:_?([kmg]wh?)|_(w)))$|\b([kMG]Wh?)(?=(?:med|avg|mean|max)\b)")
"""A unit that is run together with a word, as in loadmw, power_w or MWavg."""
PARTED_HOUR = re.compile(r"(?<=[kMG]W)[ ·⋅*.-]h(?![\w/])")
"""The hour of a unit such as kW·h."""
GLOSS = re.compile(r"(?i)(?<=\w) \((?:hundred|thousand|million) (?:watt-hours|btu|cubic feet)\)$")
"""What a unit means, as in 'kWh (thousand Watt-hours)'."""


def reworded(text: str) -> str:
    """Return a text with its units in Latin letters, apart from other words, and without what only explains them."""
    text = unicodedata.normalize("NFKC", text)
    text = IN_OTHER_SCRIPT.sub(_in_latin_letters, text)
    text = PARTED_HOUR.sub("h", text)
    text = JOINED.sub(_parted_from_word, text)
    return GLOSS.sub("", EACH_ROW.sub("", text))


def _in_latin_letters(match: re.Match[str]) -> str:
    """Translate a Chinese or Cyrillic unit, with the hour that may follow it."""
    unit, hour = match.groups()
    return f"{OTHER_SCRIPTS[unit]}h" if hour else OTHER_SCRIPTS[unit]


def _parted_from_word(match: re.Match[str]) -> str:
    """Rewrite loadmw as load_mw, power_w as power_W, and the MW of MWavg as [MW]."""
    quantity, unit_behind, _, unit_before = match.groups()
    if unit_before:
        return f"[{unit_before}] "
    return f"{quantity}_{unit_behind or 'W'}"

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
    text = IN_OTHER_SCRIPT.sub(lambda found: OTHER_SCRIPTS[found[1]] + "h" * bool(found[2]), text)
    text = PARTED_HOUR.sub("h", text)
    text = JOINED.sub(lambda found: f"[{found[4]}] " if found[4] else f"{found[1]}_{found[2] or 'W'}", text)
    return GLOSS.sub("", EACH_ROW.sub("", text))

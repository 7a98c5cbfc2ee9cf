"""Which keys a typical load may have together."""

from typing import Any

from uie_cli.case.errors import Key, listed
from uie_cli.case.values.loads import FIGURES_OF
from uie_cli.case.values.wanted import Wanted

ONLY_FOR = {
    "hot_water": ("heat",),
    "heating_limit": ("heat", "space_heat"),
    "cooling_limit": ("cooling",),
    "outdoor_temperature": ("heat", "space_heat", "cooling"),
}
"""The keys that have an effect only on some typical loads."""


def problem_of_typical(raw: dict[str, Any], wanted: Wanted) -> tuple[Key, str, str] | None:
    """Return what is wrong with a typical load's keys, as the key within it, a message and advice, or else None."""
    typical = raw["typical"]
    if not isinstance(typical, str) or typical not in FIGURES_OF:
        return ("typical",), "is nothing that a typology gives", f"Write one of {listed(FIGURES_OF)}."
    for name, loads in ONLY_FOR.items():
        if name in raw and typical not in loads:
            return (name,), f"has no effect on typical {typical}", "Remove it."
    if isinstance(raw.get("metered"), dict) and "default" in raw["metered"]:
        return ("metered", "default"), "is no measured figure", "Remove it, and the gaps are filled from the typology."
    if "peak" in raw and "full_load_hours" in raw:
        return (), "has its energy, and so takes only one of 'peak' and 'full_load_hours'", "Remove one of the two."
    if "profile" in raw and "outdoor_temperature" in raw:
        return (), "mixes two shapes", "Give a 'profile' or an 'outdoor_temperature'."
    for name in ("heating_limit", "cooling_limit"):
        if name in raw and "outdoor_temperature" not in raw:
            return (name,), "needs 'outdoor_temperature'", "Add it, or remove this key."
    if typical in ONLY_FOR["outdoor_temperature"] and not raw.keys() & {"profile", "outdoor_temperature"}:
        fix = "Add an 'outdoor_temperature' or a 'profile'."
        if typical == "cooling":
            return (), "has no shape", fix
        if not wanted.grid.time.load_levels:
            return (), "has no shape", f"{fix} With 'time.load_levels', it needs neither."
    return None

"""Which values are money, and so count in each calendar year of a model year."""

from typing import Any

from uie_cli.case.errors import Key
from uie_cli.case.schema.quantity import Quantity

INVESTMENTS = ("capex", "energy_capex", "install_cost", "grant", "subsidy", "max_subsidy")
"""The keys that set the price of a purchase, in the calendar year in which it is made."""
RATES = ("growth", "learning")


def is_investment(key: Key) -> bool:
    """Tell whether a key sets the price of buying an asset or a renovation."""
    if key[0] == "renovations":
        return key[-1] in ("cost", "grant")
    return len(key) == 3 and key[0] in ("technologies", "storage", "networks") and key[-1] in INVESTMENTS


def is_running_price(key: Key, kind: Quantity) -> bool:
    """Tell whether a value is money that falls due in every calendar year, or a limit on such money."""
    return kind.unit.startswith("currency") and "year" in kind.axes and not is_investment(key)


def mentions(raw: Any, names: tuple[str, ...]) -> bool:
    """Tell whether a value as written has one of these keys, at any depth."""
    if isinstance(raw, dict):
        return any(name in names or mentions(part, names) for name, part in raw.items())
    return isinstance(raw, list) and any(mentions(part, names) for part in raw)

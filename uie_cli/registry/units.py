"""Units as the registry states them, such as 'currency per energy', and as a case's own units spell them."""

from collections.abc import Mapping
from typing import Any

BASE_QUANTITIES = ("power", "currency", "co2", "water")
"""The quantities whose unit a case chooses. A dataset names each in its attribute `QUANTITY_unit`."""


def unit_text(attrs: Mapping[Any, Any], template: str) -> str:
    """Return a unit in the case's own units: 'currency per energy' may become 'EUR per MWh'.

    Args:
        attrs: The attributes of the inputs or of a result.
        template: The unit in general words. That of a pure number is empty, and becomes '1'.
    """
    words = {quantity: attrs[f"{quantity}_unit"] for quantity in BASE_QUANTITIES}
    words["energy"] = f"{words['power']}h"
    return " ".join(words.get(word, word) for word in template.split()) or "1"

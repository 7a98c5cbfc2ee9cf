"""Checks of the stores that are tanks or pits of water."""

from collections.abc import Iterable

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.checks.rules.keys import excludes
from uie_cli.case.derived.pipes import COLDEST_WATER, HOTTEST_WATER
from uie_cli.case.derived.vessels import volume_per_power
from uie_cli.case.document.tree import Document, Map
from uie_cli.case.errors import Key, dotted
from uie_cli.case.schema import Case
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.schema.walk import leaves
from uie_cli.case.text import to_number
from uie_cli.case.values.money import mentions
from uie_cli.case.values.temperatures import temperatures_of

FOLLOWING = ("duration", "energy_capex", "standing_loss")
"""The keys that follow from a vessel."""


def prepare_vessels(document: Document) -> None:
    """Check what is written beside each vessel, before its units are converted. Give its store a `duration` for now."""
    stores = [name for name, store in document.entries("storage") if "vessel" in store]
    if not stores:
        return
    key: Key
    for name in stores:
        key = ("storage", name)
        excludes(document, key, "vessel", FOLLOWING, "It follows from the vessel, whose 'capex' is per m3. Remove it.")
        excludes(document, key, "vessel", ("input", "carrier_in"), "A vessel holds the water of one carrier.")
        if not document.root["storage"][name].keys() & {"duration", "energy_capex"}:
            document.put((*key, "duration"), "1", document.mark((*key, "vessel")))
    for key, raw, kind in leaves({"storage": {name: document.root["storage"][name] for name in stores}}):
        if isinstance(kind, Quantity) and "power" in kind.unit and _lacks_unit(raw):
            example = "m3" if kind.unit == "power" else kind.unit.replace("power", "m3").replace(" and ", " per ")
            example = example.replace("currency", "EUR").replace("space", "m2").replace(" per ", "/")
            document.error(
                key, "needs its unit, since it could be by volume or by power", f"Add one such as {example}."
            )


def _lacks_unit(raw: object) -> bool:
    """Tell whether a value is a plain number other than 0, or a form of value with plain numbers and no `unit`."""
    if not isinstance(raw, Map):
        return bool(to_number(raw))
    if "unit" in raw:
        return False
    by_label = [
        part for form in ("year", "region", "size") if isinstance(raw.get(form), Map) for part in raw[form].values()
    ]
    return any(map(_lacks_unit, [raw.get("value"), *by_label]))


def check_vessel_keys(case: Case, document: Document) -> None:
    """Check that each vessel has temperatures, and a volume from which its surface follows."""
    for name, store in case.storage.items():
        key = ("storage", name, "vessel")
        if store.vessel is None or not document.is_sound(key[:2]):
            continue
        carrier = case.carriers.get(store.carrier)
        if carrier and carrier.supply is None and document.is_sound(("carriers", store.carrier)):
            document.error(key, "has no temperatures", f"Give the carrier '{store.carrier}' a 'supply' and a 'return'.")
        if store.sizes and volume_per_power(store, case.units.power) != 1:
            for field, raw in document.root["storage"][name].items():
                if mentions(raw, ("size",)):
                    message = f"varies by size in {case.units.power}, which here is not the same as in m3"
                    fix = "Use 'install_cost' for the economy of scale, or kW and a 'power_density' of 1."
                    document.error((*key[:2], field), message, fix)
        has_units = bool(store.sizes or store.unit_size)
        if not has_units and store.vessel.typical_volume is None:
            fix = "Add a 'typical_volume' near the one that you expect, or give the store 'sizes' to choose from."
            document.error(key, "has no size, from which its losses would follow", fix)
        elif has_units and store.vessel.typical_volume and name not in document.from_library:
            document.warn((*key, "typical_volume"), "has no effect, since each unit has its own volume", "Remove it.")


def check_vessel_water(case: Case, values: dict[Key, Array], uncertain: Iterable[Key], document: Document) -> None:
    """Check that each vessel's temperatures are those of water, and are not among the `uncertain` keys."""
    uncertain = set(uncertain)
    for name, store in case.storage.items():
        key = ("storage", name, "vessel")
        water = temperatures_of(values, store.carrier)
        if store.vessel is None or water is None:
            continue
        ends = np.r_[water.supply.ravel(), water.back.ravel()]
        if ends.min() < COLDEST_WATER or ends.max() > HOTTEST_WATER:
            message = f"holds water, but its carrier has from {ends.min():.4g} to {ends.max():.4g} °C"
            fix = f"Keep it between {COLDEST_WATER} and {HOTTEST_WATER} °C, or give 'energy_capex' in its place."
            document.error(key, message, fix)
        for target in sorted(uncertain & {("carriers", store.carrier, end) for end in ("supply", "return")}):
            message = f"holds the same energy in all scenarios, but '{dotted(target)}' is uncertain"
            document.error(key, message, "Try the temperatures with 'uie sweep --hold-design' instead.")

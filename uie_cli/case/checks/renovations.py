"""Checks of renovations: of their keys, of the hot water that they leave, and of where they are on offer."""

import xarray as xr

from uie_cli.case.axes.grid import Array
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.values.hot_water import HOT_WATER, NOISE, space_heat_range
from uie_cli.case.values.shaped import range_of


def check_renovations(case: Case, document: Document) -> None:
    """Refuse a name that is taken, and a renovation of a demand that may also move in time."""
    taken = {name for _, name in case.assets()}
    taken.update(case.flexible, case.fleets, case.imports, case.exports, case.carriers)
    for name, renovation in case.renovations.items():
        key = ("renovations", name)
        if name in taken:
            document.error(key, f"the name '{name}' is used twice", "Rename one of the two.")
        if not document.is_sound(key):
            continue
        for other, flexible in case.flexible.items():
            shared = set(renovation.regions or case.regions) & set(flexible.regions or case.regions)
            if flexible.carrier == renovation.carrier and shared:
                message = f"lowers a demand that 'flexible.{other}' moves, whose share is of the unrenovated demand"
                document.error((*key, "carrier"), message, "Give the two different 'regions', or use a store.")


def check_hot_water(values: dict[Key, Array], unscaled: dict[Key, str], document: Document) -> None:
    """Refuse what leaves it open how much of a demand is hot water, and how much a renovation lowers.

    `unscaled` has the name of an uncertain factor for each key that one sets or shifts.
    """
    for key in values:
        if key[0] != "demand" or key[2:] != (HOT_WATER,):
            continue
        noise = NOISE * range_of(values[key[:2]]).max()
        if space_heat_range(values, str(key[1])).min() < 0 or range_of(values[key]).min() < -noise:
            message = "takes so much off a load that its space heat or hot water is below 0, so it cannot be renovated"
            document.error(key[:2], message, "Lower the load's 'energy' instead.")
        if key[:2] in unscaled:
            message = f"sets or shifts 'demand.{key[1]}', of which a renovation must know the hot water"
            document.error(("uncertainty", unscaled[key[:2]]), message, "Use 'scale'.")


def check_offers(case: Case, inputs: xr.Dataset, document: Document, *, is_variant: bool) -> None:
    """Refuse a renovation that saves nothing anywhere, and a rate without renovations. A variant may leave either."""
    if is_variant:
        return
    if case.limits.renovation_rate is not None and not case.renovations:
        document.error(("limits", "renovation_rate"), "counts only with 'renovations'", "Add some, or remove the key.")
    if case.renovations and case.limits.renovation_rate and not inputs["max_renovations"].any():
        message = "is rounded down to no renovation in any model year"
        document.warn(("limits", "renovation_rate"), message, "Raise it, or let a model year stand for more years.")
    for name, renovation in case.renovations.items():
        if not inputs["renovation_saves"].sel(renovation=name).any():
            fix = f"It needs 'saves' above 0 in a region with a demand for '{renovation.carrier}' beyond hot water."
            document.error(("renovations", name), "saves nothing in any of its regions", fix)

"""What a typical load knows of each building: numbers that only some of them have, and their uses."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.document.tree import mappings_with
from uie_cli.case.errors import Key, listed, suggest
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.text import describe, plain, to_number
from uie_cli.case.typology.tags import FURTHER_TAGS, USE_OF_TAG, assumed_use, use_of_further_tag
from uie_cli.case.values.attributes import MappedPlaces, entry_for, warn_of_absent_classes
from uie_cli.case.values.of_attributes import Reads
from uie_cli.case.values.wanted import Wanted

Mask = NDArray[np.bool_]
USE_FIX = "Write a use such as 'office', or {attribute: NAME, values: {CLASS: USE}, default: USE}."


@dataclass(frozen=True)
class Partly:
    """A number that only some regions have."""

    values: Array
    """Over (region, year, 1, 1), with 0 for the regions that have none."""
    is_given: Mask
    is_own: Mask
    """Whether it is the building's own, and no default or figure for a whole map."""


@dataclass(frozen=True)
class Buildings:
    """The keys `raw` of the load at `key`, for the buildings that it is wanted for. Errors go to the document."""

    reader: Reads
    raw: dict[str, Any]
    key: Key
    wanted: Wanted

    @property
    def regions(self) -> list[str]:
        return self.wanted.grid.regions

    @property
    def places(self) -> MappedPlaces | None:
        places = self.wanted.grid.places
        return places if isinstance(places, MappedPlaces) else None

    @property
    def are_wanted(self) -> Mask:
        """Mark the regions that the load is for. A map's sites are no buildings."""
        grid = self.wanted.grid
        if self.places:
            grid = grid.narrowed("region", self.places.layers["buildings"])
        return grid.is_wanted("region").ravel()

    def names(self, chosen: Mask) -> list[str]:
        return [self.regions[k] for k in np.flatnonzero(chosen)]

    def has(self, attribute: str) -> bool:
        return self.places is not None and self.places.attributes["buildings"].find(attribute) is not None

    def texts(self, form: dict[str, Any], key: Key) -> list[str]:
        """Return each region's text for a form {attribute: NAME}, with '' for a gap."""
        if self.places is None:
            self.reader.fail((*key, "attribute"), "needs a map", "Add 'map', or write the value itself.")
            return [""] * len(self.regions)
        name = str(form["attribute"])
        if not self.has(name):
            fix = suggest(name, self.places.attributes["buildings"].names)
            self.reader.fail((*key, "attribute"), f"no building has {describe(name)}", fix)
        layer = self.places.attributes["buildings"].with_keys_of(self.reader.document, form, key)
        texts = replace(self.places, attributes={"buildings": layer}).texts(name)
        return [texts.get(region, "").strip() for region in self.regions]

    def number(self, name: str, kind: Quantity, among: Mask, by_default: bool = True) -> Partly:
        """Read the load's key `name` for those `among` the regions that have it, also `by_default` if that is set."""
        key = (*self.key, name)
        raw = self.raw.get(name)
        if name not in self.raw and name in ("built", "floor_area") and self.has(name):
            raw = {"attribute": name}
        elif name not in self.raw:
            among = np.zeros_like(among)
        is_given = among.copy()
        is_own = among & self._is_named(raw)
        if isinstance(raw, dict) and isinstance(raw.get("region"), dict) and "default" not in raw["region"]:
            is_given &= self._is_listed(raw["region"])
        for form_key, form in _attribute_forms(raw, key):
            is_filled = np.array(self.texts(form, form_key)) != ""
            is_own = is_own & is_filled
            is_given &= is_filled | (by_default and entry_for(form, "")[1] is not None)
        values = constant(0)
        if is_given.any() and self.reader.document.is_sound(key):
            grid = self.wanted.grid.narrowed("region", self.names(is_given))
            values = self.reader.read(raw, key, Wanted(kind, grid, self.wanted.carrier))
        return Partly(np.where(is_given.reshape(-1, 1, 1, 1), values, 0), is_given, is_own & is_given)

    def _is_named(self, raw: Any) -> Any:
        """Mark the regions of which a value may speak one by one. A single figure for a whole map is a guess."""
        if self.places is None or _attribute_forms(raw, ()):
            return True
        by_region = raw.get("region") if isinstance(raw, dict) else None
        return np.array([isinstance(by_region, dict) and region in by_region for region in self.regions])

    def _is_listed(self, by_region: dict[str, Any]) -> Mask:
        """Mark the regions that {region: ..} names, by themselves or as the layer of buildings."""
        is_whole_layer = self.places is not None and "buildings" in by_region
        return np.array([is_whole_layer or region in by_region for region in self.regions])

    def has_default_storeys(self, name: str) -> Mask:
        """Mark the buildings for which the load's key `name` rests on the storeys that the map takes by default."""
        names = ("storeys_from", "storeys", "footprint_area")
        if not all(map(self.has, names)):
            return np.zeros(len(self.regions), dtype=bool)
        is_default = np.array(self.texts({"attribute": "storeys_from"}, self.key)) == "default"
        forms = _attribute_forms(self.raw.get(name, {"attribute": name}), ())
        used = {plain(form["attribute"]) for _, form in forms}
        if "storeys" in used:
            return is_default
        if "floor_area" not in used or not self.has("floor_area"):
            return np.zeros_like(is_default)
        # The layer may have floor areas of its own.
        drawn = self._plain_numbers("storeys") * self._plain_numbers("footprint_area")
        return is_default & np.isclose(self._plain_numbers("floor_area"), drawn, atol=0.1)

    def _plain_numbers(self, attribute: str) -> Array:
        return np.array([to_number(text) or 0 for text in self.texts({"attribute": attribute}, self.key)])

    def uses(self, known: list[str], floor_area: Array) -> tuple[list[str], Mask]:
        """Return each building's use, which is one of those `known`, and mark those for which it is assumed."""
        key = (*self.key, "use")
        attribute = next(filter(self.has, ("use", "building")), None)
        raw = self.raw.get("use", {"attribute": attribute} if attribute else "")
        is_form = isinstance(raw, dict) and "attribute" in raw and isinstance(raw.get("values", {}), dict)
        if is_form and not raw.keys() - {"attribute", "values", "default", "missing"}:
            stated = self._stated_uses(raw, key, known)
        elif isinstance(raw, str):
            stated = [(plain(raw), self.places is not None or not raw)] * len(self.regions)
        else:
            self.reader.fail(key, "is no use", USE_FIX)
            return [], np.array([])
        if "use" not in self.raw and attribute == "building":
            stated = self._with_further_tags(stated, known)
        uses = [use or assumed_use(area) for (use, _), area in zip(stated, floor_area, strict=True)]
        is_unknown = self.are_wanted & ~np.isin(uses, known)
        if is_unknown.any():
            names = listed(map(describe, dict.fromkeys(uses[k] for k in np.flatnonzero(is_unknown))), 5)
            message = f"the typology has no use {names}, which is that of {listed(self.names(is_unknown), 3)}"
            self.reader.fail(key, message, f"Its uses are {listed(known, 20)}. Under 'use': {USE_FIX}")
        return uses, np.array([is_assumed for _, is_assumed in stated])

    def _with_further_tags(self, stated: list[tuple[str, bool]], known: list[str]) -> list[tuple[str, bool]]:
        """Return the uses, with those that the tag `building` leaves open taken from tags such as `amenity`."""
        for tag in filter(self.has, FURTHER_TAGS):
            tagged = [use_of_further_tag(tag, plain(text)) for text in self.texts({"attribute": tag}, self.key)]
            stated = [
                (use, False) if use in known and not own[0] else own for own, use in zip(stated, tagged, strict=True)
            ]
        return stated

    def _stated_uses(self, form: dict[str, Any], key: Key, known: list[str]) -> list[tuple[str, bool]]:
        """Return the use that an attribute gives each region, or '' for none, and whether that is a default."""
        texts = self.texts(form, key)
        if "values" in form:
            warn_of_absent_classes(self.reader.document, form, key, texts)
        # Anyone can make up a tag in OpenStreetMap, so one that says nothing is no error.
        is_tag = plain(form["attribute"]) == "building"

        def use_of(text: str) -> tuple[str, bool]:
            subkey, entry = entry_for(form, text)
            if subkey[-1] != "default":
                return plain(entry), False
            for use in (plain(text), USE_OF_TAG.get(plain(text))):
                if use in known:
                    return str(use), False
            if entry is not None:
                return plain(entry), True
            return ("" if is_tag else plain(text)), True

        use_by_text = {text: use_of(text) for text in set(texts)}
        return [use_by_text[text] for text in texts]


def _attribute_forms(raw: Any, key: Key) -> list[tuple[Key, Any]]:
    """Return the forms {attribute: ..} in a value at `key`, but for those that only stand in for another."""
    if isinstance(raw, dict) and "attribute" in raw:
        return [(key, raw)]
    forms = list(mappings_with("attribute", raw, key))
    return [(at, form) for at, form in forms if not any(at != outer == at[: len(outer)] for outer, _ in forms)]

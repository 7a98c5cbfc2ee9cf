"""Rules of technologies and stores, and those of every asset."""

from uie_cli.case.checks.rules.ages import check_ages
from uie_cli.case.checks.rules.keys import excludes, needs, only_with, written_keys
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, suggest
from uie_cli.case.schema import AnyAsset, Case
from uie_cli.case.schema.networks import Network
from uie_cli.case.schema.plants import Mode, Technology, modes_of
from uie_cli.case.schema.storage import Store
from uie_cli.case.text import to_number

NOT_WITH_SIZES = (
    "unit_size", "existing", "max_capacity", "min_capacity", "max_build", "max_energy", "max_starts", "initial_level",
)  # fmt: skip
"""Keys that state an amount for the whole asset. Each size becomes an asset, and would get the whole amount."""


def check_assets(case: Case, document: Document) -> None:
    """Check the keys of each asset against each other, and add what is wrong to the document's errors and warnings."""
    for key, asset in case.assets().items():
        _check_investment(document, key, asset)
        if document.is_sound(("regions",)) and document.is_sound(key):
            _check_space(case, document, key, asset)
            _check_existing(case, document, key, asset)
        _check_building_limits(case, document, key, asset)
        check_ages(case, document, key, asset)
        _check_replacement(case, document, key, asset)
        if isinstance(asset, Technology):
            _check_technology(case, document, key, asset)
        elif isinstance(asset, Store):
            _check_store_energy(document, key, asset)
            _check_store_seasons(case, document, key, asset)


def _check_investment(document: Document, key: Key, asset: AnyAsset) -> None:
    """Check that an asset exists or can be built, and that the keys of an investment come together."""
    written = written_keys(document, key)
    if "capex" not in written and not asset.existing and document.is_sound((*key, "existing")):
        document.error(key, "has neither 'capex' nor 'existing'", "Add one, and check the indents. Free is 'capex: 0'.")
    for price in ("capex", "energy_capex"):
        needs(document, key, price, "lifetime", "in years")
    needs(document, key, "install_cost", "max_capacity", "the most that could be built")
    needs(document, key, "install_cost", "capex", "or nothing new is built")
    if "energy_capex" not in written:
        needs(document, key, "grant", "capex", "or nothing new is built")
    if asset.existing and not written & {"capex", "energy_capex"}:
        # Existing capacity with an age ends with the lifetime.
        has_ages = any(existing.wears_out for existing in asset.existing)
        without_effect = {"lead_time"} if has_ages else {"lifetime", "lead_time"}
        for name in sorted(written & without_effect):
            document.warn((*key, name), "counts for new capacity only", "Existing capacity ends with 'retires'.")


def _check_space(case: Case, document: Document, key: Key, asset: AnyAsset) -> None:
    """Check that each kind of space that an asset takes is stated once, and that some region lists it."""
    panels = getattr(asset, "panels", None)
    if panels and panels.space in asset.space:
        document.error((*key, "space", panels.space), "follows from 'panels' already", "Remove it.")
    kinds = {kind for region in case.regions.values() for kind in region.space}
    for kind in asset.space.keys() - kinds:
        fix = suggest(kind, kinds) if kinds else "Give the regions a 'space'."
        document.warn((*key, "space", kind), "no region lists this kind of space, so it is unlimited", fix)


def _check_existing(case: Case, document: Document, key: Key, asset: AnyAsset) -> None:
    """Check that existing capacity stands in one of the asset's regions, and retires only in a case with years."""
    allowed = set(asset.regions or ())
    for position, existing in enumerate(asset.existing):
        entry = (*key, "existing", position)
        region = getattr(existing, "region", None)
        if region and allowed and region not in allowed:
            document.error((*entry, "region"), f"'{region}' is not among its 'regions'", "Add it there.")
        if existing.retires is not None and case.time.years is None and document.is_sound(("time",)):
            document.warn((*entry, "retires"), "has no effect without years", "Add 'time.years'.")


def _check_building_limits(case: Case, document: Document, key: Key, asset: AnyAsset) -> None:
    """Check the keys that say in which sizes, how much and in which years an asset may be built."""
    written = written_keys(document, key)
    excludes(document, key, "sizes", NOT_WITH_SIZES, "Use 'max_units' or a group; what exists is an asset of its own.")
    needs(document, key, "max_units", "sizes", "the catalogue")
    for name in ("max_build", "first_year", "last_year", "replaces"):
        needs(document, key, name, "capex", "or nothing new is built")
    if "capex" in written:
        needs(document, key, "annual_cost", "max_capacity", "the most that could be built")
    if asset.capex is not None and (asset.unit_size or "sizes" in written):
        needs(document, key, "outage_rate", "max_capacity", "the most that could be built")
    if case.time.years is None and document.is_sound(("time",)):
        only_with(document, key, ("first_year", "last_year"), "'time.years'")
    if asset.last_year is not None and (asset.first_year or 0) > asset.last_year:
        document.error((*key, "last_year"), "is before 'first_year'", "Swap the two.")


def _check_replacement(case: Case, document: Document, key: Key, asset: AnyAsset) -> None:
    """Check that a network replaces only other networks, any other asset none, and nothing replaces a catalogue."""
    replaceable = []
    for (_, name), other in case.assets().items():
        stands_alike = isinstance(other, Network) == isinstance(asset, Network)
        if name != key[1] and stands_alike and not getattr(other, "sizes", None):
            replaceable.append(name)
    for name in asset.replaces.keys() - set(replaceable):
        document.error((*key, "replaces", name), "is no asset that this one can replace", suggest(name, replaceable))


def _check_technology(case: Case, document: Document, key: Key, technology: Technology) -> None:
    """Check a technology's modes, the load that it follows, and that it has CO2 to capture."""
    needs(document, key, "min_load", "unit_size", "the size of one unit")
    written = written_keys(document, key)
    if "modes" in written:
        for name in sorted(written & Mode.model_fields.keys() - {"approach"}):
            document.error((*key, name), "cannot stand beside 'modes'", "Move it into each mode.")
        for name, mode in (technology.modes or {}).items():
            _check_mode(document, (*key, "modes", name), mode)
        excludes(document, key, "modes", ["follow"])
    else:
        _check_mode(document, key, technology)
        needs(document, key, "fuel_bonus", "input", "the fuel that earns it")
    if technology.follow and technology.output and technology.follow not in technology.output:
        document.error((*key, "follow"), "is not an output", suggest(technology.follow, technology.output))
    if "capture" in written and document.is_sound(key) and document.is_sound(("carriers",)):
        fuels = [case.carriers[mode.input] for mode in modes_of("", technology).values() if mode.input]
        if not any("co2" in fuel.model_fields_set for fuel in fuels):
            fix = "It takes back a share of the input carrier's 'co2': set that under 'carriers'."
            document.error((*key, "capture"), "has nothing to capture", fix)


def _check_mode(document: Document, key: Key, mode: Mode) -> None:
    """Check the input, the outputs and the curves of a mode. A technology without `modes` is its own one mode."""
    written = written_keys(document, key)
    outputs = mode.output or {}
    _check_curves(document, key, mode)
    if "output" not in written:
        document.error(key, "has no 'output'", "Add the carrier that it gives.")
    if not outputs or not document.is_sound((*key, "output")):
        return
    if len(outputs) > 1 and "rated_on" not in written:
        document.error((*key, "output"), "has several carriers", "Add 'rated_on', the one that capacity refers to.")
    if mode.rated_on and mode.rated_on not in (*outputs, mode.input) and document.is_sound((*key, "rated_on")):
        document.error((*key, "rated_on"), f"'{mode.rated_on}' is not an output", suggest(mode.rated_on, outputs))
    if "input" not in written and len(outputs) == 1 and to_number(*outputs.values()) != 1:
        fix = "Add 'input'. For a source, write the carrier's name alone, and use 'availability'."
        document.error((*key, "output"), "has an efficiency but no input", fix)


def _check_curves(document: Document, key: Key, mode: Mode) -> None:
    """Check that each part-load curve is of an output and has one form, and that the plant has fuel and units."""
    outputs = mode.output or {}
    for name, curve in mode.part_load.items():
        curve_key = (*key, "part_load", name)
        if name not in outputs and document.is_sound((*key, "output")):
            document.error(curve_key, "is not an output", suggest(name, outputs))
        if len(curve.model_fields_set) != 1 and document.is_sound(curve_key):
            document.error(curve_key, "needs one curve", "Give 'points', 'polynomial' or 'flow_polynomial'.")
    needs(document, key, "part_load", "input", "the fuel whose use depends on the load")
    technology_key = key[:2]
    if mode.part_load and not written_keys(document, technology_key) & {"unit_size", "sizes"}:
        document.error((*key, "part_load"), "needs 'unit_size' or 'sizes'", "A load is that of one unit: add its size.")


def _check_store_energy(document: Document, key: Key, store: Store) -> None:
    """Check that the energy which a store can hold follows from its `duration` or is given on its own, but not both."""
    written = written_keys(document, key)
    if {"duration", "energy_capex"} <= written:
        fix = "Remove 'duration' to size energy on its own, or add duration x energy_capex to 'capex'."
        document.error((*key, "energy_capex"), "cannot stand beside 'duration'", fix)
    if not document.is_sound(key):
        return
    with_energy = [position for position, existing in enumerate(store.existing) if existing.energy is not None]
    if "duration" in written:
        for position in with_energy:
            energy_key = (*key, "existing", position, "energy")
            document.error(energy_key, "cannot stand beside 'duration'", "Remove one of the two.")
    elif "energy_capex" not in written and not with_energy:
        document.error(key, "can hold no energy", "Add 'duration' in hours, or 'energy_capex'.")


def _check_store_seasons(case: Case, document: Document, key: Key, store: Store) -> None:
    """Check the keys by which a store changes its carrier with the season, or carries energy between seasons."""
    fix = "A store that changes its carrier starts each season anew."
    excludes(document, key, "carrier_in", ("input", "carry"), fix)
    if document.is_sound(("time",)):
        for season in store.carrier_in.keys() - case.time.seasons.keys():
            fix = suggest(season, case.time.seasons)
            document.error((*key, "carrier_in", season), "is not one of the seasons", fix)
    if store.carry != "years" and document.is_sound((*key, "carry")):
        only_with(document, key, ["initial_level"], "'carry: years'")
    if store.carry and any(entry.outage_rate for entry in (*case.assets().values(), *case.imports.values())):
        document.error((*key, "carry"), "cannot be combined with outages", "Remove it, or each 'outage_rate'.")

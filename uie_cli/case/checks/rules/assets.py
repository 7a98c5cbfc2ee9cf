"""Rules of technologies and stores, and those of every asset."""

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


def check_assets(case: Case, document: Document) -> None:
    """Check the keys of each asset against each other."""
    for key, asset in case.assets().items():
        _asset(case, document, key, asset)
        _life(case, document, key, asset)
        if isinstance(asset, Technology):
            _technology(case, document, key, asset)
        elif isinstance(asset, Store):
            _store(document, key, asset)
            _store_in_time(case, document, key, asset)


def _asset(case: Case, document: Document, key: Key, asset: AnyAsset) -> None:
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
        has_ages = any(old.age is not None for old in asset.existing)
        for name in sorted(written & ({"lead_time"} if has_ages else {"lifetime", "lead_time"})):
            document.warn((*key, name), "counts for new capacity only", "Existing capacity ends with 'retires'.")
    if not document.is_sound(("regions",)) or not document.is_sound(key):
        return
    kinds = {kind for region in case.regions.values() for kind in region.space}
    panels = getattr(asset, "panels", None)
    if panels and panels.space in asset.space:
        document.error((*key, "space", panels.space), "follows from 'panels' already", "Remove it.")
    for kind in asset.space.keys() - kinds:
        fix = suggest(kind, kinds) if kinds else "Give the regions a 'space'."
        document.warn((*key, "space", kind), "no region lists this kind of space, so it is unlimited", fix)
    for k, old in enumerate(asset.existing):
        region = getattr(old, "region", None)
        if region and asset.regions and region not in asset.regions:
            document.error((*key, "existing", k, "region"), f"'{region}' is not among its 'regions'", "Add it there.")
        if old.retires is not None and case.time.years is None and document.is_sound(("time",)):
            document.warn((*key, "existing", k, "retires"), "has no effect without years", "Add 'time.years'.")


def _technology(case: Case, document: Document, key: Key, technology: Technology) -> None:
    needs(document, key, "min_load", "unit_size", "the size of one unit")
    written = written_keys(document, key)
    if "modes" not in written:
        _mode(document, key, technology)
    else:
        for name in sorted(written & Mode.model_fields.keys()):
            document.error((*key, name), "cannot stand beside 'modes'", "Move it into each mode.")
        for name, mode in (technology.modes or {}).items():
            _mode(document, (*key, "modes", name), mode)
    excludes(document, key, "modes", ["follow"])
    if "modes" not in written:
        needs(document, key, "fuel_bonus", "input", "the fuel that earns it")
    if technology.follow and technology.output and technology.follow not in technology.output:
        document.error((*key, "follow"), "is not an output", suggest(technology.follow, technology.output))
    if "capture" in written and document.is_sound(key) and document.is_sound(("carriers",)):
        fuels = [case.carriers[mode.input] for mode in modes_of("", technology).values() if mode.input]
        if not any("co2" in fuel.model_fields_set for fuel in fuels):
            fix = "It takes back a share of the input carrier's 'co2': set that under 'carriers'."
            document.error((*key, "capture"), "has nothing to capture", fix)


def _mode(document: Document, key: Key, mode: Mode) -> None:
    written, outputs = written_keys(document, key), mode.output or {}
    _curves(document, key, mode)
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


def _store(document: Document, key: Key, store: Store) -> None:
    written = written_keys(document, key)
    if {"duration", "energy_capex"} <= written:
        fix = "Remove 'duration' to size energy on its own, or add duration x energy_capex to 'capex'."
        document.error((*key, "energy_capex"), "cannot stand beside 'duration'", fix)
    if not document.is_sound(key):
        return
    holds = [k for k, old in enumerate(store.existing) if old.energy is not None]
    if "duration" in written:
        for k in holds:
            document.error((*key, "existing", k, "energy"), "cannot stand beside 'duration'", "Remove one of the two.")
    elif "energy_capex" not in written and not holds:
        document.error(key, "can hold no energy", "Add 'duration' in hours, or 'energy_capex'.")


def _store_in_time(case: Case, document: Document, key: Key, store: Store) -> None:
    excludes(
        document, key, "carrier_in", ("input", "carry"), "A store that changes its carrier starts each season anew."
    )
    for season in store.carrier_in.keys() - case.time.seasons.keys() if document.is_sound(("time",)) else ():
        document.error((*key, "carrier_in", season), "is not one of the seasons", suggest(season, case.time.seasons))
    if store.carry != "years" and document.is_sound((*key, "carry")):
        only_with(document, key, ["initial_level"], "'carry: years'")
    if store.carry and any(entry.outage_rate for entry in (*case.assets().values(), *case.imports.values())):
        document.error((*key, "carry"), "cannot be combined with outages", "Remove it, or each 'outage_rate'.")


def _life(case: Case, document: Document, key: Key, asset: AnyAsset) -> None:
    """Check an asset's keys for its sizes, ages, replacement and outages."""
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
    if (asset.first_year or 0) > (9999 if asset.last_year is None else asset.last_year):
        document.error((*key, "last_year"), "is before 'first_year'", "Swap the two.")
    for k, old in enumerate(asset.existing if document.is_sound((*key, "existing")) else ()):
        excludes(document, (*key, "existing", k), "retires", ["age"])
        if old.age is not None and "lifetime" not in written:
            document.error((*key, "existing", k, "age"), "needs the asset's 'lifetime'", "Add it, or use 'retires'.")
        elif old.age is not None and asset.lifetime and old.age >= asset.lifetime:
            document.warn((*key, "existing", k, "age"), "is past the lifetime, so it does not count", "Use 'retires'.")
    others = {
        name: other
        for (_, name), other in case.assets().items()
        if name != key[1]
        and isinstance(other, Network) == isinstance(asset, Network)
        and not getattr(other, "sizes", None)
    }
    for name in asset.replaces.keys() - others.keys():
        document.error((*key, "replaces", name), "is no asset that this one can replace", suggest(name, others))


def _curves(document: Document, key: Key, mode: Mode) -> None:
    outputs = mode.output or {}
    for name, curve in mode.part_load.items():
        if name not in outputs and document.is_sound((*key, "output")):
            document.error((*key, "part_load", name), "is not an output", suggest(name, outputs))
        if len(curve.model_fields_set) != 1 and document.is_sound((*key, "part_load", name)):
            document.error(
                (*key, "part_load", name), "needs one curve", "Give 'points', 'polynomial' or 'flow_polynomial'."
            )
    needs(document, key, "part_load", "input", "the fuel whose use depends on the load")
    if mode.part_load and not written_keys(document, key[:2]) & {"unit_size", "sizes"}:
        document.error((*key, "part_load"), "needs 'unit_size' or 'sizes'", "A load is that of one unit: add its size.")

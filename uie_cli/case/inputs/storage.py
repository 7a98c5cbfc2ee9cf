"""Inputs of stores."""

from uie_cli.case.inputs.builder import Builder
from uie_cli.case.inputs.capacity import existing_size
from uie_cli.case.inputs.flexible_loads import add_flexible_loads
from uie_cli.case.inputs.vessels import add_vessels


def add_stores(builder: Builder) -> None:
    """Add the inputs for the stores, among which are the flexible demands and the fleets."""
    stores = builder.case.storage.values()
    grid = builder.grid
    builder.label(store=builder.case.storage)
    builder.copy_fixed("store_carrier", "carrier")
    builder.add("store_input", [store.input or store.carrier for store in stores])
    builder.copy_fixed("store_simultaneous", "simultaneous")
    builder.add("duration", [store.duration or 0 for store in stores])
    builder.add("energy_buildable", [store.energy_capex is not None for store in stores])
    builder.add_varying("existing_energy", [existing_size(builder, store, grid.regions, "energy") for store in stores])
    for name in ("energy_capex", "charge_efficiency", "discharge_efficiency", "standing_loss"):
        builder.copy(name)
    builder.copy("store_variable_om", "variable_om")
    builder.copy_if_used("min_level")
    add_flexible_loads(builder)
    add_vessels(builder)
    if any(store.carrier_in for store in stores):
        builder.add("carrier_in", [[store.carrier_in.get(season, "") for season in grid.origins] for store in stores])
    if not all(store.charge_from_imports for store in stores):
        builder.copy_fixed("charge_from_imports")
    if any(store.carry for store in stores):
        builder.add("carry", [store.carry or "" for store in stores])
        builder.copy("initial_level")

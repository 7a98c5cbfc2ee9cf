"""Inputs of imports and exports."""

import numpy as np

from uie_cli.case.inputs.builder import Builder, among


def add_trade(builder: Builder) -> None:
    """Add the inputs for imports and exports."""
    builder.label(imports=builder.case.imports, exports=builder.case.exports)
    _add_direction(builder, "import", "imports")
    _add_direction(builder, "export", "exports")
    builder.copy("import_water", "water")
    builder.copy("import_co2", "co2")
    builder.copy("import_primary_energy", "primary_energy")
    builder.copy("peak_price")
    builder.copy_if_used("connection_cost")
    builder.copy_if_used("main_upkeep")
    builder.copy_if_used("import_carbon_price", "carbon_price")
    builder.copy_if_used("import_max_energy", "max_energy")
    builder.add("gates", [np.inf if entry.gates is None else entry.gates for entry in builder.case.imports.values()])


def _add_direction(builder: Builder, prefix: str, dim: str) -> None:
    """Add the inputs that both imports and exports have, for those along `dim`. Their names start with `prefix`."""
    regions = builder.grid.regions
    allowed = [among(regions, entry.regions or regions) for entry in builder.entries(dim).values()]
    builder.add(f"{prefix}_allowed", allowed)
    builder.copy_fixed(f"{prefix}_carrier", "carrier")
    builder.copy_fixed(f"{prefix}_simultaneous", "simultaneous")
    builder.copy(f"{prefix}_price", "price")
    builder.copy(f"{prefix}_max", "max")

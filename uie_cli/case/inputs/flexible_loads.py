"""Inputs of flexible demands and fleets. `derived/` has written each as a store, with limits in every step."""

from uie_cli.case.axes.grid import constant
from uie_cli.case.inputs.builder import Builder, default_of


def add_flexible_loads(builder: Builder) -> None:
    """Add which stores stand for such loads, and their limits. Any other store gets limits that never bind."""
    case = builder.case
    if not (case.flexible or case.fleets):
        return
    kinds = dict.fromkeys(case.flexible, "flexible") | dict.fromkeys(case.fleets, "fleet")
    builder.add("store_kind", [kinds.get(name, "") for name in case.storage])
    for name in ("max_charge", "max_discharge", "lowest_level", "highest_level", "driving"):
        default = constant(default_of(name))
        builder.add_varying(name, [builder.values.get((*key, name), default) for key in builder.entries("store")])

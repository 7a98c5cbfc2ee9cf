"""The inputs: the arrays that a case becomes, and those that planning adds to them. A result keeps them."""

from uie_cli.registry.inputs import (
    blackout,
    borefields,
    capacity,
    carriers,
    flexible_loads,
    geography,
    limits,
    money,
    networks,
    outages,
    plants,
    reference,
    renovations,
    scenarios,
    storage,
    tariffs,
    time,
    trade,
    zones,
)
from uie_cli.registry.inputs.companions import companions_of

INPUTS_BY_CONCEPT = {
    "time": time.ENTRIES,
    "carriers": carriers.ENTRIES,
    "renovations": renovations.ENTRIES,
    "trade": trade.ENTRIES,
    "tariffs": tariffs.ENTRIES,
    "capacity": capacity.ENTRIES,
    "plants": plants.ENTRIES,
    "borefields": borefields.ENTRIES,
    "storage": storage.ENTRIES,
    "flexible loads": flexible_loads.ENTRIES,
    "networks": networks.ENTRIES,
    "geography": geography.ENTRIES,
    "zones, pace and mains": zones.ENTRIES,
    "money": money.ENTRIES,
    "limits": limits.ENTRIES,
    "a blackout": blackout.ENTRIES,
    "outages": outages.ENTRIES,
    "scenarios": scenarios.ENTRIES,
    "the reference system": reference.ENTRIES,
}
PRIMARY_INPUTS = {name: entry for entries in INPUTS_BY_CONCEPT.values() for name, entry in entries.items()}
INPUTS = PRIMARY_INPUTS | companions_of(PRIMARY_INPUTS)

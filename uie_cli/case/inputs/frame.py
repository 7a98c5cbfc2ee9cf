"""Inputs of time, carriers, trade, limits and groups."""

from collections import Counter

import numpy as np

from uie_cli.case.inputs.builder import Builder, among
from uie_cli.case.schema.limits import LIMITS, SELF_SUPPLY, Group
from uie_cli.case.schema.walk import kind_at


def time(b: Builder) -> None:
    """Add the inputs for the years, the seasons and their steps."""
    time, economics, grid = b.case.time, b.case.economics, b.grid
    b.plain("year_span", "year", grid.spans, "years")
    b.plain("repeats", "season", [time.seasons[name] for name in grid.origins], "per year")
    b.plain("step_hours", "", time.step_hours, "h")
    b.plain("discount_rate", "", economics.discount_rate, "per year")
    if economics.salvage:
        b.plain("salvage", "", True, dtype=bool)
    if time.typical_days:
        b.plain("typical_days", "", time.typical_days, "")
    if time.load_levels:
        b.plain("levels_asked", "", time.load_levels, "")
    if any(store.carry for store in b.case.storage.values()):
        order = time.order or list(time.seasons)
        b.coords["visit"], visits = np.arange(len(order)), Counter(order)
        b.plain("visit_season", "visit", order, dtype=object)
        b.plain("visit_repeats", "visit", [time.seasons[name] / visits[name] for name in order], "")


def carriers(b: Builder) -> None:
    b.copy("carrier_co2", "carrier", "co2")
    b.copy("lost_load", "carrier", absent=np.inf)
    b.copy("sale_price", "carrier", unless=0)
    b.each("dump", "carrier", "dump", dtype=bool)
    b.stack("demand", "carrier", [b.value(("demand", name)) for name in b.case.carriers], "power")


def trade(b: Builder) -> None:
    """Add the inputs for imports and exports."""
    for word in ("import", "export"):
        dim = f"{word}s"
        allowed = [among(b.grid.regions, t.regions or b.grid.regions) for t in b.entries(dim).values()]
        b.plain(f"{word}_allowed", f"{dim} region", allowed, dtype=bool)
        b.each(f"{word}_carrier", dim, "carrier", dtype=object)
        b.each(f"{word}_simultaneous", dim, "simultaneous", dtype=bool)
        b.copy(f"{word}_price", dim, "price")
        b.copy(f"{word}_max", dim, "max", np.inf)
    imports = b.case.imports.values()
    for name in ("water", "co2", "primary_energy"):
        b.copy(f"import_{name}", "imports", name)
    b.copy("peak_price", "imports")
    b.copy("connection_cost", "imports", unless=0)
    b.copy("import_carbon_price", "imports", "carbon_price", unless=0)
    b.copy("import_max_energy", "imports", "max_energy", np.inf, unless=np.inf)
    b.plain("gates", "imports", [np.inf if i.gates is None else i.gates for i in imports], "regions")
    if any(entry.outage_rate for entry in (*imports, *b.case.assets().values())):
        b.each("import_outage_rate", "imports", "outage_rate", "")
        shared = [own.connection or own.net_metering or own.net_billing or "" for own in b.case.exports.values()]
        b.plain("export_connection", "exports", shared, dtype=object)
        b.plain("import_outage_duration", "imports", [own.outage_duration or np.inf for own in imports], "h")


def limits(b: Builder) -> None:
    """Add the inputs for the limits."""
    limits = b.case.limits
    for name in LIMITS:
        single = getattr(limits, name)
        limit = b.value(("limits", name), single if isinstance(single, float) else np.inf)
        b.stack(f"{name}_limit", "", [limit], kind_at(("limits", name)).unit)
    if limits.unserved:
        caps = [b.value(("limits", "unserved", name), np.inf) for name in b.case.carriers]
        b.stack("unserved_limit", "carrier", caps, "energy per year")
    for account in limits.below_reference:
        b.stack(f"{account}_below_reference", "", [b.value(("limits", "below_reference", account))], "")


def groups(b: Builder) -> None:
    """Add the inputs for groups of assets."""
    kinds = _with_self_supply(b)
    if not b.case.groups:
        return
    groups = b.entries("group").values()
    for dim in ("asset", "imports"):
        members = [[b.catalogue.get(name, name) in group.members for name in b.coords[dim]] for group in groups]
        b.plain(f"group_has_{dim}", f"group {dim}", members, dtype=bool)
    b.plain("group_carrier", "group", [group.carrier or "" for group in groups], dtype=object)
    for name in ("min_capacity", "max_capacity", "max_build", "max_energy", "min_share", "max_share"):
        b.copy(f"group_{name}", "group", name, np.inf)
    if any(group.choose for group in groups):
        b.plain("group_choose", "group", [group.choose or np.inf for group in groups], "")
    if any(kinds):
        b.plain("group_kind", "group", kinds, dtype=object)


def _with_self_supply(b: Builder) -> list[str]:
    """Write each limit on self-supply as a group of all plants and stores with a least share. Return each kind."""
    groups, kinds = dict(b.case.groups), [""] * len(b.case.groups)
    members = [b.catalogue.get(name, name) for name in (*b.case.technologies, *b.case.storage)]
    for kind in SELF_SUPPLY:
        for carrier in getattr(b.case.limits, kind):
            name = f"limits.{kind}.{carrier}"
            groups[name], kinds = Group.model_construct(members=members, carrier=carrier), [*kinds, kind]
            b.values["groups", name, "min_share"] = b.values["limits", kind, carrier]
    b.case = b.case.model_copy(update={"groups": groups})
    return kinds

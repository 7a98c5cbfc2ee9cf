"""Rules of networks."""

from collections import Counter

from uie_cli.case.checks.rules.keys import excludes, only_with, written_keys
from uie_cli.case.derived.geography import allowed_links, positions
from uie_cli.case.derived.grids import SHARED_KEYS, buses_of, grids_of, sources_of
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed
from uie_cli.case.schema import Case
from uie_cli.case.schema.networks import Network
from uie_cli.case.schema.paths import written_at

AC_KEYS = ("nominal_voltage", "base_power", "power_factor", "source_voltage", "min_voltage", "max_voltage", "rating")
OWN_KEYS = {
    "transport": ("outage_rate", "simultaneous", "efficiency", "loss_per_km", "fixed_loss", "capacity_loss", "pipes"),
    "dc": ("efficiency", "loss_per_km", "reactance"),
    "ac": ("source", *AC_KEYS, "resistance", "reactance", "charging", "tap_ratio", "iron_loss", "buses"),
    "gas": ("source", "source_pressure", "min_pressure", "max_pressure", "pipe_factor", "compressor"),
}
"""The keys of a network or its links that only some kinds of physics have."""
NEEDED = {"ac": ("source", "reactance"), "gas": ("source", "min_pressure", "max_pressure", "pipe_factor")}


def check_networks(case: Case, document: Document) -> None:
    """Check each network's keys and links."""
    known, grids = positions(case), grids_of(case)
    for name, network in case.networks.items():
        key = ("networks", name)
        if not document.is_sound(key) or not document.is_sound(("regions",)):
            continue
        is_all = written_at(document.root, (*key, "links")) == "all"
        if is_all and (missing := [region for region in network.regions or case.regions if region not in known]):
            fix = "Give each region 'x' and 'y' in km, or 'latitude' and 'longitude'."
            document.error((*key, "links"), f"needs the position of {listed(missing)}", fix)
        elif any(link.length == 0 for link in network.links):
            document.error((*key, "links"), "joins two regions at the same position", "Move one, or give a 'length'.")
        if not known:
            only_with(document, key, ["detour"], "positions of the regions")
        _routes(document, key, network)
        _physics(document, key, network, is_all)
        _grid(case, document, key, [case.networks[own] for own in grids[name]], grids[name])
    is_ac = any(network.physics == "ac" for network in case.networks.values())
    for section in ("carriers", "technologies") if document.is_sound(("networks",)) else ():
        for name in (name for name, own in getattr(case, section).items() if own.power_factor is not None):
            if not is_ac:
                document.warn((section, name, "power_factor"), "has no effect without an 'ac' network", "Remove it.")
            elif getattr(case, section)[name].power_factor in (0, "0"):
                document.error((section, name, "power_factor"), "cannot be 0", "Write 1 for no reactive power.")


def _routes(document: Document, key: Key, network: Network) -> None:
    routes: set[frozenset[str | None]] = set()
    allowed = set(network.regions or ())
    for k, link in enumerate(network.links):
        ends: frozenset[str | None] = frozenset((link.start, link.end))
        if len(ends) == 1:
            document.error((*key, "links", k), f"leads from '{link.start}' to itself", "Name two regions.")
        elif ends in routes:
            document.error(
                (*key, "links", k), "joins the same regions as an earlier link", "One link serves both ways."
            )
        if not allowed or ends <= allowed:
            routes.add(ends)
    if not routes:
        document.error((*key, "regions"), "leaves no link with both ends allowed", "Add regions, or remove the key.")
    for k, old in enumerate(network.existing):
        if (old.start or old.end) and frozenset((old.start, old.end)) not in routes:
            document.error(
                (*key, "existing", k), "is not on one of its links", "Give 'from' and 'to' of a listed link."
            )


def _physics(document: Document, key: Key, network: Network, is_all: bool) -> None:
    physics = network.physics
    links = [] if is_all else [(*key, "links", k) for k in range(len(network.links))]
    for name in {name for names in OWN_KEYS.values() for name in names} - set(OWN_KEYS[physics]):
        kinds = " or ".join(f"'physics: {kind}'" for kind, names in OWN_KEYS.items() if name in names)
        for entry in (key, *(own for own in links if name in written_at(document.root, own))):
            only_with(document, entry, [name], kinds)
    if physics not in NEEDED:
        return
    for name in NEEDED[physics]:
        for entry in [key] if name in Network.model_fields else links or [key]:
            if name not in written_keys(document, entry) and not (name == "source" and network.source):
                document.error(
                    entry, f"needs '{name}' for 'physics: {physics}'", "Add it; a link's, to each listed link."
                )
    excludes(document, key, "nominal_voltage", ["base_power"])
    if physics == "ac" and not (network.nominal_voltage or network.base_power):
        document.error(key, "needs 'nominal_voltage' or 'base_power'", "Add one: it gives the impedances their unit.")
    what = "voltage" if physics == "ac" else "pressure"
    least, held, most = (getattr(network, f"{end}_{what}") for end in ("min", "source", "max"))
    if least and most and not least <= (held or most) <= most:
        document.error(
            (*key, f"min_{what}"), f"the source's {what} must lie between the limits", "Mend one of the three."
        )
    for entry, link in zip(links, network.links, strict=False):
        if link.compressor and link.compressor.min_ratio > link.compressor.max_ratio:
            document.error((*entry, "compressor"), "has 'min_ratio' above 'max_ratio'", "Swap the two.")


def _grid(case: Case, document: Document, key: Key, members: list[Network], names: list[str]) -> None:
    """Check what a network shares with the others of its grid, and that all of that is linked to the source."""
    network = case.networks[str(key[1])]
    for name in SHARED_KEYS:
        written = written_at(document.root, (*key, name))
        if written not in (
            None,
            *(written_at(document.root, ("networks", own, name)) for own in names[:1]),
        ) and name in written_keys(document, ("networks", names[0])):
            document.error((*key, name), f"differs from that of '{names[0]}', in the same grid", "State it once.")
    for name, other in case.networks.items():
        is_gas = network.physics == other.physics == "gas" and network.carrier == other.carrier
        if is_gas and name < str(key[1]) and len(buses_of(network) & buses_of(other)) > 1:
            document.warn(
                key, f"has pressures of its own beside '{name}'", "If the two are joined, make them one network."
            )
    ends = [{link.start, link.end} for own in members for link in allowed_links(own)]
    _buses(document, key, network, members)
    if network.source and network.source not in set().union(*ends):
        document.error(
            (*key, "source"), f"is not linked to {listed(sorted(set().union(*ends)))}", "Add a link from it."
        )
        return
    reached, count = sources_of(members), 0
    while count < len(reached):
        count, reached = len(reached), reached.union(*(pair for pair in ends if pair & reached))
    if network.source and (apart := sorted(set().union(*ends) - reached)):
        document.error((*key, "source"), f"is not linked to {listed(apart)}", "Link them, or make two networks.")


def _buses(document: Document, key: Key, network: Network, members: list[Network]) -> None:
    linked = set().union(*map(buses_of, members))
    counts = Counter(bus.region for member in members for bus in member.buses)
    for k, bus in enumerate(network.buses):
        entry = (*key, "buses", k)
        if bus.region not in linked:
            document.error((*entry, "region"), f"'{bus.region}' is on none of the grid's links", "Add a link to it.")
        elif counts[bus.region] > 1:
            document.error((*entry, "region"), f"'{bus.region}' is listed twice", "Join the two entries.")
        elif bus.source and not bus.voltage:
            document.error(entry, "needs a 'voltage' to be a source", "Add it, such as 'voltage: 1'.")
        elif bus.voltage and bus.region == network.source:
            document.error((*entry, "voltage"), "is that of the network's 'source'", "Give it as 'source_voltage'.")
        elif bus.voltage and not network.min_voltage <= bus.voltage <= network.max_voltage:
            message = f"holds '{bus.region}' at {bus.voltage:g} per unit, which is outside the limits"
            document.error(entry, message, "Widen the network's 'min_voltage' or 'max_voltage'.")

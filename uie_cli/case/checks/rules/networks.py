"""Rules of networks."""

from collections import Counter

from uie_cli.case.checks.rules.keys import excludes, only_with, written_keys
from uie_cli.case.checks.rules.pipes import check_water
from uie_cli.case.derived.geography import allowed_links, positions
from uie_cli.case.derived.grids import SHARED_KEYS, buses_of, grids_of, sources_of
from uie_cli.case.derived.pipes import LOSSES
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed
from uie_cli.case.schema import Case
from uie_cli.case.schema.networks import Network
from uie_cli.case.schema.paths import written_at
from uie_cli.case.text import as_yaml

AC_KEYS = ("nominal_voltage", "base_power", "power_factor", "source_voltage", "min_voltage", "max_voltage", "rating")
KEYS_OF_PHYSICS = {
    "transport": ("outage_rate", "simultaneous", "efficiency", "loss_per_km", *LOSSES, "pipes", "pumping"),
    "dc": ("efficiency", "loss_per_km", "reactance"),
    "ac": ("source", *AC_KEYS, "resistance", "reactance", "charging", "tap_ratio", "iron_loss", "buses"),
    "gas": ("source", "source_pressure", "min_pressure", "max_pressure", "pipe_factor", "compressor"),
}
"""The keys of a network or its links that only some kinds of physics have."""
NEEDED_KEYS = {"ac": ("source", "reactance"), "gas": ("source", "min_pressure", "max_pressure", "pipe_factor")}


def check_networks(case: Case, document: Document) -> None:
    """Check each network's keys and links, and add what is wrong to the document's errors and warnings."""
    located = positions(case)
    grids = grids_of(case)
    for name, network in case.networks.items():
        key = ("networks", name)
        if not document.is_sound(key) or not document.is_sound(("regions",)):
            continue
        has_all_links = written_at(document.root, (*key, "links")) == "all"
        unlocated = [region for region in network.regions or case.regions if region not in located]
        if has_all_links and unlocated:
            fix = "Give each region 'x' and 'y' in km, or 'latitude' and 'longitude'."
            document.error((*key, "links"), f"needs the position of {listed(unlocated)}", fix)
        elif any(link.length == 0 for link in network.links):
            document.error((*key, "links"), "joins two regions at the same position", "Move one, or give a 'length'.")
        if not located:
            only_with(document, key, ["detour"], "positions of the regions")
        _check_routes(document, key, network)
        check_water(case, document, key, network)

        link_keys: list[Key] = []
        if not has_all_links:
            link_keys = [(*key, "links", position) for position in range(len(network.links))]
        _refuse_keys_of_other_physics(document, key, network, link_keys)
        if network.physics in NEEDED_KEYS:
            _check_needed_keys(document, key, network, link_keys)
            _check_limits_of_physics(document, key, network, link_keys)

        members = [case.networks[member] for member in grids[name]]
        _check_shared_keys(document, key, first_member=grids[name][0])
        _warn_of_joined_gas_networks(case, document, name)
        _check_buses(document, key, network, members)
        _check_linked_to_source(document, key, network, members)
        if grids[name][0] == name:
            _warn_of_imports_at_every_bus(case, document, name)
    if document.is_sound(("networks",)):
        _check_power_factors(case, document)


def _check_power_factors(case: Case, document: Document) -> None:
    """Check that the power factor of each carrier and technology has an AC network to count in, and is not 0."""
    has_ac = any(network.physics == "ac" for network in case.networks.values())
    for section in ("carriers", "technologies"):
        for name, entry in getattr(case, section).items():
            if entry.power_factor is None:
                continue
            if not has_ac:
                document.warn((section, name, "power_factor"), "has no effect without an 'ac' network", "Remove it.")
            elif entry.power_factor in (0, "0"):
                document.error((section, name, "power_factor"), "cannot be 0", "Write 1 for no reactive power.")


def _check_routes(document: Document, key: Key, network: Network) -> None:
    """Check that each link joins a new pair of regions, and that existing capacity lies on such a pair."""
    routes: set[frozenset[str | None]] = set()
    allowed = set(network.regions or ())
    for position, link in enumerate(network.links):
        link_key = (*key, "links", position)
        ends: frozenset[str | None] = frozenset((link.start, link.end))
        if len(ends) == 1:
            document.error(link_key, f"leads from '{link.start}' to itself", "Name two regions.")
        elif ends in routes:
            document.error(link_key, "joins the same regions as an earlier link", "One link serves both ways.")
        if not allowed or ends <= allowed:
            routes.add(ends)
    if not routes:
        document.error((*key, "regions"), "leaves no link with both ends allowed", "Add regions, or remove the key.")
    for position, existing in enumerate(network.existing):
        if (existing.start or existing.end) and frozenset((existing.start, existing.end)) not in routes:
            fix = "Give 'from' and 'to' of a listed link."
            document.error((*key, "existing", position), "is not on one of its links", fix)


def _refuse_keys_of_other_physics(document: Document, key: Key, network: Network, link_keys: list[Key]) -> None:
    """Report each key that only another kind of physics has, in the network at `key` or its links at `link_keys`."""
    all_names = {name for names in KEYS_OF_PHYSICS.values() for name in names}
    foreign = all_names - set(KEYS_OF_PHYSICS[network.physics])
    link_keys = [link_key for link_key in link_keys if not foreign.isdisjoint(written_at(document.root, link_key))]
    for name in foreign:
        kinds = " or ".join(f"'physics: {kind}'" for kind, names in KEYS_OF_PHYSICS.items() if name in names)
        only_with(document, key, [name], kinds)
        for link_key in link_keys:
            if name in written_at(document.root, link_key):
                only_with(document, link_key, [name], kinds)


def _check_needed_keys(document: Document, key: Key, network: Network, link_keys: list[Key]) -> None:
    """Report each key that an AC or gas network at `key` lacks, or one of its links at `link_keys`."""
    for name in NEEDED_KEYS[network.physics]:
        if name == "source" and network.source:  # another network of its grid may have given it
            continue
        is_key_of_link = name not in Network.model_fields
        entries = link_keys if is_key_of_link and link_keys else [key]
        for entry in entries:
            if name not in written_keys(document, entry):
                fix = "Add it; a link's, to each listed link."
                document.error(entry, f"needs '{name}' for 'physics: {network.physics}'", fix)
    excludes(document, key, "nominal_voltage", ["base_power"])
    if network.physics == "ac" and not (network.nominal_voltage or network.base_power):
        document.error(key, "needs 'nominal_voltage' or 'base_power'", "Add one: it gives the impedances their unit.")


def _check_limits_of_physics(document: Document, key: Key, network: Network, link_keys: list[Key]) -> None:
    """Check the order of the limits on an AC network's voltage, or on a gas network's pressure and compressors."""
    quantity = "voltage" if network.physics == "ac" else "pressure"
    lowest = getattr(network, f"min_{quantity}")
    highest = getattr(network, f"max_{quantity}")
    at_source = getattr(network, f"source_{quantity}") or highest
    if lowest and highest and not lowest <= at_source <= highest:
        message = f"the source's {quantity} must lie between the limits"
        document.error((*key, f"min_{quantity}"), message, "Mend one of the three.")
    for link_key, link in zip(link_keys, network.links, strict=False):
        if link.compressor and link.compressor.min_ratio > link.compressor.max_ratio:
            document.error((*link_key, "compressor"), "has 'min_ratio' above 'max_ratio'", "Swap the two.")


def _check_shared_keys(document: Document, key: Key, first_member: str) -> None:
    """Report a key of the whole grid that the network at `key` states otherwise than the grid's first network."""
    first_key = ("networks", first_member)
    for name in SHARED_KEYS:
        written = written_at(document.root, (*key, name))
        differs = written is not None and written != written_at(document.root, (*first_key, name))
        if differs and name in written_keys(document, first_key):
            document.error((*key, name), f"differs from that of '{first_member}', in the same grid", "State it once.")


def _warn_of_joined_gas_networks(case: Case, document: Document, name: str) -> None:
    """Warn if the network `name` meets another gas network of its carrier in several regions. A pair warns once."""
    network = case.networks[name]
    for other_name, other in case.networks.items():
        carry_same_gas = network.physics == other.physics == "gas" and network.carrier == other.carrier
        if carry_same_gas and other_name < name and len(buses_of(network) & buses_of(other)) > 1:
            fix = "If the two are joined, make them one network."
            document.warn(("networks", name), f"has pressures of its own beside '{other_name}'", fix)


def _warn_of_imports_at_every_bus(case: Case, document: Document, name: str) -> None:
    """Warn of an import that names no regions beside a network with a source, since each bus then buys for itself."""
    network = case.networks[name]
    if not network.source:
        return
    for import_name, entry in case.imports.items():
        if entry.carrier == network.carrier and entry.regions is None and entry.gates is None:
            message = f"is possible at every bus of '{name}', so it need not flow through that network"
            fix = f"Say where it is bought, as in 'regions: [{as_yaml(network.source)}]'."
            document.warn(("imports", import_name), message, fix)


def _check_linked_to_source(document: Document, key: Key, network: Network, members: list[Network]) -> None:
    """Check that the links of a network's grid, which is made of `members`, lead from a source to every bus."""
    if not network.source:
        return
    routes = [{link.start, link.end} for member in members for link in allowed_links(member)]
    buses = set().union(*routes)
    if network.source not in buses:
        document.error((*key, "source"), f"is not linked to {listed(sorted(buses))}", "Add a link from it.")
        return
    reached = sources_of(members)
    count_before = 0
    while len(reached) > count_before:
        count_before = len(reached)
        reached = reached.union(*(ends for ends in routes if ends & reached))
    if apart := sorted(buses - reached):
        document.error((*key, "source"), f"is not linked to {listed(apart)}", "Link them, or make two networks.")


def _check_buses(document: Document, key: Key, network: Network, members: list[Network]) -> None:
    """Check each entry of a network's `buses` against its grid, which is made of `members`."""
    linked = set().union(*map(buses_of, members))
    counts = Counter(bus.region for member in members for bus in member.buses)
    for position, bus in enumerate(network.buses):
        entry = (*key, "buses", position)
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

"""Rules of networks."""

from uie_cli.case.checks.rules.keys import excludes, only_with, written_keys
from uie_cli.case.derived.geography import allowed_links, positions
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed
from uie_cli.case.schema import Case
from uie_cli.case.schema.assets import Network
from uie_cli.case.schema.paths import written_at

AC_KEYS = ("nominal_voltage", "base_power", "power_factor", "source_voltage", "min_voltage", "max_voltage")
OWN_KEYS = {
    "transport": ("outage_rate", "simultaneous", "efficiency", "loss_per_km", "fixed_loss", "capacity_loss", "pipes"),
    "dc": ("efficiency", "loss_per_km", "reactance"),
    "ac": ("source", *AC_KEYS, "resistance", "reactance", "charging"),
    "gas": ("source", "source_pressure", "min_pressure", "max_pressure", "pipe_factor", "compressor"),
}
"""The keys of a network or its links that only some kinds of physics have."""
NEEDED = {"ac": ("source", "reactance"), "gas": ("source", "min_pressure", "max_pressure", "pipe_factor")}


def check_networks(case: Case, document: Document) -> None:
    """Check each network's keys and links."""
    known = positions(case)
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
        fix = "Nothing could make up the losses beyond a failed link. Use 'loss_per_km' with outages."
        for loss in ("fixed_loss", "capacity_loss"):
            excludes(document, key, loss, ["outage_rate"], fix)
        _routes(document, key, network)
        _physics(document, key, network, is_all)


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
            if name not in written_keys(document, entry):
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
    ends, reached = [{link.start, link.end} for link in allowed_links(network)], {network.source}
    for _ in ends:
        reached = reached.union(*(pair for pair in ends if pair & reached))
    if network.source and (apart := sorted(set().union(*ends) - reached)):
        document.error((*key, "source"), f"is not linked to {listed(apart)}", "Link them, or make two networks.")

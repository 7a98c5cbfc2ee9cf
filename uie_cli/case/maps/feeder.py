"""A feeder from a file of pandapower, written into the document as regions, links, demand and generators."""

import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from uie_cli.case.document.tree import REMOVE, Document, Map, Origin, marked
from uie_cli.case.errors import Finding, Key, Mark, file_error, listed
from uie_cli.case.maps.pandapower_net import Branch, Net
from uie_cli.case.schema.networks import Network

KEYS_FROM_FILE = (
    "links",
    "existing",
    "source",
    "source_voltage",
    "buses",
    "base_power",
    "nominal_voltage",
    "physics",
    "rating",
)
PROFILES = {"load_profile": "loads", "generation_profile": "generators"}
FIX = "Write it with pandapower.to_json."
MOST_RATING = 1e5
"""In MW. A file may give a huge rating in place of none."""


def read_feeders(document: Document) -> None:
    """Write out each network that names a `file`. Raises InputError."""
    for name, network in document.entries("networks"):
        key = ("networks", name)
        if not isinstance(network.get("file"), str):
            for profile in sorted(network.keys() & PROFILES):
                document.error((*key, profile), "needs 'file'", f"Add the feeder whose {PROFILES[profile]} it shapes.")
            continue
        for written in sorted(network.keys() & KEYS_FROM_FILE):
            document.error((*key, written), "follows from 'file' already", "Remove it.")
        if not isinstance(network.get("carrier"), str) or not isinstance(document.root.get("carriers"), Map):
            document.error(key, "needs a 'carrier'", "Add it, and list it under 'carriers'.")
        document.raise_errors()
        file = network.marks["file"].file.parent / network["file"]
        try:
            _Writer(document, key, network, file).write()
        except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
            raise file_error(file, "is no whole network of pandapower", FIX) from None


class _Writer:
    """Writes one file of pandapower into the document, for the network at `key`."""

    def __init__(self, document: Document, key: Key, network: Map, file: Path) -> None:
        self.document = document
        self.key = key
        self.network = network
        self.file = file
        self.net = Net(file)
        self.mark = network.marks["file"]
        self.carrier = network["carrier"]

    def put(self, key: Key, value: Any) -> None:
        """Write a value into the document, at the line of the network's `file`."""
        self.document.put(key, marked(value, self.mark), self.mark)

    def write(self) -> None:
        """Write the regions, links, buses, loads and generators, and warn of what the file holds besides."""
        written = self.document.root.get("regions") or {}
        regions = written if isinstance(written, dict) else dict.fromkeys(map(str, written))
        self.put(("regions",), dict.fromkeys(self.net.names.values()) | regions)
        self.write_links()
        self.write_buses()
        self.warn_of_voltage_limits()
        self.write_loads()
        self.write_generators()
        for profile in PROFILES:
            self.put((*self.key, profile), REMOVE)
        if unused := sorted(self.net.unused):
            fix = "Flows and voltages may differ from pandapower's by what is left out."
            if self.net.tables["storage"]:
                fix = f"Add a store under 'storage', with 'existing' capacity. {fix}"
            self.document.warnings.append(Finding(Mark(self.file), (), f"is read without {listed(unused, 30)}", fix))

    def write_links(self) -> None:
        """Write each branch as a link of an AC network, with its rating as existing capacity."""
        links = []
        existing = []
        for position, ((start, end), branch) in enumerate(self.net.branches.items()):
            ends = {"from": start, "to": end}
            rating = min(branch.rating, MOST_RATING)
            links.append(ends | _figures(branch, rating))
            existing.append(ends | {"capacity": f"{rating:.10g} MW"})
            for entries in ("links", "existing"):
                self.document.origins[(*self.key, entries, position)] = Origin((*self.key, "file"), f"{start} -> {end}")
        keys = {"physics": "ac", "rating": "current", "base_power": "1 MW", "links": links, "existing": existing}
        for name, value in keys.items():
            self.put((*self.key, name), value)

    def write_buses(self) -> None:
        """Write the first external grid as the source, and list the other buses with a held voltage or a shunt."""
        source, *others = self.net.sources
        self.put((*self.key, "source"), source)
        self.put((*self.key, "source_voltage"), repr(self.net.sources[source]))
        buses = defaultdict[str, dict[str, str]](dict)
        for region, voltage in self.net.voltages.items():
            if region != source:
                buses[region] = {"voltage": repr(voltage), "source": "true" if region in others else "false"}
        for region, shunt in self.net.shunts.items():
            if shunt:
                buses[region]["shunt"] = f"{shunt:.10g}"
        entries = [{"region": region} | keys for region, keys in buses.items() if region in self.net.fed]
        if entries:
            self.put((*self.key, "buses"), entries)

    def warn_of_voltage_limits(self) -> None:
        """Name the limits of the file's buses if they are narrower than those that would hold."""
        narrower = []
        lowest, highest = self.net.voltage_limits()
        for name, limit, inwards in (("min_voltage", lowest, 1), ("max_voltage", highest, -1)):
            default = Network.model_fields[name].default
            if limit and name not in self.network and inwards * (limit - default) > 1e-9:
                narrower.append(f"'{name}: {limit:g}'")
        if narrower:
            fix = f"To hold all buses to the narrowest, add {' and '.join(narrower)} to the network."
            self.document.warn((*self.key, "file"), "has voltage limits for its buses, which are not applied", fix)

    def write_loads(self) -> None:
        """Add the file's loads to the demand, and give the carrier their power factors unless it has its own."""
        loads = self.net.loads
        if not loads:
            return
        demand: Any = {"region": {name: f"{load.real:.10g} MW" for name, load in loads.items()} | {"default": "0"}}
        if "load_profile" in self.network:
            demand = {"product": [demand, self.network["load_profile"]]}
        written = (self.document.root.get("demand") or {}).get(self.carrier)
        self.put(("demand", self.carrier), demand if written is None else {"sum": [demand, written]})
        if "power_factor" not in (self.document.root["carriers"].get(self.carrier) or {}):
            factors = {name: _power_factor(load) for name, load in loads.items()}
            self.put(("carriers", self.carrier, "power_factor"), {"region": factors | {"default": "1"}})

    def write_generators(self) -> None:
        """Write the generators as technologies that exist, one for each power factor."""
        profile_key = (*self.key, "generation_profile")
        generators = self.net.generators
        if not generators and "generation_profile" in self.network:
            fix = "Remove it, or give them a 'p_mw' and a 'scaling' above 0."
            self.document.error(profile_key, "has no effect, since no generator of the file gives power", fix)
        alike = defaultdict[str, dict[str, float]](dict)
        for region, power in generators.items():
            alike[_power_factor(power.conjugate(), digits=6)][region] = power.real
        for number, (factor, powers) in enumerate(alike.items(), 1):
            key = ("technologies", f"{self.key[1]}_generators" + (f"_{number}" if number > 1 else ""))
            if key[1] in (self.document.root.get("technologies") or {}):
                self.document.error(key, "is the name of the feeder's generators", "Give it another name.")
                continue
            existing = [{"region": region, "capacity": f"{power:.10g} MW"} for region, power in powers.items()]
            self.put(key, {"output": self.carrier, "regions": [*powers], "existing": existing, "power_factor": factor})
            if "generation_profile" in self.network:
                self.put((*key, "availability"), self.network["generation_profile"])
                self.document.origins[(*key, "availability")] = Origin(profile_key, "")
        if generators and "generation_profile" not in self.network:
            message = "has generators, which may give their power of the file in every step, at no cost"
            fix = "Add 'generation_profile' with their availability: 1 keeps this, and 0 leaves them out."
            self.document.warn((*self.key, "file"), message, fix)


def _figures(branch: Branch, rating: float) -> dict[str, str]:
    """Return a branch as the electrical keys of a link. Its iron loss becomes a share of its `rating` in MW."""
    figures = {
        "resistance": branch.impedance.real,
        "reactance": max(branch.impedance.imag, 1e-9),
        "charging": branch.charging,
        "tap_ratio": branch.tap_ratio,
        "iron_loss": branch.iron_loss / rating if branch.iron_loss else 0.0,
    }
    return {name: f"{value:.10g}" for name, value in figures.items()}


def _power_factor(taken: complex, digits: int = 12) -> str:
    """Return a power factor, which is below 0 where reactive power is given."""
    factor = taken.real / abs(taken)
    return f"{math.copysign(factor, taken.imag or 1):.{digits}g}"

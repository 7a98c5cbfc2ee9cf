"""A feeder from a file of pandapower, written into the document as regions, links and demand.

The file is read as plain JSON, since pandapower's own reader imports the modules that a file names.
"""

import json
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from uie_cli.case.document.tree import REMOVE, Document, Map, marked
from uie_cli.case.errors import Finding, Key, Mark, file_error, listed
from uie_cli.case.tables.sheet import MOST_BYTES
from uie_cli.case.text import decode, read_bytes

Row = dict[str, Any]
READ = ("bus", "line", "trafo", "load", "ext_grid", "switch")
DESCRIPTIVE = ("res_", "measurement", "poly_cost", "pwl_cost", "group", "bus_geodata", "line_geodata")
LEFT_OUT = {
    "trafo": {"pfe_kw": "iron losses", "i0_percent": "iron losses", "shift_degree": "phase shifts"},
    "load": {
        f"const_{kind}{part}_percent": "loads that follow the voltage" for kind in "zi" for part in ("", "_p", "_q")
    },
    "line": {"g_us_per_km": "lines' conductance"},
    "bus": {"min_vm_pu": "buses' own voltage limits", "max_vm_pu": "buses' own voltage limits"},
}
SET = ("links", "existing", "source", "source_voltage", "base_power", "nominal_voltage", "physics", "rating")
FIX = "Write it with pandapower.to_json."


def read_feeders(document: Document) -> None:
    """Write out each network that names a `file`. Raises InputError."""
    networks = document.root.get("networks")
    for name, network in networks.items() if isinstance(networks, Map) else ():
        key = ("networks", name)
        if not isinstance(network, Map) or not isinstance(network.get("file"), str):
            if isinstance(network, Map) and "load_profile" in network:
                document.error((*key, "load_profile"), "needs 'file'", "Add the feeder whose loads it shapes.")
            continue
        for own in sorted(network.keys() & SET):
            document.error((*key, own), "follows from 'file' already", "Remove it.")
        if not isinstance(network.get("carrier"), str) or not isinstance(document.root.get("carriers"), Map):
            document.error(key, "needs a 'carrier'", "Add it, and list it under 'carriers'.")
        document.raise_errors()
        file = network.marks["file"].file.parent / network["file"]
        try:
            feeder = _Feeder(file)
            _write(document, key, network, feeder)
        except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
            raise file_error(file, "is no whole network of pandapower", FIX) from None
        if feeder.unused:
            fix = "Add plants and stores to the case as technologies and storage, with 'existing' capacity."
            document.warnings.append(
                Finding(Mark(file), (), f"is read without {listed(sorted(feeder.unused), 30)}", fix)
            )


class _Feeder:
    def __init__(self, file: Path) -> None:
        net = json.loads(decode(file, read_bytes(file, MOST_BYTES)).text)["_object"]
        self.hertz, self.tables = float(net.get("f_hz", 50)), defaultdict[str, dict[int, Row]](dict)
        for name, entry in net.items():
            if isinstance(entry, dict) and entry.get("_class") == "DataFrame" and not name.startswith(DESCRIPTIVE):
                table = json.loads(entry["_object"])
                rows = (dict(zip(table["columns"], row, strict=True)) for row in table["data"])
                self.tables[name] = {
                    k: row for k, row in zip(table["index"], rows, strict=True) if row.get("in_service", True)
                }
        self.unused = {f"its {name}" for name, rows in self.tables.items() if rows and name not in READ}
        for table, columns in LEFT_OUT.items():
            self.unused |= {
                what for column, what in columns.items() if any(row.get(column) for row in self.tables[table].values())
            }
        self.names = self._names()
        grids = [row for row in self.tables["ext_grid"].values() if row["bus"] in self.names]
        if len(grids) != 1:
            raise file_error(file, f"has {len(grids)} external grids in service", "Keep one, which is the source.")
        self.source, self.voltage = self.names[grids[0]["bus"]], float(grids[0]["vm_pu"])

    def _names(self) -> dict[int, str]:
        """Return each bus's region. Buses that a closed switch joins are one."""
        own = {k: row.get("name") for k, row in self.tables["bus"].items()}
        is_named = all(isinstance(name, str) and name.strip() for name in own.values()) and len(
            set(own.values())
        ) == len(own)
        names = {k: str(name) if is_named else f"bus {k}" for k, name in own.items()}
        for switch in self.tables["switch"].values():
            if switch["et"] == "b" and switch["closed"] and {switch["bus"], switch["element"]} <= names.keys():
                kept, gone = names[switch["bus"]], names[switch["element"]]
                names = {k: kept if name == gone else name for k, name in names.items()}
        return names

    def branches(self) -> dict[tuple[str, str], list[tuple[complex, float, float]]]:
        """Return each circuit's impedance and charging per unit of 1 MW, and its rating in MW, by its ends."""
        found, buses = defaultdict[tuple[str, str], list](list), self.tables["bus"]
        opened = {(row["et"], row["element"]) for row in self.tables["switch"].values() if not row["closed"]}
        for table, ends in (("line", ("from_bus", "to_bus")), ("trafo", ("hv_bus", "lv_bus"))):
            for k, row in self.tables[table].items():
                first, second = (self.names.get(row[end]) for end in ends)
                if (table[0], k) in opened or first is None or second is None or first == second:
                    continue
                volts, derating = float(buses[row[ends[1]]]["vn_kv"]), float(row.get("df") or 1)
                if table == "line":
                    ohms = complex(row["r_ohm_per_km"], row["x_ohm_per_km"]) * row["length_km"]
                    siemens = 2e-9 * math.pi * self.hertz * row["c_nf_per_km"] * row["length_km"]
                    circuit = ohms / volts**2, siemens * volts**2, math.sqrt(3) * volts * row["max_i_ka"] * derating
                else:
                    share = (
                        complex(row["vkr_percent"], math.sqrt(row["vk_percent"] ** 2 - row["vkr_percent"] ** 2)) / 100
                    )
                    circuit = share / row["sn_mva"] * (row["vn_lv_kv"] / volts) ** 2, 0.0, row["sn_mva"] * derating
                    is_nominal = math.isclose(row["vn_hv_kv"] / row["vn_lv_kv"], buses[row[ends[0]]]["vn_kv"] / volts)
                    if not is_nominal or (row.get("tap_pos") or 0) != (row.get("tap_neutral") or 0):
                        self.unused.add("transformers' taps and off-nominal ratios")
                found[(second, first) if (second, first) in found else (first, second)] += [circuit] * min(
                    int(row.get("parallel") or 1), 99
                )
        return found

    def loads(self) -> dict[str, complex]:
        found = defaultdict[str, complex](complex)
        for row in self.tables["load"].values():
            if row["bus"] in self.names:
                found[self.names[row["bus"]]] += complex(row["p_mw"], row["q_mvar"]) * float(row.get("scaling", 1))
        if odd := [name for name, load in found.items() if load and load.real <= 0]:
            self.unused.add(f"the loads that take no active power ({listed(odd, 4)})")
        return {name: load for name, load in found.items() if load.real > 0}


def _write(document: Document, key: Key, network: Map, feeder: _Feeder) -> None:
    mark, carrier, links, existing = network.marks["file"], network["carrier"], [], []

    def put(at: Key, value: Any) -> None:
        document.put(at, marked(value, mark), mark)

    for (start, end), circuits in feeder.branches().items():
        impedance = 1 / sum(1 / own for own, _, _ in circuits)
        rating = min(limit * abs(own / impedance) for own, _, limit in circuits)  # the first to be full limits all
        figures = {
            "resistance": impedance.real,
            "reactance": max(impedance.imag, 1e-9),
            "charging": sum(c[1] for c in circuits),
        }
        links.append({"from": start, "to": end} | {name: f"{value:.10g}" for name, value in figures.items()})
        existing.append({"from": start, "to": end, "capacity": f"{min(rating, 1e5):.10g} MW"})
    written = document.root.get("regions") or {}
    regions = dict.fromkeys(feeder.names.values()) | (
        written if isinstance(written, dict) else dict.fromkeys(map(str, written))
    )
    put(("regions",), regions)
    held = {"source": feeder.source, "source_voltage": repr(feeder.voltage), "base_power": "1 MW"}
    for name, value in ({"physics": "ac", "rating": "current", "links": links, "existing": existing} | held).items():
        put((*key, name), value)
    if loads := feeder.loads():
        demand: Any = {"region": {name: f"{load.real:.10g} MW" for name, load in loads.items()} | {"default": "0"}}
        demand = {"product": [demand, network["load_profile"]]} if "load_profile" in network else demand
        own = (document.root.get("demand") or {}).get(carrier)
        put(("demand", carrier), demand if own is None else {"sum": [demand, own]})
        factors = {name: f"{math.copysign(load.real / abs(load), load.imag):.12g}" for name, load in loads.items()}
        if "power_factor" not in (document.root["carriers"].get(carrier) or {}):
            put(("carriers", carrier, "power_factor"), {"region": factors | {"default": "1"}})
    put((*key, "load_profile"), REMOVE)

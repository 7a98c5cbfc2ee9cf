"""A network of pandapower as buses, branches, loads and generators, per unit of 1 MW.

The file is read as plain JSON, since pandapower's own reader imports the modules that a file names.
"""

import cmath
import json
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from uie_cli.case.errors import file_error, listed
from uie_cli.case.tables.sheet import MOST_BYTES
from uie_cli.case.text import decode, read_bytes

Row = dict[str, Any]
Ends = tuple[str, str]
READ = ("bus", "line", "trafo", "load", "sgen", "gen", "shunt", "ext_grid", "switch")
DESCRIPTIVE = ("res_", "measurement", "poly_cost", "pwl_cost", "group", "bus_geodata", "line_geodata")
TABLE_WORDS = {
    "storage": "stores",
    "trafo3w": "transformers with three windings",
    "controller": "controllers, so that taps stay where they are",
}
LEFT_OUT = {
    "trafo": {"tap_dependency_table": "the tables of its taps", "tap_dependent_impedance": "the tables of its taps"},
    "load": {
        f"const_{kind}{part}_percent": "the way in which loads follow the voltage"
        for kind in "zi"
        for part in ("", "_p", "_q")
    },
    "line": {"g_us_per_km": "the lines' conductance"},
    "switch": {"z_ohm": "the switches' impedance"},
    "shunt": {"p_mw": "the shunts' losses", "step_dependency_table": "the tables of its shunts' steps"},
}
MOST_CIRCUITS = 99


@dataclass(frozen=True)
class Branch:
    """A line, a transformer, or several of them side by side."""

    impedance: complex
    charging: float
    rating: float
    tap_ratio: float = 1.0
    iron_loss: float = 0.0
    shift: float = 0.0
    """In degrees, by which the far end lags."""


class Net:
    """What a file holds in service. `unused` names all of it that has no effect."""

    def __init__(self, file: Path) -> None:
        net = json.loads(decode(file, read_bytes(file, MOST_BYTES)).text)["_object"]
        self.hertz = float(net.get("f_hz", 50))
        self.tables = _tables(net)
        self.unused = _unused(self.tables)
        self.names = self._names()
        self.shunts = defaultdict[str, float](float)
        """The reactive power that each bus gets at 1 per unit."""
        self.loads = defaultdict[str, complex](complex)
        self.generators = defaultdict[str, complex](complex)
        branches = {ends: self._in_parallel(ends, circuits) for ends, circuits in self._circuits().items()}
        linked = {bus for ends in branches for bus in ends}
        slacks = [*self._rows("ext_grid"), *(row for row in self._rows("gen") if row.get("slack"))]
        slacks = [row for row in slacks if self.names[row["bus"]] in linked]
        if not slacks:
            fix = "Add one with pandapower.create_ext_grid, at a bus that has a line or a transformer."
            raise file_error(file, "has no external grid in service", fix)
        self.sources = {self.names[row["bus"]]: float(row["vm_pu"]) for row in slacks}
        source_angles = {self.names[row["bus"]]: row.get("va_degree") or 0.0 for row in slacks}
        self.fed = self._fed(branches, source_angles)
        self.branches = {ends: branch for ends, branch in branches.items() if ends[0] in self.fed}
        dead = sorted(linked - self.fed)
        if dead:
            self.unused.add(f"the lines that no external grid reaches (at {listed(dead, 4)})")
        self.voltages = {self.names[row["bus"]]: float(row["vm_pu"]) for row in self._rows("gen")} | self.sources
        self._add_powers()

    def voltage_limits(self) -> tuple[float | None, float | None]:
        """Return the narrowest limits that the buses state, other than those of buses whose voltage is held."""
        rows = [row for k, row in self.tables["bus"].items() if self.names[k] in self.fed - self.voltages.keys()]
        lows = [row["min_vm_pu"] for row in rows if row.get("min_vm_pu")]
        highs = [row["max_vm_pu"] for row in rows if row.get("max_vm_pu")]
        return max(lows, default=None), min(highs, default=None)

    def _rows(self, table: str) -> list[Row]:
        """Return the rows of a table whose bus is in service."""
        return [row for row in self.tables[table].values() if row["bus"] in self.names]

    def _names(self) -> dict[int, str]:
        """Return each bus's region. Buses that a closed switch joins are one."""
        written = {k: row.get("name") for k, row in self.tables["bus"].items()}
        is_named = all(isinstance(name, str) and name.strip() for name in written.values())
        is_named = is_named and len(set(written.values())) == len(written)
        names = {k: str(name) if is_named else f"bus {k}" for k, name in written.items()}
        for switch in self.tables["switch"].values():
            if switch["et"] == "b" and switch["closed"] and {switch["bus"], switch["element"]} <= names.keys():
                kept = names[switch["bus"]]
                gone = names[switch["element"]]
                names = {k: kept if name == gone else name for k, name in names.items()}
        return names

    def _circuits(self) -> dict[Ends, list[Branch]]:
        """Return the circuits between each pair of buses. One that is open at an end is a shunt at the other."""
        circuits = defaultdict[Ends, list[Branch]](list)
        switches = self.tables["switch"].values()
        opened = {(row["et"], row["element"], row["bus"]) for row in switches if not row["closed"]}
        # Transformers come first, so that a link begins on their high side.
        for table, switch_type, columns, read in (
            ("trafo", "t", ("hv_bus", "lv_bus"), self._transformer),
            ("line", "l", ("from_bus", "to_bus"), self._line),
        ):
            for index, row in self.tables[table].items():
                if not all(row[column] in self.names for column in columns):
                    continue
                ends = [
                    self.names[row[column]] for column in columns if (switch_type, index, row[column]) not in opened
                ]
                alike = [read(row)] * min(int(row.get("parallel") or 1), MOST_CIRCUITS)
                if len(set(ends)) == 2:
                    first, second = ends
                    pair = (second, first) if (second, first) in circuits else (first, second)
                    circuits[pair] += alike
                elif ends:
                    self.shunts[ends[0]] += sum(circuit.charging for circuit in alike)
                    if alike[0].iron_loss:
                        self.unused.add("the iron losses of transformers that are open on one side")
        return circuits

    def _kilovolts(self, bus: int) -> float:
        return float(self.tables["bus"][bus]["vn_kv"])

    def _line(self, row: Row) -> Branch:
        """Return one circuit of a line, per unit of 1 MW and of its bus's nominal voltage."""
        kilovolts = self._kilovolts(row["to_bus"])
        ohms = complex(row["r_ohm_per_km"], row["x_ohm_per_km"]) * row["length_km"]
        siemens = 2e-9 * math.pi * self.hertz * row["c_nf_per_km"] * row["length_km"]
        rating = math.sqrt(3) * kilovolts * row["max_i_ka"] * _usable_share(row)
        return Branch(ohms / kilovolts**2, siemens * kilovolts**2, rating)

    def _transformer(self, row: Row) -> Branch:
        """Return a transformer as an ideal one on the high side, and its impedance behind that."""
        rated = {side: row[f"vn_{side}_kv"] / self._kilovolts(row[f"{side}_bus"]) for side in ("hv", "lv")}
        high, low = (rated[side] * _tap(row, "tap", side) * _tap(row, "tap2", side) for side in ("hv", "lv"))
        size = row["sn_mva"]
        low_squared = abs(low) ** 2
        resistance_percent = row["vkr_percent"]
        reactance_percent = math.sqrt(row["vk_percent"] ** 2 - resistance_percent**2)
        impedance = complex(resistance_percent, reactance_percent) / 100 / size * low_squared
        iron_loss = (row.get("pfe_kw") or 0) / 1000
        no_load = (row.get("i0_percent") or 0) / 100 * size
        magnetising = math.sqrt(max(no_load**2 - iron_loss**2, 0))
        rating = size * _usable_share(row) / max(rated.values())
        shift = (row.get("shift_degree") or 0) + math.degrees(cmath.phase(high / low))
        return Branch(impedance, -magnetising / low_squared, rating, abs(high / low), iron_loss / low_squared, shift)

    def _in_parallel(self, ends: Ends, circuits: list[Branch]) -> Branch:
        """Return the circuits between two buses as one branch. Each carries a share by its admittance."""
        impedance = 1 / sum(1 / circuit.impedance for circuit in circuits)
        shares = [(circuit, impedance / circuit.impedance) for circuit in circuits]
        if len({(round(circuit.tap_ratio, 6), round(circuit.shift, 3)) for circuit in circuits}) > 1:
            self.unused.add(f"the current that circles between the unlike transformers at {ends[0]}")
        return Branch(
            impedance,
            sum(circuit.charging for circuit in circuits),
            min(circuit.rating / abs(share) for circuit, share in shares),  # the first to be full limits all
            1 / abs(sum(share / circuit.tap_ratio for circuit, share in shares)),
            sum(circuit.iron_loss for circuit in circuits),
            circuits[0].shift,
        )

    def _fed(self, branches: dict[Ends, Branch], source_angles: dict[str, float]) -> set[str]:
        """Return the buses that a source reaches, and note phase shifts that do not cancel, since those move flows."""
        neighbours = defaultdict[str, list[tuple[str, float]]](list)
        for (start, end), branch in branches.items():
            neighbours[start].append((end, -branch.shift))
            neighbours[end].append((start, branch.shift))
        angles = dict(source_angles)
        waiting = list(source_angles)
        while waiting:
            bus = waiting.pop()
            for other, turn in neighbours[bus]:
                if other not in angles:
                    angles[other] = angles[bus] + turn
                    waiting.append(other)
                elif abs(math.remainder(angles[bus] + turn - angles[other], 360)) > 1e-3:
                    self.unused.add("the phase shifts in its loops and between its external grids")
        return set(angles)

    def _add_powers(self) -> None:
        """Add up each bus's shunts, loads and generators. A load below 0 is a generator, and the reverse."""
        for row in self._rows("shunt"):
            level = self._kilovolts(row["bus"]) / (row.get("vn_kv") or self._kilovolts(row["bus"]))
            self.shunts[self.names[row["bus"]]] -= row["q_mvar"] * row.get("step", 1) * level**2
        plain_gens = [row for row in self._rows("gen") if not row.get("slack")]
        for rows, sign in ((self._rows("load"), 1), (self._rows("sgen"), -1), (plain_gens, -1)):
            for bus, power in self._by_bus(rows).items():
                taken = sign * power
                if taken.real > 0:
                    self.loads[bus] += taken
                elif taken.real < 0:
                    self.generators[bus] -= taken
                elif taken:
                    self.shunts[bus] -= taken.imag
                    self.unused.add("the steadiness of purely reactive powers, which are taken for shunts")

    def _by_bus(self, rows: Iterable[Row]) -> dict[str, complex]:
        """Return the scaled sum of the rows' complex power at each bus, in MVA."""
        powers = defaultdict[str, complex](complex)
        for row in rows:
            powers[self.names[row["bus"]]] += complex(row["p_mw"], row.get("q_mvar") or 0) * row.get("scaling", 1)
        return powers


def _tables(net: dict[str, Any]) -> dict[str, dict[int, Row]]:
    """Return the rows of each table that are in service, by their index."""
    tables = defaultdict[str, dict[int, Row]](dict)
    for name, entry in net.items():
        if isinstance(entry, dict) and entry.get("_class") == "DataFrame" and not name.startswith(DESCRIPTIVE):
            table = json.loads(entry["_object"])
            rows = (dict(zip(table["columns"], row, strict=True)) for row in table["data"])
            tables[name] = {k: row for k, row in zip(table["index"], rows, strict=True) if row.get("in_service", True)}
    return tables


def _unused(tables: dict[str, dict[int, Row]]) -> set[str]:
    """Return a phrase for each table and column of the file that holds something and is not read."""
    others = [name for name, rows in tables.items() if rows and name not in READ]
    unused = {f"its {TABLE_WORDS[name]}" if name in TABLE_WORDS else f"its table '{name}'" for name in others}
    for table, columns in LEFT_OUT.items():
        unused |= {what for column, what in columns.items() if any(row.get(column) for row in tables[table].values())}
    return unused


def _usable_share(row: Row) -> float:
    """Return the share of its rating that a line or a transformer may carry."""
    return float(row.get("df") or 1) * float(row.get("max_loading_percent") or 100) / 100


def _tap(row: Row, changer: str, side: str) -> complex:
    """Return the factor by which the tap changer `tap` or `tap2` moves the rated voltage of the side `hv` or `lv`."""
    position = row.get(f"{changer}_pos")
    neutral = row.get(f"{changer}_neutral")
    # Files of pandapower 2 have no type, and mark an ideal phase shifter instead.
    kind = row.get(f"{changer}_changer_type", "Ideal" if row.get(f"{changer}_phase_shifter") else "Ratio")
    if not kind or position is None or neutral is None or row.get(f"{changer}_side") != side:
        return 1
    steps = position - neutral
    share = (row.get(f"{changer}_step_percent") or 0) / 100
    angle = math.radians(row.get(f"{changer}_step_degree") or 0)
    if kind == "Ideal":
        return cmath.rect(1, steps * angle or 2 * math.asin(steps * share / 2))
    return 1 + cmath.rect(steps * share, angle)

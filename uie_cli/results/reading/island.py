"""The site as an island: the rules that its design sets in a blackout."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.flows import BUYS, LINKS, NODES, PLANTS, PROCESSES, STORES, owners, per_rated
from uie_cli.results.reading.view import View


@dataclass(frozen=True)
class Term:
    """A flow, by its name and its position in the result, with its factor in a sum."""

    name: str
    at: tuple[int, int]
    factor: NDArray


@dataclass(frozen=True)
class Tank:
    at: tuple[int, int]
    kept: NDArray
    gained: NDArray
    spent: NDArray
    least: NDArray
    most: NDArray
    level: NDArray


@dataclass(frozen=True)
class Island:
    """All arrays are over (year, season, hour)."""

    balances: list[tuple[list[Term], NDArray]]
    """Each sum is at least its critical load."""
    capacities: list[tuple[list[Term], NDArray]]
    """Each sum is at most this."""
    fuel: list[tuple[tuple[int, int], float]]
    tanks: list[Tank]


def island(view: View) -> Island:
    """Return the rules of a blackout for the design of a result."""
    shape, hours = view("demand", NODES).shape[2:], float(view("step_hours"))
    ones, nodes, capacities, fuel, tanks = np.ones(shape), dict[tuple[int, int], list[Term]](), [], [], []

    def flow(name: str, at: tuple[int, int], carrier: int, region: int, factor: NDArray) -> None:
        if factor.any():
            nodes.setdefault((carrier, region), []).append(Term(name, at, factor * ones))

    def standing(kind: str, where: str = "region") -> list[tuple[int, int]]:
        return [(int(k), int(r)) for k, r in np.argwhere(view.of_assets("capacity", kind, where).any(axis=(2, 3, 4)))]

    taken = per_rated(view, np.ones(view("output", PROCESSES).shape))[:, None]
    takes = (view("process_input", "process")[:, None] == view("carrier", "carrier"))[..., None, None, None, None]
    ratios = np.nan_to_num(taken * (view("efficiency", f"process {NODES}") - takes)) - view.get(
        "auxiliary", f"process {NODES}", 0
    )
    for k, r in standing("technology"):
        modes = np.flatnonzero(owners(view) == k).tolist()
        capacities.append(
            (
                [Term("output", (p, r), ones) for p in modes],
                view("availability", PLANTS)[k, r] * view.working("technology")[k, r],
            )
        )
        for p in modes:
            for c, ratio in enumerate(ratios[p, :, r]):
                flow("output", (p, r), c, r, ratio)
    for at in standing("store"):
        held = view.get("carrier_in", STORES, "")[at]
        for name, usual, sign in (("charge", "store_input", -1), ("discharge", "store_carrier", 1)):
            for c, carrier in enumerate(view("carrier", "carrier")):
                flow(name, at, c, at[1], sign * (np.where(held == "", view(usual, "store")[at[0]], held) == carrier))
        capacities.append(
            ([Term(name, at, ones) for name in ("charge", "discharge")], view.working("store")[at] * ones)
        )
        loss, gain, share, room, level = (
            view(name, STORES)[at]
            for name in ("standing_loss", "charge_efficiency", "discharge_efficiency", "energy_capacity", "level")
        )
        tanks.append(
            Tank(
                at,
                (1 - loss) ** hours,
                hours * gain,
                hours / share,
                view.get("min_level", STORES, 0)[at] * room,
                room,
                level,
            )
        )
    arrives = view("network_efficiency", LINKS) * (1 - view("loss_per_km", LINKS)) ** view.of_assets(
        "length", "network", "link"
    )
    for at in standing("network", "link"):
        c, ends = (
            view.pointer("network_carrier", "network", "carrier")[at[0]],
            [view.pointer(end, "link", "region")[at[1]] for end in ("link_from", "link_to")],
        )
        for name, (start, end) in (("sent_forward", ends), ("sent_back", ends[::-1])):
            flow(name, at, c, start, -ones)
            flow(name, at, c, end, arrives[at])
        capacities.append(
            (
                [Term(name, at, ones) for name in ("sent_forward", "sent_back")],
                view.working("network", "link")[at] * ones,
            )
        )
    is_gated = (view("gates", "imports") < view("import_allowed", "imports region").sum(axis=1))[:, None]
    is_gated = is_gated | (view.get("connection_cost", "imports region year", 0) > 0).any(axis=2)
    is_open = view("import_allowed", "imports region") & (~is_gated | (view("gate", "imports region") > 0))
    for k, r in np.argwhere(is_open & (view("blackout_fuel", "imports region") > 0)).tolist():
        flow("imported", (k, r), view.pointer("import_carrier", "imports", "carrier")[k], r, ones)
        capacities.append(([Term("imported", (k, r), ones)], view("import_max", BUYS)[k, r]))
        fuel.append(((k, r), float(view("blackout_fuel", "imports")[k]) / hours))
    critical = view("demand", NODES) * view("critical_share", NODES)
    wanted = {(c, r) for c, r in np.argwhere(critical.any(axis=(2, 3, 4))).tolist()}
    return Island([(nodes.get(at, []), critical[at]) for at in sorted(wanted | nodes.keys())], capacities, fuel, tanks)

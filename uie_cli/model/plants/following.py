"""Plants that follow the load of one of their outputs."""

from dataclasses import replace

import numpy as np

from uie_cli.case.features import uses
from uie_cli.model.capacity.presence import working
from uie_cli.model.core.expressions import pick, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import Flow, System, net
from uie_cli.model.plants.conversion import ratios_of

SUPPLIES = ("imported", "discharge", "sent_forward_arrived", "sent_back_arrived", "unserved")


def add_following(system: System, nodes: Pairs) -> None:
    """backup = the carrier's supply by all that do not follow it, and dumped + exported <= backup

    headroom backup = 0: nothing else supplies while a follower could give more
    idle excess = 0, with excess >= backup - least flow: no unit stands still while there is load enough for it
    """
    inputs = system.inputs
    if not uses(inputs).following:
        return
    followers = system.plants.subset("follower", system.plants.any(inputs["follows"] != ""))
    carrier = system.positions("carrier", followers.take(inputs["follows"]))
    node = nodes.find(carrier=carrier, region=followers.at["region"])
    loads = nodes.subset("followed", np.isin(np.arange(len(nodes)), node))
    others: list[Flow] = [flow for name, flow in system.flows.items() if name.split(" ")[0] in SUPPLIES]
    for flow in (flow for name, flow in system.flows.items() if name.startswith("made")):
        is_other = flow.pairs.take(inputs["follows"]) != flow.pairs.take(inputs["carrier"])
        others.append(replace(flow, factor=flow.factor * is_other))
    backup = system.add("backup", loads)
    system.require("backup", loads, [*net(others, loads), (-1, backup)], "=")
    if surplus := [system.flows[name] for name in ("dumped", "exported") if name in system.flows]:
        system.require("no_surplus", loads, [*net(surplus, loads), (1, backup)], ">=")

    def of_followers(decision: str, factor: object) -> tuple:
        pairs = system.decisions[decision].pairs
        own = followers.find(technology=pairs.at["technology"], region=pairs.at["region"])
        return total_by(factor, system[decision], own, followers)

    backup = pick(backup, loads.find(carrier=carrier, region=followers.at["region"]), followers)
    availability = followers.take(inputs["availability"])
    is_counted = followers.take(system.stand_ins["availability"] < np.inf)
    ready = working(system, followers, availability * ~is_counted)
    if is_counted.any():
        units = system.decisions["running_units"].pairs
        size = units.take(inputs["unit_size"])
        ready.append(of_followers("running_units", size * units.take(inputs["availability"])))
        least, flow = _least(system, followers, carrier)
        idle, excess = system.add("idle", followers), system.add("excess_backup", followers)
        standing = [*working(system, followers, 1), of_followers("running_units", -size), (-1, idle)]
        system.require(
            "idle", followers, standing, "<=", mask=is_counted & (availability >= least) & (availability > 0)
        )
        system.require("excess_backup", followers, [(1, backup), (-1, excess)], "<=", flow)
        system.one_way.append((idle, excess))
    headroom = system.add("headroom", followers)
    system.require("headroom", followers, [*ready, of_followers("output", -1), (-1, headroom)], "<=")
    system.one_way.append((headroom, backup))


def _least(system: System, followers: Pairs, carrier: np.ndarray) -> tuple:
    """Return a unit's least load, and what it then gives of the carrier that it follows."""
    inputs = system.inputs
    owner = system.positions("technology", inputs["process_technology"])
    starts = inputs["load_from"].values if uses(inputs).curves else np.zeros(len(owner))
    order = np.lexsort((starts, owner))
    process = order[np.searchsorted(owner[order], followers.at["technology"])]
    lowest, ratios = followers.with_positions(process=process, carrier=carrier), ratios_of(inputs)
    least = followers.take(inputs["min_load"]).clip(min=followers.array(starts[process]))
    flow = lowest.take(ratios["output"].made) * least * followers.take(inputs["unit_size"])
    return least, flow + (lowest.take(ratios["running_units"].made) if "running_units" in ratios else 0)

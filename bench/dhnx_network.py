"""A heat network in DHNx, solved by HiGHS: python bench/dhnx_network.py GRAPH.json GAP SECONDS."""

import json
import sys
from pathlib import Path

import pandas as pd
from dhnx.network import ThermalNetwork
from dhnx.optimization.optimization_models import setup_optimise_investment
from oemof import solph
from pyomo.contrib.appsi.solvers import Highs


def network_of(graph):
    """DHNx wants the plant and each building at the end of a pipe, and every other node as a fork."""
    kinds = dict.fromkeys(graph["peaks"], "consumers") | dict.fromkeys(graph["sites"], "producers")
    network, pipes = ThermalNetwork(), []
    for *ends, metres in graph["links"]:
        first, second = sorted(ends, key=lambda node: node in graph["peaks"])
        pipes.append([f"{kinds.get(node, 'forks')}-{node}" for node in (first, second)] + [metres])
    forks = sorted({node for link in graph["links"] for node in link[:2]} - set(kinds))
    network.components["pipes"] = pd.DataFrame(pipes, columns=["from_node", "to_node", "length"])
    network.components["consumers"] = pd.DataFrame({"P_heat_max": graph["peaks"]})
    network.components["producers"] = pd.DataFrame({"active": 1}, graph["sites"])
    network.components["forks"] = pd.DataFrame({"active": 1}, forks)
    return network


def options_of(graph):
    bus = pd.DataFrame([{"label_2": "heat", "excess": 0, "shortage": 0}])
    pipe = {"label_3": "pipe", "nonconvex": 1, "l_factor": 0, "l_factor_fix": 0, "cap_min": 0}
    pipe |= {"capex_pipes": graph["capex"] / 1000, "fix_costs": graph["install_cost"] / 1000}
    return {
        "network": {"pipes": pd.DataFrame([pipe | {"cap_max": sum(graph["peaks"].values()) * 1.001}])},
        "consumers": {"bus": bus, "demand": pd.DataFrame([{"label_2": "heat", "nominal_capacity": 1}])},
        "producers": {"bus": bus, "source": pd.DataFrame([{"label_2": "heat"}])},
    }


if __name__ == "__main__":
    graph, solver = json.loads(Path(sys.argv[1]).read_text()), Highs()
    model = solph.Model(setup_optimise_investment(network_of(graph), options_of(graph)).es)
    solver.config.mip_gap, solver.config.time_limit = map(float, sys.argv[2:])
    solver.config.load_solution = False
    found = solver.solve(model)
    print(json.dumps({"cost": found.best_feasible_objective, "bound": found.best_objective_bound}))
